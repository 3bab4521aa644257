"""Chooses between the formulas and sampling. The choice depends only on the design."""

from typing import get_args

from specgen.design.design import Design
from specgen.engine.formulas.model import FormulaModel, Wanted
from specgen.engine.formulas.scope import NeedsSampling, Rigour
from specgen.engine.model import Model, Request
from specgen.engine.steady_state import SteadyState
from specgen.spec.types import Changes
from specgen.support.messages import SpecError, UsageError, error_at, listed, quoted, warning_at


def solve(design: Design, request: Request = "auto", wanted: Wanted | None = None) -> Model:
    """Return the model of one design. Raises SpecError if it cannot be solved as requested."""
    if request not in get_args(Request):
        raise UsageError(f"the method cannot be {request!r}; the methods are {listed(get_args(Request))}")
    reason = "that was asked for"
    if request != "sampling":
        try:
            return _calculated(design, wanted, "strict")
        except NeedsSampling as found:
            reason = f"the formulas do not serve where {found}"
    if request == "formulas":
        text = (
            f"architecture {quoted(design.architecture.name)} cannot be calculated, because {reason}; "
            "use the method 'auto', which samples it"
        )
        raise error_at(design.architecture.location, text)
    from specgen.engine.sampled_model import CannotSample, sampled  # here, because NumPy loads slowly

    try:
        return sampled(design, reason)
    except CannotSample as refusal:
        # The formulas ignore long tails and only roughly follow cold standbys, so they could be far too low.
        if request == "sampling" or design.has_long_tails or design.cold:
            raise
        return _beyond_their_scope(design, wanted, refusal)


def _calculated(design: Design, wanted: Wanted | None, rigour: Rigour) -> Model:
    model = FormulaModel(design, wanted, rigour=rigour)
    model.by_sampling = _sampled_what_if
    return model


def _sampled_what_if(design: Design, changes: Changes) -> SteadyState:
    return solve(design, "sampling").what_if(changes)


def _beyond_their_scope(design: Design, wanted: Wanted | None, refusal: SpecError) -> Model:
    """Extreme figures can defeat sampling. The formulas then give what they can, with a warning."""
    try:
        model = _calculated(design, wanted, "lenient")
    except NeedsSampling:
        raise refusal from None
    text = f"{refusal.messages[0].text}; meanwhile it is calculated instead, and may be well over 5% off"
    model.warnings.append(warning_at(design.architecture.location, text))
    return model


def variant_of(model: Model, design: Design) -> Model:
    """Solve an edited design for comparison with a model. Raises SpecError."""
    return model.variant(design) or solve(design)


def formulas_of(model: Model, wanted: Wanted | None = None) -> FormulaModel:
    """Return the model itself or, if it is sampled, the simplified design that the formulas can solve."""
    return (
        model if isinstance(model, FormulaModel) else FormulaModel(model.design, wanted, rigour="simplified")
    )


def by_one_method(first: Model, second: Model) -> tuple[Model, Model]:
    """Return models of two designs whose difference is not that between two methods.

    Where only figures differ, the first is found from the second's histories, so that the noise cancels.
    """
    if "sampled" not in (first.method, second.method):
        return first, second
    first, second = (
        each if each.method == "sampled" else solve(each.design, "sampling") for each in (first, second)
    )
    paired = variant_of(second, first.design)
    # Those histories were steered for the second design, and may miss what only the first can do.
    pairs = [(paired, first), *((each, first.journeys[name]) for name, each in paired.journeys.items())]
    agrees = all(abs(one.top.down - other.top.down) <= one.noise_against(other) for one, other in pairs)
    return paired if agrees else first, second
