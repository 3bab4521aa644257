"""Reads scenarios, and checks what they list against the architectures."""

from collections.abc import Iterator

from specgen.spec import keywords, remedies
from specgen.spec.numbers import BadValue
from specgen.spec.problems import Problems
from specgen.spec.record_reader import RecordReader, entries
from specgen.spec.types import Block, Component, Loss, Scenario, Spec
from specgen.spec.yaml_tree import Scalar, YamlMapping, YamlNode
from specgen.support.messages import Message, quoted, warning_at


def read_scenario(key: Scalar, node: YamlNode, problems: Problems) -> Scenario | None:
    """Read a scenario. Return None if it has an error."""
    owner = f"scenario {quoted(key.text)}"
    if not isinstance(node, YamlMapping):
        example = "{lose: [zone-a], rto: 5min}"
        problems.error(key.location, f"{owner} needs its settings, each with its key; write {example}")
        return None
    reader = RecordReader(node, "scenario", owner, key.location, problems)
    losses: dict[str, Loss] = {}
    for loss in _read_losses(reader):
        if losses.setdefault(loss.name, loss) is not loss:
            remedy = f"name it once, or for two copies write {{{loss.name}: 2}}"
            reader.error(loss.location, f"{quoted(loss.name)} is in this list twice; {remedy}")
    if "lose" in reader and not losses and reader.is_valid:
        reader.error(reader.key_location("lose"), "'lose' is empty; list at least one component or block")
    values = reader.values("scenario")
    return Scenario(key.text, key.location, tuple(losses.values()), **values) if reader.is_valid else None


def _read_losses(reader: RecordReader) -> Iterator[Loss]:
    how = "'lose' takes names, each with a count if only some copies fail, as in [zone-a, {web: 2}]"
    for node in reader.items("lose"):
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
        if unknown := [loss for loss in scenario.lose if loss.name not in known]:
            for loss in unknown:
                remedy = remedies.for_name(loss.name, known) or "list what the architectures are made of"
                text = f"no component or block is named {quoted(loss.name)}; {remedy}"
                yield Message(loss.location, f"scenario {quoted(scenario.name)}: {text}")
        elif scenario.location.path == spec.path:  # an included one is written for other specs too
            yield from _misfits(scenario, held)


def _misfits(scenario: Scenario, held: dict[str, dict[str, list[Component | Block]]]) -> Iterator[Message]:
    owner = f"scenario {quoted(scenario.name)}"
    absent = [loss for loss in scenario.lose if not any(loss.name in parts for parts in held.values())]
    if len(absent) == len(scenario.lose):
        text = "names nothing that is in an architecture, so it would always hold"
        yield Message(scenario.location, f"{owner} {text}; list what they are made of, or remove it")
        return
    for loss in absent:
        text = f"{quoted(loss.name)} is in no architecture, so its loss counts for nothing; remove it"
        yield warning_at(loss.location, f"{owner}: {text}")
