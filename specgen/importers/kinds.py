"""Tells each file's kind from its content, and hands it to its reader."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from specgen.importers.deployments.compose.project import is_compose
from specgen.importers.deployments.kubernetes.objects import is_kubernetes
from specgen.importers.deployments.terraform.plan import is_terraform
from specgen.importers.histories import feeds, prometheus
from specgen.importers.histories.records import History, HistorySettings
from specgen.importers.histories.spreadsheets.reader import read_spreadsheet
from specgen.importers.histories.spreadsheets.table import find_table
from specgen.importers.reading.documents import (
    json_documents,
    line_of,
    list_at,
    mapping_at,
    text_at,
    yaml_documents,
)
from specgen.importers.reading.files import CONVERT_TERRAFORM, InputFile
from specgen.importers.slos.readers import is_slo
from specgen.support.messages import SpecError

_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{])')
_YAML_START = re.compile(r"(?:[ \t]*(?:#.*)?\n)*+ *(?:---|%YAML|\{|(?:- +)?[\w\"'.-]+ *:\s)")
_YAML_KEY = re.compile(
    r"(?m)(?:^[ -]*|[{,] ?)[\"']?(?:apiVersion|kind|services|include|slos|image|build|components)[\"']? *:\s"
)
_JSON_HISTORIES = (
    (prometheus.is_prometheus, prometheus.read_prometheus),
    (feeds.is_google_cloud, feeds.read_google_cloud),
)
_TERRAFORM_SOURCE = re.compile(
    r'(?m)^(?:(?:resource|module|variable|provider|data|output) +"[^"\n]*"[^\n{]*|terraform *|locals *)\{'
)
_TERRAFORM_TEXT = re.compile(
    r"(?:Terraform|OpenTofu) will perform the following actions|(?m:^# [\w.\[\]\"-]+:\nresource )"
)

Documents = list[tuple[Any, InputFile]]


@dataclass
class SortedInputs:
    """Most histories are read file by file.

    The other documents refer to each other, and are read together.
    """

    settings: HistorySettings
    slos: Documents = field(default_factory=list)
    kubernetes: Documents = field(default_factory=list)
    compose: Documents = field(default_factory=list)
    terraform: Documents = field(default_factory=list)
    env_files: list[InputFile] = field(default_factory=list)
    _histories: list[History | Documents] = field(default_factory=list)
    _pages: dict[str, Documents] = field(default_factory=dict)  # of each Statuspage feed

    def add(self, file: InputFile) -> bool:
        """Return whether the file is an incident history."""
        if _JSON_START.match(file.text):
            documents = [document for document in json_documents(file) if document != []]
            if documents and self._add_json_history(documents, file):
                return True
            self._add_documents(documents or [None], file)
        elif re.fullmatch(r"\.env(\..+)?|.+\.env", file.name):
            self.env_files.append(file)
        elif _YAML_START.match(file.text) and _YAML_KEY.search(file.text):
            self._add_documents(yaml_documents(file), file)
        elif found := _TERRAFORM_TEXT.search(file.text) or _TERRAFORM_SOURCE.search(file.text):
            raise file.error(file.line_of(found[0]), f"this is Terraform's own language; {CONVERT_TERRAFORM}")
        elif table := find_table(file, self.settings.columns.values()):
            self._histories.append(read_spreadsheet(table, self.settings))
            return True
        elif re.search(r"(?m)^[ \t]*(?!#|---)\S", file.text):  # Helm renders some templates as comments alone
            raise _unknown_kind(file, 1)
        return False

    def histories(self) -> list[History]:
        return [
            each if isinstance(each, History) else feeds.read_statuspage(each, self.settings)
            for each in self._histories
        ]

    def _add_json_history(self, documents: list[Any], file: InputFile) -> bool:
        for is_kind, read in _JSON_HISTORIES:
            if all(map(is_kind, documents)):
                self._histories.append(read(documents, file, self.settings))
                return True
        if not all(map(feeds.is_statuspage, documents)):
            return False
        pages = self._pages.setdefault(feeds.page_of(documents[0]) or file.path, [])
        self._histories += [] if pages else [pages]
        pages += [(document, file) for document in documents]
        return True

    def _add_documents(self, documents: list[Any], file: InputFile) -> None:
        for document in _without_lists(documents):
            if is_slo(document):
                self.slos.append((document, file))
            elif is_kubernetes(document):
                self.kubernetes.append((document, file))
            elif is_terraform(document):
                self.terraform.append((document, file))
            elif text_at(document, "terraform_version") or text_at(document, "lineage"):
                command = f"terraform show -json {file.name} > state.json"
                raise file.error(1, f"this is Terraform's own state file; run '{command}', and import that")
            elif (
                text_at(document, "@module")
                or mapping_at(document, "resource")
                or mapping_at(document, "module")
            ):
                raise file.error(
                    1, f"this is Terraform's log or configuration, not a plan; {CONVERT_TERRAFORM}"
                )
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
        "Google Cloud or Prometheus), an SLO file (Sloth, OpenSLO or Pyrra), Kubernetes manifests, a "
        "Compose file or the output of 'terraform show -json'. For a CSV with other column names, pass "
        "--start-column and --end-column",
    )
