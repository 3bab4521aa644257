"""The figures of a fault tree's nodes, held as cells of a computation graph so that inputs can be changed."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any

from specgen.engine.formulas.bdd.modules import ModularDecomposition
from specgen.engine.formulas.overheads import formulas
from specgen.engine.formulas.solving import repair_queues
from specgen.engine.formulas.solving.computation_graph import ComputationGraph
from specgen.engine.formulas.solving.length_cells import LengthCells
from specgen.engine.formulas.solving.outage_lengths import Lengths
from specgen.engine.formulas.solving.state_spaces import (
    DrawSpace,
    PhaseSpace,
    RunSpace,
    StateBit,
    StateSpace,
    state_spaces,
)
from specgen.engine.formulas.timelines.clock import Clock, Times
from specgen.engine.formulas.tree.journeys import JourneyChoice
from specgen.engine.formulas.tree.nodes import (
    NEVER,
    ColdFailure,
    Draw,
    Event,
    FailoverStarts,
    FailoverWait,
    Failure,
    Gate,
    GroupNodes,
    Increment,
    KOutOfN,
    MaintenanceRun,
    Node,
    Overhead,
    Restore,
    Share,
    SharedRepairGroup,
    Shortfall,
    StateSet,
)
from specgen.engine.formulas.tree.walks import reachable
from specgen.engine.steady_state import (
    CAUSES,
    NEVER_DOWN,
    SteadyState,
    at_least_down,
    copies_down,
    increment,
    settled,
)
from specgen.spec.types import Component, Figures, Quantity

_OF_FAILOVERS = (FailoverWait, FailoverStarts)


class Solution:
    """Solves `top` and the `others`. Raises TooLarge.

    `inputs` replaces figures of the spec. With a `base`, the events that it has solved are taken from it.
    """

    def __init__(
        self,
        clock: Clock,
        top: Node,
        others: Sequence[Node],
        inputs: Mapping[Quantity, float],
        base: "Solution | None" = None,
        most_nodes: int | None = None,
    ) -> None:
        self._inputs, self.base, self._most_nodes = inputs, base, most_nodes
        self.computation = ComputationGraph()
        self.cells: dict[Node, int] = {NEVER: self.computation.given(NEVER_DOWN)}
        self.sources: dict[Component | Quantity, int] = {}  # a component's Figures, or a setting's value
        self.failover_rates: dict[GroupNodes, int] = {}
        self.queues: dict[SharedRepairGroup, int] = {}
        self.distributions: dict[StateSpace, int] = {}
        self.phase_shares: dict[PhaseSpace, int] = {}
        self.without_rates: list[Event] = []  # these needed a rate that the spec does not give
        self.lengths = LengthCells(self)
        below = reachable([top, *others], self._inputs_of)
        self.spaces = state_spaces(below, clock)
        self.enabled_causes = self.computation.given(CAUSES)
        self.times = self.computation.given(clock.unmoved())
        self._solve(top, others, below)
        self.top_cell = self.cells[top]

    def value(self, cell: int) -> Any:
        return self.computation.values[cell]

    def steady_state(self, node: Node) -> SteadyState:
        state: SteadyState = self.computation.values[self.cells[node]]
        return state

    def top_with(self, pinned: Mapping[int, Any]) -> SteadyState:
        """Return the top's figures when some cells have other values."""
        state: SteadyState = self.computation.with_values(pinned, self.top_cell)[self.top_cell]
        return state

    def of_node(self, top: Node) -> "Solution":
        """Return the same solution, with another of its solved nodes as the top."""
        view = copy(self)
        view.top_cell = self.cells[top]
        return view

    def is_given(self, node: Node) -> bool:
        """Whether the node is an event that is taken from the base."""
        return self.base is not None and isinstance(node, Event) and node in self.base.cells

    def given_lengths(self, node: Node) -> Lengths:
        assert self.base
        lengths: Lengths = self.base.value(self.base.lengths.cell(node))
        return lengths

    def _inputs_of(self, node: Node) -> tuple[Node, ...]:
        if isinstance(node, JourneyChoice):
            return tuple(node.branches.values())
        return () if self.base and self.is_given(node) else node.inputs

    def _solve(self, top: Node, others: Sequence[Node], below: Sequence[Node]) -> None:
        gates = {node for node in below if isinstance(node, Gate) and not node.has_closed_form}
        waits = [node for node in below if isinstance(node, _OF_FAILOVERS) and not self.is_given(node)]
        member_gates = {wait.group: _members_gate(wait) for wait in reversed(waits) if _needs_bdd(wait.group)}
        modules = ModularDecomposition([*gates, *member_gates.values()])
        seen: set[Node] = set()  # shared by all gates, so that each node is walked once

        def needs(node: Node) -> Iterable[Node]:
            if node in gates:
                return modules.variables_of(node, seen=seen)
            if isinstance(node, _OF_FAILOVERS) and node.group in member_gates:
                return [node.group.copy or NEVER, *modules.variables_of(member_gates[node.group], seen=seen)]
            return self._inputs_of(node)

        # What the top needs comes first, so that a what-if can stop there.
        first = reachable([top], needs)
        known = set(first)
        rest = [
            n for n in reachable(others, lambda node: () if node in known else needs(node)) if n not in known
        ]
        order = [*first, *rest]
        if gates or member_gates:
            from specgen.engine.formulas.bdd.cells import BddCells

            used = [node for node in order if isinstance(node, Gate) and node in gates]
            self._bdd: BddCells = BddCells(
                modules, self.spaces, used, [*member_gates], self.computation, self.cell, self._most_nodes
            )
            order = [*self._bdd.scheduled(first), *self._bdd.scheduled(rest)]
        for node in order:
            self.cell(node)
        self.diagram_size = self._bdd.size if gates or member_gates else 0
        if gates or member_gates:
            self._bdd.release()

    def cell(self, node: Node) -> int:
        """Return the cell that holds the node's steady state. Its inputs must have been solved."""
        if node not in self.cells:
            self.cells[node] = self._new_cell(node)
        return self.cells[node]

    def _new_cell(self, node: Node) -> int:
        add, cells = self.computation.add, self.cells
        if self.base and self.is_given(node):
            return self.computation.given(self.base.steady_state(node))
        if isinstance(node, JourneyChoice):
            return add(node.weighted_mean, *[cells[branch] for branch in node.branches.values()])
        if isinstance(node, Gate):
            if not node.has_closed_form:
                return self._bdd.gate(node)
            return add(partial(_gate, node.count), *[cells[child] for child in node.children])
        if isinstance(node, Failure):
            shares = [self.source(each) for each in (node.common, *node.not_common) if each]
            figures = self.source(node.component)
            if isinstance(node, ColdFailure):
                figures = add(
                    _on_demand, figures, self.setting(node.component.start_failure, 0.0), cells[node.demand]
                )
            return add(partial(_failure, bool(node.common)), figures, *shares)
        if isinstance(node, StateBit):
            return add(lambda states: states.of_bit(node.index), self._distribution(node.space))
        if isinstance(node, StateSet):
            holds = self.spaces[node.event].holds(node)
            return add(lambda states: states.of_states(holds), self._distribution(self.spaces[node.event]))
        if isinstance(node, Draw):
            return cells[NEVER]  # only its outcomes have figures
        if isinstance(node, MaintenanceRun):
            return add(partial(_running, node), self.times)
        if isinstance(node, KOutOfN):
            return add(partial(copies_down, node.count, node.size), cells[node.copy])
        if isinstance(node, Increment):
            return add(increment, cells[node.smaller], cells[node.larger])
        if isinstance(node, Share):
            return self.computation.given(SteadyState(node.share, 1 - node.share, 0.0))
        if isinstance(node, SharedRepairGroup):
            members = map(self.source, node.members)
            self.queues[node] = add(lambda *figures: repair_queues.solve(node.block, figures), *members)
            return add(lambda solved: solved.state, self.queues[node])
        if isinstance(node, FailoverStarts):
            self._failover_rates(node.group)
            return cells[NEVER]
        assert isinstance(node, Overhead)
        cell = self._overhead(node)
        if math.isnan(self.value(cell).down):
            self.without_rates.append(node)
            self.computation.values[cell] = NEVER_DOWN
        return cell

    def source(self, source: Component | Quantity) -> int:
        if source not in self.sources:
            if isinstance(source, Quantity):
                value: Figures | float = self._inputs.get(source, source.value)
            else:
                value = source.figures
            self.sources[source] = self.computation.given(value)
        return self.sources[source]

    def setting(self, quantity: Quantity | None, default: float | None) -> int:
        return self.source(quantity) if quantity else self.computation.given(default)

    def _distribution(self, space: StateSpace) -> int:
        if space in self.distributions:
            return self.distributions[space]
        add, event = self.computation.add, space.event
        if isinstance(space, DrawSpace):
            assert isinstance(event, Draw)
            cell = add(space.distribution, self.setting(event.fault_probability, 0.0), self.enabled_causes)
        elif isinstance(space, RunSpace):
            cell = add(space.distribution, self.times, self.enabled_causes)
        else:
            assert isinstance(space, PhaseSpace)
            if math.isnan(self.steady_state(event).rate):
                self.without_rates.append(event)
            self.phase_shares[space] = add(space.timeline.shares, self.lengths.cell(event), self.times)
            cell = add(space.distribution, self.cells[event], self.phase_shares[space])
        self.distributions[space] = cell
        return cell

    def _overhead(self, node: Overhead) -> int:
        add, failover = self.computation.add, node.block.failover
        if isinstance(node, Restore):
            return add(
                formulas.restoring, self.cells[node.follows], self.setting(node.block.restore_time, 0.0)
            )
        if isinstance(node, Shortfall):
            shortfall = formulas.shortfall
            return add(
                lambda waits, times: shortfall(waits, times[node.hours]), self.cells[node.waits], self.times
            )
        assert isinstance(node, FailoverWait) and failover
        rates = self._failover_rates(node.group)
        waits_for_member = node.cause == "failover_fault" and not failover.fault_recovery
        if waits_for_member and not failover.is_detected_late:  # the mix of lengths is not needed
            chance = self.setting(failover.fault_probability, 0.0)
            return add(formulas.until_member_is_back, rates, chance)
        return add(formulas.of_lengths, self.lengths.of_waits(node))

    def _failover_rates(self, group: GroupNodes) -> int:
        if group not in self.failover_rates:
            self.failover_rates[group] = self._new_failover_rates(group)
        return self.failover_rates[group]

    def _new_failover_rates(self, group: GroupNodes) -> int:
        add = self.computation.add
        if group.queue:
            return add(partial(formulas.rates_with_crews, group), self.queues[group.queue])
        if _needs_bdd(group):
            return self._bdd.failover_rates(group)
        sources = [self.cells[node] for node in group.failover_sources]
        if group.private_triggers is not None:
            return add(partial(formulas.rates_of_triggers, group.private_triggers), *sources)
        return add(partial(formulas.rates_of_independent_members, group), self.cells[group.common], *sources)


def _needs_bdd(group: GroupNodes) -> bool:
    return group.private_triggers is None and group.has_shared_events


def _members_gate(wait: FailoverWait | FailoverStarts) -> Gate:
    """Return a stand-in parent that puts a group's members into the BDD. Its weights keep them unbundled."""
    members = tuple(dict.fromkeys([wait.group.common, *(domain.node for domain in wait.group.domains)]))
    gate = Gate(2, members, (2,) * len(members))
    gate.number = wait.number
    return gate


def _gate(count: int, *children: SteadyState) -> SteadyState:
    return at_least_down(count, children)


def _running(run: MaintenanceRun, times: Times) -> SteadyState:
    """The share of time in which a run is at work. Gates read its steps, so only cut sets use this."""
    share = min(1.0, max(1, len(run.steps)) * times[run.takes] / times[run.period])
    return SteadyState(share, 1 - share, 1 / times[run.period])


def _on_demand(running: Figures, start_failure: float, demand: SteadyState) -> Figures:
    """To first order, it is down from a failure in this demand, or from one in an earlier demand."""
    length, repair = min(demand.mean_down, 1e100) if demand.rate else 0.0, running.mttr
    if running.unavailability in (0, 1) and not (start_failure and 0 < repair < math.inf):
        return running
    down = (start_failure + length / running.mtbf) * repair * (1 / (repair + length) + demand.rate)
    down = min(down, 1 - 1e-9)
    return Figures(down, repair * (1 - down) / down if down else math.inf, repair)


def _failure(is_common: bool, figures: Figures, *shares: float) -> SteadyState:
    """The event has the first of the common causes' `shares` if `is_common`, and else what they leave."""
    part = 1.0
    for index, share in enumerate(shares):
        part *= share if is_common and not index else 1 - share
    down = part * figures.unavailability
    return settled(down, 1 - down, part * figures.frequency)
