"""Evaluates a stage by itself, under one selection of its options after another."""

import math
from collections.abc import Hashable, Sequence, Set
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from specgen.analysis.search.effort import Effort
from specgen.analysis.search.pareto import Positions, Rows
from specgen.analysis.search.stages import Stage, alone
from specgen.design.parts import has_overheads
from specgen.engine.model import Model
from specgen.spec.choices import Selection, chosen, merged
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Changes, Component, Figures, Ref

_TWO_ERRORS = 0.9  # where overheads are shared, a bound and the figure that it bounds may each be 5% off


@dataclass(frozen=True)
class Table:
    """A row has a cost and, for each journey, a loss: -log(availability), which adds up in series."""

    selections: list[Selection]
    figures: Rows
    private: Rows  # the part of the figures that no other stage can share
    shared: Rows  # at least what the shared parts add to that
    holds: list[bool]  # false where the stage alone breaks a scenario
    is_independent: bool
    is_complete: bool  # no selection that could matter is missing


def selection_of(tables: Sequence[Table], picks: Sequence[int] | Positions) -> Selection:
    return merged(table.selections[row] for table, row in zip(tables, picks, strict=True))


class _Row(NamedTuple):
    selection: Selection
    figures: list[float]
    private: list[float]
    shared: list[float]
    holds: bool


class TableBuilder:
    """`shared` holds the stage's ties to other stages."""

    def __init__(
        self, design: StatedDesign, stage: Stage, effort: Effort, shared: Set[Hashable] = frozenset()
    ):
        self.design, self.roots, self.effort, self.shared = alone(design, stage), stage.roots, effort, shared
        self._journeys = list(design.architecture.journeys)
        self._rows: dict[Hashable, _Row | None] = {}
        roots = [
            each if isinstance(each, Block) else Ref(each.name, each.location)
            for each in shared
            if isinstance(each, Component | Block)
        ]
        # By location, because making a choice makes new records of all that holds it.
        self._shared_parts = {each.location for each in design.spec.walk(*roots, with_options=True)}
        before = effort.spent
        self.add({})
        self.units = max(1.0, effort.spent - before)  # what one row takes

    def add(self, selection: Selection) -> list[float] | None:
        """Return the figures of the new row, or None if that design cannot be evaluated."""
        key = frozenset(entry for entry in selection.items() if entry[1])
        if key not in self._rows:
            self._rows[key] = self._evaluated(selection)
        return row.figures if (row := self._rows[key]) else None

    def table(self, *, is_complete: bool) -> Table:
        rows = [row for row in self._rows.values() if row]
        figures = np.array([row[1:4] for row in rows]).reshape(len(rows), 3, 1 + max(1, len(self._journeys)))
        selections, holds = [row.selection for row in rows], [row.holds for row in rows]
        return Table(
            selections, figures[:, 0], figures[:, 1], figures[:, 2], holds, not self.shared, is_complete
        )

    def _evaluated(self, selection: Selection) -> _Row | None:
        design = chosen(self.design, selection)
        if not (model := self.effort.model(design)):
            return None
        prices = [(p.stated, p.copies * p.stated.cost) for p in model.design.with_optional if p.stated.cost]
        figures = [math.fsum(price for _, price in prices), *self._losses(model, {})]
        holds = all(
            each.holds for each in model.scenarios.values() if self.shared.isdisjoint(each.scenario.losses)
        )
        if not self.shared:
            return _Row(selection, figures, figures, [0.0] * len(figures), holds)
        own = math.fsum(price for each, price in prices if each.location not in self._shared_parts)
        private, added = self._bounds(design, model)
        return _Row(selection, figures, [own, *private], [figures[0] - own, *added], holds)

    def _bounds(self, design: StatedDesign, model: Model) -> tuple[Rows, Rows]:
        """Return the losses if the shared parts never failed, and what they add. Neither is too high."""
        spec, architecture = design
        tasks = {name: task for name, task in spec.maintenance.items() if task not in self.shared}
        if len(tasks) < len(spec.maintenance):
            model = self.effort.model(StatedDesign(replace(spec, maintenance=tasks), architecture)) or model
        shared = [each for each in model.design.components if each.location in self._shared_parts]
        perfect: Changes = {each: Figures(0.0, math.inf, each.figures.mttr) for each in shared}
        private = np.array(self._losses(model, perfect))
        added = np.maximum(0.0, np.array(self._losses(model, {})) - private)
        margin = 1.0
        if spec.tasks_of(architecture.body) or any(map(has_overheads, design.parts())):
            margin = _TWO_ERRORS * math.prod(1 - each.figures.unavailability for each in shared)
        return margin * private, margin * added

    def _losses(self, model: Model, changes: Changes) -> list[float]:
        views = [model.journeys.get(name) for name in self._journeys] or [model]
        downs = [(each.what_if(changes) if changes else each.top).down if each else 0.0 for each in views]
        return [-math.log1p(-down) if down < 1 else 1e3 for down in downs]
