"""Works out what has become of each part of a design since the base: kept, renamed, replaced or dropped.

A design is read as lists of terms that are in series: one list for the whole, and one for each member of a
group. Every term must still be there, or have been given a spare, or have a new term in its place.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from difflib import SequenceMatcher
from itertools import filterfalse, product
from typing import NamedTuple

from specgen.design.design import Design
from specgen.design.parts import Network, Parallel, Part, Series, Unit, members_of, parts_under, places_of
from specgen.spec.types import Component, Incident

Names = frozenset[str]

# What is down for less than this share of another's time is only a token, and cannot stand in for it.
LEAST_OF_AN_EVENT = 0.005  # an incident or a task
_LEAST_OF_A_PART = 0.000_99  # so that three more nines still count
_NEARLY_ALL = 0.9
_MOST_PAIRS = 10_000  # with more, parts are paired in the order in which they stand


def made_of(*parts: Part) -> Names:
    """Return the components that the parts consist of, without what those only depend on."""
    seen, stack = set(parts), list(parts)
    while stack:
        stack += (new := [each for each in members_of(stack.pop()) if each not in seen])
        seen.update(new)
    return frozenset(each.stated.name for each in seen if isinstance(each, Unit))


def stand_ins(old: Mapping[Names, float], new: Mapping[Names, float], least: float) -> dict[Names, Names]:
    """Pair old things with new ones, the most alike first. Each comes with the share of time that it is down.

    A new one stands in for several only if it is down for about as long as they were together.
    """
    found = {each: each for each in old if each in new and new[each] >= least * old[each]}
    before, after = ([each for each in side if each not in found] for side in (old, new))

    def likeness(pair: tuple[Names, Names]) -> float:
        ratio = max(old[pair[0]], 1e-30) / max(new[pair[1]], 1e-30)
        return SequenceMatcher(None, min(pair[0])[:80], min(pair[1])[:80]).ratio() - 0.05 * abs(
            math.log(ratio)
        )

    is_few = len(before) * len(after) <= _MOST_PAIRS
    pairs = sorted(product(before, after) if is_few else zip(before, after, strict=False), key=likeness)
    room: dict[Names, float] = {}
    for may_share in (False, True):
        for one, other in reversed(pairs):
            needed = old[one] * (_NEARLY_ALL if other in room else least)
            if (
                one not in found
                and (may_share or other not in room)
                and room.get(other, new[other]) >= needed
            ):
                found[one], room[other] = other, room.get(other, new[other]) - old[one]
    return found


class _Term(NamedTuple):
    """A component, a group, or a whole block of components that are all gone."""

    made: Names
    below: Names = frozenset()  # a group's places and incidents, and what only its members depend on

    @property
    def names(self) -> Names:
        return self.made | self.below


class _Side:
    """One journey, or a design that has none, before or after the change.

    The head of a list of terms is the top, a member of a group, or a place.
    """

    def __init__(self, design: Design) -> None:
        self.top = top = design.top
        self.needed = {each.stated.name: each.stated for each in parts_under(top) if isinstance(each, Unit)}
        self.incidents = frozenset(name for name, each in self.needed.items() if isinstance(each, Incident))
        self._wholes = {top, *members_of(top) * (top is not design.whole or bool(design.journeys))}
        self.terms: dict[Part, dict[_Term, bool]] = {}  # with whether it is only depended on
        self.holders: dict[Names, list[Part]] = defaultdict(list)  # the heads that have each as a member
        self._within: dict[Part, list[tuple[Part, _Term]]] = defaultdict(list)

    def read(self, gone: Names) -> None:
        for head in (heads := [self.top]):  # the list grows as it is read
            terms = self.terms[head] = {}
            for term, is_support, inner in self._flattened(head, gone):
                terms[term] = is_support and terms.get(term, True)
                self.holders[term.made] += [head] * (not is_support)
                heads += (each for each in inner if each not in self._within)
                for each in inner:
                    self._within[each].append((head, term))

    def _flattened(self, head: Part, gone: Names) -> Iterator[tuple[_Term, bool, tuple[Part, ...]]]:
        seen, stack = set(), [(head, False, Names())]
        while stack:
            if (entry := stack.pop()) in seen:
                continue
            seen.add(entry)
            part, is_support, piece = entry
            made = made_of(part) - self.incidents
            if not piece and made <= gone and not (isinstance(part, Series) and part in self._wholes):
                piece = made
            required = _required_members(part)
            inner = tuple(
                dict.fromkeys(e for e in (*members_of(part), *places_of(part)) if e not in required)
            )
            stack += [(each, True, Names()) for each in part.needs]
            stack += [(each, is_support, piece) for each in reversed(required)]
            if isinstance(part, Unit):
                yield _Term((made and piece) or made_of(part)), is_support, ()
            elif inner:
                below = Names() if piece else made_of(*parts_under(*inner)) - made
                yield _Term(piece or made or made_of(part), below), is_support, inner

    def around(self, heads: Iterable[Part]) -> list[_Term]:
        """Return the terms that are in series with the heads, or with a group that holds one."""
        found, holding = list(own := dict.fromkeys(heads)), set()
        for head in found:  # the list grows as it is read
            for outer, term in self._within.get(head, ()):
                holding.add((outer, term))
                found += [outer] * (outer not in found)
        return list(
            dict.fromkeys(
                e for head in found for e in self.terms[head] if head in own or (head, e) not in holding
            )
        )

    def downs(self, pieces: Iterable[Names]) -> dict[Names, float]:
        return {each: max(self.needed[name].figures.unavailability for name in each) for each in pieces}


def _required_members(part: Part) -> tuple[Part, ...]:
    if isinstance(part, Network):
        return tuple(
            part.members[n] for n in map(part.graph.member_of, part.graph.terminals) if n is not None
        )
    return () if isinstance(part, Parallel) and part.stated.spares else members_of(part)


class Succession:
    """Compares a journey, or a design that has none, with what it was."""

    def __init__(self, former: Design, present: Design) -> None:
        self._then, self._now = then, now = _Side(former), _Side(present)
        # What is now optional is still there, so nothing has taken its place.
        optional = (each for part in parts_under(present.top) for each in part.optional)
        self._optional = made_of(*parts_under(*optional)) - now.needed.keys()
        self.successors: dict[str, Names] = {}
        self.replaced: dict[Names, Names] = {}  # the pieces that have a stand-in with other figures
        self.dropped: dict[Names, None] = {}  # the pieces that have stopped counting, with no stand-in
        before, after = ([frozenset([n]) for n in sorted(each.incidents)] for each in (then, now))
        self._pair(before, after, LEAST_OF_AN_EVENT)
        come = [name for name in now.needed if name not in then.needed and name not in now.incidents]
        alike: dict[object, tuple[list[Names], list[Names]]] = defaultdict(lambda: ([], []))
        for name in come:
            alike[_figures(now.needed[name])][1].append(frozenset([name]))
        for name in filterfalse((then.incidents | self._optional).__contains__, then.needed):
            if name in now.needed:
                self._pair([piece := frozenset([name])], [piece])
                self.successors[name] = piece
            else:
                alike[_figures(then.needed[name])][0].append(frozenset([name]))
        for old, new in alike.values():
            self.successors |= {min(a): b for a, b in stand_ins(then.downs(old), now.downs(new), 0).items()}
        self._same = {name: min(heirs) for name, heirs in self.successors.items()}
        then.read(frozenset(then.needed.keys() - self._same.keys() - self._optional))
        now.read(Names())
        for head in then.terms:
            self._follow(head)

    def now_named(self, names: Iterable[str]) -> Names:
        return frozenset(new for name in names for new in self.successors.get(name, ()))

    def _renamed(self, names: Names) -> Names:
        return frozenset(self._same.get(name, name) for name in names)

    def _pair(self, old: list[Names], new: list[Names], least: float = _LEAST_OF_A_PART) -> None:
        free = [each for each in old if each.isdisjoint(self._optional)]
        before, after = self._then.downs(free), self._now.downs(new)
        pairs = stand_ins(before, after, least)
        self.dropped |= dict.fromkeys(each for each in old if each not in pairs)
        for piece, heirs in pairs.items():
            # A member of a group can only narrow down what the group as a whole has found.
            fitting = [name for name in piece if heirs <= (self.successors.get(name) or heirs)]
            self.successors |= dict.fromkeys(fitting, heirs)
            if fitting and piece != heirs and before[piece] != after[heirs]:
                self.replaced[piece] = heirs

    def _inherit(self, old: Names, new: Names) -> None:
        """Let what is new in a group succeed what has left it."""
        gone = sorted(old - self.successors.keys() - self._then.incidents)
        come = sorted(new - self._then.needed.keys() - self._now.incidents)
        for index, name in enumerate(gone):
            self.successors[name] = frozenset([come[index]] if len(come) == len(gone) else come)

    def _counterparts(self, head: Part) -> list[Part]:
        """Return the heads under which a list's own components, or their successors, now stand."""
        if head is self._then.top:
            return [self._now.top]
        then, holders = self._then, self._now.holders
        own = [term.made for term, is_support in then.terms[head].items() if not is_support]
        own = [each for each in own if not each <= then.incidents]
        # What other heads have too does not tell where this one has gone.
        own = [each for each in own if {*then.holders[each]} == {head}] or own
        if found := [other for each in own for other in holders[self._renamed(each)]]:
            return found
        # One part that replaces a whole group has no members to compare.
        heirs = sorted(self.now_named(name for each in own if each.isdisjoint(self._same) for name in each))
        return [each for name in heirs for each in holders[frozenset([name])] if each is not self._now.top]

    def _follow(self, head: Part) -> None:
        """Account for each term of one former list."""
        then, now = self._then, self._now
        if not (counterparts := self._counterparts(head)):
            return
        present = now.around(counterparts)
        former = {_Term(*map(self._renamed, each)) for each in then.around([head])}
        changed, known = [e for e in present if e not in former], Names().union(*(e.names for e in former))
        parts, supports, kept = list[Names](), list[Names](), set(present)
        for term, is_support in then.terms[head].items():
            if _Term(*map(self._renamed, term)) in kept:
                continue
            heirs = [each for each in changed if not each.names.isdisjoint(self._renamed(term.names))]
            if term.made <= then.incidents and not term.below:
                # An incident may move into a group only if that has a new member which it spares.
                self.dropped |= {} if any(each.names - known for each in heirs) else {term.made: None}
            elif heirs:
                self._inherit(term.made, Names().union(*(each.made for each in heirs)))
                self._inherit(term.below, Names().union(*(each.below for each in heirs)))
            elif term.below and self._renamed(term.made) <= Names().union(*(e.names for e in present)):
                supports.append(term.below)
            else:
                (supports if is_support else parts).append(term.made)
        added = dict.fromkeys(e.made for e in changed if e.made.isdisjoint(known | now.incidents))
        self._pair(parts, [*added])
        taken = self.now_named(Names().union(*parts))
        places = (each.below for each in changed if each.below.isdisjoint(known))
        self._pair(supports, [each for each in dict.fromkeys([*places, *added]) if each and not each & taken])


def _figures(component: Component) -> object:
    return frozenset((key, each.value) for key, each in component.inputs.items())
