"""Single changes, each evaluated in full, and what would be enough to meet a missed target."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from specgen.analysis.contributors import Contributor, gain
from specgen.analysis.levers import Lever, levers
from specgen.analysis.redesigns import Redesign, more_replicas, redesigns
from specgen.engine.graph import components_under
from specgen.engine.model import Model
from specgen.spec.types import Block, Component, Target

T = TypeVar("T", Lever, Redesign)

# In cells of the sheet. A large architecture tries only the changes to its largest causes.
_LEVER_EFFORT, _REDESIGN_EFFORT = 300_000, 20_000
_FEWEST_LEVERS, _FEWEST_REDESIGNS = 20, 4
_MOST_SOLVED = 8
_MOST_ADDED_REPLICAS = 4
_NEARLY_NOTHING = 1e-6
_TRIFLE = 0.005


@dataclass(frozen=True)
class Change:
    kind: str
    subject: str
    text: str
    unavailability: float
    saved: float  # of the unavailability; negative where the change makes things worse


@dataclass(frozen=True)
class Improvements:
    changes: tuple[Change, ...]  # best first
    left_out: int  # possible changes that were not tried
    sufficient: tuple[Change, ...] | None  # each meets the target by itself; None unless it is missed
    strongest: Lever | None  # the figure whose halving saves most


def improvements(model: Model, contributors: Sequence[Contributor]) -> Improvements:
    """The model must hold the odds of each group's core."""
    reach, cells = _reach(model, contributors), len(model.sheet.values)
    dials, dials_left = _largest(list(levers(model)), reach, max(_FEWEST_LEVERS, _LEVER_EFFORT // cells))
    plans, plans_left = _largest(
        list(redesigns(model)), reach, max(_FEWEST_REDESIGNS, _REDESIGN_EFFORT // cells)
    )
    halved = {lever: _halved(model, lever) for lever in dials}
    dials.sort(key=lambda lever: -halved[lever].saved)
    rebuilt = {plan: change for plan in plans if (change := _rebuilt(model, plan))}
    # Halving a failure rate is a wish, not a change; it serves only to say what would be enough.
    turned = [halved[lever] for lever in dials if lever.kind != "failure_rate"]
    # A quicker repair can seem to cost a trifle, as the member is up for longer and so fails over more often.
    changes = [
        *rebuilt.values(),
        *(each for each in turned if not -_TRIFLE * model.top.down < each.saved < 0),
    ]
    target = model.architecture.target
    is_missed = target and not target.is_met_by(model.top.down)
    return Improvements(
        tuple(sorted((change for change in changes if change.saved), key=lambda change: -change.saved)),
        dials_left + plans_left,
        tuple(_sufficient(model, target, dials, rebuilt)) if target and is_missed else None,
        dials[0] if dials and halved[dials[0]].saved > 0 else None,
    )


def _reach(model: Model, contributors: Sequence[Contributor]) -> dict[Component | Block, float]:
    """For each component and group, about the most that any change to it could save."""
    reach: dict[Component | Block, float] = {each.component: each.unavailability for each in contributors}
    for block, group in model.structure.groups.items():
        own = sum(model.odds(node).down for node in (group.core, *group.overheads.values()))
        members = [group.core] if block.common_cause is None else [group.structure]
        of_members = sum(reach.get(component, 0.0) for component in components_under(*members))
        reach[block] = of_members if block.common_cause else min(own, of_members)
    return reach


def _largest(candidates: list[T], reach: Mapping[Component | Block, float], most: int) -> tuple[list[T], int]:
    candidates.sort(key=lambda each: -reach[each.owner])
    return candidates[:most], len(candidates[most:])


def _turned(model: Model, lever: Lever, factor: float, text: str) -> Change:
    after = model.what_if(lever.pins(factor)).down
    return Change(lever.kind, lever.owner_name, text, after, gain(model.top.down, after))


def _halved(model: Model, lever: Lever) -> Change:
    return _turned(
        model,
        lever,
        0.5,
        f"Halve {lever.noun} ({lever.shown()} → {lever.shown(0.5)}{lever.per}){lever.proviso}",
    )


def _rebuilt(model: Model, plan: Redesign) -> Change | None:
    after = plan.unavailability(model)
    if after is None:
        return None
    return Change(plan.kind, plan.owner_name, plan.text, after, gain(model.top.down, after))


def _sufficient(
    model: Model, target: Target, dials: Sequence[Lever], rebuilt: Mapping[Redesign, Change]
) -> Iterator[Change]:
    for plan, first in sorted(rebuilt.items(), key=lambda item: item[1].unavailability):
        change: Change | None = first
        for count in range(2, _MOST_ADDED_REPLICAS + 1):
            if (
                plan.kind != "replica"
                or not change
                or change.saved <= 0
                or target.is_met_by(change.unavailability)
            ):
                break
            assert isinstance(plan.owner, Block)
            change = _rebuilt(model, more_replicas(model, plan.owner, count))
        if change and target.is_met_by(change.unavailability):
            yield change
    enough = [each for each in dials if target.is_met_by(model.what_if(each.pins(_NEARLY_NOTHING)).down)]
    for lever in enough[:_MOST_SOLVED]:
        factor = lever.rounded_down(_largest_factor(model, target, lever))
        text = f"Cut {lever.noun} from {lever.shown()} to {lever.shown(factor)}{lever.per} or less"
        text += lever.proviso
        if target.is_met_by((change := _turned(model, lever, factor, text)).unavailability):
            yield change


def _largest_factor(model: Model, target: Target, lever: Lever) -> float:
    meets, misses = _NEARLY_NOTHING, 1.0
    while misses > meets * 1.001:
        middle = (meets * misses) ** 0.5
        if target.is_met_by(model.what_if(lever.pins(middle)).down):
            meets = middle
        else:
            misses = middle
    return meets
