"""Gives each gate and event of an exported tree its label, and its note where it needs one."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from specgen.design.design import Design
from specgen.design.roles import roles_in
from specgen.engine.formulas.builder import Structure
from specgen.engine.formulas.tree.journeys import JourneyChoice
from specgen.engine.formulas.tree.nodes import (
    ColdFailure,
    Copies,
    Draw,
    ExtraSeat,
    Failure,
    Increment,
    KOutOfN,
    MaintenanceRun,
    Node,
    Outcome,
    Overhead,
    Phase,
    Share,
    SharedRepairGroup,
    Shortfall,
)
from specgen.spec.types import Architecture, Block, Component, Incident, Spec
from specgen.support.formats import CAUSES, downtime, duration, margin, share
from specgen.support.messages import listed

STATE_NOTE = (
    "The format has no exclusive states, so each state is an independent event that counts only while no "
    "earlier state holds. specgen calculated its probability, given that no earlier state holds."
)
_NOTES: dict[type, str] = {
    ColdFailure: "It is in a cold standby, so this is the chance that it is down while it is needed.",
    Overhead: "The format has no timing, so specgen calculated the share of time that this takes.",
    SharedRepairGroup: "The format has no repair queues, so specgen calculated the group as a whole.",
    KOutOfN: "The copies are not written out. specgen calculated them as a whole.",
    Increment: "The copies are not written out. specgen calculated what this condition adds to the other.",
    Share: "This is a share of the users and no failure, so the top gate gives the mean over all users.",
}


def note_on(event: Node) -> str:
    """Say what the export did where the format cannot express an event. Return nothing where it can."""
    if isinstance(event, Failure) and isinstance(event.component, Incident):
        return "This is an incident. The probability is its rate × its impact × its duration."
    return next((note for kind, note in _NOTES.items() if isinstance(event, kind)), "")


def notes_on_tree(design: Design, structure: Structure, *, is_simplified: bool) -> list[str]:
    """Say what the top gate means where that is not plain, and what the tree leaves out."""
    tasks = design.timetables
    notes = []
    if isinstance(structure.top.down, JourneyChoice):
        notes.append("One journey is drawn by the weights, so the top gate gives the mean of the journeys.")
    if is_simplified and (counted := [task.name for task in tasks if task.excluded is None]):
        notes.append(f"The steps of maintenance are left out: {listed(counted, len(counted))}.")
    elif any(task.excluded is None for task in tasks):
        notes.append(
            "The format has no timetable, so maintenance is given by the share of time of each step."
        )
    if excluded := [task.name for task in tasks if task.excluded is not None]:
        notes.append(f"Excluded maintenance is left out: {listed(excluded, len(excluded))}.")
    if any(group.stated.is_sharded for group in design.groups):
        notes.append(
            "Only the replicas of one user's shard are written, so the top gate gives the mean user."
        )
    if any(item.ride_through for item in structure.parts):
        notes.append("The format has no timing, so specgen took out the time that ride-through hides.")
    if any(item.optional for item in structure.parts):
        notes.append("Optional parts are left out, since their failures cause no downtime.")
    return notes


def note_on_sampling(simplified: float, sampled: float, precision: float | None) -> str:
    difference = "One more event makes up the difference." if sampled > simplified else "The tree gives more."
    return (
        "This design is sampled, so the tree is simplified: each failover and restore is an independent "
        f"event. That comes to {downtime(simplified)} of downtime a year, and sampling gives "
        f"{downtime(sampled)} ({margin(precision or 0.0)}). {difference}"
    )


class Labels:
    def __init__(self, spec: Spec, architecture: Architecture, structure: Structure) -> None:
        self._spec, self._architecture = spec, architecture
        self.gates: dict[Node, str] = {}
        self._journeys = list(architecture.journeys)
        if isinstance(choice := structure.top.down, JourneyChoice):
            self.gates |= {node: f"journey {name} is down" for name, node in choice.branches.items()}
        for item, part in structure.parts.items():
            name = self.name(item)
            self.gates.setdefault(part.down, f"{name} is down")
            self.gates.setdefault(part.failed, f"{name} has failed")
            self.gates.setdefault(part.waiting, f"{name} is failing over")
        for block, group in structure.groups.items():
            self.gates.setdefault(group.core, f"{self.name(block)}: too few up")
            for cause, node in group.overheads.items():
                self.gates[node] = f"{self.name(block)}: {CAUSES[cause]}, from any cause"

    def name(self, item: Component | Block) -> str:
        if isinstance(item, Component) or item.name:
            return item.name or ""
        if item is self._architecture.body:
            return self._architecture.name
        if item.is_replicated and (copied := self._spec.resolve(item.members[0]).name):
            return f"{copied} replicas"
        return f"{item.kind} at line {item.location.line}"

    def of_events(self, events: Iterable[Node]) -> dict[Node, str]:
        """Return a label for each event. Those that would read the same are numbered."""
        texts = {event: self._event(event) for event in events}
        counts, seen = Counter(texts.values()), Counter[str]()
        for event, text in texts.items():
            if counts[text] > 1:
                seen[text] += 1
                texts[event] = f"{text}, {'copy' if isinstance(event, Failure) else 'no.'} {seen[text]}"
        return texts

    def _event(self, event: Node) -> str:
        if isinstance(event, Failure):
            return event.component.name + ": common cause" * bool(event.common)
        if isinstance(event, MaintenanceRun):
            return event.task.name
        if isinstance(event, Overhead):
            rest = ", where two overlap" * isinstance(event, Shortfall)
            return f"{self.name(event.block)}: {CAUSES[event.cause]}{rest}"
        if isinstance(event, SharedRepairGroup):
            return f"{self.name(event.block)}: too few up, with limited crews"
        if isinstance(event, Share):
            return f"the user is among the {share(event.share, 3)} who are hit"
        if isinstance(event, ExtraSeat):
            return f"{self.name(event.block)}: the places of the user's shard"
        if isinstance(event, Draw):
            return self.name(event.block) + (f", after {self._event(event.trigger)}" if event.trigger else "")
        if isinstance(event, Increment):
            larger = event.larger
            if larger.size == larger.block.seats:
                return f"{self._copies(larger)} (folded)"
            return f"{self.name(larger.block)}: {larger.count} of the other {larger.size} copies (folded)"
        assert isinstance(event, KOutOfN)
        return f"{self._copies(event)} (folded)"

    def state(self, leaves: Sequence[Node]) -> str:
        """Describe the moments at which all these leaves of one event are true."""
        if outcomes := [leaf for leaf in leaves if isinstance(leaf, Outcome)]:
            if self._journeys and outcomes[0].draw.block is self._architecture.body:
                return f"the user is on the journey {self._journeys[min(outcomes[0].places)]}"
            if isinstance(outcomes[0].draw, ExtraSeat):
                return f"{'no' if 1 in outcomes[0].places else 'an'} extra replica in the next place"
            return _outcome_text(outcomes)
        steps = [
            leaf for leaf in leaves if isinstance(leaf, Phase) and isinstance(leaf.event, MaintenanceRun)
        ]
        return _step_text(steps) if steps else _failure_text(leaves)

    def _copies(self, copies: Copies) -> str:
        state = "down" if copies.cause == "failure" else "down or failing over"
        return f"{self.name(copies.block)}: at least {copies.count} of {copies.size} copies are {state}"


def _step_text(steps: Sequence[Phase]) -> str:
    start, until = max(each.span.start for each in steps), min(each.span.until for each in steps)
    if start >= until:
        return "one run goes on into the next"
    length = duration(until - start)
    return f"the {length} from {duration(start)} into a run" if start else f"the first {length} of a run"


def _failure_text(leaves: Sequence[Node]) -> str:
    spans = [leaf.span for leaf in leaves if isinstance(leaf, Phase)]
    start = max((span.start for span in spans), default=0.0)
    until = min((span.until for span in spans), default=math.inf)
    after = min(span.after for span in spans) if len(spans) == len(leaves) > 0 else 0.0
    length = max((span.least_length for span in spans), default=0.0)
    words = []
    if not after:
        words.append("down")
    elif after < math.inf:
        words.append(f"down or repaired under {duration(after)} ago")
    if until < math.inf:
        words.append(f"failed {f'{duration(start)} to' if start else 'under'} {duration(until)} ago")
    elif start:
        words.append(f"failed over {duration(start)} ago")
    if length and after:
        words.append(f"in an outage of over {duration(length)}")
    return ", ".join(words)


def _outcome_text(outcomes: Sequence[Outcome]) -> str:
    words = []
    if roles_in(outcomes[0].draw.block).is_shared_out:
        places = sorted(frozenset.intersection(*(each.places for each in outcomes)))
        words.append(f"the user is in place {' or '.join(str(place + 1) for place in places)}")
    causes = dict.fromkeys(cause for each in outcomes for cause in each.causes)
    results = ["switchover" if cause == "maintenance" else CAUSES[cause] for cause in causes]
    words += [f"a {' or a '.join(results)} follows"] if results else []
    return ", and ".join(words) or "the user is hit"
