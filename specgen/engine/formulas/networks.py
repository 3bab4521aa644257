"""Builds the gates of a network from its diagram of cuts."""

from collections.abc import Sequence

from specgen.design.networks import cut_diagram
from specgen.engine.formulas.overheads.workspace import Workspace
from specgen.engine.formulas.tree.nodes import NEVER, Node, PartNodes, overlap_of
from specgen.spec.graphs import Graph


def network_nodes(workspace: Workspace, graph: Graph, members: Sequence[PartNodes]) -> PartNodes:
    tree, diagram = workspace.tree, cut_diagram(graph)
    events, shared = overlap_of(each.down for each in members)
    if tree.holds_overheads(events) and shared & ~tree.chance_events:
        workspace.decline("links or nodes that fail over or are restored share a failure with others")
    for member in dict.fromkeys(decision.member for decision in reversed(diagram.decisions)):
        tree.rank_next(members[member].down)

    def cut_by(nodes: Sequence[Node]) -> Node:
        # What is cut while a member is up is also cut while it is down, so no gate needs a negation.
        def decide(member: int, if_down: Node | None, if_up: Node | None) -> Node | None:
            return tree.any_of(
                [tree.all_of(nodes[member], if_down) if if_down else nodes[member], if_up or NEVER]
            )

        gates: list[Node | None] = diagram.values(NEVER, None, decide)  # None is always true
        return gates[-1] or NEVER

    failed, waiting = cut_by([each.failed for each in members]), tree.any_of(e.waiting for e in members)
    if waiting is NEVER:
        return PartNodes(failed, failed)
    down = cut_by([each.down for each in members])
    return PartNodes(down, failed, tree.all_of(down, waiting))
