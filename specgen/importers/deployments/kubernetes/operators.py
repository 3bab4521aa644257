"""The stores that common operators run for their custom resources."""

import re
from typing import NamedTuple

from specgen.importers.deployments.images import Scheme
from specgen.importers.deployments.kubernetes.objects import KubernetesObject, Objects
from specgen.importers.deployments.workloads import Workload, count_at
from specgen.importers.names import clean_name, unused_name
from specgen.importers.reading.documents import text_at, values_along


class _Tier(NamedTuple):
    path: str  # of the count, under `spec`. Each entry of a list on the way is a tier of its own.
    scheme: Scheme
    is_pooled: bool = False  # the entries of that list are one tier instead


_TIERS = {
    ("postgresql.cnpg.io", "Cluster"): [_Tier("instances", "standby")],
    ("acid.zalan.do", "postgresql"): [_Tier("numberOfInstances", "standby")],
    ("postgres-operator.crunchydata.com", "PostgresCluster"): [_Tier("instances.replicas", "standby", True)],
    ("pgv2.percona.com", "PerconaPGCluster"): [_Tier("instances.replicas", "standby", True)],
    ("stackgres.io", "SGCluster"): [_Tier("instances", "standby")],
    ("pxc.percona.com", "PerconaXtraDBCluster"): [_Tier("pxc.size", "majority")],
    ("mysql.oracle.com", "InnoDBCluster"): [_Tier("instances", "majority")],
    ("k8s.mariadb.com", "MariaDB"): [_Tier("replicas", "majority")],
    ("psmdb.percona.com", "PerconaServerMongoDB"): [_Tier("replsets.size", "majority")],
    ("mongodbcommunity.mongodb.com", "MongoDBCommunity"): [_Tier("members", "majority")],
    ("crdb.cockroachlabs.com", "CrdbCluster"): [_Tier("nodes", "sharded")],
    ("cassandra.datastax.com", "CassandraDatacenter"): [_Tier("size", "sharded")],
    ("kafka.strimzi.io", "Kafka"): [
        _Tier("kafka.replicas", "sharded"),
        _Tier("zookeeper.replicas", "majority"),
    ],
    ("kafka.strimzi.io", "KafkaNodePool"): [_Tier("replicas", "sharded")],
    ("rabbitmq.com", "RabbitmqCluster"): [_Tier("replicas", "majority")],
    ("zookeeper.pravega.io", "ZookeeperCluster"): [_Tier("replicas", "majority")],
    ("elasticsearch.k8s.elastic.co", "Elasticsearch"): [_Tier("nodeSets.count", "sharded")],
    ("opensearch.opster.io", "OpenSearchCluster"): [_Tier("nodePools.replicas", "sharded")],
    ("databases.spotahome.com", "RedisFailover"): [_Tier("redis.replicas", "standby")],
    ("redis.redis.opstreelabs.in", "Redis"): [_Tier("clusterSize", "standby")],
    ("redis.redis.opstreelabs.in", "RedisReplication"): [_Tier("clusterSize", "standby")],
    ("dragonflydb.io", "Dragonfly"): [_Tier("replicas", "standby")],
    ("minio.min.io", "Tenant"): [_Tier("pools.servers", "sharded")],
}
# The names of the Services and Secrets that these operators make, with * for the name of the resource.
_MADE_BY_OPERATORS = re.compile(
    r"(rf[rs]m?-)?\*|[\w-]+\.\*\.credentials.*|\*-(rw|ro|r|any|app|superuser|primary|secondary|master|repl|replicas?|ha"
    r"|pods|pooler.*|pgbouncer|pguser-.*|haproxy.*|proxysql|pxc|rs\d+|mongos|svc|public|service|instances|kafka-.*"
    r"|zookeeper-.*|cluster-ca-cert|client|headless|hl|nodes|default-user|es-.*|secrets)"
)
_STRIMZI_CLUSTER = ("metadata", "labels", "strimzi.io/cluster")


def _tiers_of(resource: KubernetesObject) -> list[_Tier]:
    return _TIERS.get((text_at(resource.content, "apiVersion").partition("/")[0], resource.kind), [])


def is_operated(resource: KubernetesObject) -> bool:
    return bool(_tiers_of(resource))


class Operated:
    """Adds a workload for each tier of each resource, and finds it by the names that its operator makes."""

    def __init__(self, objects: Objects, workloads: dict[str, Workload]) -> None:
        self._by_name: dict[str, list[tuple[KubernetesObject, str]]] = {}
        resources = [each for each in objects.all if is_operated(each)]
        pooled = {
            text_at(each.content, *_STRIMZI_CLUSTER) for each in resources if each.kind == "KafkaNodePool"
        }
        for resource in resources:
            cluster = clean_name(text_at(resource.content, *_STRIMZI_CLUSTER)) or resource.name
            tiers = _counts(resource)
            if resource.kind == "Kafka" and resource.name in pooled:
                tiers = [each for each in tiers if each[0] == "zookeeper"]
            for number, (label, count, scheme) in enumerate(tiers):
                stem = resource.name if cluster == resource.name else f"{cluster}-{resource.name}"
                wanted = f"{stem}-{label}" if number or label == "zookeeper" else stem
                wanted = f"{wanted}-{resource.kind.lower()}" if wanted in workloads else wanted
                name = unused_name(wanted or "unnamed", workloads)
                remarks = [f"An operator runs it for the {resource.kind} resource."]
                workloads[name] = Workload(name, "stateful", count, scheme, remarks=remarks)
                self._by_name.setdefault(cluster, []).append((resource, name))

    def behind(self, name: str, namespace: str) -> list[str]:
        """Return the workloads for a Service or a Secret such as `db-rw`, whose name holds its resource's."""
        words = name.replace(".", "-").split("-")[:12] if self._by_name else []
        # Most operators put the resource's name first. Some put one word, such as a user, before it.
        candidates = ["-".join(words[start:end]) for start in (0, 1) for end in range(len(words), start, -1)]
        for candidate in candidates:
            own = [
                each for resource, each in self._by_name.get(candidate, ()) if resource.may_be_in(namespace)
            ]
            if own and _MADE_BY_OPERATORS.fullmatch(name.replace(candidate, "*", 1)):
                return own
        return []


def _counts(resource: KubernetesObject) -> list[tuple[str, int, Scheme]]:
    """Return the label, the copies and the scheme of each tier.

    A count that is not stated is taken as one.
    """
    found = []
    for tier in _tiers_of(resource):
        path, _, key = tier.path.rpartition(".")
        entries = values_along(resource.spec, path) if path else [resource.spec]
        counts = [count_at(each, key, 1, resource.file) for each in entries]
        labels = [clean_name(text_at(each, "name")) or path for each in entries]
        if tier.is_pooled and counts:
            labels, counts = [path], [sum(counts)]
        found += [(label, count, tier.scheme) for label, count in zip(labels, counts, strict=True)]
    return found or [("", 1, "standby")]
