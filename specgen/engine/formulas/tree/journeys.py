"""Puts an architecture's journeys under one top event, whose figures are their weighted means.

The top event is "the user's journey is down". One draw picks that journey by the weights, so the tree is an
ordinary one. Its branches exclude each other, which gives it a closed form however much they share.
"""

from collections.abc import Mapping

from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.nodes import NEVER, Draw, Gate, Node
from specgen.engine.journeys import mean_of_journeys
from specgen.engine.steady_state import SteadyState
from specgen.spec.types import Architecture, Block


class JourneyChoice(Gate):
    """The journey that the draw picks is down. `branches` holds each journey's own node."""

    def __init__(self, tree: FaultTree, draw: Draw, branches: Mapping[str, Node]) -> None:
        ways = (tree.all_of(tree.outcome(draw, [n]), node) for n, node in enumerate(branches.values()))
        super().__init__(1, tuple(way for way in ways if way is not NEVER))
        self.branches, self.shares = branches, dict(zip(branches, draw.shares.values(), strict=True))
        self._draw, self.has_closed_form = draw, True

    def over(self, tree: FaultTree, branches: Mapping[str, Node]) -> "JourneyChoice":
        """Return the same choice between other nodes."""
        return tree.numbered(JourneyChoice(tree, self._draw, branches))

    def weighted_mean(self, *states: SteadyState) -> SteadyState:
        return mean_of_journeys(self.shares, states)


def journey_choice(
    tree: FaultTree, architecture: Architecture, branches: Mapping[str, Node]
) -> JourneyChoice:
    assert isinstance(architecture.body, Block)
    shares = architecture.journey_shares
    draw = tree.add(Draw(architecture.body, dict(enumerate(shares.values())), ()))
    return tree.numbered(JourneyChoice(tree, draw, branches))


def journey_nodes(top: Node) -> list[Node]:
    """Return the node of each journey, or the top itself where there are no journeys."""
    return list(top.branches.values()) if isinstance(top, JourneyChoice) else [top]
