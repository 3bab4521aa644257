"""Says when maintenance takes copies out of service, and tells those losses from failures."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from specgen.engine.sampling.plan import Maintenance, Task
from specgen.engine.sampling.seating import NO_SHARDS, Seating
from specgen.engine.sampling.timeline import Flags, Hours, Indices, Instants, Timeline, in_order, spans

_GAP = 8  # in units of the clock's last binary place


class Turns(NamedTuple):
    """The turns of one task that fall into some histories."""

    histories: Indices
    numbers: Indices  # within their run
    starts: Hours
    ends: Hours

    def where(self, chosen: Flags) -> "Turns":
        return Turns(self.histories[chosen], self.numbers[chosen], self.starts[chosen], self.ends[chosen])


def turns_between(task: Task, runs: Hours, since: float, until: float) -> Turns:
    """Return the turns that reach into a time, given when one run begins in each history, up to time 0."""
    since -= 1e-6 * task.takes  # an outage may go on from a turn that has just ended
    periods = np.arange(math.floor(since / task.every) - 1, math.ceil(until / task.every) + 2)
    begins = runs[:, None] + task.every * periods
    first = np.clip(np.floor((since - begins[:, :-1]) / task.takes), 0, task.turns).astype(np.intp)
    last = np.clip(np.floor((until - begins[:, :-1]) / task.takes) + 2, 0, task.turns).astype(np.intp)
    is_near = (last > first) & (begins[:, :-1] <= until)
    histories, run = np.nonzero(is_near)
    counts = (last - first)[is_near]
    histories, run, numbers = histories.repeat(counts), run.repeat(counts), _ranges(first[is_near], counts)
    starts = begins[histories, run] + numbers * task.takes
    ends = np.minimum(begins[histories, run] + (numbers + 1) * task.takes, begins[histories, run + 1])
    return Turns(histories, numbers, starts, ends).where(starts <= until)


def _ranges(firsts: Indices, counts: Indices) -> Indices:
    """Return so many numbers from each of the first ones on, all in one array."""
    numbers: Indices = np.arange(counts.sum()) + (firsts - counts.cumsum() + counts).repeat(counts)
    return numbers


def taken_out(step: Maintenance, turns: Turns, seating: Seating) -> Timeline:
    """Return when each copy is out, in no order. Copy c of history h is copy h × copies + c."""
    if step.nest:
        keys = (seating.turns(step) + step.task.turns * np.arange(len(seating.weights))[:, None]).ravel()
        by_key, wanted = np.argsort(keys, kind="stable"), turns.histories * step.task.turns + turns.numbers
        firsts, lasts = np.searchsorted(keys[by_key], [wanted, wanted + 1])
        counts = lasts - firsts
        return spans(by_key[_ranges(firsts, counts)], turns.starts.repeat(counts), turns.ends.repeat(counts))
    by_turn = np.argsort(step.turns, kind="stable")
    edges = np.searchsorted(np.take(step.turns, by_turn), np.arange(step.task.turns + 1))
    counts = np.diff(edges)[turns.numbers]
    copies = turns.histories.repeat(counts) * step.copies + by_turn[_ranges(edges[turns.numbers], counts)]
    return spans(copies, turns.starts.repeat(counts), turns.ends.repeat(counts))


class Schedule:
    """The turns of a plan's tasks, in histories whose times lie within `hours` of 0.

    A span includes both its ends, but a turn must be over when the next begins. So each turn ends early by
    a gap just above the rounding error of the clock. Times within `slack` of each other are the same moment.
    """

    def __init__(self, turns: Mapping[Task, Turns], hours: float, seating: Seating = NO_SHARDS) -> None:
        self._turns, self.seating = turns, seating
        self._gap = max((_GAP * float(np.spacing(hours + 2 * task.every)) for task in turns), default=0.0)
        self.slack = 4 * self._gap
        # The moments at which a loss is planned, each with its switchover, which is NaN if its task has none.
        # They are in order, and end in an infinity at which every search stops.
        self._losses, self._switchovers = np.array([np.inf], complex), np.array([np.nan])
        moments = [each.histories + 1j * each.starts for each in turns.values()]
        times = [np.full(len(each.starts), task.switchover, float) for task, each in turns.items()]
        self._note(moments, times)

    def _note(self, losses: list[Instants], switchovers: list[Hours]) -> None:
        moments = np.concatenate([self._losses, *losses])
        order = np.argsort(moments, kind="stable")
        self._losses, self._switchovers = (
            moments[order],
            np.concatenate([self._switchovers, *switchovers])[order],
        )

    def out_of_service(self, step: Maintenance) -> Timeline:
        starts, ends = taken_out(step, self._turns[step.task], self.seating)
        return Timeline(in_order(starts), in_order(ends - 1j * self._gap))

    def postpone(self, losses: Instants, delay: float) -> None:
        """Note that a loss which ride-through delays is still planned. An instant's copy is its history."""
        is_planned, times = self.switchovers(losses, np.full(len(losses), np.nan))
        if is_planned.any():
            self._note([(losses + 1j * delay)[is_planned]], [times[is_planned]])

    def switchovers(self, losses: Instants, failover_times: Hours) -> tuple[Flags, Hours]:
        """Say which losses are planned, and how long each switch takes. An instant's copy is its history."""
        found = np.searchsorted(self._losses, losses)
        is_planned: Flags = self._losses[found] == losses
        stated = self._switchovers[found]
        return is_planned, np.where(is_planned & ~np.isnan(stated), stated, failover_times)
