"""A batch of steered histories, which can be played again with other figures or with some events left out."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from specgen.engine.sampling.failures import RepairTimes
from specgen.engine.sampling.groups import Overheads
from specgen.engine.sampling.history import keyed_uniforms, play_out
from specgen.engine.sampling.plan import (
    FailureSource,
    GroupStep,
    Maintenance,
    Plan,
    RepairQueue,
    Source,
    StartFailure,
    Task,
    tasks_in,
)
from specgen.engine.sampling.schedule import Schedule, Turns, taken_out, turns_between
from specgen.engine.sampling.seating import seating_of
from specgen.engine.sampling.steering import events
from specgen.engine.sampling.steering.events import FAULT_SHARES, Shocks, ShockSource, mass_of
from specgen.engine.sampling.steering.mixture import Condition, Counts, Mixture, Numbers, Requirement, totals
from specgen.engine.sampling.time_scales import memories
from specgen.engine.sampling.timeline import Flags, Hours, Indices, Instants, Timeline

_SHOCK_EFFORT = 3  # drawing and counting a shock takes as long as so many events in a play
_ORDINALS = 1 << 16  # of the failovers in one copy of a group, which is more than a history holds

Origin = int | str
"""What an event comes from: the number of a step that fails, or the name of a maintenance task."""

# Given the origin, the histories and the starts of some events, and which were forced, says which to keep.
Filter = Callable[[Origin, Indices, Hours, Flags], Flags]


class Steering(NamedTuple):
    plan: Plan
    mixture: Mixture
    repair_times: RepairTimes


class Added(NamedTuple):
    """What the trigger of each history adds."""

    hours: Hours
    outages: Numbers
    overheads: Mapping[int, Overheads]  # by the step of each group, as the histories with triggers have them
    effort: int


class Histories:
    """`strata` gives the stratum of each history. All that is random in them follows from the `seed`."""

    def __init__(self, steering: Steering, strata: Indices, seed: tuple[int, ...]) -> None:
        self.plan, self._mixture, self._kind = steering
        self.strata, self._seed = strata, seed
        self.numbers = np.arange(len(strata))  # in the whole batch, of the histories that this selection has
        self._forced: dict[int, list[tuple[Condition, Indices]]] = defaultdict(list)
        for condition, lanes in self._mixture.draw(strata, self._stream(0, 0)):
            self._forced[condition.step].append((condition, lanes))
        shares = np.bincount(strata, minlength=len(self._mixture.strata)) / len(strata)
        self._stratum_weights = shares / [node.mass for node in self._mixture.strata]
        self._key = int(self._stream(0, 1).integers(1 << 62))
        self._seating = seating_of(self.plan, len(strata), self._stream(0, 1 << 30), is_steered=True)
        self._memories = [0.0] * len(self.plan)
        for step, _, window, _ in self._mixture.masses:
            self._memories[step] = max(self._memories[step], window)
        self._sources: dict[int, ShockSource] = {}
        self._shocks: dict[int, Shocks] = {}
        self._draw_events()
        self._seats, self._faults = self._forced_draws()

    @property
    def hours(self) -> float:
        """How much time before their triggers the histories cover."""
        return len(self.numbers) * max(self._memories)

    def _stream(self, step: int, purpose: int) -> Generator:
        return np.random.default_rng([*self._seed, step, purpose])

    def _draw_events(self) -> None:
        count, before, before_shocks = len(self.strata), self._sources, self._shocks
        self._memories = list(map(max, self._memories, memories(self.plan)))
        self._sources, self._shocks, self._turns = {}, {}, dict[str, Turns]()
        self._runs: dict[Task, tuple[Hours, float]] = {}  # when the latest began, and the task's memory
        self._mass_ratios = np.ones(count)
        for number, step in enumerate(self.plan):
            forced, memory, streams = (
                self._forced[number],
                self._memories[number],
                partial(self._stream, number + 1),
            )
            if isinstance(step, FailureSource | RepairQueue):
                is_same = number in before and (before[number].step, before[number].memory) == (step, memory)
                self._sources[number] = source = ShockSource(step, memory, self._kind)
                self._shocks[number] = (
                    before_shocks[number] if is_same else source.drawn(count, forced, streams)
                )
            elif isinstance(step, Maintenance):
                runs, longest = self._runs.get(step.task) or (
                    -step.task.every * streams(0).random(count),
                    0.0,
                )
                for purpose, (condition, lanes) in enumerate(forced, 1):
                    runs[lanes // step.copies] = events.forced_runs(
                        step, condition, lanes, self._seating, streams(purpose)
                    )
                self._runs[step.task] = runs, max(longest, memory)
            for condition, lanes in forced:
                ratios = mass_of(step, condition) / self._mixture.masses[condition]
                if (ratios != 1).any():
                    np.multiply.at(self._mass_ratios, lanes // step.copies, ratios[lanes % len(ratios)])
        self._turns = {
            task.name: turns_between(task, runs, -memory, 0.0) for task, (runs, memory) in self._runs.items()
        }

    def _forced_draws(self) -> tuple[dict[int, Counts], dict[int, Counts]]:
        """Return, for each group, its forced seats plus one, and its forced faults by lane and ordinal."""
        seats, faults = {}, {}
        for number, step in enumerate(self.plan):
            if not isinstance(step, GroupStep):
                continue
            seated, faulty = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)]
            for purpose, (condition, lanes) in enumerate(self._forced[number]):
                if shares := FAULT_SHARES.get(condition.requirement):
                    chances = np.array([*shares.values()]) / sum(shares.values())
                    ordinals = self._stream(number + 1, purpose).choice([*shares], len(lanes), p=chances)
                    faulty.append(lanes * _ORDINALS + ordinals)
                else:
                    seated.append(lanes)
            groups, members = np.divmod(np.concatenate(seated), step.size)
            seats[number] = totals(groups, members + 1.0)
            faults[number] = totals(keys := np.concatenate(faulty), np.ones(len(keys)))
        return seats, faults

    def with_plan(self, plan: Plan) -> "Histories":
        """Return the same batch under other figures. The plan must have the same steps."""
        changed = copy(self)
        changed.plan = plan
        changed._draw_events()
        return changed

    def is_as_likely_as(self, other: "Histories") -> bool:
        """Whether the two have the same events and draws, and so the same weights."""

        def chances(histories: Histories) -> list[object]:
            return [
                step.failover and step.failover.fault_probability
                if isinstance(step, GroupStep)
                else (step, memory)
                for step, memory in zip(histories.plan, histories._memories, strict=True)
                if isinstance(step, GroupStep | Source)
            ]

        return chances(self) == chances(other)

    def with_surroundings(self, hours: float) -> "Histories":
        """Return the same batch, with what happens by chance for so many hours more before and after."""
        longer, count = copy(self), len(self.strata)
        longer._shocks = {
            number: events.joined(
                [self._shocks[number], source.around(count, hours, self._stream(0, number + 2))]
            )
            for number, source in self._sources.items()
        }
        longer._turns = {
            task.name: turns_between(task, runs, -memory - hours, hours)
            for task, (runs, memory) in self._runs.items()
        }
        return longer

    def selection(self, numbers: Indices, keep: Filter | None = None) -> "Histories":
        """Return some histories of the whole batch, numbered anew. A filter is given their new numbers."""
        chosen, new = copy(self), np.full(len(self.strata), -1)
        new[numbers] = np.arange(len(numbers))
        chosen.numbers, chosen._shocks, chosen._turns = numbers, {}, {}
        for number, shocks in self._shocks.items():
            histories, copies = np.divmod(shocks.lanes, self.plan[number].copies)
            histories = new[histories]
            is_kept = (histories >= 0) & (
                keep(number, histories, shocks.starts, shocks.is_forced) if keep else True
            )
            chosen._shocks[number] = shocks._replace(
                lanes=histories * self.plan[number].copies + copies
            ).where(is_kept)
        for name, turns in self._turns.items():
            histories, by_chance = new[turns.histories], np.zeros(len(turns.starts), bool)
            is_kept = (histories >= 0) & (keep(name, histories, turns.starts, by_chance) if keep else True)
            chosen._turns[name] = turns._replace(histories=histories).where(is_kept)
        return chosen

    def events(self) -> Iterable[tuple[Origin, Indices, Hours]]:
        """Yield the histories and starts of each origin's events, in the order that a filter gets them."""
        for number, shocks in self._shocks.items():
            yield number, shocks.lanes // self.plan[number].copies, shocks.starts
        for name, turns in self._turns.items():
            yield name, turns.histories, turns.starts

    def weights(self) -> Numbers:
        """Return the rate an hour that each history would stand for if it were the only one in the batch."""
        met = self._mixture.ways_met(self, len(self.numbers), self._stratum_weights)
        ratios = (self._mass_ratios * self._seating.weights)[self.numbers]
        return np.divide(ratios, met, out=np.zeros(len(met)), where=(met > 0) & (ratios > 0))

    def met(self, condition: Condition) -> Counts:
        if isinstance(step := self.plan[condition.step], Maintenance):
            starts = taken_out(step, self._turns[step.task.name], self._seating.of(self.numbers)).starts
            return events.steps_met(step, condition, starts.real.astype(np.intp), starts.imag)
        return self._sources[condition.step].met(condition, self._shocks[condition.step])

    def drawn(self, condition: Condition, lanes: Indices) -> Numbers:
        group = self.plan[condition.step]
        assert isinstance(group, GroupStep)
        if condition.requirement is Requirement.SEATED:
            seats = self._seat(condition.step, group, lanes // group.size)
            return np.equal(seats, lanes % group.size).astype(float)
        shares = FAULT_SHARES[condition.requirement].items()
        faults = [share * self._fault(condition.step, group, lanes, ordinal) for ordinal, share in shares]
        total: Numbers = np.sum(faults, axis=0)
        return total

    def _in_batch(self, group: GroupStep, lanes: Indices) -> Indices:
        histories, copies = np.divmod(lanes, group.copies)
        found: Indices = self.numbers[histories % len(self.numbers)] * group.copies + copies
        return found

    def _seat(self, number: int, group: GroupStep, lanes: Indices) -> Indices:
        lanes = self._in_batch(group, lanes)
        forced = self._seats[number].at(lanes)
        by_chance = keyed_uniforms(self._key + 2 * number, lanes) * group.roles.seats
        return np.where(forced > 0, forced - 1, by_chance).astype(np.intp)

    def _fault(self, number: int, group: GroupStep, lanes: Indices, ordinals: Indices | int) -> Flags:
        assert group.failover
        keys = self._in_batch(group, lanes) * _ORDINALS + ordinals
        by_chance = keyed_uniforms(self._key + 2 * number + 1, keys) < group.failover.fault_probability
        return by_chance | (self._faults[number].at(keys) > 0)

    def seats(self, number: int, group: GroupStep, moments: Instants) -> Indices:
        return self._seat(number, group, moments.real.astype(np.intp))

    def faults(self, number: int, group: GroupStep, moments: Instants) -> Flags:
        ordinals = np.arange(len(moments)) - np.searchsorted(moments, moments.real + 0j)
        return self._fault(number, group, moments.real.astype(np.intp), ordinals)

    def failed_starts(self, number: int, step: StartFailure, moments: Instants) -> Hours:
        return events.failed_starts(self._shocks[number], moments, int(self._memories[number]))

    def added(self, rules: Plan | None = None) -> Added:
        """Play each history with its trigger and without. `rules` is the plan with some overheads changed."""
        count, both = len(self.numbers), copy(self)
        both._shocks, both._turns = {}, {}
        for number, shocks in self._shocks.items():
            earlier = shocks.where(shocks.starts < 0)
            twins = earlier._replace(lanes=earlier.lanes + count * self.plan[number].copies)
            both._shocks[number] = events.joined([shocks, twins])
        for name, turns in self._turns.items():
            before = turns.where(turns.starts < 0)
            pairs = zip(turns, before._replace(histories=before.histories + count), strict=True)
            both._turns[name] = Turns._make(map(np.concatenate, pairs))
        hours, outages, overheads, effort = both._played(rules or self.plan, 2 * count, 0.0)
        return Added(hours[:count] - hours[count:], outages[:count] - outages[count:], overheads, effort)

    def downtime(self) -> Hours:
        """Return all the downtime in each history."""
        return self._played(self.plan, len(self.numbers), -math.inf).hours

    def _played(self, rules: Plan, count: int, since: float) -> Added:
        def failures(number: int, step: FailureSource | RepairQueue) -> Timeline:
            return self._sources[number].failures(self._shocks[number], count)

        turns = {task: self._turns[task.name] for task in tasks_in(rules)}
        schedule = Schedule(turns, max(self._memories), self._seating.of(np.resize(self.numbers, count)))
        (starts, ends), effort, overheads, _ = play_out(rules, failures, self, schedule)
        effort += _SHOCK_EFFORT * sum(len(shocks.lanes) for shocks in self._shocks.values())
        copies = rules[-1].copies  # a block within replicas has the mean of its copies
        histories = starts.real.astype(np.intp) // copies
        lengths = np.maximum(ends.imag - np.maximum(starts.imag, since), 0.0)
        hours, outages = (
            np.bincount(histories, each, count) / copies for each in (lengths, starts.imag >= since)
        )
        return Added(hours, outages, overheads, effort)
