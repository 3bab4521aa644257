"""Warns of scenarios that hold, but prove less than they seem to."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from specgen.design.design import Design
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.scenarios import ScenarioOutcome, outcome_of
from specgen.spec.labels import labels_of
from specgen.spec.types import Block, Loss, Scenario
from specgen.support.messages import Location, Message, listed, quoted, warning_at


def scenario_warnings(design: Design, outcomes: Mapping[str, ScenarioOutcome]) -> Iterator[Message]:
    for outcome in (each for each in outcomes.values() if each.holds):
        subject = f"scenario {quoted(outcome.scenario.name)}"
        for location, text in _doubts(design, outcome):
            # An included scenario is put to many specs, so its own line would not say which is meant.
            own = (
                outcome.scenario
                if outcome.scenario.location.path == design.spec.path
                else design.architecture
            )
            yield warning_at(location or own.location, f"{subject} {text}")


def _doubts(design: Design, outcome: ScenarioOutcome) -> Iterator[tuple[Location | None, str]]:
    """Yield a predicate for each doubt, with its place if that is not the scenario's own."""
    architecture = f"architecture {quoted(design.architecture.name)}"
    if not outcome.applies:
        yield (
            None,
            (
                f"does not apply to {architecture}, which has nothing that it loses; list what the design "
                "is made of, or give the scenario 'architectures' without this one"
            ),
        )
        return
    choices = [each.name for each in outcome.scenario.lose_one_of]
    if choices and design.named.keys().isdisjoint(choices):
        text = (
            f"proves less than it says, because {architecture} has nothing that its 'lose_one_of' lists; "
            "list what the design stands in, or give the scenario 'architectures' without this one"
        )
        yield None, text
    if not outcome.is_exhaustive:
        yield (
            None,
            (
                f"can lose its copies in too many ways in {architecture} to try them all, so a worse choice "
                "may exist; lower the counts, or lose whole blocks by name"
            ),
        )
    if outcome.scenario.rpo is not None:
        yield from _unknown_lags(design, outcome, architecture)
    for loss, places in _worse_places(design, outcome.scenario):
        yield (
            None,
            (
                f"holds for {architecture} when it loses {quoted(loss.name)}, but would not hold if it lost "
                f"{listed(places).replace(' and ', ' or ')} instead; list them all under 'lose_one_of'"
            ),
        )


def _unknown_lags(
    design: Design, outcome: ScenarioOutcome, architecture: str
) -> Iterator[tuple[Location | None, str]]:
    found, labels = outcome.consequences, labels_of(design.spec)
    for group in dict.fromkeys(switch.group for switch in found.switches if switch.lag is None):
        assert group.failover
        name = quoted(labels.short_name(group)) if labels.is_named(group) else labels.short_name(group)
        yield (
            group.failover.location,
            (
                f"has an 'rpo', but in {architecture} it starts the failover of {name}, which states no "
                "'replication_lag', so no data counts as lost there; add one, or 'replication_lag: 0s' if "
                "the group holds no data or replicates synchronously"
            ),
        )
    stack = [state.breakdown for state in found.journeys.values() if state.breakdown]
    seen = set(stack)
    while stack:
        link = stack.pop()
        stack += (causes := [each for each in link.causes if each not in seen])
        seen.update(causes)
        if isinstance(link.part, Block) and link.part.failover and link.members_left == 0:
            text = (
                f"has an 'rpo', but in {architecture} it leaves some users with no copy in "
                f"{labels.short_name(link.part)}, so the data that they lose is unknown; put the 'rpo' in a "
                "scenario that leaves everyone a copy"
            )
            yield None, text
            return
    for group in (each for each in found.spares_left if found.switches and not each.failover):
        inside = (each for each in design.spec.walk(*group.members) if isinstance(each, Block))
        if any(each.failover and each.failover.replication_lag for each in inside):
            text = (
                f"has an 'rpo', but in {architecture} it takes a whole member of {labels.short_name(group)}, "
                "which has no 'failover', so no data counts as lost with that member; give the group a "
                "'failover' with a 'replication_lag'"
            )
            yield None, text
    if not found.switches and not any(group.failover for group in found.spares_left):
        yield (
            None,
            (
                f"has an 'rpo', but in {architecture} it reaches no group with a 'failover', so no data "
                "counts as lost; give the group that holds the data a 'failover' with a 'replication_lag', "
                "or remove the 'rpo'"
            ),
        )


def _worse_places(design: Design, scenario: Scenario) -> Iterator[tuple[Loss, list[str]]]:
    """Yield each lost place, with the others of its `across` lists for which the scenario would not hold.

    What the places are made of or depend on, such as the regions of zones, is matched by its position.
    """
    spec = design.spec
    blocks = spec.walk(*(each.body for each in spec.architectures.values()))
    lists = [
        [each.name or "" for each in alike]
        for block in blocks
        if isinstance(block, Block)
        for alike in zip(*map(spec.walk, block.across), strict=False)
    ]
    # Another scenario speaks for a place only if it has limits of its own for all that this one limits.
    stated = {
        _names(case)
        for each in spec.scenarios_of(design.architecture.name).values()
        if (scenario.rto is None or each.rto is not None) and (scenario.rpo is None or each.rpo is not None)
        for case in _cases(each)
    }
    losses = None
    for case in _cases(scenario):
        for loss in (each for each in case if each.name in design.named):
            worse = []
            for place in dict.fromkeys(name for names in lists if loss.name in names for name in names):
                other = tuple(each._replace(name=place) if each is loss else each for each in case)
                if (
                    place in design.named
                    and place not in (e.name for e in case)
                    and _names(other) not in stated
                ):
                    stated.add(_names(other))
                    losses = losses or Losses(design)
                    if not outcome_of(losses, replace(scenario, lose=other, lose_one_of=())).holds:
                        worse.append(place)
            if worse:
                yield loss, worse


def _cases(scenario: Scenario) -> list[tuple[Loss, ...]]:
    return [(each, *scenario.lose) for each in scenario.lose_one_of] or [scenario.lose]


def _names(case: tuple[Loss, ...]) -> frozenset[tuple[str, int]]:
    return frozenset((loss.name, loss.copies or 1) for loss in case)
