"""One architecture with all its names resolved. Everything that needs to know what it holds reads this."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache

from specgen.design.parts import (
    Group,
    Item,
    Part,
    Replicas,
    Scope,
    Unit,
    has_overheads,
    hits_only_some,
    needed_by,
    parts_under,
)
from specgen.design.resolver import Resolver
from specgen.design.standbys import Cold, cold_parts
from specgen.design.timetables import Timetable, Turns, turns_by_part
from specgen.spec.types import Architecture, Component, MaintenanceTask, Spec


class Design:
    """`resolve` makes one. Raises SpecError only if it has too many parts; `checks.py` finds the rest."""

    def __init__(self, spec: Spec, architecture: Architecture, *, needs_optional: bool = False) -> None:
        self.spec, self.architecture = spec, architecture
        resolver = Resolver(spec, architecture, needs_optional=needs_optional)
        self.journeys = {name: resolver.part(body) for name, body in architecture.journey_bodies.items()}
        self.top = self.whole = resolver.part(architecture.body)  # `top` may be only one journey of `whole`
        self.outside = resolver.outside
        resolved = (part for scope in resolver.scopes for part in scope.parts.values())
        journeys = set(self.journeys.values())
        self.parts = [part for part in resolved if part not in journeys]  # all that the whole needs
        self.optional = resolver.optional_parts()

    @property
    def roots(self) -> Mapping[str, Part]:
        """The part of each journey. A design that has no journeys counts as one, whose name is empty."""
        return self.journeys or {"": self.top}

    @property
    def shares(self) -> Mapping[str, float]:
        """The share of the users that each of the `roots` has."""
        return self.architecture.journey_shares or {"": 1.0}

    @cached_property
    def with_optional(self) -> list[Part]:
        """Every part in reading order. Those that are only optional come last."""
        return parts_under(self.whole, *self.optional)

    @cached_property
    def named(self) -> Mapping[str, list[Part]]:
        """The parts that have each name, optional ones too. A block may be named like a component."""
        found: dict[str, list[Part]] = defaultdict(list)
        for part in self.with_optional:
            if part.stated.name:
                found[part.stated.name].append(part)
        return dict(found)

    @cached_property
    def components(self) -> Counter[Component]:
        """How many copies of each component are needed."""
        found = Counter[Component]()
        for part in self.parts:
            if isinstance(part, Unit):
                found[part.stated] += part.copies
        return found

    @property
    def groups(self) -> list[Group]:
        return [part for part in self.parts if isinstance(part, Group)]

    @cached_property
    def replicas_of(self) -> Mapping[Scope, Replicas]:
        """The group whose inside each scope is."""
        return {part.member.scope: part for part in self.with_optional if isinstance(part, Replicas)}

    @cached_property
    def cold(self) -> Cold:
        return cold_parts([self.whole, *self.optional], self.groups)

    @cached_property
    def has_overheads(self) -> bool:
        return any(has_overheads(part.stated) for part in self.parts)

    @property
    def has_long_tails(self) -> bool:
        return any(each.median_outage for each in self.components)

    @property
    def tells_users_apart(self) -> bool:
        """Whether an outage can hit only some users, so that it matters how a window is measured."""
        return len(self.journeys) > 1 or any(map(hits_only_some, parts_under(self.top)))

    @cached_property
    def shared(self) -> set[Item]:
        """What is used in several places, or by several copies."""
        users = [
            *self.journeys.values(),
            *(p for p in self.parts if not self.journeys or p is not self.whole),
        ]
        uses = Counter[Part]()
        for user in users:
            for used in needed_by(user):
                is_for_all_copies = user.scope.parent is not None and used.scope is self.outside
                uses[used] += 2 if is_for_all_copies else 1
            if isinstance(user, Replicas) and len(user.places) < user.stated.size:
                uses.update(user.places)
        return {part.stated for part, count in uses.items() if count > 1}

    @cached_property
    def timetables(self) -> Mapping[MaintenanceTask, Timetable]:
        """The tasks that list something which is needed, excluded ones too, in the order of the spec."""
        parts: dict[Item, list[Part]] = defaultdict(list)
        for part in self.parts if self.spec.maintenance else ():
            parts[part.stated].append(part)
        found = {}
        for task in self.spec.maintenance.values():
            if listed := {item: parts[item] for item in map(self.spec.resolve, task.of) if item in parts}:
                found[task] = Timetable(task, listed, sum(p.copies for each in listed.values() for p in each))
        return found

    @property
    def counted_tasks(self) -> list[MaintenanceTask]:
        return [task for task in self.timetables if task.excluded is None]

    @cached_property
    def turns(self) -> Mapping[Part, list[Turns]]:
        """When the tasks that count take out the copies of each part that they list."""
        return turns_by_part(self.whole, map(self.timetables.__getitem__, self.counted_tasks))

    def with_tasks(self, tasks: Iterable[MaintenanceTask]) -> "Design":
        """Return the same parts under other maintenance."""
        changed = copy(self)
        changed.spec = replace(self.spec, maintenance={task.name: task for task in tasks})
        for name in ("timetables", "turns"):
            vars(changed).pop(name, None)
        return changed

    def of_journey(self, name: str) -> "Design":
        """Return one journey with its own target. Maintenance still goes through all of the design."""
        journey, body = copy(self), self.architecture.journey_bodies[name]
        target = self.architecture.journeys[name].target
        journey.architecture = replace(self.architecture, body=body, target=target, journeys={})
        journey.top, journey.journeys = self.journeys[name], {}
        return journey


@lru_cache(maxsize=16)
def resolve(spec: Spec, architecture: Architecture) -> Design:
    return Design(spec, architecture)
