"""How often failovers start in a group where one event, such as a zone's failure, can take several members.

For each variable of the decision diagram, a failure starts a failover in the states where it newly takes a
member that counts and the group survives. The diagram gives the chances of those states.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oxidd.bdd import BDDFunction

from specgen.engine.formulas.bdd.building import Bdd
from specgen.engine.formulas.overheads.formulas import (
    FailoverRates,
    MemberFailoverRate,
    member_rate,
)
from specgen.engine.formulas.tree.nodes import ExtraSeat, GroupNodes, Node
from specgen.engine.steady_state import SteadyState, fewer_down


class _Term(NamedTuple):
    domain: int
    lost: int  # copies that lost places have taken, in a state that the group may survive
    function: int  # of the states outside it, so that its chance is that function's `up`
    trigger: int = 0
    ahead: int = 0  # counted members that the same event takes, in domains that come first


class FailoverRateTerms:
    """Call it with the figures of the group's `copy`, then of its `variables`, then of its `functions`."""

    def __init__(self, group: GroupNodes, bdd: Bdd) -> None:
        self._group = group
        self.variables: list[Node] = []
        self.functions: list[BDDFunction] = []
        self._taken: list[_Term] = []  # the trigger takes the domain
        self._down: list[_Term] = []  # the domain is down
        self._up: list[_Term] = []  # the domain is up, so its copies can fail by themselves
        block, domains = group.block, group.domains
        assert block.failover
        time_of = block.failover.time_of
        # Of the members that one event takes, the slowest sets the time of the one failover.
        counted = [index for index, domain in enumerate(domains) if domain.counted]
        counted.sort(key=lambda index: -time_of(domains[index].position).value)
        functions = [bdd.operand(domain.node) for domain in domains]
        common = bdd.operand(group.common)
        survivable = self._survivable(bdd, functions, common)
        for index in counted:
            self._down += self._terms(index, functions[index], survivable)
            if group.copy is not None:
                self._up += self._terms(index, ~functions[index], survivable)
        for variable, taken in _domains_by_variable(group, bdd, counted).items():
            if isinstance(variable, ExtraSeat):  # it never changes, so it starts no failover
                continue
            up, down = bdd.given(variable, False), bdd.given(variable, True)
            after = {lost: down(function) for lost, function in survivable.items()}
            ahead = {0: bdd.true}
            for index in taken:
                newly = down(functions[index]) & ~up(functions[index])
                for count, states in ahead.items():
                    for term in self._terms(index, newly & states, after):
                        self._taken.append(term._replace(trigger=len(self.variables), ahead=count))
                if self._group.roles.share_hit == 1:
                    most = block.seats if group.copy is not None else 1
                    ahead = _tallied(bdd, ahead, newly, domains[index].counted, most)
            self.variables.append(variable)

    def _survivable(
        self, bdd: Bdd, domains: Sequence[BDDFunction], common: BDDFunction
    ) -> dict[int, BDDFunction]:
        """For each number of lost copies that the group can survive, return all the other states."""
        group, spares = self._group, self._group.block.spares
        if group.copy is None:
            return {0: common | bdd.at_least(spares + 1, [(function, 1) for function in domains])}
        exactly = {0: bdd.true}
        for domain, function in zip(group.domains, domains, strict=True):
            exactly = _tallied(bdd, exactly, function, domain.size, spares + 1)
        return {lost: common | ~states for lost, states in exactly.items() if lost <= spares}

    def _terms(self, domain: int, states: BDDFunction, outside: dict[int, BDDFunction]) -> Iterator[_Term]:
        for lost, excluded in outside.items():
            function = ~states | excluded
            if not function.valid():
                self.functions.append(function)
                yield _Term(domain, lost, len(self.functions) - 1)

    def __call__(self, copy: SteadyState, *inputs: SteadyState) -> FailoverRates:
        block, domains = self._group.block, self._group.domains
        chances = [state.up for state in inputs[len(self.variables) :]]
        losses = {term.lost for term in self._down + self._taken}
        survives = {lost: fewer_down(block.spares + 1 - lost, block.seats - lost, copy) for lost in losses}
        share = self._group.roles.share_hit
        rates, led, taken, down = ([0.0] * len(domains) for _ in range(4))
        for term in self._taken:
            counted, trigger = domains[term.domain].counted, inputs[term.trigger]
            chance = chances[term.function] * survives[term.lost]
            any_was_up = copy.down**term.ahead * (1 - copy.down**counted)
            start = member_rate(
                0, trigger, chance * (any_was_up if share == 1 else counted * copy.up * share)
            )
            rates[term.domain] += start.rate
            led[term.domain] += start.member_downtime
            taken[term.domain] += chance * trigger.down
        for term in self._down:
            down[term.domain] += chances[term.function] * survives[term.lost]
        # A domain may be back before its trigger is, so the wait comes from the time that the domain is down.
        starts = [
            MemberFailoverRate(
                domain.position,
                rates[index],
                down[index] * led[index] / taken[index] if led[index] else 0.0,
                index,
            )
            for index, domain in enumerate(domains)
            if domain.counted
        ]
        for term in self._up:
            others = fewer_down(block.spares - term.lost, block.seats - term.lost - 1, copy)
            starts.append(
                member_rate(
                    0,
                    copy,
                    domains[term.domain].counted * share * chances[term.function] * others,
                    len(domains),
                )
            )
        return tuple(starts)


def _domains_by_variable(group: GroupNodes, bdd: Bdd, counted: Sequence[int]) -> dict[Node, list[int]]:
    domains: dict[Node, list[int]] = {}
    for index in counted:
        node = group.domains[index].node
        for variable in [node] if bdd.is_variable(node) else bdd.modules.variables_of(node):
            domains.setdefault(variable, []).append(index)
    return domains


def _tallied(
    bdd: Bdd, tally: dict[int, BDDFunction], function: BDDFunction, weight: int, most: int
) -> dict[int, BDDFunction]:
    """Return the states by their count, capped at `most`, after `weight` is added where `function` holds."""
    counts: dict[int, BDDFunction] = {}
    for count, states in tally.items():
        for total, part in ((count, states & ~function), (min(count + weight, most), states & function)):
            if part.satisfiable():
                counts[total] = counts.get(total, bdd.false) | part
    return counts
