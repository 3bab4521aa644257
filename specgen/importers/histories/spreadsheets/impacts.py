"""A row's impact, from its column of impacts and from those that may say that it is no outage."""

import re
from collections.abc import Sequence

from specgen.importers.histories.impact import Impact, impact_of, keyword
from specgen.importers.histories.intervals import merged, total_length
from specgen.importers.histories.records import Record
from specgen.importers.histories.spreadsheets.columns import Columns, is_blank
from specgen.importers.histories.spreadsheets.headers import words_of
from specgen.importers.histories.spreadsheets.table import Row, Table

_YES = {"yes", "y", "true", "1", "x", "planned", "scheduled"}
_NOTICES = {"info", "information", "informational", "notice"}
_NO_OUTAGE = {"false positive", "false alarm", "declined", "cancelled", "canceled"}
_UP = {"up", "ok", "okay", "healthy", "operational", "available", "online", "reachable", "running", "normal"}
_UP |= {"good", "green", "success", "successful", "pass", "passed", "passing", "paused", "started", "200"}
_UP |= {"uptime", "alive", "connected"}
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
        if _NO_OUTAGE.intersection(kinds) or (_NOTICES.intersection(kinds) and (impact or 0) < Impact.MAJOR):
            return Impact.INFORMATIONAL
        if impact is None and not is_blank(text) and keyword(text) not in _UP:
            self.unknown[text] = None
        return impact


def rows_of_uptime(
    states: Sequence[str], records: Sequence[Record], *, is_state: bool, has_ends: bool
) -> tuple[list[int], bool]:
    """Return the rows that a column marks as uptime, and whether that reading is sure.

    A monitor's log has a row for each stretch of time, up or down. In a list of incidents, "up" means "over",
    and a priority may be "normal" or 1. So a column that is not named as a state needs every sign of a log.
    """
    word_for = {state: re.sub(r"^(host|service|200) ", "", keyword(state)) for state in set(states)}
    words = set(word_for.values())
    is_flag = is_state and words <= _FLAG_IS_UP | _FLAG_IS_DOWN | {"", "2", "3"}
    up = [row for row, state in enumerate(states) if word_for[state] in (_FLAG_IS_UP if is_flag else _UP)]
    if not up:
        return [], True
    spans = [(each.start, each.end or each.start) for each in records]
    others = [spans[row] for row in set(range(len(spans))).difference(up)]
    starts, ends = {start for start, _ in others}, {end for _, end in others}
    adjoining = sum(spans[row][0] in ends or spans[row][1] in starts for row in up)
    whole = max(end for _, end in spans) - min(start for start, _ in spans)
    fills_the_time = len(records) > 1 and 2 * total_length(merged(spans[row] for row in up)) > whole
    adjoins, says_down = 2 * adjoining >= min(len(up), len(others)) > 0, not _DOWN.isdisjoint(words)
    if fills_the_time and (adjoins or (is_state and says_down)):
        return up, not is_flag
    return up if is_state and (fills_the_time or adjoins or (says_down and not has_ends)) else [], False
