"""The cells that hold the lengths of a node's outages. They are made only for the nodes that need them."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Protocol

from specgen.engine.formulas.overheads import formulas
from specgen.engine.formulas.solving import outage_lengths
from specgen.engine.formulas.solving.computation_graph import ComputationGraph
from specgen.engine.formulas.solving.outage_lengths import Lengths, OutageClass, fitted, scaled, transformed
from specgen.engine.formulas.timelines.clock import Times
from specgen.engine.formulas.timelines.spans import Span
from specgen.engine.formulas.tree.nodes import (
    NEVER,
    FailoverWait,
    Gate,
    GroupNodes,
    Increment,
    KOutOfN,
    MaintenanceRun,
    Node,
    Phase,
    Restore,
)
from specgen.engine.formulas.tree.walks import reachable, series_parts
from specgen.engine.steady_state import SteadyState
from specgen.spec.types import Quantity

_MOST_MIXED_COPIES = 6  # where more copies must be down at once, their outages are busy periods


class _Solution(Protocol):
    """What the lengths need of the solution that they belong to."""

    computation: ComputationGraph
    failover_rates: dict[GroupNodes, int]
    times: int

    def cell(self, node: Node) -> int: ...

    def source(self, source: Quantity) -> int: ...

    def setting(self, quantity: Quantity | None, default: float | None) -> int: ...

    def is_given(self, node: Node) -> bool: ...

    def given_lengths(self, node: Node) -> Lengths: ...


class LengthCells:
    """An event's lengths add up to its exact figures. A gate's give only the mix, as if outages were rare."""

    def __init__(self, solution: _Solution) -> None:
        self._solution = solution
        self._cells: dict[Node, int] = {}
        self._waits: dict[Node, int] = {}

    def cell(self, node: Node) -> int:
        known = self._cells
        for each in reachable([node], lambda each: () if each in known else self._parts(each)):
            if each not in known:
                known[each] = self._new_cell(each)
        return known[node]

    def of_waits(self, wait: FailoverWait) -> int:
        """Return the cell of a group's waits as they start, before their overlaps are taken off."""
        if wait not in self._waits:
            self._waits[wait] = self._new_waits(wait)
        return self._waits[wait]

    def _new_waits(self, wait: FailoverWait) -> int:
        solution, failover = self._solution, wait.block.failover
        assert failover
        add, sources = solution.computation.add, [*map(self.cell, self._parts(wait))]
        given = [solution.failover_rates[wait.group], solution.setting(failover.fault_probability, 0.0)]
        if failover.is_detected_late:
            given.append(solution.setting(failover.detection_time, 0.0))
        if wait.cause == "failover_fault":
            formula = formulas.detected_fault_lengths if failover.is_detected_late else formulas.fault_lengths
            return add(formula, *given, solution.setting(failover.fault_recovery, None), *sources)
        times = [*map(solution.source, failover.times)]
        if not failover.is_detected_late:
            return add(formulas.failover_lengths, *given, *times)
        return add(
            formulas.detected_lengths, *given, solution.times, add(lambda *each: each, *times), *sources
        )

    def _parts(self, node: Node) -> Sequence[Node]:
        """Return the nodes from whose lengths those of `node` follow."""
        if self._solution.is_given(node):
            return ()
        if isinstance(node, Gate):
            return series_parts(node) if node.count == 1 else node.children
        if isinstance(node, FailoverWait):
            failover = node.block.failover
            assert failover
            waits_for_member = node.cause == "failover_fault" and not failover.fault_recovery
            return node.group.failover_sources if waits_for_member or failover.is_detected_late else ()
        if copies := _copies_in(node):
            return (copies.copy,)
        return node.children if isinstance(node, Phase) else ()

    def _new_cell(self, node: Node) -> int:
        solution = self._solution
        add, nodes = solution.computation.add, self._parts(node)
        parts = [self._cells[part] for part in nodes]
        if solution.is_given(node):
            return solution.computation.given(solution.given_lengths(node))
        if isinstance(node, Gate) and node.count > 1:
            return add(lambda *each: outage_lengths.at_least(node.count, each, node.weights), *parts)
        if isinstance(node, Gate):
            return self._series(nodes)
        if isinstance(node, Phase):
            return add(partial(_of_phase, node.span), parts[0], solution.times)
        if isinstance(node, FailoverWait):
            return add(_of_waits, self.of_waits(node), solution.cell(node))
        if copies := _copies_in(node):
            return add(partial(_of_copies, copies), parts[0], solution.cell(node))
        if isinstance(node, MaintenanceRun):
            return add(lambda run: Lengths([OutageClass(run.rate, run.mean_down, 0.0)]), solution.cell(node))
        return add(partial(fitted, ()), solution.cell(node))

    def _series(self, parts: Sequence[Node]) -> int:
        """A restore is no outage of its own. It lengthens the outages that it follows."""
        add, cells = self._solution.computation.add, {part: self._cells[part] for part in parts}
        for restore in [part for part in parts if isinstance(part, Restore)]:
            followed = [part for part in series_parts(restore.follows) if part in cells]
            hours = self._solution.setting(restore.block.restore_time, 0.0)
            cells |= {part: add(_lengthened, cells[part], hours) for part in followed}
            if followed:
                cells[restore] = self.cell(NEVER)
        return add(lambda *each: outage_lengths.in_series(each), *cells.values())


def _copies_in(node: Node) -> KOutOfN | None:
    copies = node.larger if isinstance(node, Increment) else node
    return copies if isinstance(copies, KOutOfN) else None


def _lengthened(lengths: Lengths, hours: float) -> Lengths:
    return lengths._replace(classes=[OutageClass(r, fixed + hours, m) for r, fixed, m in lengths.classes])


def _of_waits(waits: Lengths, state: SteadyState) -> Lengths:
    if not waits.lingering:
        return fitted(waits.classes, state)
    kept = state.down / waits.down
    return Lengths(scaled(waits.classes, kept), waits.lingering * kept)


def _of_phase(built: Span, event: Lengths, times: Times) -> Lengths:
    span = Span(times[built.start], times[built.until], times[built.after], times[built.least_length])
    bends = [
        span.least_length,
        span.start - span.after,
        span.until - span.after if span.until < math.inf else 0.0,
    ]
    if span.after < span.until < math.inf:  # a ride-through may cut these outages again
        bends += [time + span.start for time in times.values() if time < span.until]
    lengths = Lengths(
        transformed(event.classes, span.hours, bends), event.lingering * (span.after < span.until)
    )
    return Lengths((), lengths.down) if built.is_condition else lengths


def _of_copies(copies: KOutOfN, copy: Lengths, state: SteadyState) -> Lengths:
    count = copies.count
    if count == 1:
        return fitted(copy.classes, state)
    if count <= _MOST_MIXED_COPIES:
        return fitted(outage_lengths.at_least(count, [copy] * count, [1] * count).classes, state)
    load = (copies.size - count) * copy.down / ((count + 1) * (1 - copy.down)) if copy.down < 1 else 1.0
    return fitted(outage_lengths.busy_periods(load, state.mean_down) if 0 < load < 1 else (), state)
