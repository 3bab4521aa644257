"""What all commands share: exit statuses, messages, tables and colour."""

import argparse
import json
import os
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal, TextIO

from specgen.messages import Message, printable

FINE, BELOW_TARGET, BAD_INPUT, CRASHED = range(4)

Style = Literal["bold", "red", "green", "yellow"]
_CODES: dict[Style, int] = {"bold": 1, "red": 31, "green": 32, "yellow": 33}


def add_spec_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help="a spec file, in YAML or JSON")


def add_format_argument(parser: argparse.ArgumentParser, formats: Sequence[str] = ("text", "json")) -> None:
    text = f"what to print (default: {formats[0]})"
    parser.add_argument("--format", type=str.lower, choices=formats, default=formats[0], help=text)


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


def print_json(content: object) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_heading(text: str) -> None:
    print(f"\n{styled(printable(text), 'bold')}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> None:
    """The first `text_columns` are aligned to the left, and the figures after them to the right."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [cell + gaps[n] if n < text_columns else gaps[n] + cell for n, cell in enumerate(line)]
        print(f"  {'  '.join(cells)}".rstrip())


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))
