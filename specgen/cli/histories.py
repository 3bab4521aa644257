"""The flags for reading incident histories, which `import`, `backtest` and `report` share."""

import argparse

from specgen.importers.histories import dates
from specgen.importers.histories.records import HistorySettings
from specgen.importers.histories.settings import COLUMNS, DURATION_UNITS, LEVELS, history_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    history = parser.add_argument_group("incident histories")
    text = "the start of the period (default: the first start)"
    history.add_argument("--from", dest="start", metavar="DATE", help=text)
    history.add_argument("--to", dest="end", metavar="DATE", help="its end (default: the last end)")
    text = "the least impact that counts (default: minor)"
    history.add_argument("--min-impact", type=str.lower, choices=LEVELS, default="minor", help=text)
    text = "of dates that state none, such as Europe/Berlin or UTC+2 (default: UTC)"
    history.add_argument("--timezone", metavar="ZONE", help=text)
    text = "how to read a date such as 01/02/2024"
    history.add_argument("--date-order", type=str.lower, choices=dates.DATE_ORDERS, help=text)
    for role, text in COLUMNS.items():
        history.add_argument(f"--{role}-column", metavar="NAME", help=text)
    text = "of lengths that are bare numbers"
    history.add_argument("--duration-unit", choices=DURATION_UNITS, help=text)
    text = "the share of users that a record of each impact hit, as in minor=10%%,major=30%% (default: all)"
    history.add_argument("--impact", metavar="SHARES", help=text)
    text = "the code page of files that are not Unicode, such as cp1251"
    history.add_argument("--encoding", metavar="NAME", help=text)


def settings(options: argparse.Namespace) -> HistorySettings:
    return history_settings(
        name=getattr(options, "name", None),
        start=options.start,
        end=options.end,
        min_impact=options.min_impact,
        impact=options.impact,
        timezone=options.timezone,
        date_order=options.date_order,
        duration_unit=options.duration_unit,
        columns={role: name for role in COLUMNS if (name := getattr(options, f"{role}_column")) is not None},
    )
