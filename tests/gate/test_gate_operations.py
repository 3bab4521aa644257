"""`diff` and `check --base` see each key of incidents, maintenance, detection and ride-through."""

import json

import pytest
from support.gate import commit

from specgen.support.messages import SpecError

SPEC = """
target: 99%
components:
  db: {mtbf: 30d, mttr: 1h, ride_through: 11s}
  web: {mtbf: 30d, mttr: 1h}
incidents:
  deploy: {rate: 6 per year, phases: {detect: 10min, fix: 6min}, impact: 20%}
  cert: {rate: 0.5 per year, duration: 2h}
maintenance:
  patch: {of: [db], every: 1mo, takes: 21min, switchover: 5s, at_once: 1}
  upgrade: {of: web, every: 1y, takes: 3h, excluded: announced}
blocks:
  store:
    replicas: 5
    of: db
    need: majority
    ride_through: 2s
    failover: {mode: leader, detection_time: 7s, time: 20s}
architectures:
  main: {series: [store, web, deploy, cert]}
"""


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("11s", "1s", "components.db.ride_through"),
        ("6 per", "9 per", "incidents.deploy.rate"),
        ("10min", "30min", "incidents.deploy.phases.detect"),
        ("20%", "50%", "incidents.deploy.impact"),
        ("2h", "3h", "incidents.cert.duration"),
        ("[db]", "[db, web]", "maintenance.patch.of"),
        ("1mo", "1w", "maintenance.patch.every"),
        ("21min", "5h", "maintenance.patch.takes"),
        ("5s", "50s", "maintenance.patch.switchover"),
        ("at_once: 1", "at_once: all", "maintenance.patch.at_once"),
        (", excluded: announced", "", "maintenance.upgrade.excluded"),
        ("majority", "4", "blocks.store.need"),
        ("2s", "0.1s", "blocks.store.ride_through"),
        ("leader", "cluster", "blocks.store.failover.mode"),
        ("7s", "70s", "blocks.store.failover.detection_time"),
    ],
)
def test_a_change_for_the_worse_is_named_and_fails(cli, write, old, new, key):
    write(SPEC, "old.yaml")
    write(SPEC)
    commit()
    write(SPEC.replace(old, new))
    changes = json.loads(cli("diff", "old.yaml", "spec.yaml", "--format=json").out)["changes"]
    assert [".".join(change["input"]) for change in changes] == [key]
    run = cli("check", "spec.yaml", "--base=HEAD")
    assert run.status == 1
    assert f"changed: {key}" in run.out


@pytest.mark.parametrize("name", ["patch", "renamed"])
def test_excluding_a_task_gets_a_warning(cli, write, name):
    write(SPEC)
    commit()
    assert cli("check", ".", "--base=HEAD", "--strict").status == 0
    write(SPEC.replace("patch: {", f"{name}: {{excluded: agreed, "))
    run = cli("check", ".", "--base=HEAD", "--strict")
    assert run.status == 2
    assert f"'patch' {'has been excluded' if name == 'patch' else 'no longer counts'}" in run.err


@pytest.mark.parametrize(("allowance", "status"), [("10%", 2), ("1000%", 0)])
def test_more_excluded_downtime_gets_a_warning_beyond_the_allowance(cli, write, allowance, status):
    write(SPEC)
    commit()
    write(SPEC.replace("takes: 3h", "takes: 30h"))
    run = cli("check", ".", "--base=HEAD", "--strict", f"--max-regression={allowance}")
    assert run.status == status
    assert ("excludes from its target grew from" in run.err) == bool(status)


def test_less_excluded_downtime_gets_no_warning(cli, write):
    write(SPEC)
    commit()
    write(SPEC.replace("takes: 3h", "takes: 2h"))
    assert cli("check", ".", "--base=HEAD", "--strict").status == 0


def test_excluded_downtime_that_cannot_be_calculated_gets_a_note(cli, write, monkeypatch):
    def refuse(model):
        raise SpecError([])

    monkeypatch.setattr("specgen.gate.verdicts.excluded_downtime", refuse)
    write(SPEC)
    run = cli("check", "spec.yaml")
    assert run.status == 0
    assert "excluded maintenance would add to 'main' cannot be calculated" in run.out + run.err
