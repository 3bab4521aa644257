"""The distribution of one window's downtime, and the chance that it exceeds the budget.

A window of length t has more than x of downtime exactly when the outages that start in its first t - x hours
of uptime, with one already under way, add up to more than x. That sum is compound Poisson. Its Laplace
transform is known in closed form, and is inverted by a Fourier series.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from specgen.analysis.window_risk.measures import classes_by
from specgen.analysis.window_risk.outage_classes import is_sampled_for_risk
from specgen.analysis.window_risk.scheduled import scheduled_hours
from specgen.engine.findings import without_rates
from specgen.engine.formulas.solving.outage_lengths import OutageClass, scaled
from specgen.engine.model import Model
from specgen.spec.keywords import Measure
from specgen.spec.types import Target
from specgen.support.formats import Rough
from specgen.support.messages import SpecError, listed
from specgen.support.units import ON_TARGET_TOLERANCE

Numbers = NDArray[np.float64]

PERCENTILES = (50, 90, 99)

_DAMPING = 18.0  # the series' error is e^-18 of the result
_FINE, _COARSE = 4000, 400  # a sharp step is blurred over this fraction of x, so that the series converges
_UNLIKELY = 1e-5  # percentiles and charts pass over a class that has this share of the chance of any outage
_MOST_IN_A_BUDGET = 50
_TERMS_PER_STEP = 2.4
_SAMPLES = {3: 4.3, 10: 2.26}  # how many are drawn in each round, with Student's score for a 95% interval
_MOST_CLASSES, _GRID = 100, 0.04  # with more, lengths near the budget are merged within this share
_SAME_LENGTH = 100  # classes whose repairs are within one part in this many are merged


def _can_fill(time: float, budget: float) -> bool:
    """Whether the budget is a small and simple multiple of the time, as 5 minutes is of 2."""
    return time * _MOST_IN_A_BUDGET >= budget and abs(math.remainder(60 * budget / time, 1)) < 1e-6


def _expm1_of_products(s: NDArray[np.inexact], times: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Return expm1 of each `s` times each time. All `s` have one real part, which saves most of the work."""
    distinct, columns = np.unique(times, return_inverse=True)
    growth, half_angles = np.expm1(s[0].real * distinct), np.outer(s.imag, distinct / 2)
    sines = np.sin(half_angles)
    turns = sines * (1j * np.cos(half_angles) - sines)  # half of exp(i × angle) - 1
    result: NDArray[np.complex128] = (growth + 2 * (1 + growth) * turns)[:, columns]
    return result


def _fewer(
    rates: Numbers, fixed: Numbers, repairs: Numbers, hours: float
) -> tuple[Numbers, Numbers, Numbers]:
    """Merge the many fixed lengths of a sampled design, keeping their rate and their downtime.

    Those that exceed `hours` by themselves are all alike, and those far below it count only by their sum.
    """
    if len(rates) <= _MOST_CLASSES or repairs.any():
        return rates, fixed, repairs
    below = np.log(hours / fixed)
    grid = np.where(below < 0, -1, np.floor(np.log1p(np.maximum(below, 0.0)) / _GRID))
    members = np.unique(grid, return_inverse=True)[1]
    merged: Numbers = np.bincount(members, rates).astype(float)
    return merged, np.bincount(members, rates * fixed) / merged, np.zeros(len(merged))


class WindowDowntime:
    """`scheduled` has the hours that maintenance can take in one window, each with its chance."""

    def __init__(
        self, classes: Sequence[OutageClass], window: float, scheduled: Mapping[float, float]
    ) -> None:
        merged: dict[tuple[float, int | None], tuple[float, float]] = {}
        for rate, fixed, repair in classes:
            key = fixed, round(_SAME_LENGTH * math.log(repair)) if repair else None
            rates, repairs = merged.get(key, (0.0, 0.0))
            merged[key] = rates + rate, repairs + rate * repair
        rows = [(rate, key[0], repairs / rate) for key, (rate, repairs) in merged.items() if rate]
        self._rates, self._fixed, self._repairs = np.array(rows).reshape(-1, 3).T
        self._load = float(self._rates @ (self._fixed + self._repairs))  # hours down for each hour up
        self.window, self.classes = window, classes
        self._scheduled = scheduled
        self._any_failure = -math.expm1(-float(self._rates.sum()) * window - math.log1p(self._load))
        self._are_likely = self._rates * window >= _UNLIKELY * self._any_failure
        self.any_outage = self.exceeds(0.0)

    def exceeds(self, hours: float, resolution: int = _COARSE) -> float:
        """Return the chance that the window has more than this downtime."""
        if hours >= self.window:
            return 0.0
        chances = (
            chance
            if taken > hours * (1 + ON_TARGET_TOLERANCE)
            else chance * self._failures_exceed(hours - taken, resolution)
            for taken, chance in self._scheduled.items()
        )
        return min(1.0, sum(chances))

    def _failures_exceed(self, hours: float, resolution: int) -> float:
        if hours <= 0 or not self._load:
            return self._any_failure
        kept = self._are_likely if resolution <= _COARSE else slice(None)
        rates, fixed, repairs = _fewer(self._rates[kept], self._fixed[kept], self._repairs[kept], hours)
        # A few fixed times may fill the budget exactly. That is no miss, so they are moved out of the blur.
        fixed = np.array([time * (1 - 5 / resolution * _can_fill(time, hours)) for time in fixed])
        steps = np.arange(int(resolution * _TERMS_PER_STEP))
        s = (_DAMPING / 2 + 1j * np.pi * steps) / hours
        repairing = np.outer(s, repairs)
        # The sum over the classes of rate × (1 - the transform of its length).
        unfinished = ((repairing - _expm1_of_products(s, -fixed)) / (1 + repairing)) @ rates
        started = -np.expm1(-unfinished * (self.window - hours))
        under_way = (self._load - unfinished / s) / (1 + self._load)
        blur = np.exp((s * hours / resolution) ** 2 / 2)
        terms = ((started + (1 - started) * under_way) / s * blur).real * np.where(steps % 2, -1, 1)
        chance = math.exp(_DAMPING / 2) / hours * float(terms.sum() - terms[0] / 2)
        return min(max(chance, 0.0), self._any_failure)

    def percentile(self, percent: float) -> float:
        """Return the downtime that so many windows in a hundred stay within, in hours and to about 1%."""
        beyond = 1 - percent / 100
        if self.any_outage <= beyond:
            return 0.0
        high = min(
            self.window, max(self._scheduled) + self.window * self._load / beyond
        )  # Markov's inequality
        low = high * 1e-9
        while high > low * 1.002:
            middle = math.sqrt(low * high)
            low, high = (middle, high) if self.exceeds(middle) > beyond else (low, middle)
        return float(f"{high:.3g}")


@dataclass(frozen=True)
class Risk:
    miss_probability: float | None
    unknown_because: str | None
    downtime: WindowDowntime | None
    error: float = 0.0  # half the 95% interval of a sampled chance, where the spec limits that chance


def _sampled_risk(model: Model, target: Target, measure: Measure, scheduled: Mapping[float, float]) -> Risk:
    """Where the spec limits the chance, draw more samples while that limit lies inside the interval."""
    window, limit = model.spec.window, model.spec.max_miss_probability
    budget, error = target.unavailability * window, 0.0
    for count, score in _SAMPLES.items() if limit is not None else [(1, 0.0)]:
        samples = [classes_by(measure, model, number) for number in range(count)]
        downtime = WindowDowntime(
            [each for sample in samples for each in scaled(sample, 1 / count)], window, scheduled
        )
        chance = downtime.exceeds(budget, _FINE)
        if limit is not None:
            spread = np.std(
                [WindowDowntime(each, window, scheduled).exceeds(budget) for each in samples], ddof=1
            )
            # All samples are scaled to the same downtime, whose own error comes on top.
            error = math.hypot(
                score * spread / math.sqrt(count), chance * (1 - chance) * (model.precision or 0.0)
            )
            if abs(chance - limit) > error:
                break
    return Risk(Rough(chance), None, downtime, error)


def over_period(model: Model, downtime: WindowDowntime, hours: float) -> WindowDowntime:
    """Return the distribution of the same outages in a period of another length."""
    return WindowDowntime(downtime.classes, hours, scheduled_hours(model, hours))


def window_risk(model: Model, target: Target | None, measure: Measure | None = None) -> Risk:
    """By default, the window is measured as the spec says."""
    measure = measure or model.spec.measured_by or "user"
    if not model.top.up:
        return Risk(None, "the architecture is never up", None)
    if math.isnan(model.top.rate):
        names = listed(without_rates(model.design))
        return Risk(None, f"outage lengths are unknown, as no mttr or mtbf is given for {names}", None)
    window = model.spec.window
    try:
        with np.errstate(over="raise", invalid="raise"):
            scheduled = scheduled_hours(model, window)
            if is_sampled_for_risk(model) and target:
                return _sampled_risk(model, target, measure, scheduled)
            downtime = WindowDowntime(classes_by(measure, model, 0), window, scheduled)
            chance = downtime.exceeds(target.unavailability * window, _FINE) if target else None
    except ArithmeticError:
        return Risk(None, "some times or rates are too extreme to compute with", None)
    except SpecError:
        return Risk(None, "its outages with a long tail cannot be sampled", None)
    return Risk(chance, None if target else "there is no target", downtime)
