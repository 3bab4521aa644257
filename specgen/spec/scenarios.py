"""Reads scenarios, and checks what they list against the architectures."""

from collections.abc import Iterator

from specgen.spec import keywords, remedies
from specgen.spec.numbers import BadValue
from specgen.spec.problems import Problems
from specgen.spec.record_reader import RecordReader, entries
from specgen.spec.types import Block, Component, Loss, Ref, Scenario, Spec
from specgen.spec.yaml_tree import Scalar, YamlMapping, YamlNode
from specgen.support.messages import Message, did_you_mean, listed, quoted, warning_at


def read_scenario(key: Scalar, node: YamlNode, problems: Problems) -> Scenario | None:
    """Read a scenario. Return None if it has an error."""
    owner = f"scenario {quoted(key.text)}"
    if not isinstance(node, YamlMapping):
        example = "{lose: [zone-a], rto: 5min}"
        problems.error(key.location, f"{owner} needs its settings, each with its key; write {example}")
        return None
    reader = RecordReader(node, "scenario", owner, key.location, problems)
    lose, lose_one_of = (_read_losses(reader, name) for name in ("lose", "lose_one_of"))
    architectures = tuple(Ref(each.text, each.location) for each in reader.texts("architectures"))
    if "architectures" in reader and not architectures and reader.is_valid:
        text = "'architectures' is empty; list at least one, or leave the key out to test them all"
        reader.error(reader.key_location("architectures"), text)
    values = reader.values("scenario")
    if values.get("max_impact", 0.0) >= 1:
        text = "with a 'max_impact' of 100% it would hold even if every user were lost; write a smaller share"
        reader.error(reader.key_location("max_impact"), text)
    values.update(lose_one_of=lose_one_of, architectures=architectures)
    return Scenario(key.text, key.location, lose, **values) if reader.is_valid else None


def _read_losses(reader: RecordReader, key: str) -> tuple[Loss, ...]:
    losses: dict[str, Loss] = {}
    for loss in _entries_of(reader, key):
        if losses.setdefault(loss.name, loss) is not loss:
            remedy = f"name it once, or for two copies write {{{loss.name}: 2}}"
            reader.error(loss.location, f"{quoted(loss.name)} is in this list twice; {remedy}")
    if key in reader and not losses and reader.is_valid:
        reader.error(reader.key_location(key), f"'{key}' is empty; list at least one component or block")
    return tuple(losses.values())


def _entries_of(reader: RecordReader, listing: str) -> Iterator[Loss]:
    how = f"'{listing}' takes names, each with a count if only some copies fail, as in [zone-a, {{web: 2}}]"
    for node in reader.items(listing):
        if isinstance(node, Scalar) and node.text:
            yield Loss(node.text, node.location)
        elif not isinstance(node, YamlMapping):
            reader.error(node.location, how)
        else:
            for name, (key, count) in entries(node, reader.problems).items():
                if not isinstance(count, Scalar):
                    reader.error(count.location, how)
                    continue
                try:
                    copies = "all" if count.is_empty else keywords.copy_count(count.text)
                except BadValue as why:
                    reader.error(count.location, f"{name} {quoted(count.text)} {why}")
                else:
                    yield Loss(name, key.location, None if copies == "all" else copies)


def scenario_messages(spec: Spec) -> Iterator[Message]:
    """Yield errors and warnings about what the scenarios list. The spec's other names must all be known."""
    if not spec.scenarios:
        return
    held = {name: spec.named_parts(each.body, with_options=True) for name, each in spec.architectures.items()}
    known = dict.fromkeys(
        [*spec.components, *spec.blocks, *(name for each in held.values() for name in each)]
    )
    for scenario in spec.scenarios.values():
        if unknown := [loss for loss in scenario.losses if loss.name not in known]:
            for loss in unknown:
                remedy = remedies.for_name(loss.name, known) or "list what the architectures are made of"
                text = f"no component or block is named {quoted(loss.name)}; {remedy}"
                yield Message(loss.location, f"scenario {quoted(scenario.name)}: {text}")
        elif scenario.location.path == spec.path:  # an included one is written for other specs too
            if strangers := [each for each in scenario.architectures if each.name not in held]:
                yield from (_no_architecture(spec, scenario, each) for each in strangers)
            else:
                yield from _misfits(scenario, {n: each for n, each in held.items() if scenario.is_put_to(n)})
        elif scenario.architectures and not any(map(scenario.is_put_to, held)):
            text = f"scenario {quoted(scenario.name)} is put to no architecture of {spec.path}"
            yield warning_at(scenario.location, f"{text}; add one to its 'architectures'")


def _no_architecture(spec: Spec, scenario: Scenario, use: Ref) -> Message:
    remedy = did_you_mean(use.name, spec.architectures) or f"choose from {listed(spec.architectures, 12)}"
    text = f"scenario {quoted(scenario.name)}: no architecture is named {quoted(use.name)}; {remedy}"
    return Message(use.location, text)


def _misfits(scenario: Scenario, held: dict[str, dict[str, list[Component | Block]]]) -> Iterator[Message]:
    owner = f"scenario {quoted(scenario.name)}"
    absent = [loss for loss in scenario.losses if not any(loss.name in parts for parts in held.values())]
    if len(absent) == len(scenario.losses):
        text = "names nothing that is in an architecture which it is put to, so it would always hold"
        yield Message(scenario.location, f"{owner} {text}; list what they are made of, or remove it")
        return
    for loss in absent:
        text = f"{quoted(loss.name)} is in no architecture, so its loss counts for nothing; remove it"
        yield warning_at(loss.location, f"{owner}: {text}")
