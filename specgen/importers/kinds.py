"""Tells each file's kind from its content, and hands it to its reader."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from specgen.importers.deployments.compose import is_compose
from specgen.importers.deployments.kubernetes.objects import is_kubernetes
from specgen.importers.histories import feeds, prometheus
from specgen.importers.histories.records import History, HistorySettings
from specgen.importers.histories.spreadsheets.reader import read_spreadsheet
from specgen.importers.histories.spreadsheets.table import find_table
from specgen.importers.reading.documents import json_documents, line_of, list_at, text_at, yaml_documents
from specgen.importers.reading.files import InputFile
from specgen.importers.slos.readers import is_slo
from specgen.support.messages import SpecError

_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{])')
_YAML_START = re.compile(r"(?:[ \t]*(?:#.*)?\n)*+ *(?:---|%YAML|\{|(?:- +)?[\w\"'.-]+ *:\s)")
_YAML_KEY = re.compile(
    r"(?m)(?:^[ -]*|[{,] ?)[\"']?(?:apiVersion|kind|services|slos|image|build|components)[\"']? *:\s"
)
_JSON_HISTORIES = (
    (prometheus.is_prometheus, prometheus.read_prometheus),
    (feeds.is_google_cloud, feeds.read_google_cloud),
    (feeds.is_statuspage, feeds.read_statuspage),
)


@dataclass
class SortedInputs:
    """Histories are read file by file. The other documents refer to each other, and are read together."""

    histories: list[History] = field(default_factory=list)
    slos: list[tuple[Any, InputFile]] = field(default_factory=list)
    kubernetes: list[tuple[Any, InputFile]] = field(default_factory=list)
    compose: list[tuple[Any, InputFile]] = field(default_factory=list)

    def add(self, file: InputFile, settings: HistorySettings) -> None:
        if _JSON_START.match(file.text):
            documents = [document for document in json_documents(file) if document != []]
            for is_kind, read in _JSON_HISTORIES:
                if documents and all(map(is_kind, documents)):
                    self.histories.append(read(documents, file, settings))
                    return
            self._add_documents(documents or [None], file)
        elif _YAML_START.match(file.text) and _YAML_KEY.search(file.text):
            self._add_documents(yaml_documents(file), file)
        elif table := find_table(file, settings.columns.values()):
            self.histories.append(read_spreadsheet(table, settings))
        elif re.search(r"(?m)^[ \t]*(?!#|---)\S", file.text):  # Helm renders some templates as comments alone
            raise _unknown_kind(file, 1)

    def _add_documents(self, documents: list[Any], file: InputFile) -> None:
        for document in _without_lists(documents):
            if is_slo(document):
                self.slos.append((document, file))
            elif is_kubernetes(document):
                self.kubernetes.append((document, file))
            elif is_compose(document):
                self.compose.append((document, file))
            elif not text_at(document, "Pulled"):  # Helm prints this above a chart from a registry
                raise _unknown_kind(file, line_of(document, file))


def _without_lists(documents: list[Any]) -> Iterator[Any]:
    """Yield the objects of `kubectl get`'s lists in their place. The API's lists name the kind once."""
    for document in (each for top in documents for each in (top if isinstance(top, list) else [top])):
        kind = text_at(document, "kind")
        if not (kind.endswith("List") and "items" in document):
            yield document
            continue
        for item in list_at(document, "items"):
            if isinstance(item, dict):
                item.setdefault("kind", kind.removesuffix("List"))
                item.setdefault("apiVersion", text_at(document, "apiVersion"))
            yield item


def _unknown_kind(file: InputFile, line: int) -> SpecError:
    return file.error(
        line,
        "this is of no kind that can be imported; give an incident history (CSV with a header, Statuspage, "
        "Google Cloud or Prometheus), an SLO file (Sloth, OpenSLO or Pyrra), Kubernetes manifests or a "
        "Compose file. For a CSV with other column names, pass --start-column and --end-column",
    )
