"""Judges a design by the terms that its spec had at the base, so that a change of terms cannot buy a pass."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from specgen.design.design import resolve
from specgen.engine.methods import variant_of
from specgen.engine.model import Model
from specgen.gate.outcomes import Finding, Rule
from specgen.gate.verdicts import verdict_on
from specgen.spec.stated import stated_values
from specgen.spec.types import Architecture, Journey, Spec
from specgen.support import formats
from specgen.support.messages import joined, quoted

_RISK_TERMS = ("window", "max_miss_probability", "measured_by")


def by_former_terms(
    former: Model, model: Model, journeys: Mapping[str, str], present: Sequence[Finding], base: str
) -> Iterator[Finding]:
    """Warn of each failure that the base's terms would add to those `present`.

    `journeys` gives the former name of each journey that is not new.
    """
    old, new, then, now = former.spec, model.spec, former.architecture, model.architecture
    of_mean = _changed_targets(then, now, journeys) + _changed_weights(then, now, journeys)
    before, after = (
        stated_values("file", replace(each, measured_by=each.measured_by or "user")) for each in (old, new)
    )
    of_risk = [
        f"the '{key}' was {was.text}"
        for key in _RISK_TERMS
        if (was := before[key,]) and was != after[key,] and old.max_miss_probability is not None
    ]
    scenarios = {
        name: replace(each, architectures=())
        for name, each in old.scenarios_of(then.name).items()
        if _terms_of(old, then, name) != _terms_of(new, now, name)
    }
    if not (of_mean or of_risk or scenarios):
        return
    architecture = replace(now, target=then.target, journeys=_former_journeys(then, now, journeys))
    spec = replace(new, scenarios=scenarios, **{key: getattr(old, key) for key in _RISK_TERMS})
    found: list[Finding] = []
    verdict_on(variant_of(model, resolve(spec, architecture)), None, found)
    reasons: dict[Rule, list[str]] = {
        "target": of_mean,
        "miss-probability": of_risk + of_mean,
        "scenario": ["that scenario was different"],
    }
    known = {_subject(each) for each in present if each.status != "passed"}
    for each in found:
        if each.status != "passed" and reasons.get(each.rule) and _subject(each) not in known:
            text = f"at {base} {joined(reasons[each.rule])}, and by those terms {each.text}"
            yield Finding("lowered-target", "warning", now.location, text, now.name)


def _subject(finding: Finding) -> tuple[str | None, ...]:
    return finding.rule, finding.architecture, finding.journey, finding.scenario


def _terms_of(spec: Spec, architecture: Architecture, name: str) -> object:
    scenario = spec.scenarios_of(architecture.name).get(name)
    return scenario and stated_values("scenario", scenario)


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
