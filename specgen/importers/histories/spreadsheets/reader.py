"""A table's rows to records."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from specgen.importers.histories import dates
from specgen.importers.histories.impact import Impact, keyword
from specgen.importers.histories.intervals import SECOND, Instant
from specgen.importers.histories.records import History, HistorySettings, Record
from specgen.importers.histories.spreadsheets import headers
from specgen.importers.histories.spreadsheets.columns import (
    choose_columns,
    is_blank,
    is_time_of_day,
    says_open,
    without_midnight,
)
from specgen.importers.histories.spreadsheets.components import names_by_cell
from specgen.importers.histories.spreadsheets.impacts import ImpactReader, rows_of_uptime
from specgen.importers.histories.spreadsheets.lengths import LengthReader
from specgen.importers.histories.spreadsheets.rows import split_rows
from specgen.importers.histories.spreadsheets.table import Row, Table
from specgen.importers.histories.zones import zone_named
from specgen.spec import quantities
from specgen.spec.numbers import BadValue
from specgen.support.formats import counted
from specgen.support.messages import SpecError, listed, quoted

_CLOSED = {"resolved", "closed", "done", "completed", "fixed", "duplicate", "merged"}
_ROUNDING = 90 * SECOND  # by which a duration may differ from its start and end, besides 5% of it


def read_spreadsheet(table: Table, settings: HistorySettings) -> History:
    return _Reader(table, settings).read()


class _Reader:
    def __init__(self, table: Table, settings: HistorySettings) -> None:
        self.table, self.history = table, History(table.file)
        self.columns = columns = choose_columns(table, settings.columns)
        self.rows, others = split_rows(table, columns.start)
        if others:
            subject = counted(len(others), "row was", "rows were")
            self.history.notes.append(
                f"{subject} taken for units, totals or remarks, from line {others[0].line}."
            )
        rows_of_units = [row for row in others if self.rows and row.line < self.rows[0].line]
        labels = " ".join(_text(row, columns.duration) for row in (table.header, *rows_of_units))
        unit = settings.duration_unit or headers.unit_of(labels)
        self.dates = dates.DateReader(settings.zone, settings.date_order or self._date_order())
        self.zones = {
            index: headers.zone_of(table.header.cells[index]) for index in (*columns.start, *columns.end)
        }
        lengths = (_text(row, columns.duration) for row in self.rows)
        self.lengths = LengthReader(lengths, unit, table.separator)
        cells = (row.cells[index] for row in self.rows for index in columns.component)
        self.names = names_by_cell(cells, self._header(columns.component[:1]), self.history.notes)
        self.impacts = ImpactReader(table, columns)
        self.lines_that_disagree: list[int] = []

    def read(self) -> History:
        for row in self.rows:
            start = self._instant(row, self.columns.start, _text(row, self.columns.start))
            names = (name for index in self.columns.component for name in self.names[row.cells[index]])
            end, impact = self._end(row, start), self.impacts.impact(row)
            self.history.add(Record(start, end, tuple(names), impact, self._share(row), row.line))
        self.history.notes[:0] = self._notes()
        states = self._possible_states()
        for index in dict.fromkeys([*states, *self.columns.impact]):
            self._drop_uptime(index)
        lengths = quoted(self._header(self.columns.end or self.columns.duration))
        self.history.suspects = f"the column {lengths}, which gave the lengths"
        if titles := [self._header([index]) for index in states]:
            self.history.suspects += f", and whether {listed(titles)} marks rows that are no outage"
        return self.history

    def _drop_uptime(self, index: int) -> None:
        records, states = self.history.records, [row.cells[index] for row in self.rows]
        is_state, has_ends = index in self.columns.kind, bool(self.columns.end)
        up, is_sure = rows_of_uptime(states, records, is_state=is_state, has_ends=has_ends)
        for row in up:
            records[row] = records[row]._replace(impact=Impact.INFORMATIONAL)
        if up:
            words, column = listed(dict.fromkeys(states[row] for row in up)), quoted(self._header([index]))
            self.history.notes.append(f"A row with {words} under {column} is uptime, and does not count.")
            if down := sorted(set(states) - {states[row] for row in up}):
                self.history.notes.append(f"A row with {listed(down)} is not.")
            if not is_sure:
                self.history.doubts.append(f"Does {words} under {column} mean up? It was read so.")

    def _possible_states(self) -> list[int]:
        """Return the columns that are named as a state, or have so few values that they may be one."""
        columns, rows = self.columns, self.rows[:500]
        used = {*columns.start, *columns.end, *columns.duration, *columns.component, *columns.kind}
        others = [index for index in range(len(self.table.header.cells)) if index not in used]
        return [*columns.kind, *(i for i in others if 1 < len({row.cells[i] for row in rows}) <= 4)]

    @cached_property
    def _share_unit(self) -> str | None:
        """The bare numbers of one column are all percentages or all fractions. None: nothing tells which."""
        cells = {_text(row, self.columns.share).replace(",", ".") for row in self.rows}
        numbers = [float(cell) for cell in cells if re.fullmatch(r"[0-9]*\.?[0-9]+", cell)]
        if re.search("(?i)%|percent|pct", self._header(self.columns.share)) or max(numbers, default=0) > 1:
            return "%"
        return "" if any(0 < each < 1 for each in numbers) else None

    def _share(self, row: Row) -> float | None:
        if not self.columns.share or is_blank(text := _text(row, self.columns.share)):
            return None
        if self._share_unit == "" and text == "1":
            return 1.0
        try:
            return quantities.probability(text if "%" in text else text + (self._share_unit or ""))
        except BadValue as why:
            raise self._error(row, self.columns.share, why) from why

    def _header(self, indices: list[int]) -> str:
        return "+".join(self.table.header.cells[index] for index in indices)

    def _error(self, row: Row, indices: list[int], problem: object) -> SpecError:
        return self.table.file.error(
            row.line, f"{self._header(indices)} {quoted(_text(row, indices))} {problem}"
        )

    def _date_order(self) -> str | None:
        indices = self.columns.start + self.columns.end
        try:
            return dates.settled_order(row.cells[index] for row in self.rows for index in indices)
        except dates.UnsettledOrder as doubt:
            row, index = next((row, i) for row in self.rows for i in indices if row.cells[i] == doubt.text)
            raise self._error(row, [index], doubt) from doubt

    def _instant(
        self, row: Row, indices: list[int], text: str, days_later: int = 0, fold: int = 0
    ) -> Instant:
        zone = self.zones[indices[-1]] or self.zones[indices[0]]
        stated = _text(row, self.columns.zone[:1])
        if stated and not (zone := zone or zone_named(stated)):
            raise self._error(
                row, self.columns.zone[:1], "is not a time zone; write one such as Europe/Berlin"
            )
        try:
            return self.dates.instant(text, zone, days_later, fold)
        except dates.BadDate as why:
            raise self._error(row, indices, why) from why

    def _end(self, row: Row, start: Instant) -> Instant | None:
        """The end decides, if there is one. A record that is over but has no end has no length."""
        columns = self.columns
        end_text, length_text = _text(row, columns.end), _text(row, columns.duration)
        has_length = not is_blank(length_text) and not says_open(length_text)
        has_end = not is_blank(end_text) and not says_open(end_text)
        if has_end and (dates.has_time_of_day(end_text) or not has_length):
            end = self._stated_end(row, end_text, start)
            with suppress(BadValue):
                length = self.lengths.length(length_text) if has_length else end - start
                if end > start and abs(end - start - length) > _ROUNDING + 0.05 * length:
                    self.lines_that_disagree.append(row.line)
            return end
        states = [row.cells[index] for index in columns.kind]
        if says_open(length_text) or (says_open(end_text) and not has_length):
            return None
        if has_length:
            try:
                end = start + self.lengths.length(length_text)
            except BadValue as why:
                raise self._error(row, columns.duration, why) from why
            if not columns.end or not any(map(says_open, (end_text, *states))):
                return end
            # The duration of an open record is only its length so far.
            self.history.known_until = max(end, self.history.known_until or end)
            return None
        is_closed = any(keyword(state) in _CLOSED for state in states)
        is_open = any(says_open(state) or keyword(state) == "down" for state in states)
        return None if is_open or (columns.end and not is_closed) else start

    def _stated_end(self, row: Row, text: str, start: Instant) -> Instant:
        if is_clock := is_time_of_day(text):
            day = re.split(r"[ T,]+\d\d?:\d\d", row.cells[self.columns.start[0]])[0]
            text = f"{day} {text}"
        end = self._instant(row, self.columns.end, text)
        if end <= start:  # the clocks may have gone back
            end = self._instant(row, self.columns.end, text, fold=1)
        return self._instant(row, self.columns.end, text, days_later=1) if is_clock and end < start else end

    def _notes(self) -> Iterator[str]:
        roles = {
            role: getattr(self.columns, role)
            for role in ("start", "end", "duration", "component", "impact", "share")
        }
        used = [f"{role} {quoted(self._header(indices))}" for role, indices in roles.items() if indices]
        yield f"The columns are: {', '.join(used)}."
        if self.dates.has_assumed_utc:
            yield "Dates without a zone were read as UTC; --timezone names another."
        if self.rows and not any(dates.has_time_of_day(_text(row, self.columns.start)) for row in self.rows):
            yield "The starts have no time of day, so the records of one day count as one outage."
        if lines := self.lines_that_disagree:
            yield (
                f"In {counted(len(lines), 'row')}, first on line {lines[0]}, the duration is not the time "
                "from start to end. The end was used; --duration-column uses the duration."
            )
        if lines := self.impacts.lines_kept_as_severe:
            yield (
                f"In {counted(len(lines), 'row')}, first on line {lines[0]}, maintenance has a major impact "
                "or worse. That counts as an outage, unless the row says that it was planned."
            )
        if self.impacts.unknown:
            yield f"Records with an impact that is not understood all count: {listed(self.impacts.unknown)}."


def _text(row: Row, indices: list[int]) -> str:
    if len(indices) == 1:
        return row.cells[indices[0]]
    return " ".join(without_midnight(row.cells[index]) for index in indices if not is_blank(row.cells[index]))
