"""Errors and warnings that point at a place in a spec."""

import errno
import os
import zlib
from collections.abc import Iterable
from typing import Literal, NamedTuple

NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_OTHER_SYSTEM_FAULTS = (errno.EROFS, errno.EIO, errno.EMFILE, errno.ENFILE, errno.ENOMEM)
_EXCERPT_WIDTH = 100


class Location(NamedTuple):
    """A place in a file. Lines and columns count from 1; `source` is the text of that line."""

    path: str
    line: int = 1
    column: int = 1
    source: str = ""

    def __str__(self) -> str:
        return f"{self.path}:{self.line}:{self.column}"


class Message(NamedTuple):
    location: Location
    text: str
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        label = "warning: " if self.severity == "warning" else ""
        return printable(f"{self.location}: {label}{self.text}")

    def with_excerpt(self) -> str:
        """Return the message, followed by its line of the spec with a caret under the place."""
        _, line, column, source = self.location
        if not source.strip():
            return str(self)
        start = max(0, column - 1 - _EXCERPT_WIDTH // 2) if len(source) > _EXCERPT_WIDTH else 0
        shown = printable(source[start : start + _EXCERPT_WIDTH]).rstrip()
        gutter = f"{line:>5}"
        indent = display_width(printable(source[start : column - 1]))
        return f"{self}\n{gutter} | {shown}\n{' ' * len(gutter)} | {' ' * indent}^"


class SpecError(Exception):
    """A spec that cannot be used. `messages` holds every error found, in file order."""

    def __init__(self, messages: Iterable[Message]) -> None:
        self.messages = in_file_order(messages)
        super().__init__(self.messages)

    def __str__(self) -> str:
        return "\n".join(map(str, self.messages))


class SetupError(Exception):
    """The machine lacks something that the request needs. The text says what to install."""


class UsageError(Exception):
    """A request that cannot be met as asked. The text says what to change."""


def error_at(location: Location, text: str) -> SpecError:
    return SpecError([Message(location, text)])


def warning_at(location: Location, text: str) -> Message:
    return Message(location, text, "warning")


def in_file_order(messages: Iterable[Message]) -> tuple[Message, ...]:
    return tuple(sorted(dict.fromkeys(messages), key=lambda message: message.location))


def printable(text: str) -> str:
    """Replace control characters by spaces, so that a spec's text cannot steer a terminal or a CI log."""
    return text if text.isprintable() else "".join(char if char.isprintable() else " " for char in text)


def display_width(text: str) -> int:
    """Return the number of columns that `text` takes in a terminal."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth  # here, because it loads slowly

    return max(0, wcswidth(text))


def abridged(text: str, width: int) -> str:
    """Cut the middle out of a text that is too long, and add a checksum so that no two look alike."""
    if len(text) <= width:
        return text
    checksum = zlib.crc32(text.encode("utf-8", "replace"))
    return f"{text[: width // 2]}…{text[-(width // 6) :]} [{checksum:08x}]"


def quoted(text: str, width: int = 120) -> str:
    return f"'{abridged(text, width)}'"


def did_you_mean(word: str, choices: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word[:200].casefold(), by_folded, n=1, cutoff=0.65)
    return f"did you mean {quoted(by_folded[close[0]])}?" if close else None


def listed(names: Iterable[str], most: int = 5) -> str:
    """Join quoted names into a phrase, such as: 'a', 'b' and 3 more."""
    return joined(map(quoted, names), most)


def joined(phrases: Iterable[str], most: int = 5) -> str:
    shown = list(phrases)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def crash_text(error: BaseException) -> str:
    """Describe an error that the user's input did not cause. With SPECGEN_DEBUG, print its traceback."""
    if isinstance(error, MemoryError):
        return "out of memory; give it more, or split the spec"
    if isinstance(error, SetupError):
        return str(error)
    if isinstance(error, OSError) and (error.errno in NO_SPACE or "temporary directory" in str(error)):
        return f"cannot write a temporary file ({error.strerror}); free some space, or set TMPDIR"
    if isinstance(error, OSError) and error.errno in _OTHER_SYSTEM_FAULTS:
        return f"the system refused a request ({error.strerror}); fix that, and try again"
    if os.environ.get("SPECGEN_DEBUG"):
        import traceback

        traceback.print_exception(error)
    return f"internal error ({error!r}); please report it, with the output under SPECGEN_DEBUG=1"
