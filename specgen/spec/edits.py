"""Edits to the text of a spec, each at a path of keys and list positions."""

import json
import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from specgen.spec.choices import Selection, options_of
from specgen.spec.rewriting import Record, StatedDesign
from specgen.spec.types import Block, Choice, Component, Incident, MaintenanceTask, Member, Ref
from specgen.support.messages import Location

KeyPath = tuple[str | int, ...]


class Edit(NamedTuple):
    """`set` gives the path a value, `remove` drops its key, and `move` puts list entry `value` first."""

    action: Literal["set", "remove", "move"]
    path: KeyPath
    value: Any
    location: Location

    def __str__(self) -> str:
        where = ".".join(str(step + 1) if isinstance(step, int) else step for step in self.path)
        if self.action == "set":
            return f"{where}: {flow(self.value)}"
        return f"remove {where}" if self.action == "remove" else f"{where}: move entry {self.value + 1} first"

    def to_dict(self) -> dict[str, Any]:
        place = {"file": self.location.path, "line": self.location.line}
        return {**place, "action": self.action, "path": list(self.path), "value": self.value}


def flow(value: Any) -> str:
    """Write a value as one line of YAML."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(flow, value))}]"
    is_plain = isinstance(value, str) and re.fullmatch(r"\w([\w .%/-]*[\w%])?", value)
    return value if is_plain else json.dumps(value, ensure_ascii=False)


class Place(NamedTuple):
    """Where a name or a block is written, and the component or block that lists it."""

    member: Member
    path: KeyPath
    holder: Component | Block | None
    key: str


class Paths:
    """The path of everything that a design holds, as its spec is written."""

    def __init__(self, design: StatedDesign, *, with_options: bool = False) -> None:
        self.places: list[Place] = []
        self.choices: dict[Choice[Any], Place] = {}  # each with the path of its list
        self._blocks: dict[Block, KeyPath] = {}
        self._design = design
        seen: set[str] = set()
        stack = [Place(design.architecture.body, ("architectures", design.architecture.name), None, "")]
        while stack:
            listed = stack.pop()
            options = [listed]
            if choice := listed.member.choice:
                self.choices[choice] = listed._replace(path=(*listed.path, "choose"))
                options = [
                    listed._replace(member=option, path=(*listed.path, "choose", position))
                    for position, option in enumerate(
                        options_of(listed.member)[: None if with_options else 1]
                    )
                ]
            for place in reversed(options):
                self.places.append(place)
                item, path = design.spec.resolve(place.member), place.path
                if isinstance(place.member, Ref):
                    if place.member.name in seen:
                        continue
                    seen.add(place.member.name)
                    path = ("blocks", place.member.name) if isinstance(item, Block) else self.of(item)
                if isinstance(item, Block):
                    self._blocks[item] = path
                    if item.sizes:
                        self.choices[item.sizes] = Place(
                            item, (*path, "replicas", "choose"), item, "replicas"
                        )
                stack.extend(reversed([*self._entries(item, path)]))

    def of(self, record: Record) -> KeyPath:
        if isinstance(record, Block):
            return self._blocks[record]
        section = "incidents" if isinstance(record, Incident) else "components"
        return "maintenance" if isinstance(record, MaintenanceTask) else section, record.name

    def moves(self, selection: Selection) -> list[Edit]:
        """Return the edits that state a selection. Inner choices come first, so that every path holds."""
        edits = [
            Edit("move", self.choices[choice].path, position, choice.location)
            for choice, position in selection.items()
            if position
        ]
        return sorted(edits, key=lambda edit: -edit.path.count("choose"))

    def _entries(self, item: Component | Block, path: KeyPath) -> Iterator[Place]:
        lists = {"depends_on": item.depends_on, "optional": item.optional}
        if isinstance(item, Block):
            architecture = self._design.architecture
            if item is architecture.body and architecture.journeys:
                for name, member in zip(architecture.journeys, item.members, strict=True):
                    yield Place(member, (*path, "journeys", name), item, "journeys")
            elif item.is_implied:
                yield Place(item.members[0], path, item, "series")
            elif item.is_replicated:
                yield Place(item.members[0], (*path, "of"), item, "of")
            elif item.graph:
                yield from (Place(member, (*path, "links"), item, "links") for member in item.members)
            else:
                lists = {item.kind: item.members, **lists}
            lists["across"] = item.across
        for key, members in lists.items():
            yield from (Place(member, (*path, key, n), item, key) for n, member in enumerate(members))
