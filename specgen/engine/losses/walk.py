"""Follows one loss through a design for one user, from the parts that are lost up to each journey."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Literal, NamedTuple, assert_never

from specgen.design.design import Design
from specgen.design.parts import Group, Network, Parallel, Part, Replicas, Scope, Series, Unit, hits_only_some
from specgen.engine.losses.shards import kinds_of_shard
from specgen.engine.losses.states import (
    SERVING,
    State,
    Switch,
    in_series,
    lost,
    of_group,
    of_network,
    of_other_users,
    ridden_through,
)
from specgen.engine.losses.users import User
from specgen.spec.types import Block
from specgen.support.recursion import Recursive, unwind

Use = Literal["member", "place", "dependency", "optional"]
Affected = Mapping[Part, Sequence[tuple[Use, Part]]]
"""Each part that a loss can reach, with those of its own parts through which it can."""


class LostCopies(NamedTuple):
    """All the copies of a part that lie within one copy of a scope. In the part's own scope, that is one."""

    part: Part
    within: Scope
    copy: int = 0


class _Copy(NamedTuple):
    """One copy of a scope. Those that lose nothing of their own have no number, and are never told apart."""

    number: int | None
    lost: frozenset[Part]


class Walk:
    def __init__(
        self,
        design: Design,
        losses: Sequence[LostCopies],
        affected: Affected,
        user: User,
        *,
        needs_optional: bool = False,
    ) -> None:
        self._affected, self._user, self._needs_optional = affected, user, needs_optional
        # A user's luck differs from copy to copy, so the copies of these scopes are told apart.
        self._drawn = {
            scope
            for part in affected
            if user.is_told_apart and hits_only_some(part)
            for scope in part.scope.nest
        }
        # For each copy of a scope, its replicas that lose something of their own, and what they lose.
        self._lost_in: dict[tuple[Scope, int], dict[int, set[Part]]] = defaultdict(dict)
        self._losses, self._lost_under = losses, defaultdict[tuple[Scope, int], list[Part]](list)
        for part, scope, copy in losses:
            for around in scope.nest:
                self._lost_under[around, copy // (scope.copies // around.copies)].append(part)
            self._lost_in[scope, copy // scope.size].setdefault(copy, set()).add(part)
            while scope.parent:
                scope, copy = scope.parent, copy // scope.size
                self._lost_in[scope, copy // scope.size].setdefault(copy, set())
        self._outside = _Copy(0, frozenset(self._lost_in[design.outside, 0].get(0, ())))
        self._design = design
        self._known: dict[tuple[Part, _Copy], State] = {}
        self.switches: dict[Switch, None] = {}
        self.spares_left: dict[Block, int] = {}
        self.has_lost_optional_part = False

    def of_root(self, root: Part) -> State:
        return unwind(self._state(root, self._outside))

    def worst_states(self) -> dict[Part, State]:
        """Return the state of each part that the loss reaches. Of several copies, the worst counts."""
        for root in (*self._design.roots.values(), *self._design.optional):
            self.of_root(root)
        ordered = sorted(self._known.items(), key=lambda entry: entry[1].harm)
        return {part: state for (part, _), state in ordered}

    def is_up(self, part: Part, number: int) -> bool:
        """Whether one copy of a part is still there to be lost."""
        copy = self._outside
        for scope in part.scope.nest:
            group, own = self._design.replicas_of[scope], number // (part.copies // scope.copies)
            copy = _Copy(own, copy.lost | self._lost_in.get((scope, own // scope.size), {}).get(own, set()))
            place = group.places[group.place_of(own % scope.size)] if group.places else None
            if not copy.lost.isdisjoint((group, group.member)) or (place and self.of_root(place).has_failed):
                return False
        return not unwind(self._state(part, copy)).has_failed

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
            case Network():
                own = of_network(part, (yield self._members(part, copy)))
            case Parallel() | Replicas():
                own = yield self._group(part, copy, needs)
            case _:
                assert_never(part)
        item = part.stated
        if part in copy.lost:
            own = self._user.either(lost(item), part.stated.impact if isinstance(part, Unit) else 1.0, own)
        state = in_series(item, own, needs)
        state = ridden_through(state, item.ride_through.value if item.ride_through else 0.0)
        self._known[part, copy] = state
        return state

    def _group(self, group: Group, copy: _Copy, needs: Sequence[State]) -> Recursive[State]:
        if all(use in ("dependency", "optional") for use, _ in self._affected[group]):
            return SERVING
        block = group.stated
        needs_fail_at = min(state.failed_at for state in (SERVING, *needs))
        if isinstance(group, Parallel):
            members: list[State] = yield self._members(group, copy)
        else:
            members = (
                yield self._shard(group, copy, needs_fail_at) if group.shards else self._replicas(group, copy)
            )
        state, switches = of_group(group, members, needs_fail_at)
        self.switches |= dict.fromkeys(switches)
        if not state.has_failed and (down := sum(member.has_failed for member in members)):
            self.spares_left[block] = min(block.spares - down, self.spares_left.get(block, block.spares))
        if self._user.is_told_apart and group.roles.reach == "its own users" and state.waits:
            on_affected = sum(member is not SERVING for member in members) / len(members)
            return self._user.either(state, on_affected, of_other_users(block, members, state))
        return state

    def _members(self, part: Parallel | Network, copy: _Copy) -> Recursive[list[State]]:
        members = []
        for member in part.members:
            members.append((yield self._state(member, copy)) if member in self._affected else SERVING)
        return members

    def _shard(self, group: Replicas, copy: _Copy, needs_fail_at: float) -> Recursive[list[State]]:
        """Return the states of the user's own replicas."""
        assert group.shards
        scope, has_luck_inside = group.member.scope, group.member.scope in self._drawn
        unlucky = self
        if has_luck_inside:
            unlucky = Walk(
                self._design, self._losses, self._affected, User(), needs_optional=self._needs_optional
            )
        states: list[State] = yield unlucky._replicas(group, copy)

        def kind_of(replica: int, state: State) -> Hashable:
            own = self._lost_under.get((scope, (copy.number or 0) * scope.size + replica), ())
            luck = frozenset(Counter(own).items()) if has_luck_inside else None
            return None if state is SERVING else (state.failed_at, state.waits, state.restore, luck)

        def harm(case: tuple[list[int], float]) -> tuple[float, int]:
            state, switches = of_group(group, members := [states[each] for each in case[0]], needs_fail_at)
            self.switches |= dict.fromkeys(switches)  # data is lost in other users' shards too
            return state.harm, sum(each is not SERVING for each in members)

        cases = kinds_of_shard(group.shards, group.roles, [kind_of(*each) for each in enumerate(states)])
        seats = self._user.among(sorted(cases, key=harm, reverse=True))
        if has_luck_inside:
            states = yield self._replicas(group, copy, seats)
        return [states[each] for each in seats]

    def _replicas(
        self, group: Replicas, copy: _Copy, only: Sequence[int] | None = None
    ) -> Recursive[list[State]]:
        """Return the state of each replica. If `only` some are wanted, those of the others mean nothing."""
        member, size = group.member, group.stated.size
        own = {} if copy.number is None else self._lost_in.get((member.scope, copy.number), {})
        if member.scope in self._drawn and copy.number is not None:
            numbers = (copy.number * size + each for each in only or range(size))
            own = {number: own.get(number, set()) for number in numbers}
        places = []
        for place in group.places:
            places.append((yield self._state(place, self._outside)))
        places = places or [SERVING]
        plain = (
            (yield self._state(member, _Copy(None, copy.lost)))
            if len(own) < len(only or range(size))
            else SERVING
        )
        members = ([in_series(member.stated, plain, [place]) for place in places] * -(-size // len(places)))[
            :size
        ]
        for number, parts in own.items():
            state = yield self._state(member, _Copy(number, copy.lost | parts))
            members[number % size] = in_series(member.stated, state, [places[group.place_of(number % size)]])
        return members
