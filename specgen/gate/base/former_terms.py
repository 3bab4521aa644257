"""Judges a design by the terms that its spec had at the base, so that a change of terms cannot buy a pass."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from specgen.design.design import Design, resolve
from specgen.engine.methods import by_one_method, variant_of
from specgen.engine.model import Model
from specgen.gate.base.growth import baseline_of, regression
from specgen.gate.base.successors import Succession, made_of
from specgen.gate.outcomes import Finding, Rule
from specgen.gate.policy import Policy
from specgen.gate.verdicts import verdict_on
from specgen.spec.stated import stated_values
from specgen.spec.types import Architecture, Journey, Loss, Scenario
from specgen.support import formats
from specgen.support.messages import joined, quoted

_RISK_TERMS = ("window", "max_miss_probability", "measured_by")


def by_former_terms(
    former: Model,
    model: Model,
    journeys: Mapping[str, str],
    scenarios: Mapping[str, Scenario],
    present: Sequence[Finding],
    policy: Policy,
) -> Iterator[Finding]:
    """Warn of each failure that the base's terms would add to those `present`.

    `journeys` gives the former name of each journey that is not new. `scenarios` are those of the base.
    """
    old, new, then, now = former.spec, model.spec, former.architecture, model.architecture
    of_weights = _changed_weights(then, now, journeys)
    of_mean = _changed_targets(then, now, journeys) + of_weights
    before, after = (
        stated_values("file", replace(each, measured_by=each.measured_by or "user")) for each in (old, new)
    )
    of_risk = [
        f"the '{key}' was {was.text}"
        for key in _RISK_TERMS
        if (was := before[key,]) and was != after[key,] and old.max_miss_probability is not None
    ]
    stated = new.scenarios_of(now.name)
    changed = {name: each for name, each in scenarios.items() if _terms(each) != _terms(stated.get(name))}
    if not (of_mean or of_risk or changed):
        return
    architecture = replace(now, target=then.target, journeys=_former_journeys(then, now, journeys))
    spec = replace(
        new, scenarios=scenarios if of_weights else changed, **{key: getattr(old, key) for key in _RISK_TERMS}
    )
    found: list[Finding] = []
    verdict = verdict_on(variant := variant_of(model, resolve(spec, architecture)), policy.floor, found)
    if verdict and of_weights and not journeys:  # otherwise each journey is compared with its own past
        baseline = baseline_of(*by_one_method(former, variant))
        found += regression(old, new, verdict._replace(baseline=baseline), policy)
    reasons: dict[Rule, list[str]] = {
        "target": of_mean,
        "regression": of_mean,
        "miss-probability": of_risk + of_mean,
        "scenario": of_weights,
    }
    known = {_subject(each) for each in present if each.status != "passed"}
    for each in found:
        why = ["that scenario asked more"] if each.scenario in changed else reasons.get(each.rule)
        if each.status != "passed" and why and _subject(each) not in known:
            text = f"at {policy.base} {joined(why)}, and by those terms {each.text}"
            yield Finding("lowered-target", "warning", now.location, text, now.name)


def former_scenarios(former: Design, present: Design, succession: Succession) -> dict[str, Scenario]:
    """Return the base's scenarios for a design, with each name that has gone replaced by its successor's."""

    def renamed(loss: Loss) -> Loss:
        if loss.name in present.named or loss.name not in former.named:
            return loss
        heirs = succession.now_named(made_of(*former.named[loss.name]))
        new = (name for name in present.named if name not in former.named)
        alike = [name for name in new if made_of(*present.named[name]) == heirs]
        is_block = loss.name not in former.spec.components
        alike.sort(key=lambda name: (name in present.spec.components) == is_block)
        return loss._replace(name=alike[0]) if alike else loss

    return {
        name: replace(
            each,
            lose=tuple(map(renamed, each.lose)),
            lose_one_of=tuple(map(renamed, each.lose_one_of)),
            architectures=(),
        )
        for name, each in former.spec.scenarios_of(former.architecture.name).items()
        if each.names_held(former.named) or each.names_held(present.named)
    }


def _subject(finding: Finding) -> tuple[str | None, ...]:
    return finding.rule, finding.architecture, finding.journey, finding.scenario


def _terms(scenario: Scenario | None) -> object:
    return scenario and stated_values("scenario", replace(scenario, architectures=()))


def _changed_targets(then: Architecture, now: Architecture, journeys: Mapping[str, str]) -> list[str]:
    pairs = [("the target", then.target, now.target)]
    for name, was in journeys.items():
        pairs.append(
            (f"the target of journey {quoted(name)}", then.journeys[was].target, now.journeys[name].target)
        )
    return [
        f"{subject} was {before.text}"
        for subject, before, after in pairs
        if before and not (after and before.is_met_by(after.unavailability))
    ]


def _changed_weights(then: Architecture, now: Architecture, journeys: Mapping[str, str]) -> list[str]:
    if not journeys:
        return ["every user needed all that its journeys now need, with no weights"] if now.journeys else []
    before, after = then.journey_shares, now.journey_shares
    shares = {name: before[journeys[name]] if name in journeys else 0.0 for name in after}
    if all(math.isclose(shares[name], after[name]) for name in after):
        return []
    weights = joined(f"{formats.share(share, 3)} for {quoted(name)}" for name, share in shares.items())
    return [f"the weights were {weights}"]


def _former_journeys(
    then: Architecture, now: Architecture, journeys: Mapping[str, str]
) -> dict[str, Journey]:
    """A journey that is new had no users. With none in common, the body is judged as one series."""
    found = {name: replace(each, weight=0.0, target=None) for name, each in now.journeys.items() if journeys}
    for name, was in journeys.items():
        found[name] = replace(found[name], weight=then.journeys[was].weight, target=then.journeys[was].target)
    return found
