"""A large set of ways to go down, stored as sums and products so that it never has to be listed.

A way is a set of independent conditions, and its mass is the product of theirs. One node stands for all the
copies that `replicas` makes of it. A *lane* is one such copy in one history: history × copies + copy.

Ways are drawn in proportion to their mass. A history is then as much likelier than in reality as the number
of ways that it meets, divided by the whole mass. This is the estimator of Karp and Luby for a union of
events.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import reduce
from operator import or_
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from specgen.engine.sampling.timeline import Indices
from specgen.support.recursion import Recursive, unwind

Numbers = NDArray[np.float64]

_LARGEST_LOG_MASS = 200.0  # which keeps the counts of ways from overflowing


class Requirement(Enum):
    TRIGGER = auto()  # It fails, or is taken out for maintenance, at time 0.
    BEGAN = auto()  # It failed within the window.
    DOWN = auto()  # It was down at some time in the window.
    QUEUED = auto()  # It failed earlier, and may have been waiting for a crew since.
    NEW_FAULT = auto()  # A failover of the group that starts from time 0 on fails.
    OLD_FAULT = auto()  # A failover of the group that started before time 0 has failed.
    SEATED = auto()  # The user, or the lead, is on this member of the group.


DRAWS = (Requirement.NEW_FAULT, Requirement.OLD_FAULT, Requirement.SEATED)


class Condition(NamedTuple):
    """What a way requires of one step of the plan."""

    step: int
    requirement: Requirement
    window: float = 0.0  # the hours before time 0
    lasting: float = 0.0  # the hours for which the failure must last at least


class Counts(NamedTuple):
    """How many ways each lane meets. The lanes are in order, and those that meet none are left out."""

    lanes: Indices
    counts: Numbers

    def at(self, lanes: Indices) -> Numbers:
        if not len(self.lanes):
            return np.zeros(len(lanes))
        found = np.minimum(np.searchsorted(self.lanes, lanes), len(self.lanes) - 1)
        return np.where(self.lanes[found] == lanes, self.counts[found], 0.0)

    def spread(self, copies: int) -> "Counts":
        """Give each lane's count to so many copies inside it."""
        if copies == 1:
            return self
        return Counts((self.lanes[:, None] * copies + np.arange(copies)).ravel(), self.counts.repeat(copies))


def totals(lanes: Indices, counts: Numbers) -> Counts:
    distinct, positions = np.unique(lanes, return_inverse=True)
    return Counts(distinct, np.bincount(positions, counts, len(distinct)).astype(float, copy=False))


class Evidence(Protocol):
    """What happened in some histories."""

    def met(self, condition: Condition) -> Counts:
        """Return how many events meet a condition on failures or maintenance."""

    def drawn(self, condition: Condition, lanes: Indices) -> Numbers:
        """Return how far these lanes meet a condition on a draw."""


@dataclass(frozen=True, eq=False)
class Node:
    mass: float
    support: int = 0  # a bit for each random variable that it has a condition on
    copies: int = 1
    children: tuple["Node", ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Leaf(Node):
    condition: Condition


class Sum(Node):
    """The ways of all its children."""


class Product(Node):
    """Each way of its first child, together with each way of its second."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Members(Node):
    """Different members of a group meet its children: one member each, but `repeats` of them the last."""

    size: int
    among: int  # only so many members, from the first, can be picked
    repeats: int


CERTAIN = Node(1.0)  # its one way has no conditions


def _support(nodes: Sequence[Node]) -> int:
    return reduce(or_, (node.support for node in nodes), 0)


def any_of(nodes: Sequence[Node]) -> Node:
    distinct = tuple(dict.fromkeys(nodes))
    if CERTAIN in distinct or len(distinct) == 1:
        return CERTAIN if CERTAIN in distinct else distinct[0]
    mass, copies = sum(node.mass for node in distinct), max((node.copies for node in distinct), default=1)
    return Sum(mass, _support(distinct), copies, distinct)


def members_meeting(children: Sequence[Node], repeats: int, copies: int, size: int, among: int) -> Node:
    """Return the ways in which members of a group with so many `copies` meet the children; see `Members`."""
    if not repeats or children[-1] is CERTAIN:
        children, repeats = children[:-1], 1
    children = tuple(child for child in children if child is not CERTAIN)
    if not children:
        return CERTAIN
    picked = len(children) - 1 + repeats
    if picked > among or not all(child.mass for child in children):
        return Node(0.0)
    log_mass = math.lgamma(among + 1) - math.lgamma(among - picked + 1) - math.lgamma(repeats + 1)
    log_mass += sum(math.log(child.mass) for child in children) + (repeats - 1) * math.log(children[-1].mass)
    if log_mass > _LARGEST_LOG_MASS and repeats > 1:  # so many are usual that forcing fewer steers as well
        return members_meeting(children, repeats // 2, copies, size, among)
    return Members(
        math.exp(log_mass), _support(children), copies, children, size=size, among=among, repeats=repeats
    )


class Combiner:
    """Joins nodes so that no way has two conditions on one variable, which would not be independent."""

    def __init__(self) -> None:
        self._reduced: dict[tuple[Node, int], Node] = {}

    def both(self, first: Node, second: Node) -> Node:
        """Where both have a condition on one variable, that of the first is kept."""
        return product_of(first, self.taking_for_granted(second, first.support))

    def taking_for_granted(self, node: Node, variables: int) -> Node:
        return unwind(self._without(node, variables)) if node.support & variables else node

    def _without(self, node: Node, variables: int) -> Recursive[Node]:
        key = node, node.support & variables
        if key[1] == node.support or not key[1]:
            return CERTAIN if key[1] else node
        if key not in self._reduced:
            children = []
            for child in node.children:
                children.append((yield self._without(child, variables)))
            if isinstance(node, Members):
                made = members_meeting(children, node.repeats, node.copies, node.size, node.among)
            else:
                made = any_of(children) if isinstance(node, Sum) else product_of(*children)
            self._reduced[key] = made
        return self._reduced[key]


def product_of(first: Node, second: Node) -> Node:
    if CERTAIN in (first, second):
        return second if first is CERTAIN else first
    copies = max(first.copies, second.copies)
    return Product(first.mass * second.mass, first.support | second.support, copies, (first, second))


def within(node: Node, copies: int) -> Node:
    """Return the ways of a node in any of its copies within one copy of a part that has so many `copies`."""
    each = node.copies // copies
    return node if each <= 1 else members_meeting([node], 1, copies, each, each)


class Mixture:
    """The ways of some strata, each of which is a node with one copy."""

    def __init__(self, strata: Sequence[Node]) -> None:
        self.strata = strata
        found: dict[Node, None] = {}
        stack = [(node, False) for node in strata]
        while stack:
            node, is_ready = stack.pop()
            if is_ready:
                found[node] = None
            elif node not in found:
                stack += [(node, True), *((child, False) for child in node.children)]
        self.nodes = list(found)  # children come first
        self.effort = 0  # of all counting so far, in the time that an event takes in a play
        self.masses = {node.condition: node.mass for node in self.nodes if isinstance(node, Leaf)}

    def draw(self, strata: Indices, random: Generator) -> Iterator[tuple[Condition, Indices]]:
        """Draw a way from the given stratum for each history. Yield each condition with its lanes."""
        arriving: dict[Node, list[Indices]] = defaultdict(list)
        for node, histories in zip(self.strata, _split(np.arange(len(strata)), strata), strict=False):
            arriving[node].append(histories)
        for node in reversed(self.nodes):
            if node not in arriving or not len(lanes := np.concatenate(arriving.pop(node))):
                continue
            copies, passed = node.copies, [lanes] * len(node.children)
            if isinstance(node, Leaf):
                yield node.condition, lanes
            elif isinstance(node, Sum):
                masses = np.cumsum([child.mass for child in node.children])
                passed = _split(lanes, np.searchsorted(masses, masses[-1] * random.random(len(lanes))))
            elif isinstance(node, Members):
                singles = len(node.children) - 1
                picks = lanes[:, None] * node.size + _distinct(
                    len(lanes), singles + node.repeats, node, random
                )
                copies, passed = copies * node.size, [*picks[:, :singles].T, picks[:, singles:].ravel()]
            for child, its_lanes in zip(node.children, passed, strict=False):
                arriving[child].append(its_lanes // (copies // child.copies))

    def ways_met(self, evidence: Evidence, histories: int, weights: Numbers) -> Numbers:
        """Return how many ways each history meets, when those of each stratum count by its weight."""
        met: dict[Node, Counts] = {}

        def counts_of(node: Node, copies: int) -> Counts:
            if node not in met:  # most lanes meet a draw, so they are listed only where that is needed
                lanes = np.arange(histories * node.copies)
                counts = (
                    evidence.drawn(node.condition, lanes) if isinstance(node, Leaf) else np.ones(len(lanes))
                )
                met[node] = Counts(lanes[counts > 0], counts[counts > 0])
            return met[node].spread(copies // node.copies)

        for node in self.nodes:
            if isinstance(node, Leaf) and node.condition.requirement not in DRAWS:
                met[node] = evidence.met(node.condition)
            elif isinstance(node, Sum):
                parts = [counts_of(child, node.copies) for child in node.children]
                met[node] = totals(*map(np.concatenate, zip(*parts, strict=True)))
            elif isinstance(node, Members):
                lanes_met = sum(len(met[child].lanes) for child in node.children if child in met)
                self.effort += (lanes_met << len(node.children)) * node.repeats // 16
                met[node] = _assignments(node, [counts_of(c, node.copies * node.size) for c in node.children])
            elif isinstance(node, Product):
                first, second = sorted(node.children, key=lambda child: (child not in met, -child.copies))
                lanes, counts = counts_of(first, node.copies)
                outer = lanes // (node.copies // second.copies)
                if isinstance(second, Leaf) and second not in met:
                    counts = counts * evidence.drawn(second.condition, outer)
                else:
                    counts = counts * met[second].at(outer)
                met[node] = Counts(lanes[counts > 0], counts[counts > 0])
        total = np.zeros(histories)
        for node, weight in zip(self.strata, weights, strict=True):
            total[met[node].lanes] += weight * met[node].counts
        return total


def _without_repeats(ordered: Indices) -> Indices:
    """This is many times faster than `np.unique`, which does not know that they are in order."""
    distinct: Indices = ordered[np.diff(ordered, prepend=-1) > 0]
    return distinct


def _split(items: Indices, labels: Indices) -> list[Indices]:
    """Return the items that have each label, from 0 up to the highest."""
    ordered, ends = items[np.argsort(labels, kind="stable")], np.bincount(labels).cumsum().tolist()
    return [ordered[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _distinct(rows: int, count: int, node: Members, random: Generator) -> Indices:
    """Pick `count` different members for each row."""
    picks = np.empty((rows, count), np.intp)
    for done in range(count):
        rank = random.integers(node.among - done, size=rows)
        free_before = np.sort(picks[:, :done], axis=1) - np.arange(done)
        picks[:, done] = rank + (free_before <= rank[:, None]).sum(axis=1)
    return picks


def _assignments(node: Members, children: Sequence[Counts]) -> Counts:
    """Count the ways to give the node's children to different members, going through the members in turn."""
    if node.among < node.size:
        kept = [child.lanes % node.size < node.among for child in children]
        children = [Counts(c.lanes[each], c.counts[each]) for c, each in zip(children, kept, strict=True)]
    lanes, counts = children[0]
    if len(children) == node.repeats == 1:
        return totals(lanes // node.size, counts)
    groups, singles = _without_repeats(lanes // node.size), len(children) - 1
    lanes = _without_repeats(np.sort(np.concatenate([child.lanes for child in children]), kind="stable"))
    lanes = lanes[Counts(groups, np.ones(len(groups))).at(lanes // node.size) > 0]
    rows = np.searchsorted(groups, lanes // node.size)
    counted = np.array([child.at(lanes) for child in children])
    # For each group: the ways so far, by the set of single children that are given out and the repeats.
    ways = np.zeros((len(groups), 1 << singles, node.repeats + 1))
    ways[:, 0, 0] = 1
    for turn in _split(np.arange(len(lanes)), np.arange(len(lanes)) - np.searchsorted(rows, rows)):
        before, factors = ways[rows[turn]], counted[:, turn, None, None]
        after = before.copy()
        after[:, :, 1:] += before[:, :, :-1] * factors[-1]
        for child in range(singles):
            lacking = np.flatnonzero(~np.arange(1 << singles) >> child & 1)
            after[:, lacking + (1 << child)] += before[:, lacking] * factors[child]
        ways[rows[turn]] = after
    return Counts(groups[ways[:, -1, -1] > 0], ways[ways[:, -1, -1] > 0, -1, -1])
