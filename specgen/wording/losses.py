"""Says in plain words what a loss does, in the same way in the gate, `explain` and the report."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from specgen.engine.losses.consequences import Consequences
from specgen.engine.losses.scenarios import ScenarioOutcome, ScenarioResult
from specgen.engine.losses.states import Breakdown, Switch
from specgen.spec.labels import journeys_named, labels_of
from specgen.spec.types import Architecture, Block, Component, Loss, Scenario, Spec
from specgen.support import formats
from specgen.support.messages import joined, quoted

if TYPE_CHECKING:
    from specgen.simulation.drills import Drill

_MOST_NAMES = 4


def part_name(spec: Spec, architecture: Architecture, part: Component | Block) -> str:
    """Return a short name. An architecture's own group goes by the architecture's name."""
    if isinstance(part, Component):
        return labels_of(spec).shortened(part.name)
    return (
        architecture.name if part is architecture.body and not part.name else labels_of(spec).short_name(part)
    )


def _mention(spec: Spec, architecture: Architecture, part: Component | Block) -> str:
    """Return a name in quotes, or a description such as "the db group" without them."""
    name = part_name(spec, architecture, part)
    is_named = isinstance(part, Component) or part is architecture.body or labels_of(spec).is_named(part)
    return quoted(name) if is_named else name


def losses_named(losses: Iterable[Loss], most: int = 5) -> str:
    """Return a phrase such as "2 copies of 'web' and 'db'"."""

    def phrase(loss: Loss) -> str:
        copies = f"{loss.copies:,} {'copy' if loss.copies == 1 else 'copies'} of " if loss.copies else ""
        return copies + quoted(loss.name)

    return joined(map(phrase, losses), most)


def loses(scenario: Scenario, most: int = 5) -> str:
    """Return a phrase such as "any one of 'zone-a' and 'zone-b', together with 1 copy of 'web'"."""
    one_of = losses_named(scenario.lose_one_of, most)
    one_of = f"any one of {one_of}" if len(scenario.lose_one_of) > 1 else one_of
    return ", together with ".join(filter(None, [one_of, losses_named(scenario.lose, most)]))


def verdict_in_brief(result: ScenarioResult) -> str:
    return "does not apply" if not result.applies else "holds" if result.holds else "FAILS"


def result_in_brief(result: "ScenarioResult | Drill") -> str:
    if isinstance(result, ScenarioResult) and not result.applies:
        return "nothing is lost"
    if isinstance(result, ScenarioResult) and not result.survives and result.impact < 1:
        return f"{formats.share(result.impact, 3)} of users lost"
    if result.recovery_minutes is None or result.data_loss_minutes is None:
        return "does not survive"
    recovery, lost = (
        formats.duration(each / 60) for each in (result.recovery_minutes, result.data_loss_minutes)
    )
    text = f"back in {recovery}" if result.recovery_minutes else "no interruption"
    return f"{text}, {lost} of data lost" if result.data_loss_minutes else text


def summary(spec: Spec, architecture: Architecture, outcome: ScenarioOutcome) -> str:
    """Return a clause that says what happens and why, or only why the scenario does not hold."""
    if not outcome.applies:
        return "the architecture holds nothing that is lost"
    text = "; ".join(_clauses(spec, architecture, outcome)) or "users notice nothing"
    choice = outcome.worst_choice
    return f"the worst loss is that of {losses_named([choice])}: {text}" if choice else text


def _clauses(spec: Spec, architecture: Architecture, outcome: ScenarioOutcome) -> list[str]:
    found, scenario, clauses = outcome.consequences, outcome.scenario, []
    if not found.survives:
        clauses.append(_breakdown(spec, architecture, found))
    elif outcome.misses_rto or (outcome.holds and found.recovery):
        wait = _beside_limit(found.recovery, scenario.rto, "RTO", outcome.misses_rto)
        clauses.append(f"users wait {wait}, because {_waits(spec, architecture, found)}")
    is_mixed = not found.survives and scenario.rto is not None and bool(found.switches)
    if (limit := scenario.max_impact) and outcome.impact:
        relation = "within" if outcome.is_impact_allowed else "over"
        hit = formats.share(outcome.impact, 3)
        users = "users, counting those who wait past the RTO" if is_mixed else "users"
        clauses.append(
            f"that hits {hit} of {users}, {relation} the 'max_impact' of {formats.share(limit, 9)}"
        )
    elif 0 < outcome.impact < 1:
        clauses.append(f"that hits {formats.share(outcome.impact, 3)} of users")
    if not found.survives and not outcome.is_impact_allowed:
        return clauses
    if outcome.misses_rpo or (outcome.holds and found.data_loss):
        worst = max(found.switches, key=lambda switch: switch.lag or 0.0)
        amount = _beside_limit(found.data_loss, scenario.rpo, "RPO", outcome.misses_rpo)
        group = _mention(spec, architecture, worst.group)
        clauses.append(f"the failover of {group} loses the data of the last {amount}")
    if outcome.holds and found.degraded:
        clauses.append(f"{journeys_named(found.degraded) or 'the service'} must do without an optional part")
    return clauses


def sentences(spec: Spec, architecture: Architecture, outcome: ScenarioOutcome) -> list[str]:
    """Return the summary as a sentence, and then name the groups that have no spare left."""
    text = summary(spec, architecture, outcome)
    found = [f"{text[0].upper()}{text[1:]}."]
    spares = outcome.consequences.spares_left if outcome.consequences.survives else {}
    if bare := [_mention(spec, architecture, group) for group, left in spares.items() if not left]:
        found.append(f"No spare is left in {joined(bare, _MOST_NAMES)}.")
    return found


def _beside_limit(hours: float, limit: float | None, key: str, is_over: bool) -> str:
    if limit is None:
        return formats.duration(hours)
    differing = (n for n in range(3, 12) if formats.duration(hours, n) != formats.duration(limit, n))
    digits = next(differing, 3) if is_over else 3
    relation = "over" if is_over else "within"
    return f"{formats.duration(hours, digits)}, {relation} the {key} of {formats.duration(limit, digits)}"


def _waits(spec: Spec, architecture: Architecture, found: Consequences) -> str:
    def described(switch: Switch) -> str:
        text = f"the failover of {_mention(spec, architecture, switch.group)}"
        if switch.start:
            text += f", which starts after {formats.duration(switch.start)},"
        if not switch.detection:
            return f"{text} takes {formats.duration(switch.time)}"
        detection, time = formats.duration(switch.detection), formats.duration(switch.time)
        return f"{text} takes {detection} to detect the loss and {time} to switch"

    worst = max(found.journeys.values(), key=lambda state: state.interruption)
    switches = list(dict.fromkeys(wait.switch for wait in worst.waits))
    steps = [described(switch) for switch in switches[:_MOST_NAMES]]
    if len(switches) > _MOST_NAMES:
        steps[-1] = f"{len(switches) - _MOST_NAMES + 1} more failovers follow"
    is_partly_hidden = worst.waits[0].start > switches[0].start
    return ", and then ".join(steps) + (", of which users notice only a part" if is_partly_hidden else "")


def _breakdown(spec: Spec, architecture: Architecture, found: Consequences) -> str:
    """Name what was lost, each group that ran out of spares, and what that took down."""
    failed = {name: state.breakdown for name, state in found.journeys.items() if state.breakdown}
    chain = [next(iter(failed.values()))]
    while chain[-1].causes:
        chain.append(chain[-1].causes[0])
    chain.reverse()
    origins = joined(sorted({_mention(spec, architecture, each) for each in _origins(chain[-1])}))
    groups = [link for link in chain if link.members_left is not None]
    steps = [_out_of_spares(spec, architecture, link) for link in groups[-_MOST_NAMES:]]
    text = (
        f"losing {origins} leaves {', and so '.join(steps)}" if groups else f"nothing stands in for {origins}"
    )
    above = chain[chain.index(groups[-1]) + 1 :] if groups else chain[1:]
    told = {_mention(spec, architecture, link.part) for link in groups}  # an option has its choice's name
    names = [_mention(spec, architecture, link.part) for link in above if link.part.name]
    names = [name for name in names if name not in told]
    victims = [joined(names, _MOST_NAMES) if names else "", journeys_named(failed)]
    return f"{text}, which takes down {', and so '.join(filter(None, victims))}" if any(victims) else text


def _out_of_spares(spec: Spec, architecture: Architecture, link: Breakdown) -> str:
    group = link.part
    assert isinstance(group, Block)
    left = f"{link.members_left:,}" if link.members_left else "none"
    name = _mention(spec, architecture, group)
    if group.graph:
        return f"{name} without a path between the nodes that it connects"
    if group.is_sharded:
        too_few = f"fewer than the {group.need:,} replicas that they need" if group.need > 1 else "no replica"
        return f"some shards of {name} with {too_few}"
    return f"{name} with {left} of its {formats.counted(group.size, 'member')} where it needs {group.need:,}"


def _origins(breakdown: Breakdown) -> Iterator[Component | Block]:
    seen, stack = {breakdown}, [breakdown]
    while stack:
        link = stack.pop()
        if not link.causes:
            yield link.part
        stack += [cause for cause in reversed(link.causes) if cause not in seen]
        seen.update(link.causes)
