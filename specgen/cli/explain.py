import argparse

from specgen.analysis.findings import Analysis
from specgen.cli import advice, console, lose, review
from specgen.engine.loading import load
from specgen.support import formats
from specgen.support.messages import printable, quoted
from specgen.support.units import HOURS_PER_YEAR
from specgen.wording import advice as advice_prose
from specgen.wording import findings as prose
from specgen.wording import losses as loss_prose
from specgen.wording.explanation import Explanation, explain

_MOST_ROWS = 8
_VERDICTS = {True: "passes", False: "FAILS", None: "no target"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    console.add_spec_argument(parser)
    parser.add_argument(
        "--lose",
        action="append",
        metavar="NAME[=COUNT]",
        help="say only what happens if this part, or so many of its copies, is lost (repeatable)",
    )
    console.add_format_argument(parser)
    console.add_method_argument(parser)


def run(options: argparse.Namespace) -> int:
    spec = load(options.spec)
    if options.lose:
        return lose.run(spec, options.lose, options.format)
    with console.working():
        explanation = explain(spec, options.method)
    console.show_messages(explanation.evaluation.warnings)
    if options.format == "json":
        console.print_json(explanation.to_dict())
        return console.FINE
    print(printable(spec.title or spec.path))
    # The design under review comes first. If none is proposed, those that fail do.
    ordered = sorted(
        explanation.architectures.items(),
        key=lambda each: (not spec.is_judged(each[0]), not spec.proposed and each[1].passes is not False),
    )
    for index, (name, analysis) in enumerate(ordered):
        console.print_heading(f"Architecture {name}{' (proposed)' if name == spec.proposed else ''}")
        _print_findings(analysis)
        if not index and len(ordered) > 1:
            _print_side_by_side(explanation, [each for _, each in ordered])
        _print_details(analysis)
    return console.FINE


def _print_findings(analysis: Analysis) -> None:
    """Print what decides, briefly enough for one screen."""
    sentences = (
        prose.verdict,
        prose.sampling,
        prose.copied_fixed,
        prose.risk,
        prose.margin,
        _largest_cause,
        advice_prose.floor,
        advice_prose.cheaper_choices,
    )
    console.print_sentences(*(sentence(analysis) for sentence in sentences))
    review.print_journeys(analysis.model.architecture, analysis.metrics)
    _print_scenarios(analysis)
    advice.print_what_to_do(analysis)


def _print_details(analysis: Analysis) -> None:
    spec, architecture = analysis.model.spec, analysis.model.architecture
    advice.print_other_changes(analysis)
    _print_cut_sets(analysis)
    _print_contributors(analysis)
    review.print_matrix(architecture, analysis.contributors)
    review.print_failure_modes(spec, architecture, analysis.failure_modes)
    sentences = [
        each(analysis) for each in (prose.degraded, prose.window, prose.ranges, prose.unknown, _cost)
    ]
    if any(sentences):
        print()
        console.print_sentences(*sentences)


def _print_side_by_side(explanation: Explanation, analyses: list[Analysis]) -> None:
    rows = []
    for each in analyses:
        architecture, down = each.model.architecture, each.metrics.unavailability
        figures = [formats.percent(down, architecture.target), formats.downtime(down, architecture.target)]
        rows.append([architecture.name, *figures, _VERDICTS[each.passes]])
    _print_top(["All designs", "availability", "downtime/year", "check"], rows)
    console.print_sentences(prose.cheapest(explanation))


def _largest_cause(analysis: Analysis) -> str | None:
    if not (cuts := analysis.cut_sets.likeliest):
        return None
    return (
        f"The largest cause of downtime, at {formats.downtime(cuts[0].probability)} a year: {cuts[0].text}."
    )


def _print_top(header: list[str], rows: list[list[str]], *, are_all: bool = True) -> None:
    if rows:
        print()
        console.print_table(header, rows[:_MOST_ROWS])
    if not are_all:
        console.print_sentences("… and more; --format json lists the likeliest")
    elif len(rows) > _MOST_ROWS:
        console.print_sentences(f"… and {len(rows) - _MOST_ROWS} more in --format json")


def _cost(analysis: Analysis) -> str | None:
    if not (cost := analysis.cost):
        return None
    parts = {"to run": cost.running, "in downtime": cost.downtime}
    currency = analysis.model.spec.currency
    stated = [
        f"{formats.money(amount, currency)} {what}" for what, amount in parts.items() if amount is not None
    ]
    return f"A year costs {' and '.join(stated)}."


def _print_scenarios(analysis: Analysis) -> None:
    review.print_scenarios(analysis.metrics.scenarios)
    for outcome in analysis.judgement.broken_scenarios:
        why = loss_prose.summary(analysis.model.spec, analysis.model.architecture, outcome)
        console.print_sentences(f"In {quoted(outcome.scenario.name)}, {why}.")


def _print_contributors(analysis: Analysis) -> None:
    total = analysis.metrics.unavailability
    rows = [
        [
            each.component.name,
            f"{each.copies:,}",
            formats.downtime(each.unavailability),
            formats.share(each.unavailability / total),
        ]
        for each in analysis.contributors
        if each.unavailability
    ]
    _print_top(["If it never failed", "copies", "saves/year", "share"], rows)


def _print_cut_sets(analysis: Analysis) -> None:
    rows = [
        [cut.text, formats.downtime(cut.probability), formats.number(cut.rate * HOURS_PER_YEAR)]
        for cut in analysis.cut_sets.likeliest
    ]
    header = ["Likeliest ways to go down", "downtime/year", "outages/year"]
    _print_top(header, rows, are_all=analysis.cut_sets.are_all)
