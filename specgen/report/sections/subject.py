"""What a document is about, which every section is built from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from specgen.analysis.findings import Analysis
from specgen.analysis.verdict import failing_journeys
from specgen.backtesting import wording as history_prose
from specgen.backtesting.backtest import Backtest
from specgen.report import tables
from specgen.report.view import Cell
from specgen.support import formats
from specgen.support.messages import quoted
from specgen.wording import findings as prose
from specgen.wording.explanation import Explanation

if TYPE_CHECKING:
    from specgen.simulation.simulator import SimulationResult


def verdict_cell(analysis: Analysis) -> Cell:
    """Say whether an architecture passes, and if not, on what it fails."""
    judgement, target = analysis.judgement, analysis.model.architecture.target
    note = formats.short(target.text, 14) if target else ""
    if analysis.meets_own_target is False:
        return tables.verdict_cell(False, note)
    if failing := failing_journeys(judgement):
        missed = [each for each in failing if not each.meets_target]
        where = f"in {formats.counted(len(missed or failing), 'journey')}"
        return Cell("✗ misses" if missed else "✗ too risky", "bad", where)
    if broken := judgement.broken_scenarios:
        return Cell("✗ fails", "bad", formats.counted(len(broken), "scenario"))
    if analysis.is_too_risky:
        return Cell("✗ too risky", "bad", note)
    if analysis.passes and analysis.model.spec.open_questions:
        return Cell("draft", tables.tone(None), note)
    return tables.verdict_cell(analysis.passes, note)


def _part_in_doubt(simulated: "SimulationResult") -> str | None:
    parts = [
        f"scenario {quoted(name, 48)}" for name, each in simulated.scenarios.items() if each.agrees is False
    ]
    parts += [
        f"journey {quoted(name, 48)}"
        for name, each in simulated.journeys.items()
        if each.agrees is False and (each.unavailability or 0.0) > each.evaluator
    ]
    return next(iter(parts), None)


def focus_of(explanation: Explanation) -> Analysis:
    """Return the architecture that page 1 is about: the proposed one, or else the most available."""
    if explanation.spec.proposed is not None:
        return explanation.architectures[explanation.spec.proposed]
    return min(explanation.architectures.values(), key=lambda each: each.metrics.unavailability)


@dataclass(frozen=True)
class Subject:
    explanation: Explanation
    simulations: "Mapping[str, SimulationResult]"  # empty without --verify
    has_fixed_layout: bool  # whether the user's templates allow only the parts that version 1 had
    history: Backtest | None = None  # of one architecture, with --history

    @cached_property
    def analyses(self) -> list[Analysis]:
        return list(self.explanation.architectures.values())

    @cached_property
    def focus(self) -> Analysis:
        return focus_of(self.explanation)

    def anchor(self, analysis: Analysis) -> str:
        names = list(self.explanation.architectures)
        return f"architecture-{names.index(analysis.model.architecture.name) + 1}"

    def name_cell(self, analysis: Analysis, width: int = 40) -> Cell:
        note = "proposed" * (analysis.model.architecture.name == self.explanation.spec.proposed)
        return Cell(prose.title(analysis, width), note=note, link=self.anchor(analysis))

    def derived_cell(self, analysis: Analysis, text: str) -> Cell:
        """Return a cell that links one of the architecture's figures to its derivation."""
        is_derived = analysis.metrics.unavailability and not self.has_fixed_layout
        return Cell(text, link=f"{self.anchor(analysis)}-derivation" if is_derived else "")

    def doubt(self, analysis: Analysis) -> str | None:
        """Return a warning if the real downtime is probably higher than the model's."""
        past = self.history.architectures.get(analysis.model.architecture.name) if self.history else None
        if past and past.whole.contradicts:
            lead = f"History contradicts the figures of {prose.title(analysis)}."
            return f"{lead} {history_prose.verdict(past.whole)}"
        target, simulated = (
            analysis.model.architecture.target,
            self.simulations.get(analysis.model.architecture.name),
        )
        if simulated and (part := _part_in_doubt(simulated)):
            return f"The simulation disagrees on {part} of {prose.title(analysis)}."
        if not simulated or simulated.agrees is None or simulated.unavailability is None:
            return None
        if simulated.agrees or simulated.unavailability < simulated.evaluator:
            return None
        misses = target and not target.is_met_by(simulated.unavailability)
        return (
            f"The simulation disagrees: it gives {prose.title(analysis)} "
            f"{formats.downtime(simulated.unavailability)} of downtime a year"
            f"{', which misses the target' if misses else ''}."
        )
