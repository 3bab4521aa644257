"""Lists the ways to lose so many copies of something, of those that are still up.

Replicas that stand alike are interchangeable, so of the ways that differ only in which of those are taken,
one is listed.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain, combinations_with_replacement, islice, product
from typing import NamedTuple

from specgen.design.parts import Part, Scope
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.users import User
from specgen.engine.losses.walk import Affected, LostCopies
from specgen.spec.types import Loss

MOST_WAYS = 2_000  # a caller must stop after so many, because lists within them are cut to about this length

Way = tuple[LostCopies, ...]


def ways_to_lose(losses: Losses, listed: Sequence[Loss]) -> Iterator[Way]:
    """Yield each way to suffer all that is listed. Names that the design lacks are passed over."""
    design, certain, counted = losses.design, list[LostCopies](), []
    for loss in listed:
        parts = design.named.get(loss.name, [])
        if loss.copies and loss.copies < sum(part.copies for part in parts):
            counted.append((parts, loss.copies))
        else:
            parts = [*parts, *(design.journeys.values() if design.whole in parts else ())]
            certain += [LostCopies(part, design.outside) for part in parts]
    # What is larger goes first, so that the count of a server leaves out those of a rack that is lost too.
    counted.sort(key=lambda entry: len(losses.affected(entry[0])))
    reached = losses.affected([*(each.part for each in certain), *(p for parts, _ in counted for p in parts)])

    def extended(lost: Way, position: int) -> Iterator[Way]:
        if position == len(counted):
            yield lost
            return
        parts, count = counted[position]
        pool = _Pools(losses, lost, parts, reached).inside(design.outside, 0)
        for way in pool.ways(min(count, pool.size)):
            yield from extended(lost + way, position + 1)

    return extended(tuple(certain), 0)


class _Pool(NamedTuple):
    size: int  # the copies in it that are up
    ways: Callable[[int], Iterator[Way]]  # to lose a given number of them


class _Pools:
    """Sorts the copies of some parts into pools, after an earlier loss."""

    def __init__(self, losses: Losses, lost: Way, parts: Sequence[Part], reached: Affected) -> None:
        self._design, self._lost, self._parts, self._reached = losses.design, lost, parts, reached
        self._walk = losses.walk(lost, User(is_lucky=True))  # a copy is up while it serves anybody
        self._scopes = dict.fromkeys(scope for part in parts for scope in part.scope.nest)

    def inside(self, scope: Scope, copy: int) -> _Pool:
        """Return the pool of all that lies within one copy of a scope."""
        up = (part for part in self._parts if part.scope is scope and self._walk.is_up(part, copy))
        pools = [_Pool(1, partial(_only_way, LostCopies(part, scope, copy))) for part in up]
        for inner in (each for each in self._scopes if each.parent is scope):
            for alike in self._alike(inner, copy):
                one = self.inside(inner, alike[0])
                pools.append(_Pool(one.size * len(alike), partial(_among_replicas, one, inner, alike)))
        pools = [pool for pool in pools if pool.size]
        return _Pool(sum(pool.size for pool in pools), partial(_among_pools, pools))

    def _alike(self, scope: Scope, outer_copy: int) -> list[list[int]]:
        """Group the copies of a scope in one copy of its parent by role, place, and what they have lost."""
        group, lost_in = self._design.replicas_of[scope], defaultdict[int, set[Hashable]](set)
        for part, within, copy in self._lost:
            if scope in within.nest:
                replica, position = divmod(copy, within.copies // scope.copies)
                lost_in[replica].add((part, position))
        found: dict[Hashable, list[int]] = defaultdict(list)
        for replica, copy in enumerate(range(outer_copy * scope.size, (outer_copy + 1) * scope.size)):
            place = group.places[group.place_of(replica)] if group.places else None
            role = replica < group.roles.active and not group.shards
            found[
                role, (group.shards or place in self._reached) and place, frozenset(lost_in.get(copy, ()))
            ].append(copy)
        return list(found.values())


def _only_way(lost: LostCopies, count: int) -> Iterator[Way]:
    yield (lost,) * count


def _some(ways: Iterator[Way]) -> list[Way]:
    return list(islice(ways, MOST_WAYS + 1))


def _joined(choices: Sequence[Sequence[Way]]) -> Iterator[Way]:
    return (tuple(chain.from_iterable(each)) for each in product(*choices))


def _among_pools(pools: Sequence[_Pool], count: int) -> Iterator[Way]:
    """Yield the ways for each split of the count, beginning with as many as can be in the first pool."""
    room_after = [*accumulate((pool.size for pool in reversed(pools)), initial=0)][-2::-1]
    splits: list[tuple[int, ...]] = [()]
    while splits:
        split = splits.pop()
        if left := count - sum(split):
            least, most = max(0, left - room_after[len(split)]), min(left, pools[len(split)].size)
            splits += [(*split, taken) for taken in range(least, most + 1)]
        else:
            yield from _joined([_some(pool.ways(n)) for pool, n in zip(pools, split, strict=False) if n])


def _among_replicas(first: _Pool, scope: Scope, copies: Sequence[int], count: int) -> Iterator[Way]:
    """`first` is the pool of the first of these copies of a scope, and the others are like it."""

    def moved(way: Way, copy: int) -> Iterator[LostCopies]:
        for part, within, number in way:
            yield LostCopies(part, within, number + (copy - copies[0]) * (within.copies // scope.copies))

    def from_replica(start: int, left: int, most_each: int) -> Iterator[Way]:
        if not left:
            yield ()
        for each in range(min(left, most_each), 0, -1):
            free = len(copies) - start
            if each * free < left:
                return
            inner = _some(first.ways(each))
            for replicas in range(min(free, left // each), max(1, left - free * (each - 1)) - 1, -1):
                for chosen in combinations_with_replacement(inner, replicas):
                    own = tuple(chain.from_iterable(map(moved, chosen, copies[start:])))
                    for rest in from_replica(start + replicas, left - replicas * each, each - 1):
                        yield own + rest

    return from_replica(0, count, first.size)
