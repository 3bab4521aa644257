"""Drafts from Terraform's plans and states."""

import json
import random
import re
import zipfile

import pytest
import yaml
from support import ROOT
from support.terraform import module, plan, resource, state, web_stack

import specgen
from specgen.importers.deployments.terraform.table import Row, table

ZONES = ["eu-west-1a", "eu-west-1b"]


@pytest.fixture
def layout(findings, imported):
    """Imports a plan, and returns the copies, the need and the zones of each workload."""

    def run(text):
        imported(text)
        found = findings(text)["workloads"]
        return {name: (each["replicas"], each["need"], each["zone_names"]) for name, each in found.items()}

    return run


def single_points(spec):
    return set(specgen.evaluate(spec).architectures["current"].single_points_of_failure)


def test_zones_are_found_through_references(layout):
    assert layout(plan(*web_stack(""))) == {
        "aws_lb.front": (2, 1, ZONES),
        "aws_autoscaling_group.web": (4, 1, ZONES),
        "aws_db_instance.db": (2, 1, ZONES),
    }


def test_a_cluster_with_one_instance_is_a_single_point_of_failure(imported):
    cluster = resource("aws_rds_cluster.shop", availability_zones=ZONES, master_password="hunter2")
    references = {"cluster_identifier": ["aws_rds_cluster.shop.id", "aws_rds_cluster.shop"]}
    instance = resource("aws_rds_cluster_instance.shop[0]", references, availability_zone=ZONES[1])
    text, spec = imported(plan(*web_stack(""), cluster, instance))
    assert single_points(spec) == {"aws_rds_cluster.shop", ZONES[1]}
    assert "hunter2" not in text


def test_references_are_followed_through_modules(layout):
    subnets = [resource(f'aws_subnet.net["{zone}"]', availability_zone=zone) for zone in ZONES]
    network = module(subnets, outputs={"subnets": ["aws_subnet.net"]})
    group = module(
        [resource("aws_autoscaling_group.this", {"vpc_zone_identifier": ["var.where"]}, min_size=3)]
    )
    calls = {"vpc": (network, {}), "web": (group, {"where": ["module.vpc.subnets", "module.vpc"]})}
    assert layout(plan(calls=calls)) == {"module.web.aws_autoscaling_group.this": (3, 1, ZONES)}


@pytest.mark.parametrize(
    ("keys", "references", "zones"),
    [
        (["0", "1"], ["aws_subnet.net", "count.index"], ZONES),
        (['"a"', '"b"'], ["aws_subnet.net", "each.key"], ZONES),
        (["0", "1"], ["aws_subnet.net[1].id", "aws_subnet.net[1]", "aws_subnet.net"], ZONES[1:]),
    ],
)
def test_the_instances_of_a_block_are_its_copies(layout, keys, references, zones):
    subnets = [
        resource(f"aws_subnet.net[{k}]", availability_zone=z) for k, z in zip(keys, ZONES, strict=True)
    ]
    machines = [resource(f"aws_instance.web[{key}]", {"subnet_id": references}) for key in keys]
    assert layout(plan(*subnets, *machines)) == {"aws_instance.web": (2, 1, zones)}


def test_a_state_is_linked_by_its_ids(layout):
    subnets = [
        resource(f"aws_subnet.s{i}", id=f"subnet-{i}", availability_zone=z) for i, z in enumerate(ZONES)
    ]
    service = resource(
        "aws_ecs_service.api", desired_count=3, network_configuration=[{"subnets": ["subnet-1"]}]
    )
    gateway = resource("aws_nat_gateway.out", subnet_id="subnet-0")
    assert layout(state(*subnets, service, gateway)) == {
        "aws_ecs_service.api": (3, 1, ZONES[1:]),
        "aws_nat_gateway.out": (1, 1, ZONES[:1]),
    }


AZURE = {"location": "West Europe"}
STANDBY = {"mode": "ZoneRedundant", "standby_availability_zone": "2"}
GOOGLE_ZONES = ["us-central1-a", "us-central1-f"]


@pytest.mark.parametrize(
    ("kind", "values", "copies", "need", "zones"),
    [
        ("aws_db_instance", {"multi_az": False}, 1, 1, 1),
        ("aws_db_instance", {"multi_az": True}, 2, 1, 2),
        ("aws_elasticache_replication_group", {"num_cache_clusters": 2}, 1, 1, 1),
        (
            "aws_elasticache_replication_group",
            {"num_cache_clusters": 2, "automatic_failover_enabled": True},
            2,
            1,
            1,
        ),
        ("aws_mq_broker", {"deployment_mode": "CLUSTER_MULTI_AZ"}, 3, 2, 2),
        ("azurerm_linux_virtual_machine_scale_set", AZURE | {"instances": 3}, 3, 1, 1),
        (
            "azurerm_linux_virtual_machine_scale_set",
            AZURE | {"instances": 3, "zones": ["1", "2", "3"]},
            3,
            1,
            3,
        ),
        (
            "azurerm_postgresql_flexible_server",
            AZURE | {"zone": "1", "high_availability": [STANDBY]},
            2,
            1,
            2,
        ),
        ("azurerm_mysql_flexible_server", AZURE | {"high_availability": [{"mode": "SameZone"}]}, 2, 1, 1),
        ("azurerm_redis_cache", AZURE | {"sku_name": "Basic"}, 1, 1, 1),
        ("azurerm_redis_cache", AZURE | {"sku_name": "Standard", "replicas_per_primary": 0}, 2, 1, 1),
        ("azurerm_firewall", AZURE | {"zones": ["1"]}, 1, 1, 1),
        ("google_sql_database_instance", {"settings": [{"availability_type": "ZONAL"}]}, 1, 1, 1),
        ("google_sql_database_instance", {"settings": [{"availability_type": "REGIONAL"}]}, 2, 1, 2),
        ("google_redis_instance", {"tier": "STANDARD_HA"}, 2, 1, 2),
        ("google_container_node_pool", {"node_count": 2, "node_locations": GOOGLE_ZONES}, 4, 1, 2),
    ],
)
def test_copies_and_zones_on_three_clouds(layout, kind, values, copies, need, zones):
    found = layout(plan(resource(f"{kind}.main", **values)))[f"{kind}.main"]
    assert (*found[:2], len(found[2])) == (copies, need, zones)


def test_types_that_were_passed_over_are_listed_and_those_that_may_run_are_asked_about(findings):
    result = findings(plan(*web_stack(""), resource("aws_iam_role.a"), resource("aws_neptune_cluster.b")))
    assert "aws_iam_role, aws_neptune_cluster, aws_subnet" in " ".join(result["notes"])
    assert "'aws_neptune_cluster'?" in result["open_questions"][0]


def test_no_value_is_copied_but_counts_and_zones(cli, write):
    secrets = {
        "availability_zone": "hunter2",
        "region": "hunter 3",
        "address": "hunter4",
        "identifier": "hunter5",
    }
    path = write(plan(resource("aws_db_instance.db", **secrets), *web_stack(1)))
    bad_count = write(plan(resource("aws_ecs_service.api", desired_count="hunter6")), "bad.json")
    runs = [cli("import", path), cli("import", path, "--format", "json"), cli("import", bad_count)]
    assert [run.status for run in runs] == [0, 0, 2]
    assert not any("hunter" in run.out + run.err for run in runs)
    assert re.match(r"bad.json:\d+:1: 'desired_count' of aws_ecs_service.api", runs[2].err)


@pytest.mark.parametrize(
    "text",
    ['resource "aws_instance" "web" {\n  ami = "x"\n}\n', '{"terraform_version": "1.9.0", "lineage": "x"}'],
)
def test_terraforms_other_files_get_the_command_that_converts_them(refusal, text):
    assert "terraform show -json" in refusal(text)


def test_a_binary_plan_gets_that_command_too(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "plan.out", "w") as archive:
        archive.writestr("tfplan", b"\x08\x03")
    run = cli("import", tmp_path / "plan.out")
    assert run.status == 2 and "terraform show -json" in run.err


@pytest.mark.parametrize(
    ("host", "values", "is_matched"),
    [
        ("shop.abc123.eu-west-1.rds.amazonaws.com", {"identifier": "shop"}, True),
        ("db.internal.example.com", {"address": "db.internal.example.com"}, True),
        (
            "shop.abc123.eu-west-1.rds.amazonaws.com",
            {"identifier": "shop", "address": "other.example.com"},
            False,
        ),
        ("shop.example.com", {"identifier": "shop"}, False),
        ("project:europe-west1:shop", {"name": "shop"}, True),
    ],
)
def test_a_store_is_matched_to_its_resource_only_where_that_is_clear(
    findings, write, host, values, is_matched
):
    pod = {"spec": {"containers": [{"image": "app", "env": [{"name": "DB_HOST", "value": host}]}]}}
    web = {
        "apiVersion": "apps/v1",
        "kind": "Deployment",
        "metadata": {"name": "web"},
        "spec": {"template": pod},
    }
    result = findings(plan(resource("aws_db_instance.db", **values)), write(yaml.safe_dump(web)))
    assert result["workloads"]["web"]["depends_on"] == ["aws_db_instance.db" if is_matched else "DB_HOST"]
    assert any("one and the same" in each for each in result["open_questions"]) != is_matched
    assert host not in json.dumps(result)


def test_every_type_of_the_table_gives_a_draft(imported):
    kinds = [kind for kind, row in table()["types"].items() if "role" in row]
    _, spec = imported(plan(*(resource(f"{kind}.main") for kind in kinds)))
    assert set(spec.components) >= {f"{kind}.main" for kind in kinds}


def test_the_manual_explains_every_key_of_the_table():
    manual = (ROOT / "docs" / "import.md").read_text("utf-8")
    assert [key for key in (*Row._fields, "cases") if f"`{key}`" not in manual] == []


def test_damaged_plans_never_crash(cli, write):
    chance = random.Random(0)
    for _ in range(80):
        document = json.loads(plan(*web_stack("")))
        for _ in range(3):
            holder, key = document, chance.choice(["planned_values", "configuration"])
            while holder[key] and isinstance(holder[key], dict | list) and chance.random() < 0.9:
                holder = holder[key]
                key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            holder[key] = chance.choice([None, "", 0, -1, 1.5, True, [], {}, [[]], {"a": {}}, "x[", 10**30])
        run = cli("import", write(json.dumps(document)))
        assert run.status in (0, 2), run.err


@pytest.mark.parametrize(("names", "copies"), [(("web", "db"), [1, 1]), (("web-1-prod", "web-2-prod"), [2])])
def test_the_machines_of_one_block_are_copies_only_if_their_names_agree(layout, names, copies):
    machines = [resource(f"aws_instance.this[{i}]", tags={"Name": name}) for i, name in enumerate(names)]
    assert [each[0] for each in layout(plan(*machines)).values()] == copies


def test_copies_keep_the_index_of_their_module(layout):
    servers = module([resource(f"aws_instance.web[{i}]") for i in (0, 1)])
    found = layout(plan(calls={'site["north"]': (servers, {}), 'site["south"]': (servers, {})}))
    assert list(found) == [f'module.site["{name}"].aws_instance.web' for name in ("north", "south")]


def test_whether_another_gateway_takes_over_is_asked(findings):
    questions = findings(plan(*(resource(f"aws_nat_gateway.out[{i}]") for i in (0, 1))))["open_questions"]
    assert any("'aws_nat_gateway.out'" in each and "take over" in each for each in questions)


def test_what_runs_is_not_taken_for_configuration(findings):
    kinds = ["aws_keyspaces_table", "aws_networkfirewall_firewall", "azurerm_logic_app_standard"]
    looked_up = resource("aws_db_instance.shared") | {"mode": "data"}
    others = [resource(f"{kind}.main") for kind in kinds]
    result = findings(plan(resource("azurerm_linux_web_app.shop"), looked_up, *others))
    assert list(result["workloads"]) == ["azurerm_linux_web_app.shop"]
    assert re.findall(r"'([\w.]+)'", result["open_questions"][0]) == [*kinds, "data.aws_db_instance"]


def test_a_service_plan_stands_for_its_apps(layout):
    app = resource("azurerm_linux_web_app.shop", {"service_plan_id": ["azurerm_service_plan.main.id"]})
    found = layout(plan(app, resource("azurerm_service_plan.main", sku_name="P1v3", worker_count=2)))
    assert list(found) == ["azurerm_service_plan.main"]
