"""The services of a Compose project to workloads and their dependencies."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from specgen.importers.deployments.addresses import Setting
from specgen.importers.deployments.compose.project import Project, Service
from specgen.importers.deployments.compose.variables import filled_in
from specgen.importers.deployments.doubts import Doubt
from specgen.importers.deployments.images import scheme_of
from specgen.importers.deployments.linking import Linker
from specgen.importers.deployments.workloads import Deployment, Workload, count_of
from specgen.importers.names import clean_name
from specgen.importers.reading.documents import line_of, list_at, mapping_at, text_at
from specgen.importers.reading.files import InputFile
from specgen.support.messages import listed, quoted

_JOB_NAME = re.compile(r"(.*[_-])?(migrate|migrations?|seed|init|setup|tests?)([_-](db|data))?")
_SIGNS_OF_A_SERVER = ("ports", "expose", "healthcheck")


def read_compose(
    documents: list[tuple[Any, InputFile]], entries: Sequence[str], env_files: list[InputFile]
) -> Deployment:
    deployment, project = Deployment("Compose", "host"), Project(documents, env_files)
    services = project.services
    if not services and project.unread:
        text = f"the services are in {listed(project.unread)}, which cannot be read"
        raise documents[0][1].error(
            line_of(*documents[0]), f"{text}; import the output of 'docker compose config'"
        )
    hosts = {host.lower(): name for name, each in services.items() for host in _host_names(each)}
    hosts |= {name.lower(): name for name in services}
    workloads = {name: _workload(name, service) for name, service in services.items()}
    linker = Linker(workloads)
    for name, service in services.items():
        _link(workloads[name], project, service, hosts, workloads, linker)
    reasons = _reasons_to_leave_out(project, workloads, entries, deployment)
    for name, workload in workloads.items():
        if name in reasons:
            deployment.leave_out(name, reasons[name])
        else:
            _skip_what_is_left_out(workload, workloads, reasons, deployment)
            deployment.workloads[name] = workload
    linker.group_clusters(deployment.workloads)
    deployment.ask(Doubt.HIDDEN, project.unread)
    if project.read:
        deployment.notes.append(f"As Compose would, the import also read {listed(project.read, 8)}.")
    return deployment


def _host_names(service: Service) -> list[str]:
    networks = mapping_at(service.definition, "networks").values()
    aliases = [text_at(each) for network in networks for each in list_at(network, "aliases")]
    links = [filled_in(name, service.variables) for name in aliases]
    return list(filter(None, [service.text("container_name"), service.text("hostname"), *links]))


def _workload(name: str, service: Service) -> Workload:
    workload = Workload(name, image=service.text("image"), aliases=_host_names(service))
    if scheme := scheme_of(workload.image):
        workload.kind, workload.scheme = "stateful", scheme
    count = service.text("deploy", "replicas") or service.text("scale") or "1"
    if "$" in count:
        workload.remarks.append("Guess: a variable with no value sets its replicas, and is taken as 1.")
        count = "1"
    workload.replicas = count_of(
        count, f"the number of replicas of {quoted(name)}", service.node, service.file
    )
    if service.text("deploy", "mode") == "global":
        workload.remarks.append("Guess: it runs on every node, and counts as one copy.")
    return workload


def _link(
    workload: Workload,
    project: Project,
    service: Service,
    hosts: dict[str, str],
    workloads: dict[str, Workload],
    linker: Linker,
) -> None:
    own_hosts: dict[str, list[str]] = {}  # the aliases that only this service has for others
    for needed, alias, reason, is_required in _stated_dependencies(service):
        other = hosts.get(needed.lower())
        if not other and is_required:
            other = clean_name(needed) or "unnamed"
            remarks = [f"Guess: {reason} names it, but it is not in these files."]
            workloads.setdefault(other, Workload(other, "outside", remarks=remarks))
        if other and is_required:
            workload.depends_on.setdefault(other, reason)
        else:
            workload.remarks.append(f"It uses {quoted(other or needed)}, but does not require it.")
        own_hosts |= {host.lower(): [other] if other and is_required else [] for host in (needed, alias)}

    def resolve(host: str) -> list[str] | None:
        name = hosts.get(host.removeprefix("tasks."))
        return own_hosts.get(host, own_hosts.get(name.lower(), [name]) if name else None)

    settings = [
        Setting(name, value, True, "the environment" if re.search(r"(^|[/@])\$\{", value) else "")
        for name, value in project.environment(service).items()
    ]
    command = " ".join([*service.texts("entrypoint"), *service.texts("command")])
    linker.link(workload, [*settings, Setting("its command", command, is_variable=False)], resolve)


def _stated_dependencies(service: Service) -> Iterator[tuple[str, str, str, bool]]:
    """Yield the name, its alias, the key that states it, and whether it is required."""
    for name, terms in mapping_at(service.definition, "depends_on").items():
        yield name, name, "depends_on", text_at(terms, "required").lower() != "false"
    for key in ("links", "external_links"):
        for link in list_at(service.definition, key):
            name, _, alias = text_at(link).partition(":")
            yield name, alias or name, key, True
    if (mode := text_at(service.definition, "network_mode")).startswith("service:"):
        yield mode.removeprefix("service:"), "", "network_mode", True


def _reasons_to_leave_out(
    project: Project, workloads: dict[str, Workload], entries: Sequence[str], deployment: Deployment
) -> dict[str, str]:
    services = project.services
    profiles = set(re.split(r"\s*,\s*", project.variables.get("COMPOSE_PROFILES", "")))
    awaited = {
        name
        for service in services.values()
        for name, terms in mapping_at(service.definition, "depends_on").items()
        if text_at(terms, "condition") == "service_completed_successfully"
    }
    started = [
        name
        for name, each in services.items()
        if name in entries or not each.texts("profiles") or {"*", *each.texts("profiles")} & profiles
    ]
    is_started = set(started)
    for name in started:
        needed = [other for other in workloads[name].depends_on if other not in is_started]
        started += needed
        is_started.update(needed)
    called = {
        other for each in workloads.values() for other, why in each.depends_on.items() if why != "depends_on"
    }
    reasons = {}
    for name, service in services.items():
        stays_up = (
            name in called or name in entries or service.text("restart") in ("always", "unless-stopped")
        )
        stays_up = stays_up or any(key in service.definition for key in _SIGNS_OF_A_SERVER)
        if name in awaited or service.text("deploy", "mode").endswith("-job"):
            reasons[name] = "jobs"
        elif not workloads[name].replicas:
            reasons[name] = "scaled to zero"
        elif name not in is_started:
            reasons[name] = "started only by a profile"
            deployment.ask(Doubt.DISPENSABLE, [name])
        elif _JOB_NAME.fullmatch(name) and not stays_up:
            reasons[name] = "jobs"
            deployment.ask(Doubt.DISPENSABLE, [name])
    return reasons


def _skip_what_is_left_out(
    workload: Workload, workloads: dict[str, Workload], left_out: dict[str, str], deployment: Deployment
) -> None:
    """What waits for a job, such as a migration, is taken to need what that job needs."""
    found: dict[str, str] = {}
    pending = list(workload.depends_on.items())
    for name, reason in pending:
        if name not in found and name != workload.name:
            found[name] = reason
            if left_out.get(name) == "jobs":
                pending += [(other, f"the job {name}") for other in workloads[name].depends_on]
            elif name in left_out:
                workload.remarks.append(f"It names {quoted(name)}, which is {left_out[name]}.")
                deployment.ask(Doubt.DISPENSABLE, [name])
    workload.depends_on = {name: reason for name, reason in found.items() if name not in left_out}
    workload.optional = {name: reason for name, reason in workload.optional.items() if name not in left_out}
