"""The time scales of a plan, which set how it is run and how much an outage not yet seen could matter."""

import math
from collections import defaultdict
from typing import NamedTuple

from specgen.design.networks import cut_diagram
from specgen.engine.sampling.plan import (
    ColdUnit,
    FailureSource,
    GroupMembers,
    GroupStep,
    Maintenance,
    MeanTimes,
    NetworkStep,
    Plan,
    RepairQueue,
    RideThrough,
    SeriesStep,
    Source,
    StartFailure,
    lives_of,
    parts_of,
    tasks_in,
)

_NEVER_DOWN = -math.inf
_A_CENTURY = 876_000.0
_SPARE_DEMANDS = 16  # that a steered history has room for, beyond twice as many as it is likely to hold
_REPAIRS_OF_A_STANDBY = 7  # for which an earlier demand may still have it down
_REPAIRS_TO_FORGET = 20
_UPTIMES_TO_FAIL = 6
_NEGLIGIBLE_SHARE = 0.002  # of time; failures that are as rare as this can be forgotten once they are over
_LEFT_OVER = (
    0.01  # what ride-through leaves of an outage can be this small beside it, and must still be timed
)


class TimeScales(NamedTuple):
    failure_rate: float  # of all components together, counting each turn of maintenance as a failure
    shortest: float  # of the stated times
    warm_up: float  # hours after which it no longer shows that everything began up


def time_scales_of(plan: Plan) -> TimeScales:
    rate, times = 0.0, []
    warm_up: list[float] = []
    for step in plan:
        if isinstance(step, FailureSource | RepairQueue):
            lives = lives_of(step)
            mean = sum(1 / (life.uptime + life.repair) for life in lives) / len(lives)
            rate += 0.0 if isinstance(step, StartFailure) else mean * step.copies
            repairs = [life.repair for life in lives if life.repair < math.inf]
            turns = len(lives) / step.crews if isinstance(step, RepairQueue) else 1
            warm_up.append(turns * max(repairs, default=0.0) * _repairs_to_forget(step, 1))
            times += repairs
        elif isinstance(step, Maintenance):
            rate += step.copies / step.task.every
            warm_up.append(step.task.switchover or 0.0)
            times += [step.task.takes, warm_up[-1]]
        elif isinstance(step, RideThrough):
            warm_up.append(warm_up[step.part] + step.hours)
            times.append(_LEFT_OVER * step.hours)
        elif isinstance(step, GroupStep):
            detection = step.failover.detection if step.failover else 0.0
            waits = [
                step.restore,
                *((*step.failover.times, step.failover.fault_recovery or 0) if step.failover else ()),
            ]
            warm_up.append(max(warm_up[step.members] + detection + max(waits), warm_up[step.dependencies]))
            times += [detection, *waits]
        else:
            warm_up.append(max((warm_up[part] for part in parts_of(step)), default=0.0))
    return TimeScales(rate, min(filter(None, times), default=math.inf), warm_up[-1])


def longest_outage(plan: Plan, length_bias: float) -> float:
    """Return the usual hours of the longest kind of outage: 0 if there is none, infinite if it never ends.

    `length_bias` stretches a mean repair time to allow for its spread.
    """
    lengths: list[list[float]] = []  # of each step: one for all its copies, or one for each member of a group
    pause = switchover = 0.0
    for step in plan:
        if isinstance(step, FailureSource):
            found = [_length(step.life, length_bias)]
        elif isinstance(step, RepairQueue):  # any member may wait behind the slowest
            slowest = max(_length(life, length_bias) for life in step.lives)
            found = [slowest if life.uptime < math.inf else _NEVER_DOWN for life in step.lives]
        elif isinstance(step, Maintenance):
            found, switchover = [step.task.takes], max(switchover, step.task.switchover or 0.0)
        elif isinstance(step, RideThrough):  # what is left of a random repair can be as long as the whole
            found = lengths[step.part]
        elif isinstance(step, GroupMembers) and step.drawn:  # a place that is never up stops only some users
            found = [min(max(lengths[part][0] for part in step.parts), _A_CENTURY)]
        elif isinstance(step, GroupMembers):
            found = [lengths[step.parts[n % len(step.parts)]][0] for n in range(step.size)]
        elif isinstance(step, SeriesStep):
            parts = [lengths[part] for part in step.parts]
            seats = range(max(map(len, parts), default=1))
            found = [max((part[n % len(part)] for part in parts), default=_NEVER_DOWN) for n in seats]
        elif isinstance(step, ColdUnit):
            found = [max(*lengths[step.running], *lengths[step.starts])]
        elif isinstance(step, NetworkStep):
            found = [_longest_cut(step, [max(lengths[part]) for part in step.parts])]
        else:
            members = sorted(lengths[step.members] * (step.size // len(lengths[step.members])))
            # An outage needs all but `need` - 1 members down, and ends when the quickest of them is back.
            found = [max(members[step.need - 1] + step.restore, lengths[step.dependencies][0])]
            failing = [length for length in members if math.isfinite(length)]
            if step.failover and failing:
                pause = max(pause, switchover, step.failover.longest)
                recovery = step.failover.fault_recovery
                if step.failover.fault_probability:
                    found = [
                        max(found[0], failing[-1] if recovery is None else step.failover.detection + recovery)
                    ]
        lengths.append(found)
    return max(lengths[-1][0], pause)


def _longest_cut(network: NetworkStep, lengths: list[float]) -> float:
    """A cut lasts until the quickest of its members is back."""
    diagram = cut_diagram(network.graph)
    return diagram.values(_NEVER_DOWN, math.inf, lambda n, down, up: max(min(lengths[n], down), up))[-1]


def memories(plan: Plan) -> list[float]:
    """Return, for each step, how many hours after it is back one of its failures can still have an effect."""
    found = [0.0] * len(plan)
    switchover = max((task.switchover or 0.0 for task in tasks_in(plan)), default=0.0)
    lives = [
        life for step in plan if isinstance(step, FailureSource | RepairQueue) for life in lives_of(step)
    ]
    slowest = max((life.repair for life in lives if life.uptime), default=0.0)
    waits_for_repair = [False] * len(plan)  # a failed failover above it lasts until the member is back
    for number, step in reversed(list(enumerate(plan))):
        for part in parts_of(step):
            hours = step.hours if isinstance(step, RideThrough) else 0.0
            waits_for_repair[part] |= waits_for_repair[number]
            if isinstance(step, GroupStep) and part == step.members:
                hours = step.restore
                if failover := step.failover:
                    hours += failover.detection + max(
                        *failover.times, switchover, failover.fault_recovery or 0.0
                    )
                    waits_for_repair[part] |= (
                        bool(failover.fault_probability) and failover.fault_recovery is None
                    )
            if isinstance(step, ColdUnit) and part == step.demand:  # an earlier one may have broken it
                hours = _REPAIRS_OF_A_STANDBY * _slowest_repair(plan, step)
            found[part] = max(found[part], found[number] + hours)
        if isinstance(step, RepairQueue):
            repair = max(life.repair for life in step.lives)
            load = repair * sum(1 / life.uptime for life in step.lives) / step.crews
            queue = min(
                len(step.lives) / step.crews, 2 / (1 - math.sqrt(load)) ** 2 if load < 1 else math.inf
            )
            usual = (_REPAIRS_TO_FORGET + 4 * queue) * repair
            found[number] += max(usual, min(longest_repair_that_matters(step, 1), time_to_fill(step)))
        elif isinstance(step, Source):
            # What was down earlier decided which failures and failovers came about, and those may go on.
            rate, length = _rate_and_length(step)
            share = (
                rate * length * (step.copies if waits_for_repair[number] else isinstance(step, FailureSource))
            )
            repairs = math.log(max(1.0, share / _NEGLIGIBLE_SHARE))
            found[number] += repairs * (slowest if waits_for_repair[number] else length)
    for unit in (step for step in plan if isinstance(step, ColdUnit)):
        found[unit.starts] = _SPARE_DEMANDS + 2 * _most_demands(plan, unit, found)
    return found


def longest_repair_that_matters(queue: RepairQueue, failures: int) -> float:
    """Return the hours of the longest repair that matters if so many failures must come while it goes on."""
    repair = max(life.repair for life in queue.lives)
    in_a_full_queue = repair * _repairs_to_forget(queue, 1) + time_to_fill(queue)
    return min(repair * _repairs_to_forget(queue, failures + 1), 100 * in_a_full_queue)


def time_to_fill(queue: RepairQueue) -> float:
    """Return the hours after which all members have almost surely failed, if the crews are held up."""
    uptimes = [life.uptime for life in queue.lives if life.uptime < math.inf]
    return (_UPTIMES_TO_FAIL + math.log(len(queue.lives))) * max(uptimes, default=0.0)


def _slowest_repair(plan: Plan, unit: ColdUnit) -> float:
    """Return its mean repair time, stretched where repairs have a long tail."""
    sources = (
        each for number in (unit.running, unit.starts) if isinstance(each := plan[number], FailureSource)
    )
    return max(each.life.repair * _repairs_to_forget(each, 1) / _REPAIRS_TO_FORGET for each in sources)


def _most_demands(plan: Plan, unit: ColdUnit, memory: list[float]) -> float:
    """Return how many failures and turns that could start one copy of the unit lie in a history."""
    under, count = {unit.demand}, 0.0
    for number in range(unit.demand, -1, -1):
        under.update(parts_of(plan[number]) if number in under else ())
        if (
            number in under
            and isinstance(step := plan[number], Source)
            and not isinstance(step, StartFailure)
        ):
            count += (
                _rate_and_length(step)[0] * memory[number] * max(1, step.copies / plan[unit.demand].copies)
            )
    return count


def events_in_a_history(plan: Plan) -> dict[str, float]:
    """Return about how many failures or turns of each component or task lie within the steps' memories."""
    found: dict[str, float] = defaultdict(float)
    for step, memory in zip(plan, memories(plan), strict=True):
        if isinstance(step, Source):
            rate, length = _rate_and_length(step)
            found[_name_of(step)] += step.copies * rate * (memory + length)
    return found


def _name_of(step: Source) -> str:
    if isinstance(step, Maintenance):
        return step.task.name
    return step.name if isinstance(step, FailureSource) else step.names[0]


def _repairs_to_forget(step: FailureSource | RepairQueue, power: int) -> float:
    """Return a multiple of the mean repair that holds nearly all of the sum of a power of the lengths."""
    spread = max(life.spread or 0.0 for life in lives_of(step))
    return max(_REPAIRS_TO_FORGET, math.exp(min((power - 0.5) * spread**2 + 2.5 * spread, 100)))


def _rate_and_length(step: Source) -> tuple[float, float]:
    if isinstance(step, Maintenance):
        return 1 / step.task.every, step.task.takes
    return max((1 / life.uptime, life.repair) if life.uptime else (0.0, 0.0) for life in lives_of(step))


def _length(life: MeanTimes, length_bias: float) -> float:
    length_bias = math.exp(life.spread**2) if life.spread else length_bias
    return life.repair * length_bias if life.uptime < math.inf else _NEVER_DOWN
