"""Writes an outline as a Mermaid flowchart.

Mermaid makes no room for a long subgraph title, so what is said of a group goes into a node.
"""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import count, pairwise

from specgen.report.bidi import isolated
from specgen.report.figures.outline import Item
from specgen.spec.graphs import Graph

# Mermaid reads Markdown, HTML and its own statements inside a label, but not in character codes. These are
# punctuation, the space in "direction LR", and what would start a Markdown list or link.
_SYNTAX = re.compile(r"[^\w ,.%▲◇×…-]|_|(?<=direction) |^-|\.(?!\d)|(?<=www)\.|(?<=%)%", re.IGNORECASE)
# It finds mathematics, icons and line breaks even in character codes, so a word joiner splits their marks.
_READ_AFTER_DECODING = re.compile(r"\$(?=\$)|:(?=fa-)|\\(?=n)")


def flowchart(item: Item) -> str:
    lines = ["flowchart LR"]
    _add(item, lines, count())
    lines += ["classDef single stroke:#a4262c,stroke-width:3px", "classDef shared stroke-dasharray:4 3"]
    return "\n  ".join(lines)


def network_chart(graph: Graph, links: Sequence[str], nodes: Sequence[str], cut: Container[int]) -> str:
    def marked(name: str, member: int | None) -> str:
        return _label(["× " * (member in cut) + isolated(name)])

    lines = ["flowchart LR"]
    for node, name in enumerate(nodes):
        shape = "[[{}]]" if node in graph.terminals else "([{}])" if graph.member_of(node) is None else "[{}]"
        lines.append(f"n{node}{shape.format(marked(name, graph.member_of(node)))}")
    for link, (first, second) in enumerate(graph.links):
        lines.append(f"n{first} {'===' if link in cut else '---'}|{marked(links[link], link)}| n{second}")
    return "\n  ".join(lines)


def _label(rows: Iterable[str]) -> str:
    return f'"{"<br>".join(_as_text(row) for row in rows if row) or " "}"'


def _as_text(row: str) -> str:
    return _SYNTAX.sub(lambda found: f"#{ord(found[0])};", _READ_AFTER_DECODING.sub("\\g<0>\u2060", row))


def _name(item: Item) -> str:
    return item.marks + isolated(item.label)


def _facts(item: Item) -> list[str]:
    attached = [f"{label} {', '.join(_name(chip) for chip in chips)}" for label, chips in item.attached]
    return [*item.notes, *attached]


def _add(item: Item, lines: list[str], numbers: Iterator[int]) -> tuple[str, str]:
    """Add the item's lines to the chart, and return the nodes at which the wire enters and leaves."""
    name = f"n{next(numbers)}"
    if item.kind == "replicas" and not (copy := item.members[0]).members:
        availability, *needs = _facts(copy)
        rows = [
            _name(item),
            f"{item.copies:,} × {_name(copy)} at {availability}",
            *needs,
            *_facts(item),
        ]
        return _box(name, f"[[{_label(rows)}]]", copy, lines)
    if not item.members:
        return _box(name, f"[{_label([_name(item), *_facts(item)])}]", item, lines)
    is_framed = bool(item.label) or item.kind == "replicas"
    lines += [f"subgraph {name}[{_label([item.marks + isolated(item.brief_label)])}]"] * is_framed
    ends = [_add(member, lines, numbers) for member in item.members]
    if facts := _facts(item):
        lines.append(f"{name}in({_label([f'{item.copies:,} copies' * (item.copies > 1), *facts])})")
    if item.kind == "parallel":
        lines.append(f'{name}out((" "))')
        lines += [line for first, last in ends for line in (f"{name}in --- {first}", f"{last} --- {name}out")]
        ends = [(f"{name}in", f"{name}out")]
    elif facts:
        ends.insert(0, (f"{name}in", f"{name}in"))
    lines += [f"{before[1]} --- {after[0]}" for before, after in pairwise(ends)]
    lines += ["end"] * is_framed
    return ends[0][0], ends[-1][1]


def _box(name: str, shape: str, item: Item, lines: list[str]) -> tuple[str, str]:
    lines.append(name + shape)
    lines += [f"class {name} single"] * item.is_single_point + [f"class {name} shared"] * item.is_shared
    return name, name
