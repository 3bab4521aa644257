"""Reads a spec file and its includes into a Spec, collecting every error on the way."""

import os
from dataclasses import replace
from pathlib import Path

from specgen.spec import numbers, references, source
from specgen.spec.blocks import read_block, read_member
from specgen.spec.definitions import Definitions
from specgen.spec.journeys import read_journeys
from specgen.spec.keywords import keyword
from specgen.spec.problems import Problems
from specgen.spec.record_reader import RecordReader, entries
from specgen.spec.scenarios import scenario_messages
from specgen.spec.targets import read_target
from specgen.spec.types import Architecture, Ref, Spec, Target
from specgen.spec.yaml_tree import Scalar, YamlMapping, YamlNode
from specgen.support import limits
from specgen.support.messages import (
    Location,
    Message,
    SpecError,
    did_you_mean,
    error_at,
    in_file_order,
    listed,
    quoted,
    warning_at,
)


class NotASpec(SpecError):
    """The file is valid YAML, but is not meant as a spec. A search of a folder skips such files."""


class Catalogue(NotASpec):
    """The file has definitions for a spec to include, and no architectures of its own."""

    content: bytes
    path: Path

    def own_messages(self) -> tuple[Message, ...]:
        """Return the errors and warnings that the file has as a catalogue."""
        try:
            return _Loader(source.read_file).catalogue_messages(self.content, self.path)
        except SpecError as error:
            return error.messages


class PartlyValidSpec(SpecError):
    """A spec with errors. `valid_part` has only the architectures that those errors do not touch."""

    valid_part: Spec


def read_spec(path: Path, read: source.FileReader) -> Spec:
    try:
        data = read(path)
    except OSError as error:
        is_folder = os.path.isdir(path)
        remedy = "name a spec file" if is_folder else "check the path, or start a spec with 'specgen init'"
        remedy = "correct its permissions" if isinstance(error, PermissionError) and not is_folder else remedy
        raise error_at(Location(str(path)), f"cannot read the file ({error.strerror}); {remedy}") from error
    return _Loader(read).spec(data, path)


class _Loader:
    def __init__(self, read: source.FileReader) -> None:
        self._problems = Problems()
        self._defined = Definitions(read, self._problems)
        self._invalid_architectures: set[str] = set()

    def spec(self, data: bytes, path: Path) -> Spec:
        defined, problems = self._defined, self._problems
        parsed = defined.parse(data, path)
        if not any(map(_is_meant_as_a_spec, parsed.documents)):
            what = "has no 'architectures'" if parsed.documents else "is empty"
            where = parsed.documents[0].location if parsed.documents else Location(str(path))
            if any(map(_has_definitions, parsed.documents)):
                remedy = "add them, or name this file under 'include' in a spec that has them"
                catalogue = Catalogue([Message(where, f"the file {what}; {remedy}")])
                catalogue.content, catalogue.path = data, path
                raise catalogue
            text = f"the file {what}; a spec needs 'components' and 'architectures', as 'specgen init' shows"
            raise NotASpec([Message(where, text)])
        reader = defined.top_level(parsed, path)
        defined.read(reader, (path,), None)
        spec = self._assemble(reader, path)
        errors, has_cycles = references.reference_errors(spec, defined.names_are_complete)
        about_scenarios = [] if errors or problems.errors else list(scenario_messages(spec))
        errors += [message for message in about_scenarios if message.severity == "error"]
        for error in errors:
            problems.error(error.location, error.text)
        if problems.errors:
            # A mistake in the defaults or in a maintenance task could bear on any architecture.
            is_local = (
                defined.defaults_are_valid and defined.tasks_are_valid and references.can_run_tasks(spec)
            )
            if has_cycles or not (defined.names_are_complete and is_local):
                raise SpecError(problems.errors.values())
            partial = PartlyValidSpec(problems.errors.values())
            partial.valid_part = self._valid_part(spec)
            raise partial
        _warn_of_ambiguous_commas(problems)
        unused = [*references.unused_warnings(spec), *references.idle_task_warnings(spec), *about_scenarios]
        unused += references.unchosen_warnings(spec)
        return replace(spec, warnings=in_file_order([*problems.warnings.values(), *unused]))

    def catalogue_messages(self, data: bytes, path: Path) -> tuple[Message, ...]:
        defined, problems = self._defined, self._problems
        defined.read(defined.top_level(defined.parse(data, path), path), (path,), None)
        spec = Spec(str(path), defined.components, defined.blocks, {}, maintenance=defined.maintenance)
        errors = references.reference_errors(spec, names_are_complete=False)[0]
        unknown = [
            warning_at(each.location, f"unless the including spec defines it, {each.text}")
            for each in references.reference_errors(spec, defined.names_are_complete)[0]
            if each not in errors
        ]
        _warn_of_ambiguous_commas(problems)
        return in_file_order([*problems.errors.values(), *errors, *problems.warnings.values(), *unknown])

    def _valid_part(self, spec: Spec) -> Spec:
        usable = (spec.components.keys() | spec.blocks.keys()) - self._defined.invalid_names
        valid = {
            name: architecture
            for name, architecture in spec.architectures.items()
            if name not in self._invalid_architectures
            and all(
                use.name in usable if isinstance(use, Ref) else not references.misused_incidents(spec, use)
                for use in references.reachable(spec, architecture.body)
            )
        }
        return replace(spec, architectures=valid, scenarios={})

    def _assemble(self, reader: RecordReader, path: Path) -> Spec:
        target = read_target(reader)
        architectures: dict[str, Architecture] = {}
        for name, (key, node) in self._defined.section(reader, "architectures", "architecture").items():
            if len(architectures) == limits.ARCHITECTURES:
                text = f"the spec is over the limit of {limits.ARCHITECTURES:,} architectures; split it"
                raise error_at(key.location, text)
            errors_before = self._problems.errors_met
            architectures[name] = self._architecture(key, node, target)
            if self._problems.errors_met > errors_before:
                self._invalid_architectures.add(name)
        if not architectures and reader.is_valid and self._defined.names_are_complete:
            text = "there are no 'architectures'; add one, like 'architectures: {main: web}'"
            reader.error(reader.location, text)
        proposed = reader.text("proposed")
        if architectures and proposed is not None and proposed not in reader.named("architectures"):
            remedy = did_you_mean(proposed, architectures) or f"choose from {listed(architectures, 12)}"
            text = f"the proposed design {quoted(proposed)} is not an architecture; {remedy}"
            reader.error(reader.key_location("proposed"), text)
        return Spec(
            str(path),
            self._defined.components,
            self._defined.blocks,
            architectures,
            self._defined.digests,
            authors=tuple(author.text for author in reader.texts("authors")),
            target=target,
            is_window_stated="window" in reader,
            maintenance=self._defined.maintenance,
            scenarios=self._defined.scenarios,
            open_questions=tuple(self._defined.open_questions),
            **reader.values("file"),
        )

    def _architecture(self, key: Scalar, node: YamlNode, target: Target | None) -> Architecture:
        owner = f"architecture {quoted(key.text)}"
        if not isinstance(node, YamlMapping):
            body = read_member(node, self._problems, owner, key.location)
            return Architecture(key.text, body, key.location, target=target)
        reader = RecordReader(node, "architecture", owner, key.location, self._problems)
        block, journeys = read_journeys(reader) if "journeys" in reader else (read_block(reader), {})
        return Architecture(
            key.text,
            replace(block, title=None, description=None, cost=None),
            key.location,
            title=block.title,
            description=block.description,
            target=read_target(reader) or target,
            journeys=journeys,
            **reader.values("architecture"),
        )


def _warn_of_ambiguous_commas(problems: Problems) -> None:
    """Warn that `1,250 h` was read as 1250 h, if the same file has a decimal comma such as `1,5 h`."""
    figures = problems.figures_with_commas
    decimal = {at.path: text for at, text in figures.items() if numbers.has_decimal_comma(text)}
    for at, text in figures.items():
        if at.path in decimal and (readings := numbers.comma_readings(text)):
            why = f"{quoted(text)} could be {readings}, since {quoted(decimal[at.path])} has a decimal comma"
            problems.warn(at, f"{why}, and was read as the first; write it with no comma")


def _states_a_rate(incidents: YamlNode) -> bool:
    """Tell a spec's incidents from those of another tool, such as a status page."""
    return isinstance(incidents, YamlMapping) and any(
        isinstance(node, YamlMapping) and "rate" in entries(node, None, keyword)
        for _, node in incidents.pairs
    )


def _has_definitions(document: YamlNode) -> bool:
    sections = {"components", "blocks", "incidents", "maintenance", "scenarios", "include"}
    sections.add("open_questions")
    return isinstance(document, YamlMapping) and not sections.isdisjoint(entries(document, None, keyword))


def _is_meant_as_a_spec(document: YamlNode) -> bool:
    """Also true if `architectures` is misspelt or misplaced, so that the gate cannot skip such a spec."""
    if not isinstance(document, YamlMapping):
        return False
    found = entries(document, None, keyword)
    if "architectures" in found:
        return True
    sections = [node for key, (_, node) in found.items() if key in ("components", "blocks")]
    if "incidents" in found and _states_a_rate(found["incidents"][1]):
        sections.append(found["incidents"][1])
    definitions = [entries(node, None, keyword) for node in sections if isinstance(node, YamlMapping)]
    return bool(definitions) and (
        "target" in found
        or "proposed" in found
        or any("architectures" in names for names in definitions)
        or any(did_you_mean(key, ["architectures"]) for key in found)
    )
