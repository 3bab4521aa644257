"""Simulates an architecture until the result is precise enough to check the engine's figure."""

import math
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

from specgen.design.checks import check
from specgen.design.design import Design
from specgen.engine.sampling.failures import LENGTH_BIAS, RepairTimes
from specgen.engine.sampling.plan import (
    STAND_IN_REPAIR,
    CannotSimulate,
    CannotSteer,
    GroupStep,
    Plan,
    RepairQueue,
    RideThrough,
    Step,
    stand_ins,
)
from specgen.engine.sampling.planner import plan_of
from specgen.engine.sampling.runs import runs_of
from specgen.engine.sampling.steering.sampler import Sampler
from specgen.engine.sampling.tally import Estimate, Tally
from specgen.engine.sampling.time_scales import longest_outage
from specgen.simulation.drills import Drill
from specgen.spec.types import Spec
from specgen.support import formats
from specgen.support.messages import UsageError, listed
from specgen.support.processes import NO_PROCESSES, available_cores, map_in_processes
from specgen.support.units import HOURS_PER_YEAR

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

_INDEPENDENCE: dict[Method, str] = {
    "plain": (
        "The engine sampled this design by the same rules that are played here. This run leaves everything "
        "to chance, so it checks how the engine steered and weighted its histories, but not those rules."
    ),
    "importance-sampling": (
        "The engine sampled this design by the same rules and the same steering. Only the random numbers "
        "differ, so this run is no independent check."
    ),
}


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
    evaluator_outages_per_year: float | None = None  # the engine's, where they are known and compared


class _Claim(NamedTuple):
    """The engine's figures."""

    unavailability: float
    outages_per_year: float | None


def simulate_architecture(
    spec: Spec,
    name: str,
    evaluator: float,
    *,
    outages_per_year: float | None = None,
    is_sampled: bool = False,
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
    """Simulate an architecture or one of its journeys, and compare that with the engine's figures.

    Those are the unavailability, as `evaluator`, and the outages. `is_sampled` says how they were found.

    With `years`, the simulation is plain and that long. Otherwise it runs until both intervals are within
    `precision` of their estimates, by the quicker method unless `method` names one.
    `progress` is told the share done, from 0 to 1. The result does not depend on `cores`.
    """
    if years is not None and not FEWEST_YEARS <= years <= MOST_YEARS:
        raise UsageError(f"cannot simulate {years:g} years; ask for {FEWEST_YEARS:g} to {MOST_YEARS:g}")
    report, cores = progress or (lambda share: None), cores or available_cores()
    claim = _Claim(evaluator, outages_per_year)
    try:
        design = Design(spec, spec.architectures[name], needs_optional=needs_optional)
        check(design)
        plan = plan_of(design, design.roots[journey or ""])
        longest = longest_outage(plan, LENGTH_BIAS[repair_times])
        if longest in (0, math.inf):
            return _constant_result(float(longest > 0), evaluator)
        if years is None:
            sampling = _choose_sampling(plan, seed, repair_times, precision, method, is_sampled)
            tally = _run_until_precise(sampling.job, claim, precision, report, cores)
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
    result = _result_of(tally, plan, claim, years, sampling.method)
    notes = [_finding(result, tally), _INDEPENDENCE[sampling.method] if is_sampled else None]
    if result.agrees is False and repair_times != "exponential" and any(map(_feels_spread_of_repairs, plan)):
        notes.append(f"Repair times were {repair_times}, and the engine takes them to be exponential.")
    notes.append(_stand_in_note(plan))
    if years is None and _relative_error(tally) > precision:
        if tally.outages >= FEWEST_OUTAGES:
            notes.append(f"Stopped at the simulation limit before reaching ±{formats.share(precision)}.")
        notes.append(sampling.note)
    return replace(result, note=" ".join(filter(None, notes)) or None)


def _feels_spread_of_repairs(step: Step) -> bool:
    if isinstance(step, GroupStep):
        return bool(step.failover and step.failover.detection)
    return isinstance(step, RepairQueue | RideThrough)


def _result_of(
    tally: Tally, plan: Plan, claim: _Claim, years: float | None, method: Method
) -> SimulationResult:
    down = tally.unavailability(CONFIDENCE)
    rate, low, high = (each * HOURS_PER_YEAR for each in tally.outages_an_hour(CONFIDENCE))
    has_rates = not stand_ins(plan)
    return SimulationResult(
        unavailability=down.value,
        interval=(down.low, down.high),
        outages=tally.outages,
        years=years or tally.hours / HOURS_PER_YEAR,
        evaluator=claim.unavailability,
        evaluator_outages_per_year=claim.outages_per_year,
        agrees=_verdict(tally, claim),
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
    plan: Plan,
    seed: int,
    repair_times: RepairTimes,
    precision: float,
    method: Method | None,
    is_sampled: bool,
) -> _Sampling:
    """Try one run of each method, and choose the one that will reach the precision with less effort.

    A design that is sampled already gets plain simulation if that can finish, since it is more independent.
    """
    plain, affordable = None, EFFORT / 2 if is_sampled else _SMALL_EFFORT
    if method != "importance-sampling":
        job = runs_of(plan, seed, repair_times).tally
        plain = job(0)
        is_common = plain.unavailability(CONFIDENCE).value > _COMMON_DOWNTIME
        if method or is_common or _effort_to_reach(plain, precision) <= affordable:
            return _Sampling("plain", partial(_reusing, plain, job))
    try:
        steered = Sampler(plan, seed, repair_times).tally
    except CannotSteer as reason:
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
    claim: _Claim,
    precision: float,
    report: Callable[[float], None],
    cores: int,
) -> Tally:
    tally, share = Tally(), 0.0
    with closing(_tallies(job, _MOST_RUNS, cores)) as results:
        for done, more in enumerate(results, 1):
            tally = tally.plus(more)
            error, verdict = _relative_error(tally), _verdict(tally, claim)
            _, low, high = tally.unavailability(CONFIDENCE)
            if error <= precision and verdict is not False and not low <= claim.unavailability <= high:
                precision = min(precision, PRECISION_IN_DOUBT)
            if tally.effort >= EFFORT or (error <= precision and verdict is not None):
                break
            nearness = 0.99 * (precision / max(error, precision)) ** 2
            share = max(share, done / _MOST_RUNS, tally.effort / EFFORT, nearness)
            report(share)
    return tally


def _verdict(tally: Tally, claim: _Claim) -> bool | None:
    """The simulation agrees only if it bears out both the unavailability and the number of outages."""
    answers = [_bears_out(tally.unavailability, claim.unavailability)]
    if claim.outages_per_year is not None:
        answers.append(_bears_out(tally.outages_an_hour, claim.outages_per_year / HOURS_PER_YEAR))
    if False in answers:
        return False
    return True if all(answers) and tally.outages >= FEWEST_OUTAGES else None


def _bears_out(estimate: Callable[[float], Estimate], figure: float) -> bool | None:
    _, low, high = estimate(CONFIDENCE_TO_DISAGREE)
    if not low * (1 - ENGINE_TOLERANCE) <= figure <= high * (1 + ENGINE_TOLERANCE):
        return False
    _, low, high = estimate(CONFIDENCE)
    return high * (1 - LARGEST_MISS) <= figure <= low * (1 + LARGEST_MISS) or None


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


def _finding(result: SimulationResult, tally: Tally) -> str | None:
    estimate, figure, name = tally.unavailability(CONFIDENCE), result.evaluator, "figure"
    if result.agrees is None:
        long_ones = ", or too few long ones," if result.outages >= FEWEST_OUTAGES else ""
        seen = f"{result.outages:,} in {formats.number(result.years)} years"
        return f"Too few outages{long_ones} were seen to judge the engine's figure: {seen}."
    if not estimate.value:
        return "No outage was seen, and the engine's figure would have brought several."
    if (
        result.evaluator_outages_per_year is not None
        and not result.agrees
        and _bears_out(tally.unavailability, figure) is not False
    ):
        estimate, name = tally.outages_an_hour(CONFIDENCE), "number of outages"
        figure = result.evaluator_outages_per_year / HOURS_PER_YEAR
    ratio = figure / estimate.value if estimate.value else math.inf
    apart = f"{formats.share(abs(ratio - 1))} {'above' if ratio > 1 else 'below'}"
    if ratio >= 2:
        apart = f"{formats.number(ratio)} times"
    gap = f"The engine's {name} is {apart} the simulation's"
    if not result.agrees:
        return f"{gap}, which is more than chance and the engine's approximations explain."
    if not estimate.low <= figure <= estimate.high:
        return f"{gap}: just outside the interval, which chance and the engine's approximations can explain."
    return None


def _stand_in_note(plan: Plan) -> str | None:
    if not (names := stand_ins(plan)):
        return None
    return (
        f"No mttr or mtbf is given for {listed(names)}, so repairs of {formats.duration(STAND_IN_REPAIR)} "
        "stood in. That sets the number of outages, but not the unavailability."
    )
