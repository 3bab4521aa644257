"""Frees a part from the one zone that it depends on, so that its copies can be spread over several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from specgen.design.design import resolve
from specgen.design.zones import zones_beside
from specgen.spec.edits import Edit, Paths
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Component, Ref


class Move(NamedTuple):
    """`freed` is `pinned` without its zone, and `edits` state that."""

    pinned: Component | Block
    freed: Component | Block
    zones: list[str]  # its own comes first
    edits: list[Edit]

    def across(self, count: int) -> tuple[Ref, ...]:
        return tuple(Ref(name, self.pinned.location) for name in self.zones[:count])


def move_of(design: StatedDesign, paths: Paths, candidates: Sequence[Component | Block]) -> Move | None:
    """Free the first of the candidates that depends on a zone, if the design has another beside it."""
    for item in candidates:
        names = [each.name for each in item.depends_on if isinstance(each, Ref) and not each.choice]
        for zone in names if len(names) == len(item.depends_on) else ():
            if others := zones_beside(resolve(*design), zone):
                path, rest = (*paths.of(item), "depends_on"), [name for name in names if name != zone]
                edits = [Edit("set" if rest else "remove", path, rest or None, item.location)]
                edits += _kept_elsewhere(design, paths, item, zone) if isinstance(item, Component) else []
                freed = replace(item, depends_on=tuple(each for each in item.depends_on if each.name != zone))
                return Move(item, freed, [zone, *others], edits)
    return None


def _kept_elsewhere(design: StatedDesign, paths: Paths, component: Component, zone: str) -> list[Edit]:
    """Other architectures must not lose the component's zone, which would flatter them."""
    spec, own = design.spec, {each.path for each in paths.places}
    uses = {
        use.path: use.member.location
        for other in spec.architectures.values()
        for use in Paths(StatedDesign(spec, other)).places
        if use.path not in own and spec.resolve(use.member) is component
    }
    stated = {"series": [component.name], "depends_on": [zone]}
    return [Edit("set", path, stated, location) for path, location in uses.items()]
