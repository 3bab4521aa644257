"""Finds the single points of failure of a fault tree."""

from functools import reduce
from operator import or_

from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.journeys import journey_nodes
from specgen.engine.formulas.tree.nodes import ExtraSeat, Failure, Node, SharedRepairGroup
from specgen.engine.formulas.tree.walks import scenarios_down
from specgen.spec.types import Component


def single_points_of_failure(tree: FaultTree, top: Node) -> list[Component]:
    def alone(event: Node) -> int:
        if isinstance(event, ExtraSeat):
            return -1  # it is enough that some users' shards are lost
        is_one_failure = isinstance(event, Failure) and not event.common
        return (
            event.support
            if is_one_failure or (isinstance(event, SharedRepairGroup) and not event.block.spares)
            else 0
        )

    tops = journey_nodes(top)  # one journey that it takes down is enough
    down = scenarios_down(tops, alone)
    found: dict[Component, None] = {}
    for event in tree.events_in(reduce(or_, map(down.__getitem__, tops))):
        assert isinstance(event, Failure | SharedRepairGroup)
        found |= dict.fromkeys(event.members if isinstance(event, SharedRepairGroup) else [event.component])
    return list(found)
