"""Scenarios, `explain --lose` and failure modes: worked by hand, and against the simulator's drills."""

import itertools
import json
import random

import pytest
from references.enumeration import Oracle, random_spec
from support import ROOT, design_of, results_of, seeds, spec_of
from support.shared_designs import loaded

import specgen
from specgen.analysis.failure_modes import failure_modes
from specgen.design.design import resolve
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.scenarios import outcome_of, scenario_outcomes
from specgen.engine.losses.walk import LostCopies
from specgen.simulation.drills import play_loss, play_worst
from specgen.wording import failure_modes as failure_mode_prose

PARTS = "components: {a: &part {mtbf: 999h, mttr: 1h}, b: *part, c: *part, zone: *part}\n"
PAIR = "{replicas: 2, of: a, failover: {mode: active-standby, time: 2min}}"
RECOVERY = ROOT / "examples" / "disaster-recovery.yaml"


@pytest.mark.parametrize(
    ("body", "lose", "minutes"),
    [
        ("{replicas: 5, of: a, need: majority}", "{a: 2}", 0),
        ("{replicas: 4, of: a, need: majority}", "{a: 2}", None),
        ("{replicas: 3, of: a, failover: {mode: leader, detection_time: 1min, time: 2min}}", "{a: 1}", 3),
        ("{parallel: [a, b], failover: {mode: active-standby, time: 2min}}", "[b]", 0),
        ("{parallel: [a, b, c], failover: {mode: cluster, time: {a: 1min, b: 4min, c: 9min}}}", "[a, b]", 4),
        (f"{{series: [{PAIR}], ride_through: 30s}}", "{a: 1}", 1.5),
        (f"{{series: [{PAIR}], ride_through: 2min}}", "{a: 1}", 0),
        ("{series: [a], ride_through: 1h}", "[a]", None),
        (f"{{parallel: [{PAIR}, b]}}", "{a: 1}", 0),
        (f"{{parallel: [{PAIR}, b]}}", "[{a: 1}, b]", 2),
        # A battery hides the loss for a minute, and only then does the outer failover start.
        (
            f"{{parallel: [{{series: [{PAIR}, {{series: [b], ride_through: 1min}}]}}, c], "
            "failover: {mode: active-standby, time: 5min}}",
            "[{a: 1}, b]",
            6,
        ),
        # The standby is itself failing over when it is needed.
        (f"{{parallel: [b, {PAIR}], failover: {{mode: active-standby, time: 1min}}}}", "[b, {a: 1}]", 2),
        ("{series: [a], optional: [b]}", "[b]", 0),
        ("{journeys: {one: a, two: b}}", "[b]", None),
    ],
)
def test_recovery_worked_by_hand(body, lose, minutes):
    text = f"{PARTS}architectures: {{main: {body}}}\nscenarios: {{it: {{lose: {lose}}}}}"
    spec = spec_of(text)
    for found in (
        results_of(text)["main"].scenarios["it"],
        drill_of(spec, spec.scenarios["it"]),
    ):
        assert (found.survives, found.recovery_minutes) == (minutes is not None, minutes)


def drill_of(spec, scenario):
    return play_worst(design_of(spec), outcome_of(Losses(design_of(spec)), scenario).decisive)


def random_design(chance):
    """Nested groups with every kind of failover, ride-through, shared and optional parts, and journeys."""
    components, blocks = {}, {}

    def extras(names):
        found = {"ride_through": f"{chance.choice([1, 2, 5])}min"} if chance.random() < 0.25 else {}
        return found | {
            key: [chance.choice(names)] for key in ("depends_on", "optional") if chance.random() < 0.1
        }

    def block(depth):
        names = [*components, *blocks]
        kind = chance.choice(["series", "parallel", "parallel", "replicas", "replicas"])
        members = [
            block(depth - 1) if depth and chance.random() < 0.5 else n for n in chance.sample(names, 3)
        ]
        found = {kind: members[: chance.randint(2, 3)]}
        if kind == "replicas":
            found = {
                "replicas": chance.randint(2, 5),
                "of": {"series": ["a", "i"]} if members[0] == "i" else members[0],
                "need": chance.choice([1, 1, "majority"]),
            }
            found |= {"across": chance.sample(names, 2)} if chance.random() < 0.4 else {}
        if kind != "series" and chance.random() < 0.75:
            found["failover"] = {
                "mode": chance.choice(
                    ["active-standby", "active-standby", "cluster", "active-active", "leader"]
                ),
                "time": f"{chance.randint(1, 6)}min",
                "detection_time": f"{chance.randint(0, 2)}min",
                "replication_lag": f"{chance.randint(0, 50)}s",
            }
        return found | extras(names)

    components["i"] = {"rate": "2 per year", "duration": "1h"}
    for name in "abcdefgh":
        components[name] = {"mtbf": "1y", "mttr": "1h"} | extras(list(components))
    blocks["x"] = block(0)
    blocks["y"] = block(1)
    main = (
        block(2)
        if chance.random() < 0.6
        else {"journeys": {"p": block(1), "q": block(1)}} | extras(["a", "x"])
    )
    incidents = {"i": components.pop("i")}
    return {
        "components": components,
        "incidents": incidents,
        "blocks": blocks,
        "architectures": {"main": main},
    }


@pytest.mark.parametrize("seed", seeds(30))
def test_the_drill_agrees_on_random_scenarios(seed):
    chance = random.Random(seed)
    design = random_design(chance)
    spec = loaded(design)
    copies = {name: sum(part.copies for part in parts) for name, parts in design_of(spec).named.items()}

    def losses():
        names = chance.sample(list(copies), min(len(copies), chance.randint(1, 3)))
        return {name: chance.choice(["all", 1, chance.randint(1, copies[name])]) for name in names}

    spec = loaded(design | {"scenarios": {f"s{number}": {"lose": losses()} for number in range(10)}})
    for name, outcome in scenario_outcomes(design_of(spec)).items():
        drill, found = drill_of(spec, outcome.scenario), outcome.result
        assert (found.survives, found.recovery_minutes, found.data_loss_minutes) == pytest.approx(
            (drill.survives, drill.recovery_minutes, drill.data_loss_minutes)
        ), name


@pytest.mark.parametrize("seed", range(40))
def test_failure_modes_against_every_single_event(seed):
    design = random_spec(seed)
    oracle, spec = Oracle(design), loaded(design)
    wanted, found = {}, {}
    for event, (_, frequency) in oracle.events.items():
        key = event[0], event[-1] == "common", oracle.is_down(frozenset([event]))
        wanted[key] = wanted.get(key, 0) + frequency
    modes = failure_modes(design_of(spec)).worst_first
    for mode in modes:
        key = mode.component.name, bool(mode.common_cause), mode.effect == "outage"
        found[key] = found.get(key, 0) + mode.rate
    assert found == pytest.approx(wanted)
    is_outage = [mode.effect == "outage" for mode in modes]
    assert is_outage == sorted(is_outage, reverse=True)


@pytest.mark.parametrize("seed", seeds(60))
def test_the_spares_left_are_the_further_losses_that_are_sure_to_be_survived(seed):
    design = random_spec(seed)
    design["components"] |= dict.fromkeys(
        ["spare-1", "spare-2"], design["components"][next(iter(design["components"]))]
    )
    design["architectures"]["main"] = {
        "parallel": [design["architectures"]["main"], "spare-1", "spare-2"][: 2 + seed % 2]
    }
    oracle, wanted = Oracle(design), {}
    for event in oracle.events:
        others = [each for each in oracle.events if each != event]
        sizes = (
            n
            for n in range(4)
            if any(oracle.is_down(frozenset([event, *c])) for c in itertools.combinations(others, n))
        )
        wanted.setdefault((event[0], event[-1] == "common"), set()).add(next(sizes, 4) - 1)
    found = {}
    for mode in failure_modes(design_of(loaded(design))).worst_first:
        found.setdefault((mode.component.name, bool(mode.common_cause)), set()).add(min(mode.spares_left, 3))
    if any(is_common for _, is_common in wanted):  # one common cause may be taken to strike several groups
        assert all(
            min(found[key]) <= min(each) and max(found[key]) <= max(each) for key, each in wanted.items()
        )
    else:
        assert found == wanted


def test_members_that_share_a_part_are_not_spares_for_each_other():
    spec = spec_of(
        f"{PARTS}architectures: {{main: {{parallel: [{{series: [a, zone]}}, {{series: [b, zone]}}, c]}}}}"
    )
    modes = failure_modes(design_of(spec)).worst_first
    assert {each.component.name: each.spares_left for each in modes} == {"a": 1, "b": 1, "c": 0, "zone": 0}


def test_a_failure_mode_says_how_long_it_lasts_and_what_is_left(cli, write):
    path = write(
        PARTS + "architectures:\n  main: {replicas: 3, of: a, common_cause: 10%, restore_time: 30min,"
        " optional: [b], failover: {mode: active-standby, time: 2min, replication_lag: 30s}}"
    )
    modes = json.loads(cli("explain", path, "--format", "json").out)["architectures"]["main"]["failure_modes"]
    keys = "kind", "role", "effect", "duration_minutes", "data_loss_minutes", "spares_left"
    assert [tuple(mode[key] for key in keys) for mode in modes] == [
        ("common_cause", None, "outage", 90, None, None),
        ("copy", "active", "interruption", 2, 0.5, 0),
        ("copy", None, "degraded", 60, 0, 0),
        ("copy", "standby", "none", 0, 0, 0),
    ]
    assert [mode["per_year"] for mode in modes] == pytest.approx([0.876, 7.884, 8.76, 15.768])
    for text in (cli("explain", path).out, cli("report", path, "--format", "markdown", "-o", "-").out):
        assert text.index("common cause of a", text.index("Single loss")) < text.index("the active a")


def test_the_table_of_a_large_design_is_short(cli, write):
    components = {f"c{n}": {"mtbf": f"{1000 + n}h", "mttr": "1h"} for n in range(100)}
    path = write(json.dumps({"components": components, "architectures": {"main": {"series": [*components]}}}))
    assert "This leaves out 92 milder losses." in cli("explain", path).out


def test_the_zones_of_the_platform_are_not_crowded_out_by_its_services():
    spec = specgen.load(ROOT / "examples" / "platform.yaml")
    architecture = spec.architectures[spec.proposed]
    rows, _ = failure_mode_prose.table(spec, architecture, failure_modes(resolve(spec, architecture)), 12)
    assert "zone-a" in [loss for _, (loss, *_) in rows]


def test_explain_lose_asks_what_a_scenario_asks(cli):
    run = cli("explain", RECOVERY, "--lose", "region-east", "--format", "json")
    found = json.loads(run.out)["architectures"]
    times = {name: (each["recovery_minutes"], each["data_loss_minutes"]) for name, each in found.items()}
    assert times == {"one-region": (None, None), "backup-and-restore": (190, 60), "warm-standby": (25, 2)}
    text = " ".join(cli("explain", RECOVERY, "--lose", "app=1", "--lose", "zone-b").out.split())
    assert "leaves 'app tier' with 1 of its 4 members where it needs 2, which takes down 'east'" in text


@pytest.mark.parametrize(
    ("lose", "words"),
    [
        ("zone-x", "did you mean 'zone-"),
        ("app=5", "more than 4"),
        ("app=0", "from 1"),
        ("app=two", "'two' copies"),
    ],
)
def test_explain_lose_refuses_a_mistake(cli, lose, words):
    run = cli("explain", RECOVERY, "--lose", lose)
    assert run.status == 2
    assert words in run.err


def test_an_rpo_on_failovers_that_state_no_lag_gets_a_warning(cli, write):
    text = f"target: 9%\n{PARTS}architectures: {{main: {PAIR}}}\n"
    text += "scenarios: {it: {lose: {a: 1}, rpo: 1min}}"
    assert "states no 'replication_lag'" in cli("check", write(text)).err
    assert "replication_lag" not in cli("check", write(text.replace("2min", "2min, replication_lag: 0s"))).err


@pytest.mark.parametrize("seed", seeds(30))
def test_a_count_finds_the_worst_of_every_choice_of_copies(seed):
    """Each set of copies that are still up is played out, with no use of what makes replicas alike."""
    chance = random.Random(seed)
    stated = random_design(chance)
    while not (
        names := [
            n for n, parts in design_of(loaded(stated)).named.items() if 2 < sum(p.copies for p in parts) < 13
        ]
    ):
        stated = random_design(chance)
    name, count = chance.choice(names), chance.randint(1, 2)
    whole = [chance.choice([each for each in design_of(loaded(stated)).named if each != name] or [name])]
    whole = [each for each in whole if each != name and chance.random() < 0.5]
    design = design_of(loaded(stated | {"scenarios": {"it": {"lose": [*whole, {name: count}]}}}))
    certain = [LostCopies(part, design.outside) for each in whole for part in design.named[each]]
    walk = Losses(design).walk(certain)
    up = [LostCopies(p, p.scope, n) for p in design.named[name] for n in range(p.copies) if walk.is_up(p, n)]
    drills = [
        play_loss(design, [*certain, *each]) for each in itertools.combinations(up, min(count, len(up)))
    ]
    found = scenario_outcomes(design)["it"].result
    assert found.survives == all(each.survives for each in drills)
    if found.survives:
        assert found.recovery_minutes == pytest.approx(max(each.recovery_minutes for each in drills))
        assert found.data_loss_minutes == pytest.approx(max(each.data_loss_minutes for each in drills))


ZONES = PARTS.replace("zone: *part", "x: *part, y: *part, z: *part")
RACKS = "{replicas: 3, of: {name: rack, replicas: 4, of: a, need: 3}, need: 2}"


def scenario_on(body, scenario, more=""):
    return f"target: 9%\n{ZONES}{more}architectures: {{main: {body}}}\nscenarios: {{it: {scenario}}}"


@pytest.mark.parametrize(
    ("body", "scenario", "holds"),
    [
        ("{replicas: 3, of: a, need: majority, across: [x, y, z]}", "{lose: {x: 1, a: 1}}", False),
        ("{replicas: 3, of: a, need: majority, across: [x, y, z]}", "{lose: {a: 1, x: all}}", False),
        ("{replicas: 6, of: a, need: 3, across: [x, y, z]}", "{lose_one_of: [x, y, z], lose: {a: 1}}", True),
        ("{replicas: 7, of: a, need: 4, across: [x, y, z]}", "{lose_one_of: [z, y, x], lose: {a: 1}}", False),
        ("{series: [{replicas: 3, of: a}, {replicas: 2, of: a}]}", "{lose: {a: 2}}", False),
        (RACKS, "{lose: {a: 3}}", True),
        (RACKS, "{lose: {a: 4}}", False),
        (RACKS, "{lose: {a: 2, rack: 1}}", False),
        ("{replicas: 9000, of: a, need: 3000, across: [x, y, z]}", "{lose: {x: 1, a: 3000}}", True),
        ("{replicas: 9000, of: a, need: 3000, across: [x, y, z]}", "{lose: {x: 1, a: 3001}}", False),
    ],
)
def test_counts_worked_by_hand(body, scenario, holds):
    found = scenario_outcomes(design_of(spec_of(scenario_on(body, scenario))))["it"]
    assert (found.holds, found.is_exhaustive) == (holds, True)


def test_the_results_are_the_worst_of_each():
    slow = "{replicas: 2, of: a, across: [x, z], failover: {mode: active-standby, time: 9min}}"
    lossy = slow.replace("a, across: [x", "b, across: [y").replace("9min", "1min, replication_lag: 2h")
    spec = spec_of(scenario_on(f"{{series: [{slow}, {lossy}]}}", "{lose_one_of: [z, y, x]}"))
    found = specgen.evaluate(spec).architectures["main"].scenarios["it"]
    assert (found.recovery_minutes, found.data_loss_minutes) == (9, 120)
    assert specgen.simulate(spec, years=50).architectures["main"].scenarios["it"].agrees


SHARED_OUT = "{replicas: 4, of: %s, across: [x, y], failover: {mode: active-active, time: 2min}}"


@pytest.mark.parametrize(
    ("body", "scenario", "impact", "holds"),
    [
        ("{series: [a, bug]}", "{lose: bug, max_impact: 10%}", 0.1, True),
        ("{series: [a, bug]}", "{lose: bug}", 0.1, False),
        (
            "{journeys: {p: {series: [bug], weight: 3}, q: a}}",
            "{lose: [bug, a], max_impact: 30%}",
            0.325,
            False,
        ),
        (SHARED_OUT % "a", "{lose: {a: 1}, rto: 1min, max_impact: 25%}", 0.25, True),
        (SHARED_OUT % "a", "{lose: {a: 1}, rto: 2min}", 0, True),
        # The incident leaves the copies up for most users, so the count still takes two of them.
        ("{replicas: 3, need: 2, of: a, across: [bug]}", "{lose: {bug: 1, a: 2}, max_impact: 20%}", 1, False),
        (f"{{series: [{SHARED_OUT % 'a'}, {SHARED_OUT % 'b'}]}}", "{lose: x, rto: 1min}", 0.75, False),
        (f"{{replicas: 2, of: {SHARED_OUT % 'a'}}}", "{lose: x, rto: 1min}", 0.25, False),
        (SHARED_OUT.replace("active-active", "leader") % "a", "{lose: {a: 1}, rto: 1min}", 1, False),
    ],
)
def test_the_share_of_users_that_a_scenario_hits(body, scenario, impact, holds):
    text = scenario_on(body, scenario, "incidents: {bug: {rate: 1 per year, duration: 1h, impact: 10%}}\n")
    found = scenario_outcomes(design_of(spec_of(text)))["it"].result
    assert (found.impact, found.holds) == (pytest.approx(impact), holds)


STORE = "{name: store, replicas: 2, of: a, across: [y, x], failover: {mode: active-standby, time: 1min%s}}"
NO_LAG = ", failover: {mode: cluster, time: 1s, replication_lag: 0s}"
LAGGING, FRONT = STORE % ", replication_lag: 2h", "{replicas: 2, of: b, across: [y, x]%s}"
LOCAL = LAGGING.replace("across: [y, x], ", "")


@pytest.mark.parametrize(
    ("body", "scenario", "words"),
    [
        (LAGGING, "{lose: x, rpo: 1min}", "would not hold if it lost 'y'"),
        (LAGGING, "{lose: x, rpo: 2h}", None),
        (LAGGING, "{lose: x, rpo: 1min}, other: {lose: y, rpo: 2h}", None),
        (LAGGING, "{lose: x, rpo: 1min}, other: {lose: y}", "would not hold if it lost 'y'"),
        (
            LAGGING.replace("[y, x]", "[{series: [y, b]}, {series: [x, c]}]"),
            "{lose: c, rpo: 1min}",
            "would not hold if it lost 'b'",
        ),
        (
            "{replicas: 3, of: a, across: [x, y, z]}, other: {replicas: 2, of: a}",
            "{lose_one_of: [x, y, z], lose: {a: 1}}",
            "architecture 'other' has nothing that its 'lose_one_of' lists",
        ),
        (
            f"{{series: [{FRONT % NO_LAG}, {{replicas: 2, across: [y, x], of: {LOCAL}}}]}}",
            "{lose: y, rpo: 0s}",
            "takes a whole member of",
        ),
        (FRONT % "", "{lose: y, rpo: 0s}", "reaches no group with a 'failover'"),
        (f"{{series: [{FRONT % ''}, {LAGGING}]}}", "{lose: y, rpo: 2h}", None),
        (
            f"{{series: [{FRONT % NO_LAG}, {STORE % ''}]}}",
            "{lose: y, rpo: 0s}",
            "failover of 'store', which states no 'replication_lag'",
        ),
        ("a, other: b", "{lose: a, architectures: main}, idle: {lose: b, architectures: other}", None),
        ("{replicas: 2, of: a}, other: b", "{lose: {a: 1}}", "does not apply to architecture 'other'"),
        ("{replicas: 2, of: a}, other: b", "{lose: {a: 1}, architectures: [main]}", None),
        (
            "{replicas: 60, of: {replicas: 60, of: a}}",
            "{lose: {a: 50}}",
            "too many ways",
        ),
    ],
)
def test_a_scenario_that_proves_less_than_it_seems_to_gets_a_warning(body, scenario, words):
    warnings = specgen.evaluate(spec_of(scenario_on(body, scenario))).warnings
    found = [each.text for each in warnings if each.text.startswith("scenario")]
    assert [words in each for each in found] == [True] * bool(words)


def test_a_scenario_that_does_not_apply_is_never_shown_as_holding(cli, write):
    path = write(
        scenario_on(
            "b, other: {replicas: 2, of: a}", "{lose: {a: 1}}, own: {lose: {a: 1}, architectures: other}"
        )
    )
    assert json.loads(cli("evaluate", path, "--format", "json").out)["architectures"]["main"][
        "scenarios"
    ] == {
        "it": {
            "survives": True,
            "recovery_minutes": 0,
            "data_loss_minutes": 0,
            "holds": True,
            "applies": False,
            "impact": 0,
        }
    }
    assert ": scenario 'it' does not apply to 'main'" in cli("check", path).out.replace("pass: ", "pass ")
    for arguments in (["evaluate"], ["diff", path], ["report", "--format", "markdown", "-o", "-"]):
        assert "does not apply" in cli(arguments[0], path, *arguments[1:]).out


@pytest.mark.parametrize("lose", ["{db: 1}", "{db: 1, web: 1}"])
def test_an_option_that_lacks_what_a_scenario_loses_does_not_pass(lose):
    spec = spec_of(f"""
        target: 99.99%
        components:
          db: {{mtbf: 1y, mttr: 4h, cost: 1000}}
          cheap: {{mtbf: 1y, mttr: 10min, cost: 10}}
          web: {{mtbf: 1y, mttr: 1h}}
        architectures:
          main:
            series: [{{replicas: 2, of: web}}, {{choose: [db, cheap, {{replicas: 2, of: db}}]}}]
        scenarios: {{it: {{lose: {lose}}}}}
    """)
    assert specgen.optimize(spec).architectures["main"].best.cost == 2000
    changes = specgen.explain(spec).to_dict()["architectures"]["main"]["improvements"]
    assert [each["meets_target"] for each in changes if "cheap" in each["description"]] == [False]


def test_an_option_does_not_pass_by_dropping_one_of_the_things_that_are_lost_in_turn():
    spec = spec_of("""
        target: 99%
        components: {web: &part {mtbf: 1y, mttr: 1h, cost: 5}, db: *part, file: *part}
        scenarios: {any one: {lose_one_of: [{web: 1}, {db: 1}]}}
        architectures: {it: {series: [{replicas: 2, of: web}, {choose: [{replicas: 2, of: db}, file]}]}}
    """)
    assert specgen.optimize(spec).architectures["it"].best.cost == 20
