"""What taking each group by itself gets wrong, where one failure makes several fail over together.

The design is solved once more, with every failover and restore as an independent event. The difference from
the model is then put down to the shared failures that cause it.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.tree.nodes import Failure, Increment, KOutOfN, SharedRepairGroup
from specgen.engine.formulas.tree.walks import components_under
from specgen.spec.types import Block, Component, Figures
from specgen.support.messages import SpecError

SMALLEST = 0.01  # as a share of the downtime
_SMALLEST_FAILURE = 0.02  # as a share of the largest
_MOST_TRIED, _MOST_FAILURES = 24, 3


class Wait(NamedTuple):
    """Groups that one failure makes fail over in the same time, for the same share of users."""

    hours: float
    share: float
    blocks: tuple[Block, ...]


class SharedFailure(NamedTuple):
    components: tuple[Component, ...]  # several, if they start the same failovers
    per_hour: float
    waits: tuple[Wait, ...]  # the longest first; empty unless overlapping waits are all that it causes
    together: float  # the unavailability that it causes in the model
    separately: float  # the same, with each group taken by itself

    @property
    def added(self) -> float:
        return self.together - self.separately


class Overlaps(NamedTuple):
    separately: float  # the whole unavailability, with each group taken by itself
    failures: list[SharedFailure]  # those that make the most difference


def overlaps(model: FormulaModel) -> Overlaps | None:
    """Return None if they are too small to matter."""
    if not (shared := _shared_components(model)):
        return None
    try:
        separate = FormulaModel(model.design, rigour="simplified")
    except SpecError:  # too large to solve in that form
        return None
    if abs(model.top.down - separate.top.down) <= SMALLEST * model.top.down:
        return None
    together, separately = (dict(zip(shared, _costs(m, shared), strict=True)) for m in (model, separate))
    alike: dict[tuple[Wait, ...], list[Component]] = {}
    for component in shared:
        alike.setdefault(_waits(model, component), []).append(component)
    found = [
        SharedFailure(
            tuple(components),
            per_hour=sum(each.figures.frequency * model.design.components[each] for each in components),
            waits=waits if _only_waits_overlap(model, components, waits) else (),
            together=sum(together[each] for each in components),
            separately=sum(separately[each] for each in components),
        )
        for waits, components in alike.items()
    ]
    found.sort(key=lambda each: -abs(each.added))
    largest = [each for each in found if abs(each.added) > _SMALLEST_FAILURE * abs(found[0].added)]
    return Overlaps(separate.top.down, largest[:_MOST_FAILURES]) if largest else None


def _shared_components(model: FormulaModel) -> list[Component]:
    """Return the components whose failures have several effects, those that start most failovers first."""
    tree = model.structure.tree
    kinds = Failure | KOutOfN | Increment | SharedRepairGroup
    found = components_under(*(event for event in tree.events_in(tree.phased) if isinstance(event, kinds)))
    failing = [each for each in found if each.figures.frequency > 0]
    groups_hit = Counter(
        component
        for group in model.structure.groups.values()
        for component in components_under(*(each.node for each in group.phased_triggers))
    )
    return sorted(failing, key=lambda each: -each.figures.frequency * max(1, groups_hit[each]))[:_MOST_TRIED]


def _costs(model: FormulaModel, components: Sequence[Component]) -> list[float]:
    """Return the unavailability that is saved as one component after another stops failing.

    An outage that takes two of them thus counts only for the first.
    """
    perfect = [(each, Figures(0.0, math.inf, each.figures.mttr)) for each in components]
    states = model.what_if_each([dict(perfect[: count + 1]) for count in range(len(perfect))])
    return [max(0.0, before.down - after.down) for before, after in pairwise([model.top, *states])]


def _waits(model: FormulaModel, component: Component) -> tuple[Wait, ...]:
    """Return the failovers that a failure of the component starts by itself."""
    found: dict[tuple[float, float], list[Block]] = {}
    for block, group in model.structure.groups.items():
        triggers = [
            each
            for each in group.phased_triggers
            if isinstance(each.node, Failure) and each.node.component is component
        ]
        if triggers and (failover := block.failover):
            time = max(failover.time_of(each.position).value for each in triggers)
            time += failover.detection_time.value if failover.detection_time else 0.0
            found.setdefault((time, min(1.0, sum(each.weight for each in triggers))), []).append(block)
    return tuple(Wait(*key, tuple(found[key])) for key in sorted(found, reverse=True))


def _only_waits_overlap(model: FormulaModel, components: Sequence[Component], waits: Sequence[Wait]) -> bool:
    """Whether the failure causes no outage of its own, and every user sits out the waits in full."""
    return (
        sum(len(wait.blocks) for wait in waits) > 1
        and not model.journeys
        and set(components).isdisjoint(model.single_points)
        and not any(part.stated.ride_through for part in model.design.parts)
    )
