"""YAML to a tree of text with positions.

Built from the parser's events, because PyYAML's own loaders turn `no`, `010` and `1:30` into other values,
keep the last of two equal keys, and recurse without a limit.
"""

import re
from typing import Any, NamedTuple, TypeAlias

import yaml

from specgen import limits
from specgen.messages import Location, Message, SpecError, error_at, quoted

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD_TAG = re.compile(r"!$|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|timestamp)$")


class Text(NamedTuple):
    text: str
    location: Location
    plain: bool  # written without quotes

    @property
    def is_empty(self) -> bool:
        return self.plain and self.text in ("", "~", "null", "Null", "NULL")


class Items(NamedTuple):
    items: list["Node"]
    location: Location


class Pairs(NamedTuple):
    pairs: list[tuple[Text, "Node"]]
    location: Location
    merged: list["Pairs"]  # what `<<` brings in; the earlier wins


Node: TypeAlias = Text | Items | Pairs


class Tree(NamedTuple):
    documents: list[Node]
    problems: list[Message]  # valid YAML that a spec may not hold


class _Open:
    """A list or mapping whose end has not been reached."""

    def __init__(self, is_mapping: bool, anchor: str | None, location: Location, values_before: int) -> None:
        self.is_mapping, self.anchor, self.location = is_mapping, anchor, location
        self.values_before = values_before
        self.children: list[Node] = []
        self.depth = 1


def parse(text: str, path: str) -> Tree:
    lines = text.split("\n")
    try:
        return _build(text, path, lines)
    except yaml.MarkedYAMLError as error:
        raise SpecError([_syntax_message(error, path, lines)]) from error
    except (yaml.reader.ReaderError, UnicodeError) as error:
        raise SpecError([_control_character_message(path, lines)]) from error


def _build(text: str, path: str, lines: list[str]) -> Tree:
    tree = Tree([], [])
    root = _Open(False, None, Location(path), 0)
    stack = [root]
    anchors: dict[str, tuple[Node, int, int]] = {}  # the node, its count of values and its depth
    values = 0
    last_line = len(lines) - 1
    event: Any
    for event in yaml.parse(text, Loader=_LOADER):
        kind = type(event)
        if kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            closed = stack.pop()
            node: Node = _close(closed, tree.problems)
            anchor, size, depth = closed.anchor, values - closed.values_before, closed.depth
        elif isinstance(event, yaml.NodeEvent):
            mark: Any = event.start_mark
            location = Location(path, mark.line + 1, mark.column + 1, lines[min(mark.line, last_line)])
            anchor, size, depth = event.anchor, 1, 0
            if kind is yaml.AliasEvent:
                node, size, depth = _aliased(anchors, anchor or "", location)
                anchor = None
            values += size
            _check_limits(values, len(stack) + depth, location)
            tag = getattr(event, "tag", None)
            if tag and not _STANDARD_TAG.match(tag):
                remedy = "remove it; other files come in through the top-level key 'include'"
                tree.problems.append(Message(location, f"the tag {quoted(tag)} means nothing here; {remedy}"))
            if isinstance(event, yaml.ScalarEvent):
                node = Text(event.value, location, not event.style)
            elif kind is not yaml.AliasEvent:
                stack.append(_Open(kind is yaml.MappingStartEvent, anchor, location, values - 1))
                continue
        else:
            continue
        if anchor:
            anchors[anchor] = (node, size, depth)
        parent = stack[-1]
        parent.children.append(node)
        if depth >= parent.depth:
            parent.depth = depth + 1
    tree.documents.extend(node for node in root.children if not (isinstance(node, Text) and node.is_empty))
    return tree


def _aliased(anchors: dict[str, tuple[Node, int, int]], name: str, at: Location) -> tuple[Node, int, int]:
    if name not in anchors:
        raise error_at(at, f"the alias '*{name}' has no finished anchor above it; define '&{name}' first")
    return anchors[name]


def _check_limits(values: int, depth: int, location: Location) -> None:
    if values > limits.YAML_VALUES:
        raise error_at(
            location,
            f"with its aliases expanded the file is over the limit of {limits.YAML_VALUES:,} values; "
            "use named blocks or 'replicas' in place of nested aliases",
        )
    if depth > limits.YAML_DEPTH:
        raise error_at(
            location,
            f"the nesting is over the limit of {limits.YAML_DEPTH} levels; "
            "move inner parts to 'blocks', where names can be chained to any depth",
        )


def _close(closed: _Open, problems: list[Message]) -> Items | Pairs:
    if not closed.is_mapping:
        return Items(closed.children, closed.location)
    mapping = Pairs([], closed.location, [])
    for key, value in zip(closed.children[::2], closed.children[1::2], strict=True):
        if not isinstance(key, Text):
            problems.append(Message(key.location, "a key must be a name; put text with braces in quotes"))
        elif key.text == "<<" and key.plain:
            for source in value.items if isinstance(value, Items) else [value]:
                if isinstance(source, Pairs):
                    mapping.merged.append(source)
                else:
                    problems.append(Message(key.location, "'<<' merges mappings; write '<<: *anchor'"))
        else:
            mapping.pairs.append((key, value))
    return mapping


def _syntax_message(error: yaml.MarkedYAMLError, path: str, lines: list[str]) -> Message:
    def place(mark: Any) -> Location:
        line = min(mark.line, len(lines) - 1) if mark else 0
        return Location(path, line + 1, mark.column + 1 if mark else 1, lines[line])

    location, began = place(error.problem_mark), place(error.context_mark or error.problem_mark)
    problem, context = error.problem or "", error.context or ""
    before = lines[location.line - 2] if location.line > 1 else ""
    if re.match(r" *\t", location.source):
        location = location._replace(column=location.source.index("\t") + 1)
        return Message(location, "a tab cannot indent YAML; indent with spaces")
    if re.match(r"(<{7}|={7}|>{7})", began.source):
        return Message(began, "this is a marker of an unresolved merge conflict; resolve it")
    if "flow" in context:
        location, remedy = began, "check the commas and the closing bracket of what begins here"
    elif "quoted scalar" in context:
        location, remedy = began, "close the quotes that begin here, and double a backslash within them"
    elif "expected ':'" in problem:
        location, remedy = began, "write 'key: value', with a space after the colon"
    elif "mapping values" in problem and re.match(r"\s*[\w-]+:\S", before):
        location = Location(path, location.line - 1, before.index(":") + 1, before)
        remedy = "put a space after the colon"
    elif "mapping values" in problem:
        remedy = "line this key up with its neighbours, or put text that holds ': ' in quotes"
    elif "token" in problem or "block scalar" in context or "alias" in context or "anchor" in context:
        remedy = "put the text in quotes"
    else:
        remedy = "line this entry up with its neighbours"
    return Message(location, f"this is not valid YAML ({problem}); {remedy}")


def _control_character_message(path: str, lines: list[str]) -> Message:
    for number, line in enumerate(lines, 1):
        if found := yaml.reader.Reader.NON_PRINTABLE.search(line):
            return Message(
                Location(path, number, found.start() + 1, line),
                f"YAML cannot hold the character U+{ord(found[0]):04X}; remove it, or save as plain text",
            )
    return Message(Location(path), "the file is not text; save it as UTF-8")
