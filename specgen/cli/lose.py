"""`explain --lose`: puts a scenario from the command line to every architecture."""

import textwrap
from collections.abc import Sequence
from typing import Any

from specgen.cli import console
from specgen.design.checks import most_copies
from specgen.design.design import resolve
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.scenarios import ScenarioOutcome, in_minutes, outcome_of
from specgen.engine.results import json_header
from specgen.spec.types import Architecture, Loss, Scenario, Spec
from specgen.support import formats
from specgen.support.messages import Location, UsageError, did_you_mean, printable, quoted
from specgen.wording import losses as loss_prose

_WIDTH = 100


def run(spec: Spec, arguments: Sequence[str], output_format: str) -> int:
    losses = _losses(spec, arguments)
    scenario = Scenario("", Location(spec.path), losses)
    outcomes = {
        each: outcome_of(Losses(resolve(spec, each)), scenario) for each in spec.architectures.values()
    }
    console.show_messages(spec.warnings)
    if output_format == "json":
        lose = {loss.name: loss.copies or "all" for loss in losses}
        results = {each.name: _as_json(spec, each, outcome) for each, outcome in outcomes.items()}
        console.print_json(json_header(spec.title, spec.warnings) | {"lose": lose, "architectures": results})
        return console.FINE
    print(printable(f"{spec.title or spec.path}, after losing {loss_prose.losses_named(losses)}"))
    for architecture, outcome in outcomes.items():
        proposed = " (proposed)" * (architecture.name == spec.proposed)
        brief = loss_prose.result_in_brief(outcome.result)
        console.print_heading(f"Architecture {architecture.name}{proposed}: {brief}")
        for sentence in loss_prose.sentences(spec, architecture, outcome):
            print(textwrap.fill(printable(sentence), _WIDTH, initial_indent="  ", subsequent_indent="    "))
        if architecture.journeys and outcome.applies:
            print()
            rows = [[name, _in_journey(outcome, name)] for name in architecture.journeys]
            console.print_table(["Journey", "outcome"], rows, text_columns=2)
    return console.FINE


def _losses(spec: Spec, arguments: Sequence[str]) -> tuple[Loss, ...]:
    known = spec.named_parts(*(each.body for each in spec.architectures.values()))
    losses: dict[str, Loss] = {}
    for argument in arguments:
        name, equals, count = argument.rpartition("=")
        if argument in known or not equals:
            name, count = argument, "all"
        if name not in known:
            remedy = did_you_mean(name, known) or "name a component or a block that one is made of"
            raise UsageError(printable(f"no architecture in {spec.path} holds {quoted(name)}; {remedy}"))
        if name in losses:
            raise UsageError(printable(f"{quoted(name)} is lost twice; for two copies, write {name}=2"))
        most = most_copies(spec, name)
        if count != "all" and not (count.isdecimal() and len(count) < 20 and 1 <= int(count) <= most):
            limit = f"no architecture has more than {most:,}, so write a count from 1 to that"
            raise UsageError(printable(f"cannot lose {quoted(count)} copies of {quoted(name)}; {limit}"))
        losses[name] = Loss(name, Location(spec.path), None if count == "all" else int(count))
    return tuple(losses.values())


def _in_journey(outcome: ScenarioOutcome, name: str) -> str:
    state = outcome.consequences.journeys[name]
    if state.has_failed:
        return "down"
    facts = [f"back in {formats.duration(state.interruption)}"] * bool(state.interruption)
    return ", ".join(facts + ["degraded"] * (name in outcome.consequences.degraded)) or "not affected"


def _as_json(spec: Spec, architecture: Architecture, outcome: ScenarioOutcome) -> dict[str, Any]:
    found = outcome.consequences
    journeys = {
        name: {
            "survives": not state.has_failed,
            "recovery_minutes": None if state.has_failed else in_minutes(state.interruption),
            "degraded": name in found.degraded,
        }
        for name, state in found.journeys.items()
        if name
    }
    explanation = " ".join(loss_prose.sentences(spec, architecture, outcome))
    extra = {"degraded": bool(found.degraded), "journeys": journeys, "explanation": explanation}
    return vars(outcome.result) | extra
