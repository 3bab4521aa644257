"""What was imported, for scripts."""

from typing import Any

from specgen.importers.findings import Findings
from specgen.importers.histories.estimates import Measurement, Range
from specgen.importers.histories.intervals import moment_of
from specgen.importers.slos.objective import Objective


def findings_json(findings: Findings) -> dict[str, Any]:
    components = {name: _measured(each) for name, each in findings.measurements.items()}
    components |= {name: _promised(each) for name, each in findings.objectives.items()}
    histories = [
        {
            "file": each.file,
            "from": moment_of(each.period[0]).isoformat(),
            "to": moment_of(each.period[1]).isoformat(),
            "records": each.records,
            "dropped": each.dropped,
        }
        for each in findings.histories
    ]
    workloads = {
        name: {
            "replicas": each.copies,
            "need": each.need,
            "zones": len(set(each.places)) or int(each.kind != "managed"),
            "zone_names": list(dict.fromkeys(each.places)),
            "depends_on": [*each.depends_on],
            "optional": [*each.optional],
        }
        for name, each in (findings.draft.workloads if findings.draft else {}).items()
    }
    return {
        "components": components,
        "histories": histories,
        "fail_together": [each._asdict() for each in findings.coincidences],
        "workloads": workloads,
        # A script that shows only the notes must not miss what is graver than they are.
        "notes": [*findings.notes, *findings.questions],
        "open_questions": findings.questions,
    }


def _measured(measurement: Measurement) -> dict[str, Any]:
    outages, uptime = measurement.outages, measurement.timeline.uptime_hours
    return {
        "outages": outages,
        "downtime_hours": sum(measurement.timeline.outage_hours, 0.0),
        "uptime_hours": uptime,
        "mtbf_hours": uptime / outages if outages else None,
        "mttr_hours": measurement.mttr.value if measurement.mttr else None,
        "median_outage_hours": measurement.median_outage,
        "mtbf_range_hours": _ends(measurement.mtbf),
        "mttr_range_hours": _ends(measurement.mttr),
    }


def _promised(objective: Objective) -> dict[str, Any]:
    return {"availability": float(objective.percent / 100), "latency": objective.is_latency}


def _ends(hours: Range | None) -> list[float] | None:
    return [hours.low, hours.high] if hours else None
