"""Who waits after a failure in a group, and for how long.

A failover that only the group's own members can start is one more independent event. One that a shared
failure starts is built from the phases of that failure, so that it happens together with its other effects.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from specgen.design.parts import places_of
from specgen.engine.formulas.overheads.nested import members_hit
from specgen.engine.formulas.overheads.workspace import Adder, Workspace
from specgen.engine.formulas.scope import NeedsSampling
from specgen.engine.formulas.timelines.clock import Clock
from specgen.engine.formulas.timelines.rewriting import SpanChange
from specgen.engine.formulas.timelines.spans import Span
from specgen.engine.formulas.tree.nodes import (
    NEVER,
    Draw,
    Event,
    FailoverWait,
    FailureDomain,
    Gate,
    GroupNodes,
    MaintenanceRun,
    Node,
    Share,
    Shortfall,
    Trigger,
    overlap_of,
)
from specgen.engine.formulas.tree.walks import series_parts
from specgen.engine.steady_state import Cause
from specgen.spec.types import MaintenanceTask


class _Start(NamedTuple):
    """A way in which failures that have phases start a failover."""

    place: int  # the number of the failure domain that is lost
    after: Callable[[SpanChange, float], Node]  # gives the gate for a span that follows such a failure
    onset: float | None  # the failure's age when the domain is lost; None if each span has its own
    is_conditional: bool  # it takes several failures at once
    task: MaintenanceTask | None = None  # set where the loss is planned, so that a switchover follows


class _Stage(NamedTuple):
    """One stretch of a failover."""

    span: SpanChange  # gives its span from that of the member's failure
    results: tuple[Cause, ...]  # those of the draw in which it happens
    lasting: float  # how long the member must have stayed down
    hours: float | None  # its length, if that is fixed


class FailoverRules:
    """The failovers of one group. `waiting` holds each listed member's own failovers."""

    def __init__(
        self, workspace: Workspace, group: GroupNodes, add: Adder, waiting: Sequence[Node] = ()
    ) -> None:
        assert group.block.failover
        self._tree, self._clock, self._rewriter = workspace.tree, workspace.clock, workspace.rewriter
        self._group, self._block, self._failover, self._add = group, group.block, group.block.failover, add
        self._roles = group.roles
        self._waiting = waiting[: self._roles.active]
        # One failure can then reach the user through this group's failover or through a member's.
        self._has_one_seat = self._roles.is_shared_out and bool(overlap_of(waiting)[0] & self._tree.phased)
        self._fatal: dict[int, int] = {}
        chance = self._failover.fault_probability
        self._detection_time = self._failover.detection_time if self._failover.is_detected_late else None
        applies: dict[Cause, bool] = {
            "failover": bool(self._detection_time) or any(time.value for time in self._failover.times),
            "failover_fault": bool(chance and chance.value),
        }
        self._causes = tuple(cause for cause in applies if applies[cause])

    def passed_up(self) -> Node:
        """A member that is waiting makes the users wait whom the mode puts on it."""
        tree = self._tree
        if not self._roles.is_shared_out:
            return tree.any_of(self._waiting)
        if self._has_one_seat:
            places = enumerate(self._places)
            return tree.any_of(
                tree.all_of(self._waiting[each.position], tree.outcome(self._group_draw, [n]))
                for n, each in places
            )
        hits = members_hit(self._waiting)
        return tree.any_of([self.for_share(node, sum(shares.values())) for node, shares in hits])

    def for_share(self, waiting: Node, members: float) -> Node:
        """Return the gate for a wait that hits only the users of so many members."""
        if not self._roles.is_shared_out or members >= self._block.seats:
            return waiting
        return self._tree.all_of(self._add(Share(members / self._block.seats)), waiting)

    def own_waits(self, needs: Node) -> dict[Cause, Node]:
        """A failover starts when a member that counts fails, and the group and what it `needs` survive."""
        group, tree = self._group, self._tree
        members, repeated = overlap_of(domain.node for domain in group.domains)
        causes: tuple[Cause, ...] = (*self._causes, "maintenance") if members & tree.runs else self._causes
        if not self._block.spares or not causes:
            return {}
        # With detection, the cost depends on how long each failure lasts, which only phases tell apart.
        if not members & tree.phased and not (self._detection_time and group.has_shared_events):
            return {cause: self._add(FailoverWait(cause, group)) for cause in self._causes}
        repeated |= members & (needs.support | group.common.support)
        waits: dict[Cause, list[Node]] = {cause: [] for cause in causes}
        for draw, starts in self._starts(repeated, needs):
            for cause in causes:
                waits[cause] += self._waits(cause, draw, starts)
        if group.private_triggers:
            for cause in self._causes:
                waits[cause].append(self._add(FailoverWait(cause, group)))
        return {cause: tree.any_of(nodes) for cause, nodes in waits.items()}

    @cached_property
    def _places(self) -> list[FailureDomain]:
        """The failure domains whose loss counts."""
        block, domains = self._block, self._group.domains
        is_maintained = overlap_of(domain.node for domain in domains)[0] & self._tree.runs
        if (
            self._roles.is_shared_out
            and block.is_replicated
            and self._group.copy is None
            and not is_maintained
        ):
            # Copies in the same place are alike, so the user may as well be on the first of them.
            step = len(places_of(self._group.part)) or 1
            return [each._replace(counted=len(domains[n::step])) for n, each in enumerate(domains[:step])]
        return [domain for domain in domains if domain.counted]

    def _share_on(self, place: int) -> float:
        return self._places[place].counted / self._block.seats if self._roles.is_shared_out else 1.0

    @cached_property
    def _group_draw(self) -> Draw:
        return self._new_draw(range(len(self._places)))

    def _new_draw(self, places: Sequence[int]) -> Draw:
        shares = {place: self._share_on(place) for place in places} if self._roles.is_shared_out else {0: 1.0}
        return self._add(Draw(self._block, shares, self._causes))

    def _starts(self, repeated: int, needs: Node) -> Iterator[tuple[Draw, list[_Start]]]:
        """Sort the members' failures into private ones and those with phases, and give the latter draws."""
        tree, group, block = self._tree, self._group, self._block
        private = [Trigger(group.copy, self._roles.active * self._roles.share_hit, 0)] if group.copy else []
        phased: list[Trigger] = []
        fatal = tree.any_of([group.structure, needs])
        by_event: dict[Event, list[_Start]] = {}
        together: list[_Start] = []
        for place, domain in enumerate(self._places):
            if domain.size > block.spares:
                continue
            alone, node = tree.split(domain.node, tree.phased | repeated)
            private.append(Trigger(alone, self._share_on(place), domain.position))
            parts = series_parts(node)
            gates = tree.any_of(part for part in parts if isinstance(part, Gate))
            singled_out = overlap_of(part for part in parts if not isinstance(part, Gate))[0]
            singled_out |= (node.support & (repeated | tree.runs)) | self._rewriter.repeated_events(gates)
            for event in tree.events_in(singled_out & ~tree.chance_events):
                starts = list(self._starts_by(event, place, node, fatal, bool(gates.support & event.support)))
                by_event.setdefault(event, []).extend(starts)
                if starts and not starts[0].is_conditional and not starts[0].task:
                    phased.append(Trigger(event, self._share_on(place), domain.position))
            if others := gates.support & ~singled_out & ~tree.chance_events:
                survivable = self._rewriter.without(gates, self._fatal_with(domain, needs) & ~others)
                together.append(
                    _Start(place, partial(self._rewriter.after_any, survivable, others), None, True)
                )
        group.private_triggers = tuple(trigger for trigger in private if trigger.node is not NEVER)
        group.phased_triggers = tuple(phased)
        for event, starts in by_event.items():
            if self._has_one_seat or any(start.is_conditional for start in starts):
                together += starts
            elif starts:
                # A draw of its own can stand beside the event, which keeps the decision diagram small.
                draw = self._new_draw([start.place for start in starts])
                draw.trigger = event
                yield draw, starts
        if together:
            yield self._group_draw, together

    def _fatal_with(self, lost: FailureDomain, needs: Node) -> int:
        """Return, as bits, the events with any one of which the group does not survive losing a domain."""
        if lost.size not in self._fatal:
            group, tree = self._group, self._tree
            nodes, sizes = [each.node for each in group.domains], [each.size for each in group.domains]
            too_many = tree.at_least(self._block.spares + 1 - lost.size, nodes, sizes)
            self._fatal[lost.size] = self._rewriter.sufficient_events(
                tree.any_of([too_many, group.common, needs]), 0.0
            )
        return self._fatal[lost.size]

    def _starts_by(
        self, event: Event, place: int, node: Node, fatal: Node, is_conditional: bool
    ) -> Iterator[_Start]:
        rewriter = self._rewriter
        for onset in rewriter.onsets(node, event):
            was_down = onset and rewriter.is_sufficient(node, event, onset, just_before=True)
            if was_down and isinstance(event, MaintenanceRun):
                raise NeedsSampling(
                    "several steps in a row take out one member, and each has its own switchover"
                )
            if not was_down and not self._is_fatal(fatal, event, onset):
                too_much = rewriter.sufficient_events(fatal, onset, given=event) if is_conditional else 0
                after = partial(rewriter.after_event, rewriter.without(node, too_much), event, onset=onset)
                task = event.task if isinstance(event, MaintenanceRun) else None
                yield _Start(place, after, onset, is_conditional, task)

    def _is_fatal(self, fatal: Node, event: Event, age: float) -> bool:
        """All failures start at the age 0, so that answer is worth keeping for all events at once."""
        if age:
            return self._rewriter.is_sufficient(fatal, event, age)
        return bool(self._rewriter.sufficient_events(fatal, 0.0) & event.support)

    def _stages(self, cause: Cause, start: _Start) -> Iterator[_Stage]:
        """Users wait for the detection, and then for the switch, or else for the recovery from its fault."""
        clock, failover, onset = self._clock, self._failover, start.onset
        time = failover.time_of(self._places[start.place].position)
        if start.task or cause == "maintenance":
            if start.task and cause == "maintenance" and (time := start.task.switchover or time).value:
                hours: float | None = clock.time(time)
                yield _Stage(partial(_recovering, clock, onset, 0.0, hours), (cause,), 0.0, hours)
            return
        detection = clock.time(self._detection_time)
        if cause == "failover_fault":
            recovery = failover.fault_recovery
            if not recovery or recovery.value:
                hours = clock.time(recovery) if recovery else None
                yield _Stage(partial(_recovering, clock, onset, detection, hours), (cause,), detection, hours)
            return
        if detection:
            yield _Stage(partial(_detecting, clock, onset, detection), self._causes, 0.0, None)
        if time.value:
            hours = clock.plus(clock.time(time), detection)
            yield _Stage(partial(_switching, clock, onset, detection, hours), (cause,), detection, hours)

    def _waits(self, cause: Cause, draw: Draw, starts: Sequence[_Start]) -> Iterator[Node]:
        """Members that one event takes share one draw, so users wait once, for the slowest of them."""
        tree = self._tree
        places: dict[tuple[Node, tuple[Cause, ...]], set[int]] = {}
        conditional: dict[float, list[Node]] = {}
        for start in starts:
            seat = start.place if self._roles.is_shared_out else 0
            for span, results, lasting, hours in self._stages(cause, start):
                node = start.after(span, lasting)
                if start.is_conditional and hours and not start.task:
                    drawn = tree.outcome(draw, [seat], *results)
                    conditional.setdefault(hours, []).append(tree.all_of(node, drawn))
                else:
                    places.setdefault((node, results), set()).add(seat)
        for (node, results), seats in places.items():
            yield tree.all_of(node, tree.outcome(draw, seats, *results))
        # Two recent failures would each count as the later one, so their waits overlap and come out short.
        for hours, nodes in conditional.items():
            if (waits := tree.any_of(nodes)) is not NEVER:
                yield waits
                yield self._add(Shortfall(cause, self._block, waits, hours))


def _detecting(clock: Clock, onset: float | None, detection: float, failed: Span) -> Span | None:
    """Return the span from a member's failure until that is detected, or until the member is back."""
    rest = failed.from_age(clock, failed.start if onset is None else onset)
    return rest and rest._replace(until=min(rest.until, clock.plus(rest.start, detection)))


def _switching(
    clock: Clock, onset: float | None, detection: float, hours: float, failed: Span
) -> Span | None:
    """Return the whole wait, of `hours`, after a failure that lasts long enough to be detected."""
    start = failed.start if onset is None else onset
    detected = failed.from_age(clock, clock.plus(start, detection))
    return detected and detected._replace(start=start, until=clock.plus(start, hours), after=math.inf)


def _recovering(
    clock: Clock, onset: float | None, detection: float, hours: float | None, failed: Span
) -> Span | None:
    """Return the span of a failed failover. With no `hours`, it lasts until the member is back."""
    rest = failed.from_age(clock, clock.plus(failed.start if onset is None else onset, detection))
    if rest is None:
        return None
    rest = rest._replace(lead=clock.plus(rest.lead, detection))
    return rest if hours is None else rest._replace(until=clock.plus(rest.start, hours), after=math.inf)
