"""Helpers that the sections use to build their tables."""

from collections.abc import Iterable

from specgen.engine.results import Metrics
from specgen.report.view import Cell, Column, Row, Tone
from specgen.spec.types import Component, Target
from specgen.support import formats

METRIC_TITLES = ("Availability", "Nines", "Downtime a year", "Outages a year", "MTBF", "MTTR")


def columns(first: str, *figures: str) -> list[Column]:
    return [Column(first, is_figure=False), *map(Column, figures)]


def row(*cells: Cell | str, is_focus: bool = False) -> Row:
    return Row([Cell(cell) if isinstance(cell, str) else cell for cell in cells], is_focus)


def tone(is_good: bool | None) -> Tone:
    return "" if is_good is None else "good" if is_good else "bad"


def sentences(*parts: str | None) -> list[str]:
    return [part for part in parts if part]


def partial_incidents_note(components: Iterable[Component]) -> str | None:
    if not any(each.impact < 1 for each in components):
        return None
    return "An incident that hits only some users is counted as often as it hits any one user."


def left_out(count: int, noun: str, why: str = "") -> str:
    return f"This leaves out {formats.counted(count, noun)}{why}." if count > 0 else ""


def metric_cells(metrics: Metrics, target: Target | None = None) -> list[str]:
    figures = metrics.unavailability, metrics.outages_per_year, metrics.mtbf_hours, metrics.mttr_hours
    return formats.metric_cells(*figures, target)


def verdict_cell(meets: bool | None, note: str = "") -> Cell:
    return Cell("no target" if meets is None else "✓ meets" if meets else "✗ misses", tone(meets), note)
