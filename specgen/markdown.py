"""Users' text, escaped for the Markdown of code hosts."""

import re

from specgen.messages import printable

_MARKUP = re.compile(r"[\\`*_\[\]<>|~&]|:(?=//)|(?<=www)\.", re.IGNORECASE)
# Code hosts link a mention or an issue's number even when it is escaped.
_REFERENCE = re.compile(r"@(?=\w)|[#!](?=\d)")


def escaped(text: str) -> str:
    """Text that stays text, in a table cell or after the start of a line."""
    inert = _REFERENCE.sub(r"\g<0>&#8288;", _MARKUP.sub(r"\\\g<0>", printable(text)))
    return inert.replace("$", "<span>$</span>")  # GitHub's documented way to keep a dollar out of mathematics
