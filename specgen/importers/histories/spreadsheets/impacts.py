"""A row's impact, from its column of impacts and from those that may say that it is no outage."""

from collections.abc import Sequence

from specgen.importers.histories.impact import Impact, impact_of, keyword
from specgen.importers.histories.intervals import merged, total_length
from specgen.importers.histories.records import Record
from specgen.importers.histories.spreadsheets.columns import Columns, is_blank
from specgen.importers.histories.spreadsheets.headers import words_of
from specgen.importers.histories.spreadsheets.table import Row, Table

_YES = {"yes", "y", "true", "1", "x", "planned", "scheduled"}
_NO_OUTAGE = {"info", "information", "informational", "notice", "false positive", "false alarm", "declined"}
_NO_OUTAGE |= {"cancelled", "canceled"}
_UP = {"up", "ok", "okay", "healthy", "operational", "available", "online", "reachable", "running", "normal"}
_UP |= {"good", "green", "success", "successful", "pass", "passed", "passing", "paused", "started", "200"}
_FLAG_IS_UP, _FLAG_IS_DOWN = {"1", "true", "yes"}, {"0", "false", "no"}
_DOWN = {"down", "critical", "fail", "failed", "failure", "failing", "error", "unhealthy", "offline"}
_DOWN |= {"unavailable", "unreachable", "timeout", "red"} | _FLAG_IS_DOWN


class ImpactReader:
    def __init__(self, table: Table, columns: Columns) -> None:
        self._columns = columns
        # An impact of "none" is informational, but a priority of "none" has just not been set.
        self._has_none = any("impact" in words_of(table.header.cells[index]) for index in columns.impact)
        self.unknown: dict[str, None] = {}
        self.lines_kept_as_severe: list[int] = []

    def impact(self, row: Row) -> Impact | None:
        kinds = [keyword(row.cells[index]) for index in self._columns.kind]
        text = " ".join(row.cells[index] for index in self._columns.impact)
        impact = (
            None if is_blank(text) and not (self._has_none and keyword(text) == "none") else impact_of(text)
        )
        about_maintenance = [kind for kind in kinds if impact_of(kind) is Impact.MAINTENANCE]
        if any(keyword(row.cells[index]) in _YES for index in self._columns.planned):
            return Impact.MAINTENANCE
        if about_maintenance:
            # "Maintenance" can also be the cause of an incident that nobody planned.
            if (impact or 0) < Impact.MAJOR or about_maintenance[0].startswith(("planned", "scheduled")):
                return Impact.MAINTENANCE
            self.lines_kept_as_severe.append(row.line)
        if _NO_OUTAGE.intersection(kinds):
            return Impact.INFORMATIONAL
        if impact is None and not is_blank(text) and keyword(text) not in _UP:
            self.unknown[text] = None
        return impact


def rows_of_uptime(states: Sequence[str], records: Sequence[Record], *, has_ends: bool) -> list[int]:
    """Return the rows that a column marks as uptime, if it is the state in a monitor's log.

    Such a log has a row for each stretch of time, up or down. In a list of incidents, "up" means "over".
    """
    words = [keyword(state) for state in states]
    is_flag = all(word in _FLAG_IS_UP | _FLAG_IS_DOWN | {"", "2", "3"} for word in words)
    up = [row for row, word in enumerate(words) if word in (_FLAG_IS_UP if is_flag else _UP)]
    if not up or (not has_ends and not _DOWN.isdisjoint(words)):
        return up
    spans = [(each.start, each.end or each.start) for each in records]
    others = [spans[row] for row in set(range(len(spans))).difference(up)]
    starts, ends = {start for start, _ in others}, {end for _, end in others}
    adjoining = sum(spans[row][0] in ends or spans[row][1] in starts for row in up)
    whole = max(end for _, end in spans) - min(start for start, _ in spans)
    fills_the_time = len(records) > 1 and 2 * total_length(merged(spans[row] for row in up)) > whole
    return up if fills_the_time or 2 * adjoining >= min(len(up), len(others)) > 0 else []
