"""Chooses an architecture's block diagrams: the whole or each journey, then blocks that did not fit."""

from dataclasses import dataclass

from specgen.engine.model import Model
from specgen.report.figures.layout import Drawing, draw
from specgen.report.figures.mermaid import flowchart
from specgen.report.figures.outline import Item, OutlineBuilder, TooManyBoxes, in_words
from specgen.spec.labels import labels_of
from specgen.spec.types import Block, Member

_WIDTH, _TALLEST = 654, 425
_MOST_DETAILS, _MOST_JOURNEYS = 4, 6
# Depth and members, from the most detail to the least.
_ATTEMPTS = ((5, 30), (4, 30), (3, 30), (2, 30), *((1, most) for most in (30, 24, 18, 12, 9, 7, 5, 3, 2)))


@dataclass(frozen=True)
class Diagram:
    title: str | None  # None for the whole architecture
    drawing: Drawing
    alternative: str
    mermaid: str


def diagrams(model: Model) -> tuple[list[Diagram], int]:
    """Return the diagrams, and the number of blocks whose inside none of them shows."""
    builder = OutlineBuilder(model)
    journeys: list[Member] = list(model.architecture.journey_bodies.values())
    found: list[Diagram] = []
    waiting: dict[Block, None] = {}
    for root in journeys[:_MOST_JOURNEYS] or [model.architecture.body]:
        found.append(_diagram(builder, root, labels_of(model.spec).short_name(root) if found else None))
        waiting |= builder.closed
    most = max(1 + _MOST_DETAILS, len(found) + 2)
    while len(found) < most and (closed := [each for each in waiting if each not in builder.shown_open]):
        block = max(closed, key=builder.unavailability)
        found.append(_diagram(builder, block, labels_of(model.spec).short_name(block)))
        waiting |= builder.closed
    blocks = list({part.stated for part in model.design.parts if isinstance(part.stated, Block)})
    if journeys:  # the body is only a list of them
        blocks = [block for block in blocks if block is not model.architecture.body and block not in journeys]
    return found, sum(block not in builder.shown_open for block in blocks)


def _diagram(builder: OutlineBuilder, member: Member, title: str | None) -> Diagram:
    item, drawing = _fitted(builder, member)
    builder.keep()
    return Diagram(title, drawing, in_words(item), flowchart(item))


def _fitted(builder: OutlineBuilder, member: Member) -> tuple[Item, Drawing]:
    for depth, most in _ATTEMPTS[:-1]:
        try:
            item = builder.outline(member, depth, most)
        except TooManyBoxes:
            continue
        drawing = draw(item, _WIDTH)
        if drawing.height <= _TALLEST and drawing.width <= _WIDTH:
            return item, drawing
    item = builder.outline(member, *_ATTEMPTS[-1])
    return item, draw(item, _WIDTH)
