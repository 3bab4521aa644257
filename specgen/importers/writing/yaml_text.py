"""Pieces of YAML in which users' text stays text. PyYAML cannot write them, since it drops comments."""

import re
import textwrap
from collections.abc import Iterable

from specgen.support.messages import printable

WIDTH = 110

_PLAIN = re.compile(r"[^\W\d_]([\w ./()-]*[\w)])?")
_OTHER_TYPES = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


def scalar(text: str) -> str:
    """Return the text, in quotes unless every YAML reader takes it for text without them."""
    if _PLAIN.fullmatch(text) and text.lower() not in _OTHER_TYPES:
        return text
    return '"' + "".join(map(_escaped, text)) + '"'


def _escaped(char: str) -> str:
    if "\ud800" <= char <= "\udfff":  # a byte of a file name that is not UTF-8
        return "\ufffd"
    return f"\\{char}" if char in '"\\' else char if char.isprintable() else f"\\U{ord(char):08x}"


def flow_list(names: Iterable[str]) -> str:
    return f"[{', '.join(map(scalar, names))}]"


def comment(text: str, indent: int = 0, *, is_item: bool = False) -> list[str]:
    margin = " " * indent + "# "
    first, rest = (f"{margin}- ", f"{margin}  ") if is_item else (margin, margin)
    return textwrap.wrap(
        printable(text), WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def heading(introduction: str, notes: Iterable[str]) -> list[str]:
    return [*comment(introduction), *(line for note in notes for line in comment(note, is_item=True))]


def open_questions(questions: Iterable[str]) -> list[str]:
    lines = [
        "# Each question is a warning, and marks the document as a draft. Delete it once it is answered.",
        "open_questions:",
    ]
    for question in questions:
        text = " ".join(printable(question).split())
        lines += [
            "  - >-",
            *(
                f"    {line}"
                for line in textwrap.wrap(text, WIDTH - 4, break_long_words=False, break_on_hyphens=False)
            ),
        ]
    return lines
