"""A table of failure modes and effects: what each single loss does while everything else is up."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Literal, NamedTuple, get_args

from specgen import limits
from specgen.analysis import effort
from specgen.engine.losses.consequences import Consequences, Losses
from specgen.engine.losses.copies import Path, places_of_parts
from specgen.spec.types import Architecture, Block, Component, Incident, Loss, Spec

Effect = Literal["outage", "interruption", "degraded", "none"]  # from the worst to the mildest


@dataclass(frozen=True)
class FailureMode:
    component: Component
    common_cause: Block | None  # the replicas in which it takes every copy of the component
    copies: int  # the copies, or the groups, each of which can suffer this loss
    group: Block | None  # the innermost replicas around those copies, if they are all in the same
    role: Literal["active", "standby"] | None  # None unless they all have that role under active-standby
    rate: float  # per hour, of them all together; NaN where it is unknown
    effect: Effect
    journeys: tuple[str, ...]  # those that have the effect
    delay: float  # hours for which ride-through hides an outage
    hours: float  # that the effect lasts; NaN where it is unknown
    data_loss: float | None  # in hours; None if nothing survives, or no failover states its lag
    spares_left: int | None  # in the group that has fewest; None if no group covers for the loss
    criticality: float  # the share of time for which the loss has its effect, weighted by the journeys


@dataclass(frozen=True)
class FailureModes:
    worst_first: tuple[FailureMode, ...]
    not_examined: int  # the losses, least likely of all, for which a very large design left no time


class _SingleLoss(NamedTuple):
    component: Component
    path: Path  # to one of the copies, or to one of the groups that have the common cause
    common_cause: Block | None
    copies: int
    share: float  # of the component's failures

    @property
    def unavailability(self) -> float:
        return self.copies * self.share * self.component.figures.unavailability


def failure_modes(spec: Spec, architecture: Architecture) -> FailureModes:
    losses = Losses(spec, architecture)
    found = dict.fromkeys(islice(_single_losses(spec, architecture), 2 * limits.PARTS))
    singles = [each for each in found if each.unavailability]
    waiting = deque(sorted(singles, key=lambda each: -each.unavailability))
    alike: dict[object, FailureMode] = {}
    while waiting and losses.effort < effort.FAILURE_MODES:
        loss = waiting.popleft()
        mode = _mode(architecture, loss, _consequences(losses, loss))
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
        criticality=first.criticality + second.criticality,
    )


def outcome_key(mode: FailureMode) -> tuple[object, ...]:
    """Return a value that is equal for losses with the same consequences."""
    hours = None if math.isnan(mode.hours) else mode.hours
    return mode.effect, mode.journeys, mode.delay, hours, mode.data_loss, mode.spares_left


def _rank(mode: FailureMode) -> tuple[int, float, float]:
    """An outage that is usually over before ride-through runs out comes after the interruptions."""
    is_mostly_hidden = mode.delay > mode.component.figures.mttr
    wait = mode.hours if mode.effect == "interruption" else 0.0
    return (
        get_args(Effect).index("interruption" if is_mostly_hidden else mode.effect),
        -wait,
        -mode.criticality,
    )


def _single_losses(spec: Spec, architecture: Architecture) -> Iterator[_SingleLoss]:
    for part, place in places_of_parts(spec, architecture.body):
        if isinstance(part, Incident):
            yield _SingleLoss(part, (), None, 1, 1.0)
        elif isinstance(part, Component):
            groups, left = [block for block, _ in place], 1.0
            for depth, group in enumerate(groups):
                if share := group.common_cause.value if group.common_cause else 0.0:
                    for path, copies in _unlike_copies(groups[:depth]):
                        yield _SingleLoss(part, path, group, copies, left * share)
                    left *= 1 - share
            yield from (
                _SingleLoss(part, path, None, copies, left) for path, copies in _unlike_copies(groups)
            )


def _unlike_copies(groups: list[Block]) -> Iterator[tuple[Path, int]]:
    """Yield one copy of each kind, with the number of its kind. Only standbys differ from the first copy."""
    kinds = [
        [((group, 0), group.counted), ((group, group.counted), group.size - group.counted)]
        for group in groups
    ]
    for chosen in product(*([each for each in both if each[1]] for both in kinds)):
        yield tuple(step for step, _ in chosen), math.prod(count for _, count in chosen)


def _consequences(losses: Losses, loss: _SingleLoss) -> Consequences:
    component = loss.component
    if isinstance(component, Incident):
        return losses.of([Loss(component.name, component.location)])
    if loss.common_cause:
        return losses.of_common_cause(component, loss.common_cause, loss.path)
    return losses.of_one_copy(component, loss.path)


def _mode(architecture: Architecture, loss: _SingleLoss, found: Consequences) -> FailureMode:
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
    journeys = tuple(name for name in hit if name is not None)
    weight = sum(map(architecture.journey_shares.__getitem__, journeys)) if journeys else 1.0
    standbys = [number > 0 for group, number in loss.path if group.counted < group.size]
    return FailureMode(
        loss.component,
        loss.common_cause,
        loss.copies,
        loss.common_cause or (loss.path[-1][0] if loss.path else None),
        None if not standbys else "standby" if any(standbys) else "active",
        rate,
        effect,
        journeys,
        delay,
        hours,
        found.data_loss if found.survives and found.is_data_loss_known else None,
        min(found.spares_left.values(), default=None) if found.survives else None,
        weight * down,
    )
