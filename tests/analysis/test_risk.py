"""The risk in a window, and the effect of ranges, against closed forms and simulated windows."""

import contextlib
import json
import math
import random
from statistics import NormalDist

import numpy as np
import pytest
from references.simulated_windows import window_downtimes
from support import SWEPT_EXAMPLES, few, spec_of
from support.generated import Generator

import specgen
from specgen.analysis.uncertainty import uncertainty
from specgen.analysis.window_risk.distribution import window_risk
from specgen.engine.results import compile_all


def model_of(text):
    return compile_all(spec_of(text))["main"]


def risk_of(text):
    model = model_of(text)
    return window_risk(model, model.architecture.target)


def poisson(mean, count):
    return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))


def one_component_exceeds(mtbf, mttr, window, hours):
    """Takács's series for an alternating process: fewer repairs fit in the budget than are needed."""
    terms = range(int(3 * (window / mtbf + hours / mttr)) + 60)
    failures = [poisson((window - hours) / mtbf, n) for n in terms]
    repairs = [poisson(hours / mttr, n) for n in terms]
    down = mttr / (mtbf + mttr)
    done = total = 0.0
    for failing, repairing in zip(failures, repairs, strict=True):
        total += failing * (done + down * repairing)
        done += repairing
    return total


def test_the_server_that_misses_one_month_in_seven():
    risk = risk_of("target: 99.9%\ncomponents: {a: {mtbf: 4000h, mttr: 4h}}\narchitectures: {main: a}")
    assert risk.miss_probability == pytest.approx(0.140, abs=0.0005)


@pytest.mark.parametrize(
    ("mtbf", "mttr", "window", "allowed"),
    [
        (4000, 4, 720, 0.001),
        (9, 1, 720, 0.11),
        (2000, 300, 168, 0.01),
        (0.25, 0.00025, 8760, 0.001005),
        (1e9, 2, 720, 1e-4),
    ],
)
def test_one_component_against_its_series(mtbf, mttr, window, allowed):
    risk = risk_of(
        f"target: {1 - allowed:.6f}\nwindow: {window}h\n"
        f"components: {{a: {{mtbf: {mtbf}h, mttr: {mttr}h}}}}\narchitectures: {{main: a}}"
    )
    assert risk.miss_probability == pytest.approx(
        one_component_exceeds(mtbf, mttr, window, allowed * window), rel=1e-3
    )
    assert 1 - risk.downtime.any_outage == pytest.approx(mtbf / (mtbf + mttr) * math.exp(-window / mtbf))
    if (worst := risk.downtime.percentile(99)) and worst < window:
        assert one_component_exceeds(mtbf, mttr, window, worst * 1.01) < 0.01
        assert one_component_exceeds(mtbf, mttr, window, worst * 0.99) > 0.01


def test_failovers_take_their_stated_time():
    """The budget of 4.32 minutes holds two failovers of two minutes, and no third."""
    risk = risk_of(
        """
        target: 99.99%
        components: {a: {mtbf: 720h, mttr: 5min}}
        architectures: {main: {replicas: 3, of: a, failover: {mode: active-standby, time: 2min}}}
        """
    )
    assert risk.miss_probability == pytest.approx(1 - sum(poisson(1, n) for n in range(3)), abs=2e-4)
    assert risk.downtime.percentile(50) == pytest.approx(2 / 60, rel=0.01)


def on_two_zones(groups, architecture, target):
    blocks = "".join(f"\n  {name}: {{replicas: 2, across: [a, b], {rest}}}" for name, rest in groups.items())
    return (
        f"target: {target}\ncomponents:\n  a: &zone {{mtbf: 720h, mttr: 0.1s}}\n  b: *zone\n"
        f"  pod: {{mtbf: 1e9 h, mttr: 1min}}\nblocks:{blocks}\narchitectures: {{main: {architecture}}}"
    )


def test_failovers_that_one_failure_starts_are_one_wait_of_the_longest():
    """Zone a fails once a window on average, and the budget holds two waits of two minutes."""
    groups = {f"s{n}": f"of: pod, failover: {{mode: active-standby, time: {n}s}}" for n in (30, 60, 90, 120)}
    text = on_two_zones(groups, "{series: [s30, s60, s90, s120]}", "99.99%")
    assert risk_of(text).miss_probability == pytest.approx(1 - sum(poisson(1, n) for n in range(3)), abs=2e-4)


def test_a_user_waits_once_for_the_shared_out_groups_that_a_zone_hits():
    """Two zones fail once a window each, and each spares a user in both groups one time in four."""
    groups = dict.fromkeys(["x", "y"], "of: pod, failover: {mode: active-active, time: 3min}")
    risk = risk_of(on_two_zones(groups, "{series: [x, y]}", "99.99%"))
    assert risk.miss_probability == pytest.approx(1 - poisson(1.5, 0) - poisson(1.5, 1), abs=2e-4)


def test_rare_long_outages_count_behind_hundreds_of_likelier_short_ones():
    """The short ones fill a fifth of the budget, so a miss takes one long outage of over the other four."""
    figures = {f"quick{n}": "{mtbf: 300h, mttr: 0.72s}" for n in range(300)}
    figures |= {f"slow{n}": "{mtbf: 21600000h, mttr: 4h}" for n in range(300)}
    components = ", ".join(f"{name}: {each}" for name, each in figures.items())
    risk = risk_of(
        f"target: 99.9%\ncomponents: {{{components}}}\n"
        f"architectures: {{main: {{series: [{', '.join(figures)}]}}}}"
    )
    assert risk.miss_probability == pytest.approx(0.01 * math.exp(-0.8 * 0.72 / 4), rel=0.02)


def test_a_failed_failover_waits_for_any_of_a_members_many_parts():
    figures = {f"quick{n}": "{mtbf: 50d, mttr: 20s}" for n in range(50)}
    figures |= {f"slow{n}": "{mtbf: 30y, mttr: 8h}" for n in range(50)}
    components = ", ".join(f"{name}: {each}" for name, each in figures.items())
    text = f"""
        target: 99.99%
        components: {{{components}}}
        architectures:
          main:
            replicas: 2
            of: {{series: [{", ".join(figures)}]}}
            failover: {{mode: active-standby, time: 1s, fault_probability: 20%}}
    """
    missed = sum(hours > 0.072 for hours in window_downtimes(spec_of(text), "main", 20000)) / 20000
    assert risk_of(text).miss_probability == pytest.approx(missed, abs=0.008)


def test_a_farm_with_many_spares_goes_down_in_bursts():
    """The figures come from playing out 20,000 windows of the birth-death chain."""
    risk = risk_of("""
        target: 99.9%
        components: {server: {mtbf: 35d, mttr: 1d}}
        architectures: {main: {replicas: 10000, of: server, spares: 330}}
    """)
    assert (risk.miss_probability, 60 * risk.downtime.percentile(99)) == pytest.approx((0.128, 739), rel=0.08)


@pytest.mark.parametrize(
    ("size", "need", "an_hour"), [(2, 2, 2 * 0.1 * 0.9), (3, 2, 3 * 0.1 * 2 * 0.1 * 0.9)]
)
def test_the_only_cut_set_has_the_outage_frequency_of_the_design(size, need, an_hour):
    spec = spec_of(f"""
        components: {{node: {{mtbf: 9h, mttr: 1h}}}}
        architectures: {{main: {{replicas: {size}, of: node, need: {need}}}}}
    """)
    (cut,) = specgen.explain(spec).to_dict()["architectures"]["main"]["cut_sets"]
    assert cut["outages_per_year"] == pytest.approx(8760 * an_hour)


@pytest.mark.usefixtures("rough_sampling")
def test_extreme_figures_give_a_risk_or_a_reason():
    risks = []
    for seed in range(800, 860):
        data = Generator(random.Random(seed), [0, 0.05, 0.25][seed % 3]).spec()
        with contextlib.suppress(specgen.SpecError):
            models = compile_all(spec_of(json.dumps({"target": "99.9%"} | data))).values()
            risks += [window_risk(model, model.architecture.target) for model in models]
    assert all(risk.unknown_because or 0 <= risk.miss_probability <= 1 for risk in risks)
    assert sum(risk.miss_probability is not None for risk in risks) > 20


def test_a_restore_lengthens_the_outage_before_it():
    text = """
        target: 99.9%
        components: {a: {mtbf: 7200h, mttr: 1s}}
        architectures: {main: {replicas: 1, of: a, restore_time: 1h}}
    """
    assert risk_of(text).miss_probability == pytest.approx(1 - math.exp(-0.1), abs=1e-3)
    assert risk_of(text.replace("1h", "30min")).miss_probability == pytest.approx(
        1 - 1.1 * math.exp(-0.1), abs=1e-4
    )


@pytest.mark.parametrize(
    "path", few(3, (each for each in SWEPT_EXAMPLES if each.stem != "cloud-sla")), ids=lambda path: path.stem
)
def test_the_examples_against_simulated_windows(path):
    spec = specgen.load(path)
    count = 30000
    for name, model in compile_all(spec).items():
        # Of an architecture's journeys, the last stands for all, to keep the test short.
        journey, model = [(None, model), *model.journeys.items()][-1]
        target = model.architecture.target or spec.target
        windows = window_downtimes(spec, name, count, journey=journey)
        missed = sum(hours > target.unavailability * spec.window for hours in windows) / count
        assert window_risk(model, target, "user").miss_probability == pytest.approx(missed, abs=0.01), name


def test_the_risk_is_null_with_a_reason_where_rates_are_unknown(cli, write):
    path = write("target: 99.9%\ncomponents: {cdn: {availability: 99.95%}}\narchitectures: {main: cdn}")
    result = json.loads(cli("explain", path, "--format", "json").out)["architectures"]["main"]
    assert result["miss_probability"] is None
    assert "'cdn'" in result["miss_probability_unknown_because"]


def test_a_range_comes_back_as_the_range_of_the_result():
    found = uncertainty(
        model_of(
            """
            target: 99.9%
            components: {a: {mtbf: {value: 6000h, low: 2000h, high: 8000h}, mttr: 4h}}
            architectures: {main: a}
            """
        )
    )
    assert (found.low, found.high) == pytest.approx((4 / 8004, 4 / 2004), rel=0.01)
    score = math.log(6000 / 3996) / math.log(6000 / 2000) * 1.6449
    assert found.meets_target_probability == pytest.approx(NormalDist().cdf(score), abs=0.002)


def test_two_ranges_combine_as_log_normals_and_the_wider_comes_first():
    found = uncertainty(
        model_of(
            """
            components:
              a: {mtbf: {value: 4e6 h, low: 2e6 h, high: 8e6 h}, mttr: {value: 3h, low: 1h, high: 9h}}
            architectures: {main: a}
            """
        )
    )
    spread = math.exp(math.hypot(math.log(2), math.log(3)))
    assert (found.low, found.high) == pytest.approx((7.5e-7 / spread, 7.5e-7 * spread), rel=0.08)
    assert [swing.input for swing in found.sensitivities] == ["mttr of a", "mtbf of a"]
    assert (found.sensitivities[0].best, found.sensitivities[0].worst) == pytest.approx(
        (2.5e-7, 22.5e-7), rel=1e-5
    )


def test_the_few_samples_of_a_large_design_match_many_plain_draws():
    mtbf = "{value: 1e6 h, low: 2e5 h, high: 5e6 h}"
    parts = [f"c{n}: {{mtbf: {mtbf if n < 5 else '1e9 h'}, mttr: 1h}}" for n in range(150)]
    series = ", ".join(f"c{n}" for n in range(150))
    found = uncertainty(
        model_of(f"components: {{{', '.join(parts)}}}\narchitectures: {{main: {{series: [{series}]}}}}")
    )
    draws = np.random.default_rng(0).lognormal(math.log(1e-6), math.log(5) / 1.6449, (100_000, 5))
    assert found.samples == 150
    assert (found.low, found.high) == pytest.approx(np.percentile(draws.sum(1) + 145e-9, [5, 95]), rel=0.07)


def test_a_range_shared_by_an_anchor_is_one_guess():
    found = uncertainty(
        model_of(
            """
            components:
              a: &node {availability: {value: 99.9%, low: 99%, high: 99.99%}}
              b: *node
            architectures: {main: {parallel: [a, b]}}
            """
        )
    )
    assert (found.low, found.high) == pytest.approx((1e-8, 1e-4), rel=0.05)


AWKWARD = {
    "a failed failover waits on a quick or a slow repair": """
        target: 99.9%
        window: 1y
        components: {hw: {mtbf: 2y, mttr: 24h}, app: {mtbf: 7d, mttr: 5min}}
        architectures:
          main:
            replicas: 2
            of: {series: [hw, app]}
            failover: {mode: active-standby, time: 10s, fault_probability: 5%}
    """,
    "nested restores come in turn": """
        target: 99.5%
        components:
          san: {mtbf: 4000h, mttr: 1h}
          db: {mtbf: 4000h, mttr: 4h, depends_on: san}
          app: {mtbf: 4000h, mttr: 1h, depends_on: database}
        blocks: {database: {replicas: 2, of: db, restore_time: 2h}}
        architectures: {main: {replicas: 2, of: app, restore_time: 2h}}
    """,
    "short outages come in bursts during a long repair": """
        target: 99.99%
        components: {hw: {mtbf: 1y, mttr: 24h}, app: {mtbf: 3d, mttr: 5min}}
        architectures: {main: {replicas: 3, need: 2, of: {series: [hw, app]}}}
    """,
    "the same with unlike members": """
        target: 99.9%
        components: {a: {mtbf: 8000h, mttr: 100h}, b: {mtbf: 100h, mttr: 1h}}
        architectures: {main: {parallel: [a, b]}}
    """,
    "one of two groups of the same component has a restore": """
        target: 99.8%
        components: {a: {mtbf: 60d, mttr: 5min}}
        architectures:
          main: {series: [{replicas: 2, need: 2, of: a}, {replicas: 1, of: a, restore_time: 2h}]}
    """,
    "shards that each fail over": """
        target: 99.99%
        components: {db: {mtbf: 90d, mttr: 1h}}
        blocks: {shard: {replicas: 2, of: db, failover: {mode: active-standby, time: 2min}}}
        architectures: {main: {replicas: 4, need: 4, of: shard}}
    """,
    "a failover starts while the system is down anyway": """
        target: 99.9%
        components: {a: {mtbf: 20d, mttr: 30min}, b: {mtbf: 20d, mttr: 30min}}
        architectures: {main: {series: [a, {parallel: [a, b], failover: {mode: cluster, time: 3min}}]}}
    """,
    "more failovers than cut sets are listed": """
        target: 99.9%
        components: {pod: {mtbf: 90d, mttr: 4h}}
        architectures:
          main:
            series:
    """.rstrip()
    + "\n            - {replicas: 2, of: pod, failover: {mode: cluster, time: 5s}}" * 250,
    "failed failovers that all wait for one zone": """
        target: 99.9%
        components: {a: &zone {mtbf: 90d, mttr: 1h}, b: *zone, pod: {mtbf: 8y, mttr: 5min}}
        architectures:
          main:
            series:
    """.rstrip()
    + 20
    * """
            - replicas: 2
              of: pod
              across: [a, b]
              failover: {mode: cluster, time: 5s, fault_probability: 20%}""",
    "one failover fills the budget exactly": """
        target: 5min/month
        components: {a: {mtbf: 4000h, mttr: 4h}}
        architectures: {main: {replicas: 2, of: a, failover: {mode: active-standby, time: 5min}}}
    """,
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_designs_against_simulated_windows(name):
    spec, count = spec_of(AWKWARD[name]), 4000 if "1y\n" in AWKWARD[name] else 12000
    budget = spec.target.unavailability * spec.window * (1 + 1e-6)
    missed = sum(hours > budget for hours in window_downtimes(spec, "main", count)) / count
    assert risk_of(AWKWARD[name]).miss_probability == pytest.approx(missed, abs=0.008)
