"""The open questions of a draft. There is one for each kind of guess that could overstate availability."""

from collections.abc import Iterable, Mapping
from enum import Enum

from specgen.support.messages import listed

_MOST_NAMES = 12


class Doubt(Enum):
    """The gravest comes first: what may be missing altogether, and then what may be too hopeful."""

    LEFT_OUT = (
        "Can users do without {}? --entry left out all that no setting names, so a call that is made only in "
        "code is missed. Pass another --entry for each that they need."
    )
    UNREAD = (
        "Do users need anything that comes from {}? The draft counts nothing for these kinds of resource. "
        "Add a component for each that they need."
    )
    OUTSIDE = (
        "How reliable is what stands behind {}? A workload needs it, but it is not in these files, so its "
        "figures are assumed. Put in the real ones, or move it to 'optional'."
    )
    HIDDEN = (
        "Which hosts or services are named in {}? That could not be read, so dependencies may be missing. "
        "Import it too, or add them to 'depends_on'."
    )
    UNMATCHED = (
        "Which of {} are one and the same? No host clearly names such a resource, so the draft counts both "
        "the assumed host and the resource. Keep only the resource where they are the same."
    )
    OTHER_CAUSES = (
        "What else takes the service down? The draft counts no bad release, no maintenance, no loss of a "
        "region, and no call that is made only in code. Add them, or import an incident history too."
    )
    DISPENSABLE = (
        "Can users really do without {}? The draft counts no downtime for what looks like telemetry, a tool, "
        "a job or a read replica, or is scaled to zero."
    )
    TAKEOVER = (
        "How many copies of {} must be up, and does another take over by itself, with all the data? The "
        "files do not prove either. Check 'need' and 'failover'."
    )
    CAPACITY = "Can any one copy of {} carry the whole load at its peak? If not, raise 'need'."
    ZONES = (
        "In which zones do the copies of {} really run? The files do not settle it. Check 'across', and "
        "which zone each single copy depends on."
    )
    FIGURES = (
        "Are the target and the figures under 'x-assumptions' right for this system? The files give neither, "
        "so put in your own."
    )
    TARGET = "Is 99.9% your target? The files give none, so put in your own."


def questions(names_by_doubt: Mapping[Doubt, Iterable[str]]) -> list[str]:
    return [
        doubt.value.format(listed(dict.fromkeys(names_by_doubt[doubt]), _MOST_NAMES))
        for doubt in Doubt
        if doubt in names_by_doubt
    ]
