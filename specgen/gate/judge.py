"""Loads one file, and judges its architectures against their targets and scenarios."""

from collections.abc import Iterable
from typing import NamedTuple

from specgen.analysis.verdict import TargetCheck, judge
from specgen.engine import findings
from specgen.engine.loading import load
from specgen.engine.losses.scenarios import ScenarioOutcome
from specgen.engine.model import Model, Request
from specgen.engine.results import all_warnings, compile_all
from specgen.engine.screening import judged_models
from specgen.engine.task_costs import excluded_downtime, task_costs
from specgen.gate.other_files import belongs_to_another_tool, is_unfetched_yaml
from specgen.gate.outcomes import Finding, Outcome, ScenarioVerdict, Verdict, times_over
from specgen.gate.search import Candidate
from specgen.spec.loader import Catalogue, NotASpec
from specgen.spec.types import Target
from specgen.support import formats
from specgen.support.messages import Location, SpecError, crash_text, quoted
from specgen.wording import losses as loss_prose


class Policy(NamedTuple):
    """What the command line asks of every spec."""

    judges: bool = True  # False for `validate`, which only looks for errors
    strict: bool = False
    floor: Target | None = None
    base: str | None = None
    max_regression: float = 0.0
    skip_ignored: bool = False
    method: Request = "auto"


def examine(policy: Policy, candidate: Candidate) -> Outcome:
    """Judge one file. A crash becomes a finding, so that it cannot hide the verdicts of other files."""
    try:
        outcome = _examine(policy, candidate)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in a native library is no Exception
        return crashed(candidate, crash_text(error))
    return outcome._replace(findings=under(policy, outcome.findings))


def crashed(candidate: Candidate, text: str) -> Outcome:
    return Outcome(candidate.path, findings=(Finding("spec", "crash", Location(candidate.path), text),))


def under(policy: Policy, found: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return the findings, with each warning turned into an error if the policy is strict."""
    return tuple(
        each._replace(
            level="error", text=f"{each.text} (a warning, which --strict makes an error)", was_warning=True
        )
        if policy.strict and each.level == "warning"
        else each
        for each in found
    )


def _examine(policy: Policy, candidate: Candidate) -> Outcome:
    try:
        spec = load(candidate.path)
        if policy.judges:
            models, warnings = judged_models(spec, policy.method, policy.floor)
        else:
            models, warnings = {}, all_warnings(spec, compile_all(spec))
    except SpecError as error:
        if isinstance(error, Catalogue) and candidate.is_named and not policy.judges:
            return _catalogue(candidate.path, error)
        if candidate.is_named or not (isinstance(error, NotASpec) or belongs_to_another_tool(candidate.path)):
            return Outcome(candidate.path, findings=tuple(map(Finding.from_message, error.messages)))
        return _skipped(candidate, policy.base)
    found = list(map(Finding.from_message, warnings))
    verdicts = [verdict for model in models.values() if (verdict := _judge(model, policy.floor, found))]
    outcome = Outcome(candidate.path, spec.title, tuple(verdicts), tuple(found))
    if policy.base is None:
        return outcome
    from specgen.gate.base.regression import against_base

    return against_base(outcome, candidate.names, spec, models, policy.base, policy.max_regression)


def _catalogue(path: str, catalogue: Catalogue) -> Outcome:
    text = "the file has no 'architectures', so it was read as a catalogue for specs to include"
    note = Finding("spec", "notice", Location(path), text)
    return Outcome(path, findings=(note, *map(Finding.from_message, catalogue.own_messages())))


def _skipped(candidate: Candidate, base: str | None) -> Outcome:
    found = []
    if is_unfetched_yaml(candidate.path):
        text = "this is only a Git LFS pointer, so it is not judged; run 'git lfs pull', or --exclude it"
        found.append(Finding("search", "warning", Location(candidate.path), text))
    elif base is not None:
        from specgen.gate.base.regression import lost_spec

        found += lost_spec(candidate.names, base)
    return Outcome(candidate.path, findings=tuple(found), is_spec=False)


def _judge(model: Model, floor: Target | None, found: list[Finding]) -> Verdict | None:
    architecture, judgement = model.architecture, judge(model, floor)
    name, location = architecture.name, architecture.location
    if not judgement.checks:
        text = f"architecture {quoted(name)} has no target; add one, like 'target: 99.9%', or pass --target"
        found.append(Finding("spec", "error", location, text, name))
        return None
    verdict = _against_target(judgement.whole, location, floor, found)
    journeys = [
        _against_target(check, architecture.journeys[journey].location, None, found)
        for journey, check in judgement.journeys.items()
    ]
    for each in journeys:
        if not each.target and not verdict.target:
            text = f"no target judges {each.subject}; give one to the journey or to the architecture"
            found.append(each.finding("target", "warning", text))
    scenarios = [_scenario_verdict(model, outcome, found) for outcome in judgement.scenarios.values()]
    excluded = _excluded(model, verdict, found)
    return verdict._replace(journeys=tuple(journeys), scenarios=tuple(scenarios), excluded=excluded)


def _excluded(model: Model, verdict: Verdict, found: list[Finding]) -> float:
    """No verdict rests on this figure, so a design that is too large to solve for it is still judged."""
    try:
        return excluded_downtime(model)
    except SpecError:
        text = f"the downtime that excluded maintenance would add to {verdict.subject} cannot be calculated"
        found.append(verdict.finding("spec", "notice", text))
        return 0.0


def _against_target(
    check: TargetCheck, location: Location, floor: Target | None, found: list[Finding]
) -> Verdict:
    model, down, target = check.model, check.unavailability, check.target
    verdict = Verdict(model.architecture.name, location, down, target, journey=check.journey)
    verdict = verdict._replace(method=model.method, precision=model.precision)
    if target is floor:
        found += map(Finding.from_message, findings.too_close_to_call(model, floor, verdict.subject))
    if target and not check.meets_target:
        causes = findings.causes(model.stages())
        cause = max(causes, key=causes.__getitem__)
        verdict = verdict._replace(largest_cause=cause)
        text = (
            f"{verdict.subject} is at {formats.percent(down, target)}{verdict.how_sampled}"
            f"{' on the mean of its journeys' if model.journeys else ''}, below "
            f"{'the --target' if target is floor else 'its target'} of {target.text}: "
            f"{formats.downtime(down, target)} of downtime a year is "
            f"{formats.downtime(down - target.unavailability)} too much; "
            f"the largest cause is {formats.CAUSES_IN_SENTENCES[cause]} ({formats.downtime(causes[cause])})"
        )
        if cause == "maintenance":
            text += _costliest_task_clause(model)
        else:
            text += _worst_journey_clause(model) if model.journeys else _single_point_clause(model)
        found.append(verdict.finding("target", "failure", text, times_over(down, target.unavailability)))
    if check.is_risk_judged:
        verdict = verdict._replace(miss_probability=check.risk.miss_probability)
        found += [_risk_finding(check, verdict)] if check.is_too_risky else []
        if check.is_risk_too_close:
            text = (
                f"the verdict on {verdict.subject} is too close to call: its sampled chance of missing a "
                f"window is good to ±{formats.share(check.risk.error)} of all windows, and the "
                "'max_miss_probability' lies within that, so the estimate decides; leave more room below "
                "the limit"
            )
            found.append(verdict.finding("miss-probability", "warning", text))
    return verdict


def _scenario_verdict(model: Model, outcome: ScenarioOutcome, found: list[Finding]) -> ScenarioVerdict:
    architecture, scenario = model.architecture, outcome.scenario
    # An included scenario is put to many specs, so its own line would not say which of them fails.
    location = (scenario if scenario.location.path == model.spec.path else architecture).location
    text = loss_prose.summary(model.spec, architecture, outcome)
    verdict = ScenarioVerdict(
        architecture.name, scenario.name, location, outcome.result, outcome.applies, text
    )
    if not outcome.holds:
        found.append(
            Finding(
                "scenario",
                "failure",
                location,
                str(verdict),
                architecture.name,
                outcome.excess,
                scenario=scenario.name,
            )
        )
    return verdict


def _worst_journey_clause(model: Model) -> str:
    shares = model.architecture.journey_shares
    parts = {name: shares[name] * journey.top.down for name, journey in model.journeys.items()}
    worst = max(parts, key=parts.__getitem__)
    return f", and the journey that adds most is {quoted(worst)} ({formats.downtime(parts[worst])})"


def _costliest_task_clause(model: Model) -> str:
    worst = max(task_costs(model, with_excluded=False), key=lambda each: each.downtime)
    return f", and the task that adds most is {quoted(worst.task.name)} ({formats.downtime(worst.downtime)})"


def _single_point_clause(model: Model) -> str:
    points = model.single_points
    weakest = max(points, key=lambda component: component.figures.unavailability, default=None)
    if not weakest or not (down := weakest.figures.unavailability):
        return ""
    return f", and the largest single point of failure is {quoted(weakest.name)} ({formats.downtime(down)})"


def _risk_finding(check: TargetCheck, verdict: Verdict) -> Finding:
    spec, chance = check.model.spec, verdict.miss_probability
    limit = spec.max_miss_probability
    assert limit is not None and check.target
    if chance is None:
        text = f"'max_miss_probability' cannot be judged for {verdict.subject}: {check.risk.unknown_because}"
        return verdict.finding("miss-probability", "error", text)
    digits = next((n for n in range(2, 9) if formats.share(chance, n) != formats.share(limit, n)), 9)
    text = (
        f"{verdict.subject} has a {formats.share(chance, digits)} chance of missing {check.target.text} "
        f"in a window of {formats.duration(spec.window)}, above the 'max_miss_probability' of "
        f"{formats.share(limit, 9)}"
    )
    return verdict.finding("miss-probability", "failure", text, times_over(chance, limit))
