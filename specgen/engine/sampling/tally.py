"""Adds up what runs have seen, and gives the estimates with their confidence intervals."""

import math
from statistics import NormalDist
from typing import NamedTuple


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    @property
    def relative_error(self) -> float:
        """How far the further limit is from the value, as a share of the value."""
        return max(self.high - self.value, self.value - self.low) / self.value if self.value else math.inf


class Sum(NamedTuple):
    """A quantity summed over outages, with what its variance is found from."""

    total: float = 0.0
    outage_squares: float = 0.0
    batch_squares: float = 0.0
    unseen: float = 0.0  # what one outage of the weightiest kind would add, whether or not one was seen

    def plus(self, other: "Sum") -> "Sum":
        return Sum(
            self.total + other.total,
            self.outage_squares + other.outage_squares,
            self.batch_squares + other.batch_squares,
            max(self.unseen, other.unseen),
        )


class Tally(NamedTuple):
    exposure: float = 0.0  # divides the sums: hours in plain simulation, and histories in importance sampling
    batches: int = 0  # independent parts of the exposure, all of one size
    downtime: Sum = Sum()
    starts: Sum = Sum()
    outages: int = 0  # that were seen, whatever their weight
    hours: float = 0.0  # that were simulated
    effort: int = 0

    def plus(self, other: "Tally") -> "Tally":
        return Tally(
            self.exposure + other.exposure,
            self.batches + other.batches,
            self.downtime.plus(other.downtime),
            self.starts.plus(other.starts),
            self.outages + other.outages,
            self.hours + other.hours,
            self.effort + other.effort,
        )

    def unavailability(self, confidence: float) -> Estimate:
        # Where it is mostly down, what may have gone unseen is a spell of service.
        estimate = self._estimate(self.downtime, confidence, self.downtime.total > self.exposure / 2)
        return Estimate._make(min(each, 1.0) for each in estimate)

    def outages_an_hour(self, confidence: float) -> Estimate:
        return self._estimate(self.starts, confidence, False)

    def _estimate(self, summed: Sum, confidence: float, may_be_less: bool) -> Estimate:
        """Take the limits from a gamma distribution with the sum's mean and variance.

        The upper limit counts one more outage of the weightiest kind than was seen. It therefore stays high
        until the run is so long that an outage too rare to have shown up would no longer matter.
        """
        score = NormalDist().inv_cdf((1 + confidence) / 2)
        variance, unseen = self._variance(summed), summed.unseen**2
        low = _gamma_quantile(summed.total, variance + unseen * may_be_less, -score)
        high = _gamma_quantile(summed.total + summed.unseen, variance + unseen, score)
        return Estimate._make(each / self.exposure for each in (summed.total, min(low, summed.total), high))

    def _variance(self, summed: Sum) -> float:
        """Batch means notice outages that come in clusters. Single outages serve a short run."""
        of_outages = summed.outage_squares * max(1 - self.downtime.total / self.exposure, 0.0) ** 2
        if self.batches < 2:
            return of_outages
        spread = summed.batch_squares - summed.total**2 / self.batches
        # Where every batch so far was alike, a few that are not may still be due.
        least = (2 * summed.total / max(self.outages, 4)) ** 2
        return max(of_outages, least, spread * self.batches / (self.batches - 1))


def _gamma_quantile(mean: float, variance: float, score: float) -> float:
    """Use Wilson and Hilferty's approximation: the cube root of a gamma variable is close to normal."""
    if not mean:
        return 0.0
    spread = min(math.sqrt(variance) / mean, 1.0) / 3
    return mean * max(1 - spread**2 + score * spread, 0.0) ** 3
