"""Choosing the column for each role, by its name and by what it holds."""

import re
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from specgen.importers.histories.dates import has_time_of_day, is_spreadsheet_serial, looks_like_date
from specgen.importers.histories.impact import impact_of, keyword
from specgen.importers.histories.spreadsheets.headers import rank, words_of
from specgen.importers.histories.spreadsheets.table import Table
from specgen.importers.histories.zones import zone_named
from specgen.support.messages import SpecError, did_you_mean, listed, quoted

_SAMPLE_ROWS = 500
_BLANKS = {"", "n a", "na", "null", "nil", "nan", "nat", "none", "tbd", "unknown", "0001 01 01t00 00 00z"}
_STILL_OPEN = {"ongoing", "open", "active", "unresolved", "not resolved", "still open", "in progress"}
_STILL_OPEN |= {"problem", "firing", "triggered", "investigating", "identified"}


class Columns(NamedTuple):
    """Indices into a row. A start or an end may be a date and a time of day in two columns."""

    start: list[int]
    end: list[int]
    duration: list[int]
    component: list[int]  # Jira repeats the column for each further component
    impact: list[int]
    kind: list[int]  # all that may say that a record is no outage, or that it is closed
    planned: list[int]
    zone: list[int]
    share: list[int]


def is_blank(cell: str) -> bool:
    return len(cell) <= 20 and not cell.startswith(("1", "2")) and keyword(cell) in _BLANKS


def says_open(cell: str) -> bool:
    return cell[:1].isalpha() and keyword(cell) in _STILL_OPEN


def is_time_of_day(cell: str) -> bool:
    return bool(
        re.fullmatch(r"(?i)\d\d?(:\d\d(:\d\d(\.\d+)?)?|\s?[ap]m)(\s?[a-z.]+){0,2}(\s?[+-][\d:]+)?", cell)
    )


def without_midnight(cell: str) -> str:
    """Spreadsheets often export a plain date with a time of zero."""
    return re.sub(r"[ T](0?0:00(:00)?|12:00(:00)? AM)$", "", cell)


def choose_columns(table: Table, named: dict[str, str]) -> Columns:
    """`named` holds the columns that the user chose. An empty name stands for no column."""
    guess = _Guesser(table, named)
    guess.taken.update(guess.named("share"))
    start = guess.named("start") or guess.moment("start")
    if not start:
        raise guess.missing("the start of an incident", "--start-column")
    guess.taken.update(start)
    guess.has_serials = guess.holds(start[0], is_spreadsheet_serial)
    end = guess.named("end") if {"end", "duration"} & named.keys() else guess.moment("end")
    guess.taken.update(end)
    duration = guess.named("duration") if "duration" in named else guess.duration()
    if not end and not duration:
        raise guess.missing("the end or the length of an incident", "--end-column or --duration-column")
    component = guess.named("component") if "component" in named else guess.component()
    impact = guess.named("impact") if "impact" in named else guess.impact()
    zone = [index for index in guess.ranked("zone") if guess.holds(index, zone_named)]
    return Columns(
        start,
        end,
        duration,
        component,
        impact,
        guess.ranked("kind"),
        guess.ranked("planned"),
        zone,
        guess.named("share"),
    )


class _Guesser:
    def __init__(self, table: Table, named: dict[str, str]) -> None:
        self.table, self.names, self.headers = table, named, table.header.cells
        rows = [row.cells for row in islice(table.rows(), _SAMPLE_ROWS)]
        self.samples = [
            [row[index] for row in rows if not is_blank(row[index]) and not says_open(row[index])]
            for index in range(len(self.headers))
        ]
        self.taken: set[int] = set()
        self.has_serials = True  # a number counts as a date in the end only if it does in the start

    def holds(self, index: int, test: Callable[[str], object]) -> bool:
        sample = self.samples[index]
        return bool(sample) and 2 * sum(bool(test(cell)) for cell in sample) >= len(sample)

    def ranked(self, role: str) -> list[int]:
        ranks = {
            index: rank(name, role) for index, name in enumerate(self.headers) if index not in self.taken
        }
        return [index for _, index in sorted((each, i) for i, each in ranks.items() if each is not None)]

    def named(self, role: str) -> list[int]:
        text = self.names.get(role)
        if not text:
            return []
        indices = {words_of(name): index for index, name in reversed(list(enumerate(self.headers)))}
        names = [text] if words_of(text) in indices else text.split("+")
        for name in names:
            if words_of(name) not in indices:
                remedy = (
                    did_you_mean(name, self.headers) or f"it has {listed(filter(None, self.headers), 20)}"
                )
                raise self.table.file.error(self.table.header.line, f"no column is {quoted(name)}; {remedy}")
        return [
            self.headers.index(name) if name in self.headers else indices[words_of(name)] for name in names
        ]

    def is_date(self, cell: str) -> bool:
        return looks_like_date(cell) or (self.has_serials and is_spreadsheet_serial(cell))

    def moment(self, role: str) -> list[int]:
        candidates = self.ranked(role)
        dates = [index for index in candidates if self.holds(index, self.is_date)]
        # A "resolution time" of 01:30 is a length, unless there is a resolution date beside it.
        clocks = [
            index
            for index in candidates
            if self.holds(index, is_time_of_day) and (dates or rank(self.headers[index], "duration") is None)
        ]
        if dates:
            is_whole = any(has_time_of_day(without_midnight(cell)) for cell in self.samples[dates[0]])
            return dates[:1] + ([] if is_whole else clocks[:1])
        if role == "end" and clocks:
            return clocks[:1]
        # With no values to go by, a fitting name is enough. With bad ones, only the plainest name is.
        empty = [i for i in candidates if not self.samples[i] and rank(self.headers[i], "duration") is None]
        return ([index for index in candidates if rank(self.headers[index], role) == 0] + empty)[:1]

    def duration(self) -> list[int]:
        def is_length(cell: str) -> bool:
            return bool(re.search(r"\d", cell)) and not (looks_like_date(cell) and not cell.isdigit())

        fitting = [
            each for each in self.ranked("duration") if self.holds(each, is_length) or not self.samples[each]
        ]
        return sorted(fitting, key=lambda index: not self.samples[index])[:1]

    def component(self) -> list[int]:
        filled = [index for index in self.ranked("component") if self.samples[index]]
        return [index for index in filled if self.headers[index] == self.headers[filled[0]]]

    def impact(self) -> list[int]:
        """`Impact` often holds prose, and then `Severity` is the better column."""
        candidates = self.ranked("impact")
        known = [index for index in candidates if self.holds(index, lambda cell: impact_of(cell) is not None)]
        return (known or candidates)[:1]

    def missing(self, what: str, flags: str) -> SpecError:
        columns = listed(filter(None, self.headers), 20)
        text = f"none of the columns {columns} seems to hold {what}; name it with {flags}"
        return self.table.file.error(self.table.header.line, text)
