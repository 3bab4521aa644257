"""Derives what each maintenance task costs, and adds that to an architecture's other downtime.

A task costs time in three ways: its steps stop the service, users wait for its switchovers, and failures find
fewer spares while it runs. Where no closed form comes near the model's value, the line says so and takes a
time from the model instead.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from specgen import formats
from specgen.analysis.explanation import every_part
from specgen.analysis.labels import labels_of
from specgen.engine.formula_model import FormulaModel
from specgen.engine.maintenance.costs import TaskCost
from specgen.engine.model import Model
from specgen.engine.scope import NeedsSampling
from specgen.engine.tree.nodes import NEVER, Group
from specgen.report.equations.expressions import (
    NOTABLE_DEVIATION,
    Expression,
    Operation,
    Step,
    Symbol,
    Worksheet,
    constant,
    hours,
    symbol,
    total,
)
from specgen.report.equations.groups.failures import MOST_SPARES
from specgen.spec.types import Block

_MOST_TASKS, _MOST_GROUPS = 6, 4
_NEGLIGIBLE = 0.005  # as a share of the figure that a term is part of


def without_maintenance(model: Model) -> FormulaModel:
    """Return the model that the steps before those of maintenance derive."""
    tasks = model.spec.tasks_of(model.architecture.body)
    if model.method == "sampled" or all(task.excluded is not None for task in tasks):
        return model.formulas
    try:
        return FormulaModel(replace(model.spec, maintenance={}), model.architecture, every_part)
    except NeedsSampling:
        return FormulaModel(model.spec, model.architecture, every_part, rigour="simplified")


def maintenance_steps(model: Model, idle: FormulaModel, costs: Sequence[TaskCost]) -> list[Step]:
    """Return a step for each costly task, and one for the sum. `idle` is the model without maintenance."""
    costly = sorted((each for each in costs if each.downtime), key=_counted_and_costly_first)[:_MOST_TASKS]
    steps = [_Task(idle, cost).step(f"M_{number}") for number, cost in enumerate(costly, 1)]
    counted = [
        replace(step.equations[-1].result, meaning=f"task {formats.short(cost.task.name)}")
        for step, cost in zip(steps, costly, strict=True)
        if cost.task.excluded is None and step.equations
    ]
    if not counted:
        return steps
    sheet = Worksheet()
    without = model.stages()["failover_fault"].down if model.method == "sampled" else idle.top.down
    summed = total([symbol("U_0", without, "the model's unavailability without maintenance"), *counted])
    rest = model.top.down - without - sum(c.downtime for c in costly if c.task.excluded is None)
    if rest > _NEGLIGIBLE * model.top.down:
        summed += symbol("U_rest", rest, "the other tasks, in the model")
    elif rest < -_NEGLIGIBLE * model.top.down:
        summed -= symbol("U_both", -rest, "downtime that counts for more than one task, in the model")
    sheet.derive("Unavailability", "U", summed, model.top.down)
    steps.insert(len(counted), Step("With maintenance", "", tuple(sheet.equations)))
    return steps


def _counted_and_costly_first(cost: TaskCost) -> tuple[bool, float]:
    return cost.task.excluded is not None, -cost.downtime


class _Task:
    """The equations of one task."""

    def __init__(self, idle: FormulaModel, cost: TaskCost) -> None:
        self._idle, self._cost, self._task, self._sheet = idle, cost, cost.task, Worksheet()
        self._period = hours("P", cost.task.every.value, "time from one run to the next")
        self._step = hours("t", cost.task.takes.value, "time for one step")
        self._at_once = cost.task.at_once or cost.copies
        groups = idle.structure.groups
        self._groups = [groups[block] for block in cost.spares_left if block in groups][:_MOST_GROUPS]

    def step(self, name: str) -> Step:
        cost = self._cost
        parts = [
            ("Service stopped", "U_stop", cost.outright, self._stops(), "stops the service"),
            ("Switchovers", "U_switch", cost.switchovers, self._switchovers(), "makes users wait"),
            ("Failures meanwhile", "U_exposed", cost.coinciding, self._failures(), "lets a failure through"),
        ]
        parts = [part for part in parts if part[2] > _NEGLIGIBLE * cost.downtime]
        terms = [
            self._line(label, own if parts[1:] else name, down, formulas, what)
            for label, own, down, formulas, what in parts
        ]
        if parts[1:]:
            self._sheet.derive("In all", name, total(terms), cost.downtime)
        text = (
            "" if self._task.excluded is None else "This task is excluded, so it is not part of the result."
        )
        return Step(f"Maintenance: {formats.short(self._task.name)}", text, tuple(self._sheet.equations))

    def _line(self, label: str, name: str, down: float, formulas: Iterable[Expression], what: str) -> Symbol:
        """Use the first of the formulas that gives the model's value."""
        for formula in formulas:
            if math.isclose(Worksheet().derive("", "", formula).value, down, rel_tol=NOTABLE_DEVIATION):
                return self._sheet.derive(label, name, formula, down)
        meaning = f"mean time for which one run {what}, in the model"
        time = hours(f"W_{len(self._sheet.equations) + 1}", down * self._task.every.value, meaning)
        return self._sheet.derive(label, name, time / self._period)

    def _stops(self) -> Iterator[Expression]:
        stopped = [block for block, left in self._cost.spares_left.items() if left < 0]
        restore = max((each.restore_time.value for each in stopped if each.restore_time), default=0.0)
        count = round((self._cost.outright * self._task.every.value - restore) / self._task.takes.value)
        if 0 < count <= self._cost.steps:
            time = symbol("j", count, "steps that stop the service") * self._step
            yield (time + hours("R", restore, "restore time") if restore else time) / self._period

    def _switchovers(self) -> Iterator[Expression]:
        waits = []
        for number, group in enumerate(self._groups, 1):
            block, stated = group.block, self._task.switchover
            if block.failover and self._cost.spares_left[block] >= 0:
                time = stated.value if stated else fmean(each.value for each in block.failover.times)
                count = 1 if block.is_shared_out else math.ceil(block.counted / self._at_once)
                meaning = f"number and length of a user's switchovers in {self._name(block)}"
                wait: Expression = symbol(f"S_{number}", time, meaning, "h")
                hidden = block.ride_through.value if block.ride_through else 0.0
                if hidden:
                    wait -= hours(f"B_{number}", hidden, f"ride-through of {self._name(block)}")
                waits += [symbol(f"k_{number}", count, meaning) * wait] if time > hidden else []
        if waits:
            yield total(waits) / self._period

    def _failures(self) -> Iterator[Expression]:
        groups = [
            (number, group)
            for number, group in enumerate(self._groups, 1)
            if 0 <= self._cost.spares_left[group.block] <= MOST_SPARES
        ]
        if groups:
            yield self._step / self._period * total(self._while_out(*each) for each in groups)

    def _while_out(self, number: int, group: Group) -> Expression:
        """Return the steps in a group, times its chance of being down during one of them."""
        block, state = group.block, self._idle.steady_state
        name, left = self._name(block), self._cost.spares_left[block]
        out = block.spares - left
        steps = symbol(f"j_{number}", math.ceil(block.size / out), f"steps in {name}")
        members = symbol(f"n_{number}", block.size - out, f"members of {name} that stay in service")
        places = [each for each in group.domains if each.node is not NEVER]
        # A place that holds more copies than there are spares left takes the group down by itself.
        fatal = [each for each in places if group.copy and each.size > max(1, left)]
        down = state(group.copy or NEVER).down
        down += sum(state(each.node).down * each.size for each in places if each not in fatal) / block.size
        if group.queue:
            down = fmean(each.figures.unavailability for each in group.queue.members)
        q = symbol(f"q_{number}", down, f"unavailability of a member of {name}")
        chance = Operation("choose", (members, constant(left + 1))) * q ** (left + 1) if left else members * q
        if fatal:
            chance += symbol(
                f"z_{number}",
                sum(state(each.node).down for each in fatal),
                f"a zone or host of {name} is down",
            )
        return steps * chance

    def _name(self, block: Block) -> str:
        return labels_of(self._idle.spec).short_name(block)
