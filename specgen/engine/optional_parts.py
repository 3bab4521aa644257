"""Degraded time: the downtime that would be added if every `optional` were a `depends_on`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from specgen.engine.methods import solve
from specgen.engine.model import Model
from specgen.messages import Message, SpecError, quoted, warning_at
from specgen.recursion import Recursive, unwind
from specgen.spec.types import Architecture, Block, Component, Member, Spec


class DegradedTime(NamedTuple):
    """Shares of time, which are None if they cannot be computed. The warning then says why."""

    whole: float | None
    journeys: dict[str, float | None]
    warning: Message | None = None


def has_optional_parts(spec: Spec, architecture: Architecture) -> bool:
    return any(part.optional for part in spec.walk(architecture.body))


def degraded_time(model: Model) -> DegradedTime:
    spec, architecture = model.spec, model.architecture
    if not has_optional_parts(spec, architecture):
        return DegradedTime(0.0, dict.fromkeys(architecture.journeys, 0.0))
    try:
        strict = model.variant(*_with_optional_required(spec, architecture))
    except SpecError as error:
        first = error.messages[0]
        text = (
            f"the degraded time of architecture {quoted(architecture.name)} is unknown, because it counts "
            f"every 'optional' as a 'depends_on', and then {first.text}"
        )
        return DegradedTime(None, dict.fromkeys(architecture.journeys), warning_at(first.location, text))
    if strict.method == "sampled" and model.method == "approximate":
        model = solve(spec, architecture, "sampling")
    if not architecture.journeys:
        return DegradedTime(strict.downtime_over(model), {})
    journeys = {
        name: strict.journeys[name].downtime_over(each)
        if has_optional_parts(spec, each.architecture)
        else 0.0
        for name, each in model.journeys.items()
    }
    whole = sum(share * journeys[name] for name, share in architecture.journey_shares.items())
    return DegradedTime(whole, {**journeys})


def _with_optional_required(spec: Spec, architecture: Architecture) -> tuple[Spec, Architecture]:
    made: dict[Component | Block, Component | Block] = {}

    def members(listed: Iterable[Member]) -> Recursive[tuple[Member, ...]]:
        found = []
        for member in listed:
            found.append((yield rewritten(member)) if isinstance(member, Block) else member)
        return tuple(found)

    def rewritten(part: Component | Block) -> Recursive[Any]:
        if part not in made:
            new = replace(part, depends_on=(yield members(part.depends_on + part.optional)), optional=())
            if isinstance(new, Block):
                new = replace(new, members=(yield members(new.members)), across=(yield members(new.across)))
            made[part] = new
        return made[part]

    (body,) = unwind(members([architecture.body]))
    components = {name: unwind(rewritten(each)) for name, each in spec.components.items()}
    blocks = {name: unwind(rewritten(each)) for name, each in spec.blocks.items()}
    return replace(spec, components=components, blocks=blocks), replace(architecture, body=body)
