"""Gates for what follows an outage, made by giving the leaves of the outage's own gate other spans.

For example, "zone-a and zone-b are down, or the hour of restore after that is running" becomes "zone-a is
down or was repaired less than an hour ago, and zone-b is down; or the other way round". The event whose span
changes is the *trigger*. Each other event becomes a *condition*, which is read as it is now and not as it was
when the trigger failed. That gives the right share of time, since the events are independent and stationary.
"""

from collections.abc import Callable, Iterator

from specgen.engine.formulas.timelines.clock import Clock
from specgen.engine.formulas.timelines.spans import DOWN, Span
from specgen.engine.formulas.tree.fault_tree import FaultTree
from specgen.engine.formulas.tree.nodes import NEVER, Event, Gate, Node, Outcome, Phase
from specgen.engine.formulas.tree.walks import gate_scenarios, gates_under, reachable

SpanChange = Callable[[Span], Span | None]


def timed_leaf(node: Node) -> tuple[Event, Span]:
    """Return the event and the span of a leaf that is a failure, or a phase of one."""
    if isinstance(node, Phase):
        return node.event, node.span
    assert isinstance(node, Event)
    return node, DOWN


def _gate_children(node: Node) -> tuple[Node, ...]:
    return node.children if isinstance(node, Gate) else ()


class Rewriter:
    def __init__(self, tree: FaultTree, clock: Clock) -> None:
        self._tree, self._clock = tree, clock
        self._conditions: dict[float, dict[Node, Node]] = {}
        self._sufficient: dict[tuple[float, Event | None], dict[Node, int]] = {}

    def sufficient_events(self, node: Node, age: float, *, given: Event | None = None) -> int:
        """Return, as bits, the events that have `node` down at this age, alone or with the `given` one."""
        known = self._sufficient.setdefault((age, given), {})
        for each in reachable([node], lambda each: () if each in known else _gate_children(each)):
            if each in known:
                continue
            if isinstance(each, Gate):
                known[each] = gate_scenarios(each, [known[child] for child in each.children])
            else:
                known[each] = self._sufficient_leaf(each, age, False, given)
        return known[node]

    def is_sufficient(self, node: Node, event: Event, age: float, *, just_before: bool = False) -> bool:
        """Whether the event alone has `node` down at this age. Only the gates that hold it are visited."""
        down: dict[Node, int] = {}

        def scenarios(each: Node) -> int:
            return (
                down.get(each, 0) if isinstance(each, Gate) else self._sufficient_leaf(each, age, just_before)
            )

        for each in self._holding(node, event.support):
            if isinstance(each, Gate):
                down[each] = gate_scenarios(each, [*map(scenarios, each.children)]) & event.support
        return bool(scenarios(node) & event.support)

    def _sufficient_leaf(self, leaf: Node, age: float, just_before: bool, given: Event | None = None) -> int:
        if leaf.support & self._tree.chance_events:
            return -1 if isinstance(leaf, Outcome) and leaf.causes == ("restore",) else 0
        event, span = timed_leaf(leaf)
        holds = span.start < age <= span.until if just_before else span.covers(age)
        return (-1 if event is given else leaf.support) if holds and not span.is_condition else 0

    def repeated_events(self, node: Node) -> int:
        """Return, as bits, the failures that count more than once towards a gate that needs several."""
        repeated = 0
        for each in gates_under(node):
            if isinstance(each, Gate) and each.count > 1:
                repeated |= each.overlap
        return repeated & ~self._tree.chance_events

    def onsets(self, node: Node, event: Event) -> list[float]:
        """Return the ages at which a failure of the event can take `node` down."""
        leaves = (each for each in self._holding(node, event.support) if not isinstance(each, Gate))
        return sorted({span.start for _, span in map(timed_leaf, leaves) if not span.is_condition})

    def changed(self, node: Node, change: SpanChange, events: int = -1) -> Node:
        """Return `node` with the spans of some events, or of all, changed at once. Conditions stay."""
        return self._mapped(
            node,
            lambda event, span: change(span) if event.support & events and not span.is_condition else span,
            {},
        )

    def without(self, node: Node, events: int) -> Node:
        """Return `node` as it is while none of `events` has failed."""
        if not node.support & events:
            return node
        return self._mapped(node, lambda event, span: None if event.support & events else span, {})

    def after_event(
        self, node: Node, event: Event, change: SpanChange, lasting: float, onset: float | None = None
    ) -> Node:
        """Return the gate for what follows when `event` takes `node` down.

        With an `onset`, only the outages that begin at that age count.
        """
        tree = self._tree
        holds: dict[Node, Node] = {}  # with the event as the trigger, and the others as conditions
        started: dict[Node, Node] = {}  # the same, but only where the event plays a part
        for each in self._holding(node, event.support):
            if isinstance(each, Gate):
                ways = tree.any_of(started.get(child, NEVER) for child in each.children)
                if each.count > 1 or each is not node:
                    holds[each] = tree.rebuilt(
                        each, [holds.get(c) or self.as_conditions(c, lasting) for c in each.children]
                    )
                started[each] = ways if each.count == 1 else self._both(holds[each], ways)
            elif (span := timed_leaf(each)[1]).is_condition:
                holds[each] = each
            else:
                holds[each] = (
                    tree.phase(event, change(span)) if onset is None or span.covers(onset) else NEVER
                )
                started[each] = holds[each] if onset in (None, span.start) else NEVER
        return started.get(node, NEVER)

    def after_any(self, node: Node, events: int, change: SpanChange, lasting: float) -> Node:
        """Return the gate for what follows when any one of `events` takes `node` down.

        None of them may be among the `repeated_events`. The gate then grows in step with `node`.
        """
        tree = self._tree
        started: dict[Node, Node] = {}
        for each in self._holding(node, events & ~tree.chance_events):
            if not isinstance(each, Gate):
                event, span = timed_leaf(each)
                started[each] = NEVER if span.is_condition else tree.phase(event, change(span))
                continue
            triggers = [started.get(child, NEVER) for child in each.children]
            if each.count == 1 or all(trigger is NEVER for trigger in triggers):
                started[each] = tree.any_of(triggers)
            else:
                started[each] = self._completed_by_one(each, triggers, lasting)
        return started.get(node, NEVER)

    def _completed_by_one(self, gate: Gate, triggers: list[Node], lasting: float) -> Node:
        """One child's trigger makes up the gate's count, together with the other children's conditions."""
        tree = self._tree
        if gate.count == sum(gate.weights) <= 3:
            return tree.any_of(
                tree.all_of(
                    trigger, *(self.as_conditions(c, lasting) for c in gate.children if c is not child)
                )
                for child, trigger in zip(gate.children, triggers, strict=True)
                if trigger is not NEVER
            )
        met = [self.as_conditions(child, lasting) for child in gate.children]
        either = [tree.any_of(pair) for pair in zip(met, triggers, strict=True)]
        parts = [tree.any_of(triggers), tree.rebuilt(gate, either)]
        if (rest := gate.count - max(gate.weights)) > 0:
            parts.append(tree.at_least(rest, met, gate.weights))
        return tree.all_of(*parts)

    def _both(self, gate: Node, part: Node) -> Node:
        is_implied = isinstance(gate, Gate) and gate.count == sum(gate.weights) and part in gate.children
        return gate if is_implied else self._tree.all_of(gate, part)

    def _holding(self, node: Node, events: int) -> Iterator[Node]:
        """Yield the gates and leaves under `node` that hold any of the events, children first."""
        if node.support & events:
            yield from reachable([node], lambda n: [c for c in _gate_children(n) if c.support & events])

    def as_conditions(self, node: Node, lasting: float) -> Node:
        """Return `node` with its events as conditions, which start no outage.

        Each must be `lasting` so long.
        """
        known = self._conditions.setdefault(lasting, {})
        if node in known:
            return known[node]

        def as_condition(_: Event, span: Span) -> Span | None:
            rest = span if span.is_condition else span.delayed(self._clock, lasting)
            return rest and rest._replace(is_condition=True)

        return self._mapped(node, as_condition, known)

    def _mapped(
        self, node: Node, change: Callable[[Event, Span], Span | None], known: dict[Node, Node]
    ) -> Node:
        if node in known:
            return known[node]
        for each in reachable([node], lambda each: () if each in known else _gate_children(each)):
            if each in known:
                continue
            if isinstance(each, Gate):
                known[each] = self._tree.rebuilt(each, [known[child] for child in each.children])
            elif each.support & self._tree.chance_events:
                known[each] = each
            else:
                event, span = timed_leaf(each)
                known[each] = self._tree.phase(event, change(event, span))
        return known[node]
