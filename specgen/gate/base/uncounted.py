"""Warns of downtime that counted at the base, and has left the figures without having been mended."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from specgen.changes.inputs import Change
from specgen.design.design import Design
from specgen.design.parts import parts_under
from specgen.engine.degraded import degraded_time
from specgen.engine.journeys import in_journeys
from specgen.engine.model import Model
from specgen.engine.steady_state import added_downtime
from specgen.engine.task_costs import excluded_downtime
from specgen.gate.base.successors import Names, Succession, made_of
from specgen.gate.outcomes import Finding
from specgen.spec.labels import journeys_named
from specgen.spec.types import Figures, Incident, MaintenanceTask
from specgen.support import formats
from specgen.support.messages import SpecError, listed, quoted
from specgen.support.units import ON_TARGET_TOLERANCE

_SAMPLING_NOISE = 0.05  # of a time that is the difference between two sampled figures


def uncounted(
    former: Model,
    model: Model,
    journeys: Mapping[str, str],
    changes: Sequence[Change],
    base: str,
    allowance: float,
) -> Iterator[Finding]:
    """`journeys` gives the former name of each journey that is not new."""
    whole, name = Succession(former.design, model.design), model.architecture.name
    texts = [*_dropped_parts(former, model, journeys, whole), *_dropped_tasks(former, model, whole)]
    try:
        then, now = (excluded_downtime(each) for each in (former, model))
        texts += _grown("the downtime that {} excludes from its target", former, model, then, now, allowance)
    except SpecError:
        text = f"the excluded maintenance of {quoted(name)} cannot be compared with that at {base}"
        yield Finding("base", "notice", model.architecture.location, text, name)
    if _may_degrade(model.design, changes):
        then, now = (degraded_time(each).whole or 0.0 for each in (former, model))
        texts += _grown("the degraded time of {}", former, model, then, now, allowance)
    for text in texts:
        yield Finding("lowered-target", "warning", model.architecture.location, f"since {base}, {text}", name)


def _dropped_parts(
    former: Model, model: Model, journeys: Mapping[str, str], whole: Succession
) -> Iterator[str]:
    found: dict[Names, dict[str, str]] = defaultdict(dict)  # with the journeys that have dropped it
    for name, was in journeys.items():
        for piece in Succession(former.design.of_journey(was), model.design.of_journey(name)).dropped():
            found[piece][name] = was
    found |= {} if journeys else {piece: {} for piece in whole.dropped()}
    for piece, where in found.items():
        components = [former.spec.components[name] for name in sorted(piece)]
        after = former.what_if({each: Figures(0.0, math.inf, each.figures.mttr) for each in components})
        before, without = in_journeys(former.top), in_journeys(after)
        shares = former.design.shares
        parts = [shares[was] * added_downtime(before[was].down, without[was].down) for was in where.values()]
        if downtime := sum(parts) if where else added_downtime(former.top.down, after.down):
            what = "incident " * isinstance(components[0], Incident) + listed(sorted(piece))
            subject = " of ".join(filter(None, [journeys_named(where), quoted(model.architecture.name)]))
            is_optional = made_of(*parts_under(*model.design.optional)) >= piece
            yield (
                f"{subject} {'counts' if is_optional else 'no longer counts'} {what}"
                f"{' only as optional' if is_optional else ', and nothing has taken its place'}; that leaves "
                f"out {formats.downtime(downtime)} of downtime a year"
            )


def _covered(design: Design, task: MaintenanceTask) -> Names:
    return made_of(*(part for parts in design.timetables[task].parts.values() for part in parts))


def _dropped_tasks(former: Model, model: Model, whole: Succession) -> Iterator[str]:
    """A task is replaced by new ones that go through all that it did, as far as that is still there."""
    then = {task.name: _covered(former.design, task) for task in former.design.counted_tasks}
    now = {task.name: _covered(model.design, task) for task in model.design.counted_tasks}
    for name, covered in then.items():
        wanted = whole.now_named(covered)
        heirs = [
            each for other, each in now.items() if other == name or (other not in then and each & wanted)
        ]
        # What has replaced a part may be a block of several, and then a task for one of them will do.
        missed = {
            new
            for old in covered
            if not any(each & whole.now_named([old]) for each in heirs)
            for new in whole.now_named([old])
        }
        if heirs and not missed:
            continue
        if downtime := added_downtime(former.top.down, former.without_tasks({name}).down):
            task, subject = model.spec.maintenance.get(name), quoted(model.architecture.name)
            change = f"no longer counts for {subject}, and no other task has taken its place"
            if heirs:
                change = f"no longer goes through {listed(sorted(missed))} in {subject}"
            elif task and task.excluded is not None:
                change = f"has been excluded from the target of {subject}"
            yield (
                f"maintenance task {quoted(name)} {change}; that leaves out {'up to ' * bool(heirs)}"
                f"{formats.downtime(downtime)} of downtime a year"
            )


def _may_degrade(design: Design, changes: Sequence[Change]) -> bool:
    """Degraded time is slow to find, and the figures of a part that is only required cannot raise it."""
    optional = made_of(*parts_under(*design.optional))
    return bool(optional) and any(
        path[0] not in ("components", "incidents") or path[1] in optional or "optional" in path
        for path, *_ in changes
    )


def _grown(
    what: str, former: Model, model: Model, then: float, now: float, allowance: float
) -> Iterator[str]:
    """Speak of a time that no target judges if it has grown, unless it only grew out of counted downtime."""
    is_sampled = isinstance(then, formats.Rough) or isinstance(now, formats.Rough)
    room = (
        then * (allowance + (_SAMPLING_NOISE if is_sampled else 0.0))
        + (former.top.down + then) * ON_TARGET_TOLERANCE
    )
    if now - then - max(0.0, former.top.down - model.top.down) > room:
        yield (
            f"{what.format(quoted(model.architecture.name))} grew from {formats.downtime(then)} to "
            f"{formats.downtime(now)} a year, which would be a regression if it counted"
        )
