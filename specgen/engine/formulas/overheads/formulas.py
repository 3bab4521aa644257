"""Says how often an overhead that is independent of everything else starts, and how long it lasts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from specgen.engine.formulas.solving.outage_lengths import (
    Lengths,
    OutageClass,
    fitted,
    rate_between,
    scaled,
    transformed,
)
from specgen.engine.formulas.solving.repair_queues import QueueSolution
from specgen.engine.formulas.timelines.clock import Times
from specgen.engine.formulas.tree.nodes import GroupNodes, Trigger
from specgen.engine.steady_state import SteadyState, fewer_down, fewer_of_the_others, overhead


class MemberFailoverRate(NamedTuple):
    """The failovers that one member, or all like replicas, start. They are weighted by the users hit."""

    position: int  # of the member in the group's list
    rate: float  # per hour
    member_downtime: float  # the rate times the hours until the member is back
    source: int = 0  # which of the group's `failover_sources` fails


FailoverRates = tuple[MemberFailoverRate, ...]


def member_rate(position: int, member: SteadyState, weight: float, source: int = 0) -> MemberFailoverRate:
    if not weight or not member.up:  # what is never up never fails
        return MemberFailoverRate(position, 0.0, 0.0, source)
    return MemberFailoverRate(position, member.rate * weight, member.down * weight, source)


def rates_with_crews(group: GroupNodes, queue: QueueSolution) -> FailoverRates:
    weight = group.roles.share_hit * (group.roles.active if group.block.is_replicated else 1)
    members = enumerate(zip(queue.survived[: group.roles.active], queue.member_downtime, strict=False))
    return tuple(MemberFailoverRate(n, rate * weight, down * weight) for n, (rate, down) in members)


def rates_of_independent_members(
    group: GroupNodes, common: SteadyState, *members: SteadyState
) -> FailoverRates:
    """Return the rates in a group where an event takes either one member or all of them."""
    block = group.block
    weight = group.roles.share_hit * common.up
    if group.copy is not None:
        survives = fewer_down(block.spares, block.seats - 1, members[-1])
        return (member_rate(0, members[-1], group.roles.active * weight * survives, len(members) - 1),)
    chances = fewer_of_the_others(block.spares, members)
    return tuple(member_rate(n, members[n], weight * chances[n], n) for n in range(group.roles.active))


def rates_of_triggers(triggers: Sequence[Trigger], *states: SteadyState) -> FailoverRates:
    """Return the rates if the group survives every trigger. Where it does not, it is down in any case."""
    pairs = enumerate(zip(triggers, states, strict=True))
    return tuple(member_rate(each.position, state, each.weight, n) for n, (each, state) in pairs)


def failover_lengths(rates: FailoverRates, fault_probability: float, *times: float) -> Lengths:
    """`times` has one entry for all members, or one for each member that counts."""
    timed = [(each.rate, times[each.position if len(times) > 1 else 0]) for each in rates]
    succeeds = 1 - fault_probability
    return Lengths([OutageClass(succeeds * rate, time, 0.0) for rate, time in timed if time and succeeds])


def fault_lengths(
    rates: FailoverRates, fault_probability: float, recovery: float | None, *sources: Lengths
) -> Lengths:
    """Without a `recovery` time users wait for the member, whose outages have the lengths in `sources`."""
    if recovery is not None:
        rate = fault_probability * sum(each.rate for each in rates)
        return Lengths([OutageClass(rate, recovery, 0.0)] if recovery else [])
    classes: list[OutageClass] = []
    for _, rate, down, source in rates:
        member = SteadyState(fault_probability * down, 1.0, fault_probability * rate)
        classes += fitted(sources[source].classes if sources else (), member).classes
    return Lengths(classes)


def detected_lengths(
    rates: FailoverRates,
    fault_probability: float,
    detection: float,
    cuts: Times,
    times: Sequence[float],
    *sources: Lengths,
) -> Lengths:
    """Return the waits where a member must stay down for `detection` before the switch begins.

    A detection that leads to a fault is part of the fault's outage, so it adds time but no outage here.
    """
    bends = [detection, *(cut for cut in cuts.values() if cut < detection)]
    classes, before_faults = [], 0.0
    for each in rates:
        outages = _member_outages(each, sources)
        detected = rate_between(outages, detection, math.inf)
        time = times[each.position if len(times) > 1 else 0]
        classes += transformed(outages, lambda length: length if length <= detection else 0.0, bends)
        classes.append(OutageClass((1 - fault_probability) * detected, detection + time, 0.0))
        before_faults += fault_probability * detected * detection
    return Lengths([each for each in classes if each.down], before_faults)


def detected_fault_lengths(
    rates: FailoverRates,
    fault_probability: float,
    detection: float,
    recovery: float | None,
    *sources: Lengths,
) -> Lengths:
    """Return the failed failovers where only a failure that lasts for `detection` can start one."""

    def hours(length: float) -> float:
        if length <= detection:
            return 0.0
        return length - detection if recovery is None else recovery

    outages = [outage for each in rates for outage in _member_outages(each, sources)]
    return Lengths(transformed(scaled(outages, fault_probability), hours, [detection]))


def _member_outages(start: MemberFailoverRate, sources: Sequence[Lengths]) -> list[OutageClass]:
    """Return the outages of a member that start failovers, by their length."""
    member = SteadyState(start.member_downtime, 1.0, start.rate)
    mix = fitted(sources[start.source].classes if sources else (), member)
    return scaled(mix.classes, start.rate / mix.rate) if mix.rate else []


def of_lengths(lengths: Lengths) -> SteadyState:
    return overhead(lengths.down, lengths.rate)


def until_member_is_back(rates: FailoverRates, fault_probability: float) -> SteadyState:
    down, rate = sum(each.member_downtime for each in rates), sum(each.rate for each in rates)
    return overhead(fault_probability * down, fault_probability * rate)


def restoring(structure: SteadyState, restore_time: float) -> SteadyState:
    return overhead(structure.rate * restore_time, 0.0)


def shortfall(waits: SteadyState, hours: float) -> SteadyState:
    return overhead(max(0.0, waits.rate * hours - waits.down), 0.0)
