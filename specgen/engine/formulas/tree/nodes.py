"""The nodes of a fault tree, which is a monotone function of independent events. True means down.

Most events have two states, up and down. An event can also have more, of which exactly one holds at a time:
the phases of a failure, or the outcomes of a draw. Gates read those through `StateSet` leaves.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from specgen.design.parts import Group, Replicas
from specgen.engine.formulas.timelines.spans import Span
from specgen.engine.steady_state import Cause
from specgen.spec.types import Block, Component, MaintenanceTask, Quantity


class Node:
    number: float = 0  # higher than that of every input, so sorting by it puts inputs first
    support = 0  # a bit for each event that the node is a function of
    children: tuple["Node", ...] = ()
    rank = 0  # of an event in a network: its place in an order that keeps the decision diagram small

    @property
    def inputs(self) -> tuple["Node", ...]:
        """The nodes from whose figures this node's figures are calculated."""
        return self.children


class Gate(Node):
    """A gate is down when the weights of its children that are down add up to `count`."""

    def __init__(self, count: int, children: tuple[Node, ...], weights: tuple[int, ...] = ()) -> None:
        self.count, self.children = count, children
        self.weights = weights or (1,) * len(children)
        self.support, self.overlap = overlap_of(children)
        self.has_closed_form = not self.overlap and not weights


def overlap_of(nodes: Iterable[Node]) -> tuple[int, int]:
    """Return the events that are in any of the nodes, and those that are in more than one, as bits."""
    union = overlap = 0
    for node in nodes:
        overlap |= union & node.support
        union |= node.support
    return union, overlap


NEVER = Gate(1, ())


class Event(Node):
    """A basic event, which is independent of every other one."""

    cause: Cause = "failure"


class Failure(Event):
    """One copy of a component is down, or the common cause that takes all its copies has struck."""

    def __init__(
        self, component: Component, not_common: tuple[Quantity, ...], common: Quantity | None
    ) -> None:
        self.component, self.not_common, self.common = component, not_common, common


class ColdFailure(Failure):
    """A copy in a cold standby is down, given that it is needed. That is while `demand` is down."""

    def __init__(self, failure: Failure, demand: Node) -> None:
        super().__init__(failure.component, failure.not_common, failure.common)
        self.demand = demand

    @property
    def inputs(self) -> tuple[Node, ...]:
        return (self.demand,)


class KOutOfN(Event):
    """At least `count` of `size` independent copies are down. No event of `copy` appears outside it."""

    def __init__(self, count: int, size: int, copy: Node, block: Block, cause: Cause = "failure") -> None:
        self.count, self.size, self.copy, self.block, self.cause = count, size, copy, block, cause

    @property
    def inputs(self) -> tuple[Node, ...]:
        return (self.copy,)


class Increment(Event):
    """The independent event X for which P(`smaller` or X) = P(`larger`).

    It lets two conditions on the same copies, of which one implies the other, stand in one tree.
    """

    def __init__(self, smaller: "Copies", larger: "Copies") -> None:
        self.smaller, self.larger, self.cause = smaller, larger, larger.cause

    @property
    def inputs(self) -> tuple[Node, ...]:
        return (self.smaller, self.larger)


class SharedRepairGroup(Event):
    """Too many members are down in a group whose members queue for repair crews."""

    def __init__(self, block: Block, members: tuple[Component, ...]) -> None:
        self.block, self.members = block, members
        self.count, self.size = block.spares + 1, block.seats


Copies = KOutOfN | SharedRepairGroup
"""An event that is true while at least `count` of `size` members of a group are down."""


class MaintenanceRun(Event):
    """A maintenance task, which starts once in each `period`. Each of its steps `takes` so many hours."""

    cause = "maintenance"

    def __init__(self, task: MaintenanceTask, period: float, takes: float) -> None:
        self.task, self.period, self.takes = task, period, takes
        self.steps: set[int] = set()  # those that the tree reads


class Share(Event):
    """The user in question is among this share of all users."""

    def __init__(self, share: float) -> None:
        self.share = share


class Draw(Event):
    """A random choice of where the user is, and of which overhead follows there. It has no rate.

    The user is in place i with the chance `shares[i]`. One of `causes` then follows: a failed failover with
    the block's `fault_probability`, and otherwise the other one.
    """

    def __init__(self, block: Block, shares: dict[int, float], causes: tuple[Cause, ...]) -> None:
        self.block, self.shares, self.causes = block, shares, causes
        self.fault_probability = (
            block.failover.fault_probability if block.failover and "restore" not in causes else None
        )
        self.trigger: Event | None = None  # the one failure that it is drawn for, if there is only one


class ExtraSeat(Draw):
    """Whether the user's shard has one more replica in a place, which is outcome 0, or not."""

    def __init__(self, block: Block, chance: float) -> None:
        super().__init__(block, {0: chance, 1: 1 - chance}, ())


class StateSet(Node):
    """A leaf that is true while an event is in one of some of its states."""

    def __init__(self, event: Event) -> None:
        self.event, self.children, self.support = event, (event,), event.support


class Phase(StateSet):
    """The time since the event failed lies in a span, such as the first two minutes."""

    def __init__(self, event: Event, span: Span) -> None:
        super().__init__(event)
        self.span = span


class Outcome(StateSet):
    """A draw put the user in one of `places` and gave one of `causes`. With no `causes`, any will do."""

    def __init__(self, draw: Draw, places: frozenset[int], causes: tuple[Cause, ...]) -> None:
        super().__init__(draw)
        self.draw, self.places, self.causes = draw, places, causes


class PartNodes(NamedTuple):
    """The nodes of one copy of a component or a block."""

    down: Node  # users are not served
    failed: Node  # as a group above sees it, for which its own failovers do not count
    waiting: Node = NEVER  # users sit out those failovers, so `down` is `failed` or this


class FailureDomain(NamedTuple):
    """Members of a group that `node` takes down together."""

    node: Node
    size: int
    counted: int  # how many of them start a failover when they fail
    position: int  # of the first of them in the group's list


class Trigger(NamedTuple):
    """A node whose outages start failovers in a group."""

    node: Node
    weight: float  # failovers that one user meets for each outage of the node
    position: int  # of the member that it takes down


class GroupNodes:
    """The nodes of one copy of a `parallel` or `replicas` block.

    A member is down when `common`, the node of its failure domain, or its own instance of `copy` is down.
    """

    def __init__(
        self,
        group: Group,
        core: Node,
        common: Node,
        domains: tuple[FailureDomain, ...],
        copy: Node | None = None,
    ) -> None:
        self.block, self.roles = group.stated, group.roles
        self.common, self.domains, self.copy = common, domains, copy
        self.part = group
        self.core = core  # more than `spares` members are down, leaving `common` aside
        self.structure = core  # `core` or `common`, once the builder has joined them
        self.restored = core  # `structure`, or the restore that follows it
        self.queue: SharedRepairGroup | None = None  # set where the members share repair crews
        self.passed_up: Node = NEVER  # what users feel of the members' own failovers
        self.overheads: dict[Cause, Node] = {}
        self.places: Sequence[Node] = (NEVER,)  # of folded replicas, as `across` lists them
        # Where failovers follow shared failures, these are the triggers with phases and those without.
        self.phased_triggers: tuple[Trigger, ...] = ()
        self.private_triggers: tuple[Trigger, ...] | None = None

    @property
    def place_of_each_copy(self) -> list[Node]:
        assert isinstance(self.part, Replicas)
        return [self.places[self.part.place_of(replica)] for replica in range(self.block.seats)]

    @property
    def member_nodes(self) -> tuple[Node, ...]:
        return (*(domain.node for domain in self.domains), *([self.copy] if self.copy else []))

    @property
    def failover_sources(self) -> tuple[Node, ...]:
        """The nodes whose outages start the failovers that are independent events."""
        if self.private_triggers is None:
            return self.member_nodes
        return tuple(trigger.node for trigger in self.private_triggers)

    @property
    def has_shared_events(self) -> bool:
        """Whether one event can take several members without taking all."""
        nodes = [self.common, *(domain.node for domain in self.domains)]
        return bool(overlap_of(nodes)[1]) or (self.copy is not None and any(n.support for n in nodes[1:]))


class Overhead(Event):
    """The part of a group's restores or failovers that is independent of everything else."""

    def __init__(self, cause: Cause, block: Block) -> None:
        self.cause, self.block = cause, block


class Restore(Overhead):
    """A restore is running after an outage of `follows`. It lengthens outages and adds none."""

    def __init__(self, block: Block, follows: Node) -> None:
        super().__init__("restore", block)
        self.follows, self.hours = follows, block.restore_time.value if block.restore_time else 0.0

    @property
    def inputs(self) -> tuple[Node, ...]:
        return (self.follows,)


class FailoverWait(Overhead):
    """A failover is running, or one has failed."""

    def __init__(self, cause: Cause, group: GroupNodes) -> None:
        super().__init__(cause, group.block)
        self.group = group

    @property
    def inputs(self) -> tuple[Node, ...]:
        group = self.group
        if group.private_triggers is not None:
            return group.failover_sources
        return (group.common, *group.member_nodes) if group.queue is None else (group.queue,)


class FailoverStarts(Node):
    """Asks a solution for the rates at which a group's failovers start, without the cost of their waits."""

    def __init__(self, wait: FailoverWait) -> None:
        self.group, self.number, self._wait = wait.group, wait.number, wait

    @property
    def inputs(self) -> tuple[Node, ...]:
        return self._wait.inputs


class Shortfall(Overhead):
    """The time by which `waits` falls short of lasting `hours` each time that it starts."""

    def __init__(self, cause: Cause, block: Block, waits: Node, hours: float) -> None:
        super().__init__(cause, block)
        self.waits, self.hours = waits, hours

    @property
    def inputs(self) -> tuple[Node, ...]:
        return (self.waits,)
