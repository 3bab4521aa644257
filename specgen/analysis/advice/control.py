"""What the owners of a design control, and the downtime that the rest causes by itself."""

import math
import re
from dataclasses import dataclass

from specgen.design.zones import is_named_like_a_zone, zones_beside
from specgen.engine.methods import variant_of
from specgen.engine.model import Model
from specgen.spec.rewriting import Record, StatedDesign
from specgen.spec.types import Block, Changes, Component, Figures, Incident, Member, Spec

_NAME_OF_AN_EVENT = re.compile(
    r"(?i)(bad|expired|human)[-_ ].+|(.+[-_ ])?(deploy|release|rollout|outage|incident|error|bug|attack)s?"
)


def is_event(component: Component) -> bool:
    """Whether it is an incident, or a component whose name says that it stands for one."""
    is_named_so = component.fixed is None and bool(_NAME_OF_AN_EVENT.fullmatch(component.name))
    return is_named_so or isinstance(component, Incident)


def made_of(spec: Spec, *roots: Member) -> set[Component | Block]:
    """Return the roots and their members at every depth, without what they only depend on."""
    found: set[Component | Block] = set()
    stack = list(roots)
    while stack:
        if (item := spec.resolve(stack.pop())) not in found:
            found.add(item)
            stack += item.members if isinstance(item, Block) else ()
    return found


class Control:
    def __init__(self, design: StatedDesign) -> None:
        spec, parts = design.spec, list(design.parts())
        self._fixed = made_of(spec, *(each for each in parts if isinstance(each, Block) and each.fixed))
        used = spec.walk(*(each.body for each in spec.architectures.values()), with_options=True)
        places = [place for each in used if isinstance(each, Block) for place in each.across]
        self._places = made_of(spec, *places)
        # A zone such as `east-a` is named after the region that it depends on.
        for zone in list(self._places):
            regions = (each for each in zone.depends_on if (zone.name or "").startswith(each.name or " "))
            self._places.update(map(spec.resolve, regions))

    def is_fixed(self, record: Record) -> bool:
        """Whether the spec says that no advice may touch it."""
        return record in self._fixed if record.fixed is None else record.fixed

    def is_given(self, component: Component) -> bool:
        """Whether it is fixed, or is a zone or a region and the spec does not say otherwise."""
        if component.fixed is not None or component in self._fixed or isinstance(component, Incident):
            return self.is_fixed(component)
        return is_named_like_a_zone(component) or component in self._places

    def has_own_figures(self, component: Component) -> bool:
        """Whether its figures can be improved. An availability alone is taken as a provider's SLA."""
        is_sla = component.fixed is None and states_only_availability(component)
        return not is_sla and not self.is_given(component)


def states_only_availability(component: Component) -> bool:
    return all(key == "availability" or each.assumed for key, each in component.inputs.items())


@dataclass(frozen=True)
class Floor:
    """What would be left if everything that the owners control never failed."""

    components: tuple[str, ...]  # those that they do not control
    unavailability: float


def floor(model: Model, ranked: list[Component]) -> Floor | None:
    """`ranked` has the architecture's components, in the order in which to name them."""
    design = StatedDesign(model.spec, model.architecture)
    control, copies = Control(design), model.design.components
    # What states only an availability, but is replicated, is more likely the owners' own than a provider's.
    others = {
        each: None
        for each in ranked
        if control.is_given(each) or (not control.has_own_figures(each) and copies[each] == 1)
    }
    for each in model.single_points:  # with other zones at hand, a redesign can survive the loss of this one
        if each in others and zones_beside(model.design, each.name):
            del others[each]
    if not others:
        return None
    if not all(task.fixed for task in model.design.counted_tasks):
        model = variant_of(model, model.design.with_tasks(t for t in model.design.counted_tasks if t.fixed))
    perfect: Changes = {
        each: Figures(0.0, math.inf, each.figures.mttr) for each in ranked if each not in others
    }
    down = model.what_if(perfect).down
    return Floor(tuple(each.name for each in others), down) if down else None
