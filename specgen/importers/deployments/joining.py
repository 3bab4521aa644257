"""Joins the workloads of manifests to the resources of a Terraform plan."""

from specgen.importers.deployments.addresses import CLOUD_HOST, CLOUD_SQL_NAME
from specgen.importers.deployments.doubts import Doubt
from specgen.importers.deployments.workloads import Deployment, Workload
from specgen.importers.names import unused_name
from specgen.support.messages import quoted


def join(deployment: Deployment, infrastructure: Deployment) -> None:
    """A host outside the manifests gives way to a resource where it clearly names one, and only one."""
    resources, workloads = infrastructure.workloads, deployment.workloads
    by_endpoint: dict[str, set[str]] = {}
    by_name: dict[str, set[str]] = {}
    for name, each in resources.items():
        for host in each.hosts:
            by_endpoint.setdefault(host, set()).add(name)
        # The last alias is Terraform's own name for it, which no host holds.
        for alias in each.aliases[:-1] if _holds_data(each) else ():
            by_name.setdefault(alias.lower(), set()).add(name)
    matches = {}
    for name, each in workloads.items():
        found = [by_endpoint.get(host) or _named_by(host, by_name, resources) for host in each.hosts]
        if found and all(names == found[0] and len(names) == 1 for names in found):
            matches[name] = next(iter(found[0]))
            resources[matches[name]].is_optional = False
            deployment.notes.append(f"The host in {quoted(name)} is taken to be {quoted(matches[name])}.")
    for name in matches:
        del workloads[name]
    clashes = {name: unused_name(name, workloads | resources) for name in resources if name in workloads}
    for each in workloads.values():
        each.replace_links({name: clashes.get(match, match) for name, match in matches.items()})
    for name, each in resources.items():
        each.name = clashes.get(name, name)
        each.replace_links(clashes)
        workloads[each.name] = each
    outside = [name for name, each in workloads.items() if each.kind == "outside"]
    matched = set(matches.values())
    stores = [
        each.name for name, each in resources.items() if each.kind == "stateful" and name not in matched
    ]
    if outside and stores:
        deployment.ask(Doubt.UNMATCHED, outside[:6] + stores)
    deployment.platform += f" and {infrastructure.platform}"
    deployment.notes += infrastructure.notes
    for reason, names in infrastructure.left_out.items():
        deployment.left_out.setdefault(reason, []).extend(names)
    for doubt, names in infrastructure.doubts.items():
        deployment.ask(doubt, names)


def _holds_data(resource: Workload) -> bool:
    return resource.kind in ("stateful", "managed", "group")


def _named_by(host: str, by_name: dict[str, set[str]], resources: dict[str, Workload]) -> set[str]:
    """A provider's host begins with the resource's name, or with a word such as `master` and then that name.

    A resource whose endpoints are known has been tried by those, and a like name proves nothing against them.
    """
    labels = host.split(".")[:2] if CLOUD_HOST.fullmatch(host) else []
    labels += host.split(":")[2:] if CLOUD_SQL_NAME.fullmatch(host) else []
    return {name for label in labels for name in by_name.get(label, ()) if not resources[name].hosts}
