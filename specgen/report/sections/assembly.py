"""Puts the sections together into the `report` variable that every template receives."""

from pathlib import Path
from string import ascii_uppercase

from specgen.report.sections import (
    choices,
    comparison,
    history,
    journeys,
    operations,
    recommendation,
    risks,
    scenarios,
)
from specgen.report.sections.appendix import appendix
from specgen.report.sections.architecture import architecture_view
from specgen.report.sections.derivations import derivations
from specgen.report.sections.subject import Subject
from specgen.report.sections.summary import summary
from specgen.report.view import Report, Section
from specgen.support import formats

# The sections between page 1 and the architectures, in order. One that returns None is left out.
_SECTIONS = (
    journeys.section,
    scenarios.section,
    comparison.section,
    risks.section,
    history.section,
    recommendation.section,
    choices.section,
    operations.section,
)


def report_view(subject: Subject) -> Report:
    spec = subject.explanation.spec
    title, description = spec.title or Path(spec.path).stem, spec.description or ""
    builders = (comparison.section,) if subject.has_fixed_layout else _SECTIONS
    sections = [section for build in builders if (section := build(subject))]
    ordered = sorted(subject.analyses, key=lambda each: each is not subject.focus)
    architectures = [
        architecture_view(subject, ordered[index], len(sections) + index + 1, derived)
        for index, derived in enumerate(derivations(subject, ordered))
    ]
    back = appendix(subject.explanation)
    appendices = _appendices(subject, has_derivations=bool(back.steps) or any(a.steps for a in architectures))
    numbers = {each.anchor: str(number) for number, each in enumerate(sections, 1)}
    numbers |= {each.anchor: str(each.number) for each in architectures}
    numbers |= {each.anchor: ascii_uppercase[index] for index, each in enumerate(appendices)}
    return Report(
        title,
        formats.short(title, 70),
        spec.description,
        len(description) <= 420 and description.strip().count("\n\n") <= 1 and len(ordered) <= 4,
        spec.authors,
        spec.date,
        spec.status,
        summary(subject),
        comparison.comparison(subject),
        architectures,
        back,
        sections,
        appendices,
        numbers,
    )


def _appendices(subject: Subject, *, has_derivations: bool) -> list[Section]:
    has_warnings = bool(subject.explanation.evaluation.warnings)
    return [
        Section("components", "Components"),
        Section("inputs", "Inputs and their sources"),
        *[Section("warnings", "Warnings")] * (has_warnings or subject.has_fixed_layout),
        Section("method", "Method and limits"),
        *[Section("derivations", "Derivations")] * (has_derivations and not subject.has_fixed_layout),
    ]
