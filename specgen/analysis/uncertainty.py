"""What the ranges on a spec's figures mean for the result.

Each figure with a range is drawn from a two-piece normal distribution of its logarithm (of its log-odds, for
an availability or a share): `value` is the median, and `low` and `high` are the 5th and 95th percentile.
"""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist, quantiles

from specgen.analysis.effort import evaluations
from specgen.analysis.verdict import meets_targets
from specgen.engine.model import Model
from specgen.spec.labels import name_of
from specgen.spec.types import Block, Changes, Quantity
from specgen.support.messages import Location

_MOST_SAMPLES, _CANDIDATES = 1000, 5000
_KEYS_IN_WORDS = {"time": "failover time", "every": "period", "takes": "step time"}
_NORMAL = NormalDist()
_END_OF_RANGE = _NORMAL.inv_cdf(0.95)


@dataclass(frozen=True)
class Sensitivity:
    """The architecture's unavailability with one input at each end of its range, and the others as stated."""

    input: str
    stated: str
    best: float
    worst: float


@dataclass(frozen=True)
class Uncertainty:
    low: float  # the 5th percentile of the unavailability
    high: float  # the 95th
    meets_target_probability: float | None
    samples: int
    sensitivities: tuple[Sensitivity, ...]  # widest first


def uncertainty(model: Model) -> Uncertainty | None:
    """None where no figure of the architecture has a range."""
    # A figure that a YAML anchor or a default hands to several owners is one guess, so they share a draw.
    guesses: dict[Location, dict[Quantity, list[str]]] = {}
    for owner, quantity in _inputs(model):
        if quantity.bounds:
            guesses.setdefault(quantity.location, {}).setdefault(quantity, []).append(owner)
    if not guesses:
        return None
    ends = [_results_at_ends(model, guess) for guess in guesses.values()]
    count = min(_MOST_SAMPLES, evaluations(model, "range"))
    samples: list[Changes] = [
        {
            quantity: _drawn(quantity, score)
            for guess, score in zip(guesses.values(), scores, strict=True)
            for quantity in guess
        }
        for scores in _stratified_scores([[end - model.top.down for end in each] for each in ends], count)
    ]
    results = model.what_if_each(samples)
    low, *_, high = quantiles([each.down for each in results], n=20)
    verdicts = [meets_targets(model.architecture, each) for each in results]
    sensitivities = sorted(map(_sensitivity, guesses.values(), ends), key=lambda each: each.best - each.worst)
    meets = None if None in verdicts else verdicts.count(True) / count
    return Uncertainty(low, high, meets, count, tuple(sensitivities))


def _stratified_scores(effects: Sequence[Sequence[float]], count: int) -> list[tuple[float, ...]]:
    """Return `count` samples, each with a standard normal score for every guess.

    This is double sampling for stratification (Neyman, 1938). A large Latin hypercube is sorted by a rough
    result, which adds up each guess's effects at the ends of its range. Evenly spaced points are then kept,
    so that few samples cover the results as well as many would.
    """
    step = _CANDIDATES // count
    slices = [_NORMAL.inv_cdf((index + 0.5) / (count * step)) for index in range(count * step)]
    chance = random.Random(0)
    candidates = zip(*(chance.sample(slices, len(slices)) for _ in effects), strict=True)

    def rough_result(scores: Sequence[float]) -> float:
        return sum(effect[score > 0] * abs(score) for effect, score in zip(effects, scores, strict=True))

    return sorted(candidates, key=rough_result)[step // 2 :: step]


def _inputs(model: Model) -> Iterator[tuple[str, Quantity]]:
    design = model.design
    for component in design.components:
        yield from ((component.name, quantity) for quantity in component.settings)
    for block in dict.fromkeys(
        part.stated for part in (*design.groups, *design.journeys.values(), *design.parts)
    ):
        if isinstance(block, Block):
            yield from ((name_of(model.spec, block), quantity) for quantity in block.settings)
    for task in design.counted_tasks:
        yield from ((task.name, quantity) for quantity in task.settings)


def _drawn(quantity: Quantity, score: float) -> float:
    assert quantity.bounds
    value, end = quantity.value, quantity.bounds[score > 0]
    steps = abs(score) / _END_OF_RANGE
    if quantity.dimension in ("duration", "rate"):
        return value * math.pow(end / value, steps)
    odds = value / (1 - value) * math.pow(end / (1 - end) * (1 - value) / value, steps)
    return odds / (1 + odds)


def _results_at_ends(model: Model, guess: Iterable[Quantity]) -> list[float]:
    return [
        model.what_if({quantity: _drawn(quantity, score) for quantity in guess}).down
        for score in (-_END_OF_RANGE, _END_OF_RANGE)
    ]


def _sensitivity(guess: dict[Quantity, list[str]], ends: Sequence[float]) -> Sensitivity:
    first = next(iter(guess))
    owners = [owner for names in guess.values() for owner in names]
    shown = " and ".join(owners) if len(owners) <= 2 else f"{owners[0]} and {len(owners) - 1} more"
    key = _KEYS_IN_WORDS.get(first.key, first.key)
    return Sensitivity(f"{key} of {shown}", first.text, min(ends), max(ends))
