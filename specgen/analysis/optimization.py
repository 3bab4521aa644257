"""The result of `specgen optimize`."""

import math
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

from specgen.analysis.choice_names import named_choices
from specgen.analysis.cost import running_cost
from specgen.analysis.search.effort import DEFAULT_EFFORT, Effort
from specgen.analysis.search.search import Candidate, search
from specgen.analysis.verdict import escapes, judge, shortfall
from specgen.design.design import resolve
from specgen.engine.methods import solve
from specgen.engine.model import Model
from specgen.engine.results import all_warnings, compile_all, json_header
from specgen.spec.choices import Selection, choices_in, choices_met, chosen
from specgen.spec.edits import Edit, Paths
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Spec
from specgen.support.activity import Progress
from specgen.support.messages import Message, SpecError, UsageError, quoted, warning_at

_MOST_WARNINGS = 5


@dataclass(frozen=True)
class ChosenDesign:
    """One way to make the choices. `cost` is the running cost a year."""

    cost: float
    unavailability: float
    choices: Mapping[str, str | int]

    def to_dict(self) -> dict[str, Any]:
        return {"cost": self.cost, "unavailability": self.unavailability, "choices": dict(self.choices)}


@dataclass(frozen=True)
class SearchResult:
    """What the search found for one architecture."""

    stated: ChosenDesign
    best: ChosenDesign | None
    best_passes: bool | None  # whether `check` would pass it. None: there is no target, or no best
    frontier: tuple[ChosenDesign, ...]
    proven: bool
    frontier_is_complete: bool
    edits: tuple[Edit, ...] = field(repr=False)  # which make the best design the stated one
    warnings: tuple[Message, ...] = field(repr=False)
    obstacle: str | None = field(default=None, repr=False)  # why even the most available design fails

    def to_dict(self) -> dict[str, Any]:
        extras = {"passes": self.best_passes, "edits": [edit.to_dict() for edit in self.edits]}
        return {
            "best": self.best and self.best.to_dict() | extras,
            "proven": self.proven,
            "stated": self.stated.to_dict(),
            "frontier": [each.to_dict() for each in self.frontier],
            "frontier_is_complete": self.frontier_is_complete,
        }


@dataclass(frozen=True)
class Optimization:
    title: str | None
    warnings: tuple[Message, ...]
    budget: float | None
    currency: str | None
    architectures: Mapping[str, SearchResult]

    def to_dict(self) -> dict[str, Any]:
        """Return what `specgen optimize --format json` prints."""
        return {
            **json_header(self.title, self.warnings),
            "budget": self.budget,
            "currency": self.currency,
            "architectures": {name: each.to_dict() for name, each in self.architectures.items()},
        }


def optimize(
    spec: Spec,
    budget: float | None = None,
    architecture: str | None = None,
    effort: float | None = None,
    progress: Progress = lambda name: nullcontext(),
) -> Optimization:
    if budget is not None and not (isinstance(budget, int | float) and 0 <= budget < math.inf):
        raise UsageError(f"the budget must be a cost a year, from 0 up, not {budget!r}")
    if effort is not None and not (isinstance(effort, int | float) and 1 <= effort < math.inf):
        raise UsageError(f"the effort must be a number from 1 up, not {effort!r}")
    names = list(spec.architectures) if architecture is None else [spec.architecture_named(architecture).name]
    models, results = compile_all(spec), {}
    for name in names:
        with progress(name) as report:
            results[name] = search_result(models[name], budget, Effort(effort or DEFAULT_EFFORT, report))
    warnings = [
        *all_warnings(spec, models),
        *(each for result in results.values() for each in result.warnings),
    ]
    return Optimization(spec.title, tuple(warnings), budget, spec.currency, results)


def search_result(model: Model, budget: float | None, effort: Effort) -> SearchResult:
    design = spec, architecture = StatedDesign(model.spec, model.architecture)
    found, paths = search(design, budget, effort), Paths(design, with_options=True)
    names = named_choices(design, paths)
    as_stated = dict.fromkeys(names, 0)
    is_flat = len(choices_met(spec, [architecture.body], {})) == len(names)

    def described(candidate: Candidate) -> ChosenDesign:
        selection = as_stated | dict(candidate.selection)
        met = names if is_flat else choices_met(spec, [architecture.body], selection)
        choices = {names[each].label: names[each].options[selection[each]] for each in met}
        return ChosenDesign(candidate.cost, float(candidate.unavailability), choices)

    best, passes = found.best, found.best and found.best.passes
    if best and budget is not None:
        judgement = judge(solve(resolve(*chosen(design, best.selection))))
        passes = False if escapes(design, judgement.scenarios) else judgement.passes
    prefix = f"some designs of architecture {quoted(architecture.name)} were left out, because"
    warnings = [warning_at(each.location, f"{prefix} {each.text}") for each in effort.errors][:_MOST_WARNINGS]
    warnings += _harm_to_others(design, best.selection) if best else ()
    none_passes = not best and budget is None and found.frontier
    return SearchResult(
        described(Candidate(running_cost(resolve(*design)) or 0.0, model.top.down, {})),
        described(best) if best else None,
        passes if isinstance(passes, bool) else None,
        tuple(map(described, found.frontier)),
        found.is_proven,
        found.is_frontier_complete,
        tuple(paths.moves(best.selection)) if best else (),
        tuple(warnings),
        _obstacle(design, found.frontier[-1]) if none_passes else None,
    )


def _obstacle(design: StatedDesign, candidate: Candidate) -> str | None:
    """Return a predicate that says why a design fails, unless its availability already shows that."""
    target = design.architecture.target
    if target and not target.is_met_by(candidate.unavailability):
        return None
    judgement = judge(solve(resolve(*chosen(design, candidate.selection))))
    if escapes(design, judgement.scenarios):
        return "lacks what a scenario loses, so that scenario would prove nothing"
    is_too_risky = judgement.whole.is_too_risky
    return shortfall(judgement) or ("does not keep to 'max_miss_probability'" if is_too_risky else None)


def _harm_to_others(design: StatedDesign, selection: Selection) -> Iterator[Message]:
    """A choice in a named block changes every architecture that uses the block."""
    spec, architecture = design
    moved = {choice for choice, position in selection.items() if position}
    for name, other in spec.architectures.items():
        if (
            other is architecture
            or not spec.is_judged(name)
            or moved.isdisjoint(choices_in(spec, other.body))
        ):
            continue
        changed = chosen(design, selection).spec
        try:
            fails = judge(solve(resolve(changed, changed.architectures[name]))).passes is False
        except SpecError:
            fails = True
        if fails and judge(solve(resolve(spec, other))).passes is not False:
            text = (
                f"the best design of {quoted(architecture.name)} would make architecture {quoted(name)} "
                "fail, because they share a choice; give each a block of its own"
            )
            yield warning_at(other.location, text)
