"""Draws the graph of a network, with its weakest cut marked. Lengths are in CSS pixels."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from specgen.design.networks import cut_diagram
from specgen.design.parts import Network, Part, parts_under
from specgen.report.figures.layout import Drawing, Shape
from specgen.report.fonts import text_width
from specgen.spec.graphs import Graph

MOST_NODES = 100
_MOST_NAMED_LINKS = 30  # in a larger network, only those in the cut are named
_TEXT, _BOX = 9.0, 15.0
_LINK = 125.0  # the length of a link, where there is room
_BOW = 24.0  # between links that join the same nodes
_STEPS = 300
_FREE = 1e-9  # the cost of a member that is down in any case, which keeps a cut minimal


def weakest_cut(network: Network, unavailability: Callable[[Part], float]) -> frozenset[int]:
    """Return the members that are likeliest to part the terminals, while those themselves are up."""

    def cost(part: Part) -> float:
        down = unavailability(part) + sum(map(unavailability, part.needs))
        return _FREE - math.log(min(down, 1.0)) if down else math.inf

    terminals, diagram = (
        set(map(network.graph.member_of, network.graph.terminals)),
        cut_diagram(network.graph),
    )
    costs = [math.inf if n in terminals else cost(part) for n, part in enumerate(network.members)]
    users: dict[Part, set[int]] = defaultdict(set)  # what members share, such as a duct, takes them together
    for position, member in enumerate(network.members):
        for needed in parts_under(*member.needs) if position not in terminals else ():
            users[needed].add(position)
    cases = [(0.0, costs)] + [
        (cost(needed), [_FREE if n in taken else each for n, each in enumerate(costs)])
        for needed, taken in users.items()
        if len(taken) > 1
    ]
    _, costs = min(cases, key=lambda case: case[0] + diagram.cheapest_cut(case[1]))
    return next(iter(diagram.cheapest_cuts(costs, 1)), frozenset())


def draw_network(
    graph: Graph, links: list[str], nodes: list[str], cut: frozenset[int], room: tuple[float, float]
) -> Drawing:
    """`links` and `nodes` are the labels, and `room` is the largest width and height."""
    margin = np.array([max(text_width(each, _TEXT) for each in nodes) / 2 + 8, _BOX + _BOW / 2])
    places = _places(graph)
    extent = np.maximum(places.max(axis=0), 1e-9)
    places = places * np.minimum((1.3 * _LINK, 0.7 * _LINK), (np.array(room) - 2 * margin) / extent) + margin
    lines, labels = list[Shape](), list[Shape]()
    alike, drawn = Counter(map(frozenset, graph.links)), Counter[frozenset[int]]()
    for link, ends in enumerate(graph.links):
        start, end = places[sorted(ends)]
        across = (end - start)[::-1] * (1, -1) / (math.dist(start, end) or 1.0)
        middle = (start + end) / 2 + across * _BOW * (
            drawn[frozenset(ends)] - (alike[frozenset(ends)] - 1) / 2
        )
        drawn[frozenset(ends)] += 1
        for x, y, width, height in np.round(
            [[*start, *(middle - start)], [*middle, *(end - middle)]], 1
        ).tolist():
            lines.append(Shape("line", x, y, width, height, "cut" * (link in cut)))
        if link in cut or len(links) <= _MOST_NAMED_LINKS:
            labels += _label("× " * (link in cut) + links[link], middle, "link", "note")
    for node in graph.nodes:
        is_in_cut = graph.member_of(node) in cut
        kind = "junction" if graph.member_of(node) is None else "component"
        style = ("connected" if node in graph.terminals else kind) + " cut" * is_in_cut
        labels += _label("× " * is_in_cut + nodes[node], places[node], style, "chip")
    width, height = np.ceil(places.max(axis=0) + margin).tolist()
    shapes = (replace(each, x=round(each.x, 1), y=round(each.y, 1)) for each in (*lines, *labels))
    return Drawing(int(width), int(height), 0, 0, tuple(shapes))


def _label(text: str, centre: NDArray[np.float64], box: str, style: str) -> Iterator[Shape]:
    (x, y), width = centre.tolist(), text_width(text, _TEXT) + 8
    yield Shape("rect", x - width / 2, y - _BOX / 2, width, _BOX, box)
    yield Shape("text", x - width / 2 + 4, y + 3, style=style, text=text)


def _places(graph: Graph) -> NDArray[np.float64]:
    """Place the nodes so that their distances match the links between them, by stress majorization."""
    reached = [graph.hops_from(node) for node in graph.nodes]
    farthest = max(max(each.values()) for each in reached) + 1
    hops = np.array([[each.get(node, farthest) for node in graph.nodes] for each in reached], float)
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)

    def relaxed(places: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        for _ in range(_STEPS):
            apart = np.linalg.norm(places[:, None] - places, axis=2)
            pull = weights * hops / np.maximum(apart, 1e-9)
            places = inverse @ (np.diag(pull.sum(axis=1)) - pull) @ places
        return round(float((weights * (apart - hops) ** 2).sum()), 4), places

    starts = np.random.default_rng(0).normal(size=(6, len(hops), 2))
    _, places = min(map(relaxed, starts), key=lambda found: found[0])
    first = graph.terminals[0]
    along = places[max(graph.terminals, key=lambda each: hops[first, each])] - places[first]
    places = places @ np.array([along, along[::-1] * (-1, 1)]).T / np.linalg.norm(along)
    return np.asarray(np.round(places - places.min(axis=0), 3))
