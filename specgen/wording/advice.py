"""Advice as plain sentences, the same in `explain` and in the report."""

from specgen.analysis.advice.trials import Change
from specgen.analysis.findings import Analysis
from specgen.spec.labels import labels_of
from specgen.support import formats

_MOST_EDITS = 4
_TRIVIAL_SHARE = 0.01  # of the gap to the target, or of the budget if there is no gap


def _yardstick(analysis: Analysis) -> tuple[float, str]:
    """Return the downtime that a saving is measured against, and its name."""
    shares, target = analysis.model.design.shares, analysis.model.architecture.target
    gaps = [
        shares.get(each.journey or "", 1.0) * (each.unavailability - each.target.unavailability)
        for each in analysis.judgement.checks
        if each.target and not each.meets_target
    ]
    if gaps:
        return min(gaps), "the gap to the target"
    if target and target.unavailability and not analysis.is_too_risky:
        return target.unavailability, "the downtime that the target allows"
    return analysis.metrics.unavailability, "the downtime"


def helpful(analysis: Analysis) -> list[Change]:
    """Return the changes that help by more than a trifle, or that make the design pass."""
    least = _TRIVIAL_SHARE * _yardstick(analysis)[0]
    return [
        each
        for each in analysis.improvements.changes
        if each.saved >= least or (each.saved >= 0 and each.passes and not analysis.passes)
    ]


def other_helpful(analysis: Analysis, most_sufficient: int) -> list[Change]:
    """Return the helpful changes without those that are already shown as being enough."""
    shown = {each.identity for each in (analysis.improvements.sufficient or ())[:most_sufficient]}
    return [each for each in helpful(analysis) if each.identity not in shown]


def trifles(analysis: Analysis) -> str | None:
    """Say what `helpful` has left out."""
    shown = helpful(analysis)
    if not (count := sum(each.saved >= 0 for each in analysis.improvements.changes) - len(shown)):
        return None
    bar = f"{formats.share(_TRIVIAL_SHARE)} of {_yardstick(analysis)[1]}"
    if not shown:
        return f"No single change that was tried would save as much as {bar}."
    return f"This leaves out {formats.counted(count, 'change')} that would save less than {bar}."


def _goal(analysis: Analysis) -> str:
    judgement = analysis.judgement
    if not judgement.checks:
        return "make every scenario hold"
    targets = "meet the target" if len(judgement.checks) == 1 else "meet every target"
    return f"{targets}, with every scenario holding" if judgement.scenarios else targets


def floor(analysis: Analysis) -> str | None:
    found, target = analysis.improvements.floor, analysis.model.architecture.target
    if not found:
        return None
    names = labels_of(analysis.model.spec).listed(found.components, 4)
    down = formats.downtime(found.unavailability).replace("<", "less than ")
    text = f"The parts that you do not control ({names}) cause {down} of downtime a year by themselves"
    if not target or not target.unavailability:
        return f"{text}, which is {formats.share(found.unavailability / analysis.model.top.down)} of it all."
    text += (
        f", which is {formats.share(found.unavailability / target.unavailability)} of what the target allows."
    )
    if target.is_met_by(found.unavailability):
        return text
    return f"{text} As the design stands, it would miss the target even if nothing else ever failed."


def sufficiency(analysis: Analysis) -> str | None:
    found = analysis.improvements
    if found.sufficient is None:
        return None
    if found.sufficient:
        which = "This change" if len(found.sufficient) == 1 else "Any one of these changes"
        return f"{which} would {'also ' * (len(found.plan) > 1)}{_goal(analysis)}:"
    text = f"No single change {'of those tried ' if found.left_out else ''}would {_goal(analysis)}"
    if found.plan:
        return f"{text}."
    return f"{text}, and no short list of changes was found that would."


def not_tried(analysis: Analysis) -> str | None:
    count = analysis.improvements.left_out
    if count < 2:
        return "One change to a smaller cause was not tried." if count else None
    return f"Another {count:,} changes, to smaller causes, were not tried."


def plan(analysis: Analysis) -> str | None:
    """Introduce the plan, unless it is a single change."""
    steps = analysis.improvements.plan
    if len(steps) < 2:
        return None
    costs = [each.added_cost for each in steps if each.added_cost is not None]
    text = f"Together, these {len(steps)} changes would {_goal(analysis)}."
    if not costs:
        return text
    which = "They" if len(costs) == len(steps) else "Those with a stated price"
    money = formats.money(abs(sum(costs)), analysis.model.spec.currency)
    return f"{text} {which} {'cost' if sum(costs) >= 0 else 'save'} {money} a year."


def cheaper_choices(analysis: Analysis) -> str | None:
    found = analysis.search
    if not (analysis.passes and found and found.best and found.best.cost < found.stated.cost):
        return None
    saved = formats.money(found.stated.cost - found.best.cost, analysis.model.spec.currency)
    return f"With other options that the spec lists, it would still pass and cost {saved} a year less."


def effect(change: Change) -> str:
    if not change.saved:
        return "the same"
    return f"{'saves' if change.saved > 0 else 'adds'} {formats.downtime(abs(change.saved))}"


def added_cost(change: Change) -> str:
    cost = change.added_cost
    return (
        formats.UNKNOWN
        if cost is None
        else ("+" * (cost > 0) or "−" * (cost < 0)) + formats.money(abs(cost), None)
    )


def edits(analysis: Analysis, change: Change) -> list[str]:
    """Return each edit with its line, and with its file if that is an included one.

    A change that only does harm gets none. One that adds downtime may still be needed for the design to pass.
    """
    spec, found, texts = analysis.model.spec, analysis.improvements, []
    is_wanted = change.is_worth_making or change in (*found.plan, *(found.sufficient or ()))
    for edit in change.edits if is_wanted else ():
        file = "" if edit.location.path == spec.path else f"{edit.location.path}, "
        texts.append(f"{file}line {edit.location.line}: {edit}")
    if len(texts) > _MOST_EDITS + 1:
        texts[_MOST_EDITS:] = [f"and {len(texts) - _MOST_EDITS} more edits"]
    return texts
