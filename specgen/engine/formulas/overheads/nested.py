"""The share of an active-active group's users that the independent failovers inside its members hit."""

from collections.abc import Iterator, Sequence

from specgen.engine.formulas.tree.nodes import Node, Share
from specgen.engine.formulas.tree.walks import series_parts


def _unshared(waiting: Node) -> tuple[Node, float]:
    """Return the failover within `waiting`, and the share of users that it hits."""
    share = 1.0
    while waiting.children and isinstance(first := waiting.children[0], Share):
        share, waiting = share * first.share, waiting.children[1]
    return waiting, share


def members_hit(members: Sequence[Node]) -> Iterator[tuple[Node, dict[int, float]]]:
    """Yield each failover within the members, with the share of each member's users that it hits.

    A user is on one member, so the shares add up, also where one failover comes by several routes.
    """
    routes: dict[Node, dict[Node, list[int]]] = {}
    spared: dict[Node, dict[int, float]] = {}
    for index, member in enumerate(members):
        for node in series_parts(member):
            source, share = _unshared(node)
            routes.setdefault(source, {}).setdefault(node, []).append(index)
            by_member = spared.setdefault(source, {})
            by_member[index] = by_member.get(index, 1.0) * (1 - share)
    for source, uses in routes.items():
        if len(uses) == 1:
            ((node, indexes),) = uses.items()
            yield node, dict.fromkeys(indexes, 1.0)
        else:
            yield source, {index: 1 - share for index, share in spared[source].items()}
