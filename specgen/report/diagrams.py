"""An architecture's block diagrams: the whole, then the largest of the blocks that did not fit into it."""

from dataclasses import dataclass

from specgen.analysis.names import name_of
from specgen.engine.model import Model
from specgen.formats import short
from specgen.report.layout import Drawing, draw
from specgen.report.mermaid import flowchart
from specgen.report.outline import Item, Outliner, TooBusy, in_words
from specgen.spec.types import Block, Member

_WIDTH, _TALLEST = 654, 425
_MOST_DETAILS = 4
# Depth and members, from the most detail to the least.
_ATTEMPTS = ((5, 30), (4, 30), (3, 30), (2, 30), *((1, most) for most in (30, 24, 18, 12, 9, 7, 5, 3, 2)))


@dataclass(frozen=True)
class Diagram:
    title: str | None  # None for the whole architecture
    drawing: Drawing
    alternative: str
    mermaid: str


def diagrams(model: Model) -> tuple[list[Diagram], int]:
    """The figures, and how many blocks none of them opens."""
    outliner = Outliner(model)
    found = [_diagram(outliner, model.architecture.body, None)]
    waiting: dict[Block, None] = dict(outliner.closed)
    while len(found) <= _MOST_DETAILS and (
        closed := [each for each in waiting if each not in outliner.ever_opened]
    ):
        block = max(closed, key=outliner.unavailability)
        found.append(_diagram(outliner, block, short(name_of(model.spec, block))))
        waiting |= outliner.closed
    blocks = [item for item in model.structure.parts if isinstance(item, Block)]
    return found, sum(block not in outliner.ever_opened for block in blocks)


def _diagram(outliner: Outliner, member: Member, title: str | None) -> Diagram:
    item, drawing = _fitted(outliner, member)
    outliner.keep()
    return Diagram(title, drawing, in_words(item), flowchart(item))


def _fitted(outliner: Outliner, member: Member) -> tuple[Item, Drawing]:
    for depth, most in _ATTEMPTS[:-1]:
        try:
            item = outliner.outline(member, depth, most)
        except TooBusy:
            continue
        drawing = draw(item, _WIDTH)
        if drawing.height <= _TALLEST and drawing.width <= _WIDTH:
            return item, drawing
    item = outliner.outline(member, *_ATTEMPTS[-1])
    return item, draw(item, _WIDTH)
