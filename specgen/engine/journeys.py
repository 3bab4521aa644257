"""Puts an architecture's journeys under one top event, whose figures are their weighted means.

The top event is "the user's journey is down". One draw picks that journey by the weights, so the tree is an
ordinary one. Its branches exclude each other, which gives it a closed form however much they share.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from specgen.engine.solving.steady_state import Estimate, SteadyState
from specgen.engine.tree.fault_tree import FaultTree
from specgen.engine.tree.nodes import NEVER, Draw, Gate, Node
from specgen.spec.types import Architecture, Block


class MeanOfJourneys(Estimate):
    """The weighted mean keeps each journey's own figures, so that one what-if answers for them all."""

    journeys: Mapping[str, SteadyState] = MappingProxyType({})


def in_journeys(state: SteadyState) -> Mapping[str, SteadyState]:
    """Return each journey's figures, given those of a model's top or of a what-if."""
    return state.journeys if isinstance(state, MeanOfJourneys) else {}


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


def mean_of_journeys(shares: Mapping[str, float], states: Sequence[SteadyState]) -> SteadyState:
    """The errors are added up in full, since journeys that are alike get like random numbers."""
    pairs = list(zip(shares.values(), states, strict=True))
    kind = type(states[0].down)  # which says whether the figures were sampled
    mean = MeanOfJourneys._make(kind(math.fsum(share * state[n] for share, state in pairs)) for n in range(3))
    mean.journeys = dict(zip(shares, states, strict=True))
    mean.sampling_error = math.fsum(share * state.error for share, state in pairs)
    return mean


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


def one_journey(architecture: Architecture, name: str) -> Architecture:
    """Return one journey as an architecture of its own, with the journey's target."""
    target = architecture.journeys[name].target
    return replace(architecture, body=architecture.journey_bodies[name], target=target, journeys={})
