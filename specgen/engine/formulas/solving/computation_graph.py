"""A calculation as cells, each a function of earlier ones, so a change recomputes only what it reaches."""

import heapq
from collections.abc import Callable, Mapping, Sequence
from typing import Any

CASES_AT_ONCE = 72


class ComputationGraph:
    def __init__(self) -> None:
        self.values: list[Any] = []
        self._formulas: list[tuple[Callable[..., Any], tuple[int, ...]]] = []
        self._readers: dict[int, dict[int, list[int]]] = {}

    def add(self, formula: Callable[..., Any], *inputs: int) -> int:
        """Compute a new cell from the values of the cells `inputs`, and return its number."""
        values = self.values
        values.append(formula(*map(values.__getitem__, inputs)))
        self._formulas.append((formula, inputs))
        return len(values) - 1

    def given(self, value: object) -> int:
        return self.add(lambda: value)

    def readers_towards(self, result: int) -> dict[int, list[int]]:
        """Return each cell that `result` depends on, with those of them that read it."""
        if result not in self._readers:
            readers = self._readers[result] = {result: []}
            for cell in range(result, -1, -1):
                for source in self._formulas[cell][1] if cell in readers else ():
                    readers.setdefault(source, []).append(cell)
        return self._readers[result]

    def with_values(self, pinned: Mapping[int, Any], result: int) -> list[Any]:
        """Return the values with the `pinned` cells overwritten. Only what `result` needs is updated."""
        values, readers = self.values.copy(), self.readers_towards(result)
        queued = {cell for cell, value in pinned.items() if cell in readers and value != values[cell]}
        due = sorted(queued)
        while due:
            cell = heapq.heappop(due)
            formula, inputs = self._formulas[cell]
            values[cell] = pinned[cell] if cell in pinned else formula(*[values[each] for each in inputs])
            for reader in readers[cell]:
                if reader not in queued:
                    queued.add(reader)
                    heapq.heappush(due, reader)
        return values

    def results_for(self, cases: Sequence[Mapping[int, Any]], result: int) -> list[Any]:
        """Return the value of the cell `result` for each set of pinned cells."""
        batches = (cases[start : start + CASES_AT_ONCE] for start in range(0, len(cases), CASES_AT_ONCE))
        return [value for batch in batches for value in self._results_of_batch(batch, result)]

    def _results_of_batch(self, cases: Sequence[Mapping[int, Any]], result: int) -> list[Any]:
        """Go through the cells once, so that a formula with `for_cases` can do all cases together."""
        readers, values = self.readers_towards(result), [self.values.copy() for _ in cases]
        reached: dict[int, set[int]] = {}
        for case, pinned in enumerate(cases):
            for cell, value in pinned.items():
                if cell in readers and value != self.values[cell]:
                    reached.setdefault(cell, set()).add(case)
        due = sorted(reached)
        while due:
            cell = heapq.heappop(due)
            formula, inputs = self._formulas[cell]
            free = [case for case in reached[cell] if cell not in cases[case]]
            arguments = [[values[case][each] for each in inputs] for case in free]
            for_cases = getattr(formula, "for_cases", None)
            found = for_cases(arguments) if for_cases else [formula(*each) for each in arguments]
            new = dict(zip(free, found, strict=True))
            for case in reached[cell]:
                values[case][cell] = new[case] if case in new else cases[case][cell]
            for reader in readers[cell]:
                if reader not in reached:
                    heapq.heappush(due, reader)
                reached.setdefault(reader, set()).update(reached[cell])
        return [each[result] for each in values]

    def fixed(self, pinned: Mapping[int, Any], result: int) -> "ComputationGraph":
        """Return a graph for `result` in which the `pinned` cells are inputs that have those values."""
        graph = ComputationGraph()
        graph._formulas = [
            (formula, () if cell in pinned else inputs)
            for cell, (formula, inputs) in enumerate(self._formulas)
        ]
        graph.values = self.values
        graph.values = graph.with_values(pinned, result)
        return graph
