"""Draws the shard of the user in each history."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from specgen.design.shards import Shards
from specgen.engine.sampling.plan import DrawnShard, Maintenance, Plan, shards_drawn_in
from specgen.engine.sampling.timeline import Flags, Hours, Indices

# In a large group, the few users with two replicas in one step of maintenance may have most of the downtime.
_STEERED = 0.3  # the share of steered histories in which such users are favoured
_NEAR_THE_FIRST = 0.7  # the chance there that a seat is filled from near the first seat's replica


class Seating(NamedTuple):
    replicas: Mapping[DrawnShard, Indices]  # by history, copy of the group, and seat
    weights: Hours  # of each history, which undo the steering

    def of(self, histories: Indices) -> "Seating":
        return Seating({key: each[histories] for key, each in self.replicas.items()}, self.weights[histories])

    def places(self, drawn: DrawnShard) -> Indices:
        """Return the place of each lane of a group's members."""
        return np.take(drawn.shards.pattern, self.replicas[drawn].ravel(), mode="wrap")

    def turns(self, step: Maintenance) -> Indices:
        """Return the turn of each copy, with a row for each history."""
        copies = np.zeros((len(self.weights), 1), np.intp)
        for size, held, drawn in step.nest:
            replicas = np.tile(held, (*copies.shape, 1))
            if drawn:
                replicas[:, :, : drawn.shards.seats] = self.replicas[drawn]
            copies = (copies[:, :, None] * size + replicas).reshape(len(copies), -1)
        return np.take(step.turns, copies)


NO_SHARDS = Seating({}, np.ones(1))


def seating_of(plan: Plan, histories: int, random: Generator, *, is_steered: bool = False) -> Seating:
    found, ratios, every = {}, np.ones(histories), shards_drawn_in(plan)
    is_favoured = random.random(histories if every else 0) < _STEERED * is_steered
    for drawn in every:
        places = _places(drawn.shards, histories * drawn.copies, random)
        replicas, ratio = _replicas(drawn, places, is_favoured.repeat(drawn.copies), random)
        found[drawn] = replicas.reshape(histories, drawn.copies, -1)
        ratios *= ratio.reshape(histories, -1).prod(axis=1)
    return Seating(found, 1 / (1 + _STEERED * is_steered * (ratios - 1)))


def _places(shards: Shards, rows: int, random: Generator) -> Indices:
    """Return the place of each seat. Their order is random, since the first seats are the active ones."""
    places, left = (
        np.tile([*shards.sure_places, *[0] * shards.extras], (rows, 1)),
        np.full(rows, shards.extras),
    )
    for place in range(len(shards.replicas) if shards.extras else 0):
        chances = np.array([shards.chance_of_extra(place, each) for each in range(shards.extras + 1)])
        taken = np.flatnonzero(random.random(rows) < chances[left])
        places[taken, -left[taken]] = place
        left[taken] -= 1
    return random.permuted(places, axis=1)


def _replicas(
    drawn: DrawnShard, places: Indices, is_favoured: Flags, random: Generator
) -> tuple[Indices, Hours]:
    """Fill each seat from its place. Also return how much likelier each row is where it is favoured."""
    shards, (rows, seats) = drawn.shards, places.shape
    by_place = np.argsort(np.resize(shards.pattern, sum(shards.replicas)), kind="stable")
    sizes = np.take(shards.replicas, places)
    ranks, ratio = np.zeros((rows, seats), np.intp), np.ones(rows)
    for seat in range(seats if drawn.at_once else 0):  # without maintenance, only the place matters
        is_beside = places[:, :seat] == places[:, seat, None]
        free = sizes[:, seat] - is_beside.sum(axis=1)
        rank = random.integers(free)
        if seat:
            centre = np.minimum(ranks[:, 0] * sizes[:, seat] // sizes[:, 0], free - 1)
            reach = drawn.at_once * sizes[:, seat] // len(by_place) + 1
            low, high = np.maximum(centre - reach - seat, 0), np.minimum(centre + reach + 1, free)
            is_near = is_favoured & (random.random(rows) < _NEAR_THE_FIRST)
            rank = np.where(is_near, random.integers(low, high), rank)
            ratio *= 1 + _NEAR_THE_FIRST * (((low <= rank) & (rank < high)) * free / (high - low) - 1)
        taken = np.sort(np.where(is_beside, ranks[:, :seat], 2 * len(by_place)), axis=1)
        ranks[:, seat] = rank + (taken - np.arange(seat) <= rank[:, None]).sum(axis=1)
    return by_place[np.cumsum([0, *shards.replicas])[places] + ranks], ratio
