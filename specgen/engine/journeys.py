"""The figures of an architecture with journeys, which are the weighted means of the journeys' own."""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType

from specgen.engine.steady_state import Estimate, SteadyState


class MeanOfJourneys(Estimate):
    """The weighted mean keeps each journey's own figures, so that one what-if answers for them all."""

    journeys: Mapping[str, SteadyState] = MappingProxyType({})


def in_journeys(state: SteadyState) -> Mapping[str, SteadyState]:
    """Return each journey's figures, given those of a model's top or of a what-if."""
    return state.journeys if isinstance(state, MeanOfJourneys) else {}


def mean_of_journeys(shares: Mapping[str, float], states: Sequence[SteadyState]) -> SteadyState:
    """The errors are added up in full, since journeys that are alike get like random numbers."""
    pairs = list(zip(shares.values(), states, strict=True))
    kind = type(states[0].down)  # which says whether the figures were sampled
    mean = MeanOfJourneys._make(kind(math.fsum(share * state[n] for share, state in pairs)) for n in range(3))
    mean.journeys = dict(zip(shares, states, strict=True))
    mean.sampling_error = math.fsum(share * state.error for share, state in pairs)
    return mean
