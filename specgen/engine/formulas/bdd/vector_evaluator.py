"""Evaluates a decision diagram with NumPy, a whole level at a time.

That serves a large diagram, and also a small one under many sets of figures, which halves the time of advice.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction

from specgen.engine.steady_state import SteadyState, settled

_END = b".end\n"
_FIRST_ROW = 3  # row 0 is unused, and the two constants come next


def _level(variable: Any, if_down: Any, if_up: Any) -> tuple[Any, Any, Any]:
    """Return the down, up and rate of one variable's nodes. Each argument holds those three."""
    (q, a, frequency), (down_high, up_high, rate_high), (down_low, up_low, rate_low) = (
        variable,
        if_down,
        if_up,
    )
    critical = down_high * up_low - down_low * up_high
    rate = q * rate_high + a * rate_low + np.where(critical, frequency * critical, 0.0)
    return q * down_high + a * down_low, q * up_high + a * up_low, rate


def for_cases(
    size: int,
    levels: Sequence[Sequence[tuple[int, int, int]]],
    imports: Sequence[tuple[int, int]],
    cases: Sequence[Sequence[Any]],
) -> list[Any]:
    """Return the columns of a segment in each case.

    They have the same digits as when each is solved alone.
    """
    table = np.zeros((3, size + len(imports), len(cases)))
    for index, (source, row) in enumerate(imports, size):
        table[:, index] = np.array([[column[row] for column in inputs[source]] for inputs in cases]).T
    with np.errstate(all="ignore"):
        for rows, states in zip(levels, zip(*cases, strict=True), strict=False):
            variable = states[0] if len(set(map(id, states))) == 1 else _as_array(states).T
            own, high, low = _as_array(rows).T.astype(np.intp)
            table[:, own] = _level(variable, table[:, high], table[:, low])
    return [table[:, :, index] for index in range(len(cases))]


def _as_array(triples: Sequence[Any]) -> Any:
    """This is several times faster than letting NumPy look into each tuple."""
    return np.fromiter(chain.from_iterable(triples), float, 3 * len(triples)).reshape(-1, 3)


def _read_dddmp(path: Path) -> tuple[dict[bytes, list[bytes]], NDArray[np.int32]]:
    """Return the header, and for each node its row, its variable, and two rows that came before."""
    with path.open("rb") as file:
        lines = takewhile(lambda line: line != b".nodes\n", file)
        header = {key: rest for key, *rest in map(bytes.split, lines)}
        for _ in range(1, _FIRST_ROW):
            file.readline()
        body = file.read(max(path.stat().st_size - file.tell() - len(_END), 0))
        if file.read() != _END:
            raise OSError("the file is cut short")
    return header, np.fromstring(body, np.int32, sep=" ").reshape(-1, 4)


@dataclass(frozen=True)
class VectorBddEvaluator:
    """Call it with the figures of the variable at each of its `levels`, to get those of its functions."""

    levels: list[int]  # from the bottom
    starts: list[int]  # the first row of each level, then the end; the constants' rows come before
    high: NDArray[np.int32]  # for each row, the row if its variable is down
    low: NDArray[np.int32]
    true: int
    roots: list[int]

    @classmethod
    def of(cls, functions: Sequence[BDDFunction]) -> "VectorBddEvaluator":
        """Read through a DDDMP file, the only way that the library hands over many nodes at once."""
        manager = functions[0].manager
        with TemporaryDirectory(prefix="specgen-") as folder:
            path = Path(folder, "diagram")
            manager.export_dddmp(path, [*functions, manager.true(), manager.false()], ascii=True)
            header, table = _read_dddmp(path)
        _, variables, high, low = table.T
        firsts = np.flatnonzero(np.diff(variables, prepend=-1)).tolist()
        levels = [int(header[b".ids"][variables[first]]) for first in firsts]
        starts = [_FIRST_ROW + first for first in (*firsts, len(table))]
        *roots, true, _ = map(int, header[b".rootids"])
        return cls(levels, starts, np.pad(high, (_FIRST_ROW, 0)), np.pad(low, (_FIRST_ROW, 0)), true, roots)

    def __call__(self, *variables: SteadyState) -> list[SteadyState]:
        down, up, rate = table = np.zeros((3, len(self.high)))
        up[: self.starts[0]] = 1.0
        down[self.true], up[self.true] = 1.0, 0.0
        for variable, (start, end) in zip(variables, pairwise(self.starts), strict=True):
            high, low = (table.take(rows[start:end], axis=1) for rows in (self.high, self.low))
            table[:, start:end] = _level(variable, high, low)
        columns = (column[self.roots].tolist() for column in (down, up, np.maximum(rate, 0.0)))
        return [settled(*figures) for figures in zip(*columns, strict=True)]
