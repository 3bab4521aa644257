"""Writes a spec out again, with other options at the front of its choices."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from specgen.spec import source, yaml_tree
from specgen.spec.edits import Edit
from specgen.spec.keywords import keyword
from specgen.spec.problems import Problems
from specgen.spec.record_reader import entries
from specgen.spec.yaml_tree import Scalar, YamlList, YamlNode
from specgen.support.messages import SpecError, UsageError, printable


class _Plain(str):
    """Text that was written without quotes, and so is written that way again."""

    __slots__ = ()


class _Dumper(yaml.SafeDumper):
    def plain(self, text: _Plain) -> yaml.Node:
        tag = self.resolve(yaml.ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
        return yaml.ScalarNode(tag, str(text))


_Dumper.add_representer(_Plain, _Dumper.plain)


def with_moves(content: bytes, path: str, moves: Sequence[Edit], folder: Path | None) -> str:
    """Return the text of the spec after the moves. Its includes are made relative to `folder`, if given.

    The text keeps its comments and layout if it can. It cannot if one alias needs two different options.
    """
    for move in moves:
        if move.location.path != path:
            text = f"the choice at {move.location} is in an included file, which specgen does not rewrite"
            raise UsageError(printable(f"{text}; make that edit by hand, or move the choice into the spec"))
    text = source.decode(content, path, Problems())
    data = _data(text, path)
    for move in moves:
        options = _at(data, move.path)
        options.insert(0, options.pop(move.value))
    if folder and (key := _key(data, "include")) and data[key]:
        home = Path(path).parent
        if home.resolve() != folder.resolve():
            names = data[key] if isinstance(data[key], list) else [data[key]]
            data[key] = [os.path.relpath((home / name).resolve(), folder.resolve()) for name in names]
    try:
        for move in moves:
            text = _moved(text, move)
        if _data(text, path) == data:
            return text
    except (SpecError, yaml.YAMLError, KeyError):
        pass  # an alias now stands before its anchor, or the path leads through a `<<`
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None)


def _data(text: str, path: str) -> Any:
    def plain(node: YamlNode) -> Any:
        if isinstance(node, Scalar):
            return _Plain(node.text) if node.plain else node.text
        if isinstance(node, YamlList):
            return list(map(plain, node.items))
        return {plain(key): plain(value) for key, value in entries(node, None).values()}

    return plain(yaml_tree.parse(text, path).documents[0])


def _key(mapping: dict[str, Any], name: str | int) -> str | None:
    """Return the key as it is spelt in the file."""
    return str(name) if name in mapping else next((key for key in mapping if keyword(key) == name), None)


def _at(data: Any, path: Sequence[str | int], opened: Any = lambda each: each) -> Any:
    """Follow a path. A single value stands for a list of one, and `of` may be such a list."""
    for step in path:
        content = opened(data)
        if isinstance(step, int):
            data = content[step] if isinstance(content, list) else data
        else:
            content = opened(content[0]) if isinstance(content, list) else content
            data = content[_key(content, step)]
    return data


def _content(node: yaml.Node) -> Any:
    return (
        {key.value: value for key, value in node.value} if isinstance(node, yaml.MappingNode) else node.value
    )


def _moved(text: str, move: Edit) -> str:
    def end_of(node: yaml.Node) -> int:
        while (
            isinstance(node, yaml.CollectionNode) and not node.flow_style
        ):  # its own end is past any comment
            node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
        return int(node.end_mark.index)

    listing = _at(yaml.compose(text, yaml.SafeLoader), move.path, _content)
    spans = [(each.start_mark.index, end_of(each)) for each in listing.value[: move.value + 1]]
    if not listing.flow_style:  # a comment at the end of the line goes with its option
        comment = re.compile(r"([ \t]+#.*)?")
        spans = [(start, found.end() if (found := comment.match(text, end)) else end) for start, end in spans]
    options = [text[start:end] for start, end in spans]
    for (start, end), option in reversed([*zip(spans, [options[-1], *options], strict=False)]):
        text = text[:start] + option + text[end:]
    return text
