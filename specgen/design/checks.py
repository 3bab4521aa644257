"""The errors and warnings that show only once an architecture has been resolved."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress

from specgen.design.design import Design, resolve
from specgen.design.networks import TooDense, cut_diagram
from specgen.design.parts import (
    Group,
    Network,
    Part,
    Replicas,
    Unit,
    members_of,
    needed_by,
    parts_under,
    places_of,
)
from specgen.design.resolver import too_large
from specgen.design.standbys import cold_errors, cold_warnings
from specgen.design.timetables import Timetable
from specgen.spec.choices import choices_in
from specgen.spec.labels import journeys_named
from specgen.spec.types import Block, Incident, Spec
from specgen.support import limits
from specgen.support.formats import duration
from specgen.support.messages import Message, SpecError, quoted, warning_at

_ROUNDING = 1e-9


def check(design: Design) -> None:
    """Raise SpecError if the design cannot be solved by any method."""
    if design.components.total() > limits.COMPONENTS:
        raise too_large(design.architecture, f"{limits.COMPONENTS:,} components after replication")
    errors = [_does_not_fit(design, each) for each in design.timetables.values() if not _fits(each)]
    if crewed := [group for group in design.groups if group.stated.has_limited_crews]:
        uses = Counter(used for part in design.parts for used in needed_by(part))
        errors += [
            Message(
                group.stated.location,
                "members that share repair crews must be plain components, used nowhere else and with no "
                f"dependencies, but {fault}; change that, or write 'repair: parallel'",
            )
            for group in crewed
            if (fault := next(_crew_faults(group, uses), None))
        ]
    for block in (part.stated for part in design.parts if isinstance(part, Network)):
        errors += _too_dense(block)
    errors += cold_errors(design.groups, design.cold)
    if errors:
        raise SpecError(errors)


def _too_dense(network: Block) -> Iterator[Message]:
    assert network.graph
    try:
        cut_diagram(network.graph)
    except TooDense:
        text = (
            f"this network is too dense to solve: its {len(network.graph.links):,} links between "
            f"{len(network.graph.nodes):,} nodes need over {limits.NETWORK_STATES:,} states; make its best "
            "connected core one node, or split it into networks in series"
        )
        yield Message(network.location, text)


def _fits(timetable: Timetable) -> bool:
    return timetable.steps * timetable.task.takes.value <= timetable.task.every.value * (1 + _ROUNDING)


def _does_not_fit(design: Design, timetable: Timetable) -> Message:
    task, steps = timetable.task, timetable.steps
    text = (
        f"maintenance task {quoted(task.name)} does not fit in its period: in architecture "
        f"{quoted(design.architecture.name)} it needs {steps:,} step{'s' * (steps > 1)} of "
        f"{task.takes.text}, which is {duration(steps * task.takes.value)}, but it runs every "
        f"{task.every.text}; "
        + ("raise 'at_once', " if steps > 1 else "")
        + "shorten 'takes', or lengthen 'every'"
    )
    return Message(task.location, text)


def _crew_faults(group: Group, uses: Counter[Part]) -> Iterator[str]:
    if places_of(group):
        yield "'across' gives them dependencies"
    for member in members_of(group):
        item = member.stated
        name = quoted(item.name) if item.name else "a member"
        if member.scope.common_causes:
            yield "'common_cause' ties their failures together"
        elif not isinstance(member, Unit):
            yield f"{name} is a block"
        elif isinstance(item, Incident):
            yield f"{name} is an incident"
        elif item.ride_through and item.ride_through.value:
            yield f"{name} has its own 'ride_through'"
        elif member.needs:
            yield f"{name} has its own 'depends_on' (which can move to the group)"
        elif member.stated.figures.frequency != 0 and not member.stated.figures.mttr > 0:
            yield f"{name} has no mttr"
        elif member.stated.figures.mttr == math.inf:
            yield f"{name} is never repaired"
        elif uses[member] > 1:
            yield f"{name} is also used elsewhere"


def warnings_on(design: Design) -> Iterator[Message]:
    """Warn of copies and standbys that were probably not meant."""
    yield from cold_warnings(design.groups, design.cold)
    for part in design.parts:
        if isinstance(part, Unit) and (chance := part.stated.start_failure) and part not in design.cold:
            text = (
                f"in architecture {quoted(design.architecture.name)}, {quoted(part.stated.name)} always "
                "runs, so its 'start_failure' counts for nothing; list it after the active members of a "
                "group whose failover has 'standby: cold'"
            )
            yield from [warning_at(chance.location, text)] * design.spec.is_judged(design.architecture.name)
    yield from _copied_by_several_journeys(design)
    copied = {part.stated for part in design.parts if part.scope is not design.outside}
    both = [part for part in design.parts if part.scope is design.outside and part.stated in copied]
    inner = {member.stated for part in both for member in members_of(part)}
    for item in (part.stated for part in both):
        if item.name and item not in inner:
            text = (
                f"architecture {quoted(design.architecture.name)} both copies {quoted(item.name)} and "
                "uses it uncopied, so the copies count as other things; if all are one thing, use "
                "'depends_on', and if not, give the uncopied one its own name"
            )
            yield warning_at(design.architecture.location, text)


def _copied_by_several_journeys(design: Design) -> Iterator[Message]:
    alike: dict[tuple[str, int], dict[Replicas, str]] = defaultdict(dict)
    for journey, root in design.journeys.items():
        for part in parts_under(root):
            if isinstance(part, Replicas) and part.scope is design.outside and not part.stated.name:
                names = (
                    each.stated.name for each in parts_under(part.member) if each.scope is not design.outside
                )
                alike[" + ".join(filter(None, names)), part.stated.size].setdefault(part, journey)
    for (name, size), groups in alike.items():
        if len(set(groups.values())) > 1:
            text = (
                f"{journeys_named(dict.fromkeys(groups.values()))} each make {size:,} replicas of "
                f"{quoted(name)}, so architecture {quoted(design.architecture.name)} has "
                f"{size * len(groups):,}, and pays for them all; if they are the same ones, define the "
                "group once under 'blocks' and use its name, and if not, give each group a 'name'"
            )
            yield warning_at(list(groups)[1].stated.location, text)


def copied_fixed_parts(design: Design) -> list[Part]:
    """Return what is `fixed`, such as a power grid, and yet is copied as a piece of a larger block."""
    return [
        part
        for part in design.parts
        if part.stated.fixed and part.copies > 1 and part is not design.replicas_of[part.scope].member
    ]


def most_copies(spec: Spec, name: str) -> int:
    """Return the most copies that any architecture has of something with this name. Raises SpecError."""
    copies = Counter[object]()
    for architecture in spec.architectures.values():
        for part in resolve(spec, architecture).named.get(name, ()):
            copies[architecture, part.stated] += part.copies
    return max(copies.values(), default=0)


def loss_errors(spec: Spec) -> Iterator[Message]:
    """Yield an error for each scenario that loses more copies than there are."""
    own = (each for each in spec.scenarios.values() if each.location.path == spec.path)
    counted = [(scenario, loss) for scenario in own for loss in scenario.losses if loss.copies]
    if counted and any(choices_in(spec, each.body) for each in spec.architectures.values()):
        return  # another option may have more copies
    for scenario, loss in counted:
        with suppress(SpecError):  # a design that is too large is refused when it is solved
            if 0 < (most := most_copies(spec, loss.name)) < (loss.copies or 0):
                text = (
                    f"scenario {quoted(scenario.name)}: it loses {loss.copies:,} copies of "
                    f"{quoted(loss.name)}, and no architecture has more than {most:,}; lower the count"
                )
                yield Message(loss.location, text)
