"""`specgen evaluate` prints every figure of a spec."""

import argparse
from collections.abc import Mapping

from specgen.analysis.evaluation import evaluate
from specgen.cli import console, review
from specgen.engine.loading import load
from specgen.engine.results import ArchitectureMetrics, Metrics
from specgen.spec.types import Target
from specgen.support import formats
from specgen.support.messages import listed, printable
from specgen.wording.journeys import degraded_time

_COLUMNS = ("availability", "nines", "downtime/year", "outages/year", "MTBF", "MTTR")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    console.add_spec_argument(parser)
    console.add_format_argument(parser)
    console.add_method_argument(parser)


def run(options: argparse.Namespace) -> int:
    spec = load(options.spec)
    with console.working():
        evaluation = evaluate(spec, method=options.method)
    console.show_messages(evaluation.warnings)
    if options.format == "json":
        console.print_json(evaluation.to_dict())
        return console.FINE
    print(printable(spec.title or spec.path))
    console.print_heading("Architectures")
    rows = []
    for name, metrics in evaluation.architectures.items():
        target = spec.architectures[name].target
        verdict = _verdict(metrics, target)
        rows.append(
            [f"{name} (proposed)" if name == spec.proposed else name, *_cells(metrics, target), verdict]
        )
    console.print_table(["", *_COLUMNS, "target"], rows)
    for name, metrics in evaluation.architectures.items():
        _print_architecture(name, metrics)
        review.print_journeys(spec.architectures[name], metrics)
        review.print_scenarios(metrics.scenarios)
    console.print_heading("Components, each by itself")
    _print_metrics(evaluation.components)
    return console.FINE


def _verdict(metrics: ArchitectureMetrics, target: Target | None) -> str:
    facts = []
    if target:
        facts.append(formats.against_target(metrics.unavailability, target, metrics.too_risky))
    if missed := sum(each.meets_target is False or each.too_risky for each in metrics.journeys.values()):
        facts.append(f"MISSES in {formats.counted(missed, 'journey')}")
    elif metrics.meets_target and not target:
        facts.append("met in its journeys")
    if broken := sum(not each.holds for each in metrics.scenarios.values()):
        facts.append(f"FAILS {formats.counted(broken, 'scenario')}")
    return ", ".join(facts) or "none"


def _print_architecture(name: str, metrics: ArchitectureMetrics) -> None:
    console.print_heading(f"Architecture {name}")
    causes = [
        f"{formats.CAUSES[cause]} {formats.downtime(part)}" for cause, part in metrics.causes.items() if part
    ]
    facts = {
        "downtime/year by cause": ", ".join(causes) or "none",
        "MTBF of failures alone": formats.duration(metrics.failure_mtbf_hours),
        "repairs/year": formats.number(metrics.repairs_per_year),
        "single points of failure": ", ".join(metrics.single_points_of_failure) or "none",
    }
    if metrics.precision is not None:
        facts["method"] = f"{formats.sampled(metrics.precision)} with 95% confidence"
    if metrics.degraded_minutes_per_year != 0:
        facts["degraded/year"] = degraded_time(metrics.degraded_minutes_per_year)
    if metrics.components_without_mttr:
        facts["why some are unknown"] = (
            f"no mttr or mtbf is given for {listed(metrics.components_without_mttr)}"
        )
    for label, text in facts.items():
        print(printable(f"  {label + ':':<26}{text}"))
    if metrics.blocks:
        print()
        _print_metrics(metrics.blocks, "block")


def _print_metrics(by_name: Mapping[str, Metrics], label: str = "") -> None:
    console.print_table([label, *_COLUMNS], ([name, *_cells(metrics)] for name, metrics in by_name.items()))


def _cells(metrics: Metrics, target: Target | None = None) -> list[str]:
    figures = metrics.unavailability, metrics.outages_per_year, metrics.mtbf_hours, metrics.mttr_hours
    return formats.metric_cells(*figures, target)
