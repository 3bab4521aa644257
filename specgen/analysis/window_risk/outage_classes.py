"""An architecture's outages sorted into classes, each with a rate and a distribution of its length."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from specgen.analysis.cut_sets.listing import CutSet, covering_cuts
from specgen.analysis.cut_sets.sampled import failed_in
from specgen.analysis.window_risk.bursts import bursts
from specgen.analysis.window_risk.overlaps import Overlap, RequiredFailures, in_bursts, overlaps
from specgen.analysis.window_risk.scheduled import scheduled_downtime
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.queries.effects import Effects
from specgen.engine.formulas.queries.failure_counts import failure_counts
from specgen.engine.formulas.solving.outage_lengths import Lengths, OutageClass
from specgen.engine.formulas.tree.nodes import (
    Event,
    FailoverWait,
    Gate,
    Increment,
    KOutOfN,
    MaintenanceRun,
    Node,
    Restore,
    Share,
)
from specgen.engine.formulas.tree.walks import components_under, series_parts
from specgen.engine.methods import formulas_of
from specgen.engine.model import Model
from specgen.engine.sampled_model import SampledModel, sampled
from specgen.engine.steady_state import CAUSES, SteadyState, any_down, at_least_down, increment

_NOISE = 1e-9
_WAITS = ("failover", "failover_fault")
_BURST_IN_A_WINDOW = 0.1  # a sampled outage is followed for at most this share of a window, each way
_MOST_SINGLE_FAILURES = 6  # a group that needs more members down is followed as a chain, not set by set
_LEAST_RETURNS = 1.02  # outages in one burst, below which bursts make no difference


class Cause(NamedTuple):
    """What brings a class of outages about. It is empty where that is not known."""

    components: frozenset[str] = frozenset()
    is_wait: bool = False  # users wait for a failover, or for one that has failed
    is_either: bool = False  # any one of the components starts that failover by itself


Classes = list[tuple[Cause, OutageClass]]

# The classes of a journey serve both its own risk and that of the mean.
_KNOWN: WeakKeyDictionary[Model, dict[tuple[int, bool], Classes]] = WeakKeyDictionary()
_TWINS: WeakKeyDictionary[Model, SampledModel] = WeakKeyDictionary()


def is_sampled_for_risk(model: Model) -> bool:
    """The formulas know only exponential lengths, so a long tail is sampled even where its mean is exact."""
    return model.method == "sampled" or model.design.has_long_tails


def chance_downtime(model: Model) -> SteadyState:
    """Return the figures of the outages that come by chance, without those that maintenance must cause."""
    scheduled = scheduled_downtime(model).values()
    return increment(any_down(scheduled), model.top) if scheduled else model.top


def outage_classes(model: Model, sample: int = 0, *, with_causes: bool = False) -> Classes:
    """Return the outages that one user meets by chance, with their rates for each hour of uptime.

    The model is that of one journey, or of a design that has none. Where the classes are sampled, each number
    of `sample` gives an estimate of its own, and finding their causes takes longer.
    """
    known, key = _KNOWN.setdefault(model, {}), (sample, with_causes and is_sampled_for_risk(model))
    if key not in known:
        known[key] = _by_chance(model, *key)
    return known[key]


def _by_chance(model: Model, sample: int, with_causes: bool) -> Classes:
    random = chance_downtime(model)
    if random.down <= model.top.down * _NOISE:
        return []
    if not is_sampled_for_risk(model):
        return fitted_to(_of_one_tree(formulas_of(model), random), float(random.down / random.up))
    if not isinstance(source := _TWINS.get(model, model), SampledModel):
        source = _TWINS[model] = sampled(model.design, "", is_brief=True)
    classes: Classes = []
    if table := source.further_table(sample):
        for rate, length, origins, stage in table.bursts(
            _BURST_IN_A_WINDOW * model.spec.window, by_way=with_causes
        ):
            names = frozenset(name for origin in origins for name in failed_in(table.plan, origin))
            classes.append((Cause(names, CAUSES[stage] in _WAITS), OutageClass(rate, length, 0.0)))
    if source is model and random is not model.top:
        # What is left of the whole would be mostly noise where maintenance takes most of it.
        return [(cause, each._replace(rate=each.rate / float(random.up))) for cause, each in classes]
    return fitted_to(classes, float(random.down / random.up))


def fitted_to(classes: Classes, down: float) -> Classes:
    """Return the same mix of lengths, at rates that add up to `down`."""
    lasting = [(cause, each) for cause, each in classes if each.down > 0]
    total = sum(each.down for _, each in lasting)
    return [(cause, each._replace(rate=down * (each.rate / total))) for cause, each in lasting]


def _of_one_tree(model: FormulaModel, random: SteadyState) -> Classes:
    parts = series_parts(model.structure.top.down)
    wide = {part: found for part in parts if _is_wide(model, part) and (found := _in_bursts(model, part))}
    whole = increment(any_down(map(model.steady_state, wide)), random) if wide else random
    effects = Effects(model, model.structure.tree.any_of(part for part in parts if part not in wide))
    classes = _covering(model, effects, covering_cuts(model, effects, whole.down), whole)
    for part, found in wide.items():
        cause = Cause(frozenset(each.name for each in components_under(part)))
        classes += [(cause, each) for each in _with_downtime(found, model.steady_state(part).down)]
    return classes


def _is_wide(model: FormulaModel, node: Node) -> bool:
    return isinstance(node, Gate) and node.count > _MOST_SINGLE_FAILURES and node in model.solution.cells


def _with_downtime(classes: Sequence[OutageClass], down: float) -> list[OutageClass]:
    """Return the same mix of lengths, at rates that add up to `down`."""
    lasting = [each for each in classes if each.down > 0]
    total = Lengths(lasting).down
    return [each._replace(rate=down * (each.rate / total)) for each in lasting]


def _in_bursts(model: FormulaModel, node: Node) -> list[OutageClass]:
    chain = failure_counts(model, node)
    found = bursts(chain) if chain else []
    is_bursty = chain and found and chain.failures[chain.fatal - 1] > _LEAST_RETURNS * Lengths(found).rate
    return found if is_bursty else []


def _covering(model: FormulaModel, effects: Effects, cuts: Sequence[CutSet], whole: SteadyState) -> Classes:
    """Return the classes of the cut sets, and one more for all of `whole` that they leave out."""
    cuts = [cut for cut in cuts if not math.isnan(cut.rate)]
    classes = _of_cuts(model, effects, cuts)
    rest = whole.down - sum(cut.probability for cut in cuts)
    if rest <= whole.down * _NOISE:
        return classes
    # What the list leaves out is taken to last no longer than the longest that it holds.
    longest = max((each.length for _, each in classes), default=math.inf)
    rate = max(whole.rate - sum(cut.rate for cut in cuts), rest / longest)
    return [*classes, (Cause(), OutageClass(rate, 0.0, rest / rate))] if rate > 0 else classes


def _of_cuts(model: FormulaModel, effects: Effects, cuts: Sequence[CutSet]) -> Classes:
    by_events: dict[tuple[Node, ...], list[CutSet]] = {}
    for cut in cuts:
        by_events.setdefault(cut.events, []).append(cut)
    alone: Classes = []
    together: list[tuple[Cause, Overlap]] = []
    for (events, rows), restore in zip(by_events.items(), effects.restore_times([*by_events]), strict=True):
        felt = [event for event in events if not isinstance(event, Share)]
        starting = [row for row in rows if row.rate > 0]
        if not starting:
            continue
        cause = _cause_of(max(rows, key=lambda row: row.probability))
        if any(isinstance(event, MaintenanceRun) for event in felt):
            alone.append((cause, _during_maintenance(effects, felt, rows)))
            continue
        if len(felt) == 1 and not effects.is_plain(felt) and isinstance(felt[0], Event):
            found = _with_downtime(effects.outages_after(felt[0]), sum(row.probability for row in rows))
            alone += [(cause, each._replace(fixed=each.fixed + restore)) for each in found]
            continue
        first, *waits = starting
        alone += [(_cause_of(row), OutageClass(row.rate, 0.0, row.probability / row.rate)) for row in waits]
        restore += sum(row.probability for row in rows if not row.rate > 0) / first.rate
        required = [each for event in felt if (each := _required(model, event)).classes]
        rate = first.rate * math.prod(each.bursts_per_outage for each in required)
        if len(required) == 1 == required[0].count:
            found = _with_downtime(required[0].classes, first.probability)
            extra = restore / required[0].bursts_per_outage
            alone += [(_cause_of(first), each._replace(fixed=each.fixed + extra)) for each in found]
        elif required:
            extra = restore * first.rate / rate
            together += [
                (_cause_of(first), each._replace(restore=extra))
                for each in overlaps(required, first.probability, rate)
            ]
    return [
        *alone,
        *zip((cause for cause, _ in together), in_bursts([each for _, each in together]), strict=True),
    ]


def _cause_of(cut: CutSet) -> Cause:
    if len(cut.events) == 1 and isinstance(wait := cut.events[0], FailoverWait):
        starters = components_under(*wait.group.failover_sources)
        return Cause(frozenset(each.name for each in starters), is_wait=True, is_either=True)
    return Cause(frozenset(cut.components), cut.cause in _WAITS)


def _during_maintenance(effects: Effects, events: Sequence[Node], rows: Sequence[CutSet]) -> OutageClass:
    """A failure may meet several steps of one run. All the outages that it then causes count as one."""
    states = {event: SteadyState(q, 1 - q, rate) for event in events for q, rate in [effects.weight(event)]}
    rate = min(sum(row.rate for row in rows), at_least_down(len(states), [*states.values()]).rate or math.inf)
    length = sum(row.probability for row in rows) / rate
    # Its length is left to chance only as far as a repair, and not the end of a step, is what ends it.
    failures = (state for event, state in states.items() if not isinstance(event, MaintenanceRun))
    repairs = sum(each.rate / each.down for each in failures if each.down)
    by_chance = min(1.0, length * repairs) if repairs > 0 else 1.0
    return OutageClass(rate, length * (1 - by_chance), length * by_chance)


def _required(model: FormulaModel, event: Node) -> RequiredFailures:
    """Return what must be down for the event to be, and for how long each of those things stays down."""
    if isinstance(event, Restore):
        return RequiredFailures(
            event, 1, 1, [OutageClass(model.steady_state(event).down / event.hours, event.hours, 0.0)]
        )
    copies = event.larger if isinstance(event, Increment) and event.cause == "failure" else event
    lengths = model.outage_lengths(copies)
    if isinstance(copies, KOutOfN) and copies.count <= _MOST_SINGLE_FAILURES:
        member = _with_downtime(
            model.outage_lengths(copies.copy).classes, model.steady_state(copies.copy).down
        )
        if len(member) > 1 or not _in_bursts(model, copies):
            return RequiredFailures(copies.copy, copies.count, copies.size, member)
    if isinstance(event, Event) and event.cause == "failure" and (found := _in_bursts(model, copies)):
        found = _with_downtime(found, lengths.down)
        return RequiredFailures(event, 1, 1, found, Lengths(found).rate / lengths.rate)
    return RequiredFailures(event, 1, 1, [each for each in lengths.classes if each.down > 0])
