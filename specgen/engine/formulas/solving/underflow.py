"""Telling a part that is never down from one that is down too rarely for a floating-point number."""

import math

from specgen.engine.formulas.solving.solution import Solution
from specgen.engine.formulas.tree.nodes import Gate, KOutOfN, Node, Outcome, Phase, SharedRepairGroup
from specgen.engine.formulas.tree.walks import reachable

_SUSPECT = math.log(1e-250)  # a zero where the likeliest cut set is above this comes from exclusive states


def has_underflowed(solution: Solution, node: Node) -> bool:
    """Whether a node whose unavailability came out as zero can in fact be down."""

    def below(each: Node) -> tuple[Node, ...]:
        return each.inputs if isinstance(each, Gate | KOutOfN | Phase) else ()

    # For each node, the logarithm of the probability of its likeliest cut set, roughly.
    likeliest: dict[Node, float] = {}
    for each in reachable([node], below):
        if isinstance(each, Gate):
            found, missing = 0.0, each.count
            for value, weight in sorted(
                zip(map(likeliest.__getitem__, each.children), each.weights, strict=True)
            )[::-1]:
                found, missing = found + (value if missing > 0 else 0.0), missing - weight
            likeliest[each] = found if missing <= 0 else -math.inf
        elif isinstance(each, Phase | Outcome):
            likeliest[each] = likeliest.get(each.event, 0.0)
        elif down := solution.steady_state(each).down:
            likeliest[each] = math.log(down)
        elif isinstance(each, KOutOfN):
            likeliest[each] = each.count * likeliest[each.copy]
        elif isinstance(each, SharedRepairGroup):
            failing = sum(bool(member.figures.unavailability) for member in each.members)
            can_fail = failing * each.block.size // len(each.members) > each.block.spares
            likeliest[each] = 2 * _SUSPECT if can_fail else -math.inf
        else:
            likeliest[each] = -math.inf
    return -math.inf < likeliest[node] < _SUSPECT
