"""One architecture, compiled to a fault tree and solved by closed forms and decision diagrams."""

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

from specgen import limits
from specgen.engine.bdd.modules import TooLarge
from specgen.engine.builder import Structure, build
from specgen.engine.journeys import JourneyChoice, journey_nodes, one_journey
from specgen.engine.maintenance.copies import ListedCopies
from specgen.engine.maintenance.step_changes import bridged
from specgen.engine.model import Method, Model
from specgen.engine.scope import NeedsSampling, Rigour, check_scope, has_overheads
from specgen.engine.solving.computation_graph import CASES_AT_ONCE
from specgen.engine.solving.outage_lengths import Lengths
from specgen.engine.solving.solution import Solution
from specgen.engine.solving.state_spaces import RunSpace
from specgen.engine.solving.steady_state import NEVER_DOWN, SteadyState, increment
from specgen.engine.solving.underflow import has_underflowed
from specgen.engine.tree.nodes import (
    CAUSES,
    NEVER,
    Cause,
    Draw,
    Event,
    FailoverWait,
    Gate,
    Group,
    MaintenanceRun,
    Node,
    Overhead,
    Restore,
)
from specgen.engine.tree.walks import components_under
from specgen.messages import Message, SpecError, error_at, listed, quoted
from specgen.spec.types import Architecture, Block, Changes, Component, Figures, Quantity, Spec

Wanted = Callable[[Structure], Iterable[Node]]
"""Names the nodes whose figures are wanted beside the architecture's own."""

_NODES_PER_CELL = 20  # so many nodes of a decision diagram take about as long as one cell
_MOST_ORDERS = 32  # models that are kept for other orders of the times
_MOST_KEPT_CELLS = 40_000  # in those models together


def _values_in(changes: Changes) -> dict[Quantity, float]:
    return {k: v for k, v in changes.items() if isinstance(k, Quantity) and not isinstance(v, Figures)}


def named_blocks(structure: Structure) -> list[Node]:
    return [part.down for item, part in structure.parts.items() if isinstance(item, Block) and item.name]


def simplified_structure(spec: Spec, architecture: Architecture) -> Structure:
    """Return the tree of any design, without its maintenance and with all overheads independent."""
    listed = ListedCopies(spec, architecture)
    structure = build(replace(spec, maintenance={}), architecture, {}, rigour="simplified")._replace(
        listed=listed
    )
    if any(math.isnan(each.figures.frequency) for each in structure.copies):
        FormulaModel(spec, architecture, rigour="simplified")  # which says if an overhead needs that rate
    return structure


class FormulaModel(Model):
    """The solved fault tree of one architecture. Making one raises NeedsSampling or SpecError."""

    def __init__(
        self,
        spec: Spec,
        architecture: Architecture,
        wanted: Wanted | None = None,
        *,
        values: Mapping[Quantity, float] | None = None,
        rigour: Rigour = "strict",
    ) -> None:
        is_simplified = rigour == "simplified"
        self.spec = spec = replace(spec, maintenance={}) if is_simplified else spec
        self.architecture, self._values, self._rigour = architecture, values or {}, rigour
        self._reordered: list[FormulaModel] = []  # the same architecture, built for other orders of its times
        if rigour == "strict":
            check_scope(spec, architecture)
        structure = build(spec, architecture, self._values, rigour=rigour)
        if structure.shared_failures and not is_simplified:
            structure = build(spec, architecture, self._values, structure, rigour=rigour)
        self._structure = structure
        others = list(wanted(structure)) if wanted else []
        if structure.tree.phased and not is_simplified and not values:
            # Only the top decides, so that every command makes the same choice.
            self._solve(
                [],
                limits.PHASED_DIAGRAM_NODES if self.method == "approximate" else limits.STEPPED_DIAGRAM_NODES,
            )
        if others or not hasattr(self, "solution"):
            self._solve(others, limits.DIAGRAM_NODES)
        self.top = self.steady_state(structure.top.down)

    @cached_property
    def method(self) -> Method:
        parts = self.spec.walk(self.architecture.body, needed_only=True)
        return "approximate" if any(map(has_overheads, parts)) else "exact"

    @property
    def formulas(self) -> "FormulaModel":
        return self

    @property
    def structure(self) -> Structure:
        return self._structure

    def _solve(self, wanted: Sequence[Node], most_nodes: int) -> None:
        structure = self._structure
        overheads = [event for event in structure.tree.events if isinstance(event, FailoverWait | Restore)]
        nodes = [structure.top.down, *overheads, *structure.crewed, *wanted]
        top, *others = solved = [bridged(structure.workspace, node) for node in nodes]
        try:
            solution = Solution(structure.clock, top, others, self._values, most_nodes=most_nodes)
        except TooLarge as limit:
            if most_nodes < limits.DIAGRAM_NODES:
                raise NeedsSampling("shared failures have too many effects to follow one by one") from None
            shared = listed(each.name for each in structure.parts if each in structure.shared and each.name)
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
            vars(view).pop("scenarios", None)
            view.architecture, view._reordered = one_journey(self.architecture, name), []
            view._structure = self.structure._replace(top=self.structure.top._replace(down=node))
            view.solution = self.solution.of_node(node)
            view.top = view.steady_state(node)
        return found

    @property
    def effort(self) -> int:
        return len(self.solution.computation.values) + self.solution.diagram_size // _NODES_PER_CELL

    def is_solved(self, node: Node) -> bool:
        return node in self.solution.cells

    def steady_state(self, node: Node) -> SteadyState:
        """Return the figures of the top, of an event, or of a node that was `wanted`."""
        state = self.solution.steady_state(node)
        if state.down < sys.float_info.min and (state.down or has_underflowed(self.solution, node)):
            return state._replace(down=sys.float_info.min)
        return state

    def overhead(self, group: Group, cause: Cause) -> SteadyState:
        """Return what one kind of overhead costs a group by itself. The group's nodes must be `wanted`."""
        node = group.overheads.get(cause, NEVER)
        if cause == "restore" and isinstance(node, Gate) and node is not NEVER:
            return increment(self.steady_state(group.structure), self.steady_state(group.restored))
        return self.steady_state(node)

    def own_downtime(self, group: Group) -> float:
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
                pinned = {
                    solution.cells[each]: solution.steady_state(each) if each.cause in enabled else NEVER_DOWN
                    for each in overheads
                }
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
        from specgen.engine.queries.effects import Effects

        return Effects(self).alone(self._runs({name}), with_waits=with_waits)

    def variant(self, spec: Spec, architecture: Architecture) -> Model:
        from specgen.engine.methods import solve  # an edit may take the design out of the formulas' scope

        return solve(spec, architecture)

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
            model = FormulaModel(self.spec, self.architecture, values=values, rigour=self._rigour)
        except NeedsSampling as reason:  # in the new order, the times may make the tree too large
            from specgen.engine.sampled_model import sampled

            return sampled(self.spec, self.architecture, str(reason), None).what_if(changes)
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
