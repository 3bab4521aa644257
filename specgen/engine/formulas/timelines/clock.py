"""The times at which timelines are cut, and how those move when the spec's figures change."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise

from specgen.spec.types import Quantity

Times = Mapping[float, float]
"""Each time that the tree was built with, and the value that it has now."""

_FIXED = (0.0, math.inf, -math.inf)


def _rounded(hours: float) -> float:
    """Round away the last digits, so that (a + b) - b is a again and makes no sliver of a phase."""
    return float(f"{hours:.12g}")


class Clock:
    """Does all the arithmetic on times while a tree is built, and remembers it.

    The shape of a tree depends only on the order of its times. As long as other figures leave that order as
    it is, the same tree serves for them, and `replayed` gives its times their new values.
    """

    def __init__(self, overrides: Mapping[Quantity, float]) -> None:
        self._overrides = overrides
        self.quantities: dict[Quantity, float] = {}
        self._sums: dict[tuple[float, float, float], float] = {}

    def time(self, quantity: Quantity | None) -> float:
        if quantity is None:
            return 0.0
        if quantity not in self.quantities:
            self.quantities[quantity] = _rounded(self._overrides.get(quantity, quantity.value))
        return self.quantities[quantity]

    def plus(self, first: float, second: float, times: float = 1) -> float:
        """Return `first` + `times` × `second`."""
        if not second or math.isinf(first) or math.isinf(second):
            return first + times * second
        if (first, second, times) not in self._sums:
            self._sums[first, second, times] = _rounded(first + times * second)
        return self._sums[first, second, times]

    def minus(self, first: float, second: float) -> float:
        return self.plus(first, second, -1)

    def unmoved(self) -> Times:
        """Return every time with the value that the tree was built with."""
        return {time: time for time in (*_FIXED, *self.quantities.values(), *self._sums.values())}

    def replayed(self, value_of: Callable[[Quantity], float]) -> Times | None:
        """Return the new value of every time, or None if the times would come in another order."""
        moved = {time: time for time in _FIXED}
        for quantity, old in self.quantities.items():
            if moved.setdefault(old, new := _rounded(value_of(quantity))) != new:
                return None
        for (first, second, times), old in self._sums.items():
            if moved.setdefault(old, new := _rounded(moved[first] + times * moved[second])) != new:
                return None
        return moved if all(moved[a] < moved[b] for a, b in pairwise(sorted(moved))) else None
