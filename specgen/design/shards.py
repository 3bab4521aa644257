"""Says which sets of a group's replicas can be a user's shard. All those sets are equally likely.

A shard has `level` replicas in each place that has so many, and one more in `extras` of the places.
"""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from specgen.spec.types import Block, Ref


@dataclass(frozen=True)
class Shards:
    """Places are numbered in the order of `across`, each once. Without `across` there is one."""

    seats: int
    pattern: tuple[int, ...]  # the place of each entry of `across`, to which replicas are dealt in turn
    replicas: tuple[int, ...]  # in each place
    level: int
    extras: int

    def place_of(self, replica: int) -> int:
        return self.pattern[replica % len(self.pattern)]

    def fewest_in(self, place: int) -> int:
        return min(self.level, self.replicas[place])

    def most_in(self, place: int) -> int:
        return min(self.level + bool(self.extras), self.replicas[place])

    @property
    def sure_places(self) -> list[int]:
        """The place of each seat but the extra ones."""
        return [place for place in range(len(self.replicas)) for _ in range(self.fewest_in(place))]

    def chance_of_extra(self, place: int, left: int) -> float:
        """Return the chance of an extra seat in a place, when so many are left for it and the later ones."""
        sets = self._sets[place][left]
        return 1 - self._sets[place + 1][left] / sets if sets else 0.0

    @cached_property
    def _sets(self) -> list[list[int]]:
        """From each place on, and for each number of extra seats, the sets in proportion to each other."""
        found = [[1] + [0] * self.extras]
        for count in reversed(self.replicas):
            later, ways = found[-1], max(0, count - self.level)
            found.append([1, *(later[n] + ways * later[n - 1] for n in range(1, self.extras + 1))])
        return found[::-1]


def shards_in(block: Block) -> Shards | None:
    if not block.is_sharded:
        return None
    numbers: dict[object, int] = {}
    places = (each.name if isinstance(each, Ref) else each for each in block.across[: block.size])
    pattern = tuple(numbers.setdefault(each, len(numbers)) for each in places) or (0,)
    counts = Counter[int]()
    for entry, place in enumerate(pattern):
        counts[place] += len(range(entry, block.size, len(pattern)))

    def seats_up_to(level: int) -> int:
        return sum(min(level, count) for count in counts.values())

    level = bisect_right(range(block.seats + 1), block.seats, key=seats_up_to) - 1
    return Shards(block.seats, pattern, tuple(counts.values()), level, block.seats - seats_up_to(level))
