"""An outline as a Mermaid flowchart."""

import re
from collections.abc import Iterator
from itertools import count, pairwise

from specgen.report.outline import Item


def flowchart(item: Item) -> str:
    lines = ["flowchart LR"]
    _add(item, lines, count())
    lines += ["classDef single stroke:#a4262c,stroke-width:3px", "classDef shared stroke-dasharray:4 3"]
    return "\n  ".join(lines)


def _label(item: Item) -> str:
    rows = [item.marked_label, *item.notes]
    rows += [f"{label} {', '.join(chip.marked_label for chip in chips)}" for label, chips in item.attached]
    # Mermaid reads Markdown, HTML and mathematics in a label, but not in its character codes.
    coded = [re.sub(r"[^\w ,.%▲◇…-]|_", lambda found: f"#{ord(found[0])};", row) for row in rows if row]
    return '"' + (("; " if item.members else "<br>").join(coded) or " ") + '"'


def _add(item: Item, lines: list[str], numbers: Iterator[int]) -> tuple[str, str]:
    """Returns the nodes at which the wire enters and leaves."""
    name = f"n{next(numbers)}"
    if not item.members:
        lines.append(f"{name}[[{_label(item)}]]" if item.kind == "closed" else f"{name}[{_label(item)}]")
        lines += [f"class {name} single"] * item.is_single_point + [f"class {name} shared"] * item.is_shared
        return name, name
    is_framed = bool(item.label or item.notes or item.attached)
    lines += [f"subgraph {name}[{_label(item)}]"] * is_framed
    ends = [_add(member, lines, numbers) for member in item.members]
    if item.kind == "parallel":
        lines += [f'{name}a((" "))', f'{name}b((" "))']
        lines += [line for first, last in ends for line in (f"{name}a --- {first}", f"{last} --- {name}b")]
        ends = [(f"{name}a", f"{name}b")]
    lines += [f"{before[1]} --- {after[0]}" for before, after in pairwise(ends)]
    lines += ["end"] * is_framed
    return ends[0][0], ends[-1][1]
