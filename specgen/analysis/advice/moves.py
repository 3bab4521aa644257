"""Frees a part from the one zone that it depends on, so that its copies can be spread over several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from specgen.analysis.advice.control import Control
from specgen.analysis.advice.levers import Proposal
from specgen.design.design import resolve
from specgen.design.zones import zones_beside
from specgen.spec.edits import Edit, Paths, Place
from specgen.spec.labels import name_of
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


def move_out_of(design: StatedDesign, paths: Paths, use: Place) -> Move | None:
    """Free one name in a series that stands in a zone. It comes first, and the rest stay in the zone."""
    series = use.holder
    if not isinstance(series, Block) or use.key != "series" or series.is_implied or series.ride_through:
        return None
    entries = (*series.members, *series.depends_on)
    for zone in entries if all(isinstance(each, Ref) and not each.choice for each in entries) else ():
        if zone.name and (others := zones_beside(resolve(*design), zone.name)):
            rest = tuple(each for each in series.members if each is not use.member and each is not zone)
            left = [Block("series", rest, len(rest), len(rest), series.location, depends_on=(zone,))]
            stated = [{"series": [each.name for each in rest], "depends_on": [zone.name]}]
            members = (use.member, *left * bool(rest))
            edit = Edit("set", use.path[:-1], [use.member.name, *stated * bool(rest)], series.location)
            freed = replace(series, members=members, size=len(members), need=len(members))
            move = move_of(design, paths, [series]) if zone in series.depends_on else None
            freed = replace(freed, depends_on=move.freed.depends_on) if move else freed
            return Move(series, freed, [zone.name, *others], [*(move.edits if move else ()), edit])
    return None


def moved_apart(design: StatedDesign, paths: Paths, group: Block, control: Control) -> Proposal | None:
    """Move the last member of a group to another zone, if it stands in that of the first."""
    spec, last = design.spec, design.spec.resolve(group.members[-1])
    move = None if control.is_fixed(last) else move_of(design, paths, [last])
    if not move or all(each.name != move.zones[0] for each in spec.walk(group.members[0])):
        return None
    needs = (*move.freed.depends_on, move.across(2)[1])
    return Proposal(
        f"Move {name_of(spec, last)} from {move.zones[0]} to {move.zones[1]}",
        (Edit("set", (*paths.of(last), "depends_on"), [each.name for each in needs], last.location),),
        lambda: design.replacing(last, replace(last, depends_on=needs)),
    )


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
