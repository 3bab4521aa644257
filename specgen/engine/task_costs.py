"""What each maintenance task costs one architecture, and which groups it leaves without a spare."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from specgen.engine.methods import variant_of
from specgen.engine.model import Model
from specgen.engine.steady_state import added_downtime
from specgen.spec.types import Block, MaintenanceTask

if TYPE_CHECKING:
    from specgen.engine.sampling.single_runs import SingleRun


@dataclass(frozen=True)
class TaskCost:
    """Downtime is a share of time. For an excluded task, it is what the task would add if it counted."""

    model: Model  # in which the task counts
    task: MaintenanceTask
    copies: int
    steps: int
    downtime: float  # the architecture's, less what it would be without this task
    outright: float  # the part in which the copies that are out stop the service
    switchovers: float  # the part in which users wait for a switchover

    @cached_property
    def run(self) -> "SingleRun":
        from specgen.engine.sampling.single_runs import single_run  # here, because NumPy loads slowly

        return single_run(self.model.design, self.task)

    @property
    def spares_left(self) -> dict[Block, int]:
        """The fewest spares in each group that it takes copies from. It is negative if the group is down."""
        groups, out = (each.stated for each in self.model.design.groups), self.run.members_out
        return {block: block.spares - out[block] for block in groups if block in out}

    @property
    def coinciding(self) -> float:
        """The part that needs something else to be down during the task."""
        return max(0.0, self.downtime - self.outright - self.switchovers)

    @property
    def effect(self) -> Literal["stops the service", "leaves no spare", "leaves a spare"]:
        if self.outright:
            return "stops the service"
        return "leaves a spare" if min(self.spares_left.values(), default=1) > 0 else "leaves no spare"


def task_costs(model: Model, *, with_excluded: bool = True) -> list[TaskCost]:
    """Return the cost of each task that lists something in the architecture, in the order of the spec."""
    tasks = [task for task in model.design.timetables if with_excluded or task.excluded is None]
    with_all = _with_excluded(model) if with_excluded else model
    return [_cost(model if task.excluded is None else with_all, task) for task in tasks]


def excluded_downtime(model: Model) -> float:
    """Return the share of time that the excluded tasks would add."""
    if (with_all := _with_excluded(model)) is model:
        return 0.0
    if with_all.method != "sampled":
        return added_downtime(with_all.top.down, model.top.down)
    excluded = {task.name for task in model.design.timetables if task.excluded is not None}
    return added_downtime(with_all.top.down, with_all.without_tasks(excluded).down)


def _with_excluded(model: Model) -> Model:
    if all(task.excluded is None for task in model.design.timetables):
        return model
    counting = (replace(task, excluded=None) for task in model.spec.maintenance.values())
    return variant_of(model, model.design.with_tasks(counting))


def _cost(model: Model, task: MaintenanceTask) -> TaskCost:
    without = model.without_tasks({task.name})
    timetable = model.design.timetables[model.spec.maintenance[task.name]]
    # These parts count only while nothing else has the service down.
    outright, both = (
        model.task_alone(task.name, with_waits=each).down * without.up for each in (False, True)
    )
    downtime = added_downtime(model.top.down, without.down)
    return TaskCost(
        model,
        task,
        timetable.copies,
        timetable.steps,
        downtime,
        min(outright, downtime),
        added_downtime(min(both, downtime), outright),
    )
