"""Solves the designs that are judged, and of the others only as much as their errors and warnings need."""

from contextlib import suppress

from specgen.engine.bdd.modules import TooLarge
from specgen.engine.builder import build
from specgen.engine.model import Model
from specgen.engine.queries.findings import model_warnings, without_rates
from specgen.engine.queries.slow_failovers import slow_failover_warnings
from specgen.engine.results import all_warnings, for_each_architecture
from specgen.engine.solving.solution import Solution
from specgen.engine.tree.nodes import NEVER, FailoverStarts, FailoverWait
from specgen.messages import Message, in_file_order
from specgen.spec.types import Architecture, Spec


def judged_models(spec: Spec) -> tuple[dict[str, Model], tuple[Message, ...]]:
    """Return the model of each judged architecture, and the warnings of the whole spec. Raises SpecError."""
    models: dict[str, Model] = {}
    warnings: list[Message] = []

    def examine(architecture: Architecture) -> None:
        if spec.is_judged(architecture.name):
            models[architecture.name] = Model(spec, architecture)
        else:
            warnings.extend(_warnings_of_unjudged(spec, architecture))

    for_each_architecture(spec, examine)
    return models, in_file_order([*all_warnings(spec, models), *warnings])


def _warnings_of_unjudged(spec: Spec, architecture: Architecture) -> list[Message]:
    structure = build(spec, architecture, {})
    if not without_rates(structure):
        starts = [FailoverStarts(each) for each in structure.tree.events if isinstance(each, FailoverWait)]
        with suppress(TooLarge):
            solution = Solution(structure.clock, NEVER, starts, {})
            return [*structure.warnings, *slow_failover_warnings(structure, solution)]
    # The whole model says which failover or restore needs a missing rate, or which limit was passed.
    return model_warnings(Model(spec, architecture, as_independent=True), None)
