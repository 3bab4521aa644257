"""The nodes of an exported tree, and how to spell gates with the few kinds that fault-tree tools read."""

from collections.abc import Sequence

from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.nodes import NEVER, Event, Gate, Node, overlap_of

ALWAYS = Gate(0, ())


class BasicEvent(Event):
    """The `note` says how specgen worked the probability out. A figure straight from the spec has none."""

    def __init__(self, probability: float, note: str = "") -> None:
        self.probability, self.note = min(probability, 1.0), note


class Negation(Node):
    """A leaf that is true while a basic event is false."""

    def __init__(self, event: Node) -> None:
        self.children, self.support = (event,), event.support


def at_least(tree: FaultTree, count: int, children: Sequence[Node], weights: Sequence[int] = ()) -> Node:
    """Return what `FaultTree.at_least` does, but spelled out in `and` and `or` where k of n will not do."""
    pairs = list(zip(children, weights or [1] * len(children), strict=True))
    count -= sum(weight for child, weight in pairs if child is ALWAYS)
    if count <= 0:
        return ALWAYS
    pairs = [pair for pair in pairs if pair[0] is not ALWAYS]
    node = tree.at_least(count, [child for child, _ in pairs], [weight for _, weight in pairs])
    return node if not isinstance(node, Gate) or _is_plain(node) else _spelled_out(tree, node)


def _is_plain(gate: Gate) -> bool:
    """The format has no weights, and SCRAM 0.16 can get k of n wrong if a child is part of its siblings."""
    if len(set(gate.weights)) > 1:
        return False
    shared = overlap_of(gate.children)[1]
    return gate.count in (0, 1, len(gate.children)) or all(child.support & ~shared for child in gate.children)


def _spelled_out(tree: FaultTree, gate: Gate) -> Node:
    """Write a gate in `and` and `or`, by Shannon expansion on one child after another."""
    steps = list(zip(gate.children, gate.weights, strict=True))
    asked, to_come = [{gate.count}], sum(gate.weights)
    for _, weight in steps:
        to_come -= weight
        asked.append({rest for sum_ in asked[-1] for rest in (sum_, sum_ - weight) if 0 < rest <= to_come})
    reached: dict[int, Node] = {}
    for (child, weight), sums in zip(reversed(steps), reversed(asked[:-1]), strict=True):
        reached = {
            sum_: tree.any_of(
                [
                    child if weight >= sum_ else tree.all_of(child, reached.get(sum_ - weight, NEVER)),
                    reached.get(sum_, NEVER),
                ]
            )
            for sum_ in sorted(sums)
        }
    return reached[gate.count]
