"""The shape of a network: which nodes each link joins, and which nodes must reach each other."""

from collections.abc import Container
from dataclasses import dataclass


@dataclass(frozen=True)
class Graph:
    """Nodes are numbered from 0: first those that can fail, and then the junctions.

    The members of the network's block are its links, followed by the nodes that can fail.
    """

    links: tuple[tuple[int, int], ...]
    failing_nodes: int
    junctions: tuple[str, ...]
    terminals: tuple[int, ...]
    connects_all: bool = False  # the spec says `all`, and does not list the terminals

    @property
    def nodes(self) -> range:
        return range(self.failing_nodes + len(self.junctions))

    def member_of(self, node: int) -> int | None:
        """Return the position of a node among the members, or None for a junction."""
        return len(self.links) + node if node < self.failing_nodes else None

    def neighbours(self, down: Container[int] = ()) -> list[list[int]]:
        """Return the nodes that are one working link away from each node, while some members are down."""
        found: list[list[int]] = [[] for _ in self.nodes]
        for link, (first, second) in enumerate(self.links):
            if not any(each in down for each in (link, self.member_of(first), self.member_of(second))):
                found[first].append(second)
                found[second].append(first)
        return found

    def hops_from(self, start: int, down: Container[int] = ()) -> dict[int, int]:
        """Return the nodes that can be reached from one, nearest first, with the links that each takes."""
        neighbours, hops, queue = self.neighbours(down), {start: 0}, [start]
        for node in queue:  # grows as it is read
            for other in neighbours[node]:
                if other not in hops:
                    hops[other] = hops[node] + 1
                    queue.append(other)
        return hops

    def is_cut_by(self, down: Container[int]) -> bool:
        return not self.hops_from(self.terminals[0], down).keys() >= set(self.terminals)
