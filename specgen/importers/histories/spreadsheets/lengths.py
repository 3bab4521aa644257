"""A column of durations: numbers in the column's unit, clock forms such as `1:30:00`, or `1h 30m`."""

import re
import unicodedata
from collections.abc import Iterable

from specgen.importers.histories.intervals import DAY, HOUR, SECOND
from specgen.spec import durations
from specgen.spec.numbers import BadValue

_NUMBER = re.compile(r"\d[\d.,' ]{0,30}([eE][+-]?\d\d?)?|[.,]\d{1,20}")
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"(?:(\d{1,5})(?: ?d| days?,?|[.:]) ?)??(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_LONGEST = 50 * 365 * DAY


class LengthReader:
    def __init__(self, cells: Iterable[str], unit: str | None, separator: str) -> None:
        self.unit = durations.UNITS[unit] if unit else None
        marks = {_decimal_mark(cell) for cell in cells if _NUMBER.fullmatch(cell)} - {None}
        # Semicolons are the separator where the comma is the decimal mark, but not only there.
        usual = None if separator == ";" or marks else "."
        self.decimal_mark = marks.pop() if len(marks) == 1 else usual

    def length(self, cell: str) -> int:
        """Return microseconds, or raise BadValue with the end of a sentence that begins with the cell."""
        text = " ".join(unicodedata.normalize("NFKC", cell).split())
        sign = -1 if text[:1] in "-−" else 1
        length = self._unsigned(text.lstrip("+-−"))
        if length > _LONGEST:
            raise BadValue("is over 50 years; check it, and the unit of the column")
        return sign * round(length)

    def _unsigned(self, text: str) -> float:
        if _NUMBER.fullmatch(text):
            if self.unit is None:
                raise BadValue("has no unit; name it with --duration-unit, such as min")
            return self._number(text) * float(self.unit * HOUR)
        if clock := _CLOCK.fullmatch(text):
            days, first, second, third = (float(part or 0) for part in clock.groups())
            if clock[4] or clock[1] or self.unit == 1:
                return days * DAY + first * HOUR + (second * 60 + third) * SECOND
            if self.unit == durations.UNITS["min"]:
                return (first * 60 + second) * SECOND
            readings = f"{first:g}h{second:g}m or {first:g}m{second:g}s"
            raise BadValue(f"could be {readings}; pass --duration-unit h or --duration-unit min")
        if not re.search(r"\d", text):
            raise BadValue("is not a duration; write one such as 90 or 1h 30m, or leave it empty")
        # Some monitors write months as M, and others write all units in capitals.
        text = re.sub(r"(?<=\d) ?M(?= ?\d+ ?[wdh])|(?<=\dy )(\d+)M\b", r"\1mo", text[:100])
        if (bare := re.fullmatch(r"([\d.]+) ?M", text)) and self.unit != durations.UNITS["min"]:
            remedy = f"write {bare[1]}mo, or pass --duration-unit min"
            raise BadValue(f"could be {bare[1]} months or {bare[1]} minutes; {remedy}")
        return float(durations.hours(text.lower()) * HOUR)

    def _number(self, text: str) -> float:
        mark = _decimal_mark(text)
        if _COULD_BE_THOUSANDS.fullmatch(text) and not (mark := self.decimal_mark):
            readings = f"{text.replace(',', '.')} or {re.sub('[.,]', '', text)}"
            raise BadValue(f"could be {readings}; save the column with no separator between thousands")
        whole, _, fraction = text.partition(mark) if mark else (text, "", "")
        if not re.fullmatch(r"\d*([eE].*)?|\d{1,3}([.,' ]\d{3})+", whole) or re.search("[.,' ]", fraction):
            raise BadValue("is not a number; write one such as 90 or 1.5")
        return float(re.sub("[.,' ]", "", whole) + (f".{fraction}" if fraction else ""))


def _decimal_mark(number: str) -> str | None:
    """Return the decimal mark that the number shows for certain."""
    marks = re.findall("[.,]", number)
    if not marks or marks.count(marks[-1]) > 1 or _COULD_BE_THOUSANDS.fullmatch(number):
        return None
    return str(marks[-1])
