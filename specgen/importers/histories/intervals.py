"""Arithmetic on stretches of time. Instants are whole microseconds, so that "touching" is exact."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from heapq import heappop, heappush
from itertools import pairwise
from typing import TypeAlias

Instant: TypeAlias = int  # since 1970 began in UTC
Interval: TypeAlias = tuple[Instant, Instant]
Hit: TypeAlias = tuple[Instant, Instant, float]  # an interval, and the share of users that were down in it

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR

_LAST = 1 << 80
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def instant_of(moment: datetime) -> Instant:
    return (moment - _EPOCH) // _MICROSECOND


def moment_of(instant: Instant) -> datetime:
    return _EPOCH + instant * _MICROSECOND


def span_text(start: Instant, end: Instant, zone: tzinfo | None = None) -> str:
    """Name a period by its days, or if it is short, by its minutes."""
    form = "%Y-%m-%d" if end - start >= 3 * DAY else "%Y-%m-%d %H:%M %Z"
    return " to ".join(format(moment_of(each).astimezone(zone or UTC), form) for each in (start, end))


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """Return the intervals in order, with those that overlap or touch made one."""
    result: list[Interval] = []
    for start, end in sorted(intervals):
        if not result or start > result[-1][1]:
            result.append((start, end))
        elif end > result[-1][1]:
            result[-1] = (result[-1][0], end)
    return result


def at_largest_share(hits: Iterable[Hit]) -> list[Hit]:
    """Return stretches in order and apart, each with the largest share of the hits that cover it."""
    result, now = [], 0
    active: list[tuple[float, Instant]] = []  # the negative share, and the end
    for start, end, share in [*sorted(hits), (_LAST, _LAST, 0.0)]:
        while active and now < start:
            if (until := min(active[0][1], start)) > now:
                result.append((now, until, -active[0][0]))
                now = until
            if active[0][1] <= now:
                heappop(active)
        now = start
        heappush(active, (-share, end))
    return result


def clipped(intervals: Iterable[Interval], period: Interval) -> list[Interval]:
    cut = ((max(start, period[0]), min(end, period[1])) for start, end in intervals)
    return [(start, end) for start, end in cut if start < end]


def gaps_between(intervals: list[Interval]) -> list[Interval]:
    """The intervals must be merged."""
    return [(before[1], after[0]) for before, after in pairwise(intervals)]


def without(intervals: list[Interval], holes: list[Interval]) -> list[Interval]:
    """Both lists must be merged."""
    result = []
    for start, end in intervals:
        index = bisect_right(holes, start, key=lambda hole: hole[1])
        while index < len(holes) and holes[index][0] < end:
            result.append((start, holes[index][0]))
            start = holes[index][1]
            index += 1
        result.append((start, end))
    return [(start, end) for start, end in result if start < end]


def total_length(intervals: Iterable[Interval]) -> int:
    return sum(end - start for start, end in intervals)
