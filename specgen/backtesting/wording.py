"""A backtest as sentences and tables, the same on a terminal and in the document."""

import math
from typing import NamedTuple

from specgen.analysis.window_risk.outage_classes import chance_downtime
from specgen.backtesting.backtest import ArchitectureBacktest
from specgen.backtesting.comparison import Comparison
from specgen.importers.histories.intervals import moment_of
from specgen.support import formats
from specgen.support.messages import joined, listed
from specgen.support.units import HOURS_PER_YEAR

_MOST_ROWS = 10


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def _a_year(minutes: float) -> str:
    return formats.duration(minutes / 60)


def _times(factor: float) -> str:
    return f" by a factor of {formats.number(factor, 2)}" if math.isfinite(factor) else ""


def verdict(found: Comparison) -> str:
    return _verdict(found) + " The notes on the history ask whether it was read rightly." * found.is_doubted


def _verdict(found: Comparison) -> str:
    real, predicted = _a_year(found.observed[0]), _a_year(found.predicted[0])
    facts = f"The service was down for {real} a year, and the model predicts {predicted}."
    if found.verdict is None:
        return f"{facts} It cannot be said whether that is chance, because {found.unknown_because}."
    if found.verdict == "optimistic":
        chance = formats.share(max(found.chance_of_more or 0.0, 1e-9))
        lead = f"The model is too optimistic{_times(found.factor)}."
        return f"{lead} {facts} The model's chance of so much downtime is {chance}."
    if found.verdict == "pessimistic":
        chance = formats.share(max(found.chance_of_less or 0.0, 1e-9))
        lead = f"The model is too pessimistic{_times(1 / found.factor if found.factor else math.inf)}."
        return f"{lead} {facts} The model's chance of so little is {chance}."
    if found.misses_too_often:
        expected = formats.number(found.predicted.windows_over_budget, 2)
        return (
            f"The model is too optimistic about bad windows: {found.observed.windows_over_budget:,} of "
            f"{len(found.window_hours):,} were over budget, where it expects {expected}. {facts} The total "
            "alone could be chance."
        )
    least = found.least_visible_factor
    limit = (
        f" It could be too optimistic{_times(least)} without this history showing it."
        if least and least > 1.1
        else ""
    )
    lead = (
        "The history is too short to tell."
        if found.is_too_short
        else "The history is consistent with the model."
    )
    return f"{lead} {facts}{limit}"


def side_by_side(found: Comparison) -> TextTable:
    rows = [
        ["Downtime a year", *(_a_year(each[0]) for each in (found.observed, found.predicted))],
        ["Outages a year", *(formats.number(each[1]) for each in (found.observed, found.predicted))],
    ]
    if found.observed.windows_over_budget is not None and found.window_hours:
        counts = [
            f"{found.observed.windows_over_budget:,}",
            formats.number(found.predicted.windows_over_budget, 2),
        ]
        rows.append([f"Windows over budget, of {len(found.window_hours):,}", *counts])
    return TextTable(["Figure", "Observed", "Predicted"], rows)


def by_component(result: ArchitectureBacktest) -> TextTable:
    rows = [
        [name, _a_year(each.observed[0]), _a_year(each.predicted[0]), _in_a_word(each)]
        for name, each in sorted(result.components.items(), key=lambda entry: -entry[1].gap)[:_MOST_ROWS]
    ]
    return TextTable(["Downtime a year of", "Observed", "Predicted", "The model is"], rows)


def _in_a_word(found: Comparison) -> str:
    return "not tested" if found.is_too_short or not found.verdict else found.verdict


def gaps(result: ArchitectureBacktest) -> list[str]:
    """Say what the spec does not name, and what may make the comparison mislead."""
    total, design, texts = math.fsum(result.whole.timeline.outage_hours), result.model.design, []
    if result.unnamed and (result.components or result.unnamed_by_component):
        parts = [
            f"'{formats.short(name, 32)}' ({formats.share(hours / total)})"
            for name, hours in result.unnamed_by_component.items()
        ]
        yearly = formats.duration(math.fsum(result.unnamed) * HOURS_PER_YEAR / result.whole.hours)
        share = formats.share(math.fsum(result.unnamed) / total)
        texts.append(
            f"{share} of the real downtime, or {yearly} a year, is in nothing that the design names."
        )
        texts[-1] += f" The history puts it down to {joined(parts)}." if parts else ""
    if copied := [
        each.name for each, count in design.components.items() if count > 1 and each.name in result.components
    ]:
        texts.append(f"The prediction for {listed(copied)} is that of one copy.")
    down, by_chance = float(result.model.top.down), float(chance_downtime(result.model).down)
    if 0 < by_chance < 0.95 * down and not result.whole.timeline.is_sampled:
        texts.append(
            f"{formats.share(1 - by_chance / down)} of the predicted downtime is maintenance, but records "
            "that are marked as planned do not count. The real downtime is "
            f"{formats.number(result.whole.factor * down / by_chance, 2)} times the rest."
        )
    if (
        result.whole.verdict == "optimistic"
        and not result.whole.timeline.partial
        and not result.whole.timeline.is_sampled
    ):
        texts.append(
            "Each record counts as a full outage. If most hit only some users, weigh them with --impact."
        )
    return texts


def longest(result: ArchitectureBacktest) -> TextTable:
    total = math.fsum(result.whole.timeline.outage_hours)
    rows = [
        [
            f"{moment_of(each.start):%Y-%m-%d %H:%M} {formats.short(', '.join(each.components), 40)}".strip(),
            formats.duration(each.hours),
            formats.share(each.hours / total),
            formats.share(None if each.chance is None else max(each.chance, 1e-9)),
        ]
        for each in result.longest
    ]
    return TextTable(
        ["Longest outages (UTC)", "Downtime", "Share of all", "Model's chance of one so long"], rows
    )


def before_lines(result: ArchitectureBacktest) -> str | None:
    return "These lines would bring the spec into line with the history:" if result.lines else None
