"""The result of a search as plain sentences, the same in `optimize` and in the report."""

from collections.abc import Sequence

from specgen.analysis.optimization import ChosenDesign, SearchResult
from specgen.spec.rewriting import StatedDesign
from specgen.support import formats

_MOST_DIFFERENCES = 3


def outcome(design: StatedDesign, result: SearchResult, budget: float | None) -> list[str]:
    spec, architecture = design
    best, stated, target = result.best, result.stated, architecture.target

    def figures(each: ChosenDesign) -> str:
        down = formats.downtime(each.unavailability, target).replace("<", "less than ")
        return f"costs {formats.money(each.cost, spec.currency)} a year and is down for {down} a year"

    within = "" if budget is None else f"within a budget of {formats.money(budget, spec.currency)}"
    if not within and not target and not any(each.target for each in architecture.journeys.values()):
        return ["There is no target, so no design is the best. The frontier shows what each cost can buy."]
    if not best:
        if within:
            sentences = [f"No design {'is' if result.proven else 'was found'} {within}."]
        else:
            sentences = [f"No design {'passes' if result.proven else 'was found that passes'}."]
        if result.frontier:
            which, end = ("cheapest", 0) if within else ("most available", -1)
            sentences.append(f"The {which} one {figures(result.frontier[end])}.")
            sentences += [f"It {result.obstacle}."] if result.obstacle else []
    else:
        which = f"most available design {within}" if within else "cheapest design that passes"
        sentences = [f"The {which}{'' if result.proven else ', of those found,'} {figures(best)}."]
        if within and result.best_passes is not None:
            sentences.append(f"It would {'pass' if result.best_passes else 'still fail'} the check.")
        same = best.choices == stated.choices
        sentences.append(
            "That is the design as stated." if same else f"The design as stated {figures(stated)}."
        )
    if not result.proven:
        sentences.append(
            "This is not proven: within its limit, the search could not rule out every other design."
        )
    return sentences


def differences(stated: ChosenDesign, other: ChosenDesign) -> str:
    """Name the first few choices in which a design differs from the stated one."""
    texts = [
        f"{label}: {option}" for label, option in other.choices.items() if stated.choices.get(label) != option
    ]
    if len(texts) > _MOST_DIFFERENCES:
        texts[_MOST_DIFFERENCES - 1 :] = [f"{len(texts) - _MOST_DIFFERENCES + 1} more choices"]
    return "; ".join(texts) or "as stated"


def sample(result: SearchResult, most: int) -> Sequence[ChosenDesign]:
    """Return some designs of the frontier, evenly spaced, with both ends and with the best if it is one."""
    frontier = result.frontier
    kept = {round(n * (len(frontier) - 1) / (most - 1)) for n in range(most)}
    return [each for n, each in enumerate(frontier) if n in kept or is_best(result, each)]


def is_best(result: SearchResult, design: ChosenDesign) -> bool:
    return result.best is not None and result.best.choices == design.choices
