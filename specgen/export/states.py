"""Writes an event with several exclusive states as independent events, since the format has only those.

There is one event for each state but the last. A state holds if its event is true and no earlier one is. So
each event has the probability of its state, given that no earlier state holds.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from specgen.engine.formulas.solving.solution import Solution
from specgen.engine.formulas.solving.state_spaces import StateSpace
from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.nodes import NEVER, Node
from specgen.export.gates import ALWAYS, Negation, at_least


class State(NamedTuple):
    leaves: tuple[Node, ...]  # those that are true in it
    chance: float  # given that no earlier state holds


def distinct_states(solution: Solution, space: StateSpace, leaves: Sequence[Node]) -> list[State]:
    """Return the states that take some time and that the leaves tell apart.

    Those in which most leaves are true come first, so leaves that contain each other need no `not`.
    """
    holds = [space.holds(leaf) for leaf in leaves]
    times: dict[tuple[Node, ...], float] = defaultdict(float)
    for index, time in enumerate(solution.value(solution.distributions[space]).time):
        if time > 0:
            times[tuple(leaf for leaf, row in zip(leaves, holds, strict=True) if row[index])] += time
    states, later = [], 0.0
    for true in sorted(times, key=len):
        later += times[true]
        states.append(State(true, times[true] / later))
    return states[::-1]


def gates_for(
    tree: FaultTree, leaves: Sequence[Node], states: Sequence[State], event_for: Callable[[State], Node]
) -> dict[Node, Node]:
    """Return, for each leaf, a gate that is true in just the states in which the leaf is."""
    events = [event_for(state) for state in states[:-1]]
    negations = [tree.numbered(Negation(event)) for event in events]
    gates: dict[Node, Node] = {}
    for leaf in leaves:
        terms: list[Node] = []
        not_earlier: list[Node] = []
        for state, event, negation in zip(states, [*events, ALWAYS], [*negations, NEVER], strict=True):
            if leaf in state.leaves:
                terms.append(at_least(tree, len(not_earlier) + 1, [*not_earlier, event]))
            else:
                not_earlier.append(negation)
        gates[leaf] = at_least(tree, 1, terms)
    return gates
