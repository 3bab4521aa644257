import argparse

from specgen.cli import console
from specgen.engine.results import all_warnings, compile_all
from specgen.spec.loader import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", metavar="PATH", nargs="+", help="a spec file")
    parser.add_argument("--strict", action="store_true", help="make warnings fail")


def run(options: argparse.Namespace) -> int:
    status = console.FINE
    for path in options.paths:
        spec = load(path)
        console.show_messages(warnings := all_warnings(spec, compile_all(spec)))
        if warnings and options.strict:
            status = console.BAD_INPUT
    return status
