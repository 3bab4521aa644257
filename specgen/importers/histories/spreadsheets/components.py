"""The names in a column of components."""

import re
import unicodedata
from collections.abc import Iterable

from specgen.importers.histories.spreadsheets.headers import words_of
from specgen.importers.names import clean_name
from specgen.support.messages import listed

_LIST_SEPARATOR = re.compile(r"[,;|\n]")
_PLACEHOLDERS = {"", "-", "–", "n/a"}


def names_by_cell(cells: Iterable[str], header: str, notes: list[str]) -> dict[str, tuple[str, ...]]:
    """Return the components that each cell names.

    A comma may be part of a name, so it makes a list only under a plural header, or if one of the entries
    also stands alone in the column.
    """
    entries = {cell: _names(_LIST_SEPARATOR.split(cell)) for cell in dict.fromkeys(cells)}
    alone = {_folded(names[0]) for names in entries.values() if len(names) == 1}
    is_plural = any(word.endswith("s") and word != "business" for word in words_of(header))
    spellings: dict[str, str] = {}
    respelt: dict[str, None] = {}
    result = {}
    for cell, names in entries.items():
        is_list = is_plural or re.search("[;|\n]", cell) or any(_folded(name) in alone for name in names)
        own = names if is_list else _names([cell])
        result[cell] = tuple(dict.fromkeys(spellings.setdefault(_folded(name), name) for name in own))
        respelt |= {spellings[_folded(name)]: None for name in own if spellings[_folded(name)] != name}
    if respelt:
        notes.append(
            f"Names that differ only in case, width or a full stop were taken as one: {listed(respelt)}."
        )
    return result


def _names(texts: list[str]) -> list[str]:
    return [name for name in map(clean_name, texts) if name.lower() not in _PLACEHOLDERS]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".")
