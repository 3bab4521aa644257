"""Decodes a file into clean text, whatever saved or pasted it. Every line keeps its number."""

import codecs
import errno
import os
import re
import sys
import unicodedata
from collections.abc import Callable
from pathlib import Path

from specgen.spec.problems import Problems
from specgen.support import limits
from specgen.support.messages import Location, error_at

STANDARD_INPUT = "<stdin>"  # its path in messages, which makes includes relative to the working folder

FileReader = Callable[[Path], bytes]  # returns the content of a file, or raises OSError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {b"{\\rtf": "rich text", b"PK\x03\x04": "an office document or an archive", b"%PDF": "a PDF"}
# Patterns for rare files stay uncompiled, to keep start-up short.
_STRAY_BYTE = "[\udc80-\udcff]"
_COMMENT_OR_NOT_ASCII = "#.*|([^\x00-\x7f\udca0]{2,})"
_ODD_SPACE = "[\x85\xa0\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]"
_INVISIBLE = "[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
_PASTED_BULLET = r"^( *)[‐‑‒–—−•](?=[ \t])"
_OPENS_PROSE = r"[:-] +[|>][-+0-9]* *(#.*)?$"
_CODE_FENCE = r"(?s)(\s*)```[\w ]*(\n.*\n)```\s*"
_ESCAPED_PAIR = r"(?i)\\\\|\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})"


def read_file(path: Path) -> bytes:
    """Read at most one byte past the size limit, so that an endless file is refused like a long one."""
    if str(path) == STANDARD_INPUT:
        if sys.stdin is None:
            raise OSError(errno.EBADF, "standard input is closed")
        return sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    with path.open("rb") as file:
        return file.read(limits.FILE_BYTES + 1)


def system_path(text: str) -> Path:
    """Return the path that `text` names. Where the locale cannot encode it, it is looked for in UTF-8."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return Path(os.fsdecode(text.encode("utf-8", "replace")))
    return Path(text)


def decode(data: bytes, path: str, problems: Problems) -> str:
    if len(data) > limits.FILE_BYTES:
        raise error_at(
            Location(path),
            f"the file is over the limit of {limits.FILE_BYTES // 10**6} MB; split it, and use 'include'",
        )
    for start, file_format in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise error_at(Location(path), f"the file is {file_format}; save it as plain text in UTF-8")
    encoding = _encoding_of(data)
    try:
        text = _with_plain_line_ends(data.decode(encoding))
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            where = Location(path, data.count(b"\n", 0, error.start) + 1)
            raise error_at(where, "the file's encoding is damaged here; save it again as UTF-8") from error
        text = _from_code_page(_with_plain_line_ends(data.decode("utf-8", "surrogateescape")), path, problems)
    return _cleaned(text)


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # A spec begins with an ASCII character, so the place of its zero bytes tells a wide encoding.
    wide: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return wide.get(tuple(byte == 0 for byte in data[:4]), "utf-8")


def _with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _from_code_page(text: str, path: str, problems: Problems) -> str:
    """Read each byte that is not UTF-8 as Windows-1252, since one file may have been edited in both."""

    def place(index: int) -> Location:
        return Location(path, text.count("\n", 0, index) + 1, index - text.rfind("\n", 0, index))

    for run in re.finditer(_COMMENT_OR_NOT_ASCII, text):
        # Western text has an accent here and there. Other scripts are such bytes throughout.
        if run[1] and re.search(_STRAY_BYTE, run[1]) and len(run[1].encode("utf-8", "surrogateescape")) >= 4:
            why = "the file is not UTF-8, and does not say which encoding it has; save it as UTF-8"
            raise error_at(place(run.start()), why)
    if stray := re.search(_STRAY_BYTE, text):
        why = "the file is not UTF-8, and was read as Windows-1252; save it as UTF-8"
        problems.warn(place(stray.start()), why)
    return text.translate({0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(0x80, 0x100)})


def _cleaned(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub(_INVISIBLE, "", re.sub(_ODD_SPACE, " ", text)))
    if "```" in text and (fenced := re.fullmatch(_CODE_FENCE, text)):
        text = fenced[1] + fenced[2]
    if text.lstrip().startswith("{"):
        return re.sub(_ESCAPED_PAIR, _one_escape, text.replace("\t", " "))
    return text if text.isascii() and "\t" not in text else _with_plain_margins(text)


def _one_escape(found: re.Match[str]) -> str:
    """Join JSON's two escapes for a character such as an emoji into the one escape that YAML uses."""
    if not found[1]:
        return found[0]
    return f"\\U{ord(bytes.fromhex(found[1] + found[2]).decode('utf-16-be')):08x}"


def _with_plain_margins(text: str) -> str:
    """Replace a word processor's list dashes, and tabs that indent nothing, except within block text."""
    lines = text.split("\n")
    bullet, opens_prose = re.compile(_PASTED_BULLET), re.compile(_OPENS_PROSE)
    prose_below = None
    for index, line in enumerate(lines):
        indent = len(line) - len(line.lstrip(" "))
        if not line.strip():
            lines[index] = ""
        elif prose_below is None or indent <= prose_below:
            line = line.expandtabs(1) if line.lstrip().startswith("#") else bullet.sub(r"\1-", line)
            lines[index] = line.replace("-\t", "- ", 1) if line.startswith("-\t", indent) else line
            prose_below = indent if opens_prose.search(line) else None
    return "\n".join(lines)
