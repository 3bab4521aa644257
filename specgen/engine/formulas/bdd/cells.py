"""The cells of the nodes that have no closed form. Imported only for an architecture that has some."""

from collections.abc import Callable, Sequence

from oxidd.bdd import BDDFunction

from specgen.engine.formulas.bdd.building import Bdd, Spaces, solve
from specgen.engine.formulas.bdd.evaluator import BddEvaluator
from specgen.engine.formulas.bdd.modules import ModularDecomposition
from specgen.engine.formulas.overheads.start_rates import FailoverRateTerms
from specgen.engine.formulas.solving.computation_graph import ComputationGraph
from specgen.engine.formulas.tree.nodes import NEVER, Gate, GroupNodes, Node
from specgen.engine.formulas.tree.walks import reachable


class BddCells:
    def __init__(
        self,
        modules: ModularDecomposition,
        spaces: Spaces,
        gates: Sequence[Gate],
        groups: Sequence[GroupNodes],
        computation: ComputationGraph,
        cell_of: Callable[[Node], int],
        most_nodes: int | None,
    ) -> None:
        def work(bdd: Bdd) -> tuple[Bdd, dict[Node, BDDFunction], dict[GroupNodes, FailoverRateTerms]]:
            functions: dict[Node, BDDFunction] = {gate: bdd.function(gate) for gate in gates}
            return bdd, functions, {group: FailoverRateTerms(group, bdd) for group in groups}

        bdd, self._functions, self._triggers = solve(modules, spaces, work, most_nodes)
        self._evaluator = BddEvaluator(bdd, computation, cell_of)
        self._computation, self._cell_of = computation, cell_of
        self._modules = modules
        self._batches: dict[Node, list[Node]] = {}
        self._cells: dict[Node, int] = {}

    @property
    def size(self) -> int:
        """The nodes of the diagram that one evaluation goes through."""
        return self._evaluator.size

    def release(self) -> None:
        """Let go of the diagram once all is copied from it, since each one holds threads and memory."""
        del self._functions, self._evaluator, self._triggers

    def scheduled(self, nodes: list[Node]) -> list[Node]:
        """Return the nodes, each after its inputs, in an order that copies a large BDD in few batches."""
        if not self._evaluator.is_large:
            return nodes
        rounds = self._rounds(nodes)
        batches: dict[int, list[Node]] = {}
        for node in nodes:
            if node in self._functions:
                self._batches[node] = batches.setdefault(rounds[node], [])
                self._batches[node].append(node)
        return sorted(nodes, key=lambda node: (rounds[node], node not in self._functions))

    def _rounds(self, nodes: list[Node]) -> dict[Node, int]:
        """A gate of the diagram comes a round after its last variable; other nodes, with their last input."""
        rounds: dict[Node, int] = {}
        as_operand: dict[Node, int] = {}
        for node in reachable(nodes, lambda node: node.inputs):
            variables = max(map(as_operand.__getitem__, node.inputs), default=0)
            inputs = max(map(rounds.__getitem__, node.inputs), default=0)
            rounds[node] = variables + 1 if node in self._functions else inputs
            as_operand[node] = rounds[node] if self._modules.is_variable(node) else variables
        return rounds

    def gate(self, gate: Gate) -> int:
        if gate not in self._cells:
            batch = self._batches.get(gate, [gate])
            cells = self._evaluator.cells([self._functions[each] for each in batch])
            self._cells.update(zip(batch, cells, strict=True))
        return self._cells[gate]

    def failover_rates(self, group: GroupNodes) -> int:
        triggers = self._triggers[group]
        inputs = map(self._cell_of, [group.copy or NEVER, *triggers.variables])
        cells = self._evaluator.cells(triggers.functions)
        triggers.functions = []  # the computation keeps the terms, which must not keep the diagram
        return self._computation.add(triggers, *inputs, *cells)
