"""What `specgen explain --format json` prints: the results of `evaluate`, and the analyses beside them."""

from collections.abc import Mapping
from typing import Any

from specgen.analysis.advice.trials import Change
from specgen.analysis.failure_modes import FailureMode
from specgen.analysis.findings import Analysis
from specgen.analysis.uncertainty import Uncertainty
from specgen.analysis.window_risk.distribution import PERCENTILES
from specgen.design.checks import copied_fixed_parts
from specgen.engine.losses.scenarios import in_minutes
from specgen.engine.results import Evaluation, as_plain, finite
from specgen.spec.labels import name_of
from specgen.spec.types import Spec
from specgen.support.units import HOURS_PER_YEAR
from specgen.wording import losses as loss_prose

_MINUTES_PER_YEAR = HOURS_PER_YEAR * 60
_MOST_CUT_SETS = 50


def as_json(spec: Spec, evaluation: Evaluation, analyses: Mapping[str, Analysis]) -> dict[str, Any]:
    content = evaluation.to_dict()
    for name, analysis in analyses.items():
        content["architectures"][name] |= _analysis(analysis)
        _add_details(content["architectures"][name], analysis)
    return as_plain(content) | {
        "window_hours": spec.window,
        "currency": spec.currency,
        "measured_by": spec.measured_by or "user",
    }


def _add_details(content: dict[str, Any], analysis: Analysis) -> None:
    spec, architecture = analysis.model.spec, analysis.model.architecture
    for name, check in analysis.judgement.journeys.items():
        content["journeys"][name]["miss_probability"] = check.risk.miss_probability if check.target else None
    for name, outcome in analysis.judgement.scenarios.items():
        content["scenarios"][name]["explanation"] = " ".join(
            loss_prose.sentences(spec, architecture, outcome)
        )


def _failure_mode(mode: FailureMode) -> dict[str, Any]:
    return {
        "component": mode.component.name,
        "kind": "common_cause" if mode.common_cause else "copy",
        "copies": mode.copies,
        "role": mode.role,
        "per_year": finite(mode.rate * HOURS_PER_YEAR),
        "effect": mode.effect,
        "journeys": list(mode.journeys),
        "delay_minutes": in_minutes(mode.delay),
        "duration_minutes": finite(in_minutes(mode.hours)),
        "data_loss_minutes": mode.data_loss and in_minutes(mode.data_loss),
        "spares_left": mode.spares_left,
        "impact": mode.impact,
    }


def _analysis(analysis: Analysis) -> dict[str, Any]:
    total, target = analysis.metrics.unavailability, analysis.model.architecture.target
    cuts, improvements, downtime = analysis.cut_sets, analysis.improvements, analysis.risk.downtime
    sufficient, floor, budget = improvements.sufficient, improvements.floor, target and target.unavailability
    return {
        "contributors": [
            {
                "name": each.component.name,
                "copies": each.copies,
                "unavailability": each.unavailability,
                "downtime_minutes_per_year": each.unavailability * _MINUTES_PER_YEAR,
                "share": each.unavailability / total if total else 0.0,
                "birnbaum": each.birnbaum,
                "journeys": {name: part * _MINUTES_PER_YEAR for name, part in each.in_journeys.items()},
            }
            for each in analysis.contributors
        ],
        "cut_sets": [
            {
                "description": each.text,
                "components": each.components,
                "cause": each.cause,
                "probability": each.probability,
                "outages_per_year": finite(each.rate * HOURS_PER_YEAR),
            }
            for each in cuts.likeliest[:_MOST_CUT_SETS]
        ],
        "cut_sets_are_all": cuts.are_all and len(cuts.likeliest) <= _MOST_CUT_SETS,
        "failure_modes": [_failure_mode(each) for each in analysis.failure_modes.worst_first],
        "failure_modes_not_examined": analysis.failure_modes.not_examined,
        "copied_fixed_parts": [
            name_of(analysis.model.spec, e.stated) for e in copied_fixed_parts(analysis.model.design)
        ],
        "improvements": list(map(_change, improvements.changes)),
        "improvements_not_tried": improvements.left_out,
        "sufficient_changes": None if sufficient is None else list(map(_change, sufficient)),
        "plan": list(map(_change, improvements.plan)),
        "floor": floor
        and {
            "components": list(floor.components),
            "unavailability": floor.unavailability,
            "downtime_minutes_per_year": floor.unavailability * _MINUTES_PER_YEAR,
            "share_of_budget": floor.unavailability / budget if budget else None,
        },
        "common_cause_margin": analysis.common_cause_margin,
        "miss_probability": analysis.risk.miss_probability,
        "miss_probability_unknown_because": analysis.risk.unknown_because,
        "no_outage_probability": downtime and 1 - downtime.any_outage,
        "window_downtime_minutes": downtime and {f"p{n}": 60 * downtime.percentile(n) for n in PERCENTILES},
        "uncertainty": analysis.uncertainty and _uncertainty(analysis.uncertainty),
        "cost": analysis.cost and dict(vars(analysis.cost)),
    }


def _change(change: Change) -> dict[str, Any]:
    return {
        "kind": change.kind,
        "subject": change.subject,
        "description": change.text,
        "unavailability": change.unavailability,
        "saved_minutes_per_year": change.saved * _MINUTES_PER_YEAR,
        "meets_target": change.passes,
        "cost": change.added_cost,
        "edits": [edit.to_dict() for edit in change.edits],
    }


def _uncertainty(found: Uncertainty) -> dict[str, Any]:
    return {
        "interval": [found.low, found.high],
        "meets_target_probability": found.meets_target_probability,
        "samples": found.samples,
        "inputs": [
            {"input": each.input, "stated": each.stated, "interval": [each.best, each.worst]}
            for each in found.sensitivities
        ],
    }
