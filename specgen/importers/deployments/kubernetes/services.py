"""From a host name to the Service that answers to it, and from there to the workloads behind it."""

from collections.abc import Iterator

from specgen.importers.deployments.kubernetes.objects import KubernetesObject, LabelIndex, Objects
from specgen.importers.deployments.kubernetes.operators import Operated
from specgen.importers.deployments.workloads import Workload
from specgen.importers.names import unused_name
from specgen.importers.reading.documents import mapping_at, text_at

# Controllers add these to each pod, so no template holds them.
_ADDED_LABELS = (
    *("statefulset.kubernetes.io/pod-name", "apps.kubernetes.io/pod-index", "controller-revision-hash"),
    *("pod-template-hash", "rollouts-pod-template-hash"),
)


class Services:
    def __init__(
        self,
        objects: Objects,
        sources: dict[str, KubernetesObject],
        workloads: dict[str, Workload],
        operated: Operated,
    ):
        self._objects, self._workloads, self._operated = objects, workloads, operated
        self._namespaces = {each.namespace for each in objects.all} | {"default"}
        self._members: dict[tuple[str, str], list[str]] = {}
        self._stand_ins: dict[tuple[str, str], str] = {}
        self._named: set[tuple[str, str]] = set()
        index = LabelIndex(sources)
        for service in objects.of_kind("Service"):
            selector = mapping_at(service.spec, "selector")
            selector = {key: value for key, value in selector.items() if key not in _ADDED_LABELS}
            members = index.selected({"matchLabels": selector}, service.namespace) if selector else []
            self._members[service.namespace, service.name] = members
            if len(members) == 1:
                workloads[members[0]].aliases.append(service.name)
        self.served = {name for members in self._members.values() for name in members}
        self._by_own_name = {
            (source.kind, source.namespace, source.name): name for name, source in sources.items()
        }

    def needed_for(self, caller: str, namespace: str, host: str) -> list[str] | None:
        """Return what the caller needs in order to reach the host, or None if the files do not define it."""
        service = self._service(host, namespace, ("Service",))
        if service and (alias := text_at(service.spec, "externalName")):
            self._named.add((service.namespace, service.name))
            service = self._service(alias, namespace, ("Service",)) or service
        alias = text_at(service.spec, "externalName") if service else ""
        if not service or not self._members[service.namespace, service.name]:
            for local in self._local_names(alias or host, namespace):
                if operated := self._operated.behind(*local):
                    return operated
        if not service:
            # The Service's own manifest may not be among the files. It usually has its workload's name.
            found = self._service(host, namespace, ("KnativeService", "Deployment", "StatefulSet"))
            name = found and self._by_own_name.get((found.kind, found.namespace, found.name))
            return [name] if name else None
        members = self._members[service.namespace, service.name]
        if caller in members:
            return []
        running = [name for name in members if self._workloads[name].replicas] or members
        if len(running) == 1 or any(self._workloads[name].kind == "stateful" for name in running):
            return running  # a primary and its read replicas do not stand in for each other
        return [self._stand_in(service, running)]

    def unnamed_aliases(self) -> list[str]:
        """Return the Services that stand for a host outside, and that no setting has named so far."""
        aliases = [each for each in self._objects.of_kind("Service") if text_at(each.spec, "externalName")]
        return [each.name for each in aliases if (each.namespace, each.name) not in self._named]

    def _service(self, host: str, namespace: str, kinds: tuple[str, ...]) -> KubernetesObject | None:
        found = (
            self._objects.named(kind, *each) for each in self._local_names(host, namespace) for kind in kinds
        )
        return next(filter(None, found), None)

    def _local_names(self, host: str, namespace: str) -> Iterator[tuple[str, str]]:
        """Read `name`, `name.namespace`, and either with `.svc…` after it or a pod's name before it."""
        local, svc, _ = f"{host}.".partition(".svc.")
        labels = local.rstrip(".").split(".")
        has_pod = len(labels) > 1 and labels[0].rpartition("-")[2].isdigit()
        for rest in [labels, labels[1:]] if has_pod or (svc and len(labels) == 3) else [labels]:
            # Without `.svc`, an unknown second label is more likely that of a domain, as in `redis.io`.
            if len(rest) == 1 or (len(rest) == 2 and (svc or rest[1] in self._namespaces)):
                yield rest[0], rest[1] if rest[1:] else namespace

    def _stand_in(self, service: KubernetesObject, members: list[str]) -> str:
        """Add the Service itself to the graph, where no single workload stands for it."""
        key = service.namespace, service.name
        if key not in self._stand_ins:
            self._stand_ins[key] = name = unused_name(service.name, self._workloads)
            added = Workload(name, "group" if members else "outside", depends_on=dict.fromkeys(members, ""))
            if members:
                added.guesses.append("These are the workloads behind one Service.")
            else:
                added.hosts.append(text_at(service.spec, "externalName").lower())
                added.remarks.append(
                    "Guess: a Service with no workload in these files, such as a managed store."
                )
            self._workloads[name] = added
        return self._stand_ins[key]
