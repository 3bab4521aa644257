"""Minimal cut sets as a reader wants them: like replicas folded, each with its chance and its frequency."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace

from specgen.analysis.cut_sets.names import consequence, event_name, some_of
from specgen.analysis.cut_sets.search import Cut, likeliest_cuts, single_cut
from specgen.engine.formulas.bdd.modules import TooLarge
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.queries.effects import Effects
from specgen.engine.formulas.tree.nodes import (
    Copies,
    Event,
    Failure,
    Gate,
    Increment,
    MaintenanceRun,
    Node,
    Overhead,
    Share,
    Shortfall,
)
from specgen.engine.formulas.tree.walks import components_under, reachable, series_parts
from specgen.engine.steady_state import CAUSES, Cause, SteadyState, any_down
from specgen.spec.labels import name_of

_SEARCHED = 200
_GROWING = (200, 800, 3200, 12800)
_MOST_THROUGH_A_BDD = 800  # each costs a pass over it
_MOST_UNCOVERED = 0.002
_MOST_JOINED = 100  # like combinations whose overlaps are worked out; more are simply added up


@dataclass(frozen=True)
class CutSet:
    parts: tuple[str, ...]  # what must be down at once
    cause: Cause
    probability: float
    rate: float  # per hour; NaN where it is unknown
    events: tuple[Node, ...]  # of the first combination
    ways: int  # like combinations that it stands for
    has_more_ways: bool = False  # the search ended among them
    groups: tuple[str, ...] = ()  # whose restores or failovers the parts start, if the downtime is theirs
    scope: str = ""  # the journeys that it takes down, unless that is all of them

    @property
    def consequence(self) -> str:
        return consequence(self.cause, self.groups)

    @property
    def is_plural(self) -> bool:
        return len(self.events) > 1 or (isinstance(self.events[0], Copies) and self.events[0].count > 1)

    @property
    def text(self) -> str:
        ways = f"{'at least ' * self.has_more_ways}{self.ways} like combinations"
        failing = " + ".join(self.parts) + (f" ({ways})" if self.ways > 1 else "")
        verbs = ("runs", "coincide") if self.cause == "maintenance" else ("fails", "fail")
        text = f"{failing} {verbs[self.is_plural]}, and {self.consequence}" if self.consequence else failing
        if not self.scope:
            return text
        has_note = text.endswith((f"({ways})", "(maintenance)"))
        return f"{text[:-1]}, in {self.scope})" if has_note else f"{text} (in {self.scope})"

    @property
    def components(self) -> list[str]:
        return [component.name for component in components_under(*self.events)]


@dataclass(frozen=True)
class CutSets:
    likeliest: tuple[CutSet, ...]
    are_all: bool


def cut_sets(model: FormulaModel) -> CutSets:
    effects = Effects(model)
    unfolded = _search(model, effects, _SEARCHED)
    alike: dict[object, list[CutSet]] = {}
    for cut in unfolded.likeliest:
        key = frozenset(Counter(map(_origin, cut.events)).items()), cut.cause, cut.consequence
        alike.setdefault(key, []).append(cut)
    found = (_as_one_of_many(_folded(effects, each)) for each in alike.values())
    return CutSets(tuple(sorted(found, key=lambda each: -each.probability)), unfolded.are_all)


def covering_cuts(model: FormulaModel, effects: Effects, down: float) -> Sequence[CutSet]:
    """Return enough unfolded cut sets to hold nearly all of `down`. A maintenance run alone is left out."""
    top = effects.outline(with_waits=True)
    alone = [
        part for part in series_parts(top) if not effects.parts_of(part) and not isinstance(part, Increment)
    ]
    singles = [cut for event in alone if (cut := single_cut(effects, event)).probability]
    singles = [cut for cut in singles if not _is_scheduled(cut.events)]
    cuts = single = list(_described(model, effects, singles, 0.0, with_waits=True))
    always_alone = {event for event in alone if effects.is_plain([event])}
    needs_bdd = any(isinstance(n, Gate) and not n.has_closed_form for n in reachable([top], effects.parts_of))
    listed = {cut.events for cut in single}
    for most in (most for most in _GROWING if most <= _MOST_THROUGH_A_BDD or not needs_bdd):
        found = _search(model, effects, most, always_alone)
        more = [cut for cut in found.likeliest if cut.events not in listed and not _is_scheduled(cut.events)]
        cuts = max(cuts, [*single, *more], key=len)  # a search past the size limit finds none
        covered = any_down(SteadyState(cut.probability, 1 - cut.probability, 0.0) for cut in cuts).down
        if found.are_all or not found.likeliest or covered >= down * (1 - _MOST_UNCOVERED):
            break
    return cuts


def _is_scheduled(events: Sequence[Node]) -> bool:
    return len(events) == 1 and isinstance(events[0], MaintenanceRun)


def _search(model: FormulaModel, effects: Effects, most: int, without: Container[Node] = ()) -> CutSets:
    """A failure that only starts a failover must not hide the larger sets that take the structure down."""
    found: list[CutSet] = []
    seen: set[frozenset[Node]] = set()
    are_all = True
    for with_waits in (True, False) if effects.has_waits else (True,):
        try:
            cuts = likeliest_cuts(effects, effects.outline(with_waits=with_waits), most, without)
        except TooLarge:
            return CutSets((), False)
        # Like combinations are equally likely, so only those as unlikely as the last can have been cut short.
        floor = cuts[-1].probability * (1 + 1e-6) if len(cuts) == most else 0.0
        cuts = [cut for cut in _without_supersets(cuts) if frozenset(cut.events) not in seen]
        seen.update(frozenset(cut.events) for cut in cuts)
        found += _described(model, effects, cuts, floor, with_waits=with_waits)
        are_all &= not floor
    return CutSets(tuple(found), are_all)


def _origin(event: Node) -> object:
    """Return a value that is equal for the same event in different copies."""
    if isinstance(event, Failure):
        return event.component, event.common
    if isinstance(event, MaintenanceRun):
        return event.task
    if isinstance(event, Overhead):
        return event.block, event.cause
    if isinstance(event, Increment):
        return event.larger.block, event.larger.count, event.larger.size, Increment
    return tuple(getattr(event, name, None) for name in ("block", "count", "size", "share"))


def _without_supersets(cuts: Sequence[Cut]) -> list[Cut]:
    """Drop "a zone and two more copies" where "that zone and one more" is listed."""

    def outline(cut: Cut) -> frozenset[object]:
        return frozenset(each.larger.inputs if isinstance(each, Increment) else each for each in cut.events)

    first: dict[frozenset[object], Cut] = {}
    for cut in cuts:
        first.setdefault(outline(cut), cut)
    return list(first.values())


def _described(
    model: FormulaModel, effects: Effects, cuts: Sequence[Cut], floor: float, *, with_waits: bool
) -> Iterator[CutSet]:
    """Yield a row for each cut set, or one for each cause where its events start restores or failovers."""
    phased = [cut.events for cut in cuts if not effects.is_plain(cut.events)]
    by_cause = dict(zip(phased, effects.of(phased, with_waits=with_waits), strict=True))
    for cut in cuts:
        events = tuple(sorted(cut.events, key=lambda event: event.number))
        felt = [event for event in events if isinstance(event, Event) and not isinstance(event, Share)]
        names = Counter(event_name(model.spec, event) for event in felt)
        parts = tuple(name if count == 1 else f"{count} × {name}" for name, count in names.items())
        cause = CAUSES[max((CAUSES.index(event.cause) for event in felt), default=0)]
        row = CutSet(parts, cause, cut.probability, cut.rate, events, cut.ways, cut.probability <= floor)
        if cut.events not in by_cause:
            yield row
        for each in by_cause.get(cut.events, ()):
            groups = tuple(name_of(model.spec, block) for block in each.groups)
            yield replace(row, cause=each.cause, probability=each.probability, rate=each.rate, groups=groups)


def _folded(effects: Effects, alike: Sequence[CutSet]) -> CutSet:
    """Return one row for combinations that differ only in which copies are down."""
    down, rate = min(1.0, sum(cut.probability for cut in alike)), sum(cut.rate for cut in alike)
    is_simple = all(cut.ways == 1 and isinstance(each, Failure) for cut in alike for each in cut.events)
    is_few = len(alike) <= _MOST_JOINED or len(alike[0].events) == 1
    if is_simple and len(alike) > 1 and is_few and effects.is_plain(alike[0].events):
        down, _, rate = effects.union([cut.events for cut in alike])
    # A shortfall only corrects the length of a wait, and is no further way to go down.
    counted = [cut for cut in alike if not any(isinstance(each, Shortfall) for each in cut.events)] or alike
    return replace(counted[-1], probability=down, rate=rate, ways=sum(cut.ways for cut in counted))


def _as_one_of_many(cut: CutSet) -> CutSet:
    event = cut.events[0]
    if len(cut.events) == 1 and isinstance(event, Failure) and not event.common and not cut.has_more_ways:
        return replace(cut, parts=(some_of(1, cut.ways, cut.parts[0]),), ways=1)
    return cut
