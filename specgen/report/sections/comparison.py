"""The section that compares the architectures with each other."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from specgen.analysis.findings import Analysis
from specgen.report import tables
from specgen.report.figures import charts
from specgen.report.sections.subject import Subject, verdict_cell
from specgen.report.tables import columns, row
from specgen.report.view import Cell, Column, Comparison, Section, Table
from specgen.support import formats
from specgen.wording import findings as prose

if TYPE_CHECKING:
    from specgen.simulation.simulator import SimulationResult


def section(subject: Subject) -> Section:
    return Section("comparison", "Comparison" if len(subject.analyses) > 1 else "Results")


def comparison(subject: Subject) -> Comparison:
    explanation, simulations = subject.explanation, subject.simulations
    focus, every = subject.focus, subject.analyses

    def table(
        titles: Sequence[Column], cells: Callable[[Analysis], Sequence[Cell | str]], note: str = ""
    ) -> Table:
        rows = [row(subject.name_cell(each), *cells(each), is_focus=each is focus) for each in every]
        return Table([Column("Architecture", is_figure=False), *titles], rows, note)

    has_others = len(every) > 1
    readers = list(_AUDIENCE_COLUMNS)
    if any(each.risk.miss_probability is not None for each in every):
        readers.append(
            Column(f"Chance of a miss in a {prose.measured_period(focus)}", group="Management feels")
        )
    reference = prose.title(focus)
    used = [cause for cause in formats.CAUSES if any(each.metrics.causes[cause] for each in every)]
    causes = [Column(formats.CAUSES[cause].capitalize()) for cause in used]
    prices_downtime = explanation.spec.downtime_cost is not None
    currency = f", in {formats.short(explanation.spec.currency)}" if explanation.spec.currency else ""
    return Comparison(
        [prose.difference(each, focus) for each in every if each is not focus],
        charts.causes_chart(every, focus),
        table(
            [*causes, Column("Total"), *[Column("Ratio")] * has_others],
            lambda each: _causes(each, focus, used)[: len(causes) + 1 + has_others],
            "Each figure is downtime a year."
            + " Incidents count as failures." * bool(explanation.spec.incidents)
            + f" The ratio compares the total with that of {reference}." * has_others,
        ),
        table(
            readers,
            lambda each: _audience_cells(each)[: len(readers)],
            " ".join(tables.sentences(_AUDIENCE_NOTE, prose.unknown(*every))),
        ),
        table(
            columns("", "To run", *["Downtime", "Total"] * prices_downtime, "Verdict")[1:],
            lambda each: _costs(each, prices_downtime),
            f"Each figure is a cost a year{currency}. A component with no stated cost counts as free.",
        )
        if any(each.cost for each in every)
        else None,
        prose.cheapest(explanation) if has_others else None,
        table(
            _SIMULATION, lambda each: _simulated(simulations[each.model.architecture.name]), _notes(subject)
        )
        if simulations
        else None,
    )


_AUDIENCE_COLUMNS = (
    Column("Mean outage", group="Users feel"),
    Column("Time between outages", group="Users feel"),
    Column("Repairs a year", group="Operators feel"),
    Column("Downtime a year", group="Management feels"),
    Column("Downtime a month", group="Management feels"),
)
_AUDIENCE_NOTE = "Every failure needs a repair, even if users do not notice it, so redundancy adds repairs."
_SIMULATION = columns("", "Model", "Simulation", "95% interval", "Outages seen", "Agree")[1:]


def _causes(analysis: Analysis, focus: Analysis, causes: Sequence[str]) -> list[str]:
    down, ratio = analysis.metrics.unavailability, prose.ratio(analysis, focus)
    return [
        *(formats.downtime(part) if part else "0" for part in map(analysis.metrics.causes.get, causes)),
        formats.downtime(down, analysis.model.architecture.target),
        formats.UNKNOWN if ratio is None else f"× {formats.number(ratio)}",
    ]


def _audience_cells(analysis: Analysis) -> list[str]:
    metrics, target = analysis.metrics, analysis.model.architecture.target
    *_, mtbf, mttr = tables.metric_cells(metrics)
    return [
        mttr,
        mtbf,
        formats.number(metrics.repairs_per_year),
        formats.downtime(metrics.unavailability, target),
        formats.monthly_downtime(metrics.unavailability, target),
        prose.miss_chance(analysis),
    ]


def _costs(analysis: Analysis, prices_downtime: bool) -> list[Cell | str]:
    cost = analysis.cost
    amounts = (cost.running, cost.downtime, cost.total) if cost else (None, None, None)
    shown = amounts if prices_downtime else amounts[:1]
    return [*(formats.money(amount, None) for amount in shown), replace(verdict_cell(analysis), note="")]


def _simulated(result: "SimulationResult") -> list[Cell | str]:
    answer = {True: "✓ yes", False: "✗ no", None: "cannot say"}[result.agrees]
    return [
        formats.downtime(result.evaluator),
        formats.UNKNOWN if result.unavailability is None else formats.downtime(result.unavailability),
        " to ".join(map(formats.downtime, result.interval or ())) or formats.UNKNOWN,
        f"{result.outages:,}",
        Cell(answer, tables.tone(result.agrees)),
    ]


def _notes(subject: Subject) -> str:
    notes = [
        f"{prose.title(subject.explanation.architectures[name])}: {result.note.rstrip('.')}."
        for name, result in subject.simulations.items()
        if result.note
    ]
    return " ".join(["Each figure is downtime a year. The simulation's random seed is 0.", *notes])
