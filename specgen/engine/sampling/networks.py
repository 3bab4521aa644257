"""Plays a network: when it is cut, given when its links and nodes are down."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from specgen.design.networks import CUT, cut_diagram
from specgen.engine.sampling.groups import BlockState
from specgen.engine.sampling.timeline import (
    Flags,
    Indices,
    Instants,
    Timeline,
    at_least,
    together,
    union,
    without,
)
from specgen.spec.graphs import Graph


def network_state(graph: Graph, members: Sequence[BlockState]) -> BlockState:
    failed = _cut(graph, [each.failed for each in members])
    if not any(each.waiting.size for each in members):
        return BlockState(failed)
    return BlockState(failed, without(_cut(graph, list(map(union, members))), failed))


@lru_cache(maxsize=32)
def _table(graph: Graph) -> tuple[Indices, int]:
    """Return the decisions by their numbers, and the size of the smallest cut."""
    diagram = cut_diagram(graph)
    smallest = diagram.cheapest_cut([1] * (len(graph.links) + graph.failing_nodes))
    return np.array([(0, 0, 0), (0, CUT, CUT), *diagram.decisions]), int(smallest)


def _cut(graph: Graph, members: Sequence[Timeline]) -> Timeline:
    (table, smallest), every = _table(graph), together(members)
    possible = at_least(smallest, every)

    def is_cut(moments: Instants) -> Flags:
        down, columns = np.array([each.covers(moments) for each in members]), np.arange(len(moments))
        at = np.full(len(moments), len(table) - 1)
        while (at > CUT).any():
            at = table[at, 2 - down[table[at, 0], columns]]
        return np.asarray(at == CUT)

    def edges(moments: Instants, outwards: float) -> Instants:
        moments = np.unique(moments[possible.covers(moments)])
        moments = moments[is_cut(moments)]
        return moments[~is_cut(moments.real + 1j * np.nextafter(moments.imag, outwards))]

    return Timeline(edges(every.starts, -np.inf), edges(every.ends, np.inf))
