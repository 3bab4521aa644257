"""YAML and JSON files as documents of mappings, lists and text, and lenient ways to look into them."""

import json
import re
from typing import Any

import yaml

from specgen.importers import limits
from specgen.importers.reading.files import InputFile
from specgen.support.messages import SpecError

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_BETWEEN_JSON_DOCUMENTS = re.compile(r"\s*")
_MERGE = object()
_PLAIN_WORDS: dict[str, Any] = {"<<": _MERGE, **dict.fromkeys(("", "~", "null", "Null", "NULL"))}


class YamlMapping(dict[str, Any]):
    """A mapping that knows the line on which it begins."""

    __slots__ = ("line", "removed_keys", "replaced_keys")
    line: int
    replaced_keys: list[str]  # those that Compose's `!override` marks
    removed_keys: list[str]  # those that its `!reset` marks, which the mapping does not hold


def json_documents(file: InputFile) -> list[Any]:
    """Several documents may follow each other, as when the pages of a feed are saved to one file."""
    decoder, documents, index = json.JSONDecoder(), [], 0
    while (gap := _BETWEEN_JSON_DOCUMENTS.match(file.text, index)) and gap.end() < len(file.text):
        try:
            document, index = decoder.raw_decode(file.text, gap.end())
        except (ValueError, RecursionError) as error:
            why = getattr(error, "msg", "it nests too deeply, or holds too long a number")
            text = f"this is not valid JSON ({why}); check that the whole file was saved"
            raise file.error(getattr(error, "lineno", 1), text) from error
        documents.append(document)
    return documents


def yaml_documents(file: InputFile) -> list[Any]:
    """Scalars stay text, since YAML's own typing would turn a name such as `no` or `1.10` into another."""
    try:
        return [document for document in _built(file) if document is not None]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise _syntax_error(file, mark.line + 1 if mark else 1, getattr(error, "problem", None)) from error


def _syntax_error(file: InputFile, line: int, problem: str | None) -> SpecError:
    if template := re.search(r"\{\{[- ]*(\.Values|\.Release|include |if |range |template )", file.text):
        text = "this is a Helm template, not a manifest; import the output of 'helm template'"
        return file.error(file.line_of(template[0]), text)
    return file.error(line, f"this is not valid YAML ({problem or 'it holds a control character'}); mend it")


def _built(file: InputFile) -> list[Any]:
    """Build from the parser's events, which needs no recursion and lets aliases be counted."""
    children: list[Any] = []
    tags: dict[int, str] = {}
    stack: list[tuple[Any, list[Any], dict[int, str], int]] = []
    anchors: dict[str, tuple[Any, int]] = {}
    values = 0
    event: Any
    for event in iter(_LOADER(file.text).get_event, None):
        line, values_before = event.start_mark.line + 1, values
        if getattr(event, "tag", None) in ("!override", "!reset"):
            tags[len(children)] = event.tag
        if isinstance(event, yaml.CollectionStartEvent):
            stack.append((event, children, tags, values))
            children, tags = [], {}
            if len(stack) > limits.YAML_DEPTH:
                raise file.error(line, f"the nesting is over the limit of {limits.YAML_DEPTH} levels")
            continue
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise file.error(
                    line, "this alias has no finished anchor above it; define one, or use quotes"
                )
            value, size = anchors[event.anchor]
            values += size
        elif isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else _PLAIN_WORDS.get(event.value, event.value)
            values += 1 + len(event.value) // 100
        elif isinstance(event, yaml.CollectionEndEvent):
            inner, inner_tags = children, tags
            event, children, tags, values_before = stack.pop()
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            value = _mapping(inner, inner_tags, event.start_mark.line + 1, file) if is_mapping else inner
            values += 1
        else:
            continue
        if values > limits.YAML_VALUES:
            text = f"with its aliases expanded the file is over the limit of {limits.YAML_VALUES:,} values"
            raise file.error(line, f"{text}; split it")
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            anchors[event.anchor] = (value, values - values_before)
        children.append(value)
    return children


def _mapping(children: list[Any], tags: dict[int, str], line: int, file: InputFile) -> YamlMapping:
    mapping = YamlMapping()
    mapping.line = line
    marked = {children[index - 1]: tag for index, tag in tags.items() if isinstance(children[index - 1], str)}
    mapping.replaced_keys = [key for key, tag in marked.items() if tag == "!override"]
    mapping.removed_keys = [key for key, tag in marked.items() if tag == "!reset"]
    for key, value in zip(children[::2], children[1::2], strict=True):
        if isinstance(key, list | dict):
            raise _syntax_error(file, line, "a template's placeholder was not filled in")
        if key is _MERGE:
            for merged in value if isinstance(value, list) else [value]:
                mapping.update(
                    {name: each for name, each in mapping_at(merged).items() if name not in mapping}
                )
        elif key == "apiVersion" and key in mapping:
            raise file.error(line, "two objects run into each other here; put a line with '---' between them")
        else:
            mapping[key or "null"] = value
    for key in mapping.removed_keys:
        mapping.pop(key, None)
    return mapping


def line_of(node: Any, file: InputFile) -> int:
    """JSON keeps no positions, so there the line is that of the node's id or name."""
    if isinstance(node, YamlMapping):
        return node.line
    label = (
        text_at(node, "address")
        or text_at(node, "id")
        or text_at(node, "name")
        or text_at(node, "metadata", "name")
    )
    return file.line_of(json.dumps(label)) if label else 1


def value_at(node: Any, *keys: str) -> Any:
    """Return what lies under the keys, or None."""
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node


def text_at(node: Any, *keys: str) -> str:
    value = value_at(node, *keys)
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, str | int | float) else ""


def list_at(node: Any, *keys: str) -> list[Any]:
    """A single value stands for a list of one."""
    value = value_at(node, *keys)
    return value if isinstance(value, list) else [] if value is None else [value]


def mapping_at(node: Any, *keys: str) -> dict[str, Any]:
    value = value_at(node, *keys)
    return value if isinstance(value, dict) else {}


def values_along(node: Any, path: str) -> list[Any]:
    """Return all that lies under a path such as `pools.size`, through any lists on the way."""
    found = [node]
    for key in path.split("."):
        found = [value for each in found for value in list_at(each, key) if value is not None]
    return found


def all_text(node: Any) -> str:
    """Return every scalar within a node, one on each line."""
    found, pending = [], [node]
    while pending:
        each = pending.pop()
        if isinstance(each, list | dict):
            pending += each.values() if isinstance(each, dict) else each
        else:
            found.append(text_at(each))
    return "\n".join(found)


def overlaid(base: Any, overlay: Any, depth: int = 0) -> Any:
    """Merge a later definition into an earlier one: mappings key by key, and lists end to end."""
    if isinstance(base, list) and isinstance(overlay, list):
        return base + overlay
    if not (isinstance(base, dict) and isinstance(overlay, dict)) or depth > limits.YAML_DEPTH:
        return overlay
    replaced, removed = getattr(overlay, "replaced_keys", ()), getattr(overlay, "removed_keys", ())
    return {key: value for key, value in base.items() if key not in removed} | {
        key: value if key in replaced else overlaid(base.get(key), value, depth + 1)
        for key, value in overlay.items()
        if value is not None or key in replaced or key not in base
    }
