"""The lines that give one component its measured or promised figures."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from specgen.importers.histories.estimates import Measurement, Range
from specgen.importers.histories.intervals import span_text
from specgen.importers.slos.objective import Objective
from specgen.importers.writing.yaml_text import scalar
from specgen.support.formats import counted

ASSUMED_MTTR = Range(1, 1 / 6, 6)

_UNITS_PER_HOUR = {"d": 1 / 24, "h": 1, "min": 60, "s": 3600, "ms": 3_600_000, "us": 3_600_000_000}


def measured_lines(measurement: Measurement, usual_mttr: Range | None) -> list[str]:
    """`usual_mttr` is that of the other outages in the same files, for a component that had none."""
    timeline, mtbf = measurement.timeline, measurement.mtbf
    assert mtbf
    period = span_text(timeline.watched[0][0], timeline.watched[-1][1], timeline.zone)
    source = f"{', '.join(timeline.files)}, {period}, {counted(measurement.outages, 'outage')}"
    if measurement.mttr:
        mtbf_text, mttr_text = range_text(mtbf), range_text(measurement.mttr)
    else:
        mtbf_text = f"{range_text(mtbf)}  # a bound: above `low`, with 95% confidence"
        origin = "that of the other outages" if usual_mttr else "an assumption"
        mttr_text = range_text(usual_mttr or ASSUMED_MTTR)
        source += f", so mtbf is a lower bound, and mttr is {origin}"
    tail = [f"median_outage: {length_text(median)}"] if (median := measurement.median_outage) else []
    source += ", each weighed by the share of users that it hit" * bool(timeline.partial)
    return [f"mtbf: {mtbf_text}", f"mttr: {mttr_text}", *tail, f"source: {scalar(source)}"]


def promised_lines(objective: Objective) -> list[str]:
    lines = [f"availability: {objective.percent:f}%", f"source: {scalar(objective.source)}"]
    if objective.is_latency:
        lines.append("description: A latency objective. It counts slow answers, not downtime.")
    return lines


def range_text(hours: Range) -> str:
    """Give the value four digits, and round the ends outwards to three.

    The unit keeps the value at 10 or more, since a spec doubts a number such as 1.234, which may be 1234.
    """
    unit = _unit_of(hours.value)
    value, low, high = (f"{each * _UNITS_PER_HOUR[unit]:.12g}" for each in hours)
    value_text = _rounded(value, 4, ROUND_HALF_EVEN)
    low_text, high_text = _rounded(low, 3, ROUND_FLOOR), _rounded(high, 3, ROUND_CEILING)
    return f"{{value: {value_text}{unit}, low: {low_text}{unit}, high: {high_text}{unit}}}"


def length_text(hours: float) -> str:
    unit = _unit_of(hours)
    return _rounded(f"{hours * _UNITS_PER_HOUR[unit]:.12g}", 4, ROUND_HALF_EVEN) + unit


def _unit_of(hours: float) -> str:
    return next((unit for unit, factor in _UNITS_PER_HOUR.items() if hours * factor >= 10), "us")


def _rounded(number: str, digits: int, rounding: str) -> str:
    return f"{Context(digits, rounding).create_decimal(Decimal(number)).normalize():f}"
