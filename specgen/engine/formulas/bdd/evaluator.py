"""Copies a decision diagram into a computation graph, where it can be evaluated with other figures."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from operator import itemgetter
from typing import Any, NamedTuple

from oxidd.bdd import BDDFunction

from specgen.engine.formulas.bdd.building import Bdd
from specgen.engine.formulas.solving.computation_graph import ComputationGraph
from specgen.engine.formulas.tree.nodes import Node
from specgen.engine.steady_state import SteadyState, settled

_FALSE, _TRUE = 0, 1
_MOST_SINGLE_NODES = 30_000  # copying this many one by one takes as long as importing NumPy
_FEWEST_IN_BATCH, _FEWEST_ROWS_IN_BATCH = 6, 2_000  # for less, NumPy is no faster


class Columns(NamedTuple):
    """The figures of the nodes of one segment, with a row for each node."""

    down: list[float]
    up: list[float]
    rate: list[float]

    def steady_state(self, row: int) -> SteadyState:
        return settled(float(self.down[row]), float(self.up[row]), max(float(self.rate[row]), 0.0))


@dataclass(frozen=True)
class _Segment:
    """The nodes that some functions add to those copied before. Its own rows come first, then the imports."""

    size: int
    levels: list[list[tuple[int, int, int]]]  # for each variable from the bottom: row, row if down, row if up
    imports: list[tuple[int, int]]  # an earlier segment, counted among the inputs, and a row of it

    def __call__(self, *inputs: Any) -> Columns:
        down, up, rate = columns = Columns([0.0] * self.size, [0.0] * self.size, [0.0] * self.size)
        for source, row in self.imports:
            for column, earlier in zip(columns, inputs[source], strict=True):
                column.append(float(earlier[row]))
        for (q, a, frequency), rows in zip(inputs, self.levels, strict=False):
            for row, high, low in rows:
                down_high, down_low, up_high, up_low = down[high], down[low], up[high], up[low]
                down[row] = q * down_high + a * down_low
                up[row] = q * up_high + a * up_low
                # This is down_high - down_low, in a form that keeps its digits near 1 as well as near 0.
                critical = down_high * up_low - down_low * up_high
                rate[row] = q * rate[high] + a * rate[low] + (frequency * critical if critical else 0.0)
        return columns

    def for_cases(self, cases: Sequence[Sequence[Any]]) -> list[Columns]:
        """Return what a call would for each set of inputs."""
        if len(cases) < _FEWEST_IN_BATCH or self.size < _FEWEST_ROWS_IN_BATCH:
            return [self(*inputs) for inputs in cases]
        from specgen.engine.formulas.bdd.vector_evaluator import for_cases

        return [Columns(*each) for each in for_cases(self.size, self.levels, self.imports, cases)]


class BddEvaluator:
    """Copies each node once, in segments, because an overhead reads lower gates and feeds higher ones."""

    def __init__(self, bdd: Bdd, computation: ComputationGraph, cell_of: Callable[[Node], int]) -> None:
        self._variables, self._computation, self._cell_of = bdd.variables, computation, cell_of
        self.is_large = bdd.manager.num_inner_nodes() > _MOST_SINGLE_NODES
        self._numbers = {bdd.false: _FALSE, bdd.true: _TRUE}
        self.size = 0  # of all that has been copied
        self._starts = [0]  # the number of each segment's first node
        self._cells = [computation.given(Columns([0.0, 1.0], [1.0, 0.0], [0.0, 0.0]))]

    def cells(self, functions: Sequence[BDDFunction]) -> list[int]:
        """Return, for each function, a cell that holds its figures."""
        if self._are_large(functions):
            with suppress(OSError):  # no room for a temporary file
                return self._cells_in_bulk(functions)
        self._copy(functions)
        places = [self._place(self._numbers[function]) for function in functions]
        return [self._computation.add(_reader(row), cell) for cell, row in places]

    def _are_large(self, functions: Sequence[BDDFunction]) -> bool:
        sizes = accumulate(function.node_count() for function in functions)
        return self.is_large and any(size > _MOST_SINGLE_NODES for size in sizes)

    def _cells_in_bulk(self, functions: Sequence[BDDFunction]) -> list[int]:
        from specgen.engine.formulas.bdd.vector_evaluator import VectorBddEvaluator

        bulk = VectorBddEvaluator.of(functions)
        self.size += len(bulk.high)
        cell = self._computation.add(bulk, *[self._cell_of(self._variables[level]) for level in bulk.levels])
        return [self._computation.add(itemgetter(index), cell) for index in range(len(functions))]

    def _place(self, number: int) -> tuple[int, int]:
        segment = bisect_right(self._starts, number) - 1
        return self._cells[segment], number - self._starts[segment]

    def _copy(self, functions: Sequence[BDDFunction]) -> None:
        numbers, start = self._numbers, len(self._numbers)
        found = [function for function in dict.fromkeys(functions) if function not in numbers]
        if not found:
            return
        numbers.update(zip(found, range(start, start + len(found)), strict=True))
        children: list[int] = []
        node: Any
        for node in found:  # grows as it is read
            for child in node.cofactors():
                count = len(numbers)
                number = numbers.setdefault(child, count)
                if number == count:
                    found.append(child)
                children.append(number)
        earlier = sorted({number for number in children if number < start})
        imported = {number: row for row, number in enumerate(earlier, len(found))}
        rows = iter([number - start if number >= start else imported[number] for number in children])
        levels: dict[int, list[tuple[int, int, int]]] = {}
        for row, node in enumerate(found):
            levels.setdefault(node.node_var(), []).append((row, next(rows), next(rows)))
        upwards = sorted(levels, reverse=True)
        places = [self._place(number) for number in earlier]
        sources = {cell: n for n, cell in enumerate(dict.fromkeys(cell for cell, _ in places), len(upwards))}
        segment = _Segment(
            len(found), [levels[level] for level in upwards], [(sources[cell], row) for cell, row in places]
        )
        variables = [self._cell_of(self._variables[level]) for level in upwards]
        self.size += len(found)
        self._starts.append(start)
        self._cells.append(self._computation.add(segment, *variables, *sources))


def _reader(row: int) -> Callable[[Columns], SteadyState]:
    return lambda columns: columns.steady_state(row)
