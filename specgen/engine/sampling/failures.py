"""Draws the failures and repairs of components, which are all up when the clock starts."""

import math
from collections.abc import Iterator
from functools import cache
from heapq import heapify, heapreplace
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from specgen.engine.sampling.plan import FailureSource, MeanTimes, RepairQueue
from specgen.engine.sampling.timeline import FOREVER, NEVER, Hours, Timeline, in_order, spans, together

RepairTimes = Literal["exponential", "fixed", "lognormal"]

_SIGMA = 1.0  # of a lognormal repair's logarithm: one repair in twenty takes over three times the mean
_DRAWN_AT_ONCE = 4096

# The mean length of the repair that a random moment of downtime falls in, as a multiple of the mttr.
LENGTH_BIAS: dict[RepairTimes, float] = {"exponential": 2.0, "fixed": 1.0, "lognormal": math.exp(_SIGMA**2)}


class RepairLaw(NamedTuple):
    """How the lengths of repairs are distributed, as multiples of their mean."""

    kind: RepairTimes
    sigma: float = _SIGMA

    @classmethod
    def of(cls, life: MeanTimes, usual: RepairTimes) -> "RepairLaw":
        """A component that states a median has its own law, whatever is asked for the others."""
        return cls(usual) if life.spread is None else cls("lognormal", life.spread)

    def drawn(self, random: Generator, shape: tuple[int, ...]) -> Hours:
        if self.kind == "fixed":
            return np.ones(shape)
        if self.kind == "lognormal":
            return random.lognormal(-(self.sigma**2) / 2, self.sigma, shape)
        return random.standard_exponential(shape)

    def at(self, levels: Hours) -> Hours:
        """Return the quantiles at these levels, which are from 0 up to 1."""
        if self.kind == "lognormal":
            scores = np.interp(np.log((levels + 1e-18) / (1 - levels)), *_normal_scores())
            return np.asarray(np.exp(self.sigma * (scores - self.sigma / 2)))
        return np.ones(len(levels)) if self.kind == "fixed" else -np.log1p(-levels)

    def chance_to_last(self, length: float) -> float:
        if self.kind == "lognormal" and length:
            return math.erfc((math.log(length) / self.sigma + self.sigma / 2) / math.sqrt(2)) / 2
        return float(length <= 1) if self.kind == "fixed" else math.exp(-length)

    def lasting_at(self, levels: Hours, least: Hours) -> Hours:
        """Return the quantiles of the repairs that last at least so long."""
        if self.kind != "lognormal" or not least.any():
            return least + self.at(levels)
        odds, scores = _normal_scores()
        odds_of_less = np.interp(np.log(least + 1e-300) / self.sigma + self.sigma / 2, scores, odds)
        odds_at = np.log((np.exp(odds_of_less) + levels) / (1 - levels))
        return np.maximum(least, np.exp(self.sigma * (np.interp(odds_at, odds, scores) - self.sigma / 2)))

    def ongoing_at(self, levels: Hours, others: Hours) -> Hours:
        """Return the whole lengths of repairs that are going on at a given moment, which favours the long."""
        if self.kind == "exponential":
            return self.at(levels) + self.at(others)
        return self.at(levels) * (math.exp(self.sigma**2) if self.kind == "lognormal" else 1.0)

    def density(self, times: Hours) -> Hours:
        """Fixed lengths have none."""
        if self.kind != "lognormal":
            return np.exp(-times)
        scores = np.log(times) / self.sigma + self.sigma / 2
        return np.asarray(np.exp(-(scores**2) / 2) / (times * self.sigma * math.sqrt(2 * math.pi)))


@cache
def _normal_scores() -> tuple[Hours, Hours]:
    """Return a table of the normal quantiles by log-odds, on which scale they are nearly straight."""
    odds = np.linspace(-42.0, 42.0, 2101)
    return odds, np.array([math.copysign(NormalDist().inv_cdf(1 / (1 + math.exp(abs(x)))), x) for x in odds])


def independent_failures(
    source: FailureSource, hours: float, random: Generator, kind: RepairTimes
) -> Timeline:
    uptime, repair, _ = source.life
    copies, clocks = np.arange(source.copies), np.zeros(source.copies)
    if uptime == math.inf:
        return NEVER
    if repair == math.inf:
        return spans(copies, clocks - FOREVER, clocks + FOREVER)
    if source.is_cold:
        lanes = copies.repeat(random.poisson(hours / uptime, len(copies)))
        starts = hours * random.random(len(lanes))
        return spans(
            lanes, starts, starts + repair * RepairLaw.of(source.life, kind).drawn(random, lanes.shape)
        )
    found = []
    while len(copies):
        expected = (hours - clocks.min()) / (uptime + repair)
        shape = (len(copies), int(expected + 2 * math.sqrt(expected)) + 1)
        turns = np.empty((*shape, 2))
        turns[:, :, 0] = min(uptime, FOREVER) * random.standard_exponential(shape)
        turns[:, :, 1] = repair * RepairLaw.of(source.life, kind).drawn(random, shape)
        turns[:, 0, 0] += clocks
        times = turns.reshape(len(copies), -1).cumsum(axis=1)
        starts, ends = times[:, 0::2], times[:, 1::2]
        in_time = starts < hours
        found.append(spans(copies.repeat(in_time.sum(axis=1)), starts[in_time], ends[in_time]))
        unfinished = ends[:, -1] < hours
        copies, clocks = copies[unfinished], ends[unfinished, -1]
    return found[0] if len(found) == 1 else Timeline(*map(in_order, together(found)))


def queued_failures(queue: RepairQueue, hours: float, random: Generator, kind: RepairTimes) -> Timeline:
    """Each member is down from its failure until a crew has come, in order of failure, and repaired it."""
    uptimes, repair_times, _ = zip(*queue.lives, strict=True)
    laws = [RepairLaw.of(life, kind) for life in queue.lives]
    by_law = {law: _draws(random, law) for law in laws}
    draws = [by_law[law] for law in laws]
    rows: list[float] = []
    for first in range(0, queue.copies, len(uptimes)):
        due = [(uptime * next(draws[member])[0], member) for member, uptime in enumerate(uptimes)]
        heapify(due)
        crews_free = [0.0] * queue.crews
        while due[0][0] < hours:
            failed, member = due[0]
            life, repair = next(draws[member])
            free = crews_free[0]
            back = (failed if failed > free else free) + repair * repair_times[member]
            heapreplace(crews_free, back)
            heapreplace(due, (back + life * uptimes[member], member))
            rows += (first + member, failed, back)
    copies, starts, ends = np.array(rows, float).reshape(-1, 3).T
    return spans(copies, starts, ends).where(np.argsort(copies, kind="stable"))


def _draws(random: Generator, law: RepairLaw) -> Iterator[tuple[float, float]]:
    while True:
        lives = random.standard_exponential(_DRAWN_AT_ONCE).tolist()
        yield from zip(lives, law.drawn(random, (_DRAWN_AT_ONCE,)).tolist(), strict=True)
