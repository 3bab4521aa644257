"""Decimal numbers as people write them, with either decimal mark and any thousands separator."""

import re
from decimal import Decimal

NUMBER = r"(?:\d+(?:[.,_'’]\d+| \d{3}(?!\d))*\.?|[.,]\d+)(?:e[-+]?\d{1,3})?"
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:,\d\d)*,\d{3}|([.,_'’ ])\d{3}(?:\1\d{3})*)")
_COULD_BE_THOUSANDS = re.compile(r"(?<![\d.,])([1-9]\d{0,2})\.(\d{3})(?![\d.,]|e[-+\d])")
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-") | {"％": "%"})
_MAX_LENGTH = 120
_SMALLEST, _LARGEST = Decimal("1e-100"), Decimal("1e100")


class BadValue(Exception):
    """Why a value cannot be read, phrased to follow the value, and what to write."""


def tidy(text: str) -> str:
    if len(text) > _MAX_LENGTH:
        raise BadValue("is too long for a figure; put remarks in 'description'")
    return " ".join(text.translate(_DASHES).strip(" \t\n\"'“”‘’„«»").split())


def number(text: str, *, thousands: bool = True) -> Decimal:
    """Read a match of NUMBER. Without `thousands`, as for a percentage, a lone mark is the decimal one."""
    digits, _, exponent = text.lower().partition("e")
    marks = [char for char in digits if char in ".,"]
    decimal_mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else None
    if thousands and not exponent and decimal_mark:
        if (doubt := two_readings(digits)) and digits.endswith("0"):
            raise BadValue(f"could be {doubt}; write the one that you mean")
        if marks == [","] and _GROUPED.fullmatch(digits) and not re.search("[_'’ ]", digits):
            decimal_mark = None
    whole, fraction = digits.rsplit(decimal_mark, 1) if decimal_mark else (digits, "")
    if whole and not whole.isdigit() and not _GROUPED.fullmatch(whole):
        raise BadValue("has separators that do not group thousands; write plain digits, such as 4000 or 1.5")
    plain = "{}.{}e{}".format(*(re.sub(r"\D", "", part) for part in ("0" + whole, fraction)), exponent or 0)
    value = Decimal(plain)
    if value and not _SMALLEST <= value <= _LARGEST:
        raise BadValue("is outside the limit of 1e-100 to 1e100; check its exponent")
    return value


def two_readings(text: str) -> str | None:
    """Both readings of a number in `text` such as 4.000, whose point may separate thousands."""
    found = _COULD_BE_THOUSANDS.search(text.lower())
    return found and f"{found[0].rstrip('0').rstrip('.')} or {found[1]}{found[2]}"


def whole_number(text: str) -> int:
    text = tidy(text).removeprefix("+")
    if re.fullmatch(NUMBER, text, re.IGNORECASE):
        if re.fullmatch(r"0\d+", text) and int(text) > 7:
            raise BadValue(f"could be {int(text)} or, to YAML, an octal number; drop the leading zero")
        value = number(text)
        if value == value.to_integral_value():
            return int(value)
    raise BadValue("is not a count; write a whole number, such as 3")


def amount(text: str) -> float:
    """A sum of money. The currency is the spec's, so a sign beside the number is not read."""
    found = re.fullmatch(rf"[$€£¥₹]? ?({NUMBER}) ?(k?) ?[$€£¥₹]?", tidy(text), re.IGNORECASE)
    if not found:
        raise BadValue("is not an amount; write a number such as 12000, and name the currency in 'currency'")
    return float(number(found[1]) * (1000 if found[2] else 1))
