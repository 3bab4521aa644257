"""Finds the modules of a fault tree, which are independent of the rest and so can be BDD variables."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, repeat

from specgen.engine.formulas.tree.nodes import NEVER, Gate, Node

Priority = Callable[[Node], float | tuple[float, float]]
"""Of a gate's operands, those with the lowest come first."""


class TooLarge(Exception):
    """Holds the limit on decision diagrams that was passed, as a phrase."""


def _modules(roots: Sequence[Node]) -> tuple[set[Node], Counter[Node]]:
    """Return the nodes whose descendants are reached only through them, and each node's count of parents.

    This is Dutuit and Rauzy's linear-time algorithm (1996): in a depth-first walk, all visits to a module's
    descendants fall within the first visit to the module.
    """
    first: dict[Node, int] = {}
    last: dict[Node, int] = {}
    left: dict[Node, int] = {}
    clock = 0
    for root in roots:
        stack = [] if root in first else [(root, False)]
        while stack:
            node, is_leaving = stack.pop()
            clock += 1
            last[node] = clock
            if is_leaving:
                left[node] = clock
            elif node not in first:
                first[node] = clock
                stack.append((node, True))
                stack += zip(node.children, repeat(False))
    modules = set()
    earliest: dict[Node, int] = {}  # the first visit to the node or to a descendant
    latest: dict[Node, int] = {}
    for node in left:  # children first
        start = end = first[node]
        for child in node.children:
            start = earliest[child] if earliest[child] < start else start
            end = latest[child] if latest[child] > end else end
        if start == first[node] and end < left[node]:
            modules.add(node)
        earliest[node], latest[node] = start, end if end > last[node] else last[node]
    parents = Counter(chain.from_iterable(node.children for node in first))
    return modules - {NEVER}, parents


class ModularDecomposition:
    """The gates that need a decision diagram, over variables that are events or whole modules."""

    def __init__(self, roots: Iterable[Gate]) -> None:
        self.roots = sorted(roots, key=lambda root: -root.number)  # a parent before its descendants
        self._modules, self.parents = _modules(self.roots)
        self._simplified: dict[Node, Node] = {}

    def is_variable(self, node: Node) -> bool:
        return node in self._modules

    def simplified(self, gate: Node) -> Node:
        """Return the gate, with the modules that only it uses bundled into one variable if it is and/or."""
        if gate not in self._simplified:
            self._simplified[gate] = self._bundled(gate) if isinstance(gate, Gate) else gate
        return self._simplified[gate]

    def _bundled(self, gate: Gate) -> Gate:
        private = [child for child in gate.children if child in self._modules and self.parents[child] == 1]
        is_and = gate.count == len(gate.children) and max(gate.weights) == 1
        if not 1 < len(private) < len(gate.children) or not (is_and or gate.count == 1):
            return gate
        bundle = Gate(len(private) if is_and else 1, tuple(private))
        bundle.number = max(child.number for child in private) + 0.5  # between them and the gate
        self._modules.add(bundle)
        taken = set(private)
        children = (*(child for child in gate.children if child not in taken), bundle)
        return Gate(len(children) if is_and else 1, children)

    def variables_of(
        self, gate: Node, priority: Priority | None = None, seen: set[Node] | None = None
    ) -> list[Node]:
        """Return the gate's variables that are not in `seen`, depth first, and add to `seen`."""
        seen = set() if seen is None else seen
        variables, stack = [], [gate]
        while stack:
            node = stack.pop()
            if node is not gate and node in seen:
                continue
            if node is not gate and self.is_variable(node):
                variables.append(node)
            else:
                children = self.simplified(node).children
                stack.extend(reversed(sorted(children, key=priority) if priority else children))
            if node is not gate or not self.is_variable(node):
                seen.add(node)
        return variables

    def order(self, priority: Priority) -> list[Node]:
        seen: set[Node] = set()
        return [variable for root in self.roots for variable in self.variables_of(root, priority, seen)]
