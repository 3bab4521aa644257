"""The failover rules as they are played: what one user of a group meets, given what its members do."""

from collections.abc import Callable
from typing import NamedTuple, assert_never

import numpy as np

from specgen.engine.sampling.plan import FailoverTimes, GroupStep
from specgen.engine.sampling.timeline import (
    FOREVER,
    NEVER,
    Flags,
    Hours,
    Indices,
    Instants,
    Timeline,
    at_least,
    spans,
    union,
    without,
)


class Draws(NamedTuple):
    """What chance decides in one group. Each is given moments in order."""

    seats: Callable[[Instants], Indices]  # the member that the user, or the lead, is on
    faults: Callable[[Instants], Flags]  # whether the failover that starts then would fail


# Given when members were lost and their failover times, says which losses were planned, and their times.
Switchovers = Callable[[Instants, Hours], tuple[Flags, Hours]]


class BlockState(NamedTuple):
    failed: Timeline  # includes restores and failed failovers; the group above reacts only to this
    waiting: Timeline = NEVER  # users are waiting for a failover to end


class _MemberSpans(NamedTuple):
    """The spans of all members on their group's timeline. They may overlap, and are ordered by start."""

    times: Timeline
    members: Indices

    def where(self, chosen: Flags | Indices) -> "_MemberSpans":
        return _MemberSpans(self.times.where(chosen), self.members[chosen])


class Overheads(NamedTuple):
    """When a group's overheads began."""

    restores: Instants  # the outages that a restore follows
    failovers: Instants  # those that the user waited for
    faults: Instants
    losses: Instants  # of any member that counts, whoever was on it


def group_state(
    group: GroupStep,
    members: BlockState,
    on_duty: BlockState,
    needs: BlockState,
    draws: Draws,
    switchovers: Switchovers,
) -> tuple[BlockState, Overheads]:
    broken = _out_of_spares(group, members.failed)
    down, paused = [broken, needs.failed], [needs.waiting]
    failovers = faults = counted = NEVER
    if group.restore:
        down[0] = at_least(1, Timeline(broken.starts, broken.ends + 1j * group.restore))
    if members.waiting.size:  # nobody is served while too few members are serving
        paused.append(without(_out_of_spares(group, union(members)), broken))
    if group.failover and any(timeline.size for timeline in members):
        lost, waiting = (_counted(group, timeline) for timeline in on_duty)
        survived = ~(broken.covers(lost.times.starts) | needs.failed.covers(lost.times.starts))
        lost = lost.where(survived & (lost.times.starts.imag > -FOREVER))
        hit, held = (_reaching_user(group, each, draws) for each in (lost, waiting))
        failovers, faults = _failovers(group.failover, lost, hit, draws, switchovers)
        down.append(faults)
        paused += [failovers, at_least(1, waiting.times.where(held))]
        counted = lost.times
    restores = broken if group.restore else NEVER
    overheads = Overheads(restores.starts, failovers.starts, faults.starts, counted.starts)
    return BlockState(union(down), union(paused)), overheads


def _on_group(group: GroupStep, members: Timeline) -> Timeline:
    return spans(members.starts.real.astype(np.intp) // group.size, members.starts.imag, members.ends.imag)


def _out_of_spares(group: GroupStep, members: Timeline) -> Timeline:
    return at_least(group.roles.seats - group.need + 1, _on_group(group, members))


def _counted(group: GroupStep, members: Timeline) -> _MemberSpans:
    counted = _MemberSpans(_on_group(group, members), members.starts.real.astype(np.intp) % group.size)
    if group.roles.standbys:
        counted = counted.where(counted.members < group.roles.active)
    return counted.where(np.argsort(counted.times.starts, kind="stable"))


def _reaching_user(group: GroupStep, found: _MemberSpans, draws: Draws) -> Flags:
    """Say which spans affect the user: all, or else those of the member that the user or the lead is on."""
    match group.roles.reach:
        case "everyone":
            return np.ones(found.times.size, bool)
        case "everyone if it leads" | "its own users":
            is_on_member: Flags = draws.seats(found.times.starts) == found.members
            return is_on_member
    assert_never(group.roles.reach)


def _failovers(
    failover: FailoverTimes, lost: _MemberSpans, hit: Flags, draws: Draws, switchovers: Switchovers
) -> tuple[Timeline, Timeline]:
    """Return when the user waits for detection or for a switch, and when a switch has failed."""
    starts = lost.times.starts
    events = np.flatnonzero(np.diff(starts, prepend=-1))  # one failover per event
    slowest = np.maximum.reduceat(np.take(failover.times, lost.members, mode="clip"), events)
    back = np.maximum.reduceat(np.where(hit, lost.times.ends.imag, -np.inf), events)
    felt = back > -np.inf
    starts, back = starts[events[felt]], back[felt]
    copies, began = starts.real, starts.imag
    is_planned, switch_time = switchovers(starts, slowest[felt])
    detected = np.where(is_planned, began, began + failover.detection)
    switches = back >= detected
    recovered = back if failover.fault_recovery is None else detected + failover.fault_recovery
    failed = np.zeros(len(starts), bool)
    if failover.fault_probability:
        failed[~is_planned] = draws.faults(starts[~is_planned]) & switches[~is_planned]
    waits = spans(copies, began, np.where(failed, detected, np.where(switches, detected + switch_time, back)))
    faults = NEVER if failover.fault_recovery == 0 else spans(copies, detected, recovered).where(failed)
    return at_least(1, waits.lasting()), at_least(1, faults)
