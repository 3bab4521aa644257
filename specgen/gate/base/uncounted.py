"""Warns of downtime that counted at the base, and has left the figures without having been mended."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from specgen.changes.inputs import Change
from specgen.design.design import Design
from specgen.design.parts import parts_under
from specgen.engine.degraded import degraded_time
from specgen.engine.journeys import in_journeys
from specgen.engine.model import Model
from specgen.engine.steady_state import added_downtime
from specgen.engine.task_costs import excluded_downtime
from specgen.gate.base.successors import LEAST_OF_AN_EVENT, Names, Succession, made_of, stand_ins
from specgen.gate.outcomes import Finding
from specgen.spec.labels import journeys_named
from specgen.spec.types import Figures, Incident
from specgen.support import formats
from specgen.support.messages import SpecError, listed, quoted
from specgen.support.units import ON_TARGET_TOLERANCE

_SAMPLING_NOISE = 0.05  # of a time that is the difference between two sampled figures


class _Gap(NamedTuple):
    """Downtime that has stopped counting. The text can follow "since main,"."""

    text: str
    downtime: float


def uncounted(
    former: Model,
    model: Model,
    journeys: Mapping[str, str],
    whole: Succession,
    changes: Sequence[Change],
    base: str,
    allowance: float,
) -> Iterator[Finding]:
    """`journeys` gives the former name of each journey that is not new."""
    name, location = model.architecture.name, model.architecture.location
    parts, tasks = (
        list(_dropped_parts(former, model, journeys, whole)),
        list(_dropped_tasks(former, model, whole)),
    )
    texts = [f"{each.text} {formats.downtime(each.downtime)} of downtime a year" for each in (*parts, *tasks)]
    try:
        then, now = (excluded_downtime(each) for each in (former, model))
        room = _room(then, now, allowance)
        if _has_grown(former, model, then, now, room, sum(each.downtime for each in tasks)):
            texts.append(_growth(f"the downtime that {quoted(name)} excludes from its target", then, now))
    except SpecError:
        text = f"the excluded maintenance of {quoted(name)} cannot be compared with that at {base}"
        yield Finding("base", "notice", location, text, name)
    if _may_degrade(model.design, changes):
        texts += _more_degraded(former, model, journeys, allowance)
    for text in texts:
        yield Finding("lowered-target", "warning", location, f"since {base}, {text}", name)
    for old, new in whole.replaced.items():
        text = f"{quoted(name)} is taken to have {listed(sorted(new))} in the place of {listed(sorted(old))}"
        yield Finding("base", "notice", location, f"since {base}, {text}", name)


def _downtime_of(model: Model, names: Iterable[str]) -> dict[str, float]:
    """Return the downtime that some components add to each journey, and under "" to the whole."""
    components = map(model.spec.components.__getitem__, sorted(names))
    after = model.what_if({each: Figures(0.0, math.inf, each.figures.mttr) for each in components})
    more, less = ({"": each, **in_journeys(each)} for each in (model.top, after))
    return {name: added_downtime(more[name].down, less[name].down) for name in less}


def _dropped_parts(
    former: Model, model: Model, journeys: Mapping[str, str], whole: Succession
) -> Iterator[_Gap]:
    found: dict[Names, dict[str, str]] = defaultdict(dict)  # with the journeys that have dropped it
    for name, was in journeys.items():
        for piece in Succession(former.design.of_journey(was), model.design.of_journey(name)).dropped:
            found[piece][name] = was
    found |= {} if journeys else {piece: {} for piece in whole.dropped}
    for piece, where in found.items():
        added, shares = _downtime_of(former, piece), former.design.shares
        if downtime := sum(shares[was] * added[was] for was in where.values()) if where else added[""]:
            what = "incident " * isinstance(former.spec.components[min(piece)], Incident) + listed(
                sorted(piece)
            )
            subject = " of ".join(filter(None, [journeys_named(where), quoted(model.architecture.name)]))
            roots = [model.design.journeys[name] for name in where] or [model.design.top]
            if piece <= made_of(*parts_under(*roots)):
                change = f"counts {what} in fewer places, or hardly at all; that leaves out up to"
            elif piece <= made_of(*parts_under(*model.design.optional)):
                change = f"counts {what} only as optional; that leaves out"
            else:
                change = f"no longer counts {what}, and nothing has taken its place; that leaves out"
            yield _Gap(f"{subject} {change}", downtime)


def _tasks_by_part(design: Design) -> dict[str, dict[Names, float]]:
    """For each component, return the tasks that count, with the share of time that they take a copy out."""
    found: dict[str, dict[Names, float]] = defaultdict(dict)
    for task in design.counted_tasks:
        for name in sorted(made_of(*chain(*design.timetables[task].parts.values()))):
            found[name][frozenset([task.name])] = task.takes.value / task.every.value
    return found


def _dropped_tasks(former: Model, model: Model, whole: Succession) -> Iterator[_Gap]:
    """Each part that is still there, or has been replaced, must have a task for each one that it had."""
    now, kept = _tasks_by_part(model.design), set[Names]()
    missed: dict[Names, set[str]] = {frozenset([task.name]): set() for task in former.design.counted_tasks}
    for part, tasks in _tasks_by_part(former.design).items():
        # What has replaced a part may be a block of several, and then a task for one of them will do.
        heirs = whole.now_named([part])
        present = {task: share for heir in sorted(heirs) for task, share in now[heir].items()}
        kept.update(pairs := stand_ins(tasks, present, LEAST_OF_AN_EVENT))
        for task in tasks.keys() - pairs.keys():
            missed[task] |= heirs
    for names, parts in missed.items():
        if names in kept and not parts:
            continue
        if downtime := added_downtime(former.top.down, former.without_tasks(names).down):
            stated, subject = model.spec.maintenance.get(min(names)), quoted(model.architecture.name)
            change = f"no longer counts for {subject}, and no other task has taken its place"
            if names in kept:
                change = f"no longer goes through {listed(sorted(parts))} in {subject}"
            elif stated and stated.excluded is not None:
                change = f"has been excluded from the target of {subject}"
            text = f"maintenance task {quoted(min(names))} {change}; that leaves out"
            yield _Gap(text + " up to" * (names in kept), downtime)


def _may_degrade(design: Design, changes: Sequence[Change]) -> bool:
    """Degraded time is slow to find, and the figures of a part that is only required cannot raise it."""
    optional = made_of(*parts_under(*design.optional))
    return bool(optional) and any(
        path[0] not in ("components", "incidents") or path[1] in optional or "optional" in path
        for path, *_ in changes
    )


def _more_degraded(
    former: Model, model: Model, journeys: Mapping[str, str], allowance: float
) -> Iterator[str]:
    """Each journey is compared with its own past, so that weights neither hide a growth nor fake one."""
    past, present = map(degraded_time, (former, model))
    if present.warning and not past.warning:
        yield present.warning.text
    before, after = ({"": each.whole, **each.journeys} for each in (past, present))
    # While something that the optional parts share had the service down, that did not count as degraded.
    optional = made_of(*parts_under(*model.design.optional))
    shared = optional & made_of(*former.design.parts)
    tasks = {task.name for task in former.design.counted_tasks if any(e.name in optional for e in task.of)}
    for name, was in (journeys or {"": ""}).items():
        old, new = former.journeys.get(was, former), model.journeys.get(name, model)
        then, now = before[was] or 0.0, after[name] or 0.0
        room = _room(then, now, allowance)
        if _has_grown(old, new, then, now, room, 0.0):
            masked = _downtime_of(former, shared)[was] + old.top.down - old.without_tasks(tasks).down
            if _has_grown(old, new, then, now, room, masked):
                subject = [name and journeys_named([name]), quoted(model.architecture.name)]
                yield _growth(f"the degraded time of {' of '.join(filter(None, subject))}", then, now)


def _room(then: float, now: float, allowance: float) -> float:
    return then * (allowance + _SAMPLING_NOISE * any(isinstance(each, formats.Rough) for each in (then, now)))


def _has_grown(former: Model, model: Model, then: float, now: float, room: float, moved: float) -> bool:
    """Whether a time that no target judges has grown. Up to `moved` of it may have been downtime before."""
    # Such a time passes only while the service is up, so it grows a little with every improvement.
    saved = max(0.0, former.top.down - model.top.down)
    excused = min(saved, moved + saved * now / (model.top.up or 1.0))
    return now - then - excused > room + (former.top.down + then) * ON_TARGET_TOLERANCE


def _growth(what: str, then: float, now: float) -> str:
    return (
        f"{what} grew from {formats.downtime(then)} to {formats.downtime(now)} a year, which would be a "
        "regression if it counted"
    )
