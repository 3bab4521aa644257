"""Warns where a spec asks less of a design than it did at the base, because a regression can hide there."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from specgen.gate.outcomes import Finding, Verdict
from specgen.spec.types import Loss, Scenario, Spec, Target
from specgen.support import formats
from specgen.support.messages import Location, listed, quoted
from specgen.support.units import ON_TARGET_TOLERANCE
from specgen.wording.losses import losses_named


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


def loosened_scenarios(old: Mapping[str, Scenario], new: Spec, now: str, base: str) -> Iterator[Finding]:
    """`now` names the architecture. A scenario that another one covers is not loosened."""
    present = new.scenarios_of(now)
    for name, former in old.items():
        if all(any(_covers(other, case) for other in present.values()) for case in _cases(former)):
            continue
        scenario = new.scenarios.get(name)
        if scenario and name not in present:
            change = f"is no longer put to {quoted(now)}"
        else:
            change = " and ".join(_concessions(former, scenario)) if scenario else "was removed"
        text = f"since {base}, scenario {quoted(name)} {change}"
        yield Finding(
            "lowered-target", "warning", scenario.location if scenario else Location(new.path), text
        )


def _cases(scenario: Scenario) -> list[Scenario]:
    """Return a scenario for each entry of `lose_one_of`."""
    cases = [(each, *scenario.lose) for each in scenario.lose_one_of] or [scenario.lose]
    return [replace(scenario, lose=each, lose_one_of=()) for each in cases]


def _covers(scenario: Scenario, case: Scenario) -> bool:
    return not any(_concessions(case, scenario))


def _spared(then: Scenario, now: Scenario) -> list[Loss]:
    counts = {loss.name: loss.copies or math.inf for loss in now.lose}
    return [loss for loss in then.lose if counts.get(loss.name, 0) < (loss.copies or math.inf)]


def _concessions(then: Scenario, now: Scenario) -> Iterator[str]:
    nearest = (min((_spared(case, other) for other in _cases(now)), key=len) for case in _cases(then))
    if spared := dict.fromkeys(loss for losses in nearest for loss in losses):
        yield f"no longer loses {losses_named(spared)}"
    if (now.max_impact or 0.0) > (then.max_impact or 0.0):
        yield f"has its 'max_impact' raised to {formats.share(now.max_impact, 9)}"
    for key, before, after in (("rto", then.rto, now.rto), ("rpo", then.rpo, now.rpo)):
        if before is not None and after is None:
            yield f"no longer has an '{key}' of {formats.duration(before, 9)}"
        elif before is not None and after is not None and after > before * (1 + ON_TARGET_TOLERANCE):
            yield f"has its '{key}' raised from {formats.duration(before, 9)} to {formats.duration(after, 9)}"
