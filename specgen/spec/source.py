"""A file's bytes to clean text, whatever saved or pasted it."""

import codecs
import re
from pathlib import Path

from specgen import limits
from specgen.messages import Location, Message, error_at, warning_at

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ODD_SPACES = re.compile("[\x85\xa0\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u200b\u2060\ufeff]")
_PASTED_BULLET = re.compile(r"^( *)[‐‑‒–—−•](?= )")
_OPENS_TEXT_BLOCK = re.compile(r"[:-] +[|>][-+0-9]* *(#.*)?$")


def read_file(path: Path) -> bytes:
    """At most one byte past the size limit, so that an endless file is refused like a long one."""
    with path.open("rb") as file:
        return file.read(limits.FILE_BYTES + 1)


def decode(data: bytes, path: str) -> tuple[str, list[Message]]:
    if len(data) > limits.FILE_BYTES:
        raise error_at(
            Location(path),
            f"the file is over the limit of {limits.FILE_BYTES // 10**6} MB; split it, and use 'include'",
        )
    encoding = _encoding_of(data)
    warnings = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        where = Location(path, data.count(b"\n", 0, error.start) + 1)
        if encoding != "utf-8":
            raise error_at(where, "the file's encoding is damaged here; save it again as UTF-8") from error
        text = data.decode("cp1252", errors="replace")
        warnings.append(
            warning_at(where, "the file is not UTF-8, and was read as Windows-1252; save it as UTF-8")
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not text.isascii():
        text = _with_plain_bullets(_INVISIBLE.sub("", _ODD_SPACES.sub(" ", text)))
    return text, warnings


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # A spec begins with an ASCII character, so the place of its zero bytes tells a wide encoding.
    zeros = tuple(byte == 0 for byte in data[:4])
    wide = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return next((encoding for pattern, encoding in wide.items() if pattern == zeros), "utf-8")


def _with_plain_bullets(text: str) -> str:
    """Turn a word processor's list dashes into YAML's, except within a block of prose."""
    lines = text.split("\n")
    prose_below = None
    for index, line in enumerate(lines):
        indent = len(line) - len(line.lstrip(" "))
        if prose_below is not None and (indent > prose_below or not line.strip()):
            continue
        lines[index] = _PASTED_BULLET.sub(r"\1-", line)
        prose_below = indent if _OPENS_TEXT_BLOCK.search(line) else None
    return "\n".join(lines)
