"""A stretch of the time after one failure, such as "until one hour after the repair".

A failure's *age* is the time since it happened, and its *length* is the time from the failure to the repair.
"""

import math
from typing import NamedTuple

from specgen.engine.formulas.timelines.clock import Clock


class Span(NamedTuple):
    """From the age `start` to the age `until`, or to `after` hours past the repair if that comes first."""

    start: float
    until: float
    after: float
    least_length: float = 0.0  # unless this is 0, the span exists only for failures that last longer
    # A condition stands for the state of one event at the moment when another failed. It starts no outage.
    is_condition: bool = False
    lead: float = 0.0  # how long users have already been waiting when the span starts

    def covers(self, age: float) -> bool:
        """Whether the span holds at this age, if the failure is long enough."""
        return self.start <= age < self.until

    def hours(self, length: float) -> float:
        """Return how long the span lasts for a failure of this length."""
        if self.least_length and length <= self.least_length:
            return 0.0
        return max(0.0, min(self.until, length + self.after) - self.start)

    def from_age(self, clock: Clock, age: float) -> "Span | None":
        """Return what is left of the span from this age on, or None if it is over by then."""
        if age >= self.until:
            return None
        return self._replace(start=age, least_length=max(self.least_length, clock.minus(age, self.after)))

    def postponed(self, clock: Clock, hours: float) -> "Span":
        """Return the span with both its start and its end moved later."""
        start, until, after = (clock.plus(time, hours) for time in self[:3])
        return self._replace(start=start, until=until, after=after)

    def delayed(self, clock: Clock, hours: float) -> "Span | None":
        """Return the span without its first `hours`, or None if nothing is left."""
        return self.from_age(clock, clock.plus(self.start, hours))


DOWN = Span(0.0, math.inf, 0.0)
