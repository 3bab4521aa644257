"""Splits an architecture into stages in series, and finds what the stages share."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from specgen.spec.choices import choices_in, listed_in, options_of
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Incident, Member, Ref, Spec

T = TypeVar("T")


class Stage(NamedTuple):
    """Some members in series, each with the positions of the journeys that need it."""

    members: tuple[tuple[Member, frozenset[int]], ...]
    choices: frozenset[Hashable]
    ties: frozenset[Hashable]  # all that another stage could share with it, the choices included

    @property
    def roots(self) -> list[Member]:
        return [member for member, _ in self.members]


def joined(stages: Sequence[Stage]) -> Stage:
    return Stage(
        tuple(entry for stage in stages for entry in stage.members),
        frozenset().union(*(stage.choices for stage in stages)),
        frozenset().union(*(stage.ties for stage in stages)),
    )


def split(design: StatedDesign) -> tuple[list[list[Stage]], float]:
    """Return the parts that are independent of each other, each as its stages, and the cost outside them."""
    members, cost = _in_series(design)
    singles = [
        Stage(((member, journeys),), frozenset(choices_in(design.spec, member)), ties_of(design.spec, member))
        for member, journeys in members
    ]
    parts, settled = [], list[Stage]()
    for part in connected(singles, lambda stage: stage.ties):
        stages = list(map(joined, connected([each for each in part if each.choices], lambda s: s.choices)))
        rest = [each for each in part if not each.choices]
        if stages:
            parts.append([joined(rest), *stages] if rest else stages)
        else:
            settled += rest
    return [[joined(settled)], *parts] if settled else parts, cost


def _in_series(design: StatedDesign) -> tuple[list[tuple[Member, frozenset[int]]], float]:
    spec, architecture = design
    uses = Counter(
        option.name
        for item in design.parts(with_options=True)
        for member in listed_in(item)
        for option in options_of(member)
        if isinstance(option, Ref)
    )
    maintained = {spec.resolve(ref) for task in spec.maintenance.values() for ref in task.of}
    found: dict[Hashable, tuple[Member, set[int]]] = {}
    opened: dict[Block, set[int | None]] = {}
    bodies: list[Member] = [*architecture.journey_bodies.values()] or [architecture.body]
    stack: list[tuple[Member, int | None]] = [(bodies[n], n) for n in reversed(range(len(bodies)))]
    while stack:
        member, journey = stack.pop()  # an optional part has no journey
        item = spec.resolve(member)
        if (
            isinstance(item, Block)
            and item.kind == "series"
            and not (member.choice or item.ride_through or item in maintained)
            and not (item.cost and uses[item.name or ""] > 1)  # a stage might count that cost again
        ):
            if journey not in opened.setdefault(item, set()):
                opened[item].add(journey)
                stack += [(each, None) for each in reversed(item.optional)]
                stack += [(each, journey) for each in reversed(item.parts)]
        else:
            journeys = found.setdefault(member.choice or item, (member, set()))[1]
            journeys.update(() if journey is None else [journey])
    cost = (architecture.cost or 0.0) + sum(block.cost or 0.0 for block in opened)
    return [(member, frozenset(journeys)) for member, journeys in found.values()], cost


def ties_of(spec: Spec, root: Member) -> frozenset[Hashable]:
    """Return what a member could share with another, under any option. Copies are never shared."""
    found: set[Hashable] = {*choices_in(spec, root)}
    seen, stack = set(), [(root, False)]
    while stack:
        member, is_copied = stack.pop()
        for item in map(spec.resolve, options_of(member)):
            if (item, is_copied) not in seen:
                seen.add((item, is_copied))
                if not is_copied or isinstance(item, Incident):
                    found.add(item)
                own = len(item.members) if isinstance(item, Block) else 0
                copies = is_copied or (isinstance(item, Block) and item.is_replicated)
                stack += [(each, copies and n < own) for n, each in enumerate(listed_in(item))]
    # A task, or a loss of so many copies, goes through the copies of the whole architecture.
    names = {item.name for item, _ in seen}
    tasks = (task for task in spec.maintenance.values() if not task.excluded)
    found.update(task for task in tasks if any(ref.name in names for ref in task.of))
    losses = (loss for scenario in spec.scenarios.values() for loss in scenario.losses)
    return frozenset(found | {loss for loss in losses if loss.copies and loss.name in names})


def connected(items: Sequence[T], ties: Callable[[T], Iterable[Hashable]]) -> list[list[T]]:
    """Return the connected components of the graph in which two items are joined if they have a tie."""
    holders: dict[Hashable, list[int]] = {}
    for index, item in enumerate(items):
        for tie in ties(item):
            holders.setdefault(tie, []).append(index)
    groups, placed = [], set[int]()
    for start in range(len(items)):
        group, pending = [], [start]
        while pending:
            if (index := pending.pop()) not in placed:
                placed.add(index)
                group.append(index)
                pending += [other for tie in ties(items[index]) for other in holders.pop(tie, ())]
        groups += [[items[index] for index in sorted(group)]] if group else []
    return groups


def alone(design: StatedDesign, stage: Stage) -> StatedDesign:
    """Return the stage as an architecture of its own, with the journeys that need it."""
    whole = design.architecture

    def series(members: Sequence[Member], optional: Sequence[Member] = ()) -> Block:
        return Block("series", (*members,), len(members), len(members), whole.location, optional=(*optional,))

    needed = [member for member, journeys in stage.members if journeys]
    blocks = {
        name: series(members)
        for n, name in enumerate(whole.journeys)
        if (members := [member for member, journeys in stage.members if n in journeys])
    }
    optional = [member for member, journeys in stage.members if not journeys]
    body = series([*blocks.values()] or needed, optional)
    journeys = {name: whole.journeys[name] for name in blocks}
    return StatedDesign(design.spec, replace(whole, body=body, cost=None, journeys=journeys))
