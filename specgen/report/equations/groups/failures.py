"""The downtime of a group that has too many members down, and of the restore that follows."""

import math
from collections import Counter
from itertools import combinations

from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.tree.nodes import NEVER, GroupNodes
from specgen.engine.steady_state import any_down
from specgen.report.equations.expressions import (
    ONE,
    Expression,
    Operation,
    Symbol,
    Worksheet,
    constant,
    hours,
    product,
    symbol,
    total,
)
from specgen.report.equations.groups.members import MOST_TERMS, Members

MOST_SPARES = 50  # past this, no calculator holds the binomial coefficient


class FailureEquations:
    def __init__(self, model: FormulaModel, group: GroupNodes, sheet: Worksheet) -> None:
        self._model, self._group, self._block, self._sheet = model, group, group.block, sheet
        self._members = Members(model, group)
        self._n = self._members.count
        self._s = symbol("s", group.block.spares, "spares: members that may be down")
        if group.block.is_majority:
            spares = Operation("floor", ((self._n - 1) / 2,))
            self._s = sheet.derive("Spares of a majority", "s", spares, is_exact=True)

    def terms(self) -> list[Symbol]:
        """Add the equations to the sheet, and return the unavailabilities that they give."""
        model, group, block, derive = self._model, self._group, self._block, self._sheet.derive
        core = model.steady_state(group.core)
        restore = model.overhead(group, "restore")
        time = (
            hours("R", block.restore_time.value, "restore time")
            if restore.down and block.restore_time
            else None
        )
        is_listed = not self._members.are_alike and not block.has_limited_crews
        if block.spares > MOST_SPARES:
            terms = [symbol("F", core.down, "too many members are down, from the exact distribution")]
        elif is_listed and math.comb(block.seats, block.spares + 1) <= MOST_TERMS >= block.seats:
            sets = combinations(
                [self._members.one(index).q for index in range(block.seats)], block.spares + 1
            )
            terms = [derive("Failures", "F", total(map(product, sets)), core.down)]
        elif by_places := self._failures_by_domain():
            terms = [derive("Failures", "F", by_places, core.down)]
        elif time and group.common is NEVER:
            return [self._identical_member_failures(time, any_down([core, restore]).down)]
        else:
            terms = [self._identical_member_failures(None, core.down)]
        if time:
            uptime = hours(
                "M", model.steady_state(group.structure).mean_up, "mean time between failures of the group"
            )
            terms.append(derive("Restore", "U_restore", time / uptime, restore.down))
        return terms

    def _failures_by_domain(self) -> Expression | None:
        """Return one term for each number of zones or hosts down, if any of them holds several copies."""
        group, n, s = self._group, self._n, self._s
        places = [domain for domain in group.domains if domain.node is not NEVER]
        if group.copy is None or all(domain.size == 1 for domain in places):
            return None
        # Counts the ways by (places down, copies lost). Taking the largest first keeps each set minimal.
        ways = Counter({(0, 0): 1})
        for domain in sorted(places, key=lambda domain: -domain.size):
            for (down, lost), count in list(ways.items()):
                if lost <= self._block.spares:
                    ways[down + 1, min(lost + domain.size, self._block.spares + 1)] += count
        if len(ways) > MOST_TERMS:
            return None
        mean = sum(self._model.steady_state(domain.node).down for domain in places) / len(places)
        z = symbol(
            "z",
            mean,
            f"unavailability of a zone or host, which holds up to {max(self._members.sizes)} members",
        )
        q = symbol("q", self._model.steady_state(group.copy).down, "unavailability of a member by itself")
        terms = []
        for (down, lost), count in sorted(ways.items()):
            left, more = (n - lost, s + 1 - lost) if lost else (n, s + 1)
            others = Operation("choose", (left, more)) * q**more if lost <= self._block.spares else ONE
            terms.append(constant(count) * (z**down if down > 1 else z if down else ONE) * others)
        return total(terms)

    def _identical_member_failures(self, restore: Symbol | None, down: float) -> Symbol:
        block, n, s, derive = self._block, self._n, self._s, self._sheet.derive
        q, r, _ = self._members.average()
        crews = block.crews or block.seats
        orders = Operation("falling", (n, n - s - 1))
        if crews > block.spares and crews > 1:
            ways: Expression = Operation("choose", (n, s + 1))
            length = r / (s + 1)
        elif crews == 1:
            ways, length = orders, r
        else:
            c = symbol("c", crews, "repair crews")
            ways, length = orders * (1 / (Operation("falling", (c, ONE)) * c ** (s + 1 - c))), r / c
        stretch = (length + restore) / length if restore and r.value else ONE
        label = "Failures and restore" if restore else "Failures"
        failures = derive(label, "F", stretch * ways * q ** (s + 1), down)
        outage = self._model.steady_state(self._group.core).mean_down + (
            float(restore.value) if restore else 0.0
        )
        derive("Length of such an outage", "MTTR", length + restore if restore else length, outage, unit="h")
        return failures
