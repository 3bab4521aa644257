"""The summary on page 1. A reader who sees only this page must be able to decide."""

from collections.abc import Sequence

from specgen.analysis.advice.trials import Change
from specgen.analysis.findings import Analysis
from specgen.report import tables
from specgen.report.figures import charts
from specgen.report.sections import history, journeys, operations, scenarios
from specgen.report.sections.subject import Subject, verdict_cell
from specgen.report.tables import columns, row
from specgen.report.view import Figure, Summary, Table
from specgen.spec.labels import labels_of
from specgen.support import formats
from specgen.wording import advice as advice_prose
from specgen.wording import findings as prose

_MOST_ARCHITECTURES = 12
_MOST_DOUBTS, _MOST_JOURNEYS = 2, 5
_NOTABLE_SHARE = 0.001
_FEW_ARCHITECTURES = 5  # with more architectures than this, the page has no room for extras


def summary(subject: Subject) -> Summary:
    explanation, focus, every = subject.explanation, subject.focus, subject.analyses
    others = [each for each in every if each is not focus][: _MOST_ARCHITECTURES - 1]
    shown = [each for each in every if each is focus or any(each is other for other in others)]
    judged = [each for name, each in explanation.architectures.items() if explanation.spec.is_judged(name)]
    results = [each.passes for each in judged]
    # The chart of nines gives way to the journeys, which leaves room for three of them.
    has_room = len(every) + max(min(len(focus.metrics.journeys), _MOST_JOURNEYS) - 3, 0) <= _FEW_ARCHITECTURES
    compared = subject.history.architectures if subject.history else {}
    doubts = tables.sentences(
        *(
            subject.doubt(each)
            for name, each in explanation.architectures.items()
            if explanation.spec.is_judged(name) or name in compared
        )
    )
    headline, *details = tables.sentences(
        _draft(explanation.spec.open_questions),
        _count_of_misses(results, has_scenarios=bool(explanation.spec.scenarios)),
        *_verdict_in_parts(focus),
        *doubts[:_MOST_DOUBTS],
        history.in_brief(subject),
        prose.sampling(focus),
        prose.copied_fixed(focus),
        scenarios.in_brief(focus),
        None if focus.metrics.journeys else prose.degraded(focus),
        operations.excluded_in_brief(focus),
        prose.risk(focus),
        prose.margin(focus),
        prose.ranges(focus) if has_room else None,
        prose.cheapest(explanation) if len(every) > 1 else None,
        advice_prose.cheaper_choices(focus) if has_room else None,
        _warnings(len(explanation.evaluation.warnings)),
    )
    most = 4 if has_room else 3
    changes, heading = _changes(focus, most)
    is_unsure = None in results or doubts or explanation.spec.open_questions
    details[1:1] = [
        f"The first question: {formats.short(q, 300)}" for q in explanation.spec.open_questions[:1]
    ]
    return Summary(
        tables.tone(False if False in results else None if is_unsure else True),
        headline,
        details,
        prose.title(focus, 34),
        _figures(focus) if has_room else [],
        _side_by_side(subject, shown, len(every) - len(shown)),
        charts.nines_chart(shown, focus),
        _risks(focus, most),
        changes,
        heading,
        journeys.table(focus, _MOST_JOURNEYS if len(every) <= _FEW_ARCHITECTURES else 3)
        if focus.metrics.journeys
        else None,
    )


def _draft(questions: Sequence[str]) -> str | None:
    count = formats.counted(len(questions), "open question")
    return f"This is a draft, and no verdict: its figures rest on {count}." if questions else None


def _verdict_in_parts(focus: Analysis) -> list[str]:
    """Keep the headline short: where journeys decide it, what follows on their mean becomes a detail."""
    first, mean, rest = prose.verdict(focus).partition(" On the mean of its journeys, it ")
    return [first, mean.lstrip() + rest]


def _count_of_misses(results: Sequence[bool | None], *, has_scenarios: bool) -> str | None:
    """Say how many architectures miss their target. Several are judged only when none is proposed."""
    if len(results) == 1 or set(results) == {None}:
        return None
    if misses := results.count(False):
        verb = "misses its" if misses == 1 else "miss their"
        if has_scenarios:
            verb = "fails a scenario or misses its" if misses == 1 else "fail a scenario or miss their"
        return f"{misses} of {len(results)} architectures {verb} target."
    return f"Every architecture {'that has a target meets it' if None in results else 'meets its target'}."


def _warnings(count: int) -> str | None:
    return f"Appendix C has {formats.counted(count, 'warning')} about this spec." if count else None


def _figures(focus: Analysis) -> list[Figure]:
    metrics, target = focus.metrics, focus.model.architecture.target
    down = metrics.unavailability
    figures = [
        Figure(
            formats.percent(down, target),
            f"available, or {formats.nines(down)} nines".replace(">", "more than "),
        ),
        Figure(formats.downtime(down, target), "of downtime a year"),
    ]
    if target and target.unavailability:
        used = formats.share(down / target.unavailability, formats.digits_to_tell(down, target))
        is_draft = focus.meets_own_target and focus.model.spec.open_questions
        tone = tables.tone(None if is_draft else focus.meets_own_target)
        figures.append(Figure(used, "of allowed downtime used", tone))
    if metrics.mttr_hours is not None and not formats.is_too_small(down):
        every = formats.duration(metrics.mtbf_hours, 2)
        whose = "which any one user meets " * focus.model.design.tells_users_apart
        figures.append(Figure(formats.duration(metrics.mttr_hours), f"per outage, {whose}every {every}"))
    return figures


def _side_by_side(subject: Subject, shown: Sequence[Analysis], hidden: int) -> Table:
    rows, has_costs = [], len(shown) <= _FEW_ARCHITECTURES and any(each.cost for each in shown)
    for each in shown:
        target = each.model.architecture.target
        availability, _, downtime, outages, _, length = tables.metric_cells(each.metrics, target)
        name = subject.name_cell(each, 40 if len(shown) <= _FEW_ARCHITECTURES else 28)
        derived = subject.derived_cell(each, availability)
        costs = [formats.money(each.cost.total if each.cost else None, None)] * has_costs
        rows.append(
            row(
                name,
                derived,
                downtime,
                outages,
                length,
                *costs,
                verdict_cell(each),
                is_focus=each is subject.focus,
            )
        )
    titles = columns(
        "Architecture",
        "Availability",
        "Downtime a year",
        "Outages a year",
        "Mean outage",
        *["Cost a year"] * has_costs,
        "Target",
    )
    notes = tables.sentences(
        tables.partial_incidents_note(
            component for each in shown for component in each.model.design.components
        ),
        f"The comparison shows {formats.counted(hidden, 'more architecture')}." if hidden else None,
    )
    return Table(titles, rows, " ".join(notes))


def _risks(focus: Analysis, most: int) -> Table:
    likeliest = focus.cut_sets.likeliest[:most]
    cuts = [cut for cut in likeliest if cut.probability >= _NOTABLE_SHARE * likeliest[0].probability]
    texts = labels_of(focus.model.spec).phrases([cut.text for cut in cuts], 60)
    rows = [row(text, formats.downtime(cut.probability)) for text, cut in zip(texts, cuts, strict=True)]
    return Table(columns("What is down", "A\xa0year"), rows)


def _changes(focus: Analysis, most: int) -> tuple[Table, str]:
    found = focus.improvements
    helpful = sorted(
        (each for each in advice_prose.helpful(focus) if each.saved > 0), key=lambda each: -each.saved
    )
    best = _varied(found.sufficient or helpful, most)
    if plan := advice_prose.plan(focus) if not found.sufficient else None:
        best = found.plan
    texts = labels_of(focus.model.spec).phrases([change.text for change in best[:most]], 90)
    # A step of a plan, or a change that mends a scenario, may save nothing by itself.
    savings = [advice_prose.effect(each).removeprefix("saves ") if each.saved else "nothing" for each in best]
    rows = [row(*each) for each in zip(texts, savings, strict=False)]
    note, heading = advice_prose.sufficiency(focus) or "", "Best single changes"
    if not best:
        note = " ".join(tables.sentences(note, advice_prose.trifles(focus)))
    elif found.sufficient:
        note, heading = f"{note.removesuffix(':')}.", "Changes that would meet the target"
    elif plan:
        note, heading = (
            f"{plan} {tables.left_out(len(best) - most, 'step')}".strip(),
            "A plan to meet the target",
        )
    return Table(columns("Change", "Saves\xa0a\xa0year"), rows, note), heading


def _varied(changes: Sequence[Change], most: int) -> Sequence[Change]:
    """Keep at most two changes of each kind and one for each subject, unless that leaves too few."""
    chosen: list[Change] = []
    for change in changes:
        is_new = all(each.subject != change.subject for each in chosen)
        if is_new and sum(each.kind == change.kind for each in chosen) < 2:
            chosen.append(change)
    return chosen if len(chosen) >= most else changes
