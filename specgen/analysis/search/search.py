"""Finds the frontier between cost and downtime, and the best design.

Independent stages are combined exactly by a dynamic programme. Where stages share parts, that only suggests
designs, which are then evaluated in full. Branch and bound rules out the others, as far as the effort allows.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from specgen.analysis.cost import running_cost
from specgen.analysis.search import pareto
from specgen.analysis.search.effort import Effort, units_of
from specgen.analysis.search.options import tables_of
from specgen.analysis.search.pareto import Mask, Positions, Rows
from specgen.analysis.search.tables import selection_of
from specgen.analysis.verdict import escapes, judge
from specgen.design.design import resolve
from specgen.spec.choices import Selection, chosen
from specgen.spec.rewriting import StatedDesign

Picks = tuple[int, ...]  # a row of each stage's table

_SAME = 1e-9  # a smaller relative difference in downtime does not make a design better
_RISK_UNITS = 20  # the effort that the chance of missing a window takes, beside that of the design
_NODE_UNITS = 0.1
_SUGGESTED_SHARE = 0.3  # of the effort that is left


class Candidate(NamedTuple):
    cost: float
    unavailability: float
    selection: Selection
    passes: bool | None = None  # None where it has not been judged


class Found(NamedTuple):
    best: Candidate | None
    frontier: list[Candidate]
    is_proven: bool  # no design beats `best`
    is_frontier_complete: bool


def search(design: StatedDesign, budget: float | None, effort: Effort) -> Found:
    """Find the cheapest design that passes, or with a budget the most available one within it."""
    return _Search(design, budget, effort).run()


class _Search:
    def __init__(self, design: StatedDesign, budget: float | None, effort: Effort) -> None:
        self._design, self._budget, self._effort = design, budget, effort
        self._tables, self._base_cost = tables_of(design, effort)
        architecture = design.architecture
        self._weights = np.array(list(architecture.journey_shares.values()) or [1.0])
        targets = [architecture.target, *([each.target for each in architecture.journeys.values()] or [None])]
        self._has_goal = budget is not None or any(targets)
        self._limits = np.array([each.unavailability * (1 + 2 * _SAME) if each else 2.0 for each in targets])
        self._tried: dict[frozenset[object], Candidate | None] = {}
        self._best: Candidate | None = None
        self._best_picks: Picks | None = None
        self._units = 1.0  # of the last whole design

    def run(self) -> Found:
        tables = self._tables
        is_complete = all(table.is_complete for table in tables)
        is_exact = all(table.is_independent for table in tables)
        totals, picks, is_whole = pareto.combined([table.figures for table in tables])
        costs, means = pareto.tidy(totals[:, 0] + self._base_cost), self._down(totals[:, 1:])[:, 0]
        on_front = pareto.front(costs, means)
        frontier = [
            Candidate(float(costs[n]), float(means[n]), selection_of(tables, picks[n])) for n in on_front
        ]
        usable = [self._usable(n) for n in range(len(tables))]
        is_proven = not self._has_goal or not all(map(len, usable))
        if not is_proven:
            is_settled = self._try_suggestions(usable, is_exact)
            is_proven = is_settled or self._branch_and_bound(usable)
        if not is_exact:
            for n in pareto.spread(len(on_front), max(2, int(self._effort.left / self._units))):
                self._try(tuple(picks[on_front[n]]))
            self._try_selection({})
            known = [each for each in self._tried.values() if each]
            rows = np.array([each[:2] for each in known]).reshape(-1, 2)
            frontier = [known[n] for n in pareto.front(rows[:, 0], rows[:, 1])]
        return Found(self._best, frontier, is_proven and is_complete, is_complete and is_exact and is_whole)

    def _down(self, losses: Rows) -> Rows:
        """Return the unavailability of the whole, and then that of each journey."""
        down = -np.expm1(-losses)
        return np.column_stack([down @ self._weights, down])

    def _usable(self, stage: int) -> Positions:
        """Return the stage's rows, without those that would fail whatever else is chosen."""
        table = self._tables[stage]
        if self._budget is not None:
            return np.arange(len(table.holds))
        least = table.private + table.shared
        return np.flatnonzero(self._meets(self._down(least[:, 1:])) & np.array(table.holds, bool))

    def _meets(self, down: Rows) -> Mask:
        return np.asarray((down <= self._limits).all(axis=1))

    def _try_suggestions(self, usable: Sequence[Positions], is_exact: bool) -> bool:
        """Try what the dynamic programme suggests. Return whether that settles the search."""
        pairs = list(zip(self._tables, usable, strict=True))
        end = self._effort.spent + _SUGGESTED_SHARE * self._effort.left
        # What stages share may take them down at different times, or all at once.
        variants = [([table.figures[rows] for table, rows in pairs], 0)]
        if not is_exact:
            wide = [
                np.column_stack([t.figures[:, 0], t.private[:, 1:], t.shared[:, 1:]])[r] for t, r in pairs
            ]
            variants.append((wide, len(self._weights)))
        for tables, peaks in variants:
            totals, picks, is_whole = pareto.combined(tables, peaks)
            down = self._down(totals[:, 1:].reshape(len(totals), -1, len(self._weights)).sum(axis=1))
            costs = pareto.tidy(totals[:, 0] + self._base_cost)
            if self._budget is None:
                order, is_fit = np.lexsort((down[:, 0], costs)), self._meets(down)
            else:
                order, is_fit = np.lexsort((costs, down[:, 0])), costs <= self._budget
            fit = [
                tuple(int(rows[n]) for rows, n in zip(usable, picks[k], strict=True))
                for k in order[is_fit[order]]
            ]
            if is_exact and is_whole and (not fit or self._try(fit[0])):
                return True
            if not fit and self._budget is None:  # the estimate may be too high
                fit = [
                    tuple(int(rows[n]) for rows, n in zip(usable, picks[down[:, 0].argmin()], strict=True))
                ]
            self._gallop(fit, end)
        return False

    def _gallop(self, ordered: Sequence[Picks], end: float) -> None:
        """Find an early design that will do, with steps that double and then a bisection."""
        low, high = -1, 0
        while high < len(ordered) and not self._try(ordered[high]):
            if high == len(ordered) - 1:
                return
            low, high = high, min(2 * high + 1, len(ordered) - 1)
        while high - low > 1 and self._effort.spent < end:
            middle = (low + high) // 2
            low, high = (low, middle) if self._try(ordered[middle]) else (middle, high)

    def _try(self, picks: Picks) -> bool:
        """Evaluate a whole design, and return whether it passes or is within the budget."""
        before = self._best
        will_do = self._try_selection(selection_of(self._tables, picks))
        if self._best is not before:
            self._best_picks = picks
        return will_do

    def _try_selection(self, selection: Selection) -> bool:
        key = frozenset[object](entry for entry in selection.items() if entry[1])
        if key not in self._tried:
            self._tried[key] = self._evaluated(selection)
        if not (found := self._tried[key]):
            return False
        will_do = bool(found.passes) if self._budget is None else found.cost <= self._budget
        if will_do and (not self._best or self._rank(found) < self._rank(self._best)):
            self._best = found
        return will_do

    def _rank(self, candidate: Candidate) -> tuple[float, float]:
        down = float(f"{candidate.unavailability:.10e}")
        return (candidate.cost, down) if self._budget is None else (down, candidate.cost)

    def _evaluated(self, selection: Selection) -> Candidate | None:
        design = chosen(self._design, selection)
        if not (model := self._effort.model(design)):
            return None
        self._units = units_of(model)
        found = Candidate(
            float(pareto.tidy(running_cost(resolve(*design)) or 0.0)), model.top.down, selection
        )
        if self._budget is not None or (self._best and self._rank(found) >= self._rank(self._best)):
            return found
        if escapes(self._design, model.scenarios):
            return found._replace(passes=False)
        judgement = judge(model)
        if design.spec.max_miss_probability is not None and all(c.meets_target for c in judgement.checks):
            self._effort.spend(_RISK_UNITS + self._units)
        return found._replace(passes=judgement.passes)

    def _branch_and_bound(self, usable: Sequence[Positions]) -> bool:
        """Try each design that the bounds cannot rule out. Return whether the effort was enough for that.

        Designs near the best so far come first, because a better one tightens the bounds.
        """
        fronts = self._fronts_after(usable)
        end = self._effort.spent + 0.85 * self._effort.left  # the rest is for the frontier
        distance = 1
        while True:
            centre = self._best_picks
            is_last = centre is None or distance > 3 or distance >= len(usable)
            for picks in self._open_designs(usable, fronts, None if is_last else centre, distance):
                if self._effort.spent >= end:
                    return False
                if picks:
                    self._try(picks)
            if is_last:
                return True
            distance = distance + 1 if self._best_picks == centre else 1

    def _fronts_after(self, usable: Sequence[Positions]) -> list[list[Rows]]:
        """For each stage and journey, return the least loss that the later stages have at each cost."""
        fronts = [[np.zeros((1, 2))] * len(self._weights)]
        for table, rows in zip(self._tables[:0:-1], usable[:0:-1], strict=True):
            private = table.private[rows]
            fronts.append(
                [pareto.lower_bound(each, private[:, [0, n]]) for n, each in enumerate(fronts[-1], 1)]
            )
        return fronts[::-1]

    def _open_designs(
        self, usable: Sequence[Positions], fronts: list[list[Rows]], centre: Picks | None, distance: int
    ) -> Iterator[Picks | None]:
        """Yield the designs that may beat the best, and None at each branch. Stay near `centre`, if given."""
        start = np.zeros(1 + len(self._weights))
        stack: list[tuple[Picks, Rows, Rows, int]] = [((), start, start, distance)]
        while stack:
            picks, added, peak, changes_left = stack.pop()
            stage = len(picks)
            if stage == len(usable):
                if self._may_be_better((added + peak)[None], fronts[-1])[0]:
                    yield picks
                continue
            table, rows = self._tables[stage], usable[stage]
            if centre and not changes_left:
                rows = np.array([centre[stage]])
            sums, peaks = added + table.private[rows], np.maximum(peak, table.shared[rows])
            for n in np.flatnonzero(self._may_be_better(sums + peaks, fronts[stage]))[::-1]:
                is_change = bool(centre and rows[n] != centre[stage])
                stack.append(((*picks, int(rows[n])), sums[n], peaks[n], changes_left - is_change))
            self._effort.spend(_NODE_UNITS)
            yield None

    def _may_be_better(self, bounds: Rows, later: Sequence[Rows]) -> Mask:
        def least_down(most_cost: float) -> Rows:
            room = most_cost - self._base_cost - bounds[:, 0]
            found = [
                np.append(each[:, 1], math.inf)[each[:, 0].searchsorted(room, "right") - 1] for each in later
            ]
            losses = bounds[:, 1:] + np.column_stack(found)
            return np.where(np.isinf(losses[:, :1]), 3.0, self._down(losses))

        best, cent = self._best, 1e-5
        is_open: Mask
        if self._budget is not None:
            is_open = least_down(self._budget + cent / 100)[:, 0] < (
                best.unavailability * (1 - _SAME) if best else 2
            )
            if best:
                is_open |= least_down(best.cost - cent)[:, 0] <= best.unavailability * (1 + pareto.NOISE)
        elif best:
            level = least_down(best.cost + cent)
            is_open = self._meets(level) & (level[:, 0] < best.unavailability * (1 - _SAME))
            is_open |= self._meets(least_down(best.cost - cent))
        else:
            is_open = self._meets(least_down(math.inf))
        return is_open
