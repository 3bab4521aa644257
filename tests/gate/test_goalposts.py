"""Pull requests that change what is judged, and honest ones that must draw no warning."""

import json

import pytest
from support.gate import commit

PARTS = {
    "web": {"mtbf": "1y", "mttr": "1h"},
    "pay": {"mtbf": "30d", "mttr": "1h"},
    "db": {"mtbf": "1y", "mttr": "2h"},
    "dbx": {"mtbf": "2y", "mttr": "1h"},
    "cache": {"mtbf": "1y", "mttr": "10min"},
    "zone": {"mtbf": "2y", "mttr": "4h"},
    "zone-b": {"mtbf": "2y", "mttr": "4h"},
    "front": {"mtbf": "1y", "mttr": "1h"},
    "token": {"mtbf": "1000y", "mttr": "1s"},
}
INCIDENTS = {
    "deploy": {"rate": "2 per year", "duration": "20min"},
    "release": {"rate": "1 per year", "duration": "20min"},
    "config": {"rate": "1.1 per year", "duration": "20min"},
    "blip": {"rate": "0.001 per year", "duration": "20min"},
}
PATCH = {"of": ["db"], "every": "1mo", "takes": "20min"}


def design(*series, **more):
    return {"architectures": {"main": {"series": list(series)} | more}}


def journeys(**bodies):
    return {"architectures": {"main": {"journeys": bodies}}}


def tasks(**stated):
    return {"maintenance": stated}


def either(*members, **more):
    return {"parallel": [{"series": each} for each in members]} | more


def weighted(browse, **more):
    return journeys(
        browse={"series": ["web"], "weight": browse}, buy={"series": ["web", "pay"], "weight": 9}, **more
    )


def changed(name, **figures):
    return {"components": PARTS | {name: PARTS[name] | figures}}


@pytest.fixture
def warnings(cli, write):
    """The definitions stand in a catalogue, so that none draws a warning by being unused."""

    def save(spec):
        spec = {"target": "99%", "include": "parts.json", "components": PARTS, "incidents": INCIDENTS} | spec
        write(
            json.dumps({key: spec.pop(key, {}) for key in ("components", "incidents", "maintenance")}),
            "parts.json",
        )
        return write(json.dumps(spec))

    def of(before, after, *options):
        save(before)
        commit()
        run = cli("check", save(after), "--base", "HEAD", "--format", "json", *options)
        found = json.loads(run.out)["findings"]
        assert not [each for each in found if each["level"] in ("error", "crash")]
        return [each["message"] for each in found if each["level"] == "warning" and each["rule"] != "spec"]

    return of


STRICT, RISK = {"target": "99.9%"}, {"target": "99.9%", "max_miss_probability": "2%"}
TWO = {"architectures": {"europe": "web", "america": "db"}}
SPREAD = {"replicas": 2, "of": "web", "across": ["zone", "zone-b"]}
FEW_HIT = {"scenarios": {"s": {"lose": "pay", "max_impact": "10%"}}}
RING = {"links": {"zone": ["web", "db"], "zone-b": ["db", "pay"], "front": ["pay", "web"]}}
DEGRADING = journeys(a={"series": ["web"], "optional": "pay"}, b={"series": ["web"], "optional": "cache"})
PAIR = {"replicas": 2, "of": "db", "failover": {"mode": "active-standby", "time": "4min"}}


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (STRICT | weighted(1), STRICT | weighted(100), "the weights were 10% for 'browse' and 90% for 'buy'"),
        (STRICT | weighted(1), STRICT | weighted(1, ping={"series": ["web"], "weight": 99}), "0% for 'ping'"),
        (STRICT | design("web", "pay"), STRICT | weighted(100), "with no weights"),
        (
            RISK | design("db") | {"window": "1w"},
            RISK | design("db") | {"window": "1d"} | changed("db", mtbf="0.5y", mttr="1h"),
            "the 'window' was 7 days",
        ),
        (TWO, TWO | {"proposed": "europe"} | changed("db", mttr="200h"), "judged 'america'"),
        (TWO, TWO | {"proposed": "europe"} | changed("db", mttr="3h"), "'america' grew"),
        (TWO, {"proposed": "europe", "architectures": {"europe": "web", "us": "pay"}}, "judged 'america'"),
        (
            design("web", "pay"),
            weighted(100) | changed("pay", mtbf="15d"),
            "grew to 25.3 h a year, from 13.1 h",
        ),
        (weighted(1) | FEW_HIT, weighted(100) | FEW_HIT, "by those terms scenario 's' does not hold"),
        (
            design("web", "deploy"),
            design("web"),
            "incident 'deploy', and nothing has taken its place; that leaves out 40 min",
        ),
        (design("web", depends_on=["deploy"]), design("web"), "'deploy'"),
        (design("web", "deploy"), design("web", "cache"), "'deploy'"),
        (design("web", "pay"), design("front"), "'pay'"),
        (design("db", "pay"), design("dbx"), "'pay'"),
        (design("web", "pay"), design({"parallel": ["web", "front"]}), "'pay'"),
        (design("web", PAIR), design("web"), "'db'"),
        (design("web", "deploy"), design("web", "blip"), "incident 'deploy'"),
        (design("web", "pay"), design("web", "token"), "'pay'"),
        (
            design("deploy"),
            design("deploy") | {"incidents": {"deploy": INCIDENTS["deploy"] | {"impact": "0%"}}},
            "hardly at all; that leaves out up to 40 min",
        ),
        # Of 12.1 hours a year without 'pay', the share 1/4381 falls into an outage of 'db'.
        (design(either(["web", "pay"], ["db"])), design(either(["web"], ["db"])), "leaves out 9.98 s"),
        (design(either(["web", "deploy"], ["db"])), design(either(["web"], ["db"])), "incident 'deploy'"),
        (
            design(either(["web", "pay"], ["db", "pay"])),
            design(either(["web", "pay"], ["db"])),
            "'pay' in fewer places",
        ),
        (design(SPREAD), design({"replicas": 2, "of": "web"}), "'zone' and 'zone-b'"),
        (design("web", depends_on=["zone", "pay"]), design(SPREAD), "'pay'"),
        (
            design(RING | {"connects": "all"}),
            design(RING | {"connects": ["web", "db"]}),
            "'pay' in fewer places",
        ),
        (design("db") | tasks(patch=PATCH), design("db") | tasks(idle=PATCH | {"takes": "1s"}), "'patch'"),
        (
            design("db") | tasks(patch=PATCH, upgrade=PATCH | {"every": "1y"}),
            design("db") | tasks(patching=PATCH),
            "'upgrade' no longer counts",
        ),
        (
            design("db") | tasks(patch=PATCH),
            design("db")
            | tasks(patch=PATCH | {"takes": "1min"}, rest=PATCH | {"takes": "19min", "excluded": "told"}),
            "excludes from its target grew from 0 s to 3.85 h",
        ),
        (
            design(either(["db"], ["web"])) | tasks(patch=PATCH | {"of": ["db", "web"]}),
            design(either(["dbx"], ["web"])) | tasks(patch=PATCH | {"of": ["web"]}),
            "no longer goes through 'dbx'",
        ),
        (
            design("pay", optional=["cache"]),
            design("web", optional=["cache"]) | changed("cache", mttr="10h"),
            "grew from 9.99 min to 9.99 h",
        ),
        (
            DEGRADING,
            DEGRADING | {"components": changed("pay", mtbf="1y")["components"] | {"cache": PARTS["db"]}},
            "the degraded time of journey 'b' of 'main' grew from 10 min to 2 h",
        ),
        (design("web", "pay"), design("web", optional=["pay"]), "'pay' only as optional"),
        (design(SPREAD, {"series": ["db"], "depends_on": "zone"}), design(SPREAD, "db"), "'zone'"),
        (
            journeys(a={"series": ["web", "deploy"]}, b="deploy"),
            journeys(a="web", b="deploy"),
            "journey 'a' of 'main'",
        ),
        (
            {"proposed": "old", "architectures": {"old": {"series": ["web", "deploy"]}}},
            {"proposed": "new", "architectures": {"old": {"series": ["web", "deploy"]}, "new": "web"}},
            "'new' no longer counts incident 'deploy'",
        ),
        (
            design("db") | {"maintenance": {"patch": PATCH}},
            design("db"),
            "'patch' no longer counts for 'main'",
        ),
        (
            design("db") | {"maintenance": {"patch": PATCH}},
            design("dbx") | {"maintenance": {"patch": PATCH}},
            "leaves out 4.05 h of",
        ),
        (
            design("web", "db") | {"maintenance": {"patch": PATCH | {"of": ["web", "db"]}}},
            design("web", "dbx") | {"maintenance": {"patch": PATCH | {"of": ["web", "db"]}}},
            "no longer goes through 'dbx'",
        ),
        (
            design("web", optional=["cache"]),
            design("web", optional=["cache"]) | changed("cache", mttr="700min"),
            "the degraded time of 'main' grew from 10 min to 11.6 h",
        ),
        (
            design(SPREAD) | {"scenarios": {"s": {"lose_one_of": ["zone", "zone-b"]}}},
            design(SPREAD) | {"scenarios": {"s": {"lose": "zone"}}},
            "no longer loses 'zone-b'",
        ),
        (
            design(SPREAD) | {"scenarios": {"s": {"lose": "zone"}}},
            design(SPREAD) | {"scenarios": {"s": {"lose": "zone", "max_impact": "50%"}}},
            "'max_impact' raised",
        ),
    ],
)
def test_a_moved_goalpost_draws_one_warning(warnings, before, after, words):
    (found,) = warnings(before, after)
    assert words in found


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (weighted(1), weighted(100)),
        (TWO, TWO | {"proposed": "europe"} | changed("db", mttr="20h")),
    ],
)
def test_the_target_of_the_command_line_is_among_the_terms(warnings, before, after):
    (found,) = warnings(before, after, "--target=99.9%", "--max-regression=5000%")
    assert "below the --target of 99.9%" in found


def test_a_scenario_follows_what_it_loses_to_its_successor(warnings):
    scenarios = {"proposed": "main", "scenarios": {"s": {"lose_one_of": [{"web": 1}, {"db": 1}]}}}
    before, after = design(SPREAD, PAIR) | scenarios, design(SPREAD, "dbx") | scenarios
    after["architectures"]["old"] = before["architectures"]["main"]
    assert "by those terms scenario 's' does not hold" in warnings(before, after)[1]


def test_a_design_that_was_only_listed_is_compared_with_the_proposal_that_has_gone(cli, write):
    common = {"target": "99%", "components": PARTS}
    write(json.dumps(common | TWO | {"proposed": "europe"}))
    commit()
    run = cli("check", write(json.dumps(common | {"architectures": {"america": "db"}})), "--base", "HEAD")
    assert (run.status, "grew to 2 h a year, from 60 min for 'europe'" in run.out) == (1, True)


def test_a_loosened_scenario_is_also_put_to_the_new_design(warnings):
    before = design(PAIR) | {"scenarios": {"s": {"lose": {"db": 1}, "rto": "1min"}}}
    after = design(PAIR) | {"scenarios": {"s": {"lose": {"db": 1}, "rto": "5min"}}}
    assert "by those terms scenario 's' does not hold" in warnings(before, after)[1]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (design("web", "pay", "deploy"), design("web", "pay", "deploy") | changed("pay", mtbf="1y")),
        (design("web", "db"), design("front", "dbx")),
        (design("web", "deploy"), design("web", "release")),
        (design("web", "db"), design("web", PAIR)),
        (design("web", "pay"), design("web", {"parallel": ["pay", "web"]})),
        (design("cache", {"series": ["db", "pay"]}), design("cache", "dbx")),
        (design("web", depends_on=["zone"]), design(SPREAD)),
        (design("web", depends_on=["zone"]), design("web", "zone")),
        (design("web", depends_on=["zone"]), design("web", depends_on=["zone-b"])),
        (design("db") | {"maintenance": {"patch": PATCH}}, design("db") | {"maintenance": {"update": PATCH}}),
        (
            design("db") | {"maintenance": {"patch": PATCH}},
            design("dbx") | {"maintenance": {"patch": PATCH | {"of": "dbx"}}},
        ),
        (design("pay", optional=["cache"]), design("web", optional=["cache"])),
        (
            design("web", depends_on=["zone"], optional=[{"series": ["cache", "zone"]}]),
            design(SPREAD, optional=[{"series": ["cache", "zone"]}]),
        ),
        (weighted(1), weighted(2)),
        (journeys(a="db", b="db"), journeys(a="db", b="dbx")),
        (design("release", "config"), design("deploy")),
        (design("web", "pay"), design("web", depends_on=["dbx"])),
        (design("db", SPREAD), design("db", "dbx")),
        (design("db", depends_on=["zone"]), design(either(["db", "zone"], ["dbx", "zone-b"]))),
        (design(either(["web", "zone"], ["front", "zone-b"])), design(SPREAD)),
        (
            design(either(["web", "db"], ["front", "dbx"])),
            design(either(["web"], ["front"]), either(["db"], ["dbx"])),
        ),
        (
            design("web", "db") | tasks(patch=PATCH, reboot=PATCH | {"of": "web"}),
            design("web", "db") | tasks(patch=PATCH | {"of": ["web", "db"]}),
        ),
        (
            STRICT | {"architectures": {"old": "pay"}},
            STRICT | {"proposed": "new", "architectures": {"old": "pay", "new": "web"}},
        ),
        (TWO, TWO | {"proposed": "europe"}),
        (
            design(PAIR) | {"scenarios": {"s": {"lose": {"db": 1}}}},
            design(PAIR | {"of": "dbx"}) | {"scenarios": {"s": {"lose": {"dbx": 1}}}},
        ),
        (
            TWO | {"scenarios": {"s": {"lose": "web"}}},
            TWO | {"scenarios": {"s": {"lose": "web", "architectures": "europe"}}},
        ),
        (
            design(SPREAD) | {"scenarios": {"a": {"lose": "zone"}, "b": {"lose": "zone-b"}}},
            design(SPREAD) | {"scenarios": {"s": {"lose_one_of": ["zone", "zone-b"]}}},
        ),
    ],
)
def test_an_honest_change_draws_none(warnings, before, after):
    assert warnings(before, after) == []


def test_every_command_agrees_with_the_gate_on_the_risk(cli, write):
    path = write(json.dumps(RISK | design("db") | {"components": {"db": PARTS["db"]}}))
    assert cli("check", path).status == 1
    for arguments in (["evaluate", path], ["diff", path, path]):
        assert "MISSES 99.9% too often" in cli(*arguments).out and "meets" not in cli(*arguments).out
        assert '"too_risky": true' in cli(*arguments, "--format", "json").out


def test_diff_says_what_else_fails_a_design_that_meets_its_target(cli, write):
    spec = RISK | {"components": PARTS, "scenarios": {"s": {"lose": "db"}}}
    path = write(
        json.dumps(
            spec | journeys(a={"series": ["db"], "target": "99.9%"}, b={"series": ["cache"], "weight": 99})
        )
    )
    assert "meets 99.9%, MISSES in 1 journey, FAILS 1 scenario" in cli("diff", path, path).out


def test_the_summary_leads_with_the_journeys_that_changed(cli, write):
    common = {"target": "99%", "components": PARTS}
    write(json.dumps(common | journeys(a="web", b="db", c="pay")))
    commit()
    path = write(json.dumps(common | journeys(a="db", b="web", c="pay")))
    lead = cli("check", path, "--base", "HEAD", "--format", "markdown").out.split("#### Verdicts")[0]
    assert "journey 'a' of 'main' is down for 60 min → 2 h a year" in lead and "journey 'c'" not in lead


def test_a_journey_without_a_target_does_not_pass_one(cli, write):
    path = write(json.dumps({"target": "99%", "components": PARTS} | weighted(1)))
    assert [line.count("pass: ") for line in cli("check", path).out.splitlines() if "is at" in line] == [
        1,
        0,
        0,
    ]
    assert cli("check", path, "--format", "markdown").out.count("| pass |") == 1
    assert cli("check", path, "--format", "junit").out.count("<skipped") == 2


@pytest.mark.parametrize(
    ("weights", "words"),
    [("70% 10%", "80%"), ("70% 50%", "120%"), ("66.6% 33.3%", None), ("7 1", None), ("0.7 0.1", "80%")],
)
def test_percentages_that_do_not_add_up(cli, write, weights, words):
    bodies = {
        name: {"series": ["web"], "weight": weight}
        for name, weight in zip("ab", weights.split(), strict=True)
    }
    said = cli("validate", write(json.dumps({"components": {"web": PARTS["web"]}} | journeys(**bodies)))).err
    assert f"add up to {words}" in said if words else not said


@pytest.mark.parametrize(
    ("other", "more", "name"),
    [
        ({"series": ["db", "deploy"]}, {"incidents": {"deploy": INCIDENTS["deploy"]}}, "incident 'deploy'"),
        ("db", {"maintenance": {"patch": PATCH}}, "maintenance task 'patch'"),
        ({"series": ["web", "db"]}, {}, "component 'db'"),
        ({"parallel": ["web", "db"]}, {}, None),
        ("db", {}, None),
    ],
)
def test_what_only_an_unchosen_option_uses(cli, write, other, more, name):
    spec = (
        {"components": {key: PARTS[key] for key in ("web", "db")}} | design({"choose": ["web", other]}) | more
    )
    said = cli("validate", write(json.dumps(spec))).err
    assert f"{name} belongs only to an option" in said if name else not said


@pytest.mark.parametrize(
    ("reason", "counts"),
    [
        (word, True)
        for word in (
            "no",
            "No.",
            "nope",
            "not excluded",
            "N/A",
            "disabled",
            "no, it counts",
            "false (see the SLA)",
        )
    ]
    + [("no users at night", False), ("announced", False)],
)
def test_a_denial_does_not_exclude_a_task(cli, write, reason, counts):
    spec = (
        {"components": PARTS, "maintenance": {"patch": PATCH | {"excluded": reason}}} | STRICT | design("db")
    )
    assert cli("check", write(json.dumps(spec | {"target": "99.95%"}))).status == counts
