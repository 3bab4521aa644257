"""Chooses between the formulas and sampling. The choice depends only on the design."""

from typing import get_args

from specgen.engine.formula_model import FormulaModel, Wanted
from specgen.engine.model import Model, Request
from specgen.engine.scope import NeedsSampling
from specgen.messages import SpecError, UsageError, error_at, listed, quoted, warning_at
from specgen.spec.types import Architecture, Spec


def solve(
    spec: Spec, architecture: Architecture, request: Request = "auto", wanted: Wanted | None = None
) -> Model:
    """Return the model of one architecture. Raises SpecError if it cannot be solved as requested."""
    if request not in get_args(Request):
        raise UsageError(f"the method cannot be {request!r}; the methods are {listed(get_args(Request))}")
    reason = "that was asked for"
    if request != "sampling":
        try:
            return FormulaModel(spec, architecture, wanted)
        except NeedsSampling as found:
            reason = f"the formulas do not serve where {found}"
    if request == "formulas":
        text = (
            f"architecture {quoted(architecture.name)} cannot be calculated, because {reason}; "
            "use the method 'auto', which samples it"
        )
        raise error_at(architecture.location, text)
    from specgen.engine.sampled_model import CannotSample, sampled  # here, because NumPy loads slowly

    try:
        return sampled(spec, architecture, reason, wanted)
    except CannotSample as refusal:
        if request == "sampling":
            raise
        return _beyond_their_scope(spec, architecture, wanted, reason, refusal)


def _beyond_their_scope(
    spec: Spec, architecture: Architecture, wanted: Wanted | None, reason: str, refusal: SpecError
) -> Model:
    """Extreme figures can defeat sampling. The formulas then give what they can, with a warning."""
    try:
        model = FormulaModel(spec, architecture, wanted, rigour="lenient")
    except NeedsSampling:
        raise refusal from None
    text = (
        f"{refusal.messages[0].text}; it is calculated instead, and may be well over 5% off, because {reason}"
    )
    model.structure.warnings.append(warning_at(architecture.location, text))
    return model


def by_one_method(first: Model, second: Model) -> tuple[Model, Model]:
    """Return models of two designs whose difference is not that between two methods.

    Where only figures differ, the first is found from the second's histories, so that the noise cancels.
    """
    if "sampled" not in (first.method, second.method):
        return first, second
    first, second = (
        each if each.method == "sampled" else solve(each.spec, each.architecture, "sampling")
        for each in (first, second)
    )
    paired = second.variant(first.spec, first.architecture)
    # Those histories were steered for the second design, and may miss what only the first can do.
    pairs = [(paired, first), *((each, first.journeys[name]) for name, each in paired.journeys.items())]
    agrees = all(abs(one.top.down - other.top.down) <= one.noise_against(other) for one, other in pairs)
    return paired if agrees else first, second
