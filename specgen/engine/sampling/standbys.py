"""The rule for a cold standby as it is played: it fails only while it is needed, or when it must start."""

import numpy as np

from specgen.engine.sampling.timeline import NEVER, Flags, Hours, Instants, Timeline, together

_LONG_AGO = 1e6  # hours; a demand that has always been on is taken to begin then


def cold_failures(demand: Timeline, running: Timeline, failed_starts: Hours) -> Timeline:
    """`running` may overlap. `failed_starts` has the repair time for each demand, or NaN where it starts."""
    starting = Timeline(demand.starts, demand.starts + 1j * np.nan_to_num(failed_starts))
    is_past = running.starts.imag < 0
    later = running.where(~is_past & demand.covers(running.starts))
    found = together(
        [_in_past_demands(demand, running.where(is_past)), later, starting.where(~np.isnan(failed_starts))]
    )
    found = found.where(np.argsort(found.starts, kind="stable"))
    # What is under repair cannot fail again. Each round drops what falls within a failure that surely counts.
    while not (counts := ~_is_overlapped(found, found.ends)).all():
        found = found.where(~_is_overlapped(found, np.where(counts, found.ends, -1.0)))
    return found


def _in_past_demands(demand: Timeline, shocks: Timeline) -> Timeline:
    """Before time 0, a shock's clock counts running time, so that a forced one falls within a demand."""
    past = demand.where(demand.starts.imag < 0)
    if not past.size or not shocks.size:
        return NEVER
    lanes, starts = past.starts.real, np.maximum(past.starts.imag, -_LONG_AGO)
    lengths = np.minimum(past.ends.imag, 0.0) - starts
    so_far = lengths.cumsum()
    clocks = so_far - lengths - so_far[np.searchsorted(lanes, lanes, side="right") - 1]  # at each start
    within = np.searchsorted(lanes + 1j * clocks, shocks.starts, side="right") - 1
    delay = 1j * (starts - clocks)[within]
    moved = Timeline(shocks.starts + delay, shocks.ends + delay)
    return moved.where((within >= 0) & (lanes[within] == shocks.starts.real))


def _is_overlapped(spans: Timeline, ends: Instants) -> Flags:
    """Say which spans start before one of the earlier ones ends."""
    return np.asarray(spans.starts <= np.maximum.accumulate(np.append(-1.0, ends))[:-1])
