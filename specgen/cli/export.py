"""`specgen export` writes architectures as fault trees for other tools."""

import argparse
import os
from pathlib import Path

from specgen.cli import console
from specgen.engine.loading import load
from specgen.export.fault_tree import fault_tree
from specgen.export.open_psa import open_psa
from specgen.spec.types import Architecture, Spec
from specgen.support.messages import UsageError, in_file_order, listed, printable, quoted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    console.add_spec_argument(parser)
    console.add_format_argument(parser, ["open-psa"])
    text = "the one to export (default: the proposed one, or all where none is proposed)"
    parser.add_argument("--architecture", metavar="NAME", help=text)
    text = "export only this journey (default: the weighted mean of all the journeys)"
    parser.add_argument("--journey", metavar="NAME", help=text)
    text = "the file to write (default: standard output)"
    parser.add_argument("-o", "--output", metavar="FILE", type=console.output_path, default="-", help=text)


def run(options: argparse.Namespace) -> int:
    spec = load(options.spec)
    output: Path = options.output
    if os.path.exists(output) and any(
        os.path.exists(read) and output.samefile(read) for read in spec.digests
    ):
        raise UsageError(f"{output} is part of the spec, and is left as it is; name another file")
    chosen = _with_journey(_chosen(spec, options.architecture), options.journey)
    with console.working():
        trees = [fault_tree(spec, architecture, options.journey) for architecture in chosen]
    console.show_messages(
        in_file_order([*spec.warnings, *(each for tree in trees for each in tree.warnings)])
    )
    console.write_output(output, open_psa(spec.title, trees))
    return console.FINE


def _with_journey(architectures: list[Architecture], journey: str | None) -> list[Architecture]:
    if found := [each for each in architectures if journey is None or journey in each.journeys]:
        return found
    known = dict.fromkeys(name for each in architectures for name in each.journeys)
    remedy = f"choose from {listed(known)}" if known else "leave out --journey"
    raise UsageError(printable(f"what is exported has no journey named {quoted(journey or '')}; {remedy}"))


def _chosen(spec: Spec, name: str | None) -> list[Architecture]:
    if name is None:
        return [each for each in spec.architectures.values() if spec.is_judged(each.name)]
    return [spec.architecture_named(name)]
