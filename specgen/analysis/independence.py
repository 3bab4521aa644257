"""What a spreadsheet would claim: every use of a shared part counted as another, independent thing."""

from collections.abc import Iterable
from typing import assert_never

from specgen.design.design import Design
from specgen.design.networks import cut_diagram
from specgen.design.parts import Group, Network, Parallel, Part, Replicas, Series, Unit, members_of
from specgen.engine.formulas.solving import repair_queues
from specgen.engine.steady_state import SteadyState, any_down, at_least_down, copies_down
from specgen.support.recursion import Recursive, unwind

_MOST_LISTED = 300  # more copies than this are taken to be in the average place


def assuming_independence(design: Design) -> float:
    """Return the unavailability from failures alone, with no common cause."""
    known: dict[Part, SteadyState] = {}

    def of_parts(parts: Iterable[Part]) -> Recursive[list[SteadyState]]:
        found = []
        for part in parts:
            if part not in known:
                known[part] = any_down([(yield by_itself(part)), *(yield of_parts(part.needs))])
            found.append(known[part])
        return found

    def by_itself(part: Part) -> Recursive[SteadyState]:
        if isinstance(part, Group) and part.stated.has_limited_crews:
            figures = [each.stated.figures for each in members_of(part) if isinstance(each, Unit)]
            return repair_queues.solve(part.stated, figures).state
        members: list[SteadyState] = yield of_parts(members_of(part))
        match part:
            case Unit():
                return SteadyState(
                    part.stated.figures.unavailability, 1 - part.stated.figures.unavailability, 0.0
                )
            case Series() | Parallel():
                return at_least_down(part.stated.spares + 1, members)
            case Network():
                chances = cut_diagram(part.graph).values(
                    0.0, 1.0, lambda n, a, b: members[n].down * a + members[n].up * b
                )
                return SteadyState(chances[-1], 1 - chances[-1], 0.0)
            case Replicas():
                return _replicas(part, members[0], (yield of_parts(part.places)))
        assert_never(part)

    tops = unwind(of_parts(design.roots.values()))
    return sum(share * top.down for share, top in zip(design.shares.values(), tops, strict=True))


def _replicas(group: Replicas, copy: SteadyState, places: list[SteadyState]) -> SteadyState:
    block, kinds = group.stated, [any_down([copy, place]) for place in places] or [copy]
    if block.seats <= _MOST_LISTED and not group.has_unlike_shards:
        return at_least_down(block.spares + 1, [kinds[group.place_of(n)] for n in range(block.seats)])
    down, up = (sum(kind[field] for kind in kinds) / len(kinds) for field in (0, 1))
    return copies_down(block.spares + 1, block.seats, SteadyState(down, up, 0.0))
