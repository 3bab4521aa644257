"""Evaluates a spec. Fields are named as in the JSON results, and what is unknown or infinite is None."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, is_dataclass
from typing import Any, TypeVar

from specgen.design.design import Design, resolve
from specgen.engine import findings
from specgen.engine.degraded import DegradedTime, degraded_time
from specgen.engine.formulas.model import Wanted
from specgen.engine.losses.scenarios import ScenarioResult
from specgen.engine.methods import solve
from specgen.engine.model import Method, Model, Request
from specgen.engine.steady_state import SteadyState
from specgen.engine.task_costs import excluded_downtime
from specgen.spec.types import Block, Component, Spec, all_met
from specgen.support.activity import doing
from specgen.support.messages import Message, SpecError, in_file_order, quoted
from specgen.support.units import HOURS_PER_YEAR
from specgen.support.version import VERSION

RESULTS_VERSION = 1

T = TypeVar("T")


@dataclass(frozen=True)
class Metrics:
    availability: float
    unavailability: float
    nines: float | None
    downtime_minutes_per_year: float
    outages_per_year: float | None
    mtbf_hours: float | None
    mttr_hours: float | None


@dataclass(frozen=True)
class JourneyMetrics(Metrics):
    weight: float  # scaled so that those of an architecture add up to 1
    target: float | None
    meets_target: bool | None
    degraded_minutes_per_year: float | None
    single_points_of_failure: tuple[str, ...]
    too_risky: bool = False


@dataclass(frozen=True)
class ArchitectureMetrics(Metrics):
    causes: Mapping[str, float]
    failure_mtbf_hours: float | None
    repairs_per_year: float | None
    single_points_of_failure: tuple[str, ...]
    components_without_mttr: tuple[str, ...]  # the reason for each None among the rates and times
    target: float | None
    meets_target: bool | None  # its own target, and those of its journeys
    blocks: Mapping[str, Metrics]
    degraded_minutes_per_year: float | None = 0.0
    journeys: Mapping[str, JourneyMetrics] = field(default_factory=dict)
    scenarios: Mapping[str, ScenarioResult] = field(default_factory=dict)
    excluded_minutes_per_year: float = 0.0  # what the excluded maintenance tasks would add
    method: Method = "exact"
    precision: float | None = None  # half the 95% interval, as a share of the unavailability, if sampled
    too_risky: bool = False  # it breaks `max_miss_probability`, or cannot be shown to keep to it


@dataclass(frozen=True)
class Evaluation:
    title: str | None
    proposed: str | None
    warnings: tuple[Message, ...]
    components: Mapping[str, Metrics]
    architectures: Mapping[str, ArchitectureMetrics]

    def to_dict(self) -> dict[str, Any]:
        """Return what `specgen evaluate --format json` prints."""
        return {
            **json_header(self.title, self.warnings),
            "proposed": self.proposed,
            "components": as_plain(self.components),
            "architectures": as_plain(self.architectures),
        }


def json_header(title: str | None, warnings: Iterable[Message]) -> dict[str, Any]:
    texts = [str(warning) for warning in warnings]
    return {"version": RESULTS_VERSION, "specgen_version": VERSION, "title": title, "warnings": texts}


def as_plain(records: Mapping[str, Any]) -> dict[str, Any]:
    """Return nested records as the dictionaries, lists and numbers of JSON."""

    def plain(value: Any) -> Any:
        if is_dataclass(value) or isinstance(value, Mapping):
            return as_plain(value if isinstance(value, Mapping) else vars(value))
        if isinstance(value, tuple | list):
            return list(map(plain, value))
        return float(value) if isinstance(value, float) else value

    return {name: plain(value) for name, value in records.items()}


def compile_all(spec: Spec, wanted: Wanted | None = None, request: Request = "auto") -> dict[str, Model]:
    """Return the model of each architecture. Raises SpecError with the errors of all of them."""
    return for_each_architecture(spec, lambda design: solve(design, request, wanted))


def for_each_architecture(spec: Spec, work: Callable[[Design], T]) -> dict[str, T]:
    """Return the result of the work on each architecture. Raises SpecError with the errors of all of them."""
    results = {}
    errors: list[Message] = []
    for name, architecture in spec.architectures.items():
        try:
            with doing(f"solving {quoted(name, 28)}"):
                results[name] = work(resolve(spec, architecture))
        except SpecError as error:
            errors += error.messages
    if errors:
        raise SpecError(errors)
    return results


def all_warnings(spec: Spec, models: Mapping[str, Model]) -> tuple[Message, ...]:
    found = list(spec.warnings)
    for name, model in models.items():
        found += findings.model_warnings(model, model.architecture.target if spec.is_judged(name) else None)
    return in_file_order(found)


def evaluation_of(spec: Spec, models: Mapping[str, Model]) -> Evaluation:
    """The models must have been compiled with their named blocks."""
    degraded = {name: degraded_time(model) for name, model in models.items()}
    unknown = [each.warning for each in degraded.values() if each.warning]
    architectures = {name: _architecture_metrics(model, degraded[name]) for name, model in models.items()}
    return Evaluation(
        spec.title,
        spec.proposed,
        in_file_order([*all_warnings(spec, models), *unknown]),
        {name: _component_metrics(component) for name, component in spec.components.items()},
        architectures,
    )


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def metrics_of(state: SteadyState, times: tuple[float, float] | None = None) -> Metrics:
    down = min(state.down, 1.0)
    mtbf, mttr = times or (state.mean_up, state.mean_down)
    return Metrics(
        availability=1 - down if down < 0.5 else min(state.up, 0.5),
        unavailability=down,
        nines=abs(math.log10(down)) if down else None,
        downtime_minutes_per_year=down * HOURS_PER_YEAR * 60,
        outages_per_year=finite(state.rate * HOURS_PER_YEAR),
        mtbf_hours=finite(mtbf),
        mttr_hours=finite(mttr),
    )


def _component_metrics(component: Component) -> Metrics:
    down, mtbf, mttr = figures = component.figures
    return metrics_of(SteadyState(down, 1 - down, figures.frequency), (mtbf, mttr))


def _minutes_a_year(share: float | None) -> float | None:
    return None if share is None else share * HOURS_PER_YEAR * 60


def _journey_metrics(journey: Model, weight: float, degraded: float | None) -> JourneyMetrics:
    target, points = journey.architecture.target, journey.single_points
    return JourneyMetrics(
        **vars(metrics_of(journey.top)),
        weight=weight,
        target=1 - target.unavailability if target else None,
        meets_target=target.is_met_by(journey.top.down) if target else None,
        degraded_minutes_per_year=_minutes_a_year(degraded),
        single_points_of_failure=tuple(each.name for each in points),
    )


def _architecture_metrics(model: Model, degraded: DegradedTime) -> ArchitectureMetrics:
    design, target = model.design, model.architecture.target
    staged = model.stages()
    journeys = {
        name: _journey_metrics(model.journeys[name], weight, degraded.journeys[name])
        for name, weight in model.architecture.journey_shares.items()
    }
    meets_own = target.is_met_by(model.top.down) if target else None
    return ArchitectureMetrics(
        **vars(metrics_of(model.top)),
        causes={str(cause): part for cause, part in findings.causes(staged).items()},
        failure_mtbf_hours=finite(staged["failure"].mean_up),
        repairs_per_year=finite(findings.repairs_per_hour(design) * HOURS_PER_YEAR),
        single_points_of_failure=tuple(each.name for each in model.single_points),
        components_without_mttr=tuple(findings.without_rates(design)),
        target=1 - target.unavailability if target else None,
        meets_target=all_met([meets_own, *(each.meets_target for each in journeys.values())]),
        blocks={
            item.name: metrics_of(model.of_block(item))
            for item in dict.fromkeys(part.stated for part in design.parts)
            if isinstance(item, Block) and item.name
        },
        degraded_minutes_per_year=_minutes_a_year(degraded.whole),
        journeys=journeys,
        excluded_minutes_per_year=excluded_downtime(model) * HOURS_PER_YEAR * 60,
        scenarios={name: outcome.result for name, outcome in model.scenarios.items()},
        method=model.method,
        precision=model.precision,
    )
