"""Binary decision diagrams for the gates whose children share events."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from specgen import limits
from specgen.engine.graph import Gate, Node, reachable
from specgen.engine.modules import Tangle, TooLarge

# OxiDD reserves 1 GB of stack for a worker thread that a single-threaded manager never uses.
os.environ.setdefault("OXIDD_STACK_SIZE", str(8 << 20))

T = TypeVar("T")
Weighted = Iterable[tuple[BDDFunction, int]]

_FIRST_CAPACITY = 1 << 15
_GROWTH = 4


class Diagram:
    """The functions of a tangle's gates under one order of its variables."""

    def __init__(self, tangle: Tangle, variables: Sequence[Node], capacity: int) -> None:
        if len(variables) > limits.DIAGRAM_VARIABLES:
            raise TooLarge(f"{limits.DIAGRAM_VARIABLES:,} variables")
        self.tangle, self.variables = tangle, variables
        self.manager = BDDManager(capacity, capacity // 4, 1)
        self.manager.add_vars(len(variables))
        self.true, self.false = self.manager.true(), self.manager.false()
        self.levels = {variable: level for level, variable in enumerate(variables)}
        self._operands = {variable: self.manager.var(level) for variable, level in self.levels.items()}

    def operand(self, node: Node) -> BDDFunction:
        """The node as others see it: a variable, if it is a module."""
        known, simplified = self._operands, self.tangle.simplified
        if node not in known:
            for gate in reachable([node], lambda gate: () if gate in known else simplified(gate).children):
                if gate not in known:
                    known[gate] = self._combine(simplified(gate))
        return known[node]

    def function(self, gate: Node) -> BDDFunction:
        """The gate in terms of its own variables, even if it is a module."""
        return self._combine(self.tangle.simplified(gate)) if gate in self.levels else self.operand(gate)

    def given(self, variable: Node, is_down: bool) -> Callable[[BDDFunction], BDDFunction]:
        """What a function becomes when the variable's state is known."""
        state = self.true if is_down else self.false
        substitution = BDDFunction.make_substitution([(self.levels[variable], state)])
        return lambda function: function.substitute(substitution)

    def _combine(self, gate: Gate) -> BDDFunction:
        return self.at_least(gate.count, zip(map(self.operand, gate.children), gate.weights, strict=True))

    def at_least(self, count: int, weighted: Weighted) -> BDDFunction:
        # From the bottom variable up, each step adds nodes on top and leaves those below alone.
        operands = sorted(weighted, key=lambda operand: -(operand[0].node_var() or 0))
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


def solve(tangle: Tangle, work: Callable[[Diagram], T], most_nodes: int = limits.DIAGRAM_NODES) -> T:
    """Do `work` under the first order of the variables that keeps the diagram small.

    No one order suits every graph, and a poor one can cost a thousand times more. So each is tried within a
    budget that grows, which wastes at most a constant factor.
    """
    capacity = _FIRST_CAPACITY
    while True:
        for order in tangle.orders():
            try:
                return work(Diagram(tangle, order, capacity))
            except DDMemoryError:
                continue
        if capacity >= most_nodes:
            raise TooLarge(f"{most_nodes:,} nodes")
        capacity = min(capacity * _GROWTH, most_nodes)
