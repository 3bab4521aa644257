"""The settings of a workload's containers, in which it may name the Services that it calls."""

import base64
import re
from collections.abc import Iterator
from typing import Any

from specgen.importers.deployments.addresses import Setting
from specgen.importers.deployments.kubernetes.objects import KubernetesObject, Objects
from specgen.importers.reading.documents import list_at, mapping_at, text_at

_REFERENCE = re.compile(r"\$[({](?:env:)?(\w+)[)}]")
_PLACEHOLDER = re.compile(r"(?:^|[/@])\$[({]\w+[)}]")  # where a host would stand
_LONGEST_EXPANSION = 2000  # so that variables made of variables cannot grow without end
_SOURCES = {"configMap": "ConfigMap", "secret": "Secret"}


class PodSettings:
    def __init__(self, workload: KubernetesObject, objects: Objects) -> None:
        self._workload, self._objects = workload, objects
        self.missing: dict[str, None] = {}  # the ConfigMaps and Secrets that are not in the files

    def __iter__(self) -> Iterator[Setting]:
        pod = mapping_at(self._workload.pod, "spec")
        everywhere: dict[str, str] = {}
        for container in (*list_at(pod, "containers"), *list_at(pod, "initContainers")):
            variables, hidden = self._variables(container)
            everywhere |= variables
            yield from (Setting(name, value, True, hidden.get(name, "")) for name, value in variables.items())
            words = [text_at(word) for key in ("command", "args") for word in list_at(container, key)]
            yield Setting("its command", _expanded(" ".join(words), variables), is_variable=False)
        for volume in list_at(pod, "volumes"):
            if server := text_at(volume, "nfs", "server"):
                yield Setting("NFS_HOST", server)
            for source in (volume, *list_at(volume, "projected", "sources")):
                for key, kind in _SOURCES.items():
                    name = text_at(source, key, "name") or text_at(source, key, "secretName")
                    for text in self._data(kind, name).values() if name else ():
                        yield Setting(f"the {kind} {name}", _expanded(text, everywhere), is_variable=False)

    def _variables(self, container: Any) -> tuple[dict[str, str], dict[str, str]]:
        """Return the values, and for each that is not in the files, what holds it."""
        variables: dict[str, str] = {}
        hidden: dict[str, str] = {}
        for source in list_at(container, "envFrom"):
            for key, kind in _SOURCES.items():
                if name := text_at(source, f"{key}Ref", "name"):
                    prefix = text_at(source, "prefix")
                    variables |= {prefix + each: value for each, value in self._data(kind, name).items()}
        for entry in list_at(container, "env"):
            name, value = text_at(entry, "name"), _expanded(text_at(entry, "value"), variables)
            if text_at(entry, "valueFrom", "fieldRef", "fieldPath") == "metadata.namespace":
                value = self._workload.namespace or "default"
            for key, kind in _SOURCES.items():
                if reference := mapping_at(entry, "valueFrom", f"{key}KeyRef"):
                    holder, field = text_at(reference, "name"), text_at(reference, "key")
                    value = self._data(kind, holder).get(field, "")
                    hidden |= {} if value else {name: holder}
            if _PLACEHOLDER.search(value):
                hidden[name] = "the environment"
            variables[name] = value
        return variables, hidden

    def _data(self, kind: str, name: str) -> dict[str, str]:
        source = self._objects.named(kind, name, self._workload.namespace)
        if not source:
            self.missing[name] = None
            return {}
        data = {key: text_at(value) for key, value in mapping_at(source.content, "data").items()}
        if kind == "Secret":
            data = {key: _from_base64(value) for key, value in data.items()}
        return data | {key: text_at(value) for key, value in mapping_at(source.content, "stringData").items()}


def _expanded(text: str, variables: dict[str, str]) -> str:
    expanded = _REFERENCE.sub(lambda found: variables.get(found[1], found[0])[:_LONGEST_EXPANSION], text)
    return expanded[: len(text) + 10 * _LONGEST_EXPANSION]


def _from_base64(text: str) -> str:
    try:
        return base64.b64decode(text).decode()
    except ValueError:
        return ""  # a key or a certificate, which names no host
