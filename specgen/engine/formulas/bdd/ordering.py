"""Variable orderings. A BDD stays small when the variables that decide a gate are close together."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count

from specgen.engine.formulas.bdd.modules import ModularDecomposition
from specgen.engine.formulas.tree.nodes import Draw, MaintenanceRun, Node, Outcome, Phase
from specgen.engine.formulas.tree.walks import reachable

Operands = dict[Node, tuple[Node, ...]]
"""The children of each gate and variable, with every node after its children."""

_SETTLING_STEPS = 20
_HUB_RATIO = 4  # a hub has at least this part of the readers of the busiest variable


def orders(modules: ModularDecomposition) -> Iterator[list[Node]]:
    """Yield candidate variable orderings for the BDD. Those that most often suffice come first."""
    for order in _orders_by_shape(modules):
        yield _with_draws_beside_triggers(order)
        yield order


def _with_draws_beside_triggers(order: list[Node]) -> list[Node]:
    """Move each draw to just below its failure, so that lower levels need not know the failure's age."""
    draws: dict[Node, list[tuple[float, int, Node]]] = {variable: [] for variable in order}
    rest = []
    for variable in order:
        draw = variable.draw if isinstance(variable, Outcome) else variable
        if isinstance(draw, Draw) and draw.trigger in draws and draw.block.failover:
            assert draw.trigger
            # With the longest waits last, the draws that count at each age are a tail of the list.
            longest = max(time.value for time in draw.block.failover.times)
            draws[draw.trigger].append((longest, len(draws[draw.trigger]), variable))
        else:
            rest.append(variable)
    return [each for variable in rest for each in (variable, *(draw for *_, draw in sorted(draws[variable])))]


def _orders_by_shape(modules: ModularDecomposition) -> Iterator[list[Node]]:
    def size(node: Node) -> int:
        return node.support.bit_count()

    shared_first = modules.order(lambda node: -modules.parents[node])
    if any(map(rank_of, shared_first)):
        yield sorted(shared_first, key=rank_of)
    if any(isinstance(variable, MaintenanceRun) for variable in shared_first):
        yield _hubs_first(_operands(modules), shared_first)
    yield shared_first
    operands = _operands(modules)
    swept = _settled(operands, _swept(operands, shared_first))
    yield swept
    yield modules.order(lambda node: (-modules.parents[node], size(node)))
    yield modules.order(lambda node: (not modules.is_variable(node), -size(node)))
    yield modules.order(lambda node: -size(node))
    yield swept[::-1]


def rank_of(variable: Node) -> int:
    while variable.children:
        variable = variable.children[0]
    return variable.rank


def _hubs_first(operands: Operands, order: list[Node]) -> list[Node]:
    """Move what many gates read, such as zones, ahead of the runs, whose many steps make them look shared."""
    readers: Counter[Node] = Counter()
    for children in operands.values():
        readers.update(child.event if isinstance(child, Phase) else child for child in children)
    most = max(readers[variable] for variable in order)
    return sorted(order, key=lambda variable: readers[variable] * _HUB_RATIO < most)


def _operands(modules: ModularDecomposition) -> Operands:
    roots = set(modules.roots)

    def below(node: Node) -> tuple[Node, ...]:
        return modules.simplified(node).children if node in roots or not modules.is_variable(node) else ()

    return {node: below(node) for node in reachable(roots, below)}


def _swept(operands: Operands, variables: Sequence[Node]) -> list[Node]:
    """Order the variables from one end of a ring or a grid to the other. A hub counts as far."""
    neighbours = {node: list(children) for node, children in operands.items()}
    for node, children in operands.items():
        for child in children:
            neighbours[child].append(node)

    def nearest_first(start: Node) -> dict[Node, None]:
        reached: dict[Node, None] = {}
        queue, ticket = [(0, 0, start)], count(1)
        while queue:
            distance, _, node = heapq.heappop(queue)
            if node not in reached:
                reached[node] = None
                for other in neighbours[node]:
                    heapq.heappush(queue, (distance + len(neighbours[node]) ** 2, next(ticket), other))
        return reached

    swept: dict[Node, None] = {}
    for variable in variables:
        if variable not in swept:
            *_, far_end = nearest_first(variable)
            swept |= nearest_first(far_end)
    wanted = set(variables)
    return [node for node in swept if node in wanted]


def _settled(operands: Operands, variables: Sequence[Node]) -> list[Node]:
    """Run FORCE (Aloul, Markov and Sakallah, 2003): each node moves to the mean centre of its gates."""
    nodes = list(operands)
    index = {node: number for number, node in enumerate(nodes)}
    start = {variable: float(level) for level, variable in enumerate(variables)}
    gates: list[list[int]] = []
    gates_of: list[list[int]] = [[] for _ in nodes]
    for node in nodes:
        if children := operands[node]:
            start.setdefault(node, sum(start.get(child, 0.0) for child in children) / len(children))
            gates.append([index[each] for each in (node, *children)])
            for member in gates[-1]:
                gates_of[member].append(len(gates) - 1)
    places = [start.get(node, 0.0) for node in nodes]
    for _ in range(_SETTLING_STEPS):
        centres = [sum(map(places.__getitem__, gate)) / len(gate) for gate in gates]
        pulls = [sum(map(centres.__getitem__, each)) / len(each) for each in gates_of]
        for place, node_index in enumerate(sorted(range(len(nodes)), key=pulls.__getitem__)):
            places[node_index] = place
    return sorted(variables, key=lambda variable: places[index[variable]])
