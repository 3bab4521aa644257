"""The figures of a whole spec, with the part of each verdict that takes the risk in a window."""

from collections.abc import Mapping
from dataclasses import replace

from specgen.analysis.verdict import Judgement, judge, measure_warnings
from specgen.engine.formulas.model import named_blocks
from specgen.engine.model import Request
from specgen.engine.results import Evaluation, compile_all, evaluation_of
from specgen.spec.types import Spec
from specgen.support.messages import in_file_order


def evaluate(spec: Spec, *, method: Request = "auto") -> Evaluation:
    """Return every metric of each component, named block and architecture. Raises SpecError."""
    models = compile_all(spec, named_blocks, method)
    return with_risk(evaluation_of(spec, models), {name: judge(model) for name, model in models.items()})


def with_risk(evaluation: Evaluation, judgements: Mapping[str, Judgement]) -> Evaluation:
    architectures = {}
    for name, metrics in evaluation.architectures.items():
        checks = judgements[name].journeys
        journeys = {
            n: replace(each, too_risky=checks[n].is_too_risky) for n, each in metrics.journeys.items()
        }
        architectures[name] = replace(
            metrics, journeys=journeys, too_risky=judgements[name].whole.is_too_risky
        )
    judged = (each for name, each in judgements.items() if evaluation.proposed in (None, name))
    warnings = in_file_order([*evaluation.warnings, *(w for each in judged for w in measure_warnings(each))])
    return replace(evaluation, architectures=architectures, warnings=warnings)
