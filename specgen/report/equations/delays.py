"""The equations for detection and ride-through, whose cost depends on how long each outage lasts.

An exponential repair with the mean r outlasts a time t with the chance exp(−t / r). Quick and slow kinds of
outage therefore need a term each, and their mean length would not do.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from specgen.engine.formula_model import FormulaModel
from specgen.engine.solving.outage_lengths import Lengths, OutageClass, fitted
from specgen.engine.tree.nodes import Node
from specgen.formats import duration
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

_MOST_KINDS, _MOST_TERMS = 3, 5
_CLOSE = 0.01  # a simpler formula serves if it is this close
_NEGLIGIBLE = 0.002  # as a share of the rate, or of the downtime


def outages_of(model: FormulaModel, node: Node) -> Sequence[OutageClass]:
    return fitted(model.outage_lengths(node).classes, model.steady_state(node)).classes


def _kinds(classes: Iterable[OutageClass]) -> list[OutageClass]:
    """Merge the classes that have the same length, and drop those that are too rare to matter."""
    merged: dict[str, OutageClass] = {}
    for each in classes:
        key = f"{each.fixed:.2e} {each.repair:.2e}"
        merged[key] = each._replace(rate=each.rate + (merged[key].rate if key in merged else 0.0))
    rate, down = sum(each.rate for each in merged.values()), sum(each.down for each in merged.values())
    return [
        each for each in merged.values() if each.rate > _NEGLIGIBLE * rate or each.down > _NEGLIGIBLE * down
    ]


def _left_after(kind: OutageClass, delay: float) -> float:
    """Return the mean time for which an outage of this kind goes on after the delay."""
    return kind.share_longer_than(delay) * (kind.repair + max(0.0, kind.fixed - delay))


def time_left(outages: Sequence[OutageClass], delay: float) -> float:
    """Return the mean time for which the outages that outlast the delay go on after it."""
    rate = sum(each.rate * each.share_longer_than(delay) for each in outages)
    return sum(each.rate * _left_after(each, delay) for each in outages) / rate if rate else 0.0


def detection(sheet: Worksheet, outages: Iterable[OutageClass], time: float) -> tuple[Symbol, Symbol]:
    """Return the share of a member's failures that are detected, and the mean wait for detection."""
    kinds, delay = _kinds(outages), hours("D", time, "detection time")
    rate = sum(each.rate for each in kinds)
    share = sum(each.rate / rate * each.share_longer_than(time) for each in kinds)
    if share > 1 - _CLOSE or not kinds:
        return ONE, replace(delay, meaning=f"{delay.meaning}, which nearly every failure outlasts")
    if len(kinds) > _MOST_KINDS or any(each.fixed or not each.repair for each in kinds):
        wait = sum(each.rate / rate * (each.length - _left_after(each, time)) for each in kinds)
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
        whole += sum(each.rate * _left_after(each, time) for each in classes)
        kinds = _fewest_kinds(classes, time)
        for n, kind in enumerate(kinds if len(kinds) <= _MOST_KINDS else (), 1):
            left.append((kind.rate * _left_after(kind, time), name + f", kind {n}" * (len(kinds) > 1), kind))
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


def _fewest_kinds(classes: Sequence[OutageClass], delay: float) -> list[OutageClass]:
    """Let one kind of the mean length stand for all, if as much of it is left after the delay."""
    whole, left = Lengths(classes), sum(each.rate * _left_after(each, delay) for each in classes)
    if not left > 0:
        return []
    mean = whole.down / whole.rate
    for kind in (OutageClass(whole.rate, mean, 0.0), OutageClass(whole.rate, 0.0, mean)):
        if math.isclose(kind.rate * _left_after(kind, delay), left, rel_tol=_CLOSE):
            return [kind]
    return _kinds(classes)


def _left_of(number: int, name: str, kind: OutageClass, hidden: Symbol) -> Expression:
    rate = symbol(f"f_{number}", kind.rate, f"rate and mean length of: {name}", "/h")
    length = symbol(f"S_{number}", kind.length, rate.meaning, "h")
    if kind.fixed > hidden.value:
        return rate * (length - hidden)
    if not kind.fixed:
        return rate * length * decay(hidden / length)
    fixed = symbol(f"K_{number}", kind.fixed, f"the fixed part of that length of: {name}", "h")
    return rate * (length - fixed) * decay((hidden - fixed) / (length - fixed))
