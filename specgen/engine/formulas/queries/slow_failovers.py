"""Warns of a failover that takes longer than waiting for the failed member would."""

from collections.abc import Iterator
from typing import NamedTuple

from specgen.engine.formulas.bdd.modules import TooLarge
from specgen.engine.formulas.builder import Structure
from specgen.engine.formulas.overheads.formulas import rates_of_triggers
from specgen.engine.formulas.solving.solution import Solution
from specgen.engine.formulas.tree.nodes import NEVER, FailoverStarts, FailoverWait, Failure, GroupNodes
from specgen.engine.formulas.tree.walks import series_parts
from specgen.support import limits
from specgen.support.formats import duration
from specgen.support.messages import Message, quoted, warning_at

_LONGER = 1.001  # a failover as long as the repair is the classic cold standby, and no mistake


class _Repair(NamedTuple):
    hours: float
    subject: str
    position: int  # of the member in the group's list


def slow_failover_warnings(structure: Structure, solution: Solution | None = None) -> Iterator[Message]:
    """A repair that is mostly over before the failure is detected starts few failovers, and so is fine."""
    solution = solution or _failover_rates(structure)
    for group in dict.fromkeys([*solution.failover_rates, *structure.groups.values()]):
        if not (failover := group.block.failover) or not group.block.spares:
            continue
        detection = failover.detection_time.value if failover.detection_time else 0.0
        warned = set()
        for hours, subject, position in [*sorted(_kinds(group)), *_means(solution, group)]:
            time = failover.time_of(position)
            if time.value > hours * _LONGER and hours > detection and time not in warned:
                warned.add(time)
                text = (
                    f"this failover takes {time.text}, longer than the {duration(hours)} in which {subject} "
                    "is back, and is counted in full each time; if some of it is a wait before the switch "
                    "begins, state that part as 'detection_time'"
                )
                yield warning_at(time.location, text)


def _failover_rates(structure: Structure) -> Solution:
    """Solve no more than how often failovers start, and not even that if it takes a large diagram."""
    starts = [FailoverStarts(each) for each in structure.tree.events if isinstance(each, FailoverWait)]
    try:
        return Solution(structure.clock, NEVER, starts, {}, most_nodes=limits.PHASED_DIAGRAM_NODES)
    except TooLarge:
        return Solution(structure.clock, NEVER, (), {})


def _kinds(group: GroupNodes) -> Iterator[_Repair]:
    """Yield the repair time of each component whose failure alone starts a failover."""
    members = [
        (each.node, each.position)
        for each in group.domains
        if each.counted and each.size <= group.block.spares
    ]
    for node, position in [*members, *([(group.copy, 0)] if group.copy else [])]:
        for event in series_parts(node):
            if isinstance(event, Failure) and event.component.figures.frequency > 0:
                yield _Repair(event.component.figures.mttr, quoted(event.component.name), position)


def _means(solution: Solution, group: GroupNodes) -> Iterator[_Repair]:
    """Yield the mean time for which each member stays down after it has started a failover."""
    rates = [*solution.value(solution.failover_rates[group])] if group in solution.failover_rates else []
    solved = [each for each in group.phased_triggers if each.node in solution.cells]
    rates += rates_of_triggers(solved, *(solution.steady_state(each.node) for each in solved))
    for position in dict.fromkeys(each.position for each in rates):
        if rate := sum(each.rate for each in rates if each.position == position):
            downtime = sum(each.member_downtime for each in rates if each.position == position)
            yield _Repair(downtime / rate, "the member", position)
