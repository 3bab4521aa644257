"""Large functions of a decision diagram as arrays, evaluated a whole level at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction

from specgen.engine.solving.steady_state import SteadyState, settled

_END = b".end\n"
_FIRST_ROW = 3  # row 0 is unused, and the two constants come next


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
        down, up, rate = np.zeros((3, len(self.high)))
        up[: self.starts[0]] = 1.0
        down[self.true], up[self.true] = 1.0, 0.0
        for (q, a, frequency), (start, end) in zip(variables, pairwise(self.starts), strict=True):
            high, low = self.high[start:end].astype(np.intp), self.low[start:end].astype(np.intp)
            down_high, down_low, up_high, up_low = down[high], down[low], up[high], up[low]
            down[start:end] = q * down_high + a * down_low
            up[start:end] = q * up_high + a * up_low
            critical = down_high * up_low - down_low * up_high
            own = np.where(critical, frequency * critical, 0.0)
            rate[start:end] = q * rate[high] + a * rate[low] + own
        columns = (column[self.roots].tolist() for column in (down, up, np.maximum(rate, 0.0)))
        return [settled(*figures) for figures in zip(*columns, strict=True)]
