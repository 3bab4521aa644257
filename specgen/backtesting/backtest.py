"""Backtests a spec: each architecture against the whole history, and where the gap between them lies."""

import heapq
import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import reduce
from statistics import fmean
from typing import Any, NamedTuple

from specgen.backtesting.comparison import Comparison, compare
from specgen.design.design import resolve
from specgen.engine.methods import solve
from specgen.engine.model import Model
from specgen.engine.results import all_warnings, json_header
from specgen.importers.histories.estimates import median_below_mean
from specgen.importers.histories.intervals import HOUR, Hit, Interval, merged, moment_of
from specgen.importers.histories.outages import CountedHistory, Timeline, count_outages
from specgen.importers.histories.records import HistorySettings
from specgen.importers.kinds import SortedInputs
from specgen.importers.names import unused_name
from specgen.importers.reading.files import read_input
from specgen.importers.writing.figures import length_text
from specgen.importers.writing.yaml_text import scalar
from specgen.spec.types import Block, Component, Incident, Ref, Spec
from specgen.support.messages import Message, UsageError
from specgen.support.units import HOURS_PER_YEAR

_MOST_COMPONENTS, _LONGEST = 60, 5
_MOST_OVERSHOOT = 1.2  # times the real downtime, that the corrected components may give


class Outage(NamedTuple):
    start: int
    hours: float  # times the share of users that it hit
    components: tuple[str, ...]
    chance: float | None  # that the model gives the period an outage at least so long


@dataclass(frozen=True)
class ArchitectureBacktest:
    model: Model
    whole: Comparison
    components: Mapping[str, Comparison]
    unnamed: Sequence[float]  # the outages that no part of the design accounts for, in hours
    unnamed_by_component: Mapping[str, float]  # hours for each name that only the history has
    longest: Sequence[Outage]
    lines: Sequence[str]  # of YAML, which would close the gap

    def to_dict(self) -> dict[str, Any]:
        minutes = 60 * HOURS_PER_YEAR / self.whole.hours
        return self.whole.to_dict() | {
            "components": {name: each.to_dict() for name, each in self.components.items()},
            "unnamed": {
                "downtime_minutes_per_year": minutes * math.fsum(self.unnamed),
                "components": {name: minutes * hours for name, hours in self.unnamed_by_component.items()},
            },
            "longest_outages": [
                each._asdict()
                | {"start": moment_of(each.start).isoformat(), "components": list(each.components)}
                for each in self.longest
            ],
            "window_downtime_minutes": [60 * each for each in self.whole.window_hours],
            "lines_to_add": list(self.lines),
        }


@dataclass(frozen=True)
class Backtest:
    """The result of `specgen.backtest`."""

    title: str | None
    warnings: tuple[Message, ...]
    notes: tuple[str, ...]  # on how the histories were read
    period: Interval
    architectures: Mapping[str, ArchitectureBacktest]

    def to_dict(self) -> dict[str, Any]:
        """Return what `specgen backtest --format json` prints."""
        start, end = (moment_of(each).isoformat() for each in self.period)
        architectures = {name: each.to_dict() for name, each in self.architectures.items()}
        content = {"from": start, "to": end, "notes": list(self.notes), "architectures": architectures}
        return json_header(self.title, self.warnings) | content


def backtest_files(
    spec: Spec,
    paths: Sequence[str],
    architecture: str | None,
    settings: HistorySettings,
    encoding: str | None,
) -> Backtest:
    """Raises SpecError for a bad spec or history, and UsageError for a bad argument."""
    chosen = spec.architectures.values() if architecture is None else [spec.architecture_named(architecture)]
    histories = read_histories(paths, settings, encoding)
    return backtest(spec, histories, {each.name: solve(resolve(spec, each)) for each in chosen})


def read_histories(
    paths: Sequence[str], settings: HistorySettings, encoding: str | None
) -> list[CountedHistory]:
    if not paths:
        raise UsageError("there is nothing to compare with; name an incident history")
    inputs, files = SortedInputs(settings), [read_input(path, encoding) for path in dict.fromkeys(paths)]
    for file in files:
        if not inputs.add(file):
            remedy = "give a CSV, or a Statuspage, Google Cloud or Prometheus file"
            raise file.error(1, f"this is no incident history; {remedy}")
    found = []
    for history in inputs.histories():
        counted = count_outages(history, settings)
        if counted.whole.down == [counted.period] and settings.start is None and not history.watched:
            raise history.file.error(1, "a single outage shows no period to compare; pass --from and --to")
        found.append(counted._replace(notes=[*history.file.notes, *counted.notes, *counted.doubts]))
    return found


def backtest(spec: Spec, histories: Sequence[CountedHistory], models: Mapping[str, Model]) -> Backtest:
    """The histories together stand for the service."""
    whole = reduce(Timeline.pooled_with, (each.whole for each in histories))
    period = min(each.period[0] for each in histories), max(each.period[1] for each in histories)
    parts: dict[str, Timeline] = {}
    for name, timeline in (entry for each in histories for entry in each.timelines.items()):
        parts[name] = parts[name].pooled_with(timeline) if name in parts else timeline
    notes = tuple(f"{each.file}: {note}" for each in histories for note in each.notes)
    results = {name: _of_architecture(model, whole, parts, period) for name, model in models.items()}
    if any(each.doubts for each in histories):
        results = {
            n: replace(each, whole=replace(each.whole, is_doubted=True)) for n, each in results.items()
        }
    return Backtest(spec.title, all_warnings(spec, models), notes, period, results)


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold())) or name


def _of_architecture(
    model: Model, whole: Timeline, parts: Mapping[str, Timeline], period: Interval
) -> ArchitectureBacktest:
    comparison, known = (
        compare(model, whole, period),
        {_key(name): each for name, each in model.design.named.items()},
    )
    shared = {name: known[_key(name)][0].stated for name in parts if _key(name) in known}
    worst_first = sorted(shared, key=lambda name: -sum(parts[name].outage_hours))[:_MOST_COMPONENTS]
    components = {
        shared[n].name or n: compare(_alone(model, shared[n]), parts[n], period) for n in worst_first
    }
    named = merged(each for name in shared for each in parts[name].down)
    unnamed = whole.outside(named).outage_hours
    others = {
        n: sum(each.outside(named).outage_hours)
        for n, each in parts.items()
        if n not in shared and not each.is_whole_file
    }
    return ArchitectureBacktest(
        model,
        comparison,
        components,
        unnamed,
        {name: others[name] for name in sorted(others, key=others.__getitem__, reverse=True) if others[name]},
        list(_longest(comparison, parts)),
        _lines(model, comparison, components, unnamed)
        if comparison.contradicts and comparison.gap > 0
        else [],
    )


def _alone(model: Model, item: Component | Block) -> Model:
    """Return the model of one copy of a component by itself, or of a block with all that it holds."""
    spec, location = model.spec, item.location
    if isinstance(item, Component):
        spec = replace(
            spec, components={item.name: replace(item, depends_on=(), optional=(), ride_through=None)}
        )
    body = item if isinstance(item, Block) else Ref(item.name, location)
    spec = replace(spec, maintenance={}, scenarios={}, max_miss_probability=None)
    return solve(resolve(spec, replace(model.architecture, body=body, journeys={})))


def _longest(comparison: Comparison, parts: Mapping[str, Timeline]) -> Iterator[Outage]:
    timeline, predicted = comparison.timeline, comparison.in_a_window
    for start, end in heapq.nlargest(_LONGEST, timeline.down, key=lambda each: each[1] - each[0]):
        hours = math.fsum((b - a) * share for a, b, share in _within(timeline.hits, start, end)) / HOUR
        names = (n for n, each in parts.items() if not each.is_whole_file and _within(each.hits, start, end))
        rate = (
            sum(each.rate * each.share_longer_than(0.999 * hours) for each in predicted.classes)
            if predicted
            else None
        )
        yield Outage(
            start, hours, tuple(names), None if rate is None else -math.expm1(-float(rate) * comparison.hours)
        )


def _within(hits: Sequence[Hit], start: int, end: int) -> Sequence[Hit]:
    return hits[bisect_left(hits, (start,)) : bisect_left(hits, (end,))]


def _lines(
    model: Model, whole: Comparison, components: Mapping[str, Comparison], unnamed: Sequence[float]
) -> list[str]:
    """Correct each component that history contradicts, and put the rest of the gap into an incident."""
    spec, corrected = model.spec, {}
    sections: dict[str, list[str]] = {"components": [], "incidents": []}
    for name, each in components.items():
        # The record of a replicated component may count any copy's failure, or only that of the whole tier.
        component = spec.components.get(name)
        lengths, uptime = each.timeline.outage_hours, each.timeline.uptime_hours
        if component and each.verdict == "optimistic" and model.design.components[component] == 1 and uptime:
            if isinstance(component, Incident):
                section, line = "incidents", _incident(name, lengths, sum(lengths) / each.hours)
                values = {"rate": len(lengths) / each.hours, "duration": fmean(lengths)}
            else:
                values = {"mtbf": uptime / len(lengths), "mttr": fmean(lengths)}
                figures = f"mtbf: {length_text(values['mtbf'])}, mttr: {_lengths(lengths)}"
                section, line = "components", f"  {scalar(name)}: {{{figures}}}"
            sections[section].append(f"{line}  # in place of its own figures")
            like = next(iter(component.inputs.values()))
            inputs = {key: replace(like, key=key, value=value, bounds=None) for key, value in values.items()}
            corrected[name] = replace(component, inputs=inputs, median_outage=None)
    before = down = float(model.top.down)
    if corrected:
        mended = replace(spec, components={**spec.components, **corrected})
        down = float(solve(resolve(mended, model.architecture)).top.down)
    real = before + whole.gap
    if down > _MOST_OVERSHOOT * real:  # they failed together, and as independent parts they would count twice
        sections, down, unnamed = {"incidents": []}, before, []
    if real - down > 0.05 * whole.gap:
        name = unused_name("unexplained", {*spec.components, *spec.blocks})
        line = _incident(name, unnamed or whole.timeline.outage_hours, (real - down) / (1 - down))
        sections["incidents"].append(f"{line}  # and add it to the architecture's 'depends_on'")
    return [line for section, lines in sections.items() if lines for line in (f"{section}:", *lines)]


def _lengths(lengths: Sequence[float]) -> str:
    median = median_below_mean(lengths)
    return length_text(fmean(lengths)) + (f", median_outage: {length_text(median)}" if median else "")


def _incident(name: str, lengths: Sequence[float], unavailability: float) -> str:
    rate = f"{min(unavailability, 0.99) * HOURS_PER_YEAR / fmean(lengths):.3g}"
    return f"  {scalar(name)}: {{rate: {Decimal(rate):f} per year, duration: {_lengths(lengths)}}}"
