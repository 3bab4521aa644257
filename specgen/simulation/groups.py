"""What one user of a group meets, given what happened to its members."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from specgen.simulation.plan import Group, Switch
from specgen.simulation.timeline import (
    FOREVER,
    NEVER,
    Flags,
    Indices,
    Instants,
    Timeline,
    at_least,
    in_order,
    spans,
    together,
    union,
    without,
)


class State(NamedTuple):
    down: Timeline  # failed, being restored, or stuck in a failed failover: the group above reacts to these
    paused: Timeline = NEVER  # failing over, which users sit out


class _Spells(NamedTuple):
    """Members' spans on their group's timeline, where they overlap, in order of their starts."""

    times: Timeline
    members: Indices

    def where(self, chosen: Flags | Indices) -> "_Spells":
        return _Spells(self.times.where(chosen), self.members[chosen])


def group_state(group: Group, members: State, needs: State, random: Generator) -> tuple[State, Instants]:
    """The group's state, and the failures that led to a restore or a failover."""
    broken = _too_many(group, members.down)
    down, paused, causes = [broken, needs.down], [needs.paused], NEVER.starts
    if group.restore:
        down[0] = at_least(1, Timeline(broken.starts, broken.ends + 1j * group.restore))
        causes = broken.starts
    if group.switch:
        lost, waiting = (_counted(group, timeline) for timeline in members)
        survived = ~(broken.covers(lost.times.starts) | needs.down.covers(lost.times.starts))
        lost = lost.where(survived & (lost.times.starts.imag > -FOREVER))
        hit, held = _with_user(group, lost, waiting, random)
        failovers, faults = _failovers(group.switch, lost, hit, random)
        down.append(faults)
        paused += [failovers, at_least(1, waiting.times.where(held))]
        if any(group.switch.times) or group.switch.fault_probability:
            causes = np.append(causes, lost.times.starts)
    elif members.paused.size:
        paused.append(without(_too_many(group, union(members)), broken))
    return State(union(down), union(paused)), causes


def _on_group(group: Group, members: Timeline) -> Timeline:
    return spans(members.starts.real.astype(np.intp) // group.size, members.starts.imag, members.ends.imag)


def _too_many(group: Group, members: Timeline) -> Timeline:
    return at_least(group.size - group.need + 1, _on_group(group, members))


def _counted(group: Group, members: Timeline) -> _Spells:
    spells = _Spells(_on_group(group, members), members.starts.real.astype(np.intp) % group.size)
    if group.switch and group.switch.mode == "active-standby":
        spells = spells.where(spells.members < group.need)
    return spells.where(np.argsort(spells.times.starts, kind="stable"))


def _with_user(group: Group, lost: _Spells, waiting: _Spells, random: Generator) -> tuple[Flags, Flags]:
    """Which spells reach the user, who in active-active is on one member, any as likely as another."""
    if group.switch and group.switch.mode != "active-active":
        return np.ones(lost.times.size, bool), np.ones(waiting.times.size, bool)
    moments = in_order(together([lost.times, waiting.times]).starts)
    seats = random.integers(group.size, size=len(moments))
    # Equal moments find the same seat: one event cannot catch the user on two members, or miss on all.
    hit, held = (
        seats[np.searchsorted(moments, each.times.starts)] == each.members for each in (lost, waiting)
    )
    return hit, held


def _failovers(switch: Switch, lost: _Spells, hit: Flags, random: Generator) -> tuple[Timeline, Timeline]:
    """The failovers that the user waits for: those that work, and those that fail."""
    if not lost.times.size:
        return NEVER, NEVER
    starts = lost.times.starts
    events = np.flatnonzero(np.append(True, starts[1:] != starts[:-1]))  # one for all that it takes
    slowest = np.maximum.reduceat(np.take(switch.times, lost.members, mode="clip"), events)
    back = np.maximum.reduceat(np.where(hit, lost.times.ends.imag, -np.inf), events)
    copies, began, felt = starts[events].real, starts[events].imag, back > -np.inf
    if switch.fault_recovery is not None:
        back = began + switch.fault_recovery
    failed = random.random(len(events)) < switch.fault_probability
    waits = spans(copies, began, np.where(failed, back, began + slowest))
    return at_least(1, waits.where(felt & ~failed).lasting()), at_least(1, waits.where(felt & failed))
