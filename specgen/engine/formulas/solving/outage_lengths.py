"""How long outages last, as a mixture of classes. Ride-through, phases and window risk all need this."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from specgen.engine.steady_state import SteadyState

MOST_CLASSES = 4  # that are kept of each part, where several parts must be down at once


class OutageClass(NamedTuple):
    """Outages that start at `rate`, and last `fixed` hours plus an exponential time of mean `repair`."""

    rate: float
    fixed: float
    repair: float

    @property
    def length(self) -> float:
        return self.fixed + self.repair

    @property
    def down(self) -> float:
        return self.rate * self.length

    def share_longer_than(self, hours: float) -> float:
        if hours < self.fixed:
            return 1.0
        return math.exp((self.fixed - hours) / self.repair) if self.repair else 0.0


class Lengths(NamedTuple):
    classes: Sequence[OutageClass] = ()
    lingering: float = 0.0  # the share of time that is down with no outage of its own, such as a restore

    @property
    def rate(self) -> float:
        return sum(each.rate for each in self.classes)

    @property
    def down(self) -> float:
        return self.lingering + sum(each.down for each in self.classes)


def scaled(classes: Iterable[OutageClass], factor: float) -> list[OutageClass]:
    return [OutageClass(rate * factor, fixed, repair) for rate, fixed, repair in classes]


def rate_between(classes: Iterable[OutageClass], shortest: float, longest: float) -> float:
    """Return the rate of the outages that are longer than `shortest`, and no longer than `longest`."""
    return sum(
        each.rate * ((each.share_longer_than(shortest) if shortest else 1) - each.share_longer_than(longest))
        for each in classes
    )


def fitted(classes: Sequence[OutageClass], state: SteadyState) -> Lengths:
    """Return the same mix of lengths, made to add up to a node's exact downtime and rate."""
    if not state.rate > 0:
        return Lengths((), state.down)
    mix = Lengths(classes)
    if not mix.rate > 0 or not mix.down > 0:
        return Lengths([OutageClass(state.rate, 0.0, state.mean_down)])
    stretch = state.mean_down / (mix.down / mix.rate)
    if abs(stretch - 1) < 0.05:  # a stated time stays as it is, and the difference goes into the rate
        return Lengths(scaled(classes, state.down / mix.down))
    return Lengths(
        [OutageClass(state.rate * (r / mix.rate), f * stretch, m * stretch) for r, f, m in classes]
    )


def transformed(
    classes: Iterable[OutageClass], hours: Callable[[float], float], bends: Iterable[float]
) -> list[OutageClass]:
    """Return what becomes of outages when one of length x turns into one of `hours(x)`.

    That function must be linear between the `bends`, and have a slope of 0 or 1 after the last. The outages
    between two bends become one class of their mean length, so downtime and rate stay exact.
    """
    bends = sorted(set(bends))
    found = []
    for outages in classes:
        rate, fixed, repair = outages
        if not repair:
            found.append(OutageClass(rate, hours(fixed), 0.0))
            continue
        edges = [fixed, *(bend for bend in bends if fixed < bend < math.inf)]
        for low, high in pairwise(edges):
            width = (high - low) / repair
            inside = -math.expm1(-width)
            mean = width / 2 if width < 1e-6 else 1 - width * math.exp(-width) / inside
            share = outages.share_longer_than(low) * inside
            found.append(OutageClass(rate * share, hours(low + mean * repair), 0.0))
        mean = hours(edges[-1] + repair)
        rest = repair if hours(edges[-1] + 2 * repair) - mean > repair / 2 else 0.0
        found.append(OutageClass(rate * outages.share_longer_than(edges[-1]), max(0.0, mean - rest), rest))
    return [each for each in found if each.down]


def merged(classes: Iterable[OutageClass], most: int = MOST_CLASSES) -> list[OutageClass]:
    """Return at most `most` exponential classes, by merging those of like length. Downtime and rate stay."""
    rates: dict[float, float] = {}
    for each in classes:
        if each.down > 0:
            rates[each.length] = rates.get(each.length, 0.0) + each.rate
    kept = [OutageClass(rates[length], 0.0, length) for length in sorted(rates)]
    ratios = [longer.length / shorter.length for shorter, longer in pairwise(kept)]
    while len(kept) > most:
        at = ratios.index(min(ratios))
        first, second = kept[at : at + 2]
        rate = first.rate + second.rate
        kept[at : at + 2] = [OutageClass(rate, 0.0, (first.down + second.down) / rate)]
        del ratios[at]
        for n in range(max(at - 1, 0), min(at + 1, len(ratios))):
            ratios[n] = kept[n + 1].length / kept[n].length
    return kept


def busy_periods(load: float, mean: float) -> list[OutageClass]:
    """Return the mix of a large group's outages, in which copies fail at `load` times the repair rate.

    Most are short and a few are long. Two exponentials match the first three moments of the busy period of
    an M/M/1 queue.
    """
    root = math.sqrt(load)
    return [OutageClass((1 + sign * root) / 2, 0.0, mean / (1 + sign * root)) for sign in (1, -1)]


def in_series(parts: Iterable[Lengths]) -> Lengths:
    rates: dict[tuple[float, float], float] = {}
    lingering = 0.0
    for part in parts:
        lingering += part.lingering
        for rate, fixed, repair in part.classes:
            rates[fixed, repair] = rates.get((fixed, repair), 0.0) + rate
    return Lengths([OutageClass(rate, *length) for length, rate in rates.items()], lingering)


def overlapping(first: Lengths, second: Lengths) -> Lengths:
    """Return the outages in which two independent parts are down at once. Each ends when either is back."""
    both = [
        OutageClass(a.rate * b.down + b.rate * a.down, 0.0, 1 / (1 / a.length + 1 / b.length))
        for a in merged(first.classes)
        for b in merged(second.classes)
    ]
    alone = [*scaled(first.classes, second.lingering), *scaled(second.classes, first.lingering)]
    return Lengths(
        [*merged(both), *(each for each in alone if each.rate)], first.lingering * second.lingering
    )


def at_least(count: int, parts: Sequence[Lengths], weights: Sequence[int]) -> Lengths:
    """Return the outages in which the parts that are down, taken as independent and rare, weigh `count`."""
    by_weight = {0: Lengths((), 1.0)}
    to_come = sum(weights)
    for part, weight in zip(parts, weights, strict=True):
        to_come -= weight
        for so_far, outages in sorted(by_weight.items(), key=lambda item: -item[0]):
            if so_far < count <= so_far + weight + to_come:
                total = min(count, so_far + weight)
                joined = in_series([by_weight.get(total, Lengths()), overlapping(outages, part)])
                is_short = len(joined.classes) <= 2 * MOST_CLASSES
                by_weight[total] = joined if is_short else joined._replace(classes=merged(joined.classes))
    return by_weight.get(count, Lengths())
