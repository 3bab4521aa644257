"""Evaluates a proposal, and judges it as `check` would."""

import math
import sys
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from specgen.analysis import effort
from specgen.analysis.advice.control import Control
from specgen.analysis.advice.levers import Lever, Proposal
from specgen.analysis.advice.parameters import Parameter, parameters
from specgen.analysis.advice.redesigns import redesigns
from specgen.analysis.cost import running_cost
from specgen.analysis.importance import gain
from specgen.analysis.verdict import escapes, judge, meets_targets
from specgen.design.design import resolve
from specgen.engine.journeys import in_journeys
from specgen.engine.losses.scenarios import ScenarioOutcome, scenario_outcomes
from specgen.engine.methods import solve
from specgen.engine.model import Model
from specgen.engine.steady_state import SteadyState
from specgen.spec.edits import Edit, Paths
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Incident
from specgen.support.messages import SpecError

_FURTHER = 5  # times the effort, to finish a plan whose first steps had to be sampled
_LOST_SCENARIO = 20.0  # the shortfall of a scenario that is not survived


@dataclass(frozen=True)
class Change:
    kind: str
    subject: str
    text: str
    unavailability: float
    saved: float  # of the unavailability; negative where the change makes things worse
    passes: bool | None  # whether `check` would then pass. None: there is no target
    edits: tuple[Edit, ...]
    added_cost: float | None  # a year. None where the spec puts no price on the change

    @property
    def identity(self) -> str:
        """It is equal for changes that edit the spec in the same way."""
        return "; ".join(map(str, self.edits))

    @property
    def is_worth_making(self) -> bool:
        """Whether it adds no downtime, or else saves money while the design passes."""
        return self.saved >= 0 or bool(self.passes and (self.added_cost or 0) < 0)


def levers_of(design: StatedDesign, single: Collection[str]) -> Iterator[Lever]:
    paths, control = Paths(design), Control(design)
    yield from redesigns(design, paths, control, single)
    yield from parameters(design, paths, control)


class Trial:
    """A design after a change. Each part of the verdict is worked out only if it is needed."""

    def __init__(self, before: "Trial | Model", lever: Lever, proposal: Proposal) -> None:
        self.lever, self.proposal = lever, proposal
        self._before = before if isinstance(before, Trial) else None
        self._base: Model = before._base if isinstance(before, Trial) else before
        self._sampled: list[int] = before._sampled if isinstance(before, Trial) else []  # each one's effort
        self.is_left_out = False  # it would have had to be sampled, and there was no effort left for that

    @cached_property
    def design(self) -> StatedDesign:
        return self.proposal.apply()

    @cached_property
    def _model(self) -> Model | None:
        if not self._before:
            return self._base
        try:
            source = self._before._model_if_sampled
            if source and self._base.method == "sampled":
                return source.variant(resolve(*self.design))
            # Advice is sized for the effort of the formulas, so only a few changes can be sampled instead.
            self.is_left_out = sum(self._sampled) > effort.SAMPLED_CHANGES * (_FURTHER if source else 1)
            model = source.variant(resolve(*self.design)) if source and not self.is_left_out else None
            model = model or solve(resolve(*self.design), "formulas" if self.is_left_out else "auto")
        except SpecError:  # it passes a limit, or needs a figure that the spec lacks
            return None
        self.is_left_out = False
        if model.method == "sampled" or model.warnings:  # a warning says that sampling was tried in vain
            self._sampled.append(model.effort if model.method == "sampled" else effort.SAMPLED_CHANGES)
        return model

    @property
    def _model_if_sampled(self) -> Model | None:
        """A sampled design's histories serve for the next change too, so that the noise cancels."""
        is_solved = self._base.method == "sampled" or "_model" in vars(self)
        return self._model if is_solved and self._model and self._model.method == "sampled" else None

    @property
    def noise(self) -> float:
        """How much of the difference from the design before may come from sampling."""
        if not self._before or not (self._model_if_sampled or self._before._model_if_sampled):
            return 0.0
        return self._model.noise_against(self._before._model) if self._model and self._before._model else 0.0

    @cached_property
    def state(self) -> SteadyState | None:
        before = self._before and self._before._model
        if self.proposal.figures is not None and before and before.method != "sampled":
            state = before.what_if(self.proposal.figures)
            if state.down >= sys.float_info.min:  # only a model of its own tells underflow from perfection
                return state
        return self._model.top if self._model else None

    @property
    def down(self) -> float:
        return self.state.down if self.state else math.inf

    @cached_property
    def _scenarios(self) -> Mapping[str, ScenarioOutcome]:
        if not self._before:
            return self._base.scenarios
        # Lowering a figure never breaks a scenario, and only those of a group or an incident can mend one.
        can_mend = self._before.broken_scenarios and isinstance(self.lever.owner, Block | Incident)
        if isinstance(self.lever, Parameter) and not can_mend:
            return self._before._scenarios
        return scenario_outcomes(resolve(*self.design))

    @property
    def broken_scenarios(self) -> list[ScenarioOutcome]:
        return [each for each in self._scenarios.values() if not each.holds]

    @cached_property
    def _escapes(self) -> int:
        """Only another option can drop a part, so other changes leave this as it was."""
        if not self._before or self.lever.kind != "choice":
            return self._before._escapes if self._before else 0
        return escapes(StatedDesign(self._base.spec, self._base.architecture), self._scenarios)

    @property
    def needs_risk(self) -> bool:
        """Whether the verdict depends on the chance of missing a window, which is slow to find."""
        return self._base.spec.max_miss_probability is not None and bool(self._passes_on_average)

    @cached_property
    def _passes_on_average(self) -> bool | None:
        meets = self.state is not None and meets_targets(
            self._base.architecture, self.state, is_cautious=self._before is not None
        )
        return False if meets is False or self.broken_scenarios or self._escapes else meets

    @cached_property
    def _excess_risk(self) -> float:
        """How far the worst chance of missing a window is over its limit, from 0 to 1."""
        limit = self._base.spec.max_miss_probability
        if limit is None:
            return 0.0
        if not self._passes_on_average or not self._model:
            return 1.0
        chances = [each.risk.miss_probability for each in judge(self._model).checks if each.is_too_risky]
        return max((max(1e-9, 1 - limit / each) if each else 1.0 for each in chances), default=0.0)

    @property
    def passes(self) -> bool | None:
        return self._passes_on_average and not self._excess_risk

    @property
    def excess_downtime(self) -> float:
        """How far the downtime is over the targets, in multiples of what they allow."""
        if self.state is None:
            return math.inf
        architecture = self._base.architecture
        pairs = [(architecture.journeys[name].target, each) for name, each in in_journeys(self.state).items()]
        return sum(
            max(0.0, state.down / max(target.unavailability, 1e-30) - 1)
            for target, state in [*pairs, (architecture.target, self.state)]
            if target
        )

    @property
    def shortfall(self) -> float:
        """A measure of how far the design is from passing, for a plan to make smaller."""
        if self.state is None:
            return math.inf
        scenarios = (min(_LOST_SCENARIO, 1 + math.log2(each.excess)) for each in self.broken_scenarios)
        return self.excess_downtime + sum(scenarios) + _LOST_SCENARIO * self._escapes + self._excess_risk

    def change(self) -> Change:
        before, cost = self._before or self, None
        if self.proposal.figures is None and self.cost is not None:
            cost = round(self.cost - (before.cost or 0.0), 6)
        return Change(
            self.lever.kind,
            self.lever.subject,
            self.proposal.text,
            self.down,
            gain(before.down, self.down, self.noise),
            self.passes,
            self.proposal.edits,
            cost if cost or self.lever.kind == "choice" else None,
        )

    @cached_property
    def cost(self) -> float | None:
        return running_cost(resolve(*self.design))


def unchanged(model: Model) -> Trial:
    nothing = Lever("", model.spec.resolve(model.architecture.body), "", (), 0)
    return Trial(model, nothing, Proposal("", (), lambda: StatedDesign(model.spec, model.architecture)))
