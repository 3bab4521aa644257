"""Puts a spec's scenarios to an architecture."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from specgen.design.design import Design
from specgen.engine.losses.consequences import Consequences, Losses, worst_of
from specgen.engine.losses.counts import MOST_WAYS, Way, ways_to_lose
from specgen.engine.losses.states import State
from specgen.spec.types import Loss, Scenario
from specgen.support.units import ON_TARGET_TOLERANCE

_MOST_VISITS = 150_000  # of parts, in search of the worst copies to lose


@dataclass(frozen=True)
class ScenarioResult:
    """The figures of a scenario. The two times are None if the architecture does not survive it."""

    survives: bool
    recovery_minutes: float | None
    data_loss_minutes: float | None
    holds: bool
    applies: bool = True
    impact: float = 0.0


@dataclass(frozen=True)
class ScenarioOutcome:
    """The worst of each figure, over all the ways in which the scenario can come about."""

    scenario: Scenario
    consequences: Consequences
    names_held: frozenset[str]  # what the architecture has of all that the scenario lists
    impact: float  # the share of users that are lost, or wait past the `rto`
    decisive: tuple[Way, ...]  # the ways that give the worst figures
    worst_choice: Loss | None  # from `lose_one_of`, unless they are all as bad
    is_exhaustive: bool  # no way that could be worse was left untried

    @property
    def applies(self) -> bool:
        return bool(self.names_held)

    @property
    def misses_rto(self) -> bool:
        return _exceeds(self.consequences.recovery, self.scenario.rto)

    @property
    def misses_rpo(self) -> bool:
        return _exceeds(self.consequences.data_loss, self.scenario.rpo)

    @property
    def is_impact_allowed(self) -> bool:
        if limit := self.scenario.max_impact:
            return not _exceeds(self.impact, limit)
        return self.consequences.survives and not self.misses_rto

    @property
    def holds(self) -> bool:
        return self.is_impact_allowed and not self.misses_rpo

    @property
    def result(self) -> ScenarioResult:
        found = self.consequences
        recovery, lost = (
            in_minutes(each) if found.survives else None for each in (found.recovery, found.data_loss)
        )
        return ScenarioResult(found.survives, recovery, lost, self.holds, self.applies, self.impact)

    @property
    def excess(self) -> float:
        """The largest ratio of a figure to the limit that it misses. It is infinite where that limit is 0."""
        found, scenario = self.consequences, self.scenario
        figures = [(found.data_loss, scenario.rpo)]
        if scenario.max_impact or not found.survives:
            figures.append((self.impact or 1.0 * (not self.is_impact_allowed), scenario.max_impact or 0.0))
        else:
            figures.append((found.recovery, scenario.rto))
        ratios = [value / limit if limit else math.inf for value, limit in figures if _exceeds(value, limit)]
        return max(ratios, default=0.0)


def in_minutes(hours: float) -> float:
    """Stated times are round, so the noise of converting them is dropped."""
    return float(f"{60 * hours:.12g}")


def _exceeds(value: float, limit: float | None) -> bool:
    return limit is not None and value > limit * (1 + ON_TARGET_TOLERANCE)


class _Case(NamedTuple):
    choice: Loss | None
    way: Way
    found: Consequences
    impact: float


def outcome_of(losses: Losses, scenario: Scenario) -> ScenarioOutcome:
    def is_hurt(state: State) -> bool:
        return state.has_failed or _exceeds(state.interruption, scenario.rto)

    def severity(case: _Case) -> tuple[float, ...]:
        found = case.found
        is_over_rpo = _exceeds(found.data_loss, scenario.rpo)
        return case.impact, not found.survives, is_over_rpo, found.recovery, found.data_loss

    named, cases, is_exhaustive = losses.design.named, list[_Case](), True
    choices: list[Loss | None] = [each for each in scenario.lose_one_of if each.name in named]
    for choice in choices or [None]:
        end = losses.effort + _MOST_VISITS // (len(choices) or 1)
        for count, way in enumerate(ways_to_lose(losses, [*filter(None, [choice]), *scenario.lose])):
            if count == MOST_WAYS or (count and losses.effort > end):
                is_exhaustive = False
                break
            found = losses.of(way)
            impact = losses.impact(way, is_hurt) if any(map(is_hurt, found.journeys.values())) else 0.0
            cases.append(_Case(choice, way, found, impact))
            if impact == 1 and not found.survives:  # nothing can be worse
                break
    cases.sort(key=severity, reverse=True)
    worst = cases[0]
    equally_bad = {case.choice for case in cases if severity(case) == severity(worst)}
    slowest = max(cases, key=lambda case: (not case.found.survives, case.found.recovery))
    decisive = (slowest, max(cases, key=lambda case: case.found.data_loss))
    return ScenarioOutcome(
        scenario,
        worst_of([case.found for case in cases]),
        scenario.names_held(named),
        worst.impact,
        tuple(dict.fromkeys(case.way for case in decisive)),
        worst.choice if len(equally_bad) < len(choices) else None,
        is_exhaustive,
    )


def scenario_outcomes(design: Design) -> dict[str, ScenarioOutcome]:
    if not (scenarios := design.spec.scenarios_of(design.architecture.name)):
        return {}
    losses = Losses(design)
    return {name: outcome_of(losses, scenario) for name, scenario in scenarios.items()}
