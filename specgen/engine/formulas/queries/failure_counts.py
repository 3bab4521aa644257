"""The number of a group's members that are down, as a birth-death chain. Window risk reads this."""

from collections.abc import Mapping
from typing import NamedTuple

from specgen.engine.formulas.queries.effects import SolvedTree
from specgen.engine.formulas.solving.outage_lengths import in_series
from specgen.engine.formulas.tree.nodes import Gate, Increment, KOutOfN, Node, SharedRepairGroup
from specgen.engine.steady_state import SteadyState, binomial


class FailureCounts(NamedTuple):
    fatal: int  # the least count at which the group is down
    shares: Mapping[int, float]  # of time, for each count that is not vanishingly rare
    failures: Mapping[int, float]  # for each count, how often an hour one more member fails at it


def failure_counts(model: SolvedTree, node: Node) -> FailureCounts | None:
    """Return the chain of a k-of-n node with independent members, taking unlike members as their mean."""
    if isinstance(node, SharedRepairGroup):
        queue = model.solution.value(model.solution.queues[node])
        return FailureCounts(node.block.spares + 1, queue.counts, queue.failures) if queue.counts else None
    node = node.larger if isinstance(node, Increment) else node
    if isinstance(node, KOutOfN):
        members, size = [node.copy], node.size
    elif (
        isinstance(node, Gate)
        and node.has_closed_form
        and all(c in model.solution.cells for c in node.children)
    ):
        members, size = list(node.children), len(node.children)
    else:
        return None
    down = sum(model.steady_state(member).down for member in members) / len(members)
    lengths = in_series(map(model.outage_lengths, members))
    # What keeps a burst going is the time that members which are down will still be down.
    remaining = sum(each.rate * (each.length**2 + each.repair**2) / 2 for each in lengths.classes)
    if not 0 < down < 1 or not remaining > 0:
        return None
    rate = down / (1 - down) * lengths.down / remaining
    shares = binomial(size, SteadyState(down, 1 - down, 0.0))
    return FailureCounts(node.count, shares, {j: share * (size - j) * rate for j, share in shares.items()})
