"""What a loss does to a design: to its least lucky user, and to how many users."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from specgen.design.design import Design
from specgen.design.parts import Group, Part, members_of, places_of
from specgen.engine.losses.states import State, Switch
from specgen.engine.losses.users import User, share_hurt
from specgen.engine.losses.walk import Affected, LostCopies, Use, Walk
from specgen.spec.types import Block

_SEATS_PER_VISIT = 20  # going through this many members of a group takes as long as visiting one part


@dataclass(frozen=True)
class Consequences:
    """What a loss does. A design with no journeys counts as one journey, whose name is empty."""

    journeys: Mapping[str, State]
    degraded: tuple[str, ...]  # the journeys that survive, but lose an optional part for good
    switches: tuple[Switch, ...]  # every failover that starts, whether or not users feel it
    spares_left: Mapping[Block, int]  # in each group that loses a member and survives

    @property
    def survives(self) -> bool:
        return not any(state.has_failed for state in self.journeys.values())

    @property
    def recovery(self) -> float:
        """The longest interruption of any journey, in hours."""
        return max(state.interruption for state in self.journeys.values())

    @property
    def data_loss(self) -> float:
        """The largest replication lag among the failovers, in hours."""
        return max((switch.lag or 0.0 for switch in self.switches), default=0.0)

    @property
    def is_data_loss_known(self) -> bool:
        """Whether some data is known to be lost, or else every failover that starts states its lag."""
        return bool(self.data_loss) or all(switch.lag is not None for switch in self.switches)


def worst_of(cases: Sequence[Consequences]) -> Consequences:
    """Return consequences that are, in each respect, the worst of the cases. Earlier ones win a tie."""
    journeys = {
        name: max((case.journeys[name] for case in cases), key=lambda state: state.harm)
        for name in cases[0].journeys
    }
    spares: dict[Block, int] = {}
    for case in cases:
        spares |= {group: min(left, spares.get(group, left)) for group, left in case.spares_left.items()}
    return Consequences(
        journeys,
        tuple(name for name in journeys if any(name in case.degraded for case in cases)),
        tuple(dict.fromkeys(switch for case in cases for switch in case.switches)),
        spares,
    )


class Losses:
    """Answers "what if this is lost?" for one design. Each answer visits only what the loss reaches."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.effort = 0  # the parts that all answers so far have visited
        self._users: dict[Part, list[tuple[Use, Part]]] = defaultdict(list)
        for user in dict.fromkeys([*design.roots.values(), *design.with_optional]):
            uses: dict[Use, Sequence[Part]] = {
                "dependency": user.needs,
                "optional": user.optional,
                "member": members_of(user),
                "place": places_of(user),
            }
            for use, parts in uses.items():
                for part in parts:
                    self._users[part].append((use, user))

    def of(self, losses: Sequence[LostCopies]) -> Consequences:
        """Return what the loss does to the user with the worst of luck."""
        walk, roots = self.walk(losses), self.design.roots
        states = {name: walk.of_root(root) for name, root in roots.items()}
        degraded = []
        if walk.has_lost_optional_part:
            strict = self.walk(losses, needs_optional=True)
            degraded = [n for n in roots if not states[n].has_failed and strict.of_root(roots[n]).has_failed]
        return Consequences(states, tuple(degraded), tuple(walk.switches), walk.spares_left)

    def impact(
        self, losses: Sequence[LostCopies], is_hurt: Callable[[State], bool], *, needs_optional: bool = False
    ) -> float:
        """Return the share of all users whose journey the loss leaves in a state that hurts."""
        shares, roots = self.design.shares, self.design.roots

        def harm(user: User) -> float:
            walk = self.walk(losses, user, needs_optional=needs_optional)
            hurt = [shares[name] for name, root in roots.items() if is_hurt(walk.of_root(root))]
            return 1.0 if len(hurt) == len(roots) else sum(hurt)

        return share_hurt(harm)

    def walk(
        self, losses: Sequence[LostCopies], user: User | None = None, *, needs_optional: bool = False
    ) -> Walk:
        affected = self.affected(each.part for each in losses)
        self.effort += sum(1 + _seats(part) // _SEATS_PER_VISIT for part in affected) + len(losses)
        return Walk(self.design, losses, affected, user or User(), needs_optional=needs_optional)

    def affected(self, lost_parts: Iterable[Part]) -> Affected:
        found: dict[Part, list[tuple[Use, Part]]] = {part: [] for part in lost_parts}
        stack = list(found)
        while stack:
            part = stack.pop()
            for use, user in self._users.get(part, ()):
                if user not in found:
                    found[user] = []
                    stack.append(user)
                found[user].append((use, part))
        return found


def _seats(part: Part) -> int:
    return part.stated.size if isinstance(part, Group) else 0
