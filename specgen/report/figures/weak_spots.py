"""Says where in a diagram a single point of failure is one.

A zone may be one for one tier, and not for the next.
"""

from functools import cache

from specgen.design.parts import Part, Unit, needed_by, parts_under, places_of
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.walk import LostCopies
from specgen.engine.model import Model

_MOST_TRIED = 20  # of the single points inside one closed box


class WeakSpots:
    def __init__(self, model: Model) -> None:
        self._design, self._losses, self._single = (
            model.design,
            Losses(model.design),
            set(model.single_points),
        )
        self._chain = cache(self._chain_of)

    def holds_one(self, part: Part, holder: Part | None, journey: str | None) -> bool:
        """Whether it is or holds a single point that takes the journey, or any, down through the holder."""
        inside = [part] if isinstance(part, Unit) else parts_under(part)
        for unit in [each for each in inside if isinstance(each, Unit) and each.stated in self._single][
            :_MOST_TRIED
        ]:
            chain = self._chain(unit, journey)
            if part in chain and (holder is None or holder in chain):
                is_only_a_place = holder and part in places_of(holder) and part not in holder.needs
                if not (holder and is_only_a_place and chain.intersection(holder.needs)):
                    return True
        return False

    def _chain_of(self, unit: Unit, journey: str | None) -> set[Part]:
        """Return the parts through which the loss of one copy of the unit takes a journey down."""
        states = self._losses.walk([LostCopies(unit, unit.scope)]).worst_states()
        failed = {part for part, state in states.items() if state.has_failed}
        stack = [
            root for name, root in self._design.roots.items() if root in failed and journey in (None, name)
        ]
        found = set(stack)
        while stack:
            stack += (
                new := [each for each in needed_by(stack.pop()) if each in failed and each not in found]
            )
            found.update(new)
        return found
