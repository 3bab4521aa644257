"""Writes fault trees as XML in the Open-PSA Model Exchange Format."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from copy import deepcopy
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from specgen.engine.formulas.tree.nodes import Gate, Node
from specgen.engine.formulas.tree.walks import reachable
from specgen.export.fault_tree import ExportedTree
from specgen.export.gates import BasicEvent, Negation
from specgen.support.messages import printable

_LONGEST_IDENTIFIER = 80
_MOST_BARE_VOTES = 8  # k-of-n gates in one tree


class _Identifiers:
    """Names that any tool reads: ASCII, and unique even where case is ignored."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._clashes: Counter[str] = Counter()

    def new(self, text: str) -> str:
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall(r"\w+", plain))[:_LONGEST_IDENTIFIER].rstrip("-")
        if not stem[:1].isalpha():
            stem = f"x-{stem}".rstrip("-")
        name = stem
        while name.lower() in self._taken:
            self._clashes[stem] += 1
            name = f"{stem}-{self._clashes[stem] + 1}"
        self._taken.add(name.lower())
        return name


def open_psa(title: str | None, trees: Sequence[ExportedTree]) -> bytes:
    """Return the content of one file. Each tree in it has one top gate and shares no event with another."""
    root = Element("opsa-mef")
    _add_label(root, title)
    identifiers = _Identifiers()
    tops = [identifiers.new(tree.architecture.name) for tree in trees]
    for tree, top in zip(trees, tops, strict=True):
        root.append(_tree(tree, top, f"{top} " if len(trees) > 1 else "", identifiers))
    indent(root)
    content: bytes = tostring(root, "utf-8", xml_declaration=True)
    return content + b"\n"


def _tree(tree: ExportedTree, top: str, prefix: str, identifiers: _Identifiers) -> Element:
    element = Element("define-fault-tree", name=top)
    _add_label(element, tree.architecture.title or tree.architecture.name)
    _add_note(element, " ".join(tree.notes))
    nodes = reachable([tree.top], lambda node: node.children)
    gates = [node for node in reversed(nodes) if isinstance(node, Gate) and node is not tree.top]
    events = [node for node in nodes if isinstance(node, BasicEvent)]
    names = {node: identifiers.new(prefix + tree.labels.get(node, "gate")) for node in (*events, *gates)}

    def define(tag: str, name: str, label: str | None) -> Element:
        definition = SubElement(element, tag, name=name)
        _add_label(definition, label)
        return definition

    has_many_votes = sum(map(_is_vote, gates)) > _MOST_BARE_VOTES
    define("define-gate", top, f"{tree.architecture.name} is down").append(_formula(tree.top, names))
    for gate in gates:
        formula = _formula(gate, names)
        if has_many_votes and _is_vote(gate):
            formula = _kept_together(formula)
        define("define-gate", names[gate], tree.labels.get(gate)).append(formula)
    for event in events:
        definition = define("define-basic-event", names[event], tree.labels[event])
        _add_note(definition, event.note)
        SubElement(definition, "float", value=_probability(event.probability))
    return element


def _is_vote(gate: Gate) -> bool:
    return 1 < gate.count < len(gate.children)


def _kept_together(vote: Element) -> Element:
    """Return the same condition as `vote`, written as "k of n, and at least one".

    SCRAM merges the terms of a bare k-of-n gate into the `or` above it, and then orders their events far
    apart, which is exponential in the number of such gates. It leaves an `and` in one piece.
    """
    both = Element("and")
    both.append(vote)
    SubElement(both, "or").extend(map(deepcopy, vote))
    return both


def _formula(node: Node, names: dict[Node, str]) -> Element:
    if not isinstance(node, Gate):
        return _reference(node, names)
    if not node.children:
        return Element("constant", value="false" if node.count else "true")
    if _is_vote(node):
        formula = Element("atleast", min=str(node.count))
    else:
        formula = Element("or" if node.count == 1 else "and")
    formula.extend([_reference(child, names) for child in node.children])
    return formula


def _reference(node: Node, names: dict[Node, str]) -> Element:
    if isinstance(node, Negation):
        negation = Element("not")
        negation.append(_reference(node.children[0], names))
        return negation
    return Element("gate" if isinstance(node, Gate) else "basic-event", name=names[node])


def _probability(value: float) -> str:
    """Every digit, since a program reads it. Some parsers refuse what is close to underflow."""
    return repr(value if value > 1e-300 else 0.0)


def _add_note(element: Element, text: str) -> None:
    if text:
        SubElement(SubElement(element, "attributes"), "attribute", name="note", value=printable(text))


def _add_label(element: Element, text: str | None) -> None:
    if text and (line := printable(text).strip()):
        SubElement(element, "label").text = line
