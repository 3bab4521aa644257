"""Decides whether the downtime of an architecture or a journey has grown too much since the base."""

from collections.abc import Iterator

from specgen.changes.difference import changes_affecting, growth_text
from specgen.engine.model import Model
from specgen.gate.outcomes import Baseline, Finding, Verdict, times_over
from specgen.gate.policy import Policy
from specgen.spec.types import Spec
from specgen.support import formats
from specgen.support.units import ON_TARGET_TOLERANCE

_CHANGES_SHOWN = 3


def baseline_of(former: Model, model: Model, journey: str | None = None) -> Baseline:
    """The two must have been solved by one method. `journey` is the former one's name."""
    return Baseline(
        former.architecture.name, former.top.down, journey, model.top.down, model.noise_against(former)
    )


def regression(old: Spec, new: Spec, verdict: Verdict, policy: Policy) -> Iterator[Finding]:
    if not (baseline := verdict.baseline):
        return
    base, allowance = policy.base, policy.max_regression
    name, now, then = verdict.architecture, baseline.now, baseline.unavailability
    if now <= then * (1 + allowance) * (1 + ON_TARGET_TOLERANCE) + baseline.noise:
        if baseline.noise and then and now + baseline.noise > then * (1 + allowance):
            text = (
                f"{verdict.subject} shows no regression since {base}, but both sides are sampled, so a "
                f"change of less than {formats.share(baseline.noise / then)} in its downtime could not have "
                "been seen"
            )
            yield verdict.finding("base", "notice", text)
        return
    former = verdict._replace(architecture=baseline.architecture, journey=baseline.journey)
    whose = "" if former.key == verdict.key else f" for {former.subject}"
    text = (
        f"the downtime of {verdict.subject} grew to {formats.downtime(now)} a year, from "
        f"{formats.downtime(then)}{whose} at {base} ({growth_text(then, now, allowance)}); "
        f"--max-regression allows {formats.share(allowance, 9)}"
    )
    if not whose and (inputs := changes_affecting(old, new, name, verdict.journey)):
        more = f" and {len(inputs) - _CHANGES_SHOWN} more" if len(inputs) > _CHANGES_SHOWN else ""
        text += f"; changed: {', '.join(map(str, inputs[:_CHANGES_SHOWN]))}{more}"
    yield verdict.finding("regression", "failure", text, times_over(now, then * (1 + allowance)))
