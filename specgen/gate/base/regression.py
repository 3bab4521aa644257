"""Compares a spec with its own version at the base revision, to find regressions."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from specgen.changes.inputs import Change, changes
from specgen.design.design import resolve
from specgen.engine.methods import by_one_method, solve
from specgen.engine.model import Model
from specgen.gate.base.former_terms import by_former_terms, former_scenarios
from specgen.gate.base.growth import baseline_of, regression
from specgen.gate.base.lookup import (
    FormerFile,
    FormerSpec,
    file_before_rename,
    files_at_base,
    former_home,
    lagging_submodules,
    load_former,
)
from specgen.gate.base.loosening import loosened_risk, loosened_scenarios, lowered_targets
from specgen.gate.base.pairing import renames
from specgen.gate.base.revision import Unavailable
from specgen.gate.base.successors import Succession
from specgen.gate.base.uncounted import uncounted
from specgen.gate.git import GitError
from specgen.gate.outcomes import Baseline, Finding, Outcome, Verdict
from specgen.gate.policy import Policy
from specgen.gate.repository import path_in_repository
from specgen.gate.verdicts import verdict_on
from specgen.spec.types import Member, Spec
from specgen.support.messages import Location, SpecError, listed, quoted


def against_base(
    outcome: Outcome,
    names: Sequence[str],
    spec: Spec,
    models: Mapping[str, Model],
    policy: Policy,
) -> Outcome:
    """Add the comparison with the base. Skipping it is at least a warning, unless the spec is truly new."""
    found, verdicts, base = list(outcome.findings), outcome.verdicts, str(policy.base)
    is_compared, changed = False, list[Change]()

    def seems_new() -> bool:
        return not is_compared and len(found) == len(outcome.findings)

    def former_files() -> Iterator[FormerFile]:
        yield from (files := files_at_base(names, base))
        if seems_new() and (moved := file_before_rename(outcome.path, base, files)):
            yield moved

    with _reporting_problems(found, outcome.path, base):
        for file in former_files():
            with _reporting_problems(found, outcome.path, base):
                if former := load_former(file, outcome.path):
                    baselines = _baselines(former.spec, spec)
                    compared = [
                        _with_baselines(models[each.architecture], each, baselines)
                        for each in outcome.verdicts
                    ]
                    found += _notes(former, spec, baselines, base)
                    changed += (inputs := changes(former.spec, spec))
                    found += loosened_risk(former.spec, spec, base)
                    for verdict in (each for each in compared if each.baseline):
                        pair = baselines[verdict.architecture], models[verdict.architecture]
                        found += _comparison(*pair, verdict, inputs, outcome.findings, policy)
                    found += _out_of_sight(former.spec, spec, baselines, policy)
                    verdicts = tuple(map(_with_strictest, verdicts, compared))
                    found += _moved_architectures(former.spec, spec, base)
                    is_compared = True
    if seems_new():
        text = f"the spec is new since {base}, so it is judged by its target alone"
        found.append(Finding("base", "notice", Location(outcome.path), text))
    for folder in lagging_submodules(spec.digests):
        text = (
            "this submodule is not at the commit that is pinned, so a regression there would go unnoticed; "
            "run 'git submodule update', or 'git add' the submodule"
        )
        found.append(Finding("base", "warning", Location(os.path.relpath(folder)), text))
    return outcome._replace(
        verdicts=verdicts,
        findings=tuple(dict.fromkeys(found)),
        changes=tuple(dict.fromkeys(map(str, changed))),
        is_unchanged=is_compared and not changed,
    )


@contextmanager
def _reporting_problems(found: list[Finding], path: str, base: str) -> Iterator[None]:
    """Turn a failure to read the base into a finding. It is an error only if the user can cure it."""
    try:
        yield
    except GitError as error:  # it is the same for all specs, and with this location it is shown once
        found.append(Finding("base", "error", Location(os.curdir), str(error)))
    except Unavailable as error:
        text = f"the spec cannot be compared with {base}, so a regression would go unnoticed: {error}"
        found.append(Finding("base", "warning", Location(path), text))
    except SpecError as error:  # an error here would block the very change that mends a broken spec
        first = error.messages[0]
        reason = f"line {first.location.line} of {path_in_repository(first.location.path)}: {first.text}"
        text = f"a regression would go unnoticed, because the spec is not valid at {base} ({reason})"
        found.append(Finding("base", "warning", Location(path), text))


def _with_baselines(new: Model, verdict: Verdict, baselines: Mapping[str, Model]) -> Verdict:
    if not (former := baselines.get(verdict.architecture)):
        return verdict
    then, now = former.architecture.journey_bodies, new.architecture.journey_bodies
    removed = {journey: body for journey, body in then.items() if journey not in now}
    added = {journey: body for journey, body in now.items() if journey not in then}
    pairs = {journey: journey for journey in now if journey in then} | renames(
        former.spec, removed, new.spec, added
    )
    former, new = by_one_method(former, new)

    found: dict[str | None, Baseline] = {
        journey: baseline_of(former.journeys[was], new.journeys[journey], was)
        for journey, was in pairs.items()
    }
    journeys = tuple(each._replace(baseline=found.get(each.journey)) for each in verdict.journeys)
    return verdict._replace(baseline=baseline_of(former, new), journeys=journeys)


def _with_strictest(verdict: Verdict, other: Verdict) -> Verdict:
    known = filter(None, [verdict.baseline, other.baseline])
    return verdict._replace(
        baseline=min(known, key=lambda each: each.unavailability, default=None),
        journeys=tuple(map(_with_strictest, verdict.journeys, other.journeys)),
    )


def _comparison(
    former: Model,
    model: Model,
    verdict: Verdict,
    inputs: Sequence[Change],
    present: Sequence[Finding],
    policy: Policy,
) -> Iterator[Finding]:
    """The verdict must have its baselines. `present` has the findings by the spec's own terms."""
    old, new, journeys, base = former.spec, model.spec, _former_names(verdict), str(policy.base)
    grown = [each for one in (verdict, *verdict.journeys) for each in regression(old, new, one, policy)]
    if inputs:
        succession = Succession(former.design, model.design)
        scenarios = former_scenarios(former.design, model.design, succession)
        yield from lowered_targets(old, new, verdict, base)
        yield from loosened_scenarios(scenarios, new, verdict.architecture, base)
        yield from by_former_terms(former, model, journeys, scenarios, [*present, *grown], policy)
        yield from uncounted(former, model, journeys, succession, inputs, base, policy.max_regression)
        yield from _journey_notes(verdict, base)
    yield from grown


def _former_names(verdict: Verdict) -> dict[str, str]:
    """Return the name that each journey had at the base, unless it is new."""
    return {
        each.journey or "": was
        for each in verdict.journeys
        if (was := each.baseline and each.baseline.journey)
    }


def _out_of_sight(old: Spec, new: Spec, baselines: Mapping[str, Model], policy: Policy) -> Iterator[Finding]:
    """Warn of a design that the gate has stopped judging, if the change would have made it fail."""
    compared = {each.architecture.name for each in baselines.values()}
    gone = [name for name in _judged(old) if name not in new.architectures and name not in compared]
    added = [name for name in new.architectures if name not in old.architectures]
    pairs = {name: name for name in _judged(old) if name in new.architectures}
    pairs |= renames(old, _bodies(old, gone), new, _bodies(new, [n for n in added if not new.is_judged(n)]))
    for name, was in (each for each in pairs.items() if not new.is_judged(each[0])):
        then, now = old.architectures[was], new.architectures[name]
        now = replace(now, target=now.target or then.target)
        former, model = solve(resolve(old, then)), solve(resolve(new, now))
        before, after = list[Finding](), list[Finding]()
        verdict_on(former, policy.floor, before)
        if verdict := verdict_on(model, policy.floor, after):
            verdict = _with_baselines(model, verdict, {name: former})
            after += [e for one in (verdict, *verdict.journeys) for e in regression(old, new, one, policy)]
            scenarios = former_scenarios(former.design, model.design, Succession(former.design, model.design))
            after += list(by_former_terms(former, model, _former_names(verdict), scenarios, after, policy))
        # A design that failed already may be what the new proposal is to replace.
        known = {(each.rule, each.journey, each.scenario) for each in before}
        failures = [each for each in after if each.level == "failure" or each.rule == "lowered-target"]
        if new_ones := [each for each in failures if (each.rule, each.journey, each.scenario) not in known]:
            text = (
                f"at {policy.base} the gate judged {quoted(was)}, which the new 'proposed' leaves out, and "
                f"it would now fail: {new_ones[0].text}"
            )
            yield Finding("proposal", "warning", model.architecture.location, text)


def _journey_notes(verdict: Verdict, base: str) -> Iterator[Finding]:
    for each in verdict.journeys:
        former = each.baseline and each.baseline.journey
        if former != each.journey:
            compared = f"; it is compared with {quoted(former)}, which is gone" if former else ""
            yield each.finding("base", "notice", f"{each.subject} is new since {base}{compared}")


def lost_spec(names: Sequence[str], base: str) -> tuple[Finding, ...]:
    """Warn if a file that is skipped now was a spec at the base. It may have been emptied by mistake."""
    try:
        if not any(load_former(file, names[0]) for file in files_at_base(names, base)):
            return ()
    except (GitError, SpecError, Unavailable):
        return ()
    text = f"this was a spec at {base}, and is now skipped; restore its 'architectures', or delete the file"
    return (Finding("base", "warning", Location(names[0]), text),)


def _moved_architectures(old: Spec, new: Spec, base: str) -> Iterator[Finding]:
    for name in _judged(new):
        if name not in old.architectures and (home := former_home(name, new.path, base)):
            text = (
                f"architecture {quoted(name)} may have been moved from {home}, and is not compared with its "
                f"version there at {base}, so a regression would go unnoticed"
            )
            yield Finding("base", "warning", new.architectures[name].location, text, name)


def _judged(spec: Spec) -> list[str]:
    return list(filter(spec.is_judged, spec.architectures))


def _bodies(spec: Spec, names: Sequence[str]) -> dict[str, Member]:
    return {name: spec.architectures[name].body for name in names}


def _baselines(old: Spec, new: Spec) -> dict[str, Model]:
    """Map each judged architecture to the architecture at the base that it replaces."""

    def measured(name: str) -> Model:
        return solve(resolve(old, old.architectures[name]))

    if old.proposed is not None and new.proposed is not None:
        return {new.proposed: measured(old.proposed)}
    pairs = {name: name for name in _judged(new) if name in old.architectures}
    gone = [name for name in _judged(old) if name not in new.architectures]
    # A design that was only listed at the base is as new to the gate as one that has been added.
    added = [name for name in _judged(new) if name not in old.architectures]
    added = added or [name for name in _judged(new) if not old.is_judged(name)]
    pairs |= renames(old, _bodies(old, gone), new, _bodies(new, added))
    if new.proposed is not None and not pairs:
        # A new proposal may be no worse than the worst design that the gate passed before.
        return {new.proposed: max(map(measured, _judged(old)), key=lambda each: each.top.down)}
    return {name: measured(former) for name, former in pairs.items()}


def _notes(former: FormerSpec, new: Spec, baselines: Mapping[str, Model], base: str) -> Iterator[Finding]:
    old, top = former.spec, Location(new.path)
    former_names = {name: model.architecture.name for name, model in baselines.items()}
    if former.other_path:
        text = f"the spec is compared with {former.other_path}, which was its file at {base}"
        yield Finding("base", "notice", top, text)
    for path in former.unversioned:
        text = f"{path} is not in this repository, so a regression that comes from it cannot be seen"
        yield Finding("base", "warning", top, text)
    if old.proposed != new.proposed:
        then, now = ("none" if spec.proposed is None else quoted(spec.proposed) for spec in (old, new))
        where = top if new.proposed is None else new.architectures[new.proposed].location
        yield Finding("proposal", "notice", where, f"the proposed design changed from {then} to {now}")
    for name in _judged(new) if new.proposed is None else ():
        if former_names.get(name) != name:
            text = f"architecture {quoted(name)} is new since {base}"
            if name in baselines:
                text += f"; it is compared with {quoted(former_names[name])}, which is gone"
            yield Finding("base", "notice", new.architectures[name].location, text, name)
    if dropped := [name for name in _judged(old) if name not in former_names.values()]:
        yield Finding("base", "notice", top, f"the gate judged {listed(dropped)} at {base}, but not now")
