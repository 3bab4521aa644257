"""The table of failure modes and effects of one architecture."""

from specgen.analysis.findings import Analysis
from specgen.report import tables
from specgen.report.view import Cell, Column, Table
from specgen.support import formats
from specgen.wording import failure_modes as failure_mode_prose

_NOTE = "Each loss is taken by itself, with the worst first. A failover is taken to succeed."


def table(analysis: Analysis, most: int) -> Table:
    model = analysis.model
    found, left_out = failure_mode_prose.table(model.spec, model.architecture, analysis.failure_modes, most)
    rows = [
        tables.row(loss, Cell(seen, "bad" if mode.effect == "outage" else ""), *figures)
        for mode, (loss, seen, *figures) in found
    ]
    titles = [
        Column(title, is_figure=index >= failure_mode_prose.TEXT_COLUMNS)
        for index, title in enumerate(failure_mode_prose.TITLES[: len(found[0][1]) if found else None])
    ]
    if not any(mode.data_loss for mode, _ in found):  # the column would say nothing
        place = failure_mode_prose.TITLES.index("Data lost")
        del titles[place]
        rows = [tables.row(*each.cells[:place], *each.cells[place + 1 :]) for each in rows]
        return Table(titles, rows, " ".join(tables.sentences(_NOTE, left_out)))
    is_unstated = any(mode.data_loss is None for mode, _ in found)
    unstated = f"Where data lost is {formats.UNKNOWN}, the spec does not say." if is_unstated else None
    return Table(titles, rows, " ".join(tables.sentences(_NOTE, unstated, left_out)))
