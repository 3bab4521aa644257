"""An architecture's outages sorted into classes, each with a rate and a distribution of its length."""

import math
from collections.abc import Sequence
from weakref import WeakKeyDictionary

from specgen.analysis.cut_sets.listing import CutSet, covering_cuts
from specgen.analysis.window_risk.bursts import bursts
from specgen.analysis.window_risk.overlaps import Overlap, RequiredFailures, in_bursts, overlaps
from specgen.analysis.window_risk.scheduled import scheduled_downtime
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.queries.effects import Effects
from specgen.engine.formulas.queries.failure_counts import failure_counts
from specgen.engine.formulas.solving.outage_lengths import Lengths, OutageClass, scaled
from specgen.engine.formulas.tree.nodes import (
    Event,
    Gate,
    Increment,
    KOutOfN,
    MaintenanceRun,
    Node,
    Restore,
    Share,
)
from specgen.engine.formulas.tree.walks import series_parts
from specgen.engine.methods import formulas_of
from specgen.engine.model import Model
from specgen.engine.sampled_model import SampledModel
from specgen.engine.steady_state import SteadyState, any_down, at_least_down, increment

_NOISE = 1e-9
_BURST_IN_A_WINDOW = 0.1  # a sampled outage is followed for at most this share of a window, each way
_MOST_SINGLE_FAILURES = 6  # a group that needs more members down is followed as a chain, not set by set
_LEAST_RETURNS = 1.02  # outages in one burst, below which bursts make no difference
# The classes of a journey serve both its own risk and that of the mean.
_KNOWN: WeakKeyDictionary[Model, dict[int, list[OutageClass]]] = WeakKeyDictionary()


def outage_classes(model: Model, sample: int = 0) -> list[OutageClass]:
    """Return the classes of the outages that come by chance, with their rates for each hour of uptime.

    The downtime that maintenance takes for certain is left out. For a sampled design, each number of `sample`
    gives an estimate of its own.
    """
    known = _KNOWN.setdefault(model, {})
    if sample not in known:
        known[sample] = _by_chance(model, sample)
    return known[sample]


def _by_chance(model: Model, sample: int) -> list[OutageClass]:
    scheduled = scheduled_downtime(model).values()
    random = increment(any_down(scheduled), model.top) if scheduled else model.top
    if random.down <= model.top.down * _NOISE:
        return []
    if model.journeys:
        classes = _of_journeys(model, sample)
    elif isinstance(model, SampledModel):
        table = model.further_table(sample)
        found = table.bursts(_BURST_IN_A_WINDOW * model.spec.window) if table else []
        classes = [OutageClass(rate, length, 0.0) for rate, length in found]
        if scheduled:  # what is left of the whole would be mostly noise where maintenance takes most of it
            return scaled(classes, 1 / float(random.up))
    else:
        classes = _of_one_tree(formulas_of(model), random)
    return _with_downtime(classes, float(random.down / random.up))


def _of_one_tree(model: FormulaModel, random: SteadyState) -> list[OutageClass]:
    parts = series_parts(model.structure.top.down)
    wide = {part: found for part in parts if _is_wide(model, part) and (found := _in_bursts(model, part))}
    whole = increment(any_down(map(model.steady_state, wide)), random) if wide else random
    effects = Effects(model, model.structure.tree.any_of(part for part in parts if part not in wide))
    classes = _covering(model, effects, covering_cuts(model, effects, whole.down), whole)
    for part, found in wide.items():
        classes += _with_downtime(found, model.steady_state(part).down)
    return classes


def _of_journeys(model: Model, sample: int) -> list[OutageClass]:
    """Each outage finds the user on one of the journeys, by their weights, and hits in full or not at all."""
    classes = []
    for name, share in model.architecture.journey_shares.items():
        journey = model.journeys[name]
        if journey.top.up:
            classes += scaled(outage_classes(journey, sample), share * float(journey.top.up))
        else:
            classes.append(OutageClass(share / model.spec.window, 0.0, model.spec.window))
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


def _covering(
    model: FormulaModel, effects: Effects, cuts: Sequence[CutSet], whole: SteadyState
) -> list[OutageClass]:
    """Return the classes of the cut sets, and one more for all of `whole` that they leave out."""
    cuts = [cut for cut in cuts if not math.isnan(cut.rate)]
    classes = _of_cuts(model, effects, cuts)
    rest = whole.down - sum(cut.probability for cut in cuts)
    if rest <= whole.down * _NOISE:
        return classes
    # What the list leaves out is taken to last no longer than the longest that it holds.
    longest = max((each.length for each in classes), default=math.inf)
    rate = max(whole.rate - sum(cut.rate for cut in cuts), rest / longest)
    return [*classes, OutageClass(rate, 0.0, rest / rate)] if rate > 0 else classes


def _of_cuts(model: FormulaModel, effects: Effects, cuts: Sequence[CutSet]) -> list[OutageClass]:
    by_events: dict[tuple[Node, ...], list[CutSet]] = {}
    for cut in cuts:
        by_events.setdefault(cut.events, []).append(cut)
    alone: list[OutageClass] = []
    together: list[Overlap] = []
    for (events, rows), restore in zip(by_events.items(), effects.restore_times([*by_events]), strict=True):
        felt = [event for event in events if not isinstance(event, Share)]
        starting = [row for row in rows if row.rate > 0]
        if not starting:
            continue
        if any(isinstance(event, MaintenanceRun) for event in felt):
            alone.append(_during_maintenance(effects, felt, rows))
            continue
        if len(felt) == 1 and not effects.is_plain(felt) and isinstance(felt[0], Event):
            found = _with_downtime(effects.outages_after(felt[0]), sum(row.probability for row in rows))
            alone += [each._replace(fixed=each.fixed + restore) for each in found]
            continue
        first, *waits = starting
        alone += [OutageClass(row.rate, 0.0, row.probability / row.rate) for row in waits]
        restore += sum(row.probability for row in rows if not row.rate > 0) / first.rate
        required = [each for event in felt if (each := _required(model, event)).classes]
        rate = first.rate * math.prod(each.bursts_per_outage for each in required)
        if len(required) == 1 == required[0].count:
            found = _with_downtime(required[0].classes, first.probability)
            extra = restore / required[0].bursts_per_outage
            alone += [each._replace(fixed=each.fixed + extra) for each in found]
        elif required:
            extra = restore * first.rate / rate
            together += [each._replace(restore=extra) for each in overlaps(required, first.probability, rate)]
    return [*alone, *in_bursts(together)]


def _during_maintenance(effects: Effects, events: Sequence[Node], rows: Sequence[CutSet]) -> OutageClass:
    """A failure may meet several steps of one run. All the outages that it then causes count as one."""
    together = at_least_down(
        len(events), [SteadyState(q, 1 - q, rate) for q, rate in map(effects.weight, events)]
    )
    rate = min(sum(row.rate for row in rows), together.rate or math.inf)
    return OutageClass(rate, 0.0, sum(row.probability for row in rows) / rate)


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
