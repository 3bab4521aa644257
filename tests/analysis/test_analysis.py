"""Contributors, cut sets, improvements and cost, against enumeration, hand calculation and edited specs."""

import json
import math
import re
from collections import Counter

import pytest
from references.enumeration import Oracle, random_spec
from support import FLAGSHIP, results_of, seeds, spec_of

import specgen
from specgen.analysis.independence import assuming_independence


def explained(text, name="main"):
    return specgen.explain(spec_of(text)).to_dict()["architectures"][name]


@pytest.mark.usefixtures("rough_sampling")
@pytest.mark.parametrize("seed", seeds(15))
def test_contributors_and_birnbaum_against_enumeration(seed):
    spec = random_spec(seed, accept=lambda spec: "common_cause" not in json.dumps(spec))
    oracle = Oracle(spec)
    down = {state: oracle.is_down(state) for state, _ in oracle.states()}
    for found in explained(json.dumps(spec))["contributors"]:
        own = {event for event in oracle.events if event[0] == found["name"]}
        saved = sum(chance * (down[state] - down[state - own]) for state, chance in oracle.states())
        slope = sum(
            chance * (down[state | {event}] - down[state - {event}])
            for state, chance in oracle.states()
            for event in own
        )
        total = sum(chance for state, chance in oracle.states() if down[state])
        assert found["copies"] == len(own)
        assert found["unavailability"] == pytest.approx(saved, rel=1e-6, abs=1e-11 * total)
        assert found["birnbaum"] == pytest.approx(slope, rel=1e-6, abs=1e-12 * total)


@pytest.mark.usefixtures("rough_sampling")
@pytest.mark.parametrize("seed", seeds(20))
def test_cut_sets_against_enumeration(seed):
    spec = random_spec(seed, accept=lambda spec: "replicas" not in json.dumps(spec))
    oracle = Oracle(spec)
    wanted = {
        frozenset(name for name, _ in cut): math.prod(oracle.events[event][0] for event in cut)
        for cut in oracle.minimal_cut_sets()
    }
    result = explained(json.dumps(spec))
    assert {frozenset(cut["components"]): cut["probability"] for cut in result["cut_sets"]} == pytest.approx(
        wanted
    )
    chances = [cut["probability"] for cut in result["cut_sets"]]
    assert chances == sorted(chances, reverse=True)
    assert result["cut_sets_are_all"]


ZONES = """
    components:
      zone-a: {availability: 99.9%}
      zone-b: {availability: 99.8%}
      web: {availability: 99%}
    architectures:
      main: {replicas: 6, of: web, need: 4}
      spread: {replicas: 3, of: web, need: 1, across: [zone-a, zone-b]}
      tight: {replicas: 5, of: web, need: 5}
"""


def test_cut_sets_fold_like_replicas():
    def texts(name):
        return {cut["description"]: cut["probability"] for cut in explained(ZONES, name)["cut_sets"]}

    three_of_six = sum(math.comb(6, n) * 0.01**n * 0.99 ** (6 - n) for n in range(3, 7))
    assert texts("main") == pytest.approx({"any 3 of 6 web": three_of_six})
    assert texts("tight") == pytest.approx({"any 1 of 5 web": 1 - 0.99**5})
    assert texts("spread") == pytest.approx(
        {
            "zone-a + the other web": 0.001 * 0.01,
            "zone-a + zone-b": 0.001 * 0.002,
            "all 3 copies of web": 0.01**3,
            "zone-b + the other 2 copies of web": 0.002 * 0.01**2,
        }
    )


def test_the_likeliest_of_a_trillion_cut_sets():
    """Any one of ten in each of twelve rows, with the first rows sharing a component."""
    rows = [[f"c{row}-{n}" for n in range(10)] for row in range(12)]
    components = {name: {"availability": f"{99 - n}%"} for row in rows for n, name in enumerate(row)}
    components["shared"] = {"availability": "99.999%"}
    rows[0].append("shared")
    rows[1].append("shared")
    spec = {
        "components": components,
        "architectures": {"main": {"parallel": [{"series": row} for row in rows]}},
    }
    result = explained(json.dumps(spec))
    assert set(result["cut_sets"][0]["components"]) == {f"c{row}-9" for row in range(12)}
    assert [cut["probability"] for cut in result["cut_sets"][:14]] == pytest.approx(
        [1e-12, *[0.9e-12] * 12, 0.81e-12], rel=1e-9, abs=0
    )
    assert not result["cut_sets_are_all"]


CLUSTER = """
    target: 99.999%
    components:
      switch: {mtbf: 2000000h, mttr: 2h}
      node: {mtbf: 4000h, mttr: 4h}
    architectures:
      main:
        series:
          - switch
          - name: pair
            replicas: 2
            of: node
            repair: sequential
            restore_time: 2h
            failover: {mode: cluster, time: 300s, fault_probability: 0.1%}
"""


@pytest.mark.parametrize(
    ("kind", "subject", "old", "new"),
    [
        ("replica", "pair", "replicas: 2", "replicas: 3"),
        ("failover_time", "pair", "time: 300s", "time: 150s"),
        ("fault_probability", "pair", "0.1%", "0.05%"),
        ("restore_time", "pair", "restore_time: 2h", "restore_time: 1h"),
        ("repair_time", "node", "mttr: 4h", "mttr: 2h"),
        ("crews", "pair", "sequential", "parallel"),
    ],
)
def test_an_improvement_is_what_editing_the_spec_gives(kind, subject, old, new):
    (change,) = [
        c for c in explained(CLUSTER)["improvements"] if (c["kind"], c["subject"]) == (kind, subject)
    ]
    edited = results_of(CLUSTER.replace(old, new))["main"]
    assert change["unavailability"] == pytest.approx(edited.unavailability, rel=1e-9)


def test_one_more_cluster_node_makes_it_worse_and_comes_last():
    changes = explained(CLUSTER)["improvements"]
    saved = [change["saved_minutes_per_year"] for change in changes]
    assert saved == sorted(saved, reverse=True)
    assert changes[-1]["kind"] == "replica"
    assert saved[-1] < 0


def test_the_failover_time_that_suffices_does_and_is_nearly_the_most():
    (change,) = [each for each in explained(CLUSTER)["sufficient_changes"] if each["kind"] == "failover_time"]
    seconds = float(re.search(r"to ([\d.]+) s or less", change["description"])[1])
    assert results_of(CLUSTER.replace("300s", f"{seconds}s"))["main"].meets_target
    assert not results_of(CLUSTER.replace("300s", f"{seconds + 1.1}s"))["main"].meets_target


def test_replicas_are_added_until_they_suffice():
    text = (
        "target: 7 nines\ncomponents: {a: {availability: 99%}}\narchitectures: {main: {replicas: 2, of: a}}"
    )
    assert "Add 2 more replicas to the a group (2 → 4, still 1 needed)" in [
        c["description"] for c in explained(text)["sufficient_changes"]
    ]


def test_a_design_that_is_too_risky_is_not_the_cheapest_and_a_cost_may_name_its_period():
    text = """
        target: 99.8%
        max_miss_probability: 5%
        components: {a: {mtbf: 4000h, mttr: 4h, cost: 10/day}}
        architectures: {one: a, two: {replicas: 2, of: a}}
    """
    result = specgen.explain(spec_of(text)).to_dict()
    assert result["architectures"]["one"]["meets_target"]
    assert (result["cheapest"], result["architectures"]["two"]["cost"]["total"]) == ("two", 7300)


def test_a_contributor_includes_the_failovers_that_it_causes():
    node = explained(CLUSTER)["contributors"][0]
    total = results_of(CLUSTER)["main"].unavailability
    assert (node["name"], node["copies"], node["birnbaum"]) == ("node", 2, None)
    assert node["unavailability"] == pytest.approx(total - 2 / 2_000_002)


def test_cost_names_the_cheapest_design_that_meets_the_target():
    text = """
        target: 99.9%
        downtime_cost: 1000
        currency: EUR
        components:
          node: {availability: 99%, cost: 200000}
          free: {availability: 99.99%}
        architectures:
          one: node
          two: {replicas: 2, of: node, cost: 500}
          three: {replicas: 3, of: node}
          unpriced: free
    """
    result = specgen.explain(spec_of(text)).to_dict()
    assert result["architectures"]["two"]["cost"] == pytest.approx(
        {"running": 400500, "downtime": 876, "total": 401376}
    )
    assert result["architectures"]["one"]["cost"]["total"] == pytest.approx(200000 + 87600)
    assert result["cheapest"] == "two"


def test_assuming_independence_counts_a_shared_part_as_redundant():
    text = """
        components: {dns: {availability: 99%}, a: {availability: 90%, depends_on: dns}}
        architectures: {main: {replicas: 2, of: a}}
    """
    model = specgen.explain(spec_of(text)).architectures["main"].model
    assert assuming_independence(model.design) == pytest.approx((1 - 0.99 * 0.9) ** 2)
    assert model.top.down == pytest.approx(1 - 0.99 * (1 - 0.1**2))


def test_explain_adds_to_the_results_of_evaluate(cli):
    plain = specgen.evaluate(specgen.load(FLAGSHIP)).to_dict()["architectures"]["three-zones"]
    run = cli("explain", FLAGSHIP, "--format", "json")
    full = json.loads(run.out)["architectures"]["three-zones"]
    assert run.status == 0
    assert full.keys() > plain.keys() | {"contributors", "cut_sets", "improvements", "miss_probability"}
    assert full["unavailability"] == pytest.approx(plain["unavailability"], rel=1e-12)
    assert Counter(cut["cause"] for cut in full["cut_sets"]).keys() == plain["causes"].keys() - {
        "maintenance"
    }
