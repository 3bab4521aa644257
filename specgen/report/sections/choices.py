"""The section on the stated choices: the cheapest design that passes, and what each cost can buy."""

from collections.abc import Sequence
from dataclasses import dataclass

from specgen.analysis.findings import Analysis
from specgen.analysis.optimization import SearchResult
from specgen.report.figures.charts import frontier_curve
from specgen.report.sections.subject import Subject
from specgen.report.tables import left_out, row, sentences
from specgen.report.view import Cell, Column, Curve, Section, Table
from specgen.spec.labels import labels_of
from specgen.spec.rewriting import StatedDesign
from specgen.support import formats
from specgen.wording import findings as prose
from specgen.wording import search as search_prose

_MOST_ARCHITECTURES, _MOST_ROWS, _MOST_CHOICES = 4, 8, 16


@dataclass(frozen=True)
class ChoicesView:
    title: str  # of the architecture, or empty if the spec has only one
    outcome: str
    curve: Curve | None
    choices: Table
    frontier: Table


def section(subject: Subject) -> Section | None:
    ordered = sorted(subject.analyses, key=lambda each: each is not subject.focus)
    searched = [(each, each.search) for each in ordered if each.search][:_MOST_ARCHITECTURES]
    views = [_view(each, result, has_title=len(ordered) > 1) for each, result in searched]
    return Section("choices", "Options and their cost", views) if views else None


def _view(analysis: Analysis, result: SearchResult, *, has_title: bool) -> ChoicesView:
    design = StatedDesign(analysis.model.spec, analysis.model.architecture)
    more = None if result.proven else "The command 'specgen optimize' searches for longer."
    return ChoicesView(
        prose.title(analysis) * has_title,
        " ".join(sentences(*search_prose.outcome(design, result, None), more)),
        frontier_curve(analysis, result),
        _choices(design, result),
        _frontier(design, result),
    )


def _choices(design: StatedDesign, result: SearchResult) -> Table:
    stated, best = result.stated.choices, result.best.choices if result.best else {}
    labels = sorted({**stated, **best}, key=lambda label: stated.get(label) == best.get(label))
    rows = []
    for label in labels[:_MOST_CHOICES]:
        texts = [label, *(str(each.get(label, formats.UNKNOWN)) for each in (stated, best) if each)]
        rows.append(row(*labels_of(design.spec).phrases(texts, 60)))
    titles = ["Choice", "As stated", *["Cheapest that passes"] * bool(best)]
    return Table(
        [Column(each, is_figure=False) for each in titles], rows, left_out(len(labels) - len(rows), "choice")
    )


def _frontier(design: StatedDesign, result: SearchResult) -> Table:
    spec, target = design.spec, design.architecture.target
    shown = search_prose.sample(result, _MOST_ROWS)
    texts = labels_of(spec).phrases([search_prose.differences(result.stated, each) for each in shown], 150)
    rows = [
        row(
            Cell(text, note="cheapest that passes" * search_prose.is_best(result, each)),
            formats.money(each.cost, None),
            formats.downtime(each.unavailability, target),
            formats.percent(each.unavailability, target),
            is_focus=search_prose.is_best(result, each),
        )
        for text, each in zip(texts, shown, strict=True)
    ]
    notes: Sequence[str] = sentences(
        "No other design is both as cheap and as available as one of these."
        if result.frontier_is_complete
        else "No other design that was tried is both as cheap and as available as one of these.",
        left_out(len(result.frontier) - len(shown), "design", " that lie between them"),
    )
    titles = [Column("How it differs from the stated design", is_figure=False)]
    return Table(
        [*titles, *map(Column, ("Cost a year", "Downtime a year", "Availability"))], rows, " ".join(notes)
    )
