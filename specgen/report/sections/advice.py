"""The tables of changes: those tried one by one, and the plan."""

from collections.abc import Sequence

from specgen.analysis.advice.trials import Change
from specgen.analysis.findings import Analysis
from specgen.report.tables import columns, left_out, row, sentences, verdict_cell
from specgen.report.view import Cell, Table
from specgen.spec.labels import labels_of
from specgen.support import formats
from specgen.wording import advice as advice_prose

_MOST_HARMFUL = 3


def single_changes(analysis: Analysis, most: int) -> Table:
    found = analysis.improvements
    helpful = advice_prose.other_helpful(analysis, most)
    harmful = [each for each in found.changes if each.saved < 0]
    # An option that saves money and still passes is worth more to know than the worst of the changes.
    savings = [each for each in harmful if each.is_worth_making]
    worse = savings[:_MOST_HARMFUL] or harmful[-_MOST_HARMFUL:]
    shown = [*helpful[:most], *worse]
    hidden = len(helpful) + len(harmful) - len(shown)
    notes = sentences(
        "Each change was tried by itself, so the savings of several changes cannot be added up."
        * bool(shown),
        advice_prose.trifles(analysis),
        f"There is no room for {formats.counted(hidden, 'other change')}." if hidden else None,
        advice_prose.not_tried(analysis),
    )
    return _table(analysis, "Change", shown, notes)


def sufficient_changes(analysis: Analysis, most: int) -> Table:
    changes = analysis.improvements.sufficient or ()
    notes = sentences(left_out(len(changes) - most, "more change"))
    return _table(analysis, "Change that is enough", changes[:most], notes)


def plan(analysis: Analysis) -> Table:
    steps = analysis.improvements.plan
    note = "Each row shows the design after that step and those above it."
    return _table(analysis, "Plan", steps, [note] * (len(steps) > 1))


def _table(analysis: Analysis, title: str, changes: Sequence[Change], notes: list[str]) -> Table:
    spec, target = analysis.model.spec, analysis.model.architecture.target
    labels = labels_of(spec)
    texts = labels.phrases([change.text for change in changes], 150)
    has_costs = any(change.added_cost is not None for change in changes)
    is_decisive = any(change.passes != analysis.passes for change in changes)
    edits = ["; ".join(advice_prose.edits(analysis, each)) for each in changes]
    rows = [
        row(
            Cell(text, edit=edit),
            Cell(advice_prose.effect(change), "" if change.saved >= 0 else "bad"),
            formats.percent(change.unavailability, target),
            *[advice_prose.added_cost(change)] * has_costs,
            *[verdict_cell(change.passes)] * is_decisive,
        )
        for change, text, edit in zip(changes, texts, labels.phrases(edits, 200), strict=True)
    ]
    titles = ["Downtime a year", "Availability", *["Cost a year"] * has_costs, *["Target"] * is_decisive]
    if any(edits):
        notes = [*notes, "After each change comes the edit that makes it in the spec."]
    return Table(columns(title, *titles), rows, " ".join(notes))
