"""Checks the settings for reading histories, as the command line and the Python API give them."""

import re
from collections.abc import Mapping
from datetime import tzinfo

from specgen.importers.histories import dates
from specgen.importers.histories.impact import Impact
from specgen.importers.histories.intervals import Instant
from specgen.importers.histories.records import HistorySettings
from specgen.importers.histories.zones import zone_named
from specgen.spec import quantities
from specgen.spec.numbers import BadValue
from specgen.support.messages import UsageError, listed, printable, quoted

LEVELS = ("minor", "major", "critical")
DURATION_UNITS = ("ms", "s", "min", "h", "d")
COLUMNS = {
    "start": "the column of the start; DATE+TIME joins two",
    "end": "the column of the end; DATE+TIME joins two",
    "duration": "the column of the length, to use in place of the end",
    "component": "the column, or the Prometheus label, that names the component; '' for none",
    "impact": "the column of the impact or severity; '' for none",
    "share": "the column of the share of users that each record hit",
}


def history_settings(
    *,
    name: str | None = None,
    start: str | None = None,
    end: str | None = None,
    min_impact: str = "minor",
    impact: str | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
    duration_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> HistorySettings:
    """Each argument is the text of the flag of its name. Raises UsageError."""
    chosen = [(min_impact, LEVELS), (date_order, dates.DATE_ORDERS), (duration_unit, DURATION_UNITS)]
    for given, choices in [*chosen, *((role, tuple(COLUMNS)) for role in columns or ())]:
        if given is not None and given not in choices:
            raise UsageError(printable(f"{given!r} is not one of {listed(choices, 6)}"))
    zone = zone_named(timezone) if timezone else None
    if timezone and not zone:
        remedy = "name one such as Europe/Berlin or UTC+2"
        raise UsageError(printable(f"--timezone {quoted(timezone)} is unknown or ambiguous; {remedy}"))
    first, last = _instant("--from", start, zone, date_order), _instant("--to", end, zone, date_order)
    if first is not None and last is not None and last <= first:
        raise UsageError("--to must be later than --from; a date alone stands for the start of that day")
    least = Impact[min_impact.upper()]
    return HistorySettings(
        name, first, last, least, zone, date_order, duration_unit, dict(columns or {}), _shares(impact)
    )


def _shares(text: str | None) -> dict[Impact, float]:
    shares = {}
    for entry in re.split(r"[,;]\s*(?=[^\d\s])", text.strip(" ,")) if text is not None else ():
        level, _, share = (each.strip() for each in entry.partition("="))
        if level.lower() not in LEVELS or Impact[level.upper()] in shares or not share:
            remedy = f"give each of {listed(LEVELS)} at most once, as in minor=10%,major=30%"
            raise UsageError(printable(f"--impact cannot read {quoted(entry)}; {remedy}"))
        try:
            shares[Impact[level.upper()]] = quantities.probability(share)
        except BadValue as why:
            raise UsageError(printable(f"--impact {level} {quoted(share)} {why}")) from why
    return shares


def _instant(flag: str, text: str | None, zone: tzinfo | None, order: str | None) -> Instant | None:
    if text is None:
        return None
    try:
        return dates.DateReader(zone, order or dates.settled_order([text])).instant(text.strip())
    except dates.BadDate as why:
        raise UsageError(printable(f"{flag} {quoted(text)} {why}")) from why
