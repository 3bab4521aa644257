"""Plays a scenario out moment by moment, as a drill would. The engine reasons about spans of time instead.

At each moment at which a timer runs out, every step takes its new status from those of its parts.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from specgen.messages import Location
from specgen.simulation.history import PlainChance, play_out
from specgen.simulation.plan import Group, GroupMembers, Maintenance, Plan, RideThrough, Series, tasks_in
from specgen.simulation.planner import drill_plan_of, plan_of_part
from specgen.simulation.schedule import Schedule, turns_between
from specgen.simulation.timeline import NEVER, Flags, Hours
from specgen.spec.types import Architecture, MaintenanceTask, Scenario, Spec

Statuses = NDArray[np.int8]  # one for each copy of a step
SERVING, WAITING, FAILED = range(3)

_TICKS_AN_HOUR = 3.6e9  # the clock counts whole microseconds, so that times which should be equal are
_TICKS_A_MINUTE = _TICKS_AN_HOUR / 60


@dataclass(frozen=True)
class Drill:
    """What a scenario did. The two times are None if the architecture did not survive it."""

    survives: bool | None  # None where the architecture cannot be simulated
    recovery_minutes: float | None
    data_loss_minutes: float | None
    agrees: bool | None = None  # with the engine


def play_scenario(spec: Spec, name: str, scenario: Scenario) -> Drill:
    plan, journeys = drill_plan_of(spec, name, scenario)
    player = _Player(plan)
    first_down: dict[int, float] = {}
    last_back = dict.fromkeys(journeys, 0.0)
    before = dict.fromkeys(journeys, SERVING)
    while player.timers:
        statuses = player.advance()
        for journey in last_back:
            if status := int(statuses[journey][0]):
                first_down.setdefault(journey, player.now)
            elif before[journey]:
                last_back[journey] = player.now
            before[journey] = status
    if FAILED in before.values():
        return Drill(False, None, None)
    longest = max((last_back[journey] - since for journey, since in first_down.items()), default=0.0)
    return Drill(True, longest / _TICKS_A_MINUTE, 60 * player.data_loss)


def members_out(spec: Spec, architecture: Architecture, task: MaintenanceTask) -> dict[Location | None, int]:
    """Play one run of a task while nothing fails. Return the most members that each group lacks at a time."""
    alone = replace(spec, maintenance={task.name: replace(task, excluded=None)})
    plan = plan_of_part(alone, architecture.body, architecture.body, {})
    plan = tuple(
        replace(step, failover=None, restore=0.0) if isinstance(step, Group) else step for step in plan
    )
    (run,) = tasks_in(plan)
    turns = turns_between(run, np.zeros(1), 0.0, run.every)
    states = play_out(
        plan,
        lambda *_: NEVER,
        PlainChance(np.random.default_rng(0), 0, 1.0),
        Schedule({run: turns}, run.every),
    ).states
    found: dict[Location | None, int] = {}
    for group in (step for step in plan if isinstance(step, Group)):
        starts, ends = (side.real // group.size + 1j * side.imag for side in states[group.members].failed)
        open_spans = np.arange(1, len(starts) + 1) - np.searchsorted(np.sort(ends), np.sort(starts))
        found[group.location] = max(found.get(group.location, 0), int(open_spans.max(initial=0)))
    return found


def _ticks(hours: Hours | float) -> Hours:
    return np.round(np.asarray(hours, np.float64) * _TICKS_AN_HOUR)


class _Player:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.timers, self.now, self.data_loss = {0.0}, 0.0, 0.0
        self._in_service: dict[int, Flags] = {}  # for each group, the members that have users
        self._switching_until: dict[int, Hours] = {}
        self._since: dict[tuple[int, int], Hours] = {}  # from when a part has had a status, or a worse one

    def advance(self) -> list[Statuses]:
        """Go to the next timer, and return the statuses from then on."""
        self.now = min(self.timers)
        found: list[Statuses] = []
        for number, step in enumerate(self._plan):
            status = np.zeros(step.copies, np.int8)
            if isinstance(step, Maintenance):
                status[np.equal(step.turns, 0)] = FAILED
            elif isinstance(step, Series):
                for part in step.parts:
                    status = np.maximum(status, found[part].repeat(step.copies // len(found[part])))
            elif isinstance(step, GroupMembers):
                seats = status.reshape(-1, step.size)
                for seat, part in enumerate(step.parts):
                    seats[:, seat :: len(step.parts)] = found[part].repeat(len(seats) // len(found[part]))[
                        :, None
                    ]
            elif isinstance(step, RideThrough):
                status = self._ridden_through(number, step, found[step.part])
            elif isinstance(step, Group):
                members = found[step.members].reshape(step.copies, step.size)
                status = self._group(number, step, members, found[step.dependencies])
            found.append(status)
        self.timers = {time for time in self.timers if self.now < time < math.inf}
        return found

    def _ridden_through(self, number: int, step: RideThrough, part: Statuses) -> Statuses:
        felt, patience = np.zeros_like(part), _ticks(np.resize(step.hours, step.copies))
        for status in (WAITING, FAILED):
            earlier = np.minimum(self._since.get((number, status), math.inf), self.now)
            since = self._since[number, status] = np.where(part >= status, earlier, math.inf)
            felt[since + patience <= self.now] = status
            self.timers.update(np.unique(since + patience).tolist())
        return felt

    def _group(self, number: int, group: Group, members: Statuses, needs: Statuses) -> Statuses:
        spares, failed = group.size - group.need, members == FAILED
        has_failed = (failed.sum(axis=1) > spares) | (needs == FAILED)
        if group.failover:
            is_waiting = self._fail_over(number, group, members, has_failed)
        else:
            is_waiting = (members != SERVING).sum(axis=1) > spares
        return np.where(has_failed, FAILED, np.maximum(is_waiting, needs)).astype(np.int8)

    def _fail_over(self, number: int, group: Group, members: Statuses, has_failed: Flags) -> Flags:
        """Start a failover for the members that were just lost, and say in which copies users wait."""
        failover, failed = group.failover, members == FAILED
        assert failover
        wanted = group.need if failover.mode == "active-standby" else group.size
        serving = self._in_service.get(number, np.broadcast_to(np.arange(group.size) < wanted, failed.shape))
        until = self._switching_until.get(number, np.zeros(group.copies))
        lost = serving & failed & ~has_failed[:, None]
        if lost.any():
            times = np.full(group.size, failover.slowest)
            times[:wanted] = failover.times
            ends = self.now + _ticks(failover.detection) + _ticks(times)
            until = self._switching_until[number] = np.maximum(until, np.where(lost, ends, 0.0).max(axis=1))
            self.timers.update(np.unique(until).tolist())
            self.data_loss = max(self.data_loss, failover.lag)
        serving, idle = serving & ~failed, ~serving & ~failed
        vacancies = wanted - serving.sum(axis=1, keepdims=True)
        serving = self._in_service[number] = serving | (idle & (idle.cumsum(axis=1) <= vacancies))
        is_waiting: Flags = (until > self.now) | (serving & (members == WAITING)).any(axis=1)
        return is_waiting
