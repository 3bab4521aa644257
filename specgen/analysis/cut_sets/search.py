"""The likeliest minimal sets of events that take a fault tree down, found without listing them all.

Each independent module keeps only its best sets, and so does each gate above it. Where events are shared, the
sets are the cheapest paths through the decision diagram, at a price of -log(probability) for each event.
"""

import heapq
import math
from collections.abc import Callable, Container, Iterable, Sequence
from functools import partial, reduce
from itertools import islice
from operator import and_, or_
from typing import TYPE_CHECKING, NamedTuple

from specgen.analysis.cut_sets.cheapest_paths import CheapestPaths
from specgen.engine.formulas.bdd.modules import ModularDecomposition
from specgen.engine.formulas.queries.effects import Effects
from specgen.engine.formulas.tree.nodes import NEVER, Gate, KOutOfN, Node
from specgen.engine.formulas.tree.walks import reachable

if TYPE_CHECKING:
    from specgen.engine.formulas.bdd.building import Bdd

_PER_EVENT = 1e-9  # so that an event that is always down still has a price, and sets stay minimal


class Cut(NamedTuple):
    probability: float  # of all `ways` together
    rate: float  # likewise
    events: tuple[Node, ...]
    ways: int = 1  # like combinations that it stands for, one in each copy


_EMPTY = Cut(1.0, 0.0, ())


def single_cut(effects: Effects, event: Node) -> Cut:
    return Cut(*effects.weight(event), (event,))


def likeliest_cuts(effects: Effects, top: Node, most: int, without: Container[Node] = ()) -> list[Cut]:
    """Return at most `most` sets, likeliest first, with none of the events `without`. Raises TooLarge."""
    below = reachable([top], effects.parts_of)
    shared = {node for node in below if isinstance(node, Gate) and not node.has_closed_form}
    modules = ModularDecomposition(shared)

    def needs(node: Node) -> Iterable[Node]:
        return modules.variables_of(node) if node in shared else effects.parts_of(node)

    def search(bdd: "Bdd | None") -> list[Cut]:
        best: dict[Node, list[Cut]] = {NEVER: []}
        for node in reachable([top], needs):
            if bdd and node in shared:
                best[node] = _through_bdd(bdd, node, best.__getitem__, most)
            elif isinstance(node, Gate):
                best[node] = _choose(node.count, [best[child] for child in node.children], most)
            elif isinstance(node, KOutOfN) and effects.parts_of(node):
                best[node] = [_in_any(node.size, cut) for cut in best[node.copy]]
            else:
                cut = single_cut(effects, node)
                best[node] = [cut] if cut.probability and node not in without else []
        return best[top]

    if not shared:
        return search(None)
    from specgen.engine.formulas.bdd.building import solve

    return solve(modules, {}, search)


def _in_any(copies: int, cut: Cut) -> Cut:
    """A copy's failure starts an outage only while all the others are up."""
    chance = -math.expm1(copies * math.log1p(-cut.probability)) if cut.probability < 1 else 1.0
    return Cut(
        chance, copies * cut.rate * (1 - cut.probability) ** (copies - 1), cut.events, cut.ways * copies
    )


def _both(a: Cut, b: Cut) -> Cut:
    rate = a.rate * b.probability + b.rate * a.probability
    return Cut(a.probability * b.probability, rate, a.events + b.events, a.ways * b.ways)


def _best(cuts: Iterable[Cut], most: int) -> list[Cut]:
    return heapq.nlargest(most, cuts, key=lambda cut: cut.probability)


def _together(first: Sequence[Cut], second: Sequence[Cut], most: int) -> list[Cut]:
    return _best((_both(a, b) for rank, a in enumerate(first, 1) for b in second[: most // rank]), most)


def _choose(count: int, children: Sequence[Sequence[Cut]], most: int) -> list[Cut]:
    if count == 1:
        return _best((cut for child in children for cut in child), most)
    chosen: dict[int, list[Cut]] = {0: [_EMPTY]}
    for index, child in enumerate(children, 1):
        for taken in range(min(count, index), max(0, count - 1 - len(children) + index), -1):
            more = _together(chosen.get(taken - 1, []), child, most)
            chosen[taken] = _best([*chosen.get(taken, []), *more], most)
    return chosen.get(count, [])


def _through_bdd(bdd: "Bdd", gate: Node, cuts_of: Callable[[Node], list[Cut]], most: int) -> list[Cut]:
    prices = {
        bdd.levels[variable]: _PER_EVENT - math.log(cuts[0].probability)
        for variable in bdd.modules.variables_of(gate)
        if (cuts := cuts_of(variable)) and cuts[0].probability
    }
    paths = CheapestPaths(bdd.true, bdd.false, prices)
    function = bdd.function(gate)
    found: list[Cut] = []
    while True:
        minimal: list[set[int]] = []
        for cost, levels in islice(paths.in_order(function), 2 * most):
            if len(found) == most and math.exp(-cost) <= found[-1].probability:
                return found
            if not any(earlier <= levels for earlier in minimal):
                minimal.append(levels)
                options = [cuts_of(bdd.variables[level]) for level in sorted(levels)]
                found = _best([*found, *reduce(partial(_together, most=most), options, [_EMPTY])], most)
        if not minimal:
            return found
        # Ruling out what was found removes its supersets too, of which there can be very many.
        cubes = (reduce(and_, [bdd.operand(bdd.variables[n]) for n in each], bdd.true) for each in minimal)
        function &= ~reduce(or_, cubes)
