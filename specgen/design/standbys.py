"""Finds the parts that run only while a cold standby is needed, and checks that this makes sense."""

import math
from collections.abc import Iterator, Mapping, Sequence

from specgen.design.parts import Group, Parallel, Part, Unit, members_of, parts_under, places_of
from specgen.spec.types import Incident
from specgen.support import limits
from specgen.support.messages import Message, listed, quoted, warning_at

Cold = Mapping[Part, Sequence[Group]]
"""Each part that stands idle, with the groups that start it. Of cold replicas, the active copies do run."""


def cold_parts(roots: Sequence[Part], groups: Sequence[Group]) -> Cold:
    """Whatever else uses a part keeps it running. So does depending on it."""
    if not (cold := [group for group in groups if group.stated.has_cold_standbys]):
        return {}
    idle = {group: _made_of(_standbys(group)) for group in cold}
    candidates, kept_running = {part for parts in idle.values() for part in parts}, list(roots)
    for part in parts_under(*roots):
        if part in idle and isinstance(part, Parallel):
            kept_running += part.members[: part.roles.active]
        elif part not in idle and part not in candidates:
            kept_running += members_of(part)
        kept_running += (*places_of(part), *part.needs)
    running = _made_of(kept_running, unless=cold)
    found: dict[Part, list[Group]] = {}
    for group, parts in idle.items():
        for part in (each for each in parts if each not in running and not isinstance(each.stated, Incident)):
            found.setdefault(part, []).append(group)
    return found


def _standbys(group: Group) -> Sequence[Part]:
    return group.members[group.roles.active :] if isinstance(group, Parallel) else members_of(group)


def _made_of(parts: Sequence[Part], unless: Sequence[Group] = ()) -> dict[Part, None]:
    """Return the parts and their members at every depth, without looking into some groups."""
    found, stack = dict[Part, None](), list(parts)
    while stack:
        if (part := stack.pop()) not in found:
            found[part] = None
            stack += () if part in unless else members_of(part)
    return found


def cold_errors(groups: Sequence[Group], cold: Cold) -> Iterator[Message]:
    for group in (each for each in groups if each.stated.has_cold_standbys):
        assert group.stated.failover
        if fault := next(_faults(group, cold), None):
            yield Message(group.stated.failover.location, f"these standbys cannot be cold, because {fault}")


def _faults(group: Group, cold: Cold) -> Iterator[str]:
    block, inside = group.stated, _made_of(_standbys(group))
    if block.is_sharded:
        yield "with 'shard_size' each replica is active for some users; remove one of the two keys"
    if block.is_replicated and block.size > limits.COLD_REPLICAS:
        yield f"there are over {limits.COLD_REPLICAS} replicas; make two groups, the active and the cold"
    for part in (group, *inside):
        name = quoted(part.stated.name) if part.stated.name else "a block in them"
        if isinstance(part, Group) and part.stated.has_limited_crews:
            yield "they share repair crews; write 'repair: parallel', with the wait for a crew in the 'mttr'"
        elif part is not group and isinstance(part, Group) and part.stated.has_cold_standbys:
            yield f"{name} has cold standbys of its own; write 'standby: hot' in one of the two groups"
        elif isinstance(part, Unit) and len(cold.get(part, ())) > 1:
            yield f"{name} is a cold standby in another group too; make one group of all that it backs up"
        elif isinstance(part, Unit) and part.stated.start_failure and part not in cold:
            yield f"{name} is also used where it always runs; give that use a component of its own"
    units = (
        each.stated for each in parts_under(*members_of(group), *places_of(group)) if isinstance(each, Unit)
    )
    if names := [
        each.name
        for each in units
        if math.isnan(each.figures.mttr) and (each.figures.unavailability or each.start_failure)
    ]:
        yield f"the spec does not say how long the outages of {listed(names)} are; add 'mttr' there"


def cold_warnings(groups: Sequence[Group], cold: Cold) -> Iterator[Message]:
    starting = {
        g for part, own in cold.items() for g in own if isinstance(part, Unit) and part.stated.start_failure
    }
    for group in (each for each in groups if each.stated.has_cold_standbys and each not in starting):
        assert group.stated.failover
        text = (
            "no component of these cold standbys has a 'start_failure', so they never fail while idle and "
            "always start; state that chance, or 'start_failure: 0%' if you are sure"
        )
        yield warning_at(group.stated.failover.location, text)
