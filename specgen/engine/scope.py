"""Says which designs the formulas serve. All others are sampled.

The formulas are known to be within 5% of the process for what is left. Each reason here is a pairing of
features that would need a correction of its own, and `benchmarks/agreement.py` measures that none is missing.
"""

from collections.abc import Iterator

from specgen.engine.maintenance.copies import ListedCopies
from specgen.messages import quoted
from specgen.spec.types import Architecture, Block, Component, Member, Quantity, Spec

MOST_ROLLED_REPLICAS = 12  # that maintenance takes out in turn, since each is then followed by itself
_MOST_STEPS = 24  # of one task
_MOST_DOWN = 0.01  # the share of time for which a part may be down, before overheads overlap too much


class NeedsSampling(Exception):
    """The formulas do not serve. The message is a clause that says why."""


def _is_set(quantity: Quantity | None) -> bool:
    return bool(quantity and quantity.value)


def has_overheads(part: Component | Block) -> bool:
    """Whether it has a failover, a restore or a ride-through, which the formulas only approximate."""
    if isinstance(part, Block) and (part.failover or _is_set(part.restore_time)):
        return True
    return _is_set(part.ride_through)


def check_scope(spec: Spec, architecture: Architecture) -> None:
    """Raise NeedsSampling if the spec alone shows that the formulas do not serve."""
    for reason in _reasons(spec, architecture):
        raise NeedsSampling(reason)


def _reasons(spec: Spec, architecture: Architecture) -> Iterator[str]:
    def within(*members: Member) -> Iterator[Component | Block]:
        return spec.walk(*members, needed_only=True)

    parts, copies = list(within(architecture.body)), ListedCopies(spec, architecture)
    tasks = [task for task in spec.maintenance.values() if task.excluded is None and copies.of_task(task)]
    maintained = {spec.resolve(ref) for task in tasks for ref in task.of}
    groups = [part for part in parts if isinstance(part, Block) and part.kind != "series"]
    restored = {group for group in groups if _is_set(group.restore_time)}
    for task in tasks:
        if copies.steps(task) > _MOST_STEPS:
            yield f"maintenance task {quoted(task.name)} has over {_MOST_STEPS} steps"
    for group in (each for each in groups if tasks and (each in restored or each.has_limited_crews)):
        if not maintained.isdisjoint(within(*group.members, *group.across[: group.size])):
            yield f"maintenance meets {'a restore' if group in restored else 'a queue for repair crews'}"
    for part in parts if restored else ():
        needed = part.depends_on if isinstance(part, Component) else (part,)
        if _is_set(part.ride_through) and not restored.isdisjoint(within(*needed)):
            yield "a ride-through hides part of a restore"
    with_waits = [group for group in groups if has_overheads(group)]
    for part in within(*(member for group in with_waits for member in (*group.members, *group.across))):
        down = part.figures.unavailability if isinstance(part, Component) else 0.0
        if part in maintained:
            down += sum(t.takes.value / t.every.value for t in tasks if part in map(spec.resolve, t.of))
        if _MOST_DOWN * (1 + 1e-9) < down < 1:
            name = quoted(part.name) if part.name else "a member"
            yield f"{name} is down for over {_MOST_DOWN:.0%} of the time, so its overheads overlap"
