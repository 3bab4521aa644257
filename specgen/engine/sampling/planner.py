"""Lays a design out as a plan, with the figures that a what-if may have changed."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import assert_never

from specgen.design.design import Design
from specgen.design.parts import Group, Network, Parallel, Part, Replicas, Scope, Series, Unit, members_of
from specgen.design.shards import Shards
from specgen.design.timetables import Timetable
from specgen.engine.sampling.plan import (
    STAND_IN_REPAIR,
    CannotSimulate,
    ColdUnit,
    DrawnShard,
    FailoverTimes,
    FailureSource,
    GroupMembers,
    GroupStep,
    Level,
    Maintenance,
    MeanTimes,
    NetworkStep,
    OptionalStep,
    Plan,
    RepairQueue,
    RideThrough,
    SeriesStep,
    StartFailure,
    Step,
    Task,
)
from specgen.spec.types import Changes, Component, Figures, Quantity
from specgen.support.messages import listed, quoted
from specgen.support.recursion import Recursive, unwind

_Seats = tuple[int, ...]  # tells apart the replicas of groups with cold standbys, which are placed one by one
_NEVER_FAILS = MeanTimes(math.inf, 0.0)
_NEARLY_CERTAIN = 1 - 1e-4  # a start that always fails would need endless shocks
_MOST_MAINTAINED_SEATS = 100  # the work of drawing a shard grows with the square of its size


def plan_of(design: Design, part: Part | None = None, changes: Changes | None = None) -> Plan:
    """Return the plan of one part, by default the design's top.

    The steps do not depend on the order of the spec's definitions, nor on the `changes` to its figures.
    """
    planner = Planner(design, changes or {})
    planner.step_of(part or design.top)
    return tuple(planner.steps)


class Planner:
    def __init__(self, design: Design, changes: Changes) -> None:
        self._design, self._changes = design, changes
        self.steps: list[Step] = []
        self._numbers = count()
        self._placed: dict[tuple[Part, _Seats], int] = {}
        self._common_causes: dict[tuple[Component, Scope, _Seats], int] = {}
        self._demands: dict[Part, int] = {}  # of the groups whose cold standbys are being placed
        self._levels: dict[Scope, Level] = {}  # where the plan does not hold just what the design does

    def step_of(self, part: Part) -> int:
        """Add the part's steps, unless they are there already, and return the number of its own."""
        return unwind(self._place(part))

    def losses_of(self, part: Part) -> Iterator[Step]:
        """Yield a step for each way in which copies of the part are taken out on purpose."""
        every = self._design.turns.get(part, ())
        for turns in sorted(every, key=lambda each: _in_any_file(each.timetable)):
            nest, held = tuple(map(self._level, part.scope.nest)), self._held(part.scope)
            is_drawn, timetable = any(level.drawn for level in nest), turns.timetable
            steps = tuple(map(turns.step_of, range(part.copies) if is_drawn else held))
            yield Maintenance(len(held), self._task(timetable), steps, timetable.at_once, nest * is_drawn)

    def _level(self, scope: Scope) -> Level:
        return self._levels.get(scope) or Level(scope.size, range(scope.size))

    def _held(self, scope: Scope) -> list[int]:
        """Return the design's number for each copy of a scope that the plan holds."""
        held = [0]
        for level in map(self._level, scope.nest):
            held = [copy * level.size + replica for copy in held for replica in level.replicas]
        return held

    def _copies(self, scope: Scope) -> int:
        """Return how many copies of a scope the plan holds."""
        return (
            math.prod(len(self._level(each).replicas) for each in scope.nest)
            if self._levels
            else scope.copies
        )

    def _seats(self, scope: Scope) -> _Seats:
        return tuple(self._level(each).replicas[0] for each in scope.nest) if self._design.cold else ()

    def _shard_of(self, group: Replicas, shards: Shards) -> Level:
        inside, block = group.member.scope, group.stated
        at_once = max(
            (
                -(-turns.timetable.at_once * inside.copies // part.copies)
                for part, every in self._design.turns.items()
                for turns in every
                if inside in part.scope.nest and turns.timetable.steps > 1
            ),
            default=0,
        )
        if at_once and block.seats > _MOST_MAINTAINED_SEATS:
            raise CannotSimulate(f"maintenance goes through shards of over {_MOST_MAINTAINED_SEATS} replicas")
        drawn = DrawnShard(next(self._numbers), self._copies(group.scope), shards, at_once)
        held = range(block.size if block.has_limited_crews else block.seats)
        return Level(block.size, held, drawn if at_once or group.has_unlike_shards else None)

    def _value(self, quantity: Quantity | None) -> float:
        changed = self._changes.get(quantity, quantity.value) if quantity else 0.0
        assert not isinstance(changed, Figures)
        return float(changed)  # a change may be `Rough`, which does not mix with arrays

    def _figures(self, component: Component) -> Figures:
        changed = self._changes.get(component)
        if isinstance(changed, Figures):
            return Figures(*map(float, changed))
        return component.figures_with(self._value)

    def _add(self, step: Step) -> int:
        if type(step) is SeriesStep and [self.steps[each].copies for each in step.parts] == [step.copies]:
            return step.parts[0]
        self.steps.append(step)
        return len(self.steps) - 1

    def _place_all(self, parts: Iterable[Part]) -> Recursive[tuple[int, ...]]:
        steps = []
        for part in parts:
            steps.append((yield self._place(part)))
        return tuple(steps)

    def _place_needs(self, part: Part) -> Recursive[tuple[int, ...]]:
        """Any after those that the part `depends_on` are optional ones."""
        steps, required = (yield self._place_all(part.needs)), len(part.stated.depends_on)
        optional = (OptionalStep(self.steps[each].copies, (each,)) for each in steps[required:])
        return (*steps[:required], *map(self._add, optional))

    def _place(self, part: Part) -> Recursive[int]:
        if (key := (part, self._seats(part.scope))) in self._placed:
            return self._placed[key]
        step: Step
        copies = self._copies(part.scope)
        match part:
            case Unit():
                causes, shares = self._common_causes_of(part)
                needs = yield self._place_needs(part)
                own = self._source(part, part, *shares)
                step = SeriesStep(copies, (own, *causes, *needs))
            case Series():
                members = yield self._place_all(part.members)
                step = SeriesStep(copies, (*members, *(yield self._place_needs(part))))
            case Network():
                own = self._add(NetworkStep(copies, (yield self._place_all(part.members)), part.graph))
                step = SeriesStep(copies, (own, *(yield self._place_needs(part))))
            case Parallel() | Replicas():
                step = yield self._group(part)
            case _:
                assert_never(part)
        number = self._add(SeriesStep(copies, (self._add(step), *map(self._add, self.losses_of(part)))))
        if (hidden := part.stated.ride_through) and hidden.value:
            number = self._add(RideThrough(copies, number, self._value(hidden)))
        self._placed[key] = number
        return number

    def _common_causes_of(self, unit: Unit) -> tuple[list[int], tuple[float, float]]:
        """Return the steps of a unit's common causes, and what they leave of its failures and starts."""
        steps, left, starts_left = [], 1.0, 1.0
        for scope in unit.scope.common_causes:
            group = self._design.replicas_of[scope]
            share, key = (
                self._value(group.stated.common_cause),
                (unit.stated, scope, self._seats(group.scope)),
            )
            if key not in self._common_causes:
                self._common_causes[key] = self._source(unit, group, left * share, starts_left * share)
            steps.append(self._common_causes[key])
            left *= 1 - share
            starts_left *= 1 if self._demand_on(group) is None else 1 - share
        return steps, (left, starts_left)

    def _demand_on(self, part: Part) -> int | None:
        return next((self._demands[g] for g in self._design.cold.get(part, ()) if g in self._demands), None)

    def _with_cold_standbys(self, group: Group, copies: int) -> Recursive[tuple[int, ...]]:
        """Return a step for each member. A replica's includes its place."""
        steps: list[int] = []
        for seat in range(group.roles.seats):
            if seat == group.roles.active:
                self._demands[group] = self._add(SeriesStep(copies, tuple(steps)))
            if isinstance(group, Replicas):
                self._levels[group.member.scope] = Level(group.stated.size, (seat,))
                parts = (group.member, *group.places[group.place_of(seat) :][:1])
                steps.append(self._add(SeriesStep(copies, (yield self._place_all(parts)))))
            else:
                steps.append((yield self._place(group.members[seat])))
        del self._demands[group]
        return tuple(steps)

    def _group(self, group: Group) -> Recursive[GroupStep]:
        block, members = group.stated, members_of(group)
        level, outer = Level(block.size, range(block.size)), self._copies(group.scope)
        if isinstance(group, Replicas) and group.shards:
            level = self._levels[group.member.scope] = self._shard_of(group, group.shards)
        size, layers = len(level.replicas), []
        copies = outer * size
        if block.has_limited_crews:
            layers.append(self._add(self._queue(group)))
            steps = [
                self._add(SeriesStep(self._copies(m.scope), (*map(self._add, self.losses_of(m)),)))
                for m in members
            ]
        elif block.has_cold_standbys and self._design.cold:
            steps = yield self._with_cold_standbys(group, outer)
        else:
            steps = yield self._place_all(members)
        if not isinstance(group, Replicas) or len(steps) > 1:
            layers.append(self._add(GroupMembers(copies, tuple(steps), block.size)))
        else:
            layers.append(steps[0])
            if group.places:
                places = yield self._place_all(dict.fromkeys(group.places) if level.drawn else group.places)
                layers.append(self._add(GroupMembers(copies, places, size, level.drawn)))
        return GroupStep(
            copies=outer,
            members=self._add(SeriesStep(copies, tuple(layers))),
            dependencies=self._add(SeriesStep(outer, (yield self._place_needs(group)))),
            size=size,
            need=block.need,
            roles=group.roles,
            restore=self._value(block.restore_time),
            failover=self._failover(group),
            location=block.location,
        )

    def _source(self, unit: Unit, owner: Part, share: float, share_of_starts: float) -> int:
        """Add a share of a unit's failures. Their `owner` is the unit, or the group of a common cause."""
        component, copies, demand = unit.stated, self._copies(owner.scope), self._demand_on(owner)
        source = FailureSource(
            copies,
            self._mean_times(component, share),
            component.name,
            is_common_cause=owner is not unit,
            has_stand_in_repair=_lacks_rates(component.figures),
            is_in_shard=any(each.replicas and each.replicas.is_sharded for each in unit.scope.nest),
        )
        if demand is None or not source.life.uptime:
            return self._add(source)
        figures = self._figures(component)
        is_made_perfect = component in self._changes and not figures.unavailability
        chance = 0.0 if is_made_perfect else min(self._value(component.start_failure), _NEARLY_CERTAIN)
        rate = -math.log1p(-chance * share_of_starts)
        life = MeanTimes(1 / rate, figures.mttr, component.spread_with(self._value)) if rate else _NEVER_FAILS
        starts = self._add(StartFailure(copies, life, component.name, source.is_common_cause))
        return self._add(ColdUnit(copies, self._add(replace(source, is_cold=True)), starts, demand))

    def _mean_times(self, component: Component, share: float) -> MeanTimes:
        """Return the mean times of the event that has `share` of a component's failures and downtime."""
        down, uptime, repair = figures = self._figures(component)
        if _lacks_rates(figures):
            uptime, repair = STAND_IN_REPAIR * (1 - down) / down, STAND_IN_REPAIR
        if not share or uptime == math.inf:
            return _NEVER_FAILS
        if down == 1:
            if share < 1:
                raise CannotSimulate(f"{quoted(component.name)} is never up, so it has no failures to share")
            return MeanTimes(0.0, math.inf)
        return MeanTimes((uptime + repair * (1 - share)) / share, repair, component.spread_with(self._value))

    def _queue(self, group: Group) -> RepairQueue:
        block, units = group.stated, [each.stated for each in members_of(group) if isinstance(each, Unit)]
        lives = tuple(self._mean_times(component, 1.0) for component in units) * (block.size // len(units))
        names = tuple(component.name for component in units)
        if not all(life.uptime for life in lives):
            raise CannotSimulate(
                f"the crews of {listed(names)} serve a component that is as good as never up"
            )
        return RepairQueue(self._copies(group.scope) * block.size, lives, block.crews or block.size, names)

    def _failover(self, group: Group) -> FailoverTimes | None:
        if not (stated := group.stated.failover):
            return None
        return FailoverTimes(
            tuple(map(self._value, stated.times)),
            fault_probability=self._value(stated.fault_probability),
            fault_recovery=self._value(stated.fault_recovery) if stated.fault_recovery else None,
            detection=self._value(stated.detection_time),
        )

    def _task(self, timetable: Timetable) -> Task:
        task, takes = timetable.task, self._value(timetable.task.takes)
        # Values that are drawn from ranges may not fit in the period, and the task is then never idle.
        every = max(self._value(task.every), timetable.steps * takes)
        switchover = self._value(task.switchover) if task.switchover else None
        return Task(task.name, every, takes, switchover, timetable.steps)


def _in_any_file(timetable: Timetable) -> tuple[float, float, str]:
    """Order the tasks in a way that does not depend on how the file is written."""
    return timetable.task.every.value, timetable.task.takes.value, timetable.task.name


def _lacks_rates(figures: Figures) -> bool:
    return math.isnan(figures.mttr) and figures.unavailability > 0
