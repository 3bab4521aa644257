"""Helpers that the sections use to build their tables."""

from collections.abc import Iterable

from specgen import formats
from specgen.engine.results import Metrics
from specgen.report.fonts import text_width
from specgen.report.view import Cell, Column, Row, Table, Tone
from specgen.spec.types import Component, Target

METRIC_TITLES = ("Availability", "Nines", "Downtime a year", "Outages a year", "MTBF", "MTTR")
_FONT_SIZE, _PADDING, _METER, _PAGE_WIDTH = 11, 11, 68, 640  # in pixels, as style.css prints a table
_NARROWEST_WORDS = 90


def columns(first: str, *figures: str) -> list[Column]:
    return [Column(first, is_figure=False), *map(Column, figures)]


def row(*cells: Cell | str, is_focus: bool = False) -> Row:
    return Row([Cell(cell) if isinstance(cell, str) else cell for cell in cells], is_focus)


def tone(is_good: bool | None) -> Tone:
    return "" if is_good is None else "good" if is_good else "bad"


def sentences(*parts: str | None) -> list[str]:
    return [part for part in parts if part]


def partial_incidents_note(components: Iterable[Component]) -> str | None:
    if not any((impact := each.inputs.get("impact")) and impact.value < 1 for each in components):
        return None
    return "An incident that hits only some users is counted as often as it hits any one user."


def left_out(count: int, noun: str, why: str = "") -> str:
    return f"This leaves out {formats.counted(count, noun)}{why}." if count > 0 else ""


def metric_cells(metrics: Metrics, target: Target | None = None) -> list[str]:
    figures = metrics.unavailability, metrics.outages_per_year, metrics.mtbf_hours, metrics.mttr_hours
    return formats.metric_cells(*figures, target)


def column_widths(table: Table) -> list[str]:
    """Return each column's CSS width on paper. WeasyPrint would take long to measure every cell itself.

    If not everything fits on one line, figures keep their width and the columns of words share the rest.
    """

    def width(cell: Cell, is_bold: bool) -> float:
        meter = 0 if cell.bar is None else _METER
        lines = (f"{cell.text} {cell.note}", cell.edit)
        return max(text_width(line, _FONT_SIZE, is_bold=is_bold) for line in lines) + meter

    titles = [text_width(column.title, _FONT_SIZE) for column in table.columns]
    cells = [
        max(width(each.cells[index], each.is_focus) for each in table.rows) for index in range(len(titles))
    ]
    widths = [max(pair) + _PADDING for pair in zip(titles, cells, strict=True)]
    if len(widths) == 2:  # it may stand beside another table, so its own width is not known
        return ["auto", f"{widths[1]:.0f}px"] if table.columns[1].is_figure else []
    if sum(widths) > _PAGE_WIDTH:
        widths = _shared_out(table, widths, cells)
    return [f"{100 * each / sum(widths):.1f}%" for each in widths]


def _shared_out(table: Table, widths: list[float], cells: list[float]) -> list[float]:
    """Return narrower widths, or none if too little room is left for the words."""
    figures = {
        index: _PADDING + max(cells[index], *(text_width(word, _FONT_SIZE) for word in column.title.split()))
        for index, column in enumerate(table.columns)
        if column.is_figure and column.title
    }
    room = _PAGE_WIDTH - sum(figures.values())
    words = sorted((index for index in range(len(widths)) if index not in figures), key=widths.__getitem__)
    if not words or room < _NARROWEST_WORDS * len(words):
        return []
    found = dict(figures)
    for done, index in enumerate(
        words
    ):  # the narrowest first, so that what it does not need goes to the others
        found[index] = min(widths[index], room / (len(words) - done))
        room -= found[index]
    return [found[index] + room / len(widths) for index in range(len(widths))]


def verdict_cell(meets: bool | None, note: str = "") -> Cell:
    return Cell("no target" if meets is None else "✓ meets" if meets else "✗ misses", tone(meets), note)
