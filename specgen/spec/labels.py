"""Short labels for the names in a spec. Two different names never get the same label."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from os.path import commonprefix
from typing import assert_never

from specgen.spec.types import Architecture, Block, Component, Member, Ref, Spec
from specgen.support.messages import joined, listed, quoted

_USUAL_WIDTH = 48
_MEMBER_WIDTH = 32  # of a member's name, inside the description of a block that has no name
_MOST_MEMBERS, _MOST_NAMES, _LONGEST_IN_A_LIST = 3, 4, 40
_LONGEST_WORD = 12  # a cut avoids the middle of a word, unless the word is longer than this


class Labels:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._tables: dict[tuple[str, int], dict[str, str]] = {}

    def name(self, member: Ref | Block | Component) -> str:
        """Return the member's whole name. A block that has none is described by what it is made of."""
        if member.name:
            return member.name
        assert isinstance(member, Block)
        if member in self._journeys:
            return self._journeys[member]
        return self._options.get(member) or self.described(member)

    def is_named(self, member: Ref | Block | Component) -> bool:
        """Whether `name` gives a name that the spec states, and not a description."""
        return bool(member.name) or member in self._options

    def described(self, member: Block) -> str:
        description = self._description(member)
        return self._unnamed.get(member, description) if "…" in description else description

    def title(self, architecture: Architecture) -> str:
        """Return the architecture's whole title, with its name added if another has the same title."""
        return self._titles[architecture.name]

    def short_name(self, member: Ref | Block | Component, width: int = _USUAL_WIDTH) -> str:
        return self.shortened(self.name(member), width)

    def short_title(self, architecture: Architecture, width: int = _USUAL_WIDTH) -> str:
        return self._label("titles", self._titles.values(), self.title(architecture), width)

    def shortened(self, name: str, width: int = _USUAL_WIDTH) -> str:
        """Return the label for the name of a component or a block."""
        return name if len(name) <= width else self._label("parts", self._part_names, name, width)

    def listed(self, names: Iterable[str], most: int = 5) -> str:
        """Return the labels of components or blocks as a phrase, such as 'a', 'b' and 3 more."""
        return listed(map(self.shortened, names), most)

    def phrases(self, texts: Sequence[str], width: int) -> list[str]:
        """Shorten the names inside each text that is too long. Only a text twice too long is itself cut."""
        texts = [text if len(text) <= width else self._with_short_names(text) for text in texts]
        labels = distinct_labels(texts, 2 * width)
        return [labels[text] for text in texts]

    def of_stated_names(self) -> set[str]:
        """Return the labels that have been made so far for names and titles that the spec states."""
        described = set(self._unnamed.values()) - set(self._stated_names)
        return {table[text] for table in self._tables.values() for text in table if text not in described}

    def _label(self, kind: str, texts: Iterable[str], text: str, width: int) -> str:
        if (kind, width) not in self._tables:
            self._tables[kind, width] = distinct_labels(texts, width)
        return self._tables[kind, width].get(text, text)

    def _with_short_names(self, text: str) -> str:
        return self._long_names.sub(lambda found: self.shortened(found[0], _MEMBER_WIDTH), text)

    @cached_property
    def _long_names(self) -> re.Pattern[str]:
        names = sorted((name for name in self._stated_names if len(name) > _MEMBER_WIDTH), key=len)
        return re.compile("|".join(map(re.escape, reversed(names))) or "(?!)")

    @cached_property
    def _titles(self) -> dict[str, str]:
        titles = {name: each.title or name for name, each in self._spec.architectures.items()}
        counts = Counter(" ".join(title.split()) for title in titles.values())
        return {
            name: title if counts[" ".join(title.split())] == 1 or title == name else f"{title} ({name})"
            for name, title in titles.items()
        }

    @cached_property
    def _journeys(self) -> dict[Member, str]:
        return {
            block: f"journey {name}"
            for architecture in self._spec.architectures.values()
            for name, body in architecture.journey_bodies.items()
            for block in (body, *body.members)
        }

    @cached_property
    def _options(self) -> dict[Member, str]:
        """The stated option of a named `choose` goes by that name."""
        return {
            each.members[0]: each.name
            for each in self._blocks
            if each.is_implied and each.name and not each.members[0].name
        }

    @cached_property
    def _blocks(self) -> list[Block]:
        used = self._spec.walk(*(each.body for each in self._spec.architectures.values()))
        return [each for each in used if isinstance(each, Block)]

    @cached_property
    def _stated_names(self) -> list[str]:
        return [*self._spec.components, *self._spec.blocks, *(b.name for b in self._blocks if b.name)]

    @cached_property
    def _part_names(self) -> list[str]:
        return [*self._stated_names, *self._unnamed.values(), *self._journeys.values()]

    @cached_property
    def _unnamed(self) -> dict[Block, str]:
        """Describe each unnamed block. Descriptions that match only because they were cut get a number."""
        texts = {block: self._description(block) for block in self._blocks if not block.name}
        counts, seen = Counter(texts.values()), Counter[str]()
        for block, text in texts.items():
            if counts[text] > 1 and "…" in text:
                seen[text] += 1
                texts[block] = f"{text} no. {seen[text]}"
        return texts

    def _description(self, member: Member, depth: int = 2) -> str:
        if member.name:
            if len(member.name) <= _MEMBER_WIDTH:
                return member.name
            return self._label("stated", self._stated_names, member.name, _MEMBER_WIDTH)
        assert isinstance(member, Block)
        first = member.members[0]
        if member.is_replicated and isinstance(first, Block) and first.is_replicated and not first.name:
            return f"the outer {self._description(_first_named(member))} group"
        if not depth and not member.graph:
            name = self._description(_first_named(member))
            return f"the {name} group" if member.is_replicated and first.name else f"{name}…"
        names = [self._description(each, depth - 1) for each in member.members[:_MOST_MEMBERS]]
        match member.kind:
            case "replicas":
                return f"the {names[0]} group"
            case "network":
                assert member.graph
                first = Ref(member.node_names[member.graph.terminals[0]], member.location)
                return f"the network around {self._description(first)}"
            case "series":
                joint = " + "
            case "parallel":
                joint = " / "
            case _:
                assert_never(member.kind)
        text = joint.join(names + ["…"] * (len(member.members) > _MOST_MEMBERS))
        return text if len(member.members) == 1 else f"({text})"


def _first_named(member: Member) -> Member:
    while isinstance(member, Block) and not member.name:
        member = member.members[0]
    return member


@lru_cache(maxsize=4)
def labels_of(spec: Spec) -> Labels:
    return Labels(spec)


def name_of(spec: Spec, member: Ref | Block | Component) -> str:
    """Return the member's name. A block that has no name is described by what it is made of."""
    return labels_of(spec).name(member)


def distinct_labels(texts: Iterable[str], width: int) -> dict[str, str]:
    """Return a label of about `width` characters for each text.

    A long text loses its middle. Texts that start and end alike keep the words in which they differ,
    even if that takes more room.
    """
    labels = {text: _cut(text, width, ()) for text in texts}
    for group in _clashes({text: text[: width // 3] + text[-width // 8 :] for text in labels}):
        labels |= {text: _cut(text, width, places) for text, places in _differences(group).items()}
    while clashing := [text for group in _clashes(labels) for text in group if labels[text] != text]:
        labels |= {text: text for text in clashing}
    return labels


def _clashes(labels: Mapping[str, str]) -> list[list[str]]:
    groups = defaultdict(list)
    for text, label in labels.items():
        groups[label].append(text)
    return [group for group in groups.values() if len(group) > 1]


def _differences(texts: list[str]) -> dict[str, list[int]]:
    """Return the positions at which each text parts from the others, which are the branches of their trie."""
    places, groups = defaultdict(list), [texts]
    while groups:
        group, branches = groups.pop(), defaultdict(list)
        place = len(commonprefix(group))  # noqa: RUF071 (these are not paths)
        for text in group:
            places[text].append(min(place, len(text) - 1))
            branches[text[place : place + 1]].append(text)
        groups += [branch for branch in branches.values() if len(branch) > 1]
    return places


def _cut(text: str, width: int, places: Sequence[int]) -> str:
    """Keep the words at `places`, and as much of the start and the end as fits. Each gap becomes '…'."""
    if len(text) <= width:
        return " ".join(text.split())
    kept: set[int] = set()
    for place in places:
        start = (
            place if text[place].isalnum() else max(place - 1, 0)
        )  # "with " parts from "without" at a space
        kept.update(range(_word_edge(text, start, -1), _word_edge(text, place + 1, 1)))
    room = max(width - len(kept) - 1 - len(places), 9)
    head = _word_edge(text, room * 2 // 3, -1) or room * 2 // 3
    kept |= {*range(head), *range(_word_edge(text, len(text) - room + head, 1), len(text))}
    shown = "".join(char if n in kept or char.isspace() else "…" for n, char in enumerate(text))
    return " ".join(re.sub(r"\s*…[…\s]*", "…", shown).split())


def _word_edge(text: str, place: int, step: int) -> int:
    """Return the nearest edge of a word in the direction of `step`, or `place` itself if that is far."""
    for edge in range(place, place + step * _LONGEST_WORD, step):
        if not 0 < edge < len(text) or not text[edge - 1 : edge + 1].isalnum():
            return edge
    return place


def journeys_named(names: Iterable[str | None]) -> str:
    known = list(filter(None, names))
    return named("journey", known) if known else ""


def named(noun: str, names: Sequence[str]) -> str:
    """Return a phrase such as "journeys 'a' and 'b'". Long names are shortened, and fewer of them shown."""
    labels = distinct_labels(names, _LONGEST_IN_A_LIST)
    most = _MOST_NAMES if all(name == labels[name] for name in names) else 2
    return f"{noun}{'s' * (len(names) > 1)} {joined(map(quoted, labels.values()), most)}"
