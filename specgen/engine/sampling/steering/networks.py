"""Picks the branches of a network's diagram that are worth steering. The others are left to chance."""

from collections.abc import Sequence

from specgen.design.networks import CUT, CutDiagram

_NEGLIGIBLE = 0.002  # of the chance of all cuts together
_COMMON = 0.003  # members that are all down this often meet by chance
_MOST_IF_COMMON = 150


def branches_that_matter(diagram: CutDiagram, chances: Sequence[float]) -> set[int]:
    """Return the numbers of the decisions whose member is down in nearly all the likely cuts."""
    chances = [min(chance, 0.5) for chance in chances]
    onwards = diagram.values(0.0, 1.0, lambda member, down, up: chances[member] * down + up)
    arriving, shares = [0.0] * (len(onwards) - 1) + [1.0], {}
    for number in range(len(onwards) - 1, CUT, -1):
        member, if_down, if_up = diagram.decisions[number - 2]
        shares[number] = arriving[number] * chances[member] * onwards[if_down]
        arriving[if_down] += arriving[number] * chances[member]
        arriving[if_up] += arriving[number]
    ranked, dropped = sorted(shares, key=lambda number: -shares[number]), 0.0
    while ranked and (dropped := dropped + shares[ranked[-1]]) <= _NEGLIGIBLE * onwards[-1]:
        ranked.pop()
    return set(ranked[: _MOST_IF_COMMON if min(filter(None, chances), default=0.0) > _COMMON else None])
