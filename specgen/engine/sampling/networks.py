"""Plays a network: when it is cut, given when its links and nodes are down."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from specgen.design.networks import CUT, cut_diagram
from specgen.engine.sampling.groups import BlockState
from specgen.engine.sampling.timeline import (
    NEVER,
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
def _table(graph: Graph) -> tuple[Indices, frozenset[int], int]:
    """Return the decisions by their numbers, the members that are a cut alone, and the smallest other cut."""
    diagram, members = cut_diagram(graph), range(len(graph.links) + graph.failing_nodes)
    alone = frozenset(each for each in members if graph.is_cut_by({each}))
    smallest = min(diagram.cheapest_cut([np.inf if each in alone else 1 for each in members]), len(members))
    return np.array([(0, 0, 0), (0, CUT, CUT), *diagram.decisions]), alone, int(smallest)


def _cut(graph: Graph, timelines: Sequence[Timeline]) -> Timeline:
    table, alone, smallest = _table(graph)
    members = [NEVER if position in alone else each for position, each in enumerate(timelines)]
    possible = at_least(smallest, every := together(members))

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

    by_several = Timeline(edges(every.starts, -np.inf), edges(every.ends, np.inf))
    return union([by_several, *(timelines[each] for each in alone)])
