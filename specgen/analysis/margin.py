"""Counts the further single losses that a design is sure to survive after one.

That is one less than the size of the smallest cut set. Without shared parts, a sum over the tree gives it. So
each set of shared parts is taken as lost in turn, from the smallest up, and the sum is done for the rest.
"""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import combinations
from typing import assert_never

from specgen.analysis import effort
from specgen.design.design import Design
from specgen.design.networks import cut_diagram
from specgen.design.parts import Network, Parallel, Part, Replicas, Scope, Series, Unit, needed_by
from specgen.design.shards import Shards
from specgen.engine.losses.walk import LostCopies
from specgen.support.recursion import Recursive, unwind

_Lost = Mapping[Part, bool]
"""Whether each shared part of the scopes around is taken as lost."""


class Margins:
    """Where the effort runs out, the answer is a number that is still sure, but may be too low."""

    def __init__(self, design: Design) -> None:
        self._design, self._visits = design, 0
        uses = Counter[Part]()
        for user in design.parts:
            for used in needed_by(user):
                is_inside = user.scope is not used.scope and used.scope is design.outside
                uses[used] += 1 + is_inside
            if isinstance(user, Replicas) and len(user.places) < user.stated.size:
                uses.update(user.places)
        self._shared = {
            scope: [p for p in scope.parts.values() if uses[p] > 1]
            for scope in (design.outside, *design.replicas_of)
        }
        # A common cause is taken to strike all copies, even those in other copies of its group.
        self._with_common_cause = [p for p in design.parts if isinstance(p, Unit) and p.scope.common_causes]

    def after(self, loss: LostCopies) -> int | None:
        """Return None if nothing that can be lost would take the design down."""
        self._loss = loss
        fewest = math.inf
        for count in range(len(self._with_common_cause) + 1):
            for struck in combinations(self._with_common_cause, count):
                if count >= fewest or (count and self._visits > effort.MARGINS):
                    return int(min(fewest, count)) - 1
                self._struck = struck
                fewest = min(fewest, count + unwind(self._of_copy(self._design.whole, {}, has_loss=True)))
        return None if fewest == math.inf else max(0, int(fewest) - 1)

    def _of_copy(self, root: Part, around: _Lost, *, has_loss: bool) -> Recursive[float]:
        """Return the fewest losses that take down one copy of a scope, whose top is `root`."""
        shared, fewest = self._shared[root.scope], math.inf
        free = sum(each is self._loss.part or each in self._struck for each in shared)
        for count in range(len(shared) + 1):
            # A shared part can be lost for nothing if what it needs is lost already.
            is_nested = any(not isinstance(each, Unit) or each.needs for each in shared)
            least = 0 if is_nested else count - free
            for chosen in combinations(shared, count):
                if least >= fewest or (count and self._visits > effort.MARGINS):
                    return min(fewest, max(least, 1))
                lost, total = {**around, **{each: each in chosen for each in shared}}, 0.0
                for part in (root, *chosen):
                    total += yield self._own(part, lost, has_loss=has_loss)
                fewest = min(fewest, total)
        return fewest

    def _used(self, part: Part, lost: _Lost, *, has_loss: bool) -> Recursive[float]:
        if part in lost:
            return 0.0 if lost[part] else math.inf
        fewest: float = yield self._own(part, lost, has_loss=has_loss or part.scope is self._design.outside)
        return fewest

    def _own(self, part: Part, lost: _Lost, *, has_loss: bool) -> Recursive[float]:
        self._visits += 1
        costs: list[float] = []
        match part:
            case Unit():
                is_lost = part in self._struck or (has_loss and part is self._loss.part)
                own = 0.0 if is_lost else 1.0 if part.stated.figures.unavailability else math.inf
            case Series() | Parallel() | Network():
                for member in part.members:
                    costs.append((yield self._used(member, lost, has_loss=has_loss)))
                own = sum(sorted(costs)[: part.stated.spares + 1])
                if isinstance(part, Network):
                    own = cut_diagram(part.graph).cheapest_cut(costs)
                    self._visits += len(cut_diagram(part.graph).decisions) // 20
            case Replicas():
                own = yield self._of_replicas(part, lost, has_loss=has_loss)
            case _:
                assert_never(part)
        for needed in part.needs:
            own = min(own, (yield self._used(needed, lost, has_loss=True)))
        return own

    def _of_replicas(self, group: Replicas, lost: _Lost, *, has_loss: bool) -> Recursive[float]:
        scope, loss = group.member.scope, self._loss
        plain = yield self._of_copy(group.member, lost, has_loss=False)
        costs = [plain] * scope.size
        if has_loss and scope in loss.part.scope.nest:
            hit = yield self._of_copy(group.member, lost, has_loss=True)
            for replica in _replicas_hit(loss, scope):
                costs[replica] = hit
        for position, place in enumerate(group.places):
            of_place = yield self._used(place, lost, has_loss=True)
            for replica in group.replicas_in(position, scope.size):
                costs[replica] = min(costs[replica], of_place)
        self._visits += scope.size // 20
        costs = _of_weakest_shard(group.shards, costs) if group.shards else costs
        return float(sum(sorted(costs)[: group.stated.spares + 1]))


def _of_weakest_shard(shards: Shards, costs: list[float]) -> list[float]:
    sure, extra, taken = list[float](), list[float](), Counter[int]()
    for cost, place in sorted((cost, shards.place_of(replica)) for replica, cost in enumerate(costs)):
        taken[place] += 1
        if taken[place] <= shards.most_in(place):
            (sure if taken[place] <= shards.level else extra).append(cost)
    return sure + extra[: shards.extras]


def _replicas_hit(loss: LostCopies, scope: Scope) -> range:
    if scope not in loss.within.nest:  # the loss is a common cause
        return range(scope.size)
    replica = loss.copy // (loss.within.copies // scope.copies) % scope.size
    return range(replica, replica + 1)
