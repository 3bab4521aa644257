"""Journeys and degraded time, against enumeration, the simulator, and each journey taken by itself."""

import json
import random
import re
import shutil
import subprocess

import pytest
from references.enumeration import MOST_EVENTS, Oracle, random_block, random_spec
from support import ROOT, results_of, seeds, spec_of
from support.shared_designs import FAMILIES, Designer, loaded

import specgen
from specgen.wording.explanation import explain

SHOP = ROOT / "examples" / "shop.yaml"


def random_journeys(seed):
    """Return a spec, its journeys' shares, and each journey as a block without and with its extras."""
    chance = random.Random(seed)
    while True:
        spec = random_spec(chance.random())
        names = [*spec["components"], "x"]
        common, weights = [chance.choice(names)], [chance.randint(1, 20) for _ in range(3)]
        blocks = [random_block(chance, names, 2, ("series", "parallel", "replicas")) for _ in range(3)]
        extras = [[chance.choice(names)] for _ in range(3)]
        plain = [{"series": [block], "depends_on": common} for block in blocks]
        strict = [{"series": [each], "depends_on": extra} for each, extra in zip(plain, extras, strict=True)]
        if all(len(oracle_of(spec, each).events) <= MOST_EVENTS for each in strict):
            break
    journeys = {f"j{n}": blocks[n] | {"weight": weights[n], "optional": extras[n]} for n in range(3)}
    spec["architectures"] = {"main": {"journeys": journeys, "depends_on": common}}
    return spec, [weight / sum(weights) for weight in weights], plain, strict


def oracle_of(spec, block):
    return Oracle(spec | {"architectures": {"main": block}})


@pytest.mark.parametrize("seed", range(40))
def test_journeys_and_degraded_time_against_enumeration(seed):
    spec, shares, plain, strict = random_journeys(seed)
    found = specgen.evaluate(loaded(spec)).architectures["main"]
    mean = [0.0, 0.0, 0.0]
    for journey, share, block, with_extras in zip(
        found.journeys.values(), shares, plain, strict, strict=True
    ):
        down, rate = oracle_of(spec, block).solved()
        degraded = oracle_of(spec, with_extras).solved()[0] - down
        wanted = [down, rate * 8760, degraded * 525600]
        assert figures(journey) == pytest.approx(wanted, rel=1e-6, abs=1e-6 * down)
        assert journey.weight == pytest.approx(share)
        mean = [total + share * each for total, each in zip(mean, wanted, strict=True)]
    assert figures(found) == pytest.approx(mean, rel=1e-6, abs=1e-6 * mean[0])


def figures(metrics):
    return [metrics.unavailability, metrics.outages_per_year, metrics.degraded_minutes_per_year]


@pytest.mark.parametrize("seed", seeds(4))
def test_a_journey_with_shared_failures_has_the_figures_that_it_has_alone(seed):
    designer = Designer(seed)
    designer.blocks["both"] = designer.tier()
    journeys = {
        name: {"series": ["both", getattr(designer, FAMILIES[(seed + shift) % 6])()]}
        for shift, name in enumerate(["first", "second"])
    }
    architectures = {"main": {"journeys": journeys}} | journeys
    design = {"components": designer.components, "blocks": designer.blocks, "architectures": architectures}
    found = specgen.evaluate(loaded(design)).architectures
    for name, journey in found["main"].journeys.items():
        assert figures(journey) == pytest.approx(figures(found[name]), rel=0.02)


def test_the_simulator_bears_out_each_journey_and_the_degraded_time():
    found = specgen.simulate(specgen.load(SHOP), architecture="one-processor").architectures["one-processor"]
    for result in (found, found.down_or_degraded):
        assert list(result.journeys) == ["browse", "search", "checkout"]
        for each in (result, *result.journeys.values()):
            assert each.agrees
            assert each.unavailability == pytest.approx(each.evaluator, rel=0.05)
    assert found.down_or_degraded.unavailability > 20 * found.unavailability


SMALL = """
    target: 99%
    components:
      front: {mtbf: 999h, mttr: 1h}
      pay: {mtbf: 99h, mttr: 1h}
    architectures:
      main:
        journeys:
          browse: {series: [front], weight: 3}
          buy: {series: [front, pay], weight: 1, target: 99.5%}
"""


def test_the_matrix_and_the_cut_sets_are_weighted_by_the_journeys():
    analysis = explain(spec_of(SMALL)).architectures["main"]
    costs = {each.component.name: each.in_journeys for each in analysis.contributors}
    assert costs["front"] == pytest.approx({"browse": 0.001, "buy": 0.001 * 0.99})
    assert costs["pay"] == pytest.approx({"browse": 0, "buy": 0.01 * 0.999})
    cuts = {cut.text: cut.probability for cut in analysis.cut_sets.likeliest}
    assert cuts == pytest.approx({"pay (in buy)": 0.01 / 4, "front": 0.001})


def test_a_journey_that_misses_fails_the_architecture_in_every_command(cli, write):
    path = write(SMALL)
    assert results_of(SMALL)["main"].meets_target is False
    assert "MISSES in 1 journey" in cli("evaluate", path).out
    assert "main misses the target of journey 'buy'." in cli("explain", path).out
    page = cli("report", path, "--format", "markdown", "-o", "-").out.split("\n## ")[0]
    assert "**✗ main misses the target of journey 'buy'." in page
    assert page.index("| buy |") < page.index("| browse |")


def test_ranges_ask_for_the_targets_of_the_journeys_too():
    text = SMALL.replace("mtbf: 99h", "mtbf: {value: 99h, low: 90h, high: 110h}")
    assert explain(spec_of(text)).architectures["main"].uncertainty.meets_target_probability == 0


def test_degraded_time_that_cannot_be_known_is_null_with_a_warning(cli, write):
    path = write("""
        components: {app: {mtbf: 1y, mttr: 1h}, ads: {availability: 99%}}
        architectures:
          main: {series: [app], optional: [{replicas: 2, of: ads, failover: {mode: cluster, time: 1s}}]}
    """)
    run = cli("evaluate", path, "--format", "json")
    assert json.loads(run.out)["architectures"]["main"]["degraded_minutes_per_year"] is None
    assert "degraded time of architecture 'main' is unknown" in run.err


def test_the_document_draws_each_journey_and_marks_the_optional_parts():
    html = specgen.render(specgen.load(SHOP)).decode()
    assert html.count('aria-label="Block diagram: journey ') == 6
    assert html.count('rx="7"') == 8
    plain = specgen.render(
        spec_of("{components: {a: {availability: 99%}}, architectures: {main: a}}"), "markdown"
    )
    assert not {b"journey", b"scenario", b"degraded"} & set(
        plain.split(b"Method and limits")[0].lower().split()
    )


OPERATED = """
    components:
      web: {mtbf: 30d, mttr: 20min}
      db: {mtbf: 60d, mttr: 2h}
      ads: {mtbf: 20d, mttr: 1h, ride_through: 20min}
      zone-a: &zone {mtbf: 90d, mttr: 2h}
      zone-b: *zone
    incidents:
      deploy: {rate: 6 per year, duration: 15min, impact: 20%}
    maintenance:
      patching: {of: [web, db, ads], every: 1mo, takes: 30min, switchover: 5s}
    blocks:
      tier:
        replicas: 3
        of: {series: [web, deploy]}
        across: [zone-a, zone-b]
        failover: {mode: leader, detection_time: 30s, time: 1min}
      store: {replicas: 2, of: db, across: [zone-a, zone-b], failover: {mode: active-standby, time: 3min}}
    architectures:
      main:
        ride_through: 20s
        journeys:
          read: {series: [tier], optional: [ads], weight: 3}
          write: {series: [tier, store]}
"""


def test_journeys_with_maintenance_and_ride_through_against_the_simulator():
    spec = spec_of(OPERATED)
    found = specgen.simulate(spec, years=1500).architectures["main"]
    for each in (found, *found.journeys.values(), *found.down_or_degraded.journeys.values()):
        assert each.evaluator == pytest.approx(each.unavailability, rel=0.06)
    assert specgen.evaluate(spec).architectures["main"].journeys["write"].degraded_minutes_per_year == 0


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_scram_solves_an_exported_journey_and_the_mean(cli, write):
    path = write(SMALL)
    for options, wanted in ((["--journey", "buy"], 0.01099), ([], (3 * 0.001 + 0.01099) / 4)):
        assert cli("export", path, *options, "-o", "tree.xml").status == 0
        output = subprocess.check_output(["scram", "--bdd", "--probability", "true", "tree.xml"], text=True)
        assert float(re.search(r'<sum-of-products [^>]*probability="([^"]+)"', output)[1]) == pytest.approx(
            wanted
        )
    assert "the user is on the journey buy" in cli("export", path).out
    assert "choose from 'browse' and 'buy'" in cli("export", path, "--journey", "pay").err


@pytest.mark.parametrize("cache, minutes", [("mtbf: 1y, mttr: 10s", 1 / 6), ("availability: 0%", 525_600)])
def test_sampled_degraded_time_is_precise_however_small_it_is_beside_the_downtime(cache, minutes):
    spec = spec_of(f"""
        components: {{pay: {{mtbf: 999h, mttr: 1h}}, cache: {{{cache}}}}}
        architectures: {{it: {{series: [pay], optional: cache}}}}
    """)
    found = specgen.evaluate(spec, method="sampling").architectures["it"]
    assert found.degraded_minutes_per_year == pytest.approx(minutes * 0.999, rel=0.03)
