"""Says what may make a history's figures mislead, although every rule was followed.

A caution is a note. What could hide downtime, or is hard to believe, is a question that the user must answer.
"""

from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from specgen.importers.histories.impact import Impact
from specgen.importers.histories.intervals import (
    HOUR,
    Interval,
    clipped,
    gaps_between,
    merged,
    span_text,
    total_length,
)
from specgen.importers.histories.records import History, HistorySettings, Record
from specgen.support.formats import counted, duration, share

Dropped = Mapping[str, Sequence[Record]]
"""The records that do not count, by the reason."""

_MOST_DOWN = 0.25  # of the period
_BELIEVABLE_HOURS = (1 / 3600, 7 * 24.0)  # for the median outage
_MOST_MISSING = 0.25  # of the samples, or of the records' lengths


def cautions(
    history: History, settings: HistorySettings, period: Interval, kept: list[Record], dropped: Dropped
) -> Iterator[str]:
    if missing := total_length(clipped(history.gaps, period)):
        length = duration(missing / HOUR)
        yield f"Samples are missing for {length}. That time counts as neither uptime nor downtime."
    if history.watched:
        return
    if open_count := sum(record.end is None for record in history.records):
        longest = max((period[1] - record.start for record in kept if record.end is None), default=0)
        effect = f", which is up to {duration(longest / HOUR)}" if longest else "; --to sets that end"
        subject = f"{counted(open_count, 'record has', 'records have')} no end"
        yield f"{subject}. An open record runs to the end of the period{effect}."
    unnamed = sum(not record.components for record in kept)
    if unnamed and any(record.components for record in history.records):
        subject = counted(unnamed, "record names", "records name")
        yield f"{subject} no component, so the single components may look better than they were."
    unrated = sum(record.impact is None for record in kept)
    if unrated and settings.min_impact > Impact.MINOR:
        yield f"--min-impact kept {counted(unrated, 'record')} with no known impact."
    if planned := [(each.start, each.end or period[1]) for each in dropped.get("planned maintenance", ())]:
        start, end = max(planned, key=lambda each: each[1] - each[0])
        span, length = span_text(start, end, settings.zone), duration((end - start) / HOUR)
        yield f"The longest record that was dropped as planned lasted {length}, from {span}."


def questions(
    history: History, settings: HistorySettings, period: Interval, dropped: Dropped
) -> Iterator[str]:
    if total_length(clipped(history.gaps, period)) > _MOST_MISSING * (period[1] - period[0]):
        yield "Why are so many samples missing? A target that is gone gives none, and so shows no downtime."
    if history.watched:
        return
    if backwards := len(dropped.get("ending before the start", ())):
        subject = counted(backwards, "record ends before it starts", "records end before they start")
        yield f"How long were the outages that could not be counted? {subject}."
    counting = [each for each in history.records if each.impact is None or each.impact >= settings.min_impact]
    if (empty := sum(each.start == each.end for each in counting)) > _MOST_MISSING * len(counting):
        yield f"Did no downtime go with {counted(empty, 'record')} of no length? None was counted."
    ends = {each.end for each in counting if each.end != each.start}
    if 2 * sum(each.start in ends for each in counting) > len(counting):
        yield f"Is every row an outage? Most begin just as another ends. Check {history.suspects}."
    if settings.end is None and not history.known_until and any(each.end is None for each in counting):
        yield "Until when did the open records last? They count only up to the last end. Pass --to."
    first = min((record.start for record in history.records), default=period[0])
    if history.has_only_latest and period[0] < first:
        yield (
            f"Was there no outage from {span_text(period[0], first, settings.zone)}? The feed holds only the "
            "latest incidents, so nothing is known of that time. Pass a later --from."
        )
    # A mistyped year would add uptime that never was.
    spans = clipped(((record.start, record.end or period[1]) for record in history.records), period)
    silences = gaps_between(merged([*spans, (period[0], period[0]), (period[1], period[1])]))
    start, end = max(silences, key=lambda gap: gap[1] - gap[0], default=(0, 0))
    if history.records and not spans:
        yield "Does the file cover the period? No record lies in the period."
    elif len(spans) >= 10 and end - start >= (period[1] - period[0]) / 2:
        span = span_text(start, end, settings.zone)
        yield f"Are the dates right? There is no record from {span}, which counts as uptime."


def disbelief(history: History, subjects: Mapping[str, tuple[Sequence[float], int]]) -> list[str]:
    """Question the first result that is hard to believe, whatever the cause.

    Each subject has the lengths of its outages in hours, and the time for which it was watched.
    """
    shortest, longest = _BELIEVABLE_HOURS
    for subject, (lengths, watched) in subjects.items():
        if (down := sum(lengths) * HOUR / watched) > _MOST_DOWN:
            finding = f"{subject} is down for {share(down)} of the period"
        elif lengths and not shortest <= median(lengths) <= longest:
            finding = f"the usual outage of {subject} lasts {duration(median(lengths))}"
        else:
            continue
        return [f"Was it read rightly? It is hard to believe that {finding}. Check {history.suspects}."]
    return []
