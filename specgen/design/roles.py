"""Says what a failover mode means. Everything else reads these roles, and never the mode."""

from typing import NamedTuple, assert_never

from specgen.spec.keywords import Mode, has_standbys
from specgen.spec.types import Block


class Roles(NamedTuple):
    """Whose failure starts a failover in a group, and who waits for it."""

    active: int  # the failure of so many members, from the first, starts a failover
    standbys: int  # the members after those
    is_shared_out: bool  # each user, or the lead, is on one member, and only that member's failure matters

    @property
    def share_hit(self) -> float:
        """The share of users that the failure of one active member stops."""
        return 1 / (self.active + self.standbys) if self.is_shared_out else 1.0

    @property
    def all_feel_any_member(self) -> bool:
        return not self.standbys and not self.is_shared_out


def roles_in(block: Block) -> Roles:
    if not block.failover:
        return Roles(block.size, 0, is_shared_out=False)
    standbys = block.spares if has_standbys(block.failover.mode) else 0
    return Roles(block.size - standbys, standbys, _is_shared_out(block.failover.mode))


def _is_shared_out(mode: Mode) -> bool:
    match mode:
        case "active-active" | "leader":
            return True
        case "cluster" | "active-standby":
            return False
    assert_never(mode)
