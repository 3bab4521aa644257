"""Kubernetes objects to workloads and their dependencies."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from specgen.importers.deployments.doubts import Doubt
from specgen.importers.deployments.kubernetes import redundancy
from specgen.importers.deployments.kubernetes.objects import KubernetesObject, Objects
from specgen.importers.deployments.kubernetes.operators import Operated, is_operated
from specgen.importers.deployments.kubernetes.services import Services
from specgen.importers.deployments.kubernetes.settings import PodSettings
from specgen.importers.deployments.linking import Linker
from specgen.importers.deployments.workloads import Deployment, Workload
from specgen.importers.names import unused_name
from specgen.importers.reading.documents import line_of, list_at, mapping_at, text_at
from specgen.importers.reading.files import InputFile
from specgen.support.messages import listed, quoted

_WORKLOAD_KINDS = (
    *("Deployment", "StatefulSet", "DaemonSet", "ReplicaSet", "ReplicationController", "Pod"),
    *("Rollout", "DeploymentConfig", "KnativeService"),
)
_JOB_KINDS = ("Job", "CronJob")
# Custom resources of these groups configure routing, certificates or monitoring, and run nothing.
_CONFIGURATION_GROUPS = (
    *(".k8s.io", ".istio.io", ".cert-manager.io", ".keda.sh", ".traefik.io", ".gke.io", ".linkerd.io"),
    *(".monitoring.coreos.com", ".external-secrets.io", ".cilium.io"),
)
_CONFIGURATION_KINDS = (
    "KafkaTopic",
    "KafkaUser",
    "ScheduledBackup",
    "SealedSecret",
    "BackendConfig",
    "Route",
)


def read_kubernetes(
    documents: list[tuple[Any, InputFile]], entries: Sequence[str], node_zones: Sequence[str] = ()
) -> Deployment:
    """`node_zones` are the zones of the cluster's machines, if other files tell them."""
    objects, deployment = Objects(documents), Deployment("Kubernetes")
    sources = _sources(objects, deployment)
    workloads = _workloads(sources, objects)
    deployment.default_place = redundancy.place(workloads, sources, node_zones)
    operated = Operated(objects, workloads)
    services, linker = Services(objects, sources, workloads, operated), Linker(workloads)
    for name, source in sources.items():
        settings = PodSettings(source, objects)
        found = list(settings)
        # An operator makes Secrets for its own resource, and they lead to it.
        makers = {each: operated.behind(each, source.namespace) for each in settings.missing}
        resolve = partial(services.needed_for, name, source.namespace)
        linker.link(workloads[name], (each for each in found if not makers.get(each.hidden_in)), resolve)
        workloads[name].depends_on |= {n: f"the Secret {each}" for each, made in makers.items() for n in made}
        deployment.ask(Doubt.HIDDEN, (each for each, made in makers.items() if not made))
    deployment.ask(Doubt.UNREAD, (f"Service {name}" for name in services.unnamed_aliases()))
    _keep_running(deployment, workloads, sources, {*entries, *services.served})
    linker.group_clusters(deployment.workloads)
    _add_notes(deployment, objects)
    return deployment


def _keep_running(
    deployment: Deployment,
    workloads: dict[str, Workload],
    sources: dict[str, KubernetesObject],
    wanted: set[str],
) -> None:
    idle = {name for name, workload in workloads.items() if not workload.replicas}
    wanted |= {name for each in workloads.values() for name in (*each.depends_on, *each.optional)}
    for name, workload in workloads.items():
        if name in idle:
            deployment.leave_out(name, "scaled to zero")
        elif name in sources and sources[name].kind == "DaemonSet" and name not in wanted:
            deployment.leave_out(name, "node agents with no Service")
        else:
            for links in (workload.depends_on, workload.optional):
                for other in [other for other in links if other in idle]:
                    del links[other]
                    workload.remarks.append(f"It names {quoted(other)}, which is scaled to zero.")
                    deployment.ask(Doubt.DISPENSABLE, [other])
            if workload.kind == "group" and not workload.depends_on:
                workload.kind = "outside"
            deployment.workloads[name] = workload


def _sources(objects: Objects, deployment: Deployment) -> dict[str, KubernetesObject]:
    """Return the objects that keep pods running, by the names that the draft gives them."""
    kept = []
    operated = {each.kind for each in objects.all if is_operated(each)}
    operated |= {"StrimziPodSet"} if "Kafka" in operated else set()
    for each in objects.of_kind(*_WORKLOAD_KINDS, *_JOB_KINDS):
        owners = [text_at(owner, "kind") for owner in list_at(each.content, "metadata", "ownerReferences")]
        is_hook = "test" in text_at(each.content, "metadata", "annotations", "helm.sh/hook")
        runs_once = text_at(each.pod, "spec", "restartPolicy") in ("Never", "OnFailure")
        if any(owner in (*_WORKLOAD_KINDS, *_JOB_KINDS, "Node", "Revision", *operated) for owner in owners):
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
    workloads = {}
    for name, source in sources.items():
        # A sidecar may be listed first, so the container with the workload's name is the main one.
        containers = list_at(source.pod, "spec", "containers")
        main = [each for each in containers if f"-{source.name}".endswith(f"-{text_at(each, 'name')}")]
        images = [text_at(each, "image") for each in (*main, *containers)] or [""]
        workloads[name] = workload = Workload(name, image=images[0])
        own = (
            each
            for each in autoscalers.get(source.name, ())
            if each.may_be_in(source.namespace)
            and (text_at(each.spec, "scaleTargetRef", "kind") or "Deployment") == source.kind
        )
        redundancy.read_replicas(workload, source, next(own, None))
        redundancy.read_scheme(workload, source, images)
    return workloads


def _add_notes(deployment: Deployment, objects: Objects) -> None:
    for each in objects.all:
        group = text_at(each.content, "apiVersion").partition("/")[0]
        is_read = each.kind in _WORKLOAD_KINDS or is_operated(each) or each.kind in _CONFIGURATION_KINDS
        if "." in group and not f".{group}".endswith(_CONFIGURATION_GROUPS) and not is_read:
            deployment.ask(Doubt.UNREAD, [f"{each.kind} {each.name}"])
    if objects.of_kind("Kustomization"):
        deployment.ask(Doubt.HIDDEN, ["the kustomization"])
        deployment.notes.append(
            "The kustomization was not applied. Import the output of 'kubectl kustomize' for that."
        )
    if objects.of_kind("PodDisruptionBudget"):
        deployment.notes.append(
            "A disruption budget limits only planned evictions, so it does not set 'need'."
        )
    if objects.repeated:
        deployment.notes.append(
            f"Objects that are defined twice were merged: {listed(dict.fromkeys(objects.repeated))}."
        )
