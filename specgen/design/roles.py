"""Says what a failover mode means. The engine reads these roles, and never the mode."""

from typing import Literal, NamedTuple, assert_never

from specgen.spec.keywords import Mode, active_members
from specgen.spec.types import Block

Reach = Literal["everyone", "everyone if it leads", "its own users"]
"""Who waits for the failover when an active member fails."""


class Roles(NamedTuple):
    """Whose failure starts a failover in a group, and who waits for it. With shards, this is in one shard."""

    active: int  # the failure of so many members, from the first, starts a failover
    standbys: int  # the members after those
    reach: Reach = "everyone"

    @property
    def seats(self) -> int:
        return self.active + self.standbys

    @property
    def is_shared_out(self) -> bool:
        """Whether each user, or the lead, is on one member, so that only that member's failure matters."""
        match self.reach:
            case "everyone":
                return False
            case "everyone if it leads" | "its own users":
                return True
        assert_never(self.reach)

    @property
    def share_hit(self) -> float:
        """The share of users that the failure of one active member stops."""
        return 1 / self.seats if self.is_shared_out else 1.0

    @property
    def all_feel_any_member(self) -> bool:
        return not self.standbys and self.reach == "everyone"


def roles_in(block: Block) -> Roles:
    if not block.failover:
        return Roles(block.seats, 0)
    active = active_members(block.failover.mode, block.need, block.seats)
    return Roles(active, block.seats - active, _reach_of(block.failover.mode))


def _reach_of(mode: Mode) -> Reach:
    match mode:
        case "cluster" | "active-standby":
            return "everyone"
        case "leader":
            return "everyone if it leads"
        case "active-active":
            return "its own users"
    assert_never(mode)
