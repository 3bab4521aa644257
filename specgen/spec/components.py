"""Reads one component, and checks that its figures agree with each other."""

import math
import re
from decimal import Decimal

from specgen.spec import quantities
from specgen.spec.blocks import read_members
from specgen.spec.problems import Problems
from specgen.spec.record_reader import RecordReader
from specgen.spec.types import Component, Quantity
from specgen.spec.yaml_tree import Scalar, YamlList, YamlMapping, YamlNode
from specgen.support import limits
from specgen.support.formats import duration
from specgen.support.messages import quoted


def read_component(
    key: Scalar, node: YamlNode, default_mttr: Quantity | None, problems: Problems
) -> Component:
    """Read a component. One is returned even after an error, so that uses of its name are still checked."""
    owner = f"component {quoted(key.text)}"
    if not isinstance(node, YamlMapping):
        problems.error(key.location, f"{owner} {_why_no_figures(node)}")
        return Component(key.text, key.location, {})
    reader = RecordReader(node, "component", owner, key.location, problems)
    values = reader.values("component")
    inputs = {
        "mtbf" if name == "failure_rate" else name: each for name, each in values.pop("inputs", {}).items()
    }
    if default_mttr and inputs.keys() == {"availability"}:
        inputs["mttr"] = default_mttr
    values |= {name: read_members(reader, name) for name in ("depends_on", "optional")}
    component = Component(key.text, key.location, inputs, **values)
    if reader.is_valid:
        _check_figures(component, reader)
    return component


def _why_no_figures(node: Scalar | YamlList) -> str:
    if isinstance(node, YamlList):
        return "has a list in place of its figures; remove the dashes, so that each line is 'key: value'"
    if re.search("[:：=]", node.text):
        return "has text in place of its figures; write each as 'key: value', with a space after the colon"
    return "needs its figures, each with its key; write {availability: 99.9%} or {mtbf: 4000h, mttr: 4h}"


def _check_figures(component: Component, reader: RecordReader) -> None:
    stated, mtbf = component.inputs.get("availability"), component.inputs.get("mtbf")
    if mtbf and not mtbf.value:
        reader.error(mtbf.location, "an mtbf of zero means that it is never up; write its mean uptime")
        return
    figures = component.figures
    has_mttr = len(component.inputs) > bool(stated) + bool(mtbf)
    if stated and mtbf and has_mttr:
        _check_agreement(stated, figures.unavailability, reader)
    elif stated and mtbf and (stated.value == 1 or (stated.value and mtbf.value == float("inf"))):
        reader.error(stated.location, f"{mtbf.key} {mtbf.text} rules out this availability; drop one of them")
    elif stated and stated.value and figures.mttr == 0:
        mttr = component.inputs.get("mttr", stated)
        reader.error(mttr.location, "with an mttr of zero it would never be down; give a longer one")
    if reader.is_valid:
        check_median(component, reader)
        _warn_of_unlikely_figures(component, reader)


def check_median(component: Component, reader: RecordReader) -> None:
    if not (median := component.median_outage):
        return
    mean = component.figures.mttr
    if math.isnan(mean):
        reader.error(median.location, "'median_outage' needs a mean length beside it; add 'mttr' or 'mtbf'")
    elif not median.value < mean * (1 - 1e-9):
        text = (
            f"'median_outage' ({median.text}) must be below the mean length of an outage ({duration(mean)})"
        )
        reader.error(
            median.location, f"{text}; correct one of them, or leave it out if outages have no long tail"
        )
    elif not median.value * limits.MEAN_OVER_MEDIAN >= mean:
        text = f"'median_outage' ({median.text}) is under 1/{limits.MEAN_OVER_MEDIAN:,} of the mean"
        reader.error(
            median.location, f"{text}; check its unit, or state the short and the long outages apart"
        )


def _warn_of_unlikely_figures(component: Component, reader: RecordReader) -> None:
    stated, mtbf = component.inputs.get("availability"), component.inputs.get("mtbf")
    if mtbf and mtbf.text[-1] == "m" and (count := re.fullmatch(r"([\d.,]+) ?m", mtbf.text)):
        text = (
            f"mtbf {quoted(mtbf.text)} was read as minutes; write {count[1]}mo for months, or {count[1]}min"
        )
        reader.warn(mtbf.location, text)
    if stated and stated.value > 0.5:
        text = f"availability {quoted(stated.text)} means that it is down more than half the time"
        reader.warn(stated.location, f"{text}; check that this is the share of time that it is up")
    elif component.figures.mttr > component.figures.mtbf:
        reader.warn(
            component.location,
            "its mttr is above its mtbf, so it is down more than half the time; check their order and units",
        )


def _check_agreement(stated: Quantity, derived: float, reader: RecordReader) -> None:
    if stated.bounds:
        reader.error(stated.location, "mtbf and mttr fix the availability; put the range on one of them")
        return
    places = max(2, -int(quantities.stated_availability(stated.text).as_tuple().exponent))
    if abs(derived - stated.value) > 0.5 * 10.0**-places * (1 + 1e-9):
        reader.error(
            stated.location,
            f"its mtbf and mttr give an availability of {100 - 100 * Decimal(derived):.{places}f}%, "
            f"not {stated.text}; keep the two figures that you trust",
        )
