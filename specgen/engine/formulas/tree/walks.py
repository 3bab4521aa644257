"""Ways to go through a fault tree. None of them recurses, so a tree can have any depth."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import attrgetter, or_

from specgen.engine.formulas.tree.nodes import (
    NEVER,
    Failure,
    Gate,
    KOutOfN,
    Node,
    Overhead,
    SharedRepairGroup,
)
from specgen.spec.types import Component


def reachable(roots: Iterable[Node], below: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """Return the roots and all that `below` leads to, each after its inputs."""
    seen = set(roots)
    stack = list(seen)
    while stack:
        for node in below(stack.pop()):
            if node not in seen:
                seen.add(node)
                stack.append(node)
    return sorted(seen, key=attrgetter("number"))


def gates_under(node: Node) -> list[Node]:
    """Return the gates and leaves of `node`, children first."""
    return reachable([node], lambda each: each.children if isinstance(each, Gate) else ())


def taken_down_by(node: Node) -> tuple[Node, ...]:
    """Return a node's children, or the copy in replicas that have no spare."""
    return node.inputs if isinstance(node, KOutOfN) and node.count == 1 else node.children


def is_series(node: Node) -> bool:
    return isinstance(node, Gate) and node.count == 1


def series_parts(node: Node, is_opened: Callable[[Node], object] = lambda _: True) -> list[Node]:
    """Return the nodes that are in series in `node`, looking inside each series that `is_opened` accepts."""
    parts, seen, stack = [], set(), [node]
    while stack:
        node = stack.pop()
        if node not in seen and node is not NEVER:
            seen.add(node)
            if is_series(node) and is_opened(node):
                stack += node.children[::-1]
            else:
                parts.append(node)
    return parts


def components_under(*roots: Node) -> list[Component]:
    """Return the components whose failures the nodes are made of, without those that only start overheads."""
    found: dict[Component, None] = {}
    for node in reachable(roots, lambda node: () if isinstance(node, Overhead | Failure) else node.inputs):
        if isinstance(node, Failure):
            found[node.component] = None
        elif isinstance(node, SharedRepairGroup):
            found |= dict.fromkeys(node.members)
    return list(found)


def scenarios_down(
    roots: Iterable[Node],
    scenarios_of: Callable[[Node], int],
    below: Callable[[Node], tuple[Node, ...]] = taken_down_by,
) -> dict[Node, int]:
    """Evaluate the tree in many scenarios at once, with one bit for each scenario.

    `scenarios_of` gives the scenarios in which an event is down. The result gives them for every node.
    """
    down: dict[Node, int] = {}
    for node in reachable(roots, below):
        if isinstance(node, Gate):
            down[node] = gate_scenarios(node, [down[child] for child in node.children])
        else:
            down[node] = down[below(node)[0]] if below(node) else scenarios_of(node)
    return down


def gate_scenarios(gate: Gate, children: Sequence[int]) -> int:
    """Return the scenarios in which a gate is down, given those in which each of its children is."""
    if gate.count == 1:
        return reduce(or_, children, 0)
    reached: dict[int, int] = {}  # for each weight, the scenarios that take down at least that much
    for child, weight, wanted in zip(
        children, gate.weights, thresholds(gate.count, gate.weights), strict=True
    ):
        reached = {
            count: reached.get(count, 0)
            | (child & reached.get(count - weight, 0) if count > weight else child)
            for count in wanted
        }
    return reached.get(gate.count, 0)


def thresholds(count: int, weights: Sequence[int]) -> list[Iterable[int]]:
    """For each child, return the weights that it and those before it may have to reach to make up `count`."""
    so_far = sum(weights)
    if so_far == len(weights):
        return [range(max(1, count - so_far + n), min(count, n) + 1) for n in range(1, so_far + 1)]
    found: list[Iterable[int]] = []
    wanted = {count}
    for weight in reversed(weights):
        found.append(wanted)
        so_far -= weight
        wanted = {rest for each in wanted for rest in (each, each - weight) if 0 < rest <= so_far}
    return found[::-1]
