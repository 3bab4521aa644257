"""The JSON feeds of Atlassian Statuspage and of Google Cloud's status page."""

import json
from typing import Any

from specgen.importers.histories.dates import BadDate, DateReader
from specgen.importers.histories.impact import Impact, impact_of
from specgen.importers.histories.intervals import Instant
from specgen.importers.histories.records import History, HistorySettings, Record
from specgen.importers.names import clean_name
from specgen.importers.reading.documents import line_of, list_at, text_at, value_at
from specgen.importers.reading.files import InputFile
from specgen.support.messages import quoted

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


def read_statuspage(documents: list[Any], file: InputFile, settings: HistorySettings) -> History:
    history, dates = History(file), DateReader(settings.zone)
    incidents = [incident for document in documents for incident in _statuspage_incidents(document)]
    history.has_only_latest = len(incidents) >= _STATUSPAGE_FEED_LENGTH
    if any(value_at(document, "status", "indicator") for document in documents):
        text = "this is a Statuspage summary, which holds only open incidents; import api/v2/incidents.json"
        raise file.error(1, text)
    for incident in incidents:
        updates = list_at(incident, "incident_updates")
        start = _date(incident, ("started_at", "created_at"), dates, file)
        end = _optional_date(incident, "resolved_at", dates, file)
        if end is None and text_at(incident, "status") in _CLOSED:
            closing = [update for update in updates if text_at(update, "status") in ("resolved", "completed")]
            ends = [_date(update, ("display_at", "created_at"), dates, file) for update in closing]
            end = max(ends, default=start)
        named = list_at(incident, "components")
        if "components" not in incident:  # older feeds name them only in the updates
            named = [each for update in updates for each in list_at(update, "affected_components")]
        is_planned = text_at(incident, "scheduled_for")
        impact = Impact.MAINTENANCE if is_planned else impact_of(text_at(incident, "impact"))
        history.add(Record(start, end, _distinct([text_at(each, "name") for each in named]), impact))
    return history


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
        history.add(Record(start, _optional_date(incident, "end", dates, file), _distinct(names), impact))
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
