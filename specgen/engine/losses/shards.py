"""Sorts the users of a group with shards by what a loss does to their replicas. No set is ever listed."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from specgen.design.roles import Roles
from specgen.design.shards import Shards

_Counts = tuple[int, ...]  # of the replicas of each kind


def kinds_of_shard(shards: Shards, roles: Roles, kinds: Sequence[Hashable]) -> list[tuple[list[int], float]]:
    """Return the replicas of one shard of each kind, the active ones first, with its share of the users.

    `kinds` is equal for replicas that fare alike, and None for those that the loss does not reach.
    """
    replicas: dict[Hashable, list[int]] = defaultdict(list)
    in_place = [Counter[Hashable]() for _ in shards.replicas]
    for replica, kind in enumerate(kinds):
        replicas[kind].append(replica)
        in_place[shards.place_of(replica)][kind] += 1
    order = sorted(replicas, key=lambda kind: kind is None)  # so that a standby that is hit steps in first
    sets = Counter[_Counts]({(0,) * len(order): 1})
    for place, held in enumerate(in_place):
        sizes = range(shards.fewest_in(place), shards.most_in(place) + 1)
        choices = [each for size in sizes for each in _choices([held[kind] for kind in order], size)]
        earlier, sets = sets, Counter()
        for before, ways in earlier.items():
            for more, own_ways in choices:
                if sum(before) + sum(more) <= shards.seats:
                    sets[tuple(map(sum, zip(before, more, strict=True)))] += ways * own_ways
    cases = []
    for counts, ways in (each for each in sets.items() if sum(each[0]) == shards.seats):
        for active, own_ways in _choices(counts, roles.active):
            parts = [
                (replicas[kind][:a], replicas[kind][a:n])
                for kind, a, n in zip(order, active, counts, strict=True)
            ]
            cases.append(
                ([each for role in (0, 1) for part in parts for each in part[role]], ways * own_ways)
            )
    total = sum(ways for _, ways in cases)
    return [(seats, ways / total) for seats, ways in cases]


def _choices(sizes: Sequence[int], count: int) -> Iterator[tuple[_Counts, int]]:
    """Yield each split of the count among pools of these sizes, with how many sets it stands for."""
    if not sizes:
        yield (), 1
        return
    for first in range(max(0, count - sum(sizes[1:])), min(count, sizes[0]) + 1):
        for rest, ways in _choices(sizes[1:], count - first):
            yield (first, *rest), math.comb(sizes[0], first) * ways
