"""Builds the outline of a block: the part of its tree that one diagram has room to show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from specgen.design.parts import Network, Part, Unit, members_of, needed_by, places_of
from specgen.engine.model import Model
from specgen.report.figures.weak_spots import WeakSpots
from specgen.spec.labels import labels_of
from specgen.spec.types import Block, Component
from specgen.support import formats

_MOST_BOXES = 70
_MOST_CHIPS = 6


ALL_JOURNEYS = "what all journeys need"

Attached = tuple[tuple[str, tuple["Item", ...]], ...]
"""Rows of small boxes, each with a word such as "across"."""


class Members(NamedTuple):
    """Parts in series that are drawn as one figure, although no single block of the spec lists just these."""

    label: str
    journey: str | None
    needed: Mapping[Part, Part]  # each with the part that lists it
    optional: Sequence[Part]
    frames: Sequence[Block]  # the blocks that it stands for
    needs_common: bool = False


class TooManyBoxes(Exception):
    """The outline has more boxes than one figure can hold."""


@dataclass(frozen=True)
class Item:
    kind: Literal["component", "closed", "more", "series", "parallel", "replicas"]
    label: str
    notes: tuple[str, ...] = ()
    members: tuple["Item", ...] = ()
    attached: Attached = ()
    copies: int = 1
    is_single_point: bool = False
    is_shared: bool = False
    is_optional: bool = False
    brief_label: str = ""  # for the title of a frame in Mermaid, which has little room

    @property
    def marks(self) -> str:
        return "▲ " * self.is_single_point + "◇ " * self.is_shared

    @property
    def marked_label(self) -> str:
        return self.marks + self.label


class OutlineBuilder:
    """Opens each block once. Wherever else it is used, a closed box refers to it."""

    def __init__(self, model: Model) -> None:
        self._model, self._design, self._labels = model, model.design, labels_of(model.spec)
        self._weak_spots = WeakSpots(model)
        self._needed = {part.stated for part in model.design.parts}
        self._opened: set[Block] = set()
        self._boxes = self._most = 0
        self._journey: str | None = None
        self.shown_open: set[Block] = set()

    def outline(self, part: Part, depth: int, most: int) -> Item:
        """Return an outline that is at most `depth` blocks deep, with at most `most` members in each."""
        self._start(most, None)
        return self._item(part, None, depth)

    def of_members(self, series: Members, depth: int, most: int) -> Item:
        """Return the outline of one journey, or of what they all need."""
        self._start(most, series.journey)
        self._opened.update(series.frames)
        members = self._shown(list(series.needed), most)
        items = [self._item(each, series.needed[each], depth - 1) for each in members]
        if series.journey is None:  # that all journeys share these goes without saying
            holders = {self._design.whole, *members_of(self._design.whole)}
            used = {each for part in self._design.parts if part not in holders for each in needed_by(part)}
            items = [replace(item, is_shared=part in used) for item, part in zip(items, members, strict=True)]
        common = [Item("closed", ALL_JOURNEYS)] * series.needs_common
        return Item(
            "series",
            series.label,
            tuple(note for block in series.frames for note in _ride_through(block)),
            (*common, *items, *_more(len(series.needed) - len(members))),
            self._chips(None, [("optional", series.optional)]),
            brief_label=formats.short(series.label, 24),
        )

    def _start(self, most: int, journey: str | None) -> None:
        self._opened, self._boxes, self._most, self._journey = set(), 0, most, journey

    def keep(self) -> None:
        """Record that the document shows the outline that was built last."""
        self.shown_open |= self._opened

    def unavailability(self, part: Part) -> float:
        if isinstance(part, Unit):
            return part.stated.figures.unavailability
        return self._model.of_block(part.stated).down if part.stated in self._needed else 0.0

    def _item(self, part: Part, holder: Part | None, depth: int) -> Item:
        if (
            isinstance(part, Unit | Network)  # a network has a diagram of its own
            or not depth
            or part.stated in self._opened
            or part.stated in self.shown_open
        ):
            return self._box(part, holder)
        block, every = part.stated, members_of(part)
        assert block.kind != "network"
        self._opened.add(block)
        members = self._shown(every, self._most)
        return Item(
            block.kind,
            self._labels.shortened(block.name or ""),
            _notes(block),
            (*(self._item(each, part, depth - 1) for each in members), *_more(len(every) - len(members))),
            self._attached(part),
            block.size if block.is_replicated else 1,
            is_shared=block in self._design.shared,
            brief_label=self._labels.shortened(block.name or "", 24),
        )

    def _box(self, part: Part, holder: Part | None, *, is_chip: bool = False) -> Item:
        self._boxes += 1
        if self._boxes > _MOST_BOXES:
            raise TooManyBoxes
        item, is_whole = part.stated, isinstance(part, Unit | Network) and not is_chip
        has_figure = not is_chip and (isinstance(part, Unit) or item in self._needed)
        return Item(
            "component" if isinstance(part, Unit) else "closed",
            self._labels.short_name(item, 28 if is_chip else 48),
            (
                *([formats.percent(self.unavailability(part))] if has_figure else []),
                *_ride_through(item) * is_whole,
            ),
            attached=self._attached(part) if is_whole else (),
            is_single_point=self._weak_spots.holds_one(part, holder, self._journey),
            is_shared=item in self._design.shared,
        )

    def _attached(self, part: Part) -> Attached:
        return self._chips(
            part, [("across", places_of(part)), ("needs", part.needs), ("optional", part.optional)]
        )

    def _chips(self, holder: Part | None, lists: Sequence[tuple[str, Sequence[Part]]]) -> Attached:
        rows = []
        for label, parts in lists:
            distinct = list(dict.fromkeys(parts))
            shown = self._shown(distinct, min(self._most, _MOST_CHIPS))
            boxes = [self._box(each, holder, is_chip=True) for each in shown]
            if label == "optional":
                boxes = [
                    replace(each, is_optional=True, is_single_point=False, is_shared=False) for each in boxes
                ]
            chips = (*boxes, *_more(len(distinct) - len(shown)))
            rows += [(label, chips)] if chips else []
        return tuple(rows)

    def _shown(self, parts: Sequence[Part], most: int) -> list[Part]:
        """Return all the parts if they fit, or else the least available ones, in their stated order."""
        if len(parts) <= most:
            return list(parts)
        ranked = sorted(range(len(parts)), key=lambda n: -self.unavailability(parts[n]))
        return [parts[index] for index in sorted(ranked[: most - 1])]


def _more(count: int) -> tuple[Item, ...]:
    return (Item("more", f"{count:,} more"),) if count else ()


def _notes(block: Block) -> tuple[str, ...]:
    if block.kind == "series":
        return _ride_through(block)
    notes = [block.need_in_words]
    if block.has_limited_crews and block.crews:
        notes[0] += f", {formats.counted(block.crews, 'crew')}"
    if failover := block.failover:
        times = sorted(time.value for time in failover.times)
        span = " to ".join(dict.fromkeys(map(formats.duration, (times[0], times[-1]))))
        chance = failover.fault_probability
        notes.append(f"{failover.mode}, {span}" + (f", {formats.share(chance.value)} fail" if chance else ""))
        notes += ["cold standby"] * block.has_cold_standbys
        if failover.detection_time:
            notes.append(f"detection {formats.duration(failover.detection_time.value)}")
    if block.restore_time:
        notes.append(f"restore {formats.duration(block.restore_time.value)}")
    if block.common_cause:
        notes.append(f"common cause {formats.share(block.common_cause.value)}")
    return (*notes, *_ride_through(block))


def _ride_through(item: Component | Block) -> tuple[str, ...]:
    return (f"ride-through {formats.duration(item.ride_through.value)}",) if item.ride_through else ()


def in_words(item: Item) -> str:
    """Describe the outline in words, for readers who cannot see the figure."""
    facts = [*item.notes, *["single point of failure"] * item.is_single_point, *["shared"] * item.is_shared]
    facts += [f"{label} {', '.join(chip.label for chip in chips)}" for label, chips in item.attached]
    text = item.label + (f" ({'; '.join(facts)})" if facts else "")
    if not item.members:
        return text
    how = f"{item.copies:,} copies of" if item.kind == "replicas" else f"in {item.kind}"
    return f"{text} {how} [{', '.join(map(in_words, item.members))}]".strip()
