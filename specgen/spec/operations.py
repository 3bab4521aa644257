"""Reads incidents and maintenance tasks."""

import math

from specgen.spec import keywords, quantities
from specgen.spec.components import check_median
from specgen.spec.problems import Problems
from specgen.spec.record_reader import RecordReader
from specgen.spec.types import Incident, MaintenanceTask, Quantity, Ref
from specgen.spec.yaml_tree import Scalar, YamlMapping, YamlNode
from specgen.support.messages import quoted


def read_incident(key: Scalar, node: YamlNode, problems: Problems) -> Incident:
    """Read an incident. One is returned even after an error, so that uses of its name are still checked."""
    owner = f"incident {quoted(key.text)}"
    if not isinstance(node, YamlMapping):
        example = "{rate: 2 per year, duration: 1h}"
        problems.error(key.location, f"{owner} needs its figures, each with its key; write {example}")
        return Incident(key.text, key.location, {})
    reader = RecordReader(node, "incident", owner, key.location, problems)
    values, phases = reader.values("incident"), _read_phases(reader)
    inputs = values.pop("inputs", {}) | {phase.key: phase for phase in phases.values()}
    incident = Incident(key.text, key.location, inputs, phases=phases, **values)
    if reader.is_valid:
        _check_that_it_ends(inputs, reader)
        check_median(incident, reader)
    return incident


def _read_phases(reader: RecordReader) -> dict[str, Quantity]:
    stated, phases = reader.named("phases"), {}
    if "phases" in reader and not stated:
        reader.error(reader.key_location("phases"), "'phases' is empty; write it like '{detect: 10min}'")
    elif stated.keys() == {"value", "low", "high"}:
        text = "'phases' holds a range, whose three figures would be added up; write it under 'duration'"
        reader.error(reader.key_location("phases"), text)
    for name, (key, node) in stated.items():
        if isinstance(node, Scalar) and node.is_empty:
            reader.error(key.location, f"phase {quoted(name)} has no length; write one such as 10min")
        elif not name.strip():
            reader.error(key.location, "a phase has no name; write one before the colon")
        elif phase := reader.quantity(f"phase {name}", quantities.duration, "duration", node):
            phases[name] = phase
    return phases


def _check_that_it_ends(inputs: dict[str, Quantity], reader: RecordReader) -> None:
    duration = math.fsum(each.value for each in inputs.values() if each.dimension == "duration")
    frequency = math.prod(each.value for each in inputs.values() if each.dimension != "duration")
    rate = inputs["rate"]
    if frequency * duration >= 1:
        text = f"at a rate of {rate.text}, incidents of this length would fill all of the time"
        reader.error(rate.location, f"{text}; check the units of the rate and the length")


def read_task(key: Scalar, node: YamlNode, problems: Problems) -> MaintenanceTask | None:
    """Read a maintenance task. Return None if it has an error."""
    owner = f"maintenance task {quoted(key.text)}"
    if not isinstance(node, YamlMapping):
        example = "{of: db, every: 1mo, takes: 20min}"
        problems.error(key.location, f"{owner} needs its settings, each with its key; write {example}")
        return None
    reader = RecordReader(node, "task", owner, key.location, problems)
    listed, values = _read_listed(reader), reader.values("task")
    if values.get("at_once") == "all":
        values["at_once"] = None
    if keywords.begins_with_no(reason := reader.text("excluded") or ""):
        text = f"'excluded' is {quoted(reason)}, which was read as no, so the task counts"
        reader.warn(reader.key_location("excluded"), f"{text}; leave the key out, or begin with the reason")
    if (takes := values.get("takes")) and not takes.value:
        reader.error(takes.location, "'takes' is zero; write how long each copy is out of service")
    return MaintenanceTask(key.text, key.location, listed, **values) if reader.is_valid else None


def _read_listed(reader: RecordReader) -> tuple[Ref, ...]:
    listed: dict[str, Ref] = {}
    if "of" in reader and not reader.items("of"):
        reader.error(reader.key_location("of"), "'of' is empty; list at least one component or block")
    for node in reader.items("of"):
        if not isinstance(node, Scalar) or not node.text:
            reader.error(node.location, "'of' lists names only; define a block under 'blocks', and name it")
        elif node.text in listed:
            text = f"{quoted(node.text)} is in this list twice; name it once, which covers all its copies"
            reader.error(node.location, text)
        else:
            listed[node.text] = Ref(node.text, node.location)
    return tuple(listed.values())
