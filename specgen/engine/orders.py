"""Orders of a tangle's variables. A diagram stays small when those that decide a gate are close together."""

from collections.abc import Iterator, Sequence

from specgen.engine.graph import Node, reachable
from specgen.engine.modules import Tangle

_SETTLING_STEPS = 20


def orders(tangle: Tangle) -> Iterator[list[Node]]:
    """Unlike orders, each the best on some graphs. The one that most often suffices comes first."""

    def size(node: Node) -> int:
        return node.support.bit_count()

    shared_first = tangle.order(lambda node: -tangle.parents[node])
    yield shared_first
    yield tangle.order(lambda node: -size(node))
    yield tangle.order(lambda node: (-tangle.parents[node], size(node)))
    yield tangle.order(lambda node: (not tangle.is_variable(node), -size(node)))
    yield _settled(tangle, shared_first)


def _settled(tangle: Tangle, variables: Sequence[Node]) -> list[Node]:
    """Aloul, Markov and Sakallah's FORCE: each node moves to the mean centre of the gates it is part of."""
    roots = set(tangle.roots)

    def operands(node: Node) -> tuple[Node, ...]:
        return tangle.simplified(node).children if node in roots or not tangle.is_variable(node) else ()

    nodes = reachable(roots, operands)
    index = {node: number for number, node in enumerate(nodes)}
    start = {variable: float(level) for level, variable in enumerate(variables)}
    gates: list[list[int]] = []
    gates_of: list[list[int]] = [[] for _ in nodes]
    for node in nodes:
        if children := operands(node):
            start.setdefault(node, sum(start.get(child, 0.0) for child in children) / len(children))
            gates.append([index[each] for each in (node, *children)])
            for member in gates[-1]:
                gates_of[member].append(len(gates) - 1)
    places = [start.get(node, 0.0) for node in nodes]
    for _ in range(_SETTLING_STEPS):
        centres = [sum(map(places.__getitem__, gate)) / len(gate) for gate in gates]
        pulls = [sum(map(centres.__getitem__, each)) / len(each) for each in gates_of]
        for place, node_index in enumerate(sorted(range(len(nodes)), key=pulls.__getitem__)):
            places[node_index] = place
    return sorted(variables, key=lambda variable: places[index[variable]])
