"""The section that puts each of the spec's scenarios to the architectures."""

from dataclasses import replace
from typing import NamedTuple

from specgen.analysis.findings import Analysis
from specgen.engine.losses.scenarios import ScenarioOutcome
from specgen.report import tables
from specgen.report.sections.subject import Subject
from specgen.report.view import Cell, Column, Row, Section, Table
from specgen.spec.labels import labels_of, named
from specgen.spec.types import Scenario, Spec
from specgen.support import formats
from specgen.wording import losses as loss_prose

_LEAD = (
    "Each scenario starts with everything up. What it lists fails at once and stays down, and every failover "
    "succeeds. A scenario holds if the design survives within the limits on recovery time (RTO) and on data "
    "loss (RPO)."
)
_COLUMNS = (
    Column("Architecture", is_figure=False),
    Column("What happens", is_figure=False),
    Column("Recovery"),
    Column("Data lost"),
    Column("Verdict"),
)


class ScenarioView(NamedTuple):
    title: str
    text: str
    table: Table


class Scenarios(NamedTuple):
    lead: str
    scenarios: list[ScenarioView]


def section(subject: Subject) -> Section | None:
    spec, broken = subject.explanation.spec, subject.focus.judgement.broken_scenarios
    views = [
        ScenarioView(
            scenario.title or scenario.name,
            _as_stated(spec, scenario),
            Table(
                _COLUMNS,
                [
                    _row(subject, each, scenario.name)
                    for each in subject.analyses
                    if scenario.name in each.judgement.scenarios
                ],
            ),
        )
        for scenario in dict.fromkeys([*(each.scenario for each in broken), *spec.scenarios.values()])
    ]
    views = [each for each in views if each.table.rows]
    return Section("scenarios", "Scenarios", Scenarios(_LEAD, views)) if views else None


def in_brief(analysis: Analysis) -> str | None:
    """Return the sentence for page 1: why the first scenario that fails does so, or else that all hold."""
    judgement, model = analysis.judgement, analysis.model
    if broken := judgement.broken_scenarios:
        why = loss_prose.summary(model.spec, model.architecture, broken[0])
        return f"In {named('scenario', [broken[0].scenario.name])}, {why}."
    if idle := [name for name, each in judgement.scenarios.items() if not each.applies]:
        return f"It has nothing that is lost in {named('scenario', idle)}, which therefore proves nothing."
    if not (count := len(judgement.scenarios)):
        return None
    found = [each.consequences for each in judgement.scenarios.values()]
    recovery, lost = max(each.recovery for each in found), max(each.data_loss for each in found)
    impact = max(each.impact for each in judgement.scenarios.values())
    facts = [f"{formats.share(impact, 3)} of users lose the service"] * bool(impact)
    facts += [f"users wait {formats.duration(recovery)} for a recovery"] * bool(recovery)
    facts += [f"{formats.duration(lost)} of data is lost"] * bool(lost)
    text = (
        "The scenario holds." if count == 1 else f"{'Both' if count == 2 else f'All {count}'} scenarios hold."
    )
    return f"{text} At worst, {', and '.join(facts)}." if facts else text


def _as_stated(spec: Spec, scenario: Scenario) -> str:
    labels = labels_of(spec)
    lose, one_of = (
        tuple(loss._replace(name=labels.shortened(loss.name)) for loss in each)
        for each in (scenario.lose, scenario.lose_one_of)
    )
    lost = loss_prose.loses(replace(scenario, lose=lose, lose_one_of=one_of), 12)
    limits = {"RTO": scenario.rto, "RPO": scenario.rpo}
    facts = [
        f"The {key} is {formats.duration(hours, 9)}." for key, hours in limits.items() if hours is not None
    ]
    if scenario.max_impact:
        facts.append(f"It may hit {formats.share(scenario.max_impact, 9)} of users.")
    if any(loss.copies for loss in scenario.losses):
        facts.insert(0, "A count takes the worst choice of the copies that are still up.")
    return " ".join([f"This scenario loses {lost}.", *facts])


def _row(subject: Subject, analysis: Analysis, name: str) -> Row:
    outcome, model = analysis.judgement.scenarios[name], analysis.model
    verdict = Cell("✓ holds" if outcome.holds else "✗ fails", tables.tone(outcome.holds))
    return tables.row(
        subject.name_cell(analysis, 28),
        " ".join(loss_prose.sentences(model.spec, model.architecture, outcome)),
        *_times(outcome),
        verdict if outcome.applies else Cell("does not apply"),
        is_focus=analysis is subject.focus,
    )


def _times(outcome: ScenarioOutcome) -> list[Cell]:
    found = outcome.consequences
    if not outcome.applies:
        return [Cell(formats.UNKNOWN)] * 2
    if not found.survives:
        return [Cell("never", "" if outcome.holds else "bad"), Cell(formats.UNKNOWN)]
    lost = formats.duration(found.data_loss) if found.data_loss else "none"
    return [
        Cell(formats.duration(found.recovery), "bad" if outcome.misses_rto else ""),
        Cell(lost if found.is_data_loss_known else formats.UNKNOWN, "bad" if outcome.misses_rpo else ""),
    ]
