"""Finds which failures and tasks an outage needs, by playing its history again without each of them."""

from collections import defaultdict

import numpy as np

from specgen.engine.sampling.steering.histories import Histories, Origin
from specgen.engine.sampling.timeline import Flags, Hours, Indices

_MOST_TRIED = 12  # in one history; any more are taken to take part
_LEFT_IF_IDLE = 0.5  # of an outage; a failure that only lengthens it a little is not one of its causes


def participants(histories: Histories, hours: Hours) -> dict[int, list[tuple[Origin, int]]]:
    """Return the origins that each harmful history needs, with how many failures of each.

    `hours` has the downtime that the trigger of each history adds.
    """
    origins, *columns = zip(*histories.events(), strict=True)
    sizes = list(map(len, columns[0]))
    rows, starts = map(np.concatenate, columns)
    sources, is_kept = np.arange(len(origins)).repeat(sizes), hours[rows] > 0

    def downtime_with(flags: Flags, tried: Indices) -> Hours:
        by_origin = dict(zip(origins, np.split(flags, np.cumsum(sizes)), strict=False))
        return histories.selection(tried, lambda origin, *_: by_origin[origin]).added().hours

    def drop_idle(units: Indices, is_tried: Flags) -> None:
        """What was found idle stays out, so that one of two failures that each suffice is kept."""
        keys = rows * (units.max() + 1) + units
        is_tried = is_tried & is_kept & ~np.isin(keys, keys[starts == 0])
        _, firsts, numbers = np.unique(keys[is_tried], return_index=True, return_inverse=True)
        in_order, ranks = rows[is_tried][firsts], np.full(len(rows), -1)
        ranks[is_tried] = (np.arange(len(firsts)) - np.searchsorted(in_order, in_order))[numbers]
        for rank in range(min(ranks.max() + 1, _MOST_TRIED)):
            tried = np.unique(rows[ranks == rank])
            is_idle = downtime_with(is_kept & (ranks != rank), tried) >= _LEFT_IF_IDLE * hours[tried]
            is_kept[(ranks == rank) & np.isin(rows, tried[is_idle])] = False

    # Whole origins go first, which leaves few single failures to try.
    drop_idle(sources, is_kept)
    pairs, is_failure = rows * len(origins) + sources, np.array([isinstance(each, int) for each in origins])
    drop_idle(np.arange(len(rows)), is_failure[sources] & (np.bincount(pairs, is_kept)[pairs] > 1))
    found: dict[int, list[tuple[Origin, int]]] = defaultdict(list)
    for pair, count in zip(*np.unique(pairs[is_kept], return_counts=True), strict=True):
        row, source = divmod(int(pair), len(origins))
        found[row].append((origins[source], int(count) if is_failure[source] else 1))
    return found
