"""Draws the failures and the maintenance of many short histories, and counts the conditions that they meet.

A component gets shocks as a Poisson process, each with its own repair time, and ignores those that come
while it is down. That is the same process as plain simulation's. Its advantage is that forcing a failure
only adds one shock to an ordinary history. By Mecke's formula, this makes a history likelier in proportion
to the number of its shocks that meet the condition.

The same random numbers give nearly the same shocks for other rates and repair times, so that the noise of a
what-if cancels.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from specgen.engine.sampling.failures import RepairLaw, RepairTimes
from specgen.engine.sampling.plan import (
    FailureSource,
    GroupStep,
    Maintenance,
    RepairQueue,
    StartFailure,
    Step,
    lives_of,
)
from specgen.engine.sampling.seating import Seating
from specgen.engine.sampling.steering.mixture import Condition, Counts, Numbers, Requirement, totals
from specgen.engine.sampling.timeline import FOREVER, NEVER, Flags, Hours, Indices, Instants, Timeline, spans

# Failovers are numbered from 0 at time 0 on, and from -1 backwards. A forced fault is one of these.
FAULT_SHARES = {Requirement.NEW_FAULT: {0: 1.0, 1: 0.02}, Requirement.OLD_FAULT: {-1: 1.0, -2: 0.1, 0: 0.1}}

_LARGEST_COUNT = 1e20  # a history that meets more has no weight anyway, and products would overflow
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2

Forced = Sequence[tuple[Condition, Indices]]
Streams = Callable[[int], Generator]  # gives independent random numbers for each purpose


def mass_of(step: Step, condition: Condition) -> Numbers:
    """Return how often a real history meets the condition, for each member that has figures of its own."""
    _, requirement, window, lasting = condition
    if isinstance(step, GroupStep):
        assert step.failover
        faults = step.failover.fault_probability * sum(FAULT_SHARES.get(requirement, {}).values())
        return np.array([1 / step.roles.seats if requirement is Requirement.SEATED else faults])
    if isinstance(step, Maintenance):
        hours = 1.0 if requirement is Requirement.TRIGGER else _ages_meeting(step, condition)
        return np.array([hours / step.task.every])
    assert isinstance(step, FailureSource | RepairQueue)
    if isinstance(step, StartFailure) and requirement is Requirement.TRIGGER:
        return np.zeros(1)  # the demand is the trigger
    masses = []
    for life in lives_of(step):
        uptime, repair, law = life.uptime, life.repair, RepairLaw.of(life, "exponential")
        hours = {Requirement.TRIGGER: 1.0, Requirement.DOWN: window + lasting + repair}.get(
            requirement, window
        )
        outlasts = law.chance_to_last(lasting / repair) if repair else float(not lasting)
        masses.append(hours * outlasts / uptime if uptime else 0.0)
    return np.array(masses)


class Shocks(NamedTuple):
    lanes: Indices
    starts: Hours
    repairs: Hours
    is_forced: Flags

    def where(self, chosen: Flags | Indices) -> "Shocks":
        return Shocks(self.lanes[chosen], self.starts[chosen], self.repairs[chosen], self.is_forced[chosen])


def joined(parts: Sequence[Shocks]) -> Shocks:
    return Shocks(*map(np.concatenate, zip(*parts, strict=True)))


class ShockSource:
    """Draws the shocks of one step that are not yet over `memory` hours before time 0."""

    def __init__(self, step: FailureSource | RepairQueue, memory: float, kind: RepairTimes) -> None:
        self.step, self.memory, self.lives = step, memory, lives_of(step)
        laws = [RepairLaw.of(life, kind) for life in self.lives]
        self._members = {law: np.array([each == law for each in laws]) for law in laws}
        self._is_random = kind != "fixed" or any(life.spread for life in self.lives)
        self._is_lognormal = any(law.kind == "lognormal" for law in laws)
        self._repairs = np.array([life.repair if life.uptime else 0.0 for life in self.lives])

    def drawn(self, histories: int, forced: Forced, streams: Streams) -> Shocks:
        natural = Condition(0, Requirement.DOWN, self.memory)
        lanes = self._by_chance(histories, mass_of(self.step, natural), streams(0))
        found = [self._meeting(natural, lanes, streams(1))._replace(is_forced=np.zeros(len(lanes), bool))]
        return joined(found + [self._meeting(*each, streams(n)) for n, each in enumerate(forced, 2)])

    def around(self, histories: int, hours: float, random: Generator) -> Shocks:
        """Draw those that begin in so many hours after time 0, or end in so many before the memory begins."""
        lanes = self._by_chance(
            histories, mass_of(self.step, Condition(0, Requirement.BEGAN, 2 * hours)), random
        )
        lengths = self._repairs[lanes % len(self.lives)] * self._by_law(
            RepairLaw.at, lanes, random.random(len(lanes))
        )
        times = random.uniform(-hours, hours, len(lanes))
        starts = np.where(times > 0, times, times - self.memory - lengths)
        return Shocks(lanes, starts, lengths, np.zeros(len(lanes), bool))

    def _by_law(self, function: Callable[..., Hours], lanes: Indices, *arguments: Hours) -> Hours:
        """Apply a method of each lane's law."""
        found = np.zeros(len(lanes))
        for law, members in self._members.items():
            own = members[lanes % len(self.lives)] if len(self._members) > 1 else slice(None)
            found[own] = function(law, *(each[own] for each in arguments))
        return found

    def _is_stretched(self, condition: Condition) -> bool:
        """Under a long tail, rare repairs hold most downtime.

        So half of the forced ones are drawn by length, unless the condition itself asks for a long one.
        """
        is_new = condition.requirement in (Requirement.TRIGGER, Requirement.BEGAN)
        return self._is_lognormal and is_new and not condition.lasting

    def _by_chance(self, histories: int, means: Numbers, random: Generator) -> Indices:
        """Return the lanes of a Poisson process. A higher mean keeps those of a lower one, and adds more."""
        lanes = histories * self.step.copies
        expected = lanes * means.max()
        gaps, places, keeps = random.random((int(expected + 7 * math.sqrt(expected)) + 10, 3)).T
        found = (places * lanes).astype(np.intp)
        is_due = -np.log1p(-gaps).cumsum() < expected
        kept: Indices = found[is_due & (keeps * means.max() < means[found % len(means)])]
        return kept

    def _meeting(self, condition: Condition, lanes: Indices, random: Generator) -> Shocks:
        _, requirement, window, lasting = condition
        repair = self._repairs[lanes % len(self.lives)]
        places, choices, *levels = random.random((len(lanes), 4)).T
        if requirement is Requirement.TRIGGER:  # evenly spread lengths make each kind of outage less noisy
            levels[0] = (levels[0][:1] + _GOLDEN_RATIO * np.arange(len(lanes))) % 1
        is_long = (levels[0] >= 0.5) & self._is_stretched(condition)
        levels[0] = levels[0] * (1 + self._is_stretched(condition)) % 1
        ongoing = self._by_law(RepairLaw.ongoing_at, lanes, *levels)
        least = np.divide(lasting, repair, out=np.zeros(len(lanes)), where=repair > 0)
        usual = np.where(is_long, ongoing, self._by_law(RepairLaw.lasting_at, lanes, levels[0], least))
        lengths, reach = np.maximum(lasting, repair * usual), np.full(len(lanes), window)
        if requirement is Requirement.DOWN:  # a long repair is likelier to be going on
            lengths = np.where(
                choices * (window + lasting + repair) < repair, lasting + repair * ongoing, lengths
            )
            reach = window + lengths
        starts = -reach * (1 - places) * (requirement is not Requirement.TRIGGER)
        if requirement is Requirement.QUEUED:
            # Queues build up behind long repairs, so some ages are great, and half the repairs are stretched.
            shares = (1 - places) * self.memory / (self.memory + window)
            starts = -window * shares / (1 - shares)
            stretched = -starts - self._remaining(-starts, repair) * np.log1p(-levels[1])
            lengths = np.where((choices < 0.5) & self._is_random, stretched, lengths)
        return Shocks(lanes, starts, lengths, np.ones(len(lanes), bool))

    def _remaining(self, ages: Hours, repair: Hours) -> Hours:
        """Return roughly how much is left of a repair that has already taken so long."""
        return repair + ages * (0.3 if self._is_lognormal else 0.0)

    def met(self, condition: Condition, shocks: Shocks) -> Counts:
        _, requirement, window, lasting = condition
        meets = (shocks.starts == 0 if requirement is Requirement.TRIGGER else shocks.starts < 0) & (
            shocks.repairs >= lasting
        )
        if requirement is Requirement.DOWN:
            meets &= shocks.starts + shocks.repairs >= -window
        else:
            meets &= shocks.starts >= -(self.memory if requirement is Requirement.QUEUED else window)
        lanes, starts, lengths, _ = shocks.where(meets)
        counts = np.ones(len(lanes))
        if self._is_stretched(condition):
            repair = self._repairs[lanes % len(self.lives)]
            counts = (1 + np.divide(lengths, repair, out=counts, where=repair > 0)) / 2
        if requirement is Requirement.QUEUED:  # this is the density of the forced ones, over the real density
            counts = (1 + window / self.memory) / (1 - starts / window) ** 2
            if self._is_random:
                repair = np.maximum(self._repairs[lanes % len(self.lives)], 1e-100)
                mean, left = self._remaining(-starts, repair), lengths + starts
                stretched = (left >= 0) * np.exp(-np.abs(left) / mean) / mean
                real = np.maximum(self._by_law(RepairLaw.density, lanes, lengths / repair) / repair, 1e-100)
                counts *= (1 + np.minimum(stretched / real, _LARGEST_COUNT)) / 2
        return totals(lanes, counts)

    def failures(self, shocks: Shocks, histories: int) -> Timeline:
        """Return when each lane is down."""
        if not self.lives[0].uptime:
            every = np.arange(histories * self.step.copies)
            return spans(every, np.full(len(every), -FOREVER), np.full(len(every), FOREVER))
        if not len(shocks.lanes):
            return NEVER
        if isinstance(self.step, FailureSource) and self.step.is_cold:
            return spans(shocks.lanes, shocks.starts, shocks.starts + shocks.repairs)
        lanes, starts, lengths, _ = shocks.where(np.lexsort((shocks.starts, shocks.lanes // len(self.lives))))
        crews = self.step.crews if isinstance(self.step, RepairQueue) else 1
        ends = _repair_ends(lanes, starts, lengths, len(self.lives), crews)
        felt = np.flatnonzero(~np.isnan(ends))
        felt = felt[np.argsort(lanes[felt], kind="stable")]
        return spans(lanes[felt], starts[felt], ends[felt])


def _repair_ends(lanes: Indices, starts: Hours, lengths: Hours, members: int, crews: int) -> Hours:
    """Return when each shock's repair ends, or NaN if it was ignored. The shocks are in order in each queue.

    All queues serve their first shock together, then their second, and so on.
    """
    queues, member = np.divmod(lanes, members)
    firsts = np.flatnonzero(np.append(True, queues[1:] != queues[:-1]))
    counts = np.diff(firsts, append=len(queues))
    ends = np.full(len(starts), np.nan)
    active = np.arange(len(firsts))
    back, crew_free = np.full((len(firsts), members), -np.inf), np.full((len(firsts), crews), -np.inf)
    for turn in range(counts.max()):
        active = active[counts[active] > turn]
        shocks = firsts[active] + turn
        is_up = starts[shocks] > back[active, member[shocks]]
        serving, shocks = active[is_up], shocks[is_up]
        crew = crew_free[serving].argmin(axis=1) if crews > 1 else 0
        done = np.maximum(starts[shocks], crew_free[serving, crew]) + lengths[shocks]
        ends[shocks] = crew_free[serving, crew] = back[serving, member[shocks]] = done
    return ends


def failed_starts(shocks: Shocks, demands: Instants, memory: int) -> Hours:
    """Return the repair time of each demand's shock, or NaN if it has none.

    Each demand has one hour before time 0. The latest hour is that of the demand from time 0 on, and the
    earlier demands come before it. Any later ones get the hours at the far end of the memory.
    """
    hours = (np.searchsorted(demands, demands.real + 0j) - np.arange(len(demands))) % memory
    lanes, starts, repairs, _ = shocks.where((shocks.starts < 0) & (shocks.starts > -memory))
    by_time = np.argsort(starts)
    keys, firsts = np.unique((lanes * memory - starts.astype(np.intp))[by_time], return_index=True)
    found = Counts(keys, firsts.astype(np.float64) + 1).at(demands.real.astype(np.intp) * memory + hours)
    return np.append(np.nan, repairs[by_time])[found.astype(np.intp)]


def _ages_meeting(step: Maintenance, condition: Condition) -> float:
    """Return for how many hours after its turn has begun a copy meets the condition."""
    is_down = condition.requirement is Requirement.DOWN
    return min(step.task.every, condition.window + step.task.takes * is_down)


def forced_runs(
    step: Maintenance, condition: Condition, lanes: Indices, seating: Seating, random: Generator
) -> Hours:
    """Return when the latest run began, in histories in which these lanes meet the condition."""
    turns = np.take(seating.turns(step), lanes) if step.nest else np.take(step.turns, lanes % step.copies)
    ages: Hours = np.asarray(turns * step.task.takes, float)
    if condition.requirement is not Requirement.TRIGGER:
        ages = (ages + _ages_meeting(step, condition) * (1 - random.random(len(lanes)))) % step.task.every
    return -ages


def steps_met(step: Maintenance, condition: Condition, lanes: Indices, starts: Hours) -> Counts:
    """Return the lanes that meet a condition, given when lanes were taken out."""
    meets = starts == 0
    if condition.requirement is not Requirement.TRIGGER:
        meets = (starts < 0) & (starts >= -_ages_meeting(step, condition))
    return totals(lanes[meets], np.ones(meets.sum()))
