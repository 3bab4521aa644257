"""Makes a draft from workloads. A workload takes its figures from a history or an SLO of the same name."""

from collections.abc import Sequence

from specgen.importers.deployments.graph import acyclic_from, entry_points
from specgen.importers.deployments.workloads import Deployment
from specgen.importers.findings import Draft, Findings
from specgen.importers.histories.estimates import Measurement
from specgen.importers.names import matching_key
from specgen.importers.slos.objective import Objective
from specgen.support.messages import listed


def add_draft(findings: Findings, deployment: Deployment, title: str, chosen_entries: Sequence[str]) -> None:
    notes = findings.notes
    notes += deployment.notes
    notes += [f"Left out ({reason}): {listed(names, 8)}." for reason, names in deployment.left_out.items()]
    entries = entry_points(deployment.workloads, chosen_entries)
    workloads = acyclic_from(deployment.workloads, entries, notes)
    if unneeded := [name for name in deployment.workloads if name not in workloads]:
        notes.append(f"Left out (not needed by {listed(entries)}): {listed(unneeded, 8)}.")
    if any(workload.depends_on for workload in workloads.values()):
        notes.append(
            "Each dependency is a guess, from start order or from a setting that names it. Remove those "
            "that a workload can do without, and add those that are only in its code."
        )
    else:
        notes.append("The files show no dependency between workloads. Add them with depends_on.")
    findings.draft = Draft(title, deployment.platform, workloads, entries, bool(chosen_entries))
    _match_figures(findings.draft, findings)


def _match_figures(draft: Draft, findings: Findings) -> None:
    """What was measured comes before what was promised, and of several promises the weakest counts."""
    candidates: dict[str, tuple[str, Measurement | Objective]] = {}
    for name, objective in sorted(findings.objectives.items(), key=lambda item: -item[1].percent):
        if not objective.is_latency:
            candidates |= {matching_key(key): (name, objective) for key in (objective.service, name) if key}
    measured = {name: each for name, each in findings.measurements.items() if each.mtbf}
    candidates |= {matching_key(name): (name, each) for name, each in measured.items()}
    used = set()
    for name, workload in draft.workloads.items():
        keys = map(matching_key, (name, *workload.aliases))
        matches = [candidates[key] for key in keys if key in candidates]
        if name in measured:  # the exact name comes first
            matches.insert(0, (name, measured[name]))
        if matches and workload.kind != "choice":
            source, draft.figures[name] = min(matches, key=lambda match: isinstance(match[1], Objective))
            used.add(source)
    unused = [name for name, each in measured.items() if name not in used and not each.timeline.is_whole_file]
    unused += [name for name in findings.objectives if name not in used]
    if unused:
        findings.notes.append(
            f"Not used: {listed(unused, 8)}. A workload takes figures under its own name or its Service's, "
            "from a history first, and never from a latency objective."
        )
    if any(draft.workloads[name].depends_on for name in draft.figures):
        findings.notes.append("Where a workload's figures hold outages of what it needs, those count twice.")
    if (measured or findings.objectives) and not draft.figures:
        findings.notes.append("No name matches a workload, so every figure is an assumption.")
