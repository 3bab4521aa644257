"""Dates in the usual spellings, read exactly or refused.

dateutil does the parsing. This module keeps it from guessing: left alone, it fills in what a date lacks,
picks an order for `01/02/2024`, passes over an unknown zone, and reads `UTC+2` as two hours west.
"""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache

from dateutil import parser

from specgen.importers.histories.intervals import SECOND, Instant, instant_of
from specgen.importers.histories.zones import OFFSET, zone_named

DATE_ORDERS = ("day-first", "month-first", "year-first")

_YEARS = range(1980, 2101)  # a date outside them is a slip of the keyboard, or stands for "no date"
_NUMERIC_DATE = re.compile(r"(?<![\d:./-])(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?![\d:])")
_ZONE_SUFFIX = re.compile(
    rf"(?:(?<=[\dMm])|\s)\s?[(\[]?(?P<name>{OFFSET}|[A-Z][A-Za-z]+(?:/[\w+-]+)+|(?![AP]M)[A-Z]{{1,5}}|utc)[)\]]?$"
)
_CLOCK = re.compile(r"(?i)\d:\d\d|\d ?[ap]\.?m\b")
_DAY_THEN_CLOCK = re.compile(r"(?i)(?P<day>[^:]*\d),? +(?:at )?(?P<clock>\d\d?:[\d:.]+ ?(?:[ap]m)?)")
_END_OF_DAY = re.compile(r"(?<=[ T])24(?=:00(:00(\.0+)?)?(?![\d:.]))")
_UNIX_TIME = re.compile(r"(\d{9,10})(?:\.(\d+))?|([12]\d{9})(\d{3}|\d{6}|\d{9})(?:\.0+)?")
_SPREADSHEET_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+)?")
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
_TWO_DEFAULTS = (datetime(1904, 1, 1), datetime(1908, 3, 3))


class BadDate(ValueError):
    """The text finishes a sentence that begins with the date."""


class UnsettledOrder(BadDate):
    """No one order of day and month follows from a column. `text` is the date that shows it."""

    def __init__(self, text: str, problem: str) -> None:
        super().__init__(problem)
        self.text = text


def looks_like_date(text: str) -> bool:
    spelt = (
        r"\d[./-] ?\d\d?[./-] ?\d|\d[ /.-]+[^\W\d]{3,9}\.?[ /,-]+\d\d|[^\W\d]{3}\.? \d\d?\w{0,2},? \d{4}|\d年"
    )
    return bool(re.search(spelt, text[:80]) or re.match(r"20\d{6}(T|$)", text) or _UNIX_TIME.fullmatch(text))


def is_spreadsheet_serial(text: str) -> bool:
    return bool(_SPREADSHEET_SERIAL.fullmatch(text))


def has_time_of_day(text: str) -> bool:
    return bool(_CLOCK.search(text) or re.search(r"\dT\d|^\d{9}|^\d{5}[.,]", text))


def _readings(found: re.Match[str]) -> dict[str, date]:
    """Return each date that `01/02/03` can be, by its order."""
    first, second, third = int(found[1]), int(found[3]), int(found[4])
    parts = {"day-first": (third, second, first), "month-first": (third, first, second)}
    if len(found[1]) == len(found[3]) == len(found[4]):
        parts["year-first"] = (first, second, third)
    readings = {}
    for order, (year, month, day) in parts.items():
        try:
            readings[order] = date(year if year > 99 else year + (2000 if year < 80 else 1900), month, day)
        except ValueError:
            continue
    return readings


def settled_order(texts: Iterable[str]) -> str | None:
    """Return the one order of day and month that fits all the dates, if any of them needs one."""
    orders, example = None, ""
    example_readings: dict[str, date] = {}
    for text in texts:
        if not (found := _NUMERIC_DATE.search(text)) or not (readings := _readings(found)):
            continue
        # Two-digit years come last, except that with dashes they are as often written first.
        fitting = [order for order in readings if order != "year-first" or found[2] == "-"] or list(readings)
        orders = fitting if orders is None else [order for order in orders if order in fitting]
        if not orders:
            problem = f"can only be {' or '.join(fitting)}, unlike the dates above it; write all in one order"
            raise UnsettledOrder(text, problem)
        if len({example_readings.get(order) for order in orders}) == 1:
            example, example_readings = text, readings
    if orders and len({example_readings[order] for order in orders}) > 1:
        days = [f"{example_readings[order].day} {example_readings[order]:%B %Y}" for order in orders]
        remedy = f"pass --date-order {' or '.join(orders)}"
        raise UnsettledOrder(example, f"could be {' or '.join(days)}, and no other date settles it; {remedy}")
    return orders[0] if orders else None


class DateReader:
    """Reads dates that share an order of day and month, and a zone for those that state none."""

    def __init__(self, zone: tzinfo | None = None, order: str | None = None) -> None:
        self.zone, self.order = zone, order
        self.has_assumed_utc = False

    def instant(self, text: str, zone: tzinfo | None = None, days_later: int = 0, fold: int = 0) -> Instant:
        """`zone` is that of the date's column or row, which comes before the reader's own.

        With a `fold` of 1, a time that comes twice when the clocks go back is the later one.
        """
        text = text if text.isascii() else unicodedata.normalize("NFKC", text)
        if "24:00" in text and (earlier := _END_OF_DAY.sub("00", text)) != text:
            text, days_later = earlier, days_later + 1
        moment = self._moment(text)
        if moment.year not in _YEARS:
            raise BadDate(f"is in the year {moment.year}; correct it")
        if moment.tzinfo is None:
            self.has_assumed_utc |= not (zone or self.zone)
            moment = moment.replace(tzinfo=zone or self.zone or UTC)
        moment = moment + timedelta(days_later) if days_later else moment
        return instant_of(moment.replace(fold=1) if fold else moment)

    def _moment(self, text: str) -> datetime:
        if unix := _UNIX_TIME.fullmatch(text):
            microseconds = int((unix[2] or unix[4] or "")[:6].ljust(6, "0"))
            return datetime.fromtimestamp(int(unix[1] or unix[3]), UTC).replace(microsecond=microseconds)
        if is_spreadsheet_serial(text):
            seconds = round(float(text.replace(",", ".")) * 86400)
            return _SPREADSHEET_DAY_ZERO + timedelta(microseconds=seconds * SECOND)
        if len(text) > 80:
            raise _unreadable()
        text = _NUMERIC_DATE.sub(self._in_iso_order, text, count=1)
        text = re.sub(r"(?<=\d[ T])(\d\d?)[.h](\d\d)(?:\.(\d\d))?$", _with_colons, text)
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            return self._spelt_out(text)

    def _in_iso_order(self, found: re.Match[str]) -> str:
        readings = _readings(found)
        if self.order not in readings:
            raise BadDate(f"is not a {self.order} date; correct it") if readings else _unreadable()
        return readings[self.order].isoformat()

    def _spelt_out(self, text: str) -> datetime:
        text = re.sub(r"(\d+)年 ?(\d+)月 ?(\d+)日", r"\1-\2-\3 ", text)
        # After an offset, Go and JavaScript write the zone's name as well.
        text = re.sub(r"(?<=[+-]\d{4}) (\(.*\)|[A-Z]+)$", "", text)
        suffix = _ZONE_SUFFIX.search(text) if _CLOCK.search(text) else None
        local = text[: suffix.start()] if suffix else text
        moment = _local_moment(local.strip())
        return moment.replace(tzinfo=self._zone(suffix["name"], moment)) if suffix else moment

    def _zone(self, name: str, local: datetime) -> tzinfo:
        if self.zone and self.zone.tzname(local) == name:
            return self.zone
        return _known_zone(name)


def _local_moment(text: str) -> datetime:
    """dateutil is slow, so it reads each day and each time of day only once."""
    found = _DAY_THEN_CLOCK.fullmatch(text)
    if not found:
        return _whole_date(text)
    return datetime.combine(_whole_date(found["day"]), _parsed(found["clock"], _TWO_DEFAULTS[0]).time())


def _whole_date(text: str) -> datetime:
    if not re.search(
        r"\d{4}[./-] ?(0?\d|1[012])[./-]|\d{8}|(?i:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)", text
    ):
        raise _unreadable()
    first, second = (_parsed(text, default) for default in _TWO_DEFAULTS)
    if first != second:
        raise BadDate("lacks its year, month or day; write a whole date, such as 2024-03-14 09:30")
    return first


@lru_cache(maxsize=100_000)
def _parsed(text: str, default: datetime) -> datetime:
    is_day_first = not re.search(r"\d{4}[./-]|\d{8}", text)  # what is left to settle is `14-Mar-24`
    try:
        return parser.parse(text, default=default, dayfirst=is_day_first, tzinfos=_zone_within)
    except BadDate:
        raise
    except (ValueError, ArithmeticError) as error:
        raise _unreadable() from error


def _with_colons(clock: re.Match[str]) -> str:
    return f"{int(clock[1]):02}:{clock[2]}:{clock[3] or '00'}"


def _zone_within(name: str | None, offset: int | None) -> tzinfo | int | None:
    """Answer dateutil about a zone that stands before the year, as in the output of `date`."""
    if name is None and offset:
        raise _unreadable()
    return _known_zone(name) if name else None


def _known_zone(name: str) -> tzinfo:
    if zone := zone_named(name):
        return zone
    remedy = "name it with --timezone, such as America/Chicago, or write an offset"
    raise BadDate(f"has the zone {name}, which is unknown or stands for several; {remedy}")


def _unreadable() -> BadDate:
    return BadDate("is not a date; write one such as 2024-03-14 09:30")
