"""Derives an architecture's unavailability: one step for each block, innermost first, then the result."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_FLOOR
from functools import partial
from typing import assert_never

from specgen.analysis.findings import Analysis
from specgen.analysis.independence import assuming_independence
from specgen.engine.findings import causes
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.solving.outage_lengths import OutageClass
from specgen.engine.formulas.tree.nodes import NEVER, GroupNodes, overlap_of
from specgen.engine.model import Model
from specgen.engine.steady_state import SteadyState, any_down
from specgen.engine.terms.outages import outages_of
from specgen.report.equations.delays import ride_through
from specgen.report.equations.expressions import (
    DIGITS,
    NOTABLE_DEVIATION,
    YEAR,
    Expression,
    Operation,
    Step,
    Symbol,
    Worksheet,
    constant,
    product,
    symbol,
    total,
)
from specgen.report.equations.groups.failovers import FailoverEquations
from specgen.report.equations.groups.failures import MOST_SPARES, FailureEquations
from specgen.report.equations.networks import network_equations
from specgen.report.equations.standbys import cold_steps
from specgen.spec.keywords import Mode
from specgen.spec.labels import labels_of
from specgen.spec.types import Block, Member
from specgen.support import formats

_MOST_GROUPS, _MOST_SERIES, _MOST_TERMS = 6, 3, 6


def derivation(analysis: Analysis, model: FormulaModel, later: Sequence[Step]) -> tuple[list[Step], int]:
    """Return the steps, and the number of blocks that have too little downtime to get a step.

    The blocks are derived from `model`, which is without maintenance. The `later` steps follow them.
    """
    top = model.spec.resolve(model.architecture.body)
    digits = max(DIGITS, formats.digits_to_tell(analysis.model.top.down, model.architecture.target))
    inner = [item for item in model.structure.parts if isinstance(item, Block) and item is not top]
    journeys = model.architecture.journey_bodies.values()
    inner = [block for block in inner if block not in journeys]
    groups = [block for block in inner if block.kind != "series"]
    series = [each for each in inner if each.kind == "series" and (len(each.parts) > 1 or each.ride_through)]
    chosen = [*_largest(model, groups, _MOST_GROUPS), *_largest(model, series, _MOST_SERIES)]
    chosen.sort(key=lambda each: model.structure.parts[each[1][0]].down.number)
    steps = [*cold_steps(model), *(_naming_identical_blocks(model, step, each[1:]) for step, each in chosen)]
    if model.journeys:
        steps.append(_journeys_step(model, digits))
    elif isinstance(top, Block):
        steps.append(_block_step(model, top, "The whole architecture", digits))
    steps += [*later, *_shared_parts_step(analysis, digits), _result_step(analysis.model, digits)]
    left_out = len(groups) + len(series) - sum(len(blocks) for _, blocks in chosen)
    return [step for step in steps if step.equations], left_out


def _journeys_step(model: FormulaModel, digits: int) -> Step:
    sheet, shares = Worksheet(digits), model.architecture.journey_shares
    parts = {name: share * model.journeys[name].top.down for name, share in shares.items()}
    largest = sorted(parts, key=lambda name: -parts[name])[:_MOST_TERMS]
    terms: list[Expression] = [
        symbol(f"w_{n}", shares[name], f"weight of {formats.short(name)}", digits=digits)
        * symbol(f"U_{n}", model.journeys[name].top.down, f"journey {formats.short(name)}", digits=digits)
        for n, name in enumerate((name for name in parts if name in largest), 1)
    ]
    if rest := [part for name, part in parts.items() if name not in largest]:
        terms.append(
            symbol("U_rest", sum(rest), f"the weighted sum of {len(rest)} more journeys", digits=digits)
        )
    sheet.derive("Unavailability", "U", total(terms), model.top.down, is_exact=True)
    text = "This is the weighted mean of the unavailability U that the model gives each journey."
    body = model.spec.resolve(model.architecture.body)
    if body.depends_on:
        names = labels_of(model.spec).listed(map(labels_of(model.spec).name, body.depends_on))
        needed = formats.number(any_down(_states(model, body.depends_on)).down, DIGITS)
        text += f" Each U includes {needed} for what every journey depends on, which is {names}."
    return Step("The whole architecture", text, tuple(sheet.equations))


def _largest(model: FormulaModel, blocks: Sequence[Block], most: int) -> list[tuple[Step, list[Block]]]:
    """Return steps for the blocks with the most downtime. Blocks with identical equations share a step."""

    def own_downtime(block: Block) -> float:
        group = model.structure.groups.get(block)
        return (
            model.own_downtime(group) if group else model.steady_state(model.structure.parts[block].down).down
        )

    found: dict[object, tuple[Step, list[Block]]] = {}
    for block in sorted(blocks, key=own_downtime, reverse=True):
        step = _block_step(model, block, labels_of(model.spec).short_name(block), DIGITS)
        key = step.text, *(equation.right for equation in step.equations)
        if key not in found and len(found) == most:
            break
        found.setdefault(key, (step, []))[1].append(block)
    return list(found.values())


def _naming_identical_blocks(model: FormulaModel, step: Step, others: Sequence[Block]) -> Step:
    names = labels_of(model.spec).listed(map(labels_of(model.spec).name, others))
    text = f"{step.text} The same formulas and numbers hold for {names}."
    return step._replace(text=text) if others else step


def _block_step(model: FormulaModel, block: Block, title: str, digits: int) -> Step:
    sheet, structure = Worksheet(digits), model.structure
    state, group = model.steady_state(structure.parts[block].down), structure.groups.get(block)
    parts = [structure.parts.get(model.spec.resolve(member)) for member in block.parts]
    is_shared = bool(
        overlap_of(part.down for part in parts if part)[1] or (group and group.has_shared_events)
    )
    hidden = block.ride_through.value if block.ride_through else 0.0
    if group:
        terms = _group_terms(model, group, sheet)
        if len(terms) > 1 and not hidden:
            sheet.derive("In all", "U", total(terms), state.down)
        text = f"{describe_group(block)}.{_note_on(block.failover.mode) if block.failover else ''}"
        text += _blast_radius(block, sheet) if block.is_sharded else ""
    elif block.graph:
        names = [labels_of(model.spec).short_name(each) for each in block.parts]
        downs = [each.down for each in _states(model, block.parts)]
        text = network_equations(sheet, block.graph, names, downs, state.down)
        text += " Some of them fail together, which the sum below leaves out." * is_shared
        hidden = 0.0  # such a design is sampled, and a later step gives the effect of its ride-through
    else:
        text = "Every part must be up." if hidden else _series(model, block, sheet, is_exact=not is_shared)
    if hidden:
        text += f" {ride_through(sheet, _outages(model, block), hidden, state.down)}"
    if any(abs(equation.deviation) > NOTABLE_DEVIATION for equation in sheet.equations):
        why = "ignores that one failure can hit several parts" if is_shared else "is a first-order estimate"
        text += f" The closed form is over {NOTABLE_DEVIATION:.0%} off where marked, because it {why}."
    return Step(title, text, tuple(sheet.equations))


def _blast_radius(block: Block, sheet: Worksheet) -> str:
    text = " The figures are those of one user, so n counts only the replicas in that user's shard."
    if block.across or block.spares > MOST_SPARES:
        return text
    shard, every = symbol("n", block.seats, "members"), symbol("N", block.size, "replicas in all")
    lost = symbol("s", block.spares, "spares: members that may be down") + 1
    hit = Operation("choose", (shard, lost)) / Operation("choose", (every, lost))
    sheet.derive("Share of users that the smallest outage hits", "a", hit, is_exact=True)
    return text


def _note_on(mode: Mode) -> str:
    match mode:
        case "leader":
            return " Only the leader's failure starts a failover, so only one member's failures count."
        case "cluster" | "active-standby" | "active-active":
            return ""
    assert_never(mode)


def _group_terms(model: FormulaModel, group: GroupNodes, sheet: Worksheet) -> list[Symbol]:
    """Add a group's equations to the sheet, and return the unavailabilities that add up to its own."""
    terms = FailureEquations(model, group, sheet).terms()
    if group.block.failover:
        terms += FailoverEquations(model, group, sheet).terms()
    if group.common is not NEVER:
        meaning = "a common cause, or something that all members depend on, is down"
        terms.append(symbol("U_all", model.steady_state(group.common).down, meaning))
    if group.passed_up is not NEVER:
        meaning = "users wait on a member's own failover"
        terms.append(symbol("U_inner", model.steady_state(group.passed_up).down, meaning))
    if group.block.depends_on:
        needed = any_down(_states(model, group.block.depends_on)).down
        terms.append(symbol("U_needs", needed, "something that the group depends on is down"))
    return terms


def _outages(model: FormulaModel, block: Block) -> list[tuple[str, Sequence[OutageClass]]]:
    """Return the outages that a block would have without its ride-through, by what causes them."""
    group, labels = model.structure.groups.get(block), labels_of(model.spec)
    parts = block.depends_on if group else block.parts
    nodes = [
        (labels.short_name(each), model.structure.parts[model.spec.resolve(each)].down) for each in parts
    ]
    if group:
        nodes += [("too many members down", group.restored), ("a member's own failover", group.passed_up)]
        waits = {cause: node for cause, node in group.overheads.items() if cause != "restore"}
        nodes += [(formats.CAUSES[cause], node) for cause, node in waits.items()]
    return [(name, outages_of(model, node)) for name, node in nodes]


def describe_group(block: Block) -> str:
    facts = [block.need_in_words + " (a majority)" * block.is_majority]
    if block.has_limited_crews and block.crews:
        facts.append(formats.counted(block.crews, "repair crew"))
    if block.failover:
        facts.append(f"{block.failover.mode} failover" + " to a cold standby" * block.has_cold_standbys)
    return ", ".join(facts)


def _states(model: FormulaModel, members: Sequence[Member]) -> list[SteadyState]:
    return [model.steady_state(model.structure.parts[model.spec.resolve(member)].down) for member in members]


def _series(model: FormulaModel, block: Block, sheet: Worksheet, *, is_exact: bool) -> str:
    """Add the equations of a series to the sheet, and return the text that introduces them."""
    state = model.steady_state(model.structure.parts[block].down)
    derive = partial(sheet.derive, is_exact=is_exact)
    names = [labels_of(model.spec).short_name(member) for member in block.parts]
    parts = list(zip(names, _states(model, block.parts), strict=True))
    if len(parts) > _MOST_TERMS + 1:
        parts.sort(key=lambda part: -part[1].down)
        rest = parts[_MOST_TERMS:]
        parts[_MOST_TERMS:] = [(f"the {len(rest):,} other parts", any_down(each for _, each in rest))]
    numbered = [(n, name, each) for n, (name, each) in enumerate(parts, 1)]
    downs = [symbol(f"U_{n}", each.down, name, digits=sheet.digits) for n, name, each in numbered]
    down = derive("Unavailability", "U", 1 - product(1 - each for each in downs), state.down)
    text = "Every part must be up. Each U is the unavailability that the model gives a part"
    if block is not model.spec.resolve(model.architecture.body) or not state.rate > 0:
        return f"{text}."
    uptimes = [symbol(f"m_{n}", each.mean_up, name, "h") for n, name, each in numbered if each.rate]
    rate = derive("Failure rate", "f", total(1 / m for m in uptimes), unit="/h")
    mtbf = derive("Time between outages", "MTBF", 1 / rate, state.mean_up, unit="h")
    derive("Length of an outage", "MTTR", mtbf * down, state.mean_down, unit="h", is_exact=False)
    return f"{text}, and each m is that part's mean uptime."


def _shared_parts_step(analysis: Analysis, digits: int) -> Iterator[Step]:
    model, cuts = analysis.model, analysis.cut_sets.likeliest[:_MOST_TERMS]
    if not cuts or not (model.design.shared or any(g.stated.common_cause for g in model.design.groups)):
        return
    sheet = Worksheet(digits)
    texts = labels_of(model.spec).phrases([cut.text for cut in cuts], 90)
    terms = [symbol(f"P_{n + 1}", cut.probability, texts[n], digits=digits) for n, cut in enumerate(cuts)]
    if rest := analysis.cut_sets.likeliest[_MOST_TERMS:]:
        meaning = f"the sum of the next {formats.counted(len(rest), 'way')} to go down"
        terms.append(symbol("P_rest", sum(cut.probability for cut in rest), meaning, digits=digits))
    sheet.derive("Leading cut sets", "U", total(terms), model.top.down)
    claimed, real = map(
        formats.downtime, (assuming_independence(model.design), analysis.metrics.causes["failure"])
    )
    outcome = f"claim {claimed} a year from failures alone, where the model gives {real}"
    text = (
        "Some parts fail together, so no simple formula is exact. The model takes the whole structure into "
        "account. As a check, this adds up the chances P of the likeliest ways to go down (cut sets). "
        "Treating all failures as independent would "
        f"{'make no difference here' if claimed == real else outcome}."
    )
    yield Step("Shared parts", text, tuple(sheet.equations))


def sampling_step(model: Model, simplified: FormulaModel) -> Step:
    """Return the step that leads from the simplified design of the earlier steps to the sample."""
    sheet, parts = Worksheet(), causes(model.stages())
    planned = parts.pop("maintenance")
    terms = [
        symbol(f"U_{n}", part, f"sampled downtime from {formats.CAUSES_IN_SENTENCES[cause]}s")
        for n, (cause, part) in enumerate(parts.items(), 1)
        if part
    ]
    if terms:
        sheet.derive(
            "Without maintenance" if planned else "Unavailability", "U_0" if planned else "U", total(terms)
        )
    text = (
        "The steps above take each failover and restore as independent of all else, and come to "
        f"{formats.downtime(simplified.top.down)} a year. Sampling plays the failures out with all their "
        f"effects, and gives {formats.downtime(sum(parts.values()))}{' without maintenance' * bool(planned)}."
    )
    return Step("What sampling finds", text, tuple(sheet.equations))


def _result_step(model: Model, digits: int) -> Step:
    sheet = Worksheet(digits)
    meaning = "the model's unavailability, which the verdict uses"
    down = symbol("U", model.top.down, meaning, digits=digits)
    ten = constant(10)
    sheet.derive("Downtime a year", "D", down * YEAR, unit="h", is_exact=True)
    sheet.derive("Nines", "N", Operation("log", (ten, 1 / down)), is_exact=True, rounding=ROUND_FLOOR)
    return Step("Result", "", tuple(sheet.equations))
