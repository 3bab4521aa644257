"""The table of keys agrees with the JSON Schema, and no key can be missed by those that read the table."""

import json
from dataclasses import dataclass
from typing import get_args

import pytest

import specgen
from specgen.changes.inputs import changes
from specgen.spec import keys, quantities, types
from specgen.spec.keywords import keyword
from specgen.spec.schema import schema_text

DEFINITIONS = json.loads(schema_text())["$defs"]
TIMES = {"mtbf": "1y", "mttr": "1h"}
RANGE = {"value": "2h", "low": "1h", "high": "4h"}
FAILOVER = {"mode": "cluster", "time": "1min"}
INCIDENT = {"rate": "1/y", "duration": "1h"}
TASK = {"of": "a", "every": "1mo", "takes": "1h"}
SCENARIO = {"lose": "a"}
JOURNEY = {"series": "a"}
PAIR = {"replicas": 2, "of": "a"}
NETWORK = {"links": {"a": ["x", "y"], "b": ["y", "z"]}, "junctions": ["x", "y", "z"], "connects": "all"}

# For each key: what it needs beside it, and two values that differ.
EDITS = {
    "file": {
        "target": ({}, "99%", "98%"),
        "proposed": ({}, "main", "other"),
        "window": ({}, "7d", "8d"),
        "max_miss_probability": ({}, "1%", "2%"),
        "open_questions": ({}, "Why?", ["Why?", "How?"]),
        "measured_by": ({}, "user", "requests"),
        "downtime_cost": ({}, 1, 2),
        "currency": ({}, "EUR", "USD"),
        "include": ({}, "first.yaml", "second.yaml"),
        "defaults": ({}, {"mttr": "1h"}, {"mttr": "2h"}),
        "components": ({"architectures": {"main": "a"}}, {"a": TIMES}, {"a": TIMES, "c": TIMES}),
        "incidents": ({}, {"c": INCIDENT}, {"c": INCIDENT, "d": INCIDENT}),
        "maintenance": ({}, {"c": TASK}, {}),
        "blocks": ({}, {"c": "a"}, {"c": "b"}),
        "architectures": ({}, {"main": "a"}, {"main": "b"}),
        "scenarios": ({}, {"c": SCENARIO}, {}),
    },
    "defaults": {"mttr": ({}, "1h", "2h")},
    "component": {
        "availability": ({}, "99%", "98%"),
        "mtbf": (TIMES, "1y", "2y"),
        "failure_rate": ({"mttr": "1h"}, "1/y", "2/y"),
        "mttr": (TIMES, "1h", "2h"),
        "start_failure": (TIMES, "1%", "2%"),
        "median_outage": (TIMES, "10min", "20min"),
        "repair_time": ({"mtbf": "1y"}, "1h", "2h"),
        "recovery_time": ({"mtbf": "1y"}, "1h", "2h"),
        "hardware_share": ({"mtbf": "1y", "repair_time": "1h"}, "10%", "20%"),
        "depends_on": (TIMES, "a", "b"),
        "optional": (TIMES, "a", "b"),
        "cost": (TIMES, 1, 2),
        "fixed": (TIMES, True, False),
        "ride_through": (TIMES, "1min", "2min"),
    },
    "incident": {
        "rate": (INCIDENT, "1/y", "2/y"),
        "duration": (INCIDENT, "1h", "2h"),
        "phases": ({"rate": "1/y"}, {"detect": "1h"}, {"detect": "2h"}),
        "fixed": (INCIDENT, True, False),
        "median_outage": (INCIDENT, "10min", "20min"),
        "impact": (INCIDENT, "10%", "20%"),
    },
    "task": {
        "of": (TASK, ["a", "b"], ["b", "a"]),
        "every": (TASK, "1mo", "2mo"),
        "takes": (TASK, "1h", "2h"),
        "at_once": (TASK, 1, "all"),
        "switchover": (TASK, "1s", "2s"),
        "fixed": (TASK, True, False),
        "excluded": (TASK, "no", "announced"),
    },
    "block": {
        "series": ({}, "a", "b"),
        "parallel": ({}, "a", "b"),
        "replicas": (PAIR, 2, 3),
        "of": (PAIR, "a", "b"),
        "shard_size": (PAIR, 1, 2),
        "links": (NETWORK, {"a": ["x", "y"], "b": ["y", "z"]}, {"a": ["x", "y"], "b": ["x", "z"]}),
        "connects": (NETWORK, "all", ["x", "y"]),
        "need": (PAIR, 1, 2),
        "spares": (PAIR, 0, 1),
        "repair": (PAIR, "parallel", "sequential"),
        "restore_time": (PAIR, "1h", "2h"),
        "common_cause": (PAIR, "1%", "2%"),
        "failover": (PAIR, FAILOVER, FAILOVER | {"time": "2min"}),
        "ride_through": (PAIR, "1min", "2min"),
        "depends_on": (PAIR, "b", "sla"),
        "optional": (PAIR, "b", "sla"),
        "choose": ({}, ["a", "b"], ["a", "sla"]),
        "cost": (PAIR, 1, 2),
        "fixed": (PAIR, True, False),
        "across": (PAIR, ["b", "sla"], ["sla", "b"]),
    },
    "architecture": {
        "target": (PAIR, "99%", "98%"),
        "cost": (PAIR, 1, 2),
        "journeys": ({}, {"buy": "a"}, {"buy": "b"}),
    },
    "journey": {"weight": (JOURNEY, 1, 2), "target": (JOURNEY, "99%", "98%")},
    "scenario": {
        "lose": ({}, "a", {"a": 1}),
        "rto": (SCENARIO, "1h", "2h"),
        "rpo": (SCENARIO, "0s", "1s"),
        "lose_one_of": ({}, "a", ["a", "b"]),
        "architectures": (SCENARIO, "main", ["main", "other"]),
        "max_impact": (SCENARIO, "1%", "2%"),
    },
    "failover": {
        "mode": (FAILOVER, "cluster", "active-active"),
        "standby": (FAILOVER | {"mode": "active-standby"}, "hot", "cold"),
        "detection_time": (FAILOVER, "1min", "2min"),
        "time": (FAILOVER, "1min", "2min"),
        "fault_probability": (FAILOVER, "1%", "2%"),
        "fault_recovery": (FAILOVER, "1h", "2h"),
        "replication_lag": (FAILOVER, "1min", "2min"),
    },
    "counts": {"choose": ({}, [2, 3], [2, 4])},
    "range": {"value": (RANGE, "2h", "3h"), "low": (RANGE, "1h", "2h"), "high": (RANGE, "4h", "5h")},
}
PLACES = {
    "file": lambda record: record,
    "defaults": lambda record: {"defaults": record},
    "component": lambda record: {
        "components": BASE["components"] | {"c": record},
        "architectures": {"main": "c"},
    },
    "incident": lambda record: {"incidents": {"c": record}, "architectures": {"main": "c"}},
    "task": lambda record: {
        "maintenance": {"c": record},
        "architectures": {"main": PAIR | {"failover": FAILOVER}},
    },
    "block": lambda record: {"architectures": {"main": {"series": [record]}}},
    "architecture": lambda record: {"architectures": {"main": record}},
    "journey": lambda record: {"architectures": {"main": {"journeys": {"buy": record, "look": "b"}}}},
    "scenario": lambda record: {"scenarios": {"c": record}},
    "failover": lambda record: {"architectures": {"main": PAIR | {"failover": record}}},
    "counts": lambda record: {"architectures": {"main": PAIR | {"replicas": record}}},
    "range": lambda record: {"architectures": {"main": PAIR | {"restore_time": record}}},
}
BASE = {
    "components": {"a": TIMES, "b": TIMES, "sla": {"availability": "99%"}},
    "architectures": {"main": "a", "other": "b"},
}
INPUTS = [
    pytest.param(record, key, id=f"{record}.{key.name}")
    for record, table in keys.KEYS.items()
    for key in table
    # `junctions` cannot change alone, so its test is with those of networks.
    if key.holds != "prose" and key.name not in ("$schema", "version", "junctions")
]


def spec_with(record, values):
    return specgen.loads(json.dumps(BASE | PLACES[record](values)))


@pytest.mark.parametrize("record", keys.KEYS)
def test_the_table_and_the_schema_have_the_same_keys(record):
    rules = DEFINITIONS["structure" if record in keys.STRUCTURES else record]["properties"]
    assert set(map(keyword, rules)) == keys.BY_NAME[record].keys()
    for name, key in keys.BY_NAME[record].items():
        assert key.holds.startswith("figure") == ("uncertain_" in json.dumps(rules[name])), name


def test_the_schema_offers_every_failover_mode():
    assert set(DEFINITIONS["failover"]["properties"]["mode"]["examples"]) == set(get_args(types.Mode))


def test_the_schema_has_no_record_that_the_table_lacks():
    records = {name for name, definition in DEFINITIONS.items() if "properties" in definition}
    assert records - {"structure"} == keys.KEYS.keys() - set(keys.STRUCTURES)


@pytest.mark.parametrize(("record", "key"), INPUTS)
def test_a_change_to_any_key_appears_in_diff(write, record, key):
    write("components: {c: {availability: 99%}}", "first.yaml")
    write("components: {c: {availability: 98%}}", "second.yaml")
    beside, *values = EDITS[record][key.name]
    old, new = (spec_with(record, beside | {key.name: value}) for value in values)
    (change,) = changes(old, new)
    assert change.old != change.new
    assert key.name in change.input or key.holds == "indirect" or key.name == "failure_rate"


@pytest.mark.parametrize(
    ("record", "key"),
    [
        each
        for each in INPUTS
        if each.values[1].holds in ("figure", "figure by member")
        and each.values[0] not in ("defaults", "task")
    ],
)
def test_any_figure_takes_a_range_that_explain_and_the_report_show(cli, write, record, key):
    beside, low, high = EDITS[record][key.name]
    low, high = (high, low) if key.name == "availability" else (low, high)
    write(json.dumps(BASE | PLACES[record](beside | {key.name: {"value": low, "low": low, "high": high}})))
    stated = f"{low} ({low} to {high})"
    results = json.loads(cli("explain", "spec.yaml", "--format", "json").out)["architectures"]["main"]
    assert [each["stated"] for each in results["uncertainty"]["inputs"]] == [stated]
    assert f"{key.name} {stated}" in specgen.render(specgen.load("spec.yaml")).decode()


def test_a_new_row_is_read_compared_and_reported_with_no_other_code(monkeypatch):
    @dataclass(frozen=True, eq=False)
    class Failover(types.Failover):
        warm_up: types.Quantity | None = None

    key = keys.Key("warm_up", "figure", quantities.duration)
    monkeypatch.setattr("specgen.spec.blocks.Failover", Failover)
    monkeypatch.setitem(keys.KEYS, "failover", (*keys.KEYS["failover"], key))
    monkeypatch.setitem(keys.BY_NAME["failover"], key.name, key)
    monkeypatch.setattr("specgen.spec.schema.violations", lambda *_: ())  # stands in for a rule in the schema
    old, new = spec_with("failover", FAILOVER), spec_with("failover", FAILOVER | {"warm_up": RANGE})
    assert list(map(str, changes(old, new))) == ["architectures.main.failover.warm_up added (2h (1h to 4h))"]
    assert new.architectures["main"].body.settings[-1].bounds == (1, 4)
    assert "warm_up 2h (1h to 4h)" in specgen.render(new).decode()
