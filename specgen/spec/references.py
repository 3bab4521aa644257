"""Checks how a spec's names refer to each other: unknown names, cycles, clashes and unused parts."""

from collections.abc import Iterable, Iterator

from specgen.spec import remedies
from specgen.spec.choices import listed_in, options_of
from specgen.spec.keywords import keyword
from specgen.spec.types import Block, Choice, Component, Incident, MaintenanceTask, Member, Ref, Spec
from specgen.support import limits
from specgen.support.messages import Message, quoted, warning_at

_MOST_COMPARISONS = 100_000  # of an unknown name with a defined one, in search of a suggestion
_MOST_CYCLES = 50


def _inline_members(members: Iterable[Member]) -> Iterator[Member]:
    """Yield the members and everything written inside them, options too, without following names."""
    stack = list(members)[::-1]
    while stack:
        member = stack.pop()
        yield member
        if member.choice:
            stack.extend(member.choice.others[::-1])
        if isinstance(member, Block):
            stack.extend((*member.members, *member.across, *member.depends_on, *member.optional)[::-1])


def _used_by(component: Component) -> tuple[Member, ...]:
    return component.depends_on + component.optional


def _refs(members: Iterable[Member]) -> list[Ref]:
    return [member for member in _inline_members(members) if isinstance(member, Ref)]


def reference_errors(spec: Spec, names_are_complete: bool) -> tuple[list[Message], bool]:
    """Return the errors, and whether a cycle is among them."""
    uses = {name: _refs(used) if (used := _used_by(each)) else [] for name, each in spec.components.items()}
    uses |= {name: _refs([block]) for name, block in spec.blocks.items()}
    bodies = [architecture.body for architecture in spec.architectures.values()]
    refs = [*_refs(bodies), *(ref for used in uses.values() for ref in used)]
    refs += [ref for task in spec.maintenance.values() for ref in task.of]
    unknown = list(dict.fromkeys(ref for ref in refs if ref.name not in uses))
    cycles = _cycles(uses)
    errors = [*cycles, *(error for body in bodies for error in _name_clashes(spec, body))]
    errors += _misuses(spec)
    if unknown and names_are_complete:
        errors += _unknown_names(spec, unknown[: limits.ERRORS + 1])
    return errors, bool(cycles)


def _is_incident(spec: Spec, member: Member) -> bool:
    return isinstance(member, Ref) and isinstance(spec.components.get(member.name), Incident)


def _inline_blocks(spec: Spec) -> list[Block]:
    roots = [
        *(each.body for each in spec.architectures.values()),
        *spec.blocks.values(),
        *(member for each in spec.components.values() for member in _used_by(each)),
    ]
    return [member for member in _inline_members(roots) if isinstance(member, Block)]


def _misuses(spec: Spec) -> Iterator[Message]:
    for block in _inline_blocks(spec):
        yield from misused_incidents(spec, block)
        for name in block.graph.junctions if block.graph else ():
            if name in spec.components or name in spec.blocks:
                text = f"junction {quoted(name)} never fails, but a component or block has that name too"
                yield Message(block.location, f"{text}; take it out of 'junctions', or rename one of them")
    for task in spec.maintenance.values():
        for ref in task.of:
            if _is_incident(spec, ref):
                text = f"{quoted(ref.name)} is an incident, which cannot be maintained"
                yield Message(ref.location, f"{text}; list the components or blocks that are taken out")


def misused_incidents(spec: Spec, block: Block) -> list[Message]:
    """Return an error for each incident that the block would copy, or would have wait for a crew."""
    if block.is_replicated:
        why = "is never copied; put it in series with the replicas, or make it a component"
    elif block.has_limited_crews:
        why = "cannot share repair crews; remove 'repair', or make it a component"
    else:
        return []
    return [
        Message(member.location, f"{quoted(member.name or '')} is an incident, which {why}")
        for stated in block.members
        for member in options_of(stated)
        if _is_incident(spec, member)
    ]


def can_run_tasks(spec: Spec) -> bool:
    """Tell whether everything that the maintenance tasks list is a component or a block."""
    return all(
        (ref.name in spec.components or ref.name in spec.blocks) and not _is_incident(spec, ref)
        for task in spec.maintenance.values()
        for ref in task.of
    )


def _unknown_names(spec: Spec, unknown: list[Ref]) -> Iterator[Message]:
    bodies: dict[str, Member] = {name: each.body for name, each in spec.architectures.items()}
    labels = {
        each.name
        for each in _inline_members([*bodies.values(), *spec.blocks.values()])
        if isinstance(each, Block)
    }
    # `need: 2`, indented too little, reads as a block called `need` that is made of `2`.
    keys = {body: name for name, body in bodies.items()}
    keys |= {
        block.members[0]: name for name, block in spec.blocks.items() if block.size == 1 and block.members
    }
    defined = dict.fromkeys([*spec.components, *spec.blocks])
    nodes = {
        node for each in _inline_blocks(spec) if each.graph for node in each.members[len(each.graph.links) :]
    }
    for count, ref in enumerate(unknown):
        close = remedies.for_name(ref.name, defined if count * len(defined) < _MOST_COMPARISONS else ())
        if ref in keys and not close and (stray := remedies.for_stray_key(keyword(keys[ref]), "block")):
            yield Message(ref.location, stray)
            continue
        if ref.name in labels:
            remedy = "that is the 'name' of an inline block; move the block to 'blocks' to use it elsewhere"
        elif ref.name in bodies and keys.get(ref) != ref.name:
            remedy = "that is an architecture; to reuse its structure, move it to 'blocks'"
        else:
            junction = ", or list it under 'junctions' if this node never fails" * (ref in nodes)
            remedy = close or f"define it under 'components' or 'blocks'{junction}"
        yield Message(ref.location, f"no component or block is named {quoted(ref.name)}; {remedy}")


def reachable(spec: Spec, *roots: Member) -> Iterator[Member]:
    """Yield each name and block that the roots lead to, once. Unlike `Spec.walk`, allow unknown names."""
    seen: set[str] = set()
    pending = [list(roots)]
    while pending:
        for member in _inline_members(pending.pop()):
            if isinstance(member, Block):
                yield member
            elif member.name not in seen:
                seen.add(member.name)
                yield member
                if member.name in spec.blocks:
                    pending.append([spec.blocks[member.name]])
                elif (component := spec.components.get(member.name)) and _used_by(component):
                    pending.append(list(_used_by(component)))


def _cycles(uses: dict[str, list[Ref]]) -> list[Message]:
    errors: list[Message] = []
    finished: set[str] = set()
    for start, first_uses in uses.items():
        trail = {} if start in finished or not first_uses else {start: iter(first_uses)}
        while trail:
            name = next(reversed(trail))
            ref = next(trail[name], None)
            if ref is None:
                finished.add(trail.popitem()[0])
            elif ref.name in trail and len(errors) < _MOST_CYCLES:
                cycle = [*list(trail)[list(trail).index(ref.name) :], ref.name]
                shown = cycle if len(cycle) <= 12 else [*cycle[:6], "…", *cycle[-5:]]
                text = f"these depend on each other in a cycle: {' -> '.join(shown)}"
                errors.append(Message(ref.location, f"{text}; remove a link, or put them in one series"))
            elif uses.get(ref.name) and ref.name not in finished and ref.name not in trail:
                trail[ref.name] = iter(uses[ref.name])
    return errors


def _name_clashes(spec: Spec, body: Member) -> Iterator[Message]:
    members = list(reachable(spec, body))
    # For each block within a `choose`, the options that it lies in. Two of one choice never meet.
    within: dict[Member, dict[Choice[Member], int]] = {}
    for member in _inline_members([body, *spec.blocks.values()]) if any(m.choice for m in members) else ():
        if choice := member.choice:
            for index, option in enumerate(options_of(member)):  # the first also yields the later ones
                for inner in _inline_members([option]):
                    within.setdefault(inner, {})[choice] = index
    named: dict[str, list[Block]] = {}
    for block in members:
        if isinstance(block, Block) and block.name:
            own = within.get(block, {}).items()
            for other in named.setdefault(block.name, []):
                if all(within.get(other, {}).get(choice, index) == index for choice, index in own):
                    yield Message(
                        block.location,
                        f"two blocks of one architecture are named {quoted(block.name)}, the other on line "
                        f"{other.location.line}; rename one, or if they are one thing define it once "
                        "under 'blocks'",
                    )
                    break
            named[block.name].append(block)


def unused_warnings(spec: Spec) -> list[Message]:
    """Warn of the spec's own unused definitions. Included files are catalogues, and may hold more."""
    used = set(spec.walk(*(each.body for each in spec.architectures.values()), with_options=True))
    defined: list[Component | Block] = [*spec.components.values(), *spec.blocks.values()]
    return [
        warning_at(
            item.location,
            f"{type(item).__name__.lower()} {quoted(item.name or '')} is in no architecture, so it counts "
            "for nothing; use it or remove it",
        )
        for item in defined
        if item not in used and item.location.path == spec.path
    ]


def unchosen_warnings(spec: Spec) -> Iterator[Message]:
    """Warn of downtime that the spec states, but that only an option which is not chosen brings in.

    The components of other options are what `choose` is for. One is named only if its option is the chosen
    one with more parts in series, which nobody would pick.
    """
    bodies = [each.body for each in spec.architectures.values()]
    chosen, possible = set(spec.walk(*bodies)), set(spec.walk(*bodies, with_options=True))
    if chosen == possible:
        return
    found: list[Component | MaintenanceTask] = [each for each in spec.incidents.values() if each in possible]
    for member in (each for item in chosen for each in listed_in(item) if each.choice):
        stated, *others = (set(spec.walk(each)) for each in options_of(member))
        for parts in others:
            if _components(stated) <= _components(parts) and _groups(stated) == _groups(parts):
                found += [each for each in parts if isinstance(each, Component)]
    found += [
        task
        for task in spec.maintenance.values()
        if not possible.isdisjoint(listed := [*map(spec.resolve, task.of)]) and chosen.isdisjoint(listed)
    ]
    for item in (each for each in found if each not in chosen and each.location.path == spec.path):
        kind = "maintenance task" if isinstance(item, MaintenanceTask) else type(item).__name__.lower()
        text = (
            f"{kind} {quoted(item.name)} belongs only to an option that is not chosen, so it counts for "
            "nothing in the verdict; add it to the first option too, or if that is meant, define it in an "
            "included file"
        )
        yield warning_at(item.location, text)


def _components(parts: set[Component | Block]) -> set[Component]:
    return {each for each in parts if isinstance(each, Component)}


def _groups(parts: set[Component | Block]) -> list[tuple[int, int]]:
    return sorted((each.size, each.need) for each in parts if isinstance(each, Block) and each.is_group)


def idle_task_warnings(spec: Spec) -> Iterator[Message]:
    """Warn of the spec's own maintenance tasks, and of their switchovers, that take effect nowhere."""
    tasks = [task for task in spec.maintenance.values() if task.location.path == spec.path]
    if not tasks:
        return
    used = set(spec.walk(*(each.body for each in spec.architectures.values()), with_options=True))
    failing_over = [each for each in used if isinstance(each, Block) and each.failover]
    members = [part for group in failing_over for part in (*group.members, *group.across)]
    switched = set(spec.walk(*members, with_options=True))
    for task in tasks:
        owner, listed = f"maintenance task {quoted(task.name)}", list(map(spec.resolve, task.of))
        if used.isdisjoint(listed):
            text = "applies to no architecture, so it counts for nothing; list what they hold, or remove it"
            yield warning_at(task.location, f"{owner} {text}")
        elif task.switchover and task.switchover.value and switched.isdisjoint(listed):
            text = "'switchover' counts for nothing, since it takes out no member of a group with 'failover'"
            yield warning_at(task.switchover.location, f"{owner}: {text}; add 'failover', or remove it")
