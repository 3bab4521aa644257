"""Reads lengths of time as exact numbers of hours."""

import re
from decimal import Decimal
from fractions import Fraction

from specgen.spec import numbers
from specgen.spec.numbers import MULTIPLE, MULTIPLES, NUMBER, BadValue, number
from specgen.support.messages import did_you_mean, quoted

HOUR = Fraction(1)
UNITS = {
    name: hours
    for hours, names in (
        (HOUR / 3_600_000_000, "us µs μs microsecond microseconds"),
        (HOUR / 3_600_000, "ms msec msecs millis millisecond milliseconds"),
        (HOUR / 3600, "s sec secs second seconds"),
        (HOUR / 60, "m min mins minute minutes"),
        (HOUR, "h hr hrs hour hours"),
        (HOUR * 24, "d day days"),
        (HOUR * 168, "w wk wks week weeks"),
        (HOUR * 720, "mo mos mon mth mths month months"),
        (HOUR * 2160, "quarter quarters qtr"),
        (HOUR * 8760, "y yr yrs year years"),
    )
    for name in names.split()
}
ADVERBS = {"hourly": "h", "daily": "d", "weekly": "w", "monthly": "mo", "quarterly": "qtr"}
ADVERBS |= dict.fromkeys(("yearly", "annual", "annually", "annum", "a", "p.a."), "y")

_COUNTS = {"a": 1, "an": 1, "once": 1, "twice": 2, **numbers.COUNT_WORDS}
_SIMPLE = re.compile(rf"({numbers.PLAIN_NUMBER}) ?([a-z]+)")
_TERM = rf"(?i)({NUMBER}) ?-?(?:({MULTIPLE}) )?([^\W\d_]+)(?:\(s\))?\.?(?:(?:,? and |, |[ +]+)(?=[\d.]))?"
# A plus sign that adds, and is no part of an exponent, of `+/-` or of `4h+`.
_PLUS = r"(?i)(?<=[^ +^])(?<![\d.]e)(?: ?\+[ +]*| plus )(?=[\w.])"
_ISO_TERM = r"(?:(\d+(?:[.,]\d+)?){})?"
_ISO = "P{}(?:T{})?".format(*("".join(map(_ISO_TERM.format, part)) for part in ("YMWD", "HMS")))


def simple_hours(text: str) -> float | None:
    """Quickly read a plain number and a unit, as in nearly every duration. Return None for other text."""
    found = _SIMPLE.fullmatch(text)
    if not found or found[2] not in UNITS:
        return None
    unit, (numerator, denominator) = UNITS[found[2]], Decimal(found[1]).as_integer_ratio()
    return numerator * unit.numerator / (denominator * unit.denominator)


def hours(text: str) -> Fraction:
    """Read a duration, or a sum of durations such as `30min + 10min`."""
    if before_years := re.search(r"(\d+) ?m ?\+.*\d ?y", text):
        raise _months_or_minutes(before_years[1])
    total, last_unit = Fraction(0), None
    for part in re.split(_PLUS, text.removeprefix("+")):
        length, last_unit = _summand(part, last_unit)
        total += length
    return total


def _summand(text: str, previous: Fraction | None) -> tuple[Fraction, Fraction | None]:
    """Return the hours and the last unit. The `previous` unit tells whether `M` or `m` may mean months."""
    if text.startswith("-"):
        raise BadValue("is negative; write a duration such as 4h")
    text = with_digits(numbers.with_exponents(text))
    if text[:1] in "Pp" and (iso := re.fullmatch(_ISO, text.upper())) and any(iso.groups()):
        terms = zip(iso.groups(), ("y", "mo", "w", "d", "h", "min", "s"), strict=True)
        return sum(
            (Fraction(number(n, thousands=False)) * UNITS[u] for n, u in terms if n), Fraction(0)
        ), None
    if re.fullmatch("0[0.,]*", text):
        return Fraction(0), None
    terms_found = list(re.finditer(_TERM, text))
    if not text or "".join(term[0] for term in terms_found) != text:
        raise _not_a_duration(text)
    total = Fraction(0)
    for index, (count, multiple, name) in enumerate(term.groups() for term in terms_found):
        unit = _unit(count, name, previous, text)
        if index and previous and unit >= previous:
            remedy = "write it like 1h30m, or as a sum like 30min + 10min"
            raise numbers.unreadable(text, f"repeats a unit or has them out of order; {remedy}")
        total += Fraction(number(count)) * unit * MULTIPLES.get(multiple, 1)
        previous = unit
    return total, previous


def _unit(count: str, name: str, previous: Fraction | None, text: str) -> Fraction:
    if (name == "M" and previous != HOUR) or (name == "m" and previous == UNITS["y"]):
        raise _months_or_minutes(count)
    unit = UNITS.get(name.lower())
    if unit is None:
        close = did_you_mean(name, UNITS) if len(name) > 3 else None  # shorter ones resemble any unit
        remedy = close or "use ms, s, min, h, d, w, mo or y"
        raise numbers.unreadable(text, f"has the unknown unit {quoted(name)}; {remedy}")
    return unit


def _months_or_minutes(count: str) -> BadValue:
    return BadValue(f"could be {count} months or {count} minutes; write {count}mo or {count}min")


def _not_a_duration(text: str) -> BadValue:
    if re.fullmatch(NUMBER, text, re.IGNORECASE):
        return BadValue(f"has no unit; write one, such as {text}h, {text}min or {text}d")
    if clock := re.fullmatch(r"(\d+):(\d\d)(?: ?[a-z]+)?", text):
        first, second = map(int, clock.groups())
        return BadValue(f"could be {first}h{second}m or {first}m{second}s; write the one that you mean")
    if clock := re.fullmatch(r"(\d+):(\d\d):(\d\d)", text):
        return BadValue("has no units; write it like {}h{}m{}s".format(*map(int, clock.groups())))
    if re.fullmatch(r"(?i)\d+ ?[a-z]+ ?\d+", text):
        return BadValue("has no unit after its last number; write it like 1h30m")
    if re.match(r"(?i)P\d", text):
        return BadValue("is not ISO 8601, where hours and less follow a T; write it like PT4H or P1DT30M")
    if re.fullmatch(r"(?i)never|\.?inf(inite|inity)?|∞", text):
        return BadValue("is not a duration; for what never fails, write 'availability: 100%'")
    return numbers.unreadable(text, "is not a duration; write a number and a unit, such as 90s, 1h30m or 6mo")


def with_digits(text: str) -> str:
    """Replace a leading word by its number, so that `twice a year` becomes `2 a year`."""
    first, space, rest = text.partition(" ")
    return f"{_COUNTS[first.lower()]} {rest}" if space and first.lower() in _COUNTS else text


def period_hours(text: str) -> Fraction:
    """Read a period, whose count may be left out as in `quarter`. `m` is refused, as it may mean months."""
    if minutes := re.fullmatch(r"(?i)(\d*) ?m( ?\+ ?\d+ ?m)*", text):
        if not minutes[1]:
            raise BadValue("could mean a month or a minute; write mo or min")
        raise _months_or_minutes(minutes[1])
    text = ADVERBS.get(text.lower(), text)
    lacks_count = text.lower().rstrip(".") in UNITS or text.partition(" ")[0] in MULTIPLES
    length = hours(f"1 {text}" if lacks_count else text)
    if not length:
        raise BadValue("has a period of no length; write one such as 30d")
    return length


def per_period(text: str) -> tuple[str, Fraction] | None:
    """Split text such as `5min/year` into `5min` and the hours of the period. Return None if it has none."""
    parts = re.split(r"(?i) ?/ ?| (?:per|an?|every|each|in) ", text, maxsplit=1)
    if len(parts) == 2:
        return parts[0], period_hours(parts[1])
    head, _, last = text.rpartition(" ")
    return (head, period_hours(last)) if head and last != "a" and last.lower() in ADVERBS else None
