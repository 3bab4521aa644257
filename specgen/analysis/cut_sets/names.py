"""What to call an event of a cut set in a sentence."""

from collections.abc import Iterable

from specgen.engine.formulas.tree.nodes import (
    Failure,
    Increment,
    KOutOfN,
    MaintenanceRun,
    Node,
    Overhead,
    SharedRepairGroup,
)
from specgen.engine.steady_state import Cause
from specgen.spec.labels import name_of
from specgen.spec.types import Spec
from specgen.support import formats

IN_A_SHARD = " in a user's shard"
_MOST_GROUPS = 3


def some_of(count: int, size: int, name: str) -> str:
    if size == 1:
        return name
    if count == size:
        return f"both copies of {name}" if size == 2 else f"all {size} copies of {name}"
    return f"any {count} of {size} {name}"


def event_name(spec: Spec, event: Node) -> str:
    if isinstance(event, Failure):
        return f"common cause of {event.component.name}" if event.common else event.component.name
    if isinstance(event, MaintenanceRun):
        return f"{event.task.name} (maintenance)"
    if isinstance(event, Overhead):
        return f"{formats.CAUSES[event.cause]} of {name_of(spec, event.block)}"
    if isinstance(event, SharedRepairGroup):
        block = event.block
        members = ", ".join(member.name for member in event.members)
        if block.is_replicated:
            return some_of(block.spares + 1, block.seats, members) + IN_A_SHARD * block.is_sharded
        return f"{'all' if block.need == 1 else f'any {block.spares + 1}'} of {members}"
    copies = event.larger if isinstance(event, Increment) else event
    assert isinstance(copies, KOutOfN)
    name = name_of(spec, copies.block.members[0])
    name += IN_A_SHARD * copies.block.is_sharded
    if copies.size < copies.block.seats:
        if copies.count < copies.size:
            return some_of(copies.count, copies.size, f"other {name}")
        return f"the other {name}" if copies.size == 1 else f"the other {copies.size} copies of {name}"
    switching = ", at least one of them failing over" if copies.cause == "failover" else ""
    return some_of(copies.count, copies.size, name) + switching


def consequence(cause: Cause, groups: Iterable[str]) -> str:
    """Say that these groups restore or fail over, or return nothing if there are none."""
    names = list(dict.fromkeys(groups))
    if not names:
        return ""
    count = len(names)
    if count > _MOST_GROUPS:
        names[_MOST_GROUPS - 1 :] = [f"{count - _MOST_GROUPS + 1} more groups"]
    joint = "or" if cause == "failover_fault" else "and"
    subject = f" {joint} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    if cause == "failover_fault":
        return f"the failover of {subject} fails"
    if cause == "maintenance":
        return f"{subject} {'switches' if count == 1 else 'switch'} over"
    if cause == "restore":
        return f"{subject} {'is' if count == 1 else 'are'} then restored"
    return f"{subject} {'fails' if count == 1 else 'both fail' if count == 2 else 'all fail'} over"
