"""The explanation of a whole spec: every architecture's findings, with the words that its JSON has too."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from specgen.analysis.cost import cheapest
from specgen.analysis.evaluation import with_risk
from specgen.analysis.findings import Analysis, analyse
from specgen.engine.formulas.model import every_part
from specgen.engine.model import Request
from specgen.engine.results import Evaluation, compile_all, evaluation_of
from specgen.spec.types import Spec
from specgen.support.activity import doing
from specgen.support.messages import Message, quoted
from specgen.wording.as_json import as_json


@dataclass(frozen=True)
class Explanation:
    spec: Spec
    evaluation: Evaluation
    architectures: Mapping[str, Analysis]
    cheapest: str | None

    @property
    def warnings(self) -> tuple[Message, ...]:
        return self.evaluation.warnings

    def to_dict(self) -> dict[str, Any]:
        """Return what `specgen explain --format json` prints."""
        return as_json(self.spec, self.evaluation, self.architectures) | {"cheapest": self.cheapest}


def explain(spec: Spec, request: Request = "auto") -> Explanation:
    models = compile_all(spec, every_part, request)
    evaluation = evaluation_of(spec, models)
    analyses = {}
    for name, model in models.items():
        with doing(f"analysing {quoted(name, 28)}"):
            analyses[name] = analyse(model, evaluation.architectures[name])
    meeting = {name: each.cost for name, each in analyses.items() if each.passes_every_test}
    evaluation = with_risk(evaluation, {name: each.judgement for name, each in analyses.items()})
    return Explanation(spec, evaluation, analyses, cheapest(meeting))
