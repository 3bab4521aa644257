"""The equations for detection and ride-through, whose cost depends on how long each outage lasts.

An exponential repair with the mean r outlasts a time t with the chance exp(−t / r). Quick and slow kinds of
outage therefore need a term each, and their mean length would not do.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from specgen.engine.formulas.solving.outage_lengths import OutageClass
from specgen.engine.terms.outages import fewest_kinds, left_after, main_kinds
from specgen.report.equations.expressions import (
    ONE,
    Expression,
    Symbol,
    Worksheet,
    decay,
    hours,
    symbol,
    total,
)
from specgen.support.formats import duration

_MOST_KINDS, _MOST_TERMS = 3, 5
_CLOSE = 0.01  # a simpler formula serves if it is this close
_NEGLIGIBLE = 0.002  # as a share of the rate, or of the downtime


def detection(sheet: Worksheet, outages: Iterable[OutageClass], time: float) -> tuple[Symbol, Symbol]:
    """Return the share of a member's failures that are detected, and the mean wait for detection."""
    kinds, delay = main_kinds(outages), hours("D", time, "detection time")
    rate = sum(each.rate for each in kinds)
    share = sum(each.rate / rate * each.share_longer_than(time) for each in kinds)
    if share > 1 - _CLOSE or not kinds:
        return ONE, replace(delay, meaning=f"{delay.meaning}, which nearly every failure outlasts")
    if len(kinds) > _MOST_KINDS or any(each.fixed or not each.repair for each in kinds):
        wait = sum(each.rate / rate * (each.length - left_after(each, time)) for each in kinds)
        return (
            symbol("d", share, f"share of failures that outlast {duration(time)} of detection, in the model"),
            hours("W", wait, "mean wait until detection or repair, in the model"),
        )
    mix = [(ONE, hours("L", kinds[0].repair, "mean length of a failure that counts"))]
    if kinds[1:]:
        meanings = [f"share and mean length of kind {n + 1} of failure" for n in range(len(kinds))]
        mix = [
            (symbol(f"a_{n}", kind.rate / rate, meaning), symbol(f"L_{n}", kind.repair, meaning, "h"))
            for n, (kind, meaning) in enumerate(zip(kinds, meanings, strict=True), 1)
        ]
    waits = total(a * length * (1 - decay(delay / length)) for a, length in mix)
    detected = total(a * decay(delay / length) for a, length in mix)
    return (
        sheet.derive("Share detected", "d", detected, is_exact=True),
        sheet.derive("Wait for detection", "W", waits, unit="h", is_exact=True),
    )


def ride_through(
    sheet: Worksheet, sources: Sequence[tuple[str, Sequence[OutageClass]]], time: float, model_value: float
) -> str:
    """Derive what is left of some outages, each with a name. Return the sentences that explain it."""
    hidden = hours("B", time, "ride-through")
    whole, left = 0.0, list[tuple[float, str, OutageClass]]()
    for name, classes in sources:
        whole += sum(each.rate * left_after(each, time) for each in classes)
        kinds = fewest_kinds(classes, time)
        for n, kind in enumerate(kinds if len(kinds) <= _MOST_KINDS else (), 1):
            left.append((kind.rate * left_after(kind, time), name + f", kind {n}" * (len(kinds) > 1), kind))
    left.sort(key=lambda each: -each[0])
    shown = [each for each in left if each[0] > _NEGLIGIBLE * whole][:_MOST_TERMS]
    terms = [_left_of(n, name, kind, hidden) for n, (_, name, kind) in enumerate(shown, 1)]
    if (rest := whole - sum(down for down, _, _ in shown)) > _CLOSE * whole:
        terms.append(
            symbol("U_rest", rest, f"what is left of the {'other ' * bool(terms)}outages, in the model")
        )
    if terms:
        sheet.derive("After ride-through", "U", total(terms), model_value)
    text = "Ride-through hides the start of each outage, so one that is shorter vanishes."
    return text if terms else f"{text} That leaves none here."


def _left_of(number: int, name: str, kind: OutageClass, hidden: Symbol) -> Expression:
    rate = symbol(f"f_{number}", kind.rate, f"rate and mean length of: {name}", "/h")
    length = symbol(f"S_{number}", kind.length, rate.meaning, "h")
    if kind.fixed > hidden.value:
        return rate * (length - hidden)
    if not kind.fixed:
        return rate * length * decay(hidden / length)
    fixed = symbol(f"K_{number}", kind.fixed, f"the fixed part of that length of: {name}", "h")
    return rate * (length - fixed) * decay((hidden - fixed) / (length - fixed))
