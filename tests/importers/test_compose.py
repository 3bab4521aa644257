"""Drafts from Compose files."""

import pytest
import yaml

import specgen

COMPOSE = """
x-app: &app {image: app, depends_on: [db]}
services:
  web:
    <<: *app
    deploy: {replicas: "${WEB:-3}"}
    environment: [CACHE_URL=redis://fast:6379, POSTGRES_USER=postgres, "MAIL=${MAIL:-mail:25}"]
  worker:
    image: app
    links: ["mail:smtp"]
    depends_on:
      schema: {condition: service_completed_successfully}
      cache: {condition: service_started, required: false}
  clone: {extends: worker}
  schema: *app
  debug: {image: app, profiles: [tools]}
  db: {image: "postgres:17"}
  postgres: {image: app}
  mail: {image: app}
  cache: {image: redis, networks: {back: {aliases: [fast]}}}
"""


def test_dependencies_replicas_and_what_is_left_out(findings):
    found = findings(COMPOSE)["workloads"]
    assert {name: set(each["depends_on"]) for name, each in found.items() if each["depends_on"]} == {
        "web": {"db", "cache", "mail"},
        "worker": {"db", "mail"},
        "clone": {"db", "mail"},
    }
    assert found["web"]["replicas"] == 3
    assert not {"schema", "debug"} & found.keys()


def test_replicas_share_their_dependencies_and_the_machine(imported):
    text, spec = imported(COMPOSE, flags=["--entry", "web"])
    points = specgen.evaluate(spec).architectures["current"].single_points_of_failure
    assert set(points) == {"db", "cache", "mail", "host"}
    assert {each.source for each in spec.components.values()} == {"assumption"}
    assert "mtbf" not in text.partition("\ncomponents:")[2]


def test_a_later_file_adds_to_an_earlier_one(write, findings):
    override = "services:\n  web: {depends_on: {postgres: {}}}\n  worker: {links: !reset [], scale: 2}"
    found = findings(COMPOSE, write(override, "override.yaml"))["workloads"]
    assert set(found["web"]["depends_on"]) == {"db", "cache", "mail", "postgres"}
    assert (found["worker"]["depends_on"], found["worker"]["replicas"]) == (["db"], 2)


def test_the_first_version_of_the_format(findings):
    assert findings("web:\n  build: .\n  links: [db]\ndb:\n  image: mysql")["workloads"]["web"][
        "depends_on"
    ] == ["db"]


def test_mistakes(refusal):
    assert "did you mean 'worker'?" in refusal(COMPOSE, "--entry", "wroker")
    assert "log.csv:2:1: the number of replicas" in refusal("services:\n  web: {scale: many}")
    assert "'extends' cannot be followed" in refusal("services:\n  web: {extends: web}")


def needs(result):
    return {name: each["depends_on"] for name, each in result["workloads"].items()}


def test_the_env_file_beside_it_is_read(findings, write):
    write("DB_HOST=db\nCACHE_URL=redis://cache:6379\nN=1\nCOMPOSE_PROFILES=full\n", ".env")
    result = findings("""
services:
  web: {image: app, environment: [DB_HOST, "CACHE_URL=${CACHE_URL}"], deploy: {replicas: "${N:-3}"}}
  db: {image: postgres}
  cache: {image: redis}
  worker: {image: app, profiles: [full]}
""")
    assert needs(result) == {"web": ["db", "cache"], "db": [], "cache": [], "worker": []}
    assert result["workloads"]["web"]["replicas"] == 1


def test_the_override_file_and_includes_are_read(findings, write):
    write("services: {web: {image: app, depends_on: [old]}, old: {}, db: {}}", "parts.yaml")
    write("services: {web: {depends_on: !override [db]}, old: !reset null}", "compose.override.yaml")
    assert needs(findings("include: [parts.yaml]", name="compose.yaml")) == {"web": ["db"], "db": []}


def test_an_external_link_does_not_vanish(findings):
    result = findings("services: {web: {image: app, external_links: ['shared-db:db']}}")
    assert needs(result)["web"] == ["shared-db"]
    assert "'shared-db'" in result["open_questions"][0]


def test_stores_that_one_setting_lists_are_a_group(imported):
    members = {name: {"image": "etcd"} for name in ("e1", "e2", "e3")}
    web = {"image": "app", "environment": {"ETCD": "e1:2379,e2:2379,e3:2379"}}
    text, spec = imported(yaml.safe_dump({"services": {"web": web} | members}))
    assert set(specgen.evaluate(spec).architectures["current"].single_points_of_failure) == {"web", "host"}
    assert yaml.safe_load(text)["blocks"]["etcd-cluster"]["need"] == "majority"


def test_a_name_alone_does_not_make_a_job(findings):
    result = findings(
        "services: {web: {depends_on: [account-setup, seed]}, account-setup: {expose: [80]}, seed: {}}"
    )
    assert needs(result)["web"] == ["account-setup"]
    assert any("do without 'seed'" in each for each in result["open_questions"])


@pytest.mark.parametrize(
    "service",
    [
        "{image: zookeeper, environment: {ZOO_SERVERS: 's.1=n1:2888 s.2=n2:2888 s.3=n3:2888'}}",
        "{image: consul, command: 'agent -retry-join=n1 -retry-join=n2 -retry-join=n3'}",
    ],
)
def test_stores_that_name_each_other_are_a_group(imported, service):
    _, spec = imported("services:\n" + "".join(f"  n{number}: {service}\n" for number in "123"))
    assert list(specgen.evaluate(spec).architectures["current"].single_points_of_failure) == ["host"]
