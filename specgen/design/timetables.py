"""Gives each copy its step in the maintenance tasks that list it.

A task goes through its names in order, and through each name's copies in reading order. A copy's *position*
is its place in that list.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from specgen.design.parts import Item, Part, Replicas, needed_by, parts_under
from specgen.spec.types import MaintenanceTask
from specgen.support.recursion import Recursive, unwind


class Timetable(NamedTuple):
    """How one task goes through a design."""

    task: MaintenanceTask
    parts: Mapping[Item, Sequence[Part]]  # those of each item that it lists, in its order
    copies: int

    @property
    def at_once(self) -> int:
        return self.task.at_once or self.copies

    @property
    def steps(self) -> int:
        return math.ceil(self.copies / self.at_once)


class Turns(NamedTuple):
    """When one task takes out the copies of one part."""

    timetable: Timetable
    positions: Sequence[int]  # of each copy; they rise with its number

    def step_of(self, copy: int) -> int:
        return self.positions[copy] // self.timetable.at_once


def turns_by_part(top: Part, timetables: Iterable[Timetable]) -> dict[Part, list[Turns]]:
    found: dict[Part, list[Turns]] = defaultdict(list)
    for timetable in timetables:
        first = 0
        for parts in timetable.parts.values():
            for part, positions in _positions(top, parts, first).items():
                found[part].append(Turns(timetable, positions))
            first += sum(part.copies for part in parts)
    return dict(found)


def _positions(top: Part, parts: Sequence[Part], first: int) -> Mapping[Part, Sequence[int]]:
    if len(parts) == 1:
        return {parts[0]: range(first, first + parts[0].copies)}
    found: dict[Part, list[int]] = {part: [] for part in parts}
    for position, (part, _) in enumerate(copies_in_reading_order([top], parts), first):
        found[part].append(position)
    return found


def copies_in_reading_order(roots: Sequence[Part], wanted: Iterable[Part]) -> Iterator[tuple[Part, int]]:
    """Yield each copy of the wanted parts, with its number, as a depth-first walk of all copies meets it."""
    leads_to_one, wanted = dict.fromkeys(wanted, True), set(wanted)

    def leads(part: Part) -> Recursive[bool]:
        for used in needed_by(part) if part not in leads_to_one else ():
            if (yield leads(used)):
                leads_to_one[part] = True
        return leads_to_one.setdefault(part, False)

    def inside(part: Part, copy: int) -> Iterator[tuple[Part, int]]:
        for used in filter(leads_to_one.__getitem__, needed_by(part)):
            if isinstance(part, Replicas) and used is part.member:
                yield from ((used, copy * used.scope.size + n) for n in range(used.scope.size))
            else:
                yield used, copy if used.scope is part.scope else 0

    for part in parts_under(*roots):
        unwind(leads(part))
    seen, stack = set(), [iter([(root, 0) for root in roots])]
    while stack:
        if (following := next(stack[-1], None)) is None:
            stack.pop()
        elif following not in seen:
            seen.add(following)
            stack.append(inside(*following))
            if following[0] in wanted:
                yield following
