"""Says which failures cut a network, as a decision diagram that is built along a moving frontier.

The nodes are taken in turn, each with its links to earlier ones. All that matters of the past is which nodes
on the frontier it has joined, and which of those lead to a terminal (Hardy, Lucet and Limnios, 2007).
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

from specgen.spec.graphs import Graph
from specgen.support import limits

T = TypeVar("T")
CONNECTED, CUT = 0, 1

_MOST_STARTS = 12  # from which an order of the nodes is tried
_DOWN = 0
_Paths = list[tuple[float, tuple[int, ...]]]  # each with its cost, and the members that are down on it
_Frontier = tuple[int, ...]
"""A label for each node, which is negative where it leads to a terminal. Joined nodes have the same."""


class TooDense(Exception):
    """The diagram would be over the limit."""


class Decision(NamedTuple):
    """Asks about one member, and leads on to CONNECTED, to CUT or to decision n, which is numbered n + 2."""

    member: int
    if_down: int
    if_up: int


class CutDiagram(NamedTuple):
    decisions: tuple[Decision, ...]  # each after those that it leads to, so the last is the first to be asked

    def values(self, connected: T, cut: T, decide: Callable[[int, T, T], T]) -> list[T]:
        """Return a value for each number. `decide` gets the member, and the values if it is down and up."""
        found = [connected, cut]
        for member, if_down, if_up in self.decisions:
            found.append(decide(member, found[if_down], found[if_up]))
        return found

    def cheapest_cut(self, costs: Sequence[float]) -> float:
        """Return the least sum of the costs of members that cut the network."""
        return self.values(float("inf"), 0.0, lambda member, down, up: min(costs[member] + down, up))[-1]

    def cheapest_cuts(self, costs: Sequence[float], most: int) -> list[frozenset[int]]:
        """Return at most so many minimal cuts, the cheapest first. The costs must be above zero."""

        def decide(member: int, down: _Paths, up: _Paths) -> _Paths:
            return sorted([*up, *((cost + costs[member], (member, *cut)) for cost, cut in down)])[: 3 * most]

        found: list[frozenset[int]] = []
        paths: list[_Paths] = self.values([], [(0.0, ())], decide)
        for cost, cut in paths[-1]:
            if cost < float("inf") and not any(earlier.issubset(cut) for earlier in found):
                found.append(frozenset(cut))
        return found[:most]


@lru_cache(maxsize=32)
def cut_diagram(graph: Graph) -> CutDiagram:
    """Raises TooDense."""
    numbers: dict[Decision, int] = {}

    def number_of(member: int | None, if_down: int, if_up: int) -> int:
        if member is None or if_down == if_up:
            return if_up
        return numbers.setdefault(Decision(member, if_down, if_up), len(numbers) + 2)

    below = [CONNECTED, CUT]
    for member, ways in reversed(list(_levels(graph))):
        below = [CONNECTED, CUT, *(number_of(member, below[down], below[up]) for down, up in ways)]
    first = below[2]
    for terminal in graph.terminals:
        first = number_of(graph.member_of(terminal), CUT, first)
    return CutDiagram(tuple(numbers))


def _levels(graph: Graph) -> Iterator[tuple[int | None, list[tuple[int, int]]]]:
    """Yield each member, and where each state of the frontier leads if it is down and if it is up.

    That is CONNECTED, CUT, or 2 plus a position among the next states. Terminals are taken to be up.
    """
    to_come, waiting = set(graph.terminals), [len(each) for each in graph.neighbours()]
    frontier: list[int] = []
    states: list[_Frontier] = [()]
    following: dict[_Frontier | int, int] = {CONNECTED: CONNECTED, CUT: CUT}
    room = limits.NETWORK_STATES

    def advanced(outcomes: list[tuple[_Frontier | int, _Frontier | int]]) -> list[tuple[int, int]]:
        nonlocal states, room
        new = dict(following)
        ways = [(new.setdefault(down, len(new)), new.setdefault(up, len(new))) for down, up in outcomes]
        states = [state for state in new if isinstance(state, tuple)]
        if (room := room - len(states)) < 0:
            raise TooDense
        return ways

    for node in _narrowest_order(graph):
        frontier.append(node)
        label = -len(frontier) if node in to_come else len(frontier)
        member = None if node in to_come else graph.member_of(node)
        to_come.discard(node)
        yield member, advanced([((*s, label if member is None else _DOWN), (*s, label)) for s in states])
        for link, ends in enumerate(graph.links):
            if node in ends and ends[0] in frontier and ends[1] in frontier:
                first, second = map(frontier.index, ends)
                for end in ends:
                    waiting[end] -= 1
                kept = [place for place, each in enumerate(frontier) if waiting[each]]
                frontier = [frontier[place] for place in kept]
                pairs = ((state, _joined(state, first, second)) for state in states)
                yield (
                    link,
                    advanced([(_left(a, kept, not to_come), _left(b, kept, not to_come)) for a, b in pairs]),
                )


def _joined(state: _Frontier, first: int, second: int) -> _Frontier:
    low, high = sorted((state[first], state[second]))
    return state if _DOWN in (low, high) else tuple([low if each == high else each for each in state])


def _left(state: _Frontier, kept: Sequence[int], has_all_terminals: bool) -> _Frontier | int:
    """Return the state of the nodes that stay on the frontier, or else the outcome if that is now certain."""
    leading = {each for each in state if each < 0}
    if has_all_terminals and len(leading) == 1:
        return CONNECTED
    labels = {_DOWN: _DOWN}
    for place in kept:
        if (old := state[place]) not in labels:
            labels[old] = len(labels) if old > 0 else -len(labels)
    return tuple([labels[state[place]] for place in kept]) if leading <= labels.keys() else CUT


def _narrowest_order(graph: Graph) -> list[int]:
    """Order the nodes that the terminals can reach so that the frontier stays small."""
    neighbours, reached = (
        [set(each) for each in graph.neighbours()],
        list(graph.hops_from(graph.terminals[0])),
    )

    def greedy_from(start: int) -> tuple[float, list[int]]:
        order, cost = dict[int, None](), 0.0
        unmet, candidates = [len(each) for each in neighbours], {start: None}

        def growth(node: int) -> int:
            return bool(unmet[node]) - sum(unmet[each] == 1 for each in neighbours[node] if each in order)

        width = 0
        while candidates:
            node = min(candidates, key=growth)
            width += growth(node)
            cost, order[node] = cost + 3.0 ** min(width, 100), candidates.pop(node)
            for each in sorted(neighbours[node]):
                unmet[each] -= 1
                candidates |= {} if each in order else {each: None}
        return cost, list(order)

    starts = [*graph.terminals[:2], *reached[:: -max(1, len(reached) // _MOST_STARTS)]]
    return min(map(greedy_from, dict.fromkeys(starts)), key=lambda found: found[0])[1]
