"""Checks on how a spec's names refer to each other."""

from collections.abc import Iterable, Iterator

from specgen.messages import Message, did_you_mean, quoted, warning_at
from specgen.spec.types import Block, Component, Member, Ref, Spec

_MOST_SUGGESTIONS = 50  # each compares a name with every other


def _within(members: Iterable[Member]) -> Iterator[Member]:
    """The members and all that is written inside them, without following names."""
    stack = list(members)[::-1]
    while stack:
        member = stack.pop()
        yield member
        if isinstance(member, Block):
            stack.extend((*member.members, *member.across, *member.depends_on)[::-1])


def _refs(members: Iterable[Member]) -> list[Ref]:
    return [member for member in _within(members) if isinstance(member, Ref)]


def link_errors(spec: Spec, names_are_complete: bool) -> list[Message]:
    uses = {name: _refs(component.depends_on) for name, component in spec.components.items()}
    uses |= {name: _refs([block]) for name, block in spec.blocks.items()}
    bodies = [architecture.body for architecture in spec.architectures.values()]
    refs = [*_refs(bodies), *(ref for used in uses.values() for ref in used)]
    unknown = [ref for ref in refs if ref.name not in uses]
    errors = _cycles(uses)
    if unknown and names_are_complete:
        labels = {each.name for each in _within([*bodies, *spec.blocks.values()]) if isinstance(each, Block)}
        errors += [_unknown(ref, spec, labels, n < _MOST_SUGGESTIONS) for n, ref in enumerate(unknown)]
    return errors if errors or unknown else [error for body in bodies for error in _name_clashes(spec, body)]


def _unknown(ref: Ref, spec: Spec, labels: set[str | None], suggest: bool) -> Message:
    if ref.name in labels:
        remedy = "that is the 'name' of an inline block; move the block to 'blocks' to use it elsewhere"
    elif ref.name in spec.architectures:
        remedy = "that is an architecture; to reuse its structure, move it to 'blocks'"
    elif "," in ref.name:
        remedy = f"for several names write a list, [{ref.name}]"
    else:
        close = did_you_mean(ref.name, [*spec.components, *spec.blocks]) if suggest else None
        remedy = close or "define it under 'components' or 'blocks'"
    return Message(ref.location, f"no component or block is named {quoted(ref.name)}; {remedy}")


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
            elif ref.name in trail and len(errors) < _MOST_SUGGESTIONS:
                cycle = [*list(trail)[list(trail).index(ref.name) :], ref.name]
                shown = cycle if len(cycle) <= 12 else [*cycle[:6], "…", *cycle[-5:]]
                text = f"these depend on each other in a cycle: {' -> '.join(shown)}"
                errors.append(Message(ref.location, f"{text}; put things that fail together in one series"))
            elif uses.get(ref.name) and ref.name not in finished and ref.name not in trail:
                trail[ref.name] = iter(uses[ref.name])
    return errors


def _name_clashes(spec: Spec, body: Member) -> Iterator[Message]:
    first: dict[str, Block] = {}
    for block in spec.walk(body):
        if isinstance(block, Block) and block.name and first.setdefault(block.name, block) is not block:
            yield Message(
                block.location,
                f"two blocks of one architecture are named {quoted(block.name)}, the other on line "
                f"{first[block.name].location.line}; rename one, or if they are one thing define it once "
                "under 'blocks'",
            )


def unused_warnings(spec: Spec) -> list[Message]:
    """Included files are catalogues, so only the spec's own definitions must be used."""
    used = set(spec.walk(*(architecture.body for architecture in spec.architectures.values())))
    defined: list[Component | Block] = [*spec.components.values(), *spec.blocks.values()]
    return [
        warning_at(
            item.location,
            f"{'block' if isinstance(item, Block) else 'component'} {quoted(item.name or '')} is in no "
            "architecture, so it counts for nothing; use it or remove it",
        )
        for item in defined
        if item not in used and item.location.path == spec.path
    ]
