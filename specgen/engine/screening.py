"""Solves the designs that are judged, and of the others only as much as their errors and warnings need."""

from specgen.design.checks import warnings_on
from specgen.design.design import Design
from specgen.engine.formulas.model import simplified_structure
from specgen.engine.formulas.queries.slow_failovers import slow_failover_warnings
from specgen.engine.methods import solve
from specgen.engine.model import Model, Request
from specgen.engine.results import all_warnings, for_each_architecture
from specgen.spec.types import Spec, Target
from specgen.support.messages import Message, in_file_order


def judged_models(
    spec: Spec, request: Request = "auto", floor: Target | None = None
) -> tuple[dict[str, Model], tuple[Message, ...]]:
    """Return the model of each judged architecture, and the warnings of the whole spec. Raises SpecError.

    `floor` is a least target by which they will be judged too.
    """
    models: dict[str, Model] = {}
    warnings: list[Message] = []

    def examine(design: Design) -> None:
        if spec.is_judged(name := design.architecture.name):
            models[name] = solve(design, request).settled_against(floor)
        else:
            warnings.extend([*warnings_on(design), *slow_failover_warnings(simplified_structure(design))])

    for_each_architecture(spec, examine)
    return models, in_file_order([*all_warnings(spec, models), *warnings])
