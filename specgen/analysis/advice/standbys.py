"""Adds a standby. It never takes over at once: it gets the failover of a like group, or an assumed one."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import count
from typing import Any, NamedTuple, assert_never

from specgen.analysis.advice.control import made_of, states_only_availability
from specgen.analysis.advice.levers import Proposal
from specgen.analysis.advice.moves import move_of, move_out_of
from specgen.design.roles import roles_in
from specgen.spec.choices import holding
from specgen.spec.edits import Edit, KeyPath, Paths, Place
from specgen.spec.keys import KEYS
from specgen.spec.keywords import Mode
from specgen.spec.labels import name_of
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Component, Failover, Member, Quantity, Ref, Spec
from specgen.support import formats

_ASSUMED_FAILOVER, _ASSUMED_REPAIR = ("5 min", 5 / 60), ("1 h", 1.0)
_KEYS_OF_ANY_PAIR = ("common_cause", "restore_time")  # they hold for any group of the same member


class Standby(NamedTuple):
    settings: dict[str, Any]  # of the group that it makes, by key
    stated: dict[str, Any]  # the same, as a spec writes them
    assumption: str  # to follow the word "assuming"


def stated_text(quantity: Quantity) -> str:
    """Return a figure as the spec writes it, without its range."""
    return quantity.text.rpartition(" (")[0] if quantity.bounds else quantity.text


def stated_like(component: Component) -> dict[str, Any]:
    """Return the keys of another component like this one, which must depend only on names."""
    stated: dict[str, Any] = {
        each.key: stated_text(each) for each in (*component.inputs.values(), *component.settings)
    }
    stated |= {"depends_on": [each.name for each in component.depends_on]} if component.depends_on else {}
    return stated | ({"cost": f"{component.cost:.15g}"} if component.cost else {})


def unused_name(spec: Spec, wanted: str) -> str:
    taken = {
        *spec.components,
        *spec.blocks,
        *spec.named_parts(*(a.body for a in spec.architectures.values())),
    }
    return next(name for n in count(1) if (name := wanted if n == 1 else f"{wanted}-{n}") not in taken)


def standby_for(design: StatedDesign, member: Member) -> Standby | None:
    """Return None if the spec does not say how often the member fails, which a failover depends on."""
    spec = design.spec
    parts = spec.walk(member)
    if any(isinstance(each, Component) and math.isnan(each.figures.frequency) for each in parts):
        return None
    groups = [
        (each, each.failover)
        for each in spec.walk(design.architecture.body, *(each.body for each in spec.architectures.values()))
        if isinstance(each, Block)
        and each.is_replicated
        and each.failover
        and _suits_a_pair(each.failover.mode)
        and not each.has_cold_standbys
    ]
    own = made_of(spec, member)
    alike = [each for each in groups if spec.resolve(each[0].members[0]) in own]
    if not any(isinstance(each, Component) and states_only_availability(each) for each in own):
        alike += [each for each in groups if roles_in(each[0]).standbys]  # a provider is unlike these
    figures: dict[str, Quantity] = {}
    if alike:
        group, failover = alike[0]
        time = formats.duration(failover.times[0].value)
        assumption = f"a failover of {time}, like that of {name_of(spec, group)}"
        if spec.resolve(group.members[0]) is spec.resolve(member):
            figures = {key: figure for key in _KEYS_OF_ANY_PAIR if (figure := getattr(group, key))}
    else:
        seconds = Quantity("time", *_ASSUMED_FAILOVER, "duration", member.location)
        failover = Failover("active-standby", (seconds,), member.location)
        assumption = f"a failover of {seconds.text}"
    stated = {
        key.name: value if isinstance(value, str) else stated_text(value[0] if key.name == "time" else value)
        for key in KEYS["failover"]
        if (value := key.value_in(failover))
    }
    return Standby(
        {key: _copied(each) for key, each in {"failover": failover, **figures}.items()},
        {"failover": stated} | {key: stated_text(each) for key, each in figures.items()},
        assumption,
    )


def _suits_a_pair(mode: Mode) -> bool:
    """Whether a new group of two can be given a failover that is copied from a group in this mode."""
    match mode:
        case "cluster" | "active-standby" | "active-active":
            return True
        case "leader":  # an election needs a majority
            return False
    assert_never(mode)


def _copied(setting: Any) -> Any:
    """Return a setting with figures of its own, since a what-if changes a figure wherever it stands."""
    if isinstance(setting, Failover):
        return replace(
            setting, **{each.name: _copied(getattr(setting, each.name)) for each in fields(setting)}
        )
    if type(setting) is tuple:
        return tuple(map(_copied, setting))
    return replace(setting) if isinstance(setting, Quantity) else setting


def _in_place_of(use: Place, stated: Any) -> list[Edit]:
    """A node of a network is named at the end of each of its links, and perhaps under `connects`."""
    location, network = use.member.location, use.holder
    if use.key != "links" or not isinstance(network, Block) or not network.graph:
        return [Edit("set", use.path, stated, location)]
    lists: dict[KeyPath, list[str]] = {
        (*use.path, name): ends for name, ends in network.ends_of_links.items()
    }
    if not network.graph.connects_all:
        lists[*use.path[:-1], "connects"] = [network.node_names[each] for each in network.graph.terminals]
    return [
        Edit("set", path, [stated if each == use.member.name else each for each in names], location)
        for path, names in lists.items()
        if use.member.name in names
    ]


def second_copy(
    design: StatedDesign, paths: Paths, component: Component, uses: Sequence[Place], _: int
) -> Proposal:
    name, location, edits = component.name, component.location, []
    wrappers = [
        use.holder for use in uses if isinstance(use.holder, Block) and use.holder.members == (use.member,)
    ]
    move = move_of(design, paths, [component, *wrappers[: len(uses) == 1]])
    if not move and len(uses) == 1 and (move := move_out_of(design, paths, uses[0])):
        uses = [uses[0]._replace(path=(*uses[0].path[:-1], 0))]
    if move:
        design, edits = design.replacing(move.pinned, move.freed), [*move.edits]
    is_provider = states_only_availability(component) and component.fixed is None
    for part in list(design.spec.walk(Ref(name, location))):
        if isinstance(part, Component) and math.isnan(part.figures.frequency) and not part.fixed:
            mttr = Quantity("mttr", *_ASSUMED_REPAIR, "duration", part.location)
            design = design.defining(replace(part, inputs={**part.inputs, "mttr": mttr}))
            edits.append(Edit("set", ("components", part.name, "mttr"), mttr.text, part.location))
    outages = (
        f"outages of {_ASSUMED_REPAIR[0]} and " if any(each.path[-1] == "mttr" for each in edits) else ""
    )
    pair = Block("replicas", (Ref(name, location),), 2, 1, location)
    stated: Any = {"replicas": 2, "of": name}
    assumption = "an instant takeover"
    if move:
        pair, stated = replace(pair, across=move.across(2)), stated | {"across": move.zones[:2]}
    if standby := standby_for(design, pair.members[0]):
        pair, stated = replace(pair, **standby.settings), stated | standby.stated
        assumption = standby.assumption
    member: Member = pair
    if len(uses) > 1 or uses[0].key == "links":  # every use must mean the same pair
        member = Ref(unused_name(design.spec, f"{name}-pair"), location)
        design = design.defining(replace(pair, name=member.name))
        edits.append(Edit("set", ("blocks", member.name), stated, location))
        stated = member.name
    edits += [edit for use in uses for edit in _in_place_of(use, stated)]
    old = {id(use.member) for use in uses}
    added = "an independent fallback" if is_provider else "a standby"
    return Proposal(
        f"Add {added} for {name}{f' in {move.zones[1]}' if move else ''}, assuming {outages}{assumption}",
        (*edits,),
        lambda: design.rewritten(lambda each: holding(member, each.choice) if id(each) in old else each),
    )
