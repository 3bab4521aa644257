"""Estimates downtime and outages from batches of steered histories, and says how precise that is.

The first batches only find out which strata matter, and are then put aside. Each later batch gives most of
its histories to the strata in proportion to the spread that they have shown (Neyman's allocation). The rest
go where the most could still be hidden. Effort is counted in events, so every machine gets the same digits.
"""

import math
from copy import copy
from itertools import compress
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from specgen.engine.sampling.failures import RepairTimes
from specgen.engine.sampling.plan import CannotSteer, Plan
from specgen.engine.sampling.steering.histories import Histories, Steering
from specgen.engine.sampling.steering.mixture import Mixture, Numbers
from specgen.engine.sampling.steering.ways import strata_of
from specgen.engine.sampling.tally import Sum, Tally
from specgen.engine.sampling.time_scales import events_in_a_history, longest_outage
from specgen.engine.sampling.timeline import Indices
from specgen.support.activity import doing
from specgen.support.messages import quoted

SCORE = NormalDist().inv_cdf(0.975)  # so many standard errors make half a 95% interval

_PILOTS = (1_000, 3_000)  # histories, or as many as the strata need
_FEWEST_IN_PILOT = 8  # for each stratum
_FIRST_BATCH, _LARGEST_BATCH = 12_000, 40_000
_FURTHER_BATCHES = 1_000_000  # the first of their numbers, which keeps their random numbers apart
_BATCH_EFFORT = 4_000_000  # which bounds memory
_MOST_EVENTS = 50_000  # in one history
_MOST_PILOT_EFFORT = 16_000_000
_HOPELESS = 0.2  # a precision that is not worth the effort
_SECOND_CHANCE = 0.25  # the share of the effort that is spent before that is accepted
_NEGLIGIBLE = 1e-6  # as a share of each estimate
_SEARCHING = 0.1  # the share of the effort that is spent before it is accepted that no outage shows up
_EXPLORING = 0.2  # the share of a batch that goes where little has been seen
_STEP_EFFORT, _NODE_EFFORT, _HISTORY_EFFORT = 600, 200, 4


class Batch(NamedTuple):
    """Histories, each with what it adds to the unavailability and to the outages an hour."""

    histories: Histories
    weights: Numbers
    figures: Numbers  # one row for each of the two; their means are the estimates


class Sampler:
    """Samples one plan. Making it raises CannotSteer if the plan is too large to steer.

    `over` is the same steps with other rules. Both figures are then the downtime that the plan has more.
    """

    def __init__(
        self, plan: Plan, seed: int = 0, repair_times: RepairTimes = "exponential", over: Plan | None = None
    ) -> None:
        self.plan, self._seed, self._over = plan, (int(seed < 0), abs(seed)), over
        self.first_batch: Batch | None = None  # of those that count
        self.count = self.effort = 0
        self._totals, self._deviations = np.zeros(2), np.zeros(2)
        self.is_never_up = longest_outage(plan, 1.0) == math.inf
        strata = (
            [] if self.is_never_up else strata_of(plan, are_repairs_exponential=repair_times == "exponential")
        )
        self._steering = Steering(plan, Mixture([each.ways for each in strata]), repair_times)
        # What each stratum would add to the two figures if all its histories did harm.
        self._potential = (
            np.array([[each.ways.mass * each.hours, each.ways.mass] for each in strata]).reshape(-1, 2).T
        )
        self._seen, self._spreads = np.zeros(len(strata)), np.zeros((2, len(strata)))
        self._played, self._rough = 0, np.zeros(2)
        self._effort_of_one = 1 + sum(events_in_a_history(plan).values())
        if self._effort_of_one > _MOST_EVENTS:
            raise _too_busy(plan)
        # One shared failure can reach every copy. The first batch shows what a history really takes.
        self._effort_of_one = 15 * self._effort_of_one + sum(step.copies for step in plan)
        for size in _PILOTS if strata else ():
            self._learn(self._batch(max(size, _FEWEST_IN_PILOT * len(self._seen)), self._played))
            self._drop_negligible_strata()
            if self.effort > _MOST_PILOT_EFFORT:
                raise _too_busy(plan)
        self.is_constant = not strata

    @property
    def estimates(self) -> Numbers:
        """The unavailability, and the outages an hour."""
        return np.maximum(self._totals / self.count, 0.0) if self.count else np.array([self.is_never_up, 0.0])

    @property
    def errors(self) -> Numbers:
        """Half the width of the 95% interval of each estimate."""
        if self.is_constant:
            return np.zeros(2)
        if not self.estimates[0]:  # by the rule of three, this is what may have gone unseen
            unseen: Numbers = 3 * (self._potential * (self._potential[0] > 0) / self._seen).sum(axis=1)
            return unseen
        return SCORE * self._deviations / self.count

    @property
    def precision(self) -> float:
        """The larger of the two errors, as a share of its estimate. It is 0 if no outage was seen."""
        return float(np.divide(self.errors, self.estimates, out=np.zeros(2), where=self.estimates > 0).max())

    def run(self, precision: float, effort: float) -> None:
        """Add batches until both estimates are within `precision`, or `effort` has been spent in all."""
        while self._needs_more(precision, effort):
            wanted = (
                self.count * (1.1 * (self.precision / precision) ** 2 - 1) if self.precision else _FIRST_BATCH
            )
            batch = self._batch(int(np.clip(wanted, _PILOTS[-1], _LARGEST_BATCH)), self._played)
            self._learn(batch)
            self.count += len(batch.weights)
            self._totals += batch.figures.sum(axis=1)
            self._deviations = np.hypot(self._deviations, _deviations(batch.figures, batch.histories.strata))
            self.first_batch = self.first_batch or batch

    def check_is_promising(self, effort: float) -> None:
        """Play one batch, or a few more if it was a poor one.

        Raises CannotSteer if even the whole `effort` would then give only a rough result.
        """
        self.run(math.inf, 0)
        if not self.first_batch:
            return
        is_blind = not self.estimates[0] and (self.first_batch.figures[0].any() or self.count < _PILOTS[0])
        if not is_blind and self._is_hopeless(effort):  # one unlucky history can make it look so
            self.run(_HOPELESS, effort * _SECOND_CHANCE)
        if is_blind or self._is_hopeless(effort):
            raise _too_busy(self.plan)

    def _is_hopeless(self, effort: float) -> bool:
        return self.precision * math.sqrt(min(1.0, self.effort / effort)) > _HOPELESS

    def _needs_more(self, precision: float, effort: float) -> bool:
        if self.is_constant or not self.count:
            return not self.is_constant
        if not self.estimates[0]:
            return bool(self.errors[0]) and self.effort < effort * _SEARCHING
        return self.precision > precision and self.effort < effort

    def effort_for(self, precision: float) -> int:
        """Return about how much of the effort so far was needed to reach a precision."""
        return int(self.effort * min(1.0, 0.3 + (self.precision / precision) ** 2))

    def _batch(self, size: int, number: int) -> Batch:
        size = min(size, int(_BATCH_EFFORT / self._effort_of_one))
        counts = np.maximum(2, np.round(size * self._shares())).astype(np.intp)
        seed = (*self._seed, number)
        strata = np.random.default_rng(seed).permutation(np.arange(len(counts)).repeat(counts))
        histories, counting = Histories(self._steering, strata, seed), self._steering.mixture.effort
        with doing(f"sampling ({self.count:,} histories so far)"):
            weights, (hours, outages, _, effort) = histories.weights(), histories.added()
            if self._over:
                less = histories.added(self._over)
                hours = outages = np.where(np.isclose(hours, less.hours, 1e-9, 0.0), 0.0, hours - less.hours)
                effort += less.effort
        effort += _HISTORY_EFFORT * len(strata) + self._steering.mixture.effort - counting
        self._last_effort = effort
        self.effort += effort + self._fixed_effort
        return Batch(histories, weights, weights * np.array([hours, outages]))

    @property
    def _fixed_effort(self) -> int:
        return _STEP_EFFORT * len(self.plan) + _NODE_EFFORT * len(self._steering.mixture.nodes)

    def _shares(self) -> Numbers:
        even = np.full(len(self._seen), 1 / len(self._seen))
        scale = self._rough if self._rough.all() else self._potential.sum(axis=1) + 1e-300
        hidden = (
            np.hypot(*self._potential / scale[:, None]) / np.sqrt(self._seen + 1) * (self._potential[0] > 0)
        )
        hidden = np.minimum(hidden, 1.0) + 1e-300
        exploring: Numbers = (
            (2 * hidden / hidden.sum() + even) / 3 if self._played else (hidden / hidden.sum() + even) / 2
        )
        shown = np.hypot(*self._spreads / scale[:, None]) / np.sqrt(self._seen + 1)
        if not shown.any():
            return exploring
        share = _EXPLORING if self._played > 1 else 2 * _EXPLORING
        shares: Numbers = share * exploring + (1 - share) * shown / shown.sum()
        return shares

    def _learn(self, batch: Batch) -> None:
        strata, size = batch.histories.strata, len(batch.weights)
        counts = np.bincount(strata)
        # Times its stratum's share, what a history adds does not depend on the allocation.
        for spread, figures in zip(self._spreads, batch.figures * counts[strata] / size, strict=True):
            largest = np.abs(figures).max() or 1.0
            np.hypot(spread, largest * np.sqrt(np.bincount(strata, (figures / largest) ** 2)), out=spread)
        self._rough += (np.abs(batch.figures.mean(axis=1)) - self._rough) * size / (self._seen.sum() + size)
        self._seen += counts
        self._played += 1
        self._effort_of_one = self._last_effort / size

    def _drop_negligible_strata(self) -> None:
        """Their histories would cost more than all the rest. Triggers that are forced by themselves stay."""
        is_kept = (self._potential >= _NEGLIGIBLE * self._rough[:, None]).any(axis=0) | (
            self._potential[0] == 0
        )
        if self._rough.all() and not is_kept.all():
            strata = list(compress(self._steering.mixture.strata, is_kept))
            self._steering = self._steering._replace(mixture=Mixture(strata))
            self._potential, self._spreads = self._potential[:, is_kept], self._spreads[:, is_kept]
            self._seen = self._seen[is_kept]

    def further_batch(self, number: int, size: int = _FIRST_BATCH) -> Batch:
        """Play a batch that changes neither the estimates nor the steering, so that any order will do."""
        return copy(self)._batch(size, _FURTHER_BATCHES + number)

    def tally(self, number: int) -> Tally:
        """Play one run for a second opinion."""
        histories, weights, figures = self.further_batch(number, _PILOTS[-1])
        unseen = np.abs(figures).max(axis=1).tolist()
        down, starts = (
            Sum(max(float(row.sum()), 0.0), 0.0, float(np.square(row).sum()), most)
            for row, most in zip(figures, unseen, strict=True)
        )
        outages = int(np.count_nonzero(figures[0]))
        hours = float(np.abs(figures[0] / np.maximum(weights, 1e-300)).sum()) + histories.hours
        return Tally(
            len(weights),
            len(weights),
            down,
            starts,
            outages,
            hours,
            int(self._effort_of_one * len(weights)) + self._fixed_effort,
        )


def _too_busy(plan: Plan) -> CannotSteer:
    events = events_in_a_history(plan)
    busiest = max(events, key=events.__getitem__)
    return CannotSteer(
        f"too many of its outages overlap, above all those of {quoted(busiest)}; check the figures there, or "
        "state the group that holds it as one component"
    )


def _deviations(figures: Numbers, strata: Indices) -> Numbers:
    """Return the standard deviation of each row's sum, given that each stratum's size was fixed."""
    counts, found = np.bincount(strata), []
    for row in figures:
        largest = np.abs(row).max() or 1.0  # against underflow
        residues = (row - (np.bincount(strata, row) / counts)[strata]) / largest
        # One more history as large as the largest stands for those that are too rare to have been seen.
        found.append(largest * math.sqrt(1 + (residues**2 * (counts / (counts - 1))[strata]).sum()))
    return np.array(found)
