"""Sets the simulation beside the engine."""

import math
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, get_args

from specgen.design.design import resolve
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.scenarios import ScenarioResult, outcome_of
from specgen.engine.results import ArchitectureMetrics, Evaluation, JourneyMetrics, as_plain, json_header
from specgen.engine.sampling.failures import RepairTimes
from specgen.engine.sampling.plan import CannotSimulate
from specgen.simulation.drills import Drill, play_worst
from specgen.simulation.journeys import mean_of
from specgen.simulation.simulator import SimulationResult, simulate_architecture
from specgen.spec.types import Spec
from specgen.support.activity import Progress
from specgen.support.messages import Message, UsageError, listed
from specgen.support.units import HOURS_PER_YEAR

_SAME_MINUTES = 1e-6  # a drill rounds each time to a microsecond


@dataclass(frozen=True)
class Simulation:
    title: str | None
    warnings: tuple[Message, ...]
    architectures: Mapping[str, SimulationResult]

    def to_dict(self) -> dict[str, Any]:
        """Return what `specgen simulate --format json` prints."""
        return {**json_header(self.title, self.warnings), "architectures": as_plain(self.architectures)}


def simulate_spec(
    spec: Spec,
    evaluation: Evaluation,
    *,
    architecture: str | None,
    years: float | None,
    seed: int,
    repair_times: RepairTimes,
    processes: int,
    progress: Progress = lambda name: nullcontext(),
) -> Simulation:
    if repair_times not in get_args(RepairTimes):
        raise UsageError(
            f"repair_times cannot be {repair_times!r}; the kinds are {listed(get_args(RepairTimes))}"
        )
    if not isinstance(seed, int):
        raise UsageError(f"the seed must be a whole number, not {seed!r}")
    if not isinstance(processes, int) or processes < 1:
        raise UsageError(f"processes must be a whole number from 1 up, not {processes!r}")
    results = {}
    for name in spec.architectures if architecture is None else [spec.architecture_named(architecture).name]:
        with progress(name) as report:
            metrics = evaluation.architectures[name]
            results[name] = simulate_design(
                spec,
                name,
                metrics,
                years=years,
                seed=seed,
                repair_times=repair_times,
                progress=report,
                cores=processes,
            )
    return Simulation(spec.title, evaluation.warnings, results)


def simulate_design(
    spec: Spec,
    name: str,
    metrics: ArchitectureMetrics,
    *,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> SimulationResult:
    """Check all of an architecture's figures. The `options` are those of `simulate_architecture`."""
    shares = spec.architectures[name].journey_shares
    passes = 2 if metrics.degraded_minutes_per_year else 1
    numbers, total = count(), passes * max(len(shares), 1)

    def one(journey: str | None, needs_optional: bool) -> SimulationResult:
        number, figures = next(numbers), metrics if journey is None else metrics.journeys[journey]
        return simulate_architecture(
            spec,
            name,
            _share(figures, needs_optional),
            outages_per_year=_outages(figures, needs_optional),
            is_sampled=metrics.method == "sampled",
            journey=journey,
            needs_optional=needs_optional,
            seed=seed * total + number,  # so that the errors of the journeys are independent
            progress=progress and (lambda share: progress((number + share) / total)),
            **options,
        )

    def whole(needs_optional: bool) -> SimulationResult:
        if not shares:
            return one(None, needs_optional)
        return mean_of(
            {each: one(each, needs_optional) for each in shares},
            shares,
            _share(metrics, needs_optional),
            _outages(metrics, needs_optional),
        )

    result = whole(needs_optional=False)
    return replace(
        result,
        down_or_degraded=whole(needs_optional=True) if passes == 2 else None,
        scenarios={each: _drill(spec, name, each, found) for each, found in metrics.scenarios.items()},
    )


def _share(metrics: ArchitectureMetrics | JourneyMetrics, with_degraded: bool) -> float:
    minutes = (metrics.degraded_minutes_per_year or 0.0) if with_degraded else 0.0
    return metrics.unavailability + minutes / 60 / HOURS_PER_YEAR


def _outages(metrics: ArchitectureMetrics | JourneyMetrics, with_degraded: bool) -> float | None:
    return None if with_degraded else metrics.outages_per_year


def _drill(spec: Spec, architecture: str, scenario: str, expected: ScenarioResult) -> Drill:
    design = resolve(spec, spec.architectures[architecture])
    try:
        drill = play_worst(design, outcome_of(Losses(design), spec.scenarios[scenario]).decisive)
    except CannotSimulate:  # it has shards, or the architecture's own note gives the reason
        return Drill(None, None, None)
    times = [
        (drill.recovery_minutes, expected.recovery_minutes),
        (drill.data_loss_minutes, expected.data_loss_minutes),
    ]
    are_close = all(math.isclose(ours or 0, theirs or 0, abs_tol=_SAME_MINUTES) for ours, theirs in times)
    return replace(drill, agrees=drill.survives == expected.survives and are_close)
