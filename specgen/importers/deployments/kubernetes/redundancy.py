"""How many replicas a workload has, how they stand in for each other, and in which zones they run."""

from collections.abc import Sequence

from specgen.importers.deployments.doubts import Doubt
from specgen.importers.deployments.images import scheme_of
from specgen.importers.deployments.kubernetes.objects import KubernetesObject, LabelIndex, selects
from specgen.importers.deployments.workloads import Workload, count_at, padded_zones
from specgen.importers.names import clean_name
from specgen.importers.reading.documents import list_at, mapping_at, text_at, value_at

ASSUMED_ZONES = 3

_ZONE_LABELS = ("topology.kubernetes.io/zone", "failure-domain.beta.kubernetes.io/zone")
_REQUIRED = "requiredDuringSchedulingIgnoredDuringExecution"
_PREFERRED = "preferredDuringSchedulingIgnoredDuringExecution"
_KNATIVE_MINIMUMS = ("autoscaling.knative.dev/min-scale", "autoscaling.knative.dev/minScale")


def read_replicas(workload: Workload, source: KubernetesObject, autoscaler: KubernetesObject | None) -> None:
    workload.replicas = count_at(source.spec, "replicas", 1, source.file)
    if source.kind == "DaemonSet":
        workload.remarks.append("Guess: it runs on every node, and counts as one copy.")
    elif source.kind == "KnativeService":
        annotations = mapping_at(source.pod, "metadata", "annotations")
        workload.replicas = max(1, *(count_at(annotations, key, 1, source.file) for key in _KNATIVE_MINIMUMS))
    elif autoscaler and (workload.replicas or autoscaler.kind == "ScaledObject"):
        key = "minReplicaCount" if autoscaler.kind == "ScaledObject" else "minReplicas"
        workload.replicas = max(1, count_at(autoscaler.spec, key, 1, autoscaler.file))
        workload.guesses.append("It runs at its autoscaler's minimum.")


def read_scheme(workload: Workload, source: KubernetesObject, images: list[str]) -> None:
    """The first container is usually the main one, but a StatefulSet may list a sidecar before its store."""
    is_stateful_set = source.kind == "StatefulSet"
    schemes = [scheme_of(image) for image in (images if is_stateful_set else images[:1])]
    scheme = next(filter(None, schemes), None)
    if scheme or is_stateful_set:
        # Three or more copies of an unknown store may well vote, and that is the cautious reading.
        workload.kind, workload.scheme = (
            "stateful",
            scheme or ("majority" if workload.replicas > 2 else "standby"),
        )


def place(
    workloads: dict[str, Workload], sources: dict[str, KubernetesObject], node_zones: Sequence[str]
) -> str:
    """Put the copies of each workload into zones. Return the zone for those that may all be in one."""
    pinned = {name: _pinned_zones(source) for name, source in sources.items()}
    zones = list(node_zones) or padded_zones((z for each in pinned.values() for z in each), ASSUMED_ZONES)
    index = LabelIndex(sources)
    for name, workload in workloads.items():
        if workload.replicas > 1:
            _spread(workload, sources[name], pinned[name] or zones, index)
        if workload.places and not pinned[name] and not node_zones:
            workload.doubts.add(Doubt.ZONES)
        workload.places = workload.places or pinned[name][:1]
    return zones[0] if node_zones or any(each.places for each in workloads.values()) else "zone"


def _spread(workload: Workload, source: KubernetesObject, zones: list[str], index: LabelIndex) -> None:
    """Only a rule that the scheduler must obey counts, and only if it selects the workload's own pods."""
    pod = mapping_at(source.pod, "spec")
    anti_affinity = mapping_at(pod, "affinity", "podAntiAffinity")
    constraints = list_at(pod, "topologySpreadConstraints")
    apart = list_at(anti_affinity, _REQUIRED)
    wishes = [value_at(rule, "podAffinityTerm") for rule in list_at(anti_affinity, _PREFERRED)]
    on_zones = [
        rule for rule in (*constraints, *apart, *wishes) if text_at(rule, "topologyKey") in _ZONE_LABELS
    ]
    own = [
        rule
        for rule in on_zones
        if isinstance(value_at(rule, "labelSelector"), dict)
        and selects(mapping_at(rule, "labelSelector"), source.labels)
    ]
    # A constraint that counts the pods of other workloads too is met even if all of this one's share a zone.
    binding = [
        rule
        for rule in own
        if rule in constraints
        and text_at(rule, "whenUnsatisfiable") != "ScheduleAnyway"
        and (
            list_at(rule, "matchLabelKeys")
            or len(index.selected(mapping_at(rule, "labelSelector"), source.namespace)) < 2
        )
    ]
    skew = min((count_at(rule, "maxSkew", 1, source.file) for rule in binding), default=workload.replicas)
    if any(rule in apart for rule in own):
        workload.places = zones[: workload.replicas]
        if workload.replicas > len(zones) and workload.need == 1:
            workload.guesses.append(f"Of its {workload.replicas} replicas, only one can run in each zone.")
            workload.replicas = len(zones)
    elif skew < workload.replicas:
        workload.places = worst_placement(workload.replicas, zones, max(1, skew))
        if skew > 1:
            workload.guesses.append(f"This is the worst placement that a maxSkew of {skew} allows.")
    elif on_zones:
        workload.guesses.append("Its spread over zones is not guaranteed, so it counts as in one zone.")


def worst_placement(replicas: int, zones: list[str], skew: int) -> list[str]:
    """Return the zone of each copy, filling one zone after another as far as the skew allows."""
    if skew == 1:
        return zones[:replicas]
    most = min(replicas, (replicas + (len(zones) - 1) * skew) // len(zones))
    fewest = max(0, most - skew)
    left, counts = replicas - fewest * len(zones), []
    for _ in zones:
        extra = min(left, most - fewest)
        counts.append(fewest + extra)
        left -= extra
    return [zone for turn in range(most) for zone, count in zip(zones, counts, strict=True) if turn < count]


def _pinned_zones(source: KubernetesObject) -> list[str]:
    pod = mapping_at(source.pod, "spec")
    named = [text_at(pod, "nodeSelector", label) for label in _ZONE_LABELS]
    if not any(named):
        named = [
            text_at(zone)
            for term in list_at(pod, "affinity", "nodeAffinity", _REQUIRED, "nodeSelectorTerms")
            for rule in list_at(term, "matchExpressions")
            if text_at(rule, "key") in _ZONE_LABELS and text_at(rule, "operator") == "In"
            for zone in list_at(rule, "values")
        ]
    return list(dict.fromkeys(filter(None, map(clean_name, named))))
