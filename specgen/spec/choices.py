"""Finds the choices that a design leaves open, and makes them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Choice, Component, Member, Ref, Spec

Selection = Mapping[Choice[Any], int]
"""The position of the chosen option in each `choose`. A choice that is left out stays as stated."""


def options_of(member: Member) -> tuple[Member, ...]:
    """Return what could stand in a member's place, the member itself first."""
    return (member, *member.choice.others) if member.choice else (member,)


def holding(member: Member, choice: Choice[Member] | None) -> Member:
    return member._replace(choice=choice) if isinstance(member, Ref) else replace(member, choice=choice)


def listed_in(item: Component | Block) -> tuple[Member, ...]:
    """Return every entry of the lists that a component or block has."""
    own = (*item.members, *item.across) if isinstance(item, Block) else ()
    return (*own, *item.depends_on, *item.optional)


def choices_in(spec: Spec, *roots: Member) -> list[Choice[Any]]:
    """Return the choices that the roots hold, those within options too."""
    found: list[Choice[Any] | None] = [root.choice for root in roots]
    for item in spec.walk(*roots, with_options=True):
        found += [item.sizes] if isinstance(item, Block) else []
        found += [member.choice for member in listed_in(item)]
    return [choice for choice in dict.fromkeys(found) if choice and choice.others]


def choices_met(spec: Spec, roots: Sequence[Member], selection: Selection) -> list[Choice[Any]]:
    """Return, in reading order, the choices that a selection leads to.

    A choice that the selection leaves out is listed, but those within its options are not.
    """
    found: dict[Choice[Any], None] = {}
    seen, stack = set(), list(roots[::-1])
    while stack:
        member = stack.pop()
        if (choice := member.choice) and choice.others:
            found[choice] = None
            if choice not in selection:
                continue
            member = options_of(member)[selection[choice]]
        if (item := spec.resolve(member)) not in seen:
            seen.add(item)
            if isinstance(item, Block) and item.sizes:
                found[item.sizes] = None
            stack.extend(reversed(listed_in(item)))
    return list(found)


def merged(parts: Iterable[Selection]) -> Selection:
    return {choice: position for part in parts for choice, position in part.items()}


def completed(spec: Spec, roots: Sequence[Member], selection: Selection) -> Selection:
    """Return the selection with exactly the choices that it leads to, so that each design has one form."""
    every = dict.fromkeys(choices_in(spec, *roots), 0) | dict(selection)
    return {choice: every[choice] for choice in choices_met(spec, roots, every)}


def selections(spec: Spec, roots: Sequence[Member]) -> Iterator[Selection]:
    """Yield each way to make the choices that the roots hold, the stated one first."""

    def extended(start: Selection, choices: Sequence[Choice[Any]]) -> Iterator[Selection]:
        for positions in product(*(range(len(choice.others) + 1) for choice in choices)):
            yield {**start, **dict(zip(choices, positions, strict=True))}

    pending = [extended({}, ())]
    while pending:
        if (selection := next(pending[-1], None)) is None:
            pending.pop()
        elif still_open := [each for each in choices_met(spec, roots, selection) if each not in selection]:
            pending.append(extended(selection, still_open))
        else:
            yield selection


def chosen(design: StatedDesign, selection: Selection) -> StatedDesign:
    """Return the design as it reads when each selected option is moved to the front of its `choose`."""

    def change(member: Member) -> Member:
        if (choice := member.choice) and (position := selection.get(choice)):
            options = [holding(member, None), *choice.others]
            member = holding(options.pop(position), Choice(choice.location, tuple(options)))
        if isinstance(member, Block) and (sizes := member.sizes) and (position := selection.get(sizes)):
            counts = [member.size, *sizes.others]
            member = replace(member.resized(counts.pop(position)), sizes=Choice(sizes.location, (*counts,)))
        return member

    return design.rewritten(change)
