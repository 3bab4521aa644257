"""The histories of one batch as a table of outages, from which every analysis of a sampled design reads.

A row is one history. It has a weight, which is the rate that it stands for, and the downtime and the outages
that its trigger adds. A what-if plays the same histories again, so that the noise cancels in the difference.
Every figure is scaled so that the table adds up to the estimates from all batches.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from specgen.engine.sampling.plan import (
    FailureSource,
    GroupStep,
    Maintenance,
    Plan,
    Source,
    Step,
    lives_of,
    parts_of,
)
from specgen.engine.sampling.steering.histories import Added, Filter, Histories, Origin
from specgen.engine.sampling.steering.mixture import Numbers
from specgen.engine.sampling.steering.participants import participants
from specgen.engine.sampling.steering.sampler import SCORE, Batch
from specgen.engine.sampling.timeline import Flags, Hours, Indices

STAGES = 5  # failures, and then restores, failovers, their faults and maintenance are switched on in turn

_MOST_REPLAYED = 3_000  # histories, for one what-if
_SAME = 1e-6  # a smaller share of an outage is rounding
_LENGTH_STEP = 1.02  # outages whose lengths differ by less are one class
_REPAIRS_AROUND = 3  # a burst of outages is followed for so many of the slowest repairs each way


class Outcome(NamedTuple):
    """The unavailability and the outages an hour, and half the 95% interval of the change in the first."""

    down: float
    rate: float
    error: float = 0.0


class Way(NamedTuple):
    """The outages that the same failures and tasks bring about, as far as one stage adds them."""

    origins: tuple[tuple[Origin, int], ...]  # each with how many of its copies take part
    stage: int
    down: float
    rate: float
    groups: tuple[int, ...]  # the steps of the groups whose restores or failovers these are


class Burst(NamedTuple):
    rate: float
    length: float
    origins: tuple[Origin, ...]  # empty unless the classes are told apart by them
    stage: int  # that adds most of it


class OutageTable:
    def __init__(self, batch: Batch, estimates: Outcome) -> None:
        self._histories, self._weights, self._figures = batch
        self.plan, self.estimates = self._histories.plan, estimates
        totals = self._figures.sum(axis=1)
        self._scales = np.divide(
            estimates[:2], totals, out=np.full(2, 1 / len(self._weights)), where=totals > 0
        )

    def under(self, plan: Plan) -> Outcome:
        """Return the figures under a plan that has the same steps, with other figures."""
        changed = [number for number, step in enumerate(plan) if step != self.plan[number]]
        origins = _origins_under(plan, changed)
        if all(_never_fails(plan[number]) for number in changed):
            return self.without(origins)
        histories = self._histories.with_plan(plan)
        touched = np.flatnonzero(_touched(histories, origins) | _touched(self._histories, origins))
        chosen = histories.selection(touched[:_MOST_REPLAYED])
        weights = (
            self._weights[chosen.numbers] if histories.is_as_likely_as(self._histories) else chosen.weights()
        )
        return self._after(touched, weights, chosen.added())

    def without(self, origins: set[Origin]) -> Outcome:
        """Return the figures if these never failed, or never ran."""
        touched = np.flatnonzero(_touched(self._histories, origins))
        chosen = self._histories.selection(touched[:_MOST_REPLAYED], _leaving_out(origins))
        return self._after(touched, self._weights[chosen.numbers], chosen.added())

    def _after(self, touched: Indices, weights: Numbers, added: Added) -> Outcome:
        """Scale the touched rows by the ratio that the first of them show when they are played again."""
        if not len(touched):
            return self.estimates._replace(error=0.0)
        new, old = weights * np.array(added[:2]), self._figures[:, touched[: len(weights)]]
        rest = self._figures[:, touched[len(weights) :]].sum(axis=1)
        factor = len(touched) / len(weights)
        ratios = np.divide(new.sum(axis=1), old.sum(axis=1), out=np.ones(2), where=old.sum(axis=1) > 0)
        # A ratio is poor where there was little before, so growth is scaled by the number of rows.
        change = np.where(
            ratios < 1, (ratios - 1) * (old.sum(axis=1) + rest), factor * (new - old).sum(axis=1)
        )
        down, rate = np.maximum((self._figures.sum(axis=1) + change) * self._scales, 0.0).tolist()
        # The first term is the noise of the table's own change, and the second that of playing only some
        # rows.
        residues = new[0] - min(ratios[0], 1.0) * old[0]
        spread = math.hypot(
            math.sqrt(factor) * _norm(new[0] - old[0]), math.sqrt(factor**2 - factor) * _norm(residues)
        )
        return Outcome(down, rate, SCORE * float(self._scales[0]) * spread)

    def rebased(self, plan: Plan, estimates: Outcome) -> "OutageTable":
        """Return the whole table under another plan, whose figures `under` has given."""
        histories = self._histories.with_plan(plan)
        weights = histories.weights()
        return OutageTable(Batch(histories, weights, weights * np.array(histories.added()[:2])), estimates)

    @cached_property
    def _stages(self) -> list[Added]:
        """What each row adds with each cause, and those before it, switched on."""
        every = np.arange(len(self._weights))
        idle = self._histories.selection(
            every, lambda origin, rows, *_: np.full(len(rows), isinstance(origin, int))
        )
        found: dict[tuple[Plan, bool], Added] = {}
        has_tasks = any(isinstance(step, Maintenance) for step in self.plan)
        keys = [
            (tuple(_at_stage(s, n) for s in self.plan), has_tasks and n == STAGES - 1) for n in range(STAGES)
        ]
        for rules, is_maintained in dict.fromkeys(keys):
            found[rules, is_maintained] = (self._histories if is_maintained else idle).added(rules)
        return [found[key] for key in keys]

    def at_stage(self, stage: int) -> Outcome:
        totals = (self._weights * np.array(self._stages[stage][:2])).sum(axis=1) * self._scales
        return Outcome(*np.maximum(totals, 0.0).tolist())

    def alone(self, task: str, *, with_waits: bool) -> Outcome:
        """Return the figures of the outages that a task causes while nothing fails."""
        rows = np.flatnonzero(_touched(self._histories, {task}))
        chosen = self._histories.selection(rows, lambda origin, rows, *_: np.full(len(rows), origin == task))
        added = chosen.added(self.plan if with_waits else tuple(_at_stage(step, 1) for step in self.plan))
        return Outcome(*np.maximum(np.array(added[:2]) @ self._weights[rows] * self._scales, 0.0).tolist())

    @cached_property
    def ways(self) -> list[Way]:
        """Group the rows by the failures and tasks that take part in them, and split them by stage."""
        hours = np.diff([each.hours for each in self._stages], axis=0, prepend=0.0) * self._weights
        outages = np.diff([each.outages for each in self._stages], axis=0, prepend=0.0) * self._weights
        alike: dict[tuple[tuple[Origin, int], ...], list[int]] = defaultdict(list)
        for row, origins in self._participants.items():
            alike[tuple(origins)].append(row)
        groups = [self._groups_at_work(stage) for stage in range(STAGES)]
        found = []
        for named, rows in alike.items():
            downs, rates = hours[:, rows].sum(axis=1), outages[:, rows].sum(axis=1)
            if any(
                isinstance(origin, str) for origin, _ in named
            ):  # all that a task adds counts as maintenance
                downs, rates = (np.append(np.zeros(STAGES - 1), each.sum()) for each in (downs, rates))
            for stage in np.flatnonzero(downs > _SAME * np.abs(downs).sum()).tolist():
                felt = np.abs(hours[stage, rows])
                steps = [
                    number
                    for number, flags in groups[stage].items()
                    if felt @ flags[rows] > 0.05 * felt.sum()
                ]
                down, rate = (float(each) for each in self._scales * (downs[stage], max(rates[stage], 0.0)))
                found.append(Way(named, stage, down, rate, tuple(steps)))
        return found

    def _groups_at_work(self, stage: int) -> dict[int, Flags]:
        """Return, for each group, the rows in which it starts the overhead of a stage from time 0 on."""
        found = {}
        for number, overheads in self._stages[stage].overheads.items() if stage else ():
            starts = (overheads.restores, overheads.failovers, overheads.faults, overheads.failovers)[
                stage - 1
            ]
            rows = starts.real[starts.imag >= 0].astype(np.intp) // self.plan[number].copies
            found[number] = np.bincount(rows, minlength=len(self._weights))[: len(self._weights)] > 0
        return found

    @cached_property
    def _participants(self) -> dict[int, list[tuple[Origin, int]]]:
        return participants(self._histories, self._stages[-1].hours)

    def bursts(self, longest: float, *, by_way: bool) -> Iterator[Burst]:
        """Yield the outages that come by chance as classes, each with one set of failures if `by_way`.

        Outages that share a slow failure come in a burst, which counts as one. So each row is followed for a
        while each way, and its length is all the downtime that its forced failures bring in that time.
        """
        rows = np.flatnonzero(self._figures[0] > 0)
        scheduled = self._histories.selection(
            rows, lambda origin, rows, *_: np.full(len(rows), isinstance(origin, str))
        )
        own = self._figures[0, rows] / self._weights[rows] - scheduled.added().hours
        is_by_chance = own * self._weights[rows] > _SAME * self._figures[0, rows]
        rows, own = rows[is_by_chance], own[is_by_chance]
        lives = (life for step in self.plan if isinstance(step, FailureSource) for life in lives_of(step))
        slowest = max((life.repair for life in lives if life.uptime), default=0.0)
        around = self._histories.with_surroundings(min(_REPAIRS_AROUND * slowest, longest))
        unforced = around.selection(rows, lambda origin, rows, starts, is_forced: ~is_forced)
        lengths: Hours = np.maximum(around.selection(rows).downtime() - unforced.downtime(), own)
        down = own * self._weights[rows] * self._scales[0]
        classes = np.round(np.log(lengths) / math.log(_LENGTH_STEP)).astype(np.intp)
        ways = np.zeros(len(rows), np.intp)
        known: dict[tuple[tuple[Origin, ...], int], int] = {} if by_way else {((), 0): 0}
        if by_way:
            stages = np.diff([each.hours[rows] for each in self._stages], axis=0, prepend=0.0).argmax(axis=0)
            for n, (row, stage) in enumerate(zip(rows.tolist(), stages.tolist(), strict=True)):
                origins = tuple(origin for origin, _ in self._participants.get(row, ()))
                ways[n] = known.setdefault((origins, stage), len(known))
        _, firsts, members = np.unique(classes * len(known) + ways, return_index=True, return_inverse=True)
        rates, named = np.bincount(members, down / lengths), list(known)
        for rate, total, way in zip(
            rates.tolist(), np.bincount(members, down).tolist(), ways[firsts], strict=True
        ):
            yield Burst(rate, total / rate, *named[way])


def _norm(values: Numbers) -> float:
    largest = np.abs(values).max() or 1.0  # against underflow
    return float(largest * np.linalg.norm(values / largest))


def _never_fails(step: Step) -> bool:
    return isinstance(step, FailureSource) and step.life.uptime == math.inf


def _at_stage(step: Step, stage: int) -> Step:
    """Users wait for detection whatever follows it, so a fault that is switched off ends at once."""
    if not isinstance(step, GroupStep):
        return step
    failover = step.failover if stage >= 2 else None
    if failover and failover.fault_probability and stage == 2:
        failover = failover._replace(fault_recovery=0.0)
    return replace(step, restore=step.restore if stage else 0.0, failover=failover)


def _origins_under(plan: Plan, steps: list[int]) -> set[Origin]:
    reached = set(steps)
    for number in reversed(range(len(plan))):
        reached.update(parts_of(plan[number]) if number in reached else ())
    sources = ((number, step) for number in reached if isinstance(step := plan[number], Source))
    return {step.task.name if isinstance(step, Maintenance) else number for number, step in sources}


def _touched(histories: Histories, origins: set[Origin]) -> Flags:
    flags = np.zeros(len(histories.numbers), bool)
    for origin, rows, _ in histories.events():
        flags[rows] |= origin in origins
    return flags


def _leaving_out(origins: set[Origin]) -> Filter:
    return lambda origin, rows, *_: np.full(len(rows), origin not in origins)
