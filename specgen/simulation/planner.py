"""Reads an architecture into a plan. This is the simulation's own reading of a spec."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from specgen.messages import quoted
from specgen.recursion import Recursive, unwind
from specgen.simulation.plan import (
    STAND_IN_REPAIR,
    CannotSimulate,
    Failover,
    FailureSource,
    Group,
    GroupMembers,
    Maintenance,
    MeanTimes,
    Plan,
    RepairQueue,
    RideThrough,
    Series,
    Step,
    Task,
    needs_rates,
    plan_for,
)
from specgen.spec.types import (
    Block,
    Changes,
    Component,
    Figures,
    Incident,
    MaintenanceTask,
    Member,
    Quantity,
    Scenario,
    Spec,
)


def plan_of(spec: Spec, name: str, journey: str | None = None, *, needs_optional: bool = False) -> Plan:
    """An architecture with journeys has a plan for each. With `needs_optional`, degraded counts as down."""
    architecture = spec.architectures[name]
    root = architecture.body if journey is None else architecture.journey_bodies[journey]
    return plan_of_part(spec, architecture.body, root, {}, needs_optional=needs_optional)


def plan_of_part(
    spec: Spec, body: Member, part: Member, changes: Changes, *, needs_optional: bool = False
) -> Plan:
    """Return the plan of one part of an architecture's `body`, which decides the turns of maintenance.

    The steps do not depend on the order of the spec's definitions, nor on the `changes` to its figures.
    """
    counted = (task for task in spec.maintenance.values() if task.excluded is None)
    in_order = sorted(counted, key=lambda task: (task.every.value, task.takes.value, task.name))
    planner = _Planner(
        spec, {task: list(map(spec.resolve, task.of)) for task in in_order}, changes, needs_optional
    )
    item = spec.resolve(part)
    is_inside = item in spec.walk(body, needed_only=not needs_optional)
    # A journey comes first, so that its steps have the same numbers whatever the other journeys are.
    unwind(planner.place_all([body] if is_inside else [part, body], planner.top))
    planner.give_turns([body] if is_inside else [body, part])
    found = (number for (each, _), number in planner.placed.items() if each is item)
    return plan_for(planner.steps, planner.placed.get((item, planner.top), next(found)))


def drill_plan_of(spec: Spec, name: str, scenario: Scenario) -> tuple[Plan, tuple[int, ...]]:
    """Return a plan, and each journey's step. The first turn of each task is what the scenario loses."""
    architecture, tasks = spec.architectures[name], {}
    body, journeys = architecture.body, list(architecture.journey_bodies.values())
    held, forever = spec.named_parts(body), Quantity("", "", math.inf, "duration", scenario.location)
    for loss in scenario.lose:
        for part in held.get(loss.name, ()):
            for lost in [part, *(journeys if part is body else ())]:
                tasks[MaintenanceTask(loss.name, loss.location, (), forever, forever, loss.copies)] = [lost]
    planner = _Planner(spec, tasks, {}, needs_optional=False)
    roots = [body, *journeys, *(each for item in spec.walk(body) for each in item.optional)]
    placed = unwind(planner.place_all(roots, planner.top))
    planner.give_turns(roots)
    return tuple(planner.steps), placed[1 : 1 + len(journeys)] or placed[:1]


@dataclass(frozen=True, eq=False)
class _Scope:
    """The inside of one `replicas` block. Within a scope, a name is one thing."""

    copies: int = 1
    own_share: float = 1.0  # of a component's failures, which no common cause has taken
    causes: tuple[tuple["_Scope", int, float], ...] = ()  # a scope, its block's copies, and the share

    def inside(self, block: Block, common: float) -> "_Scope":
        cause = (
            ((_Scope(), self.copies, self.own_share * common),)
            if block.common_cause and block.common_cause.value
            else ()
        )
        return _Scope(self.copies * block.size, self.own_share * (1 - common), self.causes + cause)


class _Planner:
    def __init__(
        self,
        spec: Spec,
        tasks: Mapping[MaintenanceTask, Sequence[Component | Block]],
        changes: Changes,
        needs_optional: bool,
    ) -> None:
        self.spec, self.tasks, self.changes, self.needs_optional = spec, tasks, changes, needs_optional
        self.top = _Scope()
        self.steps: list[Step] = []
        self.placed: dict[tuple[Component | Block, _Scope], int] = {}
        self.insides: dict[tuple[Block, _Scope], _Scope] = {}
        self.tasks_on: dict[Component | Block, list[MaintenanceTask]] = defaultdict(list)
        for task, items in tasks.items():
            for item in items:
                self.tasks_on[item].append(task)
        self.maintained: dict[tuple[Component | Block, _Scope, MaintenanceTask], int] = {}
        self.leading_to_tasks: dict[Component | Block, bool] = {}

    def value(self, quantity: Quantity | None) -> float:
        changed = self.changes.get(quantity, quantity.value) if quantity else 0.0
        assert not isinstance(changed, Figures)
        return changed

    def figures(self, component: Component) -> Figures:
        changed = self.changes.get(component)
        return changed if isinstance(changed, Figures) else component.figures_with(self.value)

    def needs(self, item: Component | Block) -> tuple[Member, ...]:
        return item.depends_on + item.optional if self.needs_optional else item.depends_on

    def add(self, step: Step) -> int:
        if isinstance(step, Series) and [self.steps[part].copies for part in step.parts] == [step.copies]:
            return step.parts[0]
        self.steps.append(step)
        return len(self.steps) - 1

    def place(self, member: Member, scope: _Scope) -> Recursive[int]:
        item = self.spec.resolve(member)
        if isinstance(item, Incident):
            scope = self.top
        if (item, scope) not in self.placed:
            if isinstance(item, Component):
                parts = yield self.shared_parts(item, scope)
                own = self.add(self.source(item, scope.copies, scope.own_share, False))
                step: Step = Series(scope.copies, (own, *parts))
            elif item.kind == "series":
                parts = yield self.place_all(item.members, scope)
                step = Series(scope.copies, parts + (yield self.place_all(self.needs(item), self.top)))
            else:
                step = yield self.group(item, scope)
            whole = self.add(Series(scope.copies, (self.add(step), *self.maintenance(item, scope))))
            self.placed[item, scope] = self.riding_through(whole, [item])
        return self.placed[item, scope]

    def riding_through(self, part: int, items: Sequence[Component | Block]) -> int:
        hours = tuple(self.value(item.ride_through) for item in items)
        is_stated = any(item.ride_through and item.ride_through.value for item in items)
        return self.add(RideThrough(self.steps[part].copies, part, hours)) if is_stated else part

    def maintenance(self, item: Component | Block, scope: _Scope) -> Iterator[int]:
        for task in self.tasks_on.get(item, ()):
            if (item, scope, task) not in self.maintained:
                self.maintained[item, scope, task] = self.add(Maintenance(scope.copies, self.task(task, 0)))
            yield self.maintained[item, scope, task]

    def give_turns(self, roots: Sequence[Member]) -> None:
        """List each task's copies, name by name and in reading order, and cut the list into turns."""
        copies = self.maintained_copies(roots)
        turns = {number: [0] * self.steps[number].copies for number in self.maintained.values()}
        at_once, planned = {}, {}
        for task, items in self.tasks.items():
            listed = [(item, *each) for item in items for each in copies[item]]
            at_once[task] = task.at_once or max(len(listed), 1)
            planned[task] = self.task(task, math.ceil(len(listed) / at_once[task]))
            if planned[task].turns * task.takes.value > task.every.value * (1 + 1e-9):
                raise CannotSimulate(f"the steps of {quoted(task.name)} do not fit in its period")
            for position, (item, scope, copy) in enumerate(listed):
                turns[self.maintained[item, scope, task]][copy] = position // at_once[task]
        for (_, _, task), number in self.maintained.items():
            self.steps[number] = Maintenance(
                len(turns[number]), planned[task], tuple(turns[number]), at_once[task]
            )

    def maintained_copies(self, roots: Sequence[Member]) -> dict[Component | Block, list[tuple[_Scope, int]]]:
        """Find the copies of everything that a task lists, in a depth-first search of all copies."""
        found: dict[Component | Block, list[tuple[_Scope, int]]] = defaultdict(list)
        seen = set()
        stack = [(root, self.top, 0) for root in reversed(roots)] if self.maintained else []
        while stack:
            member, scope, copy = stack.pop()
            item = self.spec.resolve(member)
            if isinstance(item, Incident):
                scope, copy = self.top, 0
            if (item, scope, copy) in seen or not unwind(self.leads_to_task(item)):
                continue
            seen.add((item, scope, copy))
            if item in self.tasks_on:
                found[item].append((scope, copy))
            parts, shared = [], self.needs(item)
            if isinstance(item, Block):
                inner, size = self.insides.get((item, scope), scope), item.size // len(item.members)
                parts = [(each, inner, copy * size + n) for each in item.members for n in range(size)]
                shared = item.across[: item.size] + shared
            stack += reversed(parts + [(each, self.top, 0) for each in shared])
        return found

    def leads_to_task(self, item: Component | Block) -> Recursive[bool]:
        if item not in self.leading_to_tasks:
            leads = item in self.tasks_on
            for part in (*(item.parts if isinstance(item, Block) else ()), *self.needs(item)):
                leads = leads or (yield self.leads_to_task(self.spec.resolve(part)))
            self.leading_to_tasks[item] = leads
        return self.leading_to_tasks[item]

    def place_all(self, members: Sequence[Member], scope: _Scope) -> Recursive[tuple[int, ...]]:
        parts = []
        for member in members:
            parts.append((yield self.place(member, scope)))
        return tuple(parts)

    def shared_parts(self, component: Component, scope: _Scope) -> Recursive[tuple[int, ...]]:
        """Place the common causes and dependencies that also take a component down."""
        for cause, copies, share in scope.causes:
            if (component, cause) not in self.placed:
                self.placed[component, cause] = self.add(self.source(component, copies, share, True))
        dependencies = yield self.place_all(self.needs(component), self.top)
        return (*(self.placed[component, cause] for cause, _, _ in scope.causes), *dependencies)

    def group(self, block: Block, scope: _Scope) -> Recursive[Group]:
        copies = scope.copies * block.size
        inner = self.insides[block, scope] = (
            scope.inside(block, self.value(block.common_cause)) if block.kind == "replicas" else scope
        )
        layers, components = [], []
        if block.has_limited_crews:
            components = self.plain_members(block)
            layers.append(self.add(self.queue(block, components, copies, inner.own_share)))
            parts = []
            for component in components:
                others = (*(yield self.shared_parts(component, inner)), *self.maintenance(component, inner))
                parts.append(self.add(Series(inner.copies, others)))
        else:
            parts = yield self.place_all(block.members, inner)
        layers.append(
            parts[0] if inner is not scope else self.add(GroupMembers(copies, tuple(parts), block.size))
        )
        if any(component.ride_through for component in components):
            layers = [self.riding_through(self.add(Series(copies, tuple(layers))), components)]
        if block.across:
            zones = yield self.place_all(block.across[: block.size], self.top)
            layers.append(self.add(GroupMembers(copies, zones, block.size)))
        members = self.add(Series(copies, tuple(layers)))
        needs = self.add(Series(scope.copies, (yield self.place_all(self.needs(block), self.top))))
        restore, failover = self.value(block.restore_time), self.failover(block)
        return Group(scope.copies, members, needs, block.size, block.need, restore, failover, block.location)

    def plain_members(self, block: Block) -> list[Component]:
        members = [self.spec.resolve(member) for member in block.members]
        plain = [item for item in members if isinstance(item, Component) and item.figures.unavailability < 1]
        if len(plain) < len(members):
            group = quoted(block.name) if block.name else f"the group on line {block.location.line}"
            raise CannotSimulate(f"the crews of {group} can serve only components that can be repaired")
        return plain

    def source(self, component: Component, copies: int, share: float, is_common_cause: bool) -> FailureSource:
        life = self.mean_times(component, share)
        return FailureSource(copies, life, component.name, is_common_cause, _lacks_rates(component.figures))

    def mean_times(self, component: Component, share: float) -> MeanTimes:
        """Return the mean times of the event that has `share` of a component's failures and downtime."""
        down, uptime, repair = figures = self.figures(component)
        if _lacks_rates(figures):
            uptime, repair = STAND_IN_REPAIR * (1 - down) / down, STAND_IN_REPAIR
        if not share or uptime == math.inf:
            return MeanTimes(math.inf, 0.0)
        if down == 1:
            if share < 1:
                raise CannotSimulate(f"{quoted(component.name)} is never up, so it has no failures to share")
            return MeanTimes(0.0, math.inf)
        return MeanTimes((uptime + repair * (1 - share)) / share, repair)

    def queue(self, block: Block, components: list[Component], copies: int, share: float) -> RepairQueue:
        if unknown := [component.name for component in components if _lacks_rates(component.figures)]:
            raise needs_rates(unknown, "the wait for a crew depends on it")
        lives = tuple(self.mean_times(component, share) for component in components)
        names = tuple(component.name for component in components)
        return RepairQueue(copies, lives * (block.size // len(lives)), block.crews or block.size, names)

    def failover(self, block: Block) -> Failover | None:
        if not (stated := block.failover):
            return None
        times = tuple(map(self.value, stated.times))
        return Failover(
            stated.mode,
            times,
            fault_probability=self.value(stated.fault_probability),
            fault_recovery=self.value(stated.fault_recovery) if stated.fault_recovery else None,
            detection=self.value(stated.detection_time),
            slowest=max(*times, 0.0, *map(self.value, stated.standby_times or ())),
            lag=self.value(stated.replication_lag),
        )

    def task(self, task: MaintenanceTask, turns: int) -> Task:
        # Values that are drawn from ranges may not fit in the period, and the task is then never idle.
        every = max(self.value(task.every), turns * self.value(task.takes))
        switchover = self.value(task.switchover) if task.switchover else None
        return Task(task.name, every, self.value(task.takes), switchover, turns)


def _lacks_rates(figures: Figures) -> bool:
    return math.isnan(figures.mttr) and figures.unavailability > 0
