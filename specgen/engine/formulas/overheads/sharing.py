"""Finding the failures that start an overhead in one group and also have some effect outside it.

The parts of an architecture form a directed acyclic graph, with an edge from each part to what it uses. A
failure is private to a group if the group's list of members dominates it, which means that every path from
the architecture to the failure leads through that list. Data-flow equations find the dominators.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from specgen.engine.formulas.tree.nodes import Event, Failure, GroupNodes, Increment, overlap_of


class Use(NamedTuple):
    """A part, a group's list of members, or an event, with the parts that use it."""

    users: list["Use"]
    scopes: Sequence[object]  # the copies that it is inside, from the outside in


def origin_of(event: Event) -> Hashable:
    """Return what the event stands for in the spec, which is the same in every build of the tree."""
    if isinstance(event, Failure):
        return event.component, event.common
    return getattr(event.larger if isinstance(event, Increment) else event, "block", None)


def _triggers(group: GroupNodes) -> int:
    triggers = group.structure.support if "restore" in group.overheads else 0
    if group.overheads.keys() - {"restore"}:
        triggers |= overlap_of(domain.node for domain in group.domains)[0]
    return triggers


def shared_failures(
    parts: Sequence[Use], groups: Iterable[tuple[Use, GroupNodes]], events: Iterable[tuple[Use, Event]]
) -> list[Event]:
    """Return the shared events. `parts` must have every part after those that use it."""
    triggers: list[int] = []
    own_bit: dict[int, int] = {}
    in_scope: dict[object, int] = {}
    for members, group in groups:
        if group.overheads:
            own_bit[id(members)] = bit = 1 << len(triggers)
            in_scope[members.scopes[-1]] = in_scope.get(members.scopes[-1], 0) | bit
            triggers.append(_triggers(group))
    # For each part, the groups on some path to it and those on every path, with a bit for each group.
    found: dict[int, tuple[int, int]] = {}

    def groups_above(use: Use) -> tuple[int, int]:
        some, every = 0, -1
        for user in use.users:
            some, every = some | found[id(user)][0], every & found[id(user)][1]
        # A group inside a copy shares what lies outside that copy with its twins in the other copies.
        return some, some & every & sum(in_scope.get(scope, 0) for scope in use.scopes)

    def is_shared(use: Use, event: Event) -> bool:
        some, every = groups_above(use)
        others = some & ~every
        while others:
            others ^= 1 << (index := others.bit_length() - 1)
            if triggers[index] & event.support:
                return True
        return False

    if not any(triggers):
        return []
    for part in parts:
        some, every = groups_above(part)
        found[id(part)] = some | own_bit.get(id(part), 0), every | own_bit.get(id(part), 0)
    return [event for use, event in events if is_shared(use, event)]
