"""Gives each copy its step in the tasks that list it.

A task goes through its names in order, and through each name's copies in the order in which the builder
meets them. A copy's *position* is its place in that list.
"""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from specgen import limits
from specgen.engine.maintenance.copies import Item, ListedCopies
from specgen.engine.overheads.workspace import Workspace
from specgen.engine.timelines.spans import Span
from specgen.engine.tree.nodes import NEVER, MaintenanceRun, Node
from specgen.messages import error_at, quoted
from specgen.spec.types import Block, MaintenanceTask, Spec

Segments = Mapping[tuple[MaintenanceTask, int], Hashable]
"""For a task and a position, the part of the task that holds it. Each part is an independent event."""

MOST_STEPS_IN_ONE_EVENT = 24  # a longer task is cut into segments where it can be


class Listing(NamedTuple):
    """Some copies of one item in one task's list."""

    task: MaintenanceTask
    position: int  # of the first of them
    at_once: int


class Schedule:
    """With no `segments`, each position in a long task is a segment of its own."""

    def __init__(
        self, spec: Spec, copies: ListedCopies, workspace: Workspace, segments: Segments | None
    ) -> None:
        self.copies, self._segments = copies, segments
        self._tree, self._clock = workspace.tree, workspace.clock
        self._listings: dict[Item, list[Listing]] = {}
        self._met: Counter[Item] = Counter()
        self._runs: dict[tuple[MaintenanceTask, Hashable], MaintenanceRun] = {}
        self.segment_runs: dict[tuple[MaintenanceTask, int], MaintenanceRun] = {}  # of the long tasks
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
        steps = [(self.run_at(task, position), position // at_once) for task, position, at_once in listings]
        return self._tree.any_of(self._tree.phase(run, self.span(run, step, step + 1)) for run, step in steps)

    def run_at(self, task: MaintenanceTask, position: int) -> MaintenanceRun:
        """Return the event of the segment that holds a position."""
        is_long = self.copies.steps(task) > MOST_STEPS_IN_ONE_EVENT
        segment = None
        if is_long:
            segment = position if self._segments is None else self._segments.get((task, position))
        if (task, segment) not in self._runs:
            run = MaintenanceRun(task, self._clock.time(task.every), self._clock.time(task.takes))
            self._runs[task, segment] = self._tree.add(run)
        if is_long:
            self.segment_runs[task, position] = self._runs[task, segment]
        return self._runs[task, segment]

    def span(self, run: MaintenanceRun, first: int, end: int) -> Span:
        """Return the span of the steps from `first` up to `end`, and count them towards the run."""
        run.steps[first] = max(run.steps.get(first, 0), end - first)
        if len(run.steps) > limits.MAINTENANCE_STEPS:
            raise error_at(
                run.task.location,
                f"maintenance task {quoted(run.task.name)} has over {limits.MAINTENANCE_STEPS:,} steps that "
                "must be followed one by one; list the block that is copied, and not a part deep inside it, "
                "or raise 'at_once'",
            )
        return Span(self._clock.plus(0.0, run.takes, first), self._clock.plus(0.0, run.takes, end), math.inf)
