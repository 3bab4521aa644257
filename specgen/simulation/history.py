"""One random history of an architecture.

Nothing above a component changes when it fails or is repaired. So there is no need for one queue of events:
each step of the plan takes the events of its parts, in order of time, and yields its own.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from specgen.simulation.failures import RepairTimes, failures_in, failures_of
from specgen.simulation.groups import State, group_state
from specgen.simulation.plan import Group, Plan, Queue, Seats, Series, Source, Step, needs_rates
from specgen.simulation.timeline import NEVER, Instants, Timeline, dealt, in_order, together, union

_QUEUE_EFFORT = 8  # a failure that queues is handled in Python, and not by NumPy


class History(NamedTuple):
    outages: Timeline  # as one user meets them
    events: int  # handled, over all steps: the measure of effort, which unlike time is repeatable


def play(plan: Plan, hours: float, random: Generator, kind: RepairTimes) -> History:
    states: list[State] = []
    causes: list[Instants] = []
    events = 0
    for step in plan:
        if isinstance(step, Source):
            state = State(failures_of(step, hours, random, kind))
            events += state.down.size + step.copies
        elif isinstance(step, Queue):
            state = State(failures_in(step, hours, random, kind))
            events += _QUEUE_EFFORT * (state.down.size + step.copies)
        elif isinstance(step, Group):
            state, started = group_state(step, states[step.members], states[step.dependencies], random)
            causes.append(started)
            events += _size(states[step.members]) * (3 if step.switch else 1) + _size(state)
        else:
            parts = [_shared(states[part], plan[part], step) for part in step.parts]
            state = _seated(step, parts) if isinstance(step, Seats) else _in_series(parts)
            events += sum(map(_size, parts)) if isinstance(step, Series) else _size(state)
        states.append(state)
    _refuse_invented_rates(plan, states, causes)
    return History(union(states[-1]).lasting(), events)


def _size(state: State) -> int:
    return state.down.size + state.paused.size


def _ordered(timeline: Timeline) -> Timeline:
    return Timeline(*map(in_order, timeline)) if timeline.size else NEVER


def _shared(state: State, part: Step, user: Series | Seats) -> State:
    """A part's state, repeated for each of the copies that share it."""
    sharers = user.copies // (user.size if isinstance(user, Seats) else 1) // part.copies
    if sharers == 1:
        return state
    return State(*(_ordered(dealt(timeline, sharers, np.arange(sharers))) for timeline in state))


def _in_series(parts: list[State]) -> State:
    return State(union([part.down for part in parts]), union([part.paused for part in parts]))


def _seated(step: Seats, parts: list[State]) -> State:
    def seat(timelines: tuple[Timeline, ...]) -> Timeline:
        turns = enumerate(timelines)
        return _ordered(
            together([dealt(t, step.size, np.arange(n, step.size, len(parts))) for n, t in turns])
        )

    return State(*map(seat, zip(*parts, strict=True)))


def _refuse_invented_rates(plan: Plan, states: list[State], causes: list[Instants]) -> None:
    """A stand-in repair time is harmless until the number of failures counts, and not just their length."""
    invented = [
        (step.stand_in_for, state.down.starts.imag)
        for step, state in zip(plan, states, strict=True)
        if isinstance(step, Source) and step.stand_in_for is not None
    ]
    if not invented or not causes:
        return
    moments = np.append(np.sort(np.concatenate(causes).imag), np.inf)
    names = [name for name, starts in invented if (moments[np.searchsorted(moments, starts)] == starts).any()]
    if names:
        raise needs_rates(list(dict.fromkeys(names)), "the number of failovers or restores depends on it")
