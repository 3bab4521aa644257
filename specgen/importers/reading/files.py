"""Reading one file, or standard input, as text.

A spec's decoder does not serve here: it stops at a spec's size, mends YAML, and takes no stated code page.
"""

import codecs
import re
import sys
from pathlib import Path
from typing import NamedTuple

from specgen.importers import limits
from specgen.spec.source import STANDARD_INPUT
from specgen.support.messages import Location, SpecError, UsageError, error_at, printable, quoted

CONVERT_TERRAFORM = (
    "run 'terraform plan -out plan.tfplan' and 'terraform show -json plan.tfplan > plan.json', "
    "and import plan.json"
)

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "is a workbook or an archive; save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "is an Excel workbook; save the sheet as CSV",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF": "is a PDF; export the data as CSV",
}
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


class InputFile(NamedTuple):
    path: str  # as messages show it
    text: str
    notes: list[str]  # what the user should know about how it was read

    @property
    def name(self) -> str:
        return "standard input" if self.path == STANDARD_INPUT else Path(self.path).name

    @property
    def stem(self) -> str:
        return "history" if self.path == STANDARD_INPUT else Path(self.path).stem

    def error(self, line: int, text: str) -> SpecError:
        """The line itself is not shown, since it may hold a secret."""
        return error_at(Location(self.path, line), text)

    def line_of(self, fragment: str) -> int:
        """Return the first line that holds `fragment`, or 1."""
        return self.text.count("\n", 0, max(0, self.text.find(fragment))) + 1


def read_input(path: str, encoding: str | None, *, may_be_empty: bool = False) -> InputFile:
    file = InputFile(path, "", [])
    _check_encoding(encoding)
    try:
        if path == STANDARD_INPUT:
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if sys.stdin else b""
        else:
            with open(path, "rb") as stream:
                data = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        remedy = "name the files in it" if Path(path).is_dir() else "check the path"
        remedy = CONVERT_TERRAFORM if Path(path).is_dir() and any(Path(path).glob("*.tf")) else remedy
        raise file.error(1, f"cannot read the file ({error.strerror}); {remedy}") from error
    if len(data) > limits.FILE_BYTES:
        raise file.error(1, f"the file is over the limit of {limits.FILE_BYTES // 10**6} MB; split it")
    if data.startswith(b"PK") and b"tfplan" in data[:200]:
        name = "plan.tfplan" if path == STANDARD_INPUT else file.name
        raise file.error(
            1, f"this is a binary plan; run 'terraform show -json {name} > plan.json', and import that"
        )
    for start, problem in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise file.error(1, f"the file {problem}")
    text = _decoded(data, encoding, file).removeprefix("\ufeff").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    if not (text.strip() or may_be_empty):
        raise file.error(1, "the file is empty; export it again")
    if fenced := re.fullmatch(r"(?s)(\s*)```[\w ]*(\n.*\n)```\s*", text):
        text = fenced[1] + fenced[2]
    return file._replace(text=text)


def _check_encoding(name: str | None) -> None:
    try:
        b"text".decode(name or "utf-8", "ignore")
    except (LookupError, ValueError) as error:
        text = f"--encoding {quoted(name or '')} is unknown; name one such as cp1251, gbk or shift_jis"
        raise UsageError(printable(text)) from error


def _decoded(data: bytes, stated: str | None, file: InputFile) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    encoding = marked or stated or _unmarked_utf_16(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise file.error(line, f"this is not valid {encoding}; save the file again as UTF-8") from error
    file.notes.append(
        f"Line {line} is not UTF-8, so the file was read as Windows-1252. "
        "If names look wrong, name the code page with --encoding."
    )
    # Byte by byte, since one file may have been edited in both encodings.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)


def _unmarked_utf_16(data: bytes) -> str | None:
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None
