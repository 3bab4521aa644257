"""The records of a validated spec. Times are in hours, rates are per hour, and shares are from 0 to 1."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Generic, Literal, NamedTuple, TypeAlias, TypeVar, assert_never

from specgen.spec.graphs import Graph
from specgen.spec.keys import Dimension, figures_in
from specgen.spec.keywords import Measure, Standby
from specgen.spec.keywords import Mode as Mode
from specgen.support.messages import Location, Message, UsageError, did_you_mean, listed, printable, quoted
from specgen.support.units import HOURS_PER_MONTH, ON_TARGET_TOLERANCE

_NEARLY_ALWAYS = 1 - 1e-9
_LEAST_SKEW = 1 + 1e-6


@dataclass(frozen=True, eq=False)
class Quantity:
    """One stated figure. An availability is held as its unavailability, a failure rate as its MTBF."""

    key: str
    text: str
    value: float
    dimension: Dimension
    location: Location
    bounds: tuple[float, float] | None = None  # a 90% range of `value`, the lower first
    assumed: bool = False  # taken from `defaults`


T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Choice(Generic[T]):
    """One place where `choose` is written or aliased. What holds it is the first option, as stated."""

    location: Location
    others: tuple[T, ...]


class Ref(NamedTuple):
    """A use of a component or a named block."""

    name: str
    location: Location
    choice: "Choice[Member] | None" = None  # what else could stand here


Member: TypeAlias = "Ref | Block"
Kind = Literal["series", "parallel", "replicas", "network"]


class Figures(NamedTuple):
    """A component's long-run behaviour. Times are NaN where the spec gives an availability alone."""

    unavailability: float
    mtbf: float
    mttr: float

    @classmethod
    def from_times(cls, mtbf: float, mttr: float) -> "Figures":
        return cls(mttr / (mtbf + mttr), mtbf, mttr)

    @property
    def frequency(self) -> float:
        return 0.0 if self.mtbf == math.inf else 1 / (self.mtbf + self.mttr)


@dataclass(frozen=True, eq=False)
class Component:
    name: str
    location: Location
    inputs: Mapping[str, Quantity]  # availability, mtbf, mttr, repair_time, recovery_time, hardware_share
    depends_on: tuple[Member, ...] = ()
    title: str | None = None
    description: str | None = None
    source: str | None = None
    cost: float | None = None
    ride_through: Quantity | None = None  # not part of `figures`, which describe the component itself
    optional: tuple[Member, ...] = ()  # what it works without, but worse
    fixed: bool | None = None  # whether advice must leave it alone. None: not stated
    median_outage: Quantity | None = None  # with one, the lengths of outages are lognormal
    start_failure: Quantity | None = None  # the chance that it does not start, as part of a cold standby

    @property
    def settings(self) -> tuple[Quantity, ...]:
        return tuple(figures_in("component", self))

    def spread_with(self, value_of: Callable[[Quantity], float] = lambda each: each.value) -> float | None:
        """Return the standard deviation of the log of an outage's length, or None if no median is stated."""
        if not self.median_outage:
            return None
        # Values that are drawn from ranges can put the median above the mean.
        ratio = self.figures_with(value_of).mttr / value_of(self.median_outage)
        return math.sqrt(2 * math.log(max(ratio, _LEAST_SKEW)))

    @property
    def impact(self) -> float:
        """The share of users that each of its outages hits. Only an incident can state one."""
        return self.inputs["impact"].value if "impact" in self.inputs else 1.0

    @cached_property
    def figures(self) -> Figures:
        return self.figures_with(lambda quantity: quantity.value)

    def figures_with(self, value_of: Callable[[Quantity], float]) -> Figures:
        """Return the figures that follow from the inputs, when each has the value that `value_of` gives."""
        given = {key: value_of(quantity) for key, quantity in self.inputs.items()}
        mtbf, mttr = given.get("mtbf"), given.get("mttr")
        if "repair_time" in given or "recovery_time" in given:
            repair = given.get("hardware_share", 1.0) * given.get("repair_time", 0.0)
            mttr = given.get("recovery_time", 0.0) + repair
        if mtbf is not None and mttr is not None:
            return Figures.from_times(mtbf, mttr)
        down = given["availability"]
        if down == 1:
            return Figures(1.0, 0.0, math.inf)
        if mtbf is not None:
            return Figures(down, mtbf, mtbf * down / (1 - down) if down else 0.0)
        if mttr is None:
            mttr = math.nan
        return Figures(down, mttr * (1 - down) / down if down else math.inf, mttr)


Changes: TypeAlias = Mapping[Component | Quantity, Figures | float]
"""A what-if: other figures for some components, and other values for some of the spec's quantities."""


@dataclass(frozen=True, eq=False)
class Incident(Component):
    """An event that strikes at a rate per calendar time, and is never copied.

    `inputs` holds `rate`, `impact` if it is stated, and either `duration` or an entry `phase NAME` for each
    of the `phases`. The figures are those that one user meets.
    """

    phases: Mapping[str, Quantity] = field(default_factory=dict)

    @property
    def settings(self) -> tuple[Quantity, ...]:
        return tuple(figures_in("incident", self))

    def figures_with(self, value_of: Callable[[Quantity], float]) -> Figures:
        given = {key: value_of(quantity) for key, quantity in self.inputs.items()}
        frequency = given.pop("rate") * given.pop("impact", 1.0)
        duration = math.fsum(given.values())
        if not frequency:
            return Figures(0.0, math.inf, duration)
        # The stated figures never fill all the time, but values drawn from their ranges can.
        if frequency * duration >= 1:
            frequency = _NEARLY_ALWAYS / duration
        return Figures(frequency * duration, (1 - frequency * duration) / frequency, duration)


@dataclass(frozen=True, eq=False)
class MaintenanceTask:
    """Scheduled work that takes the copies of what it lists out of service, `at_once` at a time."""

    name: str
    location: Location
    of: tuple[Ref, ...]
    every: Quantity
    takes: Quantity  # for one step
    at_once: int | None = 1  # None: all
    switchover: Quantity | None = None  # None: each group's own failover time
    excluded: str | None = None  # why it does not count against the target
    title: str | None = None
    description: str | None = None
    source: str | None = None
    fixed: bool | None = None

    @property
    def settings(self) -> tuple[Quantity, ...]:
        return tuple(figures_in("task", self))


@dataclass(frozen=True, eq=False)
class Failover:
    mode: Mode
    times: tuple[Quantity, ...]  # one for all members, or one for each member whose failure counts
    location: Location
    fault_probability: Quantity | None = None
    fault_recovery: Quantity | None = None
    standby_times: tuple[Quantity, ...] | None = ()  # by member, for the rest; None if one is not stated
    detection_time: Quantity | None = None
    replication_lag: Quantity | None = None  # the data that a failover loses
    standby: Standby | None = None  # None: not stated, which means hot

    @property
    def is_detected_late(self) -> bool:
        """Whether a member must stay down for a while before the switch begins."""
        return bool(self.detection_time and self.detection_time.value)

    def time_of(self, member: int) -> Quantity:
        return self.times[member if len(self.times) > 1 else 0]


def majority_of(size: int) -> int:
    return size // 2 + 1


@dataclass(frozen=True, eq=False)
class Block:
    """A series, a group or a network. `replicas` has one entry in `members`, and `size` copies of it."""

    kind: Kind
    members: tuple[Member, ...]
    size: int
    need: int
    location: Location
    name: str | None = None
    title: str | None = None
    description: str | None = None
    source: str | None = None
    depends_on: tuple[Member, ...] = ()
    across: tuple[Member, ...] = ()
    crews: int | None = None  # None: one for each member
    restore_time: Quantity | None = None
    common_cause: Quantity | None = None
    failover: Failover | None = None
    is_majority: bool = False  # `need` was stated as a majority, and so follows `size`
    ride_through: Quantity | None = None
    optional: tuple[Member, ...] = ()  # what it works without, but worse
    cost: float | None = None  # a year for each copy of the block, on top of its components
    fixed: bool | None = None
    choice: Choice[Member] | None = None  # what else could stand here
    sizes: Choice[int] | None = None  # other counts of replicas
    states_spares: bool = False  # `spares` was stated, so `need` follows `size`
    is_implied: bool = False  # a series of one, where the spec has only a name or a `choose`
    graph: Graph | None = None  # of a network
    shard_size: int | None = None  # each user is served by only so many of the replicas

    @property
    def node_names(self) -> list[str]:
        """The name of each node of a network, by its number."""
        assert self.graph
        return [*(each.name or "" for each in self.members[len(self.graph.links) :]), *self.graph.junctions]

    @property
    def ends_of_links(self) -> dict[str, list[str]]:
        """A network's `links`, as the spec states them."""
        names, links = (self.node_names, self.graph.links) if self.graph else ([], ())
        return {
            link.name or "": [names[a], names[b]] for link, (a, b) in zip(self.members, links, strict=False)
        }

    def resized(self, size: int) -> "Block":
        """Return these replicas with another number of copies, as if only `replicas` had been edited."""
        seats = self.shard_size or size
        need = seats - self.spares if self.states_spares else self.need
        return replace(self, size=size, need=majority_of(seats) if self.is_majority else need)

    @property
    def seats(self) -> int:
        """The members that serve one user, and that `need` counts among. Without shards that is all."""
        return self.shard_size or self.size

    @property
    def is_sharded(self) -> bool:
        return self.seats < self.size

    @property
    def spares(self) -> int:
        return self.seats - self.need

    @property
    def need_in_words(self) -> str:
        shards = f" in each user's shard, out of {self.size:,}" * self.is_sharded
        return f"{self.need:,} of {self.seats:,} needed{shards}"

    @property
    def has_cold_standbys(self) -> bool:
        return bool(self.failover and self.failover.standby == "cold" and self.spares)

    @property
    def has_limited_crews(self) -> bool:
        return self.crews is not None and self.crews < self.size

    @property
    def is_group(self) -> bool:
        """Whether it has a `need`, and so can have spares, crews, a restore and a failover."""
        match self.kind:
            case "series" | "network":
                return False
            case "parallel" | "replicas":
                return True
        assert_never(self.kind)

    @property
    def is_replicated(self) -> bool:
        """Whether its members are copies of the one that it lists."""
        match self.kind:
            case "series" | "parallel" | "network":
                return False
            case "replicas":
                return True
        assert_never(self.kind)

    @property
    def parts(self) -> tuple[Member, ...]:
        """Everything that the block is made of or depends on. Optional parts are not among them."""
        return (*self.members, *self.across[: self.size], *self.depends_on)

    @property
    def settings(self) -> tuple[Quantity, ...]:
        """Every figure that the block states, each of which may have a range."""
        return tuple(dict.fromkeys(figures_in("block", self)))


class Target(NamedTuple):
    unavailability: float
    text: str
    location: Location

    def is_met_by(self, unavailability: float) -> bool:
        return unavailability <= self.unavailability * (1 + ON_TARGET_TOLERANCE)


def all_met(answers: Iterable[bool | None]) -> bool | None:
    """Join the answers for an architecture and its journeys. None stands for one that has no target."""
    stated = [answer for answer in answers if answer is not None]
    return all(stated) if stated else None


@dataclass(frozen=True, eq=False)
class Journey:
    """One thing that users do. Its block is a member of the architecture's body."""

    name: str
    location: Location
    weight: float = 1.0  # relative to those of the architecture's other journeys
    target: Target | None = None
    title: str | None = None
    description: str | None = None


@dataclass(frozen=True, eq=False)
class Architecture:
    """One design. If it has journeys, `body` is a series with one block for each of them, in their order."""

    name: str
    body: Member
    location: Location
    title: str | None = None
    description: str | None = None
    target: Target | None = None  # its own, or else the spec's
    cost: float | None = None
    journeys: Mapping[str, Journey] = field(default_factory=dict)

    @cached_property
    def journey_bodies(self) -> dict[str, Block]:
        """Each journey's block, together with what the architecture states for all of its journeys."""
        body = self.body
        if not self.journeys or not isinstance(body, Block):
            return {}
        return {
            name: replace(body, members=(block,), size=1, need=1, name=None)
            for name, block in zip(self.journeys, body.members, strict=True)
        }

    @property
    def journey_shares(self) -> dict[str, float]:
        """The journeys' weights, scaled so that they add up to 1."""
        total = math.fsum(journey.weight for journey in self.journeys.values())
        return {name: journey.weight / total for name, journey in self.journeys.items()}


class Loss(NamedTuple):
    """A component or block that a scenario takes down."""

    name: str
    location: Location
    copies: int | None = None  # how many of those that are still up. None: all

    def __str__(self) -> str:
        return self.name if self.copies is None else f"{self.copies:,} of {self.name}"


@dataclass(frozen=True, eq=False)
class Scenario:
    """A loss that an architecture must survive, within a time (`rto`) and a loss of data (`rpo`)."""

    name: str
    location: Location
    lose: tuple[Loss, ...]
    rto: float | None = None
    rpo: float | None = None
    title: str | None = None
    description: str | None = None
    lose_one_of: tuple[Loss, ...] = ()  # each is lost in turn, together with `lose`
    architectures: tuple[Ref, ...] = ()  # those that it is put to. Empty: all
    max_impact: float | None = None

    @property
    def losses(self) -> tuple[Loss, ...]:
        return self.lose_one_of + self.lose

    def is_put_to(self, architecture: str) -> bool:
        return not self.architectures or any(each.name == architecture for each in self.architectures)

    def names_held(self, held: Container[str]) -> frozenset[str]:
        """Return what a design with these names has of the loss."""
        return frozenset(each.name for each in self.losses if each.name in held)


@dataclass(frozen=True, eq=False)
class Spec:
    path: str
    components: Mapping[str, Component]  # the incidents too
    blocks: Mapping[str, Block]
    architectures: Mapping[str, Architecture]
    digests: Mapping[str, str] = field(default_factory=dict)  # SHA-256 of each file read, the spec first
    version: int = 1
    title: str | None = None
    description: str | None = None
    authors: tuple[str, ...] = ()
    date: str | None = None
    status: str | None = None
    target: Target | None = None
    proposed: str | None = None
    window: float = HOURS_PER_MONTH
    is_window_stated: bool = False
    max_miss_probability: float | None = None
    downtime_cost: float | None = None
    currency: str | None = None
    warnings: tuple[Message, ...] = ()
    maintenance: Mapping[str, MaintenanceTask] = field(default_factory=dict)
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    measured_by: Measure | None = None  # None: not stated, which means by user
    open_questions: tuple[str, ...] = ()  # its own first, and then those of its includes

    @property
    def incidents(self) -> dict[str, Incident]:
        return {name: each for name, each in self.components.items() if isinstance(each, Incident)}

    def tasks_of(self, *roots: Member) -> list[MaintenanceTask]:
        """Return the maintenance tasks, excluded ones too, that list something which the roots hold."""
        held = set(self.walk(*roots)) if self.maintenance else set()
        return [task for task in self.maintenance.values() if not held.isdisjoint(map(self.resolve, task.of))]

    def scenarios_of(self, architecture: str) -> dict[str, Scenario]:
        return {name: each for name, each in self.scenarios.items() if each.is_put_to(architecture)}

    def architecture_named(self, name: str) -> Architecture:
        if name not in self.architectures:
            remedy = did_you_mean(name, self.architectures) or f"it has {listed(self.architectures)}"
            raise UsageError(printable(f"{self.path} has no architecture named {quoted(name)}; {remedy}"))
        return self.architectures[name]

    def is_judged(self, architecture: str) -> bool:
        return self.proposed in (None, architecture)

    def resolve(self, member: Member) -> Component | Block:
        if isinstance(member, Block):
            return member
        return self.components.get(member.name) or self.blocks[member.name]

    def named_parts(self, *roots: Member, with_options: bool = False) -> dict[str, list[Component | Block]]:
        """Return what the roots hold, by name. An inline block may have the name of a component."""
        found: dict[str, list[Component | Block]] = {}
        for item in self.walk(*roots, with_options=with_options):
            if item.name:
                found.setdefault(item.name, []).append(item)
        return found

    def walk(
        self, *roots: Member, with_options: bool = False, needed_only: bool = False
    ) -> Iterator[Component | Block]:
        """Yield each component and block that the roots hold, optional ones too, once, in reading order.

        `with_options` adds whatever another option of a `choose` would bring in. `needed_only`
        leaves the optional parts out.
        """
        seen: set[Component | Block] = set()
        stack = list(reversed(roots))
        while stack:
            item = self.resolve(member := stack.pop())
            if with_options and member.choice:
                stack.extend(reversed(member.choice.others))
            if item not in seen:
                seen.add(item)
                yield item
                if with_options and isinstance(item, Block) and item.sizes:
                    stack.extend(reversed(item.across))
                stack.extend(reversed(() if needed_only else item.optional))
                stack.extend(reversed(item.parts if isinstance(item, Block) else item.depends_on))
