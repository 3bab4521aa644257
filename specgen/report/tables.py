"""The tables of one architecture, and what all tables share."""

from specgen import formats
from specgen.analysis import prose
from specgen.analysis.explanation import Analysis
from specgen.engine.results import Metrics
from specgen.report.view import Cell, Column, Row, Table, Tone
from specgen.spec.types import HOURS_PER_YEAR, Target

METRIC_TITLES = ("Availability", "Nines", "Downtime a year", "Outages a year", "MTBF", "MTTR")

_MOST_ROWS, _MOST_BLOCKS, _MOST_HARMFUL = 8, 12, 3


def columns(first: str, *figures: str) -> list[Column]:
    return [Column(first, is_figure=False), *map(Column, figures)]


def row(*cells: Cell | str, is_focus: bool = False) -> Row:
    return Row([Cell(cell) if isinstance(cell, str) else cell for cell in cells], is_focus)


def tone(is_good: bool | None) -> Tone:
    return "" if is_good is None else "good" if is_good else "bad"


def sentences(*parts: str | None) -> list[str]:
    return [part for part in parts if part]


def left_out(count: int, noun: str, why: str = "") -> str:
    return f"Not shown: {formats.counted(count, noun)}{why}." if count > 0 else ""


def metric_cells(metrics: Metrics, target: Target | None = None) -> list[str]:
    down = metrics.unavailability
    return [
        formats.percent(down, target),
        formats.nines(down),
        formats.downtime(down, target),
        formats.number(metrics.outages_per_year),
        formats.duration(metrics.mtbf_hours),
        formats.duration(metrics.mttr_hours),
    ]


def _share(part: float, analysis: Analysis) -> Cell:
    share = part / analysis.metrics.unavailability
    return Cell(formats.share(share), bar=round(100 * min(1.0, max(0.0, share)), 1))


def blocks(analysis: Analysis) -> Table | None:
    named = analysis.metrics.blocks
    shown = list(named)
    if len(shown) > _MOST_BLOCKS:
        shown = sorted(shown, key=lambda name: -named[name].unavailability)[:_MOST_BLOCKS]
    rows = [row(formats.short(name, 80), *metric_cells(named[name])) for name in shown]
    note = left_out(len(named) - len(shown), "block", " with less downtime")
    return Table(columns("Block, with what it depends on", *METRIC_TITLES), rows, note) if rows else None


def contributors(analysis: Analysis) -> Table:
    found = [each for each in analysis.contributors if each.unavailability]
    rows = [
        row(
            Cell(formats.short(each.component.name, 80), note=formats.short(each.component.title or "")),
            f"{each.copies:,}",
            formats.downtime(each.unavailability),
            _share(each.unavailability, analysis),
            formats.number(each.birnbaum),
        )
        for each in found[:_MOST_ROWS]
    ]
    notes = sentences(
        "Each row is the downtime that would go if that component never failed, its failovers included. "
        "Outages that need two components count for both.",
        left_out(len(found) - _MOST_ROWS, "smaller contributor"),
    )
    return Table(
        columns("Component", "Copies", "Downtime a year", "Share", "Birnbaum importance"),
        rows,
        " ".join(notes),
    )


def cut_sets(analysis: Analysis) -> Table:
    cuts = analysis.cut_sets
    rows = [
        row(
            formats.short(cut.text, 140),
            formats.number(cut.rate * HOURS_PER_YEAR) if cut.rate else "adds none",
            formats.downtime(cut.probability),
            _share(cut.probability, analysis),
        )
        for cut in cuts.likeliest[:_MOST_ROWS]
    ]
    is_whole = cuts.are_all and len(cuts.likeliest) <= _MOST_ROWS
    note = "These are all the minimal cut sets." if is_whole else "Less likely cut sets are not shown."
    return Table(
        columns("Minimal cut set: what is down at once", "Outages a year", "Downtime a year", "Share"),
        rows,
        note,
    )


def verdict_cell(meets: bool | None, note: str = "") -> Cell:
    return Cell("no target" if meets is None else "✓ meets" if meets else "✗ misses", tone(meets), note)


def changes(analysis: Analysis) -> Table:
    found, target = analysis.improvements, analysis.model.architecture.target
    helpful = [each for each in found.changes if each.saved > 0]
    harmful = [each for each in found.changes if each.saved < 0]
    shown = [*helpful[:_MOST_ROWS], *harmful[-_MOST_HARMFUL:]]
    notes = sentences(
        "Each change was evaluated by itself, so savings do not add up.",
        left_out(len(found.changes) - len(shown), "smaller change"),
        f"{found.left_out:,} changes to smaller causes were not tried." if found.left_out else None,
    )
    meets = [target.is_met_by(change.unavailability) for change in shown] if target else []
    is_decisive = any(each != analysis.metrics.meets_target for each in meets)
    rows = [
        row(
            formats.short(change.text, 150),
            Cell(prose.effect(change), "" if change.saved > 0 else "bad"),
            formats.percent(change.unavailability, target),
            *([verdict_cell(meets[index])] if is_decisive else []),
        )
        for index, change in enumerate(shown)
    ]
    return Table(
        columns("Change", "A year", "Availability", *["Target"] * is_decisive), rows, " ".join(notes)
    )
