"""`specgen simulate` sets a simulation beside the engine's figures."""

import argparse
from collections.abc import Mapping
from typing import get_args

from specgen.analysis.evaluation import evaluate
from specgen.cli import console
from specgen.engine.loading import load
from specgen.engine.sampling.failures import RepairTimes
from specgen.simulation.second_opinion import simulate_spec
from specgen.simulation.simulator import SimulationResult
from specgen.support import formats
from specgen.support.messages import printable, quoted
from specgen.support.processes import available_cores
from specgen.wording.losses import result_in_brief

_COLUMNS = ("simulated", "95% interval", "engine", "outages", "years", "agrees")
_ANSWERS = {True: "yes", False: "NO", None: "cannot say"}
_METHODS = {"plain": "plain", "importance-sampling": "importance sampling", None: formats.UNKNOWN}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    console.add_spec_argument(parser)
    parser.add_argument(
        "--years",
        type=float,
        metavar="N",
        help="simulate this long, without importance sampling (default: until within 10%%, or a limit)",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="a whole number (default: 0)")
    parser.add_argument(
        "--repair-times",
        type=str.lower,
        choices=get_args(RepairTimes),
        default="exponential",
        help="how repair times vary about the mttr (default: exponential, as the engine assumes)",
    )
    parser.add_argument("--architecture", metavar="NAME", help="simulate only this one (default: all)")
    console.add_format_argument(parser)


def run(options: argparse.Namespace) -> int:
    spec = load(options.spec)
    with console.working():
        evaluation = evaluate(spec)
    console.show_messages(evaluation.warnings)
    simulation = simulate_spec(
        spec,
        evaluation,
        architecture=options.architecture,
        years=options.years,
        seed=options.seed,
        repair_times=options.repair_times,
        processes=available_cores(),
        progress=lambda name: console.progress(f"simulating {quoted(name, 28)}"),
    )
    if options.format == "json":
        console.print_json(simulation.to_dict())
    else:
        print(printable(spec.title or spec.path))
        console.print_heading(
            f"Unavailability, with {options.repair_times} repair times and seed {options.seed}"
        )
        _print_results(simulation.architectures)
    return console.FINE


def _with_journeys(results: Mapping[str, SimulationResult | None]) -> dict[str, SimulationResult]:
    found: dict[str, SimulationResult] = {}
    for name, result in results.items():
        if result:
            found |= {name: result} | {
                f"{name}, journey {key}": each for key, each in result.journeys.items()
            }
    return found


def _print_results(architectures: Mapping[str, SimulationResult]) -> None:
    results = _with_journeys(architectures)
    console.print_table(["", *_COLUMNS], ([name, *_cells(result)] for name, result in results.items()))
    if degraded := _with_journeys({name: each.down_or_degraded for name, each in architectures.items()}):
        console.print_heading("Share of time that is down or degraded")
        console.print_table(["", *_COLUMNS], ([name, *_cells(result)] for name, result in degraded.items()))
    console.print_heading("Outages a year")
    rows = (
        [
            name,
            *_estimate(result.outages_per_year, result.outages_per_year_interval),
            formats.number(result.evaluator_outages_per_year),
            _METHODS[result.method],
        ]
        for name, result in results.items()
    )
    console.print_table(["", *_COLUMNS[:3], "method"], rows)
    _print_scenarios(architectures)
    results |= {f"{name}, down or degraded": each for name, each in degraded.items()}
    notes = [printable(f"  {name}: {result.note}") for name, result in results.items() if result.note]
    if notes:
        print("", *notes, sep="\n")


def _print_scenarios(architectures: Mapping[str, SimulationResult]) -> None:
    rows = [
        [
            name,
            scenario,
            result_in_brief(drill) if drill.agrees is not None else formats.UNKNOWN,
            _ANSWERS[drill.agrees],
        ]
        for name, result in architectures.items()
        for scenario, drill in result.scenarios.items()
    ]
    if rows:
        console.print_heading("Scenarios, played out")
        console.print_table(["", "scenario", "outcome", "agrees"], rows, text_columns=3)


def _cells(result: SimulationResult) -> list[str]:
    return [
        *_estimate(result.unavailability, result.interval),
        formats.number(result.evaluator),
        f"{result.outages:,}",
        formats.number(result.years),
        _ANSWERS[result.agrees],
    ]


def _estimate(value: float | None, interval: tuple[float, float] | None) -> list[str]:
    return [formats.number(value), " to ".join(map(formats.number, interval or ())) or formats.UNKNOWN]
