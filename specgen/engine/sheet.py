"""A calculation as cells, each a function of earlier ones, so a change recomputes only what it reaches."""

import heapq
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any


class Sheet:
    def __init__(self) -> None:
        self.values: list[Any] = []
        self._formulas: list[tuple[Callable[..., Any], tuple[int, ...]]] = []

    def add(self, formula: Callable[..., Any], *inputs: int) -> int:
        """Compute a new cell from the values of the cells `inputs`, and return its number."""
        values = self.values
        values.append(formula(*[values[cell] for cell in inputs]))
        self._formulas.append((formula, inputs))
        return len(values) - 1

    def given(self, value: object) -> int:
        return self.add(lambda: value)

    @cached_property
    def _readers(self) -> list[list[int]]:
        readers: list[list[int]] = [[] for _ in self._formulas]
        for cell, (_, inputs) in enumerate(self._formulas):
            for source in inputs:
                readers[source].append(cell)
        return readers

    def with_values(self, pinned: Mapping[int, Any], last: int) -> list[Any]:
        """The values of the cells up to `last` when the `pinned` ones are overwritten."""
        values = self.values.copy()
        queued = {cell for cell, value in pinned.items() if value != values[cell]}
        due = sorted(queued)
        while due and due[0] <= last:
            cell = heapq.heappop(due)
            formula, inputs = self._formulas[cell]
            values[cell] = pinned[cell] if cell in pinned else formula(*[values[each] for each in inputs])
            for reader in self._readers[cell]:
                if reader not in queued:
                    queued.add(reader)
                    heapq.heappush(due, reader)
        return values
