"""Changes to the structure of a design: its stated choices first, and then the usual remedies."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from specgen.analysis.advice.control import Control, is_event, made_of
from specgen.analysis.advice.levers import Lever, Proposal
from specgen.analysis.advice.moves import Move, move_of, moved_apart
from specgen.analysis.advice.networks import second_link
from specgen.analysis.advice.standbys import second_copy, standby_for, stated_like, unused_name
from specgen.analysis.choice_names import NamedChoice, named_choices
from specgen.design.roles import roles_in
from specgen.spec.choices import chosen
from specgen.spec.edits import Edit, KeyPath, Paths, Place
from specgen.spec.labels import name_of
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Choice, Component, MaintenanceTask, Ref, Spec, majority_of
from specgen.support import limits

_MOST_GROWTH = 4  # in steps

# For each set of members, the first group that runs them active/active, and the name of its architecture.
ActiveGroups = dict[frozenset[Component | Block], tuple[Block, str]]


@dataclass(frozen=True, eq=False)
class Redesign(Lever):
    proposal: Callable[[int], Proposal]

    def propose(self, steps: int) -> Proposal:
        return self.proposal(steps)


def redesigns(
    design: StatedDesign, paths: Paths, control: Control, single: Collection[str]
) -> Iterator[Redesign]:
    """`single` names the single points of failure that have only one copy."""
    for choice, named in named_choices(design, paths).items():
        place = paths.choices[choice]
        owner = place.holder or design.spec.resolve(place.member)
        for position in () if control.is_fixed(owner) else range(1, len(named.options)):
            proposal = partial(
                _option, design, choice, named, Edit("move", place.path, position, choice.location)
            )
            yield Redesign("choice", owner, named.subject, (*place.path, position), 1, proposal)
    active_groups = _active_groups(design.spec)
    for part in design.parts():
        if control.is_fixed(part):
            continue
        if isinstance(part, Block):
            yield from _of_group(design, part, paths, control, active_groups)
            for link in map(design.spec.resolve, part.members[: len(part.ends_of_links)]):
                if type(link) is Component and not control.is_fixed(link) and _needs_only_names(link):
                    path = paths.of(part)
                    proposal = partial(second_link, design, part, path, link)
                    yield Redesign("link", link, link.name, (*path, "links", link.name), 1, proposal)
        elif part.name in single and not control.is_given(part) and not is_event(part):
            uses = [each for each in paths.places if design.spec.resolve(each.member) is part]
            if all(_can_take_a_pair(each, control) for each in uses):
                proposal = partial(second_copy, design, paths, part, uses)
                yield Redesign("second_copy", part, part.name, paths.of(part), 1, proposal)
    for task in design.spec.tasks_of(design.architecture.body):
        if task.at_once != 1 and not (task.fixed or task.excluded):
            proposal = partial(_one_at_a_time, design, task, paths.of(task))
            yield Redesign("one_at_a_time", task, task.name, paths.of(task), 1, proposal)


def _needs_only_names(component: Component) -> bool:
    return all(isinstance(each, Ref) for each in component.depends_on)


def _can_take_a_pair(use: Place, control: Control) -> bool:
    holder = use.holder
    if isinstance(holder, Block) and (
        use.key in ("of", "parallel") or use.member.name in holder.ends_of_links
    ):
        return False  # it is a member of a group already, or a link, which gets another link beside it
    return holder is None or not control.is_fixed(holder)


def _option(design: StatedDesign, choice: Choice[Any], named: NamedChoice, edit: Edit, _: int) -> Proposal:
    old, new = named.options[0], named.options[edit.value]
    article = "" if named.label.startswith(named.subject) else "the "
    text = f"Change {article}{named.label} from {old} to {new}"
    return Proposal(text, (edit,), lambda: chosen(design, {choice: edit.value}))


def _one_at_a_time(design: StatedDesign, task: MaintenanceTask, path: KeyPath, _: int) -> Proposal:
    text = f"Roll {task.name} one copy at a time, not {task.at_once or 'all'} at once"
    edit = Edit("set", (*path, "at_once"), 1, task.location)
    return Proposal(text, (edit,), lambda: design.defining(replace(task, at_once=1)))


def _of_group(
    design: StatedDesign, block: Block, paths: Paths, control: Control, active_groups: ActiveGroups
) -> Iterator[Redesign]:
    if not block.is_group:
        return
    spec, name, failover, path = design.spec, name_of(design.spec, block), block.failover, paths.of(block)

    def simple(kind: str, text: str, edit: Edit, new: Block) -> Redesign:
        proposal = Proposal(text, (edit,), lambda: design.replacing(block, new))
        return Redesign(kind, block, name, path, 1, lambda _: proposal)

    # Where the spec lists the counts that are possible, no other is proposed.
    can_grow = block.is_replicated and not block.sizes
    can_grow = can_grow and not any(map(control.is_fixed, made_of(spec, *block.members)))
    if can_grow:
        yield Redesign(
            "replica", block, name, path, _MOST_GROWTH, partial(_more_replicas, design, block, path)
        )
    if can_grow and block.is_sharded:
        proposal = partial(_smaller_shards, design, block, path)
        yield Redesign("blast_radius", block, name, path, _MOST_GROWTH, proposal)
    least = 1  # one step is the usual further replica
    for what, places in _places_of(spec, block).items() if can_grow else ():
        if (steps := _steps_to_lose_one(block, places)) > least:
            least, proposal = steps, partial(_enough_to_lose, what, design, block, path, steps)
            yield Redesign("zone_capacity", block, name, (*path, what), _MOST_GROWTH, proposal)
    if block.is_replicated and (block.spares or can_grow) and not block.across:
        member = spec.resolve(block.members[0])
        is_own = (
            isinstance(member, Component) and sum(spec.resolve(e.member) is member for e in paths.places) == 1
        )
        if move := move_of(design, paths, [block, *[member] * is_own]):
            yield Redesign(
                "zone", block, name, path, 1, partial(_spread, design, block, path, move, can_grow)
            )
    if block.kind == "parallel" and block.spares and (moved := moved_apart(design, paths, block, control)):
        yield Redesign("zone", block, name, path, 1, lambda _: moved)
    zones = [spec.resolve(each) for each in block.across if not each.choice]
    if (
        zones
        and len(zones) == len(block.across) <= block.size
        and all(type(zone) is Component and _needs_only_names(zone) for zone in zones)
        and (can_grow or len(set(zones)) < block.size)
    ):
        yield Redesign("zone", block, name, path, 1, partial(_one_more_zone, design, block, path))
    standby = spec.resolve(last := block.members[-1])
    is_one_unit = type(standby) is Component and not (block.is_replicated or last.choice)
    has_one_time = failover and len(failover.times) == 1 and not failover.standby_times
    if block.has_cold_standbys and is_one_unit and has_one_time and not control.is_fixed(standby):
        pair = Block("replicas", (last,), 2, 1, last.location)
        edit = Edit(
            "set", (*path, "parallel", block.size - 1), {"replicas": 2, "of": last.name}, last.location
        )
        new = replace(block, members=(*block.members[:-1], pair))
        yield simple("replica", f"Add a second {last.name} as a cold standby", edit, new)
    if block.has_limited_crews:
        edit = Edit("set", (*path, "repair"), "parallel", block.location)
        yield simple(
            "crews", f"Give each member of {name} its own repair crew", edit, replace(block, crews=None)
        )
    if (
        failover
        and failover.standby_times is not None
        and failover.standby != "cold"
        and (example := _active_elsewhere(spec, block, active_groups))
    ):
        active = replace(failover, mode="active-active", times=failover.times + failover.standby_times)
        edit = Edit("set", (*path, "failover", "mode"), "active-active", failover.location)
        text = f"Run {name} active/active, as {example} does"
        yield simple("active_active", text, edit, replace(block, failover=active))


def _active_groups(spec: Spec) -> ActiveGroups:
    found: ActiveGroups = {}
    for architecture in spec.architectures.values():
        for part in spec.walk(architecture.body):
            if isinstance(part, Block) and part.failover and part.failover.mode == "active-active":
                found.setdefault(frozenset(map(spec.resolve, part.members)), (part, architecture.name))
    return found


def _active_elsewhere(spec: Spec, block: Block, active_groups: ActiveGroups) -> str | None:
    """Not every service can run active/active. Name a group or a design that shows that this one can."""
    if roles_in(block).is_shared_out or not (
        found := active_groups.get(frozenset(map(spec.resolve, block.members)))
    ):
        return None
    other, architecture = found
    name = name_of(spec, other)
    return name if name != name_of(spec, block) else f"architecture {architecture}"


def _could_vote(block: Block) -> bool:
    return block.seats > 2 and block.need == majority_of(block.seats)


def _votes(block: Block) -> bool:
    """Whether the spec says that the group is a quorum, whose need grows with it."""
    return block.is_majority or (_could_vote(block) and roles_in(block).reach == "everyone if it leads")


def _counts_after(block: Block, steps: int) -> tuple[int, int]:
    size = block.seats + steps * (2 if _votes(block) else 1)
    return size, majority_of(size) if _votes(block) else block.need


def _places_of(spec: Spec, block: Block) -> dict[str, Sequence[Hashable]]:
    """Return the zones that a group's replicas are dealt out to, and the region that each depends on."""
    zones = [spec.resolve(each) for each in block.across]
    regions = [spec.resolve(each.depends_on[0]) if each.depends_on else each for each in zones]
    return {"a zone": zones, "a region": regions}


def _steps_to_lose_one(block: Block, places: Sequence[Hashable]) -> int:
    """Return the steps that the group must grow to survive the loss of any one place, or 0 if it cannot."""
    for steps in range(limits.COMPONENTS if len(set(places)) > 1 and not _votes(block) else _MOST_GROWTH):
        size, need = _counts_after(block, steps)
        rounds, rest = divmod(size, len(places) or 1)
        in_place = Counter({place: rounds * count for place, count in Counter(places).items()}) + Counter(
            places[:rest]
        )
        if size - max(in_place.values(), default=size) >= need:
            return steps
    return 0


def _grown(design: StatedDesign, block: Block, path: KeyPath, steps: int) -> tuple[Block, str, list[Edit]]:
    """Return the group with more replicas, the words for that, and the edits."""
    votes, (size, need) = _votes(block), _counts_after(block, steps)
    new = replace(block, size=max(size, block.size), shard_size=block.shard_size and size, need=need)
    counts: dict[str, Any] = {"replicas": size} if size > block.size else {}
    counts |= {"shard_size": size} if block.shard_size else {}
    text = f"({block.seats} → {size}, {'then' if votes else 'still'} {new.need} needed)"
    if not block.is_majority:
        counts |= {"need": new.need} if votes else {}
        if _could_vote(block) and not votes and not block.states_spares:
            text += f", assuming that {block.need} of {block.seats} is for capacity, and not a quorum"
    counts |= {"spares": new.spares} if block.states_spares else {}
    if not block.spares and not block.failover:
        if block.seats == 1 and (standby := standby_for(design, block.members[0])):
            unstated = [key for key in standby.stated if not getattr(block, key)]
            new = replace(new, **{key: standby.settings[key] for key in unstated})
            counts |= {key: standby.stated[key] for key in unstated}
            text += f", assuming {standby.assumption}"
        else:
            text += ", assuming that a spare takes over at once"
    return new, text, [Edit("set", (*path, key), value, block.location) for key, value in counts.items()]


def _added(block: Block, new: Block) -> str:
    added = "one more replica" if new.seats == block.seats + 1 else f"{new.seats - block.seats} more replicas"
    return f"{added} to each shard of" if block.is_sharded else f"{added} to"


def _more_replicas(design: StatedDesign, block: Block, path: KeyPath, steps: int) -> Proposal:
    new, counts, edits = _grown(design, block, path, steps)
    text = f"Add {_added(block, new)} {name_of(design.spec, block)} {counts}"
    return Proposal(text, (*edits,), lambda: design.replacing(block, new))


def _smaller_shards(design: StatedDesign, block: Block, path: KeyPath, steps: int) -> Proposal:
    size, name = block.size * 2**steps, name_of(design.spec, block)
    text = f"Spread the users of {name} over more replicas ({block.size} → {size}), so that a loss hits fewer"
    edit = Edit("set", (*path, "replicas"), size, block.location)
    return Proposal(text, (edit,), lambda: design.replacing(block, replace(block, size=size)))


def _enough_to_lose(
    what: str, design: StatedDesign, block: Block, path: KeyPath, least: int, steps: int
) -> Proposal:
    proposal = _more_replicas(design, block, path, least + steps - 1)
    change, assuming, assumption = proposal.text.partition(", assuming")
    return proposal._replace(text=f"{change}, so that it survives the loss of {what}{assuming}{assumption}")


def _spread(
    design: StatedDesign, block: Block, path: KeyPath, move: Move, can_grow: bool, _: int
) -> Proposal:
    """To spread a group that cannot spare a zone's copies would only do harm, so it grows as well."""
    new, edits, more = move.freed if isinstance(move.freed, Block) else block, list[Edit](), ""
    if can_grow and (steps := _steps_to_lose_one(block, move.zones)):
        new, counts, edits = _grown(design, new, path, steps)
        more = f", with more replicas{' in each shard' * block.is_sharded} {counts}"
    zones = move.zones[: new.size]
    design = design if isinstance(move.freed, Block) else design.defining(move.freed)
    return Proposal(
        f"Spread {name_of(design.spec, block)} over {len(zones)} zones, and not only {zones[0]}{more}",
        (*move.edits, *edits, Edit("set", (*path, "across"), zones, block.location)),
        lambda: design.replacing(block, replace(new, across=move.across(new.size))),
    )


def _one_more_zone(design: StatedDesign, block: Block, path: KeyPath, _: int) -> Proposal:
    spec, new, edits = design.spec, block, list[Edit]()
    names = list(dict.fromkeys(each.name or "" for each in block.across))
    text = f"Spread {name_of(spec, block)} over one more zone ({len(names)} → {len(names) + 1})"
    if len(names) == block.size:
        new, counts, edits = _grown(design, block, path, 1)
        text = f"Add {_added(block, new)} {name_of(spec, block)}, with one more zone {counts}"
    # A zone that another group uses beside these is at hand. Otherwise the new one is like the last.
    lists = [[e.name for e in each.across] for each in design.parts() if isinstance(each, Block)]
    others = (name for each in lists if set(each) & set(names) for name in each if name not in names)
    if not (name := next((each for each in others if each in spec.components), None)):
        like, name = spec.components[names[-1]], unused_name(spec, "new-zone")
        edits.insert(0, Edit("set", ("components", name), stated_like(like), block.location))
        design = design.defining(replace(like, name=name, optional=()))
    edits.append(Edit("set", (*path, "across"), [*names, name], block.location))
    new = replace(new, across=tuple(Ref(each, block.location) for each in [*names, name]))
    return Proposal(text, (*edits,), lambda: design.replacing(block, new))
