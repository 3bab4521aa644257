"""An architecture's outages sorted into kinds, each with a rate and a distribution of its length."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from specgen.analysis.cut_sets import CutSet
from specgen.engine.failover import Demand
from specgen.engine.findings import scenarios_down
from specgen.engine.graph import Node, Overhead, Share
from specgen.engine.model import Model

_NOISE = 1e-9


class Kind(NamedTuple):
    """Outages that last `fixed` hours plus an exponential time of mean `repair`."""

    rate: float
    fixed: float
    repair: float


def kinds_of_outage(model: Model, cuts: Sequence[CutSet]) -> list[Kind]:
    """One for each cut set, and one for all that they leave out."""
    cuts = [cut for cut in cuts if not math.isnan(cut.rate)]
    restores = _restore_times(model, cuts)
    kinds = [
        kind for cut, restore in zip(cuts, restores, strict=True) for kind in _kinds(model, cut, restore)
    ]
    listed_down, listed_rate = sum(cut.probability for cut in cuts), sum(cut.rate for cut in cuts)
    down, rate = model.top.down, model.top.rate
    if listed_down >= down * (1 - _NOISE):  # cut sets overlap, so their sum is above the whole
        return [kind._replace(rate=kind.rate * down / listed_down) for kind in kinds]
    rest = down - listed_down
    # What the list leaves out is taken to last no longer than the longest that it holds.
    longest = max((kind.fixed + kind.repair for kind in kinds), default=math.inf)
    rest_rate = max(rate - listed_rate, rest / longest)
    return [*kinds, Kind(rest_rate, 0.0, rest / rest_rate)] if rest_rate else kinds


def _alone(cut: CutSet) -> Overhead | None:
    felt = [event for event in cut.events if not isinstance(event, Share)]
    return felt[0] if len(felt) == 1 and isinstance(felt[0], Overhead) else None


def _restore_times(model: Model, cuts: Sequence[CutSet]) -> list[float]:
    """For each cut set, the longest restore that users then wait for."""
    groups = [each.group for each in map(_alone, cuts) if each and each.cause == "restore"]
    scenarios: dict[Node, int] = {}
    for index, cut in enumerate(cuts):
        for event in cut.events:
            scenarios[event] = scenarios.get(event, 0) | 1 << index
    down = scenarios_down([group.structure for group in groups], lambda event: scenarios.get(event, 0))
    times = [(down[group.structure], time.value) for group in groups if (time := group.block.restore_time)]
    return [max((time for hit, time in times if hit >> n & 1), default=0.0) for n in range(len(cuts))]


def _kinds(model: Model, cut: CutSet, restore: float) -> Iterator[Kind]:
    if not cut.rate:
        return
    event = _alone(cut)
    if not event or not (failover := event.group.block.failover):
        yield Kind(cut.rate, restore, cut.probability / cut.rate)
        return
    demand: Demand = model.sheet.values[model.demands[event.group]]
    if event.cause == "failover":
        lengths = [Kind(start.rate, failover.time_of(start.position).value, 0.0) for start in demand]
    elif failover.fault_recovery:
        lengths = [Kind(1.0, failover.fault_recovery.value, 0.0)]
    else:
        lengths = [Kind(start.rate, 0.0, start.absence / start.rate) for start in demand if start.rate]
    lengths = [kind for kind in lengths if kind.fixed or kind.repair]
    total = sum(kind.rate for kind in lengths)
    for kind in lengths:
        yield Kind(cut.rate * kind.rate / total, kind.fixed + restore, kind.repair)
