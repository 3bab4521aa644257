"""What a solved architecture shows beyond its unavailability, such as causes and single points of failure."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import accumulate
from operator import or_
from typing import Any

from specgen.engine.builder import Structure
from specgen.engine.formula_model import FormulaModel
from specgen.engine.journeys import journey_nodes
from specgen.engine.losses.scenarios import count_warnings, lag_warnings
from specgen.engine.model import Model, is_too_close
from specgen.engine.queries.slow_failovers import slow_failover_warnings
from specgen.engine.solving import repair_queues
from specgen.engine.solving.state_spaces import RunSpace
from specgen.engine.solving.steady_state import SteadyState
from specgen.engine.tree.nodes import (
    Cause,
    Failure,
    Node,
    Overhead,
    SharedRepairGroup,
)
from specgen.engine.tree.walks import scenarios_down
from specgen.formats import margin, percent
from specgen.messages import Message, quoted, warning_at
from specgen.spec.types import ON_TARGET_TOLERANCE, Component, Figures, Target


def causes(staged: dict[Cause, SteadyState]) -> dict[Cause, float]:
    """Return what each cause adds to the unavailability. The parts sum to the whole."""
    totals = [0.0, *accumulate((state.down for state in reversed(staged.values())), min, initial=1.0)]
    totals[1:] = reversed(totals[2:])
    return {cause: totals[index + 1] - totals[index] for index, cause in enumerate(staged)}


def birnbaum_importance(model: FormulaModel) -> dict[Component, float]:
    """Return dU/dq of each component that has its own repair crew, with the overheads held fixed.

    The outage frequency is the sum of rate × importance, so a rate of 1 among zeros picks one importance out.
    """

    def at_rate(component: Component, rate: bool) -> Figures:
        return Figures(component.figures.unavailability, 1.0 if rate else math.inf, 0.0)

    solution = model.solution
    free = {each: cell for each, cell in solution.sources.items() if isinstance(each, Component)}
    still: dict[int, Any] = {cell: at_rate(component, False) for component, cell in free.items()}
    for event, cell in solution.cells.items():
        if isinstance(event, Overhead | SharedRepairGroup):
            still[cell] = solution.steady_state(event)._replace(rate=0.0)
    for run, cell in solution.distributions.items():
        if isinstance(run, RunSpace):
            still[cell] = solution.value(cell)._replace(inflow=[0.0] * len(run.states))
    for space, cell in solution.phase_shares.items():
        inflow = [float(n == space.timeline.long_down) - (not state) for n, state in enumerate(space.states)]
        still[cell] = solution.value(cell)._replace(inflow=inflow)
    top, with_crews = solution.top_cell, {member for event in solution.queues for member in event.members}
    computation = solution.computation.fixed(still, top)
    slopes = dict.fromkeys(model.structure.copies.keys() - with_crews, 0.0)
    wanted = [component for component in free if component in slopes]
    results = computation.results_for([{free[each]: at_rate(each, True)} for each in wanted], top)
    return slopes | {component: result.rate for component, result in zip(wanted, results, strict=True)}


def repairs_per_hour(model: Model) -> float:
    """Return the repairs of all components together, or NaN where a component's rate is unknown."""
    independent = model.structure.copies.copy()
    queued = 0.0
    for crewed, count in model.structure.crewed.items():
        queued += count * repair_queues.solve(crewed.block, [each.figures for each in crewed.members]).repairs
        independent -= Counter(
            dict.fromkeys(crewed.members, count * crewed.block.size // len(crewed.members))
        )
    return queued + sum(count * component.figures.frequency for component, count in independent.items())


def without_rates(structure: Structure) -> list[str]:
    return [component.name for component in structure.copies if math.isnan(component.figures.frequency)]


def single_points_of_failure(structure: Structure) -> list[Component]:
    def alone(event: Node) -> int:
        is_one_failure = isinstance(event, Failure) and not event.common
        return (
            event.support
            if is_one_failure or (isinstance(event, SharedRepairGroup) and not event.block.spares)
            else 0
        )

    tops = journey_nodes(structure.top.down)  # one journey that it takes down is enough
    down = scenarios_down(tops, alone)
    found: dict[Component, None] = {}
    for event in structure.tree.events_in(reduce(or_, map(down.__getitem__, tops))):
        assert isinstance(event, Failure | SharedRepairGroup)
        found |= dict.fromkeys(event.members if isinstance(event, SharedRepairGroup) else [event.component])
    return list(found)


def model_warnings(model: Model, target: Target | None) -> list[Message]:
    """`target` is the one that the architecture is judged by, if it is judged."""
    name = model.architecture.name
    solution = model.solution if isinstance(model, FormulaModel) else None
    found = [*model.structure.warnings, *slow_failover_warnings(model.structure, solution)]
    found += _ruling_out(model, target, f"architecture {quoted(name)}")
    found += too_close_to_call(model, target, f"architecture {quoted(name)}")
    if not model.is_precise:
        text = (
            f"sampling reached its limit of effort before architecture {quoted(name)} was known to within "
            f"2%; its downtime is good to {margin(model.precision or 0.0)}, and its outages a year may be "
            "less sure"
        )
        found.append(warning_at(model.architecture.location, text))
    if model.spec.is_judged(name):
        found += lag_warnings(model.architecture, model.scenarios)
        found += count_warnings(model.spec, model.architecture)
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
        for component in single_points_of_failure(each.structure):
            users[component] += model.architecture.journey_shares.get(name, 1.0)
    for component, hit in users.items():
        # One that only just meets the target leaves nothing for the rest, which is what misses it.
        if hit * (down := component.figures.unavailability) > target.unavailability * (
            1 - ON_TARGET_TOLERANCE
        ):
            text = (
                f"{quoted(component.name)} alone rules out the target of {target.text} for {subject}: "
                f"it is a single point of failure at {percent(down)}; add a spare, or improve it"
            )
            yield warning_at(component.location, text)
