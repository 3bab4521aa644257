"""Builds the gates of one group, which are its k-of-n structure with its overheads in series."""

from collections import Counter
from collections.abc import Iterable, Sequence

from specgen.design.parts import Group, Replicas, Unit, members_of
from specgen.engine.formulas.overheads.failovers import FailoverRules
from specgen.engine.formulas.overheads.restores import restore_of
from specgen.engine.formulas.overheads.workspace import Adder, Workspace
from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.nodes import (
    NEVER,
    FailureDomain,
    GroupNodes,
    Increment,
    KOutOfN,
    Node,
    PartNodes,
    SharedRepairGroup,
    overlap_of,
)
from specgen.engine.formulas.tree.walks import is_series, reachable, series_parts
from specgen.engine.steady_state import Cause

_MOST_FOLDED_PLACES = 8  # past this, copies that each have a place of their own are cheaper one by one
_MOST_BUILT_FOR_ACCURACY = 16  # copies that are built one by one only because that is more accurate
_WAITS: tuple[Cause, ...] = ("failover", "maintenance")


def in_series(tree: FaultTree, parts: Sequence[PartNodes]) -> PartNodes:
    if len(parts) == 1:
        return parts[0]
    failed = tree.any_of(part.failed for part in parts)
    waiting = tree.any_of(part.waiting for part in parts)
    return PartNodes(
        failed if waiting is NEVER else tree.any_of(part.down for part in parts), failed, waiting
    )


class GroupBuilder:
    """Builds one group. Call `with_crews`, `listed` or `folded` for its members, and then `finish`."""

    def __init__(self, workspace: Workspace, group: Group, add: Adder) -> None:
        self._workspace, self._tree, self._add = workspace, workspace.tree, add
        self._group, self._block, self._roles = group, group.stated, group.roles
        self._count = group.stated.spares + 1
        self._rules: FailoverRules | None = None
        self._down: Node | None = None  # set where members' failovers are felt only if no spare is serving

    def with_crews(self) -> GroupNodes:
        members = tuple(each.stated for each in members_of(self._group) if isinstance(each, Unit))
        queue = self._add(SharedRepairGroup(self._block, members))
        group = GroupNodes(self._group, queue, NEVER, ())
        group.queue = queue
        return self._started(group)

    def listed(self, members: Sequence[PartNodes]) -> GroupNodes:
        """Build the group from a part for each member."""
        tree, block = self._tree, self._block
        common, rests = self._factored([member.failed for member in members])
        domains = tuple(
            FailureDomain(rest, 1, int(n < self._roles.active), n) for n, rest in enumerate(rests)
        )
        waiting = [member.waiting for member in members]
        group = self._started(
            GroupNodes(self._group, tree.at_least(self._count, rests), common, domains), waiting
        )
        group.passed_up = self._rules.passed_up() if self._rules else NEVER
        has_waits = any(node is not NEVER for node in waiting)
        if not has_waits and not tree.holds_overheads(overlap_of(rests)[0]):
            return group
        common_down, rests_down = self._factored([member.down for member in members])
        if block.spares and overlap_of(rests_down)[1] & ~tree.chance_events:
            self._workspace.decline("parts that fail over or are restored share a failure with their spares")
        # Nobody is served while too few members are serving. In a cluster, any member's wait is felt anyway.
        if has_waits and not (block.failover and self._roles.all_feel_any_member):
            too_few = tree.any_of([common_down, tree.at_least(self._count, rests_down)])
            uses = Counter(part for node in waiting for part in series_parts(node))
            covered = tree.any_of(node for node, count in uses.items() if count < self._count)
            felt = [node for node, count in uses.items() if count >= self._count]
            group.passed_up = tree.any_of([group.passed_up, *felt, tree.all_of(too_few, covered)])
            self._down = None if self._rules else too_few
        return group

    def folded(
        self, replicas: Replicas, copy: PartNodes, own: int, places: Sequence[PartNodes]
    ) -> GroupNodes | None:
        """Build like replicas from one copy, whose own events are `own`. Return None if that will not do."""
        tree, block = self._tree, self._block
        failed, waiting = self._split(copy.failed, own), self._split(copy.waiting, own)
        if not failed or not waiting or any(place.waiting is not NEVER for place in places):
            return None
        (alone, common), (own_waiting, common_waiting) = failed, waiting
        is_covered = own_waiting is not NEVER and not block.failover
        if (is_covered and places) or len(places) == block.seats > _MOST_FOLDED_PLACES:
            return None
        # Folding would count a copy's wait and the failover that the same failure starts here one by one.
        # It would also overlook the waits of members that step in.
        is_timed_together = alone.support & own_waiting.support & tree.phased
        if (
            block.failover
            and own_waiting is not NEVER
            and (is_timed_together or not self._roles.all_feel_any_member)
        ):
            if block.seats <= _MOST_BUILT_FOR_ACCURACY:
                return None
            self._workspace.decline(
                f"over {_MOST_BUILT_FOR_ACCURACY} replicas with a failover have failovers inside"
            )
        domains = _domains(replicas, nodes := [place.failed for place in places] or [NEVER])
        group = self._started(GroupNodes(replicas, self._spread(domains, alone), common, domains, alone))
        group.places = nodes
        if is_covered:
            assert isinstance(group.core, KOutOfN)
            larger = self._copies(self._count, block.seats, tree.any_of([alone, own_waiting]), "failover")
            own_waiting = self._add(Increment(group.core, larger))
        elif self._rules and own_waiting is not NEVER:
            own_waiting = self._copies(
                1, self._roles.active, self._rules.for_share(own_waiting, 1), "failover"
            )
        group.passed_up = tree.any_of([common_waiting, own_waiting])
        return group

    def finish(self, group: GroupNodes, needs: Node) -> PartNodes:
        """Add the overheads. `needs` is down when something in the group's own `depends_on` has failed."""
        tree = self._tree
        if (restore := restore_of(self._workspace, group, self._add)) is not NEVER:
            group.overheads["restore"] = restore
            group.restored = tree.any_of([group.structure, restore])
        for cause, node in self._rules.own_waits(needs).items() if self._rules else ():
            group.overheads[cause] = tree.any_of([group.overheads.get(cause, NEVER), node])
        failed = tree.any_of([group.structure, restore, group.overheads.get("failover_fault", NEVER)])
        waiting = tree.any_of([*(group.overheads.get(cause, NEVER) for cause in _WAITS), group.passed_up])
        down = tree.any_of([failed, waiting] if self._down is None else [self._down, restore])
        return PartNodes(down, failed, waiting)

    def _started(self, group: GroupNodes, waiting: Sequence[Node] = ()) -> GroupNodes:
        group.structure = group.restored = self._tree.any_of([group.common, group.core])
        if self._block.failover:
            self._rules = FailoverRules(self._workspace, group, self._add, waiting)
        return group

    def _split(self, node: Node, own: int) -> tuple[Node, Node] | None:
        """Return `node` as a series of a part with only `own` events and a part with none, if it is one."""

        def is_mixed(part: Node) -> bool:
            has_own, has_others = part.support & own, part.support & ~own
            return bool(has_own and has_others)

        parts = series_parts(node, is_mixed)
        if any(map(is_mixed, parts)):
            return None
        alone = self._tree.any_of(part for part in parts if part.support & own)
        return alone, self._tree.any_of(part for part in parts if not part.support & own)

    def _spread(self, domains: Sequence[FailureDomain], copy: Node) -> Node:
        """The group is down when lost places take some copies, and enough of the others are down."""
        tree, count, size = self._tree, self._count, self._block.seats
        sizes = {domain.node: domain.size for domain in domains if domain.node is not NEVER}
        losses = {0}
        for taken in sizes.values():
            losses |= {min(lost + taken, count) for lost in losses}
        smaller = self._copies(count, size, copy)
        gates = {lost: tree.at_least(lost, [*sizes], [*sizes.values()]) for lost in sorted(losses - {0})}
        ways = [gates.pop(count, NEVER), smaller]
        for lost, gate in gates.items():
            larger = self._copies(count - lost, size - lost, copy)
            ways.append(tree.all_of(gate, self._add(Increment(smaller, larger))))
            smaller = larger
        return tree.any_of(ways)

    def _copies(self, count: int, size: int, copy: Node, cause: Cause = "failure") -> KOutOfN:
        return self._add(KOutOfN(count, size, copy, self._block, cause))

    def _factored(self, members: Sequence[Node]) -> tuple[Node, Sequence[Node]]:
        """Return what is in series in every member, and each member without it."""
        in_all = members[0].support
        for member in members[1:]:
            in_all &= member.support
        if not in_all or len(members) == 1:
            return NEVER, members

        def below(node: Node) -> Iterable[Node]:
            return (child for child in node.children if child.support & in_all) if is_series(node) else ()

        common = set.intersection(*(set(reachable([member], below)) for member in members))
        support = overlap_of(common)[0]
        parts = [series_parts(each, lambda n: n not in common and n.support & support) for each in members]
        rests = [self._tree.any_of(part for part in each if part not in common) for each in parts]
        return self._tree.any_of(part for each in parts for part in each if part in common), rests


def _domains(replicas: Replicas, places: Sequence[Node]) -> tuple[FailureDomain, ...]:
    """A place that `across` lists twice is one failure domain."""
    sizes, active = dict.fromkeys(places, 0), dict.fromkeys(places, 0)
    for index, place in enumerate(places):
        sizes[place] += len(replicas.replicas_in(index, replicas.roles.seats))
        active[place] += len(replicas.replicas_in(index, replicas.roles.active))
    return tuple(FailureDomain(place, size, active[place], 0) for place, size in sizes.items())
