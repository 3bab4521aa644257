"""A node's outages as a few kinds, each with a rate and a length. Detection and ride-through need these."""

import math
from collections.abc import Iterable, Sequence

from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.solving.outage_lengths import Lengths, OutageClass, fitted
from specgen.engine.formulas.tree.nodes import Node

_CLOSE = 0.01  # kinds are merged if that changes no more than this
_NEGLIGIBLE = 0.002  # as a share of the rate, or of the downtime


def outages_of(model: FormulaModel, node: Node) -> Sequence[OutageClass]:
    return fitted(model.outage_lengths(node).classes, model.steady_state(node)).classes


def main_kinds(classes: Iterable[OutageClass]) -> list[OutageClass]:
    """Merge the classes that have the same length, and drop those that are too rare to matter."""
    merged: dict[str, OutageClass] = {}
    for each in classes:
        key = f"{each.fixed:.2e} {each.repair:.2e}"
        merged[key] = each._replace(rate=each.rate + (merged[key].rate if key in merged else 0.0))
    rate, down = sum(each.rate for each in merged.values()), sum(each.down for each in merged.values())
    return [
        each for each in merged.values() if each.rate > _NEGLIGIBLE * rate or each.down > _NEGLIGIBLE * down
    ]


def left_after(kind: OutageClass, delay: float) -> float:
    """Return the mean time for which an outage of this kind goes on after the delay."""
    return kind.share_longer_than(delay) * (kind.repair + max(0.0, kind.fixed - delay))


def time_left(outages: Sequence[OutageClass], delay: float) -> float:
    """Return the mean time for which the outages that outlast the delay go on after it."""
    rate = sum(each.rate * each.share_longer_than(delay) for each in outages)
    return sum(each.rate * left_after(each, delay) for each in outages) / rate if rate else 0.0


def fewest_kinds(classes: Sequence[OutageClass], delay: float) -> list[OutageClass]:
    """Let one kind of the mean length stand for all, if as much of it is left after the delay."""
    whole, left = Lengths(classes), sum(each.rate * left_after(each, delay) for each in classes)
    if not left > 0:
        return []
    mean = whole.down / whole.rate
    for kind in (OutageClass(whole.rate, mean, 0.0), OutageClass(whole.rate, 0.0, mean)):
        if math.isclose(kind.rate * left_after(kind, delay), left, rel_tol=_CLOSE):
            return [kind]
    return main_kinds(classes)
