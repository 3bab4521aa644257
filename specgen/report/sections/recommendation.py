"""The section that says which design to choose, and what to change in it."""

from specgen.analysis.verdict import shortfall
from specgen.report import tables
from specgen.report.sections.subject import Subject
from specgen.report.view import Section
from specgen.support.messages import listed
from specgen.wording import advice as advice_prose
from specgen.wording import findings as prose


def section(subject: Subject) -> Section | None:
    cheapest = prose.cheapest(subject.explanation) if len(subject.analyses) > 1 else None
    sentences = tables.sentences(
        _decision(subject), advice_prose.cheaper_choices(subject.focus), _alternatives(subject), cheapest
    )
    if not sentences and not subject.focus.improvements.changes:
        return None
    return Section("recommendation", "Recommendation", " ".join(sentences))


def _decision(subject: Subject) -> str | None:
    focus, title = subject.focus, prose.title(subject.focus)
    if doubt := subject.doubt(focus):
        return f"Do not approve {title} on the model's figures alone. {doubt}"
    if focus.passes is not False and focus.model.spec.open_questions:
        return f"Do not approve {title} yet. Answer the open questions first, which are listed as warnings."
    if focus.passes is None:
        best = min(subject.analyses, key=lambda each: each.metrics.unavailability)
        choice = (
            f"{title} has no target to be judged by. No design has less downtime than {prose.title(best)}."
        )
        return choice if len(subject.analyses) > 1 else None
    if focus.passes:
        return f"{title} meets its target as it stands, so any change below is optional."
    why = "may miss its target too often" if focus.meets_own_target else "misses its target"
    why = shortfall(focus.judgement) or why
    return f"Do not approve {title} as it stands, because it {why}."


def _alternatives(subject: Subject) -> str | None:
    """Name the other designs that pass, if the one on page 1 does not."""
    titles = [
        prose.title(each) for each in subject.analyses if each.passes_every_test and not subject.doubt(each)
    ]
    if subject.focus.passes is not False or not titles:
        return None
    return (
        f"Of the other designs, {listed(titles)} {'meets its' if len(titles) == 1 else 'meet their'} target."
    )
