"""Simulates an architecture until the result is precise enough to check the engine's figure."""

import math
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

from specgen import formats
from specgen.messages import UsageError, listed
from specgen.processes import NO_PROCESSES, available_cores, map_in_processes
from specgen.simulation.drills import Drill
from specgen.simulation.failures import LENGTH_BIAS, RepairTimes
from specgen.simulation.plan import (
    STAND_IN_REPAIR,
    CannotSimulate,
    Group,
    Plan,
    RepairQueue,
    RideThrough,
    Step,
    stand_ins,
)
from specgen.simulation.planner import plan_of
from specgen.simulation.runs import runs_of
from specgen.simulation.steering.sampler import Sampler
from specgen.simulation.tally import Estimate, Tally
from specgen.simulation.time_scales import longest_outage
from specgen.spec.types import HOURS_PER_YEAR, Spec

CONFIDENCE = 0.95
PRECISION = 0.10  # a default run ends when both limits are this close to the estimate
PRECISION_IN_DOUBT = 0.05  # or this close, if the engine's figure was then outside them
EFFORT = 200_000_000  # or when it has handled this many events
FEWEST_OUTAGES = 30  # to agree on
CONFIDENCE_TO_DISAGREE = 0.999
ENGINE_TOLERANCE = 0.05  # how far from the process the engine may be
LARGEST_MISS = 0.25  # to agree, the interval must rule out that the engine is further off
FEWEST_YEARS, MOST_YEARS = 1e-6, 1e12

_RUNS_IN_THIS_PROCESS = 8  # most simulations need no more, and processes take longer to start
_MOST_RUNS = 2_000  # in a default run, which would otherwise go on and on where next to nothing happens
_SMALL_EFFORT = 4_000_000  # importance sampling is not tried if plain simulation needs no more than this
_COMMON_DOWNTIME = 0.05  # nor above this unavailability, where an outage can outlast a short history

Method = Literal["plain", "importance-sampling"]


@dataclass(frozen=True)
class SimulationResult:
    """The simulation of one architecture. docs/simulation.md describes the fields."""

    unavailability: float | None  # None where the architecture cannot be simulated
    interval: tuple[float, float] | None
    outages: int
    years: float
    evaluator: float  # the engine's unavailability
    agrees: bool | None  # None where too little was seen to say
    note: str | None
    outages_per_year: float | None = None  # also None where a component has no failure rate
    outages_per_year_interval: tuple[float, float] | None = None
    method: Method | None = None  # None where nothing was sampled
    journeys: Mapping[str, "SimulationResult"] = field(default_factory=dict)
    down_or_degraded: "SimulationResult | None" = None  # None where there are no optional parts
    scenarios: Mapping[str, Drill] = field(default_factory=dict)


def simulate_architecture(
    spec: Spec,
    name: str,
    evaluator: float,
    *,
    journey: str | None = None,
    needs_optional: bool = False,
    years: float | None = None,
    seed: int = 0,
    repair_times: RepairTimes = "exponential",
    precision: float = PRECISION,
    method: Method | None = None,
    progress: Callable[[float], None] | None = None,
    cores: int | None = None,
) -> SimulationResult:
    """Simulate an architecture or one of its journeys, and compare that with the engine's unavailability.

    With `years`, the simulation is plain and that long. Otherwise it runs until both intervals are within
    `precision` of their estimates, by the quicker method unless `method` names one.
    `progress` is told the share done, from 0 to 1. The result does not depend on `cores`.
    """
    if years is not None and not FEWEST_YEARS <= years <= MOST_YEARS:
        raise UsageError(f"cannot simulate {years:g} years; ask for {FEWEST_YEARS:g} to {MOST_YEARS:g}")
    report, cores = progress or (lambda share: None), cores or available_cores()
    try:
        plan = plan_of(spec, name, journey, needs_optional=needs_optional)
        longest = longest_outage(plan, LENGTH_BIAS[repair_times])
        if longest in (0, math.inf):
            return _constant_result(float(longest > 0), evaluator)
        if years is None:
            sampling = _choose_sampling(plan, seed, repair_times, precision, method)
            tally = _run_until_precise(sampling.job, evaluator, precision, report, cores)
        else:
            runs = runs_of(plan, seed, repair_times)
            count = math.ceil(years * HOURS_PER_YEAR / runs.hours)
            sampling = _Sampling("plain", replace(runs, hours=years * HOURS_PER_YEAR / count).tally)
            tally = Tally()
            for done, more in enumerate(_tallies(sampling.job, count, cores), 1):
                tally = tally.plus(more)
                report(done / count)
    except CannotSimulate as reason:
        return SimulationResult(None, None, 0, 0.0, evaluator, None, f"Not simulated: {reason}.")
    finally:
        report(1.0)
    result = _result_of(tally, plan, evaluator, years, sampling.method)
    notes = [_finding(result, tally.unavailability(CONFIDENCE))]
    if result.agrees is False and repair_times != "exponential" and any(map(_feels_spread_of_repairs, plan)):
        notes.append(f"Repair times were {repair_times}, and the engine takes them to be exponential.")
    notes.append(_stand_in_note(plan))
    if years is None and _relative_error(tally) > precision:
        if tally.outages >= FEWEST_OUTAGES:
            notes.append(f"Stopped at the simulation limit before reaching ±{formats.share(precision)}.")
        notes.append(sampling.note)
    return replace(result, note=" ".join(filter(None, notes)) or None)


def _feels_spread_of_repairs(step: Step) -> bool:
    if isinstance(step, Group):
        return bool(step.failover and step.failover.detection)
    return isinstance(step, RepairQueue | RideThrough)


def _result_of(
    tally: Tally, plan: Plan, evaluator: float, years: float | None, method: Method
) -> SimulationResult:
    down = tally.unavailability(CONFIDENCE)
    rate, low, high = (each * HOURS_PER_YEAR for each in tally.outages_an_hour(CONFIDENCE))
    has_rates = not stand_ins(plan)
    return SimulationResult(
        unavailability=down.value,
        interval=(down.low, down.high),
        outages=tally.outages,
        years=years or tally.hours / HOURS_PER_YEAR,
        evaluator=evaluator,
        agrees=_verdict(tally, evaluator),
        note=None,
        outages_per_year=rate if has_rates else None,
        outages_per_year_interval=(low, high) if has_rates else None,
        method=method,
    )


class _Sampling(NamedTuple):
    method: Method
    job: Callable[[int], Tally]  # plays the run of this number
    note: str | None = None


def _choose_sampling(
    plan: Plan, seed: int, repair_times: RepairTimes, precision: float, method: Method | None
) -> _Sampling:
    """Try one run of each method, and choose the one that will reach the precision with less effort."""
    plain = None
    if method != "importance-sampling":
        job = runs_of(plan, seed, repair_times).tally
        plain = job(0)
        is_common = plain.unavailability(CONFIDENCE).value > _COMMON_DOWNTIME
        if method or is_common or _effort_to_reach(plain, precision) <= _SMALL_EFFORT:
            return _Sampling("plain", partial(_reusing, plain, job))
    try:
        steered = Sampler(plan, seed, repair_times).tally
    except CannotSimulate as reason:
        note = f"Importance sampling could not be used, because {reason}."
        return _Sampling("plain", runs_of(plan, seed, repair_times).tally, note)
    first = steered(0)
    if plain and _effort_to_reach(plain, precision) < _effort_to_reach(first, precision):
        return _Sampling("plain", partial(_reusing, plain, job))
    return _Sampling("importance-sampling", partial(_reusing, first, steered))


def _reusing(first: Tally, job: Callable[[int], Tally], number: int) -> Tally:
    return job(number) if number else first


def _effort_to_reach(tally: Tally, precision: float) -> float:
    """An interval narrows with the square root of the effort."""
    growth = _relative_error(tally) / precision
    return tally.effort * growth * growth


def _relative_error(tally: Tally) -> float:
    return max(
        tally.unavailability(CONFIDENCE).relative_error, tally.outages_an_hour(CONFIDENCE).relative_error
    )


def _run_until_precise(
    job: Callable[[int], Tally],
    evaluator: float,
    precision: float,
    report: Callable[[float], None],
    cores: int,
) -> Tally:
    tally, share = Tally(), 0.0
    with closing(_tallies(job, _MOST_RUNS, cores)) as results:
        for done, more in enumerate(results, 1):
            tally = tally.plus(more)
            error, verdict = _relative_error(tally), _verdict(tally, evaluator)
            _, low, high = tally.unavailability(CONFIDENCE)
            if error <= precision and verdict is not False and not low <= evaluator <= high:
                precision = min(precision, PRECISION_IN_DOUBT)
            if tally.effort >= EFFORT or (error <= precision and verdict is not None):
                break
            nearness = 0.99 * (precision / max(error, precision)) ** 2
            share = max(share, done / _MOST_RUNS, tally.effort / EFFORT, nearness)
            report(share)
    return tally


def _verdict(tally: Tally, evaluator: float) -> bool | None:
    _, low, high = tally.unavailability(CONFIDENCE_TO_DISAGREE)
    if not low * (1 - ENGINE_TOLERANCE) <= evaluator <= high * (1 + ENGINE_TOLERANCE):
        return False
    _, low, high = tally.unavailability(CONFIDENCE)
    is_close = high * (1 - LARGEST_MISS) <= evaluator <= low * (1 + LARGEST_MISS)
    return True if is_close and tally.outages >= FEWEST_OUTAGES else None


def _tallies(job: Callable[[int], Tally], count: int, cores: int) -> Generator[Tally, None, None]:
    done = min(_RUNS_IN_THIS_PROCESS, count)
    yield from map(job, range(done))
    if min(cores, count - done) > 1:
        with suppress(BrokenExecutor, *NO_PROCESSES):  # this process then gets the same results
            for tally in map_in_processes(job, range(done, count), cores):
                done += 1
                yield tally
    yield from map(job, range(done, count))


def _constant_result(unavailability: float, evaluator: float) -> SimulationResult:
    reason = "It is never up" if unavailability else "Nothing can keep it down for any time"
    agrees = None if math.isclose(evaluator, unavailability) else False
    note = f"{reason}, so there are no outages to sample."
    interval = (unavailability, unavailability)
    return SimulationResult(unavailability, interval, 0, 0.0, evaluator, agrees, note, 0.0, (0.0, 0.0))


def _finding(result: SimulationResult, estimate: Estimate) -> str | None:
    if result.agrees is None:
        long_ones = ", or too few long ones," if result.outages >= FEWEST_OUTAGES else ""
        seen = f"{result.outages:,} in {formats.number(result.years)} years"
        return f"Too few outages{long_ones} were seen to judge the engine's figure: {seen}."
    if not estimate.value:
        return "No outage was seen, and the engine's figure would have brought several."
    ratio = result.evaluator / estimate.value
    apart = f"{formats.share(abs(ratio - 1))} {'above' if ratio > 1 else 'below'}"
    if ratio >= 2:
        apart = f"{formats.number(ratio)} times"
    gap = f"The engine's figure is {apart} the simulation's"
    if not result.agrees:
        return f"{gap}, which is more than chance and the engine's approximations explain."
    if not estimate.low <= result.evaluator <= estimate.high:
        return f"{gap}: just outside the interval, which chance and the engine's approximations can explain."
    return None


def _stand_in_note(plan: Plan) -> str | None:
    if not (names := stand_ins(plan)):
        return None
    return (
        f"No mttr or mtbf is given for {listed(names)}, so repairs of {formats.duration(STAND_IN_REPAIR)} "
        "stood in. That sets the number of outages, but not the unavailability."
    )
