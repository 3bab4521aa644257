"""What a solved architecture shows beyond its unavailability, such as causes and single points of failure."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from specgen.design.checks import warnings_on
from specgen.design.design import Design
from specgen.design.parts import Replicas, Unit, members_of
from specgen.design.zones import is_in_zones
from specgen.engine.formulas.model import FormulaModel, every_part
from specgen.engine.formulas.solving import repair_queues
from specgen.engine.losses.doubts import scenario_warnings
from specgen.engine.model import Model, is_too_close
from specgen.engine.steady_state import Cause, SteadyState
from specgen.engine.terms.standbys import demands
from specgen.spec.types import Component, Target
from specgen.support.formats import margin, percent
from specgen.support.messages import Message, quoted, warning_at
from specgen.support.units import ON_TARGET_TOLERANCE


def causes(staged: dict[Cause, SteadyState]) -> dict[Cause, float]:
    """Return what each cause adds to the unavailability. The parts sum to the whole."""
    totals = [0.0, *accumulate((state.down for state in reversed(staged.values())), min, initial=1.0)]
    totals[1:] = reversed(totals[2:])
    return {cause: totals[index + 1] - totals[index] for index, cause in enumerate(staged)}


def repairs_per_hour(design: Design) -> float:
    """Return the repairs of all components together, or NaN where a component's rate is unknown."""
    independent, queued = design.components.copy(), 0.0
    for group in (each for each in design.groups if each.stated.has_limited_crews):
        units = [each for each in members_of(group) if isinstance(each, Unit)]
        queued += group.copies * repair_queues.solve(group.stated, [u.stated.figures for u in units]).repairs
        independent -= Counter({unit.stated: unit.copies for unit in units})
    if design.cold:
        needed = demands(FormulaModel(design, every_part, rigour="simplified"))
        for unit, (group,) in ((p, own) for p, own in design.cold.items() if isinstance(p, Unit)):
            idle = (
                unit.copies * group.roles.standbys // group.roles.seats
                if isinstance(group, Replicas)
                else unit.copies
            )
            demand, chance = needed[unit.stated], unit.stated.start_failure
            queued += idle * (
                demand.down * unit.stated.figures.frequency + demand.rate * (chance.value if chance else 0.0)
            )
            independent[unit.stated] -= idle
    return queued + sum(count * component.figures.frequency for component, count in independent.items())


def without_rates(design: Design) -> list[str]:
    return [component.name for component in design.components if math.isnan(component.figures.frequency)]


def model_warnings(model: Model, target: Target | None) -> list[Message]:
    """`target` is the one that the architecture is judged by, if it is judged."""
    name = model.architecture.name
    found = [*warnings_on(model.design), *model.warnings, *model.slow_failovers()]
    found += _ruling_out(model, target, f"architecture {quoted(name)}")
    found += too_close_to_call(model, target, f"architecture {quoted(name)}")
    if not model.is_precise:
        text = (
            f"sampling reached its limit of effort before architecture {quoted(name)} was known to within "
            f"2%; its downtime is known to {margin(model.precision or 0.0)} at best, so rely on its verdict "
            "only if it is well clear of the target"
        )
        found.append(warning_at(model.architecture.location, text))
    if model.spec.is_judged(name):
        found += scenario_warnings(model.design, model.scenarios)
        for journey, each in model.journeys.items():
            for warn in (_ruling_out, too_close_to_call):
                found += warn(each, each.architecture.target, f"journey {quoted(journey)} of {quoted(name)}")
    return found


def too_close_to_call(model: Model, target: Target | None, subject: str) -> Iterator[Message]:
    if target and is_too_close(model.top, target):
        text = (
            f"the verdict on {subject} is too close to call: its sampled downtime is good to "
            f"{margin(model.precision or 0.0)}, and the target of {target.text} lies within that, so the "
            "estimate decides; leave more room below the target"
        )
        yield warning_at(model.architecture.location, text)


def _ruling_out(model: Model, target: Target | None, subject: str) -> Iterator[Message]:
    if not target or target.is_met_by(model.top.down):
        return
    users: dict[Component, float] = defaultdict(float)  # the share of them that each single point takes down
    for name, each in (model.journeys or {"": model}).items():
        for component in each.single_points:
            users[component] += model.design.shares[name]
    for component, hit in users.items():
        # One that only just meets the target leaves nothing for the rest, which is what misses it.
        if hit * (down := component.figures.unavailability) > target.unavailability * (
            1 - ON_TARGET_TOLERANCE
        ):
            remedy = "add a spare, or improve it"
            if is_in_zones(model.design, component.name):
                remedy = "put enough copies of what stands in it elsewhere to survive its loss"
            text = (
                f"{quoted(component.name)} alone rules out the target of {target.text} for {subject}: "
                f"it is a single point of failure at {percent(down)}; {remedy}"
            )
            yield warning_at(component.location, text)
