"""The terms of what a maintenance task costs: its switchovers, and the failures that find a spare out."""

import math
from statistics import fmean
from typing import NamedTuple

from specgen.engine.formulas.model import FormulaModel, every_part
from specgen.engine.formulas.scope import NeedsSampling
from specgen.engine.formulas.tree.nodes import NEVER, GroupNodes
from specgen.engine.methods import formulas_of
from specgen.engine.model import Model
from specgen.engine.task_costs import TaskCost
from specgen.spec.types import Block


class Switchovers(NamedTuple):
    """Those that one user meets in one group, in one run."""

    block: Block
    number: int
    hours: float
    hidden: float  # by the group's ride-through


class Exposure(NamedTuple):
    """A group while a task has some of its members out."""

    block: Block
    steps: int
    in_service: int
    spares_left: int
    member_down: float
    fatal_places_down: float  # the places that hold more members than there are spares left


def without_maintenance(model: Model) -> FormulaModel:
    """Return the model whose blocks a derivation shows, before it adds the maintenance."""
    if model.method == "sampled" or not model.design.counted_tasks:
        return formulas_of(model, every_part)
    try:
        return FormulaModel(model.design.with_tasks(()), every_part)
    except NeedsSampling:
        return FormulaModel(model.design, every_part, rigour="simplified")


def switchovers(idle: FormulaModel, cost: TaskCost) -> list[Switchovers]:
    found, at_once = [], cost.task.at_once or cost.copies
    for block, left in cost.spares_left.items():
        if block.failover and left >= 0:
            roles, stated = idle.structure.groups[block].roles, cost.task.switchover
            hours = stated.value if stated else fmean(each.value for each in block.failover.times)
            count = 1 if roles.is_shared_out else math.ceil(roles.active / at_once)
            found.append(
                Switchovers(block, count, hours, block.ride_through.value if block.ride_through else 0.0)
            )
    return [each for each in found if each.hours > each.hidden]


def exposures(idle: FormulaModel, cost: TaskCost) -> list[Exposure]:
    groups = idle.structure.groups
    return [_exposure(idle, groups[block], left) for block, left in cost.spares_left.items() if left >= 0]


def _exposure(idle: FormulaModel, group: GroupNodes, left: int) -> Exposure:
    block, state = group.block, idle.steady_state
    out = block.spares - left
    # A place that takes the group down even with all its spares is no cost of the task.
    places = [each for each in group.domains if each.node is not NEVER and each.size <= block.spares]
    fatal = [each for each in places if group.copy and each.size > max(1, left)]
    down = state(group.copy or NEVER).down
    down += sum(state(each.node).down * each.size for each in places if each not in fatal) / block.seats
    if group.queue:
        down = fmean(each.figures.unavailability for each in group.queue.members)
    places_down = sum(state(each.node).down for each in fatal)
    return Exposure(block, math.ceil(block.seats / out), block.seats - out, left, down, places_down)
