"""A restore starts when enough members are back, and the group counts as failed until it ends."""

from specgen.engine.formulas.overheads.workspace import Adder, Workspace
from specgen.engine.formulas.timelines.spans import Span
from specgen.engine.formulas.tree.nodes import NEVER, GroupNodes, Node, Restore


def restore_of(workspace: Workspace, group: GroupNodes, add: Adder) -> Node:
    """After failures that have phases, the gate holds the outage as well as the restore that follows it."""
    tree, clock, rewriter, block = workspace.tree, workspace.clock, workspace.rewriter, group.block
    if not (block.restore_time and block.restore_time.value):
        return NEVER
    if not group.structure.support & tree.phased:
        return add(Restore(block, group.structure))
    private, phased = tree.split(group.structure, tree.phased)
    hours, repeated = clock.time(block.restore_time), rewriter.repeated_events(phased)

    def extended(span: Span) -> Span:
        return span._replace(until=clock.plus(span.until, hours), after=clock.plus(span.after, hours))

    ways = [rewriter.after_event(phased, event, extended, 0.0) for event in tree.events_in(repeated)]
    ways.append(rewriter.after_any(phased, ~repeated, extended, 0.0))
    gate = tree.all_of(tree.any_of(ways), workspace.restore_marker(block))
    return tree.any_of([gate, NEVER if private is NEVER else add(Restore(block, private))])
