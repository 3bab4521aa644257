"""What to call a choice and its options."""

from collections import Counter
from typing import Any, NamedTuple

from specgen.spec.choices import choices_in, options_of
from specgen.spec.edits import Paths, Place
from specgen.spec.labels import labels_of, name_of
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Choice, Member, Spec

_ROLES = {
    "of": "kind of",
    "across": "place of",
    "depends_on": "dependency of",
    "optional": "optional part of",
}


class NamedChoice(NamedTuple):
    label: str  # no other choice of the design has it
    options: tuple[str | int, ...]  # likewise distinct
    subject: str  # the block that it is about


def named_choices(design: StatedDesign, paths: Paths) -> dict[Choice[Any], NamedChoice]:
    found = {choice: _named(design.spec, choice, place) for choice, place in paths.choices.items()}
    totals, seen = Counter(each.label for each in found.values()), Counter[str]()
    for choice, named in found.items():
        if totals[named.label] > 1:
            seen[named.label] += 1
            found[choice] = named._replace(label=f"{named.label} ({seen[named.label]})")
    real = set(choices_in(design.spec, design.architecture.body))
    return {choice: named for choice, named in found.items() if choice in real}


def _named(spec: Spec, choice: Choice[Any], place: Place) -> NamedChoice:
    member, holder = place.member, place.holder
    if isinstance(member, Block) and choice is member.sizes:
        name = name_of(spec, member)
        return NamedChoice(f"replicas of {name}", (member.size, *choice.others), name)
    texts = [_option(spec, option) for option in options_of(member)]
    options = [f"{text} (option {n})" if texts.count(text) > 1 else text for n, text in enumerate(texts, 1)]
    if holder and place.key in _ROLES:
        name = name_of(spec, holder) if isinstance(holder, Block) else holder.name
        return NamedChoice(f"{_ROLES[place.key]} {name}", (*options,), name)
    name = holder.name if isinstance(holder, Block) and holder.is_implied and holder.name else ""
    if not name and len(place.path) <= 5 and place.path[-3] in ("architectures", "journeys"):
        name = str(place.path[-2])
    name = name or f"the choice on line {choice.location.line}"
    return NamedChoice(name, (*options,), name)


def _option(spec: Spec, member: Member) -> str:
    if not isinstance(member, Block) or member.name:
        return name_of(spec, member)
    if member.title:
        return member.title
    if not member.is_replicated:
        return labels_of(spec).described(member).removeprefix("(").removesuffix(")")
    places = len({name_of(spec, each) for each in member.across[: member.size]})
    spread = f" in {places} places" if places > 1 else ""
    return f"{member.size} × {name_of(spec, member.members[0])}{spread}"
