"""Binary decision diagrams for the gates whose children share events."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from typing import TypeVar

from oxidd.bdd import BDDFunction
from oxidd.util import DDMemoryError

from specgen.engine.formulas.bdd.modules import ModularDecomposition, TooLarge
from specgen.engine.formulas.bdd.node_budget import NodeBudget
from specgen.engine.formulas.bdd.ordering import orders, rank_of
from specgen.engine.formulas.solving.state_spaces import PhaseSpace, StateSpace
from specgen.engine.formulas.tree.nodes import Gate, Node, StateSet
from specgen.engine.formulas.tree.walks import reachable, thresholds
from specgen.support import limits

T = TypeVar("T")
Spaces = Mapping[Node, StateSpace]
Weighted = Iterable[tuple[BDDFunction, int]]

_FIRST_ROOM = 200_000  # nodes, for each of the favourite orders
_FAVOURITES = 2
_OUTSIDERS_ROOM = 30_000
_ROOM_PER_VARIABLE = 2_000
_SMALL_ROOM = 4_000  # a typical spec takes less time to solve than a larger manager takes to set up
_MOST_VARIABLES_IN_SMALL_ROOM = 100
_SECOND_ROOM = 2_000_000
_FINALISTS = 2
_MOSTLY_A_NETWORK = 0.7  # as a share of the variables


class Bdd:
    """The BDD of some gates under one order of the variables. Each state bit has a level of its own."""

    def __init__(
        self, modules: ModularDecomposition, spaces: Spaces, order: Sequence[Node], most_nodes: int
    ) -> None:
        self._spaces = spaces
        variables = [bit for each in order for bit in (spaces[each].bits if each in spaces else [each])]
        if len(variables) > limits.DIAGRAM_VARIABLES:
            raise TooLarge(f"{limits.DIAGRAM_VARIABLES:,} variables")
        self.modules, self.variables = modules, variables
        self.budget = NodeBudget(most_nodes, len(variables))
        self.manager = self.budget.manager
        self.true, self.false = self.manager.true(), self.manager.false()
        self.levels = {variable: level for level, variable in enumerate(variables)}
        self._operands = {variable: self.manager.var(level) for variable, level in self.levels.items()}
        self._modules: dict[Node, BDDFunction] = {}
        self._deepest = dict(self.levels)  # of each operand, the level of its last variable
        for space in (spaces[each] for each in order if each in spaces):
            is_failure = isinstance(space, PhaseSpace)
            self._operands[space.event] = self._in_states(space, space.event) if is_failure else self.false
            self._deepest[space.event] = max(map(self.levels.__getitem__, space.bits), default=0)

    def is_variable(self, node: Node) -> bool:
        return node in self.levels or node in self._spaces

    def _in_states(self, space: StateSpace, leaf: Node) -> BDDFunction:
        *holds, in_last = space.holds(leaf)
        function = self.true if in_last else self.false
        for bit, in_state in zip(reversed(space.bits), reversed(holds), strict=True):
            function = self._operands[bit].ite(self.true if in_state else self.false, function)
        return function

    def operand(self, node: Node) -> BDDFunction:
        """Return the node as the gates above it see it, which for a module is a variable."""
        known, deepest, simplified = self._operands, self._deepest, self.modules.simplified
        if node not in known:
            for gate in reachable([node], lambda gate: () if gate in known else simplified(gate).children):
                if gate not in known:
                    inner = simplified(gate)
                    known[gate] = self._combine(inner)
                    deepest[gate] = max(map(deepest.__getitem__, inner.children)) if inner.children else 0
        return known[node]

    def function(self, gate: Node) -> BDDFunction:
        """Return the gate in terms of its own variables, even if it is a module."""
        if gate not in self.levels:
            return self.operand(gate)
        if gate not in self._modules:
            self._modules[gate] = self._combine(self.modules.simplified(gate))
        return self._modules[gate]

    def given(self, variable: Node, is_down: bool) -> Callable[[BDDFunction], BDDFunction]:
        """Return what a function becomes when the variable's state is known."""
        bits: dict[Node, bool] = {variable: is_down}
        if isinstance(space := self._spaces.get(variable), PhaseSpace):
            bits = {bit: is_down and bit.index == space.timeline.long_down for bit in space.bits}
        pairs = [(self.levels[bit], self.true if is_set else self.false) for bit, is_set in bits.items()]
        substitution = BDDFunction.make_substitution(pairs)
        return lambda function: function.substitute(substitution)

    def _combine(self, gate: Node) -> BDDFunction:
        if isinstance(gate, StateSet):
            return self._in_states(self._spaces[gate.event], gate)
        assert isinstance(gate, Gate)
        if len(gate.children) == 2 and gate.weights == (1, 1):  # the commonest gate needs no sorting
            first, second = map(self.operand, gate.children)
            self.budget.step()
            return first | second if gate.count == 1 else first & second
        operands = zip(gate.children, map(self.operand, gate.children), gate.weights, strict=True)
        deepest_first = sorted(operands, key=lambda operand: -self._deepest[operand[0]])
        return self.at_least(gate.count, [(function, weight) for _, function, weight in deepest_first])

    def at_least(self, count: int, weighted: Weighted) -> BDDFunction:
        # From the bottom variable up, each step adds nodes on top and leaves those below alone.
        operands = sorted(weighted, key=lambda operand: -(operand[0].node_var() or 0))
        if count == 1:
            return reduce(self._either, [operand for operand, _ in operands], self.false)
        reached: dict[int, BDDFunction] = {}  # by weight: the operands so far reach it
        needed = thresholds(count, [weight for _, weight in operands])
        for (operand, weight), counts in zip(operands, needed, strict=True):
            reached = {
                wanted: (operand & reached.get(wanted - weight, self.false) if wanted > weight else operand)
                | reached.get(wanted, self.false)
                for wanted in counts
            }
            self.budget.step()
        return reached.get(count, self.false)

    def _either(self, first: BDDFunction, second: BDDFunction) -> BDDFunction:
        self.budget.step()
        return first | second


class _Order:
    """An order of the variables, and how its last try went."""

    def __init__(self, variables: Sequence[Node]) -> None:
        self.variables = variables
        self.room = 0  # nodes
        self.steps = 0  # that it got through; every order takes the same number in all

    def run(self, modules: ModularDecomposition, spaces: Spaces, work: Callable[[Bdd], T], room: int) -> T:
        self.room = room
        bdd = Bdd(modules, spaces, self.variables, room)
        try:
            result = work(bdd)
            bdd.budget.check()
            return result
        finally:
            self.steps = bdd.budget.steps


def _tries(modules: ModularDecomposition, most_nodes: int) -> Iterator[tuple[_Order, int]]:
    """Yield each order with the number of nodes that it may use. Each round allows many more."""
    tried: list[_Order] = []
    for order in map(_Order, orders(modules)):
        if all(order.variables != other.variables for other in tried):
            if not tried and len(order.variables) <= _MOST_VARIABLES_IN_SMALL_ROOM:
                yield order, _SMALL_ROOM
            room = _FIRST_ROOM if len(tried) < _FAVOURITES else _OUTSIDERS_ROOM
            yield order, min(room, _ROOM_PER_VARIABLE * len(order.variables))
            in_networks = sum(bool(rank_of(each)) for each in order.variables)
            if not tried and in_networks > _MOSTLY_A_NETWORK * len(order.variables):
                yield from ((order, _SECOND_ROOM), (order, most_nodes))  # no order beats its frontier's
                return
            tried.append(order)
            if len(tried) == _FAVOURITES and most_nodes <= _FIRST_ROOM:
                return
    yield from ((order, _SECOND_ROOM) for order in tried)
    tried.sort(key=lambda order: -order.steps)
    yield from ((order, most_nodes) for order in tried[:_FINALISTS])


def solve(
    modules: ModularDecomposition, spaces: Spaces, work: Callable[[Bdd], T], most_nodes: int | None = None
) -> T:
    """Do `work` under the first order of the variables that keeps the diagram small.

    No one order suits every graph, and a poor one can cost a thousand times more. So each is tried within a
    budget that grows.
    """
    most_nodes = most_nodes or limits.DIAGRAM_NODES
    for order, room in _tries(modules, most_nodes):
        if min(room, most_nodes) > order.room:
            with suppress(DDMemoryError):
                return order.run(modules, spaces, work, min(room, most_nodes))
    raise TooLarge(f"{most_nodes:,} nodes")
