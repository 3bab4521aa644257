"""Plays a scenario out by the rules of the process, as a check on how the engine follows a loss."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from specgen.design.design import Design
from specgen.design.parts import Group, Part
from specgen.design.roles import Roles
from specgen.engine.losses.walk import LostCopies
from specgen.engine.sampling.groups import BlockState
from specgen.engine.sampling.history import PlainChance, play_out
from specgen.engine.sampling.plan import (
    CannotSimulate,
    FailoverTimes,
    FailureSource,
    GroupStep,
    MeanTimes,
    Step,
)
from specgen.engine.sampling.planner import Planner
from specgen.engine.sampling.schedule import Schedule
from specgen.engine.sampling.timeline import FOREVER, NEVER, Timeline, spans
from specgen.spec.types import Quantity

_TICKS_AN_HOUR = 3.6e9  # the clock counts whole microseconds, so that times which should be equal are


@dataclass(frozen=True)
class Drill:
    """What a scenario did. The two times are None if the architecture did not survive it."""

    survives: bool | None  # None where the architecture cannot be simulated
    recovery_minutes: float | None
    data_loss_minutes: float | None
    agrees: bool | None = None  # with the engine


def play_worst(design: Design, ways: Sequence[Sequence[LostCopies]]) -> Drill:
    """Play each way to suffer a loss, and return the worst of each figure."""
    drills = [play_loss(design, way) for way in ways]
    if not all(each.survives for each in drills):
        return Drill(False, None, None)
    recovery = max(each.recovery_minutes or 0.0 for each in drills)
    return Drill(True, recovery, max(each.data_loss_minutes or 0.0 for each in drills))


def play_loss(design: Design, losses: Sequence[LostCopies]) -> Drill:
    """What is lost fails at time 0 and stays down. Every failover succeeds, and hits the user."""
    if any(isinstance(part, Group) and part.stated.is_sharded for part in design.with_optional):
        raise CannotSimulate("a drill follows one user, and a loss does not treat all shards alike")
    planner = _DrillPlanner(design, losses)
    journeys = list(map(planner.step_of, design.roots.values()))
    for part in design.optional:
        planner.step_of(part)
    stated = planner.steps
    plan = tuple(
        replace(step, roles=Roles(step.size, 0)) if isinstance(step, GroupStep) else step for step in stated
    )
    history = play_out(
        plan,
        lambda _, step: planner.lost.get(id(step), NEVER),
        PlainChance(np.random.default_rng(0), 0, 1.0),
        Schedule({}, 0.0),
        lambda number, members: _while_on_duty(stated[number], members),
    )
    states = [history.states[number] for number in journeys]
    if any(state.failed.size for state in states):
        return Drill(False, None, None)
    waits = [each.waiting for each in states if each.waiting.size]
    longest = max((float(each.ends[-1].imag - each.starts[0].imag) for each in waits), default=0.0)
    switched = (plan[number] for number, began in history.overheads.items() if len(began.losses))
    lags = (planner.lags[id(step.failover)] for step in switched if isinstance(step, GroupStep))
    return Drill(True, 60 * longest / _TICKS_AN_HOUR, 60 * max(lags, default=0.0))


class _DrillPlanner(Planner):
    def __init__(self, design: Design, losses: Sequence[LostCopies]) -> None:
        super().__init__(design, {})
        self.lost: dict[int, Timeline] = {}  # by the identity of a step
        self.lags: dict[int, float] = {}  # by the identity of a failover
        self._lost_copies: dict[Part, set[int]] = defaultdict(set)
        for part, scope, copy in losses:
            count = part.copies // scope.copies
            self._lost_copies[part].update(range(copy * count, (copy + 1) * count))

    def losses_of(self, part: Part) -> Iterator[Step]:
        if part in self._lost_copies:
            held = self._held(part.scope)
            copies = [lane for lane, copy in enumerate(held) if copy in self._lost_copies[part]]
            step = FailureSource(len(held), MeanTimes(np.inf, 0.0))
            self.lost[id(step)] = spans(
                np.array(copies), np.zeros(len(copies)), np.full(len(copies), FOREVER)
            )
            yield step

    def _demand_on(self, part: Part) -> None:
        """In a drill every start succeeds, and nothing fails by chance."""

    def _value(self, quantity: Quantity | None) -> float:
        value = super()._value(quantity)
        return (
            float(round(value * _TICKS_AN_HOUR)) if quantity and quantity.dimension == "duration" else value
        )

    def _failover(self, group: Group) -> FailoverTimes | None:
        """A standby that has taken over and is then lost takes the slowest of all the stated times."""
        if not (stated := group.stated.failover):
            return None
        times = [self._value(stated.time_of(member)) for member in range(group.roles.active)]
        times.append(max(map(self._value, (*stated.times, *(stated.standby_times or ())))))
        failover = FailoverTimes(tuple(times), 0.0, None, self._value(stated.detection_time))
        self.lags[id(failover)] = stated.replication_lag.value if stated.replication_lag else 0.0
        return failover


def _while_on_duty(group: Step, members: BlockState) -> BlockState:
    """Nothing is repaired in a drill, so the members that have users are the first that are still up."""
    assert isinstance(group, GroupStep)
    failed_at, since = np.full((2, group.copies * group.size), np.inf)
    failed_at[members.failed.starts.real.astype(np.intp)] = members.failed.starts.imag
    for first in range(0, len(since), group.size):
        standbys = first + group.roles.active
        since[first:standbys], vacancies = -1.0, sorted(failed_at[first:standbys])
        for member in range(standbys, first + group.size):
            since[member] = heapq.heappushpop(vacancies, failed_at[member])

    failed, waiting = (each.starts.real.astype(np.intp) for each in members)
    starts = np.maximum(members.waiting.starts.imag, since[waiting])
    ends = np.minimum(members.waiting.ends.imag, failed_at[waiting])
    return BlockState(
        members.failed.where((since < failed_at)[failed]), spans(waiting, starts, ends).lasting()
    )
