"""Finds the ways in which a failure or a maintenance step at time 0 could add downtime.

Ways only steer the sampling, and `groups.py` alone decides what users meet. A way that leads to no outage
merely wastes histories. An outage that fits no way is left to chance, so list too many, never too few: a new
way to be down needs a line in `_Finder.group`.

The search goes up the plan as a search for cut sets does. Ways that rest on something shared, such as a zone,
are kept apart for as long as they can still be combined with others that rest on it too.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from operator import or_
from statistics import geometric_mean
from typing import Literal, NamedTuple, TypeAlias

from specgen.design.networks import cut_diagram
from specgen.engine.sampling.plan import (
    CannotSteer,
    ColdUnit,
    FailureSource,
    GroupMembers,
    GroupStep,
    Maintenance,
    NetworkStep,
    Plan,
    RepairQueue,
    RideThrough,
    SeriesStep,
    Source,
    Step,
    lives_of,
    parts_of,
)
from specgen.engine.sampling.steering.events import mass_of
from specgen.engine.sampling.steering.mixture import (
    CERTAIN,
    Combiner,
    Condition,
    Leaf,
    Node,
    Requirement,
    any_of,
    members_meeting,
    product_of,
    within,
)
from specgen.engine.sampling.steering.networks import branches_that_matter
from specgen.engine.sampling.time_scales import longest_repair_that_matters, time_to_fill
from specgen.support.recursion import Recursive, unwind

_MOST_COMBINATIONS = 300_000  # a few seconds of searching
_MOST_KINDS = 40  # that are kept apart in one family; the rarer ones are merged
_MOST_STRATA = 160
_RARITY_STEP = 100
_MOST_BLOCKED_CREWS = 3
_MOST_DEMANDS = 1_000  # earlier ones, in which a cold standby is made to fail to start
_MOST_TASKS_AT_ONCE = 2  # that are forced on the replicas of one group


class Stratum(NamedTuple):
    """Ways that are alike enough to be given one share of the histories."""

    ways: Node
    hours: float  # roughly how long their outages last; 0 for a trigger that is forced by itself


class _Question(NamedTuple):
    """Asks how a step can be in a state during the window, enter it in the window, or enter it at time 0."""

    states: tuple[Literal["failed", "waiting"], ...]
    timing: Literal["during", "begins", "triggered"]
    window: float = 0.0
    lasting: float = 0.0  # a ride-through above hides it unless it lasts so long


class _Kind(NamedTuple):
    """What tells some ways from the others in their family."""

    shared: int = 0  # a bit for each variable that they rest on, and that other parts may rest on too
    turns: frozenset[tuple[int, float, float]] = frozenset()  # a shared task, and how far its run has come
    first: int = -1  # the step of the trigger, or of the failure that began in the window
    rarity: int = 0  # the order of magnitude of their mass, so that harmless ways cannot drown rare ones
    tasks: int = 0  # how many are at work
    hours: float = math.inf  # roughly how long the state lasts


_Family: TypeAlias = dict[_Kind, Node]
_Ways: TypeAlias = Iterable[tuple[_Kind, Node]]


def strata_of(plan: Plan, *, are_repairs_exponential: bool) -> list[Stratum]:
    """Every trigger is also forced by itself, which keeps the estimate unbiased. Raises CannotSteer."""
    finder = _Finder(plan, are_repairs_exponential)
    harmful = unwind(finder.ask(len(plan) - 1, _Question(("failed", "waiting"), "triggered")))
    alone = [
        (_Kind(first=number, hours=0.0), leaf)
        for number, step in enumerate(plan)
        if isinstance(step, Source) and (leaf := finder.leaf(Condition(number, Requirement.TRIGGER))).mass
    ]
    families = (_family((kind, within(node, 1)) for kind, node in ways) for ways in (harmful.items(), alone))
    return [
        Stratum(node, kind.hours) for each in families for kind, node in _fewer(each, _MOST_STRATA).items()
    ]


def _family(ways: _Ways) -> _Family:
    nodes = defaultdict(list)
    for kind, node in ways:
        if node.mass > 1e-290:
            nodes[kind._replace(rarity=round(math.log(node.mass, _RARITY_STEP)))].append(node)
    return {kind: any_of(each) for kind, each in nodes.items()}


def _joined(families: Iterable[_Family]) -> _Family:
    return _family(way for family in families for way in family.items())


def _fewer(family: _Family, most: int) -> _Family:
    """Merge the rarer kinds of a large family. No way is lost, but they are steered less closely."""

    def without_trigger(kind: _Kind) -> _Kind:
        return kind._replace(first=-1)

    def without_sharing(kind: _Kind) -> _Kind:
        return _Kind(hours=kind.hours)

    for blurred in (without_trigger, without_sharing):
        if len(family) > 2 * most:
            ranked = sorted(
                family.items(), key=lambda way: -way[1].mass * min(way[0].hours or 1.0, 1e3) ** 0.5
            )
            family = _family([*ranked[:most], *((blurred(kind), node) for kind, node in ranked[most:])])
    return family


def _rounded(hours: float, base: int = 4) -> float:
    """Round up to a power, so that ways of much the same length merge."""
    return float(base) ** math.ceil(math.log(hours, base)) if 0 < hours < math.inf else hours


def _bits(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)


class _Finder:
    def __init__(self, plan: Plan, are_repairs_exponential: bool) -> None:
        self.plan, self.are_repairs_exponential = plan, are_repairs_exponential
        self.combiner, self.combinations = Combiner(), 0
        self.searched = "a network in it"  # whose members are being combined
        self.answers: dict[tuple[int, _Question], _Family] = {}
        self.leaves: dict[Condition, Leaf] = {}
        # A step's variable is its failures, its task or its faults. The next bit is for a group's seats.
        self.variables: list[int] = []
        self.under: list[int] = []
        self.with_copies: dict[int, int] = defaultdict(int)
        tasks: dict[object, int] = {}
        for number, step in enumerate(plan):
            bit = 1 << 2 * number if isinstance(step, Source | GroupStep) else 0
            self.variables.append(tasks.setdefault(step.task, bit) if isinstance(step, Maintenance) else bit)
            self.under.append(3 * self.variables[-1] | _bits(self.under[part] for part in parts_of(step)))
            self.with_copies[step.copies] |= 0 if isinstance(step, Maintenance) else 3 * bit
        self.tasks = _bits(tasks.values())
        pairs = zip(plan, self.variables, strict=True)
        self.restored = _bits(bit for step, bit in pairs if isinstance(step, GroupStep) and step.restore)
        self.shared = self.shared_variables()

    def shared_variables(self) -> list[int]:
        """Return, for each step, the variables that a spare for it, or for a block above it, rests on too."""
        shared = [0] * len(self.plan)
        for number, step in reversed(list(enumerate(self.plan))):
            for part in parts_of(step):
                shared[part] |= shared[number]
            if isinstance(step, GroupStep):
                own, dealt = self.layers(step)
                seen = repeated = self.outside(step) & _bits(self.under[part] for part in own)
                for part in dealt:
                    seen, repeated = seen | self.under[part], repeated | seen & self.under[part]
                shared[step.members] |= repeated
            elif isinstance(step, NetworkStep):
                seen = repeated = 0
                for part in step.parts:
                    seen, repeated = seen | self.under[part], repeated | seen & self.under[part]
                for part in step.parts:
                    shared[part] |= repeated
        return shared

    def outside(self, group: GroupStep) -> int:
        """Return the variables that all the group's members have in common if they have them at all."""
        inner = (bits for copies, bits in self.with_copies.items() if copies >= group.copies * group.size)
        return ~_bits(inner)

    def parts_of_members(self, group: GroupStep) -> dict[int, Step]:
        members = self.plan[group.members]
        parts = members.parts if isinstance(members, SeriesStep) else [group.members]
        return {part: self.plan[part] for part in parts}

    def has_drawn_places(self, group: GroupStep) -> bool:
        return any(
            isinstance(each, GroupMembers) and each.drawn for each in self.parts_of_members(group).values()
        )

    def layers(self, group: GroupStep) -> tuple[list[int], Counter[int]]:
        """Return the steps of which each member has its own copy, and the others with their member counts."""
        own, dealt = [], Counter[int]()
        for part, step in self.parts_of_members(group).items():
            if isinstance(step, GroupMembers):
                for seat, each in enumerate(step.parts):
                    in_turn = len(range(seat, group.size, len(step.parts)))
                    dealt[each] += step.drawn.shards.most_in(seat) if step.drawn else in_turn
            else:
                own.append(part)
        return own, dealt

    def is_memoryless(self, step: FailureSource | RepairQueue) -> bool:
        return self.are_repairs_exponential and not any(life.spread for life in lives_of(step))

    def leaf(self, condition: Condition) -> Leaf:
        if condition not in self.leaves:
            step, bit = self.plan[condition.step], self.variables[condition.step]
            copies = step.copies
            if isinstance(step, GroupStep) and condition.requirement is Requirement.SEATED:
                copies, bit = copies * step.size, 2 * bit
            # Unlike members share one leaf. Any typical mass will do, since the weights correct for it.
            masses = [mass for mass in mass_of(step, condition).tolist() if mass]
            mass = geometric_mean(masses) if len(set(masses)) > 1 else max(masses, default=0.0)
            self.leaves[condition] = Leaf(mass, bit, copies, condition=condition)
        return self.leaves[condition]

    def ask(self, number: int, question: _Question) -> Recursive[_Family]:
        question = question._replace(window=_rounded(question.window, 2))
        if (number, question) not in self.answers:
            step = self.plan[number]
            if len(question.states) > 1:
                failed = yield self.ask(number, question._replace(states=("failed",)))
                family = _joined([failed, (yield self.ask(number, question._replace(states=("waiting",))))])
            elif isinstance(step, Source):
                family = _family(self.source(number, step, question) if "failed" in question.states else ())
            elif isinstance(step, GroupStep):
                family = yield self.group(number, step, question)
            elif isinstance(step, ColdUnit):
                family = (yield self.cold_unit(step, question)) if "failed" in question.states else {}
            elif isinstance(step, NetworkStep):
                family = yield self.network(step, question)
            elif isinstance(step, RideThrough):
                # A delayed failure lies within the real one, but a delayed start or wait may outlast it.
                is_within = question.timing == "triggered" or question[:2] == (("failed",), "during")
                window = question.window + (0.0 if is_within else step.hours)
                lasting = question.lasting + step.hours
                family = yield self.ask(step.part, question._replace(window=window, lasting=lasting))
                if question.timing == "triggered" and "waiting" in question.states:
                    family = _joined([family, _family(self.in_a_row(number, step, lasting))])
            else:
                family = yield self.ask_any(step.parts, question)
            shared = self.shared[number]
            self.answers[number, question] = _family(
                (
                    kind._replace(
                        shared=kind.shared & shared, turns=frozenset(t for t in kind.turns if t[0] & shared)
                    ),
                    CERTAIN
                    if node.mass > 1 and question.timing != "triggered"
                    else node,  # it is usual anyway
                )
                for kind, node in family.items()
            )
        return self.answers[number, question]

    def ask_any(self, parts: Iterable[int], question: _Question) -> Recursive[_Family]:
        families = []
        for part in parts:
            families.append((yield self.ask(part, question)))
        return _joined(families)

    def source(self, number: int, step: Source, question: _Question) -> _Ways:
        requirements = {
            "triggered": Requirement.TRIGGER,
            "begins": Requirement.BEGAN,
            "during": Requirement.DOWN,
        }
        condition = Condition(number, requirements[question.timing], question.window)
        kind = _Kind(self.variables[number], first=-1 if question.timing == "during" else number)
        if isinstance(step, Maintenance):
            steps = question.window / step.task.takes + 1
            turns = frozenset([(kind.shared, min(step.turns), max(step.turns) + steps)])
            return [
                (kind._replace(turns=turns, tasks=1, hours=_rounded(step.task.takes)), self.leaf(condition))
            ]
        repair = max(life.repair for life in lives_of(step))
        if repair == math.inf:
            return [(_Kind(), CERTAIN)] if question.timing == "during" else []
        kind = kind._replace(hours=_rounded(repair))
        if isinstance(step, RepairQueue) and question.timing == "during" and repair:
            queued = Condition(number, Requirement.QUEUED, question.window + 2 * repair)
            return [(kind, self.leaf(condition)), (kind, self.leaf(queued))]
        if self.is_memoryless(step) and not isinstance(step, RepairQueue) and repair:
            # One mean repair less than is needed leaves room for what else can lengthen an outage.
            condition = condition._replace(lasting=max(0.0, question.lasting - repair))
        return [(kind, self.leaf(condition))]

    def group(self, number: int, group: GroupStep, question: _Question) -> Recursive[_Family]:
        failover, is_ongoing = group.failover, question.timing == "during"
        ways = [(yield self.ask(group.dependencies, question))]
        if "failed" in question.states:
            window, lasting = question.window + group.restore * is_ongoing, question.lasting - group.restore
            broken = yield self.out_of_spares(
                group, question._replace(window=window, lasting=max(lasting, 0.0))
            )
            ways.append(
                _family(
                    (k._replace(hours=max(k.hours, _rounded(group.restore))), n) for k, n in broken.items()
                )
            )
            if failover and failover.fault_probability:
                recovery = failover.fault_recovery and failover.detection + failover.fault_recovery
                if question.timing == "begins":
                    question = question._replace(window=question.window + failover.detection)
                lost = yield self.after_a_loss(number, group, recovery, question)
                needed = Requirement.NEW_FAULT if question.timing == "triggered" else Requirement.OLD_FAULT
                fault = self.leaf(Condition(number, needed))
                unplanned = {k: n for k, n in lost.items() if self.switchover(k, 0.0) is None}
                ways.append(self.both(unplanned, {_Kind(fault.support): fault}))
            return _joined(ways)
        if failover:
            ways.append((yield self.one_member(number, group, question)))
            planned = (s.task.switchover or 0.0 for s in self.tasks_under(number))
            longest = max(failover.longest, *planned, 0.0)
            lost = yield self.after_a_loss(number, group, longest, question)
            for kind, node in lost.items():
                hours = self.switchover(kind, max(failover.times))
                hours = failover.longest if hours is None else hours
                first = -1 if is_ongoing else kind.first
                ways.append({kind._replace(first=first, hours=_rounded(hours)): node} if hours else {})
        if (yield self.ask(group.members, question._replace(timing="during"))):
            ways.append((yield self.out_of_spares(group, question._replace(states=("failed", "waiting")))))
        return _joined(ways)

    def in_a_row(self, number: int, step: RideThrough, lasting: float) -> _Ways:
        """Yield the ways for two failovers to outlast a ride-through that hides each one alone."""
        under = [(n, s) for n, s in enumerate(self.plan[:number]) if self.variables[n] & self.under[number]]
        waits = [s.failover.longest for _, s in under if isinstance(s, GroupStep) and s.failover]
        waits += [s.task.switchover or 0.0 for _, s in under if isinstance(s, Maintenance) and waits]
        if not (hours := max((each for each in waits if each <= lasting), default=0.0)):
            return

        def in_any(sources: Iterable[int], requirement: Requirement, window: float = 0.0) -> Node:
            leaves = (self.leaf(Condition(each, requirement, window)) for each in sources)
            return any_of([within(leaf, step.copies) for leaf in leaves if leaf.mass])

        by_task = defaultdict(list)  # the failures are under 0
        for source, each in under:
            if isinstance(each, Source) and not getattr(each, "is_cold", False):
                by_task[self.variables[source] & self.tasks].append(source)
        # One source can give both, since its failure at time 0 is independent of its earlier ones.
        earlier = {task: in_any(each, Requirement.BEGAN, hours) for task, each in by_task.items()}
        for task, sources in by_task.items():
            others = any_of([node for other, node in earlier.items() if other != task or not task])
            yield _Kind(hours=_rounded(hours)), product_of(in_any(sources, Requirement.TRIGGER), others)

    def cold_unit(self, unit: ColdUnit, question: _Question) -> Recursive[_Family]:
        """The group around it adds the demand, since it is down only while an active member is."""
        running: _Family = yield self.ask(unit.running, question)
        if question.timing == "triggered":
            return running
        demands: _Family = yield self.ask(unit.demand, _Question(("failed",), "during"))
        starts: _Family = yield self.ask(unit.demand, _Question(("failed",), "triggered"))
        sources = (self.plan[each] for each in (unit.running, unit.starts))
        # It may have failed in this demand, or in any that came within a repair's time.
        reach = question.window + 2 * max(e.life.repair for e in sources if isinstance(e, FailureSource))
        lengths = sorted({kind.hours for kind in demands if kind.hours < reach})[-2:]
        run_since = reach * min(1.0, sum(node.mass for node in demands.values()))
        windows = [(unit.running, each) for hours in lengths for each in (hours, 3 * hours + 2 * run_since)]
        earlier = reach * sum(node.mass for node in starts.values())
        windows += [(unit.starts, count) for count in (1.0, 2.0, 2 + min(2.5 * earlier, _MOST_DEMANDS))]
        ways = [running] if any(kind.hours >= reach for kind in demands) else []  # it may run for as long
        for source, window in windows:
            recent = yield self.ask(source, _Question(("failed",), "begins", window))
            ways.append(_family((kind._replace(first=-1), node) for kind, node in recent.items()))
        return _joined(ways)

    def network(self, network: NetworkStep, question: _Question) -> Recursive[_Family]:
        """Combine the members of each cut. One of them answers the question as it is put."""
        if "waiting" in question.states:
            if not (yield self.ask_any(network.parts, question._replace(timing="during"))):
                return {}
            question = question._replace(states=("failed", "waiting"))
        answers, others = list[_Family](), list[_Family]()
        for part in network.parts:
            # Keeping each member's ways apart in every branch would take far too many nodes.
            answers.append(
                _family((k._replace(first=-1), n) for k, n in (yield self.ask(part, question)).items())
            )
            others.append((yield self.ask(part, question._replace(timing="during"))))
        diagram = cut_diagram(network.graph)
        # Members that share a failure are down together far more often than their own chances suggest.
        masses = [[sum(node.mass for node in each.values()) for each in side] for side in (others, answers)]
        masses.append(
            [m ** (0.25 if any(k.shared for k in f) else 1) for m, f in zip(masses[0], others, strict=True)]
        )
        wanted = set[int]().union(*(branches_that_matter(diagram, each) for each in masses))
        ongoing: list[_Family] = [{}, {_Kind(): CERTAIN}]
        answered: list[_Family] = [{}, {}]
        for number, (member, if_down, if_up) in enumerate(diagram.decisions, 2):
            if number not in wanted:
                ongoing.append(ongoing[if_up])
                answered.append(answered[if_up])
                continue
            ongoing.append(_joined([self.both(others[member], ongoing[if_down]), ongoing[if_up]]))
            ways = [
                self.both(answers[member], ongoing[if_down]),
                self.both(answered[if_down], others[member]),
            ]
            answered.append(_joined([*ways, answered[if_up]]))
        return ongoing[-1] if question.timing == "during" else answered[-1]

    def tasks_under(self, number: int) -> Iterator[Maintenance]:
        pairs = zip(self.plan, self.variables, strict=True) if self.under[number] & self.tasks else ()
        return (step for step, bit in pairs if isinstance(step, Maintenance) and bit & self.under[number])

    def switchover(self, kind: _Kind, usual: float) -> float | None:
        """Return how long the switch takes if maintenance begins these ways, and None if a failure does."""
        if kind.first < 0 or not isinstance(step := self.plan[kind.first], Maintenance):
            return None
        return usual if step.task.switchover is None else step.task.switchover

    def after_a_loss(
        self, number: int, group: GroupStep, hours: float | None, question: _Question
    ) -> Recursive[_Family]:
        """Find how a state can come about that begins when a member fails. None lasts until it is back."""
        if hours is None or not hours:
            return {} if hours == 0 else (yield self.one_member(number, group, question))
        if question.timing == "during":
            question = _Question(("failed",), "begins", question.window + hours)
        lost = yield self.one_member(number, group, question._replace(states=("failed",), lasting=0.0))
        return _family((kind._replace(hours=_rounded(hours)), node) for kind, node in lost.items())

    def one_member(self, number: int, group: GroupStep, question: _Question) -> Recursive[_Family]:
        """Find the ways for any one member whose failure counts. If it is a replica, seat the user on it."""
        own, dealt = self.layers(group)
        among = group.roles.active
        places = list(dealt)[: None if self.has_drawn_places(group) else among]
        ways = list((yield self.ask_any(places, question)).items())
        for kind, node in (yield self.ask_any(own, question)).items():
            if node.copies > group.copies:
                if group.roles.is_shared_out:
                    node = self.combiner.both(node, self.leaf(Condition(number, Requirement.SEATED)))
                node = members_meeting([node], 1, group.copies, group.size, among)
            ways.append((kind, node))
        return _family(ways)

    def out_of_spares(self, group: GroupStep, question: _Question) -> Recursive[_Family]:
        """Combine one member more than the group has spares.

        One of them answers the question as it is put.
        """
        ongoing, count = question._replace(timing="during"), group.roles.seats - group.need + 1
        own, dealt = self.layers(group)
        # The ways so far, by the members that they take and by whether one of those has given that answer.
        so_far: dict[tuple[int, bool], _Family] = {(0, question == ongoing): {_Kind(): CERTAIN}}
        to_come = sum(dealt.values())
        for part, members in dealt.items():
            answer, other = (yield self.ask(part, question)), (yield self.ask(part, ongoing))
            self.searched = f"the group on line {group.location.line}"
            to_come -= members
            more = defaultdict(list, {state: [family] for state, family in so_far.items()})
            # A place holds one replica fewer of some users' shards.
            sizes = [members, members - 1] if members > 1 and self.has_drawn_places(group) else [members]
            for ((taken, has_answer), family), size in product(so_far.items(), sizes):
                if taken < count and (has_answer or taken + size < count):
                    more[min(count, taken + size), has_answer].append(self.both(family, other))
                if not has_answer:
                    more[min(count, taken + size), True].append(self.both(answer, family))
            so_far = {
                state: _joined(each) for state, each in more.items() if own or state[0] + to_come >= count
            }
        ways = [so_far.pop((count, True), {})]
        if own:
            answer, other = (yield self.ask_any(own, question)), (yield self.ask_any(own, ongoing))
            for (taken, has_answer), family in so_far.items():
                replicas = _family(
                    self.replicas(group, count - taken, other if has_answer else answer, other)
                )
                ways.append(self.both(family, replicas) if has_answer else self.both(replicas, family))
        return _joined(ways)

    def replicas(self, group: GroupStep, count: int, first: _Family, others: _Family) -> _Ways:
        """Yield the ways for `count` replicas. The first brings the shared failures that all may rest on."""
        outside, given = self.outside(group), self.combiner.taking_for_granted
        maintained = [(kind, node) for kind, node in others.items() if node.support & self.tasks]
        queues = [part for part in self.layers(group)[0] if isinstance(self.plan[part], RepairQueue)]
        usual = 1 / 3 if queues else 1.0  # of the ways of a queue, the rest are failures that may be over
        is_restored = bool(self.under[group.members] & self.restored)

        def with_tasks(kind: _Kind, singles: Sequence[Node], lacking: int, start: int) -> _Ways:
            known = _bits(node.support for node in singles) & outside
            alike = [(k, n) for k, n in others.items() if not n.support & outside & (~known | self.tasks)]
            rest = any_of([given(node, known) for _, node in alike])
            # Those that would be down in any case are not forced, since that would overshoot.
            repeats = max(0, lacking - int((group.roles.seats - count) * min(rest.mass * usual, 1.0)))
            hours = (
                min(kind.hours, max((k.hours for k, _ in alike), default=0.0)) if lacking > 0 else kind.hours
            )
            made = members_meeting([*singles, rest], repeats, group.copies, group.size, group.roles.seats)
            yield kind._replace(hours=hours), made
            for blockers, waiting, held in (way for queue in queues for way in self.backlogs(queue, lacking)):
                children, repeats = [*singles, *blockers, waiting], lacking - len(blockers)
                yield (
                    kind._replace(hours=max(hours, _rounded(held))),
                    members_meeting(children, repeats, group.copies, group.size, group.size),
                )
            if lacking > 0 and kind.tasks < _MOST_TASKS_AT_ONCE:
                for index, (other, node) in enumerate(maintained[start:], start + 1):
                    # A replica that an earlier step of the same task took out may still be restoring.
                    is_possible = is_restored or not node.support & known & self.tasks
                    if is_possible and (both := _together(kind, other)):
                        for out in self.taken_out(group, node):
                            yield from with_tasks(both, [*singles, given(node, known)], lacking - out, index)

        for kind, node in first.items():
            self.count(len(others))
            if node.copies <= group.copies:  # what the replicas share takes them all
                yield kind, node
                continue
            for out in self.taken_out(group, node):
                yield from with_tasks(kind, [node], count - out, 0)

    def backlogs(self, number: int, count: int) -> Iterator[tuple[list[Node], Node, float]]:
        """Yield ways for `count` members to be down because a long repair holds up each crew.

        Each has those repairs, a failure that waits behind them, and roughly how long it may still wait.
        """
        queue = self.plan[number]
        assert isinstance(queue, RepairQueue)
        if not self.are_repairs_exponential or queue.crews > min(count, _MOST_BLOCKED_CREWS):
            return
        repair, behind = max(life.repair for life in queue.lives), count - queue.crews
        if self.is_memoryless(queue):
            for hours in (repair * behind / queue.crews * 1.4**power for power in range(-3, 4) if behind):
                blocker = self.leaf(Condition(number, Requirement.DOWN, 0.0, hours))
                yield [blocker] * queue.crews, self.leaf(Condition(number, Requirement.BEGAN, hours)), 0.0
            return
        # Under a long tail, repairs of very different lengths matter, so each length gets ways of its own.
        failures_an_hour = sum(1 / life.uptime for life in queue.lives)
        hours = repair
        while hours < longest_repair_that_matters(queue, behind + 1):
            window = min(2 * hours, time_to_fill(queue))
            blocker = self.leaf(Condition(number, Requirement.BEGAN, window, hours))
            waiting = self.leaf(Condition(number, Requirement.BEGAN, window))
            yield [blocker] * queue.crews, CERTAIN if window * failures_an_hour > behind else waiting, hours
            hours *= 2

    def taken_out(self, group: GroupStep, node: Node) -> list[int]:
        """Return how many replicas may be down along with one that is down in these ways, itself included."""
        counts = {1}
        for step in self.tasks_under(group.members) if node.support & self.tasks else ():
            if (inside := step.copies // (group.copies * group.size)) and step.at_once > 1:
                most = -(-step.at_once // inside) + (inside > 1)
                counts.update(range(2, min(most, group.roles.seats) + 1) if step.nest else [most])
        return sorted(counts)

    def both(self, first: _Family, second: _Family) -> _Family:
        """Only the first family can hold a trigger."""
        first, second = _fewer(first, _MOST_KINDS), _fewer(second, _MOST_KINDS)
        self.count(len(first) * len(second))
        return _family(
            (kind, self.combiner.both(node, other_node))
            for own, node in first.items()
            for other, other_node in second.items()
            if (kind := _together(own, other))
        )

    def count(self, combinations: int) -> None:
        self.combinations += combinations
        if self.combinations > _MOST_COMBINATIONS:
            raise CannotSteer(
                f"{self.searched} can fail in too many combinations; write like members as 'replicas', or "
                "state a part of it as one component"
            )


def _together(first: _Kind, second: _Kind) -> _Kind | None:
    """Return the kind of the ways that need both, or None if they need different steps of one task."""
    for task, start, end in second.turns:
        if any(task == same and (until <= start or end <= since) for same, since, until in first.turns):
            return None
    return _Kind(
        first.shared | second.shared,
        first.turns | second.turns,
        first.first,
        0,
        first.tasks + second.tasks,
        min(first.hours, second.hours),
    )
