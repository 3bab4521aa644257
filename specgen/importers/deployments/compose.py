"""Compose files and Swarm stacks. A later file adds to an earlier one, as with `docker compose -f`."""

import re
from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any, NamedTuple

from specgen.importers.deployments.addresses import Setting, hosts_in
from specgen.importers.deployments.workloads import Deployment, Workload, count_of, guess_need, keeps_data
from specgen.importers.names import clean_name
from specgen.importers.reading.documents import line_of, list_at, mapping_at, overlaid, text_at, value_at
from specgen.importers.reading.files import InputFile
from specgen.support.messages import listed, quoted

_VARIABLE_WITH_DEFAULT = re.compile(r"\$\{\w+:?-([^${}]*)\}")
_JOB_NAME = re.compile(r"(.*[_-])?(migrate|migrations?|seed|init|setup|tests?)([_-](db|data))?")


class _Service(NamedTuple):
    definition: dict[str, Any]
    node: Any  # as first written, which knows its line
    file: InputFile


def is_compose(document: Any) -> bool:
    if not isinstance(document, dict) or "apiVersion" in document:
        return False
    if services := mapping_at(document, "services"):
        return all(each is None or isinstance(each, dict) for each in services.values())
    # The first version of the format has its services at the top.
    return bool(document) and all(
        value_at(each, "image") or value_at(each, "build") for each in document.values()
    )


def read_compose(documents: list[tuple[Any, InputFile]], entries: Sequence[str]) -> Deployment:
    deployment = Deployment("Compose")
    services = _services(documents, deployment.notes)
    hosts = {host.lower(): name for name, each in services.items() for host in _host_names(each.definition)}
    hosts |= {name.lower(): name for name in services}
    workloads = {name: _workload(name, service, hosts) for name, service in services.items()}
    reasons = _reasons_to_leave_out(services, workloads, entries)
    for name, workload in workloads.items():
        if name in reasons:
            deployment.leave_out(name, reasons[name])
        else:
            workload.depends_on = _running_dependencies(workload, workloads, reasons)
            deployment.workloads[name] = workload
    if with_env_file := [name for name in deployment.workloads if "env_file" in services[name].definition]:
        deployment.notes.append(
            f"The env_file of {listed(with_env_file)} was not read, so dependencies may be missing. "
            "The output of 'docker compose config' holds them."
        )
    return deployment


def _services(documents: list[tuple[Any, InputFile]], notes: list[str]) -> dict[str, _Service]:
    services: dict[str, _Service] = {}
    for document, file in documents:
        if "include" in document:
            notes.append(
                f"What {file.name} includes was not read. Import the output of 'docker compose config'."
            )
        own = mapping_at(document, "services") or document
        for key, node in own.items():
            definition, name = _extended(node or {}, own, file, notes), clean_name(key) or "unnamed"
            earlier = services.get(name, _Service({}, node, file))
            services[name] = earlier._replace(definition=overlaid(earlier.definition, definition))
    return services


def _extended(node: dict[str, Any], siblings: dict[str, Any], file: InputFile, notes: list[str]) -> Any:
    definition, seen = _with_mappings(node), set()
    while base := text_at(node, "extends") or text_at(node, "extends", "service"):
        if text_at(node, "extends", "file") not in ("", file.name, f"./{file.name}"):
            notes.append(f"{quoted(base)} is extended from another file, which was not read.")
            break
        if base in seen or base not in siblings:
            raise file.error(line_of(node, file), f"'extends' cannot be followed to {quoted(base)}; mend it")
        seen.add(base)
        node = mapping_at(siblings, base)
        definition = overlaid(_with_mappings(node), definition)
    return definition


def _with_mappings(node: dict[str, Any]) -> dict[str, Any]:
    """Turn the two keys that may be lists into mappings, so that both forms merge."""
    node = copy(node)
    if not isinstance(node.get("depends_on", {}), dict):
        node["depends_on"] = {text_at(name): {} for name in list_at(node, "depends_on")}
    if not isinstance(node.get("environment", {}), dict):
        node["environment"] = dict(
            text_at(entry).partition("=")[::2] for entry in list_at(node, "environment")
        )
    return node


def _host_names(definition: Any) -> list[str]:
    aliases = [
        each
        for network in mapping_at(definition, "networks").values()
        for each in list_at(network, "aliases")
    ]
    names = [text_at(definition, "container_name"), text_at(definition, "hostname"), *map(text_at, aliases)]
    return list(filter(None, names))


def _workload(name: str, service: _Service, hosts: dict[str, str]) -> Workload:
    definition, images = service.definition, [_with_defaults(text_at(service.definition, "image"))]
    workload = Workload(name, is_stateful=keeps_data(images), aliases=_host_names(definition))
    count = text_at(definition, "deploy", "replicas") or text_at(definition, "scale") or "1"
    if "$" in count:
        workload.remarks.append("Guess: a variable sets its replicas, and is taken at its default, or as 1.")
        count = "1" if "$" in _with_defaults(count) else _with_defaults(count)
    workload.replicas = count_of(
        count, f"the number of replicas of {quoted(name)}", service.node, service.file
    )
    if text_at(definition, "deploy", "mode") == "global":
        workload.remarks.append("Guess: it runs on every node, and counts as one copy.")
    guess_need(workload, images)
    optional = set()
    for needed, reason, is_required in _stated_dependencies(definition):
        if not (other := hosts.get(needed.lower())):
            workload.remarks.append(f"Its {reason} names {quoted(needed)}, which is not in these files.")
        elif is_required:
            workload.depends_on.setdefault(other, reason)
        else:
            optional.add(other)
            workload.remarks.append(f"It uses {quoted(other)}, but does not require it.")
    for setting in _settings(definition):
        for host in hosts_in(setting):
            if (other := hosts.get(host.name.removeprefix("tasks."))) and other not in optional:
                workload.depends_on.setdefault(other, setting.name)
            elif not other and host.is_certain:
                workload.unknown_hosts[setting.name] = None
    workload.depends_on.pop(name, None)
    return workload


def _stated_dependencies(definition: Any) -> Iterator[tuple[str, str, bool]]:
    for name, terms in mapping_at(definition, "depends_on").items():
        yield name, "depends_on", text_at(terms, "required").lower() != "false"
    for link in list_at(definition, "links"):
        yield text_at(link).partition(":")[0], "links", True
    if (mode := text_at(definition, "network_mode")).startswith("service:"):
        yield mode.removeprefix("service:"), "network_mode", True


def _settings(definition: Any) -> Iterator[Setting]:
    for name, value in mapping_at(definition, "environment").items():
        yield Setting(name, _with_defaults(text_at(value)))
    words = [text_at(word) for key in ("entrypoint", "command") for word in list_at(definition, key)]
    yield Setting("its command", _with_defaults(" ".join(words)), is_variable=False)


def _with_defaults(text: str) -> str:
    """This machine's environment is not the deployment's, so `${NAME:-default}` is its default."""
    return _VARIABLE_WITH_DEFAULT.sub(r"\1", _VARIABLE_WITH_DEFAULT.sub(r"\1", text))


def _reasons_to_leave_out(
    services: dict[str, _Service], workloads: dict[str, Workload], entries: Sequence[str]
) -> dict[str, str]:
    awaited = {
        name
        for service in services.values()
        for name, terms in mapping_at(service.definition, "depends_on").items()
        if text_at(terms, "condition") == "service_completed_successfully"
    }
    needed = {*entries}
    needed |= {
        other
        for name, workload in workloads.items()
        if name in entries or not list_at(services[name].definition, "profiles")
        for other in workload.depends_on
    }
    reasons = {}
    for name, (definition, _, _) in services.items():
        stays_up = list_at(definition, "ports") or text_at(definition, "restart") in (
            "always",
            "unless-stopped",
        )
        is_named_like_job = _JOB_NAME.fullmatch(name) and not stays_up and name not in entries
        if name in awaited or text_at(definition, "deploy", "mode").endswith("-job") or is_named_like_job:
            reasons[name] = "jobs"
        elif not workloads[name].replicas:
            reasons[name] = "scaled to zero"
        elif list_at(definition, "profiles") and name not in needed:
            reasons[name] = "started only by a profile"
    return reasons


def _running_dependencies(
    workload: Workload, workloads: dict[str, Workload], left_out: dict[str, str]
) -> dict[str, str]:
    """What waits for a job, such as a migration, is taken to need what that job needs."""
    found: dict[str, str] = {}
    pending = list(workload.depends_on.items())
    for name, reason in pending:
        if name not in found and name != workload.name:
            found[name] = reason
            if left_out.get(name) == "jobs":
                pending += [(other, f"through the job {name}") for other in workloads[name].depends_on]
            elif name in left_out:
                workload.remarks.append(f"It names {quoted(name)}, which is {left_out[name]}.")
    return {name: reason for name, reason in found.items() if name not in left_out}
