"""What the overheads of all groups in one architecture share while its tree is built."""

from typing import Protocol

from specgen.engine.formulas.scope import NeedsSampling, Rigour
from specgen.engine.formulas.timelines.clock import Clock
from specgen.engine.formulas.timelines.rewriting import Rewriter
from specgen.engine.formulas.tree.fault_tree import E, FaultTree
from specgen.engine.formulas.tree.nodes import Draw, Node
from specgen.spec.types import Block


class Adder(Protocol):
    def __call__(self, event: E) -> E:
        """Add an event to the tree, on behalf of the copy that owns it."""


class Workspace:
    def __init__(self, clock: Clock, *, rigour: Rigour) -> None:
        self.tree, self.clock, self._rigour = FaultTree(), clock, rigour
        self.rewriter = Rewriter(self.tree, clock)
        self.shortfalls: dict[tuple[Node, float], Node] = {}  # what each ride-through leaves of each
        self.across_steps: dict[
            Node, Node
        ] = {}  # the twin of each node that counts outages across steps once
        self._markers: dict[Block, Node] = {}

    def decline(self, reason: str) -> None:
        """Leave the design to sampling, unless the scope of the formulas need not be kept."""
        if self._rigour == "strict":
            raise NeedsSampling(reason)

    def restore_marker(self, block: Block) -> Node:
        """Return a leaf that is always true, and says whose restore a gate is. All copies share it."""
        if block not in self._markers:
            draw = self.tree.add(Draw(block, {0: 1.0}, ("restore",)))
            self._markers[block] = self.tree.outcome(draw, [0], "restore")
        return self._markers[block]
