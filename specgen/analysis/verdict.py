"""Decides whether an architecture passes. The gate, the document and the advice all ask here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from specgen.design.design import resolve
from specgen.design.zones import zones_of
from specgen.engine.journeys import in_journeys
from specgen.engine.losses.scenarios import ScenarioOutcome
from specgen.engine.model import Model
from specgen.engine.steady_state import SteadyState
from specgen.spec.labels import journeys_named, named
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Architecture, Target, all_met
from specgen.support.formats import share
from specgen.support.messages import Message, quoted, warning_at

if TYPE_CHECKING:
    from specgen.analysis.window_risk.distribution import Risk


@dataclass(frozen=True)
class TargetCheck:
    """A whole architecture, or one of its journeys, beside its target."""

    model: Model
    target: Target | None
    journey: str | None = None

    @property
    def unavailability(self) -> float:
        return self.model.top.down

    @property
    def meets_target(self) -> bool | None:
        return self.target.is_met_by(self.unavailability) if self.target else None

    @cached_property
    def risk(self) -> "Risk":
        from specgen.analysis.window_risk.distribution import window_risk  # here, because NumPy loads slowly

        return window_risk(self.model, self.target)

    @property
    def is_risk_judged(self) -> bool:
        return self.target is not None and self.model.spec.max_miss_probability is not None

    @property
    def is_too_risky(self) -> bool:
        """Whether the spec's `max_miss_probability` is exceeded, or cannot be shown to hold."""
        limit = self.model.spec.max_miss_probability
        if limit is None or not self.is_risk_judged:
            return False
        return self.risk.miss_probability is None or not self.risk.miss_probability <= limit

    @property
    def is_risk_too_close(self) -> bool:
        """Whether the spec's `max_miss_probability` lies inside the interval of a sampled chance."""
        limit = self.model.spec.max_miss_probability
        if limit is None or not self.is_risk_judged or self.risk.miss_probability is None:
            return False
        return abs(self.risk.miss_probability - limit) < self.risk.error

    @property
    def chance_by_requests(self) -> float | None:
        """The chance of a miss by requests, if the spec chooses no measure and would fail by that one."""
        spec = self.model.spec
        if spec.measured_by or not (
            self.is_risk_judged and self.model.design.tells_users_apart and self.passes
        ):
            return None
        from specgen.analysis.window_risk.distribution import window_risk

        chance = window_risk(self.model, self.target, "requests").miss_probability
        return chance if (chance or 0.0) > (spec.max_miss_probability or 0.0) else None

    @property
    def passes(self) -> bool | None:
        return self.meets_target and not self.is_too_risky


@dataclass(frozen=True)
class Judgement:
    whole: TargetCheck
    journeys: Mapping[str, TargetCheck]
    scenarios: Mapping[str, ScenarioOutcome]

    @property
    def checks(self) -> list[TargetCheck]:
        """The whole and the journeys, as far as they have a target."""
        return [check for check in (self.whole, *self.journeys.values()) if check.target]

    @property
    def broken_scenarios(self) -> list[ScenarioOutcome]:
        return [outcome for outcome in self.scenarios.values() if not outcome.holds]

    @property
    def passes(self) -> bool | None:
        """Whether `check` would pass. It is None where nothing fails but there is no target either."""
        checks = self.checks
        if self.broken_scenarios or not all(check.meets_target for check in checks):
            return False
        return all(check.passes for check in checks) if checks else None


def meets_targets(
    architecture: Architecture, state: SteadyState, *, is_cautious: bool = False
) -> bool | None:
    """Whether the result of a what-if meets the architecture's target and those of all its journeys.

    With `is_cautious`, the whole interval of a sampled result must meet them.
    """
    pairs = [(architecture.journeys[name].target, each) for name, each in in_journeys(state).items()]
    pairs.append((architecture.target, state))
    return all_met(target.is_met_by(each.down + is_cautious * each.error) for target, each in pairs if target)


def judge(model: Model, floor: Target | None = None) -> Judgement:
    """`floor` is a least target for the whole architecture. Its own target applies if that is stricter."""
    targets = filter(None, (model.architecture.target, floor))
    whole = TargetCheck(model, min(targets, key=lambda target: target.unavailability, default=None))
    journeys = {
        name: TargetCheck(each, each.architecture.target, name) for name, each in model.journeys.items()
    }
    return Judgement(whole, journeys, model.scenarios)


def escapes(original: StatedDesign, outcomes: Mapping[str, ScenarioOutcome]) -> int:
    """Count the scenarios that a changed design holds only by lacking what they lose.

    It must keep as much of each loss as the original has, and some of it if any option does. The zones under
    `lose_one_of` count as one, since a design may stand in fewer of them.
    """
    if not outcomes:
        return 0
    spec, body = original.spec, original.architecture.body
    stated, possible = spec.named_parts(body), spec.named_parts(body, with_options=True)
    zones = {each.stated.name for each in zones_of(resolve(*original))}

    def has_escaped(outcome: ScenarioOutcome) -> bool:
        scenario, held = outcome.scenario, outcome.names_held
        alike = zones & {each.name for each in scenario.lose_one_of}
        then, now = (len(each - alike) + bool(each & alike) for each in (scenario.names_held(stated), held))
        return now < max(then, bool(scenario.names_held(possible)))

    return sum(map(has_escaped, outcomes.values()))


def measure_warnings(judgement: Judgement) -> Iterator[Message]:
    """Warn of a verdict that rests on a measure which the spec has not chosen."""
    for check in judgement.checks:
        architecture = check.model.architecture
        subject = " of ".join(filter(None, [journeys_named([check.journey]), quoted(architecture.name)]))
        if chance := check.chance_by_requests:
            text = (
                f"{subject} keeps to the 'max_miss_probability' for one user, at "
                f"{share(check.risk.miss_probability)}, but a team that counts requests would miss its "
                f"target in {share(chance)} of all windows; say which you mean, with 'measured_by: user' or "
                "'measured_by: requests'"
            )
            yield warning_at(architecture.location, text)


def failing_journeys(judgement: Judgement) -> list[TargetCheck]:
    """Return the journeys that do not pass, with the one that is furthest from its target first."""

    def headroom(check: TargetCheck) -> float:
        assert check.target
        return check.target.unavailability / check.unavailability if check.unavailability else 1.0

    return sorted((each for each in judgement.journeys.values() if each.passes is False), key=headroom)


def shortfall(judgement: Judgement) -> str | None:
    """Return a predicate such as "fails scenario 'zone lost'", if a journey or a scenario fails."""
    failing, clauses = failing_journeys(judgement), []
    if missed := [each.journey for each in failing if not each.meets_target]:
        clauses.append(
            f"misses the {'target' if len(missed) == 1 else 'targets'} of {journeys_named(missed)}"
        )
    if risky := [each.journey for each in failing if each.meets_target]:
        clauses.append(f"may miss the target of {journeys_named(risky)} too often")
    if broken := [each.scenario.name for each in judgement.broken_scenarios]:
        clauses.append(f"fails {named('scenario', broken)}")
    return " and ".join(clauses) or None
