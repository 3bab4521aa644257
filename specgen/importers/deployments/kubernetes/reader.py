"""Kubernetes objects to workloads and their dependencies."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from specgen.importers.deployments.addresses import hosts_in
from specgen.importers.deployments.kubernetes import redundancy
from specgen.importers.deployments.kubernetes.objects import KubernetesObject, LabelIndex, Objects
from specgen.importers.deployments.kubernetes.services import Services
from specgen.importers.deployments.kubernetes.settings import PodSettings
from specgen.importers.deployments.workloads import Deployment, Workload, guess_need, keeps_data
from specgen.importers.names import unused_name
from specgen.importers.reading.documents import line_of, list_at, mapping_at, text_at, value_at
from specgen.importers.reading.files import InputFile
from specgen.support.messages import listed, quoted

_WORKLOAD_KINDS = (
    *("Deployment", "StatefulSet", "DaemonSet", "ReplicaSet", "ReplicationController", "Pod"),
    *("Rollout", "DeploymentConfig", "KnativeService"),
)
_JOB_KINDS = ("Job", "CronJob")
# Custom resources of these groups configure routing, certificates or monitoring, and run nothing.
_CONFIGURATION_GROUPS = ("k8s.io", "istio.io", "cert-manager.io", "keda.sh", "traefik.io", "gke.io")


def read_kubernetes(documents: list[tuple[Any, InputFile]], entries: Sequence[str]) -> Deployment:
    objects, deployment = Objects(documents), Deployment("Kubernetes")
    sources = _sources(objects, deployment)
    workloads = _workloads(sources, objects)
    services = Services(objects, sources, workloads)
    missing: dict[str, None] = {}
    for name, source in sources.items():
        settings = PodSettings(source, objects)
        _add_dependencies(workloads[name], source, settings, services)
        missing |= settings.missing
    idle = {name for name, workload in workloads.items() if not workload.replicas}
    wanted = {*entries, *services.served, *(name for each in workloads.values() for name in each.depends_on)}
    for name, workload in workloads.items():
        if name in idle:
            deployment.leave_out(name, "scaled to zero")
        elif name in sources and sources[name].kind == "DaemonSet" and name not in wanted:
            deployment.leave_out(name, "node agents with no Service")
        else:
            for other in [other for other in workload.depends_on if other in idle]:
                del workload.depends_on[other]
                workload.remarks.append(f"It names {quoted(other)}, which is scaled to zero.")
            deployment.workloads[name] = workload
    deployment.notes += _notes(objects, list(missing))
    return deployment


def _sources(objects: Objects, deployment: Deployment) -> dict[str, KubernetesObject]:
    """Return the objects that keep pods running, by the names that the draft gives them."""
    kept = []
    for each in objects.of_kind(*_WORKLOAD_KINDS, *_JOB_KINDS):
        owners = [text_at(owner, "kind") for owner in list_at(each.content, "metadata", "ownerReferences")]
        is_hook = "test" in text_at(each.content, "metadata", "annotations", "helm.sh/hook")
        runs_once = text_at(each.pod, "spec", "restartPolicy") in ("Never", "OnFailure")
        if any(owner in (*_WORKLOAD_KINDS, *_JOB_KINDS, "Node", "Revision") for owner in owners):
            continue  # its owner stands for it
        if each.kind in _JOB_KINDS or is_hook or runs_once:
            deployment.leave_out(each.name, "jobs")
        elif not list_at(each.pod, "spec", "containers") and not mapping_at(each.spec, "workloadRef"):
            text = f"the {each.kind} {quoted(each.name)} has no containers; import what it patches too"
            raise each.file.error(line_of(each.content, each.file), text)
        else:
            kept.append(_with_referenced_pods(each, objects))
    referenced = {(each.namespace, text_at(each.spec, "workloadRef", "name")) for each in kept}
    kept = [each for each in kept if each.kind == "Rollout" or (each.namespace, each.name) not in referenced]
    uses = Counter(each.name for each in kept)
    sources: dict[str, KubernetesObject] = {}
    for each in kept:
        name = f"{each.namespace}/{each.name}" if uses[each.name] > 1 and each.namespace else each.name
        sources[unused_name(name or "unnamed", sources)] = each
    return sources


def _with_referenced_pods(source: KubernetesObject, objects: Objects) -> KubernetesObject:
    """An Argo Rollout may take the template of its pods from a Deployment."""
    base = objects.named("Deployment", text_at(source.spec, "workloadRef", "name"), source.namespace)
    return (
        source._replace(content=source.content | {"spec": source.spec | {"template": base.pod}})
        if base
        else source
    )


def _workloads(sources: dict[str, KubernetesObject], objects: Objects) -> dict[str, Workload]:
    autoscalers: dict[str, list[KubernetesObject]] = {}
    for each in objects.of_kind("HorizontalPodAutoscaler", "ScaledObject"):
        autoscalers.setdefault(text_at(each.spec, "scaleTargetRef", "name"), []).append(each)
    workloads, images = {}, {}
    for name, source in sources.items():
        images[name] = [text_at(each, "image") for each in list_at(source.pod, "spec", "containers")]
        is_stateful = source.kind == "StatefulSet" or keeps_data(images[name][:1])
        workloads[name] = Workload(name, is_stateful=is_stateful)
        own = (each for each in autoscalers.get(source.name, ()) if each.may_be_in(source.namespace))
        redundancy.read_replicas(workloads[name], source, next(own, None))
    index = LabelIndex(sources)
    for budget in objects.of_kind("PodDisruptionBudget"):
        selector = value_at(budget.spec, "selector")
        names = index.selected(selector, budget.namespace) if isinstance(selector, dict) else []
        pods = sum(workloads[name].replicas for name in names)
        for name in names:
            if workloads[name].replicas > 1:
                redundancy.apply_disruption_budget(workloads[name], budget, pods)
    for name, workload in workloads.items():
        guess_need(workload, images[name])
        if workload.replicas > 1:
            redundancy.read_zone_spread(workload, sources[name])
    return workloads


def _add_dependencies(
    workload: Workload, source: KubernetesObject, settings: PodSettings, services: Services
) -> None:
    for setting in settings:
        for host in dict.fromkeys(hosts_in(setting)):
            needed = services.needed_for(host.name, workload.name, source.namespace)
            if needed is None and host.is_certain:
                workload.unknown_hosts[setting.name] = None
            for name in needed or ():
                workload.depends_on.setdefault(name, setting.name)
    workload.depends_on.pop(workload.name, None)


def _notes(objects: Objects, missing: list[str]) -> list[str]:
    notes = []
    groups = {each.kind: text_at(each.content, "apiVersion").partition("/")[0] for each in objects.all}
    custom = [
        kind
        for kind, group in groups.items()
        if "." in group and not group.endswith(_CONFIGURATION_GROUPS) and kind not in _WORKLOAD_KINDS
    ]
    if custom:
        notes.append(f"Custom resources were not read, so add what their operators run: {listed(custom, 8)}.")
    if objects.of_kind("Kustomization"):
        notes.append("The kustomization was not applied. Import the output of 'kubectl kustomize' for that.")
    if missing:
        notes.append(
            f"Settings come from {listed(missing)}, not in these files, so dependencies may be missing."
        )
    if objects.repeated:
        notes.append(
            f"Objects that are defined twice were merged: {listed(dict.fromkeys(objects.repeated))}."
        )
    return notes
