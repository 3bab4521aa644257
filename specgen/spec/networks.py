"""Reads a network's links, junctions and terminals."""

from specgen.spec.graphs import Graph
from specgen.spec.keywords import keyword
from specgen.spec.record_reader import RecordReader
from specgen.spec.types import Member, Ref
from specgen.spec.yaml_tree import Scalar, YamlList
from specgen.support import limits
from specgen.support.messages import did_you_mean, quoted


def read_network(reader: RecordReader) -> tuple[tuple[Member, ...], Graph | None]:
    """Return the members and the graph. After an error there is no graph."""
    links, nodes = _read_links(reader), dict[str, Scalar]()
    for end in (end for _, ends in links for end in ends):
        nodes.setdefault(end.text, end)
    junctions, terminals = (_read_nodes(reader, key) for key in ("junctions", "connects"))
    connects_all = [keyword(name) for name in terminals] == ["all"]
    terminals = nodes if connects_all else terminals
    for name, node in (*junctions.items(), *terminals.items()) if reader.is_valid else ():
        if name not in nodes:
            remedy = did_you_mean(name, nodes) or "add a link to it, or remove it"
            reader.error(node.location, f"no link ends at {quoted(name)}; {remedy}")
    for link in (link for link, _ in links if link.name in nodes):
        reader.error(link.location, f"{quoted(link.name)} is both a link and a node; rename one of them")
    if reader.is_valid and len(terminals) < 2:
        text = "'connects' needs two or more nodes that must reach each other; list them, or write 'all'"
        reader.error(reader.key_location("connects"), text)
    failing = [Ref(name, node.location) for name, node in nodes.items() if name not in junctions]
    members = (*(link for link, _ in links), *failing)
    if not reader.is_valid:
        return tuple(link for link, _ in links), None
    numbers = {name: number for number, name in enumerate([*(each.name for each in failing), *junctions])}
    graph = Graph(
        tuple((numbers[first.text], numbers[second.text]) for _, (first, second) in links),
        len(failing),
        tuple(junctions),
        tuple(numbers[name] for name in terminals),
        connects_all,
    )
    first, reached = next(iter(terminals)), graph.hops_from(graph.terminals[0])
    if apart := next((node for name, node in terminals.items() if numbers[name] not in reached), None):
        text = (
            f"no path of links leads from {quoted(first)} to {quoted(apart.text)}, so the network is never up"
        )
        reader.error(apart.location, f"{text}; add a link, or correct the name of a node")
        return members, None
    return members, graph


def _read_links(reader: RecordReader) -> list[tuple[Ref, list[Scalar]]]:
    found, stated = [], reader.named("links")
    for name, (key, value) in stated.items():
        listed = value.items if isinstance(value, YamlList) else []
        ends = [end for end in listed if isinstance(end, Scalar) and end.text]
        if not len(ends) == len(listed) == 2:
            text = f"link {quoted(name)} must list the two nodes that it joins; write it like '[paris, lyon]'"
            reader.error(key.location, text)
        elif ends[0].text == ends[1].text:
            text = (
                f"link {quoted(name)} joins {quoted(ends[0].text)} to itself; name the node at its other end"
            )
            reader.error(key.location, text)
        else:
            found.append((Ref(name, key.location), ends))
    if reader.is_valid and not 0 < len(stated) <= limits.LINKS:
        text = f"'links' must list from 1 to {limits.LINKS:,} links, as in 'links: {{north: [paris, lyon]}}'"
        reader.error(reader.key_location("links"), text)
    return sorted(found, key=lambda link: link[0].name)  # so that their order changes no sampled digit


def _read_nodes(reader: RecordReader, key: str) -> dict[str, Scalar]:
    found: dict[str, Scalar] = {}
    for node in reader.texts(key):
        if found.setdefault(node.text, node) is not node:
            reader.error(node.location, f"{quoted(node.text)} is in '{key}' twice; list each node once")
    return found
