"""The JSON feeds of Atlassian Statuspage and of Google Cloud's status page."""

import json
from collections.abc import Callable
from typing import Any

from specgen.importers.histories.dates import BadDate, DateReader
from specgen.importers.histories.impact import Impact, impact_of
from specgen.importers.histories.intervals import Instant
from specgen.importers.histories.records import History, HistorySettings, Record
from specgen.importers.names import clean_name
from specgen.importers.reading.documents import line_of, list_at, text_at, value_at
from specgen.importers.reading.files import InputFile
from specgen.support.messages import listed, quoted

_STATUSPAGE_FEED_LENGTH = 50
_STATUSPAGE_LISTS = ("incidents", "scheduled_maintenances", "incident")
_CLOSED = ("resolved", "postmortem", "completed")
# Google's older feed has only a severity. The newer one has both, and pairs them like this.
_GOOGLE_SEVERITIES = {"low": Impact.INFORMATIONAL, "medium": Impact.MINOR, "high": Impact.MAJOR}


def is_statuspage(document: Any) -> bool:
    if isinstance(value_at(document, "page"), dict):
        return any(key in document for key in _STATUSPAGE_LISTS)
    first = next(iter(_statuspage_incidents(document)), None)
    return isinstance(first, dict) and {"impact", "resolved_at"} <= first.keys()


def is_google_cloud(document: Any) -> bool:
    first = document[0] if isinstance(document, list) and document else None
    own_keys = {"service_name", "service_key", "affected_products", "status_impact", "external_desc"}
    return isinstance(first, dict) and "begin" in first and bool(own_keys & first.keys())


def page_of(document: Any) -> str:
    """Return what tells the pages of one Statuspage feed from those of another, or nothing."""
    first = next(iter(_statuspage_incidents(document)), None)
    return text_at(document, "page", "id") or text_at(first, "page_id") or text_at(document, "page", "url")


def read_statuspage(pages: list[tuple[Any, InputFile]], settings: HistorySettings) -> History:
    """The pages are those of one feed, in one file or in several."""
    history, dates = History(pages[0][1]), DateReader(settings.zone)
    history.suspects = "the fields 'started_at' and 'resolved_at'"
    for document, file in pages:
        if value_at(document, "status", "indicator"):
            text = "this is a Statuspage summary, which holds only open incidents"
            raise file.error(1, f"{text}; import api/v2/incidents.json")
    # An incident that is on two pages may still have been open on one of them.
    incidents: dict[object, tuple[Any, InputFile]] = {}
    for document, file in pages:
        for incident in _statuspage_incidents(document):
            key = text_at(incident, "id") or len(incidents)
            if key not in incidents or text_at(incident, "resolved_at"):
                incidents[key] = incident, file
    history.has_only_latest = len(incidents) >= _STATUSPAGE_FEED_LENGTH
    name_of = _component_names([each for incident, _ in incidents.values() for each in _named_in(incident)])
    for incident, file in incidents.values():
        start, end = _span(incident, dates, file)
        is_planned = text_at(incident, "scheduled_for")
        impact = Impact.MAINTENANCE if is_planned else impact_of(text_at(incident, "impact"))
        names = _distinct([name_of(each) for each in _named_in(incident)])
        history.add(Record(start, end, names, impact, line=1 if end else line_of(incident, file)))
        if end is None and not is_planned:
            signs = [incident, *(value_at(document, "page") for document, _ in pages)]
            times = [_optional_date(each, "updated_at", dates, file) or 0 for each in signs]
            history.known_until = max(history.known_until or 0, *times) or None
    if len(files := {file.name: None for _, file in pages}) > 1:
        history.notes.append(f"{listed(files)} are one feed. Check that no page between them is missing.")
    return history


def _span(incident: Any, dates: DateReader, file: InputFile) -> tuple[Instant, Instant | None]:
    """An incident that was entered late, or backdated, has its true times only in its updates."""
    starts, ends = [_date(incident, ("started_at", "created_at"), dates, file)], []
    for update in list_at(incident, "incident_updates"):
        shown, status = _optional_date(update, "display_at", dates, file), text_at(update, "status")
        if status in ("resolved", "completed"):
            ends.append(shown or _optional_date(update, "created_at", dates, file) or starts[0])
        elif shown and status in ("investigating", "identified", "monitoring"):
            starts.append(shown)
    start, end = min(starts), _optional_date(incident, "resolved_at", dates, file)
    is_unsound = end <= start if end else text_at(incident, "status") in _CLOSED
    return start, max(ends, default=end or start) if is_unsound else end


def _named_in(incident: Any) -> list[Any]:
    if isinstance(incident, dict) and "components" in incident:
        return list_at(incident, "components")
    # Older feeds name the components only in the updates.
    updates = list_at(incident, "incident_updates")
    return [each for update in updates for each in list_at(update, "affected_components")]


def _component_names(components: list[Any]) -> Callable[[Any], str]:
    """Return a function that names a component, with its group if another group has one of that name."""
    titles = {text_at(each, "id"): text_at(each, "name") for each in components}
    groups: dict[str, set[str]] = {}
    for each in components:
        groups.setdefault(text_at(each, "name"), set()).add(text_at(each, "group_id"))

    def name_of(component: Any) -> str:
        name, group = text_at(component, "name"), text_at(component, "group_id")
        return f"{titles.get(group, group)}/{name}" if group and len(groups[name]) > 1 else name

    return name_of


def read_google_cloud(documents: list[Any], file: InputFile, settings: HistorySettings) -> History:
    history, dates = History(file), DateReader(settings.zone)
    titles: dict[str, str] = {}  # by id, so that a product that was renamed stays one component
    for incident in (incident for document in documents for incident in document):
        start = _date(incident, ("begin",), dates, file)
        names = [
            titles.setdefault(text_at(each, "id") or text_at(each, "title"), text_at(each, "title"))
            for each in list_at(incident, "affected_products")
        ]
        if not names and text_at(incident, "service_name").casefold() != "multiple products":
            names = [text_at(incident, "service_name")]
        impact = impact_of(text_at(incident, "status_impact"))
        if impact is None:
            impact = _GOOGLE_SEVERITIES.get(text_at(incident, "severity").lower())
        history.add(
            Record(start, end := _optional_date(incident, "end", dates, file), _distinct(names), impact)
        )
        if end is None and (modified := _optional_date(incident, "modified", dates, file)):
            history.known_until = max(history.known_until or 0, modified)
    return history


def _statuspage_incidents(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    return [incident for key in _STATUSPAGE_LISTS for incident in list_at(document, key)]


def _distinct(names: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(clean_name, names))))


def _date(incident: Any, keys: tuple[str, ...], dates: DateReader, file: InputFile) -> Instant:
    for key in keys:
        if (instant := _optional_date(incident, key, dates, file)) is not None:
            return instant
    raise file.error(
        line_of(incident, file), f"this incident has no '{keys[0]}'; add it, or remove the record"
    )


def _optional_date(incident: Any, key: str, dates: DateReader, file: InputFile) -> Instant | None:
    value = value_at(incident, key)
    if value is None or value == "":
        return None
    try:
        return dates.instant(str(value))
    except BadDate as why:
        raise file.error(file.line_of(json.dumps(value)), f"{key} {quoted(str(value))} {why}") from why
