"""Findings as plain sentences, the same in `explain` and in the report."""

import math
import sys

from specgen.analysis.findings import Analysis
from specgen.analysis.verdict import shortfall
from specgen.analysis.window_risk.distribution import PERCENTILES
from specgen.design.checks import copied_fixed_parts
from specgen.engine.model import is_too_close
from specgen.engine.sampled_model import SampledModel
from specgen.spec.labels import journeys_named, labels_of
from specgen.support import formats
from specgen.support.messages import joined, listed, quoted
from specgen.support.units import HOURS_PER_MONTH, HOURS_PER_YEAR
from specgen.wording import failure_modes as failure_mode_prose
from specgen.wording import journeys as journey_prose
from specgen.wording.explanation import Explanation
from specgen.wording.measures import as_measured

_SAME = 0.005  # a relative difference too small to explain
_SAFE_MARGIN = 0.05
_NEARLY_ALL = 0.995
_PERIODS = {24.0: "day", 168.0: "week", HOURS_PER_MONTH: "month", HOURS_PER_YEAR: "year"}
_KEYS_IN_FULL = {
    "mtbf": "time between failures",
    "mttr": "time to repair",
    "median_outage": "median length of an outage",
}


def title(analysis: Analysis, width: int = 48) -> str:
    """Return the architecture's title, shortened in a way that keeps it distinct from the others."""
    return labels_of(analysis.model.spec).short_title(analysis.model.architecture, width)


def period(analysis: Analysis, *, plural: bool = False) -> str:
    """Return what to call the spec's window, such as "month" or "period of 14 days"."""
    hours, ending = analysis.model.spec.window, "s" * plural
    return _PERIODS[hours] + ending if hours in _PERIODS else f"period{ending} of {formats.duration(hours)}"


def measured_period(analysis: Analysis, *, plural: bool = False) -> str:
    return period(analysis, plural=plural) + as_measured(analysis.model.design)


def verdict(analysis: Analysis) -> str:
    """A journey or a scenario that fails comes first, so that a good mean cannot hide it."""
    subject, judgement = title(analysis), analysis.judgement
    lead = []
    if failing := shortfall(judgement):
        lead, subject = [f"{subject} {failing}.", journey_prose.worst_journey(judgement)], "It"
    elif judgement.passes and (met := [name for name, each in judgement.journeys.items() if each.target]):
        targets = "target" if len(met) == 1 else "targets"
        lead, subject = [f"{subject} meets the {targets} of {journeys_named(met)}."], "It"
    if judgement.journeys:
        subject = f"On the mean of its journeys, {'it' if lead else subject}"
    return " ".join(filter(None, [*lead, _against_own_target(analysis, subject)]))


def _against_own_target(analysis: Analysis, subject: str) -> str:
    down, target = analysis.metrics.unavailability, analysis.model.architecture.target
    available = f"available {formats.percent(down, target)} of the time".replace(">", "more than ")
    downtime = formats.downtime(down, target).replace("<", "less than ")
    if not target:
        return f"{subject} is {available}, which is {downtime} of downtime a year."
    outcome = f"{'meets' if analysis.meets_own_target else 'misses'} its target of {target.text}"
    if analysis.meets_own_target and analysis.is_too_risky:
        how = "may be" if analysis.risk.miss_probability is None else "is"
        outcome += f" on average, but {how} too likely to miss it in a given {measured_period(analysis)}"
    allowed = formats.budget(down, target) if target.unavailability else "none"
    return (
        f"{subject} {outcome}. It is {available}, which is {downtime} of downtime a year "
        f"where the target allows {allowed}."
    )


def sampling(analysis: Analysis) -> str | None:
    model = analysis.model
    if not isinstance(model, SampledModel):
        return None
    text = (
        f"These figures are sampled, because {model.reason}. With 95% confidence, sampling has found the "
        f"downtime to within {formats.margin(model.precision or 0.0)}."
    )
    checks = analysis.judgement.checks
    if any(is_too_close(each.model.top, each.target) or each.is_risk_too_close for each in checks):
        text += " The verdict is too close to call, so the estimate decides it."
    return text


def miss_chance(analysis: Analysis) -> str:
    """Write the chance of missing the target in a window, with one more digit if the spec limits it."""
    chance, digits = (
        analysis.risk.miss_probability,
        2 if analysis.model.spec.max_miss_probability is None else 3,
    )
    if chance == 0 and analysis.metrics.unavailability:  # a design that can fail can also miss
        chance = sys.float_info.min
    return formats.share(chance, digits)


def risk(analysis: Analysis) -> str | None:
    """A journey that is too risky comes first, or the chance for the mean would seem to contradict it."""
    return " ".join(filter(None, [_journey_risk(analysis), _own_risk(analysis)])) or None


def _journey_risk(analysis: Analysis) -> str | None:
    check = journey_prose.riskiest_journey(analysis.judgement)
    if not check:
        return None
    chance, limit = check.risk.miss_probability, analysis.model.spec.max_miss_probability
    journey = journeys_named([check.journey])
    subject = f"The chance that {journey} misses its target in a given {period(analysis)}"
    subject += as_measured(check.model.design)
    if chance is None:
        return f"{subject} is unknown: {check.risk.unknown_because}."
    return f"{subject} is {formats.share(chance, 3)}, where the spec allows {formats.share(limit, 3)}."


def _own_risk(analysis: Analysis) -> str | None:
    spec, target = analysis.model.spec, analysis.model.architecture.target
    if not target:
        return None
    chance, limit = analysis.risk.miss_probability, spec.max_miss_probability
    which = "the overall target" if _has_journey_targets(analysis) else "the target"
    subject = f"The chance of missing {which} in a given {measured_period(analysis)}"
    if chance is None:
        return f"{subject} is unknown: {analysis.risk.unknown_because}."
    budget = target.unavailability * spec.window
    how = f"for more than {formats.duration(budget)}" if budget else "at all"
    odds = f" (about 1 in {formats.number(round(1 / chance), 2)})" if 1e-5 < chance < 0.4 else ""
    allowed = "" if limit is None else f" The spec allows a chance of {formats.share(limit, 3)}."
    how = f"being down {how}"
    if spec.measured_by == "requests" and analysis.model.design.tells_users_apart:
        how = f"losing the traffic of more than {formats.duration(budget)}" if budget else "losing any"
    return f"{subject}, by {how}, is {miss_chance(analysis)}{odds}.{allowed}"


def _has_journey_targets(analysis: Analysis) -> bool:
    return any(each.target for each in analysis.judgement.journeys.values())


def window(analysis: Analysis) -> str | None:
    downtime, periods = analysis.risk.downtime, period(analysis, plural=True)
    if not downtime:
        return None
    is_nearly_all = downtime.any_outage < 0.005 and analysis.metrics.unavailability
    quiet = "over 99%" if is_nearly_all else formats.share(max(1 - downtime.any_outage, math.ulp(1)))
    limits = [
        f"at most {formats.duration(hours, 2)} in {share}%"
        for share in PERCENTILES
        if (hours := downtime.percentile(share))
    ]
    measure = as_measured(analysis.model.design)
    text = f"There is no outage at all{measure} in {quiet} of {periods}."
    if downtime.any_outage > _NEARLY_ALL:
        text = f"Nearly every {period(analysis)} has some downtime{measure}."
    if limits:
        limits[0] += f" of {periods}"
        text += f" Downtime{measure} is {' and '.join(filter(None, [', '.join(limits[:-1]), limits[-1]]))}."
    return text


def ranges(analysis: Analysis) -> str | None:
    found = analysis.uncertainty
    if not found:
        return None
    chance = found.meets_target_probability
    low, high = formats.downtime(found.low), formats.downtime(found.high)
    span = f"close to {low}" if low == high else f"between {low} and {high}"
    text = f"Some inputs are estimates. With 90% confidence, the true downtime is {span} a year"
    if chance is not None:  # a sample cannot show certainty
        shown = "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"
        which = (
            "every target, counting those of its journeys,"
            if _has_journey_targets(analysis)
            else "the target"
        )
        text += f", and the chance that it meets {which} is {shown}"
    (largest,) = labels_of(analysis.model.spec).phrases([found.sensitivities[0].input], 80)
    return f"{text}. The estimate that matters most is the {input_in_words(largest)}."


def single_points(analysis: Analysis) -> str:
    common = failure_mode_prose.common_causes(analysis.model.spec, analysis.failure_modes)
    return " ".join(filter(None, [_single_points(analysis), common]))


def copied_fixed(analysis: Analysis) -> str | None:
    if not (parts := copied_fixed_parts(analysis.model.design)):
        return None
    labels = labels_of(analysis.model.spec)
    counts = joined(
        f"{each.copies:,} independent copies of {quoted(labels.short_name(each.stated))}" for each in parts
    )
    return (
        f"The figures count on {counts}. That is marked as fixed, but is copied with the block around it. "
        "If there is really only one, they are too good: move it to 'depends_on', or define it outside the "
        "replicas."
    )


def margin(analysis: Analysis) -> str | None:
    share = analysis.common_cause_margin
    if share is None or share >= _SAFE_MARGIN:
        return None
    return (
        "The verdict rests on replicas failing independently: the design would miss its target if "
        f"{formats.share(share)} of their failures struck all copies at once. Real copies are never quite "
        "independent, so state a 'common_cause' for them."
    )


def input_in_words(text: str) -> str:
    """Spell out the key in the name of an input, such as "mtbf of db"."""
    key, _, owner = text.partition(" ")
    return f"{_KEYS_IN_FULL.get(key, key.replace('_', ' '))} {owner}"


def degraded(analysis: Analysis) -> str | None:
    return journey_prose.degraded(analysis.metrics.degraded_minutes_per_year)


def _single_points(analysis: Analysis) -> str:
    names = analysis.metrics.single_points_of_failure
    if not names:
        return "It has no single point of failure."
    subject = "Its single point of failure is" if len(names) == 1 else "Its single points of failure are"
    if analysis.metrics.journeys:
        subject = f"Counting every journey, i{subject[1:]}"
    return f"{subject} {labels_of(analysis.model.spec).listed(names, 12)}."


def unknown(*analyses: Analysis) -> str | None:
    if names := dict.fromkeys(name for each in analyses for name in each.metrics.components_without_mttr):
        return f"Figures shown as {formats.UNKNOWN} need an mttr or mtbf for {listed(names)}."
    return None


def ratio(analysis: Analysis, reference: Analysis) -> float | None:
    """Return how many times the reference's downtime this one has, or None if that cannot be known."""
    ours, theirs = analysis.metrics.unavailability, reference.metrics.unavailability
    return None if not theirs or formats.is_too_small(ours) or formats.is_too_small(theirs) else ours / theirs


def _size(other: Analysis, reference: Analysis) -> str:
    """Return the words between the two names in "A has twice the downtime of B"."""
    times, is_worse = ratio(other, reference), other.metrics.unavailability > reference.metrics.unavailability
    if not other.metrics.unavailability:
        return "none of the downtime of"
    if times is None:
        return f"{'more' if is_worse else 'less'} downtime than"
    if times > 2:
        return f"{formats.number(times)} times the downtime of"
    if times < 0.1:
        return f"1/{formats.number(1 / times)} of the downtime of"
    return f"{formats.share(abs(times - 1))} {'more' if is_worse else 'less'} downtime than"


def _lost_to(cause: str) -> str:
    return formats.CAUSES[cause] + "s" * (cause != "maintenance")


def difference(other: Analysis, reference: Analysis) -> str:
    """Say why one architecture has more or less downtime than another."""
    ours, theirs = other.metrics.unavailability, reference.metrics.unavailability
    if formats.is_too_small(ours) and formats.is_too_small(theirs):
        return f"{title(other)} and {title(reference)} both have too little downtime to compare."
    if abs(ours - theirs) <= max(_SAME * max(ours, theirs), other.model.noise_against(reference.model)):
        return f"{title(other)} has about the same downtime as {title(reference)}."
    sign = 1 if ours > theirs else -1
    gaps = {
        cause: sign * (part - reference.metrics.causes[cause]) for cause, part in other.metrics.causes.items()
    }
    main, against = max(gaps, key=gaps.__getitem__), min(gaps, key=gaps.__getitem__)
    more, less = ("more", "less")[::sign]
    text = (
        f"{title(other)} has {_size(other, reference)} {title(reference)}. The main reason is that it "
        f"loses {formats.downtime(gaps[main])} {more} a year to {_lost_to(main)}"
    )
    second = max((cause for cause in gaps if cause != main), key=gaps.__getitem__)
    if gaps[second] > gaps[main] / 2:
        text += f", and {formats.downtime(gaps[second])} {more} to {_lost_to(second)}"
    if gaps[against] < -0.1 * gaps[main]:
        text += f", although it loses {formats.downtime(-gaps[against])} {less} to {_lost_to(against)}"
    worse, better = (other, reference)[::sign]
    extra = [
        name
        for name in worse.metrics.single_points_of_failure
        if name not in better.metrics.single_points_of_failure
    ]
    if extra and main == "failure":
        names = labels_of(other.model.spec).listed(extra, 4)
        what = "is a single point" if len(extra) == 1 else "are single points"
        text += f". In {title(worse)}, {names} {what} of failure, unlike in {title(better)}"
    return f"{text}.{_more_often(better, worse)}"


def _more_often(better: Analysis, worse: Analysis) -> str:
    """Explain why the design with less downtime misses more windows, which could look like a mistake."""
    ours, theirs = better.risk.miss_probability, worse.risk.miss_probability
    if ours is None or theirs is None or better.metrics.target != worse.metrics.target:
        return ""
    if ours <= theirs or miss_chance(better) == miss_chance(worse):
        return ""
    return (
        f" Even so, {title(better)} misses the target in more {measured_period(better, plural=True)} "
        f"({miss_chance(better)} against {miss_chance(worse)}), because {_why_more_often(better, worse)}."
    )


def _why_more_often(better: Analysis, worse: Analysis) -> str:
    """Name the commonest outage that only the better design has, and that is a miss by itself."""
    target, spec = better.model.architecture.target, better.model.spec
    allowed = target.unavailability * spec.window if target else 0.0
    in_both = {cut.text for cut in worse.cut_sets.likeliest}
    own = [cut for cut in better.cut_sets.likeliest if cut.rate > 0 and cut.text not in in_both]
    if not allowed or not (long := [cut for cut in own if cut.probability / cut.rate > allowed]):
        return "going just over the allowed downtime is as much a miss as going far over it"
    cut = max(long, key=lambda each: each.rate)
    (name,) = labels_of(spec).phrases([" + ".join(cut.parts) if not cut.consequence else cut.text], 60)
    return (
        f"one outage from “{name}” lasts about {formats.duration(cut.probability / cut.rate, 2)}, and a "
        f"{period(better)} allows only {formats.duration(allowed)}"
    )


def cheapest(explanation: Explanation) -> str | None:
    passes = "meets the target" + " and every scenario" * bool(explanation.spec.scenarios)
    if explanation.cheapest is None:
        every = explanation.architectures.values()
        is_priced = any(each.cost and each.cost.running is not None for each in every)
        none_passes = all(each.passes is False for each in every)
        return f"No design {passes}, so none is the cheapest." if is_priced and none_passes else None
    analysis = explanation.architectures[explanation.cheapest]
    assert analysis.cost
    total = formats.money(analysis.cost.total, explanation.spec.currency)
    stated = "stated " * any(each.search for each in explanation.architectures.values())
    text = f"The cheapest {stated}design that {passes} is {title(analysis)}, at {total} a year"
    text += "." if analysis.cost.downtime is None else ", downtime included."
    unpriced = [
        title(each)
        for each in explanation.architectures.values()
        if each.passes and (not each.cost or each.cost.running is None)
    ]
    return f"{text} No cost is stated for {listed(unpriced)}." if unpriced else text
