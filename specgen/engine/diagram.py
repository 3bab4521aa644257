"""Binary decision diagrams for the gates whose children share events."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from operator import or_
from typing import TypeVar

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from specgen import limits
from specgen.engine.graph import Gate, Node, reachable
from specgen.engine.modules import Tangle, TooLarge
from specgen.engine.orders import orders

# OxiDD reserves 1 GB of stack for a worker thread that a single-threaded manager never uses.
os.environ.setdefault("OXIDD_STACK_SIZE", str(8 << 20))

T = TypeVar("T")
Weighted = Iterable[tuple[BDDFunction, int]]

_FIRST_ROOM = 200_000  # nodes
_ROOM_TO_DO_BETTER = 50_000
_SECOND_ROOM = 2_000_000
_FINALISTS = 3


class Diagram:
    """The functions of a tangle's gates under one order of its variables."""

    def __init__(self, tangle: Tangle, variables: Sequence[Node], most_nodes: int) -> None:
        if len(variables) > limits.DIAGRAM_VARIABLES:
            raise TooLarge(f"{limits.DIAGRAM_VARIABLES:,} variables")
        self.tangle, self.variables = tangle, variables
        self._most_nodes = most_nodes
        self.manager = BDDManager(most_nodes + most_nodes // 8, most_nodes // 16, 1)
        self.manager.add_vars(len(variables))
        self.true, self.false = self.manager.true(), self.manager.false()
        self.levels = {variable: level for level, variable in enumerate(variables)}
        self._operands = {variable: self.manager.var(level) for variable, level in self.levels.items()}
        self._modules: dict[Node, BDDFunction] = {}
        self._deepest = dict(self.levels)  # of each operand, the level of its last variable

    def check_size(self) -> None:
        """A manager that is nearly full collects garbage in another thread, at a time that varies.

        Stopping short of that makes the same order win in every run, so the results keep their last digit.
        """
        if self.manager.num_inner_nodes() > self._most_nodes or self.manager.gc_count():
            raise DDMemoryError

    def operand(self, node: Node) -> BDDFunction:
        """The node as others see it: a variable, if it is a module."""
        known, simplified = self._operands, self.tangle.simplified
        if node not in known:
            for gate in reachable([node], lambda gate: () if gate in known else simplified(gate).children):
                if gate not in known:
                    inner = simplified(gate)
                    known[gate] = self._combine(inner)
                    self._deepest[gate] = max(map(self._deepest.__getitem__, inner.children), default=0)
        return known[node]

    def function(self, gate: Node) -> BDDFunction:
        """The gate in terms of its own variables, even if it is a module."""
        if gate not in self.levels:
            return self.operand(gate)
        if gate not in self._modules:
            self._modules[gate] = self._combine(self.tangle.simplified(gate))
        return self._modules[gate]

    def given(self, variable: Node, is_down: bool) -> Callable[[BDDFunction], BDDFunction]:
        """What a function becomes when the variable's state is known."""
        state = self.true if is_down else self.false
        substitution = BDDFunction.make_substitution([(self.levels[variable], state)])
        return lambda function: function.substitute(substitution)

    def _combine(self, gate: Gate) -> BDDFunction:
        operands = zip(gate.children, map(self.operand, gate.children), gate.weights, strict=True)
        deepest_first = sorted(operands, key=lambda operand: -self._deepest[operand[0]])
        return self.at_least(gate.count, [(function, weight) for _, function, weight in deepest_first])

    def at_least(self, count: int, weighted: Weighted) -> BDDFunction:
        # From the bottom variable up, each step adds nodes on top and leaves those below alone.
        operands = sorted(weighted, key=lambda operand: -(operand[0].node_var() or 0))
        if count == 1:
            return reduce(or_, [operand for operand, _ in operands], self.false)
        total = to_come = sum(weight for _, weight in operands)
        reached: dict[int, BDDFunction] = {}  # by weight: the operands so far reach it
        for operand, weight in operands:
            to_come -= weight
            reached = {
                wanted: (operand & reached.get(wanted - weight, self.false) if wanted > weight else operand)
                | reached.get(wanted, self.false)
                for wanted in range(max(1, count - to_come), min(count, total - to_come) + 1)
            }
        return reached.get(count, self.false)


class _Order:
    """An order of the variables, and how far it has got."""

    def __init__(self, variables: Sequence[Node]) -> None:
        self.variables = variables
        self.room = 0  # nodes, in its last try
        self.gates_built = 0

    def diagram(self, tangle: Tangle, room: int) -> Diagram:
        self.room = room
        diagram = Diagram(tangle, self.variables, room)
        step = 1 + len(self.variables) // 100  # counting the nodes takes time for each variable
        for built, gate in enumerate(reversed(tangle.roots), 1):
            diagram.function(gate)
            if built % step == 0:
                diagram.check_size()
                self.gates_built = built
        return diagram


def _tries(tangle: Tangle, most_nodes: int) -> Iterator[tuple[_Order, int]]:
    """Each order with the nodes that it may use. A try is cheap next to those of the round after it."""
    tried: list[_Order] = []
    for order in map(_Order, orders(tangle)):
        if all(order.variables != other.variables for other in tried):
            yield order, _ROOM_TO_DO_BETTER if tried else _FIRST_ROOM
            tried.append(order)
    yield from ((order, _SECOND_ROOM) for order in tried)
    tried.sort(key=lambda order: -order.gates_built)
    yield from ((order, most_nodes) for order in tried[:_FINALISTS])


def solve(tangle: Tangle, work: Callable[[Diagram], T], most_nodes: int = limits.DIAGRAM_NODES) -> T:
    """Do `work` under the first order of the variables that keeps the diagram small.

    No one order suits every graph, and a poor one can cost a thousand times more. So each is tried within a
    budget that grows.
    """
    for order, room in _tries(tangle, most_nodes):
        if min(room, most_nodes) > order.room:
            with suppress(DDMemoryError):
                return _checked(order.diagram(tangle, min(room, most_nodes)), work)
    raise TooLarge(f"{most_nodes:,} nodes")


def _checked(diagram: Diagram, work: Callable[[Diagram], T]) -> T:
    result = work(diagram)
    diagram.check_size()
    return result
