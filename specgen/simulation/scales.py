"""The time scales of a plan, which set how it is run and how much an outage not yet seen could matter."""

import math
from typing import NamedTuple

from specgen.simulation.plan import Group, Life, Plan, Queue, Seats, Series, Source

_NEVER_DOWN = -math.inf
_REPAIRS_TO_FORGET = 20


class Scales(NamedTuple):
    failure_rate: float  # of all components together
    shortest: float  # of the stated times
    memory: float  # hours after which it no longer shows that everything began up


def scales_of(plan: Plan) -> Scales:
    rate, times = 0.0, []
    memory: list[float] = []
    for step in plan:
        if isinstance(step, Source | Queue):
            lives = step.lives if isinstance(step, Queue) else (step.life,)
            rate += sum(1 / (life.uptime + life.repair) for life in lives) * step.copies / len(lives)
            repairs = [life.repair for life in lives if life.repair < math.inf]
            turns = len(lives) / step.crews if isinstance(step, Queue) else 1
            memory.append(_REPAIRS_TO_FORGET * turns * max(repairs, default=0.0))
            times += repairs
        elif isinstance(step, Group):
            waits = [
                step.restore,
                *((*step.switch.times, step.switch.fault_recovery or 0) if step.switch else ()),
            ]
            memory.append(max(memory[step.members] + max(waits), memory[step.dependencies]))
            times += waits
        else:
            memory.append(max((memory[part] for part in step.parts), default=0.0))
    return Scales(rate, min(filter(None, times), default=math.inf), memory[-1])


def longest_outage(plan: Plan, felt_length: float) -> float:
    """The usual hours of the longest kind of outage, however rare: 0 if none can be, infinite if none ends.

    `felt_length` stretches a mean repair time to allow for its spread.
    """
    lengths: list[list[float]] = []  # of each step: one for all its copies, or one for each member of a group
    pause = 0.0
    for step in plan:
        if isinstance(step, Source):
            found = [_length(step.life, felt_length)]
        elif isinstance(step, Queue):  # any member may wait behind the slowest
            slowest = max(_length(life, felt_length) for life in step.lives)
            found = [slowest if life.uptime < math.inf else _NEVER_DOWN for life in step.lives]
        elif isinstance(step, Seats):
            found = [lengths[step.parts[n % len(step.parts)]][0] for n in range(step.size)]
        elif isinstance(step, Series):
            parts = [lengths[part] for part in step.parts]
            seats = range(max(map(len, parts), default=1))
            found = [max((part[n % len(part)] for part in parts), default=_NEVER_DOWN) for n in seats]
        else:
            members = sorted(lengths[step.members] * (step.size // len(lengths[step.members])))
            # An outage needs all but `need` - 1 members down, and ends when the quickest of them is back.
            found = [max(members[step.need - 1] + step.restore, lengths[step.dependencies][0])]
            failing = [length for length in members if math.isfinite(length)]
            if step.switch and failing:
                pause = max(pause, *step.switch.times)
                recovery = step.switch.fault_recovery
                if step.switch.fault_probability:
                    found = [max(found[0], failing[-1] if recovery is None else recovery)]
        lengths.append(found)
    return max(lengths[-1][0], pause)


def _length(life: Life, felt_length: float) -> float:
    return life.repair * felt_length if life.uptime < math.inf else _NEVER_DOWN
