"""Reads a resource's row of `resources.yaml` against its values."""

import re
from functools import cache
from importlib.resources import files
from typing import Any, Literal, NamedTuple

import yaml

from specgen.importers.deployments.images import Scheme
from specgen.importers.deployments.terraform.plan import Plans, Resource
from specgen.importers.deployments.workloads import count_of
from specgen.importers.reading.documents import text_at, values_along

Role = Literal["balancer", "gateway", "machine", "fleet", "nodes", "containers", "store", "service", "none"]

# A zone of AWS or of Google Cloud.
_ZONE = re.compile(r"[a-z]{2}(-[a-z]+)+-\d(-[a-z]+-\d)?[a-z]|[a-z]+-[a-z]+\d+-[a-z]")
_COUNT = re.compile(r"([\w.]+)( \+ 1)?( per zone)?")


class Row(NamedTuple):
    role: Role = "none"
    copies: tuple[str | int, ...] = (1,)  # the first of these that is known and above zero counts
    shards: str = ""
    zone: tuple[str, ...] = ()  # where its first copy is
    zones: tuple[str, ...] = ()  # where its copies may be
    spread: int = 1  # over how many zones the provider spreads them at least. With 0, they may share one.
    scheme: Scheme | None = None
    member_of: str = ""  # the cluster of which it is one copy
    replica_of: str = ""
    scales: str = ""  # the group whose least size it sets


@cache
def table() -> dict[str, Any]:
    text = files(__package__).joinpath("resources.yaml").read_text("utf-8")
    loaded: dict[str, Any] = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return loaded


def is_configuration(kind: str) -> bool:
    return bool(re.search("|".join(table()["configuration"].split()), kind))


class Reading:
    """What the table makes of one resource.

    Each of its row's cases that holds overrides what stands before.
    """

    def __init__(self, resource: Resource, plans: Plans) -> None:
        self.resource, self._plans = resource, plans
        self.has_guessed_zones = False
        keys = dict(table()["types"].get(resource.type, {}))
        for case in keys.pop("cases", ()):
            if all(self._holds(path, pattern) for path, pattern in case["if"].items()):
                keys |= {key: value for key, value in case.items() if key != "if"}
        self.row = Row(**keys)

    def _holds(self, path: str, pattern: str) -> bool:
        return any(re.fullmatch(pattern, text, re.IGNORECASE) for text in self._texts(path))

    def _texts(self, path: str, *, is_single: bool = False) -> list[str]:
        path, *hops = path.split(" > ")
        resources = [self.resource]
        for kind, next_path in (hop.split() for hop in hops):
            found = [self._plans.linked(each, path, kind, is_single=is_single) for each in resources]
            self.has_guessed_zones |= any(each.is_guess for each in found)
            resources, path = [resource for each in found for resource in each.resources], next_path
        return [text for each in resources for text in map(text_at, values_along(each.values, path)) if text]

    def linked(self, link: str) -> Resource | None:
        """Follow a link such as `cluster_identifier > aws_rds_cluster`, which may give several types."""
        path, _, kinds = link.partition(" > ")
        found = (self._plans.linked(self.resource, path, kind, is_single=True) for kind in kinds.split())
        return next((each for one in found for each in one.resources if each is not self.resource), None)

    @property
    def is_replica(self) -> bool:
        """Whether it is a read replica of a database that is in the plan too."""
        return self.linked(self.row.replica_of) is not None

    def zones(self) -> tuple[list[str], list[str]]:
        """Return the zone of its first copy, if that is known, and those that its copies may be in."""
        own = [text for path in self.row.zone for text in self._texts(path, is_single=True)]
        others = [text for path in self.row.zones for text in self._texts(path)]
        return self._named(own)[:1], self._named(others)

    def _named(self, texts: list[str]) -> list[str]:
        """Only what has the form of a zone is copied. Azure numbers its zones within each region."""
        names = [f"{self.region or 'zone'}-{text}" if text in ("1", "2", "3") else text for text in texts]
        return list(
            dict.fromkeys(n for n, text in zip(names, texts, strict=True) if n != text or _ZONE.fullmatch(n))
        )

    @property
    def region(self) -> str:
        text = text_at(self.resource.values, "region") or text_at(self.resource.values, "location")
        text = text or (self._plans.azure_location if self.resource.type.startswith("azurerm") else "")
        text = text.lower().replace(" ", "")
        return text if re.fullmatch(r"[a-z][a-z0-9-]{2,30}", text) and not _ZONE.fullmatch(text) else ""

    def copies(self, zones: int) -> int | None:
        """Return None if the plan does not know the number yet."""
        found = None
        for entry in self.row.copies:
            match = _COUNT.fullmatch(str(entry))
            assert match
            counts = [int(match[1])] if match[1].isdigit() else self._counts(match[1])
            if counts and (found := (min(counts) + bool(match[2])) * (zones if match[3] else 1)):
                break
        return found

    def shards(self) -> int:
        return max([1, *self._counts(self.row.shards)])

    def _counts(self, path: str) -> list[int]:
        node, what = {"address": self.resource.address}, f"'{path}' of {self.resource.address}"
        return [count_of(text, what, node, self.resource.file) for text in self._texts(path)]
