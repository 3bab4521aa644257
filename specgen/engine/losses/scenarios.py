"""Puts a spec's scenarios to an architecture."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from specgen.design.design import Design
from specgen.engine.losses.consequences import Consequences, Losses
from specgen.spec.types import Architecture, Scenario
from specgen.support.messages import Message, quoted, warning_at
from specgen.support.units import ON_TARGET_TOLERANCE


@dataclass(frozen=True)
class ScenarioResult:
    """The figures of a scenario. The two times are None if the architecture does not survive it."""

    survives: bool
    recovery_minutes: float | None
    data_loss_minutes: float | None
    holds: bool


@dataclass(frozen=True)
class ScenarioOutcome:
    scenario: Scenario
    consequences: Consequences
    applies: bool  # the architecture holds something that the scenario lists

    @property
    def misses_rto(self) -> bool:
        return _exceeds(self.consequences.recovery, self.scenario.rto)

    @property
    def misses_rpo(self) -> bool:
        return _exceeds(self.consequences.data_loss, self.scenario.rpo)

    @property
    def holds(self) -> bool:
        return self.consequences.survives and not self.misses_rto and not self.misses_rpo

    @property
    def result(self) -> ScenarioResult:
        found = self.consequences
        if not found.survives:
            return ScenarioResult(False, None, None, False)
        return ScenarioResult(True, in_minutes(found.recovery), in_minutes(found.data_loss), self.holds)

    @property
    def excess(self) -> float:
        """The largest ratio of a time to the limit that it misses. It is infinite if nothing survives."""
        found, scenario = self.consequences, self.scenario
        times = [(found.recovery, scenario.rto), (found.data_loss, scenario.rpo)]
        ratios = [hours / limit if limit else math.inf for hours, limit in times if _exceeds(hours, limit)]
        return max(ratios, default=0.0) if found.survives else math.inf


def in_minutes(hours: float) -> float:
    """Stated times are round, so the noise of converting them is dropped."""
    return float(f"{60 * hours:.12g}")


def _exceeds(hours: float, limit: float | None) -> bool:
    return limit is not None and hours > limit * (1 + ON_TARGET_TOLERANCE)


def outcome_of(losses: Losses, scenario: Scenario) -> ScenarioOutcome:
    applies = any(loss.name in losses.design.named for loss in scenario.lose)
    return ScenarioOutcome(scenario, losses.of(losses.copies_of(scenario.lose)), applies)


def scenario_outcomes(design: Design) -> dict[str, ScenarioOutcome]:
    if not design.spec.scenarios:
        return {}
    losses = Losses(design)
    return {name: outcome_of(losses, scenario) for name, scenario in design.spec.scenarios.items()}


def lag_warnings(architecture: Architecture, outcomes: Mapping[str, ScenarioOutcome]) -> Iterator[Message]:
    for name, outcome in outcomes.items():
        is_judged = outcome.scenario.rpo is not None and outcome.consequences.survives
        if is_judged and not outcome.consequences.is_data_loss_known:
            failover = outcome.consequences.switches[-1].group.failover
            assert failover
            text = (
                f"scenario {quoted(name)} has an 'rpo', but no failover that it starts in architecture "
                f"{quoted(architecture.name)} states a 'replication_lag', so no data counts as lost; add one "
                "here, or 'replication_lag: 0s' if replication is synchronous"
            )
            yield warning_at(failover.location, text)


def count_warnings(design: Design) -> Iterator[Message]:
    """Warn where losing "the first so many" copies tests one group and spares another that has copies too."""
    scenarios, architecture = design.spec.scenarios, design.architecture
    for name, loss in ((name, loss) for name, each in scenarios.items() for loss in each.lose if loss.copies):
        if (groups := len({part.scope.replicas for part in design.named.get(loss.name, ())} - {None})) > 1:
            text = (
                f"scenario {quoted(name)} loses only the first {loss}, but architecture "
                f"{quoted(architecture.name)} has copies of it in {groups} groups, so the result depends on "
                "their order; give each group a component of its own, and list those"
            )
            yield warning_at(loss.location, text)
