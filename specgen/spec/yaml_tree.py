"""Parses YAML into a tree whose scalars are all text, and whose nodes know their place in the file.

It is built from the parser's events, because PyYAML's loaders turn `no`, `010` and `1:30` into other values,
keep the last of two equal keys, and recurse without a limit.
"""

import re
from typing import Any, NamedTuple, TypeAlias

import yaml

from specgen.spec.syntax import control_character_message, syntax_message
from specgen.support import limits
from specgen.support.messages import Location, Message, SpecError, did_you_mean, error_at, quoted

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_START_EVENTS = {yaml.MappingStartEvent, yaml.SequenceStartEvent}
_END_EVENTS = {yaml.MappingEndEvent, yaml.SequenceEndEvent}
_VALUE_EVENTS = {yaml.ScalarEvent, yaml.AliasEvent, *_START_EVENTS}
_STANDARD_TAG = r"!$|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|timestamp)$"


class Scalar(NamedTuple):
    text: str
    location: Location
    plain: bool  # written without quotes

    @property
    def is_empty(self) -> bool:
        return self.plain and self.text in ("", "~", "null", "Null", "NULL")


class YamlList(NamedTuple):
    items: list["YamlNode"]
    location: Location


class YamlMapping(NamedTuple):
    pairs: list[tuple[Scalar, "YamlNode"]]
    location: Location
    merged: list["YamlMapping"]  # what `<<` brings in; the earlier wins


YamlNode: TypeAlias = Scalar | YamlList | YamlMapping


class YamlFile(NamedTuple):
    documents: list[YamlNode]
    problems: list[Message]  # valid YAML that a spec may not hold
    values: int  # with aliases expanded, and with those of the files read before


class _OpenCollection:
    """A list or mapping whose end has not been reached."""

    def __init__(self, is_mapping: bool, anchor: str | None, location: Location, values_before: int) -> None:
        self.is_mapping, self.anchor, self.location = is_mapping, anchor, location
        self.values_before = values_before
        self.children: list[YamlNode] = []
        self.depth = 1


def parse(text: str, path: str, values_before: int = 0) -> YamlFile:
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


def _build(text: str, path: str, lines: list[str], values: int) -> YamlFile:
    problems: list[Message] = []
    root = parent = _OpenCollection(False, None, Location(path), values)
    stack = [root]
    anchors: dict[str, tuple[YamlNode, int, int]] = {}  # the node, its count of values and its depth
    lines = [*lines, ""]  # an empty last value lies past the last line
    node: YamlNode
    event: Any
    for event in iter(_LOADER(text).get_event, None):
        event_type = type(event)
        if event_type in _END_EVENTS:
            closed, parent = stack.pop(), stack[-1]
            node = (
                _mapping(closed, problems)
                if closed.is_mapping
                else YamlList(closed.children, closed.location)
            )
            anchor, size, depth = closed.anchor, values - closed.values_before, closed.depth
        elif event_type in _VALUE_EVENTS:
            mark = event.start_mark
            location = Location(path, mark.line + 1, mark.column + 1, lines[mark.line])
            anchor, size, depth = event.anchor, 1, 0
            if event_type is yaml.AliasEvent:
                node, size, depth = _aliased(anchors, anchor or "", location)
                anchor = None
            elif event.tag and not re.match(_STANDARD_TAG, event.tag):
                remedy = "remove it (other files come in through the top-level key 'include')"
                problems.append(
                    Message(location, f"the tag {quoted(event.tag)} means nothing here; {remedy}")
                )
            if event_type is yaml.ScalarEvent:
                node = Scalar(event.value, location, not event.style)
                size += len(event.value) // limits.CHARACTERS_PER_VALUE
            values += size
            if values > limits.YAML_VALUES or len(stack) + depth > limits.YAML_DEPTH:
                raise _over_a_limit(values, location)
            if event_type in _START_EVENTS:
                is_mapping = event_type is yaml.MappingStartEvent
                stack.append(parent := _OpenCollection(is_mapping, anchor, location, values - 1))
                continue
        else:
            continue
        if anchor:
            anchors[anchor] = (node, size, depth)
        parent.children.append(node)
        if depth >= parent.depth:
            parent.depth = depth + 1
    documents = [node for node in root.children if not (isinstance(node, Scalar) and node.is_empty)]
    return YamlFile(documents, problems, values)


def _aliased(
    anchors: dict[str, tuple[YamlNode, int, int]], name: str, at: Location
) -> tuple[YamlNode, int, int]:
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


def _mapping(closed: _OpenCollection, problems: list[Message]) -> YamlMapping:
    mapping = YamlMapping([], closed.location, [])
    for key, value in zip(closed.children[::2], closed.children[1::2], strict=True):
        if not isinstance(key, Scalar):
            text = "a key must be a name; fill in a template's placeholder, or put text with braces in quotes"
            problems.append(Message(key.location, text))
        elif key.text == "<<" and key.plain:
            sources = value.items if isinstance(value, YamlList) else [value]
            if mapping.merged or not all(isinstance(source, YamlMapping) for source in sources):
                text = "'<<' comes once, and merges mappings; write '<<: *anchor' or '<<: [*first, *second]'"
                problems.append(Message(key.location, text))
            mapping.merged.extend(source for source in sources if isinstance(source, YamlMapping))
        elif not (key.text[:1].isdigit() and _rejoin_split_number(mapping, key, value, problems)):
            mapping.pairs.append((key, value))
    return mapping


def _rejoin_split_number(mapping: YamlMapping, key: Scalar, value: YamlNode, problems: list[Message]) -> bool:
    """Report and undo the split of `{mttr: 1,5 h}`, which YAML reads as `mttr: 1` and a key `5 h`."""
    if not (mapping.pairs and isinstance(value, Scalar) and value.plain and not value.text):
        return False
    owner, head = mapping.pairs[-1]
    if not (
        isinstance(head, Scalar) and head.text[-1:].isdigit() and head.location.line == key.location.line
    ):
        return False
    whole = head._replace(text=f"{head.text},{key.text}"[:200])
    mapping.pairs[-1] = (owner, whole)
    if problems and problems[-1].location == head.location:
        problems.pop()
    text = f"within braces the comma splits {quoted(whole.text)} in two; put it in quotes, or use no comma"
    problems.append(Message(head.location, f"{owner.text}: {text}"))
    return True
