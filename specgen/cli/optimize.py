import argparse
from functools import cache
from pathlib import Path

from specgen.analysis.optimization import SearchResult, optimize
from specgen.analysis.search.effort import DEFAULT_EFFORT
from specgen.cli import console
from specgen.engine.loading import load
from specgen.spec import quantities
from specgen.spec.choices import choices_in
from specgen.spec.numbers import BadValue
from specgen.spec.rewriting import StatedDesign
from specgen.spec.source import FileReader, read_file, system_path
from specgen.spec.types import Spec
from specgen.support import formats
from specgen.support.messages import UsageError, printable, quoted
from specgen.wording import search as search_prose

_MOST_ROWS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    console.add_spec_argument(parser)
    parser.add_argument(
        "--budget",
        type=_cost,
        metavar="COST",
        help="find the most available design within this cost a year (default: the cheapest that passes)",
    )
    parser.add_argument("--architecture", metavar="NAME", help="search only this one (default: all)")
    parser.add_argument(
        "--effort",
        type=float,
        metavar="N",
        help=f"stop after the work of evaluating this many small designs (default: {DEFAULT_EFFORT})",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=console.output_path,
        metavar="FILE",
        help="write the spec with the best design as the stated one, or - for standard output",
    )
    console.add_format_argument(parser)


def _cost(text: str) -> float:
    try:
        return quantities.yearly_amount(text)
    except BadValue as why:
        raise argparse.ArgumentTypeError(printable(f"{quoted(text)} {why}")) from None


def run(options: argparse.Namespace) -> int:
    read = cache(read_file)  # standard input can be read only once
    spec = load(options.spec, read)
    if options.output and options.architecture is None:
        options.architecture = _architecture_to_write(spec)
    found = optimize(
        spec,
        options.budget,
        options.architecture,
        options.effort,
        lambda name: console.progress(f"searching {quoted(name, 28)}, effort spent:"),
    )
    console.show_messages(found.warnings)
    if options.output != console.STANDARD_OUTPUT:
        if options.format == "json":
            console.print_json(found.to_dict())
        else:
            print(printable(spec.title or spec.path))
            for name in sorted(found.architectures, key=lambda name: name != spec.proposed):
                console.print_heading(f"Architecture {name}{' (proposed)' if name == spec.proposed else ''}")
                _print_result(
                    StatedDesign(spec, spec.architectures[name]), found.architectures[name], found.budget
                )
    if options.output:
        _write(spec, found.architectures[options.architecture], options.output, read)
    return console.FINE


def _print_result(design: StatedDesign, result: SearchResult, budget: float | None) -> None:
    if not result.stated.choices:
        console.print_sentences("It has no 'choose', so there is only the design as stated.")
        return
    more = None if result.proven else "A larger --effort may find a better one."
    console.print_sentences(*search_prose.outcome(design, result, budget), more)
    if result.best and result.edits:
        stated = result.stated.choices
        rows = [[label, str(stated.get(label, "")), str(new)] for label, new in result.best.choices.items()]
        print()
        console.print_table(["Choice", "as stated", "best"], rows, text_columns=3)
    shown, target, rows = search_prose.sample(result, _MOST_ROWS), design.architecture.target, []
    for each in shown:
        down, text = each.unavailability, search_prose.differences(result.stated, each)
        text += " (the best)" * search_prose.is_best(result, each)
        rows.append(
            [
                formats.money(each.cost, None),
                formats.downtime(down, target),
                formats.percent(down, target),
                text,
            ]
        )
    print()
    which = "The frontier" if result.frontier_is_complete else "The frontier, as far as the search got,"
    count = formats.counted(len(result.frontier), "design")
    rest = " --format json lists them all." if len(shown) < len(result.frontier) else ""
    console.print_sentences(f"{which} has {count} that no other beats on both cost and downtime.{rest}")
    header = ["cost/year", "downtime/year", "availability", "how it differs from the stated design"]
    console.print_table(header, rows, text_columns=4)


def _architecture_to_write(spec: Spec) -> str:
    names = [name for name, each in spec.architectures.items() if choices_in(spec, each.body)]
    if spec.proposed and spec.proposed in names:
        return spec.proposed
    if len(names) > 1:
        raise UsageError("several architectures have choices; name the one to write with --architecture")
    if not names:
        raise UsageError(
            "the spec has no 'choose', so there is no other design to write; add one, or drop -o"
        )
    return names[0]


def _write(spec: Spec, result: SearchResult, output: Path, read: FileReader) -> None:
    from specgen.spec.writing import with_moves

    if not result.best:
        raise UsageError(
            "there is no best design to write; add options, or change the target or the --budget"
        )
    folder = None if output == console.STANDARD_OUTPUT else output.parent
    text = with_moves(read(system_path(spec.path)), spec.path, result.edits, folder)
    console.write_output(output, text.encode())
