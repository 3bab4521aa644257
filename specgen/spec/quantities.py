"""Durations, rates, availabilities and probabilities, read exactly or refused."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from specgen.messages import did_you_mean, quoted
from specgen.spec.numbers import NUMBER, BadValue, number, tidy

_HOUR = Fraction(1)
_UNITS = {
    name: hours
    for hours, names in (
        (_HOUR / 3_600_000, "ms msec msecs millis millisecond milliseconds"),
        (_HOUR / 3600, "s sec secs second seconds"),
        (_HOUR / 60, "m min mins minute minutes"),
        (_HOUR, "h hr hrs hour hours hourly"),
        (_HOUR * 24, "d day days daily"),
        (_HOUR * 168, "w wk wks week weeks weekly"),
        (_HOUR * 720, "mo mos mon mth mths month months monthly"),
        (_HOUR * 2160, "quarter quarters qtr quarterly"),
        (_HOUR * 8760, "y yr yrs year years yearly annum"),
    )
    for name in names.split()
}
_WORDS = "one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
_COUNT_WORDS = {"a": 1, "an": 1, "once": 1, "twice": 2} | {word: n for n, word in enumerate(_WORDS, 1)}
_TERM = re.compile(rf"({NUMBER}) ?-?(million )?([^\W\d_]+)\.?(?:,? and |, |[ +]*)", re.IGNORECASE)
_ISO_TERM = r"(?:(\d+(?:[.,]\d+)?){})?"
_ISO = re.compile("P{}(?:T{})?".format(*("".join(map(_ISO_TERM.format, part)) for part in ("YMWD", "HMS"))))
_PER = re.compile(r" ?/ ?| (?:per|an?|every|each|in) ", re.IGNORECASE)
_PERCENT = re.compile(rf"\+?({NUMBER}) ?(%|percent|per cent|pct)?")
_NINES = re.compile(rf"(\d+(?:[.,]\d+)?|{'|'.join(_WORDS)})( and a half)?(?:[ -]?nines?|[ x-]9(?:['’]?s)?)")
_MOST_NINES = 100


def duration(text: str) -> float:
    return float(_hours(tidy(text)))


def period(text: str) -> float:
    """A duration whose count may be left out, as in `quarter`."""
    return float(_period_hours(tidy(text)))


@lru_cache(maxsize=4096)
def _hours(text: str) -> Fraction:
    if text.startswith("-"):
        raise BadValue("is negative; write a duration such as 4h")
    text = _with_digits(text.removeprefix("+"))
    if (iso := _ISO.fullmatch(text.upper())) and any(iso.groups()):
        terms = zip(iso.groups(), ("y", "mo", "w", "d", "h", "min", "s"), strict=True)
        return sum((Fraction(number(n, thousands=False)) * _UNITS[u] for n, u in terms if n), Fraction(0))
    if re.fullmatch(NUMBER, text, re.IGNORECASE):
        if not text.strip("0.,"):
            return Fraction(0)
        raise BadValue(f"has no unit; write one, such as {text}h, {text}min or {text}d")
    if clock := re.fullmatch(r"(\d+):(\d\d)", text):
        first, second = clock.groups()
        raise BadValue(f"could be {first}h{second}m or {first}m{second}s; write the one that you mean")
    return _sum_of_terms(text)


def _sum_of_terms(text: str) -> Fraction:
    total, position, previous = Fraction(0), 0, None
    while position < len(text) or previous is None:
        term = _TERM.match(text, position)
        if not term:
            raise BadValue("is not a duration; write a number and a unit, such as 90s, 1h30m or 6mo")
        count, million, name = term.groups()
        if name == "M" and previous != _HOUR:
            raise BadValue(f"could be {count} months or {count} minutes; write {count}mo or {count}min")
        unit = _UNITS.get(name.lower())
        if unit is None:
            remedy = did_you_mean(name, _UNITS) or "use ms, s, min, h, d, w, mo or y"
            raise BadValue(f"has the unknown unit {quoted(name)}; {remedy}")
        if name == "m" and previous == _UNITS["y"]:
            raise BadValue(f"could end in {count} months or {count} minutes; write {count}mo or {count}min")
        if previous is not None and unit >= previous:
            raise BadValue("repeats a unit or has them out of order; put the largest first, as in 1h30m")
        total += Fraction(number(count)) * unit * (10**6 if million else 1)
        position, previous = term.end(), unit
    return total


def _with_digits(text: str) -> str:
    first, space, rest = text.partition(" ")
    return f"{_COUNT_WORDS[first.lower()]} {rest}" if space and first.lower() in _COUNT_WORDS else text


def _period_hours(text: str) -> Fraction:
    is_bare_unit = text.lower().rstrip(".") in _UNITS or text.lower().startswith("million ")
    hours = _hours(f"1 {text}" if is_bare_unit else text)
    if not hours:
        raise BadValue("has a period of no length; write one such as 30d")
    return hours


def _per_period(text: str) -> tuple[str, Fraction] | None:
    parts = _PER.split(text, maxsplit=1)
    if len(parts) < 2:
        return None
    if parts[1].lower() == "m":
        raise BadValue("could be per month or per minute; write /mo or /min")
    return parts[0], _period_hours(parts[1])


def mtbf_of_rate(text: str) -> float:
    """The mean uptime, in hours, of a failure rate."""
    text = _with_digits(tidy(text))
    if named := re.fullmatch(r"(.+?) ?(fits?|fpmh)", text, re.IGNORECASE):
        count, hours = named[1], Fraction(10**6 if named[2].lower() == "fpmh" else 10**9)
    else:
        count, hours = _per_period(text) or ("", _HOUR)
    found = re.fullmatch(rf"({NUMBER}) ?(%|x|times?|failures?)?", count, re.IGNORECASE)
    if not found:
        raise BadValue("is not a rate with a unit; write one such as 250000 FIT, 2.5e-4/h or 2 per year")
    is_percent = found[2] == "%"
    failures = Fraction(number(found[1], thousands=not is_percent)) / (100 if is_percent else 1)
    return float(hours / failures) if failures else math.inf


@lru_cache(maxsize=4096)
def stated_availability(text: str) -> Decimal:
    """An availability as a fraction, with as many decimal places as were written."""
    text = tidy(text).lower()
    if nines := _NINES.fullmatch(text):
        return _of_nines(nines[1], half=bool(nines[2]))
    found = _PERCENT.fullmatch(text)
    if not found:
        raise BadValue("is not an availability; write one such as 99.95%, 0.9995 or 4 nines")
    value = number(found[1], thousands=False)
    if value > 100:
        raise BadValue("is over 100%; write one such as 99.95%")
    if found[2] and 0 < value < 1:
        raise BadValue(f"could be {value:f}% or {_shifted(value, 2):f}%; write a fraction without the sign")
    if not found[2] and 1 < value < 20:
        raise BadValue(f"could be {value:f} nines or {value:f}%; write the one that you mean")
    return _shifted(value, -2) if found[2] or value > 1 else value


def _shifted(value: Decimal, places: int) -> Decimal:
    """Decimal's own arithmetic would round to 28 digits."""
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, digits, int(exponent) + places))


def _of_nines(count_text: str, half: bool) -> Decimal:
    count = Fraction(_COUNT_WORDS.get(count_text) or count_text.replace(",", ".")) + Fraction(half, 2)
    if not 1 <= count <= _MOST_NINES:
        raise BadValue(f"is outside the limit of 1 to {_MOST_NINES} nines; write one such as 4 nines")
    whole = math.floor(count)
    if count != whole:
        by_digits = Decimal(f"0.{'9' * whole}{round((count - whole) * 10) % 10}") * 100
        by_logarithm = f"{100 * (1 - 10 ** -float(count)):.{whole}f}"
        raise BadValue(
            f"could be {by_digits.normalize():f}% or {by_logarithm}%; write the percentage that you mean"
        )
    return Decimal(f"0.{'9' * whole}")


def unavailability(text: str) -> float:
    return float(1 - Fraction(stated_availability(text)))


def target_unavailability(text: str) -> float:
    """The unavailability that a target allows: of an availability, or of a downtime per period."""
    text = tidy(text)
    if not re.search("per cent| a half", text, re.IGNORECASE) and (split := _per_period(text)):
        downtime = re.sub(r"^(<=?|≤|at most) ?| (of )?downtime$", "", split[0], flags=re.IGNORECASE)
        allowed = _hours(downtime) / split[1]
    else:
        text = re.sub(r"^(>=?|≥|at least) ?", "", text, flags=re.IGNORECASE)
        stated = stated_availability(text)
        is_bare = re.fullmatch(NUMBER, text, re.IGNORECASE)
        if text == "1":
            raise BadValue("could be 1 nine or 100%; write it in nines or as a percentage")
        if is_bare and 0 < number(text, thousands=False) < Decimal("0.5"):
            raise BadValue("could be an availability or an unavailability; write one such as 99.95%")
        allowed = 1 - Fraction(stated)
    if allowed >= 1:
        raise BadValue("would let anything pass; write a target such as 99.95% or 5min/year")
    return float(allowed)


def share(text: str) -> float:
    """A part of a whole, from 0 to 1."""
    text = tidy(text).lower()
    if odds := re.fullmatch(rf"({NUMBER}) ?(?:in|/|out of) ?({NUMBER})", text):
        part, whole = Fraction(number(odds[1])), Fraction(number(odds[2]))
    elif found := _PERCENT.fullmatch(text):
        part = Fraction(number(found[1], thousands=False))
        whole = Fraction(100 if found[2] or part > 1 else 1)
    else:
        raise BadValue("is not a share; write one from 0% to 100%, such as 1% or 0.01")
    if part > whole or not whole:
        raise BadValue("is over 100%; write one such as 1% or 0.01")
    return float(part / whole)


def probability(text: str) -> float:
    """A share that is usually small, so that a bare 1 may well mean 1%."""
    if tidy(text) == "1":
        raise BadValue("could be 1% or 100%; write the one that you mean")
    return share(text)
