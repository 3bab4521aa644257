"""Escapes users' text for the Markdown of code hosts such as GitHub and GitLab."""

import re

from specgen.support.messages import printable

_MARKUP = re.compile(r"[\\`*_\[\]<>|~&]|:(?=//)|(?<=www)\.", re.IGNORECASE)
# Code hosts link a mention or an issue's number even when it is escaped.
_REFERENCE = re.compile(r"@(?=\w)|[#!](?=\d)")


def escaped(text: str) -> str:
    """Escape text so that it shows as written, in a table cell or anywhere after the start of a line."""
    inert = _REFERENCE.sub(r"\g<0>&#8288;", _MARKUP.sub(r"\\\g<0>", printable(text)))
    return inert.replace("$", "<span>$</span>")  # GitHub's documented way to keep a dollar out of mathematics
