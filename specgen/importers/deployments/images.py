"""What a container's image tells of a workload."""

import re
from typing import Literal

Scheme = Literal["any", "standby", "majority", "sharded"]
"""How copies stand in for each other: any serves, a standby takes over, they vote, or each holds a part."""

# These are matched anywhere in the image's own name, and the first that fits counts.
_COMPANIONS = r"exporter|operator|(^|-)(ui|gui|cli|client|console|express|connect|proxy|init|backup|mc)($|-)"
_COMPANIONS += r"|admin|dashboards?|insight|commander|manager|registry|postgrest|-k8s$"
_SCHEMES: dict[Scheme, str] = {
    "sharded": (
        r"kafka|^cp-server$|redpanda|elasticsearch|opensearch|minio|(redis|valkey)-cluster|cassandra|scylla"
        r"|cockroach|yugabyte|tikv|solr|pulsar|bookkeeper|qdrant|weaviate"
    ),
    "majority": (
        r"etcd|zookeeper|^consul|^vault$|openbao|mongo|rabbitmq|^nats|galera|xtradb|-keeper$|couchdb|neo4j"
        r"|rqlite|sentinel|typesense|^nomad"
    ),
    "standby": (
        r"postgres|postgis|pgvector|timescaledb|spilo|patroni|mysql|mariadb|percona|mssql|redis|valkey|keydb"
        r"|dragonfly|clickhouse|influxdb|activemq"
    ),
}
_TELEMETRY = re.compile(
    r"(opentelemetry|otel)-?col.*|.*-otel-collector|jaeger.*|all-in-one|zipkin.*|prometheus|alertmanager|pushgateway"
    r"|grafana.*|loki|promtail|tempo|alloy|fluent.*|(file|metric)beat|kibana|telegraf|cadvisor|kube-state-metrics"
    r"|apm-server|.*[-_]exporter"
)


def own_name(image: str) -> str:
    """Return the name without its registry, its owner and its tag."""
    path = re.sub(r"(:[^/]*|@.*)$", "", image.lower().partition("@")[0])
    owner, _, name = path.rpartition("/")
    return f"{owner.rpartition('/')[2]}-{name}" if name == "server" else name


def scheme_of(image: str) -> Scheme | None:
    """Return how the copies of a known store work together, or None for any other image."""
    if re.search(_COMPANIONS, name := own_name(image)):
        return None
    return next((scheme for scheme, pattern in _SCHEMES.items() if re.search(pattern, name)), None)


def is_telemetry(image: str) -> bool:
    return bool(_TELEMETRY.fullmatch(own_name(image)))
