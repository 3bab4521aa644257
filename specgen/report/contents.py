"""An Explanation to the template variables."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from specgen import formats
from specgen.analysis import prose
from specgen.analysis.explanation import Analysis, Explanation
from specgen.messages import listed
from specgen.report import charts, tables
from specgen.report.algebra import Equation
from specgen.report.appendix import appendix
from specgen.report.comparison import comparison
from specgen.report.derivation import derivation
from specgen.report.diagrams import diagrams
from specgen.report.steps import step_view
from specgen.report.summary import anchor_of, focus_of, summary
from specgen.report.view import ArchitectureView, Report, StepView

if TYPE_CHECKING:
    from specgen.simulation.opinion import Opinion

_NOTATION = "F and U are shares of time down, and C(a, b) counts the ways to choose b of a."
_FIRST_ARCHITECTURE = 2  # its section, after the comparison


def contents(explanation: Explanation, opinions: "Mapping[str, Opinion]") -> Report:
    spec, focus = explanation.spec, focus_of(explanation)
    title, description = spec.title or Path(spec.path).stem, spec.description or ""
    ordered = sorted(explanation.architectures.values(), key=lambda each: each is not focus)
    derived: dict[tuple[Equation, ...], int] = {}
    return Report(
        title,
        formats.short(title, 70),
        spec.description,
        len(description) <= 420 and description.strip().count("\n\n") <= 1 and len(ordered) <= 4,
        spec.authors,
        spec.date,
        spec.status,
        summary(explanation, opinions),
        comparison(explanation, opinions),
        [_architecture(explanation, each, n, derived) for n, each in enumerate(ordered, _FIRST_ARCHITECTURE)],
        appendix(explanation),
    )


def _architecture(
    explanation: Explanation, analysis: Analysis, number: int, derived: dict[tuple[Equation, ...], int]
) -> ArchitectureView:
    architecture = analysis.model.architecture
    figures, closed = diagrams(analysis.model)
    steps, steps_note = _steps(analysis, number, derived)
    curves = [charts.sensitivity_curve(analysis), charts.window_curve(analysis)]
    return ArchitectureView(
        anchor=anchor_of(explanation, analysis),
        number=number,
        name=architecture.name,
        title=prose.title_of(architecture),
        short_title=formats.short(prose.title_of(architecture), 40),
        is_proposed=architecture.name == explanation.spec.proposed,
        description=architecture.description,
        tone=tables.tone(analysis.passes),
        verdict=" ".join(tables.sentences(prose.verdict(analysis), prose.understated(analysis))),
        single_points=_single_points(analysis),
        diagrams=figures,
        diagrams_note=f"Not opened: {formats.counted(closed, 'block')}." if closed else "",
        blocks=tables.blocks(analysis),
        contributors=tables.contributors(analysis),
        cut_sets=tables.cut_sets(analysis),
        changes=tables.changes(analysis),
        sufficiency=prose.sufficiency(analysis),
        sufficient=[change.text for change in analysis.improvements.sufficient or ()],
        curves=[curve for curve in curves if curve],
        risk=tables.sentences(prose.risk(analysis), prose.window(analysis)),
        ranges=prose.ranges(analysis),
        tornado=charts.tornado(analysis),
        steps=steps,
        steps_note=steps_note,
    )


def _single_points(analysis: Analysis) -> str:
    names = analysis.metrics.single_points_of_failure
    if not names:
        return "It has no single point of failure."
    subject = "Its single point of failure is" if len(names) == 1 else "Its single points of failure are"
    return f"{subject} {listed(names, 12)}."


def _steps(
    analysis: Analysis, number: int, derived: dict[tuple[Equation, ...], int]
) -> tuple[list[StepView], str]:
    """`derived` holds the section of each step shown so far, so that no block is derived twice."""
    steps, left_out = derivation(analysis)
    earlier = [
        f"{step.title} (section {derived[step.equations]})"
        for step in steps[:-2]
        if step.equations in derived
    ]
    notes = [_NOTATION, *[f"Derived earlier: {', '.join(earlier)}."] * bool(earlier)]
    fresh = [step for step in steps[:-2] if step.equations not in derived]
    derived |= {step.equations: number for step in fresh}
    notes += tables.sentences(tables.left_out(left_out, "block", " with less downtime"))
    return [step_view(step) for step in (*fresh, *steps[-2:])], " ".join(notes)
