"""What a column's name says about its role."""

import re
import unicodedata
from datetime import tzinfo
from functools import lru_cache

from specgen.importers.histories.zones import zone_named
from specgen.spec.durations import UNITS

# For each role, the names that are left once the filler is taken out, the likeliest first.
_NAMES = {
    "start": "start, started, starts, impact start, impact started, begin, began, beginn, anfang, von, "
    "debut, inicio, from, down since, down from, went down, since, down, failed, failure, occurred, "
    "detected, triggered, fired, opened, open, created, creation, declared, reported, when, datum, fecha, ",
    "end": "end, ended, ends, impact end, impact ended, ende, bis, fin, to, until, down until, finish, "
    "finished, stop, stopped, restored, restoration, recovered, recovery, back up, up, resolved, resolve, "
    "resolution, fixed, repaired, cleared, mitigated, completed, closed, close",
    "duration": "duration, downtime, down, length, dauer, duree, duracion, lasted, elapsed, to resolve, "
    "to resolution, to recover, to recovery, to restore, to repair, ttr, mttr, resolution, resolve, "
    "recovery, repair, impact duration, close, ",
    "component": "component, components, component s, service, services, system, systems, application, "
    "applications, app, product, products, monitor, check, business service, configuration item, cmdb ci, "
    "ci, resource, host, hostname, server, asset, device, entity, komponente, dienst, servicio, composant",
    "impact": "impact, severity, sev, customer impact, priority, criticality, urgency, level, schweregrad",
    "kind": "type, kind, category, issue type, event, status, state, classification, result, health, "
    "up, is up, success, available, status text",
    "planned": "planned, is planned, scheduled, is scheduled, maintenance, is maintenance, "
    "planned maintenance",
    "zone": "timezone, zone, tz",
}
_RANKS = {role: {name: rank for rank, name in enumerate(names.split(", "))} for role, names in _NAMES.items()}
_ABOUT_THE_INCIDENT = {"incident", "outage", "downtime", "event", "alert", "problem", "sys", "the", "of"}
_ABOUT_TIME = {"date", "time", "datetime", "timestamp", "ts", "day", "at", "on", "dt", "zeit", "uhrzeit"}
_ABOUT_FORMAT = {"utc", "gmt", "local", "iso", "epoch", "unix", "actual", "total", "in", "hh", "mm", "ss"}
# Not `hour` or `month`, since a column of that name tells when, and not how long.
_ABOUT_UNITS = {"ms", "milliseconds", "s", "sec", "secs", "seconds", "m", "min", "mins", "minutes"}
_ABOUT_UNITS |= {"h", "hr", "hrs", "hours", "days"}
_ABOUT_NAMES = {"name", "names", "affected", "impacted", "level"}


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """`CreatedAt`, `created_at` and `Created at` have the same words."""
    plain = "".join(char for char in unicodedata.normalize("NFKD", header) if not unicodedata.combining(char))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold()))


@lru_cache(maxsize=4096)
def rank(header: str, role: str) -> int | None:
    """Return how likely a column of this name is to have the role, 0 being the likeliest."""
    words = words_of(re.sub(r"\(.*\)|\[.*\]", "", header[:100]))
    filler = _ABOUT_THE_INCIDENT | _ABOUT_NAMES
    if role in ("start", "end", "duration"):
        filler = filler | _ABOUT_TIME | _ABOUT_FORMAT | _ABOUT_UNITS
        words = tuple(re.sub(r"^(start|end|close)(date|time|datetime|zeit|datum)$", r"\1", w) for w in words)
    if words and " ".join(words) in _RANKS[role]:
        return _RANKS[role][" ".join(words)]
    core = " ".join(word for word in words if word not in filler and (role, word) != ("zone", "time"))
    if core:
        return _RANKS[role].get(core)
    # Nothing but filler: `Date` may be the start, and `Minutes` the duration.
    fits = set(words) & (_ABOUT_TIME if role == "start" else {*_ABOUT_UNITS, "downtime"})
    return _RANKS[role].get("") if fits else None


def unit_of(header: str) -> str | None:
    """Return the unit in `Duration (min)` or `seconds_to_resolve`, or the first of those in `hh:mm`."""
    if clock := re.search(r"(?i)\b(h|m)\1?:(mm|ss)\b", header):
        return clock[1].lower()
    return next((word for word in reversed(words_of(header)) if word in UNITS and word != "day"), None)


def zone_of(header: str) -> tzinfo | None:
    """Return the zone in `Start (Europe/Berlin)` or `start_utc`."""
    bracketed = re.search(r"[(\[](.{2,40})[)\]]", header)
    candidates = [bracketed[1]] if bracketed else [word.upper() for word in words_of(header)[1:][-1:]]
    return next(filter(None, map(zone_named, candidates)), None)
