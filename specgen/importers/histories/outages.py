"""From a history's records to each component's outages, by the same rules for every format."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import cached_property
from typing import NamedTuple

from specgen.importers.histories.cautions import cautions, disbelief, questions
from specgen.importers.histories.impact import Impact
from specgen.importers.histories.intervals import (
    HOUR,
    Hit,
    Interval,
    at_largest_share,
    clipped,
    merged,
    moment_of,
    span_text,
    total_length,
    without,
)
from specgen.importers.histories.records import History, HistorySettings, Record
from specgen.importers.names import clean_name, unused_name
from specgen.support.messages import quoted


@dataclass(frozen=True)
class Timeline:
    """When one component was watched, and when it was down. Both lists are merged."""

    watched: list[Interval]
    down: list[Interval]
    files: tuple[str, ...]
    is_sampled: bool
    is_whole_file: bool = False
    partial: list[Hit] | None = None  # the records behind `down`, if some hit only a share of the users
    zone: tzinfo | None = None  # in which to give its dates

    def pooled_with(self, other: "Timeline") -> "Timeline":
        return Timeline(
            merged(self.watched + other.watched),
            merged(self.down + other.down),
            tuple(dict.fromkeys(self.files + other.files)),
            self.is_sampled and other.is_sampled,
            self.is_whole_file and other.is_whole_file,
            self.hits + other.hits if self.partial or other.partial else None,
            self.zone,
        )

    def outside(self, holes: list[Interval]) -> "Timeline":
        """Return what is left of the outages when the holes, which must be merged, are cut out."""
        if not holes:
            return self
        partial = self.partial and [
            (*rest, share) for start, end, share in self.hits for rest in without([(start, end)], holes)
        ]
        return replace(self, down=without(self.down, holes), partial=partial)

    @cached_property
    def hits(self) -> list[Hit]:
        """The times when it was down, in order and apart, each with the share of the users that were."""
        return at_largest_share(self.partial) if self.partial else [(*each, 1.0) for each in self.down]

    @property
    def uptime_hours(self) -> float:
        return (
            max(
                0.0,
                total_length(self.watched) - sum((end - start) * share for start, end, share in self.hits),
            )
            / HOUR
        )

    @cached_property
    def outage_hours(self) -> list[float]:
        """The length of each outage, times the share of users that it hit.

        One that goes on after a gap in the samples is still the same one.
        """
        if not self.is_sampled and not self.partial:
            return [(end - start) / HOUR for start, end in self.down]
        up_starts = [start for start, _ in without(self.watched, self.down)]
        lengths = defaultdict[int, float](float)
        for start, end, share in self.hits:
            lengths[bisect_right(up_starts, start)] += (end - start) * share
        return [length / HOUR for length in lengths.values()]


class CountedHistory(NamedTuple):
    file: str
    period: Interval
    records: int
    dropped: dict[str, int]  # by reason
    whole: Timeline
    timelines: dict[str, Timeline]  # by name, that of the whole file first
    notes: list[str]
    doubts: list[str]  # questions that must be answered before the figures can be trusted


def count_outages(history: History, settings: HistorySettings) -> CountedHistory:
    period = _period(history, settings)
    dropped: dict[str, list[Record]] = defaultdict(list)
    kept: list[Record] = []
    everything: list[Interval] = []
    down: dict[str, list[Interval]] = {name: [] for name in history.watched or ()}
    hits: dict[str | None, list[Hit]] = defaultdict(list)
    is_weighed = any(settings.share_of(record) < 1 for record in history.records)
    for record in history.records:
        for name in record.components:
            down.setdefault(name, [])
        cut = clipped([(record.start, period[1] if record.end is None else record.end)], period)
        share = settings.share_of(record)
        reason = _reason_to_drop(record, settings.min_impact, is_in_period=bool(cut))
        if reason := reason or (None if share else "hitting no user"):
            dropped[reason].append(record)
            continue
        kept.append(record)
        everything += cut
        for name in record.components:
            down[name] += cut
        for owner in (None, *record.components) if is_weighed else ():
            hits[owner].append((*cut[0], share))
    files, is_sampled, zone = (history.file.name,), bool(history.watched), settings.zone
    watched = {name: clipped(history.watched[name], period) if history.watched else [period] for name in down}
    timelines = {
        name: Timeline(watched[name], merged(down[name]), files, is_sampled, False, hits.get(name), zone)
        for name in down
        if watched[name]
    }
    all_watched = merged(each for own in watched.values() for each in own) if history.watched else [period]
    if not all_watched:
        raise history.file.error(
            1, f"no sample lies in the period, {span_text(*period, zone)}; check --from and --to"
        )
    known = merged(without(all_watched, history.gaps) + everything)
    whole = Timeline(known, merged(everything), files, is_sampled, True, hits.get(None), zone)
    notes = [*history.notes, *cautions(history, settings, period, kept, dropped)]
    doubts = [*history.doubts, *questions(history, settings, period, dropped)]
    lengths = {"the whole history": (whole.outage_hours, total_length(whole.watched))}
    lengths |= {quoted(n): (each.outage_hours, total_length(each.watched)) for n, each in timelines.items()}
    doubts[:0] = disbelief(history, lengths)
    name = clean_name(settings.name or history.file.stem) or "history"
    if name in timelines and timelines[name].down != whole.down:
        taken, name = name, unused_name(f"{name}-all", timelines)
        notes.append(f"{quoted(taken)} is one of its components, so the whole file is called {quoted(name)}.")
    counts, timelines = {reason: len(each) for reason, each in dropped.items()}, {name: whole} | timelines
    return CountedHistory(files[0], period, len(history.records), counts, whole, timelines, notes, doubts)


def _reason_to_drop(record: Record, min_impact: Impact, is_in_period: bool) -> str | None:
    if record.end is not None and record.end <= record.start:
        return "with no length" if record.end == record.start else "ending before the start"
    if record.impact is not None and record.impact < min_impact:
        reasons = {Impact.MAINTENANCE: "planned maintenance", Impact.INFORMATIONAL: "informational"}
        return reasons.get(record.impact, f"below {min_impact.name.lower()} impact")
    return None if is_in_period else "outside the period"


def _period(history: History, settings: HistorySettings) -> Interval:
    if history.watched:
        starts, ends = zip(
            *(each for intervals in history.watched.values() for each in intervals), strict=True
        )
    else:
        sound = [record for record in history.records if record.end is None or record.end > record.start]
        starts = tuple(record.start for record in sound)
        ends = tuple(record.end for record in sound if record.end is not None)
        ends += (history.known_until,) if history.known_until else ()
    start = min(starts, default=None) if settings.start is None else settings.start
    end = max(ends, default=None) if settings.end is None else settings.end
    if start is None or end is None:
        text = "the file has no finished record with a length, so it shows no period; pass --from and --to"
        raise history.file.error(1, text)
    if end <= start:
        raise history.file.error(1, "all of the history lies outside the period; check --from and --to")
    for record in history.records if settings.end is None else ():
        counts = record.impact is None or record.impact >= settings.min_impact
        if counts and record.end is None and record.start >= end:
            since = f"{moment_of(record.start).astimezone(settings.zone or UTC):%Y-%m-%d %H:%M}"
            text = f"the outage that began at {since} is still open, and nothing in the file is later"
            raise history.file.error(record.line, f"{text}; pass --to with the time of the export")
    return start, end
