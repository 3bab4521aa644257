"""Derives what each maintenance task costs, and adds that to an architecture's other downtime.

A task costs time in three ways: its steps stop the service, users wait for its switchovers, and failures find
fewer spares while it runs. Where there is no closed form, the line takes the
model's value.
"""

from collections.abc import Sequence
from dataclasses import replace

from specgen.design.parts import members_of, parts_under
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.model import Model
from specgen.engine.task_costs import TaskCost
from specgen.engine.terms.maintenance import Exposure, exposures, switchovers
from specgen.report.equations.expressions import (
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
from specgen.spec.labels import labels_of
from specgen.spec.types import Block
from specgen.support import formats

_MOST_TASKS, _MOST_GROUPS = 6, 4
_NEGLIGIBLE = 0.005  # as a share of the figure that a term is part of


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

    def step(self, name: str) -> Step:
        cost = self._cost
        parts = [
            ("Service stopped", "U_stop", cost.outright, self._stops(), "stops the service"),
            ("Switchovers", "U_switch", cost.switchovers, self._switchovers(), "makes users wait"),
            ("Failures meanwhile", "U_exposed", cost.coinciding, self._failures(), "lets a failure through"),
        ]
        parts = [part for part in parts if part[2] > _NEGLIGIBLE * cost.downtime]
        terms = [
            self._line(label, own if parts[1:] else name, down, formula, what)
            for label, own, down, formula, what in parts
        ]
        if parts[1:]:
            self._sheet.derive("In all", name, total(terms), cost.downtime)
        text = (
            "" if self._task.excluded is None else "This task is excluded, so it is not part of the result."
        )
        return Step(f"Maintenance: {formats.short(self._task.name)}", text, tuple(self._sheet.equations))

    def _line(self, label: str, name: str, down: float, formula: Expression | None, what: str) -> Symbol:
        if formula:
            return self._sheet.derive(label, name, formula, down)
        meaning = f"share of time for which the task {what}, in the model"
        return self._sheet.derive(label, name, symbol(f"W_{len(self._sheet.equations) + 1}", down, meaning))

    def _stops(self) -> Expression | None:
        if not (count := self._cost.run.stopping_steps):
            return None
        stopped = [block for block, left in self._cost.spares_left.items() if left < 0]
        restore = max((each.restore_time.value for each in stopped if each.restore_time), default=0.0)
        time = (
            symbol("j", int(count) if count.is_integer() else count, "steps that stop a user's service")
            * self._step
        )
        return (time + hours("R", restore, "restore time") if restore else time) / self._period

    def _switchovers(self) -> Expression | None:
        waits = []
        for number, each in enumerate(switchovers(self._idle, self._cost), 1):
            meaning = f"number and length of a user's switchovers in {self._name(each.block)}"
            wait: Expression = symbol(f"S_{number}", each.hours, meaning, "h")
            if each.hidden:
                wait -= hours(f"B_{number}", each.hidden, f"ride-through of {self._name(each.block)}")
            waits.append(symbol(f"k_{number}", each.number, meaning) * wait)
        return total(waits) / self._period if self._has_closed_form(len(waits)) else None

    def _failures(self) -> Expression | None:
        groups = [each for each in exposures(self._idle, self._cost) if each.spares_left <= MOST_SPARES]
        if not self._has_closed_form(len(groups)) or any(each.block.restore_time for each in groups):
            return None
        return self._step / self._period * total(self._while_out(*each) for each in enumerate(groups, 1))

    def _has_closed_form(self, groups: int) -> bool:
        """The forms add up a few groups, each of which all users need."""
        design = self._idle.design
        nested = (parts_under(*members_of(group)) for group in design.groups if group.stated.spares)
        is_covered = any(part.stated in self._cost.spares_left for parts in nested for part in parts)
        return 0 < groups <= _MOST_GROUPS and not design.journeys and not is_covered

    def _while_out(self, number: int, group: Exposure) -> Expression:
        """Return the steps in a group, times its chance of being down during one of them."""
        name, left = self._name(group.block), group.spares_left
        members = symbol(f"n_{number}", group.in_service, f"members of {name} that stay in service")
        q = symbol(f"q_{number}", group.member_down, f"unavailability of a member of {name}")
        chance = Operation("choose", (members, constant(left + 1))) * q ** (left + 1) if left else members * q
        if group.fatal_places_down:
            chance += symbol(f"z_{number}", group.fatal_places_down, f"a zone or host of {name} is down")
        return symbol(f"j_{number}", group.steps, f"steps in {name}") * chance

    def _name(self, block: Block) -> str:
        return labels_of(self._idle.spec).short_name(block)
