"""Lists the inputs that differ between two specs. Figures are compared by value, and prose is ignored."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from specgen.design.roles import roles_in
from specgen.spec.choices import options_of
from specgen.spec.keys import KEYS, RecordName
from specgen.spec.keywords import has_standbys
from specgen.spec.stated import Stated, StatedValues, stated_values
from specgen.spec.types import Architecture, Block, Component, MaintenanceTask, Member, Ref, Scenario, Spec
from specgen.support.messages import Location, abridged

InputPath = tuple[str, ...]

_OUTLINE_WIDTH = 80


class Change(NamedTuple):
    input: InputPath
    old: str | None  # None: it was added
    new: str | None  # None: it was removed
    location: Location  # in the new spec, unless what holds it is gone

    @property
    def name(self) -> str:
        return ".".join(self.input)

    def __str__(self) -> str:
        if self.old is None:
            return f"{self.name} added ({self.new})"
        if self.new is None:
            return f"{self.name} removed ({self.old})"
        return f"{self.name} from {self.old} to {self.new}"


def changes(old: Spec, new: Spec) -> list[Change]:
    found = _of_records((), "file", old, new, Location(new.path))
    # A change to the spec's target is listed once, and not again for each architecture that inherits it.
    inherited = {
        ("architectures", name, "target")
        for name in old.architectures.keys() & new.architectures.keys()
        if old.architectures[name].target is old.target and new.architectures[name].target is new.target
    }
    return [change for change in found if change.input not in inherited]


def _of_records(
    path: InputPath, record: RecordName, old: Any, new: Any, holder: Location
) -> Iterator[Change]:
    """Compare two records, key by key as the table of keys lists them. `holder` is the new record's place."""
    before, after = _values(record, old), _values(record, new)
    for keys in {**after, **before}:
        then, now = before.get(keys), after.get(keys)
        if (then and (then.value,)) != (now and (now.value,)):
            location = (now.location if now else None) or holder
            yield Change((*path, *keys), then.text if then else None, now.text if now else None, location)
    for key in KEYS[record]:
        inner, old_value, new_value = (*path, key.name), key.value_in(old), key.value_in(new)
        if key.record == "journey":
            yield from _of_journeys(inner, old, new)
        elif key.holds == "section" and key.record:
            yield from _of_sections(inner, key.record, old_value, new_value)
        elif key.holds == "placement":
            yield from _of_placements(inner, old_value, new_value, holder)
        elif key.name in ("series", "parallel", "of") and record == "block":
            # The members are compared with each other even if the kind of block has changed.
            yield from _of_members(inner, old.members, new.members, holder) if new_value else ()
        elif key.holds == "members":
            yield from _of_members(inner, old_value, new_value, holder)
    if record == "architecture":
        yield from _of_bodies(path, old, new)


def _of_bodies(path: InputPath, old: Architecture, new: Architecture) -> Iterator[Change]:
    then, now = _as_block(old.body), _as_block(new.body)
    if old.journeys or new.journeys:
        if not old.journeys:
            yield Change((*path, then.kind), _outline(then), None, new.location)
        if not new.journeys:
            yield Change((*path, now.kind), None, _outline(now), new.location)
        # The journeys are compared by name, so only what the architecture states beside them is left.
        then, now = (replace(each, kind="series", members=()) for each in (then, now))
    yield from _of_records(path, "block", then, now, now.location)


def _of_journeys(path: InputPath, old: Architecture, new: Architecture) -> Iterator[Change]:
    before, after = (
        {name: _as_block(body.members[0]) for name, body in each.journey_bodies.items()}
        for each in (old, new)
    )
    for name in filter(before.__contains__, after):
        location = new.journeys[name].location
        yield from _of_records((*path, name), "journey", old.journeys[name], new.journeys[name], location)
    yield from _of_sections(path, "block", before, after)


def _of_sections(
    path: InputPath, record: RecordName, old: Mapping[str, Any], new: Mapping[str, Any]
) -> Iterator[Change]:
    for name in {**new, **old}:
        then, now = old.get(name), new.get(name)
        if then is None or now is None:
            yield Change(
                (*path, name), then and _outline(then), now and _outline(now), (now or old[name]).location
            )
        else:
            yield from _of_records((*path, name), record, then, now, now.location)


def _as_block(member: Member) -> Block:
    return member if isinstance(member, Block) else Block("series", (member,), 1, 1, member.location)


def _of_placements(
    path: InputPath, old: Sequence[Member], new: Sequence[Member], holder: Location
) -> Iterator[Change]:
    """Compare two lists by position, since order decides where each copy goes, or when its turn comes."""
    if list(map(_label, old)) != list(map(_label, new)):
        yield Change(path, _listing(old) or None, _listing(new) or None, holder)
    else:
        for index, pair in enumerate(zip(old, new, strict=True), 1):
            yield from _of_members((*path, str(index)), pair[:1], pair[1:], holder)


def _of_members(
    path: InputPath, old: Sequence[Member], new: Sequence[Member], holder: Location
) -> Iterator[Change]:
    """Compare members in any order. Equal ones are paired first, then namesakes, then those of one kind."""
    gone, come = dict(enumerate(old)), dict(enumerate(new))
    pairs = []
    for identity in (_content, _label, _kind):
        waiting: dict[object, list[int]] = {}
        for index, member in reversed(gone.items()):
            waiting.setdefault(identity(member), []).append(index)
        for index, member in list(come.items()):
            if alike := waiting.get(identity(member)):
                pairs.append((index, gone.pop(alike.pop()), come.pop(index)))
    for index, then, now in sorted(pairs, key=lambda pair: pair[0]):
        inner = (*path, now.name or str(index + 1))
        if isinstance(then, Block) and isinstance(now, Block):
            yield from _of_records(inner, "block", then, now, now.location)
        if then.choice or now.choice:
            yield from _of_members((*inner, "choose"), options_of(then)[1:], options_of(now)[1:], holder)
    if len(gone) == len(come) == 1:
        (then,), (now,) = gone.values(), come.values()
        yield Change(path, _with_options(then), _with_options(now), now.location)
    else:
        yield from (Change(path, _with_options(member), None, holder) for member in gone.values())
        yield from (Change(path, None, _with_options(member), member.location) for member in come.values())


def _with_options(member: Member) -> str:
    text = _listing(options_of(member))
    return abridged(f"choose [{text}]", _OUTLINE_WIDTH) if member.choice else text


def _content(member: Member) -> object:
    if isinstance(member, Ref):
        return member.name
    settings = frozenset((key, each.value) for key, each in _values("block", member).items() if each)
    return member.name, settings, tuple(map(_content, member.parts)), tuple(map(_content, member.optional))


def _label(member: Member) -> object:
    if isinstance(member, Ref):
        return member.name
    return (member.name,) if member.name else frozenset(map(_label, member.members))


def _kind(member: Member) -> object:
    return member.name if isinstance(member, Ref) else (member.kind,)


def _values(record: RecordName, item: object) -> StatedValues:
    """Return what the item states, and for a block also what its list of members implies."""
    if not isinstance(item, Block):
        return stated_values(record, item)
    values: StatedValues = {
        ("kind",): Stated(item.kind, item.kind),
        **stated_values(record, item, item.members),
    }
    if item.sizes:
        counts = (item.size, *item.sizes.others)
        values["replicas", "choose"] = Stated(frozenset(counts), ", ".join(map(str, counts)))
    if not item.is_replicated and item.failover and has_standbys(item.failover.mode):
        active = item.members[: roles_in(item).active]
        values["failover", "active"] = Stated(frozenset(map(_label, active)), _listing(active))
    return values


def _listing(members: Sequence[Member]) -> str:
    return ", ".join(map(_outline, members))


def _outline(item: Component | MaintenanceTask | Scenario | Architecture | Block | Ref) -> str:
    """Describe an added or removed item in one short line."""
    if isinstance(item, Ref):
        return item.name
    if isinstance(item, Architecture):
        return (
            abridged(f"journeys [{', '.join(item.journeys)}]", _OUTLINE_WIDTH)
            if item.journeys
            else _outline(item.body)
        )
    if isinstance(item, Scenario):
        return ", ".join(
            f"{key}: {each.text}" for (key,), each in stated_values("scenario", item).items() if each
        )
    if isinstance(item, Component):
        figures = dict.fromkeys([*item.inputs.values(), *item.settings])
        return ", ".join(f"{quantity.key}: {quantity.text}" for quantity in figures)
    if isinstance(item, MaintenanceTask):
        settings = (f"{key}: {each.text}" for (key,), each in stated_values("task", item).items() if each)
        return ", ".join([f"of: [{abridged(_listing(item.of), _OUTLINE_WIDTH)}]", *settings])
    opening = f"{item.size} replicas of" if item.is_replicated else item.kind
    text = f"{opening} [{_listing(item.members)}]"
    return abridged(text, _OUTLINE_WIDTH)
