"""Decides which selections of each stage are evaluated: all of them, all that can matter, or a sample."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice, product

import numpy as np

from specgen.analysis.search import pareto
from specgen.analysis.search.effort import Effort
from specgen.analysis.search.stages import connected, joined, split, ties_of
from specgen.analysis.search.tables import Table, TableBuilder, selection_of
from specgen.design.parts import has_overheads
from specgen.spec.choices import Selection, choices_in, choices_met, completed, merged, selections
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Spec

_SHARE = 0.6  # of the effort that is left, which the tables may take
_FEW = 200  # with no more selections than this, nothing cleverer than trying them all pays
_MOST_NESTING = 20
_STEPS = 8  # of the local search: its starting points, and how far it looks along a factor

Factor = Sequence[Selection]  # the ways to make some of the choices


def tables_of(design: StatedDesign, effort: Effort, depth: int = 0) -> tuple[list[Table], float]:
    """Return a table for each stage, and the cost outside them. Stages with ties are joined if few."""
    parts, cost = split(design)
    parts.sort(key=lambda part: sum(len(stage.choices) for stage in part))  # small ones leave effort over
    tables = []
    for index, part in enumerate(parts):
        allowed = _SHARE * effort.left / math.sqrt(len(parts) - index)
        whole = TableBuilder(design, joined(part), effort)
        if len(part) == 1 or _all_within(whole, allowed):
            tables.append(_filled(whole, allowed, depth))
            continue
        counts = Counter(tie for stage in part for tie in stage.ties)
        for stage in part:
            builder = TableBuilder(design, stage, effort, {tie for tie in stage.ties if counts[tie] > 1})
            tables.append(_filled(builder, allowed / math.sqrt(len(part)), depth))
    return tables, cost


def _all_within(builder: TableBuilder, allowed: float) -> list[Selection] | None:
    spec, most = builder.design.spec, max(1, int(allowed / builder.units))
    if math.prod(len(choice.others) + 1 for choice in choices_met(spec, builder.roots, {})) > most:
        return None
    found = list(islice(selections(spec, builder.roots), most + 1))
    return found if len(found) <= most else None


def _filled(builder: TableBuilder, allowed: float, depth: int) -> Table:
    effort = builder.effort
    end = effort.spent + allowed
    every = _all_within(builder, min(allowed, _FEW * builder.units))
    if not every:
        factors, is_exact = _factors(builder, depth)
        if is_exact and math.prod(map(len, factors)) * builder.units <= end - effort.spent:
            every = list(map(merged, product(*factors)))
        elif not (every := _all_within(builder, end - effort.spent)):
            _search_locally(builder, factors, end)
            return builder.table(is_complete=False)
    for selection in every:
        if effort.left <= 0 and len(every) > 1:
            return builder.table(is_complete=False)
        builder.add(selection)
    return builder.table(is_complete=True)


def _factors(builder: TableBuilder, depth: int) -> tuple[list[Factor], bool]:
    """Split the choices into factors, and say whether their combinations hold every design that can matter.

    If the stage is one group, each member is searched by itself, and its frontier is a factor.
    """
    (spec, architecture), root = builder.design, builder.roots[0]
    every = choices_in(spec, *builder.roots)
    singles: dict[object, Factor] = {each: [{each: n} for n in range(len(each.others) + 1)] for each in every}
    group = spec.resolve(root)
    if len(builder.roots) > 1 or root.choice or not isinstance(group, Block) or depth > _MOST_NESTING:
        return [*singles.values()], False
    inner = [choice for member in group.members for choice in choices_in(spec, member)]
    if len(set(inner)) < len(inner):
        return [*singles.values()], False
    is_exact, fronts, logarithms = not builder.shared and _needs_only_frontiers(spec, group), [], []
    for member in group.members:
        body = Block("series", (member,), 1, 1, member.location)
        tables, _ = tables_of(
            StatedDesign(spec, replace(architecture, body=body, journeys={})), builder.effort, depth + 1
        )
        totals, picks, is_whole = pareto.combined([table.figures for table in tables])
        is_exact &= is_whole and all(table.is_complete and table.is_independent for table in tables)
        fronts.append([selection_of(tables, row) for row in picks])
        logarithms.append(np.column_stack([totals[:, 0], np.log(1e-300 - np.expm1(-totals[:, 1]))]))
    if group.kind == "parallel" and group.need == 1:  # the unavailabilities multiply
        _, picks, is_whole = pareto.combined(logarithms)
        fronts = [[merged(front[n] for front, n in zip(fronts, row, strict=True)) for row in picks]]
        is_exact &= is_whole
    return [*fronts, *(singles[each] for each in every if each not in inner)], is_exact


def _needs_only_frontiers(spec: Spec, group: Block) -> bool:
    """Whether the group's result depends on each member only through that member's cost and downtime."""
    if has_overheads(group) or group.has_limited_crews or group.common_cause:
        return False
    if spec.scenarios or spec.maintenance or spec.max_miss_probability is not None:
        return False
    ties = [
        ties_of(spec, each) for each in (*group.members, *group.across, *group.depends_on, *group.optional)
    ]
    if any(len(part) > 1 for part in connected(list(dict.fromkeys(ties)), iter)):
        return False
    if any(ties.count(each) > 1 for each in ties[: len(group.members)]):
        return False
    # Copies are independent only if what they are made of depends on nothing.
    bare = replace(group, across=(), depends_on=(), optional=())
    return not group.is_replicated or ties_of(spec, bare) == {bare, *choices_in(spec, bare)}


def _search_locally(builder: TableBuilder, factors: Sequence[Factor], end: float) -> None:
    """Pareto local search: try the neighbours of each design that no other beats, until none is new."""
    effort, factors = builder.effort, [factor for factor in factors if factor]
    found: dict[tuple[int, ...], list[float] | None] = {}
    expanded: set[tuple[int, ...]] = set()

    def visit(points: Iterable[tuple[int, ...]]) -> None:
        for point in points:
            if point not in found and effort.spent < end:
                selection = merged(factor[n] for factor, n in zip(factors, point, strict=True))
                found[point] = builder.add(completed(builder.design.spec, builder.roots, selection))
                effort.spend(0.2)

    visit(tuple(step * (len(factor) - 1) // _STEPS for factor in factors) for step in range(_STEPS + 1))
    while effort.spent < end and (valid := {point: row for point, row in found.items() if row}):
        points = list(valid)
        best, _ = pareto.undominated(np.array([*valid.values()]))
        if not (fresh := [points[n] for n in best if points[n] not in expanded]):
            return
        for point in (fresh[n] for n in pareto.spread(len(fresh), _STEPS)):
            expanded.add(point)
            visit(
                (*point[:index], other, *point[index + 1 :])
                for index, factor in enumerate(factors)
                for other in range(max(0, point[index] - _STEPS), min(len(factor), point[index] + _STEPS + 1))
            )
