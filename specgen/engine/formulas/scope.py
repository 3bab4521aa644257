"""Says which designs the formulas serve. All others are sampled.

The formulas are known to be within 5% of the process for what is left. Each reason here is a pairing of
features that would need a correction of its own, and `benchmarks/agreement.py` measures that none is missing.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import Flag, auto
from functools import reduce
from itertools import chain
from operator import or_
from typing import Literal, NamedTuple, assert_never

from specgen.design.design import Design
from specgen.design.networks import cut_diagram
from specgen.design.parts import Network, Parallel, Part, Replicas, Series, Unit, members_of, places_of
from specgen.design.roles import roles_in
from specgen.spec.types import Block, Component, Quantity
from specgen.support.messages import quoted
from specgen.support.recursion import Recursive, unwind

MOST_ROLLED_REPLICAS = 12  # that maintenance takes out in turn, since each is then followed by itself
_MOST_STEPS = 24  # of one task
_MOST_DECISIONS = 500  # in the diagram of a network that maintenance goes through
_MOST_HIDDEN = 0.25  # the share of the quickest repair that a ride-through over a failover may hide
_MOST_LEFT_OUT = 0.02  # as a share of the result
_TRIFLE = 1e-10  # 3 ms a year; the estimate is too generous to send a design to sampling for less
_MOST_DOWN = 0.02  # the share of time for which a part may be down, before overheads overlap too much


Rigour = Literal["strict", "lenient", "simplified"]
"""A strict model keeps to the scope, and a lenient one goes as far beyond it as a tree can be built.

A simplified model can be built for any design. It has no maintenance, and takes each failover and restore as
independent of all else, as the classic closed forms do.
"""


class NeedsSampling(Exception):
    """The formulas do not serve. The message is a clause that follows "the formulas do not serve where"."""


def _is_set(quantity: Quantity | None) -> bool:
    return bool(quantity and quantity.value)


class _Feature(Flag):
    RESTORE = auto()
    FAILOVER = auto()
    LATE_FAULT = auto()  # a failover that can fail after users have waited for detection
    RIDE_THROUGH = auto()
    MAINTENANCE = auto()
    LONG_TAIL = auto()
    SPARES = auto()
    NEST = auto()  # a group with spares among the members of another
    NETWORK = auto()


_OVERHEADS = _Feature.RESTORE | _Feature.FAILOVER | _Feature.RIDE_THROUGH
_NETWORK_WITH_OVERHEADS = "a failover, a restore or a ride-through follows the outages of a network"


class _Contents(NamedTuple):
    """What a part is made of or depends on, as far as it matters here."""

    features: _Feature = _Feature(0)
    quickest_repair: float = math.inf
    most_down: tuple[float, str] = (0.0, "")  # the largest share of time of any part, and that part's name
    losses: float = 0.0  # at most so many failures and maintenance steps an hour
    waits: tuple[tuple[float, float], ...] = ()  # how long each kind of failover takes, and how many an hour


def _joined(every: Sequence[_Contents]) -> _Contents:
    features, repairs, downs, losses, waits = zip(_Contents(), *every, strict=True)
    by_length: dict[float, float] = defaultdict(float)
    for hours, rate in chain.from_iterable(waits):
        by_length[hours] += rate
    return _Contents(reduce(or_, features), min(repairs), max(downs), sum(losses), (*by_length.items(),))


class LeftOut(NamedTuple):
    """About the most that failovers in a row add, where a ride-through hides each one alone."""

    down: float = 0.0
    rate: float = 0.0

    def check_is_small_beside(self, down: float, rate: float) -> None:
        is_large = self.down > _MOST_LEFT_OUT * down or self.rate > _MOST_LEFT_OUT * rate
        if is_large and self.down > _TRIFLE:
            raise NeedsSampling("failovers in a row may outlast a ride-through that hides each one alone")


def check_scope(design: Design) -> LeftOut:
    """Raise NeedsSampling if the design alone shows that the formulas do not serve."""
    if design.cold:
        raise NeedsSampling("a standby is cold")
    for task in design.counted_tasks:
        if design.timetables[task].steps > _MOST_STEPS:
            raise NeedsSampling(f"maintenance task {quoted(task.name)} has over {_MOST_STEPS} steps")
    for group in design.groups if design.has_overheads else ():
        if isinstance(group, Replicas) and group.has_unlike_shards:
            raise NeedsSampling(
                "shards that differ in their places meet a failover, a restore or a ride-through"
            )
        if group.stated.is_sharded and group.stated.has_limited_crews:
            raise NeedsSampling(
                "shards with limited repair crews meet a failover, a restore or a ride-through"
            )
    known: dict[Part, _Contents] = {}
    left_out = [LeftOut()]

    def contents(parts: Iterable[Part]) -> Recursive[_Contents]:
        found = []
        for part in parts:
            if part not in known:
                match part:
                    case Unit():
                        own = _of_component(part.stated)
                    case Series():
                        own = yield contents(part.members)
                    case Network():
                        own = _checked_network(part, (yield contents(part.members)))
                    case Parallel() | Replicas():
                        own = _checked_group(
                            part.stated, (yield contents(members_of(part) + places_of(part)))
                        )
                    case _:
                        assert_never(part)
                if tasks := [each.timetable.task for each in design.turns.get(part, ())]:
                    planned = sum(task.takes.value / task.every.value for task in tasks)
                    runs = sum(1 / task.every.value for task in tasks)
                    most_down = (planned, part.stated.name or "")
                    own = _joined([own, _Contents(_Feature.MAINTENANCE, most_down=most_down, losses=runs)])
                own = _joined([own, (yield contents(part.needs))]) if part.needs else own
                known[part] = _checked_ride_through(part.stated.ride_through, own)
                if own.waits and (hidden := part.stated.ride_through):
                    left_out.append(_in_a_row(own.waits, hidden.value))
            found.append(known[part])
        return _joined(found)

    if design.turns or design.has_overheads or design.has_long_tails:
        unwind(contents([design.top]))
    return LeftOut(*map(sum, zip(*left_out, strict=True)))


def _in_a_row(waits: Sequence[tuple[float, float]], hidden: float) -> LeftOut:
    """Each wait must begin before the last one ends, until they outlast the ride-through together."""
    short = [(hours, rate) for hours, rate in waits if 0 < hours <= hidden]
    if not short:
        return LeftOut()
    longest, share = max(short)[0], min(1.0, sum(hours * rate for hours, rate in short))
    rate = sum(rate for _, rate in short) * share ** (hidden // longest) / 2
    return LeftOut(rate * longest / 3, rate)


def _of_component(component: Component) -> _Contents:
    down, _, repair = component.figures
    features = _Feature.LONG_TAIL if component.median_outage else _Feature(0)
    losses = down / repair if repair > 0 else 0.0
    return _Contents(features, repair if repair > 0 else math.inf, (down % 1, component.name), losses)


def _checked_group(group: Block, inside: _Contents) -> _Contents:
    match reach := roles_in(group).reach:
        case "everyone" | "everyone if it leads" | "its own users":
            pass  # the formulas know these, and any other must raise NeedsSampling
        case _:
            assert_never(reach)
    failover, below = group.failover, inside.features
    has = {
        _Feature.RESTORE: _is_set(group.restore_time),
        _Feature.FAILOVER: failover,
        _Feature.LATE_FAULT: failover and failover.is_detected_late and _is_set(failover.fault_probability),
        _Feature.SPARES: group.spares,
        _Feature.NEST: group.spares and _Feature.SPARES in below,
    }
    own = reduce(or_, (feature for feature in has if has[feature]), _Feature(0))
    overheads = (own | below) & _OVERHEADS
    if _Feature.NETWORK in below and own & _OVERHEADS:
        raise NeedsSampling(_NETWORK_WITH_OVERHEADS)
    if _Feature.LONG_TAIL in below and (group.has_limited_crews or (failover and failover.is_detected_late)):
        raise NeedsSampling("outages with a long tail meet detection or limited repair crews")
    if _Feature.MAINTENANCE in below and _Feature.RESTORE in own:
        raise NeedsSampling("maintenance meets a restore")
    if _Feature.NEST in own and overheads and _Feature.MAINTENANCE in below:
        raise NeedsSampling("maintenance meets the overheads of groups inside groups")
    if _Feature.NEST in own and _Feature.RIDE_THROUGH in below and _Feature.FAILOVER in below:
        raise NeedsSampling("a ride-through meets failovers in groups inside groups")
    is_instant = not failover or not (failover.is_detected_late or all(map(_is_set, failover.times)))
    if group.spares and is_instant and _Feature.LATE_FAULT in below:
        raise NeedsSampling("a spare takes over at once from a failover that has failed")
    if own & (_Feature.RESTORE | _Feature.FAILOVER) and inside.most_down[0] > _MOST_DOWN * (1 + 1e-9):
        name = quoted(inside.most_down[1])
        raise NeedsSampling(f"{name} is down for over {_MOST_DOWN:.0%} of the time in a group with overheads")
    # A user feels the failovers of only one member, where users or the lead are shared out.
    copies, roles = group.size if group.is_replicated else 1, roles_in(group)
    felt = min(copies, roles.active) * roles.share_hit
    waits = [(hours, rate * felt) for hours, rate in inside.waits]
    if failover:
        detection = failover.detection_time.value if failover.detection_time else 0.0
        waits.append((detection + max(time.value for time in failover.times), inside.losses * felt))
    return inside._replace(features=own | below, losses=inside.losses * copies, waits=tuple(waits))


def _checked_network(network: Network, inside: _Contents) -> _Contents:
    if inside.features & _OVERHEADS and _Feature.MAINTENANCE in inside.features:
        raise NeedsSampling("maintenance meets the overheads of a network's links or nodes")
    if (
        _Feature.MAINTENANCE in inside.features
        and len(cut_diagram(network.graph).decisions) > _MOST_DECISIONS
    ):
        raise NeedsSampling("maintenance goes through a large network")
    return inside._replace(features=inside.features | _Feature.NETWORK | _Feature.SPARES)


def _checked_ride_through(hidden: Quantity | None, part: _Contents) -> _Contents:
    if not hidden or not hidden.value:
        return part
    if _Feature.NETWORK in part.features:
        raise NeedsSampling(_NETWORK_WITH_OVERHEADS)
    if _Feature.LONG_TAIL in part.features:
        raise NeedsSampling("outages with a long tail meet a ride-through")
    if _Feature.RESTORE in part.features:
        raise NeedsSampling("a ride-through hides part of a restore")
    if _Feature.NEST in part.features and part.features & (_Feature.FAILOVER | _Feature.MAINTENANCE):
        raise NeedsSampling("a ride-through meets failovers or maintenance in groups inside groups")
    if _Feature.FAILOVER in part.features and hidden.value > _MOST_HIDDEN * part.quickest_repair:
        raise NeedsSampling("a ride-through over a failover is long beside a repair")
    return part._replace(features=part.features | _Feature.RIDE_THROUGH)
