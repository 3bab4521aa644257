"""How often, and for how long, the components of cold standbys are needed."""

from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.tree.nodes import ColdFailure
from specgen.engine.steady_state import SteadyState
from specgen.spec.types import Component


def demands(model: FormulaModel) -> dict[Component, SteadyState]:
    """Return, for each cold component, the outages that start it. The model must hold every part."""
    events = (each for each in reversed(model.structure.tree.events) if isinstance(each, ColdFailure))
    return {event.component: model.steady_state(event.demand) for event in events}
