"""How long the outages last in which several things are down at once."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from specgen.engine.formulas.solving.outage_lengths import MOST_CLASSES, OutageClass, merged

_MOST_COMBINATIONS = 64


@dataclass(frozen=True)
class RequiredFailures:
    """At least `count` of `size` like things are down, each in one of the ways that `classes` gives."""

    identity: object
    count: int
    size: int
    classes: Sequence[OutageClass]
    bursts_per_outage: float = 1.0  # under 1 where each class stands for bursts of outages


class _Slot(NamedTuple):
    identity: object  # of the thing and its way of being down
    ends: float  # the rate at which it is over
    returns: float  # the rate at which it then happens again


class Overlap(NamedTuple):
    """Several things that are down at once, each in one way."""

    down: float
    slots: tuple[_Slot, ...]
    restore: float = 0.0

    @property
    def ends(self) -> float:
        return sum(slot.ends for slot in self.slots)


def _options(required: RequiredFailures, most: int) -> list[tuple[float, tuple[_Slot, ...]]]:
    """Return each mix of ways in which the things can be down, with its share of the time."""
    classes, others = merged(required.classes, most), required.size - required.count + 1
    total = sum(each.down for each in classes)
    slots = [_Slot((required.identity, each.length), 1 / each.length, others * each.rate) for each in classes]
    if len(classes) == 1:
        return [(1.0, (slots[0],) * required.count)]
    options = []
    for mix in combinations_with_replacement(range(len(classes)), required.count):
        orders = math.factorial(len(mix)) // math.prod(map(math.factorial, Counter(mix).values()))
        options.append(
            (orders * math.prod(classes[n].down / total for n in mix), tuple(slots[n] for n in mix))
        )
    return options


def overlaps(parts: Sequence[RequiredFailures], down: float, rate: float) -> list[Overlap]:
    """Return the ways in which all the parts are down at once, scaled to the known downtime and rate."""

    def combinations(most: int) -> int:
        return math.prod(
            math.comb(min(most, len(each.classes)) + each.count - 1, each.count) for each in parts
        )

    most = next(n for n in range(MOST_CLASSES, 0, -1) if combinations(n) <= _MOST_COMBINATIONS)
    found = [
        Overlap(
            down * math.prod(share for share, _ in mix), tuple(slot for _, slots in mix for slot in slots)
        )
        for mix in product(*(_options(each, most) for each in parts))
    ]
    total = sum(each.down * each.ends for each in found)
    return [
        each._replace(slots=tuple(slot._replace(ends=slot.ends * rate / total) for slot in each.slots))
        for each in found
        if each.down and total
    ]


def in_bursts(found: Sequence[Overlap]) -> list[OutageClass]:
    """While a slow repair goes on, a quick part may fail again and again. Such a burst counts as one outage.

    It holds a geometric number of exponential outages, so its downtime is exponential too.
    """

    def without(overlap: Overlap, slot: _Slot) -> object:
        rest = Counter(each.identity for each in overlap.slots) - Counter([slot.identity])
        return frozenset(rest.items())

    completions: dict[object, dict[object, float]] = {}
    for overlap in found:
        for slot in dict.fromkeys(overlap.slots):
            completions.setdefault(without(overlap, slot), {})[slot.identity] = slot.returns
    classes = []
    for overlap in found:
        ends, final = overlap.ends, 0.0  # the rate at which it ends and does not come back
        for slot, count in Counter(overlap.slots).items():
            rest = sum(other.ends for other in overlap.slots) - slot.ends
            returns = 0.0 if overlap.restore else sum(completions[without(overlap, slot)].values())
            final += count * slot.ends * (rest / (rest + returns) if rest > 0 else 1.0)
        classes.append(OutageClass(overlap.down * (final or ends), overlap.restore, 1 / (final or ends)))
    return classes
