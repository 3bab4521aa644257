"""A spec file and its includes to a Spec."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from specgen import limits
from specgen.messages import Location, Message, SpecError, did_you_mean, error_at, in_file_order, quoted
from specgen.spec import links, numbers, quantities, source, tree
from specgen.spec.blocks import read_block, read_member
from specgen.spec.components import read_component
from specgen.spec.fields import Fields, entries, keyword
from specgen.spec.tree import Node, Pairs, Text
from specgen.spec.types import HOURS_PER_MONTH, Architecture, Block, Component, Quantity, Ref, Spec, Target

FORMAT_VERSION = 1

Reader = Callable[[Path], bytes]
"""Gives a file's content, or raises OSError."""


class NotASpec(SpecError):
    """Valid YAML that does not try to be a spec, which a search of a folder passes over."""


def load(path: str | os.PathLike[str], read: Reader = source.read_file) -> Spec:
    path = Path(path)
    try:
        data = read(path)
    except OSError as error:
        remedy = (
            "name a spec file" if path.is_dir() else "check the path, or start a spec with 'specgen init'"
        )
        raise error_at(Location(str(path)), f"cannot read the file ({error.strerror}); {remedy}") from error
    return _Loader(read).spec(data, path)


def loads(text: str, path: str = "spec.yaml") -> Spec:
    """`path` is shown in messages, and includes are relative to it."""
    return _Loader(source.read_file).spec(text.encode("utf-8", "replace"), Path(path))


class _Loader:
    def __init__(self, read: Reader) -> None:
        self._read = read
        self._messages: list[Message] = []
        self._components: dict[str, Component] = {}
        self._blocks: dict[str, Block] = {}
        self._digests: dict[str, str] = {}
        self._visited: set[str] = set()
        self._names_are_complete = True

    def spec(self, data: bytes, path: Path) -> Spec:
        parsed = self._parse(data, path)
        if not any(map(_tries_to_be_a_spec, parsed.documents)):
            what = "has no 'architectures'" if parsed.documents else "is empty"
            where = parsed.documents[0].location if parsed.documents else Location(str(path))
            text = f"the file {what}; a spec needs 'components' and 'architectures', as 'specgen init' shows"
            raise NotASpec([Message(where, text)])
        fields = self._top_level(parsed, path)
        self._read_definitions(fields, path, None, (path,))
        spec = self._assemble(fields, path)
        self._messages += links.link_errors(spec, self._names_are_complete)
        if errors := [message for message in self._messages if message.severity == "error"]:
            raise SpecError(errors)
        return replace(spec, warnings=in_file_order([*self._messages, *links.unused_warnings(spec)]))

    def _parse(self, data: bytes, path: Path) -> tree.Tree:
        self._digests[str(path)] = hashlib.sha256(data).hexdigest()
        text, warnings = source.decode(data, str(path))
        self._messages += warnings
        return tree.parse(text, str(path))

    def _top_level(self, parsed: tree.Tree, path: Path) -> Fields:
        if len(parsed.documents) > 1:
            text = "a second YAML document begins here; remove the '---', or give it a file of its own"
            raise error_at(parsed.documents[1].location, text)
        if not parsed.documents or not isinstance(root := parsed.documents[0], Pairs):
            raise error_at(Location(str(path)), "the file holds no mapping; begin it with 'components:'")
        self._messages += parsed.problems
        fields = Fields(root, "file", "", root.location, self._messages)
        version = fields.value("version", numbers.whole_number)
        if version not in (None, FORMAT_VERSION):
            text = f"this specgen reads format version {FORMAT_VERSION}, not {version}"
            raise error_at(fields.key_location("version"), f"{text}; correct it, or upgrade specgen")
        if not fields.sound and "components" not in fields:
            self._names_are_complete = False
        return fields

    def _read_definitions(
        self, fields: Fields, path: Path, default_mttr: Quantity | None, chain: tuple[Path, ...]
    ) -> None:
        defaults = fields.nested("defaults", "defaults")
        if defaults and (mttr := defaults.quantity("mttr", quantities.duration, "duration")):
            default_mttr = replace(mttr, assumed=True)
        for entry in fields.texts("include"):
            try:
                self._include(entry, path, default_mttr, chain)
            except SpecError as error:
                self._messages += error.messages
                self._names_are_complete = False
        for name, (key, node) in fields.named("components").items():
            component = read_component(key, node, default_mttr, self._messages)
            if self._is_free(key):
                self._components[name] = component
        for name, (key, node) in fields.named("blocks").items():
            body = read_member(node, self._messages, f"block {quoted(name)}", key.location, name)
            if isinstance(body, Ref):
                body = Block("series", (body,), 1, 1, key.location, name)
            if self._is_free(key):
                self._blocks[name] = body

    def _is_free(self, key: Text) -> bool:
        other = self._components.get(key.text) or self._blocks.get(key.text)
        if other:
            text = f"the name {quoted(key.text)} is already defined at {other.location}; rename one"
            self._messages.append(Message(key.location, text))
        elif not key.text.strip():
            self._messages.append(Message(key.location, "a name is missing here; write one before the colon"))
        return not other

    def _include(
        self, entry: Text, parent: Path, default_mttr: Quantity | None, chain: tuple[Path, ...]
    ) -> None:
        if "://" in entry.text or not entry.text.isprintable():
            raise error_at(entry.location, "'include' takes local files only; give a path from this file")
        path = _tidy_path(parent.parent / entry.text.replace("\\", "/"))
        identity = os.path.realpath(path)
        if identity in map(os.path.realpath, chain):
            cycle = " -> ".join(map(str, (*chain, path)))
            raise error_at(entry.location, f"the includes form a cycle: {cycle}; remove one of them")
        if identity in self._visited:
            return
        self._visited.add(identity)
        if len(self._visited) > limits.INCLUDED_FILES:
            text = f"the includes are over the limit of {limits.INCLUDED_FILES} files; join some of them"
            raise error_at(entry.location, text)
        try:
            if path.exists() and not path.is_file():
                raise OSError(0, "not a regular file")
            data = self._read(path)
        except OSError as error:
            text = f"cannot read {path} ({error.strerror}); give its path from the including file"
            raise error_at(entry.location, text) from error
        fields = self._top_level(self._parse(data, path), path)
        self._read_definitions(fields, path, default_mttr, (*chain, path))

    def _assemble(self, fields: Fields, path: Path) -> Spec:
        target = _read_target(fields)
        architectures = {
            name: self._architecture(key, node, target)
            for name, (key, node) in fields.named("architectures").items()
        }
        if not architectures and fields.sound:
            fields.error(fields.location, "there is no design; add one, like 'architectures: {main: web}'")
        proposed = fields.text("proposed")
        if architectures and proposed is not None and proposed not in architectures:
            remedy = did_you_mean(proposed, architectures) or f"choose from {', '.join(architectures)}"
            text = f"the proposed design {quoted(proposed)} is not an architecture; {remedy}"
            fields.error(fields.key_location("proposed"), text)
        return Spec(
            str(path),
            self._components,
            self._blocks,
            architectures,
            self._digests,
            title=fields.text("title"),
            description=fields.text("description"),
            authors=tuple(author.text for author in fields.texts("authors")),
            date=fields.text("date"),
            status=fields.text("status"),
            target=target,
            proposed=proposed,
            window=fields.value("window", quantities.period) or HOURS_PER_MONTH,
            max_miss_probability=fields.value("max_miss_probability", quantities.probability),
            downtime_cost=fields.value("downtime_cost", numbers.amount),
            currency=fields.text("currency"),
        )

    def _architecture(self, key: Text, node: Node, target: Target | None) -> Architecture:
        owner = f"architecture {quoted(key.text)}"
        if not isinstance(node, Pairs):
            body = read_member(node, self._messages, owner, key.location)
            return Architecture(key.text, body, key.location, target=target)
        fields = Fields(node, "architecture", owner, key.location, self._messages)
        block = read_block(fields)
        return Architecture(
            key.text,
            replace(block, title=None, description=None),
            key.location,
            title=block.title,
            description=block.description,
            target=_read_target(fields) or target,
            cost=fields.value("cost", numbers.amount),
        )


def _tidy_path(path: Path) -> Path:
    """Without `..`, unless a symbolic link would make that another file."""
    short = Path(os.path.normpath(path))
    return short if os.path.realpath(short) == os.path.realpath(path) else path


def _read_target(fields: Fields) -> Target | None:
    allowed = fields.value("target", quantities.target_unavailability)
    if allowed is None:
        return None
    return Target(allowed, numbers.tidy(fields.text("target") or ""), fields.key_location("target"))


def _tries_to_be_a_spec(document: Node) -> bool:
    """True also of a spec whose `architectures` is misspelt or lost, which must not slip past the gate."""
    if not isinstance(document, Pairs):
        return False
    found = entries(document, [], keyword)
    if "architectures" in found:
        return True
    sections = [node for key, (_, node) in found.items() if key in ("components", "blocks")]
    definitions = [entries(node, [], keyword) for node in sections if isinstance(node, Pairs)]
    return bool(definitions) and (
        "target" in found
        or "proposed" in found
        or any("architectures" in names for names in definitions)
        or any(did_you_mean(key, ["architectures"]) for key in found)
    )
