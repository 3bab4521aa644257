"""Closed forms for the availability and the outage frequency of independent things.

Down and up are carried side by side and built from sums and products only, so both keep their digits however
close to 0 or 1 they come.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from operator import mul
from typing import Literal, NamedTuple, get_args

Cause = Literal["failure", "restore", "failover", "failover_fault", "maintenance"]
CAUSES: tuple[Cause, ...] = get_args(Cause)


class SteadyState(NamedTuple):
    """The long-run shares of time for which something is down and up, and how often it fails."""

    down: float
    up: float
    rate: float  # of going down, per hour; NaN where it is unknown

    @property
    def mean_down(self) -> float:
        return self.down / self.rate if self.rate else math.nan

    @property
    def mean_up(self) -> float:
        return self.up / self.rate if self.rate else math.inf

    @property
    def error(self) -> float:
        """Half the width of the 95% interval of `down`. It is 0 unless that was sampled."""
        return float(getattr(self, "sampling_error", 0.0))


class Estimate(SteadyState):
    """Figures that may have been sampled."""

    sampling_error = 0.0


NEVER_DOWN = SteadyState(0.0, 1.0, 0.0)

_ROUNDING = 1e-12  # of an unavailability


def added_downtime(larger: float, smaller: float) -> float:
    """Return by how much one unavailability exceeds another, or 0 if that is only rounding."""
    return larger - smaller if larger - smaller > _ROUNDING * larger else 0.0


def settled(down: float, up: float, rate: float) -> SteadyState:
    """What is never down has no outages, even if the rates of its parts are unknown."""
    return SteadyState(down, up, 0.0 if rate != rate and not (down and up) else rate)


def overhead(time_share: float, rate: float) -> SteadyState:
    """Return the figures of an event that would take `time_share` of the time if it never overlapped."""
    return SteadyState(time_share / (1 + time_share), 1 / (1 + time_share), rate / (1 + time_share))


def increment(smaller: SteadyState, larger: SteadyState) -> SteadyState:
    """Return the independent event that behaves as `larger` when it is put in series with `smaller`."""
    if not smaller.up:
        return NEVER_DOWN
    gap = larger.down - smaller.down if smaller.down < 0.5 else smaller.up - larger.up
    up = min(1.0, larger.up / smaller.up)
    return settled(max(0.0, gap / smaller.up), up, (larger.rate - smaller.rate * up) / smaller.up)


def any_down(members: Iterable[SteadyState]) -> SteadyState:
    down, up, rate = NEVER_DOWN
    for member_down, member_up, member_rate in members:
        down += up * member_down
        rate = rate * member_up + up * member_rate
        up *= member_up
    return settled(down, up, rate)


def at_least_down(count: int, members: Sequence[SteadyState]) -> SteadyState:
    if count == 1:
        return any_down(members)
    needed = len(members) - count + 1
    if needed < count:  # counting the members that are up takes fewer states
        mirror = at_least_down(needed, [SteadyState(up, down, rate) for down, up, rate in members])
        return SteadyState(mirror.up, mirror.down, mirror.rate)
    # P(j down) for j < count; P(more); and for each j, the sum of rate × P(j of the others down).
    exactly, beyond, flow = [1.0] + [0.0] * (count - 1), 0.0, [0.0] * count
    for down, up, rate in members:
        beyond += exactly[-1] * down
        for j in range(count - 1, 0, -1):
            flow[j] = flow[j] * up + flow[j - 1] * down + exactly[j] * rate
            exactly[j] = exactly[j] * up + exactly[j - 1] * down
        flow[0] = flow[0] * up + exactly[0] * rate
        exactly[0] *= up
    return settled(beyond, sum(exactly), flow[-1])


def fewer_of_the_others(count: int, members: Sequence[SteadyState]) -> list[float]:
    """Return, for each member, the chance that fewer than `count` of the others are down."""

    def running(order: Iterable[SteadyState]) -> Iterator[list[float]]:
        exactly = [1.0] + [0.0] * (count - 1)
        for down, up, _ in order:
            yield exactly
            exactly = [
                up * here + down * below for here, below in zip(exactly, [0.0, *exactly], strict=False)
            ]

    after = [list(accumulate(exactly))[::-1] for exactly in running(reversed(members))][::-1]
    return [sum(map(mul, before, rest)) for before, rest in zip(running(members), after, strict=True)]


def birth_death(size: int, growth: Callable[[int], float]) -> dict[int, float]:
    """Return the steady state of a birth-death chain, in which P(j + 1) = P(j) × growth(j).

    `growth` must fall with j. The work goes outwards from the peak and stops at underflow, so a million
    members take only some thousand steps.
    """
    peak = bisect_left(range(size), True, key=lambda j: growth(j) < 1)
    weights = {peak: 1.0}
    for j in range(peak, size):
        if (weight := weights[j] * growth(j)) < 1e-320:
            break
        weights[j + 1] = weight
    for j in range(peak, 0, -1):
        if (weight := weights[j] / growth(j - 1)) < 1e-320:
            break
        weights[j - 1] = weight
    total = math.fsum(weights.values())
    return {j: weight / total for j, weight in weights.items()}


def binomial(size: int, member: SteadyState) -> dict[int, float]:
    """Return the distribution of how many of `size` like members are down."""
    if not member.up:
        return {size: 1.0}
    ratio = member.down / member.up
    return birth_death(size, lambda j: ratio * (size - j) / (j + 1))


def fewer_down(count: int, size: int, member: SteadyState) -> float:
    return math.fsum(chance for j, chance in binomial(size, member).items() if j < count)


def copies_down(count: int, size: int, member: SteadyState) -> SteadyState:
    """Return the figures of "at least `count` of `size` independent copies are down"."""
    others = binomial(size - 1, member)
    critical = others.get(count - 1, 0.0)
    return settled(
        math.fsum(chance for j, chance in others.items() if j >= count) + critical * member.down,
        math.fsum(chance for j, chance in others.items() if j < count - 1) + critical * member.up,
        size * member.rate * critical,
    )
