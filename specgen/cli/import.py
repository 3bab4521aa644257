"""`specgen import`: start from incident histories, SLO files and deployment manifests."""

import argparse
import json
import os
import sys
from datetime import tzinfo
from pathlib import Path

from specgen.cli import console
from specgen.importers.histories import dates
from specgen.importers.histories.impact import Impact
from specgen.importers.histories.intervals import Instant
from specgen.importers.histories.records import HistorySettings
from specgen.importers.histories.zones import zone_named
from specgen.importers.pipeline import as_yaml, import_files
from specgen.importers.writing.as_json import findings_json
from specgen.support.files import create_atomically, write_atomically
from specgen.support.messages import UsageError, printable, quoted

_COLUMNS = {
    "start": "the column of the start; DATE+TIME joins two",
    "end": "the column of the end; DATE+TIME joins two",
    "duration": "the column of the length, to use in place of the end",
    "component": "the column, or the Prometheus label, that names the component; '' for none",
    "impact": "the column of the impact or severity; '' for none",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "incident histories, SLO files, Kubernetes manifests or Compose files; - is standard input"
    parser.add_argument("files", metavar="FILE", nargs="+", type=console.spec_path, help=text)
    text = "the file to create (default: standard output)"
    parser.add_argument("-o", "--output", metavar="FILE", type=console.output_path, default="-", help=text)
    parser.add_argument("--force", action="store_true", help="overwrite the output file if it exists")
    console.add_format_argument(parser, ("yaml", "json"))
    text = "of the component for a whole history, and the title of a draft (default: the file's stem)"
    parser.add_argument("--name", help=text)
    text = "the code page of files that are not Unicode, such as cp1251"
    parser.add_argument("--encoding", metavar="NAME", help=text)

    history = parser.add_argument_group("incident histories")
    text = "the start of the period (default: the first start)"
    history.add_argument("--from", dest="start", metavar="DATE", help=text)
    history.add_argument("--to", dest="end", metavar="DATE", help="its end (default: the last end)")
    levels, text = ("minor", "major", "critical"), "the least impact that counts (default: minor)"
    history.add_argument("--min-impact", type=str.lower, choices=levels, default="minor", help=text)
    text = "of dates that state none, such as Europe/Berlin or UTC+2 (default: UTC)"
    history.add_argument("--timezone", metavar="ZONE", help=text)
    text = "how to read a date such as 01/02/2024"
    history.add_argument("--date-order", type=str.lower, choices=dates.DATE_ORDERS, help=text)
    for role, text in _COLUMNS.items():
        history.add_argument(f"--{role}-column", metavar="NAME", help=text)
    text = "of lengths that are bare numbers"
    history.add_argument("--duration-unit", choices=("ms", "s", "min", "h", "d"), help=text)

    text = "keep only what this workload needs; may be repeated"
    deployments = parser.add_argument_group("Kubernetes and Compose")
    deployments.add_argument("--entry", metavar="NAME", action="append", default=[], help=text)


def run(options: argparse.Namespace) -> int:
    output: Path | None = None if options.output == console.STANDARD_OUTPUT else options.output
    if output:
        _check_output(output, options)
    findings = import_files(options.files, _settings(options), options.entry, _encoding(options.encoding))
    is_json = options.format == "json"
    text = (
        json.dumps(findings_json(findings), indent=2, allow_nan=False) + "\n"
        if is_json
        else as_yaml(findings)
    )
    if output:
        (write_atomically if options.force else create_atomically)(output, text.encode())
    else:
        console.write_output(options.output, text.encode())
        sys.stdout.flush()
    if output or not sys.stdout.isatty():  # on a terminal the notes have just been shown
        for note in findings.notes:
            print(printable(note), file=sys.stderr)
    if output:
        advice = (
            f" Check its guesses, then run: specgen report {output}" if findings.draft and not is_json else ""
        )
        print(printable(f"Wrote {output}.{advice}"))
    return console.FINE


def _check_output(output: Path, options: argparse.Namespace) -> None:
    inputs = [path for path in options.files if os.path.exists(path)]
    if os.path.exists(output) and any(map(output.samefile, inputs)):
        raise UsageError(f"{output} is one of the files to import, and is left as it is; name another file")
    if os.path.lexists(output) and not options.force:
        raise UsageError(f"{output} exists, and is left as it is; name another file, or pass --force")


def _settings(options: argparse.Namespace) -> HistorySettings:
    zone = zone_named(options.timezone) if options.timezone else None
    if options.timezone and not zone:
        remedy = "name one such as Europe/Berlin or UTC+2"
        raise UsageError(
            printable(f"--timezone {quoted(options.timezone)} is unknown or ambiguous; {remedy}")
        )
    start = _instant("--from", options.start, zone, options.date_order)
    end = _instant("--to", options.end, zone, options.date_order)
    if start is not None and end is not None and end <= start:
        raise UsageError("--to must be later than --from; a date alone stands for the start of that day")
    columns = {role: name for role in _COLUMNS if (name := getattr(options, f"{role}_column")) is not None}
    impact = Impact[options.min_impact.upper()]
    return HistorySettings(
        options.name, start, end, impact, zone, options.date_order, options.duration_unit, columns
    )


def _instant(flag: str, text: str | None, zone: tzinfo | None, order: str | None) -> Instant | None:
    if text is None:
        return None
    try:
        return dates.DateReader(zone, order or dates.settled_order([text])).instant(text.strip())
    except dates.BadDate as why:
        raise UsageError(printable(f"{flag} {quoted(text)} {why}")) from why


def _encoding(name: str | None) -> str | None:
    try:
        b"text".decode(name or "utf-8", "ignore")
    except (LookupError, ValueError) as error:
        text = f"--encoding {quoted(name or '')} is unknown; name one such as cp1251, gbk or shift_jis"
        raise UsageError(printable(text)) from error
    return name
