"""The cut sets of an architecture with journeys. A set can be minimal for one journey and not for another."""

from dataclasses import replace

from specgen.analysis.cut_sets.listing import CutSet, CutSets, cut_sets
from specgen.analysis.cut_sets.sampled import sampled_cut_sets
from specgen.engine.methods import formulas_of
from specgen.engine.model import Model
from specgen.engine.sampled_model import SampledModel
from specgen.support import formats

_MOST_NAMES = 2


def weighted_cut_sets(model: Model) -> CutSets:
    """Join the journeys' cut sets, each weighted by its journey's share of the users."""
    if not model.journeys:
        return _of_one(model)
    alike: dict[object, list[tuple[str, CutSet]]] = {}
    are_all = True
    for name, share in model.architecture.journey_shares.items():
        found = _of_one(model.journeys[name])
        are_all &= found.are_all
        for cut in found.likeliest:
            weighted = replace(cut, probability=share * cut.probability, rate=share * cut.rate)
            key = cut.parts, cut.ways, cut.cause, bool(cut.consequence)
            alike.setdefault(key, []).append((name, weighted))
    rows = (_joined(each, len(model.journeys)) for each in alike.values())
    return CutSets(tuple(sorted(rows, key=lambda each: -each.probability)), are_all)


def _of_one(model: Model) -> CutSets:
    return sampled_cut_sets(model) if isinstance(model, SampledModel) else cut_sets(formulas_of(model))


def _joined(alike: list[tuple[str, CutSet]], journeys: int) -> CutSet:
    names, cuts = list(dict.fromkeys(name for name, _ in alike)), [cut for _, cut in alike]
    scope = " and ".join(formats.short(name, 24) for name in names)
    return replace(
        max(cuts, key=lambda cut: cut.probability),
        probability=sum(cut.probability for cut in cuts),
        rate=sum(cut.rate for cut in cuts),
        groups=tuple(group for cut in cuts for group in cut.groups),
        scope=""
        if len(names) == journeys
        else scope
        if len(names) <= _MOST_NAMES
        else f"{len(names)} journeys",
    )
