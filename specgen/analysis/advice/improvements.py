"""Single changes, each evaluated in full, and what would be enough to make a failing design pass."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from specgen.analysis.advice.control import Floor, floor
from specgen.analysis.advice.levers import Lever
from specgen.analysis.advice.parameters import Parameter
from specgen.analysis.advice.plan import Planner
from specgen.analysis.advice.trials import Change, Trial, levers_of, unchanged
from specgen.analysis.effort import Work, evaluations
from specgen.analysis.importance import Contributor
from specgen.analysis.optimization import SearchResult
from specgen.design.parts import Unit, members_of, parts_under, places_of
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.model import Model
from specgen.spec.rewriting import Record
from specgen.spec.types import MaintenanceTask

_MOST_SOLVED = 8
_TRIFLE = 0.005


@dataclass(frozen=True)
class Improvements:
    changes: tuple[Change, ...]  # the stated choices that help, and then the others with the best first
    left_out: int  # possible changes that were not tried
    sufficient: tuple[Change, ...] | None  # each makes the design pass by itself; None unless it fails
    plan: tuple[Change, ...]  # together they make it pass; empty unless it fails
    floor: Floor | None
    strongest: Parameter | None  # the figure whose halving saves most


def improvements(
    model: Model, contributors: Sequence[Contributor], search: SearchResult | None
) -> Improvements:
    """The model must hold the figures of each group's core. `search` is the best of the stated choices."""
    start, copies = unchanged(model), model.design.components
    single = {each.name for each in model.single_points if copies[each] == 1}
    reach = _reach(model, contributors)
    levers = sorted(
        levers_of(start.design, single),
        key=lambda each: (-reach.get(each.owner, math.inf), each.kind != "zone_capacity"),
    )
    trials, left_out = _first_steps(model, start, levers)
    # A quicker repair can seem to cost a trifle, as the member is up for longer and so fails over more often.
    changes = [
        change
        for trial, change in ((each, each.change()) for each in trials if not each.lever.is_wish)
        if (change.saved or (change.passes and not start.passes))
        and not (trial.proposal.figures and -_TRIFLE * model.top.down < change.saved < 0)
    ]
    changes.sort(key=lambda change: (not _is_helpful_choice(change, start), -change.saved))
    sufficient, plan = None, tuple[Change, ...]()
    if start.passes is False:
        found = sorted(_sufficient(model, start, trials), key=_preference)
        found = [each for each in found if not each.lever.is_wish] or found
        sufficient, planner = _distinct(each.change() for each in found), Planner(model, start, single)
        plan = planner.of_choices(search.edits) if search and search.best else ()
        if not plan and found and not found[0].lever.is_wish:
            plan = sufficient[:1]
        plan = plan or planner.greedy([each for each in trials if not each.lever.is_wish]) or sufficient[:1]
    figures = [each for each in trials if each.proposal.figures and each.down < model.top.down - each.noise]
    strongest = min(figures, key=lambda each: each.down).lever if figures else None
    least = floor(model, [each.component for each in contributors])
    moves = [each for each in (*changes, *plan) if each.kind in ("zone", "zone_capacity")]
    if least and any(each.unavailability < least.unavailability for each in moves):
        least = None  # what a redesign removes is no floor
    return Improvements(
        _distinct(changes),
        left_out,
        sufficient,
        plan,
        least,
        strongest if isinstance(strongest, Parameter) else None,
    )


def _distinct(changes: Iterable[Change]) -> tuple[Change, ...]:
    """List a change once even if two levers lead to it. Where different ones read alike, add their lines."""
    by_edits: dict[str, Change] = {}
    for change in changes:
        known = by_edits.setdefault(change.identity, change)
        by_edits[change.identity] = change if change.kind == "zone_capacity" else known
    texts = Counter(each.text for each in by_edits.values())
    return tuple(
        replace(each, text=f"{each.text} (line {each.edits[-1].location.line})")
        if texts[each.text] > 1
        else each
        for each in by_edits.values()
    )


def _is_helpful_choice(change: Change, start: Trial) -> bool:
    return change.kind == "choice" and (change.saved > 0 or bool(change.passes and not start.passes))


def _reach(model: Model, contributors: Sequence[Contributor]) -> Mapping[Record, float]:
    """Return, for each component and group, about the most that any change to it could save."""
    reach: dict[Record, float] = dict.fromkeys(model.spec.walk(model.architecture.body), 0.0)
    reach |= {each.component: each.unavailability for each in contributors}
    for group in model.design.groups:
        block, inside = group.stated, parts_under(*members_of(group), *places_of(group))
        reach[block] = math.fsum(reach[each] for each in {p.stated for p in inside if isinstance(p, Unit)})
        if isinstance(model, FormulaModel) and not block.common_cause:
            reach[block] = min(reach[block], model.own_downtime(model.structure.groups[block]))
        elif model.method == "sampled" and block.name:
            reach[block] = min(reach[block], model.of_block(block).down)
    for outcome in model.scenarios.values():
        reach |= {each.group: math.inf for each in outcome.consequences.switches if not outcome.holds}
    return reach


def _first_steps(model: Model, start: Trial, levers: Sequence[Lever]) -> tuple[list[Trial], int]:
    """Move each lever by one step, as far as there is room. Return the trials, and how many were left out."""
    spent: Counter[Work] = Counter()
    trials, left_out = [], 0

    def take(work: Work) -> bool:
        spent[work] += 1
        return spent[work] <= evaluations(model, work)

    for lever in levers:
        needs_new_tree = isinstance(lever.owner, MaintenanceTask) and model.method != "sampled"
        is_what_if = isinstance(lever, Parameter) and not needs_new_tree
        if take("what-if" if is_what_if else "choice" if lever.kind == "choice" else "redesign"):
            trial = Trial(start, lever, lever.propose(1))
            figures = trial.proposal.figures
            has_room = not (figures and model.needs_new_tree(figures)) or take("new tree")
            if has_room and (not trial.needs_risk or take("risk")):
                trials += [trial] if trial.state else []
                if not trial.is_left_out:
                    continue
        left_out += not lever.is_wish
    return trials, left_out


def _preference(trial: Trial) -> tuple[bool, bool, bool, float, float]:
    lever = trial.lever
    is_figure = isinstance(lever, Parameter)
    return (
        lever.kind != "choice",
        lever.is_wish,
        is_figure,
        0.0 if is_figure else trial.cost or 0.0,
        trial.down,
    )


def _sufficient(model: Model, start: Trial, trials: Sequence[Trial]) -> Iterator[Trial]:
    redesigns = evaluations(model, "redesign")
    is_slow = model.spec.max_miss_probability is not None or model.method == "sampled"
    bisections = min(_MOST_SOLVED, evaluations(model, "bisection")) if is_slow else _MOST_SOLVED
    for first in sorted(trials, key=lambda each: each.shortfall):
        lever, trial = first.lever, first
        # All its steps together save at most about four times what the first one does.
        if not first.passes and 4 * (start.excess_downtime - first.excess_downtime) < start.excess_downtime:
            continue
        if isinstance(lever, Parameter) and lever.most_steps > 1:
            if bisections and (found := _least_cut(start, lever)):
                bisections -= 1
                yield found
            continue
        for steps in range(2, lever.most_steps + 1):
            if trial.passes or not trial.state or redesigns <= 0:
                break
            redesigns -= 1
            trial = Trial(start, lever, lever.propose(steps))
        if trial.passes:
            yield trial


def _least_cut(start: Trial, parameter: Parameter) -> Trial | None:
    """Find the largest value that passes, by bisection, and round it down to two digits."""

    def trial(factor: float) -> Trial:
        return Trial(start, parameter, parameter.at(factor, " or less"))

    passes, fails = parameter.step**parameter.most_steps, 1.0
    if not trial(passes).passes:
        return None
    while fails > passes * 1.005:
        middle = math.sqrt(passes * fails)
        passes, fails = (middle, fails) if trial(middle).passes else (passes, middle)
    # The limit itself may be a round number, as an `rto` is.
    rounded = (trial(parameter.rounded_down(each)) for each in (fails, passes))
    return next((each for each in rounded if each.passes), None)
