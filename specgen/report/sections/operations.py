"""The section on how the system is run: its incidents by phase, and what each maintenance task costs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from specgen.analysis.findings import Analysis
from specgen.engine.task_costs import TaskCost
from specgen.report import tables
from specgen.report.sections.subject import Subject
from specgen.report.tables import row
from specgen.report.view import Cell, Column, Row, Section, Table
from specgen.spec.labels import distinct_labels, labels_of
from specgen.spec.types import Incident
from specgen.support import formats
from specgen.support.messages import listed
from specgen.support.units import HOURS_PER_YEAR
from specgen.wording import findings as prose

_MOST_INCIDENTS, _MOST_TASKS, _MOST_GROUPS = 12, 24, 3


class Subsection(NamedTuple):
    title: str
    lead: str
    table: Table


def section(subject: Subject) -> Section | None:
    incidents, tasks = _incidents(subject), [*_tasks(subject), *_excluded_tasks(subject)]
    title = " and ".join(["incidents"] * bool(incidents) + ["maintenance"] * bool(tasks))
    return Section("operations", title.capitalize(), [*incidents, *tasks]) if title else None


def excluded_in_brief(analysis: Analysis) -> str | None:
    """Say on page 1 what the verdict leaves out."""
    if not (minutes := analysis.metrics.excluded_minutes_per_year):
        return None
    return (
        f"Users also lose {formats.duration(minutes / 60)} a year to maintenance that the spec excludes, "
        "which these figures do not count."
    )


def _incidents(subject: Subject) -> list[Subsection]:
    """List the incidents of the first architecture that has any, and then those that only others have."""
    holders = [(each, found) for each in _focus_first(subject) if (found := _incidents_of(each))]
    if not holders:
        return []
    analysis, own = holders[0]
    every = list(dict.fromkeys(incident for _, found in holders for incident in found))
    whole = sum(each.figures.unavailability for each in own)
    has_phases = any(each.phases for each in every)
    rows = [
        line
        for each in every[:_MOST_INCIDENTS]
        for line in _incident_rows(subject, each, whole if each in own else None, has_phases)
    ]
    titles = [Column(each, is_figure=False) for each in ["Incident", *["Phase"] * has_phases]]
    titles += map(Column, ("Times a year", "Users hit", "Length", "Downtime a year", "Share"))
    notes = tables.sentences(
        "Downtime is the number of incidents × the share of users hit × the length, before any redundancy or "
        f"ride-through. Shares are of all the incidents of {prose.title(analysis)}.",
        "An incident with no share strikes only other designs." if len(every) > len(own) else None,
        tables.left_out(len(every) - _MOST_INCIDENTS, "more incident"),
    )
    title = "Incidents by phase" if has_phases else "Incidents"
    return [Subsection(title, _incidents_lead(analysis, own), Table(titles, rows, " ".join(notes)))]


def _focus_first(subject: Subject) -> list[Analysis]:
    return sorted(subject.analyses, key=lambda each: each is not subject.focus)


def _incidents_of(analysis: Analysis) -> list[Incident]:
    used = analysis.model.spec.walk(analysis.model.architecture.body)
    found = [each for each in used if isinstance(each, Incident) and each.figures.unavailability]
    return sorted(found, key=lambda each: -each.figures.unavailability)


def _incidents_lead(analysis: Analysis, incidents: Sequence[Incident]) -> str:
    whole = formats.downtime(sum(each.figures.unavailability for each in incidents))
    text = f"By themselves, the incidents of {prose.title(analysis)} cost the average user {whole} a year."
    phases = [
        (each.figures.frequency * time.value, each.name, name)
        for each in incidents
        for name, time in each.phases.items()
    ]
    phases.sort(reverse=True)
    if len(phases) < 2 or math.isclose(phases[0][0], phases[1][0]):
        return text
    down, incident, phase = phases[0]
    name = labels_of(analysis.model.spec).shortened(incident)
    return f"{text} The costliest phase is “{formats.short(phase)}” in {name}, at {formats.downtime(down)}."


def _incident_rows(subject: Subject, incident: Incident, whole: float | None, has_phases: bool) -> list[Row]:
    impact = incident.inputs.get("impact")
    label = labels_of(subject.explanation.spec).shortened(incident.name)
    count = formats.number(incident.inputs["rate"].value * HOURS_PER_YEAR)
    names = distinct_labels(incident.phases, 32)
    lengths = [(names[name], time.value) for name, time in incident.phases.items()]
    rows: list[Row] = []
    for phase, length in lengths or [("all", incident.figures.mttr)]:
        down = incident.figures.frequency * length
        rows.append(
            row(
                Cell(label, note="" if rows else formats.short(incident.title or "")),
                *[phase] * has_phases,
                count,
                formats.share(impact.value if impact else 1.0, 3),
                formats.duration(length),
                formats.downtime(down),
                Cell(formats.share(down / whole), bar=round(100 * down / whole, 1)) if whole else "",
            )
        )
    return rows


def _costs(subject: Subject, *, excluded: bool) -> list[tuple[Analysis, TaskCost]]:
    """Return each task with each architecture that has it, starting with the architecture of page 1."""
    return [
        (analysis, cost)
        for analysis in _focus_first(subject)
        for cost in analysis.task_costs
        if (cost.task.excluded is not None) == excluded
    ]


def _tasks(subject: Subject) -> list[Subsection]:
    if not (costs := _costs(subject, excluded=False)):
        return []
    first = costs[0][0]
    down, whole = first.metrics.causes["maintenance"], first.metrics.unavailability
    lead = f"Maintenance adds no downtime to {prose.title(first)}."
    if down:
        lead = (
            f"Maintenance costs {prose.title(first)} {formats.downtime(down)} a year, which is "
            f"{formats.share(down / whole)} of its downtime."
        )
    note = (
        "Each figure is what would be saved without that task. It includes switchovers, and the failures "
        "that get through because a spare is out."
    )
    held = first.model.spec.tasks_of(first.model.architecture.body)
    needed = {cost.task for cost in first.task_costs}
    if optional := [task.name for task in held if task not in needed and task.excluded is None]:
        note += f" Work on optional parts ({listed(optional)}) counts as degraded time, and is not listed."
    effects = [_effect(*each) for each in costs]
    return [
        Subsection("Maintenance tasks", lead, _task_table(subject, costs, "While it runs", effects, note))
    ]


def _excluded_tasks(subject: Subject) -> list[Subsection]:
    if not (costs := _costs(subject, excluded=True)):
        return []
    lead = "Users feel these tasks, but they do not count against the target. No other figure includes them."
    reasons = [Cell(cost.task.excluded or "") for _, cost in costs]
    note = "Each figure is the downtime that the task would add if it counted."
    return [
        Subsection("Excluded tasks", lead, _task_table(subject, costs, "Why it is excluded", reasons, note))
    ]


def _task_table(
    subject: Subject, costs: Sequence[tuple[Analysis, TaskCost]], title: str, cells: Sequence[Cell], note: str
) -> Table:
    has_others = len(subject.analyses) > 1
    names = distinct_labels(subject.explanation.spec.maintenance, 40)
    rows = [
        row(
            *[replace(subject.name_cell(analysis, 28), note="")] * has_others,
            Cell(
                names[cost.task.name], note=formats.short(cost.task.title or "") * (analysis is costs[0][0])
            ),
            _schedule(cost),
            cell,
            subject.derived_cell(analysis, formats.downtime(cost.downtime) if cost.downtime else "0"),
        )
        for (analysis, cost), cell in zip(costs[:_MOST_TASKS], cells, strict=False)
    ]
    words = [*["Architecture"] * has_others, "Task", "Schedule", title]
    titles = [*(Column(each, is_figure=False) for each in words), Column("Downtime a year")]
    return Table(
        titles, rows, " ".join(tables.sentences(note, tables.left_out(len(costs) - len(rows), "more row")))
    )


def _schedule(cost: TaskCost) -> str:
    steps = f"{cost.steps:,} steps of " * (cost.steps > 1)
    return (
        f"{steps}{formats.duration(cost.task.takes.value)}, every {formats.duration(cost.task.every.value)}"
    )


def _effect(analysis: Analysis, cost: TaskCost) -> Cell:
    if cost.effect == "stops the service":
        return Cell(cost.effect, "bad")
    if cost.effect == "leaves a spare":
        return Cell(cost.effect, "good")
    labels = labels_of(analysis.model.spec)
    bare = [labels.short_name(block, 32) for block, left in cost.spares_left.items() if left <= 0]
    more = f" and {len(bare) - _MOST_GROUPS} more" if len(bare) > _MOST_GROUPS else ""
    return Cell(f"{cost.effect} in {', '.join(bare[:_MOST_GROUPS])}{more}", "bad")
