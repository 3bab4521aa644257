"""The correction for groups that fail over together, which the closed forms each take by themselves."""

from collections.abc import Sequence
from typing import NamedTuple

from specgen.engine.formulas.model import FormulaModel
from specgen.engine.terms.overlaps import SMALLEST, Overlaps, SharedFailure, Wait, overlaps
from specgen.report.equations.expressions import (
    ONE,
    Expression,
    Step,
    Symbol,
    Worksheet,
    constant,
    hours,
    product,
    symbol,
    total,
)
from specgen.spec.labels import labels_of
from specgen.spec.types import Block, Component
from specgen.support import formats

_MOST_WAITS = 4


class Correction(NamedTuple):
    sentence: str  # for the architecture's own section
    step: Step


def correction(model: FormulaModel, *, is_without_maintenance: bool = False) -> Correction | None:
    """Return the correction, or None if it is too small to matter."""
    if not (found := overlaps(model)):
        return None
    downtime = "the downtime without maintenance" if is_without_maintenance else "the downtime"
    return Correction(_sentence(model, found, downtime), _step(model, found))


def _names(model: FormulaModel, parts: Sequence[Component | Block]) -> str:
    labels = labels_of(model.spec)
    return labels.listed([labels.name(each) if isinstance(each, Block) else each.name for each in parts], 4)


def _sentence(model: FormulaModel, found: Overlaps, downtime: str) -> str:
    separately, failures = found
    is_lower = model.top.down < separately
    main = next((each for each in failures if (each.added < 0) == is_lower), failures[0])
    outcome = (
        "Their failovers, restores and outages overlap, and users sit through that time only once."
        if is_lower
        else "While they fail over, they cannot cover for each other."
    )
    return (
        f"A failure of {_names(model, main.components[:1])} hits several parts at once. {outcome} "
        f"That is why {downtime} is {formats.downtime(model.top.down)} a year, where taking each group by "
        f"itself would give {formats.downtime(separately)}."
    )


def _step(model: FormulaModel, found: Overlaps) -> Step:
    (separately, failures), lines = found, _Lines(model)
    meaning = "the unavailability if each group's failovers and restores were independent of all else"
    corrected: Expression = symbol("U_separate", separately, meaning)
    for number, failure in enumerate(failures, 1):
        line = lines.add(number, failure)
        corrected = corrected + line if failure.added > 0 else corrected - line
    rest = model.top.down - separately - sum(each.added for each in failures)
    if abs(rest) > SMALLEST * model.top.down:
        others = symbol("U_rest", abs(rest), "the model's correction for all other shared failures")
        corrected = corrected + others if rest > 0 else corrected - others
    lines.sheet.derive("Corrected", "U", corrected, model.top.down)
    text = "The closed forms take each group by itself, but one failure can hit several at once."
    if any(each.added < 0 for each in failures):
        text += " Waits that overlap were counted more than once, so the overlap is taken off."
    if any(each.added > 0 for each in failures):
        text += " Parts that are down together were taken to cover for each other, so that time is added."
    return Step("Correction for groups that fail over together", text, tuple(lines.sheet.equations))


class _Lines:
    """Writes one line of the correction for each shared failure."""

    def __init__(self, model: FormulaModel) -> None:
        self._model, self.sheet = model, Worksheet()
        self._numbers: dict[Wait, int] = {}

    def add(self, number: int, failure: SharedFailure) -> Symbol:
        names, name = _names(self._model, failure.components), f"{'J' if failure.added > 0 else 'O'}_{number}"
        if failure.added < 0 < len(failure.waits) <= _MOST_WAITS:
            rate = symbol(f"f_{number}", failure.per_hour, f"how often there is a failure of {names}", "/h")
            return self.sheet.derive(
                "Overlap", name, rate * self._counted_too_often(failure.waits), -failure.added
            )
        felt = symbol(f"W_{number}", failure.together, f"what failures of {names} cost, in the model")
        counted = symbol(
            f"S_{number}", failure.separately, f"what {names} would cost with each group by itself"
        )
        if failure.added > 0:
            return self.sheet.derive("Down together", name, felt - counted)
        return self.sheet.derive("Overlap", name, counted - felt)

    def _symbols(self, wait: Wait) -> tuple[Symbol, Symbol]:
        """Return the symbols for a wait's time and for the share of users that it hits."""
        number = self._numbers.setdefault(wait, len(self._numbers) + 1)
        names = _names(self._model, wait.blocks)
        time = hours(f"T_{number}", wait.hours, f"wait for a failover of {names}")
        share = symbol(f"a_{number}", wait.share, f"share of users hit in {names}")
        return time, share if wait.share < 1 else ONE

    def _counted_too_often(self, waits: Sequence[Wait]) -> Expression:
        """For groups in series: the sum of all waits, less the longest one that hits the user."""
        counted, longest, spared = list[Expression](), list[Expression](), list[Expression]()
        is_anyone_spared = True
        for wait in waits:
            (time, share), count = self._symbols(wait), len(wait.blocks)
            counted.append(constant(count) * share * time)
            if is_anyone_spared:
                hit = share if count == 1 or share is ONE else 1 - (1 - share) ** count
                longest.append(product([*spared, hit, time]))
                spared.append(_power(1 - share, count))
                is_anyone_spared = share is not ONE
        return total(counted) - total(longest)


def _power(base: Expression, count: int) -> Expression:
    return base**count if count > 1 else base
