"""Follows a loss through a design, from the parts that are lost up to each journey."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal, NamedTuple, assert_never

from specgen.design.design import Design
from specgen.design.parts import Group, Parallel, Part, Replicas, Scope, Series, Unit, members_of, places_of
from specgen.design.timetables import copies_in_reading_order
from specgen.engine.losses.states import SERVING, State, Switch, in_series, lost, of_group, ridden_through
from specgen.spec.types import Block, Loss
from specgen.support.recursion import Recursive, unwind

_Use = Literal["member", "place", "dependency", "optional"]
_Affected = Mapping[Part, Sequence[tuple[_Use, Part]]]
"""Each part that a loss can reach, with those of its own parts through which it can."""

_SEATS_PER_VISIT = 20  # going through this many members of a group takes as long as visiting one part


class LostCopies(NamedTuple):
    """All the copies of a part that lie within one copy of a scope. In the part's own scope, that is one."""

    part: Part
    within: Scope
    copy: int = 0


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
        """Whether no failover starts, or one of those that do states its lag."""
        return not self.switches or any(switch.lag is not None for switch in self.switches)


class Losses:
    """Answers "what if this is lost?" for one design. Each answer visits only what the loss reaches."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.effort = 0  # the parts that all answers so far have visited
        self._users: dict[Part, list[tuple[_Use, Part]]] = defaultdict(list)
        for user in (*design.journeys.values(), *design.with_optional):
            uses: dict[_Use, Sequence[Part]] = {
                "dependency": user.needs,
                "optional": user.optional,
                "member": members_of(user),
                "place": places_of(user),
            }
            for use, parts in uses.items():
                for part in parts:
                    self._users[part].append((use, user))

    def copies_of(self, losses: Iterable[Loss]) -> list[LostCopies]:
        """Return what a scenario lists. Names that the design lacks are passed over."""
        design, found = self.design, []
        for loss in losses:
            parts = design.named.get(loss.name, [])
            if loss.copies is None or design.whole in parts:
                parts = [*parts, *(design.journeys.values() if design.whole in parts else ())]
                found += [LostCopies(part, design.outside) for part in parts]
            else:
                copies = copies_in_reading_order([design.whole, *design.optional], parts)
                found += [LostCopies(part, part.scope, copy) for part, copy in islice(copies, loss.copies)]
        return found

    def of(self, losses: Sequence[LostCopies]) -> Consequences:
        affected = self._affected(each.part for each in losses)
        self.effort += sum(1 + _seats(part) // _SEATS_PER_VISIT for part in affected)
        walk, roots = _Walk(self.design, losses, affected, needs_optional=False), self.design.roots
        states = {name: walk.of_root(root) for name, root in roots.items()}
        degraded = []
        if walk.has_lost_optional_part:
            strict = _Walk(self.design, losses, affected, needs_optional=True)
            degraded = [n for n in roots if not states[n].has_failed and strict.of_root(roots[n]).has_failed]
        return Consequences(states, tuple(degraded), tuple(walk.switches), walk.spares_left)

    def _affected(self, lost_parts: Iterable[Part]) -> _Affected:
        found: dict[Part, list[tuple[_Use, Part]]] = {part: [] for part in lost_parts}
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


class _Copy(NamedTuple):
    """One copy of a scope. Those that lose nothing of their own have no number, and are never told apart."""

    number: int | None
    lost: frozenset[Part]


class _Walk:
    def __init__(
        self, design: Design, losses: Iterable[LostCopies], affected: _Affected, *, needs_optional: bool
    ) -> None:
        self._affected, self._needs_optional = affected, needs_optional
        # For each copy of a scope, its replicas that lose something of their own, and what they lose.
        self._lost_in: dict[tuple[Scope, int], dict[int, set[Part]]] = defaultdict(dict)
        for part, scope, copy in losses:
            self._lost_in[scope, copy // scope.size].setdefault(copy, set()).add(part)
            while scope.parent:
                scope, copy = scope.parent, copy // scope.size
                self._lost_in[scope, copy // scope.size].setdefault(copy, set())
        self._outside = _Copy(0, frozenset(self._lost_in[design.outside, 0].get(0, ())))
        self._known: dict[tuple[Part, _Copy], State] = {}
        self.switches: dict[Switch, None] = {}
        self.spares_left: dict[Block, int] = {}
        self.has_lost_optional_part = False

    def of_root(self, root: Part) -> State:
        return unwind(self._state(root, self._outside))

    def _state(self, part: Part, copy: _Copy) -> Recursive[State]:
        if part not in self._affected:
            return SERVING
        copy = copy if part.scope.parent else self._outside
        if (part, copy) in self._known:
            return self._known[part, copy]
        needs = []
        for use, used in self._affected[part]:
            if use in ("dependency", "optional") or isinstance(part, Series):
                state = self._known.get((used, copy)) or (yield self._state(used, copy))
                if use != "optional" or self._needs_optional:
                    needs.append(state)
                else:
                    self.has_lost_optional_part |= state.has_failed
        match part:
            case Unit() | Series():
                own = SERVING
            case Parallel() | Replicas():
                own = yield self._group(part, copy, needs)
            case _:
                assert_never(part)
        item = part.stated
        state = in_series(item, lost(item) if part in copy.lost else own, needs)
        state = ridden_through(state, item.ride_through.value if item.ride_through else 0.0)
        self._known[part, copy] = state
        return state

    def _group(self, group: Group, copy: _Copy, needs: Sequence[State]) -> Recursive[State]:
        if all(use in ("dependency", "optional") for use, _ in self._affected[group]):
            return SERVING
        block, members = group.stated, list[State]()
        if isinstance(group, Replicas):
            members = yield self._replicas(group, copy)
        else:
            for member in group.members:
                members.append((yield self._state(member, copy)) if member in self._affected else SERVING)
        state, switches = of_group(group, members, min(state.failed_at for state in (SERVING, *needs)))
        self.switches |= dict.fromkeys(switches)
        if not state.has_failed and (down := sum(member.has_failed for member in members)):
            self.spares_left[block] = min(block.spares - down, self.spares_left.get(block, block.spares))
        return state

    def _replicas(self, group: Replicas, copy: _Copy) -> Recursive[list[State]]:
        member, size = group.member, group.stated.size
        own = {} if copy.number is None else self._lost_in.get((member.scope, copy.number), {})
        places = []
        for place in group.places:
            places.append((yield self._state(place, self._outside)))
        places = places or [SERVING]
        plain = (yield self._state(member, _Copy(None, copy.lost))) if len(own) < size else SERVING
        members = ([in_series(member.stated, plain, [place]) for place in places] * -(-size // len(places)))[
            :size
        ]
        for number, parts in own.items():
            state = yield self._state(member, _Copy(number, copy.lost | parts))
            members[number % size] = in_series(member.stated, state, [places[group.place_of(number % size)]])
        return members
