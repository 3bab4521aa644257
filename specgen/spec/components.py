"""Reading one component."""

from collections.abc import Callable
from decimal import Decimal

from specgen.messages import Message, quoted
from specgen.spec import numbers, quantities
from specgen.spec.blocks import read_members
from specgen.spec.fields import Fields
from specgen.spec.tree import Node, Pairs, Text
from specgen.spec.types import Component, Dimension, Quantity

_INPUTS: tuple[tuple[str, Callable[[str], float], Dimension], ...] = (
    ("availability", quantities.unavailability, "unavailability"),
    ("mtbf", quantities.duration, "duration"),
    ("failure_rate", quantities.mtbf_of_rate, "duration"),
    ("mttr", quantities.duration, "duration"),
    ("repair_time", quantities.duration, "duration"),
    ("recovery_time", quantities.duration, "duration"),
    ("hardware_share", quantities.share, "probability"),
)


def read_component(
    key: Text, node: Node, default_mttr: Quantity | None, messages: list[Message]
) -> Component:
    """After an error, a component with no figures, so that uses of its name are still checked."""
    owner = f"component {quoted(key.text)}"
    if not isinstance(node, Pairs):
        example = "{availability: 99.9%} or {mtbf: 4000h, mttr: 4h}"
        messages.append(Message(key.location, f"{owner} needs its figures as a mapping; write {example}"))
        return Component(key.text, key.location, {})
    fields = Fields(node, "component", owner, key.location, messages)
    inputs = {}
    for name, parse, dimension in _INPUTS:
        if name in fields and (quantity := fields.quantity(name, parse, dimension)):
            inputs["mtbf" if name == "failure_rate" else name] = quantity
    if default_mttr and inputs.keys() == {"availability"}:
        inputs["mttr"] = default_mttr
    component = Component(
        key.text,
        key.location,
        inputs,
        depends_on=read_members(fields, "depends_on"),
        title=fields.text("title"),
        description=fields.text("description"),
        source=fields.text("source"),
        cost=fields.value("cost", numbers.amount),
    )
    if fields.sound:
        _check_figures(component, fields)
    return component


def _check_figures(component: Component, fields: Fields) -> None:
    stated, mtbf = component.inputs.get("availability"), component.inputs.get("mtbf")
    if mtbf and not mtbf.value:
        fields.error(mtbf.location, "an mtbf of zero means that it is never up; write its mean uptime")
        return
    figures = component.figures
    has_mttr = len(component.inputs) > bool(stated) + bool(mtbf)
    if stated and mtbf and has_mttr:
        _check_agreement(stated, figures.unavailability, fields)
    elif stated and mtbf and (stated.value == 1 or (stated.value and mtbf.value == float("inf"))):
        fields.error(stated.location, f"{mtbf.key} {mtbf.text} rules out this availability; drop one of them")
    elif stated and stated.value and figures.mttr == 0:
        fields.error(stated.location, "with no time to repair it would never be down; give a longer mttr")
    if fields.sound and figures.mttr > figures.mtbf:
        fields.warn(
            component.location,
            "its mttr is above its mtbf, so it is down more than half the time; check their order and units",
        )


def _check_agreement(stated: Quantity, derived: float, fields: Fields) -> None:
    if stated.bounds:
        fields.error(stated.location, "mtbf and mttr fix the availability; put the range on one of them")
        return
    places = max(2, -int(quantities.stated_availability(stated.text).as_tuple().exponent))
    if abs(derived - stated.value) > 0.5 * 10.0**-places * (1 + 1e-9):
        fields.error(
            stated.location,
            f"its mtbf and mttr give an availability of {100 - 100 * Decimal(derived):.{places}f}%, "
            f"not {stated.text}; keep the two figures that you trust",
        )
