"""Turns what a spec states into parts. This is where the two rules of identity live.

A name used twice within one copy is one thing. `replicas` opens a new copy for what a block is made of, while
what it depends on, and any incident, is always looked up outside all copies.
"""

from collections.abc import Iterable
from typing import assert_never

from specgen.design.parts import Item, Network, Parallel, Part, Replicas, Scope, Series, Unit
from specgen.design.roles import roles_in
from specgen.design.shards import shards_in
from specgen.spec.types import Architecture, Block, Component, Incident, Member, Spec
from specgen.support import limits
from specgen.support.messages import SpecError, error_at, quoted
from specgen.support.recursion import Recursive, unwind


def too_large(architecture: Architecture, limit: str) -> SpecError:
    return error_at(
        architecture.location,
        f"architecture {quoted(architecture.name)} is over the limit of {limit}; "
        "model a rack, a cell or a service as one component",
    )


class Resolver:
    """With `needs_optional`, every optional part counts as a dependency."""

    def __init__(self, spec: Spec, architecture: Architecture, *, needs_optional: bool) -> None:
        self._spec, self._architecture, self._needs_optional = spec, architecture, needs_optional
        self.outside = Scope()
        self.scopes = [self.outside]
        self._count = 0
        self._with_optional: list[Part] = []

    def part(self, member: Member) -> Part:
        """Resolve a member outside all replicas. Raises SpecError."""
        return unwind(self._part(member, self.outside))

    def optional_parts(self) -> list[Part]:
        """Resolve the optional parts of all that is resolved so far, and return them."""
        found: list[Part] = []
        for part in self._with_optional:  # the list grows as it is read
            part.optional = tuple(map(self.part, part.stated.optional))
            found += part.optional
        return found

    def _parts(self, members: Iterable[Member], scope: Scope) -> Recursive[tuple[Part, ...]]:
        parts = []
        for member in members:
            parts.append(scope.parts.get(self._spec.resolve(member)) or (yield self._part(member, scope)))
        return tuple(parts)

    def _part(self, member: Member, scope: Scope) -> Recursive[Part]:
        item = self._spec.resolve(member)
        scope = self.outside if isinstance(item, Incident) else scope
        if item not in scope.parts:
            self._count += 1
            if self._count > limits.PARTS:
                raise too_large(self._architecture, f"{limits.PARTS:,} distinct parts")
            part = Unit(scope, (), item) if isinstance(item, Component) else (yield self._block(item, scope))
            if needs := self._needs_of(item):
                part.needs = yield self._parts(needs, self.outside)
            if item.optional and not self._needs_optional:
                self._with_optional.append(part)
            scope.parts[item] = part
        return scope.parts[item]

    def _needs_of(self, item: Item) -> tuple[Member, ...]:
        return item.depends_on + item.optional if self._needs_optional else item.depends_on

    def _block(self, block: Block, scope: Scope) -> Recursive[Part]:
        match block.kind:
            case "series":
                return Series(scope, (), block, (yield self._parts(block.members, scope)))
            case "parallel":
                return Parallel(scope, (), block, (yield self._parts(block.members, scope)), roles_in(block))
            case "replicas":
                places = yield self._parts(block.across[: block.size], self.outside)
                self.scopes.append(inside := Scope(scope, block))
                member = yield self._part(block.members[0], inside)
                return Replicas(scope, (), block, member, places, roles_in(block), shards_in(block))
            case "network":
                assert block.graph
                return Network(scope, (), block, (yield self._parts(block.members, scope)), block.graph)
        assert_never(block.kind)
