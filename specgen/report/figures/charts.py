"""Works out the positions of the bars, ticks and curves in each chart."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence

from specgen.analysis.findings import Analysis
from specgen.analysis.optimization import SearchResult
from specgen.analysis.window_risk.distribution import WindowDowntime
from specgen.report.fonts import text_width
from specgen.report.view import Bar, BarChart, Curve, Span, Tick
from specgen.spec.labels import labels_of
from specgen.support import formats
from specgen.support.units import HOURS_PER_YEAR
from specgen.wording.findings import input_in_words, measured_period, miss_chance, period, title

Scale = Callable[[float], float]

_MOST_NINES = 12.0
_MOST_INPUTS = 8
_WIDEST_RATIO = 8
_LABEL_SIZE, _PAGE_WIDTH = 11, 654
_ACROSS, _UP = (38.0, 308.0), (142.0, 10.0)
_SUMS = ((1e6, ", in millions"), (1e3, ", in thousands"), (1.0, ""))
_DURATIONS = (1 / 3.6e6, 1 / 3.6e4, 1 / 3600, 1 / 360, 1 / 60, 1 / 6, 1.0, 10.0, 96.0, 720.0, HOURS_PER_YEAR)


def _scale(low: float, high: float, onto: tuple[float, float] = (0.0, 100.0)) -> Scale:
    def place(value: float) -> float:
        share = min(1.0, max(0.0, (value - low) / (high - low))) if high > low else 0.5
        return round(onto[0] + share * (onto[1] - onto[0]), 2)

    return place


def _round_values(low: float, high: float) -> list[float]:
    """Return evenly spaced round numbers, from at or below `low` to at or above `high`."""
    rough = (high - low or abs(high) or 1.0) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step)
    return [step * n for n in range(first, max(first + 1, math.ceil(high / step)) + 1)]


def _nines(unavailability: float, most: float = _MOST_NINES) -> float:
    return min(most, -math.log10(unavailability)) if unavailability else most


def _span(style: str, start: float, end: float) -> Span:
    return Span(style, min(start, end), round(abs(end - start), 2))


def _label(analysis: Analysis) -> str:
    return title(analysis, 40)


def _chart(
    bars: Sequence[Bar],
    ticks: Sequence[Tick],
    legend: Sequence[tuple[str, str]],
    alternative: str,
    axis: str = "",
) -> BarChart:
    widest = max(text_width(bar.label, _LABEL_SIZE, is_bold=True) for bar in bars)
    return BarChart(
        bars, ticks, legend, alternative, min(38, math.ceil(100 * widest / _PAGE_WIDTH) + 3), axis
    )


def nines_chart(analyses: Sequence[Analysis], focus: Analysis) -> BarChart:
    targets = [target.unavailability for each in analyses if (target := each.model.architecture.target)]
    downs = [each.uncertainty.low if each.uncertainty else each.model.top.down for each in analyses]
    end = math.floor(max((_nines(down) for down in [*downs, *targets] if down), default=5.0)) + 1
    place = _scale(0, end)

    def at(unavailability: float) -> float:
        return place(_nines(unavailability, end))

    bars = []
    for each in analyses:
        down, target = each.model.top.down, each.model.architecture.target
        spans = [_span("misses" if each.meets_own_target is False else "meets", 0, at(down))]
        spans += (
            [_span("range", at(each.uncertainty.high), at(each.uncertainty.low))] if each.uncertainty else []
        )
        spans += [Span("target", at(target.unavailability), 0)] if target else []
        bars.append(Bar(_label(each), spans, formats.nines(down), each is focus))
    meanings = {"meets": "meets its target", "misses": "misses it", "target": "target", "range": "90% range"}
    used = {span.style for bar in bars for span in bar.spans} - (set() if targets else {"meets"})
    return _chart(
        bars,
        [Tick(place(n), str(n)) for n in range(0, end + 1, 1 + end // 9)],
        [(style, meaning) for style, meaning in meanings.items() if style in used],
        "Nines of each architecture: " + "; ".join(f"{bar.label}, {bar.value}" for bar in bars),
    )


def _downtime_axis(low: float, high: float) -> tuple[Scale, list[Tick], str]:
    """Return the scale, the ticks and the title of an axis that covers a range of unavailabilities."""
    size, unit = formats.unit_of(high * HOURS_PER_YEAR)
    in_units = HOURS_PER_YEAR / size
    values = _round_values(low * in_units, high * in_units)
    place = _scale(values[0] / in_units, values[-1] / in_units)
    ticks = [Tick(place(value / in_units), formats.number(value, 6)) for value in values]
    return place, ticks, f"downtime a year, in {unit}"


def causes_chart(analyses: Sequence[Analysis], focus: Analysis) -> BarChart:
    """Draw all bars to one scale, unless that would make a bar too small to show its causes."""
    downs = [each.model.top.down for each in analyses]
    used = [item for item in formats.CAUSES.items() if any(each.metrics.causes[item[0]] for each in analyses)]
    is_measurable = max(downs) > 0 and not formats.is_too_small(max(downs))
    is_to_scale = is_measurable and (len(used) == 1 or max(downs) < _WIDEST_RATIO * min(downs))
    common, ticks, unit = _downtime_axis(0, max(downs) if is_to_scale else 1.0)
    bars, words = [], []
    for each in analyses:
        down, causes = each.model.top.down, each.metrics.causes
        place, so_far, spans = common if is_to_scale else _scale(0, down), 0.0, []
        for cause, part in causes.items():
            spans += [_span(cause, place(so_far), place(so_far + part))] if part > down / 1000 else []
            so_far += part
        bars.append(
            Bar(_label(each), spans, formats.downtime(down, each.model.architecture.target), each is focus)
        )
        shares = (
            f"{formats.CAUSES[cause]} {formats.downtime(part)}" for cause, part in causes.items() if part
        )
        words.append(f"{_label(each)}: {', '.join(shares) or formats.downtime(down)}")
    return _chart(
        bars,
        ticks if is_to_scale else [Tick(n, f"{n}%") for n in range(0, 101, 25)],
        used,
        "Downtime a year by cause. " + "; ".join(words),
        unit if is_to_scale else "share of each design's own downtime",
    )


def tornado(analysis: Analysis) -> BarChart | None:
    if not analysis.uncertainty:
        return None
    inputs, stated = analysis.uncertainty.sensitivities[:_MOST_INPUTS], analysis.model.top.down
    low, high = min(each.best for each in inputs), max(each.worst for each in inputs)
    if not high or formats.is_too_small(high) or formats.downtime(low) == formats.downtime(high):
        return None
    place, ticks, unit = _downtime_axis(low, high)
    target = analysis.model.architecture.target
    in_view = target and 0 < place(target.unavailability) < 100
    budget = [Span("target", place(target.unavailability), 0)] if target and in_view else []
    labels = labels_of(analysis.model.spec).phrases([input_in_words(each.input) for each in inputs], 56)
    bars = [
        Bar(
            label,
            [
                _span("meets", place(each.best), place(stated)),
                _span("misses", place(stated), place(each.worst)),
                *budget,
            ],
            f"{formats.downtime(each.best)} to {formats.downtime(each.worst)}",
        )
        for each, label in zip(inputs, labels, strict=True)
    ]
    return _chart(
        bars,
        ticks,
        [
            ("meets", "input at its best"),
            ("misses", "input at its worst"),
            *[("target", "allowed downtime")] * len(budget),
        ],
        "Downtime a year as each input crosses its range: "
        + "; ".join(f"{bar.label}, {bar.value}" for bar in bars),
        f"{unit}, as each input crosses its range",
    )


def sensitivity_curve(analysis: Analysis) -> Curve | None:
    parameter, model = analysis.improvements.strongest, analysis.model
    if not parameter or formats.is_too_small(model.top.down):
        return None
    fineness = 1 if model.method == "sampled" else 4  # each point plays thousands of histories again
    steps = [
        step / fineness
        for step in range(-3 * fineness, 3 * fineness + 1)
        if 2 ** (step / 4) <= parameter.most
    ]
    counts = [_nines(model.what_if(parameter.changes(2**step)).down, 300) for step in steps]
    target = model.architecture.target
    goal = [_nines(target.unavailability, 300)] if target and target.unavailability else []
    values = _round_values(min(counts + goal), max(counts + goal))
    x, y = _scale(steps[0], steps[-1], _ACROSS), _scale(values[0], values[-1], _UP)
    ticks = [step for step in (-3, -2, -1, 0, 1, 2, 3) if step in steps]
    ticks = ticks if len(ticks) < 6 else [step for step in ticks if step % 2 == 0]
    ends = [
        f"{formats.nines(10 ** -counts[n])} at {parameter.shown(2 ** steps[n])}{parameter.per}"
        for n in (0, -1)
    ]
    heading = f"How the nines depend on {labels_of(model.spec).phrases([parameter.noun], 60)[0]}"
    return Curve(
        heading,
        " ".join(f"{x(step)},{y(count)}" for step, count in zip(steps, counts, strict=True)),
        [Tick(x(step), parameter.shown(2.0**step)) for step in ticks],
        [Tick(y(value), formats.number(value, 6)) for value in values],
        f"{parameter.kind.replace('_', ' ')}{parameter.per} (log scale; the dot is the stated value)",
        Tick(y(goal[0]), "target") if goal else None,
        None,
        (x(0), y(counts[steps.index(0)])),
        f"{heading}: {ends[0]}, and {ends[1]}.",
    )


def frontier_curve(analysis: Analysis, result: SearchResult) -> Curve | None:
    """The frontier is drawn as steps, since a cost between two designs buys only the cheaper one."""
    frontier, stated, best = result.frontier, result.stated, result.best
    spec, target = analysis.model.spec, analysis.model.architecture.target
    designs = [*frontier, stated, *filter(None, [best])]
    if not frontier or len({each.cost for each in designs}) < 2:
        return None
    goal = [_nines(target.unavailability)] if target and target.unavailability else []
    counts = [_nines(each.unavailability) for each in designs] + goal
    values = _round_values(min(counts), max(counts) + 0.1 * (max(counts) - min(counts)))
    costs = _round_values(min(each.cost for each in designs), max(each.cost for each in designs))
    x, y = _scale(costs[0], costs[-1], _ACROSS), _scale(values[0], values[-1], _UP)
    ends = [*(each.cost for each in frontier[1:]), costs[-1]]
    corners = [
        f"{x(cost)},{y(_nines(each.unavailability))}"
        for each, end in zip(frontier, ends, strict=True)
        for cost in (each.cost, end)
    ]
    marked = {"as stated": stated}
    if best and best.choices != stated.choices:
        marked["cheapest that passes"] = best
    unit, words = next(each for each in _SUMS if costs[-1] >= 5 * each[0] or each[0] == 1)
    heading = "The most nines that each cost can buy"
    return Curve(
        heading,
        " ".join(dict.fromkeys(corners)),
        [Tick(x(cost), formats.number(cost / unit, 6)) for cost in costs],
        [Tick(y(value), formats.number(value, 6)) for value in values],
        f"cost a year{words}{f' ({formats.short(spec.currency, 12)})' if spec.currency else ''}",
        Tick(y(goal[0]), "target") if goal else None,
        None,
        None,
        f"{heading}: "
        + ", and ".join(
            f"{formats.nines(each.unavailability)} for {formats.money(each.cost, spec.currency)}"
            for each in (frontier[0], frontier[-1])
        )
        + ".",
        [(x(each.cost), y(_nines(each.unavailability)), label) for label, each in marked.items()],
    )


def _rough_length(downtime: WindowDowntime, chance: float) -> float:
    """Return the downtime that is exceeded with this chance, to within a factor of two."""
    halvings = bisect_left(range(63), chance, key=lambda n: downtime.exceeds(downtime.window / 2**n, 100))
    return downtime.window / 2 ** (halvings - 0.5)


def window_curve(analysis: Analysis) -> Curve | None:
    downtime, target = analysis.risk.downtime, analysis.model.architecture.target
    if not downtime or downtime.any_outage < 1e-6:
        return None
    budget = [target.unavailability * downtime.window] if target and target.unavailability else []
    start, end = (_rough_length(downtime, downtime.any_outage * part) for part in (0.97, 0.005))
    low, high = math.log(min([start, *budget]) / 3), math.log(min(downtime.window, max([end, *budget]) * 2))
    lengths = [math.exp(low + (high - low) * step / 60) for step in range(61)]
    values = _round_values(0, downtime.any_outage)
    x, y = _scale(low, high, _ACROSS), _scale(0, values[-1], _UP)
    chance = analysis.risk.miss_probability
    ticks = [hours for hours in _DURATIONS if low <= math.log(hours) <= high] or [lengths[30]]
    heading = f"Chance of more downtime than this in a {measured_period(analysis)}"
    return Curve(
        heading,
        " ".join(f"{x(math.log(hours))},{y(downtime.exceeds(hours, 100))}" for hours in lengths),
        [Tick(x(math.log(hours)), formats.duration(hours, 2)) for hours in ticks[:: 1 + len(ticks) // 8]],
        [Tick(y(value), f"{formats.number(100 * value)}%") for value in values],
        f"downtime in the {period(analysis)} (log scale)",
        None,
        Tick(x(math.log(budget[0])), f"allowed: {formats.duration(budget[0])}") if budget else None,
        (x(math.log(budget[0])), y(chance)) if budget and chance is not None else None,
        f"{heading}: any at all, {formats.share(downtime.any_outage)}"
        + (f"; more than the target allows, {miss_chance(analysis)}." if budget else "."),
    )
