"""Terraform's resources to workloads. A plan does not show what calls what, so users need them all."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from specgen.importers.deployments.doubts import Doubt
from specgen.importers.deployments.terraform.plan import INDEX, Plans, Resource
from specgen.importers.deployments.terraform.table import Reading, Role, is_configuration, table
from specgen.importers.deployments.workloads import Deployment, Kind, Workload, padded_zones
from specgen.importers.names import unused_name
from specgen.importers.reading.documents import text_at, values_along
from specgen.importers.reading.files import InputFile

_KINDS: dict[Role, Kind] = {
    **dict.fromkeys(("balancer", "gateway", "service"), "managed"),
    **dict.fromkeys(("machine", "fleet", "nodes"), "machine"),
    "containers": "stateless",
    "store": "stateful",
}
_TOOL = re.compile(
    r"(?i)bastion|jump_?(box|host)|dead.?letter|(?<![a-z])dlq(?![a-z])|(?<![a-z])logs?(?![a-z])"
)
# What tells like machines apart: a number, a zone, a letter or a subnet at the end of a name or a key.
_NUMBERING = re.compile(
    r"(?i)(subnet-[0-9a-f]+|[a-z]+-[a-z]+-?\d+-?[a-z]|\d+[a-z]?|(?<![a-z])([a-z]|one|two|three|primary|secondary))$"
)
_NAMES = (
    "identifier",
    "cluster_identifier",
    "cluster_id",
    "replication_group_id",
    "broker_name",
    "name",
    "tags.Name",
)
_ENDPOINTS = (
    *("address", "endpoint", "reader_endpoint", "primary_endpoint_address", "reader_endpoint_address"),
    *("configuration_endpoint_address", "cache_nodes.address", "fqdn", "hostname", "host", "dns_name"),
    *("private_ip", "private_ip_address", "public_ip_address", "ip_address.ip_address", "connection_name"),
)


class Infrastructure(NamedTuple):
    deployment: Deployment
    node_zones: list[str]  # of the machines of Kubernetes clusters


def read_terraform(documents: list[tuple[Any, InputFile]]) -> Infrastructure:
    plans, deployment = Plans(documents), Deployment("Terraform")
    readings = {each: Reading(each, plans) for each in plans.resources if each.is_managed}
    members: dict[Resource, list[Reading]] = {}
    scalers: dict[Resource, Reading] = {}
    own, passed_over = [], set()
    for resource, reading in readings.items():
        if (cluster := reading.linked(reading.row.member_of)) and cluster.is_managed:
            members.setdefault(cluster, []).append(reading)
        elif group := reading.linked(reading.row.scales):
            scalers[group] = reading
        elif reading.row.role == "none":
            passed_over.add(resource.type)
        else:
            own.append(reading)
    known = list(dict.fromkeys(zone for each in own for zones in each.zones() for zone in zones))
    found = [
        (each, _workload(each, members.get(each.resource, []), scalers.get(each.resource), known))
        for each in own
    ]
    for _, workload in found:
        if not workload.replicas:
            deployment.leave_out(workload.name, "scaled to zero")
            deployment.ask(Doubt.DISPENSABLE, [workload.name])
    running = [(reading, workload) for reading, workload in found if workload.replicas]
    _add_all(deployment.workloads, running)
    if passed_over:
        deployment.notes.append(f"These resource types were passed over: {', '.join(sorted(passed_over))}.")
    deployment.ask(Doubt.UNREAD, sorted(each for each in passed_over if not is_configuration(each)))
    # A store that the plan only looks up is managed elsewhere, and is likely to be used.
    looked_up = {each.type for each in plans.resources} - {each.type for each in readings}
    stores = [kind for kind in looked_up if table()["types"].get(kind, {}).get("role") == "store"]
    deployment.ask(Doubt.UNREAD, sorted(f"data.{kind}" for kind in stores))
    node_zones = [zone for reading, each in running if reading.row.role == "nodes" for zone in each.places]
    return Infrastructure(deployment, list(dict.fromkeys(node_zones)))


def _workload(reading: Reading, members: list[Reading], scaler: Reading | None, known: list[str]) -> Workload:
    row, resource = reading.row, reading.resource
    workload = Workload(resource.address, _KINDS[row.role], shards=reading.shards())
    workload.scheme = row.scheme or ("standby" if row.role == "store" else "any")
    workload.serves_all = row.role not in ("machine", "fleet", "containers")
    workload.is_optional = reading.is_replica or bool(_TOOL.search(resource.address))
    workload.aliases = [*_texts(resource, _NAMES), re.sub(INDEX, "", resource.address).rpartition(".")[2]]
    workload.hosts = [re.sub(r":\d+$", "", text.lower()) for text in _texts(resource, _ENDPOINTS)]
    first, others = reading.zones()
    zones = list(dict.fromkeys(first + others))
    if row.role == "service":
        workload.places = zones if len(zones) == 1 else []
        return workload
    stated = [each.zones()[0] for each in members]
    is_settled = all(stated) if members else bool(first) or len(zones) == 1
    wanted = max(1, row.spread)
    if len(zones) < wanted:
        is_azure = resource.type.startswith("azurerm")
        numbered = [f"{reading.region or 'zone'}-{number}" for number in "123"] if is_azure else []
        likely = [zone for zone in (*known, *numbered) if zone.startswith(reading.region)]
        zones, is_settled = padded_zones([*zones, *likely], wanted)[:wanted], bool(members) and is_settled
    copies = (scaler.copies(1) if scaler else None) or reading.copies(len(zones))
    if members:
        copies = len(members) + (copies or 0 if row.copies != (1,) else 0)
    elif row.role == "balancer" and row.copies == (1,):
        copies = len(zones)
    if copies is None:
        workload.remarks.append(
            "Guess: the plan does not know yet how many copies it has, so it counts as one."
        )
    workload.replicas = 1 if copies is None else copies
    workload.places = zones[: max(1, workload.replicas) if row.spread else 1]
    if members and any(stated):
        # A member with no zone of its own may share that of another.
        workload.places = [(each or next(filter(None, stated)))[0] for each in stated]
    is_listed = len(workload.places) > 1 and len(first + others) >= wanted and row.role != "store"
    if reading.has_guessed_zones or not (is_settled or is_listed):
        workload.doubts.add(Doubt.ZONES)
    return workload


def _texts(resource: Resource, paths: tuple[str, ...]) -> list[str]:
    return [text for path in paths for text in map(text_at, values_along(resource.values, path)) if text]


def _add_all(workloads: dict[str, Workload], found: list[tuple[Reading, Workload]]) -> None:
    """Like machines and gateways stand in for each other. The resources of one service fail together."""
    alike: dict[tuple[str, ...], list[Workload]] = {}
    for number, (reading, workload) in enumerate(found):
        resource, role = reading.resource, reading.row.role
        if role == "service" and not workload.places and not workload.is_optional:
            key: tuple[str, ...] = ("service", resource.type, reading.region)
        elif role == "machine" or resource.type.endswith("nat_gateway"):
            key = ("copies", resource.file.path, _purpose(resource), *_stems(resource.address))
        else:
            key = ("alone", str(number))
        alike.setdefault(key, []).append(workload)
    for key, same in alike.items():
        if len(same) == 1:
            _add(workloads, same[0])
        elif key[0] == "service":
            remarks = [
                "Guess: all resources of this type fail together, with the service that they are part of."
            ]
            service = _add(workloads, Workload(key[1], "managed", remarks=remarks))
            for each in same:
                each.kind, each.depends_on = "group", {service: ""}
                _add(workloads, each)
        else:
            _add_copies(workloads, same)


def _purpose(resource: Resource) -> str:
    """One block may make a machine for each of several purposes, such as web and db. Names show that."""
    name = "".join(_texts(resource, ("name", "tags.Name"))[:1]) if isinstance(resource.index, int) else ""
    return re.sub(r"\d+|(?<![a-z])([a-z]|one|two|three)(?![a-z])|[\W_]", "", _NUMBERING.sub("", name).lower())


def _stems(address: str) -> Iterator[str]:
    for name, index in re.findall(rf"([\w-]+)(?:{INDEX})?", address):
        yield from (_NUMBERING.sub("", each).rstrip("-_") for each in (name, index.strip('"')))


def _add_copies(workloads: dict[str, Workload], copies: list[Workload]) -> None:
    """The instances of one block become its replicas, and several blocks become the members of a group."""
    first, blocks = copies[0], {re.sub(INDEX, "", each.name) for each in copies}
    places = [each.places[0] for each in copies]
    if len(blocks) == 1:
        # The name keeps the index of a module that holds all the copies.
        module = "".join(first.name.rpartition("].")[:2])
        module = module if all(each.name.startswith(module) for each in copies) else ""
        name = module + re.sub(INDEX, "", first.name.removeprefix(module))
        first.name, first.replicas = first.name if name in workloads else name, len(copies)
        first.places = places if len(set(places)) > 1 else places[:1]
        # A zone's routes do not move to another zone's gateway by themselves.
        first.doubts.update(*(each.doubts for each in copies), [Doubt.TAKEOVER] * (first.kind == "managed"))
        first.hosts = [host for each in copies for host in each.hosts]
        _add(workloads, first)
        return
    members = [_add(workloads, each) for each in copies]
    if len(set(places)) > 1:
        name = _NUMBERING.sub("", min(blocks)).rstrip("-_.")
        group = Workload(name, "group", depends_on=dict.fromkeys(members, ""), is_optional=first.is_optional)
        group.serves_all, group.guesses = first.serves_all, ["Their names differ only by a number or a zone."]
        for each in copies:
            each.serves_all = False
        _add(workloads, group)


def _add(workloads: dict[str, Workload], workload: Workload) -> str:
    workload.name = unused_name(workload.name, workloads)
    workloads[workload.name] = workload
    return workload.name
