"""Warns where a spec asks less of a design than it did at the base, because a regression can hide there."""

import math
from collections.abc import Iterator

from specgen.engine.model import Model
from specgen.engine.task_costs import excluded_downtime
from specgen.gate.outcomes import Finding, Verdict
from specgen.spec.types import Scenario, Spec, Target
from specgen.support import formats
from specgen.support.messages import Location, SpecError, listed, quoted
from specgen.support.units import ON_TARGET_TOLERANCE
from specgen.wording.losses import losses_named

_SAMPLING_NOISE = 0.05  # of excluded downtime, which is the difference between two sampled figures


def lowered_targets(old: Spec, new: Spec, verdict: Verdict, base: str) -> Iterator[Finding]:
    """The verdict and those of its journeys must have their baselines."""
    assert verdict.baseline
    then, now = old.architectures[verdict.baseline.architecture], new.architectures[verdict.architecture]
    yield from _lowered(then.target, now.target, verdict, base)
    kept = set()
    for each in verdict.journeys:
        if each.journey is not None and each.baseline and (former := each.baseline.journey) is not None:
            kept.add(former)
            yield from _lowered(then.journeys[former].target, now.journeys[each.journey].target, each, base)
    if gone := [name for name in then.journeys if name not in kept]:
        what = "journey" if len(gone) == 1 else "journeys"
        text = f"since {base}, {quoted(now.name)} has lost the {what} {listed(gone)}, which the gate judged"
        yield Finding("lowered-target", "warning", now.location, text, now.name)


def _lowered(then: Target | None, now: Target | None, verdict: Verdict, base: str) -> Iterator[Finding]:
    if then and not (now and then.is_met_by(now.unavailability)):
        change = f"lowered from {then.text} to {now.text}" if now else f"removed; it was {then.text}"
        text = f"since {base}, the target of {verdict.subject} was {change}"
        yield verdict.finding("lowered-target", "warning", text)._replace(location=(now or verdict).location)


def loosened_risk(old: Spec, new: Spec, base: str) -> Iterator[Finding]:
    then, now = old.max_miss_probability, new.max_miss_probability
    if then is not None and (now is None or now > then):
        change = "removed" if now is None else f"raised to {formats.share(now, 9)}"
        text = f"the 'max_miss_probability' of {formats.share(then, 9)} was {change} since {base}"
        yield Finding("lowered-target", "warning", Location(new.path), text)


def excluded_tasks(old: Spec, new: Spec, verdict: Verdict, base: str) -> Iterator[Finding]:
    """Warn of work that counted at the base and is excluded now. A renamed task is known by what it lists."""
    assert verdict.baseline
    then = old.tasks_of(old.architectures[verdict.baseline.architecture].body)
    now = new.tasks_of(new.architectures[verdict.architecture].body)
    counted = {task.name: task for task in then if task.excluded is None}
    gone = {ref.name for name, task in counted.items() if name not in new.maintenance for ref in task.of}
    for task in now:
        is_renamed = task.name not in old.maintenance and any(ref.name in gone for ref in task.of)
        if task.excluded is not None and (task.name in counted or is_renamed):
            text = f"since {base}, maintenance task {quoted(task.name)} has been excluded from the target"
            yield Finding("lowered-target", "warning", task.location, text)


def grown_exclusions(former: Model, verdict: Verdict, base: str, allowance: float) -> Iterator[Finding]:
    """Warn where the downtime would be a regression if the excluded tasks counted."""
    if not verdict.excluded:
        return
    try:
        then = excluded_downtime(former)
    except SpecError:
        text = f"the excluded maintenance of {verdict.subject} cannot be compared with that at {base}"
        yield verdict.finding("base", "notice", text)
        return
    limit = (former.top.down + then) * (1 + allowance) * (1 + ON_TARGET_TOLERANCE)
    is_sampled = isinstance(then, formats.Rough) or isinstance(verdict.excluded, formats.Rough)
    if (
        verdict.excluded > then * (1 + (_SAMPLING_NOISE if is_sampled else ON_TARGET_TOLERANCE))
        and verdict.unavailability + verdict.excluded > limit
    ):
        text = (
            f"since {base}, the downtime that {verdict.subject} excludes from its target grew from "
            f"{formats.downtime(then)} to {formats.downtime(verdict.excluded)} a year, "
            "which would be a regression if it counted"
        )
        yield verdict.finding("lowered-target", "warning", text)


def loosened_scenarios(old: Spec, new: Spec, base: str) -> Iterator[Finding]:
    """A scenario that was renamed, or that another one covers, is not loosened."""
    for name, then in old.scenarios.items():
        if any(not list(_concessions(then, other)) for other in new.scenarios.values()):
            continue
        now = new.scenarios.get(name)
        change = " and ".join(_concessions(then, now)) if now else "was removed"
        text = f"since {base}, scenario {quoted(name)} {change}"
        yield Finding("lowered-target", "warning", now.location if now else Location(new.path), text)


def _concessions(then: Scenario, now: Scenario) -> Iterator[str]:
    counts = {loss.name: loss.copies or math.inf for loss in now.lose}
    if spared := [loss for loss in then.lose if counts.get(loss.name, 0) < (loss.copies or math.inf)]:
        yield f"no longer loses {losses_named(spared)}"
    for key, before, after in (("rto", then.rto, now.rto), ("rpo", then.rpo, now.rpo)):
        if before is not None and after is None:
            yield f"no longer has an '{key}' of {formats.duration(before, 9)}"
        elif before is not None and after is not None and after > before * (1 + ON_TARGET_TOLERANCE):
            yield f"has its '{key}' raised from {formats.duration(before, 9)} to {formats.duration(after, 9)}"


def idle_scenarios(old: Spec, verdict: Verdict, base: str) -> Iterator[Finding]:
    """Warn of a scenario that has stopped taking anything from the design, as after a rename."""
    assert verdict.baseline
    idle = [each.name for each in verdict.scenarios if not each.applies and each.name in old.scenarios]
    held = old.named_parts(old.architectures[verdict.baseline.architecture].body) if idle else {}
    for name in idle:
        if any(loss.name in held for loss in old.scenarios[name].lose):
            text = f"scenario {quoted(name)} tested {verdict.subject} at {base}, but now names nothing in it"
            yield verdict.finding("lowered-target", "warning", text)._replace(scenario=name)
