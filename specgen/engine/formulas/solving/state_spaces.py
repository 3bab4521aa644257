"""Events with several exclusive states, and how a decision diagram's two-state variables encode them.

State i holds when bit i is the first that is set, and the last state when none is. Each bit is an independent
event, whose probability is that of its state given that no earlier state holds. Its rate is the matching
derivative, so outage frequencies come out of the same formulas as for any other event.
"""

from collections.abc import Container, Sequence
from itertools import pairwise, product
from typing import Literal, NamedTuple

from specgen.engine.formulas.maintenance.period import intervals
from specgen.engine.formulas.timelines.clock import Clock, Times
from specgen.engine.formulas.timelines.spans import DOWN
from specgen.engine.formulas.timelines.states import Shares, Timeline
from specgen.engine.formulas.tree.nodes import Draw, Event, MaintenanceRun, Node, Outcome, Phase, StateSet
from specgen.engine.steady_state import NEVER_DOWN, Cause, SteadyState

_Result = Cause | Literal["detection"] | None


class StateBit(Node):
    def __init__(self, space: "StateSpace", index: int) -> None:
        self.space, self.index = space, index


class Distribution(NamedTuple):
    """For each state, its share of time and its net inflow per hour."""

    time: Sequence[float]
    inflow: Sequence[float]

    def of_states(self, holds: Sequence[bool]) -> SteadyState:
        down = up = rate = 0.0
        for is_down, time, inflow in zip(holds, self.time, self.inflow, strict=True):
            if is_down:
                down, rate = down + time, rate + inflow
            else:
                up += time
        return SteadyState(down, up, max(rate, 0.0))

    def of_bit(self, index: int) -> SteadyState:
        time, later = self.time[index], sum(self.time[index + 1 :])
        if not (total := time + later):
            return NEVER_DOWN
        down, up = time / total, later / total
        return SteadyState(down, up, (self.inflow[index] * up - down * sum(self.inflow[index + 1 :])) / total)


class StateSpace:
    """The states of one event that its `leaves` tell apart. A state has a bit for each true leaf."""

    def __init__(self, event: Event, leaves: Sequence[Node], states: Sequence[int]) -> None:
        self.event, self.states = event, states
        self._leaves = {leaf: index for index, leaf in enumerate(leaves)}
        self.bits = [StateBit(self, index) for index in range(len(states) - 1)]

    def holds(self, leaf: Node) -> list[bool]:
        """Return, for each state, whether the leaf is true in it."""
        return [bool(state >> self._leaves[leaf] & 1) for state in self.states]


class PhaseSpace(StateSpace):
    def __init__(self, event: Event, phases: Sequence[Phase], clock: Clock) -> None:
        self.timeline = Timeline([DOWN, *(phase.span for phase in phases)], clock)
        super().__init__(event, [event, *phases], self.timeline.states)

    @staticmethod
    def distribution(event: SteadyState, shares: Shares) -> Distribution:
        return Distribution(shares.time, [event.rate * part for part in shares.inflow])


class RunSpace(StateSpace):
    """The states of a maintenance run follow each other at fixed times.

    Where a span starts, two states that take no time carry the flow. The spans that end there have ended in
    both, while conditions still hold as they did before.
    """

    def __init__(self, run: MaintenanceRun, phases: Sequence[Phase], clock: Clock) -> None:
        self._period = run.period
        self._intervals = intervals([phase.span for phase in phases], run.period, clock)
        conditions = sum(phase.span.is_condition << index for index, phase in enumerate(phases))
        lasting = [each.holding for each in self._intervals]
        self._onsets = [
            (old & (new | conditions), old & conditions | new & ~conditions)
            for old, new in pairwise([lasting[-1], *lasting])
            if new & ~old & ~conditions
        ]
        passing = {state: None for onset in self._onsets for state in onset}
        ordered = [*(state for state in passing if state not in lasting), *lasting]
        super().__init__(run, phases, [*dict.fromkeys(filter(None, ordered)), 0])

    def distribution(self, times: Times, enabled: Container[Cause]) -> Distribution:
        time, inflow = dict.fromkeys(self.states, 0.0), dict.fromkeys(self.states, 0.0)
        if "maintenance" not in enabled:
            return Distribution([*(time | {0: 1.0}).values()], [*inflow.values()])
        period = times[self._period]
        for start, until, state in self._intervals:
            time[state] += (times[until] - times[start]) / period
        for before, after in self._onsets:
            inflow[before] -= 1 / period
            inflow[after] += 1 / period
        return Distribution([*time.values()], [*inflow.values()])


class DrawSpace(StateSpace):
    """Users wait for the detection whatever follows it. While faults are switched off, that wait must stay
    and the fault must go, so there is one more result, "detection", for the draws that would have faulted.
    """

    def __init__(self, draw: Draw, outcomes: Sequence[Outcome]) -> None:
        self._draw = draw
        every: list[_Result] = [*draw.causes, "detection", None]
        results = {(place, result): 0 for place in draw.shares for result in every}
        for index, outcome in enumerate(outcomes):
            is_certain = outcome.causes in ((), ("maintenance",))  # a switchover never faults
            holds: Sequence[_Result] = every if is_certain else outcome.causes
            for place, result in product(outcome.places, [*holds, "detection"] if len(holds) > 1 else holds):
                results[place, result] |= 1 << index
        states = {state: n for n, state in enumerate([*dict.fromkeys(filter(None, results.values())), 0])}
        self._state_of = {result: states[state] for result, state in results.items()}
        super().__init__(draw, outcomes, list(states))

    def distribution(self, fault_probability: float, enabled: Container[Cause]) -> Distribution:
        """Only the causes that are `enabled` can follow."""
        chances: dict[_Result, float] = {
            cause: fault_probability if cause == "failover_fault" else 1 - fault_probability
            for cause in self._draw.causes
            if cause in enabled
        }
        if "failover" in chances and "failover_fault" not in chances:
            chances["detection"] = fault_probability
        chances[None] = _rest(sum(chances.values()))
        time = [0.0] * len(self.states)
        time[-1] = _rest(sum(self._draw.shares.values()))
        for (place, result), state in self._state_of.items():
            time[state] += self._draw.shares[place] * chances.get(result, 0.0)
        return Distribution(time, [0.0] * len(time))


def _rest(total: float) -> float:
    return 1 - total if total < 1 - 1e-14 else 0.0


def state_spaces(nodes: Sequence[Node], clock: Clock) -> dict[Node, StateSpace]:
    """Return the space of each event that a leaf among the nodes reads."""
    leaves: dict[Event, list[StateSet]] = {}
    for node in nodes:
        if isinstance(node, StateSet):
            leaves.setdefault(node.event, []).append(node)
    return {event: _space_of(event, found, clock) for event, found in leaves.items()}


def _space_of(event: Event, leaves: Sequence[StateSet], clock: Clock) -> StateSpace:
    if isinstance(event, Draw):
        return DrawSpace(event, [leaf for leaf in leaves if isinstance(leaf, Outcome)])
    phases = [leaf for leaf in leaves if isinstance(leaf, Phase)]
    return (
        RunSpace(event, phases, clock)
        if isinstance(event, MaintenanceRun)
        else PhaseSpace(event, phases, clock)
    )
