"""Every analysis by sampling, against the same by the formulas, on designs that both can solve."""

import json
from functools import cache

import pytest
from support import design_of, few, spec_of

import specgen
from specgen.analysis.window_risk.distribution import window_risk
from specgen.engine.methods import solve

PARTS = """
target: 99.99%
components:
  zone-a: &zone {mtbf: 1y, mttr: 2h}
  zone-b: *zone
  zone-c: *zone
  web: {mtbf: 30d, mttr: 20min, cost: 100}
  db: {mtbf: 90d, mttr: {value: 3h, low: 1h, high: 8h}, cost: 900}
  disk: {mtbf: 20d, mttr: 6h}
  cache: {mtbf: 60d, mttr: 1h}
incidents:
  deploy: {rate: 4 per year, duration: 15min, impact: 50%}
blocks:
  front: {replicas: 6, of: web, need: 4, across: [zone-a, zone-b, zone-c], optional: cache,
          failover: {mode: active-active, detection_time: 30s, time: 30s}}
  store: {replicas: 2, of: db, across: [zone-a, zone-b], restore_time: 2h,
          failover: {mode: active-standby, time: {value: 5min, low: 2min, high: 15min},
                     fault_probability: 5%}}
  array: {replicas: 5, of: disk, need: 3, common_cause: 0.1%}
maintenance:
  patch: {of: web, every: 7d, takes: 30min, switchover: 20s}
  move: {of: web, every: 1y, takes: 1h, at_once: all, excluded: announced}
architectures:
  it: """
DESIGNS = {
    "tiers": "{series: [deploy, front, store]}",
    "journeys": "{journeys: {browse: {series: [front], weight: 3}, buy: {series: [front, store, array]}}}",
    "static": "{series: [array, {parallel: [db, cache]}]}",
    "crews": "{replicas: 3, of: disk, need: 2, repair: 1, restore_time: 1h}",
}
every_design = pytest.mark.parametrize("name", DESIGNS)


@cache
def both(name):
    spec = spec_of(PARTS + DESIGNS[name])
    found = [
        specgen.explain(spec, method=each).to_dict()["architectures"]["it"]
        for each in ("formulas", "sampling")
    ]
    assert found[0]["method"] != found[1]["method"] == "sampled"
    return found


def near(calculated, whole=0.0, rel=0.06):
    """A small part of the whole has few histories, so it may also be off by a little of that whole."""
    return pytest.approx(calculated, rel=rel, abs=0.005 * whole)


@every_design
def test_the_figures_of_the_whole_its_journeys_and_its_blocks(name):
    calculated, sampled = both(name)
    pairs = [(calculated, sampled)]
    for key in ("journeys", "blocks"):
        assert calculated[key].keys() == sampled[key].keys()
        pairs += [(each, sampled[key][part]) for part, each in calculated[key].items()]
    for first, second in pairs:
        for figure in ("unavailability", "outages_per_year", "mttr_hours"):
            assert second[figure] == near(first[figure], rel=0.04)
    for figure in ("degraded_minutes_per_year", "excluded_minutes_per_year", "repairs_per_year"):
        assert sampled[figure] == near(calculated[figure])
    assert sampled["single_points_of_failure"] == calculated["single_points_of_failure"]


@every_design
def test_the_causes(name):
    calculated, sampled = both(name)
    assert sampled["causes"] == near(calculated["causes"], calculated["unavailability"])
    assert sampled["failure_mtbf_hours"] == near(calculated["failure_mtbf_hours"], rel=0.15)


@every_design
def test_the_contributors(name):
    calculated, sampled = (
        {row["name"]: row["unavailability"] for row in each["contributors"]} for each in both(name)
    )
    assert sampled == near(calculated, both(name)[0]["unavailability"])


def test_the_birnbaum_importance():
    calculated, sampled = (
        {row["name"]: row["birnbaum"] for row in each["contributors"]} for each in both("static")
    )
    assert sampled == near(calculated, rel=0.1)


@every_design
def test_the_cut_sets(name):
    def by_cause_and_size(found):
        """The formulas name no component in the row of an overhead, so rows are compared by kind."""
        totals = {}
        for row in found["cut_sets"]:
            key = row["cause"], frozenset(row["components"]) if row["cause"] == "failure" else None
            totals[key] = totals.get(key, 0.0) + row["probability"]
        return totals

    calculated, sampled = map(by_cause_and_size, both(name))
    whole = both(name)[0]["unavailability"]
    for key in {*calculated, *sampled}:
        assert sampled.get(key, 0.0) == near(calculated.get(key, 0.0), whole, rel=0.08), key


@every_design
def test_the_risk_in_a_window(name):
    calculated, sampled = both(name)
    assert sampled["miss_probability"] == near(calculated["miss_probability"])
    assert 1 - sampled["no_outage_probability"] == near(1 - calculated["no_outage_probability"])
    assert sampled["window_downtime_minutes"] == near(calculated["window_downtime_minutes"], 60, rel=0.12)


@pytest.mark.parametrize(
    "design",
    [
        "{replicas: 60, of: {series: [disk, cache]}, spares: 3}",
        "{parallel: [{series: [slow]}, flaky]}",
    ],
)
def test_outages_that_come_in_bursts_make_bad_windows_as_likely(design):
    extra = "  slow: {mtbf: 2y, mttr: 20h}\n  flaky: {mtbf: 5h, mttr: 6min}\nincidents:"
    spec = spec_of(PARTS.replace("incidents:", extra).replace("99.99%", "99.9%") + design)
    calculated, sampled = (
        window_risk(solve(design_of(spec, "it"), method), spec.target).miss_probability
        for method in ("formulas", "sampling")
    )
    assert sampled == near(calculated, rel=0.15)


@pytest.mark.parametrize("name", ["tiers", "journeys", "static"])
def test_the_ranges(name):
    calculated, sampled = (each["uncertainty"] for each in both(name))
    assert sampled["interval"] == near(calculated["interval"], rel=0.12)
    assert {each["input"]: each["interval"] for each in sampled["inputs"]} == {
        each["input"]: near(each["interval"]) for each in calculated["inputs"]
    }


@every_design
def test_the_advice(name):
    calculated, sampled = ({row["description"]: row for row in each["improvements"]} for each in both(name))
    minutes = both(name)[0]["downtime_minutes_per_year"]
    assert {text for text, row in calculated.items() if row["saved_minutes_per_year"] > 0.1 * minutes} <= set(
        sampled
    )
    for text, row in sampled.items():
        tolerance = 0.04 * minutes if row["kind"] in ("replica", "zone", "crews") else 0.005 * minutes
        expected = calculated[text]["saved_minutes_per_year"]
        assert row["saved_minutes_per_year"] == pytest.approx(expected, rel=0.15, abs=tolerance), text
    assert bool(both(name)[0]["plan"]) == bool(both(name)[1]["plan"])


@every_design
def test_the_floor(name):
    calculated, sampled = both(name)
    assert (sampled["floor"] or {}).get("unavailability", 0) == near(
        (calculated["floor"] or {}).get("unavailability", 0), calculated["unavailability"], rel=0.1
    )


def test_optimize_finds_the_cheapest_size_beyond_the_formulas():
    """Two spares pass with room to spare, and one does not: each step of the task then leaves none."""
    design = "{replicas: {choose: [13, 14, 15, 16]}, of: web, need: 12}"
    spec = spec_of(PARTS.replace("move:", "# move:") + design)
    found = specgen.optimize(spec).architectures["it"]
    assert list(found.best.choices.values()) == [14]
    assert found.stated.unavailability > 1e-4 > 10 * found.best.unavailability


@pytest.mark.parametrize("form", few(1, ["html", "markdown"]))
def test_the_document_says_that_it_is_sampled_and_derives_the_result(form):
    text = specgen.render(spec_of(PARTS + DESIGNS["crews"]), form, method="sampling").decode()
    for words in ("These figures are sampled", "What sampling finds", "Failures and restore"):
        assert words in text


def test_the_json_holds_only_plain_numbers():
    assert json.loads(json.dumps(both("tiers")[1], allow_nan=False)) == both("tiers")[1]
