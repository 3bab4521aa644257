"""A table of failure modes and effects: what each single loss does while everything else is up."""

import math
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Literal, NamedTuple, get_args

from specgen.analysis import effort
from specgen.analysis.margin import Margins
from specgen.design.design import Design
from specgen.design.parts import Parallel, Scope, Unit
from specgen.design.roles import roles_in
from specgen.design.shards import shards_in
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.states import State
from specgen.engine.losses.walk import LostCopies
from specgen.spec.types import Block, Component
from specgen.support import limits

Effect = Literal["outage", "interruption", "degraded", "none"]  # from the worst to the mildest
Role = Literal["active", "standby"]


@dataclass(frozen=True)
class FailureMode:
    component: Component
    common_cause: Block | None  # the replicas in which it takes every copy of the component
    copies: int  # the copies, or the groups, each of which can suffer this loss
    group: Block | None  # the innermost replicas around those copies, if they are all in the same
    role: Role | None  # None unless they all have that role in a group with standbys
    rate: float  # per hour, of them all together; NaN where it is unknown
    effect: Effect
    journeys: tuple[str, ...]  # those that have the effect
    delay: float  # hours for which ride-through hides an outage
    hours: float  # that the effect lasts; NaN where it is unknown
    data_loss: float | None  # in hours; None if nothing survives, or no failover states its lag
    spares_left: int | None  # further single losses that the design is sure to survive; None after an outage
    impact: float  # the share of users that have the effect
    criticality: float  # the share of time for which the loss has its effect, weighted by the journeys


@dataclass(frozen=True)
class FailureModes:
    worst_first: tuple[FailureMode, ...]
    not_examined: int  # the losses, least likely of all, for which a very large design left no time


class _SingleLoss(NamedTuple):
    component: Component
    lost: LostCopies  # one of the copies, or all those in one of the groups that have the common cause
    common_cause: Block | None
    role: Role | None
    copies: int
    share: float  # of the component's failures

    @property
    def unavailability(self) -> float:
        return self.copies * self.share * self.component.figures.unavailability


def failure_modes(design: Design) -> FailureModes:
    losses = Losses(design)
    singles = [each for each in islice(_single_losses(design), 2 * limits.PARTS) if each.unavailability]
    waiting = deque(sorted(singles, key=lambda each: -each.unavailability))
    examined = []
    while waiting and losses.effort < effort.FAILURE_MODES:
        loss = waiting.popleft()
        examined.append((loss, _mode(losses, loss)))
    # If one loss is an outage by itself, the design is sure to survive none.
    margins = None if waiting or any(mode.effect == "outage" for _, mode in examined) else Margins(design)
    alike: dict[object, FailureMode] = {}
    for loss, mode in examined:
        if mode.spares_left is not None and margins:
            mode = replace(mode, spares_left=margins.after(loss.lost))
        key = (mode.component, mode.common_cause, *outcome_key(mode))
        alike[key] = _joined(alike[key], mode) if key in alike else mode
    return FailureModes(tuple(sorted(alike.values(), key=_rank)), len(waiting))


def _joined(first: FailureMode, second: FailureMode) -> FailureMode:
    return replace(
        first,
        copies=first.copies + second.copies,
        group=first.group if first.group is second.group else None,
        role=first.role if first.role == second.role else None,
        rate=first.rate + second.rate,
        impact=max(first.impact, second.impact),
        criticality=first.criticality + second.criticality,
    )


def outcome_key(mode: FailureMode) -> tuple[object, ...]:
    """Return a value that is equal for losses with the same consequences."""
    hours = None if math.isnan(mode.hours) else mode.hours
    impact = f"{mode.impact:.2g}"  # places of nearly the same size give nearly the same share
    return mode.effect, mode.journeys, mode.delay, hours, mode.data_loss, mode.spares_left, impact


def _rank(mode: FailureMode) -> tuple[int, float, float]:
    """An outage that is usually over before ride-through runs out comes after the interruptions."""
    is_mostly_hidden = mode.delay > mode.component.figures.mttr
    wait = mode.hours if mode.effect == "interruption" else 0.0
    return (
        get_args(Effect).index("interruption" if is_mostly_hidden else mode.effect),
        -wait,
        -mode.criticality,
    )


def _single_losses(design: Design) -> Iterator[_SingleLoss]:
    for unit in (part for part in design.with_optional if isinstance(part, Unit)):
        if any(isinstance(group, Parallel) for group in design.cold.get(unit, ())):
            continue  # it cannot fail while everything else is up
        left = 1.0
        for scope in unit.scope.common_causes:
            assert scope.parent and scope.replicas and scope.replicas.common_cause
            share = left * scope.replicas.common_cause.value
            for copy, role, count in _unlike_copies(scope.parent):
                yield _SingleLoss(
                    unit.stated, LostCopies(unit, scope.parent, copy), scope.replicas, role, count, share
                )
            left *= 1 - scope.replicas.common_cause.value
        for copy, role, count in _unlike_copies(unit.scope):
            yield _SingleLoss(unit.stated, LostCopies(unit, unit.scope, copy), None, role, count, left)


def _unlike_copies(scope: Scope) -> Iterator[tuple[int, Role | None, int]]:
    """Yield one copy of each kind, with its role and how many are like it."""
    for kinds in product(*(_unlike_replicas(each.replicas) for each in scope.nest if each.replicas)):
        copy, count, roles = 0, 1, {role for _, role, _ in kinds}
        for level, (replica, _, alike) in zip(scope.nest, kinds, strict=True):
            copy, count = copy * level.size + replica, count * alike
        yield copy, "standby" if "standby" in roles else "active" if "active" in roles else None, count


def _unlike_replicas(group: Block) -> list[tuple[int, Role | None, int]]:
    """Standbys differ from active replicas. With shards, a replica in a smaller place has more users."""
    if shards := shards_in(group):
        sizes = Counter(shards.replicas)
        return [(shards.pattern.index(shards.replicas.index(n)), None, n * sizes[n]) for n in sizes]
    active, standbys, _ = roles_in(group)
    running: list[tuple[int, Role | None, int]] = [(active, "standby", standbys)] * (
        standbys and not group.has_cold_standbys
    )
    return [(0, "active" if standbys else None, active), *running]


def _mode(losses: Losses, loss: _SingleLoss) -> FailureMode:
    design, found = losses.design, losses.of([loss.lost])
    figures, states = loss.component.figures, found.journeys
    rate, delay = loss.copies * loss.share * figures.frequency, 0.0
    effect: Effect
    if hit := [name for name, state in states.items() if state.has_failed]:
        effect, delay = "outage", min(states[name].failed_at for name in hit)
        restore = max(states[name].restore for name in hit)
        hours, down = figures.mttr + restore, loss.unavailability + (rate * restore if rate > 0 else 0.0)
        if delay and figures.mttr > 0:
            down *= math.exp(-delay / figures.mttr)
    elif hit := [name for name, state in states.items() if state.interruption]:
        effect, hours = "interruption", found.recovery
        down = rate * hours if rate > 0 else 0.0
    else:
        hit, down = list(found.degraded), loss.unavailability
        effect, hours = ("degraded", figures.mttr) if hit else ("none", 0.0)

    def is_hurt(state: State) -> bool:
        return state.has_failed or (effect == "interruption" and bool(state.waits))

    return FailureMode(
        component=loss.component,
        common_cause=loss.common_cause,
        copies=loss.copies,
        group=loss.common_cause or loss.lost.within.replicas,
        role=loss.role,
        rate=rate,
        effect=effect,
        journeys=tuple(filter(None, hit)),
        delay=delay,
        hours=hours,
        data_loss=found.data_loss if found.survives and found.is_data_loss_known else None,
        spares_left=0 if found.survives else None,
        impact=losses.impact([loss.lost], is_hurt, needs_optional=effect == "degraded") if hit else 0.0,
        criticality=(sum(design.shares[name] for name in hit) if hit else 1.0) * down,
    )
