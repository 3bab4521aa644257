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


def is_prometheus(document: Any) -> bool:
    if isinstance(document, list):  # as promtool prints it
        return bool(document) and isinstance(value_at(document[0], "metric"), dict)
    return bool(text_at(document, "data", "resultType") or text_at(document, "errorType"))


def read_prometheus(documents: list[Any], file: InputFile, settings: HistorySettings) -> History:
    all_series = _all_series(documents, file)
    spacings = [[later - earlier for earlier, later in pairwise(sorted(each.samples))] for each in all_series]
    distinct = {spacing for each in spacings for spacing in each}
    if not distinct:
        raise file.error(1, "no series has two samples; check the query, and its start, end and step")
    # A range query puts all samples on one grid. Raw samples follow each target's own scrape interval.
    shortest = min(distinct)
    is_on_grid = all(spacing % shortest == 0 for spacing in distinct) and shortest >= SECOND
    history = History(file)
    watched: dict[str, list[Interval]] = {}
    names = _names(all_series, settings.columns.get("component"), file)
    for name, series, own_spacings in zip(names, all_series, spacings, strict=True):
        step = shortest if is_on_grid or not own_spacings else median_low(own_spacings)
        covered = _covered(series, step)
        for start, end in merged(interval for interval in covered if not series.samples[interval[0]]):
            history.add(Record(start, end, (name,)))
        watched.setdefault(name, []).extend(merged(covered))
    history.watched = {name: merged(intervals) for name, intervals in watched.items()}
    history.gaps = merged(gap for intervals in history.watched.values() for gap in gaps_between(intervals))
    if is_on_grid:
        step_text = formats.duration(shortest / HOUR)
        history.notes.append(f"The samples are {step_text} apart, so a shorter outage may have been missed.")
    if len(watched) < len(names):
        history.notes.append("A component with several series counts as down when any one of them is.")
    return history


def _covered(series: _Series, step: int) -> list[Interval]:
    """A sample lasts until the next, allowing for a late scrape, or else for one step."""
    times = sorted(series.samples)
    return [
        (time, following if following - time < 1.5 * step else time + step)
        for time, following in pairwise([*times, times[-1] + step])
    ]


def _all_series(documents: list[Any], file: InputFile) -> list[_Series]:
    by_labels: dict[str, _Series] = {}
    for document in documents:
        if text_at(document, "errorType"):
            raise file.error(1, f"Prometheus refused the query: {quoted(text_at(document, 'error'), 200)}")
        for result in document if isinstance(document, list) else list_at(document, "data", "result"):
            labels = {key: text_at(value) for key, value in mapping_at(result, "metric").items()}
            if not list_at(result, "values"):
                raise file.error(1, "this is the result of an instant query; save one of api/v1/query_range")
            if not re.fullmatch(_MEANS_UP, metric := labels.get("__name__", "up")):
                text = f"the metric {quoted(metric)} may not mean up by 1 and down by 0; {_REMEDY}"
                raise file.error(file.line_of(json.dumps(metric)), text)
            series = by_labels.setdefault(json.dumps(labels, sort_keys=True), _Series(labels, {}))
            for sample in list_at(result, "values"):
                _add_sample(series, sample, file)
    return [series for series in by_labels.values() if series.samples]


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


def _names(all_series: list[_Series], label: str | None, file: InputFile) -> list[str]:
    """Name each series by its job, or for a probe by its target, with more labels where needed."""
    if label:
        if not all(each.labels.get(label) for each in all_series):
            raise file.error(1, f"not every series has the label {quoted(label)}; name one that all have")
        return [clean_name(each.labels[label]) for each in all_series]
    choices = [_ever_longer_names(each.labels, file.stem) for each in all_series]
    uses = Counter(name for names in choices for name in set(names))
    return [next((name for name in names if uses[name] == 1), names[-1]) for names in choices]


def _ever_longer_names(labels: dict[str, str], fallback: str) -> list[str]:
    first = ["instance", "job"] if labels.get("__name__") == "probe_success" else ["job", "instance"]
    keys = [*first, *sorted(labels.keys() - {*first, "__name__"})]
    values = [labels[key] for key in keys if labels.get(key)] or [fallback]
    return [clean_name("/".join(values[:count])) for count in range(1, len(values) + 1)]
