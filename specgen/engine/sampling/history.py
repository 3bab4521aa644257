"""Plays out one random history of an architecture.

Nothing above a component changes when it fails or is repaired. So there is no need for one queue of events:
each step of the plan takes the events of its parts, in order of time, and yields its own.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from specgen.engine.sampling.failures import RepairLaw, RepairTimes, independent_failures, queued_failures
from specgen.engine.sampling.groups import BlockState, Draws, Overheads, group_state
from specgen.engine.sampling.networks import network_state
from specgen.engine.sampling.plan import (
    ColdUnit,
    FailureSource,
    GroupMembers,
    GroupStep,
    Maintenance,
    NetworkStep,
    Plan,
    RepairQueue,
    RideThrough,
    SeriesStep,
    StartFailure,
    Step,
    needs_rates,
    stand_ins,
    tasks_in,
)
from specgen.engine.sampling.ride_through import ridden_through
from specgen.engine.sampling.schedule import Schedule, turns_between
from specgen.engine.sampling.seating import Seating, seating_of
from specgen.engine.sampling.standbys import cold_failures
from specgen.engine.sampling.time_scales import time_scales_of
from specgen.engine.sampling.timeline import (
    NEVER,
    Flags,
    Hours,
    Indices,
    Instants,
    Timeline,
    in_order,
    spread_to_copies,
    together,
    union,
    without_gaps,
)

_QUEUE_EFFORT = 8  # a failure that queues is handled in Python, and not by NumPy


class History(NamedTuple):
    outages: Timeline  # as one user meets them
    events: int  # handled by all steps; this measures effort, because CPU time is not repeatable
    overheads: Mapping[int, Overheads]  # by the step of each group
    states: Sequence[BlockState]  # of each step


class Chance(Protocol):
    """Makes the draws of a step, given its number."""

    def seats(self, number: int, group: GroupStep, moments: Instants) -> Indices: ...

    def faults(self, number: int, group: GroupStep, moments: Instants) -> Flags: ...

    def failed_starts(self, number: int, step: StartFailure, moments: Instants) -> Hours:
        """Return the repair time for each start that fails, and NaN for the others."""


def keyed_uniforms(seed: int, keys: Indices) -> NDArray[np.float64]:
    """Return a random number from 0 to 1 for each key, which is the same each time. This is SplitMix64."""
    bits = keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(
        seed * 0xD1342543DE82EF95 % 2**64
    )
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits >> np.uint64(11)) * 2.0**-53


class PlainChance(NamedTuple):
    random: Generator
    key: int
    stay: float  # the hours for which a user stays on one member, which is long beside any outage
    repair_times: RepairTimes | None = None  # without a law for their repairs, no starts fail

    def seats(self, number: int, group: GroupStep, moments: Instants) -> Indices:
        keys = (moments.real.astype(np.intp) << 40) + (moments.imag // self.stay).astype(np.intp)
        return (keyed_uniforms(self.key + number, keys) * group.roles.seats).astype(np.intp)

    def faults(self, number: int, group: GroupStep, moments: Instants) -> Flags:
        assert group.failover
        return self.random.random(len(moments)) < group.failover.fault_probability

    def failed_starts(self, number: int, step: StartFailure, moments: Instants) -> Hours:
        fails = self.random.standard_exponential(len(moments)) * step.life.uptime < 1
        lengths = RepairLaw.of(step.life, self.repair_times or "fixed").drawn(self.random, moments.shape)
        return np.where(fails & bool(self.repair_times), step.life.repair * lengths, np.nan)


def play(plan: Plan, hours: float, random: Generator, kind: RepairTimes, histories: int = 1) -> History:
    """Play out histories in which everything is left to chance."""

    def failures(number: int, step: FailureSource | RepairQueue) -> Timeline:
        step = replace(step, copies=step.copies * histories)
        if isinstance(step, FailureSource):
            return independent_failures(step, hours, random, kind)
        return queued_failures(step, hours, random, kind)

    turns = {
        task: turns_between(task, -task.every * random.random(histories), 0.0, hours)
        for task in tasks_in(plan)
    }
    chance = PlainChance(random, int(random.integers(1 << 62)), time_scales_of(plan).warm_up or 1.0, kind)
    return play_out(plan, failures, chance, Schedule(turns, hours, seating_of(plan, histories, random)))


def play_out(
    plan: Plan,
    failures: Callable[[int, FailureSource | RepairQueue], Timeline],
    chance: Chance,
    schedule: Schedule,
    on_duty: Callable[[int, BlockState], BlockState] | None = None,
) -> History:
    """Find the outages that follow from the failures of each step, which is given with its number.

    The failures may be those of many histories, numbered as further copies of the whole architecture.
    `on_duty` cuts the states of a group's members down to the times when they have users.
    """
    overheads: dict[int, Overheads] = {}
    states: list[BlockState] = []
    causes: list[Instants] = []
    events, has_stand_ins = 0, bool(stand_ins(plan))
    for number, step in enumerate(plan):
        if isinstance(step, StartFailure):
            state = BlockState(NEVER)
        elif isinstance(step, ColdUnit):
            demand = without_gaps(
                _shared(states[step.demand], plan[step.demand], step).failed, schedule.slack
            )
            starts = plan[step.starts]
            assert isinstance(starts, StartFailure)
            failed_starts = chance.failed_starts(step.starts, starts, demand.starts)
            state = BlockState(cold_failures(demand, states[step.running].failed, failed_starts))
            events += 2 * demand.size
        elif isinstance(step, FailureSource | RepairQueue):
            state = BlockState(failures(number, step))
            events += (state.failed.size + step.copies) * (
                _QUEUE_EFFORT if isinstance(step, RepairQueue) else 1
            )
        elif isinstance(step, Maintenance):
            state = BlockState(schedule.out_of_service(step))
            events += state.failed.size + step.copies
        elif isinstance(step, RideThrough):
            before = states[step.part]
            state = ridden_through(step, before, schedule.slack)
            causes.append(_by_history(before.failed.starts, step))
            schedule.postpone(causes[-1], step.hours)
            events += _size(before) * (3 if before.waiting.size else 1)
        elif isinstance(step, GroupStep):
            members, needs = in_seats(step, states[step.members]), states[step.dependencies]
            draws = Draws(partial(chance.seats, number, step), partial(chance.faults, number, step))
            serving = on_duty(number, members) if on_duty and step.failover else members
            state, began = group_state(
                step, members, serving, needs, draws, partial(_switchovers, schedule, step)
            )
            overheads[number] = began
            if has_stand_ins:
                causes.append(_by_history(began.restores, step))
                if (failover := step.failover) and any(
                    [*failover.times, failover.detection, failover.fault_probability]
                ):
                    causes.append(_by_history(began.losses, step))
            events += _size(members) * (3 if step.failover else 1) + _size(state)
        elif isinstance(step, NetworkStep):
            parts = [_shared(states[part], plan[part], step) for part in step.parts]
            state = network_state(step.graph, parts)
            events += sum(map(_size, parts)) * (2 + len(parts) // 8)
        else:
            parts = [_shared(states[part], plan[part], step) for part in step.parts]
            state = (
                _as_members(step, parts, schedule.seating)
                if isinstance(step, GroupMembers)
                else _in_series(parts)
            )
            events += sum(map(_size, parts)) if isinstance(step, SeriesStep) else _size(state)
        states.append(state)
    _refuse_invented_rates(plan, states, causes)
    return History(
        without_gaps(union(states[-1]), schedule.slack).lasting(schedule.slack), events, overheads, states
    )


def _switchovers(schedule: Schedule, group: GroupStep, losses: Instants, times: Hours) -> tuple[Flags, Hours]:
    return schedule.switchovers(_by_history(losses, group), times)


def _size(state: BlockState) -> int:
    return state.failed.size + state.waiting.size


def _ordered(timeline: Timeline) -> Timeline:
    return Timeline(*map(in_order, timeline)) if timeline.size else NEVER


def _shared(state: BlockState, part: Step, user: Step) -> BlockState:
    """Repeat a part's state for each of the copies that share the part."""
    sharers = user.copies // (user.size if isinstance(user, GroupMembers) else 1) // part.copies
    if sharers == 1:
        return state
    return BlockState(
        *(_ordered(spread_to_copies(timeline, sharers, np.arange(sharers))) for timeline in state)
    )


def in_seats(group: GroupStep, members: BlockState) -> BlockState:
    if group.size == group.roles.seats:
        return members
    return BlockState(*(each.where(each.starts.real % group.size < group.roles.seats) for each in members))


def _in_series(parts: list[BlockState]) -> BlockState:
    return BlockState(union([part.failed for part in parts]), union([part.waiting for part in parts]))


def _as_members(step: GroupMembers, parts: list[BlockState], seating: Seating) -> BlockState:
    places = seating.places(step.drawn) if step.drawn else None

    def dealt(position: int, timeline: Timeline) -> Timeline:
        if places is None:
            return spread_to_copies(timeline, step.size, np.arange(position, step.size, len(parts)))
        to_all = spread_to_copies(timeline, step.size, np.arange(step.size))
        return to_all.where(places[to_all.starts.real.astype(np.intp)] == position)

    def seat(timelines: tuple[Timeline, ...]) -> Timeline:
        return _ordered(together([dealt(*each) for each in enumerate(timelines)]))

    return BlockState(*map(seat, zip(*parts, strict=True)))


def _by_history(moments: Instants, step: Step) -> Instants:
    return moments if step.copies == 1 else moments.real // step.copies + 1j * moments.imag


def _refuse_invented_rates(plan: Plan, states: list[BlockState], causes: list[Instants]) -> None:
    """Refuse a stand-in repair time if it decides the effect of a restore, a failover or ride-through."""
    invented = [
        (step.name, _by_history(state.failed.starts, step))
        for step, state in zip(plan, states, strict=True)
        if isinstance(step, FailureSource) and step.has_stand_in_repair
    ]
    if not invented or not causes:
        return
    moments = np.append(np.sort(np.concatenate(causes)), np.inf)
    names = [name for name, starts in invented if (moments[np.searchsorted(moments, starts)] == starts).any()]
    if names:
        reason = "the number of failovers or restores depends on it"
        if any(isinstance(step, RideThrough) for step in plan):
            reason = "the effect of ride-through, a failover or a restore depends on it"
        raise needs_rates(list(dict.fromkeys(names)), reason)
