"""What each component costs an architecture."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

from specgen.analysis.cut_sets.sampled import failed_in
from specgen.engine.journeys import in_journeys
from specgen.engine.model import Model
from specgen.engine.queries.findings import birnbaum_importance
from specgen.engine.sampled_model import SampledModel
from specgen.engine.solving.steady_state import SteadyState
from specgen.engine.tree.nodes import CAUSES
from specgen.spec.types import Component, Figures

NOISE = 1e-12  # of the unavailability: a smaller difference is rounding


@dataclass(frozen=True)
class Contributor:
    component: Component
    copies: int
    unavailability: float  # that would go if it never failed, its failovers included
    in_journeys: Mapping[str, float]  # the unavailability of each journey that would go
    slopes: Callable[[], Mapping[Component, float]]  # the terminal does not show these, so they are put off

    @property
    def birnbaum(self) -> float | None:
        """dU/dq of all its copies. It is None where they share repair crews."""
        return self.slopes().get(self.component)


def gain(before: float, after: float, noise: float = 0.0) -> float:
    """Return the unavailability that is saved, or 0 if that cannot be told from rounding or from `noise`."""
    return before - after if abs(before - after) > max(NOISE * before, noise) else 0.0


def _slopes(model: Model) -> Mapping[Component, float]:
    if not isinstance(model, SampledModel):
        return birnbaum_importance(model.formulas)
    # Where k copies must be down, the downtime grows with the kth power of their unavailability.
    growth: dict[str, float] = defaultdict(float)
    for name, share in (model.architecture.journey_shares or {"": 1.0}).items():
        if table := model.journeys.get(name, model).table:
            for way in (each for each in table.ways if CAUSES[each.stage] in ("failure", "maintenance")):
                for origin, count in way.origins:
                    for component in failed_in(table.plan, origin):
                        growth[component] += share * count * way.down
    with_crews = {member for queue in model.structure.crewed for member in queue.members}
    free = (each for each in model.structure.copies if each not in with_crews and each.figures.unavailability)
    return {each: growth[each.name] / each.figures.unavailability for each in free}


def _by_journey(model: Model, after: SteadyState) -> dict[str, float]:
    return {
        name: gain(model.journeys[name].top.down, each.down, each.error)
        for name, each in in_journeys(after).items()
    }


def contributors(model: Model) -> list[Contributor]:
    """Return every component, with the one that costs most first."""
    slopes, copies = cache(partial(_slopes, model)), model.structure.copies
    without = model.what_if_each([{each: Figures(0.0, math.inf, each.figures.mttr)} for each in copies])
    found = [
        Contributor(
            component,
            count,
            gain(model.top.down, after.down, after.error),
            _by_journey(model, after),
            slopes,
        )
        for (component, count), after in zip(copies.items(), without, strict=True)
    ]
    return sorted(found, key=lambda each: -each.unavailability)
