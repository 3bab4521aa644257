"""Compares one model with one timeline of real outages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from specgen.analysis.window_risk.distribution import WindowDowntime, over_period, window_risk
from specgen.analysis.window_risk.outage_classes import chance_downtime
from specgen.engine.model import Model
from specgen.engine.results import finite
from specgen.importers.histories.intervals import HOUR, Instant, total_length
from specgen.importers.histories.outages import Timeline
from specgen.support.messages import UsageError
from specgen.support.units import HOURS_PER_YEAR, ON_TARGET_TOLERANCE

Verdict = Literal["optimistic", "pessimistic", "consistent"]

UNLIKELY = 0.01
# A history is too short if the model could be off by this factor, and not be contradicted.
_LARGEST_TOLD = 5.0
_MOST_WINDOWS = 1_000_000
_JUST_BELOW = 0.998  # of a downtime, so that a fixed length that equals it counts as reaching it


class Figures(NamedTuple):
    downtime_minutes_per_year: float
    outages_per_year: float | None
    windows_over_budget: float | None  # None without a target, or where the lengths of outages are unknown


@dataclass(frozen=True)
class Comparison:
    timeline: Timeline
    observed: Figures
    predicted: Figures
    window_hours: Sequence[float]  # the real downtime in each whole window
    in_a_window: WindowDowntime | None  # as predicted; None where the model cannot say
    unknown_because: str | None
    chance_of_more: float | None  # that the model gives so much downtime over the whole period, or more
    chance_of_less: float | None
    least_visible_factor: float | None  # the model would have to be off by this much to be contradicted
    is_doubted: bool = False  # there are questions about how the history was read

    @property
    def hours(self) -> float:
        return total_length(self.timeline.watched) / HOUR

    @property
    def verdict(self) -> Verdict | None:
        if self.chance_of_more is None or self.chance_of_less is None:
            return None
        if self.chance_of_more < UNLIKELY:
            return "optimistic"
        return "pessimistic" if self.chance_of_less < UNLIKELY else "consistent"

    @property
    def is_too_short(self) -> bool:
        return self.verdict == "consistent" and not 0 < (self.least_visible_factor or 0.0) <= _LARGEST_TOLD

    @property
    def misses_too_often(self) -> bool:
        """Whether more windows were over budget than chance explains, whatever the total downtime says."""
        real, expected = int(self.observed.windows_over_budget or 0), self.predicted.windows_over_budget
        if expected is None or real <= expected:
            return False
        count, chance = len(self.window_hours), max(expected / len(self.window_hours), 1e-300)
        logs = (
            math.lgamma(count + 1)
            - math.lgamma(n + 1)
            - math.lgamma(count - n + 1)
            + n * math.log(chance)
            + (count - n) * math.log1p(-chance)
            for n in range(real, count + 1)
        )
        return math.fsum(map(math.exp, logs)) < UNLIKELY

    @property
    def contradicts(self) -> bool:
        """Whether the history shows that the model flatters the design."""
        return self.verdict == "optimistic" or self.misses_too_often

    @property
    def factor(self) -> float:
        """How many times the predicted downtime the real one was."""
        real, predicted = self.observed.downtime_minutes_per_year, self.predicted.downtime_minutes_per_year
        return real / predicted if predicted else math.inf if real else 1.0

    @property
    def gap(self) -> float:
        """The share of time by which the real downtime exceeded the predicted one."""
        return (self.observed[0] - self.predicted[0]) / 60 / HOURS_PER_YEAR

    def to_dict(self) -> dict[str, Any]:
        return {
            "windows": len(self.window_hours),
            "observed": self.observed._asdict(),
            "predicted": self.predicted._asdict(),
            "verdict": self.verdict,
            "factor": finite(self.factor),
            "too_short": self.is_too_short,
            "misses_too_often": self.misses_too_often,
            "chance_of_more": self.chance_of_more,
            "chance_of_less": self.chance_of_less,
        }


def downtime_by_window(timeline: Timeline, period: tuple[Instant, Instant], window: float) -> list[float]:
    """Return the hours of downtime in each whole window, counted from the start of the period."""
    length = max(1, round(window * HOUR))
    if (count := (period[1] - period[0]) // length) > _MOST_WINDOWS:
        raise UsageError(
            f"the period holds {count:,} windows, over the limit of {_MOST_WINDOWS:,}; shorten it"
        )
    hours = [0.0] * count
    for start, end, share in timeline.hits:
        start, end = start - period[0], end - period[0]
        for number in range(max(0, start // length), min(count, -(-end // length))):
            hours[number] += share * (min(end, (number + 1) * length) - max(start, number * length)) / HOUR
    return hours


def compare(model: Model, timeline: Timeline, period: tuple[Instant, Instant]) -> Comparison:
    """A history that is weighed by its shares of users counts requests, whatever the spec says."""
    window, target = model.spec.window, model.architecture.target
    risk = window_risk(model, target, "requests" if timeline.partial else None)
    hours, down = total_length(timeline.watched) / HOUR, math.fsum(timeline.outage_hours)
    windows, years = downtime_by_window(timeline, period, window), hours / HOURS_PER_YEAR
    budget = target.unavailability * window * (1 + ON_TARGET_TOLERANCE) if target else None
    over = None if budget is None else sum(each > budget for each in windows)
    # A window that no history covers shows no downtime, and so none is expected of it.
    covered = downtime_by_window(replace(timeline, down=timeline.watched, partial=None), period, window)
    seen = math.fsum(covered) / window
    expected = None if risk.miss_probability is None else float(risk.miss_probability) * seen
    rate = float(model.top.rate)
    if timeline.partial and risk.downtime and model.design.tells_users_apart:
        # Each record counts as an outage, however few users it hit, and so must each event of the model.
        events = math.fsum(each.rate for each in risk.downtime.classes) * float(model.top.up)
        rate += max(0.0, events - float(chance_downtime(model).rate))
    more = less = factor = None
    if risk.downtime:
        whole = over_period(model, risk.downtime, hours)
        more, less = whole.exceeds(down * _JUST_BELOW) if down else 1.0, 1 - whole.exceeds(down / _JUST_BELOW)
        factor = (
            float(whole.percentile(100 - 100 * UNLIKELY) / (model.top.down * hours))
            if model.top.down
            else None
        )
    return Comparison(
        timeline,
        Figures(60 * down / years, len(timeline.outage_hours) / years, over),
        Figures(
            float(model.top.down) * 60 * HOURS_PER_YEAR,
            finite(rate * HOURS_PER_YEAR),
            expected,
        ),
        windows,
        risk.downtime,
        None if risk.downtime else risk.unknown_because,
        more,
        less,
        factor,
    )
