"""Makes the nodes of one fault tree, and simplifies its gates as they are made."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from specgen.engine.formulas.scope import NeedsSampling
from specgen.engine.formulas.timelines.spans import DOWN, Span
from specgen.engine.formulas.tree.nodes import (
    NEVER,
    Draw,
    Event,
    ExtraSeat,
    Gate,
    MaintenanceRun,
    Node,
    Outcome,
    Overhead,
    Phase,
    Share,
)
from specgen.engine.formulas.tree.walks import (
    series_parts,
)
from specgen.engine.steady_state import Cause

E = TypeVar("E", bound=Event)
N = TypeVar("N", bound=Node)


class FaultTree:
    """Makes the nodes of one tree. Asking twice for the same gate or leaf gives the same node."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self.chance_events = 0  # a bit for each draw and share, which are no failures
        self.phased = 0  # a bit for each event that has phases, or is known to need them
        self.of_some_shards = 0  # a bit for each event of a place that only some shards have
        self.runs = 0  # a bit for each maintenance run
        self.stepping_runs = 0  # the same, for those that have more than one phase
        self._made: dict[object, Node] = {}
        self._count = self._overheads = self._ranks = 0
        self.most_nodes = math.inf  # while it is built; past so many with phases, the design is sampled

    def numbered(self, node: N) -> N:
        self._count += 1
        if self._count > self.most_nodes and self.phased:
            raise NeedsSampling("shared failures have too many effects to follow one by one")
        node.number = self._count
        return node

    def add(self, event: E) -> E:
        event.support = 1 << len(self.events)
        self.events.append(event)
        self._overheads |= event.support * (
            isinstance(event, Overhead | Draw) and not isinstance(event, ExtraSeat)
        )
        if isinstance(event, Draw | Share):
            self.chance_events |= event.support
        elif isinstance(event, MaintenanceRun):
            self.runs |= event.support
        return self.numbered(event)

    def events_in(self, support: int) -> Iterator[Event]:
        """Yield the events whose bits are set, oldest first."""
        while support:
            lowest = support & -support
            support ^= lowest
            yield self.events[lowest.bit_length() - 1]

    def rank_next(self, node: Node) -> None:
        """Put the node's events after all that have a rank, unless they have one already."""
        self._ranks += 1
        for event in self.events_in(node.support):
            event.rank = event.rank or self._ranks

    def holds_overheads(self, support: int) -> bool:
        """Whether a restore or a failover is among the events whose bits are set."""
        return bool(support & self._overheads)

    def runs_in(self, support: int) -> list[MaintenanceRun]:
        return [each for each in self.events_in(support & self.runs) if isinstance(each, MaintenanceRun)]

    def phase(self, event: Event, span: Span | None) -> Node:
        if span is None or span == DOWN:
            return event if span else NEVER
        if (event, span) not in self._made:
            self._made[event, span] = self.numbered(Phase(event, span))
            self.stepping_runs |= event.support & self.runs & self.phased
            self.phased |= event.support
        return self._made[event, span]

    def outcome(self, draw: Draw, places: Iterable[int], *causes: Cause) -> Node:
        key = draw, frozenset(places), causes
        if key not in self._made:
            self._made[key] = self.numbered(Outcome(*key))
        return self._made[key]

    def any_of(self, nodes: Iterable[Node]) -> Node:
        distinct = dict.fromkeys(nodes)
        distinct.pop(NEVER, None)
        return self._gate(1, tuple(distinct), ())

    def all_of(self, *nodes: Node) -> Node:
        children = tuple(dict.fromkeys(nodes))
        if len(children) < len(nodes):
            return self.at_least(len(nodes), nodes)
        return NEVER if NEVER in children else self._gate(len(children), children, ())

    def at_least(self, count: int, nodes: Sequence[Node], weights: Sequence[int] = ()) -> Node:
        totals: dict[Node, int] = {}
        for node, weight in zip(nodes, weights or [1] * len(nodes), strict=True):
            if node is not NEVER:
                totals[node] = totals.get(node, 0) + weight
        if sum(totals.values()) < count:
            return NEVER
        capped = [min(weight, count) for weight in totals.values()]
        if len(set(capped)) == 1:
            return self._gate(math.ceil(count / capped[0]), tuple(totals), ())
        return self._gate(count, tuple(totals), tuple(capped))

    def _gate(self, count: int, children: tuple[Node, ...], weights: tuple[int, ...]) -> Node:
        if len(children) <= 1:
            return children[0] if children else NEVER
        key = (count, children, weights)
        if key not in self._made:
            self._made[key] = self.numbered(Gate(*key))
        return self._made[key]

    def split(self, node: Node, events: int) -> tuple[Node, Node]:
        """Return `node` as two parts in series: one without any of `events`, and the rest."""

        def holds_events(part: Node) -> bool:
            return bool(part.support & events)

        parts = series_parts(node, holds_events)
        return self.any_of(p for p in parts if not holds_events(p)), self.any_of(filter(holds_events, parts))

    def rebuilt(self, gate: Gate, children: Sequence[Node]) -> Node:
        """Return a gate of the same kind as `gate`, over other children."""
        if gate.count == 1:
            return self.any_of(children)
        return self.at_least(gate.count, children, gate.weights)
