"""The table of failure modes and effects as text, the same in `explain` and in the report."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from specgen.analysis.failure_modes import FailureMode, FailureModes, outcome_key
from specgen.spec.labels import labels_of
from specgen.spec.types import Architecture, Component, Spec
from specgen.support import formats
from specgen.wording.losses import part_name

TITLES = ("Single loss", "Users see", "How often", "For", "Data lost", "Spare left")
TEXT_COLUMNS = 2
_EFFECTS = {
    "outage": "an outage",
    "interruption": "a failover",
    "degraded": "degraded service",
    "none": "nothing",
}
_MOST_NAMES = 3


def table(
    spec: Spec, architecture: Architecture, modes: FailureModes, most: int
) -> tuple[list[tuple[FailureMode, list[str]]], str]:
    """Return the worst rows, each with one of its modes, and a note. Like losses share a row.

    Where one loss is an outage by itself, no spare is ever sure, and the rows lack that last column.
    """
    of_component: dict[Component, list[FailureMode]] = defaultdict(list)
    for mode in modes.worst_first:
        of_component[mode.component].append(mode)
    alike: dict[object, list[FailureMode]] = defaultdict(list)
    for is_brief in (False, True):  # if the rows do not fit, only outages are told apart by journey
        alike.clear()
        for mode in modes.worst_first:
            words = _around_name(spec, architecture, mode, of_component[mode.component])
            like = replace(mode, journeys=(), impact=0.0) if is_brief and mode.effect != "outage" else mode
            alike[words, formats.number(mode.rate, 6), outcome_key(like)].append(mode)
        if len(alike) <= most:
            break
    shown, rows = list(alike.values())[:most], []
    for each in shown:
        before, after = _around_name(spec, architecture, each[0], of_component[each[0].component])
        rows.append((each[0], [before + _names(spec, each) + after, *_cells(architecture, each)]))
    notes = []
    if hidden := len(modes.worst_first) - sum(map(len, shown)):
        notes.append(f"This leaves out {formats.counted(hidden, 'milder loss', 'milder losses')}.")
    if any(mode.effect == "outage" for mode in modes.worst_first):
        rows = [(mode, cells[:-1]) for mode, cells in rows]
    elif rows:
        notes.insert(0, "“Spare left” is how many more single losses the design is then sure to survive.")
    if count := modes.not_examined:
        losses = formats.counted(count, "less likely loss", "less likely losses")
        notes.append(f"The design is too large to examine {losses}.")
    return rows, " ".join(notes)


def _names(spec: Spec, alike: Sequence[FailureMode]) -> str:
    names = list(dict.fromkeys(labels_of(spec).shortened(mode.component.name, 32) for mode in alike))
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1:,} others"]
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _around_name(
    spec: Spec, architecture: Architecture, mode: FailureMode, of_component: Sequence[FailureMode]
) -> tuple[str, str]:
    """Return the words before and after a component's name that say which of its copies are lost."""
    rivals = [each for each in of_component if bool(each.common_cause) == bool(mode.common_cause)]
    is_elsewhere = any(each.group is not mode.group for each in rivals)
    place = f" in {part_name(spec, architecture, mode.group)}" if mode.group and is_elsewhere else ""
    if mode.common_cause:
        return "common cause of ", place
    if mode.role and len(rivals) > 1:
        return f"{'the' if mode.copies == 1 else 'one'} {mode.role} ", place
    return "one copy of " * bool(mode.group or mode.copies > 1), place


def _cells(architecture: Architecture, alike: Sequence[FailureMode]) -> list[str]:
    mode = alike[0]
    seen, hit = _EFFECTS[mode.effect], [formats.short(name, 24) for name in mode.journeys]
    if any(each.journeys != mode.journeys for each in alike):
        seen += " in some journeys"
    elif 0 < len(hit) < len(architecture.journeys):
        seen += f" in {', '.join(hit) if len(hit) <= _MOST_NAMES else f'{len(hit)} journeys'}"
    of_journeys = sum(architecture.journey_shares[name] for name in mode.journeys) or 1.0
    if 0 < mode.impact < (1 - 1e-9) * of_journeys and len({formats.share(e.impact) for e in alike}) == 1:
        seen += f", for {formats.share(mode.impact)} of users"
    if mode.delay:
        seen += f", after {formats.duration(mode.delay)}"
    often = (
        f"every {formats.duration(mode.component.impact / mode.rate)}" if mode.rate > 0 else formats.UNKNOWN
    )
    hours = "ever" if mode.hours == math.inf else formats.duration(mode.hours)
    lost = "none" if mode.data_loss == 0 else formats.duration(mode.data_loss)
    spares = "no" if not mode.spares_left else f"{mode.spares_left:,}"
    return [
        seen,
        often + " each" * (len(alike) > 1 and mode.rate > 0),
        formats.UNKNOWN if mode.effect == "none" else hours,
        lost,
        spares,
    ]


def common_causes(spec: Spec, modes: FailureModes) -> str | None:
    """Name the common causes that take the architecture down by themselves."""
    fatal = (mode for mode in modes.worst_first if mode.common_cause and mode.effect == "outage")
    if names := dict.fromkeys(mode.component.name for mode in fatal):
        copies = f"the copies of {labels_of(spec).listed(names)}"
        return f"A common cause that takes {copies} is enough for an outage."
    return None
