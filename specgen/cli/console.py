"""What all commands share: exit statuses, messages, tables and colour."""

import argparse
import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, TextIO, get_args

from specgen.engine.model import Request
from specgen.spec.source import STANDARD_INPUT
from specgen.support import activity
from specgen.support.files import write_atomically
from specgen.support.messages import Message, display_width, printable

FINE, BELOW_TARGET, BAD_INPUT, CRASHED = range(4)
STANDARD_OUTPUT = Path("<stdout>")
_PATIENCE_SECONDS = 2.0

Style = Literal["bold", "red", "green", "yellow"]
_CODES: dict[Style, int] = {"bold": 1, "red": 31, "green": 32, "yellow": 33}


def spec_path(argument: str) -> str:
    """Return the path for a spec's argument, in which `-` means standard input."""
    return STANDARD_INPUT if argument == "-" else argument


def output_path(argument: str) -> Path:
    """Return the path for an output's argument, in which `-` means standard output."""
    return STANDARD_OUTPUT if argument == "-" else Path(argument)


def write_output(path: Path, content: bytes) -> None:
    if path == STANDARD_OUTPUT:
        sys.stdout.buffer.write(content)
    else:
        write_atomically(path, content)


def add_spec_argument(parser: argparse.ArgumentParser) -> None:
    text = "a spec file in YAML or JSON, or - for standard input"
    parser.add_argument("spec", metavar="SPEC", type=spec_path, help=text)


def add_format_argument(parser: argparse.ArgumentParser, formats: Sequence[str] = ("text", "json")) -> None:
    text = f"what to print (default: {formats[0]})"
    parser.add_argument("--format", type=str.lower, choices=formats, default=formats[0], help=text)


def add_method_argument(parser: argparse.ArgumentParser) -> None:
    text = "how to find the figures (default: auto, which samples where the formulas do not serve)"
    parser.add_argument("--method", type=str.lower, choices=get_args(Request), default="auto", help=text)


def styled(text: str, style: Style, stream: TextIO | None = None) -> str:
    is_terminal = (stream or sys.stdout).isatty() and os.environ.get("TERM") != "dumb"
    return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if is_terminal and not os.environ.get("NO_COLOR") else text


def complain(text: str) -> None:
    print(f"specgen: {text}", file=sys.stderr)


def show_messages(messages: Iterable[Message]) -> None:
    for message in messages:
        headline, newline, excerpt = message.with_excerpt().partition("\n")
        colour: Style = "red" if message.severity == "error" else "yellow"
        print(styled(headline, colour, sys.stderr) + newline + excerpt, file=sys.stderr)


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None] | None]:
    """Yield a function that shows the share done, from 0 to 1. Yield None if there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return

    def show(share: float) -> None:
        print(f"\r{printable(label)[:60]} {share:4.0%}", end="", file=sys.stderr, flush=True)

    show(0.0)
    try:
        yield show
    finally:
        print(f"\r{'':79}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def working() -> Iterator[None]:
    """On a terminal, say what is being done and for how long, once that has taken a while."""
    if not sys.stderr.isatty():
        yield
        return
    import threading

    began, is_done = time.monotonic(), threading.Event()

    def show() -> None:
        if is_done.wait(_PATIENCE_SECONDS):
            return
        while not is_done.is_set():
            text = f"{printable(activity.current())[:68]}… {time.monotonic() - began:.0f} s"
            print(f"\r{text:79}", end="", file=sys.stderr, flush=True)
            is_done.wait(0.5)
        print(f"\r{'':79}\r", end="", file=sys.stderr, flush=True)

    ticker = threading.Thread(target=show, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        is_done.set()
        ticker.join()


def print_json(content: object) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_heading(text: str) -> None:
    print(f"\n{styled(printable(text), 'bold')}")


def print_sentences(*sentences: str | None) -> None:
    """Print each sentence that is not None, indented and wrapped."""
    import textwrap

    for sentence in filter(None, sentences):
        print(textwrap.fill(printable(sentence), 100, initial_indent="  ", subsequent_indent="    "))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> None:
    """Print a table. The first `text_columns` are aligned to the left, and the others to the right."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(display_width, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - display_width(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [cell + gaps[n] if n < text_columns else gaps[n] + cell for n, cell in enumerate(line)]
        print(f"  {'  '.join(cells)}".rstrip())
