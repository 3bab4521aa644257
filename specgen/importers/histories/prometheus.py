"""The saved result of a Prometheus range query on `up` or `probe_success`.

Each sample stands for one step of time. Where samples are missing, the time is neither up nor down.
"""

import json
import re
from collections import Counter
from itertools import pairwise
from statistics import median_low
from typing import Any, NamedTuple

from specgen.importers.histories.intervals import HOUR, SECOND, Instant, Interval, gaps_between, merged
from specgen.importers.histories.records import History, HistorySettings, Record
from specgen.importers.names import clean_name
from specgen.importers.reading.documents import list_at, mapping_at, text_at, value_at
from specgen.importers.reading.files import InputFile
from specgen.support import formats
from specgen.support.messages import quoted

_MEANS_UP = r"(.*[_:])?(up|success|ready|healthy|available)"
_REMEDY = "query 'up' or 'probe_success'"


class _Series(NamedTuple):
    labels: dict[str, str]
    samples: dict[Instant, bool]  # whether it was up


class _Sample(NamedTuple):
    time: Instant
    is_up: bool
    step: int  # of the answer that it came in


def is_prometheus(document: Any) -> bool:
    if isinstance(document, list):  # as promtool prints it
        return bool(document) and isinstance(value_at(document[0], "metric"), dict)
    return bool(text_at(document, "data", "resultType") or text_at(document, "errorType"))


def read_prometheus(documents: list[Any], file: InputFile, settings: HistorySettings) -> History:
    history, answers = History(file), [_series_in(document, file) for document in documents]
    history.suspects = "that the query gives 1 for up and 0 for down"
    steps = [_steps(answer) for answer in answers]
    known = sorted({step for each in steps for step in each if step})
    if not known:
        raise file.error(1, "no series has two samples; check the query, and its start, end and step")
    by_labels: dict[str, tuple[dict[str, str], list[_Sample]]] = {}
    for answer, own_steps in zip(answers, steps, strict=True):
        for series, step in zip(answer, own_steps, strict=True):
            _, samples = by_labels.setdefault(json.dumps(series.labels, sort_keys=True), (series.labels, []))
            samples += (_Sample(time, is_up, step or known[0]) for time, is_up in series.samples.items())
    watched: dict[str, list[Interval]] = {}
    names = _names([labels for labels, _ in by_labels.values()], settings.columns.get("component"), file)
    for name, (_, samples) in zip(names, by_labels.values(), strict=True):
        covered = _covered(samples)
        for start, end in merged(interval for interval, is_up in covered if not is_up):
            history.add(Record(start, end, (name,)))
        watched.setdefault(name, []).extend(merged(interval for interval, _ in covered))
    history.watched = {name: merged(intervals) for name, intervals in watched.items()}
    history.gaps = merged(gap for intervals in history.watched.values() for gap in gaps_between(intervals))
    apart = "up to " * (len(known) > 1) + formats.duration(known[-1] / HOUR)
    history.notes.append(f"The samples are {apart} apart, so a shorter outage may have been missed.")
    if len(watched) < len(names):
        history.notes.append("A component with several series counts as down when any one of them is.")
    warnings = [text_at(each) for document in documents for each in list_at(document, "warnings")]
    warnings += ["it is partial"] * any(value_at(document, "isPartial") for document in documents)
    if warnings:
        history.doubts.append(f"Is the answer complete? The server warned: {quoted(warnings[0], 200)}.")
    return history


def _steps(answer: list[_Series]) -> list[int | None]:
    """Return the step of each series in one answer, or None where a single sample does not show it."""
    spacings = [[later - earlier for earlier, later in pairwise(sorted(each.samples))] for each in answer]
    distinct = {spacing for each in spacings for spacing in each}
    shortest = min(distinct, default=None)
    # A range query puts all samples on one grid. Raw samples follow each target's own scrape interval.
    is_on_grid = shortest and shortest >= SECOND and all(spacing % shortest == 0 for spacing in distinct)
    return [shortest if is_on_grid or not each else median_low(each) for each in spacings]


def _covered(samples: list[_Sample]) -> list[tuple[Interval, bool]]:
    """A sample lasts until the next, allowing for a late scrape, or else for one step.

    Of two at the same time, the one with the shorter step counts, and else the one that is down.
    """
    ordered = sorted(samples, key=lambda each: (each.time, -each.step, not each.is_up))
    following = [each.time for each in ordered[1:]] + [ordered[-1].time + ordered[-1].step]
    return [
        ((time, after if after - time < 1.5 * step else time + step), is_up)
        for (time, is_up, step), after in zip(ordered, following, strict=True)
        if after > time
    ]


def _series_in(document: Any, file: InputFile) -> list[_Series]:
    if text_at(document, "errorType"):
        raise file.error(1, f"Prometheus refused the query: {quoted(text_at(document, 'error'), 200)}")
    found = []
    for result in document if isinstance(document, list) else list_at(document, "data", "result"):
        labels = {key: text_at(value) for key, value in mapping_at(result, "metric").items()}
        if not list_at(result, "values"):
            raise file.error(1, "this is the result of an instant query; save one of api/v1/query_range")
        if not re.fullmatch(_MEANS_UP, metric := labels.get("__name__", "up")):
            text = f"the metric {quoted(metric)} may not mean up by 1 and down by 0; {_REMEDY}"
            raise file.error(file.line_of(json.dumps(metric)), text)
        found.append(_Series(labels, {}))
        for sample in list_at(result, "values"):
            _add_sample(found[-1], sample, file)
    return [series for series in found if series.samples]


def _add_sample(series: _Series, sample: Any, file: InputFile) -> None:
    try:
        seconds, value = map(float, sample)
    except (TypeError, ValueError, OverflowError):
        seconds = value = -1
    if value in (0, 1) and 0 <= seconds < 1e10:
        series.samples[round(seconds * 1000) * 1000] = bool(value)
    elif value == value:  # NaN is a missing sample
        line = file.line_of(str(sample[0]) if isinstance(sample, list) and sample else "values")
        text = f"the sample {quoted(json.dumps(sample))} is not a time in seconds with 0 or 1; {_REMEDY}"
        raise file.error(line, text)


def _names(all_labels: list[dict[str, str]], label: str | None, file: InputFile) -> list[str]:
    """Name each series by its job, or for a probe by its target, with more labels where needed."""
    if label:
        if not all(each.get(label) for each in all_labels):
            raise file.error(1, f"not every series has the label {quoted(label)}; name one that all have")
        return [clean_name(each[label]) for each in all_labels]
    choices = [_ever_longer_names(each, file.stem) for each in all_labels]
    uses = Counter(name for names in choices for name in set(names))
    return [next((name for name in names if uses[name] == 1), names[-1]) for names in choices]


def _ever_longer_names(labels: dict[str, str], fallback: str) -> list[str]:
    first = ["instance", "job"] if labels.get("__name__") == "probe_success" else ["job", "instance"]
    keys = [*first, *sorted(labels.keys() - {*first, "__name__"})]
    values = [labels[key] for key in keys if labels.get(key)] or [fallback]
    return [clean_name("/".join(values[:count])) for count in range(1, len(values) + 1)]
