"""The downtime of a network, as the sum of its likeliest cuts."""

import math
from collections.abc import Sequence

from specgen.design.networks import cut_diagram
from specgen.report.equations.expressions import DIGITS, Worksheet, product, symbol, total
from specgen.spec.graphs import Graph
from specgen.support import formats

_MOST_CUTS = 6


def network_equations(
    sheet: Worksheet, graph: Graph, names: Sequence[str], downs: Sequence[float], whole: float
) -> str:
    """`downs` has the members, and then what the network depends on. Return the text for the equations."""
    size = len(graph.links) + graph.failing_nodes
    costs = [1e-9 - math.log(down) if down else math.inf for down in downs]
    cuts = cut_diagram(graph).cheapest_cuts(costs, _MOST_CUTS + 1)
    shown = [*cuts[:_MOST_CUTS], *(frozenset([each]) for each in range(size, len(downs)))]
    members = dict.fromkeys(member for cut in shown for member in sorted(cut))
    symbols = {each: symbol(f"q_{n}", downs[each], names[each]) for n, each in enumerate(members, 1)}
    if shown:
        terms = total(product(symbols[each] for each in sorted(cut)) for cut in shown)
        sheet.derive("Likeliest cuts", "U", terms, whole if len(cuts) <= _MOST_CUTS else None)
    return (
        "The network is down while all the links and nodes of some cut are down, and each q is the "
        "unavailability of one of them. A decision diagram counts every cut exactly, and gives "
        f"{formats.number(whole, DIGITS)}."
    )
