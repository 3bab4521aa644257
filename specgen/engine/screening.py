"""Solves the designs that are judged, and of the others only as much as their errors and warnings need."""

from specgen.engine.formula_model import simplified_structure
from specgen.engine.methods import solve
from specgen.engine.model import Model, Request
from specgen.engine.queries.slow_failovers import slow_failover_warnings
from specgen.engine.results import all_warnings, for_each_architecture
from specgen.messages import Message, in_file_order
from specgen.spec.types import Architecture, Spec, Target


def judged_models(
    spec: Spec, request: Request = "auto", floor: Target | None = None
) -> tuple[dict[str, Model], tuple[Message, ...]]:
    """Return the model of each judged architecture, and the warnings of the whole spec. Raises SpecError.

    `floor` is a least target by which they will be judged too.
    """
    models: dict[str, Model] = {}
    warnings: list[Message] = []

    def examine(architecture: Architecture) -> None:
        if spec.is_judged(architecture.name):
            models[architecture.name] = solve(spec, architecture, request).settled_against(floor)
        else:
            structure = simplified_structure(spec, architecture)
            warnings.extend([*structure.warnings, *slow_failover_warnings(structure)])

    for_each_architecture(spec, examine)
    return models, in_file_order([*all_warnings(spec, models), *warnings])
