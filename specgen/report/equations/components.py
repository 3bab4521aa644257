"""Derives the figures of one component or incident from those that the spec states."""

import math
from collections.abc import Sequence

from specgen.report.equations.expressions import (
    ONE,
    YEAR,
    Operation,
    Step,
    Symbol,
    Worksheet,
    constant,
    decay,
    hours,
    product,
    symbol,
    total,
)
from specgen.spec.types import Component, Incident
from specgen.support import formats
from specgen.support.units import HOURS_PER_YEAR

_MOST_NAMES = 4


def component_step(component: Component, names: Sequence[str]) -> Step:
    """`names` lists all the components that have the same inputs, and so share the step."""
    sheet = Worksheet()
    if isinstance(component, Incident):
        _incident(sheet, component)
    else:
        _component(sheet, component)
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    text = "Its outages have a long tail, so their lengths are lognormal." if component.median_outage else ""
    text += " Φ is the normal distribution function." * bool(text and component.ride_through)
    return Step(", ".join(names[:_MOST_NAMES]) + more, text, tuple(sheet.equations))


def _component(sheet: Worksheet, component: Component) -> None:
    given, figures = {key: quantity.value for key, quantity in component.inputs.items()}, component.figures
    r = _repair_time(sheet, given) or hours("r", figures.mttr, "mean time to repair")
    q = symbol("q", figures.unavailability, "unavailability, as stated")
    m = hours("m", figures.mtbf, "mean uptime")
    if "mtbf" not in given:
        sheet.derive("Mean uptime", "m", r * (1 - q) / q, unit="h", is_exact=True)
    elif given.keys() == {"availability", "mtbf"}:
        r = sheet.derive("Repair", "r", m * q / (1 - q), unit="h", is_exact=True)
    elif math.isfinite(figures.mtbf):
        q = sheet.derive("Unavailability", "q", r / (m + r), is_exact=True)
    spread = _long_tail(sheet, component, r)
    if component.ride_through and component.ride_through.value and figures.unavailability:
        hidden = hours(
            "B", component.ride_through.value, "ride-through, which hides the start of each outage"
        )
        left = decay(hidden / r)
        if spread:
            longer, outlasts = (
                Operation("Φ", (Operation("ln", (r / hidden,)) / spread + spread / 2,)),
                Operation("Φ", (Operation("ln", (r / hidden,)) / spread - spread / 2,)),
            )
            left = sheet.derive("Share that is felt", "k", longer - hidden / r * outlasts, is_exact=True)
        sheet.derive("After ride-through", "q_felt", q * left, is_exact=True)


def _long_tail(sheet: Worksheet, component: Component, mean: Symbol) -> Symbol | None:
    """Derive the spread of a lognormal length from its mean and its median, if a median is stated."""
    if not component.median_outage:
        return None
    median = hours("r_50", component.median_outage.value, "median length of an outage")
    variance = constant(2) * Operation("ln", (mean / median,))
    spread = sheet.derive("Spread of the lengths", "σ", variance ** (ONE / 2), is_exact=True)
    tail = Operation("exp", (symbol("z", 2.326, "the normal score that 1 in 100 exceeds") * spread,))
    sheet.derive("1 outage in 100 is longer than", "r_99", median * tail, unit="h", is_exact=True)
    return spread


def _repair_time(sheet: Worksheet, given: dict[str, float]) -> Symbol | None:
    """Derive the mean time to repair, if the spec states it in parts."""
    parts = [hours("t_rec", given["recovery_time"], "recovery time")] if "recovery_time" in given else []
    share = [symbol("h", given["hardware_share"], "hardware share")] if "hardware_share" in given else []
    repair = (
        [product([*share, hours("t_rep", given["repair_time"], "repair time")])]
        if "repair_time" in given
        else []
    )
    return (
        sheet.derive("Repair", "r", total([*parts, *repair]), unit="h", is_exact=True)
        if parts or repair
        else None
    )


def _incident(sheet: Worksheet, incident: Incident) -> None:
    length = hours("r", incident.figures.mttr, "mean length of the incident")
    if len(incident.phases) > 1:
        phases = enumerate(incident.phases.items(), 1)
        times = [hours(f"t_{n}", time.value, formats.short(name)) for n, (name, time) in phases]
        length = sheet.derive("Length", "r", total(times), unit="h", is_exact=True)
    count = symbol("n", incident.inputs["rate"].value * HOURS_PER_YEAR, "incidents a year")
    impact = incident.inputs.get("impact")
    hit = symbol("a", impact.value, "share of users whom it hits") if impact else ONE
    sheet.derive("Unavailability", "q", count * hit * length / YEAR, is_exact=True)
    _long_tail(sheet, incident, length)
