"""How much of a verdict rests on replicas failing independently of each other."""

from dataclasses import replace

from specgen.design.design import resolve
from specgen.design.parts import Replicas
from specgen.engine.journeys import in_journeys
from specgen.engine.methods import variant_of
from specgen.engine.model import Model
from specgen.engine.steady_state import SteadyState
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Architecture, Block, Member, Quantity
from specgen.support.messages import SpecError

_FIRST_SHARE, _LARGEST_SHARE = 0.02, 1 - 1e-6
_MOST_STEPS, _CLOSE_ENOUGH = 12, 1e-4


def common_cause_margin(model: Model) -> float | None:
    """Return the `common_cause` at which the design would just miss a target.

    All replicas that state none are given it. The result is None if the design misses already, or if no
    share would make it miss.
    """
    architecture = model.architecture
    groups = [each.stated for each in model.design.groups if isinstance(each, Replicas)]
    bare = {each for each in groups if each.spares and not each.common_cause and not each.has_limited_crews}
    if not bare or not -1 < _excess(architecture, model.top) <= _CLOSE_ENOUGH:
        return None
    share = Quantity("common_cause", "", _FIRST_SHARE, "probability", architecture.location)

    def with_share(member: Member) -> Member:
        return replace(member, common_cause=share) if isinstance(member, Block) and member in bare else member

    try:
        variant = variant_of(model, resolve(*StatedDesign(model.spec, architecture).rewritten(with_share)))
        low, high = (
            (0.0, _excess(architecture, model.top)),
            (_FIRST_SHARE, _excess(architecture, variant.top)),
        )
        if high[1] <= 0:
            low, high = (
                high,
                (_LARGEST_SHARE, _excess(architecture, variant.what_if({share: _LARGEST_SHARE}))),
            )
        if high[1] <= 0:
            return None
        # Downtime grows nearly in proportion to the share, so the method of false position needs few steps.
        for steps_left in reversed(range(2 if variant.method == "sampled" else _MOST_STEPS)):
            guess = max(0.0, low[0] + (high[0] - low[0]) * low[1] / (low[1] - high[1]))
            if not steps_left or not guess:
                break
            excess = _excess(architecture, variant.what_if({share: guess}))
            if abs(excess) < _CLOSE_ENOUGH:
                break
            low, high = ((guess, excess), high) if excess < 0 else (low, (guess, excess))
    except SpecError:  # with common causes it is too large, or needs a figure that the spec lacks
        return None
    return guess


def _excess(architecture: Architecture, state: SteadyState) -> float:
    """Return by what share the worst downtime is over its target. Without a target, it is -1."""
    pairs = [(architecture.journeys[name].target, each) for name, each in in_journeys(state).items()]
    ratios = (
        each.down / max(target.unavailability, 1e-300)
        for target, each in [*pairs, (architecture.target, state)]
        if target
    )
    return max(ratios, default=0.0) - 1
