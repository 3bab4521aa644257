"""All the analyses of one architecture, for `explain` and the report."""

from dataclasses import dataclass
from functools import cached_property

from specgen.analysis import effort
from specgen.analysis.advice.improvements import Improvements, improvements
from specgen.analysis.common_cause import common_cause_margin
from specgen.analysis.cost import Cost, cost
from specgen.analysis.cut_sets.journeys import weighted_cut_sets
from specgen.analysis.cut_sets.listing import CutSets
from specgen.analysis.failure_modes import FailureModes, failure_modes
from specgen.analysis.importance import Contributor, contributors
from specgen.analysis.optimization import SearchResult, search_result
from specgen.analysis.search.effort import Effort
from specgen.analysis.uncertainty import Uncertainty, uncertainty
from specgen.analysis.verdict import Judgement, judge
from specgen.analysis.window_risk.distribution import Risk
from specgen.engine.model import Model
from specgen.engine.results import ArchitectureMetrics
from specgen.engine.task_costs import TaskCost, task_costs
from specgen.spec.choices import choices_in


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
    def common_cause_margin(self) -> float | None:
        return common_cause_margin(self.model) if self.passes else None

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

    @property
    def passes_every_test(self) -> bool:
        """Whether it passes, and does not do so by having nothing that a scenario loses."""
        return bool(self.passes) and all(each.applies for each in self.judgement.scenarios.values())


def analyse(model: Model, metrics: ArchitectureMetrics) -> Analysis:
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
        failure_modes(model.design),
        search,
    )
