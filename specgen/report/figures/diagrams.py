"""Chooses an architecture's block diagrams, so that every block is drawn once.

First comes the whole or, with journeys, what they all need and then each of them. The blocks that those
figures only refer to follow.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from specgen.design.design import Design
from specgen.design.parts import Network, Part, Series, Unit, members_of
from specgen.engine.model import Model
from specgen.report.figures.layout import Drawing, draw
from specgen.report.figures.mermaid import flowchart, network_chart
from specgen.report.figures.networks import MOST_NODES, draw_network, weakest_cut
from specgen.report.figures.outline import ALL_JOURNEYS, Item, Members, OutlineBuilder, TooManyBoxes, in_words
from specgen.spec.labels import labels_of
from specgen.support import formats
from specgen.support.messages import listed as listed_names

_WIDTH, _TALLEST = 654, 480
_MOST_DETAILS, _MOST_JOURNEYS = 40, 12
# Depth and members, from the most detail to the least.
_ATTEMPTS = ((5, 30), (4, 30), (3, 30), (2, 30), *((1, most) for most in (30, 24, 18, 12, 9, 7, 5, 3, 2)))


@dataclass(frozen=True)
class Diagram:
    title: str | None  # None for the first
    drawing: Drawing
    alternative: str
    mermaid: str
    caption: str  # empty where the drawing has its own label
    legend: str = ""  # says what the marks mean, if they are not those of a block diagram


def diagrams(model: Model) -> tuple[list[Diagram], int]:
    """Return the diagrams, and the number of blocks whose inside none of them shows."""
    builder, design, found = OutlineBuilder(model), model.design, list[Diagram]()

    def add(outline: Callable[[int, int], Item], title: str, caption: str) -> None:
        item, drawing = _fitted(outline)
        builder.keep()
        found.append(Diagram(title if found else None, drawing, in_words(item), flowchart(item), caption))

    for series in _journeys(design) if design.journeys else ():
        add(partial(builder.of_members, series), series.label, "")
    if not found and not (_is_drawn_network(whole := design.whole) and not whole.needs + whole.optional):
        add(partial(builder.outline, design.whole), "", "")
    frames = {each for each in (design.whole, *design.journeys.values()) if not isinstance(each, Network)}
    blocks = list(
        {p.stated: p for p in design.with_optional if not isinstance(p, Unit) and p not in frames}.values()
    )
    waiting = [each for each in blocks if each.stated not in builder.shown_open]
    if len(waiting) > _MOST_DETAILS:
        waiting = sorted(waiting[: 10 * _MOST_DETAILS], key=builder.unavailability, reverse=True)
    most = len(found) + _MOST_DETAILS
    for part in waiting:
        if part.stated not in builder.shown_open and len(found) < most:
            name = labels_of(model.spec).short_name(part.stated)
            if not isinstance(part, Network):
                add(partial(builder.outline, part), name, f"Inside {name}")
            elif _is_drawn_network(part):
                found.append(_of_network(model, builder, part, name if found else None))
    return found, sum(each.stated not in builder.shown_open for each in blocks)


def _is_drawn_network(part: Part) -> bool:
    return isinstance(part, Network) and len(part.graph.nodes) <= MOST_NODES


def _of_network(model: Model, builder: OutlineBuilder, network: Network, title: str | None) -> Diagram:
    labels, graph, block = labels_of(model.spec), network.graph, network.stated
    builder.shown_open.add(block)
    cut = weakest_cut(network, builder.unavailability)
    links = [labels.shortened(name, 20) for name in block.ends_of_links]
    nodes = [formats.short(labels.shortened(name, 20), 28) for name in block.node_names]
    terminals = (
        "all its nodes" if graph.connects_all else listed_names(nodes[each] for each in graph.terminals)
    )
    legend = f"The network must connect {terminals}."
    if cut:
        names = labels.listed((block.members[each].name or "" for each in sorted(cut)), 8)
        legend += f" Its weakest cut, marked ×, is {names}."
        shared = Counter(each.stated.name for n in sorted(cut) for each in network.members[n].needs)
        if causes := [name for name, count in shared.items() if name and count > 1]:
            legend += f" The loss of {labels.listed(causes, 4)} takes more than one of them."
    joins = (
        f"{links[n]} joins {nodes[first]} and {nodes[second]}"
        for n, (first, second) in enumerate(graph.links)
    )
    drawing = draw_network(graph, links, nodes, cut, (_WIDTH, _TALLEST - 60))
    caption = f"Inside {title}" if title else ""
    return Diagram(title, drawing, "; ".join(joins), network_chart(graph, links, nodes, cut), caption, legend)


def _journeys(design: Design) -> Iterator[Members]:
    """Yield what all journeys need, and then what each needs beside that."""
    whole, labels = design.whole, labels_of(design.spec)
    assert isinstance(whole, Series)
    own = {name: members_of(root)[0] for name, root in design.journeys.items()}
    # A journey that is a plain series is opened, so that its members can be compared with those of the
    # others.
    frames = {
        name: part
        for name, part in own.items()
        if isinstance(part, Series) and not part.stated.name and not part.stated.ride_through
    }
    listed: dict[str, dict[Part, Part]] = {
        name: dict.fromkeys((*part.members, *part.needs), part)
        if (part := frames.get(name))
        else {own[name]: root}
        for name, root in design.journeys.items()
    }
    first, root = next(iter(listed.values())), next(iter(design.journeys.values()))
    common: dict[Part, Part] = dict.fromkeys(whole.needs, root)
    common |= {
        p: holder
        for p, holder in first.items()
        if len(listed) > 1 and all(p in each for each in listed.values())
    }
    if common:
        yield Members(ALL_JOURNEYS, None, common, whole.optional, [whole.stated])
    for name in list(listed)[:_MOST_JOURNEYS]:
        frame, needed = (
            frames.get(name),
            {part: holder for part, holder in listed[name].items() if part not in common},
        )
        yield Members(
            labels.short_name(design.journeys[name].stated),
            name,
            needed,
            [*(frame.optional if frame else ()), *(() if common else whole.optional)],
            [*([frame.stated] if frame else []), *([] if common else [whole.stated])],
            bool(common),
        )


def _fitted(outline: Callable[[int, int], Item]) -> tuple[Item, Drawing]:
    for depth, most in _ATTEMPTS[:-1]:
        try:
            item = outline(depth, most)
        except TooManyBoxes:
            continue
        drawing = draw(item, _WIDTH)
        if drawing.height <= _TALLEST and drawing.width <= _WIDTH:
            return item, drawing
    item = outline(*_ATTEMPTS[-1])
    return item, draw(item, _WIDTH)
