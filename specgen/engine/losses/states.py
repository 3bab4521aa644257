"""The state of one part after a loss, and the rules for a series, a group, a network and ride-through.

The loss is at time 0, and nothing is repaired. Every failover succeeds, and hits the user.
"""

import heapq
import math
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from specgen.design.parts import Group, Network
from specgen.spec.types import Block, Component

_ROUNDING = 1e-9  # of a time, so that a wait exactly as long as a ride-through vanishes


class Switch(NamedTuple):
    """A failover that has started. Times are in hours."""

    group: Block
    start: float
    detection: float
    time: float

    @property
    def lag(self) -> float | None:
        """The data that it loses, or None if its group does not say."""
        lag = self.group.failover and self.group.failover.replication_lag
        return lag.value if lag else None


class Wait(NamedTuple):
    """A time during which users wait for a failover."""

    start: float
    end: float
    switch: Switch


@dataclass(frozen=True, eq=False, slots=True)
class Breakdown:
    """Why a part has failed. With no causes, the part itself was lost."""

    part: Component | Block
    causes: tuple["Breakdown", ...] = ()  # the one that decided it comes first
    members_left: int | None = None  # only for a group that ran out of spares, or a network that was cut


@dataclass(frozen=True, eq=False, slots=True)
class State:
    failed_at: float = math.inf  # from when the group above sees it as failed
    waits: tuple[Wait, ...] = ()  # in order of start, and all before `failed_at`
    breakdown: Breakdown | None = None
    restore: float = 0.0  # how long it would take to come back after the repair

    @property
    def has_failed(self) -> bool:
        return self.breakdown is not None

    @property
    def interruption(self) -> float:
        """The hours from the first wait until service is back for good."""
        return self.waits[-1].end - self.waits[0].start if self.waits else 0.0

    @property
    def harm(self) -> float:
        """The hours for which users go unserved."""
        return math.inf if self.has_failed else self.interruption


SERVING = State()


def lost(part: Component | Block) -> State:
    return State(0.0, (), Breakdown(part))


def in_series(part: Component | Block, own: State, needed: Sequence[State]) -> State:
    """Return the state of a part that has its `own` state, and also fails with anything that it needs."""
    needed = [state for state in needed if state is not SERVING]
    if not needed:
        return own
    first = min(own, *needed, key=lambda state: state.failed_at)
    breakdown = (
        first.breakdown if first is own or not first.breakdown else Breakdown(part, (first.breakdown,))
    )
    waits = _tidied((wait for state in (own, *needed) for wait in state.waits), first.failed_at)
    return State(first.failed_at, waits, breakdown, max(state.restore for state in (own, *needed)))


def of_group(group: Group, members: Sequence[State], needs_fail_at: float) -> tuple[State, list[Switch]]:
    """Return a group's state and the failovers that it starts. Its own dependencies are not included."""
    block, counts = group.stated, Counter(members)
    failed_at, breakdown, restore = math.inf, None, 0.0
    down = [state for state in counts if state.has_failed]
    if (left := block.seats - sum(counts[state] for state in down)) < block.need:
        last = _one_at(block.spares + 1, sorted(down, key=lambda state: state.failed_at), counts)
        causes = dict.fromkeys(state.breakdown for state in (last, *down) if state.breakdown)
        failed_at, breakdown = last.failed_at, Breakdown(block, tuple(causes), left)
        restore = _one_at(block.need - left, sorted(down, key=lambda state: state.restore), counts).restore
        restore += block.restore_time.value if block.restore_time else 0.0
    if block.failover:
        switches, waits = _failing_over(group, members, min(failed_at, needs_fail_at))
    else:
        switches, waits = [], list(_while_no_spare_serves(block, counts))
    kept = _tidied(waits, failed_at)
    return State(failed_at, kept, breakdown, restore) if kept or breakdown else SERVING, switches


def of_network(network: Network, members: Sequence[State]) -> State:
    """Return a network's state. Its own dependencies are not included."""
    hit = {position: state for position, state in enumerate(members) if state is not SERVING}

    def is_cut(down: Container[State]) -> bool:
        return network.graph.is_cut_by({position for position, state in hit.items() if state in down})

    down = sorted((state for state in hit.values() if state.has_failed), key=lambda state: state.failed_at)
    last = next((each for count, each in enumerate(down, 1) if is_cut(down[:count])), None)
    waits = []
    edges = {edge for state in hit.values() for wait in state.waits for edge in wait[:2]}
    for start, end in pairwise(sorted(edges | {state.failed_at for state in down})):
        waiting = {
            state: wait for state in hit.values() for wait in state.waits if wait.start <= start < wait.end
        }
        if waiting and is_cut({*waiting, *(each for each in down if each.failed_at <= start)}):
            waits.append(Wait(start, end, min(waiting.values(), key=lambda wait: wait.end).switch))
    if not last:
        return State(waits=_tidied(waits, math.inf)) if waits else SERVING
    causes = dict.fromkeys(state.breakdown for state in (last, *down) if state.breakdown)
    restore = max(a.restore for a in down if is_cut({b for b in down if b.restore >= a.restore}))
    breakdown = Breakdown(network.stated, tuple(causes), len(members) - len(down))
    return State(last.failed_at, _tidied(waits, last.failed_at), breakdown, restore)


def of_other_users(block: Block, members: Sequence[State], state: State) -> State:
    """Return what is left of a group's state for the users whose own member is not affected."""
    waits = _tidied(_while_no_spare_serves(block, Counter(members)), state.failed_at)
    return replace(state, waits=waits) if waits or state.has_failed else SERVING


def ridden_through(state: State, hours: float) -> State:
    """Let each outage begin later. It ends when it did, so a shorter one vanishes."""
    if not hours or state is SERVING:
        return state
    waits, felt_from, until = [], 0.0, -math.inf
    for wait in state.waits:
        if wait.start > until:
            felt_from = wait.start + hours
        until = wait.end
        waits.append(wait._replace(start=max(wait.start, felt_from)))
    failed_at = state.failed_at + hours
    if until == state.failed_at:  # users go on waiting while the failure is still hidden from the group above
        waits.append(waits[-1]._replace(start=max(until, felt_from), end=failed_at))
    return State(failed_at, _tidied(waits, failed_at), state.breakdown, state.restore)


def _one_at(position: int, states: Sequence[State], counts: Counter[State]) -> State:
    """Return the state of the member at a position, from 1, when the members stand in this order."""
    for state in states:
        position -= counts[state]
        if position <= 0:
            break
    return state


def _tidied(waits: Iterable[Wait], failed_at: float) -> tuple[Wait, ...]:
    """Cut the waits off at the failure, and drop those that are empty or lie within another."""
    kept: list[Wait] = []
    for wait in sorted(waits, key=lambda wait: (wait.start, -wait.end)):
        end = min(wait.end, failed_at)
        if end * (1 - _ROUNDING) > wait.start and not (kept and end <= kept[-1].end):
            kept.append(wait._replace(end=end))
    return tuple(kept)


def _failing_over(group: Group, members: Sequence[State], until: float) -> tuple[list[Switch], list[Wait]]:
    block, failover = group.stated, group.stated.failover
    assert failover
    slowest = max(time.value for time in (*failover.times, *(failover.standby_times or ())))
    times: dict[float, float] = {}  # members that are lost at one moment share one failover
    waits: set[Wait] = set()
    for position, since in _in_service(group, members):
        state = members[position]
        waits.update(wait._replace(start=max(wait.start, since)) for wait in state.waits)
        if state.failed_at < until:
            time = failover.time_of(position).value if position < group.roles.active else slowest
            times[state.failed_at] = max(time, times.get(state.failed_at, 0.0))
    detection = failover.detection_time.value if failover.detection_time else 0.0
    switches = [Switch(block, start, detection, time) for start, time in times.items()]
    own = [Wait(each.start, each.start + each.detection + each.time, each) for each in switches]
    return switches, [*own, *sorted(waits, key=lambda wait: (wait[:2], wait.switch.group.location))]


def _in_service(group: Group, members: Sequence[State]) -> Iterator[tuple[int, float]]:
    """Yield each affected member that has users, with the time from which it has them."""
    vacancies = []
    for position in range(group.roles.active):
        if members[position] is not SERVING:
            yield position, 0.0
            vacancies.append(members[position].failed_at)
    heapq.heapify(vacancies)
    for position in range(group.roles.active, len(members)):  # each standby takes the earliest vacancy
        if vacancies and members[position].failed_at > vacancies[0]:
            yield position, heapq.heapreplace(vacancies, members[position].failed_at)


def _while_no_spare_serves(block: Block, counts: Counter[State]) -> Iterator[Wait]:
    edges = {edge for state in counts for wait in state.waits for edge in wait[:2]}
    if not edges:
        return
    for start, end in pairwise(sorted(edges | {state.failed_at for state in counts} - {math.inf})):
        waiting = {state: wait for state in counts for wait in state.waits if wait.start <= start < wait.end}
        down = sum(count for state, count in counts.items() if state in waiting or state.failed_at <= start)
        if waiting and down > block.spares:
            yield Wait(start, end, min(waiting.values(), key=lambda wait: wait.end).switch)
