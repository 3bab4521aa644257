"""The figures of a design that its owners could lower."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from functools import cache
from typing import Any, Literal

from specgen.analysis.advice.control import Control, states_only_availability
from specgen.analysis.advice.levers import Lever, Proposal
from specgen.design.design import resolve
from specgen.engine.losses.scenarios import ScenarioOutcome, scenario_outcomes
from specgen.spec.edits import Edit, KeyPath, Paths
from specgen.spec.labels import name_of
from specgen.spec.rewriting import Record, StatedDesign
from specgen.spec.types import Block, Changes, Component, Failover, Incident, MaintenanceTask, Quantity
from specgen.support import formats
from specgen.support.units import HOURS_PER_YEAR

Unit = Literal["hours", "share", "per year", "unavailability"]
_Outcomes = Callable[[], Mapping[str, ScenarioOutcome]]  # slow to find, and seldom needed

_NOUNS = {
    "detection_time": "the time to detect a failure in {}",
    "failover_time": "the failover time of {}",
    "fault_probability": "the share of failed failovers of {}",
    "fault_recovery": "the recovery from a failed failover of {}",
    "replication_lag": "the replication lag of {}",
    "restore_time": "the restore time of {}",
    "common_cause": "the common-cause share of {}",
    "repair_time": "the time to repair {}",
    "failure_rate": "the failure rate of {}",
    "start_failure": "the share of failed starts of {}",
    "downtime": "the downtime of {}",
    "incident_duration": "the length of {}",
    "incident_impact": "the share of users that {} hits",
    "incident_rate": "how often {} strikes",
    "maintenance_time": "the time that each step of {} takes",
    "switchover": "the wait for a switchover during {}",
}
# How often a figure may be halved. Automation can shorten a failover far more than a repair.
_MOST_HALVINGS_IN_A_GROUP, _MOST_HALVINGS = 5, 3


@dataclass(frozen=True, eq=False)
class Parameter(Lever):
    """Less is meant to be better. `value` is in `unit`, and all the `stated` figures scale with it."""

    design: StatedDesign
    noun: str
    value: float
    unit: Unit
    stated: Mapping[KeyPath, Quantity]
    restated: Record  # the owner, with the figures that are `stated`
    other_edits: tuple[Edit, ...] = ()  # which that takes
    step: float = 0.5

    @property
    def most(self) -> float:
        """The largest factor that makes sense."""
        return max(1.0, 0.999 / self.value) if self.unit in ("share", "unavailability") else math.inf

    @property
    def per(self) -> str:
        """What follows a shown value."""
        return " a year" if self.unit in ("per year", "unavailability") else ""

    def shown(self, factor: float = 1.0) -> str:
        value = self.value * factor
        if self.unit == "share":
            return formats.share(value, 3)
        if self.unit == "per year":
            return formats.number(value, 3)
        return formats.duration(value * HOURS_PER_YEAR if self.unit == "unavailability" else value, 3)

    def rounded_down(self, factor: float) -> float:
        """Return the factor at which the value, as it is shown, has two significant digits."""
        value = self.value * factor
        hours = value * HOURS_PER_YEAR if self.unit == "unavailability" else value
        shown = hours / formats.unit_of(hours)[0] if self.unit in ("hours", "unavailability") else value
        step = 10.0 ** (math.floor(math.log10(shown)) - 1)
        return factor * math.floor(shown / step * (1 + 1e-9)) * step / shown

    def changes(self, factor: float) -> Changes:
        """Return the what-if in which the value is so many times as large."""
        new = self._scaled(factor)
        if isinstance(self.owner, Component) and self.kind != "start_failure":
            return {self.owner: _swapped(self.restated, new).figures}
        return {old: each.value for old, each in new.items()}

    def propose(self, steps: int) -> Proposal:
        return self.at(self.step**steps)

    def at(self, factor: float, ending: str = "") -> Proposal:
        before, after, new = self.shown(), self.shown(factor) + self.per, self._scaled(factor)
        text = f"Cut {self.noun} from {before} to {after}{ending}"
        if factor == 0.5 and not ending:
            text = f"Halve {self.noun} ({before} → {after})"
        if self.kind == "repair_time" and self.other_edits:
            text += ", at the same MTBF"
        edits = [Edit("set", path, new[each].text, each.location) for path, each in self.stated.items()]
        if isinstance(self.owner, Component) and (median := self.owner.median_outage):
            ratio = _swapped(self.restated, new).figures.mttr / self.owner.figures.mttr
            if not math.isclose(ratio, 1, rel_tol=1e-4):  # the outages keep their shape
                new[median] = written(median, median.value * ratio)
                path = (*self.path[:2], "median_outage")
                edits.append(Edit("set", path, new[median].text, median.location))
        return Proposal(
            text,
            (*self.other_edits, *edits),
            lambda: self.design.replacing(self.owner, _swapped(self.restated, new)),
            None if isinstance(self.owner, MaintenanceTask) else self.changes(factor),
        )

    def _scaled(self, factor: float) -> dict[Quantity, Quantity]:
        factor = 1 / factor if self.kind == "failure_rate" else factor  # it is held as an MTBF
        return {each: written(each, each.value * factor) for each in self.stated.values()}


def written(like: Quantity, value: float) -> Quantity:
    """Return a figure with this value, rounded as its text is."""

    def rounded(number: float) -> Decimal:
        short = Decimal(f"{number:.6g}")
        return short.quantize(Decimal("0.0001")) if short.as_tuple().exponent == -3 else short  # not 1.250

    if like.key == "failure_rate" or like.dimension == "rate":
        rate = rounded(HOURS_PER_YEAR / value if like.key == "failure_rate" else value * HOURS_PER_YEAR)
        text, per_hour = f"{rate:f} per year", float(rate) / HOURS_PER_YEAR
        value = 1 / per_hour if like.key == "failure_rate" else per_hour
    elif like.dimension == "duration":
        size, unit = formats.unit_of(value) if value else (1.0, "s")
        text, value = f"{rounded(value / size):f} {unit}", float(rounded(value / size)) * size
    else:
        share = Decimal(f"{100 * value:.6g}")
        text, value = f"{100 - share if like.dimension == 'unavailability' else share:f}%", float(share / 100)
    return Quantity(like.key, text, value, like.dimension, like.location)


def _swapped(item: Any, new: Mapping[Quantity, Quantity]) -> Any:
    """Return a record with some of its own figures replaced."""
    if isinstance(item, Quantity):
        return new.get(item, item)
    if isinstance(item, dict):
        return {key: _swapped(each, new) for key, each in item.items()}
    if type(item) is tuple and item and isinstance(item[0], Quantity):
        return tuple(new.get(each, each) for each in item)
    if isinstance(item, Component | Block | MaintenanceTask | Failover):
        return replace(item, **{each.name: _swapped(getattr(item, each.name), new) for each in fields(item)})
    return item


def parameters(design: StatedDesign, paths: Paths, control: Control) -> Iterator[Parameter]:
    outcomes = cache(lambda: scenario_outcomes(resolve(*design)))
    for part in design.parts():
        if isinstance(part, Block):
            yield from () if control.is_fixed(part) else _of_group(design, part, paths.of(part), outcomes)
        elif control.has_own_figures(part) and 0 < part.figures.unavailability < 1:
            of_part = _of_incident if isinstance(part, Incident) else _of_component
            yield from of_part(design, part, paths.of(part))
        if isinstance(part, Component) and not control.is_given(part):
            chance = {(*paths.of(part), "start_failure"): part.start_failure}
            yield from _parameter(design, "start_failure", part, {**chance})
    for task in design.spec.tasks_of(design.architecture.body):
        if not (task.fixed or task.excluded):
            path = paths.of(task)
            yield from _parameter(design, "maintenance_time", task, {(*path, "takes"): task.takes})
            yield from _parameter(design, "switchover", task, {(*path, "switchover"): task.switchover})


def _parameter(
    design: StatedDesign, kind: str, owner: Record, figures: Mapping[KeyPath, Quantity | None], **special: Any
) -> Iterator[Parameter]:
    """Yield the parameter that scales these figures, unless there is nothing to scale."""
    stated = {path: each for path, each in figures.items() if each and each.value}
    if not stated:
        return
    path, largest = max(stated.items(), key=lambda entry: entry[1].value)
    name = name_of(design.spec, owner) if isinstance(owner, Block) else owner.name
    usual: dict[str, Any] = {
        "most_steps": _MOST_HALVINGS_IN_A_GROUP if isinstance(owner, Block) else _MOST_HALVINGS,
        "noun": _NOUNS.get(kind, "").format(name),
        "value": largest.value,
        "unit": "hours" if largest.dimension == "duration" else "share",
        "restated": owner,
    }
    yield Parameter(kind, owner, name, path, design=design, stated=stated, **usual | special)


def _of_group(design: StatedDesign, block: Block, path: KeyPath, outcomes: _Outcomes) -> Iterator[Parameter]:
    if (failover := block.failover) and block.spares:
        times: dict[KeyPath, Quantity | None] = {(*path, "failover", "time"): failover.times[0]}
        if len(failover.times) > 1 or failover.standby_times != ():
            pairs = zip(block.members, failover.times, strict=False)
            times = {(*path, "failover", "time", member.name or ""): time for member, time in pairs}
        yield from _parameter(design, "failover_time", block, times)
        for key in ("detection_time", "fault_probability", "fault_recovery"):
            yield from _parameter(design, key, block, {(*path, "failover", key): getattr(failover, key)})
        if (lag := failover.replication_lag) and (limits := _limits_broken_by(design, block, lag, outcomes)):
            figures = {(*path, "failover", "replication_lag"): lag}
            step = min(limits) / lag.value
            yield from _parameter(design, "replication_lag", block, {**figures}, step=step, most_steps=1)
    for key in ("restore_time", "common_cause"):
        yield from _parameter(design, key, block, {(*path, key): getattr(block, key)})


def _limits_broken_by(design: StatedDesign, block: Block, lag: Quantity, outcomes: _Outcomes) -> list[float]:
    """Return each `rpo` that is below the lag, of the scenarios in which the group fails over."""
    limits = {
        name: each.rpo
        for name, each in design.spec.scenarios_of(design.architecture.name).items()
        if each.rpo is not None
    }
    limits = {name: limit for name, limit in limits.items() if limit < lag.value}
    return [
        limit
        for name, limit in limits.items()
        if any(switch.group is block for switch in outcomes()[name].consequences.switches)
    ]


def _of_incident(design: StatedDesign, incident: Any, path: KeyPath) -> Iterator[Parameter]:
    inputs = incident.inputs
    for name, phase in incident.phases.items():
        noun = f"the time that {incident.name} spends on '{name}'"
        yield from _parameter(design, "incident_phase", incident, {(*path, "phases", name): phase}, noun=noun)
    yield from _parameter(
        design, "incident_duration", incident, {(*path, "duration"): inputs.get("duration")}
    )
    impact = inputs.get("impact") or Quantity("impact", "100%", 1.0, "probability", incident.location)
    restated = replace(incident, inputs={**inputs, "impact": impact})
    yield from _parameter(design, "incident_impact", incident, {(*path, "impact"): impact}, restated=restated)
    rate = {"value": inputs["rate"].value * HOURS_PER_YEAR, "unit": "per year"}
    yield from _parameter(design, "incident_rate", incident, {(*path, "rate"): inputs["rate"]}, **rate)


def _of_component(design: StatedDesign, component: Component, path: KeyPath) -> Iterator[Parameter]:
    (down, mtbf, mttr), inputs = component.figures, dict(component.inputs)
    if states_only_availability(component):
        figures = {(*path, "availability"): inputs["availability"]}
        yield from _parameter(design, "downtime", component, {**figures}, value=down, unit="unavailability")
        return
    edits = []
    if availability := inputs.pop("availability", None):  # a shorter repair would only shorten the uptime
        edits.append(Edit("remove", (*path, "availability"), None, availability.location))
        key, value = ("mttr", mttr) if "mtbf" in inputs else ("mtbf", mtbf)
        if key == "mtbf" or len(inputs) == 1:
            inputs[key] = written(Quantity(key, "", value, "duration", availability.location), value)
            edits.append(Edit("set", (*path, key), inputs[key].text, availability.location))
    restated = replace(component, inputs=inputs)
    for kind, keys, value, unit in (
        ("repair_time", ("mttr", "recovery_time", "repair_time"), mttr, "hours"),
        ("failure_rate", ("mtbf",), HOURS_PER_YEAR / mtbf, "per year"),
    ):
        figures = {(*path, inputs[key].key): inputs[key] for key in keys if key in inputs}
        others = tuple(edit for edit in edits if edit.path not in figures)
        special = {"value": value, "unit": unit, "restated": restated, "other_edits": others}
        yield from _parameter(design, kind, component, {**figures}, **special)
