"""A decision-diagram manager with a limit on its nodes that is met at the same point in every run.

Left alone, a manager that is nearly full collects garbage in another thread, at a time that varies. Another
order of the variables could then win, and change a result's last digit. So garbage is collected here, and a
manager that gets that full has failed.
"""

import os

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

# OxiDD reserves 1 GB of stack for a worker thread that a single-threaded manager never uses.
os.environ.setdefault("OXIDD_STACK_SIZE", str(8 << 20))

_AMPLE_CACHE = 1 << 18


class NodeBudget:
    """Allows `most_nodes` at a time, and about as many again in garbage, which bounds the time."""

    def __init__(self, most_nodes: int, variables: int) -> None:
        # An operation that outgrows the cache repeats its work, and can take a hundred times longer.
        # But a cache that is too large for the processor's own slows every operation.
        cache = min(most_nodes, max(_AMPLE_CACHE, most_nodes // 4), 1024 + variables**3)
        self.manager = BDDManager(most_nodes + most_nodes // 8, cache, 1)
        self.manager.add_vars(variables)
        self.steps = 0  # done within the limit
        self._most_nodes = most_nodes
        self._interval = 1 + variables // 100  # counting the nodes takes time for each variable
        self._unchecked = self._collected = self._collections = 0
        self._collect_at = most_nodes * 3 // 4

    def step(self) -> None:
        """Call it after each operation that can add many nodes. Raises DDMemoryError."""
        self._unchecked += 1
        if self._unchecked == self._interval:
            self.check()
            self.steps, self._unchecked = self.steps + self._unchecked, 0

    def check(self) -> None:
        nodes = self.manager.num_inner_nodes()
        if nodes > self._most_nodes or self.manager.gc_count() > self._collections:
            raise DDMemoryError
        if nodes > self._collect_at and self._collected < self._most_nodes:
            garbage = self.manager.gc()
            self._collected += garbage
            self._collections += 1
            self._collect_at = max(self._collect_at, nodes - garbage + self._most_nodes // 8)
