"""Writes each kind of number in the same way in every output.

Availabilities and nines are cut off, never rounded up, so that none seems to reach a target that it misses.
"""

import math
import sys
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Protocol

from specgen.support.units import HOURS_PER_MONTH, HOURS_PER_YEAR, ON_TARGET_TOLERANCE

UNKNOWN = "–"
CAUSES = {
    "failure": "failure",
    "restore": "restore",
    "failover": "failover",
    "failover_fault": "failed failover",
    "maintenance": "maintenance",
}
CAUSES_IN_SENTENCES = CAUSES | {"failure": "component failure"}

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DECIMALS = 12
_NOISE = ON_TARGET_TOLERANCE / 2  # of floating point, which must not turn 99.99% into 99.9899%
# Near 1e-308 floating point runs out, and the engine gives its smallest number for anything smaller.
_MOST_NINES = 300
# Rates, times and ratios that follow from such a figure lie beyond this, so they too are shown as bounds.
_LARGEST, _LARGEST_POWER = 1e280, "²⁸⁰"
_MILLISECOND = 1 / 3_600_000
_UNITS = (
    (2 * HOURS_PER_YEAR, HOURS_PER_YEAR, "years"),
    (72.0, 24.0, "days"),
    (1.0, 1.0, "h"),
    (1 / 60, 1 / 60, "min"),
    (1 / 3600, 1 / 3600, "s"),
    (0.0, _MILLISECOND, "ms"),
)


class Target(Protocol):
    @property
    def unavailability(self) -> float: ...

    @property
    def text(self) -> str: ...

    def is_met_by(self, unavailability: float) -> bool: ...


class Rough(float):
    """A sampled figure, which is good to two digits. So is all that is calculated from it."""

    def __add__(self, other: float) -> "Rough":
        return Rough(float(self) + other)

    def __sub__(self, other: float) -> "Rough":
        return Rough(float(self) - other)

    def __rsub__(self, other: float) -> "Rough":
        return Rough(other - float(self))

    def __mul__(self, other: float) -> "Rough":
        return Rough(float(self) * other)

    def __truediv__(self, other: float) -> "Rough":
        return Rough(float(self) / other)

    def __rtruediv__(self, other: float) -> "Rough":
        return Rough(other / float(self))

    def __neg__(self) -> "Rough":
        return Rough(-float(self))

    def __abs__(self) -> "Rough":
        return Rough(abs(float(self)))

    __radd__, __rmul__ = __add__, __mul__


def known_digits(value: float, wanted: int) -> int:
    """Return how many significant digits to show. More than three are wanted only to explain a verdict."""
    return min(wanted, 2) if isinstance(value, Rough) and wanted <= 3 else wanted


def is_known(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def is_too_small(chance: float) -> bool:
    """Whether a chance is above zero, but so small that only a bound on it is known."""
    return 0 < chance < 10.0**-_MOST_NINES


def number(value: float | None, digits: int = 3) -> str:
    """Round to `digits` significant digits. Only very large or small numbers get a power of ten."""
    if value is None or not is_known(value):
        return UNKNOWN
    if value > _LARGEST or 0 < value < 1 / _LARGEST:
        return f">10{_LARGEST_POWER}" if value > 1 else f"<10⁻{_LARGEST_POWER}"
    rounded = Decimal(f"{value:.{known_digits(value, digits) - 1}e}").normalize()
    if not rounded or -4 < rounded.adjusted() < 7:
        return f"{rounded:,f}"
    mantissa = rounded.scaleb(-rounded.adjusted())
    return f"{mantissa:f}×10{str(rounded.adjusted()).translate(_SUPERSCRIPTS)}"


def percent(unavailability: float, target: Target | None = None) -> str:
    """Write an availability to two digits past its nines, or more if needed to show it meets `target`."""
    if unavailability <= 0:
        return "100%"
    exact = Context(prec=400)
    for digits in range(2 if unavailability < 1e-3 else known_digits(unavailability, 3), 12):
        down = Context(digits, ROUND_CEILING).create_decimal(unavailability * (1 - _NOISE)).normalize()
        if not target or target.is_met_by(float(down)) == target.is_met_by(unavailability):
            break
    if down.adjusted() < -_MOST_DECIMALS:
        return f">99.{'9' * (_MOST_DECIMALS - 2)}%"
    return f"{exact.multiply(exact.subtract(1, down), 100).normalize(exact):f}%"


def nines(unavailability: float) -> str:
    if unavailability <= 0:
        return "∞"
    if is_too_small(unavailability):
        return f">{_MOST_NINES}"
    count = Decimal(-math.log10(unavailability * (1 - _NOISE)))
    return f"{count.quantize(Decimal('0.01'), ROUND_FLOOR):f}"


def duration(hours: float | None, digits: int = 3) -> str:
    if hours is None or not is_known(hours):
        return UNKNOWN
    if not hours:
        return "0 s"
    size, name = unit_of(hours)
    return f"{number(hours / size, digits)} {name}"


def unit_of(hours: float) -> tuple[float, str]:
    """Return the unit that suits a duration, as its length in hours and its name."""
    return next((size, name) for least, size, name in _UNITS if abs(hours) >= least * (1 - _NOISE))


def downtime(unavailability: float, target: Target | None = None, period: float = HOURS_PER_YEAR) -> str:
    """Write the downtime in a period, with enough digits to tell it from the budget of a missed `target`."""
    misses_a_budget = target and 0 < target.unavailability < unavailability
    if unavailability > 0 and unavailability * period < _MILLISECOND and not misses_a_budget:
        return "<1 ms"
    return duration(unavailability * period, digits_to_tell(unavailability, target))


def budget(unavailability: float, target: Target) -> str:
    """Write the downtime a year that the target allows, to as many digits as the downtime beside it."""
    return duration(target.unavailability * HOURS_PER_YEAR, digits_to_tell(unavailability, target))


def digits_to_tell(unavailability: float, target: Target | None) -> int:
    """Return how many significant digits keep a figure that misses `target` from rounding to it."""
    if not target or target.is_met_by(unavailability):
        return 3
    needed = 1 + math.ceil(-math.log10(1 - target.unavailability / unavailability))
    return max(4 if needed == 3 and isinstance(unavailability, Rough) else 3, needed)


def against_target(unavailability: float, target: Target | None, is_too_risky: bool) -> str:
    """Write the verdict for a table's cell. A design is too risky if it breaks `max_miss_probability`."""
    if not target:
        return "none"
    if not target.is_met_by(unavailability):
        return f"MISSES {target.text}"
    return f"MISSES {target.text} too often" if is_too_risky else f"meets {target.text}"


def monthly_downtime(unavailability: float, target: Target | None = None) -> str:
    return downtime(unavailability, target, HOURS_PER_MONTH)


def share(part: float | None, digits: int = 2) -> str:
    """Write a chance or a share as a percentage. It reads 0% or 100% only when it is exactly that."""
    if part is None or not is_known(part):
        return UNKNOWN
    if 0 < part < 1e-5:
        return "<0.001%"
    text = number(100 * min(part, _LARGEST), digits if part < 1 else max(digits, 3))
    return ">99%" if text == "100" and part < 1 - _NOISE else f"{text}%"


def margin(precision: float) -> str:
    """Write half a confidence interval as a share, rounded up."""
    percentage = Context(2, ROUND_CEILING).create_decimal(max(100 * precision, 0.1) * (1 - _NOISE))
    return f"±{percentage.normalize():f}%"


def sampled(precision: float) -> str:
    return f"sampled, downtime {margin(precision)}"


def metric_cells(
    down: float, outages: float | None, mtbf: float | None, mttr: float | None, target: Target | None
) -> list[str]:
    """Write the availability, nines, downtime a year, outages a year, MTBF and MTTR for a table's row."""
    if is_too_small(down) and outages is not None:
        outages, mtbf, mttr = down, sys.float_info.max, None
    times = [duration(mtbf), duration(mttr)]
    return [percent(down, target), nines(down), downtime(down, target), number(outages), *times]


def money(amount: float | None, currency: str | None) -> str:
    if amount is None:
        return UNKNOWN
    text = f"{amount:,.0f}" if abs(amount) >= 10 or not amount else number(amount, 2)
    return f"{text} {currency}" if currency else text


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def short(text: str, most: int = 48) -> str:
    """Cut the middle out of a long text. Names must stay distinct, so they use `analysis.labels`."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most * 2 // 3]}…{text[-(most // 3) + 1 :]}"
