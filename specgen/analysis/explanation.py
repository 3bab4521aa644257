"""All the analyses of a spec, for `explain` and the report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from specgen.activity import doing
from specgen.analysis import effort
from specgen.analysis.advice.improvements import Improvements, improvements
from specgen.analysis.as_json import as_json
from specgen.analysis.cost import Cost, cheapest, cost
from specgen.analysis.cut_sets.journeys import weighted_cut_sets
from specgen.analysis.cut_sets.listing import CutSets
from specgen.analysis.failure_modes import FailureModes, failure_modes
from specgen.analysis.importance import Contributor, contributors
from specgen.analysis.optimization import SearchResult, search_result
from specgen.analysis.search.effort import Effort
from specgen.analysis.uncertainty import Uncertainty, uncertainty
from specgen.analysis.verdict import Judgement, judge
from specgen.analysis.window_risk.distribution import Risk
from specgen.engine.builder import Structure
from specgen.engine.maintenance.costs import TaskCost, task_costs
from specgen.engine.model import Model, Request
from specgen.engine.results import ArchitectureMetrics, Evaluation, compile_all, evaluation_of
from specgen.engine.tree.nodes import Node
from specgen.messages import Message, quoted
from specgen.spec.choices import choices_in
from specgen.spec.types import Spec


@dataclass(frozen=True)
class Analysis:
    model: Model
    metrics: ArchitectureMetrics
    contributors: tuple[Contributor, ...]
    cut_sets: CutSets
    improvements: Improvements
    risk: Risk
    uncertainty: Uncertainty | None
    cost: Cost | None
    judgement: Judgement
    failure_modes: FailureModes
    search: SearchResult | None  # None where the architecture has no choices

    @cached_property
    def task_costs(self) -> list[TaskCost]:
        return task_costs(self.model)

    @property
    def is_too_risky(self) -> bool:
        """Whether the whole architecture exceeds `max_miss_probability`, or cannot be shown to keep to it."""
        return self.judgement.whole.is_too_risky

    @property
    def meets_own_target(self) -> bool | None:
        """Unlike `metrics.meets_target`, this leaves the targets of the journeys aside."""
        return self.judgement.whole.meets_target

    @property
    def passes(self) -> bool | None:
        """As the gate would judge it. None where there is no target."""
        return self.judgement.passes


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
        return as_json(self)


def explain(spec: Spec, request: Request = "auto") -> Explanation:
    models = compile_all(spec, every_part, request)
    evaluation = evaluation_of(spec, models)
    analyses = {}
    for name, model in models.items():
        with doing(f"analysing {quoted(name, 28)}"):
            analyses[name] = _analysis(model, evaluation.architectures[name])
    meeting = {name: each.cost for name, each in analyses.items() if each.passes}
    return Explanation(spec, evaluation, analyses, cheapest(meeting))


def every_part(structure: Structure) -> Iterator[Node]:
    """Yield the nodes whose figures a derivation shows."""
    yield from (part.down for part in structure.parts.values())
    for group in structure.groups.values():
        yield from (group.core, group.common, group.passed_up, *group.member_nodes, *group.overheads.values())
        yield from (group.structure, group.restored)


def _analysis(model: Model, metrics: ArchitectureMetrics) -> Analysis:
    shares, judgement = contributors(model), judge(model)
    has_choices = choices_in(model.spec, model.architecture.body)
    search = search_result(model, None, Effort(effort.SEARCH)) if has_choices else None
    return Analysis(
        model,
        metrics,
        tuple(shares),
        weighted_cut_sets(model),
        improvements(model, shares, search),
        judgement.whole.risk,
        uncertainty(model),
        cost(model),
        judgement,
        failure_modes(model.spec, model.architecture),
        search,
    )
