"""Compiles a design to its fault tree.

Like replicas are folded into one, and all others are built one by one.
"""

import math
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, assert_never

from specgen.design.design import Design
from specgen.design.parts import (
    Group,
    Item,
    Network,
    Parallel,
    Part,
    Replicas,
    Scope,
    Series,
    Unit,
    members_of,
)
from specgen.design.resolver import too_large
from specgen.engine.formulas.groups import GroupBuilder, in_series
from specgen.engine.formulas.maintenance.runs import Runs
from specgen.engine.formulas.networks import network_nodes
from specgen.engine.formulas.overheads.ride_through import RideThrough
from specgen.engine.formulas.overheads.sharing import Use, origin_of, shared_failures
from specgen.engine.formulas.overheads.workspace import Workspace
from specgen.engine.formulas.scope import MOST_ROLLED_REPLICAS, NeedsSampling, Rigour
from specgen.engine.formulas.shards import places_of_seats
from specgen.engine.formulas.timelines.clock import Clock
from specgen.engine.formulas.tree.fault_tree import E, FaultTree
from specgen.engine.formulas.tree.journeys import journey_choice
from specgen.engine.formulas.tree.nodes import NEVER, ColdFailure, Event, Failure, GroupNodes, Node, PartNodes
from specgen.spec.types import Block, Quantity
from specgen.support import limits
from specgen.support.recursion import Recursive, unwind


class Structure(NamedTuple):
    """A design's fault tree, and which of its nodes stand for which parts of the spec."""

    workspace: Workspace
    top: PartNodes
    parts: dict[Item, PartNodes]  # of each, its uncopied instance or else its first copy
    groups: dict[Block, GroupNodes]  # likewise
    shared_failures: list[Event]  # those that start an overhead and have other effects too

    @property
    def tree(self) -> FaultTree:
        return self.workspace.tree

    @property
    def clock(self) -> Clock:
        return self.workspace.clock


class _Copy:
    """One copy of a scope, with the nodes that have been built in it."""

    def __init__(self, scope: Scope, number: int = 0, parent: "_Copy | None" = None) -> None:
        self.scope, self.number, self.parent = scope, number, parent
        self.chain: tuple[_Copy, ...] = (*(parent.chain if parent else ()), self)  # from the outside in
        self.parts: dict[Part, PartNodes] = {}
        self.groups: dict[Block, GroupNodes] = {}
        self.uses: dict[Part, Use] = {}
        self.common_causes: dict[tuple[Scope, Item], Failure] = {}  # of the replicas that stand in it
        self.own = 0  # a bit for each event that no other copy has


def build(
    design: Design, values: Mapping[Quantity, float], plain: Structure | None = None, *, rigour: Rigour
) -> Structure:
    """Build the tree, with `values` in place of the stated figures. Raises NeedsSampling or SpecError.

    Which failures are shared is known only once a tree has been built. Passing that tree as `plain` gives its
    `shared_failures` phases in the next.
    """
    workspace = Workspace(Clock(values), rigour=rigour)
    if rigour != "simplified" and design.has_overheads:
        workspace.tree.most_nodes = limits.PHASED_TREE_NODES
    phased = {origin_of(event) for event in plain.shared_failures} if plain else set()
    structure = _Builder(design, workspace, phased).structure()
    workspace.tree.most_nodes = math.inf
    return structure


class _Builder:
    def __init__(self, design: Design, workspace: Workspace, phased: Container[Hashable]) -> None:
        self._design, self._phased = design, phased
        self._workspace, self._tree = workspace, workspace.tree
        self._runs = Runs(design, workspace)
        self._outside = _Copy(design.outside)
        self._copies = [self._outside]
        self._parts_built = 0
        self._finished: list[Use] = []  # each before the parts that use it
        self._member_lists: list[tuple[Use, GroupNodes]] = []
        self._event_uses: dict[Event, Use] = {}
        self._demands: dict[Part, Node] = {}  # of the groups whose cold standbys are being built

    def structure(self) -> Structure:
        root, design = Use([], ()), self._design
        tops = {name: unwind(self._part(part, self._outside, root)) for name, part in design.roots.items()}
        top = tops[""] if not design.journeys else self._of_journeys(tops)
        events = ((use, event) for event, use in self._event_uses.items())
        failures = (
            [] if self._phased else shared_failures([root, *self._finished[::-1]], self._member_lists, events)
        )
        parts: dict[Item, PartNodes] = {}
        groups: dict[Block, GroupNodes] = {}
        for copy in self._copies:
            for part, nodes in copy.parts.items():
                parts.setdefault(part.stated, nodes)
            for block, group in copy.groups.items():
                groups.setdefault(block, group)
        return Structure(self._workspace, top, parts | {design.top.stated: top}, groups, failures)

    def _of_journeys(self, tops: Mapping[str, PartNodes]) -> PartNodes:
        branches = {name: top.down for name, top in tops.items()}
        down = journey_choice(self._tree, self._design.architecture, branches)
        return PartNodes(down, self._tree.any_of(top.failed for top in tops.values()))

    def _add(self, copy: _Copy, user: Use, event: E) -> E:
        if len(self._tree.events) >= limits.EVENTS:
            raise too_large(self._design.architecture, f"{limits.EVENTS:,} distinct failures and overheads")
        self._tree.add(event)
        if copy.parent:
            copy.own |= event.support
        if not event.support & self._tree.chance_events:
            self._event_uses[event] = Use([user], copy.chain)
            if self._phased and origin_of(event) in self._phased:
                self._tree.phased |= event.support
        return event

    def _part(self, part: Part, copy: _Copy, user: Use) -> Recursive[PartNodes]:
        copy = copy if part.scope is copy.scope else self._outside
        if part in copy.parts:
            copy.uses[part].users.append(user)
            return copy.parts[part]
        self._parts_built += 1
        if self._parts_built > limits.PARTS:
            raise too_large(self._design.architecture, f"{limits.PARTS:,} distinct parts")
        use = copy.uses[part] = Use([user], copy.chain)
        match part:
            case Unit():
                own = self._unit(part, copy, use)
                needs = (yield self._parts(part.needs, copy, use)) if part.needs else []
            case Series():
                own = in_series(self._tree, (yield self._parts(part.members, copy, use)))
                needs = yield self._parts(part.needs, copy, use)
            case Network():
                own = network_nodes(self._workspace, part.graph, (yield self._parts(part.members, copy, use)))
                needs = yield self._parts(part.needs, copy, use)
            case Parallel() | Replicas():
                own, needs = yield self._group(part, copy, use)
            case _:
                assert_never(part)
        nodes = in_series(self._tree, [*needs, own])
        if (out := self._runs.taken_out(part, copy.number)) is not NEVER:
            nodes = in_series(self._tree, [nodes, PartNodes(out, out)])
        if (hidden := part.stated.ride_through) and hidden.value:
            nodes = RideThrough(self._workspace, partial(self._add, copy, use), hidden).applied(nodes)
        self._finished.append(use)
        copy.parts[part] = nodes
        return nodes

    def _parts(self, parts: Iterable[Part], copy: _Copy, user: Use) -> Recursive[list[PartNodes]]:
        found = []
        for part in parts:
            found.append((yield self._part(part, copy, user)))
        return found

    def _unit(self, unit: Unit, copy: _Copy, use: Use) -> PartNodes:
        events, component = [], unit.stated
        wider: tuple[Quantity, ...] = ()
        for scope in unit.scope.common_causes:
            assert scope.replicas and scope.replicas.common_cause
            owner = next(each for each in copy.chain if each.scope is scope.parent)
            if event := owner.common_causes.get((scope, component)):
                self._event_uses[event].users.append(use)
            else:
                failure = Failure(component, wider, scope.replicas.common_cause)
                event = self._add(owner, use, self._if_cold(self._design.replicas_of[scope], failure))
                owner.common_causes[scope, component] = event
            events.append(event)
            wider += (scope.replicas.common_cause,)
        node = self._tree.any_of(
            [*events, self._add(copy, use, self._if_cold(unit, Failure(component, wider, None)))]
        )
        return PartNodes(node, node)

    def _if_cold(self, part: Part, failure: Failure) -> Failure:
        demands = [self._demands[each] for each in self._design.cold.get(part, ()) if each in self._demands]
        return ColdFailure(failure, demands[0]) if demands else failure

    def _note_member(self, group: Group, members: Sequence[PartNodes]) -> None:
        """Call this after each member. Between the active ones and the last, the standbys have a demand."""
        if group.stated.has_cold_standbys and len(members) == group.roles.active:
            self._demands[group] = self._tree.any_of(each.failed for each in members)
        elif len(members) == group.roles.seats:
            self._demands.pop(group, None)

    def _group(self, group: Group, copy: _Copy, use: Use) -> Recursive[tuple[PartNodes, list[PartNodes]]]:
        """Return the nodes of the group with its overheads, and those of what it depends on."""
        members = Use([use], copy.chain)
        builder = GroupBuilder(self._workspace, group, partial(self._add, copy, members))
        if group.stated.has_limited_crews:
            if any(member in self._design.turns for member in members_of(group)):
                raise NeedsSampling("maintenance meets limited repair crews")
            nodes = builder.with_crews()
        elif isinstance(group, Replicas):
            nodes = yield self._replicas(builder, group, copy, members)
        else:
            listed: list[PartNodes] = []
            for member in group.members:
                listed.append((yield self._part(member, copy, members)))
                self._note_member(group, listed)
            nodes = builder.listed(listed)
        copy.groups[group.stated] = nodes
        self._member_lists.append((members, nodes))
        self._finished.append(members)
        needs: list[PartNodes] = yield self._parts(group.needs, copy, use)
        return builder.finish(nodes, self._tree.any_of(each.failed for each in needs)), needs

    def _replicas(
        self, builder: GroupBuilder, group: Replicas, copy: _Copy, use: Use
    ) -> Recursive[GroupNodes]:
        places: list[PartNodes] = yield self._parts(group.places, copy, use)
        size, are_alike = group.stated.size, self._runs.takes_together(group, copy.number)
        if not are_alike and size > MOST_ROLLED_REPLICAS:
            raise NeedsSampling(f"maintenance goes through over {MOST_ROLLED_REPLICAS} replicas in turn")
        if not are_alike and group.shards:
            raise NeedsSampling("maintenance goes through the replicas of shards in turn")
        if group.has_unlike_shards:
            seats = places_of_seats(
                self._tree, partial(self._add, copy, use), group, [p.failed for p in places]
            )
            places, are_alike = [PartNodes(node, node) for node in seats], False
        are_alike &= not group.stated.has_cold_standbys
        replicas = []
        for index in range(group.roles.seats):
            self._copies.append(inner := _Copy(group.member.scope, copy.number * size + index, copy))
            nodes = yield self._part(group.member, inner, use)
            if copy.parent:
                copy.own |= inner.own
            if index == 0 and are_alike and (folded := builder.folded(group, nodes, inner.own, places)):
                return folded
            replicas.append(in_series(self._tree, [places[index % len(places)], nodes]) if places else nodes)
            self._note_member(group, replicas)
        return builder.listed(replicas)
