"""A design as a flat list of steps, each of which uses only earlier ones.

A step stands for all the copies that `replicas` makes of it. Member m of a group's copy c is copy
c × size + m of the step that holds the group's members. Of a group with shards, a plan holds only the
replicas of one user.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from specgen.design.roles import Roles
from specgen.design.shards import Shards
from specgen.spec.graphs import Graph
from specgen.support.messages import Location, UsageError, listed

STAND_IN_REPAIR = 1.0  # hours, for a component that states only its availability


class CannotSimulate(UsageError):
    """The architecture cannot be simulated. The message says why, and what to change."""


class CannotSteer(CannotSimulate):
    """Importance sampling does not suit the plan, although plain simulation may."""


class MeanTimes(NamedTuple):
    """The mean hours that something stays up, and that its repair takes."""

    uptime: float
    repair: float
    spread: float | None = None  # of the logarithm of a repair's length, if its component states a median


@dataclass(frozen=True)
class FailureSource:
    """A component or common cause that fails and is repaired independently of everything else."""

    copies: int
    life: MeanTimes
    name: str = ""
    is_common_cause: bool = False
    has_stand_in_repair: bool = False  # the component states only its availability
    is_in_shard: bool = False
    is_cold: bool = False  # its failures come whether or not it is up, and a ColdUnit picks those that count


class StartFailure(FailureSource):
    """The failures to start of a ColdUnit. Its clock counts demands, so one hour stands for one start."""


@dataclass(frozen=True)
class ColdUnit:
    """A component or common cause that runs only while the step `demand` has failed."""

    copies: int
    running: int
    starts: int
    demand: int


@dataclass(frozen=True)
class RepairQueue:
    """The members of a group with limited crews, which wait their turn for repair."""

    copies: int
    lives: tuple[MeanTimes, ...]
    crews: int
    names: tuple[str, ...] = ()


class Task(NamedTuple):
    """A maintenance task. Each of its runs is a number of turns, one straight after the other."""

    name: str
    every: float
    takes: float  # for one turn
    switchover: float | None  # None: each group's own failover time
    turns: int = 0


class DrawnShard(NamedTuple):
    """A group whose replicas differ in their places or turns, so that each history draws the user's shard."""

    number: int  # tells it from the others of its plan
    copies: int  # of the group
    shards: Shards
    at_once: int  # the most replicas that one step of maintenance takes out, or 0 if there is none


class Level(NamedTuple):
    """The replicas of one group that a plan holds."""

    size: int  # of the whole group
    replicas: Sequence[int]
    drawn: DrawnShard | None = None  # its replicas take the place of the first of those


@dataclass(frozen=True)
class Maintenance:
    """The times when a task has the copies of one component or block out of service."""

    copies: int
    task: Task
    turns: tuple[int, ...] = ()  # the turn of each copy, from 0
    at_once: int = 1
    # With a drawn shard among the groups around the part, `turns` is of all its copies in the design.
    nest: tuple[Level, ...] = ()


@dataclass(frozen=True)
class RideThrough:
    """A part whose outages begin later than they otherwise would."""

    copies: int
    part: int
    hours: float


@dataclass(frozen=True)
class SeriesStep:
    """A block that needs every part. A part with fewer copies than the block is shared between them."""

    copies: int
    parts: tuple[int, ...]


class OptionalStep(SeriesStep):
    """An optional part that counts as a dependency, so that degraded time can be found."""


@dataclass(frozen=True)
class GroupMembers:
    """The members of a group. Member m is part m, and the parts repeat if there are more members."""

    copies: int
    parts: tuple[int, ...]
    size: int
    drawn: DrawnShard | None = None  # the parts are then its places, and each member stands in its own


@dataclass(frozen=True)
class NetworkStep:
    """A network, with a part for each of its members."""

    copies: int
    parts: tuple[int, ...]
    graph: Graph


class FailoverTimes(NamedTuple):
    times: tuple[float, ...]  # one for all members, or one for each whose failure counts
    fault_probability: float
    fault_recovery: float | None
    detection: float

    @property
    def longest(self) -> float:
        """The hours for which users wait at most, if it does not fail."""
        return self.detection + max(self.times)


@dataclass(frozen=True)
class GroupStep:
    copies: int
    members: int
    dependencies: int
    size: int  # over the seats of its roles only where the rest of the replicas share their repair crews
    need: int
    roles: Roles
    restore: float
    failover: FailoverTimes | None
    location: Location = field(compare=False, repr=False)  # of its block


Source: TypeAlias = FailureSource | RepairQueue | Maintenance
Step: TypeAlias = Source | ColdUnit | RideThrough | SeriesStep | GroupMembers | GroupStep | NetworkStep
Plan: TypeAlias = tuple[Step, ...]  # the last step is the architecture


def parts_of(step: Step) -> tuple[int, ...]:
    if isinstance(step, GroupStep):
        return step.members, step.dependencies
    if isinstance(step, ColdUnit):
        return step.running, step.starts, step.demand
    if isinstance(step, RideThrough):
        return (step.part,)
    return step.parts if isinstance(step, SeriesStep | GroupMembers | NetworkStep) else ()


def have_same_steps(first: Plan, second: Plan) -> bool:
    """Whether two plans differ at most in their figures, so that the same histories can serve for both."""

    def outline(step: Step) -> object:
        if isinstance(step, Maintenance):
            return step.copies, step.task.name, step.turns, step.nest
        if isinstance(step, GroupStep):
            return replace(step, restore=0.0, failover=None), bool(step.failover)
        if isinstance(step, FailureSource | RepairQueue):
            return (
                type(step),
                step.copies,
                [life.uptime == 0 for life in lives_of(step)],
                getattr(step, "crews", 0),
            )
        return (step.part, step.copies) if isinstance(step, RideThrough) else step

    return list(map(outline, first)) == list(map(outline, second))


def without_optional(plan: Plan) -> Plan:
    """Return the same steps, with nothing depending on the optional parts."""
    return tuple(SeriesStep(step.copies, ()) if isinstance(step, OptionalStep) else step for step in plan)


def lives_of(step: FailureSource | RepairQueue) -> tuple[MeanTimes, ...]:
    """Return the mean times of a step's copies. They repeat if there are more copies."""
    return (step.life,) if isinstance(step, FailureSource) else step.lives


def tasks_in(plan: Plan) -> list[Task]:
    return list(dict.fromkeys(step.task for step in plan if isinstance(step, Maintenance)))


def shards_drawn_in(plan: Plan) -> list[DrawnShard]:
    found = [step.drawn for step in plan if isinstance(step, GroupMembers)]
    found += [level.drawn for step in plan if isinstance(step, Maintenance) for level in step.nest]
    return sorted({each for each in found if each}, key=lambda each: each.number)


def stand_ins(plan: Plan) -> list[str]:
    names = (step.name for step in plan if isinstance(step, FailureSource) and step.has_stand_in_repair)
    return list(dict.fromkeys(names))


def needs_rates(names: list[str], reason: str) -> CannotSimulate:
    return CannotSimulate(f"no mttr or mtbf is given for {listed(names)}, and {reason}; add one of them")
