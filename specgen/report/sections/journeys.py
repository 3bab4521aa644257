"""The section on user journeys: their figures side by side, and what each component costs each of them."""

from typing import NamedTuple

from specgen.analysis.findings import Analysis
from specgen.analysis.verdict import failing_journeys
from specgen.report import tables
from specgen.report.sections.subject import Subject
from specgen.report.tables import columns, row
from specgen.report.view import Cell, Section, Table
from specgen.spec.labels import distinct_labels, labels_of
from specgen.support import formats
from specgen.wording import findings as prose
from specgen.wording import journeys as journey_prose

_MOST_JOURNEYS, _MOST_COLUMNS, _MOST_COMPONENTS, _MOST_MATRICES = 30, 6, 10, 3
_LEAD = (
    "A journey is one thing that users do. An architecture's availability is the mean of its journeys, by "
    "their weights. A journey that has a target must also meet it by itself."
)


class JourneysOf(NamedTuple):
    title: str
    table: Table
    matrix: Table | None


class Journeys(NamedTuple):
    lead: str
    architectures: list[JourneysOf]


def section(subject: Subject) -> Section | None:
    ordered = sorted(subject.analyses, key=lambda each: each is not subject.focus)
    found = [
        JourneysOf(
            prose.title(each), table(each, _MOST_JOURNEYS), _matrix(each) if n < _MOST_MATRICES else None
        )
        for n, each in enumerate(each for each in ordered if each.metrics.journeys)
    ]
    return Section("journeys", "Journeys", Journeys(_LEAD, found)) if found else None


def _in_order(analysis: Analysis) -> list[str]:
    """Those that miss their target come first."""
    failing = [check.journey for check in failing_journeys(analysis.judgement)]
    return list(dict.fromkeys([*filter(None, failing), *analysis.metrics.journeys]))


def table(analysis: Analysis, most: int) -> Table:
    names, is_degraded = _in_order(analysis), analysis.metrics.degraded_minutes_per_year != 0
    is_brief = most < _MOST_JOURNEYS  # on page 1, where each row must fit on one line
    labels, rows = distinct_labels(names, 20 if is_brief else 32), []
    for name in names[:most]:
        metrics, check = analysis.metrics.journeys[name], analysis.judgement.journeys[name]
        availability, _, downtime, outages, *_ = tables.metric_cells(metrics, check.target)
        degraded = [journey_prose.degraded_time(metrics.degraded_minutes_per_year)] * is_degraded
        verdict = tables.verdict_cell(
            check.passes, formats.short(check.target.text, 14) if check.target else ""
        )
        if check.meets_target and check.is_too_risky:
            verdict = Cell("✗ too risky", "bad", verdict.note)
        elif check.passes and analysis.model.spec.open_questions:
            verdict = Cell("draft", note=verdict.note)
        title = analysis.model.architecture.journeys[name].title
        label = Cell(labels[name], note=formats.short(title, 32) if title and not is_brief else "")
        rows.append(
            row(label, formats.share(metrics.weight, 3), availability, downtime, *degraded, outages, verdict)
        )
    times = ["Downtime a year", *["Degraded a year"] * is_degraded]
    titles = columns("Journey", "Weight", "Availability", *times, "Outages a year", "Target")
    return Table(titles, rows, tables.left_out(len(names) - most, "more journey"))


def _matrix(analysis: Analysis) -> Table | None:
    names, labels = _in_order(analysis), labels_of(analysis.model.spec)
    shown, journeys = names[:_MOST_COLUMNS], analysis.metrics.journeys
    costly = [each for each in analysis.contributors if any(each.in_journeys.values())]
    chosen = journey_prose.costliest(costly, _MOST_COMPONENTS)

    def cell(name: str, part: float) -> Cell:
        if not part:
            return Cell("0", bar=0.0 if len(shown) <= 4 else None)
        share = min(1.0, max(0.0, part / journeys[name].unavailability))
        return Cell(formats.downtime(part), bar=round(100 * share, 1) if len(shown) <= 4 else None)

    rows = [
        row(
            labels.shortened(each.component.name, 32), *(cell(name, each.in_journeys[name]) for name in shown)
        )
        for each in chosen
    ]
    notes = tables.sentences(
        "Each figure is the downtime a year that the journey would save if the component never failed.",
        tables.left_out(len(costly) - len(chosen), "smaller contributor"),
        tables.left_out(len(names) - len(shown), "more journey"),
    )
    titles = distinct_labels(names, 18)
    return (
        Table(columns("Component", *map(titles.__getitem__, shown)), rows, " ".join(notes)) if rows else None
    )
