"""`specgen backtest` sets a design beside what really happened."""

import argparse
import sys

from specgen.backtesting import wording
from specgen.backtesting.backtest import backtest_files
from specgen.cli import console, histories
from specgen.engine.loading import load
from specgen.importers.histories.intervals import span_text
from specgen.spec.source import STANDARD_INPUT
from specgen.support.messages import UsageError, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    console.add_spec_argument(parser)
    text = "an incident history, which as a whole stands for the service; - is standard input"
    parser.add_argument("files", metavar="HISTORY", nargs="+", type=console.spec_path, help=text)
    parser.add_argument("--architecture", metavar="NAME", help="compare only this one (default: all)")
    console.add_format_argument(parser)
    parser.add_argument(
        "--name", help="the component that a history with no names is about (default: the file's stem)"
    )
    histories.add_arguments(parser)


def run(options: argparse.Namespace) -> int:
    if options.spec == STANDARD_INPUT and STANDARD_INPUT in options.files:
        raise UsageError("standard input can be only the spec or a history; name a file for the other")
    spec, settings = load(options.spec), histories.settings(options)
    with console.working():
        result = backtest_files(spec, options.files, options.architecture, settings, options.encoding)
    console.show_messages(result.warnings)
    if options.format == "json":
        console.print_json(result.to_dict())
        return console.FINE
    for note in result.notes:
        print(printable(note), file=sys.stderr)
    print(
        printable(
            f"{spec.title or spec.path}, against the history of {span_text(*result.period, settings.zone)}"
        )
    )
    for name, each in result.architectures.items():
        console.print_heading(f"Architecture {name}{' (proposed)' if name == spec.proposed else ''}")
        console.print_sentences(wording.verdict(each.whole), *wording.gaps(each))
        for header, rows in (
            wording.side_by_side(each.whole),
            wording.by_component(each),
            wording.longest(each),
        ):
            if rows:
                print()
                console.print_table(header, rows)
        if each.lines:
            print()
            console.print_sentences(wording.before_lines(each))
            print(*(printable(f"    {line}") for line in each.lines), sep="\n")
    return console.FINE
