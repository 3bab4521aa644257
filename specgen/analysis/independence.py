"""What a spreadsheet would claim: every use of a shared part counted as another, independent thing."""

from specgen.engine.model import Model
from specgen.engine.solving.steady_state import SteadyState, any_down, at_least_down, copies_down
from specgen.recursion import Recursive, unwind
from specgen.spec.types import Block, Component, Member

_MOST_LISTED = 300  # more copies than this are taken to be in the average place


def assuming_independence(model: Model) -> float:
    """The unavailability from failures alone, with no common cause."""
    known: dict[Component | Block, SteadyState] = {}

    def all_odds(members: tuple[Member, ...]) -> Recursive[list[SteadyState]]:
        found = []
        for item in map(model.spec.resolve, members):
            if item not in known:
                known[item] = any_down([(yield own_odds(item)), *(yield all_odds(item.depends_on))])
            found.append(known[item])
        return found

    def own_odds(item: Component | Block) -> Recursive[SteadyState]:
        if isinstance(item, Component):
            return SteadyState(item.figures.unavailability, 1 - item.figures.unavailability, 0.0)
        if item.has_limited_crews:
            return model.formulas.steady_state(model.formulas.structure.groups[item].core)
        members: list[SteadyState] = yield all_odds(item.members)
        if item.kind != "replicas":
            return at_least_down(item.spares + 1, members)
        return _replicas(item, members[0], (yield all_odds(item.across[: item.size])))

    architecture = model.architecture
    tops: list[SteadyState] = unwind(
        all_odds((*architecture.journey_bodies.values(),) or (architecture.body,))
    )
    shares = architecture.journey_shares.values() or [1.0]
    return sum(share * top.down for share, top in zip(shares, tops, strict=True))


def _replicas(block: Block, copy: SteadyState, places: list[SteadyState]) -> SteadyState:
    kinds = [any_down([copy, place]) for place in places] or [copy]
    if block.size <= _MOST_LISTED:
        return at_least_down(block.spares + 1, [kinds[index % len(kinds)] for index in range(block.size)])
    down, up = (sum(kind[field] for kind in kinds) / len(kinds) for field in (0, 1))
    return copies_down(block.spares + 1, block.size, SteadyState(down, up, 0.0))
