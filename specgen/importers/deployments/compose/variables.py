"""Compose's variables: `.env` files, and `${NAME:-default}` in values.

This machine's environment is not the deployment's, so it is never read.
"""

import re
from collections import ChainMap
from collections.abc import Mapping

_LINE = re.compile(r"""(?m)^[ \t]*(?:export +)?([\w.-]+)[ \t]*[=:][ \t]*(?:"([^"]*)"|'([^']*)'|(.*))""")
_VARIABLE = re.compile(r"\$\$|\$(\w+)|\$\{(\w+)(?:(:?[-+?])((?:[^${}]|\$\w+|\$\{[^{}]*\})*))?\}")
_LONGEST_VALUE = 20_000  # so that variables made of variables cannot grow without end


def read_variables(text: str, known: Mapping[str, str]) -> dict[str, str]:
    """Return the variables of an env file. A value may use those above it, and the known ones."""
    found: dict[str, str] = {}
    for name, double_quoted, single_quoted, plain in _LINE.findall(text):
        value = double_quoted or plain.partition(" #")[0].strip()
        found[name] = single_quoted or filled_in(value, ChainMap(found, dict(known)) if "$" in value else {})
    return found


def filled_in(text: str, variables: Mapping[str, str]) -> str:
    """A variable with neither a value nor a default stays, as `${NAME}`."""

    def value_of(match: re.Match[str]) -> str:
        name, operator, other = match[1] or match[2], match[3] or "", match[4] or ""
        if not name:
            return match[0]
        is_set = bool(variables.get(name)) if operator.startswith(":") else name in variables
        if operator.endswith("+"):
            return filled_in(other, variables) if is_set else ""
        if is_set:
            return variables[name]
        return filled_in(other, variables) if operator.endswith("-") else f"${{{name}}}"

    return _VARIABLE.sub(value_of, text)[: len(text) + _LONGEST_VALUE]
