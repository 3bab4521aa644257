"""One period of a maintenance run, cut into the intervals in which the same spans hold."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from specgen.engine.formulas.timelines.clock import Clock
from specgen.engine.formulas.timelines.spans import Span
from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.nodes import NEVER, MaintenanceRun, Node, Phase
from specgen.engine.formulas.tree.substitution import Known, substituted
from specgen.engine.formulas.tree.walks import gates_under

_SAME_MOMENT = 1e-10  # of the period; cuts that are closer differ only by rounding


class Interval(NamedTuple):
    start: float
    until: float
    holding: int  # a bit for each span that holds


def intervals(spans: Sequence[Span], period: float, clock: Clock) -> list[Interval]:
    """Return the intervals from 0 to `period`. A span that runs past the end goes on in the next period."""

    def wrapped(time: float) -> float:
        return clock.plus(time, period, -math.floor(time / period + _SAME_MOMENT))

    cuts, place = [0.0], {}
    for time in sorted({wrapped(time) for span in spans for time in (span.start, span.until)}):
        if time > cuts[-1] + _SAME_MOMENT * period:
            cuts.append(time)
        place[time] = len(cuts) - 1
    holding = [0] * len(cuts)
    for bit, span in enumerate(spans):
        first, last = place[wrapped(span.start)], place[wrapped(span.until)]
        is_always = clock.minus(span.until, span.start) >= period * (1 - _SAME_MOMENT)
        for index in range(first, first + (len(cuts) if is_always else (last - first) % len(cuts))):
            holding[index % len(cuts)] |= 1 << bit
    return [Interval(*ends, bits) for ends, bits in zip(pairwise([*cuts, period]), holding, strict=True)]


class Expansion:
    """A node as it is in each interval of one run, and while the run is `idle`. This is Shannon's expansion.

    Conditions are left as they are, unless `with_conditions` is set.
    """

    def __init__(
        self,
        tree: FaultTree,
        clock: Clock,
        node: Node,
        run: MaintenanceRun,
        *,
        with_conditions: bool = False,
    ) -> None:
        self._tree, self._clock, self._run = tree, clock, run
        leaves = [
            leaf
            for leaf in gates_under(node)
            if isinstance(leaf, Phase)
            and leaf.event is run
            and (with_conditions or not leaf.span.is_condition)
        ]
        bits: dict[Node, int] = {leaf: 1 << index for index, leaf in enumerate(leaves)}

        def while_holding(holding: int) -> Known:
            def known(leaf: Node) -> Known:
                return leaf if leaf not in bits else None if holding & bits[leaf] else NEVER

            return substituted(tree, [node], known, run.support)[node]

        self._intervals = intervals([leaf.span for leaf in leaves], run.period, clock)
        self._cases = {bits: while_holding(bits) for bits in {each.holding: 0 for each in self._intervals}}
        self.idle = while_holding(0) or NEVER

    def at_some_time(self) -> Known:
        """Return what must hold for the node to be down at some moment of the run."""
        cases = [case for case in self._cases.values() if case is not self.idle]
        return None if None in cases else self._tree.any_of(case or NEVER for case in cases)

    def throughout(self, hours: float) -> Node:
        """Return the gate for "the run has had the node down for the last `hours`, or it is down anyway"."""
        hours = min(hours, self._run.period)
        ways = (way for first in range(len(self._intervals)) for way in self._down_since(first, hours))
        return self._tree.any_of([self.idle, *ways])

    def _down_since(self, first: int, hours: float) -> Iterator[Node]:
        """Yield a gate for each interval that the present can be in, when `hours` ago lies in the `first`."""
        clock, run, count = self._clock, self._run, len(self._intervals)
        earliest, latest = (clock.plus(time, hours) for time in self._intervals[first][:2])
        needed: dict[Node, None] = {}
        for index in range(first, first + count + 1):
            interval = self._intervals[index % count]
            start, until = (clock.plus(time, run.period, index // count) for time in interval[:2])
            if start >= latest or (case := self._cases[interval.holding]) is self.idle:
                return
            needed |= {case: None} if case else {}
            if until > earliest:
                now = self._tree.phase(run, Span(max(start, earliest), min(until, latest), math.inf))
                yield self._tree.all_of(now, *needed)
