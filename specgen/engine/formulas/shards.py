"""Builds the places of a user's shard, where those differ from user to user. No set is ever listed."""

from collections.abc import Sequence

from specgen.design.parts import Replicas
from specgen.engine.formulas.overheads.workspace import Adder
from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.nodes import NEVER, ExtraSeat, Node


def places_of_seats(tree: FaultTree, add: Adder, group: Replicas, listed: Sequence[Node]) -> list[Node]:
    """Return, for each seat, the node that is true while its place is down. `listed` follows `across`.

    The replicas in the extra seats are alike, so the j-th of them can stand for "j of their places are down".
    """
    shards = group.shards
    assert shards
    places = list(dict(zip(shards.pattern, listed, strict=True)).values())
    for place in places:
        tree.rank_next(place)
        tree.of_some_shards |= place.support if shards.extras else 0
    # For so many extra seats among the later places: at least so many of those are down.
    lost: dict[tuple[int, int], Node] = {}
    for number, place in reversed(list(enumerate(places))):
        later, lost = lost, {}
        for left in range(max(1, shards.extras - number), shards.extras + 1):
            chance = shards.chance_of_extra(number, left)
            draw = add(ExtraSeat(group.stated, chance)) if 0 < chance < 1 else None
            if draw:
                draw.rank = max((event.rank for event in tree.events_in(place.support)), default=0)
            for count in range(1, left + 1):
                here = tree.all_of(place, later.get((left - 1, count - 1), NEVER)) if count > 1 else place
                cases = (
                    tree.any_of([here, later.get((left - 1, count), NEVER)]),
                    later.get((left, count), NEVER),
                )
                lost[left, count] = (
                    tree.any_of(tree.all_of(tree.outcome(draw, [n]), case) for n, case in enumerate(cases))
                    if draw
                    else cases[not chance]
                )
    extras = [lost[shards.extras, count] for count in range(1, shards.extras + 1)]
    return [places[place] for place in shards.sure_places] + extras
