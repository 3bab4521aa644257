"""Makes one event of each maintenance task, and a node for each step in which it has a copy out."""

import math

from specgen.design.design import Design
from specgen.design.parts import Part, Replicas, Scope
from specgen.engine.formulas.overheads.workspace import Workspace
from specgen.engine.formulas.timelines.spans import Span
from specgen.engine.formulas.tree.nodes import NEVER, MaintenanceRun, Node
from specgen.spec.types import MaintenanceTask


class Runs:
    def __init__(self, design: Design, workspace: Workspace) -> None:
        self._turns, self._tree, self._clock = design.turns, workspace.tree, workspace.clock
        self._runs: dict[MaintenanceTask, MaintenanceRun] = {}
        self._maintained_in: dict[Scope, list[Part]] = {}
        for part in design.turns:
            scope = part.scope
            while scope.parent:
                self._maintained_in.setdefault(scope, []).append(part)
                scope = scope.parent

    def takes_together(self, group: Replicas, copy: int) -> bool:
        """Whether every task treats the replicas in one copy of a group alike, by taking them out at once."""
        return all(
            turns.step_of(copy * count) == turns.step_of((copy + 1) * count - 1)
            for part in self._maintained_in.get(group.member.scope, ())
            for count in [part.copies // group.copies]
            for turns in self._turns[part]
        )

    def taken_out(self, part: Part, copy: int) -> Node:
        """Return the node that is true while a copy of the part is out of service."""
        if part not in self._turns:
            return NEVER
        return self._tree.any_of(
            self._step(each.timetable.task, each.step_of(copy)) for each in self._turns[part]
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
