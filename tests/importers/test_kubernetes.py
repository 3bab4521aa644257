"""Drafts from Kubernetes manifests."""

import base64
import itertools
import json

import pytest
import yaml

import specgen
from specgen.importers.deployments.kubernetes.redundancy import worst_placement

ZONE = "topology.kubernetes.io/zone"


def resource(kind, name, namespace=None, **content):
    return {"apiVersion": "v1", "kind": kind, "metadata": {"name": name, "namespace": namespace}} | content


def workload(name, env=None, *, kind="Deployment", replicas=1, app=None, namespace=None, container=(), **pod):
    variables = [{"name": key, "value": value} for key, value in (env or {}).items()]
    containers = [{"image": "app", "env": variables} | dict(container)]
    template = {"metadata": {"labels": {"app": app or name}}, "spec": {"containers": containers} | pod}
    return resource(kind, name, namespace, spec={"replicas": replicas, "template": template})


def service(name, app=None, namespace=None):
    return resource("Service", name, namespace, spec={"selector": {"app": app or name}})


def selector(app):
    return {"matchLabels": {"app": app}}


def spread(when, **more):
    rule = {"topologyKey": ZONE, "whenUnsatisfiable": when, "labelSelector": selector("web")}
    return {"topologySpreadConstraints": [rule | more]}


@pytest.fixture
def workloads(findings, imported):
    def run(*objects, flags=()):
        imported(yaml.safe_dump_all(objects), flags=flags)
        return findings(yaml.safe_dump_all(objects), *flags)["workloads"]

    return run


@pytest.mark.parametrize(
    ("name", "value", "is_dependency"),
    [
        ("DB_HOST", "postgres", True),
        ("STORE", "postgres:5432", True),
        ("URL", "jdbc:postgresql://me:p@ss@postgres.default.svc.cluster.local/shop", True),
        ("DSN", "Host=postgres;Username=me", True),
        ("DSN", "me:secret@tcp(postgres:3306)/shop", True),
        ("NODES", "other:1234,postgres-0.postgres:5432", True),
        ("DB_USER", "postgres", False),
        ("DB_TYPE", "postgres", False),
        ("URL", "postgres://postgres:1234@elsewhere/postgres", False),
        ("DOCS", "https://postgres.org/", False),
        ("CORS_ORIGINS", "http://postgres", False),
    ],
)
def test_which_settings_name_a_service(workloads, name, value, is_dependency):
    found = workloads(workload("web", {name: value}), workload("db"), service("postgres", "db"))
    assert ("db" in found["web"]["depends_on"]) == is_dependency


def test_settings_are_followed_to_their_sources_and_never_copied(cli, write):
    secret = base64.b64encode(b"amqp://me:hunter2@queue/prod").decode()
    from_secret = {"name": "BROKER", "valueFrom": {"secretKeyRef": {"name": "keys", "key": "url"}}}
    env = [from_secret, {"name": "X_NAME", "value": "cache"}, {"name": "X", "value": "$(X_NAME):6379"}]
    env += [{"name": "MAIL_HOST", "value": "mail.hunter3.example"}, {"name": "TOKEN", "value": "hunter4"}]
    container = {"env": env, "envFrom": [{"configMapRef": {"name": "settings"}}], "args": ["--to=http://api"]}
    objects = [
        workload("web", container=container, volumes=[{"configMap": {"name": "proxy"}}]),
        resource("Secret", "keys", data={"url": secret}),
        resource("ConfigMap", "settings", data={"DB_HOST": "db"}),
        resource(
            "ConfigMap", "proxy", data={"nginx.conf": "# http://old\nproxy_pass http://images/hunter5;"}
        ),
        *(
            make(name)
            for name in ("queue", "cache", "db", "api", "images", "old")
            for make in (workload, service)
        ),
    ]
    path = write(yaml.safe_dump_all(objects))
    as_yaml, as_json = cli("import", path), cli("import", path, "--format", "json")
    assert set(json.loads(as_json.out)["workloads"]["web"]["depends_on"]) == {
        "queue",
        "cache",
        "db",
        "api",
        "images",
        "MAIL_HOST",
    }
    assert "MAIL_HOST" in as_yaml.out
    broken = cli("import", write("kind: Secret\ndata: {key: hunter6\n"))
    assert broken.status == 2
    for run in (as_yaml, as_json, broken):
        assert "hunter" not in run.out + run.err and secret not in run.out + run.err


def test_jobs_and_the_like_are_left_out(workloads):
    pod = resource("Pod", "web-abc", spec={"containers": [{}]})
    pod["metadata"]["ownerReferences"] = [{"kind": "ReplicaSet"}]
    test = resource("Pod", "test", spec={"containers": [{}], "restartPolicy": "Never"})
    others = [workload(kind.lower(), kind=kind) for kind in ("Job", "CronJob", "DaemonSet")]
    ingress = [workload("ingress", kind="DaemonSet"), service("ingress")]
    assert list(workloads(workload("web"), workload("old", replicas=0), pod, test, *others, *ingress)) == [
        "web",
        "ingress",
    ]


@pytest.mark.parametrize("budget", [{"minAvailable": 2}, {"minAvailable": "50%"}, {"maxUnavailable": 1}])
def test_a_disruption_budget_is_no_figure_of_capacity(workloads, budget):
    budget = resource("PodDisruptionBudget", "b", spec=budget | {"selector": selector("web")})
    assert workloads(workload("web", replicas=10), budget)["web"]["need"] == 1


def test_autoscalers_and_quorums(workloads):
    scaler = resource(
        "HorizontalPodAutoscaler", "h", spec={"scaleTargetRef": {"name": "web"}, "minReplicas": 2}
    )
    found = workloads(
        workload("web", replicas=9), scaler, workload("kv", replicas=5, container={"image": "a/etcd:3"})
    )
    assert (found["web"]["replicas"], found["kv"]["need"]) == (2, 3)


ANTI_AFFINITY = {
    "requiredDuringSchedulingIgnoredDuringExecution": [
        {"topologyKey": ZONE, "labelSelector": selector("web")}
    ]
}


@pytest.mark.parametrize(
    ("pod", "zones"),
    [
        (spread("DoNotSchedule"), 3),
        ({"affinity": {"podAntiAffinity": ANTI_AFFINITY}}, 3),
        (spread("ScheduleAnyway"), 1),
        (spread("DoNotSchedule", maxSkew=4), 1),
        (spread("DoNotSchedule", labelSelector=selector("other")), 1),
        (spread("DoNotSchedule", topologyKey="kubernetes.io/hostname"), 1),
        (spread("DoNotSchedule") | {"nodeSelector": {ZONE: "zone"}}, 1),
    ],
)
def test_only_a_binding_spread_survives_a_zone(imported, pod, zones):
    _, spec = imported(yaml.safe_dump(workload("web", replicas=4, **pod)))
    assert len([name for name in spec.components if name.startswith("zone")]) == zones
    points = specgen.evaluate(spec).architectures["current"].single_points_of_failure
    assert list(points) == ["zone"] * (zones == 1)


def test_cycles_are_broken_and_entry_keeps_what_is_needed(workloads, findings):
    calls = {"b": "c", "c": "b", "web": "b", "admin": "c", "x": "y", "y": "x"}
    objects = [
        each for name, other in calls.items() for each in (workload(name, {"HOST": other}), service(name))
    ]
    assert workloads(*objects).keys() == calls.keys()
    found = workloads(*objects, flags=["--entry", "web"])
    assert {name: each["depends_on"] for name, each in found.items()} == {"web": ["b"], "b": ["c"], "c": []}
    assert "the link from 'c' to 'b' was left out" in " ".join(findings(yaml.safe_dump_all(objects))["notes"])


def test_services_with_several_workloads_or_none(imported):
    objects = [workload("web", {"A_HOST": "api", "B_HOST": "managed"}), service("api")]
    objects += [workload("api-v1", app="api"), workload("api-v2", app="api")]
    _, spec = imported(
        yaml.safe_dump_all([*objects, resource("Service", "managed", spec={"externalName": "a.b.c"})])
    )
    points = specgen.evaluate(spec).architectures["current"].single_points_of_failure
    assert set(points) == {"web", "managed", "zone"}
    assert {"api-v1", "api-v2"} <= spec.components.keys()


def test_a_service_for_one_pod_of_a_stateful_set(workloads):
    one_pod = service("db-0", "db")
    one_pod["spec"]["selector"]["statefulset.kubernetes.io/pod-name"] = "db-0"
    assert workloads(workload("web", {"HOST": "db-0"}), workload("db"), one_pod)["web"]["depends_on"] == [
        "db"
    ]


@pytest.mark.parametrize("dump", [yaml.safe_dump, json.dumps])
def test_lists_and_namespaces(findings, dump):
    items = [make("db", namespace=namespace) for namespace in "ab" for make in (workload, service)]
    items += [
        workload("near", {"HOST": "db"}, namespace="b"),
        workload("far", {"HOST": "db.a"}, namespace="b"),
    ]
    found = findings(dump({"apiVersion": "v1", "kind": "List", "items": items}))["workloads"]
    assert (found["near"]["depends_on"], found["far"]["depends_on"]) == (["b/db"], ["a/db"])


def test_helms_output_is_read_and_its_templates_are_not(findings, refusal):
    rendered = "---\n# Source: a/empty.yaml\n---\n# Source: a/web.yaml\n" + yaml.safe_dump(workload("web"))
    assert list(findings(rendered)["workloads"]) == ["web"]
    assert "log.csv:3:1: this is a Helm template" in refusal(
        "kind: Pod\nmetadata:\n  name: {{ .Values.name }}"
    )


def test_measured_figures_are_not_multiplied_by_the_replicas(imported):
    manifests = yaml.safe_dump_all([workload("cart-service", replicas=3), workload("ads")])
    history = "start,hours,service\n2024-01-01,1,Cart Service\n2024-04-10,1,Cart Service"
    slos = "version: prometheus/v1\nservice: ads\n"
    slos += "slos: [{name: a, objective: 99.99}, {name: latency, objective: 90}]"
    text, spec = imported(manifests, history, slos)
    expected = (1 - 2 / 2401) * 0.9999
    assert specgen.evaluate(spec).architectures["current"].availability == pytest.approx(expected, abs=1e-6)
    assert "cover its 3 replicas" in text and "Not used: 'ads-latency'" in text


def single_points(spec):
    return set(specgen.evaluate(spec).architectures["current"].single_points_of_failure)


def spread_web(env=None, **more):
    return workload("web", env, replicas=3, **spread("DoNotSchedule", **more))


def test_a_host_outside_the_files_is_a_component_with_its_variables_name(imported):
    env = {"DATABASE_URL": "postgres://u:hunter2@orders.db.example.com/x", "REDIS_HOST": "cache.example.com"}
    text, spec = imported(yaml.safe_dump(spread_web(env)))
    assert single_points(spec) == {"DATABASE_URL", "REDIS_HOST"}
    assert "example.com" not in text and "hunter2" not in text
    assert "'DATABASE_URL' and 'REDIS_HOST'" in spec.open_questions[0]


def test_a_host_in_a_secret_that_is_not_in_the_files_does_not_vanish(imported):
    hidden = {"name": "DATABASE_URL", "valueFrom": {"secretKeyRef": {"name": "keys", "key": "url"}}}
    _, spec = imported(yaml.safe_dump(workload("web", container={"env": [hidden]})))
    assert "DATABASE_URL" in single_points(spec)


@pytest.mark.parametrize(
    ("api", "kind", "content", "host", "copies", "need"),
    [
        ("postgresql.cnpg.io/v1", "Cluster", {"instances": 1}, "db-rw", 1, 1),
        ("postgresql.cnpg.io/v1", "Cluster", {"instances": 3}, "db-rw.default.svc", 3, 1),
        ("acid.zalan.do/v1", "postgresql", {"numberOfInstances": 2}, "db", 2, 1),
        ("kafka.strimzi.io/v1beta2", "Kafka", {"kafka": {"replicas": 5}}, "db-kafka-bootstrap:9092", 5, 4),
        ("rabbitmq.com/v1beta1", "RabbitmqCluster", {"replicas": 3}, "db", 3, 2),
    ],
)
def test_the_stores_that_operators_run(workloads, api, kind, content, host, copies, need):
    store = resource(kind, "db", spec=content) | {"apiVersion": api}
    found = workloads(spread_web({"STORE_HOST": host}), store)
    assert found["web"]["depends_on"] == ["db"]
    assert (found["db"]["replicas"], found["db"]["need"]) == (copies, need)


def test_an_unknown_operators_resource_is_asked_about(findings):
    store = resource("Warehouse", "db", spec={"size": 3}) | {"apiVersion": "stores.example.com/v1"}
    assert "'Warehouse db'" in findings(yaml.safe_dump_all([workload("web"), store]))["open_questions"][0]


def test_what_an_entry_leaves_out_is_the_first_question(findings):
    objects = yaml.safe_dump_all([workload("web"), workload("cart"), workload("search")])
    assert "'cart' and 'search'" in findings(objects, "--entry", "web")["open_questions"][0]


@pytest.mark.parametrize("replicas", range(2, 9))
@pytest.mark.parametrize("skew", [1, 2, 3])
def test_a_spread_gets_the_worst_placement_that_its_skew_allows(replicas, skew):
    counts = (each for each in itertools.product(range(replicas + 1), repeat=3) if sum(each) == replicas)
    worst = max(sorted(each, reverse=True) for each in counts if max(each) - min(each) <= skew)
    places = worst_placement(replicas, ["a", "b", "c"], skew)
    placed = [places[copy % len(places)] for copy in range(replicas)]
    assert [placed.count(zone) for zone in "abc"] == worst


def test_a_skew_of_two_leaves_one_zone_empty(imported):
    text, _ = imported(yaml.safe_dump(spread_web(maxSkew=2)))
    assert sorted(yaml.safe_load(text)["blocks"]["web-replicas"]["across"]) == ["zone-a", "zone-a", "zone-b"]


@pytest.mark.parametrize(
    ("image", "replicas", "need"),
    [
        ("apache/kafka:3.9.0", 3, 2),
        ("docker.elastic.co/elasticsearch/elasticsearch:8.15.0", 3, 2),
        ("minio/minio", 4, 3),
        ("confluentinc/cp-zookeeper:7.6.0", 5, 3),
        ("bitnami/redis-cluster", 6, 5),
        ("percona/percona-xtradb-cluster", 3, 2),
        ("a-store-that-nobody-knows", 3, 2),
        ("postgres:17", 3, 1),
    ],
)
def test_stores_that_need_several_copies_are_asked_about(findings, image, replicas, need):
    store = workload("db", kind="StatefulSet", replicas=replicas, container={"image": image})
    result = findings(yaml.safe_dump(store))
    assert result["workloads"]["db"]["need"] == need
    assert any("How many copies of 'db'" in each for each in result["open_questions"])


def test_telemetry_is_optional_and_what_it_scrapes_is_no_dependency(imported):
    image, volumes = {"image": "otel/opentelemetry-collector"}, [{"configMap": {"name": "scrapes"}}]
    objects = [
        workload("api", {"OTEL_EXPORTER_OTLP_ENDPOINT": "http://collector:4317"}),
        workload("collector", container=image, volumes=volumes),
        resource("ConfigMap", "scrapes", data={"c.yaml": "endpoint: reports:5432"}),
        workload("reports"),
        *map(service, ("collector", "reports")),
    ]
    _, spec = imported(yaml.safe_dump_all(objects), flags=["--entry", "api"])
    assert single_points(spec) == {"api", "zone"}
    assert "collector" in spec.components and "reports" not in spec.components


def test_a_sidecar_that_is_listed_first_does_not_stand_for_its_workload(workloads):
    store = workload("shop-db", replicas=3)
    containers = [{"name": "reloader", "image": "sidecar"}, {"name": "db", "image": "etcd"}]
    store["spec"]["template"]["spec"]["containers"] = containers
    assert workloads(store)["shop-db"]["need"] == 2


def test_a_mounted_secret_names_a_dependency(workloads):
    secret = resource("Secret", "settings", stringData={"app.ini": "url = postgres://me:x@db:5432/shop"})
    web = workload("web", volumes=[{"secret": {"secretName": "settings"}}])
    assert workloads(web, secret, workload("db"), service("db"))["web"]["depends_on"] == ["db"]


def test_knatives_least_scale(workloads):
    web = workload("web", kind="Service") | {"apiVersion": "serving.knative.dev/v1"}
    web["spec"]["template"]["metadata"]["annotations"] = {"autoscaling.knative.dev/min-scale": "3"}
    assert workloads(web)["web"]["replicas"] == 3


def test_the_autoscaler_of_another_kind_of_workload_is_not_applied(workloads):
    target = {"scaleTargetRef": {"kind": "StatefulSet", "name": "web"}, "minReplicas": 5}
    found = workloads(workload("web"), resource("HorizontalPodAutoscaler", "h", spec=target))
    assert found["web"]["replicas"] == 1


WEB_AND_DB = yaml.safe_dump_all([workload("web", {"DB_HOST": "db"}), workload("db"), service("db")])


def test_downtime_that_matches_no_workload_stays_in_the_design(imported):
    history = """
        service,start,end
        web,2025-01-10 10:00,2025-01-10 10:05
        db,2025-02-10 10:00,2025-02-10 10:05
        ,2025-03-10 00:00,2025-03-12 00:00
        Platform,2025-04-10 00:00,2025-04-12 00:00
    """
    _, spec = imported(WEB_AND_DB, history, flags=["--from", "2025-01-01", "--to", "2026-01-01"])
    downtime = specgen.evaluate(spec).architectures["current"].unavailability * 8760
    assert downtime == pytest.approx(96 + 10 / 60, rel=0.002)


ERRORS_BY_BUCKET = """
version: prometheus/v1
service: web
slos:
- name: requests-availability
  objective: 99
  sli: {events: {error_query: 'sum(rate(http_request_duration_seconds_bucket{le="+Inf",code=~"5.."}[5m]))'}}
"""
TWO_OBJECTIVES = """
apiVersion: openslo/v1
kind: SLO
metadata: {name: web-journey}
spec:
  service: web
  objectives:
  - {displayName: a, target: 0.999, indicatorRef: a}
  - {displayName: b, target: 0.999, indicatorRef: b}
"""


@pytest.mark.parametrize(("slo", "availability"), [(ERRORS_BY_BUCKET, 0.99), (TWO_OBJECTIVES, 0.999**2)])
def test_every_objective_on_errors_counts(imported, slo, availability):
    _, spec = imported(WEB_AND_DB, slo)
    assert specgen.evaluate(spec).components["web"].availability == pytest.approx(availability, rel=1e-9)


@pytest.mark.parametrize(
    ("env", "needed"),
    [
        ({"DB_SERVER": "hunter2", "CACHE_IP": "10.0.0.5"}, ["DB_SERVER", "CACHE_IP"]),
        ({"DATABASE_URL": "postgres://me:hunter2@[fd00::5]:5432/shop"}, ["DATABASE_URL"]),
        ({"REDIS_URL": "<hunter2>", "DB_URL": "vault:secret/db#hunter2"}, ["REDIS_URL", "DB_URL"]),
        ({"CONFIG": '{"db":{"host":"hunter2.example.com"}}'}, ["CONFIG"]),
        ({"A": "Server=tcp:a.example.com,1433", "B": "Server=tcp:b.example.com,1433"}, ["A", "B"]),
        ({"DB_HOST": "127.0.0.1", "INSTANCE": "shop:europe-west1:hunter2"}, ["INSTANCE"]),
        ({"DB": "hunter2.example.com", "DATABASE": "shop"}, ["DB"]),
        ({"ORDERS": "jdbc:oracle:thin:@//hunter2/orders"}, ["ORDERS"]),
        ({"S3_BUCKET": "hunter2", "AWS_LOG_BUCKET": "logs"}, ["S3_BUCKET"]),
        ({"S3_BUCKET": "hunter2", "S3_ENDPOINT": "https://s3.example.com"}, ["S3_ENDPOINT"]),
        ({"DATABASE_URL": "sqlite:///shop.db", "REDIS_URL": "", "POSTGRES_HOST_AUTH_METHOD": "trust"}, []),
    ],
)
def test_a_store_stays_however_its_place_is_written(findings, env, needed):
    result = findings(yaml.safe_dump(workload("web", env)))
    assert result["workloads"]["web"]["depends_on"] == needed
    assert "hunter" not in json.dumps(result)


def test_the_server_of_a_mounted_share_stays(findings):
    web = workload("web", volumes=[{"name": "files", "nfs": {"server": "filer", "path": "/shop"}}])
    assert findings(yaml.safe_dump(web))["workloads"]["web"]["depends_on"] == ["NFS_HOST"]


def test_an_external_name_that_no_setting_has_is_asked_about(findings):
    alias = resource("Service", "db", spec={"externalName": "db.example.com"})
    for env, is_asked in (({}, True), ({"DB_HOST": "db"}, False)):
        result = findings(yaml.safe_dump_all([workload("web", env), alias]))
        assert ("'Service db'" in result["open_questions"][0]) == is_asked


def test_a_spread_that_two_workloads_share_spreads_neither(workloads):
    """Both copies of one in a zone, and those of the other in the two others, make a skew of 1."""
    pair = [workload(name, app="web", replicas=2, **spread("DoNotSchedule")) for name in "ab"]
    assert [each["zones"] for each in workloads(*pair).values()] == [1, 1]
