"""The export, judged by SCRAM: it must accept each file, and get our unavailability from it."""

import json
import random
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import FLAGSHIP, SWEPT_EXAMPLES, few, seeds, spec_of

import specgen
from specgen.engine.formulas.tree.walks import gates_under
from specgen.engine.methods import formulas_of
from specgen.engine.results import compile_all
from specgen.export import fault_tree as builder
from specgen.export.fault_tree import fault_tree
from specgen.export.open_psa import open_psa

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed (Debian: scram)")
SCRAM_DIGITS = 1e-5  # it prints six
pytestmark = pytest.mark.usefixtures("formulas_for_poor_parts", "rough_sampling")


def exported(spec):
    return open_psa(spec.title, [fault_tree(spec, each) for each in spec.architectures.values()])


def scram(path, *options):
    run = subprocess.run(["scram", *options, path], capture_output=True, timeout=120)
    assert (run.returncode, run.stderr) == (0, b"")
    return run.stdout


def solved_by_scram(content, folder):
    """The probability of each tree, in the file's order. SCRAM checks the file against its schema first."""
    path = folder / "trees.xml"
    path.write_bytes(content)
    report = ElementTree.fromstring(scram(path, "--bdd", "--probability", "true", "-l", "1"))
    found = {each.get("name"): float(each.get("probability")) for each in report.iter("sum-of-products")}
    tops = [tree.get("name") for tree in ElementTree.fromstring(content).iter("define-fault-tree")]
    assert sorted(found) == sorted(tops)
    return [found[top] for top in tops]


def assert_scram_agrees(spec, folder):
    """The tree of a sampled design is simplified, and then made to give at least the sampled figure."""
    ours = [max(model.top.down, formulas_of(model).top.down) for model in compile_all(spec).values()]
    assert solved_by_scram(exported(spec), folder) == pytest.approx(ours, rel=SCRAM_DIGITS, abs=0)


def labels(content, tag):
    return [each.findtext("label") for each in ElementTree.fromstring(content).iter(tag)]


def random_spec(seed):
    """Eight architectures over the same few components and blocks, with every kind of group."""
    rng = random.Random(seed)
    components = {
        f"c{n}": {"mtbf": f"{rng.randint(20, 400)}h", "mttr": f"{rng.randint(1, 9)}h"} for n in range(9)
    }
    shared, plain = list(components)[:4], list(components)[4:]
    components["c8"]["depends_on"] = ["c0"]
    blocks = {}

    def member(depth):
        return block(depth - 1) if depth and rng.random() < 0.6 else rng.choice(plain + list(blocks))

    def block(depth):
        kind = rng.choice(["series", "parallel", "replicas", "replicas"])
        members = list({json.dumps(each): each for each in (member(depth) for _ in range(3))}.values())
        size = rng.randint(1, 4) if kind == "replicas" else len(members)
        body = {"replicas": size, "of": members[0]} if kind == "replicas" else {kind: members}
        options = {"depends_on": rng.sample(shared, 1)}
        if kind != "series":
            body["need"] = rng.randint(1, max(1, size - 1))
            mode = rng.choice(["cluster", "active-standby", "active-active"])
            options["restore_time"] = "2h"
            options["failover"] = {"mode": mode, "time": "1min", "fault_probability": "5%"}
        if kind == "replicas":
            options |= {"across": rng.sample(shared, rng.randint(1, 3)), "common_cause": "10%"}
        return body | {key: value for key, value in options.items() if rng.random() < 0.35}

    for number in range(2):
        blocks[f"b{number}"] = block(0)
    architectures = {f"a{number}": block(rng.randint(0, 2)) for number in range(8)}
    return specgen.loads(
        json.dumps({"components": components, "blocks": blocks, "architectures": architectures})
    )


def quick_for_scram(spec):
    """SCRAM takes up to a minute on the few random trees that have many hundreds of gates."""
    sizes = {name: len(gates_under(fault_tree(spec, each).top)) for name, each in spec.architectures.items()}
    quick = {name: spec.architectures[name] for name in sizes if sizes[name] < 300}
    assert len(quick) >= 5
    return replace(spec, architectures=quick)


def operated_spec(seed):
    """Two tiers on shared zones, with detection, ride-through, an incident, maintenance and journeys."""
    rng = random.Random(seed)
    components = {name: {"mtbf": "200h", "mttr": "2h"} for name in ("a", "b", "z1", "z2", "z3")}

    def some(options):
        return {key: value for key, value in options.items() if rng.random() < 0.4}

    def tier(name):
        mode = rng.choice(["cluster", "active-standby", "active-active", "leader"])
        failover = {"mode": mode, "time": "5min"} | some(
            {"detection_time": "9min", "fault_probability": "5%"}
        )
        place = rng.choice([{}, {"across": ["z1", "z2", "z3"]}, {"repair": "sequential"}])
        size = rng.choice([2, 3, 3, 5, 18])
        need = size - rng.choice([1, (size - 1) // 2])
        options = some({"failover": failover, "restore_time": "1h", "ride_through": "3min"})
        return {"replicas": size, "of": name, "need": need} | place | options

    task = {"of": rng.choice([["a"], ["a", "b"], ["b", "z1"]]), "every": "1w", "takes": "20min"}
    parts = ["first", "second", "deploy"]
    journeys = {"read": {"series": parts[:1], "weight": 3}, "write": {"series": parts}}
    spec = {
        "components": components,
        "incidents": {"deploy": {"rate": "6 per year", "duration": "1h", "impact": "20%"}},
        "maintenance": {"patching": task | some({"switchover": "1min", "at_once": rng.choice([2, "all"])})},
        "blocks": {"first": tier("a"), "second": tier("b")},
        "architectures": {
            "main": rng.choice([{"series": parts}, {"parallel": parts}, {"journeys": journeys}])
        },
    }
    return specgen.loads(json.dumps(spec))


@needs_scram
@pytest.mark.parametrize("path", SWEPT_EXAMPLES, ids=lambda path: path.stem)
def test_examples_are_valid_and_scram_agrees(path, tmp_path):
    assert_scram_agrees(specgen.load(path), tmp_path)
    scram(tmp_path / "trees.xml", "--validate")


@needs_scram
@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("most_events", few(1, [0, builder.MOST_EVENTS]))
def test_scram_agrees_on_random_specs(seed, most_events, tmp_path, monkeypatch):
    monkeypatch.setattr(builder, "MOST_EVENTS", most_events)
    assert_scram_agrees(quick_for_scram(random_spec(seed)), tmp_path)


@needs_scram
@pytest.mark.parametrize("seed", seeds(10))
def test_scram_agrees_on_random_operations(seed, tmp_path):
    assert_scram_agrees(operated_spec(seed), tmp_path)


@needs_scram
def test_one_failover_reaches_users_through_two_nested_groups(tmp_path):
    spec = spec_of("""
        components:
          db: {mtbf: 100h, mttr: 1h}
          a: &user {mtbf: 9000h, mttr: 1h, depends_on: store}
          b: &other {mtbf: 9000h, mttr: 1h}
          c: *user
          d: *other
        blocks: {store: {replicas: 2, of: db, failover: {mode: cluster, time: 10min}}}
        architectures:
          main:
            failover: &shared-out {mode: active-active, time: 1s}
            parallel:
              - {parallel: [a, b], failover: *shared-out}
              - {parallel: [c, d], failover: *shared-out}
    """)
    assert_scram_agrees(spec, tmp_path)


@needs_scram
def test_scram_agrees_on_the_corners(tmp_path):
    spec = spec_of("""
        components:
          a: &node {mtbf: 100h, mttr: 2h}
          b: {mtbf: 70h, mttr: 3h}
          z1: &zone {mtbf: 1000h, mttr: 1h}
          z2: *zone
          z3: *zone
          perfect: {availability: 100%}
        blocks:
          alias: {series: [a]}
          pair: {replicas: 2, of: b, restore_time: 9h, failover: {mode: cluster, time: 30min}}
        architectures:
          one component: a
          never down: {parallel: [a, perfect]}
          one thing twice: {parallel: [a, alias, b, z1], need: 3}
          members inside others: {parallel: [z1, {series: [z1, a]}, {series: [b, z2, z3, a]}, a], need: 3}
          crews: {series: [z1, {replicas: 4, of: a, need: 2, repair: sequential, restore_time: 1h}]}
          unlike crews: {parallel: [a, b], repair: 1, failover: {mode: cluster, time: 1min}}
          in and out of a common cause: {series: [pair, {replicas: 2, of: pair, need: 2, common_cause: 50%}]}
          many: {replicas: 10000, of: a, spares: 230}
          many in zones: {replicas: 1000, of: a, need: 650, across: [z1, z2, z3]}
          a wide vote: {replicas: 40, of: b, need: 30, common_cause: 0.001%}
    """)
    assert_scram_agrees(spec, tmp_path)


@needs_scram
def test_any_name_becomes_a_unique_identifier_and_stays_in_the_label(tmp_path):
    names = [
        "a b",
        "a-b",
        "a.b",
        "A B",
        "a-b-2",
        "1.10",
        "--",
        '<x> & "y"',
        "数据库",
        "缓存",
        "é",
        "x" * 200,
        "top",
    ]
    components = {name: {"availability": f"9{n % 10}%"} for n, name in enumerate(names)}
    architectures = {"top": {"series": names}, "Top": {"parallel": names[:3]}, "架构": "a b"}
    spec = specgen.loads(
        json.dumps({"title": "a\nb <c>", "components": components, "architectures": architectures})
    )
    assert_scram_agrees(spec, tmp_path)
    assert labels(exported(spec), "define-basic-event")[: len(names)] == names


def test_replicas_are_written_out_and_overheads_are_labelled(cli):
    run = cli("export", FLAGSHIP, "--format", "open-psa")
    events = labels(run.out, "define-basic-event")
    assert {f"web, copy {n} in web tier" for n in range(1, 7)} < set(events)
    assert {"database: restore", "database: failover", "database: failed failover"} < set(events)
    assert events.count("zone-c") == 1
    assert "zone-a, state 1: down, failed under 10 s ago" in events
    assert [vote.get("min") for vote in ElementTree.fromstring(run.out).iter("atleast")] == ["3"]


def test_a_figure_that_the_format_cannot_express_has_a_note(cli):
    events = ElementTree.fromstring(cli("export", FLAGSHIP).out).iter("define-basic-event")
    notes = {each.findtext("label"): [a.get("value") for a in each.iter("attribute")] for each in events}
    assert notes["dns"] == notes["web, copy 1 in web tier"] == []
    assert "no timing" in notes["database: failover"][0]
    assert "no exclusive states" in notes["zone-a, state 1: down, failed under 10 s ago"][0]


def test_the_tree_says_what_it_did_with_operations_and_journeys():
    spec = spec_of("""
        components:
          db: {mtbf: 1y, mttr: 1h}
          cache: {mtbf: 9d, mttr: 1h, ride_through: 1min}
          ads: {availability: 99%}
        incidents: {deploy: {rate: 6 per year, duration: 1h, impact: 20%}}
        maintenance:
          patching: {of: db, every: 30d, takes: 20min}
          upgrade: {of: db, every: 1y, takes: 2h, at_once: all, excluded: announced}
        architectures:
          shop:
            journeys:
              browse: {series: [cache, deploy], optional: [ads], weight: 3}
              pay: {replicas: 2, of: db}
    """)
    tree = ElementTree.fromstring(exported(spec)).find("define-fault-tree")
    note = tree.find("attributes/attribute").get("value")
    for words in ("mean of the journeys", "no timetable", "left out: 'upgrade'", "ride-through", "Optional"):
        assert words in note
    chances = {
        e.findtext("label"): float(e.find("float").get("value")) for e in tree.iter("define-basic-event")
    }
    assert chances["deploy"] == pytest.approx(6 * 0.2 / 8760)
    assert chances["shop, state 1: the user is on the journey pay"] == 0.25
    assert pytest.approx(1 / 3 / 720) == next(
        v for k, v in chances.items() if k.startswith("patching, state 1")
    )


def test_a_million_replicas_are_folded_and_say_so():
    spec = spec_of("{components: {a: {availability: 99%}}, architectures: {x: {replicas: 1000000, of: a}}}")
    assert labels(exported(spec), "define-basic-event") == [
        "x: at least 1000000 of 1000000 copies are down (folded)"
    ]


def test_the_default_is_the_proposed_architecture_or_else_all(cli, write):
    def trees(*arguments):
        return labels(cli("export", *arguments).out, "define-fault-tree")

    text = "components: {a: {availability: 99%}}\narchitectures: {x: a, y: {replicas: 2, of: a}}\n"
    assert trees(write(text)) == ["x", "y"]
    assert trees(write(text + "proposed: y")) == ["y"]
    assert trees("spec.yaml", "--architecture", "x") == ["x"]


def test_an_unknown_architecture_is_refused(cli):
    run = cli("export", FLAGSHIP, "--architecture", "three-zone")
    assert (run.status, run.out) == (2, "")
    assert "did you mean 'three-zones'?" in run.err


def test_the_output_goes_to_a_file_but_never_over_the_spec(cli, write):
    spec = write(FLAGSHIP.read_text("utf-8"))
    assert cli("export", spec, "-o", "out/tree.xml") == (0, "", "")
    assert Path("out/tree.xml").read_text("utf-8") == cli("export", spec).out
    assert cli("export", spec, "-o", f"./{spec}").status == 2
    assert Path(spec).read_text("utf-8") == FLAGSHIP.read_text("utf-8")
