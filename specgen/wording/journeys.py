"""What journeys, optional parts and scenarios add to the findings, the same in `explain` and the report."""

from collections.abc import Sequence

from specgen.analysis.importance import Contributor
from specgen.analysis.verdict import Judgement, TargetCheck, failing_journeys
from specgen.support import formats
from specgen.support.messages import quoted
from specgen.support.units import HOURS_PER_YEAR


def worst_journey(judgement: Judgement) -> str | None:
    check = next((each for each in failing_journeys(judgement) if not each.meets_target), None)
    if not check or not check.target:
        return None
    available = formats.percent(check.unavailability, check.target).replace(">", "more than ")
    name = quoted(formats.short(check.journey or ""))
    subject = "That journey" if len(failing_journeys(judgement)) == 1 else f"Journey {name}"
    return f"{subject} is available {available} of the time, where its target is {check.target.text}."


def riskiest_journey(judgement: Judgement) -> TargetCheck | None:
    """Return the journey that is likeliest to miss a window, of those that fail on that alone."""
    risky = [each for each in failing_journeys(judgement) if each.meets_target]
    return max(risky, key=lambda each: each.risk.miss_probability or 1.0, default=None)


def degraded_time(minutes_a_year: float | None) -> str:
    return (
        formats.UNKNOWN if minutes_a_year is None else formats.downtime(minutes_a_year / 60 / HOURS_PER_YEAR)
    )


def degraded(minutes_a_year: float | None) -> str | None:
    if not minutes_a_year:
        return None
    time = degraded_time(minutes_a_year).replace("<", "less than ")
    return f"For another {time} a year it is degraded: it works, but without an optional part."


def costliest(contributors: Sequence[Contributor], most: int) -> list[Contributor]:
    """Choose the rows of the matrix. Journeys take turns, so that one with few users is heard too."""
    journeys = contributors[0].in_journeys if contributors else {}
    ranked = [sorted(contributors, key=lambda each: -each.in_journeys[name]) for name in journeys]
    in_turn = (each for row in zip(*ranked, strict=True) for each in row if any(each.in_journeys.values()))
    chosen = list(dict.fromkeys(each.component for each in in_turn))[:most]
    return [each for each in contributors if each.component in chosen]
