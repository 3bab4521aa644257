"""Degraded time: the downtime that would be added if every `optional` were a `depends_on`."""

from contextlib import suppress
from typing import NamedTuple

from specgen.design.design import Design
from specgen.design.parts import parts_under
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.scope import NeedsSampling
from specgen.engine.model import Model
from specgen.engine.steady_state import added_downtime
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
        added = _by_journey(model, Design(spec, architecture, needs_optional=True))
    except SpecError as error:
        first = error.messages[0]
        text = (
            f"the degraded time of architecture {quoted(architecture.name)} is unknown, because it counts "
            f"every 'optional' as a 'depends_on', and then {first.text}"
        )
        return DegradedTime(None, dict.fromkeys(architecture.journeys), warning_at(first.location, text))
    whole = sum(share * added[name] for name, share in model.design.shares.items())
    return DegradedTime(whole, {name: added[name] for name in architecture.journeys})


def _by_journey(model: Model, strict: Design) -> dict[str, float]:
    """Return what each journey has more in the design that needs its optional parts."""
    with suppress(NeedsSampling):
        if model.method != "sampled":
            more, less = (each.journeys or {"": each} for each in (FormulaModel(strict), model))
            return {
                name: added_downtime(more[name].top.down, each.top.down)
                if has_optional_parts(each.design)
                else 0.0
                for name, each in less.items()
            }
    from specgen.engine.sampled_model import added_by_optional_parts  # here, because NumPy loads slowly

    return added_by_optional_parts(strict)
