"""Counting an outage once when it goes on from one step of a maintenance run into the next.

One step ends just before the next begins, so the tree as it stands would see the service come back for an
instant. A second copy of the gates reads the run as it was before that instant, and so bridges the gap. It
changes the outage frequency, and nothing else.
"""

from specgen.engine.formulas.overheads.workspace import Workspace
from specgen.engine.formulas.timelines.spans import Span
from specgen.engine.formulas.tree.journeys import JourneyChoice
from specgen.engine.formulas.tree.nodes import Gate, Node
from specgen.engine.formulas.tree.walks import is_series, reachable


def across_steps(workspace: Workspace, top: Node) -> Node:
    """Return a node that is down when `top` is, and that counts an outage across several steps once.

    Each part in series is treated by itself, so that blocks which hold the same part still share it.
    """
    tree, made, runs = workspace.tree, workspace.across_steps, workspace.tree.stepping_runs
    if not top.support & runs or not isinstance(top, Gate):
        return top
    if isinstance(top, JourneyChoice):
        return top.over(tree, {name: across_steps(workspace, each) for name, each in top.branches.items()})

    def below(node: Node) -> tuple[Node, ...]:
        return node.children if is_series(node) and node.support & runs and node not in made else ()

    for node in reachable([top], below):
        if below(node):
            made[node] = tree.any_of(made.get(child, child) for child in node.children)
        elif node.support & runs and node not in made:
            made[node] = tree.any_of([node, workspace.rewriter.changed(node, _as_it_was, runs)])
    return made[top]


def _as_it_was(span: Span) -> Span:
    return span._replace(is_condition=True)
