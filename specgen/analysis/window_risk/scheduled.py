"""The downtime that maintenance takes in one window, which is not a matter of luck.

A window holds the whole number of runs just below or just above the window's length divided by the period.
"""

from collections import defaultdict
from itertools import pairwise

from specgen.engine.model import Model
from specgen.engine.steady_state import SteadyState
from specgen.spec.types import MaintenanceTask

_MOST_TOTALS = 32  # each costs an inversion of the transform


def scheduled_downtime(model: Model) -> dict[MaintenanceTask, SteadyState]:
    """Return the figures of the outages that each task causes for certain, while nothing fails."""
    return {task: model.task_alone(task.name, with_waits=True) for task in model.design.counted_tasks}


def scheduled_hours(model: Model, window: float) -> dict[float, float]:
    """Return each total that the tasks can take in a window, with its chance. Tasks are independent."""
    totals = {0.0: 1.0}
    for task, state in scheduled_downtime(model).items():
        runs, one_more = divmod(round(window / task.every.value, 9), 1)
        joined: dict[float, float] = defaultdict(float)
        for count, chance in ((runs, 1 - one_more), (runs + 1, one_more)):
            for total, so_far in totals.items() if chance else ():
                joined[total + count * float(state.down) * task.every.value] += so_far * chance
        totals = _thinned(joined)
    return totals


def _thinned(totals: dict[float, float]) -> dict[float, float]:
    """Merge the totals whose merging adds the least downtime, each into the next larger one."""
    while len(totals) > _MOST_TOTALS:
        low, high = min(pairwise(sorted(totals)), key=lambda pair: totals[pair[0]] * (pair[1] - pair[0]))
        totals[high] += totals.pop(low)
    return dict(totals)
