"""YAML to a tree of text with positions.

Built from the parser's events, because PyYAML's own loaders turn `no`, `010` and `1:30` into other values,
keep the last of two equal keys, and recurse without a limit.
"""

import re
from typing import Any, NamedTuple, TypeAlias

import yaml

from specgen import limits
from specgen.messages import Location, Message, SpecError, did_you_mean, error_at, quoted
from specgen.spec.syntax import control_character_message, syntax_message

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_VALUE_EVENTS = {yaml.ScalarEvent, yaml.AliasEvent, yaml.MappingStartEvent, yaml.SequenceStartEvent}
_STANDARD_TAG = r"!$|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|timestamp)$"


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
    values: int  # with aliases expanded, and with those of the files read before


class _Open:
    """A list or mapping whose end has not been reached."""

    def __init__(self, is_mapping: bool, anchor: str | None, location: Location, values_before: int) -> None:
        self.is_mapping, self.anchor, self.location = is_mapping, anchor, location
        self.values_before = values_before
        self.children: list[Node] = []
        self.depth = 1


def parse(text: str, path: str, values_before: int = 0) -> Tree:
    lines = text.split("\n")
    try:
        return _build(text, path, lines, values_before)
    except yaml.MarkedYAMLError as error:
        message = syntax_message(error, path, lines)
        if "nesting depth" in str(error.problem):  # the parser reads ahead, and may meet its own limit first
            raise _over_a_limit(0, message.location) from error
        raise SpecError([message]) from error
    except (yaml.reader.ReaderError, UnicodeError) as error:
        raise SpecError([control_character_message(path, lines)]) from error


def _build(text: str, path: str, lines: list[str], values: int) -> Tree:
    problems: list[Message] = []
    root = parent = _Open(False, None, Location(path), values)
    stack = [root]
    anchors: dict[str, tuple[Node, int, int]] = {}  # the node, its count of values and its depth
    lines = [*lines, ""]  # an empty last value lies past the last line
    node: Node
    event: Any
    for event in iter(_LOADER(text).get_event, None):
        kind = type(event)
        if kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            closed, parent = stack.pop(), stack[-1]
            node = (
                _mapping(closed, problems) if closed.is_mapping else Items(closed.children, closed.location)
            )
            anchor, size, depth = closed.anchor, values - closed.values_before, closed.depth
        elif kind in _VALUE_EVENTS:
            mark = event.start_mark
            location = Location(path, mark.line + 1, mark.column + 1, lines[mark.line])
            anchor, size, depth = event.anchor, 1, 0
            if kind is yaml.AliasEvent:
                node, size, depth = _aliased(anchors, anchor or "", location)
                anchor = None
            elif event.tag and not re.match(_STANDARD_TAG, event.tag):
                remedy = "remove it (other files come in through the top-level key 'include')"
                problems.append(
                    Message(location, f"the tag {quoted(event.tag)} means nothing here; {remedy}")
                )
            if kind is yaml.ScalarEvent:
                node = Text(event.value, location, not event.style)
                size += len(event.value) // limits.CHARACTERS_PER_VALUE
            values += size
            if values > limits.YAML_VALUES or len(stack) + depth > limits.YAML_DEPTH:
                raise _over_a_limit(values, location)
            if kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                stack.append(parent := _Open(kind is yaml.MappingStartEvent, anchor, location, values - 1))
                continue
        else:
            continue
        if anchor:
            anchors[anchor] = (node, size, depth)
        parent.children.append(node)
        if depth >= parent.depth:
            parent.depth = depth + 1
    documents = [node for node in root.children if not (isinstance(node, Text) and node.is_empty)]
    return Tree(documents, problems, values)


def _aliased(anchors: dict[str, tuple[Node, int, int]], name: str, at: Location) -> tuple[Node, int, int]:
    if name not in anchors:
        remedy = did_you_mean(f"*{name}", [f"*{anchor}" for anchor in anchors]) or (
            f"define '&{name}' earlier in this file, or put text that begins with '*' in quotes"
        )
        raise error_at(at, f"the alias '*{name}' has no finished anchor above it; {remedy}")
    return anchors[name]


def _over_a_limit(values: int, location: Location) -> SpecError:
    if values > limits.YAML_VALUES:
        return error_at(
            location,
            f"with its aliases expanded the spec is over the limit of {limits.YAML_VALUES:,} values; "
            "use named blocks or 'replicas' in place of nested aliases",
        )
    return error_at(
        location,
        f"the nesting is over the limit of {limits.YAML_DEPTH} levels, counting those of aliases and '<<'; "
        "move inner parts to 'blocks', where names can be chained much deeper",
    )


def _mapping(closed: _Open, problems: list[Message]) -> Pairs:
    mapping = Pairs([], closed.location, [])
    for key, value in zip(closed.children[::2], closed.children[1::2], strict=True):
        if not isinstance(key, Text):
            text = "a key must be a name; fill in a template's placeholder, or put text with braces in quotes"
            problems.append(Message(key.location, text))
        elif key.text == "<<" and key.plain:
            sources = value.items if isinstance(value, Items) else [value]
            if mapping.merged or not all(isinstance(source, Pairs) for source in sources):
                text = "'<<' comes once, and merges mappings; write '<<: *anchor' or '<<: [*first, *second]'"
                problems.append(Message(key.location, text))
            mapping.merged.extend(source for source in sources if isinstance(source, Pairs))
        elif not (key.text[:1].isdigit() and _rejoined(mapping, key, value, problems)):
            mapping.pairs.append((key, value))
    return mapping


def _rejoined(mapping: Pairs, key: Text, value: Node, problems: list[Message]) -> bool:
    """Within braces, `mttr: 1,5 h` is `mttr: 1` and a key `5 h`. Tell that, and put it together again."""
    if not (mapping.pairs and isinstance(value, Text) and value.plain and not value.text):
        return False
    owner, head = mapping.pairs[-1]
    if not (isinstance(head, Text) and head.text[-1:].isdigit() and head.location.line == key.location.line):
        return False
    whole = head._replace(text=f"{head.text},{key.text}"[:200])
    mapping.pairs[-1] = (owner, whole)
    if problems and problems[-1].location == head.location:
        problems.pop()
    text = f"within braces the comma splits {quoted(whole.text)} in two; put it in quotes, or use no comma"
    problems.append(Message(head.location, f"{owner.text}: {text}"))
    return True
