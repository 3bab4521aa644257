"""Rebuilding gates over other leaves, some of which may be known to be true or false."""

from collections.abc import Callable, Sequence

from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.nodes import NEVER, Gate, Node
from specgen.engine.formulas.tree.walks import reachable

Known = Node | None
"""A node, or None for one that is always true. One that is never true is `NEVER`."""


def substituted(
    tree: FaultTree,
    roots: Sequence[Node],
    new_leaf: Callable[[Node], Known],
    events: int,
    *,
    other: Node | None = None,
) -> dict[Node, Known]:
    """Return what each node becomes when the gates that hold any of `events` are built over new leaves.

    The remaining gates stay as they are, or become `other`.
    """

    def below(node: Node) -> tuple[Node, ...]:
        return node.children if isinstance(node, Gate) and node.support & events else ()

    made: dict[Node, Known] = {}
    for node in reachable(roots, below):
        if not isinstance(node, Gate):
            made[node] = new_leaf(node)
        elif not below(node):
            made[node] = other or node
        else:
            children = [made[child] for child in node.children]
            count = node.count - sum(w for c, w in zip(children, node.weights, strict=True) if c is None)
            rest = [child or NEVER for child in children]
            if count == node.count:
                made[node] = tree.rebuilt(node, rest)
            else:
                made[node] = tree.at_least(count, rest, node.weights) if count > 0 else None
    return made
