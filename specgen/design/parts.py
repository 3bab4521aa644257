"""The parts of a design. One part stands for all the copies that `replicas` makes of it.

Copies are numbered from 0. Replica m of a group's copy c is copy c × size + m of the part that it replicates.
"""

from dataclasses import dataclass, field
from typing import TypeAlias, assert_never

from specgen.design.roles import Roles
from specgen.design.shards import Shards
from specgen.spec.graphs import Graph
from specgen.spec.types import Block, Component

Item: TypeAlias = Component | Block
"""What a spec states. It becomes one part in each scope that uses it."""


class Scope:
    """The outside of all replicas, or the inside of one `replicas` block. Within it, a name is one thing."""

    def __init__(self, parent: "Scope | None" = None, replicas: Block | None = None) -> None:
        self.parent, self.replicas = parent, replicas
        self.size = replicas.size if replicas else 1  # its copies in one copy of the parent
        self.copies: int = self.size * (parent.copies if parent else 1)
        self.parts: dict[Item, Part] = {}  # each after those that it uses
        # The scopes around it, itself included, whose replicas have a common cause. The outermost is first.
        self.common_causes: tuple[Scope, ...] = parent.common_causes if parent else ()
        if replicas and replicas.common_cause and replicas.common_cause.value:
            self.common_causes += (self,)

    @property
    def nest(self) -> list["Scope"]:
        """The insides of replicas that it lies in, itself included. The outermost is first."""
        found, scope = [], self
        while scope.parent:
            found.append(scope)
            scope = scope.parent
        return found[::-1]


@dataclass(eq=False, repr=False)
class _Part:
    scope: Scope
    needs: tuple["Part", ...]  # what it depends on, which is never copied
    optional: tuple["Part", ...] = field(default=(), kw_only=True)

    @property
    def copies(self) -> int:
        return self.scope.copies


@dataclass(eq=False, repr=False)
class Unit(_Part):
    """A component or an incident."""

    stated: Component


@dataclass(eq=False, repr=False)
class Series(_Part):
    stated: Block
    members: tuple["Part", ...]


@dataclass(eq=False, repr=False)
class Parallel(_Part):
    stated: Block
    members: tuple["Part", ...]
    roles: Roles


@dataclass(eq=False, repr=False)
class Replicas(_Part):
    stated: Block
    member: "Part"
    places: tuple["Part", ...]  # the replicas are dealt out to these in turn
    roles: Roles
    shards: Shards | None = None

    @property
    def has_unlike_shards(self) -> bool:
        """Whether shards differ in their places, so that the first replicas cannot stand for every user's."""
        if not self.shards or len(self.shards.replicas) == 1:
            return False
        return bool(self.shards.extras or self.roles.standbys) or len(self.shards.replicas) < len(self.places)

    def place_of(self, replica: int) -> int:
        """Return the position in `places` of the one that a replica stands in. With no places, it is 0."""
        return replica % (len(self.places) or 1)

    def replicas_in(self, place: int, among: int) -> range:
        """Return the replicas that stand in the place at a position, `among` the first so many."""
        return range(place, among, len(self.places) or 1)


@dataclass(eq=False, repr=False)
class Network(_Part):
    stated: Block
    members: tuple["Part", ...]  # the links, and then the nodes that can fail
    graph: Graph


Group: TypeAlias = Parallel | Replicas
Part: TypeAlias = Unit | Series | Parallel | Replicas | Network


def members_of(part: Part) -> tuple[Part, ...]:
    match part:
        case Unit():
            return ()
        case Series() | Parallel() | Network():
            return part.members
        case Replicas():
            return (part.member,)
    assert_never(part)


def places_of(part: Part) -> tuple[Part, ...]:
    return part.places if isinstance(part, Replicas) else ()


def needed_by(part: Part) -> tuple[Part, ...]:
    """Return all that a part is made of or depends on, in reading order. Optional parts are not among it."""
    return (*members_of(part), *places_of(part), *part.needs)


def parts_under(*roots: Part) -> list[Part]:
    """Return the roots and all that they need, each once, in reading order."""
    found: dict[Part, None] = {}
    stack = [*reversed(roots)]
    while stack:
        if (part := stack.pop()) not in found:
            found[part] = None
            stack += reversed(needed_by(part))
    return list(found)


def hits_only_some(part: Part) -> bool:
    """Whether the part treats users differently when it, or one of its members, fails."""
    if isinstance(part, Unit):
        return part.stated.impact < 1
    return isinstance(part, Group) and (part.roles.reach == "its own users" or part.stated.is_sharded)


def has_overheads(item: Item) -> bool:
    """Whether it has a failover, a restore or a ride-through, which the formulas only approximate."""
    if isinstance(item, Block) and (item.failover or (item.restore_time and item.restore_time.value)):
        return True
    return bool(item.ride_through and item.ride_through.value)
