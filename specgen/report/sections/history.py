"""The section that sets one architecture beside its incident history."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from specgen.analysis.window_risk.distribution import PERCENTILES
from specgen.backtesting import wording
from specgen.backtesting.backtest import ArchitectureBacktest
from specgen.importers.histories.intervals import HOUR, moment_of, span_text
from specgen.report import tables
from specgen.report.sections.subject import Subject
from specgen.report.view import Section, Table, Tick
from specgen.support import formats
from specgen.support.messages import joined
from specgen.wording import findings as prose

_LEFT, _WIDTH, _TOP, _BOTTOM = 48.0, 520.0, 8.0, 158.0
_MOST_BARS = 260
_LEVELS = (1 / 3600, 1 / 360, 1 / 60, 1 / 6, 1.0, 10.0, 96.0, 720.0)  # hours


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    is_over_budget: bool


class WindowChart(NamedTuple):
    """Positions are in the pixels of a drawing of 654 by 180, whose plot runs from (48, 8) to (568, 158)."""

    title: str
    bars: Sequence[Bar]
    bands: Sequence[Tick]  # the top of each, the widest first
    budget: Tick | None
    x_ticks: Sequence[Tick]
    y_ticks: Sequence[Tick]
    caption: str
    alternative: str


class History(NamedTuple):
    lead: str
    verdict: str
    figures: Table
    chart: WindowChart | None
    gaps: Sequence[str]
    details: Sequence[Table]
    before_lines: str | None
    lines: Sequence[str]
    notes: str


def section(subject: Subject) -> Section | None:
    if not subject.history:
        return None
    ((name, result),) = subject.history.architectures.items()
    analysis, files = subject.explanation.architectures[name], result.whole.timeline.files
    content = History(
        f"This sets {prose.title(analysis)} beside what really happened from "
        f"{span_text(*subject.history.period)}, according to {', '.join(files)}.",
        wording.verdict(result.whole),
        _table(wording.side_by_side(result.whole)),
        _chart(result, subject.history.period[0], prose.period(analysis)),
        wording.gaps(result),
        [_table(wording.by_component(result)), _table(wording.longest(result))],
        wording.before_lines(result),
        result.lines,
        " ".join(subject.history.notes),
    )
    return Section("history", "The model against history", content)


def in_brief(subject: Subject) -> str | None:
    """Return the sentence for page 1, unless the model is too optimistic, which page 1 says as a doubt."""
    for result in subject.history.architectures.values() if subject.history else ():
        if not result.whole.contradicts:
            return f"Against history: {wording.verdict(result.whole)}"
    return None


def _table(found: wording.TextTable) -> Table:
    return Table(tables.columns(*found.header), [tables.row(*each) for each in found.rows])


def _chart(result: ArchitectureBacktest, start: int, noun: str) -> WindowChart | None:
    every, predicted, target = (
        result.whole.window_hours,
        result.whole.in_a_window,
        result.model.architecture.target,
    )
    if not every or not predicted:
        return None
    real, limits = every[-_MOST_BARS:], {each: predicted.percentile(each) for each in PERCENTILES}
    budget = target.unavailability * predicted.window if target else 0.0
    known = [each for each in (*real, *limits.values(), budget) if each] or [1.0]
    high = math.log(1.3 * max(known))
    low = min(high - 2.5, max(math.log(min(known) / 3), high - 11))

    def y(hours: float) -> float:
        return round(
            _BOTTOM - (_BOTTOM - _TOP) * max(0.0, math.log(max(hours, 1e-30)) - low) / (high - low), 1
        )

    step, first = _WIDTH / len(real), len(every) - len(real)
    bars = [
        Bar(
            round(_LEFT + step * (n + 0.2), 2),
            y(hours),
            round(0.6 * step, 2),
            round(_BOTTOM - y(hours), 1),
            bool(target and hours > budget),
        )
        for n, hours in enumerate(real)
        if hours
    ]
    bands = [Tick(y(hours), f"{each}% stay below") for each, hours in reversed(limits.items()) if hours]
    above = {each: sum(hours > limit for hours in every) for each, limit in limits.items()}
    counts = joined(f"{count:,} above the {each}th" for each, count in above.items())
    alternative = f"Of {formats.counted(len(every), 'window')}, there were {counts} predicted percentile."
    return WindowChart(
        f"Real downtime in each {noun}, against the predicted band",
        bars,
        [
            band if n == 0 or band.position - bands[n - 1].position > 9 else Tick(band.position, "")
            for n, band in enumerate(bands)
        ],
        Tick(y(budget), "allowed") if budget else None,
        [
            Tick(
                round(_LEFT + step * (n + 0.5), 1),
                f"{moment_of(start + round((first + n) * predicted.window * HOUR)):%Y-%m-%d}",
            )
            for n in range(0, len(real), 1 + len(real) // 7)
        ],
        [Tick(y(hours), formats.duration(hours, 2)) for hours in _LEVELS if low < math.log(hours) < high],
        f"{alternative} The scale is logarithmic."
        + " A red bar is over the budget." * bool(target)
        + f" The chart shows the last {len(real)}." * bool(first),
        alternative,
    )
