"""The rule for a cold standby as it is played: it fails only while it is needed, or when it must start."""

import numpy as np

from specgen.engine.sampling.timeline import Flags, Hours, Instants, Timeline, together


def cold_failures(demand: Timeline, running: Timeline, failed_starts: Hours) -> Timeline:
    """`running` may overlap. `failed_starts` has the repair time for each demand, or NaN where it starts."""
    starting = Timeline(demand.starts, demand.starts + 1j * np.nan_to_num(failed_starts))
    found = together([running.where(demand.covers(running.starts)), starting.where(~np.isnan(failed_starts))])
    found = found.where(np.argsort(found.starts, kind="stable"))
    # What is under repair cannot fail again. Each round drops what falls within a failure that surely counts.
    while not (counts := ~_is_overlapped(found, found.ends)).all():
        found = found.where(~_is_overlapped(found, np.where(counts, found.ends, -1.0)))
    return found


def _is_overlapped(spans: Timeline, ends: Instants) -> Flags:
    """Say which spans start before one of the earlier ones ends."""
    return np.asarray(spans.starts <= np.maximum.accumulate(np.append(-1.0, ends))[:-1])
