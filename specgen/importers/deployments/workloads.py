"""What the readers of Kubernetes, Compose and Terraform files give."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from specgen.importers.deployments.doubts import Doubt
from specgen.importers.deployments.images import Scheme
from specgen.importers.reading.documents import line_of, text_at
from specgen.importers.reading.files import InputFile

Kind = Literal["stateless", "stateful", "machine", "managed", "outside", "group"]
"""Which assumed figures a workload gets. A group has none: its members are its `depends_on`."""


@dataclass
class Workload:
    name: str
    kind: Kind = "stateless"
    replicas: int = 1
    scheme: Scheme = "any"
    shards: int = 1  # all are needed, and each has all the replicas
    image: str = ""
    # The zone of each copy in turn. Without any, a container runs in the deployment's default place.
    places: list[str] = field(default_factory=list)
    # Why it needs, or merely uses, each other workload. A reason names a setting, and never its value.
    depends_on: dict[str, str] = field(default_factory=dict)
    optional: dict[str, str] = field(default_factory=dict)
    is_optional: bool = False  # users can do without it
    serves_all: bool = False  # it is needed whatever --entry names, as a load balancer is
    doubts: set[Doubt] = field(default_factory=set)
    guesses: list[str] = field(default_factory=list)  # about its replicas
    remarks: list[str] = field(default_factory=list)
    aliases: list[str] = field(default_factory=list)  # other names that a history may know it by
    hosts: list[str] = field(default_factory=list)  # to match it with a resource, and never to be written

    @property
    def copies(self) -> int:
        return len(self.depends_on) if self.kind == "group" else self.replicas

    @property
    def need(self) -> int:
        majority = self.copies // 2 + 1
        return {"majority": majority, "sharded": max(majority, self.copies - 1)}.get(self.scheme, 1)

    @property
    def is_in_default_place(self) -> bool:
        return not self.places and self.kind in ("stateless", "stateful")

    def replace_links(self, replacements: dict[str, str]) -> None:
        self.depends_on = {replacements.get(name, name): why for name, why in self.depends_on.items()}
        self.optional = {replacements.get(name, name): why for name, why in self.optional.items()}


@dataclass
class Deployment:
    platform: str
    default_place: str = "zone"
    workloads: dict[str, Workload] = field(default_factory=dict)
    left_out: dict[str, list[str]] = field(default_factory=dict)  # the names, by reason
    doubts: dict[Doubt, list[str]] = field(default_factory=dict)  # those that belong to no workload
    notes: list[str] = field(default_factory=list)

    def leave_out(self, name: str, reason: str) -> None:
        self.left_out.setdefault(reason, []).append(name)

    def ask(self, doubt: Doubt, names: Iterable[str]) -> None:
        for name in names:
            self.doubts.setdefault(doubt, []).append(name)


def padded_zones(known: Iterable[str], count: int) -> list[str]:
    """Return the known zones, and made-up ones after them until there are `count`."""
    zones = list(dict.fromkeys(known))
    return zones + [f"zone-{letter}" for letter in "abc"[len(zones) : count]]


def count_of(text: str, what: str, node: Any, file: InputFile) -> int:
    """The text is not shown in the error, since it may have come from an environment variable."""
    if not re.fullmatch(r"[0-9]{1,5}", text):
        raise file.error(line_of(node, file), f"{what} is not a whole number below 100,000; write one")
    return int(text)


def count_at(node: Any, key: str, default: int, file: InputFile) -> int:
    is_stated = isinstance(node, dict) and node.get(key) is not None
    return count_of(text_at(node, key), f"'{key}'", node, file) if is_stated else default
