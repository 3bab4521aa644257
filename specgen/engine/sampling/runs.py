"""Cuts simulated time into independent runs, whose lengths and random numbers follow from the seed."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from specgen.engine.sampling.failures import LENGTH_BIAS, RepairTimes
from specgen.engine.sampling.history import History, play
from specgen.engine.sampling.plan import CannotSimulate, Plan, shards_drawn_in, tasks_in
from specgen.engine.sampling.tally import Sum, Tally
from specgen.engine.sampling.time_scales import longest_outage, time_scales_of
from specgen.engine.sampling.timeline import hours_between
from specgen.support import formats

STEP_EFFORT = 600  # in events: what a step costs in each run even if nothing happens
RUN_EVENTS = 500_000

_MOST_BATCHES = 128  # in one run
_USERS_IN_A_RUN = 10_000  # where shards differ
_MOST_RUN_EVENTS = 4_000_000  # which bounds memory
_MOST_WARM_UP_EVENTS = 8_000_000
_CLOCK_RANGE = 1e13  # a run longer than this many of its shortest time would round that time by over 0.1%
_LONGEST_RUN = 1e13  # hours


@dataclass(frozen=True)
class Runs:
    plan: Plan
    seed: int
    repair_times: RepairTimes
    warm_up: float  # hours at the start of each run that do not count
    hours: float  # that count
    history_hours: float | None = (
        None  # with maintenance or drawn shards, a run is many histories of about this length
    )

    @property
    def histories(self) -> int:
        return max(1, int(self.hours / self.history_hours)) if self.history_hours else 1

    def play(self, number: int) -> History:
        hours, random = self.warm_up + self.hours / self.histories, random_stream(self.seed, number + 1)
        return play(self.plan, hours, random, self.repair_times, self.histories)

    def tally(self, number: int) -> Tally:
        outages, events, *_ = self.play(number)
        start, end = self.warm_up, self.warm_up + self.hours / self.histories
        began = outages.starts.imag
        lengths = np.maximum(np.minimum(outages.ends.imag, end) - np.maximum(began, start), 0.0)
        if self.history_hours:
            batches, history = self.histories, outages.starts.real.astype(np.intp)
            downtime = np.bincount(history, lengths).astype(float)
            starts = np.bincount(history[(began >= start) & (began < end)])
        else:
            batches = max(1, int(min(self.hours / start, _MOST_BATCHES))) if start else _MOST_BATCHES
            edges = np.linspace(start, end, batches + 1)
            downtime, starts = hours_between(outages, edges), np.diff(np.searchsorted(began, edges))
        lengths = lengths[lengths > 0]
        # Two tasks that happen to overlap in a history may do so in each of its periods.
        periods = sorted(task.every for task in tasks_in(self.plan))
        repeats = max(1.0, (end - start) / periods[1]) if len(periods) > 1 else 1.0
        longest = repeats * longest_outage(self.plan, LENGTH_BIAS[self.repair_times])
        return Tally(
            exposure=self.hours,
            batches=batches,
            downtime=Sum(float(lengths.sum()), _squares(lengths), _squares(downtime), longest),
            starts=Sum(float(starts.sum()), float(starts.sum()), _squares(starts), repeats),
            outages=len(lengths),
            hours=self.hours,
            effort=events + STEP_EFFORT * len(self.plan),
        )


def _squares(values: ArrayLike) -> float:
    return float(np.square(values).sum())


def runs_of(plan: Plan, seed: int, repair_times: RepairTimes) -> Runs:
    rate, shortest, warm_up = time_scales_of(plan)
    longest = min(_LONGEST_RUN, _CLOCK_RANGE * shortest)
    wanted = min(max(RUN_EVENTS, 4 * STEP_EFFORT * len(plan)), _MOST_RUN_EVENTS)
    pace = _events_an_hour(plan, rate, wanted, longest, seed, repair_times)
    if warm_up * pace > _MOST_WARM_UP_EVENTS or warm_up > longest:
        raise CannotSimulate(
            f"its slowest part takes {formats.duration(warm_up)} to settle, which is too long beside its "
            "fastest events; simulate the slow and the fast parts as separate architectures"
        )
    hours = max(wanted / pace, min(4 * warm_up, _MOST_RUN_EVENTS / pace)) if pace else math.inf
    hours = min(hours, longest)
    return Runs(plan, seed, repair_times, warm_up, hours, _history_hours(plan, hours, warm_up, pace))


def _history_hours(plan: Plan, run_hours: float, warm_up: float, pace: float) -> float | None:
    """Choose how long to keep one set of offsets for the maintenance tasks, and one user's shards.

    Two monthly tasks overlap in every month of a history or in none, so one long history would be a single
    sample of that. Histories are therefore as short as the cost of starting each one allows.
    """
    periods = sorted(task.every for task in tasks_in(plan))
    if not periods and not shards_drawn_in(plan):
        return None
    wanted = periods[1] if len(periods) > 1 else run_hours / _MOST_BATCHES
    wanted = min(wanted, run_hours / _USERS_IN_A_RUN) if shards_drawn_in(plan) else wanted
    return max(wanted, 4 * warm_up, sum(step.copies for step in plan) / pace if pace else 0.0)


def _events_an_hour(
    plan: Plan, rate: float, wanted: int, longest: float, seed: int, kind: RepairTimes
) -> float:
    """Measure the pace in ever longer trials, since one shared failure can cause thousands of events."""
    if not rate:
        return 0.0
    random = random_stream(seed, 0)
    idle = play(plan, 0.0, random, kind).events
    hours = min(8 / rate, longest)
    while (events := play(plan, hours, random, kind).events - idle) < wanted / 16 and hours < longest:
        hours = min(8 * hours, longest)
    return events / hours


def random_stream(seed: int, *stream: int) -> np.random.Generator:
    return np.random.default_rng([*stream, int(seed < 0), abs(seed)])
