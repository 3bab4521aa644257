"""Groups whose members queue for repair crews, first come, first served, with exponential times."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from specgen.engine.steady_state import SteadyState, birth_death
from specgen.spec.types import Block, Figures
from specgen.support import limits
from specgen.support.messages import error_at

Queue = tuple[int, ...]  # the members that are down: those under repair, sorted, then those waiting


class QueueSolution(NamedTuple):
    state: SteadyState
    repairs: float  # per hour, of all members
    survived: tuple[float, ...]  # for each listed member, the rate of its failures that the group survives
    member_downtime: tuple[float, ...]  # the same, each times the hours until the member is back
    # For like members only: by the number that are down, the share of time and the rate of further failures.
    counts: Mapping[int, float] = {}
    failures: Mapping[int, float] = {}


def solve(block: Block, members: Sequence[Figures]) -> QueueSolution:
    """`members` has one entry for replicas, which stands for each copy."""
    crews = block.crews or block.size
    failing = [index for index, member in enumerate(members) if member.frequency]
    figures = tuple(members[index] for index in failing)
    if all(_alike(member, figures[0]) for member in figures):
        size = len(figures) * block.size // len(members)
        solved = _like(figures[0] if figures else Figures(0, math.inf, 1), size, block.spares, crews)
        solved = _of_one_shard(solved, block, figures[0].mttr) if block.is_sharded and figures else solved
        places = dict.fromkeys(failing, 0)
    elif len(figures) > limits.UNLIKE_CREW_MEMBERS:
        raise error_at(
            block.location,
            f"{len(figures)} unlike members share repair crews, over the limit of "
            f"{limits.UNLIKE_CREW_MEMBERS}; give them the same figures, or split the group",
        )
    else:
        solved = _unlike(figures, block.spares, crews)
        places = {index: place for place, index in enumerate(failing)}

    def by_member(values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(values[places[index]] if index in places else 0.0 for index in range(len(members)))

    return solved._replace(
        survived=by_member(solved.survived), member_downtime=by_member(solved.member_downtime)
    )


def _alike(first: Figures, second: Figures) -> bool:
    return all(math.isclose(a, b, rel_tol=1e-12) for a, b in zip(first, second, strict=True))


def _like(member: Figures, size: int, spares: int, crews: int) -> QueueSolution:
    load = member.mttr / member.mtbf
    chances = birth_death(size, lambda j: load * (size - j) / min(j + 1, crews))
    failures = {j: chance * (size - j) / member.mtbf for j, chance in chances.items()}
    state = SteadyState(
        math.fsum(chance for j, chance in chances.items() if j > spares),
        math.fsum(chance for j, chance in chances.items() if j <= spares),
        failures.get(spares, 0.0),
    )
    survived = {j: rate / max(size, 1) for j, rate in failures.items() if j < spares}
    member_downtime = sum(
        rate * member.mttr * (1 + max(0, j - crews + 1) / crews) for j, rate in survived.items()
    )
    return QueueSolution(
        state, sum(failures.values()), (sum(survived.values()),), (member_downtime,), chances, failures
    )


def _of_one_shard(group: QueueSolution, block: Block, repair: float) -> QueueSolution:
    """The crews serve all replicas, and those that are down are a random choice of them."""
    size, seats, spares = block.size, block.seats, block.spares

    def chance(in_shard: range, down: int, others: int = 0) -> float:
        """`others` is 1 where one more of the shard's replicas is known to be up."""
        ways = (math.comb(down, n) * math.comb(size - others - down, seats - others - n) for n in in_shard)
        return sum(ways) / math.comb(size - others, seats - others)

    down = math.fsum(share * chance(range(spares + 1, seats + 1), j) for j, share in group.counts.items())
    rates = {j: rate / size for j, rate in group.failures.items() if j < size}  # of one given replica
    outages = math.fsum(seats * rate * chance(range(spares, spares + 1), j, 1) for j, rate in rates.items())
    survived = math.fsum(rate * chance(range(spares), j, 1) for j, rate in rates.items())
    return QueueSolution(
        SteadyState(down, 1 - down, outages), group.repairs, (survived,), (survived * repair,)
    )


@lru_cache(maxsize=64)
def _unlike(members: tuple[Figures, ...], spares: int, crews: int) -> QueueSolution:
    def arranged(queue: Queue) -> Queue:
        return (*sorted(queue[:crews]), *queue[crews:])

    def failures(queue: Queue) -> Iterator[tuple[int, float]]:
        return ((index, 1 / member.mtbf) for index, member in enumerate(members) if index not in queue)

    def repairs(queue: Queue) -> Iterator[tuple[Queue, float]]:
        for index in queue[:crews]:
            yield arranged(tuple(other for other in queue if other != index)), 1 / members[index].mttr

    @cache
    def wait_for_crew(ahead: Queue) -> float:
        if len(ahead) < crews:
            return 0.0
        steps = list(repairs(ahead))
        return (1 + sum(rate * wait_for_crew(rest) for rest, rate in steps)) / sum(rate for _, rate in steps)

    queues: list[Queue] = [()]
    numbers = {queues[0]: 0}
    moves = []
    for queue in queues:  # grows as it is read, shortest queues first
        longer = [(arranged((*queue, index)), rate) for index, rate in failures(queue)]
        for target, rate in (*longer, *repairs(queue)):
            if target not in numbers:
                numbers[target] = len(queues)
                queues.append(target)
            moves.append((numbers[queue], numbers[target], rate))

    down = up = outages = all_failures = 0.0
    survived, member_downtime = [0.0] * len(members), [0.0] * len(members)
    for queue, chance in zip(queues, _steady_state(len(queues), moves), strict=True):
        down += chance * (len(queue) > spares)
        up += chance * (len(queue) <= spares)
        for index, rate in failures(queue):
            all_failures += chance * rate
            if len(queue) == spares:
                outages += chance * rate
            elif len(queue) < spares:
                survived[index] += chance * rate
                member_downtime[index] += chance * rate * (wait_for_crew(queue) + members[index].mttr)
    return QueueSolution(
        SteadyState(down, up, outages), all_failures, tuple(survived), tuple(member_downtime)
    )


def _steady_state(size: int, moves: list[tuple[int, int, float]]) -> list[float]:
    """Solve the chain by the elimination of Grassmann, Taksar and Heyman (1985), which never subtracts."""
    import numpy as np

    rates = np.zeros((size, size))
    for origin, target, rate in moves:
        rates[origin, target] += rate
    for last in range(size - 1, 0, -1):
        origins, targets = np.flatnonzero(rates[:last, last]), np.flatnonzero(rates[last, :last])
        rates[origins, last] /= rates[last, targets].sum()
        rates[np.ix_(origins, targets)] += np.outer(rates[origins, last], rates[last, targets])
    chances = np.ones(size)
    for state in range(1, size):
        chances[state] = (chances[:state] * rates[:state, state]).sum()
        chances[: state + 1] /= max(1.0, chances[state])  # against overflow
    return [float(chance) for chance in chances / chances.sum()]
