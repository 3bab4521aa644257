"""Compiles one architecture to its fault tree. This is where the two rules of identity live.

A name used twice within one copy is one thing. `replicas` opens a new copy for what a block is made of, while
what it depends on, and any incident, is always looked up outside all copies.
"""

import math
from collections import Counter
from collections.abc import Container, Hashable, Iterable, Mapping
from functools import partial
from typing import NamedTuple, NoReturn

from specgen import limits
from specgen.engine.groups import GroupBuilder, Part, in_series
from specgen.engine.journeys import journey_choice
from specgen.engine.maintenance.copies import ListedCopies
from specgen.engine.maintenance.schedule import Schedule
from specgen.engine.overheads.ride_through import RideThrough
from specgen.engine.overheads.sharing import Use, origin_of, shared_failures
from specgen.engine.overheads.workspace import Workspace
from specgen.engine.scope import MOST_ROLLED_REPLICAS, NeedsSampling, Rigour, has_overheads
from specgen.engine.timelines.clock import Clock
from specgen.engine.tree.fault_tree import E, FaultTree
from specgen.engine.tree.nodes import NEVER, Event, Failure, Group, SharedRepairGroup
from specgen.messages import Message, SpecError, error_at, quoted, warning_at
from specgen.recursion import Recursive, unwind
from specgen.spec.types import Architecture, Block, Component, Incident, Member, Quantity, Spec


class Structure(NamedTuple):
    """An architecture's fault tree, and which of its nodes stand for which parts of the spec."""

    tree: FaultTree
    clock: Clock
    top: Part
    parts: dict[Component | Block, Part]  # of each, its uncopied instance or else its first copy
    groups: dict[Block, Group]  # likewise
    copies: Counter[Component]  # how many there are of each, after replication
    crewed: dict[SharedRepairGroup, int]  # likewise
    shared: set[Component | Block]  # what is used in several places, or by several copies
    shared_failures: list[Event]  # those that start an overhead and have other effects too
    warnings: list[Message]
    workspace: Workspace
    listed: ListedCopies  # what the maintenance tasks go through


class _CommonCause(NamedTuple):
    share: Quantity
    owner: "_Copy"  # where the `replicas` block stands
    events: dict[Component, Failure]


class _Copy:
    def __init__(self, parent: "_Copy | None" = None, common_cause: _CommonCause | None = None) -> None:
        self.parent = parent
        self.scopes: tuple[_Copy, ...] = (*(parent.scopes if parent else ()), self)
        self.common_causes: tuple[_CommonCause, ...] = parent.common_causes if parent else ()
        if common_cause:
            self.common_causes += (common_cause,)
        self.parts: dict[Component | Block, Part] = {}
        self.groups: dict[Block, Group] = {}
        self.uses: dict[Component | Block, Use] = {}
        self.crewed: list[SharedRepairGroup] = []
        self.own = 0  # a bit for each event that no other copy has
        self.stands_for = 1  # copies in its own group


def build(
    spec: Spec,
    architecture: Architecture,
    values: Mapping[Quantity, float],
    plain: Structure | None = None,
    *,
    rigour: Rigour = "strict",
) -> Structure:
    """Build the tree, with `values` in place of the stated figures. Raises NeedsSampling or SpecError.

    Which failures are shared is known only once a tree has been built. Passing that tree as `plain` gives its
    `shared_failures` phases in the next.
    """
    workspace = Workspace(Clock(values), rigour=rigour)
    if rigour != "simplified" and any(map(has_overheads, spec.walk(architecture.body, needed_only=True))):
        workspace.tree.most_nodes = limits.PHASED_TREE_NODES
    phased = {origin_of(event) for event in plain.shared_failures} if plain else set()
    structure = _Builder(spec, architecture, workspace, phased).structure()
    workspace.tree.most_nodes = math.inf
    return structure


class _Builder:
    def __init__(
        self,
        spec: Spec,
        architecture: Architecture,
        workspace: Workspace,
        phased: Container[Hashable],
    ) -> None:
        self._spec, self._architecture, self._phased = spec, architecture, phased
        self._workspace, self._tree = workspace, workspace.tree
        self._schedule = Schedule(spec, ListedCopies(spec, architecture), workspace)
        self._outside = _Copy()
        self._copies = [self._outside]
        self._messages: list[Message] = []
        self._shared: set[Component | Block] = set()
        self._parts_built = 0
        self._finished: list[Use] = []  # each before the parts that use it
        self._member_lists: list[tuple[Use, Group]] = []
        self._event_uses: dict[Event, Use] = {}

    def structure(self) -> Structure:
        root = Use([], ())
        top = (
            self._of_journeys(root)
            if self._architecture.journeys
            else self._top(self._architecture.body, root)
        )
        events = ((use, event) for event, use in self._event_uses.items())
        failures = (
            [] if self._phased else shared_failures([root, *self._finished[::-1]], self._member_lists, events)
        )
        structure = Structure(
            tree=self._tree,
            clock=self._workspace.clock,
            top=top,
            parts={},
            groups={},
            copies=Counter(),
            crewed={},
            shared=self._shared,
            shared_failures=failures,
            warnings=self._messages,
            workspace=self._workspace,
            listed=self._schedule.copies,
        )
        totals: dict[_Copy | None, int] = {None: 1}
        for copy in self._copies:
            total = totals[copy] = totals[copy.parent] * copy.stands_for
            for item, part in copy.parts.items():
                structure.parts.setdefault(item, part)
                if isinstance(item, Component):
                    structure.copies[item] += total
            for block, group in copy.groups.items():
                structure.groups.setdefault(block, group)
            for crewed in copy.crewed:
                self._check_crew_members(crewed, copy)
                structure.crewed[crewed] = total
                if crewed.block.kind == "replicas":
                    structure.copies[crewed.members[0]] += total * crewed.block.size
        structure.parts[self._spec.resolve(self._architecture.body)] = top
        if structure.copies.total() > limits.COMPONENTS:
            self._refuse_size(f"{limits.COMPONENTS:,} components after replication")
        if errors := [message for message in self._messages if message.severity == "error"]:
            raise SpecError(errors)
        self._warn_of_copied_and_shared()
        return structure

    def _top(self, body: Member, root: Use) -> Part:
        top: Part = unwind(self._part(body, self._outside, root))
        return top

    def _of_journeys(self, root: Use) -> Part:
        tops = {name: self._top(body, root) for name, body in self._architecture.journey_bodies.items()}
        down = journey_choice(self._tree, self._architecture, {name: top.down for name, top in tops.items()})
        return Part(down, self._tree.any_of(top.failed for top in tops.values()))

    def _refuse_size(self, limit: str) -> NoReturn:
        raise error_at(
            self._architecture.location,
            f"architecture {quoted(self._architecture.name)} is over the limit of {limit}; "
            "model a rack, a cell or a service as one component",
        )

    def _add(self, copy: _Copy, user: Use, event: E) -> E:
        if len(self._tree.events) >= limits.EVENTS:
            self._refuse_size(f"{limits.EVENTS:,} distinct failures and overheads")
        self._tree.add(event)
        if copy.parent:
            copy.own |= event.support
        if not event.support & self._tree.chance_events:
            self._event_uses[event] = Use([user], copy.scopes)
            if self._phased and origin_of(event) in self._phased:
                self._tree.phased |= event.support
        return event

    def _part(self, member: Member, copy: _Copy, user: Use) -> Recursive[Part]:
        item = self._spec.resolve(member)
        if isinstance(item, Incident) and copy.parent:
            self._shared.add(item)
            copy = self._outside
        if item in copy.parts:
            self._shared.add(item)
            copy.uses[item].users.append(user)
            return copy.parts[item]
        self._parts_built += 1
        if self._parts_built > limits.PARTS:
            self._refuse_size(f"{limits.PARTS:,} distinct parts")
        use = copy.uses[item] = Use([user], copy.scopes)
        group = None
        if isinstance(item, Component):
            part = self._component(item, copy, use)
        elif item.kind == "series":
            part = in_series(self._tree, (yield self._parts(item.members, copy, use)))
        else:
            members = Use([use], copy.scopes)
            builder = GroupBuilder(self._workspace, item, partial(self._add, copy, members))
            group = copy.groups[item] = yield self._group(builder, item, copy, members)
            self._member_lists.append((members, group))
            self._finished.append(members)
        needs: list[Part] = (
            (yield self._parts(item.depends_on, self._outside, use)) if item.depends_on else []
        )
        if group:
            part = builder.finish(group, self._tree.any_of(each.failed for each in needs))
        if needs:
            self._shared.update(map(self._spec.resolve, item.depends_on) if copy.parent else ())
            part = in_series(self._tree, [*needs, part])
        if (out := self._schedule.next_copy_out(item)) is not NEVER:
            part = in_series(self._tree, [part, Part(out, out)])
        if item.ride_through and item.ride_through.value:
            part = RideThrough(self._workspace, partial(self._add, copy, use), item.ride_through).applied(
                part
            )
        self._finished.append(use)
        copy.parts[item] = part
        return part

    def _parts(self, members: Iterable[Member], copy: _Copy, user: Use) -> Recursive[list[Part]]:
        parts = []
        for member in members:
            parts.append((yield self._part(member, copy, user)))
        return parts

    def _component(self, component: Component, copy: _Copy, use: Use) -> Part:
        events = []
        wider: tuple[Quantity, ...] = ()
        for cause in copy.common_causes:
            if component in cause.events:
                self._event_uses[cause.events[component]].users.append(use)
            else:
                cause.events[component] = self._add(cause.owner, use, Failure(component, wider, cause.share))
            events.append(cause.events[component])
            wider += (cause.share,)
        own = self._add(copy, use, Failure(component, wider, None))
        node = self._tree.any_of([*events, own]) if events else own
        return Part(node, node)

    def _group(self, builder: GroupBuilder, block: Block, copy: _Copy, use: Use) -> Recursive[Group]:
        members = [self._spec.resolve(member) for member in block.members]
        if block.has_limited_crews and self._can_share_crews(block, members, copy):
            if any(map(self._schedule.upcoming, members)):
                raise NeedsSampling("maintenance meets limited repair crews")
            if block.kind == "parallel":
                yield self._parts(block.members, copy, use)  # so that a second use is noticed
            crewed = tuple(each for each in members if isinstance(each, Component))
            group = builder.with_crews(crewed)
            assert group.queue
            copy.crewed.append(group.queue)
            return group
        if block.kind == "parallel":
            return builder.listed((yield self._parts(block.members, copy, use)))
        replicas: Group = yield self._replicas(builder, block, copy, use)
        return replicas

    def _replicas(self, builder: GroupBuilder, block: Block, copy: _Copy, use: Use) -> Recursive[Group]:
        places: list[Part] = yield self._parts(block.across[: block.size], self._outside, use)
        if copy.parent or len(places) < block.size:
            self._shared.update(map(self._spec.resolve, block.across[: block.size]))
        share = block.common_cause
        common_cause = _CommonCause(share, copy, {}) if share and share.value else None
        are_alike = self._schedule.takes_together(block)
        if not are_alike and block.size > MOST_ROLLED_REPLICAS:
            raise NeedsSampling(f"maintenance goes through over {MOST_ROLLED_REPLICAS} replicas in turn")
        replicas = []
        for index in range(block.size):
            inner = _Copy(copy, common_cause)
            self._copies.append(inner)
            part = yield self._part(block.members[0], inner, use)
            if copy.parent:
                copy.own |= inner.own
            if index == 0 and are_alike and (folded := builder.folded(part, inner.own, places)):
                inner.stands_for = block.size
                self._schedule.pass_over(self._schedule.listed_in(block), block.size - 1)
                return folded
            replicas.append(in_series(self._tree, [places[index % len(places)], part]) if places else part)
        return builder.listed(replicas)

    def _can_share_crews(self, block: Block, members: list[Component | Block], copy: _Copy) -> bool:
        faults = []
        if block.across:
            faults.append("'across' gives them dependencies")
        if copy.common_causes or (block.common_cause and block.common_cause.value):
            faults.append("'common_cause' ties their failures together")
        for member in members:
            name = quoted(member.name) if member.name else "a member"
            if isinstance(member, Block):
                faults.append(f"{name} is a block")
            elif isinstance(member, Incident):
                faults.append(f"{name} is an incident")
            elif member.ride_through and member.ride_through.value:
                faults.append(f"{name} has its own 'ride_through'")
            elif member.depends_on:
                faults.append(f"{name} has its own 'depends_on' (which can move to the group)")
            elif member.figures.frequency != 0 and not member.figures.mttr > 0:
                faults.append(f"{name} has no mttr")
            elif member.figures.mttr == math.inf:
                faults.append(f"{name} is never repaired")
        if faults:
            self._refuse_crews(block, faults[0])
        return not faults

    def _check_crew_members(self, crewed: SharedRepairGroup, copy: _Copy) -> None:
        for member in crewed.members if crewed.block.kind == "parallel" else ():
            if len(copy.uses[member].users) > 1:
                self._refuse_crews(crewed.block, f"{quoted(member.name)} is also used elsewhere")

    def _refuse_crews(self, block: Block, fault: str) -> None:
        text = (
            "members that share repair crews must be plain components, used nowhere else and with no "
            f"dependencies, but {fault}; change that, or write 'repair: parallel'"
        )
        self._messages.append(Message(block.location, text))

    def _warn_of_copied_and_shared(self) -> None:
        copied = {item for copy in self._copies[1:] for item in copy.parts}
        copied |= {
            each.members[0] for c in self._copies for each in c.crewed if each.block.kind == "replicas"
        }
        both = [item for item in self._outside.parts if item in copied]
        inner = {
            self._spec.resolve(member) for item in both if isinstance(item, Block) for member in item.members
        }
        for item in both:
            if item.name and item not in inner:
                text = (
                    f"architecture {quoted(self._architecture.name)} both copies {quoted(item.name)} and "
                    "uses it uncopied, so the copies count as other things; if all are one thing, use "
                    "'depends_on', and if not, give the uncopied one its own name"
                )
                self._messages.append(warning_at(self._architecture.location, text))
