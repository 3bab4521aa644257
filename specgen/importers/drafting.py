"""Makes a draft from workloads. A workload takes its figures from a history or an SLO of the same name."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_FLOOR, Context, Decimal
from functools import reduce

from specgen.importers.deployments.doubts import Doubt, questions
from specgen.importers.deployments.graph import acyclic_from, entry_points, required_by, set_telemetry_aside
from specgen.importers.deployments.workloads import Deployment, Workload
from specgen.importers.findings import Draft, Findings
from specgen.importers.histories.estimates import Measurement, measure
from specgen.importers.histories.intervals import merged
from specgen.importers.histories.outages import Timeline
from specgen.importers.names import matching_key, unused_name
from specgen.importers.slos.objective import Objective
from specgen.support.formats import duration
from specgen.support.messages import listed, quoted


def add_draft(findings: Findings, deployment: Deployment, title: str, chosen_entries: Sequence[str]) -> None:
    notes = findings.notes
    notes += deployment.notes
    notes += [f"Left out ({reason}): {listed(names, 8)}." for reason, names in deployment.left_out.items()]
    set_telemetry_aside(deployment.workloads, chosen_entries)
    entries = entry_points(deployment.workloads, chosen_entries)
    workloads = acyclic_from(deployment.workloads, entries, notes)
    others = [
        each
        for name, each in deployment.workloads.items()
        if name not in workloads and each.kind != "outside"
    ]
    if unneeded := [each.name for each in others]:
        notes.append(
            f"Left out (not needed by {listed(chosen_entries or entries)}): "
            f"{listed(unneeded, len(unneeded))}."
        )
    deployment.ask(Doubt.LEFT_OUT, [each.name for each in sorted(others, key=lambda each: each.is_optional)])
    if any(each.depends_on and each.kind != "group" for each in workloads.values()):
        notes.append(
            "Each dependency is a guess, from start order or from a setting that names it. Remove those "
            "that a workload can do without, and add those that are only in its code."
        )
    required = required_by(workloads, entries)
    findings.draft = draft = Draft(
        title,
        deployment.platform,
        deployment.default_place,
        workloads,
        entries,
        required,
        bool(chosen_entries),
    )
    _add_unattributed(draft, findings, _match_figures(draft, findings, others))
    findings.questions += _questions(draft, deployment, has_history=bool(findings.histories))


def _questions(draft: Draft, deployment: Deployment, *, has_history: bool) -> list[str]:
    for name, each in draft.workloads.items():
        doubts = set(each.doubts)
        if each.need < each.copies and each.kind != "managed":
            doubts.add(Doubt.CAPACITY if each.scheme == "any" else Doubt.TAKEOVER)
        if each.kind == "outside":
            doubts.add(Doubt.OUTSIDE)
        if name not in draft.required:
            doubts = {Doubt.DISPENSABLE}
        elif name in draft.figures:
            doubts = set()
        for doubt in doubts:
            deployment.ask(doubt, [name])
    is_assumed = any(name not in draft.figures for name in draft.workloads)
    general = [Doubt.FIGURES if is_assumed else Doubt.TARGET, *([] if has_history else [Doubt.OTHER_CAUSES])]
    return questions(deployment.doubts | {doubt: [] for doubt in general})


def _match_figures(draft: Draft, findings: Findings, left_out: list[Workload]) -> set[str]:
    """What was measured comes before what was promised. Return the measurements that belong to a workload."""
    measured = {name: each for name, each in findings.measurements.items() if each.mtbf}
    by_key = {matching_key(name): name for name in measured}
    promised: dict[str, dict[str, Objective]] = {}
    for name, objective in findings.objectives.items():
        for key in filter(None, (objective.service, name)) if not objective.is_latency else ():
            promised.setdefault(matching_key(key), {})[name] = objective
    used: set[str] = set()
    for workload in (*draft.workloads.values(), *left_out):
        name, keys = workload.name, [matching_key(each) for each in (workload.name, *workload.aliases)]
        source = name if name in measured else next((by_key[key] for key in keys if key in by_key), None)
        objectives = {name: each for key in keys for name, each in promised.get(key, {}).items()}
        if workload.kind == "group" or not (source or objectives):
            continue
        used |= {source} if source else objectives.keys()
        if name in draft.workloads:
            draft.figures[name] = measured[source] if source else _together(list(objectives.values()))
    if unused := [name for name in findings.objectives if name not in used]:
        findings.notes.append(
            f"Not used: {listed(unused, 8)}. A workload takes figures under its own name or its Service's, "
            "from a history first, and never from a latency objective."
        )
    if any(draft.workloads[name].depends_on for name in draft.figures):
        findings.notes.append("Where a workload's figures hold outages of what it needs, those count twice.")
    if (measured or findings.objectives) and not draft.figures:
        findings.notes.append("No name matches a workload, so the figures of every workload are assumptions.")
    return used & measured.keys()


def _together(objectives: list[Objective]) -> Objective:
    """Each indicator may use up its own budget, so they multiply.

    For one indicator, the weakest promise counts.
    """
    weakest = {
        each.indicator or each.name: each for each in sorted(objectives, key=lambda each: -each.percent)
    }
    kept = list(weakest.values())
    if len(kept) == 1:
        return kept[0]
    percent = math.prod((each.percent / 100 for each in kept), start=Decimal(100))
    source = f"{kept[0].source}: the product of {listed(each.name for each in kept)}"
    return kept[0]._replace(
        percent=Context(12, ROUND_FLOOR).create_decimal(percent).normalize(), source=source
    )


def _add_unattributed(draft: Draft, findings: Findings, used: set[str]) -> None:
    """Downtime that matches no workload did happen, so it stays in the design."""
    if not findings.histories:
        return
    whole = reduce(Timeline.pooled_with, (each.whole for each in findings.histories))
    counted = [findings.measurements[name].timeline for name in used]
    if whole.partial:  # a record that hit a few users does not account for one that hit all at the same time
        accounted = {hit for each in counted for hit in each.partial or each.hits}
        hits = [hit for hit in whole.partial if hit not in accounted]
        rest = replace(whole, down=merged(hit[:2] for hit in hits), partial=hits)
    else:
        rest = whole.outside(merged(each for timeline in counted for each in timeline.down))
    measurement: Measurement = measure(replace(rest, is_whole_file=False))
    if not (rest.down and measurement.mtbf):
        return
    names = [
        n for n, each in findings.measurements.items() if n not in used and not each.timeline.is_whole_file
    ]
    draft.unattributed = name = unused_name(
        "unmatched-downtime", draft.workloads | findings.measurements | findings.objectives
    )
    findings.measurements[name] = measurement
    findings.notes.append(
        f"{duration(sum(rest.outage_hours))} of downtime match no workload, and count as the component "
        f"{quoted(name)}." + (f" Names that match none: {listed(names, 8)}." if names else "")
    )
