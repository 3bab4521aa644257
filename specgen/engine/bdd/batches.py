"""One segment of a decision diagram, evaluated for many sets of figures at once."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

_DOWN, _UP, _RATE = range(3)


def evaluated(
    size: int,
    levels: Sequence[Sequence[tuple[int, int, int]]],
    imports: Sequence[tuple[int, int]],
    cases: Sequence[Sequence[Any]],
) -> list[Any]:
    """Return the columns of each case. They have the same digits as when each is solved alone."""
    table = np.zeros((size + len(imports), 3, len(cases)))
    for index, (source, row) in enumerate(imports, size):
        table[index] = np.array([[column[row] for column in inputs[source]] for inputs in cases]).T
    by_level = zip(*cases, strict=True)
    with np.errstate(all="ignore"):
        for rows, states in zip(levels, by_level, strict=False):
            q, a, frequency = _figures(states)
            own, high, low = _as_array(rows).T.astype(np.intp)
            if_down, if_up = table[high], table[low]
            figures = q * if_down + a * if_up
            critical = if_down[:, _DOWN] * if_up[:, _UP] - if_up[:, _DOWN] * if_down[:, _UP]
            figures[:, _RATE] += np.where(critical, frequency * critical, 0.0)
            table[own] = figures
    return [table[:, :, index].T for index in range(len(cases))]


def _figures(states: Sequence[Any]) -> Any:
    """Most variables are the same in every case, and need no array."""
    return states[0] if len(set(map(id, states))) == 1 else _as_array(states).T


def _as_array(triples: Sequence[Any]) -> Any:
    """This is several times faster than letting NumPy look into each tuple."""
    return np.fromiter(chain.from_iterable(triples), float, 3 * len(triples)).reshape(-1, 3)
