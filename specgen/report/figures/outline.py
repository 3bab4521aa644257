"""Builds the outline of a block: the part of its tree that one diagram has room to show."""

from dataclasses import dataclass, replace
from typing import Literal

from specgen.engine.model import Model
from specgen.spec.labels import labels_of
from specgen.spec.types import Block, Component, Member
from specgen.support import formats

_MOST_BOXES = 70
_MOST_CHIPS = 6


class TooManyBoxes(Exception):
    """The outline has more boxes than one figure can hold."""


@dataclass(frozen=True)
class Item:
    kind: Literal["component", "closed", "more", "series", "parallel", "replicas"]
    label: str
    notes: tuple[str, ...] = ()
    members: tuple["Item", ...] = ()
    attached: tuple[tuple[str, tuple["Item", ...]], ...] = ()  # such as "across" and the zones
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
    def __init__(self, model: Model) -> None:
        self._model, self._spec, self._labels = model, model.spec, labels_of(model.spec)
        self._single_points = set(model.single_points)
        self._journeys = model.architecture.journey_bodies
        self._needed = {part.stated for part in (*model.design.parts, *model.design.journeys.values())}
        self._opened: set[Block] = set()
        self._boxes = self._most = 0
        self.closed: dict[Block, None] = {}  # what the last outline showed without its inside
        self.shown_open: set[Block] = set()

    def outline(self, member: Member, depth: int, most: int) -> Item:
        """Return an outline that is at most `depth` blocks deep, with at most `most` members in each."""
        self._opened, self.closed, self._boxes, self._most = set(), {}, 0, most
        journey = next((name for name, body in self._journeys.items() if body is member), None)
        if journey is None:
            return self._item(member, depth)
        self._single_points = set(self._model.journeys[journey].single_points)
        whole = self._item(member, depth + 1)
        label = self._labels.short_name(member)
        inner = whole.members[0]
        if inner.kind == "series" and not inner.label:  # one frame is enough for both
            whole = replace(inner, attached=inner.attached + whole.attached)
        self._single_points = set(self._model.single_points)
        return replace(whole, label=label, brief_label=formats.short(label, 24))

    def keep(self) -> None:
        """Record that the document shows the outline that was built last."""
        self.shown_open |= self._opened

    def unavailability(self, item: Component | Block) -> float:
        if isinstance(item, Component) or item not in self._needed:
            return item.figures.unavailability if isinstance(item, Component) else 0.0
        return self._model.of_block(item).down

    def _item(self, member: Member, depth: int) -> Item:
        item = self._spec.resolve(member)
        if isinstance(item, Component) or not depth or item in self._opened:
            return self._box(member, is_chip=False)
        self._opened.add(item)
        members = self._shown(item.members, self._most)
        return Item(
            item.kind,
            self._labels.shortened(item.name or ""),
            _notes(item),
            (*(self._item(each, depth - 1) for each in members), *_more(len(item.members) - len(members))),
            self._attached(item),
            item.size if item.kind == "replicas" else 1,
            is_shared=item in self._model.design.shared,
            brief_label=self._labels.shortened(item.name or "", 24),
        )

    def _box(self, member: Member, *, is_chip: bool) -> Item:
        self._boxes += 1
        if self._boxes > _MOST_BOXES:
            raise TooManyBoxes
        item = self._spec.resolve(member)
        if isinstance(item, Block) and item in self._needed:  # and not only optional
            self.closed[item] = None
        return Item(
            "component" if isinstance(item, Component) else "closed",
            self._labels.short_name(member, 28 if is_chip else 48),
            ()
            if is_chip
            else (
                formats.percent(self.unavailability(item)),
                *_ride_through(item) * isinstance(item, Component),
            ),
            attached=self._attached(item) if isinstance(item, Component) and not is_chip else (),
            is_single_point=not self._single_points.isdisjoint(self._within(member)),
            is_shared=item in self._model.design.shared,
        )

    def _within(self, member: Member) -> list[Component | Block]:
        item = self._spec.resolve(member)
        return [item] if isinstance(item, Component) else list(self._spec.walk(member, needed_only=True))

    def _attached(self, item: Component | Block) -> tuple[tuple[str, tuple[Item, ...]], ...]:
        across = item.across[: item.size] if isinstance(item, Block) else ()
        rows = []
        for label, members in (("across", across), ("needs", item.depends_on), ("optional", item.optional)):
            distinct = tuple({self._spec.resolve(each): each for each in members}.values())
            shown = self._shown(distinct, min(self._most, _MOST_CHIPS))
            boxes = [self._box(each, is_chip=True) for each in shown]
            if label == "optional":
                boxes = [
                    replace(each, is_optional=True, is_single_point=False, is_shared=False) for each in boxes
                ]
            chips = (*boxes, *_more(len(distinct) - len(shown)))
            rows += [(label, chips)] if chips else []
        return tuple(rows)

    def _shown(self, members: tuple[Member, ...], most: int) -> list[Member]:
        """Return all the members if they fit, or else the least available ones, in their stated order."""
        if len(members) <= most:
            return list(members)
        ranked = sorted(
            range(len(members)), key=lambda n: -self.unavailability(self._spec.resolve(members[n]))
        )
        return [members[index] for index in sorted(ranked[: most - 1])]


def _more(count: int) -> tuple[Item, ...]:
    return (Item("more", f"{count:,} more"),) if count else ()


def _notes(block: Block) -> tuple[str, ...]:
    if block.kind == "series":
        return _ride_through(block)
    notes = [f"{block.need:,} of {block.size:,} needed"]
    if block.has_limited_crews and block.crews:
        notes[0] += f", {formats.counted(block.crews, 'crew')}"
    if failover := block.failover:
        times = sorted(time.value for time in failover.times)
        span = " to ".join(dict.fromkeys(map(formats.duration, (times[0], times[-1]))))
        chance = failover.fault_probability
        notes.append(f"{failover.mode}, {span}" + (f", {formats.share(chance.value)} fail" if chance else ""))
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
