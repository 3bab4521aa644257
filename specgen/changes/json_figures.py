"""The figures that `check` and `diff` print as JSON, named as in the results of `evaluate`."""

from typing import Any

from specgen.engine.results import metrics_of
from specgen.engine.steady_state import SteadyState
from specgen.spec.types import Target

_KEYS = ("availability", "unavailability", "nines", "downtime_minutes_per_year")


def downtime_json(unavailability: float) -> dict[str, Any]:
    metrics = metrics_of(SteadyState(unavailability, 1 - unavailability, 0.0))
    return {key: getattr(metrics, key) for key in _KEYS}


def target_json(unavailability: float, target: Target | None) -> dict[str, Any]:
    return {
        **downtime_json(unavailability),
        "target": 1 - target.unavailability if target else None,
        "meets_target": target.is_met_by(unavailability) if target else None,
    }
