"""The section on what could take the architecture of page 1 down, and how sure its figures are."""

from specgen.report.sections.subject import Subject
from specgen.report.view import Section
from specgen.wording import findings as prose


def section(subject: Subject) -> Section | None:
    focus = subject.focus
    if not focus.metrics.unavailability:
        return None
    return Section(
        "risks", "Risks", f"These are the risks of {prose.title(focus)}. {prose.single_points(focus)}"
    )
