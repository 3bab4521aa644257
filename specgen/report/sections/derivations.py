"""The appendix of derivations. A block that several architectures share is derived only once."""

from dataclasses import replace
from typing import NamedTuple

from specgen.analysis.findings import Analysis
from specgen.engine.terms.maintenance import without_maintenance
from specgen.report import tables
from specgen.report.equations.derivation import derivation, sampling_step
from specgen.report.equations.joint_failovers import correction
from specgen.report.equations.maintenance import maintenance_steps
from specgen.report.equations.step_views import step_view
from specgen.report.sections.subject import Subject
from specgen.report.view import StepView
from specgen.wording import findings as prose

_NOTATION = "F and U are shares of time down, and C(a, b) counts the ways to choose b of a."
_MAINTENANCE_LAST = "The blocks are derived without maintenance, which is added after them."
_SIMPLIFIED_FIRST = (
    "This design is sampled. The blocks are derived for a simplified model, without maintenance and with "
    "each group taken by itself, and the sampled figures follow them. Those have four digits so that the "
    "sums can be checked, but no more than two are significant."
)


class Derivation(NamedTuple):
    steps: list[StepView]
    note: str
    anchors: dict[str, str]  # where each block is derived, by its label
    correction: str  # says why the model differs from the closed forms, if it does


def derivations(subject: Subject, analyses: list[Analysis]) -> list[Derivation]:
    """Return the derivation of each architecture, without the steps that an earlier one has."""
    shown: dict[object, tuple[str, str, str]] = {}  # the anchor, title and architecture of each step so far
    found = []
    for analysis in analyses:
        idle = without_maintenance(analysis.model)
        is_sampled = analysis.model.method == "sampled"
        corrected = (
            None if is_sampled else correction(idle, is_without_maintenance=idle is not analysis.model)
        )
        later = [sampling_step(analysis.model, idle)] if is_sampled else [corrected.step] if corrected else []
        later += maintenance_steps(analysis.model, idle, analysis.task_costs)
        steps, omitted = derivation(analysis, idle, later)
        notes = [_NOTATION] * subject.has_fixed_layout
        notes += [_SIMPLIFIED_FIRST if is_sampled else _MAINTENANCE_LAST] * (idle is not analysis.model)
        views, anchors, elsewhere = list[StepView](), {}, dict[str, list[str]]()
        for step in steps:
            equations = tuple((each.result, each.right) for each in step.equations)
            if equations in shown and step is not steps[-1]:
                _, title, architecture = shown[equations]
                alias = "" if title == step.title else f" (as “{title}”)"
                elsewhere.setdefault(architecture, []).append(f"“{step.title}”{alias}")
            else:
                anchor = f"{subject.anchor(analysis)}-step-{len(views) + 1}"
                shown[equations] = anchor, step.title, prose.title(analysis)
                views.append(replace(step_view(step), anchor=anchor))
            anchors[step.title] = "" if subject.has_fixed_layout else shown[equations][0]
        notes += [_derived_under(*each) for each in elsewhere.items()]
        notes += tables.sentences(tables.left_out(omitted, "block", " with less downtime"))
        found.append(Derivation(views, " ".join(notes), anchors, corrected.sentence if corrected else ""))
    return found


def _derived_under(architecture: str, titles: list[str]) -> str:
    if len(titles) == 1:
        return f"{titles[0]} is derived under {architecture}."
    return f"{', '.join(titles[:-1])} and {titles[-1]} are derived under {architecture}."
