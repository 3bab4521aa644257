"""Ride-through: each outage of a part begins later and ends when it did, so a short one vanishes.

Several failures have had a part down for some time if each of them has been down for that long. So it is
enough to delay the start of every span in the part's gates.
"""

import math

from specgen.engine.formulas.maintenance.period import Expansion
from specgen.engine.formulas.overheads.workspace import Adder, Workspace
from specgen.engine.formulas.timelines.rewriting import timed_leaf
from specgen.engine.formulas.timelines.spans import Span
from specgen.engine.formulas.tree.nodes import NEVER, Gate, Node, PartNodes, Shortfall
from specgen.engine.formulas.tree.walks import components_under, gates_under
from specgen.spec.types import Quantity
from specgen.support.messages import error_at, listed


class RideThrough:
    def __init__(self, workspace: Workspace, add: Adder, stated: Quantity) -> None:
        self._workspace, self._add, self._stated = workspace, add, stated
        self._tree, self._clock, self._rewriter = workspace.tree, workspace.clock, workspace.rewriter
        self._hours = self._clock.time(stated)

    def applied(self, part: PartNodes) -> PartNodes:
        """Return the part as those who use it meet it. Raises SpecError."""
        self._check_lengths_are_known(part.down)
        tree, hours = self._tree, self._hours
        failed = self._delayed(part.failed, hours, counts_lead=False)
        if part.waiting is NEVER:
            return PartNodes(failed, failed)
        # After a long detection, users feel a failed failover before the group above sees it.
        felt_early = self._rewriter.changed(part.failed, self._felt_early)
        waiting = tree.any_of([self._delayed(part.waiting, hours, counts_lead=True), felt_early])
        return PartNodes(self._delayed(part.down, hours, counts_lead=True), failed, waiting)

    def _check_lengths_are_known(self, node: Node) -> None:
        if names := [each.name for each in components_under(node) if math.isnan(each.figures.frequency)]:
            raise error_at(
                self._stated.location,
                f"what this ride-through hides depends on how long the outages of {listed(names)} last, and "
                "an availability alone does not say; add 'mttr' or 'mtbf' there, or 'defaults: {mttr: 1h}'",
            )

    def _delayed(self, top: Node, hours: float, *, counts_lead: bool) -> Node:
        """With `counts_lead`, the time for which users have already waited is taken off the delay."""
        if hours <= 0:
            return top
        tree = self._tree
        made: dict[Node, Node] = {}
        for node in gates_under(top):
            if isinstance(node, Gate):
                made[node] = tree.rebuilt(node, [made[child] for child in node.children])
            elif isinstance(node, Shortfall):
                made[node] = self._shortfall(node, hours)
            elif node.support & (tree.chance_events | tree.runs):
                made[node] = node
            else:
                event, span = timed_leaf(node)
                made[node] = tree.phase(event, self._later(hours, counts_lead, span))
        return self._through_maintenance(made[top], hours)

    def _through_maintenance(self, node: Node, hours: float) -> Node:
        """An outage can go on from step to step, so all steps of a run are delayed together."""
        tree = self._tree
        for run in tree.runs_in(node.support):
            others, stepped = tree.split(node, run.support)
            node = tree.any_of([others, Expansion(tree, self._clock, stepped, run).throughout(hours)])
        return node

    def _later(self, hours: float, counts_lead: bool, span: Span) -> Span | None:
        if span.is_condition:  # it is read as it was when the outage began
            return span.postponed(self._clock, hours)
        if not counts_lead or not span.lead:
            return span.delayed(self._clock, hours)
        delay = self._clock.minus(hours, span.lead)
        lead = max(0.0, self._clock.minus(span.lead, hours))
        return span._replace(lead=lead).delayed(self._clock, max(0.0, delay))

    def _felt_early(self, span: Span) -> Span | None:
        felt = self._later(self._hours, True, span) if span.lead else None
        return felt and felt._replace(until=min(felt.until, self._clock.plus(span.start, self._hours)))

    def _shortfall(self, event: Shortfall, hours: float) -> Node:
        made, left = self._workspace.shortfalls, self._clock.minus(event.hours, hours)
        if (event, hours) not in made and left > 0:
            waits = self._delayed(event.waits, hours, counts_lead=False)
            made[event, hours] = self._add(Shortfall(event.cause, event.block, waits, left))
        return made.get((event, hours), NEVER)
