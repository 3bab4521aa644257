"""Judges one solved architecture against its targets and scenarios, and says why it fails."""

from specgen.analysis.verdict import TargetCheck, judge, measure_warnings
from specgen.engine import findings
from specgen.engine.losses.scenarios import ScenarioOutcome
from specgen.engine.model import Model
from specgen.engine.task_costs import excluded_downtime, task_costs
from specgen.gate.outcomes import Finding, ScenarioVerdict, Verdict, times_over
from specgen.spec.types import Target
from specgen.support import formats
from specgen.support.messages import Location, SpecError, quoted
from specgen.wording import losses as loss_prose
from specgen.wording.measures import as_measured


def verdict_on(model: Model, floor: Target | None, found: list[Finding]) -> Verdict | None:
    """Add the findings to `found`. Return None if the architecture has no target."""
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
    found += map(Finding.from_message, measure_warnings(judgement))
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
        verdict = verdict._replace(
            miss_probability=check.risk.miss_probability, measure=as_measured(model.design)
        )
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
    verdict = ScenarioVerdict(architecture.name, scenario.name, location, outcome.result, text)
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
        f"{verdict.subject} has a {formats.share(chance, digits)} chance of missing {check.target.text} in "
        f"a window of {formats.duration(spec.window)}{verdict.measure}, above the 'max_miss_probability' of "
        f"{formats.share(limit, 9)}"
    )
    return verdict.finding("miss-probability", "failure", text, times_over(chance, limit))
