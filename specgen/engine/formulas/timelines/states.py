"""The exclusive states of an event that has phases, and the share of time that it spends in each.

A moment in the life of a failure is given by its age, the time since its repair (negative while it is down)
and its length. The ends of the spans cut those three axes into cells. Cells in which the same spans hold make
one state. Outages begin at the ages at which spans start, so each of those adds two states that take no time,
one just before and one just after, with the flow between them as their rates.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

from specgen.engine.formulas.solving.outage_lengths import Lengths, OutageClass, rate_between, transformed
from specgen.engine.formulas.timelines.clock import Clock, Times
from specgen.engine.formulas.timelines.spans import Span

Range = tuple[float, float]
_INF = math.inf


class _Cell(NamedTuple):
    state: int
    ages: Range
    since_repair: Range
    lengths: Range


class _Onset(NamedTuple):
    before: int
    after: int
    lengths: Range


class Shares(NamedTuple):
    """For each state, its share of time, and its net inflow for each failure of the event."""

    time: list[float]
    inflow: list[float]


def _ranges(cuts: set[float], holds: Callable[[float, float], Iterator[bool]]) -> list[tuple[Range, int]]:
    """Return each range between two cuts, with a bit for each span that holds in it."""
    return [(each, _bits(holds(*each))) for each in pairwise(sorted(cuts))]


def _bits(flags: Iterator[bool]) -> int:
    return sum(flag << index for index, flag in enumerate(flags))


class Timeline:
    """`states` has, for each state, a bit for each span that holds in it. In the last state none does."""

    def __init__(self, spans: Sequence[Span], clock: Clock) -> None:
        self._spans, self._clock = spans, clock
        self._cells = list(self._all_cells())
        self._onsets = [onset for age in sorted({s.start for s in spans}) for onset in self._onsets_at(age)]
        lasting = [cell.state for cell in self._cells]
        passing = [state for onset in self._onsets for state in onset[:2] if state not in lasting]
        self._long_down = _bits(span.until == _INF for span in spans)
        self.states = [*dict.fromkeys(filter(None, [*passing, *lasting, self._long_down])), 0]
        self._index = {state: index for index, state in enumerate(self.states)}

    @property
    def long_down(self) -> int:
        """The number of the state of an event that failed long ago and is still down."""
        return self._index[self._long_down]

    def _all_cells(self) -> Iterator[_Cell]:
        spans, plus = self._spans, self._clock.plus
        ages = _ranges(
            {0.0, _INF, *(age for span in spans for age in span[:2])},
            lambda low, high: (span.start <= low and high <= span.until for span in spans),
        )
        repairs = _ranges(
            {-_INF, 0.0, _INF, *(span.after for span in spans)},
            lambda low, high: (high <= span.after for span in spans),
        )
        for (since, by_repair), (age, by_age), (length, by_length) in product(repairs, ages, self._lengths()):
            is_possible = plus(since[0], length[0]) < age[1] and age[0] < plus(since[1], length[1])
            if (state := by_age & by_repair & by_length) and is_possible:
                yield _Cell(state, age, since, length)

    def _lengths(self, *more_cuts: float) -> list[tuple[Range, int]]:
        cuts = {0.0, _INF, *more_cuts, *(span.least_length for span in self._spans)}
        return _ranges(cuts, lambda low, _: (span.least_length <= low for span in self._spans))

    def _onsets_at(self, age: float) -> Iterator[_Onset]:
        spans = self._spans
        starting = _bits(span.start == age and not span.is_condition for span in spans)
        # For each span that began earlier, the length that a failure needs for the span to last until now.
        needed = [self._clock.minus(age, s.after) if s.start < age <= s.until else _INF for s in spans]
        for lengths, allowed in self._lengths(*(length for length in needed if length > 0)):
            if starting & allowed:
                before = allowed & _bits(length <= lengths[0] for length in needed)
                yield _Onset(before, before | (starting & allowed), lengths)

    def shares(self, lengths: Lengths, times: Times) -> Shares:
        """Return the shares of the states, for an event whose outages have these lengths."""
        time, inflow = [0.0] * len(self.states), [0.0] * len(self.states)
        time[self.long_down] = lengths.lingering
        # Only the latest failure has a state. If its phases do not all fit, the earliest are kept.
        idle = 1 - lengths.lingering
        for cell in self._cells:
            share = min(idle, sum(each.down for each in _time_in(lengths.classes, [cell], times)))
            time[self._index[cell.state]] += share
            idle -= share
        time[-1] = idle
        rate = lengths.rate
        for before, after, (low, high) in self._onsets if rate else ():
            part = rate_between(lengths.classes, times[low], times[high]) / rate
            inflow[self._index[before]] -= part
            inflow[self._index[after]] += part
        return Shares(time, inflow)

    def time_in(self, states: set[int], classes: Sequence[OutageClass], times: Times) -> list[OutageClass]:
        """Return how long each failure keeps the event in the states that have these numbers."""
        return _time_in(classes, [cell for cell in self._cells if self._index[cell.state] in states], times)


def _time_in(classes: Sequence[OutageClass], cells: Sequence[_Cell], times: Times) -> list[OutageClass]:
    bounds = [[times[end] for end in (*cell.ages, *cell.since_repair, *cell.lengths)] for cell in cells]
    bends = {age - since for each in bounds for age in each[:2] for since in each[2:4] if age < _INF}
    return transformed(
        classes, partial(_hours_in, bounds), [*bends, *(x for each in bounds for x in each[4:])]
    )


def _hours_in(bounds: Sequence[Sequence[float]], length: float) -> float:
    """Return the time that a failure of this length spends in some cells."""
    hours = 0.0
    for youngest, oldest, earliest, latest, shortest, longest in bounds:
        if (length > shortest or not shortest) and length <= longest:
            inside = min(
                oldest - youngest, latest - earliest, oldest - earliest - length, length + latest - youngest
            )
            hours += inside if inside > 0 else 0.0
    return hours
