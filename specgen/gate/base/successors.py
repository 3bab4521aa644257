"""Works out what has become of each part of a design since the base: kept, renamed, replaced or dropped."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from difflib import SequenceMatcher
from functools import cached_property
from itertools import product

from specgen.design.design import Design
from specgen.design.parts import Part, Series, Unit, members_of, parts_under, places_of
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.walk import LostCopies
from specgen.spec.types import Component, Incident

Names = frozenset[str]

_MOST_PAIRS = 10_000  # with more, parts are paired in the order in which they stand


def made_of(*parts: Part) -> Names:
    """Return the components that the parts consist of, without what those only depend on."""
    seen, stack = set(parts), list(parts)
    while stack:
        stack += (new := [each for each in members_of(stack.pop()) if each not in seen])
        seen.update(new)
    return frozenset(each.stated.name for each in seen if isinstance(each, Unit))


class _Side:
    """One journey, or a design that has none, before or after the change."""

    def __init__(self, design: Design) -> None:
        self.design, self.parts = design, parts_under(design.top)
        self.needed = {each.stated.name: each.stated for each in self.parts if isinstance(each, Unit)}

    @cached_property
    def _losses(self) -> Losses:
        return Losses(self.design)

    def requires(self, names: Names) -> bool:
        """Whether losing all copies of these components takes it down."""
        units = (each for name in names for each in self.design.named.get(name, ()) if isinstance(each, Unit))
        return not self._losses.of([LostCopies(each, self.design.outside) for each in units]).survives

    def pieces(self, names: Names) -> Iterator[Names]:
        """Yield the largest required pieces that consist only of these components.

        An incident stands alone.
        """
        top, is_journey = (
            self.design.top,
            self.design.top is not self.design.whole or bool(self.design.journeys),
        )
        seen, stack = set(), [top] if names else []
        while stack:
            if (part := stack.pop()) not in seen and (inside := made_of(part)) & names:
                seen.add(part)
                has_incident = any(isinstance(self.needed[name], Incident) for name in inside)
                is_whole = isinstance(part, Series) and (part is top or part in members_of(top) * is_journey)
                if is_whole or not inside <= names or (has_incident and len(inside) > 1):
                    stack += reversed(members_of(part))
                    stack += [each for each in part.needs if made_of(each) <= self.incidents]
                elif self.requires(inside):
                    yield inside

    @cached_property
    def incidents(self) -> Names:
        return frozenset(name for name, each in self.needed.items() if isinstance(each, Incident))

    @cached_property
    def supports(self) -> Mapping[str, set[str]]:
        """For each component, those that it or a block around it depends on or is spread across."""
        found: dict[str, set[str]] = defaultdict(set)
        for part in self.parts:
            if below := made_of(*places_of(part), *part.needs):
                for name in made_of(part):
                    found[name] |= below
        return found


class Succession:
    """Compares a journey, or a design that has none, with what it was."""

    def __init__(self, former: Design, present: Design) -> None:
        self._then, self._now = then, now = _Side(former), _Side(present)
        gone = [name for name in then.needed if name not in now.needed]
        come = [name for name in now.needed if name not in then.needed]
        # What is now optional is still there, so nothing has taken its place.
        free = [name for name in gone if name not in present.named]
        self.successors: dict[str, Names] = {
            name: frozenset([name]) for name in then.needed if name in now.needed
        }
        renamed = self._paired(({name} for name in free), ({name} for name in come), is_exact=True)
        old_pieces = dict.fromkeys(then.pieces(frozenset(free) - self.successors.keys()))
        self._paired(old_pieces, dict.fromkeys(now.pieces(frozenset(come) - renamed)), is_exact=False)
        self._gone = frozenset(gone) - self.successors.keys()

    def _paired(self, old: Iterable[Iterable[str]], new: Iterable[Iterable[str]], *, is_exact: bool) -> Names:
        """Give each old piece one new one of its kind, the most alike first.

        Return the names that were taken.
        """
        then, now = self._then.needed, self._now.needed
        before, after = ([sorted(piece) for piece in each] for each in (old, new))
        pairs = list(
            product(before, after)
            if len(before) * len(after) <= _MOST_PAIRS
            else zip(before, after, strict=False)
        )
        taken: set[str] = set()
        for first, second in sorted(pairs, key=lambda pair: -_likeness(then[pair[0][0]], now[pair[1][0]])):
            one, other = then[first[0]], now[second[0]]
            fits = type(one) is type(other) and (not is_exact or _figures(one) == _figures(other))
            if fits and first[0] not in self.successors and taken.isdisjoint(second):
                taken.update(second)
                self.successors |= dict.fromkeys(first, frozenset(second))
        return frozenset(taken)

    def now_named(self, names: Iterable[str]) -> set[str]:
        return {new for name in names for new in self.successors.get(name, ())}

    def dropped(self) -> list[Names]:
        """Return each piece that was required, and that has stopped counting with nothing in its place."""
        then, now = self._then, self._now
        found = list(then.pieces(self._gone))
        for name, supports in then.supports.items():
            for successor in self.successors.get(name, ()):
                # If it has gained a support, it has been moved or given a spare.
                if (present := now.supports.get(successor, set())) <= self.now_named(supports):
                    found += [
                        frozenset([each]) for each in sorted(supports) if not self.now_named([each]) & present
                    ]
        return [
            piece
            for piece in dict.fromkeys(found)
            if then.requires(piece) and not now.requires(frozenset(self.now_named(piece)))
        ]


def _figures(component: Component) -> dict[str, float]:
    return {key: each.value for key, each in component.inputs.items()}


def _likeness(old: Component, new: Component) -> float:
    """A like name counts most, and then a like downtime."""
    downs = [max(each.figures.unavailability, 1e-30) for each in (old, new)]
    return SequenceMatcher(None, old.name[:80], new.name[:80]).ratio() - 0.05 * abs(
        math.log(downs[0] / downs[1])
    )
