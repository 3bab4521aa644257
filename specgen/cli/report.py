"""`specgen report` writes the design-review document, once or on each save."""

import argparse
import os
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import get_args

from specgen.backtesting.backtest import backtest, read_histories
from specgen.cli import console, histories
from specgen.engine.loading import load
from specgen.report.document import Document, Format, Paper
from specgen.report.sections.subject import focus_of
from specgen.spec.source import STANDARD_INPUT, read_file
from specgen.support.activity import doing
from specgen.support.messages import SpecError, UsageError, printable, quoted
from specgen.wording.explanation import explain

_FORMATS: dict[str, Format] = {
    ".html": "html",
    ".htm": "html",
    ".pdf": "pdf",
    ".md": "markdown",
    ".markdown": "markdown",
}
_POLL_SECONDS = 0.3

Stamps = dict[Path, tuple[int, int] | None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    console.add_spec_argument(parser)
    text = "a .html, .pdf or .md file, or - for standard output; may be repeated (default: SPEC's name.html)"
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=console.output_path, action="append", help=text
    )
    text = "what '-o -' writes to standard output (default: html)"
    parser.add_argument("--format", type=str.lower, choices=get_args(Format), help=text)
    parser.add_argument(
        "--paper", type=str.lower, choices=get_args(Paper), default="a4", help="(default: a4)"
    )
    text = "a folder whose templates or style.css replace the built-in ones of the same name"
    parser.add_argument("--templates", metavar="DIR", type=Path, help=text)
    console.add_method_argument(parser)
    parser.add_argument("--verify", action="store_true", help="simulate each design, and show that beside it")
    parser.add_argument("--watch", action="store_true", help="rebuild on each save, until Ctrl-C")
    text = "set the design beside this incident history; may be repeated"
    parser.add_argument(
        "--history", metavar="FILE", type=console.spec_path, action="append", default=[], help=text
    )
    text = "the architecture that the history is of (default: the one on page 1)"
    parser.add_argument("--history-of", metavar="NAME", help=text)
    histories.add_arguments(parser)


def run(options: argparse.Namespace) -> int:
    outputs = _outputs(options)
    if not options.watch:
        _build(options, outputs, {})
        return console.FINE
    try:
        while True:
            _build_and_wait(options, outputs)
    except KeyboardInterrupt:
        return console.FINE


def _outputs(options: argparse.Namespace) -> dict[Path, Format]:
    name = "spec" if options.spec == STANDARD_INPUT else Path(options.spec).stem
    paths = options.output or [Path(f"{name}.html")]
    is_printed = console.STANDARD_OUTPUT in paths
    if options.watch and (is_printed or options.spec == STANDARD_INPUT):
        raise UsageError("--watch works only with files; name a file in place of '-'")
    if options.format and not is_printed:
        raise UsageError("--format works only with '-o -'; the end of a file's name gives its format")
    if options.format == "pdf" and sys.stdout.isatty():
        raise UsageError("a terminal cannot show a PDF; redirect the output, or name a file with -o")
    printed: Format = options.format or "html"
    return {path: printed if path == console.STANDARD_OUTPUT else _format_of(path) for path in paths}


def _format_of(path: Path) -> Format:
    if path.suffix.lower() not in _FORMATS:
        raise UsageError(
            printable(f"the name {path} does not say which format; end it with .html, .pdf or .md")
        )
    return _FORMATS[path.suffix.lower()]


def _stamps(paths: Iterable[Path]) -> Stamps:
    def stamp(path: Path) -> tuple[int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    return {path: stamp(path) for path in paths}


def _build(options: argparse.Namespace, outputs: dict[Path, Format], inputs: Stamps) -> None:
    """`inputs` gains each file of the spec as it is read, even if the spec then proves bad."""

    def read(path: Path) -> bytes:
        inputs.update(_stamps([path]))
        return read_file(path)

    spec = load(options.spec, read)
    inputs.update(_stamps(map(Path, options.history)))
    counted = (
        read_histories(options.history, histories.settings(options), options.encoding)
        if options.history
        else []
    )
    if options.history_of is not None and not (spec.architecture_named(options.history_of) and counted):
        raise UsageError("--history-of has no history to go with; add --history FILE")
    sources = {os.path.realpath(path) for path in (*inputs, *_templates(options))}
    for path in outputs:
        if os.path.realpath(path) in sources:
            raise UsageError(
                printable(f"{path} is an input of this report; choose another name for the output")
            )
    with console.working():
        explanation = explain(spec, options.method)
    console.show_messages(explanation.evaluation.warnings)
    simulations = {}
    for name, analysis in explanation.architectures.items() if options.verify else ():
        from specgen.simulation.second_opinion import simulate_design

        with console.progress(f"simulating {quoted(name, 28)}") as progress:
            simulations[name] = simulate_design(spec, name, analysis.metrics, progress=progress)
    past = None
    if counted:
        name = options.history_of or focus_of(explanation).model.architecture.name
        past = backtest(spec, counted, {name: explanation.architectures[name].model})
    document = Document(explanation, options.templates, options.paper, simulations, past)
    # PDF last, so that a machine without Pango still gets the others.
    for path, form in sorted(outputs.items(), key=lambda output: output[1] == "pdf"):
        with doing(f"writing {path.name}"), console.working():
            content, warnings = document.written(form)
        console.write_output(path, content)
        console.show_messages(warnings)
        if console.STANDARD_OUTPUT not in outputs:
            print(printable(f"Wrote {path}"), flush=True)


def _templates(options: argparse.Namespace) -> list[Path]:
    return sorted(options.templates.glob("*.*")) if options.templates else []


def _build_and_wait(options: argparse.Namespace, outputs: dict[Path, Format]) -> None:
    def templates() -> Stamps:
        return _stamps(
            path for path in _templates(options) if path.resolve() not in map(Path.resolve, outputs)
        )

    inputs: Stamps = {}
    before = templates()
    try:
        _build(options, outputs, inputs)
    except SpecError as error:
        console.show_messages(error.messages)
    except UsageError as error:
        console.complain(str(error))
    console.complain("watching for changes; press Ctrl-C to stop")
    while _stamps(inputs) == inputs and templates() == before:
        time.sleep(_POLL_SECONDS)
