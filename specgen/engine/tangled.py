"""The cells of the nodes that have no closed form. Imported only for an architecture that has some."""

from collections.abc import Callable, Iterable, Sequence

from oxidd.bdd import BDDFunction

from specgen.engine.diagram import Diagram, solve
from specgen.engine.graph import NEVER, Gate, Group, Node
from specgen.engine.modules import Tangle
from specgen.engine.sheet import Sheet
from specgen.engine.table import Table
from specgen.engine.triggers import Triggers


class TangledCells:
    def __init__(
        self,
        tangle: Tangle,
        gates: Iterable[Gate],
        groups: Sequence[Group],
        sheet: Sheet,
        cell_of: Callable[[Node], int],
    ) -> None:
        upwards = sorted(gates, key=lambda gate: gate.number)

        def work(diagram: Diagram) -> tuple[Diagram, dict[Gate, BDDFunction], dict[Group, Triggers]]:
            functions = {gate: diagram.function(gate) for gate in upwards}
            return diagram, functions, {group: Triggers(group, diagram) for group in groups}

        diagram, self._functions, self._triggers = solve(tangle, work)
        self._table = Table(diagram, sheet, cell_of)
        self._sheet, self._cell_of = sheet, cell_of

    def gate(self, gate: Gate) -> int:
        return self._table.cells([self._functions[gate]])[0]

    def demand(self, group: Group) -> int:
        triggers = self._triggers[group]
        inputs = map(self._cell_of, [group.copy or NEVER, *triggers.variables])
        return self._sheet.add(triggers, *inputs, *self._table.cells(triggers.functions))
