"""What some failures do when nothing else goes wrong. Cut sets and window risk read the tree through this.

Phases and draws stay inside: a caller names events, and gets the downtime that they cause together.
"""

from collections.abc import Collection, Container, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Protocol
from weakref import WeakKeyDictionary

from specgen.engine.formulas.builder import Structure
from specgen.engine.formulas.maintenance.period import Expansion
from specgen.engine.formulas.maintenance.step_changes import across_steps
from specgen.engine.formulas.solving.outage_lengths import Lengths, OutageClass, scaled
from specgen.engine.formulas.solving.solution import Solution
from specgen.engine.formulas.solving.state_spaces import Distribution, PhaseSpace
from specgen.engine.formulas.tree.nodes import (
    NEVER,
    Event,
    Gate,
    Increment,
    KOutOfN,
    Node,
    Outcome,
    Phase,
    Restore,
    StateSet,
    overlap_of,
)
from specgen.engine.formulas.tree.substitution import substituted
from specgen.engine.formulas.tree.walks import gates_under, reachable, scenarios_down, series_parts
from specgen.engine.steady_state import CAUSES, NEVER_DOWN, Cause, SteadyState
from specgen.spec.types import Block

_WAITS: tuple[Cause, ...] = ("failover", "failover_fault", "maintenance")
_NOISE = 1e-9  # a smaller share of a figure is rounding


class CausePart(NamedTuple):
    """What one cause adds to the outages that some events bring about."""

    cause: Cause
    probability: float
    rate: float
    groups: tuple[Block, ...]  # those whose restores or failovers these are


# A cut set often leaves the same node of the tree in several journeys, and again for the risk in a window.
_OF_NODE: WeakKeyDictionary[Node, list[CausePart]] = WeakKeyDictionary()


class SolvedTree(Protocol):
    structure: Structure
    solution: Solution

    def steady_state(self, node: Node) -> SteadyState: ...

    def outage_lengths(self, node: Node) -> Lengths: ...


class Effects:
    def __init__(self, model: SolvedTree, top: Node | None = None) -> None:
        self._model, self._tree = model, model.structure.tree
        self._parts = series_parts(top or model.structure.top.down)
        self._leaves = [
            node for node in gates_under(self._tree.any_of(self._parts)) if isinstance(node, StateSet)
        ]
        self._with_states = overlap_of(self._leaves)[0] | self._tree.of_some_shards
        self._outlines: dict[bool, dict[Node, Node | None]] = {}
        self._solved: dict[tuple[frozenset[Node], bool], list[CausePart]] = {}

    @cached_property
    def has_waits(self) -> bool:
        """Whether some failure starts a failover through its phases."""
        return any(_is_wait(leaf) for leaf in self._leaves)

    def is_plain(self, events: Collection[Node]) -> bool:
        """Whether the events have no effect but to be down, so that their figures simply multiply."""
        return not overlap_of(events)[0] & self._with_states

    def outline(self, *, with_waits: bool) -> Node:
        """Return a tree of plain events that is down for each set of failures that can cause an outage.

        Without waits, those sets are left out that do no more than start failovers through their phases.
        """
        made = self._outlined(with_waits)
        return self._tree.any_of(made[part] or NEVER for part in self._parts)

    def parts_of(self, node: Node) -> tuple[Node, ...]:
        """Return a node's children in an outline, or the copy in replicas that any one copy takes down."""
        return node.inputs if node in self._opened or isinstance(node, Gate) else ()

    @cached_property
    def _opened(self) -> Container[Node]:
        """Replicas are looked into only where no phases need to be followed through them."""
        plain = [part for part in self._parts if not part.support & self._with_states]

        def below(node: Node) -> tuple[Node, ...]:
            return node.inputs if isinstance(node, Gate | KOutOfN) else ()

        found = [each for each in reachable(plain, below) if isinstance(each, KOutOfN) and each.count == 1]
        return {each for each in found if not any(isinstance(n, StateSet) for n in reachable([each], below))}

    def weight(self, event: Node) -> tuple[float, float]:
        """Return the share of time in which the event has any effect, and its rate."""
        solution = self._model.solution
        is_of_fewer = isinstance(event, Increment) and event.cause == "failure"
        # Where lost places leave fewer copies, these are the figures of those copies, and not what they add.
        down, _, rate = self._model.steady_state(
            event.larger if isinstance(event, Increment) and is_of_fewer else event
        )
        space = solution.spaces.get(event) if event.support & self._with_states else None
        if isinstance(space, PhaseSpace) and space in solution.phase_shares:
            down = max(down, sum(solution.value(solution.phase_shares[space]).time[:-1]))
        return down, rate

    def of(self, cuts: Sequence[Sequence[Node]], *, with_waits: bool) -> Iterator[list[CausePart]]:
        """Yield the effects of each minimal set of events in the outline."""
        if not cuts:
            return
        made = self._outlined(with_waits)
        in_cuts = _in_cuts(cuts)
        outlines = [made[part] or NEVER for part in self._parts]
        down = scenarios_down(outlines, lambda event: in_cuts.get(event, 0), self.parts_of)
        hit = [(part, down[each]) for part, each in zip(self._parts, outlines, strict=True) if down[each]]
        for index, events in enumerate(cuts):
            parts = [part for part, bits in hit if bits >> index & 1]
            found = self._effects(parts, events, with_waits)
            if with_waits and overlap_of(events)[0] & self._tree.runs:
                found = _apart(self._effects(parts, events, with_waits=False), found)
            yield found

    def _effects(self, parts: Sequence[Node], events: Sequence[Node], with_waits: bool) -> list[CausePart]:
        key = frozenset(events), with_waits
        if key not in self._solved:
            node = self._restricted(parts, events, with_waits)
            if node not in _OF_NODE:
                _OF_NODE[node] = list(_by_cause(node, self._solve(node)))
            self._solved[key] = _OF_NODE[node]
        return self._solved[key]

    def alone(self, events: Sequence[Node], *, with_waits: bool) -> SteadyState:
        """Return the figures of the outages that these events cause while nothing else fails."""
        return self._solve(self._restricted(self._parts, events, with_waits)).top_with({})

    def union(self, cuts: Sequence[Sequence[Node]]) -> SteadyState:
        """Return the figures of "all the events of at least one of these sets are down"."""
        node = self._tree.any_of(self._tree.all_of(*events) for events in cuts)
        return self._solve(node).steady_state(node)

    def outages_after(self, event: Event) -> list[OutageClass]:
        """Return the outages that single failures of an event with phases cause, with all their overheads."""
        node = self._restricted(self._parts, [event], with_waits=True)
        solution = self._solve(node)
        space, classes = solution.spaces.get(event), self._model.outage_lengths(event).classes
        if not isinstance(space, PhaseSpace):
            down = self._model.steady_state(event).down
            return scaled(classes, solution.top_with({}).down / down) if down else []
        count = len(space.states)
        chances = []  # of being down, in each state of the event
        for state in range(count - 1):
            only = Distribution([float(n == state) for n in range(count)], [0.0] * count)
            pinned = {solution.distributions[space]: only}
            chances.append(solution.top_with(pinned).down)
        # A user who waits in an unlikely state is taken to wait in every likelier one too.
        found: list[OutageClass] = []
        for low, high in pairwise(sorted({0.0, *chances})):
            states = {state for state, chance in enumerate(chances) if chance >= high}
            found += scaled(
                space.timeline.time_in(states, classes, solution.value(solution.times)), high - low
            )
        return found

    def restore_times(self, cuts: Sequence[Sequence[Node]]) -> list[float]:
        """Return, for each set of events, the time taken by the independent restores that follow it."""
        in_cuts = _in_cuts(cuts)
        chance_events = self._tree.chance_events
        felt = ([event for event in events if not event.support & chance_events] for events in cuts)
        restores = {first: in_cuts[first] for first, *more in felt if isinstance(first, Restore) and not more}
        inner_first = sorted(restores, key=lambda each: each.number)
        down = scenarios_down(
            [each.follows for each in inner_first], lambda e: in_cuts.get(e, 0), self._through
        )
        times = []
        for index in range(len(cuts)):
            done: dict[Restore, float] = {}  # groups side by side restore together, and nested ones in turn
            for restore in (each for each in inner_first if down[each.follows] >> index & 1):
                inside = [end for inner, end in done.items() if down[restore.follows] & restores[inner]]
                done[restore] = max(inside, default=0.0) + restore.hours
            times.append(max(done.values(), default=0.0))
        return times

    def _through(self, node: Node) -> tuple[Node, ...]:
        return node.children or self.parts_of(node)

    def _solve(self, node: Node) -> Solution:
        structure = self._model.structure
        return Solution(
            structure.clock, across_steps(structure.workspace, node), (), {}, self._model.solution
        )

    def _outlined(self, with_waits: bool) -> dict[Node, Node | None]:
        def plain(leaf: Node) -> Node | None:
            if isinstance(leaf, Outcome):
                return NEVER if _is_wait(leaf) and not with_waits else None
            return leaf.event if isinstance(leaf, Phase) else leaf

        if with_waits not in self._outlines:
            parts = [self._without_steps(part) for part in self._parts]
            made = substituted(self._tree, parts, plain, self._with_states)
            self._outlines[with_waits] = {old: made[new] for old, new in zip(self._parts, parts, strict=True)}
        return self._outlines[with_waits]

    def _without_steps(self, node: Node) -> Node:
        """Return the node with one plain event for each maintenance run, which has it down in some step."""
        tree = self._tree
        for run in tree.runs_in(node.support):
            expansion = Expansion(tree, self._model.structure.clock, node, run, with_conditions=True)
            node = tree.any_of([expansion.idle, tree.all_of(run, *filter(None, [expansion.at_some_time()]))])
        return node

    def _restricted(self, parts: Sequence[Node], events: Sequence[Node], with_waits: bool) -> Node:
        """Return the parts in series, as they are while only these events can fail."""
        kept = overlap_of(events)[0]

        def leaf_in_cut(leaf: Node) -> Node:
            is_kept = leaf.support & (kept | self._tree.chance_events)
            return leaf if is_kept and (with_waits or not _is_wait(leaf)) else NEVER

        parts = [part for part in parts if part.support & kept]
        # Ride-through moves a run's phase out of a switchover's gate, which may leave only a draw in it.
        draws = self._tree.chance_events if kept & self._tree.runs else 0
        made = substituted(self._tree, parts, leaf_in_cut, kept | draws, other=NEVER)
        return self._tree.any_of(made[part] or NEVER for part in parts)


def _in_cuts(cuts: Sequence[Sequence[Node]]) -> dict[Node, int]:
    """Return, for each event, a bit for each set that holds it."""
    found: dict[Node, int] = {}
    for index, events in enumerate(cuts):
        for event in events:
            found[event] = found.get(event, 0) | 1 << index
    return found


def _is_wait(leaf: Node) -> bool:
    return isinstance(leaf, Outcome) and any(cause in _WAITS for cause in leaf.causes)


def _apart(outright: list[CausePart], with_waits: list[CausePart]) -> list[CausePart]:
    """Tell the outages of a maintenance run from its switchovers, although both have the same cause."""
    if len(outright) != 1 or len(with_waits) != 1:
        return with_waits
    (first,), (both,) = outright, with_waits
    rest = both._replace(
        probability=both.probability - first.probability, rate=max(0.0, both.rate - first.rate)
    )
    return [first, rest] if rest.probability > _NOISE * both.probability else [first]


def _by_cause(node: Node, solution: Solution) -> Iterator[CausePart]:
    """Switch the causes on one after the other, as `causes` does for a whole architecture."""
    leaves = gates_under(node)
    groups: dict[Cause, dict[Block, None]] = {cause: {} for cause in CAUSES}
    for outcome in (leaf for leaf in leaves if isinstance(leaf, Outcome) and leaf.causes):
        groups[outcome.causes[0]][outcome.draw.block] = None
    events = [leaf.event if isinstance(leaf, Phase) else leaf for leaf in leaves]
    first = max((CAUSES.index(each.cause) for each in events if isinstance(each, Event)), default=0)
    before, own = NEVER_DOWN, CAUSES[first]
    for index, cause in enumerate(CAUSES):
        if index in (0, first) or groups[cause]:
            state = solution.top_with({solution.enabled_causes: CAUSES[: index + 1]})
            if (added := state.down - before.down) > _NOISE * state.down:
                rate = state.rate - before.rate
                rate = 0.0 if rate <= _NOISE * state.rate else rate
                yield CausePart(cause if index > first else own, added, rate, tuple(groups[cause]))
                before = state
