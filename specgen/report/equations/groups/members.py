"""The figures of a group's members, as the symbols that its closed forms use."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.tree.nodes import NEVER, GroupNodes
from specgen.engine.steady_state import SteadyState, any_down
from specgen.report.equations.expressions import Symbol, hours, symbol
from specgen.spec.labels import labels_of

MOST_TERMS = 6  # with more members than this, an average one stands for them all


class MemberSymbols(NamedTuple):
    q: Symbol  # unavailability
    r: Symbol  # mean time to repair
    m: Symbol  # mean uptime


class Members:
    """`states` has one entry for each failure domain, and `sizes` the number of members in it."""

    def __init__(self, model: FormulaModel, group: GroupNodes) -> None:
        self._model, self._block, self._roles = model, group.block, group.roles
        self.count = symbol("n", group.block.seats, "members")
        if group.queue:
            figures = [member.figures for member in group.queue.members]
            self.states = [
                SteadyState(each.unavailability, 1 - each.unavailability, each.frequency) for each in figures
            ]
            self.sizes = [1] * len(figures)
            self._counted = [int(n < self._roles.active) for n in range(len(figures))]
        else:
            copy = model.steady_state(group.copy or NEVER)
            self.states = [any_down([copy, model.steady_state(domain.node)]) for domain in group.domains]
            self.sizes = [domain.size for domain in group.domains]
            self._counted = [domain.counted for domain in group.domains]
        first = self.states[0]
        self.are_alike = (group.block.is_replicated and not group.block.has_cold_standbys) or all(
            math.isclose(each.down, first.down) and not abs(each.rate - first.rate) > 1e-9 * first.rate
            for each in self.states
        )

    def one(self, index: int) -> MemberSymbols:
        state, is_copy = self.states[index], self._block.is_replicated
        name = labels_of(self._model.spec).short_name(self._block.members[0 if is_copy else index])
        name = f"copy {index + 1} of {name}" if is_copy else name
        return MemberSymbols(
            symbol(f"q_{index + 1}", state.down, f"unavailability of {name}"),
            hours(f"r_{index + 1}", state.mean_down, f"mean time to repair {name}"),
            hours(f"m_{index + 1}", state.mean_up, f"mean uptime of {name}"),
        )

    def average(self) -> MemberSymbols:
        return self._average(self.sizes, "a member")

    def average_active(self) -> MemberSymbols:
        """Return the average of the members whose failure starts a failover."""
        has_standbys = self._roles.active < self._block.seats
        return self._average(self._counted, "an active member" if has_standbys else "a member")

    def _average(self, weights: Sequence[int], whose: str) -> MemberSymbols:
        pairs = [
            (each, weight / sum(weights)) for each, weight in zip(self.states, weights, strict=True) if weight
        ]
        state = SteadyState(*(sum(each[field] * weight for each, weight in pairs) for field in range(3)))
        what = whose + (", its zone or host included" if self._block.across else "")
        what += "" if self.are_alike else ", on average"
        what += ", common causes aside" if self._block.common_cause else ""
        return MemberSymbols(
            symbol("q", state.down, f"unavailability of {what}"),
            hours("r", state.mean_down, f"mean time to repair {whose}"),
            hours("m", state.mean_up, f"mean uptime of {whose}"),
        )
