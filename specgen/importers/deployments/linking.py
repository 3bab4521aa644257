"""From a workload's settings to what it needs: other workloads, clusters of them, and hosts outside."""

import re
from collections.abc import Callable, Iterable

from specgen.importers.deployments.addresses import CLOUD_SQL_NAME, Setting, hosts_in
from specgen.importers.deployments.doubts import Doubt
from specgen.importers.deployments.images import own_name
from specgen.importers.deployments.workloads import Workload
from specgen.importers.names import clean_name, unused_name

Resolver = Callable[[str], list[str] | None]
"""Returns the workloads that answer to a host, or None if the files do not define it."""

_TELEMETRY = re.compile(
    r"\b(OTEL|OTLP|JAEGER|ZIPKIN|TRACING|TRACES?|TELEMETRY|STATSD|DOGSTATSD|METRICS|SENTRY|PUSHGATEWAY|LOKI|APM"
    r"|DD AGENT|DATADOG|NEW RELIC|FLUENTD?)\b"
)


class Linker:
    def __init__(self, workloads: dict[str, Workload]) -> None:
        self._workloads = workloads
        self._outside: dict[str, str] = {}  # the component for each host
        self._lists: list[list[str]] = []  # of the workloads that one setting lists together

    def link(self, workload: Workload, settings: Iterable[Setting], resolve: Resolver) -> None:
        settings = list(settings)
        names_its_proxy = any(CLOUD_SQL_NAME.search(each.value) for each in settings)
        places_its_buckets = any(re.search(r"(S3|MINIO).*(ENDPOINT|URL|HOST)", e.words) for e in settings)
        for setting in settings:
            found = {host: resolve(host.name) for host in hosts_in(setting)}
            needed = [name for names in found.values() for name in names or ()]
            unknown = [host.name for host, names in found.items() if names is None and host.is_certain]
            if len(needed) > 1 and workload.kind == "stateful":
                self._lists.append([workload.name, *needed])
            elif len(needed) > 1:
                self._note_lists(workload, setting, resolve)
            if not needed and not unknown:
                if setting.hides_a_host:
                    unknown = [f"{setting.name} in {setting.hidden_in}"]
                elif setting.names_a_local_database and workload.kind == "stateless":
                    unknown = [] if names_its_proxy else [f"proxy of {workload.name}"]
                elif setting.names_a_bucket and not places_its_buckets:
                    unknown = ["object storage"]
                elif setting.places_a_store and workload.kind == "stateless" and [] not in found.values():
                    unknown = [host.name for host in found] or [setting.value]
            if unknown:
                needed.append(self._outside_component(workload, setting, unknown))
            links = workload.optional if _TELEMETRY.search(setting.words) else workload.depends_on
            for name in needed:
                links.setdefault(name, setting.name)
        workload.depends_on.pop(workload.name, None)
        workload.optional.pop(workload.name, None)

    def _outside_component(self, workload: Workload, setting: Setting, hosts: list[str]) -> str:
        """The name is that of the setting, since a host's own name may be a secret."""
        if new := [host for host in dict.fromkeys(hosts) if host not in self._outside]:
            label = setting.name.replace("its command", f"the command of {workload.name}")
            name = clean_name(label if setting.is_variable else f"host in {label}") or "host"
            if name in self._workloads:
                name = unused_name(clean_name(f"{name} of {workload.name}"), self._workloads)
            remarks = ["Guess: a setting names this host, which is not in these files."]
            self._workloads[name] = Workload(name, "outside", remarks=remarks, hosts=new)
            self._outside |= dict.fromkeys(new, name)
        name = self._outside[(new or hosts)[0]]
        for other in {self._outside[host] for host in hosts} - {name}:
            workload.depends_on.setdefault(other, setting.name)
        return name

    def _note_lists(self, workload: Workload, setting: Setting, resolve: Resolver) -> None:
        for word in setting.value.replace(", ", ",").split():
            if "," in word or ";" in word:
                hosts = hosts_in(setting._replace(value=word, is_variable=True))
                self._lists.append([workload.name, *(n for host in hosts for n in resolve(host.name) or ())])

    def group_clusters(self, workloads: dict[str, Workload]) -> None:
        """Single copies of a store that votes are one cluster if a setting lists them together."""
        clusters: dict[str, dict[str, None]] = {}
        for names in self._lists:
            by_image: dict[str, dict[str, None]] = {}
            for each in (workloads[name] for name in names if name in workloads):
                if each.scheme in ("majority", "sharded") and each.replicas == 1:
                    by_image.setdefault(own_name(each.image), {}).update(
                        clusters.get(each.name, {each.name: None})
                    )
            clusters |= {name: peers for peers in by_image.values() if len(peers) > 2 for name in peers}
        for peers in {id(each): each for each in clusters.values()}.values():
            _add_cluster(workloads, sorted(peers))


def _add_cluster(workloads: dict[str, Workload], members: list[str]) -> None:
    first = workloads[members[0]]
    name = unused_name(f"{own_name(first.image)}-cluster", workloads)
    for each in workloads.values():
        for links in (each.depends_on, each.optional):
            named = [member for member in members if member in links]
            if named and each.name not in members:
                links[name] = links[named[0]]
            # A caller that knows only one member needs that one as well.
            for member in named if len(named) > 1 or each.name in members else ():
                del links[member]
    workloads[name] = Workload(
        name,
        "group",
        scheme=first.scheme,
        depends_on=dict.fromkeys(members, ""),
        doubts={Doubt.TAKEOVER},
        guesses=["A setting lists them together, so they are taken for one cluster."],
    )
