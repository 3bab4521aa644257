"""Draws the failures and repairs of components, which are all up when the clock starts."""

import math
from collections.abc import Iterator
from heapq import heapify, heapreplace
from typing import Literal

import numpy as np
from numpy.random import Generator

from specgen.engine.sampling.plan import FailureSource, RepairQueue
from specgen.engine.sampling.timeline import FOREVER, NEVER, Hours, Timeline, in_order, spans, together

RepairTimes = Literal["exponential", "fixed", "lognormal"]

_SIGMA = 1.0  # of a lognormal repair's logarithm: one repair in twenty takes over three times the mean
_DRAWN_AT_ONCE = 4096

# The mean length of the repair that a random moment of downtime falls in, as a multiple of the mttr.
LENGTH_BIAS: dict[RepairTimes, float] = {"exponential": 2.0, "fixed": 1.0, "lognormal": math.exp(_SIGMA**2)}


def repairs(random: Generator, kind: RepairTimes, shape: tuple[int, ...]) -> Hours:
    """Draw repair times with a mean of 1."""
    if kind == "fixed":
        return np.ones(shape)
    if kind == "lognormal":
        return random.lognormal(-(_SIGMA**2) / 2, _SIGMA, shape)
    return random.standard_exponential(shape)


def ongoing_repairs(random: Generator, kind: RepairTimes, count: int) -> Hours:
    """Draw the whole times of repairs that are going on at a given moment, which favours the long ones."""
    if kind == "fixed":
        return np.ones(count)
    if kind == "lognormal":
        return random.lognormal(_SIGMA**2 / 2, _SIGMA, count)
    return random.standard_gamma(2, count)


def repair_density(kind: RepairTimes, times: Hours) -> Hours:
    """Return the probability density of exponential or lognormal `repairs` at these times."""
    if kind != "lognormal":
        return np.exp(-times)
    scores = np.log(times) / _SIGMA + _SIGMA / 2
    density: Hours = np.exp(-(scores**2) / 2) / (times * _SIGMA * math.sqrt(2 * math.pi))
    return density


def independent_failures(
    source: FailureSource, hours: float, random: Generator, kind: RepairTimes
) -> Timeline:
    uptime, repair = source.life
    copies, clocks = np.arange(source.copies), np.zeros(source.copies)
    if uptime == math.inf:
        return NEVER
    if repair == math.inf:
        return spans(copies, clocks - FOREVER, clocks + FOREVER)
    found = []
    while len(copies):
        expected = (hours - clocks.min()) / (uptime + repair)
        shape = (len(copies), int(expected + 2 * math.sqrt(expected)) + 1)
        turns = np.empty((*shape, 2))
        turns[:, :, 0] = min(uptime, FOREVER) * random.standard_exponential(shape)
        turns[:, :, 1] = repair * repairs(random, kind, shape)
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
    uptimes, repair_times = zip(*queue.lives, strict=True)
    draws = _draws(random, kind)
    rows: list[float] = []
    for first in range(0, queue.copies, len(uptimes)):
        due = [(uptime * next(draws)[0], member) for member, uptime in enumerate(uptimes)]
        heapify(due)
        crews_free = [0.0] * queue.crews
        for life, repair in draws:
            failed, member = due[0]
            if failed >= hours:
                break
            free = crews_free[0]
            back = (failed if failed > free else free) + repair * repair_times[member]
            heapreplace(crews_free, back)
            heapreplace(due, (back + life * uptimes[member], member))
            rows += (first + member, failed, back)
    copies, starts, ends = np.array(rows, float).reshape(-1, 3).T
    return spans(copies, starts, ends).where(np.argsort(copies, kind="stable"))


def _draws(random: Generator, kind: RepairTimes) -> Iterator[tuple[float, float]]:
    while True:
        lives = random.standard_exponential(_DRAWN_AT_ONCE).tolist()
        yield from zip(lives, repairs(random, kind, (_DRAWN_AT_ONCE,)).tolist(), strict=True)
