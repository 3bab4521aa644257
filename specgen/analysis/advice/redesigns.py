"""Changes to the structure of a design: its stated choices first, and then the usual remedies."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, assert_never

from specgen.analysis.advice.control import Control, is_event, made_of
from specgen.analysis.advice.levers import Lever, Proposal
from specgen.analysis.advice.standbys import second_copy, standby_for, stated_text, unused_name
from specgen.analysis.choice_names import NamedChoice, named_choices
from specgen.design.roles import roles_in
from specgen.spec.choices import chosen
from specgen.spec.edits import Edit, KeyPath, Paths
from specgen.spec.labels import name_of
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Choice, Component, MaintenanceTask, Ref, Spec, majority_of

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
            yield from _of_group(design, part, paths.of(part), control, active_groups)
        elif part.name in single and not control.is_given(part) and not is_event(part):
            uses = [each for each in paths.places if design.spec.resolve(each.member) is part]
            if all(_can_take_a_pair(each.holder, each.key, control) for each in uses):
                proposal = partial(second_copy, design, part, uses)
                yield Redesign("second_copy", part, part.name, paths.of(part), 1, proposal)
    for task in design.spec.tasks_of(design.architecture.body):
        if task.at_once != 1 and not (task.fixed or task.excluded):
            proposal = partial(_one_at_a_time, design, task, paths.of(task))
            yield Redesign("one_at_a_time", task, task.name, paths.of(task), 1, proposal)


def _can_take_a_pair(holder: Component | Block | None, key: str, control: Control) -> bool:
    if isinstance(holder, Block) and key in ("of", "parallel"):
        return False  # it is a member of a group already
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
    design: StatedDesign, block: Block, path: KeyPath, control: Control, active_groups: ActiveGroups
) -> Iterator[Redesign]:
    if not block.is_group:
        return
    spec, name, failover = design.spec, name_of(design.spec, block), block.failover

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
    zones = [spec.resolve(each) for each in block.across if not each.choice]
    if (
        zones
        and len(zones) == len(block.across) <= block.size
        and all(
            type(zone) is Component and all(isinstance(e, Ref) for e in zone.depends_on) for zone in zones
        )
        and (can_grow or len(set(zones)) < block.size)
    ):
        yield Redesign("zone", block, name, path, 1, partial(_one_more_zone, design, block, path))
    if block.has_limited_crews:
        edit = Edit("set", (*path, "repair"), "parallel", block.location)
        yield simple(
            "crews", f"Give each member of {name} its own repair crew", edit, replace(block, crews=None)
        )
    if (
        failover
        and failover.standby_times is not None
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


def _is_likely_a_quorum(block: Block) -> bool:
    match mode := block.failover.mode if block.failover else None:
        case "leader":
            return True
        case "active-active":
            return False
        case "cluster" | "active-standby" | None:
            return block.size % 2 == 1
    assert_never(mode)


def _grown(design: StatedDesign, block: Block, path: KeyPath, steps: int) -> tuple[Block, str, list[Edit]]:
    """Return the group with more replicas, the words for that, and the edits."""
    could_vote = block.size > 2 and block.need == majority_of(block.size)
    votes = block.is_majority or (could_vote and _is_likely_a_quorum(block))
    size = block.size + steps * (2 if votes else 1)
    new = replace(block, size=size, need=majority_of(size) if votes else block.need)
    counts: dict[str, Any] = {"replicas": size}
    text = f"({block.size} → {size}, {'then' if votes else 'still'} {new.need} needed)"
    if not block.is_majority:
        counts |= {"need": new.need} if votes else {}
        if could_vote:
            role = "a quorum" if votes else "for capacity, and not a quorum"
            text += f", assuming that {block.need} of {block.size} is {role}"
    counts |= {"spares": new.spares} if block.states_spares else {}
    if not block.spares and not block.failover:
        if block.size == 1 and (standby := standby_for(design, block.members[0])):
            unstated = [key for key in standby.stated if not getattr(block, key)]
            new = replace(new, **{key: standby.settings[key] for key in unstated})
            counts |= {key: standby.stated[key] for key in unstated}
            text += f", assuming {standby.assumption}"
        else:
            text += ", assuming that a spare takes over at once"
    return new, text, [Edit("set", (*path, key), value, block.location) for key, value in counts.items()]


def _added(block: Block, new: Block) -> str:
    return "one more replica" if new.size == block.size + 1 else f"{new.size - block.size} more replicas"


def _more_replicas(design: StatedDesign, block: Block, path: KeyPath, steps: int) -> Proposal:
    new, counts, edits = _grown(design, block, path, steps)
    text = f"Add {_added(block, new)} to {name_of(design.spec, block)} {counts}"
    return Proposal(text, (*edits,), lambda: design.replacing(block, new))


def _one_more_zone(design: StatedDesign, block: Block, path: KeyPath, _: int) -> Proposal:
    spec, new, edits = design.spec, block, list[Edit]()
    names = list(dict.fromkeys(each.name or "" for each in block.across))
    text = f"Spread {name_of(spec, block)} over one more zone ({len(names)} → {len(names) + 1})"
    if len(names) == block.size:
        new, counts, edits = _grown(design, block, path, 1)
        text = f"Add {_added(block, new)} to {name_of(spec, block)}, with one more zone {counts}"
    # A zone that another group uses beside these is at hand. Otherwise the new one is like the last.
    lists = [[e.name for e in each.across] for each in design.parts() if isinstance(each, Block)]
    others = (name for each in lists if set(each) & set(names) for name in each if name not in names)
    if not (name := next((each for each in others if each in spec.components), None)):
        like, name = spec.components[names[-1]], unused_name(spec, "new-zone")
        figures = [*like.inputs.values(), *filter(None, [like.ride_through])]
        stated: dict[str, Any] = {each.key: stated_text(each) for each in figures}
        stated |= {"depends_on": [each.name for each in like.depends_on]} if like.depends_on else {}
        stated |= {"cost": f"{like.cost:.15g}"} if like.cost else {}
        edits.insert(0, Edit("set", ("components", name), stated, block.location))
        design = design.defining(replace(like, name=name, optional=()))
    edits.append(Edit("set", (*path, "across"), [*names, name], block.location))
    new = replace(new, across=tuple(Ref(each, block.location) for each in [*names, name]))
    return Proposal(text, (*edits,), lambda: design.replacing(block, new))
