"""The gate judges each journey and each scenario, in every format and against the base."""

import json
from xml.etree import ElementTree

import pytest
from support.gate import commit

SPEC = """\
target: 99%
components:
  front: {mtbf: 999h, mttr: 1h}
  pay: {mtbf: 9999h, mttr: 1h}
  db: {mtbf: 1y, mttr: 1h}
blocks:
  store: {replicas: 2, of: db, failover: {mode: active-standby, time: 2min, replication_lag: 1min}}
architectures:
  shop:
    journeys:
      browse: {series: [front], weight: 999}
      buy: {series: [pay, store], weight: 1, target: 99.9%}
scenarios:
  primary: {lose: {db: 1}, rto: 2min, rpo: 1min}
"""
FAULTS = {
    "journey": ("mtbf: 9999h", "mtbf: 499h", 12, "journey 'buy' of 'shop' is at 99.79"),
    "rto": ("time: 2min", "time: 3min", 14, "users wait 3 min, over the RTO of 2 min"),
    "rpo": ("lag: 1min", "lag: 61s", 14, "last 1.02 min, over the RPO of 1 min"),
    "spares": ("{db: 1}", "{db: 2}", 14, "leaves 'store' with none of its 2 members where it needs 1"),
}


def test_exactly_on_the_limits_passes(cli, write):
    assert cli("check", write(SPEC), "--strict").status == 0


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("form", ["text", "json", "junit", "github", "gitlab", "markdown"])
def test_every_format_names_what_fails(cli, write, fault, form):
    old, new, _, words = FAULTS[fault]
    run = cli("check", write(SPEC.replace(old, new)), "--format", form)
    assert run.status == 1
    assert words in (run.out + run.err).replace("\\", "")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failure_is_located_and_has_its_own_test_case(cli, write, fault):
    old, new, line, _ = FAULTS[fault]
    path = write(SPEC.replace(old, new))
    (issue,) = (
        each
        for each in json.loads(cli("check", path, "--format", "gitlab").out)
        if each["severity"] != "minor"
    )
    assert issue["location"]["lines"]["begin"] == line
    cases = ElementTree.fromstring(cli("check", path, "--format", "junit").out).iter("testcase")
    (name,) = (case.get("name") for case in cases if case.find("failure") is not None)
    assert name.endswith("journey buy" if fault == "journey" else "scenario primary")


def test_the_chance_of_a_miss_is_judged_for_each_journey(cli, write):
    run = cli("check", write(SPEC + "max_miss_probability: 2%"))
    assert run.status == 1
    assert "journey 'buy' of 'shop' has a 3.5% chance" in run.out + run.err


@pytest.fixture
def change(cli, write):
    def run(*replacements):
        write(SPEC)
        commit()
        text = SPEC
        for old, new in replacements:
            text = text.replace(old, new)
        result = cli("check", write(text), "--base", "HEAD")
        return result.status, result.out + result.err

    return run


@pytest.mark.parametrize("name", ["buy", "purchase"])
def test_a_journeys_regression_cannot_hide_in_a_better_mean(change, name):
    status, text = change(("9999h", "4999h"), ("mtbf: 999h", "mtbf: 1999h"), ("buy:", f"{name}:"))
    assert status == 1
    assert f"the downtime of journey '{name}' of 'shop' grew" in text
    assert "the downtime of 'shop' grew" not in text


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("target: 99.9%", "target: 99.5%", "was lowered from 99.9% to 99.5%"),
        ("rto: 2min", "rto: 5min", "has its 'rto' raised from 2 min to 5 min"),
        (SPEC[SPEC.index("scenarios") :], "", "scenario 'primary' was removed"),
    ],
)
def test_asking_less_than_at_the_base_gets_a_warning(change, old, new, words):
    status, text = change((old, new))
    assert status == 0
    assert words in text


def test_diff_shows_each_journey_and_scenario(cli, write):
    text = cli("diff", write(SPEC, "old.yaml"), write(SPEC.replace("time: 2min", "time: 3min"))).out
    assert "shop, journey buy" in text
    assert "holds → FAILS" in text
