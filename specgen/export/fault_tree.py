"""The engine's fault tree, rewritten with only what the Open-PSA format has: gates and two-state events.

Nothing here knows when a failover or a restore happens. That is all in the engine's tree.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from specgen.design.checks import warnings_on
from specgen.design.design import resolve
from specgen.engine.formulas.builder import Structure
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.nodes import NEVER, Gate, GroupNodes, Increment, KOutOfN, Node, StateSet
from specgen.engine.formulas.tree.walks import gates_under, reachable
from specgen.engine.methods import formulas_of, solve
from specgen.engine.steady_state import increment
from specgen.export.gates import BasicEvent, at_least
from specgen.export.labels import STATE_NOTE, Labels, note_on, note_on_sampling, notes_on_tree
from specgen.export.states import State, distinct_states, gates_for
from specgen.spec.types import Architecture, Spec
from specgen.support.messages import Message
from specgen.support.recursion import Recursive, unwind

# Replicas stay folded past any of these. SCRAM's work on a k-of-n gate grows with n choose k.
MOST_COMBINATIONS = 5_000
MOST_EVENTS_IN_GROUP = 500
MOST_EVENTS = 20_000


class ExportedTree(NamedTuple):
    architecture: Architecture
    top: Node
    labels: dict[Node, str]  # of every basic event, and of the gates that stand for something in the spec
    notes: list[str]  # on the tree as a whole
    warnings: list[Message]


def fault_tree(spec: Spec, architecture: Architecture, journey: str | None = None) -> ExportedTree:
    """The top of an architecture with journeys is their weighted mean, unless one `journey` is named."""
    solved = solve(design := resolve(spec, architecture), wanted=_leaves)
    whole = formulas_of(solved, _leaves)
    model = whole if journey is None else whole.journeys[journey]
    writer = _Writer(model, Labels(spec, architecture, model.structure))
    top = unwind(writer.instance(model.structure.top.down, ""))
    notes = notes_on_tree(design, model.structure, is_simplified=whole is not solved)
    if whole is not solved:
        sampled = solved if journey is None else solved.journeys[journey]
        top = writer.with_rest(top, increment(model.top, sampled.top).down)
        notes.append(note_on_sampling(model.top.down, sampled.top.down, sampled.precision))
    if journey is not None:
        architecture = replace(architecture, name=f"{architecture.name}, journey {journey}", title=None)
    return ExportedTree(architecture, top, writer.labels, notes, [*warnings_on(design), *solved.warnings])


def _leaves(structure: Structure) -> list[Node]:
    """The engine skips leaves that turn out not to matter, but the file needs a figure for each."""
    nodes = reachable([structure.top.down], lambda node: node.inputs)
    return [node for node in nodes if not isinstance(node, Gate)]


class _Writer:
    def __init__(self, model: FormulaModel, words: Labels) -> None:
        self._model, self._words = model, words
        self._tree = FaultTree()
        self.labels: dict[Node, str] = {}
        groups = model.structure.groups.values()
        self._spread: dict[Node, GroupNodes] = {
            each.core: each for each in groups if each.copy and isinstance(each.core, Gate)
        }

    def instance(self, root: Node, suffix: str) -> Recursive[Node]:
        """Write `root` with events of its own. The `suffix` of their labels says which copy this is."""
        nodes, spread = self._nodes_under(root)
        leaves: dict[Node, list[Node]] = defaultdict(list)
        for node in nodes:
            if not isinstance(node, Gate):
                leaves[node.event if isinstance(node, StateSet) else node].append(node)
        names = self._words.of_events(sorted(leaves, key=lambda event: event.number))
        # Copies that an increment also speaks of can be written out only with their whole group.
        tied = {event.smaller for event in leaves if isinstance(event, Increment)}
        made: dict[Node, Node] = {NEVER: NEVER}
        for event, name in names.items():
            if leaves[event] != [event]:
                made |= self._states(event, leaves[event], name, suffix)
            elif isinstance(event, KOutOfN) and event not in tied and self._is_small(event):
                made[event] = yield self._copies(event, [NEVER] * event.size, suffix)
            else:
                made[event] = self._event(name + suffix, self._model.steady_state(event).down, note_on(event))
        for node in nodes:
            if node in spread:
                places = [made[place] for place in spread[node].place_of_each_copy]
                made[node] = yield self._copies(_all_copies(spread[node]), places, suffix)
            elif isinstance(node, Gate):
                made[node] = at_least(self._tree, node.count, [made[c] for c in node.children], node.weights)
            if node in self._words.gates:
                self.labels.setdefault(made[node], self._words.gates[node] + suffix)
        return made[root]

    def with_rest(self, top: Node, probability: float) -> Node:
        """Add the downtime that a simplified tree lacks, so that it never looks better than the design."""
        if not probability:
            return top
        note = "This stands for all that the tree leaves out, so that the top gate gives the sampled figure."
        return at_least(
            self._tree, 1, [top, self._event("further downtime that sampling found", probability, note)]
        )

    def _nodes_under(self, root: Node) -> tuple[list[Node], dict[Node, GroupNodes]]:
        """Return the nodes to write, children first, and the groups to write copy by copy in their places.

        Such a group's events for "so many copies are down" go, so nothing else may read them.
        """
        spread = {node: self._spread[node] for node in gates_under(root) if node in self._spread}
        spread = {core: group for core, group in spread.items() if self._is_small(_all_copies(group))}

        def below(node: Node) -> Sequence[Node]:
            if node in spread:
                return [domain.node for domain in spread[node].domains]
            return node.children if isinstance(node, Gate) else ()

        while True:
            nodes = reachable([root], below)
            read = 0
            for node in nodes:
                read |= 0 if isinstance(node, Gate) else node.support
            needed = [core for core, group in spread.items() if read & _counting_events(group)]
            if not needed:
                return nodes, spread
            for core in needed:
                del spread[core]

    def _is_small(self, copies: KOutOfN) -> bool:
        events = copies.size * _events_in(copies.copy)
        return (
            events <= MOST_EVENTS_IN_GROUP
            and len(self._tree.events) + events <= MOST_EVENTS
            and math.comb(copies.size, copies.count) <= MOST_COMBINATIONS
        )

    def _copies(self, copies: KOutOfN, places: Sequence[Node], suffix: str) -> Recursive[Node]:
        name, members = self._words.name(copies.block), []
        for number, place in enumerate(places, 1):
            copy = yield self.instance(copies.copy, f", copy {number} in {name}{suffix}")
            members.append(at_least(self._tree, 1, [copy, place]))
            self.labels.setdefault(members[-1], f"{name}: copy {number} is lost{suffix}")
        return at_least(self._tree, copies.count, members)

    def _states(self, event: Node, leaves: Sequence[Node], name: str, suffix: str) -> dict[Node, Node]:
        states = distinct_states(self._model.solution, self._model.solution.spaces[event], leaves)

        def event_for(state: State) -> Node:
            label = f"{name}{suffix}, state {states.index(state) + 1}: {self._words.state(state.leaves)}"
            return self._event(label, state.chance, STATE_NOTE)

        gates = gates_for(self._tree, leaves, states, event_for)
        for leaf, gate in gates.items():
            self.labels.setdefault(gate, f"{name}{suffix}: {self._words.state([leaf])}")
        return gates

    def _event(self, label: str, probability: float, note: str) -> Node:
        event = self._tree.add(BasicEvent(probability, note))
        self.labels[event] = label
        return event


def _events_in(copy: Node) -> int:
    """Return about how many events one copy takes, if the replicas within it are written out too."""
    nested = [node for node in gates_under(copy) if isinstance(node, KOutOfN)]
    return max(
        1, copy.support.bit_count() + sum(min(n.size, 10) * n.copy.support.bit_count() for n in nested)
    )


def _all_copies(group: GroupNodes) -> KOutOfN:
    assert group.copy
    return KOutOfN(group.block.spares + 1, group.block.seats, group.copy, group.block)


def _counting_events(group: GroupNodes) -> int:
    """Return, as bits, the events by which the engine counts how many of a group's copies are down."""
    events = group.core.support
    for domain in group.domains:
        events &= ~domain.node.support
    return events
