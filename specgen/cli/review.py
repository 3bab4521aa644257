"""Prints journeys, scenarios and failure modes, for `evaluate` and `explain`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from specgen.analysis.failure_modes import FailureModes
from specgen.cli import console
from specgen.engine.losses.scenarios import ScenarioResult
from specgen.engine.results import ArchitectureMetrics
from specgen.spec.types import Architecture, Spec
from specgen.support import formats
from specgen.wording import failure_modes as failure_mode_prose
from specgen.wording import journeys as journey_prose
from specgen.wording import losses as loss_prose

if TYPE_CHECKING:
    from specgen.analysis.importance import Contributor

_MOST_ROWS = 8


def print_journeys(architecture: Architecture, metrics: ArchitectureMetrics) -> None:
    is_degraded = metrics.degraded_minutes_per_year != 0
    rows = []
    for name, each in metrics.journeys.items():
        target, down = architecture.journeys[name].target, each.unavailability
        figures = [formats.percent(down, target), formats.downtime(down, target)]
        figures += [journey_prose.degraded_time(each.degraded_minutes_per_year)] * is_degraded
        verdict = formats.against_target(down, target, each.too_risky)
        rows.append(
            [name, formats.share(each.weight, 3), *figures, formats.number(each.outages_per_year), verdict]
        )
    if rows:
        print()
        times = ["downtime/year", *["degraded/year"] * is_degraded]
        console.print_table(["Journey", "weight", "availability", *times, "outages/year", "target"], rows)


def print_scenarios(results: Mapping[str, ScenarioResult]) -> None:
    rows = [
        [name, loss_prose.result_in_brief(result), loss_prose.verdict_in_brief(result)]
        for name, result in results.items()
    ]
    if rows:
        print()
        console.print_table(["Scenario", "outcome", "verdict"], rows, text_columns=3)


def print_matrix(architecture: Architecture, contributors: "Sequence[Contributor]") -> None:
    rows = [
        [
            each.component.name,
            *(formats.downtime(part) if part else "0" for part in each.in_journeys.values()),
        ]
        for each in journey_prose.costliest(contributors, _MOST_ROWS)
    ]
    if rows:
        print()
        console.print_table(["Downtime/year that it costs", *architecture.journeys], rows)


def print_failure_modes(spec: Spec, architecture: Architecture, modes: FailureModes) -> None:
    rows, note = failure_mode_prose.table(spec, architecture, modes, _MOST_ROWS)
    if rows:
        print()
        first, *others = failure_mode_prose.TITLES[: len(rows[0][1])]
        header, cells = [first, *map(str.lower, others)], [cells for _, cells in rows]
        console.print_table(header, cells, text_columns=failure_mode_prose.TEXT_COLUMNS)
    if note:
        print(f"  {note}")
