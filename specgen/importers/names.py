"""Names that come from users' files."""

import re
import unicodedata
from collections.abc import Container
from functools import lru_cache

from specgen.importers import limits
from specgen.support.formats import short

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling of emoji and of several scripts


@lru_cache(maxsize=4 * limits.COMPONENTS)
def clean_name(text: str) -> str:
    """Return the name on one line, without the invisible characters that would make two names of one."""
    words = " ".join(_COLOUR_CODE.sub("", text).split())
    visible = "".join(char for char in words if char.isprintable() or char in _JOINERS)
    return short(unicodedata.normalize("NFC", visible), limits.NAME_CHARACTERS)


def matching_key(name: str) -> str:
    """Return what `Cart Service`, `cart-service` and `cartservice` have in common."""
    return re.sub(r"[\s_.-]+", "", name.casefold())


def unused_name(wanted: str, taken: Container[str]) -> str:
    """Return `wanted`, with a number after it if it is taken."""
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted}-{number}"
    return name
