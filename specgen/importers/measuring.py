"""Measures components from incident histories, and notes what the user should know about the figures."""

from specgen.importers.findings import Findings
from specgen.importers.histories.coincidence import Coincidence, coincidences
from specgen.importers.histories.estimates import measure, mttr_range
from specgen.importers.histories.intervals import span_text
from specgen.importers.histories.outages import CountedHistory, Timeline, count_outages
from specgen.importers.histories.records import History, HistorySettings
from specgen.support.formats import counted
from specgen.support.messages import listed, quoted

_MOST_PAIRS_TOLD = 4


def add_measurements(findings: Findings, histories: list[History], settings: HistorySettings) -> None:
    findings.histories = [count_outages(history, settings) for history in histories]
    timelines: dict[str, Timeline] = {}
    for each in findings.histories:
        findings.notes.append(" ".join([_summary(each), *each.notes]))
        findings.questions += [f"{each.file}: {doubt}" for doubt in each.doubts]
        for name, timeline in each.timelines.items():
            timelines[name] = timelines[name].pooled_with(timeline) if name in timelines else timeline
    findings.measurements = {name: measure(timeline) for name, timeline in timelines.items()}
    lengths = [length for history in findings.histories for length in history.whole.outage_hours]
    findings.usual_mttr = mttr_range(lengths) if lengths else None
    findings.coincidences = coincidences(timelines)
    if pooled := [name for name, timeline in timelines.items() if len(timeline.files) > 1]:
        findings.notes.append(f"A name that is in several histories is one component: {listed(pooled)}.")
    if never_up := [name for name, each in findings.measurements.items() if not each.mtbf]:
        findings.notes.append(f"Never up in the period, and so left without figures: {listed(never_up)}.")
    if any(each.partial for each in timelines.values()):
        findings.notes.append(
            "Each outage is shortened to the share of users that it hit, so these figures count requests. "
            "Write 'measured_by: requests' in a spec that uses them."
        )
    elif not all(history.watched for history in histories):
        findings.notes.append(
            "Each incident counts as a full outage. That overstates downtime, since most hit only some "
            "users; --impact minor=10%,major=30% weighs each by the share that it hit, and --min-impact "
            "counts fewer."
        )
    if findings.coincidences:
        findings.notes.append(_together(findings.coincidences))
    findings.notes.append("Ranges are 90% confidence intervals: the fewer the outages, the wider.")


def _summary(history: CountedHistory) -> str:
    period = span_text(*history.period, history.whole.zone)
    if history.whole.is_sampled:
        return f"{history.file}: samples from {period}."
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in sorted(history.dropped.items()))
    dropped = f"{sum(history.dropped.values()):,} dropped ({reasons})" if reasons else "none dropped"
    return f"{history.file}: {counted(history.records, 'record')}, {dropped}. The period is {period}."


def _together(pairs: list[Coincidence]) -> str:
    told = [
        f"{quoted(each.component)} with {quoted(each.other)} in {each.shared} of its {each.outages} outages"
        for each in pairs[:_MOST_PAIRS_TOLD]
    ]
    if len(pairs) > len(told):
        told.append(counted(len(pairs) - len(told), "more pair"))
    return (
        f"Some components often fail together: {'; '.join(told)}. The model takes them as independent, "
        "so do not make one the other's backup without a shared dependency."
    )
