"""The correction for groups that fail over together, which the closed forms each take by themselves.

The architecture is solved once more, with every failover and restore as an independent event. The difference
from the model is then put down to the shared failures that cause it, one line for each.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from specgen import formats
from specgen.analysis.labels import labels_of
from specgen.engine.formula_model import FormulaModel
from specgen.engine.tree.nodes import Failure, Increment, KOutOfN, SharedRepairGroup
from specgen.engine.tree.walks import components_under
from specgen.messages import SpecError
from specgen.report.equations.expressions import (
    NOTABLE_DEVIATION,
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
from specgen.spec.types import Block, Component, Figures

_SMALLEST_CORRECTION = 0.01  # as a share of the downtime
_SMALLEST_LINE = 0.02  # as a share of the largest line
_MOST_TRIED, _MOST_LINES, _MOST_WAITS = 24, 3, 4


class Correction(NamedTuple):
    sentence: str  # for the architecture's own section
    step: Step


class _Wait(NamedTuple):
    """Groups that one failure makes fail over in the same time, for the same share of users."""

    hours: float
    share: float
    blocks: tuple[Block, ...]


class _SharedFailure(NamedTuple):
    components: tuple[Component, ...]  # several, if they start the same failovers
    per_hour: float
    waits: tuple[_Wait, ...]  # the longest first
    together: float  # the unavailability that it causes in the model
    separately: float  # the same, with each group taken by itself

    @property
    def added(self) -> float:
        return self.together - self.separately


def correction(model: FormulaModel, *, is_without_maintenance: bool = False) -> Correction | None:
    """Return the correction, or None if it is too small to matter."""
    if not (shared := _shared_components(model)):
        return None
    try:
        separate = FormulaModel(model.spec, model.architecture, rigour="simplified")
    except SpecError:  # too large to solve in that form
        return None
    if abs(model.top.down - separate.top.down) <= _SMALLEST_CORRECTION * model.top.down:
        return None
    failures = _largest_failures(model, separate, shared)
    if not failures:
        return None
    downtime = "the downtime without maintenance" if is_without_maintenance else "the downtime"
    return Correction(_sentence(model, separate, failures, downtime), _step(model, separate, failures))


def _shared_components(model: FormulaModel) -> list[Component]:
    """Return the components whose failures have several effects, those that start most failovers first."""
    tree = model.structure.tree
    kinds = Failure | KOutOfN | Increment | SharedRepairGroup
    found = components_under(*(event for event in tree.events_in(tree.phased) if isinstance(event, kinds)))
    failing = [each for each in found if each.figures.frequency > 0]
    groups_hit = Counter(
        component
        for group in model.structure.groups.values()
        for component in components_under(*(each.node for each in group.phased_triggers))
    )
    return sorted(failing, key=lambda each: -each.figures.frequency * max(1, groups_hit[each]))[:_MOST_TRIED]


def _costs(model: FormulaModel, components: Sequence[Component]) -> list[float]:
    """Return the unavailability that is saved as one component after another stops failing.

    An outage that takes two of them thus counts only for the first.
    """
    perfect = [(each, Figures(0.0, math.inf, each.figures.mttr)) for each in components]
    states = model.what_if_each([dict(perfect[: count + 1]) for count in range(len(perfect))])
    return [max(0.0, before.down - after.down) for before, after in pairwise([model.top, *states])]


def _largest_failures(
    model: FormulaModel, separate: FormulaModel, shared: Sequence[Component]
) -> list[_SharedFailure]:
    together, separately = (
        dict(zip(shared, _costs(each, shared), strict=True)) for each in (model, separate)
    )
    alike: dict[tuple[_Wait, ...], list[Component]] = {}
    for component in shared:
        alike.setdefault(_waits(model, component), []).append(component)
    found = [
        _SharedFailure(
            tuple(components),
            sum(each.figures.frequency * model.structure.copies[each] for each in components),
            waits,
            sum(together[each] for each in components),
            sum(separately[each] for each in components),
        )
        for waits, components in alike.items()
    ]
    found.sort(key=lambda each: -abs(each.added))
    return [each for each in found[:_MOST_LINES] if abs(each.added) > _SMALLEST_LINE * abs(found[0].added)]


def _waits(model: FormulaModel, component: Component) -> tuple[_Wait, ...]:
    """Return the failovers that a failure of the component starts by itself."""
    found: dict[tuple[float, float], list[Block]] = {}
    for block, group in model.structure.groups.items():
        triggers = [
            each
            for each in group.phased_triggers
            if isinstance(each.node, Failure) and each.node.component is component
        ]
        if triggers and block.failover:
            time = max(block.failover.time_of(each.position).value for each in triggers)
            found.setdefault((time, min(1.0, sum(each.weight for each in triggers))), []).append(block)
    return tuple(_Wait(*key, tuple(found[key])) for key in sorted(found, reverse=True))


def _names(model: FormulaModel, parts: Sequence[Component | Block]) -> str:
    labels = labels_of(model.spec)
    return labels.listed([labels.name(each) if isinstance(each, Block) else each.name for each in parts], 4)


def _sentence(
    model: FormulaModel, separate: FormulaModel, failures: Sequence[_SharedFailure], downtime: str
) -> str:
    is_lower = model.top.down < separate.top.down
    main = next((each for each in failures if (each.added < 0) == is_lower), failures[0])
    outcome = (
        "Their failovers, restores and outages overlap, and users sit through that time only once."
        if is_lower
        else "While they fail over, they cannot cover for each other."
    )
    return (
        f"A failure of {_names(model, main.components[:1])} hits several parts at once. {outcome} "
        f"That is why {downtime} is {formats.downtime(model.top.down)} a year, where taking each group by "
        f"itself would give {formats.downtime(separate.top.down)}."
    )


def _step(model: FormulaModel, separate: FormulaModel, failures: Sequence[_SharedFailure]) -> Step:
    lines = _Lines(model)
    meaning = "the unavailability if each group's failovers and restores were independent of all else"
    corrected: Expression = symbol("U_separate", separate.top.down, meaning)
    for number, failure in enumerate(failures, 1):
        line = lines.add(number, failure)
        corrected = corrected + line if failure.added > 0 else corrected - line
    rest = model.top.down - separate.top.down - sum(each.added for each in failures)
    if abs(rest) > _SMALLEST_CORRECTION * model.top.down:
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
        self._numbers: dict[_Wait, int] = {}

    def add(self, number: int, failure: _SharedFailure) -> Symbol:
        """Use the stated failover times if they explain the model's value, or else the model's times."""
        names, size = _names(self._model, failure.components), abs(failure.added)
        rate = symbol(f"f_{number}", failure.per_hour, f"how often there is a failure of {names}", "/h")
        label, name = ("Down together", "J") if failure.added > 0 else ("Overlap", "O")
        if 0 < len(failure.waits) <= _MOST_WAITS:
            numbers = dict(self._numbers)
            formula = self._all_waiting if failure.added > 0 else self._counted_too_often
            estimate = rate * formula(failure.waits)
            if math.isclose(Worksheet().derive("", "", estimate).value, size, rel_tol=NOTABLE_DEVIATION):
                return self.sheet.derive(label, f"{name}_{number}", estimate, size)
            self._numbers = numbers
        felt = hours(
            f"W_{number}",
            failure.together / failure.per_hour,
            f"downtime for each failure of {names}, in the model",
        )
        meaning = f"downtime for each failure of {names}, with each group taken by itself"
        counted = hours(f"S_{number}", failure.separately / failure.per_hour, meaning)
        time = felt - counted if failure.added > 0 else counted - felt
        return self.sheet.derive(label, f"{name}_{number}", rate * time)

    def _symbols(self, wait: _Wait) -> tuple[Symbol, Symbol]:
        """Return the symbols for a wait's time and for the share of users that it hits."""
        number = self._numbers.setdefault(wait, len(self._numbers) + 1)
        names = _names(self._model, wait.blocks)
        time = hours(f"T_{number}", wait.hours, f"failover time of {names}")
        share = symbol(f"a_{number}", wait.share, f"share of users hit in {names}")
        return time, share if wait.share < 1 else ONE

    def _counted_too_often(self, waits: Sequence[_Wait]) -> Expression:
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

    def _all_waiting(self, waits: Sequence[_Wait]) -> Expression:
        """For groups that back each other up: the shortest wait, for the users whom every group hits."""
        shares = [_power(self._symbols(wait)[1], len(wait.blocks)) for wait in waits if wait.share < 1]
        return product([*shares, self._symbols(waits[-1])[0]])


def _power(base: Expression, count: int) -> Expression:
    return base**count if count > 1 else base
