"""Finds a design's zones, and which copies stand in each.

A region or a rack can be one too.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from specgen.design.design import Design
from specgen.design.parts import Part, Replicas, Series, Unit, members_of, places_of
from specgen.spec.types import Component, Incident

_COMPASS = "(north|south|east|west|central)"
_NAME_OF_A_ZONE = re.compile(
    r"(?i)(zone|region|az)(\d*|[-_ ].+)|.+[-_ ](zone|region|az)([-_ ]\w{1,2})?"
    # As AWS, Google Cloud and Azure name theirs: eu-west-1a, europe-west1-b and westeurope-1.
    rf"|[a-z]{{2}}(-gov)?-{_COMPASS}+-\d[a-z]|[a-z]+-{_COMPASS}+\d+-[a-f]"
    rf"|([a-z]+{_COMPASS}|{_COMPASS}+(us|europe|asia|india))\d?-[1-3]"
)


def is_named_like_a_zone(component: Component) -> bool:
    is_plain = component.cost is None and not isinstance(component, Incident)
    return is_plain and bool(_NAME_OF_A_ZONE.fullmatch(component.name))


def zones_of(design: Design) -> list[Part]:
    """Return all that is listed under `across`, and then the components that are named like zones."""
    places = [place for part in design.with_optional for place in places_of(part)]
    named = (p for p in design.with_optional if isinstance(p, Unit) and is_named_like_a_zone(p.stated))
    return list(dict.fromkeys([*places, *(each for each in named if each.scope is design.outside)]))


def zones_beside(design: Design, name: str) -> list[str]:
    """Return the other zones of its rank: those in one `across` list with it, or else those named alike."""
    lists = [[place.stated.name or "" for place in places_of(part)] for part in design.with_optional]
    others = [each for names in lists if name in names for each in names]
    if not others:
        stem = name.rstrip("0123456789").rpartition("-")[0] or name.rstrip("0123456789")
        names = (each.stated.name or "" for each in zones_of(design))
        others = [each for each in names if each.startswith(stem) and is_in_zones(design, name)]
    defined = design.spec.components.keys() | design.spec.blocks.keys()
    return [each for each in dict.fromkeys(others) if each != name and each in defined]


def is_in_zones(design: Design, name: str) -> bool:
    return any(each.stated.name == name for each in zones_of(design))


class Tier(NamedTuple):
    """A group of replicas, or a single component, with its copies in each zone."""

    part: Part
    active: Mapping[Part, int]
    standbys: Mapping[Part, int]


def tiers_of(design: Design) -> Iterator[Tier]:
    """Yield what has a place, in reading order. The innermost zone that is stated for it counts."""
    zones, seen = set(zones_of(design)), set()

    def pin_of(part: Part) -> Part | None:
        listed = (*part.needs, *(part.members if isinstance(part, Series) else ()))
        pins = [each for each in listed if each in zones]
        return next(
            (each for each in pins if "region" not in (each.stated.name or "").lower()),
            pins[0] if pins else None,
        )

    stack: list[tuple[Part, Part | None]] = [
        (each, None) for each in reversed([design.whole, *design.optional])
    ]
    while stack:
        part, around = stack.pop()
        if part in seen or part in zones or isinstance(part.stated, Incident):
            continue
        seen.add(part)
        zone, inside = pin_of(part) or around, members_of(part)
        if isinstance(part, Replicas) and (part.places or (zone := pin_of(part.member) or zone)):
            counts = Counter[Part](), Counter[Part]()
            for replica in range(part.stated.size):
                place = part.places[part.place_of(replica)] if part.places else zone
                assert place
                counts[replica >= part.roles.active and not part.shards][place] += part.copies
            yield Tier(part, *counts)
            inside, zone = tuple(each for each in inside if not isinstance(each, Unit)), None
        elif isinstance(part, Unit) and zone:
            yield Tier(part, {zone: part.copies}, {})
        stack += reversed([*((each, zone) for each in inside), *((each, None) for each in part.needs)])
