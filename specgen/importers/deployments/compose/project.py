"""The services of a Compose project, from the given files and those that Compose reads with them."""

import os
import re
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

from specgen.importers.deployments.compose.variables import filled_in, read_variables
from specgen.importers.names import clean_name
from specgen.importers.reading.documents import (
    line_of,
    list_at,
    mapping_at,
    overlaid,
    text_at,
    value_at,
    yaml_documents,
)
from specgen.importers.reading.files import InputFile, read_input
from specgen.spec.source import STANDARD_INPUT
from specgen.support import limits
from specgen.support.messages import quoted

_DEFAULT_NAME = re.compile(r"((?:docker-)?compose)\.ya?ml")


class Service(NamedTuple):
    definition: dict[str, Any]
    node: Any  # as first written, which knows its line
    file: InputFile
    variables: dict[str, str]  # of its project

    def text(self, *keys: str) -> str:
        return filled_in(text_at(self.definition, *keys), self.variables)

    def texts(self, key: str) -> list[str]:
        return [filled_in(text_at(each), self.variables) for each in list_at(self.definition, key)]


def is_compose(document: Any) -> bool:
    if not isinstance(document, dict) or "apiVersion" in document:
        return False
    if isinstance(services := document.get("services"), dict):
        return all(each is None or isinstance(each, dict) for each in services.values())
    if "include" in document:
        return not {"components", "architectures", "blocks"} & document.keys()
    # The first version of the format has its services at the top.
    return bool(document) and all(
        value_at(each, "image") or value_at(each, "build") for each in document.values()
    )


class Project:
    """A later file adds to an earlier one, as with `docker compose -f`."""

    def __init__(self, documents: list[tuple[Any, InputFile]], env_files: list[InputFile]) -> None:
        self.services: dict[str, Service] = {}
        self.read: dict[str, None] = {}  # the names of the files that were read besides the given ones
        self.unread: dict[str, None] = {}
        self._included = {os.path.realpath(file.path) for _, file in documents}
        first = documents[0][1]
        self.variables = self._dotenv(first)
        for file in env_files:
            self.variables |= read_variables(file.text, self.variables)
        if len(self._included) == 1 and (name := _DEFAULT_NAME.fullmatch(first.name)):
            beside = (
                self._beside(first, f"{name[1]}.override.{end}", is_needed=False) for end in ("yaml", "yml")
            )
            if override := next(filter(None, beside), None):
                documents = [*documents, *((each, override) for each in yaml_documents(override))]
        for document, file in documents:
            self._add(document, file, self.variables)

    def environment(self, service: Service) -> dict[str, str]:
        """Return a service's variables. One with no value takes the project's, and otherwise stays unset."""
        found: dict[str, str] = {}
        for entry in list_at(service.definition, "env_file"):
            path = filled_in(text_at(entry) or text_at(entry, "path"), service.variables)
            if file := self._beside(service.file, path):
                found |= read_variables(file.text, service.variables)
        for name, value in mapping_at(service.definition, "environment").items():
            unset = found.get(name, f"${{{name}}}")
            found[name] = (
                service.variables.get(name, unset) if value is None else service.text("environment", name)
            )
        return found

    def _beside(self, file: InputFile, name: str, *, is_needed: bool = True) -> InputFile | None:
        path = os.path.normpath(Path(file.path).parent / name)
        if file.path == STANDARD_INPUT or not os.path.isfile(path):
            # A remote address may hold a password, so only a local path is named.
            self.unread |= {clean_name("a remote file" if ":" in name else name): None} if is_needed else {}
            return None
        self.read[os.path.basename(path)] = None
        return read_input(path, None, may_be_empty=True)

    def _dotenv(self, file: InputFile) -> dict[str, str]:
        found = self._beside(file, ".env", is_needed=False)
        return read_variables(found.text, {}) if found else {}

    def _add(self, document: Any, file: InputFile, variables: dict[str, str]) -> None:
        for entry in list_at(document, "include"):
            for path in [entry] if isinstance(entry, str) else list_at(entry, "path"):
                other = self._beside(file, filled_in(text_at(path), variables))
                if not other or os.path.realpath(other.path) in self._included:
                    continue
                self._included.add(os.path.realpath(other.path))
                if len(self._included) > limits.INCLUDED_FILES:
                    text = f"the includes are over the limit of {limits.INCLUDED_FILES} files"
                    raise file.error(line_of(document, file), f"{text}; import 'docker compose config'")
                own = self._dotenv(other)
                for name in list_at(entry, "env_file"):
                    if found := self._beside(file, text_at(name)):
                        own |= read_variables(found.text, own)
                for each in yaml_documents(other):
                    self._add(each, other, own | variables)
        services = _services_of(document)
        for key in getattr(services, "removed_keys", ()):
            self.services.pop(clean_name(key), None)
        for key, node in services.items():
            definition, name = self._extended(mapping_at(node), services, file), clean_name(key) or "unnamed"
            earlier = self.services.get(name, Service({}, node, file, variables))
            base = {} if key in getattr(services, "replaced_keys", ()) else earlier.definition
            self.services[name] = earlier._replace(definition=overlaid(base, definition))

    def _extended(self, node: dict[str, Any], siblings: dict[str, Any], file: InputFile) -> Any:
        definition, seen = _with_mappings(node), set()
        while base := text_at(node, "extends") or text_at(node, "extends", "service"):
            line, owner = line_of(node, file), file
            if (path := text_at(node, "extends", "file")) not in ("", file.name, f"./{file.name}"):
                if not (other := self._beside(file, path)):
                    break
                file, siblings = other, _services_of(next(iter(yaml_documents(other)), None))
            if (file.path, base) in seen or base not in siblings:
                raise owner.error(line, f"'extends' cannot be followed to {quoted(base)}; mend it")
            seen.add((file.path, base))
            node = mapping_at(siblings, base)
            definition = overlaid(_with_mappings(node), definition)
        return definition


def _services_of(document: Any) -> dict[str, Any]:
    has_sections = not {"services", "include"}.isdisjoint(mapping_at(document))
    return mapping_at(document, "services") if has_sections else mapping_at(document)


def _with_mappings(node: dict[str, Any]) -> dict[str, Any]:
    """Turn the two keys that may be lists into mappings, so that both forms merge."""
    node = copy(node)
    if not isinstance(node.get("depends_on", {}), dict):
        node["depends_on"] = {text_at(name): {} for name in list_at(node, "depends_on")}
    if not isinstance(node.get("environment", {}), dict):
        entries = (text_at(entry).partition("=") for entry in list_at(node, "environment"))
        node["environment"] = {name: value if equals else None for name, equals, value in entries}
    return node
