"""Advice is tested by following it: make each edit in the spec, and ask `check`."""

import json
import re
import textwrap
from functools import cache

import pytest
import yaml
from references.every_design import random_choices
from references.services import random_service
from support import FLAGSHIP, ROOT, few, seeds, spec_of

import specgen


def edited(spec, edits):
    spec = json.loads(json.dumps(spec))  # this also gives each alias a copy of its own
    for edit in edits:
        *steps, last = edit["path"]
        holder = spec
        for step, following in zip(steps, edit["path"][1:], strict=True):
            if isinstance(holder, dict):
                holder.setdefault(step, {})
            if isinstance(following, int) and not isinstance(holder[step], list):
                holder[step] = [holder[step]]
            holder = holder[step]
        if edit["action"] == "set":
            holder[last] = edit["value"]
        elif edit["action"] == "remove":
            del holder[last]
        else:
            holder[last].insert(0, holder[last].pop(edit["value"]))
    return spec


@cache
def advice_on(text, name="main"):
    return specgen.explain(spec_of(text)).to_dict()["architectures"][name]


def texts(advice, field="improvements"):
    return [change["description"] for change in advice[field]]


@pytest.fixture
def follow(cli, write):
    """Makes every change that is proposed for a spec, and compares the outcome with what was promised."""

    def verdict(spec, name):
        run = cli("check", write(json.dumps(spec | {"proposed": name})), "--format", "json")
        assert run.status in (0, 1), run.out
        found = json.loads(run.out)["specs"][0]["architectures"][name]
        return run.status == 0, found["unavailability"], found["precision"]

    def follow(text, name="main"):
        spec, advice = yaml.safe_load(textwrap.dedent(text)), advice_on(text, name)
        sufficient = advice["sufficient_changes"]
        assert (sufficient is None) == verdict(spec, name)[0]
        assert all(change["meets_target"] for change in [*(sufficient or ()), *advice["plan"][-1:]])
        outcomes = [
            (change, edited(spec, change["edits"])) for change in advice["improvements"] + (sufficient or [])
        ]
        for step in advice["plan"]:
            outcomes.append((step, spec := edited(spec, step["edits"])))
        for change, after in outcomes:
            passes, down, precision = verdict(after, name)
            # Where either is sampled, the promise and the verdict come from different histories.
            rel = 1e-7 if precision is advice["precision"] is None else 0.05
            assert down == pytest.approx(change["unavailability"], rel=rel, abs=0), change
            assert passes == change["meets_target"], change
        return advice

    return follow


OPERATIONS = """
    target: 99.99%
    components:
      zone-a: &zone {mtbf: 2y, mttr: {value: 4h, low: 2h, high: 8h}}
      zone-b: *zone
      dns: {availability: 99.999%, mttr: 10min, fixed: true}
      web: {failure_rate: 12 per year, mttr: 20min, cost: 1000}
      db: {availability: 99.9%, mtbf: 200d, cost: 5000}
      etcd: {availability: 99.95%, mttr: 1h}
    incidents:
      bad-deploy: {rate: 6 per year, phases: {detect: 10min, roll back: 5min}, impact: 20%}
      expired: {rate: 0.5 per year, duration: 1h}
    maintenance:
      patching: {of: web, every: 3mo, takes: 10min, at_once: all}
      upgrade: {of: db, every: 6mo, takes: 1h, switchover: 20s}
    architectures:
      main:
        series:
          - dns
          - bad-deploy
          - expired
          - {name: web tier, replicas: 4, of: web, spares: 2, across: [zone-a, zone-b], common_cause: 1%}
          - name: database
            replicas: 2
            of: db
            restore_time: 1h
            failover: {mode: active-standby, detection_time: 1min, time: 2min, fault_probability: 1%}
          - {name: store, replicas: 3, of: etcd, need: majority, repair: 1}
"""


def test_advice_on_a_sampled_design_keeps_its_promises_and_leaves_out_what_noise_hides(follow):
    advice = follow(OPERATIONS)
    assert advice["method"] == "sampled" and 2 <= len(advice["plan"]) <= 8
    kinds = {change["kind"] for change in advice["improvements"]}
    assert kinds >= {"detection_time", "incident_phase", "one_at_a_time", "switchover"}
    assert "crews" not in kinds  # it takes new histories, and saves far less than they can show


def test_advice_knows_how_a_system_is_run(follow):
    advice = follow(OPERATIONS.replace("restore_time: 1h", ""))
    assert {change["kind"] for change in advice["improvements"]} >= {
        *("detection_time", "incident_phase", "incident_duration", "incident_impact", "one_at_a_time"),
        *("maintenance_time", "switchover", "zone", "replica", "crews", "repair_time", "common_cause"),
    }
    assert "Add 2 more replicas to store (3 → 5, then 3 needed)" in texts(advice)
    assert advice["sufficient_changes"] == []
    assert 2 <= len(advice["plan"]) <= 8
    every = advice["improvements"] + advice["plan"]
    assert not {change["subject"] for change in every} & {"dns", "zone-a", "zone-b"}
    assert "second_copy" not in {change["kind"] for change in every}


@pytest.mark.parametrize("seed", [1, 2, 3, 5])
def test_advice_on_random_designs_with_choices(follow, seed):
    follow(json.dumps(random_choices(seed)))


@pytest.mark.parametrize("name", few(1, ["one-zone", "three-zones"]))
def test_the_flagship_is_told_only_what_it_can_do(follow, name):
    advice = follow(FLAGSHIP.read_text("utf-8"), name)
    assert {change["subject"] for change in advice["improvements"]} <= {
        "bad-deploy",
        "db",
        "web",
        "database",
        "web tier",
        "web pool",
    }


def test_without_fixed_a_zone_a_region_and_an_sla_are_still_not_halved():
    advice = advice_on(re.sub("fixed: true,?", "", FLAGSHIP.read_text("utf-8")), "one-zone")
    others = {
        (each["kind"], each["subject"])
        for each in advice["improvements"]
        if each["subject"] not in ("db", "web", "web pool", "bad-deploy")
    }
    assert others <= {("second_copy", "dns"), ("second_copy", "identity")}


def test_the_floor_is_what_the_parts_of_others_cause_alone(cli, write):
    text = """
        target: 99.9%
        components:
          provider: {availability: 99.96%}
          power: {mtbf: 9999h, mttr: 1h, fixed: true}
          own: {availability: 99.9%, fixed: false}
        architectures: {main: {series: [provider, power, own]}}
    """
    advice, down = advice_on(text), 1 - 0.9996 * 0.9999
    assert advice["floor"]["components"] == ["provider", "power"]
    assert advice["floor"]["share_of_budget"] == pytest.approx(down / 0.001)
    assert "Halve the downtime of own (8.76 h → 4.38 h a year)" in texts(advice)
    assert "which is 50% of what the target allows" in " ".join(cli("explain", write(text)).out.split())


def test_an_event_that_is_stated_as_a_component_gets_no_standby():
    advice = advice_on("components: {bad-deploy: {mtbf: 60d, mttr: 1h}}\narchitectures: {main: bad-deploy}")
    assert [change["kind"] for change in advice["improvements"]] == ["repair_time"]


def test_nothing_in_a_fixed_block_is_touched():
    advice = advice_on("""
        components: {a: {mtbf: 1y, mttr: 1h}, b: {mtbf: 1y, mttr: 1h}}
        architectures:
          main:
            series:
              - series: [{replicas: 2, of: a, failover: {mode: cluster, time: 1min}}]
                fixed: true
                depends_on: b
    """)
    assert texts(advice) == ["Halve the time to repair b (1 h → 30 min)"]


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        (
            "replicas: 6, need: 4",
            "(6 → 7, still 4 needed), assuming that 4 of 6 is for capacity, and not a quorum",
        ),
        ("replicas: 1", "(1 → 2, still 1 needed), assuming a failover of 5 min"),
    ],
)
def test_an_added_replica_states_what_it_assumes(follow, group, expected):
    parts = "target: 99%\ncomponents: {a: {mtbf: 1000h, mttr: 1h}}\n"
    advice = follow(f"{parts}architectures: {{main: {{{group}, of: a}}}}")
    assert any(text.endswith(expected) for text in texts(advice))


def test_a_standby_gets_a_failover_and_a_price_and_stays_one_thing(follow):
    advice = follow("""
        target: 99.99%
        components:
          db: {mtbf: 1000h, mttr: 4h, cost: 700}
          a: {mtbf: 100y, mttr: 1h, depends_on: db}
          sla: {availability: 99.9%}
        architectures:
          main: {series: [a, db, sla]}
          other: {replicas: 2, of: db, failover: {mode: active-standby, time: 45s}}
    """)
    first, second = advice["plan"][:2]
    assert (
        first["description"] == "Add a standby for db, assuming a failover of 45 s, like that of the db group"
    )
    assert (first["cost"], second["cost"]) == (700, None)
    assert "assuming outages of 1 h and a failover of" in second["description"]


def test_a_plan_that_speeds_up_a_new_standby_leaves_the_group_that_it_was_copied_from(follow):
    advice = follow("""
        target: 99.99%
        components: {app: {mtbf: 90d, mttr: 8h}, db: {mtbf: 90d, mttr: 2h}}
        architectures:
          main:
            series: [app, {name: pair, replicas: 2, of: db, failover: {mode: active-standby, time: 16min}}]
    """)
    assert any("failover time of the app group" in text for text in texts(advice, "plan"))


def test_groups_that_share_a_failover_by_alias_are_changed_one_at_a_time(follow):
    advice = follow("""
        target: 99.99%
        components: {app: {mtbf: 90d, mttr: 1h}, db: {mtbf: 90d, mttr: 1h}}
        architectures:
          main:
            series:
              - {replicas: 2, of: app, failover: &slow {mode: active-standby, time: 16min}}
              - {replicas: 2, of: db, failover: *slow}
    """)
    assert len(advice["plan"]) == 2


@pytest.mark.parametrize("seed", seeds(4))
def test_plans_for_random_services(follow, seed):
    spec = random_service(seed)
    down = specgen.evaluate(spec_of(yaml.safe_dump(spec))).architectures["main"].unavailability
    advice = follow(yaml.safe_dump(spec | {"target": f"{100 - 100 * down / (2 + seed % 5 * 3):.7f}%"}))
    assert advice["improvements"]


@pytest.mark.parametrize("stated", ["app", "{replicas: 1, of: app}"])
def test_a_standby_has_the_common_cause_and_restore_of_a_group_of_the_same_component(follow, stated):
    text = f"""
        target: 99.99%
        components: {{app: {{mtbf: 90d, mttr: 8h}}}}
        architectures:
          main: {{series: [{stated}]}}
          pair:
            {{replicas: 2, of: app, common_cause: 5%, restore_time: 1h,
              failover: {{mode: cluster, time: 1min}}}}
    """
    pair = advice_on(text, "pair")["unavailability"]
    assert follow(text)["improvements"][0]["unavailability"] == pytest.approx(pair)


def test_a_fallback_is_not_instant_when_what_it_depends_on_states_only_an_availability(follow):
    advice = follow("""
        target: 99.95%
        components: {sign-in: {availability: 99.99%}, api: {availability: 99.9%, depends_on: sign-in}}
        architectures: {main: {series: [api]}}
    """)
    assert texts(advice)[0].endswith("for api, assuming outages of 1 h and a failover of 5 min")


def test_a_lag_is_cut_only_as_far_as_the_scenarios_in_which_its_group_fails_over(follow):
    advice = follow((ROOT / "examples" / "disaster-recovery.yaml").read_text(), "backup-and-restore")
    assert "Cut the replication lag of regions from 1 h to 5 min" in texts(advice, "plan")


def test_active_active_is_proposed_only_where_the_spec_shows_that_it_can_be_done(follow):
    text = """
        target: 99%
        components: {a: {mtbf: 1000h, mttr: 1h}, b: {mtbf: 4000h, mttr: 1h}}
        architectures:
          main: {parallel: [a, b], failover: {mode: active-standby, time: {a: 45s, b: 1min}}}
    """
    other = "  other: {parallel: [a, b], failover: {mode: active-active, time: 1s}}"
    assert "active/active" not in str(texts(follow(text)))
    assert "active/active" in str(texts(follow(textwrap.dedent(text) + other)))


STANDBY = """
    target: 99.9%
    components: {zone-a: &zone {mtbf: 2y, mttr: 4h}, zone-b: *zone, db: {mtbf: 1y, mttr: 2h}}
    architectures:
      main:
        replicas: 2
        of: db
        across: [zone-a, zone-b]
        failover: {mode: active-standby, time: 20min, replication_lag: 30s}
"""


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("scenarios: {lost: {lose: zone-a, rto: 5min}}", ["from 20 min to 5 min or less"]),
        ("scenarios: {lost: {lose: zone-a, rpo: 0s}}", ["from 30 s to 0 s"]),
        (
            "scenarios: {lost: {lose: zone-a, rto: 5min, rpo: 1s}}",
            ["from 20 min to 5 min", "from 30 s to 1 s"],
        ),
        ("scenarios: {lost: {lose: [zone-a, zone-b]}}", ["with one more zone (2 → 3, still 1 needed)"]),
        ("max_miss_probability: 0.02%", [""]),
    ],
)
def test_a_plan_mends_scenarios_and_risk_too(follow, condition, expected):
    plan = texts(follow(textwrap.dedent(STANDBY) + condition), "plan")
    assert len(plan) == len(expected)
    assert all(any(text.endswith(ending) for text in plan) for ending in expected), plan


def test_a_journey_that_misses_its_target_gets_the_advice(follow):
    advice = follow("""
        target: 99%
        components: {web: {mtbf: 100h, mttr: 20min}, pay: {mtbf: 1000h, mttr: 3h}}
        architectures: {main: {journeys: {look: web, buy: {series: [pay], target: 99.9%}}}}
    """)
    assert {change["subject"] for change in advice["sufficient_changes"]} == {"pay"}


def test_stated_choices_come_first_and_make_the_plan(follow):
    text = (ROOT / "examples" / "choices.yaml").read_text("utf-8")
    advice = follow(text.replace("[4, 2, 3, 6]", "[2, 3, 4, 6]").replace("[3, 1, 5]", "[1, 3, 5]"), "booking")
    assert [(change["description"], change["cost"]) for change in advice["plan"]] == [
        ("Change the replicas of web tier from 2 to 3", 2400),
        ("Change the replicas of queue from 1 to 3", 3600),
    ]
    is_choice = [
        each["kind"] == "choice" for each in advice["improvements"] if each["saved_minutes_per_year"] > 5
    ]
    assert is_choice[0]
    assert is_choice == sorted(is_choice, reverse=True)


def test_there_is_no_plan_where_the_floor_is_too_high_or_nothing_is_wrong(cli, write):
    text = """
        target: 99.99%
        components: {a: {availability: 99%, fixed: true}, b: {mtbf: 100h, mttr: 1h}}
        architectures: {main: {series: [a, b]}}
    """
    assert (advice_on(text)["sufficient_changes"], advice_on(text)["plan"]) == ([], [])
    assert "No single change would meet the target" in cli("explain", write(text)).out
    passing = advice_on(text.replace("99.99%", "90%"))
    assert (passing["sufficient_changes"], passing["plan"]) == (None, [])


def test_the_terminal_begins_with_the_proposed_design_and_what_decides(cli):
    screen = " ".join(cli("explain", FLAGSHIP).out.splitlines()[:24])
    assert (
        screen.index("three-zones (proposed)") < screen.index("meets its target") < screen.index("one-zone")
    )
    assert "do not control" in screen
    assert "Changes that help" in screen


def test_the_api_gives_the_commands_json(cli):
    printed = json.loads(cli("explain", path := FLAGSHIP.with_stem("shop"), "--format", "json").out)
    assert printed == specgen.explain(specgen.load(path)).to_dict()


def test_a_network_gets_second_links_and_standbys_for_its_nodes(follow):
    advice = follow(
        """
        target: 99.99%
        components:
          a: {mtbf: 1y, mttr: 4h}
          ab: {mtbf: 1y, mttr: 9h, cost: 5}
        maintenance:
          splice: {of: ab, every: 1y, takes: 1h}
        architectures:
          main: {links: {ab: [a, b]}, junctions: b, connects: [a, b]}
        """
    )
    assert [(step["kind"], step["subject"]) for step in advice["plan"]] == [
        ("link", "ab"),
        ("second_copy", "a"),
    ]


def test_shards_get_more_replicas_for_a_smaller_blast_radius_or_larger_shards(follow):
    advice = follow(
        """
        target: 99.9%
        components: {cell: {mtbf: 1y, mttr: 4h}}
        architectures: {main: {replicas: 4, of: cell, shard_size: 1}}
        scenarios: {one: {lose: {cell: 1}, max_impact: 10%}}
        """
    )
    edits = [
        {edit["path"][-1]: edit["value"] for edit in each["edits"]} for each in advice["sufficient_changes"]
    ]
    assert {"replicas": 16} in edits
    assert 2 in [each.get("shard_size") for each in edits]


def test_a_cold_standby_gets_a_second_copy(follow):
    advice = follow(
        """
        target: 99.999%
        components:
          grid: {mtbf: 2000h, mttr: 4h, fixed: true}
          gen: {mtbf: 500h, mttr: 40h, start_failure: 2%}
        architectures:
          main: {parallel: [grid, gen], failover: {mode: active-standby, standby: cold, time: 0s}}
        """
    )
    assert texts(advice, "plan") == ["Add a second gen as a cold standby"]


IN_ZONES = """
    target: 99.99%%
    components:
      east: &region {mtbf: 2y, mttr: 4h}
      west: *region
      east-a: &east {mtbf: 2y, mttr: 4h, depends_on: east}
      east-b: *east
      west-a: {mtbf: 2y, mttr: 4h, depends_on: west}
      zone-a: *region
      zone-b: *region
      zone-c: *region
      pod: {mtbf: 1y, mttr: 2min}
      db: &own {mtbf: 1y, mttr: 2h}
      dns: *own
      first: &pinned {mtbf: 1y, mttr: 2h, depends_on: zone-a}
      second: *pinned
    blocks:
      web: {replicas: 3, of: pod, across: &all [zone-a, zone-b, zone-c]}
      short: {replicas: 6, of: pod, need: 5, across: *all}
    architectures:
      main: {series: [%s]}
"""


@pytest.mark.parametrize(
    ("members", "steps"),
    [
        ("short, {replicas: 12, of: db, need: 10, across: *all}", ["(6 → 8,", "(12 → 15,"]),
        (
            "web, {replicas: 6, of: pod, need: 5, depends_on: zone-a}",
            ["only zone-a, with more replicas (6 → 8,"],
        ),
        ("web, {series: [zone-a, db]}", ["db in zone-b"]),
        ("web, {series: [dns, db], depends_on: zone-a}", ["db in zone-b", "dns in zone-b"]),
        ("web, {parallel: [first, second]}", ["Move second from zone-a to zone-b"]),
        ("{replicas: 3, of: pod, spares: 1, across: [east-a, east-b, west-a]}", ["the loss of a region"]),
    ],
)
def test_a_plan_mends_every_tier_that_a_place_takes_down(members, steps):
    advice, spec = advice_on(IN_ZONES % members), yaml.safe_load(IN_ZONES % members)
    assert len(advice["plan"]) == len(steps)
    assert all(any(step in text for text in texts(advice, "plan")) for step in steps)
    for step in advice["plan"]:
        spec = edited(spec, step["edits"])
    after = specgen.evaluate(specgen.loads(json.dumps(spec))).architectures["main"]
    assert after.meets_target and not after.single_points_of_failure
    assert after.unavailability == pytest.approx(advice["plan"][-1]["unavailability"])
    assert not advice["floor"] or advice["floor"]["share_of_budget"] < 1
    assert "east" not in [each["subject"] for each in advice["improvements"]]


def test_a_change_that_is_needed_shows_its_edit_although_it_adds_downtime(cli, write):
    text = """
        target: 99%
        components: {db: {mtbf: 1y, mttr: 1min}}
        architectures: {main: db}
        scenarios: {lost: {lose: {db: 1}}}
    """
    assert advice_on(text)["sufficient_changes"][0]["saved_minutes_per_year"] < 0
    assert "architectures.main: {replicas: 2" in cli("explain", write(text)).out


def test_a_sampled_design_tries_the_larger_cause_before_groups_that_only_stand_in_a_weak_zone(monkeypatch):
    monkeypatch.setattr("specgen.analysis.advice.improvements.evaluations", lambda *_: 1)
    advice = advice_on("""
        components:
          zone-a: &zone {mtbf: 1y, mttr: 4h}
          zone-b: *zone
          dns: {mtbf: 1y, mttr: 1h}
          pod: {mtbf: 1y, mttr: 1h}
        blocks:
          web: {replicas: 2, of: pod, across: [zone-a, zone-b],
                failover: {mode: active-standby, standby: cold, time: 1s}}
        architectures: {main: {series: [zone-a, web, dns]}}
    """)
    assert advice["method"] == "sampled"
    assert {each["subject"] for each in advice["improvements"]} == {"dns"}
