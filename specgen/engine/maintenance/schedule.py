"""Gives each copy its step in the tasks that list it.

A task goes through its names in order, and through each name's copies in the order in which the builder
meets them. A copy's *position* is its place in that list.
"""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from specgen.engine.maintenance.copies import Item, ListedCopies
from specgen.engine.overheads.workspace import Workspace
from specgen.engine.timelines.spans import Span
from specgen.engine.tree.nodes import NEVER, MaintenanceRun, Node
from specgen.spec.types import Block, MaintenanceTask, Spec


class Listing(NamedTuple):
    """Some copies of one item in one task's list."""

    task: MaintenanceTask
    position: int  # of the first of them
    at_once: int


class Schedule:
    def __init__(self, spec: Spec, copies: ListedCopies, workspace: Workspace) -> None:
        self.copies = copies
        self._tree, self._clock = workspace.tree, workspace.clock
        self._listings: dict[Item, list[Listing]] = {}
        self._met: Counter[Item] = Counter()
        self._runs: dict[MaintenanceTask, MaintenanceRun] = {}
        for task in (task for task in spec.maintenance.values() if task.excluded is None):
            position = 0
            for item in map(spec.resolve, task.of):
                self._listings.setdefault(item, []).append(Listing(task, position, copies.at_once(task)))
                position += copies.total[item]

    def listed_in(self, replicas: Block) -> Counter[Item]:
        """Return how many copies of each item that a task lists are in one of the replicas."""
        found = self.copies.in_one_copy(replicas)
        return Counter({item: count for item, count in found.items() if item in self._listings})

    def upcoming(self, item: Item) -> list[Listing]:
        """Return the position of the item's next copy in each task that lists it."""
        met = self._met[item]
        return [each._replace(position=each.position + met) for each in self._listings.get(item, ())]

    def pass_over(self, copies: Mapping[Item, int], times: int) -> None:
        self._met.update({item: count * times for item, count in copies.items()})

    def takes_together(self, replicas: Block) -> bool:
        """Whether every task treats all the replicas alike, because it takes them out in the same step."""
        return not self._listings or all(
            position // at_once == (position + count * replicas.size - 1) // at_once
            for item, count in self.listed_in(replicas).items()
            for _, position, at_once in self.upcoming(item)
        )

    def next_copy_out(self, item: Item) -> Node:
        """Return the node that is true while the item's next copy is out of service."""
        if item not in self._listings:
            return NEVER
        listings = self.upcoming(item)
        self._met[item] += 1
        return self._tree.any_of(
            self._step(task, position // at_once) for task, position, at_once in listings
        )

    def _step(self, task: MaintenanceTask, number: int) -> Node:
        clock = self._clock
        if task not in self._runs:
            self._runs[task] = self._tree.add(
                MaintenanceRun(task, clock.time(task.every), clock.time(task.takes))
            )
        run = self._runs[task]
        run.steps.add(number)
        start, end = (clock.plus(0.0, run.takes, steps) for steps in (number, number + 1))
        return self._tree.phase(run, Span(start, end, math.inf))
