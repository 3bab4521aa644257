"""Simulating an architecture until there is enough to judge the evaluator's figure by."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

from specgen import formats
from specgen.messages import UsageError, listed
from specgen.simulation.cores import available_cores, results_in_order
from specgen.simulation.failures import FELT_LENGTH, RepairTimes
from specgen.simulation.plan import STAND_IN_REPAIR, CannotSimulate, Group, Plan, Queue, plan_of, stand_ins
from specgen.simulation.runs import Runs, runs_of
from specgen.simulation.scales import longest_outage
from specgen.simulation.tally import Tally, tally_of
from specgen.spec.types import HOURS_PER_YEAR, Spec

CONFIDENCE = 0.95
PRECISION = 0.10  # a default run ends when both limits are this close to the estimate
PRECISION_IN_DOUBT = 0.05  # or this close, if the evaluator's figure was then outside them
EFFORT = 200_000_000  # or when it has handled this many events
FEWEST_OUTAGES = 30  # to agree on
CONFIDENCE_TO_DISAGREE = 0.999
SECOND_ORDER = 0.05  # allowed to the evaluator, whose overheads are right to first order
LARGEST_MISS = 0.25  # to agree, the interval must rule out that the evaluator is further off
FEWEST_YEARS, MOST_YEARS = 1e-6, 1e12

_MOST_RUNS = 2_000  # in a default run, which would otherwise go on and on where next to nothing happens


@dataclass(frozen=True)
class Opinion:
    unavailability: float | None  # None where the architecture cannot be simulated
    interval: tuple[float, float] | None
    outages: int
    years: float
    evaluator: float
    agrees: bool | None  # None: too little was seen to say
    note: str | None


def second_opinion(
    spec: Spec,
    name: str,
    evaluator: float,
    *,
    years: float | None = None,
    seed: int = 0,
    repair_times: RepairTimes = "exponential",
    progress: Callable[[float], None] | None = None,
    cores: int | None = None,
) -> Opinion:
    """Simulates one architecture, and compares it with the unavailability that the evaluator gave.

    `progress` is told the share done, from 0 to 1. The result does not depend on `cores`.
    """
    if years is not None and not FEWEST_YEARS <= years <= MOST_YEARS:
        raise UsageError(f"cannot simulate {years:g} years; ask for {FEWEST_YEARS:g} to {MOST_YEARS:g}")
    report = progress or (lambda share: None)
    try:
        plan = plan_of(spec, name)
        longest = longest_outage(plan, FELT_LENGTH[repair_times])
        if longest in (0, math.inf):
            return _foregone(float(longest > 0), evaluator)
        runs = runs_of(plan, seed, repair_times)
        tally = _simulate(runs, years, _Judge(evaluator, longest), report, cores or available_cores())
    except CannotSimulate as reason:
        return Opinion(None, None, 0, 0.0, evaluator, None, f"Not simulated: {reason}.")
    finally:
        report(1.0)
    agrees = _Judge(evaluator, longest).verdict(tally)
    interval = tally.interval(CONFIDENCE, longest)
    years_run = years or tally.hours / HOURS_PER_YEAR
    opinion = Opinion(tally.unavailability, interval, tally.outages, years_run, evaluator, agrees, None)
    cause = _likely_cause(plan, repair_times) if agrees is False else None
    notes = [_finding(opinion, tally.unavailability, interval), cause, _stand_in_note(plan)]
    if years is None and tally.outages >= FEWEST_OUTAGES and _looseness(tally, longest) > PRECISION:
        notes.append(f"The effort was spent before the interval came within {formats.share(PRECISION)}.")
    return replace(opinion, note=" ".join(filter(None, notes)) or None)


@dataclass(frozen=True)
class _Judge:
    evaluator: float
    longest_outage: float

    def verdict(self, tally: Tally) -> bool | None:
        low, high = tally.interval(CONFIDENCE_TO_DISAGREE, self.longest_outage)
        if not low * (1 - SECOND_ORDER) <= self.evaluator <= high * (1 + SECOND_ORDER):
            return False
        low, high = tally.interval(CONFIDENCE, self.longest_outage)
        is_close = high * (1 - LARGEST_MISS) <= self.evaluator <= low * (1 + LARGEST_MISS)
        return True if is_close and tally.outages >= FEWEST_OUTAGES else None

    def has_doubts(self, tally: Tally) -> bool:
        low, high = tally.interval(CONFIDENCE, self.longest_outage)
        return not low <= self.evaluator <= high and self.verdict(tally) is not False


def _simulate(
    runs: Runs, years: float | None, judge: _Judge, report: Callable[[float], None], cores: int
) -> Tally:
    count = _MOST_RUNS
    if years is not None:
        count = math.ceil(years * HOURS_PER_YEAR / runs.hours)
        runs = replace(runs, hours=years * HOURS_PER_YEAR / count)
    tally, share, wanted = Tally(), 0.0, PRECISION
    with closing(results_in_order(partial(tally_of, runs), count, cores)) as results:
        for done, result in enumerate(results, 1):
            tally = tally.plus(result)
            share = max(share, done / count)
            if years is None:
                looseness = _looseness(tally, judge.longest_outage)
                if looseness <= PRECISION and judge.has_doubts(tally):
                    wanted = PRECISION_IN_DOUBT
                if tally.effort >= EFFORT or (looseness <= wanted and judge.verdict(tally) is not None):
                    break
                # An interval narrows with the square root of the time simulated.
                share = max(share, tally.effort / EFFORT, 0.99 * (wanted / max(looseness, wanted)) ** 2)
            report(share)
    return tally


def _looseness(tally: Tally, longest: float) -> float:
    """How far the further limit is from the estimate, as a share of it."""
    low, high = tally.interval(CONFIDENCE, longest)
    estimate = tally.unavailability
    return max(high - estimate, estimate - low) / estimate if estimate else math.inf


def _foregone(unavailability: float, evaluator: float) -> Opinion:
    reason = "It is never up" if unavailability else "Nothing can keep it down for any time"
    agrees = None if math.isclose(evaluator, unavailability) else False
    note = f"{reason}, so there are no outages to sample."
    return Opinion(unavailability, (unavailability, unavailability), 0, 0.0, evaluator, agrees, note)


def _finding(opinion: Opinion, estimate: float, interval: tuple[float, float]) -> str | None:
    if opinion.agrees is None:
        long_ones = ", or too few long ones," if opinion.outages >= FEWEST_OUTAGES else ""
        seen = f"{opinion.outages:,} in {formats.number(opinion.years)} years"
        return f"Too few outages{long_ones} were seen to judge the evaluator's figure: {seen}."
    if not estimate:
        return "No outage was seen, and the evaluator's figure would have brought several."
    ratio = opinion.evaluator / estimate
    apart = f"{formats.share(abs(ratio - 1))} {'above' if ratio > 1 else 'below'}"
    if ratio >= 2:
        apart = f"{formats.number(ratio)} times"
    gap = f"The evaluator's figure is {apart} the simulation's"
    if not opinion.agrees:
        return f"{gap}, which is more than chance and second-order terms explain."
    if not interval[0] <= opinion.evaluator <= interval[1]:
        return f"{gap}: just outside the interval, which chance and second-order terms can explain."
    return None


def _likely_cause(plan: Plan, repair_times: RepairTimes) -> str | None:
    """Of a disagreement: the evaluator's assumption that the simulation does without."""
    if repair_times != "exponential" and any(isinstance(step, Queue) for step in plan):
        return f"Repair times were {repair_times}, and the evaluator takes them to be exponential."
    if any(isinstance(step, Group) and (step.restore or step.switch) for step in plan):
        return (
            "The evaluator takes each restore and failover as independent of all else. Where one failure "
            "starts several, or starts one and also takes its backup, trust the simulation."
        )
    return None


def _stand_in_note(plan: Plan) -> str | None:
    if not (names := stand_ins(plan)):
        return None
    return (
        f"No mttr or mtbf is given for {listed(names)}, so repairs of {formats.duration(STAND_IN_REPAIR)} "
        "stood in. That sets the number of outages, but not the unavailability."
    )
