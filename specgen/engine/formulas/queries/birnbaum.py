"""The Birnbaum importance of each component: how fast the unavailability grows with that of the component."""

import math
from typing import Any

from specgen.engine.formulas.solving.solution import Solution
from specgen.engine.formulas.solving.state_spaces import RunSpace
from specgen.engine.formulas.tree.nodes import Overhead, SharedRepairGroup
from specgen.spec.types import Component, Figures


def birnbaum_importance(solution: Solution) -> dict[Component, float]:
    """Return dU/dq of each component that has its own repair crew, with the overheads held fixed.

    The outage frequency is the sum of rate × importance, so a rate of 1 among zeros picks one importance out.
    """

    def at_rate(component: Component, rate: bool) -> Figures:
        return Figures(component.figures.unavailability, 1.0 if rate else math.inf, 0.0)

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
    wanted = [component for component in free if component not in with_crews]
    results = computation.results_for([{free[each]: at_rate(each, True)} for each in wanted], top)
    return {component: result.rate for component, result in zip(wanted, results, strict=True)}
