"""Turns the YAML parser's errors into messages that name the mistake that was probably made."""

import re
from typing import Any

import yaml

from specgen.support.messages import Location, Message

# Each is sought in the line at which the parser stopped. The caret goes under its group.
_COMMON_MISTAKES = (
    (r"^ *(\t)", "a tab cannot indent YAML; indent with spaces"),
    (r"^(<{7}|={7}|>{7})", "this is a marker of an unresolved merge conflict; resolve it"),
    (r"^ *(```)", "this is a Markdown code fence; remove it, and any text around the spec"),
    (r"^ *(//|/\*)", "this is no comment in YAML or JSON; remove it, or in YAML begin it with '#'"),
    (r"^ *(\* )", "a list entry begins with a dash; write '- ' in place of '* '"),
    (r"^[^:#]*(：)", "this is a full-width colon; write ': '"),
    (r"^[^#\"']*?(\{\{|\{%|\$\{)", "this is a template's placeholder; fill it in first, or put it in quotes"),
)
_KEY = r"^ *(?:- )?[\w-][\w -]*"


def syntax_message(error: yaml.MarkedYAMLError, path: str, lines: list[str]) -> Message:
    def place(mark: Any) -> Location:
        line = min(mark.line, len(lines) - 1) if mark else 0
        return Location(path, line + 1, mark.column + 1 if mark else 1, lines[line])

    problem, context = error.problem or "", error.context or ""
    stopped, began = place(error.problem_mark), place(error.context_mark or error.problem_mark)
    if "expected ':'" in problem:
        stopped = began
    for pattern, text in _COMMON_MISTAKES:
        if found := re.search(pattern, stopped.source[:1000]):
            return Message(stopped._replace(column=found.start(1) + 1), text)
    location, text = _diagnosis(problem, context, stopped, began, lines)
    return Message(location, f"this is not valid YAML: {text}")


def _diagnosis(
    problem: str, context: str, stopped: Location, began: Location, lines: list[str]
) -> tuple[Location, str]:
    if "escape" in problem or "hexdecimal" in problem:
        return stopped, "a backslash within double quotes is special; double it, or use single quotes"
    if "quoted scalar" in context:
        return began, "the quotes that begin here are never closed; close them"
    if "flow node" in context and "content" in problem:
        return stopped, "an entry is missing here; remove a comma, or close the brackets above"
    above = Location(stopped.path, stopped.line - 1, 1, lines[stopped.line - 2] if stopped.line > 1 else "")
    if above.source.lstrip().startswith(("//", "/*")):
        return above, "this is no comment; remove it, or in YAML begin it with '#'"
    if "flow" in context:
        closer = "}" if "mapping" in context else "]"
        where = f"column {stopped.column}" if stopped.line == began.line else f"line {stopped.line}"
        return began, f"what begins here lacks a comma or its closing '{closer}'; add it before {where}"
    if "expected ':'" in problem:
        return began, "this line has no key; write 'key: value', with a space after the colon"
    if "mapping values" in problem and (tight := re.match(rf"{_KEY}([:：])(?=\S)", above.source)):
        location = above._replace(column=tight.end())
        return location, "the key runs into its value; write ': ', with a space after the colon"
    key = re.match(rf"{_KEY}: +", stopped.source)
    if key and stopped.column > key.end():
        value = stopped._replace(column=key.end() + 1)
        return value, "this value holds ': ' or begins with a special sign; put all of it in double quotes"
    if "token" in problem or "alias" in context or "anchor" in context:
        return stopped, "text cannot begin with this sign; put it in quotes"
    indent = len(stopped.source) - len(stopped.source.lstrip(" "))
    return stopped._replace(column=indent + 1), "the indentation is off; line this up with its neighbours"


def control_character_message(path: str, lines: list[str]) -> Message:
    for number, line in enumerate(lines, 1):
        if found := yaml.reader.Reader.NON_PRINTABLE.search(line):
            return Message(
                Location(path, number, found.start() + 1, line),
                f"YAML cannot hold the control character U+{ord(found[0]):04X}; "
                "remove it, or save the file as plain text in UTF-8",
            )
    return Message(Location(path), "the file is not text; save it as UTF-8")
