"""The section on one architecture: its diagram and its findings."""

from specgen.analysis.cut_sets.listing import CutSet
from specgen.analysis.findings import Analysis
from specgen.engine.degraded import has_optional_parts
from specgen.report import tables
from specgen.report.figures import charts
from specgen.report.figures.diagrams import diagrams
from specgen.report.sections import advice, failure_modes, placement
from specgen.report.sections.derivations import Derivation
from specgen.report.sections.subject import Subject
from specgen.report.tables import METRIC_TITLES, columns, left_out, metric_cells, row, sentences
from specgen.report.view import ArchitectureView, Cell, Table
from specgen.spec.labels import labels_of
from specgen.support import formats
from specgen.support.units import HOURS_PER_YEAR
from specgen.wording import advice as advice_prose
from specgen.wording import findings as prose

_MOST_ROWS, _MOST_BLOCKS = 8, 12
_MOST_FAILURE_MODES = 12
_MOST_ROWS_OF_AN_ALTERNATIVE = 5  # a design that is there only for comparison needs less detail


def architecture_view(
    subject: Subject, analysis: Analysis, number: int, derived: Derivation
) -> ArchitectureView:
    architecture, spec = analysis.model.architecture, analysis.model.spec
    most = _MOST_ROWS if spec.is_judged(architecture.name) else _MOST_ROWS_OF_AN_ALTERNATIVE
    most_modes = _MOST_FAILURE_MODES if spec.is_judged(architecture.name) else most
    figures, closed = diagrams(analysis.model)
    curves = [charts.sensitivity_curve(analysis), charts.window_curve(analysis)]
    return ArchitectureView(
        anchor=subject.anchor(analysis),
        number=number,
        name=architecture.name,
        title=labels_of(spec).title(architecture),
        short_title=prose.title(analysis, 40),
        is_proposed=architecture.name == spec.proposed,
        description=architecture.description,
        tone=tables.tone(None if analysis.passes and analysis.model.spec.open_questions else analysis.passes),
        verdict=" ".join(
            sentences(prose.verdict(analysis), prose.sampling(analysis), prose.copied_fixed(analysis))
        ),
        single_points=prose.single_points(analysis),
        diagrams=figures,
        diagrams_note=f"No diagram shows the inside of {formats.counted(closed, 'block')}." if closed else "",
        blocks=_blocks(analysis, derived),
        contributors=_contributors(analysis, most),
        cut_sets=_cut_sets(analysis, most),
        changes=advice.single_changes(analysis, most),
        sufficiency=advice_prose.sufficiency(analysis),
        sufficient=[change.text for change in analysis.improvements.sufficient or ()],
        curves=[curve for curve in curves if curve],
        risk=sentences(prose.risk(analysis), prose.window(analysis), prose.margin(analysis)),
        ranges=prose.ranges(analysis),
        tornado=charts.tornado(analysis),
        steps=derived.steps,
        steps_note=derived.note,
        floor=advice_prose.floor(analysis),
        sufficient_changes=advice.sufficient_changes(analysis, most),
        plan=advice.plan(analysis),
        plan_summary=advice_prose.plan(analysis),
        is_focus=analysis is subject.focus,
        correction=derived.correction,
        failure_modes=failure_modes.table(analysis, most_modes),
        degraded=prose.degraded(analysis),
        placement=placement.table(analysis.model.design),
        has_optional_parts=has_optional_parts(analysis.model.design),
    )


def _share(part: float, analysis: Analysis) -> Cell:
    share = part / analysis.metrics.unavailability
    return Cell(formats.share(share), bar=round(100 * min(1.0, max(0.0, share)), 1))


def _blocks(analysis: Analysis, derived: Derivation) -> Table | None:
    named = analysis.metrics.blocks
    shown = list(named)
    if len(shown) > _MOST_BLOCKS:
        shown = sorted(shown, key=lambda name: -named[name].unavailability)[:_MOST_BLOCKS]
    labels, rows = labels_of(analysis.model.spec), []
    for name in shown:
        link = derived.anchors.get(labels.shortened(name), "")
        rows.append(row(Cell(labels.shortened(name, 80), link=link), *metric_cells(named[name])))
    note = left_out(len(named) - len(shown), "block", " with less downtime")
    return Table(columns("Block, with what it depends on", *METRIC_TITLES), rows, note) if rows else None


def _contributors(analysis: Analysis, most: int) -> Table:
    labels = labels_of(analysis.model.spec)
    parts = [
        (each.unavailability, labels.shortened(part.name, 80), formats.short(part.title or ""), each.copies)
        for each in analysis.contributors
        for part in [each.component]
    ]
    tasks = [
        (each.downtime, formats.short(each.task.name, 80), "maintenance", each.copies)
        for each in analysis.task_costs
        if each.task.excluded is None and each.downtime
    ]
    found = sorted((each for each in [*parts, *tasks] if each[0]), key=lambda each: -each[0])
    rows = [
        row(Cell(name, note=note), f"{copies:,}", formats.downtime(down), _share(down, analysis))
        for down, name, note, copies in found[:most]
    ]
    notes = sentences(
        "Each row shows the downtime that would be saved if that component never failed. An outage that "
        "takes two components to fail counts for both, so the shares can add up to more than 100%.",
        "For a task, it is what would be saved without that task." if tasks else None,
        left_out(len(found) - most, "smaller contributor"),
    )
    return Table(
        columns("Component or task" if tasks else "Component", "Copies", "Downtime a year", "Share"),
        rows,
        " ".join(notes),
    )


def _outages(cut: CutSet) -> str:
    if formats.is_too_small(cut.probability):
        return formats.number(cut.probability)  # only a bound is known
    return formats.number(cut.rate * HOURS_PER_YEAR) if cut.rate else "adds none"


def _cut_sets(analysis: Analysis, most: int) -> Table:
    cuts = analysis.cut_sets
    texts = labels_of(analysis.model.spec).phrases([cut.text for cut in cuts.likeliest[:most]], 140)
    rows = [
        row(
            text,
            _outages(cut),
            formats.downtime(cut.probability),
            _share(cut.probability, analysis),
        )
        for text, cut in zip(texts, cuts.likeliest, strict=False)
    ]
    is_whole = cuts.are_all and len(cuts.likeliest) <= most
    note = "These are all the ways to go down." if is_whole else "Less likely ways to go down are not shown."
    note = " ".join(sentences(note, tables.partial_incidents_note(analysis.model.design.components)))
    return Table(
        columns("Way to go down (minimal cut set)", "Outages a year", "Downtime a year", "Share"),
        rows,
        note,
    )
