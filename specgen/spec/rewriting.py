"""Makes changed copies of a design. Whatever a change does not reach stays the same object."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from specgen.spec.types import Architecture, Block, Component, MaintenanceTask, Member, Ref, Spec
from specgen.support.recursion import Recursive, unwind

Record = Component | Block | MaintenanceTask


class StatedDesign(NamedTuple):
    """An architecture, and the spec that defines its names."""

    spec: Spec
    architecture: Architecture

    def parts(self, *, with_options: bool = False) -> Iterator[Component | Block]:
        return self.spec.walk(self.architecture.body, with_options=with_options)

    def defining(self, record: Record) -> "StatedDesign":
        """Return the design with a named record added, or put in the place of its namesake."""
        section = "components" if isinstance(record, Component) else "blocks"
        section = "maintenance" if isinstance(record, MaintenanceTask) else section
        changed: dict[str, Any] = {section: {**getattr(self.spec, section), record.name: record}}
        return self._replace(spec=replace(self.spec, **changed))

    def replacing(self, old: Record, new: Record) -> "StatedDesign":
        if isinstance(old, Block) and isinstance(new, Block):
            return self.rewritten(lambda member: new if member is old else member)
        return self.defining(new)

    def rewritten(self, change: Callable[[Member], Member]) -> "StatedDesign":
        """Put each name and block through `change`, from the top down."""
        spec, named = self.spec, dict[str, Any]()
        done: dict[int, Member] = {}  # what stands in two places must stay one thing

        def member(old: Member) -> Recursive[Member]:
            if id(old) not in done:
                done[id(old)] = yield inside(change(old))
            return done[id(old)]

        def inside(new: Member) -> Recursive[Member]:
            if not isinstance(new, Ref):
                block: Block = yield lists(new, ("members", "across", "depends_on", "optional"))
                return block
            if new.name not in named:
                item = spec.resolve(new)
                named[new.name] = yield (
                    member(item) if isinstance(item, Block) else lists(item, ("depends_on", "optional"))
                )
            return new

        def lists(item: Any, keys: tuple[str, ...]) -> Recursive[Any]:
            changed = {}
            for key in keys:
                before, after = getattr(item, key), []
                for each in before:
                    after.append((yield member(each)))
                if any(new is not old for new, old in zip(after, before, strict=True)):
                    changed[key] = tuple(after)
            return replace(item, **changed) if changed else item

        def updated(section: Mapping[str, Any]) -> dict[str, Any]:
            return {name: named.get(name, each) for name, each in section.items()}

        architecture = replace(self.architecture, body=unwind(member(self.architecture.body)))
        architectures = {**spec.architectures, architecture.name: architecture}
        components, blocks = updated(spec.components), updated(spec.blocks)
        spec = replace(spec, components=components, blocks=blocks, architectures=architectures)
        return StatedDesign(spec, architecture)
