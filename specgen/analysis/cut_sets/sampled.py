"""The cut sets of a sampled design, which are the failures and tasks that took part in its outages."""

import math
from collections import Counter
from dataclasses import dataclass, replace

from specgen.analysis.cut_sets.listing import CutSet, CutSets
from specgen.analysis.cut_sets.names import IN_A_SHARD, some_of
from specgen.engine.sampled_model import SampledModel
from specgen.engine.sampling.plan import FailureSource, GroupStep, Plan, RepairQueue, StartFailure
from specgen.engine.sampling.steering.histories import Origin
from specgen.engine.steady_state import CAUSES
from specgen.spec.labels import name_of
from specgen.support.formats import Rough

_SMALLEST = 1e-6  # as a share of the downtime; rarer ways are not steered, so their figures are not known


@dataclass(frozen=True)
class _SampledCutSet(CutSet):
    failures: tuple[str, ...] = ()  # the name of each component, once for each copy that is down

    @property
    def is_plural(self) -> bool:
        return len(self.parts) > 1 or len(self.failures) > 1

    @property
    def components(self) -> list[str]:
        return list(dict.fromkeys(self.failures))


def sampled_cut_sets(model: SampledModel) -> CutSets:
    """The model must be that of one journey, or of an architecture that has none."""
    if not (table := model.table):
        return CutSets((), True)
    plan, groups = table.plan, {each.stated.location: each.stated for each in model.design.groups}
    alike: dict[object, list[_SampledCutSet]] = {}
    for origins, stage, down, rate, steps in table.ways:
        names = Counter(_named(plan, origin, count) for origin, count in origins)
        locations = (step.location for number in steps if isinstance(step := plan[number], GroupStep))
        cut = _SampledCutSet(
            parts=tuple(name if count == 1 else f"{count} × {name}" for name, count in names.items()),
            cause=CAUSES[stage],
            probability=Rough(down),
            rate=Rough(math.nan if math.isnan(model.top.rate) else rate),
            events=(),
            ways=1,
            groups=tuple(name_of(model.spec, groups[location]) for location in locations),
            failures=tuple(name for origin, count in origins for name in failed_in(plan, origin) * count),
        )
        alike.setdefault((cut.parts, cut.cause, cut.groups), []).append(cut)
    found = (
        replace(cuts[0], probability=sum(c.probability for c in cuts), rate=sum(c.rate for c in cuts))
        for cuts in alike.values()
    )
    kept = (cut for cut in found if cut.probability > _SMALLEST * model.top.down)
    return CutSets(tuple(sorted(kept, key=lambda cut: -cut.probability)), False)


def failed_in(plan: Plan, origin: Origin) -> tuple[str, ...]:
    """Return the names of the components that an origin stands for. A task stands for none."""
    step = None if isinstance(origin, str) else plan[origin]
    return (
        (step.name,)
        if isinstance(step, FailureSource)
        else step.names
        if isinstance(step, RepairQueue)
        else ()
    )


def _named(plan: Plan, origin: Origin, count: int) -> str:
    if isinstance(origin, str):
        return f"{origin} (maintenance)"
    step, names = plan[origin], failed_in(plan, origin)
    is_cold = isinstance(step, FailureSource) and step.is_cold
    ending = " failing to start" if isinstance(step, StartFailure) else " failing while running" * is_cold
    if isinstance(step, FailureSource) and step.is_common_cause:
        return f"common cause of {step.name}{ending}"
    if len(names) > 1:
        return f"{'all' if count == len(names) else f'any {count}'} of {', '.join(names)}"
    is_in_shard = isinstance(step, FailureSource) and step.is_in_shard
    return some_of(min(count, step.copies), step.copies, names[0] + IN_A_SHARD * is_in_shard) + ending
