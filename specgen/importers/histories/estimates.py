"""A component's MTBF and MTTR, with 90% confidence intervals.

They are the chi-square intervals for the mean of an exponential distribution, as in the NIST/SEMATECH
e-Handbook of Statistical Methods, section 8.4.5.1, "Constant repair rate (HPP/exponential) model".
"""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from specgen.importers.histories.outages import Timeline
from specgen.support import limits

_TAIL = 0.05
_FEWEST_FOR_A_MEDIAN = 10


class Range(NamedTuple):
    """In hours."""

    value: float
    low: float
    high: float


class Measurement(NamedTuple):
    timeline: Timeline
    mtbf: Range | None  # None if it was never up
    mttr: Range | None  # None if it was never down

    @property
    def outages(self) -> int:
        return len(self.timeline.outage_hours)

    @property
    def median_outage(self) -> float | None:
        return median_below_mean(self.timeline.outage_hours)


def median_below_mean(lengths: Sequence[float]) -> float | None:
    """Return the median of enough outages, if it shows a long tail."""
    if len(lengths) < _FEWEST_FOR_A_MEDIAN:
        return None
    mean = math.fsum(lengths) / len(lengths)
    # It must stay below the mean when both are rounded, and within what a spec accepts.
    return (
        max(middle, 1.01 * mean / limits.MEAN_OVER_MEDIAN)
        if (middle := median(lengths)) < 0.998 * mean
        else None
    )


def measure(timeline: Timeline) -> Measurement:
    lengths, uptime = timeline.outage_hours, timeline.uptime_hours
    mtbf = mtbf_range(uptime, len(lengths)) if uptime else None
    return Measurement(timeline, mtbf, mttr_range(lengths) if lengths else None)


def mtbf_range(uptime: float, outages: int) -> Range:
    """Return the interval for a test that ends at a fixed time.

    With no outage the data give only lower bounds: those that hold with 50%, 95% and 5% confidence.
    """
    low = uptime / _half_chi_square(outages + 1, 1 - _TAIL)
    if not outages:
        return Range(uptime / _half_chi_square(1, 0.5), low, uptime / _half_chi_square(1, _TAIL))
    return Range(uptime / outages, low, uptime / _half_chi_square(outages, _TAIL))


def mttr_range(lengths: list[float]) -> Range:
    """Real outages often vary more than exponential ones, and then count as fewer, to widen the interval.

    That is Satterthwaite's approximation: the degrees of freedom are chosen to match the sample's variance.
    """
    count = len(lengths)
    mean = math.fsum(lengths) / count
    relative_variance = math.fsum((length / mean - 1) ** 2 for length in lengths) / max(1, count - 1)
    effective_count = count / max(1.0, relative_variance)
    low, high = (mean * effective_count / _half_chi_square(effective_count, p) for p in (1 - _TAIL, _TAIL))
    return Range(mean, low, high)


def _half_chi_square(count: float, probability: float) -> float:
    """Return half the quantile of the chi-square distribution with 2 × `count` degrees of freedom."""
    from scipy.special import gammaincinv  # slow to import, and needed only for histories

    return float(gammaincinv(count, probability))
