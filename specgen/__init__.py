"""Availability figures, design-review documents and a CI gate from a YAML spec.

The names in `__all__` are the public API. Every module below this one is internal.
"""

import os
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from specgen.spec.types import Spec
from specgen.support.messages import Message, SetupError, SpecError, UsageError
from specgen.support.version import VERSION as __version__

if TYPE_CHECKING:
    from specgen.analysis.evaluation import evaluate
    from specgen.analysis.optimization import ChosenDesign, Optimization, SearchResult
    from specgen.backtesting.backtest import Backtest
    from specgen.changes.difference import Difference
    from specgen.engine.loading import load, loads
    from specgen.engine.results import ArchitectureMetrics, Evaluation, Metrics
    from specgen.simulation.second_opinion import Simulation
    from specgen.simulation.simulator import SimulationResult
    from specgen.wording.explanation import Explanation

# These are imported on first use, so that each command waits only for what it needs.
_MODULES = {
    "specgen.backtesting.backtest": ("Backtest",),
    "specgen.analysis.evaluation": ("evaluate",),
    "specgen.analysis.optimization": ("ChosenDesign", "Optimization", "SearchResult"),
    "specgen.changes.difference": ("Difference",),
    "specgen.engine.loading": ("load", "loads"),
    "specgen.engine.results": ("ArchitectureMetrics", "Evaluation", "Metrics"),
    "specgen.simulation.second_opinion": ("Simulation",),
    "specgen.simulation.simulator": ("SimulationResult",),
    "specgen.wording.explanation": ("Explanation",),
}

__all__ = [
    "ArchitectureMetrics",
    "Backtest",
    "ChosenDesign",
    "Difference",
    "Evaluation",
    "Explanation",
    "Message",
    "Metrics",
    "Optimization",
    "SearchResult",
    "SetupError",
    "Simulation",
    "SimulationResult",
    "Spec",
    "SpecError",
    "UsageError",
    "__version__",
    "backtest",
    "diff",
    "evaluate",
    "explain",
    "load",
    "loads",
    "optimize",
    "render",
    "simulate",
]


def backtest(
    spec: Spec,
    histories: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    architecture: str | None = None,
    start: str | None = None,
    end: str | None = None,
    min_impact: Literal["minor", "major", "critical"] = "minor",
    impact: str | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
    duration_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> "Backtest":
    """Set each architecture, or only the named one, beside the incident histories in some files.

    The other arguments take the text of the command's flags. `start` and `end` are `--from` and `--to`, and
    `columns` maps a role such as "start" to the name of its column.
    """
    from specgen.backtesting.backtest import backtest_files
    from specgen.importers.histories.settings import history_settings

    settings = history_settings(
        start=start,
        end=end,
        min_impact=min_impact,
        impact=impact,
        timezone=timezone,
        date_order=date_order,
        duration_unit=duration_unit,
        columns=columns,
    )
    paths = [histories] if isinstance(histories, str | os.PathLike) else histories
    return backtest_files(spec, [os.fspath(each) for each in paths], architecture, settings, encoding)


def diff(old: Spec | str | os.PathLike[str], new: Spec | str | os.PathLike[str]) -> "Difference":
    """Compare two specs, each given as a `Spec` or as the path of its file."""
    from specgen.changes.difference import compare

    return compare(old, new)


def explain(spec: Spec, *, method: Literal["auto", "formulas", "sampling"] = "auto") -> "Explanation":
    """Find where each architecture's downtime comes from, what to change, and the risk of a miss."""
    from specgen.wording import explanation

    return explanation.explain(spec, method)


def optimize(
    spec: Spec, *, budget: float | None = None, architecture: str | None = None, effort: float | None = None
) -> "Optimization":
    """Search the designs that `choose` allows, in each architecture or only the named one.

    The best is the cheapest that `check` would pass or, with a `budget`, the most available within it.
    """
    from specgen.analysis import optimization

    return optimization.optimize(spec, budget, architecture, effort)


def render(
    spec: Spec,
    format: Literal["html", "pdf", "markdown"] = "html",
    *,
    templates: str | os.PathLike[str] | None = None,
    paper: Literal["a4", "letter"] = "a4",
    method: Literal["auto", "formulas", "sampling"] = "auto",
) -> bytes:
    """The design-review document, as the content of its file. Raises SetupError for PDF without Pango."""
    from specgen.report import document  # here, so that the gate never loads what only reports need

    return document.render(spec, format, templates, paper, method)


def simulate(
    spec: Spec,
    *,
    architecture: str | None = None,
    years: float | None = None,
    seed: int = 0,
    repair_times: Literal["exponential", "fixed", "lognormal"] = "exponential",
    processes: int = 1,
) -> "Simulation":
    """Simulate each architecture, or only the named one, and compare the result with the engine's figure.

    More `processes` give the same result sooner. Each of them imports the calling script, which must then
    keep its work under `if __name__ == "__main__":`.
    """
    from specgen.analysis import evaluation
    from specgen.simulation.second_opinion import simulate_spec

    return simulate_spec(
        spec,
        evaluation.evaluate(spec),
        architecture=architecture,
        years=years,
        seed=seed,
        repair_times=repair_times,
        processes=processes,
    )


if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelt name

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'specgen' has no attribute '{name}'")

    def __dir__():
        return sorted({*globals(), *__all__})
