"""Changes to a network."""

from dataclasses import replace

from specgen.analysis.advice.levers import Proposal
from specgen.analysis.advice.standbys import stated_like, unused_name
from specgen.spec.edits import Edit, KeyPath
from specgen.spec.rewriting import StatedDesign
from specgen.spec.types import Block, Component, Ref


def second_link(design: StatedDesign, network: Block, path: KeyPath, link: Component, _: int) -> Proposal:
    """Lay a like link beside one. It shares what that depends on, and is maintained in the same tasks."""
    assert network.graph
    name, ends = unused_name(design.spec, f"{link.name}-2"), network.ends_of_links[link.name]
    graph, position, new = network.graph, [*network.ends_of_links].index(link.name), Ref(name, link.location)
    count = len(graph.links)
    grown = replace(
        network,
        members=(*network.members[:count], new, *network.members[count:]),
        size=network.size + 1,
        need=network.need + 1,
        graph=replace(graph, links=(*graph.links, graph.links[position])),
    )
    edits = [
        Edit("set", ("components", name), stated_like(link), link.location),
        Edit("set", (*path, "links", name), ends, network.location),
    ]
    design = design.defining(replace(link, name=name, optional=()))
    for task in design.spec.maintenance.values():
        if link.name in (listed := [each.name for each in task.of]):
            edits.append(Edit("set", ("maintenance", task.name, "of"), [*listed, name], task.location))
            design = design.defining(replace(task, of=(*task.of, new)))
    where = f"between {ends[0]} and {ends[1]}" + (f" in {network.name}" if network.name else "")
    text = f"Add a second link {where}, like {link.name}"
    return Proposal(text, (*edits,), lambda: design.replacing(network, grown))
