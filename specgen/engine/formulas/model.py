"""One architecture, compiled to a fault tree and solved by closed forms and decision diagrams."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from copy import copy
from functools import cached_property
from typing import Any

from specgen.design.checks import check
from specgen.design.design import Design
from specgen.design.networks import cut_diagram
from specgen.design.parts import Network
from specgen.engine.formulas.bdd.modules import TooLarge
from specgen.engine.formulas.builder import Structure, build
from specgen.engine.formulas.maintenance.step_changes import across_steps
from specgen.engine.formulas.queries.effects import Effects
from specgen.engine.formulas.queries.single_points import single_points_of_failure
from specgen.engine.formulas.queries.slow_failovers import slow_failover_warnings
from specgen.engine.formulas.scope import LeftOut, NeedsSampling, Rigour, check_scope
from specgen.engine.formulas.solving.computation_graph import CASES_AT_ONCE
from specgen.engine.formulas.solving.outage_lengths import Lengths
from specgen.engine.formulas.solving.solution import Solution
from specgen.engine.formulas.solving.state_spaces import RunSpace
from specgen.engine.formulas.solving.underflow import has_underflowed
from specgen.engine.formulas.tree.journeys import JourneyChoice, journey_nodes
from specgen.engine.formulas.tree.nodes import (
    NEVER,
    ColdFailure,
    Draw,
    Event,
    FailoverWait,
    Gate,
    GroupNodes,
    MaintenanceRun,
    Node,
    Overhead,
    Restore,
    SharedRepairGroup,
)
from specgen.engine.formulas.tree.walks import components_under
from specgen.engine.model import Method, Model
from specgen.engine.steady_state import CAUSES, NEVER_DOWN, Cause, SteadyState, increment
from specgen.spec.types import Block, Changes, Component, Figures, Quantity
from specgen.support import limits
from specgen.support.messages import Message, SpecError, error_at, listed, quoted

Wanted = Callable[[Structure], Iterable[Node]]
"""Names the nodes whose figures are wanted beside the architecture's own."""

_NODES_PER_CELL = 20  # so many nodes of a decision diagram take about as long as one cell
_MOST_ORDERS = 32  # models that are kept for other orders of the times
_MOST_KEPT_CELLS = 40_000  # in those models together


def _values_in(changes: Changes) -> dict[Quantity, float]:
    return {k: v for k, v in changes.items() if isinstance(k, Quantity) and not isinstance(v, Figures)}


def named_blocks(structure: Structure) -> list[Node]:
    return [part.down for item, part in structure.parts.items() if isinstance(item, Block) and item.name]


def every_part(structure: Structure) -> Iterator[Node]:
    """Yield the nodes whose figures a derivation shows."""
    yield from (part.down for part in structure.parts.values())
    yield from (event.demand for event in structure.tree.events if isinstance(event, ColdFailure))
    for group in structure.groups.values():
        yield from (group.core, group.common, group.passed_up, *group.member_nodes, *group.overheads.values())
        yield from (group.structure, group.restored)


def simplified_structure(design: Design) -> Structure:
    """Return the tree of any design, without maintenance and with all overheads independent.

    This finds every error that solving the design would. Raises SpecError.
    """
    check(design)
    if any(math.isnan(each.figures.frequency) for each in design.components):
        return FormulaModel(
            design, rigour="simplified"
        ).structure  # which says if an overhead needs that rate
    return build(design.with_tasks(()), {}, rigour="simplified")


class FormulaModel(Model):
    """The solved fault tree of one design. Making one raises NeedsSampling or SpecError.

    `by_sampling` answers a what-if that takes the design out of the scope of the formulas.
    """

    by_sampling: Callable[[Design, Changes], SteadyState]

    def __init__(
        self,
        design: Design,
        wanted: Wanted | None = None,
        *,
        values: Mapping[Quantity, float] | None = None,
        rigour: Rigour = "strict",
    ) -> None:
        check(design)
        is_simplified = rigour == "simplified"
        self.design = design = design.with_tasks(()) if is_simplified else design
        self.warnings, self._values, self._rigour = [], values or {}, rigour
        self._reordered: list[FormulaModel] = []  # the same design, built for other orders of its times
        left_out = check_scope(design) if rigour == "strict" else LeftOut()
        structure = build(design, self._values, rigour=rigour)
        if structure.shared_failures and not is_simplified:
            structure = build(design, self._values, structure, rigour=rigour)
        self.structure = structure
        others = list(wanted(structure)) if wanted else []
        if structure.tree.phased and not is_simplified and not values:
            # Only the top decides, so that every command makes the same choice.
            self._solve(
                [],
                limits.PHASED_DIAGRAM_NODES if design.has_overheads else limits.STEPPED_DIAGRAM_NODES,
            )
        if others or not hasattr(self, "solution"):
            self._solve(others, limits.DIAGRAM_NODES)
        self.top = self.steady_state(structure.top.down)
        left_out.check_is_small_beside(self.top.down, self.top.rate)

    @property
    def method(self) -> Method:
        return "approximate" if self.design.has_overheads or self._rigour == "lenient" else "exact"

    @cached_property
    def single_points(self) -> list[Component]:
        return single_points_of_failure(self.structure.tree, self.structure.top.down)

    def slow_failovers(self) -> Iterable[Message]:
        return slow_failover_warnings(self.structure, self.solution)

    def _solve(self, wanted: Sequence[Node], most_nodes: int) -> None:
        structure = self.structure
        kinds = FailoverWait | Restore | SharedRepairGroup
        nodes = [structure.top.down, *(e for e in structure.tree.events if isinstance(e, kinds)), *wanted]
        top, *others = solved = [across_steps(structure.workspace, node) for node in nodes]
        try:
            solution = Solution(structure.clock, top, others, self._values, most_nodes=most_nodes)
        except TooLarge as limit:
            if most_nodes < limits.DIAGRAM_NODES:
                raise NeedsSampling("shared failures have too many effects to follow one by one") from None
            shared = listed(each.name for each in structure.parts if each in self.design.shared and each.name)
            raise error_at(
                self.architecture.location,
                f"the shared parts of architecture {quoted(self.architecture.name)} ({shared}) need a "
                f"decision diagram over the limit of {limit}; split it, or model a widely shared part as "
                "one component",
            ) from None
        if solution.without_rates:
            raise SpecError(map(self._missing_rate, solution.without_rates))
        pairs = [
            *zip(nodes, solved, strict=True),
            *zip(journey_nodes(nodes[0]), journey_nodes(top), strict=True),
        ]
        solution.cells.update([(node, solution.cells[twin]) for node, twin in pairs if twin is not node])
        self.solution: Solution = solution

    def _missing_rate(self, event: Event) -> Message:
        failing = event.group.member_nodes if isinstance(event, FailoverWait) else event.inputs or (event,)
        names = [each.name for each in components_under(*failing) if math.isnan(each.figures.frequency)]
        what, location = "failover or restore", self.architecture.location
        if isinstance(event, Overhead):
            stated = event.block.restore_time if event.cause == "restore" else event.block.failover
            assert stated
            what, location = "restore" if event.cause == "restore" else "failover", stated.location
        text = (
            f"the cost of this {what} depends on how often {listed(names) or 'a member'} fails, and an "
            "availability alone does not say; add 'mttr' or 'mtbf' there, or 'defaults: {mttr: 1h}'"
        )
        return Message(location, text)

    @cached_property
    def journeys(self) -> dict[str, "FormulaModel"]:
        """A model of each journey alone. They share this model's tree and solution, and so cost nothing."""
        choice, found = self.structure.top.down, {}
        for name, node in choice.branches.items() if isinstance(choice, JourneyChoice) else ():
            found[name] = view = copy(self)
            vars(view).pop("single_points", None)
            view.design, view._reordered = self.design.of_journey(name), []
            view.structure = self.structure._replace(top=self.structure.top._replace(down=node))
            view.solution = self.solution.of_node(node)
            view.top = view.steady_state(node)
        return found

    @property
    def effort(self) -> int:
        networks = (cut_diagram(part.graph) for part in self.design.parts if isinstance(part, Network))
        cells = len(self.solution.computation.values) + sum(len(each.decisions) for each in networks)
        return cells + self.solution.diagram_size // _NODES_PER_CELL

    def steady_state(self, node: Node) -> SteadyState:
        """Return the figures of the top, of an event, or of a node that was `wanted`."""
        state = self.solution.steady_state(node)
        if state.down < sys.float_info.min and (state.down or has_underflowed(self.solution, node)):
            return state._replace(down=sys.float_info.min)
        return state

    def overhead(self, group: GroupNodes, cause: Cause) -> SteadyState:
        """Return what one kind of overhead costs a group by itself. The group's nodes must be `wanted`."""
        node = group.overheads.get(cause, NEVER)
        if cause == "restore" and isinstance(node, Gate) and node is not NEVER:
            return increment(self.steady_state(group.structure), self.steady_state(group.restored))
        return self.steady_state(node)

    def own_downtime(self, group: GroupNodes) -> float:
        """Return the unavailability that comes from a group's members and overheads, added up."""
        return self.steady_state(group.core).down + sum(
            self.overhead(group, each).down for each in group.overheads
        )

    def outage_lengths(self, node: Node) -> Lengths:
        lengths: Lengths = self.solution.value(self.solution.lengths.cell(node))
        return lengths

    def of_block(self, block: Block) -> SteadyState:
        return self.steady_state(self.structure.parts[block].down)

    def stages(self) -> dict[Cause, SteadyState]:
        solution = self.solution
        overheads = [each for each in solution.cells if isinstance(each, Overhead)]
        draws = [each for each in solution.spaces if isinstance(each, Draw)]
        present = {each.cause for each in overheads} | {cause for each in draws for cause in each.causes}
        present |= {"maintenance"} if self.structure.tree.runs else set()
        found: dict[Cause, SteadyState] = {}
        for index, cause in enumerate(CAUSES):
            enabled = CAUSES[: index + 1]
            if present <= set(enabled):
                found[cause] = self.top
            elif index and cause not in present:
                found[cause] = found[CAUSES[index - 1]]
            else:
                pinned = {solution.cells[each]: NEVER_DOWN for each in overheads if each.cause not in enabled}
                found[cause] = solution.top_with({**pinned, solution.enabled_causes: enabled})
        return found

    def _runs(self, names: Set[str]) -> list[MaintenanceRun]:
        return [run for run in self.structure.tree.runs_in(-1) if run.task.name in names]

    def without_tasks(self, names: Set[str]) -> SteadyState:
        idle = {
            cell: space.distribution({}, ())
            for space, cell in self.solution.distributions.items()
            if isinstance(space, RunSpace) and space.event in self._runs(names)
        }
        return self.solution.top_with(idle)

    def task_alone(self, name: str, *, with_waits: bool) -> SteadyState:
        return Effects(self).alone(self._runs({name}), with_waits=with_waits)

    def what_if_each(self, cases: Sequence[Changes]) -> list[SteadyState]:
        results: dict[int, SteadyState] = {}
        for start in range(0, len(cases), CASES_AT_ONCE):
            by_model: dict[FormulaModel, dict[int, dict[int, Any]]] = {}
            for index, changes in enumerate(cases[start : start + CASES_AT_ONCE], start):
                if found := self._model_for(changes):
                    by_model.setdefault(found[0], {})[index] = found[1]
                else:
                    results[index] = self._rebuilt_for(changes)
            for model, pins in by_model.items():
                states = model.solution.computation.results_for([*pins.values()], model.solution.top_cell)
                results.update(zip(pins, states, strict=True))
        return [results[index] for index in range(len(cases))]

    def needs_new_tree(self, changes: Changes) -> bool:
        """Whether the changes put the times in a new order, which makes a what-if as slow as a new model."""
        return self._model_for(changes) is None

    def _model_for(self, changes: Changes) -> tuple["FormulaModel", dict[int, Any]] | None:
        values = _values_in(changes)
        for model in (self, *self._reordered):
            if (pinned := model._pinned(changes, values)) is not None:
                return model, pinned
        return None

    def _rebuilt_for(self, changes: Changes) -> SteadyState:
        values = _values_in(changes)
        try:
            model = FormulaModel(self.design, values=values, rigour=self._rigour)
        except NeedsSampling:  # in the new order, the times may make the tree too large
            return self.by_sampling(self.design, changes)
        self._reordered = [model, *self._reordered[: min(_MOST_ORDERS, _MOST_KEPT_CELLS // self.effort)]]
        return model.solution.top_with(model._pinned_sources(changes, values))

    def _pinned(self, changes: Changes, values: Mapping[Quantity, float]) -> dict[int, Any] | None:
        """Return the cells that the changes overwrite, or None if they put the times in another order."""
        clock = self.structure.clock
        pinned: dict[int, Any] = {}
        if any(quantity in clock.quantities for quantity in (*values, *self._values)):
            if (times := clock.replayed(lambda quantity: values.get(quantity, quantity.value))) is None:
                return None
            pinned[self.solution.times] = times
        return pinned | self._pinned_sources(changes, values)

    def _pinned_sources(self, changes: Changes, values: Mapping[Quantity, float]) -> dict[int, Any]:
        new: dict[Component | Quantity, Figures | float] = {each: each.value for each in self._values}
        for component in {user for quantity in values for user in self._users.get(quantity, ())}:
            new[component] = component.figures_with(lambda quantity: values.get(quantity, quantity.value))
        new |= changes
        return {self.solution.sources[key]: new[key] for key in new if key in self.solution.sources}

    @cached_property
    def _users(self) -> dict[Quantity, list[Component]]:
        users: dict[Quantity, list[Component]] = {}
        for source in self.solution.sources:
            if isinstance(source, Component):
                for quantity in source.inputs.values():
                    users.setdefault(quantity, []).append(source)
        return users
