"""Reads all that a spec file and its includes define: components, incidents, blocks, tasks and scenarios."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path

from specgen.spec import numbers, remedies, source, yaml_tree
from specgen.spec.blocks import read_member
from specgen.spec.components import read_component
from specgen.spec.keys import BY_NAME, RecordName
from specgen.spec.keywords import keyword
from specgen.spec.operations import read_incident, read_task
from specgen.spec.problems import Problems
from specgen.spec.record_reader import Entries, RecordReader
from specgen.spec.scenarios import read_scenario
from specgen.spec.types import Block, Component, MaintenanceTask, Quantity, Ref, Scenario
from specgen.spec.yaml_tree import Scalar, YamlList, YamlMapping, YamlNode
from specgen.support import limits
from specgen.support.messages import Location, SpecError, error_at, quoted

FORMAT_VERSION = 1


class Definitions:
    def __init__(self, read: source.FileReader, problems: Problems) -> None:
        self.components: dict[str, Component] = {}
        self.blocks: dict[str, Block] = {}
        self.maintenance: dict[str, MaintenanceTask] = {}
        self.scenarios: dict[str, Scenario] = {}
        self.open_questions: list[str] = []
        self.digests: dict[str, str] = {}
        self.invalid_names: set[str] = set()  # names whose definition has an error
        self.names_are_complete = True  # false once an error may have hidden a definition
        self.defaults_are_valid = True
        self.tasks_are_valid = True
        self._read, self._problems = read, problems
        self._values = 0
        self._included: dict[str, tuple[Quantity | None, bool]] = {}  # its default mttr, and if that is used

    def parse(self, data: bytes, path: Path) -> yaml_tree.YamlFile:
        self.digests[str(path)] = hashlib.sha256(data).hexdigest()
        parsed = yaml_tree.parse(source.decode(data, str(path), self._problems), str(path), self._values)
        self._values = parsed.values
        return parsed

    def top_level(self, parsed: yaml_tree.YamlFile, path: Path) -> RecordReader:
        if len(parsed.documents) > 1:
            text = "a second YAML document begins here; remove the '---', or give it a file of its own"
            raise error_at(parsed.documents[1].location, text)
        if not parsed.documents or not isinstance(root := parsed.documents[0], YamlMapping):
            what = "has no keys" if parsed.documents else "is empty"
            raise error_at(Location(str(path)), f"the file {what}; begin it with 'components:'")
        for problem in parsed.problems:
            self._problems.error(problem.location, problem.text)
        reader = RecordReader(root, "file", "", root.location, self._problems)
        version = reader.text("version")
        if version is not None and numbers.tidy(version[:20]).lstrip("vV") not in ("1", "1.0"):
            text = f"this specgen reads format version {FORMAT_VERSION}, not {quoted(version)}"
            remedy = f"write 'version: {FORMAT_VERSION}', or upgrade specgen"
            raise error_at(reader.key_location("version"), f"{text}; {remedy}")
        if not reader.is_valid:
            # A misspelt section, or a definition that has lost its indentation.
            lost = {keyword(key.text): value for key, value in root.pairs if keyword(key.text) not in reader}
            self.names_are_complete &= ("components" in reader or "incidents" in reader) and all(
                isinstance(value, Scalar) or name.startswith("x_") for name, value in lost.items()
            )
            self.defaults_are_valid &= "defaults" not in lost
            self.tasks_are_valid &= "maintenance" not in lost
        return reader

    def read(self, reader: RecordReader, chain: tuple[Path, ...], default_mttr: Quantity | None) -> None:
        """Read one file's definitions. `chain` lists the files from the spec, through its includes, to it."""
        if defaults := reader.nested("defaults", "defaults"):
            if mttr := defaults.values("defaults").get("mttr"):
                default_mttr = replace(mttr, assumed=True)
            self.defaults_are_valid &= defaults.is_valid
        for question in reader.texts("open_questions"):
            if text := " ".join(question.text.split()):
                self.open_questions.append(text)
                self._problems.warn(question.location, f"open question: {text}")
        for entry in reader.texts("include"):
            try:
                self._include(entry, chain, default_mttr)
            except SpecError as error:
                for message in error.messages:
                    self._problems.error(message.location, message.text)
                self.names_are_complete = False
        for name, (key, node) in self.section(reader, "components", "component").items():
            errors_before = self._problems.errors_met
            component = read_component(key, node, default_mttr, self._problems)
            if self._claim_name(key, errors_before):
                self.components[name] = component
        for name, (key, node) in self.section(reader, "incidents", "incident").items():
            errors_before = self._problems.errors_met
            incident = read_incident(key, node, self._problems)
            if self._claim_name(key, errors_before):
                self.components[name] = incident
        for name, (key, node) in self.section(reader, "blocks", "block").items():
            errors_before = self._problems.errors_met
            body = read_member(node, self._problems, f"block {quoted(name)}", key.location, name)
            if isinstance(body, Ref):
                body = Block("series", (body,), 1, 1, key.location, name, is_implied=True)
            if self._claim_name(key, errors_before):
                self.blocks[name] = body
        self._read_maintenance(reader)
        for name, (key, node) in self.section(reader, "scenarios", "scenario").items():
            scenario = read_scenario(key, node, self._problems)
            if other := self.scenarios.get(name):
                text = f"the scenario {quoted(name)} is already defined at {other.location}; rename one"
                self._problems.error(key.location, text)
            elif scenario:
                self.scenarios[name] = scenario

    def _read_maintenance(self, reader: RecordReader) -> None:
        errors_before = self._problems.errors_met
        for name, (key, node) in self.section(reader, "maintenance", "task").items():
            task = read_task(key, node, self._problems)
            if other := self.maintenance.get(name):
                text = f"the task {quoted(name)} is already defined at {other.location}; rename one"
                self._problems.error(key.location, text)
            elif task:
                self.maintenance[name] = task
        self.tasks_are_valid &= self._problems.errors_met == errors_before

    def section(self, reader: RecordReader, section: str, inner: RecordName) -> Entries:
        """Return a section's entries, without wrongly indented keys and the entries that they belong to."""
        found = reader.named(section)
        previous = ""
        for name, (key, node) in list(found.items()):
            if not name.strip():
                self._problems.error(key.location, "a name is missing here; write one before the colon")
            remedy = _could_be_stray(name, node, inner) and remedies.for_stray_key(keyword(name), inner)
            if remedy:
                self._problems.error(key.location, remedy)
                del found[name]
                if keyword(name) in BY_NAME[inner]:
                    found.pop(previous, None)
                self.names_are_complete = False
            previous = name
        return found

    def _claim_name(self, key: Scalar, errors_before: int) -> bool:
        other = self.components.get(key.text) or self.blocks.get(key.text)
        if other:
            text = f"the name {quoted(key.text)} is already defined at {other.location}; rename one"
            self._problems.error(key.location, text)
        if self._problems.errors_met > errors_before:
            self.invalid_names.add(key.text)
        return not other

    def _include(self, entry: Scalar, chain: tuple[Path, ...], default_mttr: Quantity | None) -> None:
        if "://" in entry.text or not entry.text.isprintable():
            raise error_at(entry.location, "'include' takes local files only; give a path from this file")
        path = _tidy_path(chain[-1].parent / source.system_path(entry.text.replace("\\", "/")))
        identity = os.path.realpath(path)
        if identity in map(os.path.realpath, chain):
            cycle = " -> ".join(map(str, (*chain, path)))
            raise error_at(entry.location, f"the includes form a cycle: {cycle}; remove one of them")
        if identity in self._included:
            first, mattered = self._included[identity]
            if mattered and (first and first.value) != (default_mttr and default_mttr.value):
                text = f"{path} is included again under other 'defaults', and keeps those that came first"
                self._problems.warn(entry.location, f"{text}; give it 'defaults' of its own")
            return
        if len(self._included) >= limits.INCLUDED_FILES:
            text = f"the includes are over the limit of {limits.INCLUDED_FILES} files; join some of them"
            raise error_at(entry.location, text)
        self._included[identity] = (default_mttr, False)
        known = len(self.components)
        self.read(
            self.top_level(self.parse(self._content(path, entry), path), path), (*chain, path), default_mttr
        )
        added = list(self.components.values())[known:]
        self._included[identity] = (default_mttr, any(_uses_default(default_mttr, each) for each in added))

    def _content(self, path: Path, entry: Scalar) -> bytes:
        try:
            if str(path) == source.STANDARD_INPUT or (path.exists() and not path.is_file()):
                raise OSError(0, "not a regular file")  # a pipe would never end
            return self._read(path)
        except OSError as error:
            is_several = os.path.isdir(path) or "*" in entry.text or "," in entry.text
            remedy = "list each file, in [ ]" if is_several else "give its path from the including file"
            raise error_at(entry.location, f"cannot read {path} ({error.strerror}); {remedy}") from error


def _could_be_stray(name: str, node: YamlNode, inner: RecordName) -> bool:
    """Tell whether an entry cannot be a definition. If it can, even `target` is an ordinary name."""
    if not isinstance(node, YamlMapping):
        return inner in ("component", "incident", "task", "scenario") or isinstance(node, YamlList)
    if name not in BY_NAME["file"] or BY_NAME["file"][name].holds != "section" or not node.pairs:
        return False
    return all(keyword(key.text) not in BY_NAME[inner] for key, _ in node.pairs)


def _uses_default(default_mttr: Quantity | None, component: Component) -> bool:
    if default_mttr:
        return component.inputs.get("mttr") is default_mttr
    return component.inputs.keys() == {"availability"}


def _tidy_path(path: Path) -> Path:
    """Remove `..` from a path, unless a symbolic link would then make it lead to another file."""
    short = Path(os.path.normpath(path))
    return short if os.path.realpath(short) == os.path.realpath(path) else path
