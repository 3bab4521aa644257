"""Degraded time: the downtime that would be added if every `optional` were a `depends_on`."""

from typing import NamedTuple

from specgen.design.design import Design
from specgen.design.parts import parts_under
from specgen.engine.methods import solve, variant_of
from specgen.engine.model import Model
from specgen.support.messages import Message, SpecError, quoted, warning_at


class DegradedTime(NamedTuple):
    """Shares of time, which are None if they cannot be computed. The warning then says why."""

    whole: float | None
    journeys: dict[str, float | None]
    warning: Message | None = None


def has_optional_parts(design: Design) -> bool:
    return any(part.optional for part in parts_under(design.top))


def degraded_time(model: Model) -> DegradedTime:
    spec, architecture = model.spec, model.architecture
    if not has_optional_parts(model.design):
        return DegradedTime(0.0, dict.fromkeys(architecture.journeys, 0.0))
    try:
        strict = variant_of(model, Design(spec, architecture, needs_optional=True))
    except SpecError as error:
        first = error.messages[0]
        text = (
            f"the degraded time of architecture {quoted(architecture.name)} is unknown, because it counts "
            f"every 'optional' as a 'depends_on', and then {first.text}"
        )
        return DegradedTime(None, dict.fromkeys(architecture.journeys), warning_at(first.location, text))
    if strict.method == "sampled" and model.method == "approximate":
        model = solve(model.design, "sampling")
    if not architecture.journeys:
        return DegradedTime(strict.downtime_over(model), {})
    journeys = {
        name: strict.journeys[name].downtime_over(each) if has_optional_parts(each.design) else 0.0
        for name, each in model.journeys.items()
    }
    whole = sum(share * journeys[name] for name, share in architecture.journey_shares.items())
    return DegradedTime(whole, {**journeys})
