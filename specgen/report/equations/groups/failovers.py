"""The downtime of a group's failovers: how often one starts, times how long a user waits for it."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.solving.outage_lengths import Lengths, OutageClass, scaled
from specgen.engine.formulas.tree.nodes import NEVER, FailureDomain, GroupNodes, Node
from specgen.engine.steady_state import Cause
from specgen.engine.terms.outages import outages_of, time_left
from specgen.report.equations.delays import detection
from specgen.report.equations.expressions import ONE, Expression, Symbol, Worksheet, hours, symbol, total
from specgen.report.equations.groups.members import MOST_TERMS, Members


class _Start(NamedTuple):
    """A member whose failure starts a failover, or an average one that stands for several."""

    uptime: Symbol
    repair_time: Symbol
    failover_time: Symbol


class FailoverEquations:
    def __init__(self, model: FormulaModel, group: GroupNodes, sheet: Worksheet) -> None:
        assert group.block.failover
        self._model, self._group, self._block, self._sheet = model, group, group.block, sheet
        self._roles = group.roles
        self._failover, self._members = group.block.failover, Members(model, group)
        stated = self._failover.detection_time
        self._detection_time = stated.value if stated else 0.0
        is_uniform = self._members.are_alike and len(self._failover.times) == 1
        is_averaged = is_uniform or self._detection_time or self._roles.active > MOST_TERMS
        self._weight, self._starts = self._average_start() if is_averaged else self._each_start()

    def terms(self) -> list[Symbol]:
        """Add the equations to the sheet, and return the unavailabilities that they give."""
        chance, recovery = self._failover.fault_probability, self._failover.fault_recovery
        p = symbol("p", chance.value, "chance that a failover fails") if chance and chance.value else None
        succeeds, detected = 1 - p if p else ONE, ONE
        repairs = [each.repair_time for each in self._starts]
        if self._detection_time:
            outages = self._outages_that_count()
            detected, wait = detection(self._sheet, outages, self._detection_time)
            waits = [wait + succeeds * detected * each.failover_time for each in self._starts]
            terms = self._term("failover", "Detection and failover", "U_over", ONE, waits)
            left = time_left(outages, self._detection_time)
            repairs = [hours("r_d", left, "mean repair time that is left after detection")]
        else:
            times = [each.failover_time for each in self._starts]
            terms = self._term("failover", "Failover", "U_over", succeeds, times)
        if recovery:
            repairs = [hours("G", recovery.value, "recovery from a failed failover")] * len(repairs)
        if p:
            terms += self._term("failover_fault", "Failed failover", "U_fault", p * detected, repairs)
        return terms

    def _term(
        self, cause: Cause, label: str, name: str, chance: Expression, waits: Sequence[Expression]
    ) -> list[Symbol]:
        if cause not in self._group.overheads:
            return []
        lost = total(wait / start.uptime for wait, start in zip(waits, self._starts, strict=True))
        model_value = self._model.overhead(self._group, cause).down
        return [self._sheet.derive(label, name, chance * self._weight * lost, model_value)]

    def _each_start(self) -> tuple[Expression, list[_Start]]:
        """Return how many times each start counts for one user, and a start for each member."""
        starts, has_own_times = [], len(self._failover.times) > 1
        for index in (n for n in range(self._roles.active) if self._members.states[n].rate):
            name, meaning = "T", "failover time"
            if has_own_times:
                name, meaning = f"T_{index + 1}", f"failover time when member {index + 1} fails"
            member, time = self._members.one(index), self._failover.time_of(index).value
            starts.append(_Start(member.m, member.r, hours(name, time, meaning)))
        return 1 / self._members.count if self._roles.is_shared_out else ONE, starts

    def _average_start(self) -> tuple[Expression, list[_Start]]:
        """Return the same as `_each_start`, with one average start for all members."""
        block, group, members, times = self._block, self._group, self._members, self._failover.times
        rates = [state.rate for state in members.states[: len(times)]]
        mean = fmean([each.value for each in times], rates if rates[1:] and sum(rates) > 0 else None)
        time = hours("T", mean, "failover time" + ", on average" * (len(times) > 1))
        active = (
            symbol("k", self._roles.active, "active members")
            if self._roles.active < block.seats
            else members.count
        )
        weight = ONE if self._roles.is_shared_out or self._roles.active == 1 else active
        if (
            group.copy
            and group.overheads
            and any(each.size > 1 and each.node is not NEVER for each in group.domains)
        ):
            return ONE, [self._start_by_domain(group.copy, weight, time)]
        member, repair = members.average_active(), members.average().r
        if repair.value != member.r.value:
            repair = replace(member.r, name="r_a")
        return weight, [_Start(member.m, repair, time)]

    def _start_by_domain(self, copy: Node, weight: Expression, time: Symbol) -> _Start:
        """Copies that are lost with their zone or host share one failover, if the group survives."""
        state = self._model.steady_state
        lost = sum(state(each.node).rate * self._weight_of(each) for each in self._group.domains)
        rate: Expression = symbol("f_z", lost, "how often a lost zone or host starts a failover", "/h")
        if state(copy).rate:
            rate = weight / hours("m_c", state(copy).mean_up, "mean uptime of a member by itself") + rate
        uptime = self._sheet.derive("Time between failovers", "m", 1 / rate, unit="h")
        outages = Lengths(self._outages_that_count())
        length = outages.down / outages.rate if outages.rate else 0.0
        return _Start(uptime, hours("r_a", length, "mean length of a failure that starts a failover"), time)

    def _weight_of(self, domain: FailureDomain) -> float:
        """Return the chance that the loss of a zone or host starts a failover that hits a given user."""
        if domain.size > self._block.spares:
            return 0.0
        return domain.counted / self._block.seats if self._roles.is_shared_out else float(domain.counted > 0)

    def _outages_that_count(self) -> list[OutageClass]:
        """Return the failures that start a failover for a given user, by their length."""
        model, group = self._model, self._group
        if group.queue:
            counted = self._members.states[: self._roles.active]
            return [OutageClass(each.rate, 0.0, each.mean_down) for each in counted if each.rate]
        found = scaled(
            outages_of(model, group.copy or NEVER), 1 if self._roles.is_shared_out else self._roles.active
        )
        for domain in group.domains:
            found += scaled(outages_of(model, domain.node), self._weight_of(domain))
        return found
