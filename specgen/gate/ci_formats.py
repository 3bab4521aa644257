"""Writes a run as JSON, JUnit XML, GitHub annotations or a GitLab code-quality report."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from specgen.changes.json_figures import downtime_json, target_json
from specgen.engine.results import RESULTS_VERSION
from specgen.gate.outcomes import Finding, Level, Outcome, Run, Verdict, worst
from specgen.gate.repository import path_in_repository
from specgen.spec.types import all_met
from specgen.support.messages import printable
from specgen.support.units import HOURS_PER_YEAR
from specgen.support.version import VERSION

_GITHUB_ANNOTATIONS = 10  # how many of each level GitHub shows for one step
_GITLAB_SEVERITIES: dict[Level, str] = {
    "notice": "info",
    "warning": "minor",
    "failure": "critical",
    "error": "blocker",
    "crash": "blocker",
}


def as_json(run: Run) -> str:
    content = {
        "version": RESULTS_VERSION,
        "specgen_version": VERSION,
        "status": run.status,
        "specs": [_spec_json(outcome) for outcome in run.specs],
        "skipped": run.skipped,
        "findings": [_finding_json(finding) for finding in run.findings],
    }
    return json.dumps(content, indent=2, allow_nan=False)


def _spec_json(outcome: Outcome) -> dict[str, Any]:
    verdicts = {each.architecture: _verdict_json(outcome, each) for each in outcome.verdicts}
    return {"path": outcome.path, "title": outcome.title, "status": outcome.status, "architectures": verdicts}


def _verdict_json(outcome: Outcome, verdict: Verdict) -> dict[str, Any]:
    down, target, baseline = verdict.unavailability, verdict.target, verdict.baseline
    excess = down - target.unavailability if target and not target.is_met_by(down) else 0.0
    content = {
        "status": outcome.status_of(verdict),
        **target_json(down, target),
        "excess_downtime_minutes_per_year": excess * HOURS_PER_YEAR * 60,
        "method": verdict.method,
        "precision": verdict.precision,
        "largest_cause": verdict.largest_cause,
        "miss_probability": verdict.miss_probability,
        "base": baseline
        and {"architecture": baseline.architecture, **downtime_json(baseline.unavailability)},
    }
    if verdict.journey is not None:
        return content | {"base": baseline and {"journey": baseline.journey, **content["base"]}}
    journeys = {each.journey: _verdict_json(outcome, each) for each in verdict.journeys}
    return content | {
        "meets_target": all_met(each["meets_target"] for each in (content, *journeys.values())),
        "journeys": journeys,
        "scenarios": {
            each.name: {
                "status": outcome.status_of(each),
                **vars(each.result),
                "explanation": each.explanation,
            }
            for each in verdict.scenarios
        },
    }


def _finding_json(finding: Finding) -> dict[str, Any]:
    return {
        "rule": finding.rule,
        "level": finding.level,
        "path": finding.location.path,
        "line": finding.location.line,
        "column": finding.location.column,
        "architecture": finding.architecture,
        "journey": finding.journey,
        "scenario": finding.scenario,
        "message": finding.text,
    }


def as_junit(run: Run) -> str:
    """Write JUnit XML with only the attributes of Jenkins's junit-10.xsd, the strictest reader's schema."""
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    suites = [(outcome.path, list(_cases(outcome))) for outcome in run.specs]
    if run.other_findings:
        suites.append(("specgen", [("search", list(run.other_findings), "", True)]))
    root = Element("testsuites", name=f"specgen {run.command}")
    class_names = _class_names([path for path, _ in suites])
    for (path, cases), class_name in zip(suites, class_names, strict=True):
        suite = SubElement(root, "testsuite", name=printable(path))
        for name, findings, result, is_tested in cases:
            # GitLab shows `classname` and the body, and neither the suite's name nor the `message`.
            case = SubElement(suite, "testcase", classname=class_name, name=printable(name), time="0")
            if faults := [finding for finding in findings if finding.status != "passed"]:
                tag = "failure" if worst(faults) == "failed" else "error"
                fault = SubElement(case, tag, type=faults[0].rule, message=printable(faults[0].text))
                fault.text = "\n".join(map(str, faults))
            elif not is_tested:
                SubElement(case, "skipped")
            remarks = [str(finding) for finding in findings if finding.status == "passed"]
            if output := "\n".join(filter(None, [printable(result), *remarks])):
                SubElement(case, "system-out").text = output
    for element in (root, *root):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode")


def _class_names(paths: Sequence[str]) -> Iterator[str]:
    """Turn specs/shop.yaml into specs.shop, since Jenkins reads what follows the last dot as the class.

    The names are distinct, because CI servers identify a test by its class and its name.
    """
    taken = set()
    for path in map(Path, paths):
        parts = (*path.parent.parts[bool(path.anchor) :], path.stem)
        name = plain = printable(".".join(part.replace(".", "_") for part in parts))
        count = 1
        while name in taken:
            count += 1
            name = f"{plain} ({count})"
        taken.add(name)
        yield name


def _cases(outcome: Outcome) -> Iterator[tuple[str, Sequence[Finding], str, bool]]:
    """Yield the test cases. The spec always has one, so that a CI server sees when an error is mended."""
    judged = {verdict.architecture for verdict in outcome.verdicts}
    yield "spec", [finding for finding in outcome.findings if finding.architecture not in judged], "", True
    for verdict in outcome.verdicts:
        for each in verdict.with_details:
            names = zip(("architecture", "journey", "scenario"), each.key, strict=True)
            label = ", ".join(f"{kind} {name}" for kind, name in names if name is not None)
            yield label, outcome.findings_of(each), str(each), each.is_tested


def as_github(run: Run) -> str:
    """Write the worst findings first, because GitHub shows only the first few annotations."""
    lines = []
    counts: Counter[str] = Counter()
    for finding in run.worst_first:
        path, line, column, _ = finding.location
        properties = {"title": f"specgen: {finding.rule}"}
        if not os.path.isdir(path):
            properties = {
                "file": path_in_repository(path),
                "line": str(line),
                "col": str(column),
            } | properties
        command = finding.level if finding.status == "passed" else "error"
        counts[command] += 1
        listing = ",".join(f"{key}={_github_property(value)}" for key, value in properties.items())
        # The log shows only the message, so the message repeats the file and line.
        lines.append(
            f"::{command} {listing}::{_github_data(printable(f'{finding.location}: {finding.text}'))}"
        )
    summary = run.summary
    if max(counts.values(), default=0) > _GITHUB_ANNOTATIONS:
        summary += f"; GitHub annotates only the worst {_GITHUB_ANNOTATIONS} of each level, but logs them all"
    return "\n".join([*lines, summary])


def _github_data(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")


def _github_property(text: str) -> str:
    return _github_data(text).replace(":", "%3A").replace(",", "%2C")


def as_gitlab(run: Run) -> str:
    issues = []
    seen: Counter[str] = Counter()
    for finding in run.findings:
        path = path_in_repository(finding.location.path)
        # The fingerprint omits lines and figures, so that it survives an edit. GitLab drops duplicates.
        subject = finding.text if finding.architecture is None else finding.architecture
        identity = json.dumps(
            [path, finding.rule, subject, *filter(None, [finding.journey, finding.scenario])]
        )
        seen[identity] += 1
        issues.append(
            {
                "description": printable(finding.text),
                "check_name": f"specgen/{finding.rule}",
                "fingerprint": hashlib.sha256(f"{identity}{seen[identity]}".encode()).hexdigest(),
                "severity": _GITLAB_SEVERITIES[finding.level],
                "location": {"path": path, "lines": {"begin": finding.location.line}},
            }
        )
    return json.dumps(issues, indent=2)
