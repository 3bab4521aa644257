"""The rule for ride-through as it is played: each outage begins later, and a short one vanishes."""

import numpy as np

from specgen.engine.sampling.groups import BlockState
from specgen.engine.sampling.plan import RideThrough
from specgen.engine.sampling.timeline import Timeline, at_least, spans, together, union, without_gaps


def ridden_through(step: RideThrough, state: BlockState, slack: float) -> BlockState:
    """Delay the outages that users meet and, separately, the failures that the group above sees.

    Outages that are no more than `slack` hours apart are one.
    """
    failures = without_gaps(state.failed, slack)
    failed = _delayed(step, failures, slack)
    if not state.waiting.size:
        return BlockState(failed)
    outages = _delayed(step, without_gaps(union(state), slack), slack)
    # Users whose patience a failover has used up go on waiting while a failure is still hidden.
    starts = failures.starts.imag
    hidden = spans(failures.starts.real, starts, np.minimum(starts + step.hours, failures.ends.imag))
    return BlockState(failed, at_least(2, together([outages, union([state.waiting, hidden])])).lasting())


def _delayed(step: RideThrough, timeline: Timeline, slack: float) -> Timeline:
    hours = step.hours
    # An outage exactly as long as the ride-through must vanish, however the clock has rounded it.
    rounding = slack + 4 * np.spacing(np.abs(timeline.starts.imag) + hours)
    later = Timeline(timeline.starts + 1j * hours, timeline.ends)
    return later.lasting(rounding if hours else -1.0)
