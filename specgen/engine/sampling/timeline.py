"""Timelines say when something is out of service, for all its copies at once.

An instant is a complex number: the real part says which copy, and the imaginary part is the time in hours.
NumPy sorts and searches these by copy and then by time, so 10,000 copies take no more calls than one.
A span includes both its ends, so a failure that is repaired in no time is still a failure.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Instants = NDArray[np.complex128]
Hours = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

FOREVER = 1e300  # finite, because complex arithmetic turns an infinity into NaN


class Timeline(NamedTuple):
    """Spans of time. They are in order and apart, except where a function says that it takes any."""

    starts: Instants
    ends: Instants

    @property
    def size(self) -> int:
        return len(self.starts)

    def where(self, chosen: Flags | Indices) -> "Timeline":
        return Timeline(self.starts[chosen], self.ends[chosen])

    def lasting(self, longer_than: float | Hours = 0.0) -> "Timeline":
        return self.where(self.ends.imag - self.starts.imag > longer_than)

    def covers(self, moments: Instants) -> Flags:
        if not self.size:
            return np.zeros(len(moments), bool)
        latest = np.searchsorted(self.starts, moments, side="right") - 1
        return (latest >= 0) & _reaches(self.ends[latest], moments)


NEVER = Timeline(np.empty(0, complex), np.empty(0, complex))


def spans(copies: Hours | Indices, starts: Hours, ends: Hours) -> Timeline:
    made = Timeline(np.empty(len(starts), complex), np.empty(len(starts), complex))
    made.starts.real, made.starts.imag = copies, starts
    made.ends.real, made.ends.imag = copies, ends
    return made


def in_order(moments: Instants) -> Instants:
    return np.sort(moments, kind="stable")  # which merges the runs that are in order already


def together(timelines: Sequence[Timeline]) -> Timeline:
    """Return all the spans, neither ordered nor merged."""
    return Timeline(*(np.concatenate(side) for side in zip(NEVER, *timelines, strict=True)))


def at_least(count: int, overlapping: Timeline) -> Timeline:
    """Return the times when `count` or more spans are open. The spans may overlap and be in any order."""
    # That is so from the (i + count)th start until the (i + 1)th end, whichever spans those belong to.
    starts = in_order(overlapping.starts)[count - 1 :]
    pieces = Timeline(starts, in_order(overlapping.ends)[: len(starts)])
    if count > 1:
        pieces = pieces.where(_reaches(pieces.ends, pieces.starts))
    joined = _reaches(pieces.ends[:-1], pieces.starts[1:])
    if not joined.any():
        return pieces
    return Timeline(pieces.starts[np.append(True, ~joined)], pieces.ends[np.append(~joined, True)])


def union(timelines: Sequence[Timeline]) -> Timeline:
    filled = [timeline for timeline in timelines if timeline.size]
    if len(filled) > 1:
        return at_least(1, together(filled))
    return filled[0] if filled else NEVER


def without(whole: Timeline, part: Timeline) -> Timeline:
    """Remove `part` from `whole`, within which it must lie."""
    starts, ends = together([whole, Timeline(part.ends, part.starts)])
    return Timeline(in_order(starts), in_order(ends)).lasting()


def without_gaps(timeline: Timeline, slack: float) -> Timeline:
    """Join the spans that are no more than `slack` hours apart."""
    if not slack or not timeline.size:
        return timeline
    apart = ~_reaches(timeline.ends[:-1] + 1j * slack, timeline.starts[1:])
    return Timeline(timeline.starts[np.append(True, apart)], timeline.ends[np.append(apart, True)])


def spread_to_copies(timeline: Timeline, stride: int, seats: Indices) -> Timeline:
    """Give the spans of each copy c to the copies c × `stride` + `seats`. They may come out of order."""
    if not timeline.size:
        return NEVER
    shifts = timeline.starts.real * (stride - 1) + seats[:, None]
    return Timeline((timeline.starts + shifts).ravel(), (timeline.ends + shifts).ravel())


def hours_between(timeline: Timeline, edges: Hours) -> Hours:
    """Return how many hours of a single copy's timeline lie between each edge and the next."""
    starts, ends = (np.clip(side.imag, edges[0], edges[-1]) for side in timeline)
    begun = np.searchsorted(starts, edges)
    total = np.append(0.0, np.cumsum(ends - starts))[begun]
    to_come = np.maximum(np.append(edges[0], ends)[begun] - edges, 0.0)
    hours: Hours = np.maximum(np.diff(total) - np.diff(to_come), 0.0)
    return hours


def _reaches(ends: Instants, moments: Instants) -> Flags:
    reaches: Flags = (ends.real == moments.real) & (ends.imag >= moments.imag)
    return reaches
