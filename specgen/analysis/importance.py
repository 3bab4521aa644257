"""What each component costs an architecture."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

from specgen.analysis.cut_sets.sampled import failed_in
from specgen.design.parts import members_of
from specgen.engine.formulas.queries.birnbaum import birnbaum_importance
from specgen.engine.journeys import in_journeys
from specgen.engine.methods import formulas_of
from specgen.engine.model import Model
from specgen.engine.sampled_model import SampledModel
from specgen.engine.steady_state import CAUSES, SteadyState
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
    design = model.design
    crewed = {
        m.stated for group in design.groups if group.stated.has_limited_crews for m in members_of(group)
    }
    free = [each for each in design.components if each not in crewed]
    if not isinstance(model, SampledModel):
        return dict.fromkeys(free, 0.0) | birnbaum_importance(formulas_of(model).solution)
    # Where k copies must be down, the downtime grows with the kth power of their unavailability.
    growth: dict[str, float] = defaultdict(float)
    for name, share in design.shares.items():
        if table := model.journeys.get(name, model).table:
            for way in (each for each in table.ways if CAUSES[each.stage] in ("failure", "maintenance")):
                for origin, count in way.origins:
                    for component in failed_in(table.plan, origin):
                        growth[component] += share * count * way.down
    return {c: growth[c.name] / c.figures.unavailability for c in free if c.figures.unavailability}


def _by_journey(model: Model, after: SteadyState) -> dict[str, float]:
    return {
        name: gain(model.journeys[name].top.down, each.down, each.error)
        for name, each in in_journeys(after).items()
    }


def contributors(model: Model) -> list[Contributor]:
    """Return every component, with the one that costs most first."""
    slopes, copies = cache(partial(_slopes, model)), model.design.components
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
