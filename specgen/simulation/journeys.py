"""Joins the simulations of an architecture's journeys into one for their weighted mean."""

import math
from collections.abc import Mapping, Sequence

from specgen.simulation.simulator import LARGEST_MISS, SimulationResult
from specgen.support.messages import listed

_Estimate = tuple[float | None, tuple[float, float] | None]


def mean_of(
    journeys: Mapping[str, SimulationResult],
    shares: Mapping[str, float],
    evaluator: float,
    outages_per_year: float | None,
) -> SimulationResult:
    """The journeys must have been simulated with different random numbers."""
    every, weights = list(journeys.values()), [shares[name] for name in journeys]
    down, interval = _weighted([(each.unavailability, each.interval) for each in every], weights)
    rate, rates = _weighted(
        [(each.outages_per_year, each.outages_per_year_interval) for each in every], weights
    )
    agrees, note = None, None
    if wrong := [name for name, each in journeys.items() if each.agrees is False]:
        agrees, note = False, f"The simulation disagrees with the engine on {_named(wrong)}."
    elif unsure := [name for name, each in journeys.items() if each.agrees is None]:
        note = f"The simulation cannot judge {_named(unsure)}."
    elif interval:
        agrees = interval[0] * (1 - LARGEST_MISS) <= evaluator <= interval[1] * (1 + LARGEST_MISS)
    methods = [each.method for each in every if each.method]
    return SimulationResult(
        unavailability=down,
        interval=interval,
        outages=sum(each.outages for each in every),
        years=math.fsum(each.years for each in every),
        evaluator=evaluator,
        agrees=agrees,
        note=note,
        outages_per_year=rate,
        outages_per_year_interval=rates,
        method="importance-sampling" if "importance-sampling" in methods else next(iter(methods), None),
        journeys=journeys,
        evaluator_outages_per_year=outages_per_year,
    )


def _named(journeys: Sequence[str]) -> str:
    return f"{'journey' if len(journeys) == 1 else 'journeys'} {listed(journeys)}"


def _weighted(estimates: Sequence[_Estimate], weights: Sequence[float]) -> _Estimate:
    """The errors are independent, so those on each side add in quadrature."""
    mean, below, above = 0.0, 0.0, 0.0
    for (value, interval), weight in zip(estimates, weights, strict=True):
        if value is None or interval is None:
            return None, None
        mean += weight * value
        below = math.hypot(below, weight * (value - interval[0]))
        above = math.hypot(above, weight * (interval[1] - value))
    return mean, (max(mean - below, 0.0), mean + above)
