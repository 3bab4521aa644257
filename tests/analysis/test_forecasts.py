"""Long tails, the two measures of a window and the margin for common causes, against references."""

import json
import math
from statistics import NormalDist

import numpy as np
import pytest
from references.calculator import check_html
from support import design_of, few, results_of, spec_of
from support.documents import document_of

import specgen
from specgen.analysis.window_risk.distribution import window_risk
from specgen.engine.methods import solve

WINDOWS, MONTH = 200_000, 720.0


def risk_of(text):
    model = solve(design_of(spec_of(text)))
    return window_risk(model, model.architecture.target)


def sums(rate, lengths):
    """The total of a Poisson number of lengths, in each of many windows. `rate` is for each hour."""
    random = np.random.default_rng(int(1e6 * rate))
    owners = np.arange(WINDOWS).repeat(random.poisson(rate * MONTH, WINDOWS))
    return np.bincount(owners, lengths(random, len(owners)), WINDOWS)


def exponential(mean):
    return lambda random, count: random.exponential(mean, count)


def lognormal(mean, median):
    return lambda random, count: random.lognormal(
        math.log(median), math.sqrt(2 * math.log(mean / median)), count
    )


def fixed(hours):
    return lambda random, count: np.full(count, hours)


SHARED_OUT = "{replicas: 4, of: web, failover: {mode: active-active, time: 8min}}"
BY_REQUESTS = {
    "an incident": ("bug", lambda: sums(4 / 8760, exponential(0.2))),
    "a long tail": ("tail", lambda: sums(6 / 8760, lognormal(0.2, 0.05))),
    "active-active": (SHARED_OUT, lambda: sums(4 / 1000, fixed(2 / 60))),
    "a leader is one draw for all": (
        SHARED_OUT.replace("active-active", "leader"),
        lambda: sums(1 / 1000, fixed(8 / 60)),
    ),
    "journeys": (
        "{journeys: {a: {series: [db], weight: 3}, b: {series: [db, bug]}}}",
        lambda: sums(1 / 9000, exponential(0.5)) + sums(4 / 8760, exponential(0.05)),
    ),
    "a zone under active-active": (
        "{replicas: 4, of: solid, across: [zone-a, zone-b], failover: {mode: active-active, time: 6min}}",
        lambda: sums(2 / 1000, fixed(3 / 60)),
    ),
}
PARTS = """
    target: 99.99%
    components:
      web: {mtbf: 1000h, mttr: 1min}
      db: {mtbf: 9000h, mttr: 30min}
      solid: {mtbf: 1000y, mttr: 1min}
      zone-a: &zone {mtbf: 1000h, mttr: 10min}
      zone-b: *zone
    incidents:
      bug: {rate: 4 per year, duration: 2h, impact: 10%}
      tail: {rate: 6 per year, duration: 1h, median_outage: 15min, impact: 20%}
"""


@pytest.mark.parametrize("method", ["auto", "sampling"])
@pytest.mark.parametrize("name", BY_REQUESTS)
def test_a_window_by_requests_against_simulated_windows(name, method):
    body, windows = BY_REQUESTS[name]
    model = solve(
        design_of(spec_of(f"{PARTS}    measured_by: requests\n    architectures: {{main: {body}}}")), method
    )
    found = window_risk(model, model.architecture.target).miss_probability
    assert found == pytest.approx((windows() > 1e-4 * MONTH).mean(), rel=0.05)


@pytest.mark.parametrize(("mean", "median", "target"), [(2, 0.5, 99), (1, 0.9, 99.8), (1, 0.02, 99.9)])
def test_a_long_tail_in_a_window_against_simulated_windows(mean, median, target):
    """The failures are too rare to overlap, and little downtime crosses the edge of a window."""
    text = f"target: {target}%\ncomponents: {{a: {{mtbf: 1000h, mttr: {mean}h, median_outage: {median}h}}}}\n"
    windows = sums(1 / (1000 + mean), lognormal(mean, median))
    found = risk_of(text + "architectures: {main: a}")
    assert found.miss_probability == pytest.approx((windows > (1 - target / 100) * MONTH).mean(), rel=0.05)
    assert found.downtime.percentile(90) == pytest.approx(np.quantile(windows, 0.9), rel=0.05)
    assert results_of(text + "architectures: {main: a}")["main"].unavailability == pytest.approx(
        mean / (1000 + mean)
    )


def beyond(hours, mean, median):
    """The chance that a lognormal length exceeds some hours, and the mean of what it has over them."""
    spread = math.sqrt(2 * math.log(mean / median))
    chance = NormalDist().cdf(math.log(median / hours) / spread)
    return chance, mean * NormalDist().cdf(math.log(median / hours) / spread + spread) - hours * chance


@pytest.mark.parametrize(("median", "hidden"), [(0.5, 0.25), (0.1, 5), (0.01, 1)])
def test_a_long_tail_under_ride_through(median, hidden):
    text = (
        f"components: {{a: {{mtbf: 9999h, mttr: 1h, median_outage: {median}h, ride_through: {hidden}h}}}}\n"
    )
    found, (chance, over) = results_of(text + "architectures: {main: a}")["main"], beyond(hidden, 1, median)
    assert (found.unavailability, found.outages_per_year) == pytest.approx(
        (over / 1e4, 0.876 * chance), rel=0.03
    )
    assert check_html(document_of(text + "architectures: {main: a}").text("html"))


def test_a_long_tail_under_detection():
    """Users wait until the outage or the detection ends, and for a switch only after the detection."""
    found = results_of("""
        components: {a: {mtbf: 9999h, mttr: 1h, median_outage: 6min}, b: {availability: 100%}}
        architectures:
          main: {parallel: [a, b], failover: {mode: active-standby, detection_time: 12min, time: 6min}}
    """)["main"]
    chance, over = beyond(0.2, 1, 0.1)
    assert found.unavailability == pytest.approx((1 - over + 0.1 * chance) / 1e4, rel=0.03)


def one_crew(size, spares, mtbf, median):
    """The unavailability and the outages an hour, by the queue as each repair of a mean hour leaves it."""
    scores = np.linspace(-9, 14, 4001)
    weights, lengths = np.exp(-(scores**2) / 2), median * np.exp(math.sqrt(-2 * math.log(median)) * scores)
    fails = -np.expm1(-lengths / mtbf)

    def during_a_repair(count, of):
        return np.average(math.comb(of, count) * fails**count * (1 - fails) ** (of - count), weights=weights)

    left = [1.0]  # the queue passes each length as often upwards as downwards
    for down in range(1, size):
        before = [(share, max(n, 1)) for n, share in enumerate(left)]
        rising = [
            s * during_a_repair(k, size - n) for s, n in before for k in range(down - n + 1, size - n + 1)
        ]
        left.append(sum(rising) / during_a_repair(0, size - down))
    rates = np.array(left) / (sum(left) + mtbf / size)  # of failures that find so many down
    return 1 - sum(rates[n] * mtbf / (size - n) for n in range(spares + 1)), rates[spares]


@pytest.mark.parametrize("size, spares, median", few(2, [(3, 1, 0.3), (6, 2, 0.7), (2, 1, 0.1), (6, 2, 0.3)]))
def test_a_long_tail_with_one_crew_against_the_exact_queue(size, spares, median):
    text = f"components: {{a: {{mtbf: 1000h, mttr: 1h, median_outage: {median}h}}}}\n"
    found = results_of(
        text + f"architectures: {{it: {{replicas: {size}, of: a, spares: {spares}, repair: 1}}}}"
    )
    down, rate = one_crew(size, spares, 1000, median)
    assert found["it"].unavailability == pytest.approx(down, rel=0.04)
    assert found["it"].outages_per_year == pytest.approx(rate * 8760, rel=0.04)


def test_a_long_tail_that_defeats_sampling_is_refused_and_never_calculated_as_if_it_were_short():
    with pytest.raises(specgen.SpecError, match=r"cannot be sampled.*those of 'flicker'"):
        results_of("""
            components:
              flicker: {mtbf: 1s, mttr: 1s}
              slow: {mtbf: 100y, mttr: 1y, median_outage: 1mo}
            architectures: {it: {parallel: [flicker, slow], ride_through: 30d}}
        """)


def test_plain_simulation_draws_the_long_tail_too():
    text = "components: {a: {mtbf: 100h, mttr: 1h, median_outage: 30min, ride_through: 2h}}\n"
    text += "architectures: {main: a}"
    low, high = specgen.simulate(spec_of(text)).architectures["main"].interval
    assert 0.98 * low < beyond(2, 1, 0.5)[1] / 101 < 1.02 * high


def test_advice_keeps_the_shape_of_a_long_tail():
    text = "components: {a: {mtbf: 99h, mttr: 1h, median_outage: 40min}}\narchitectures: {main: a}"
    changes = specgen.explain(spec_of(text)).to_dict()["architectures"]["main"]["improvements"]
    (edits,) = (each["edits"] for each in changes if each["kind"] == "repair_time")
    assert {each["path"][-1]: each["value"] for each in edits} == {
        "mttr": "30 min",
        "median_outage": "20 min",
    }


@pytest.mark.parametrize(
    ("record", "words"),
    [
        ("components: {a: {mtbf: 1y, mttr: 1h, median_outage: 1h}}", "below the mean"),
        ("components: {a: {availability: 99%, median_outage: 1h}}", "add 'mttr'"),
        ("components: {a: {mtbf: 1y, mttr: 1h, median_outage: 0s}}", "check its unit"),
        ("incidents: {a: {rate: 1/y, phases: {x: 1h, y: 1h}, median_outage: 3h}}", "below the mean"),
        ("components: {a: {mtbf: 1y, mttr: 1h}}\nmeasured_by: time", "write user"),
    ],
)
def test_a_bad_value_is_refused(record, words):
    with pytest.raises(specgen.SpecError, match=rf"spec.yaml:\d:\d+: .*{words}"):
        spec_of(f"{record}\narchitectures: {{main: a}}")


@pytest.mark.parametrize(
    ("stated", "status", "words"),
    [
        ("", 2, "would miss its target in 21%"),
        ("user", 0, "for any one user"),
        ("requests", 1, "by the count of requests"),
    ],
)
def test_the_gate_says_which_measure_it_means(cli, write, stated, status, words):
    text = "target: 99.99%\nmax_miss_probability: 10%\n"
    text += "incidents: {bug: {rate: 4/y, duration: 2h, impact: 10%}}\n"
    run = cli(
        "check",
        "--strict",
        write(text + "architectures: {main: bug}\n" + f"measured_by: {stated}" * bool(stated)),
    )
    assert (run.status, words in run.out + run.err) == (status, True)


def test_a_frequent_incident_is_not_called_a_rare_outage():
    text = "incidents: {bug: {rate: 1 per month, duration: 1h, impact: 4%}}\narchitectures: {main: bug}"
    html = " ".join(document_of(text).text("html").split())
    assert (
        "which any one user meets every" in html
        and "an outage, for 4% of users" in html
        and "every 30 days" in html
    )


@pytest.mark.parametrize(
    ("target", "body", "wanted"),
    [
        ("99.999%", "{replicas: 2, of: db}", 0.00903),  # βq + (1 − βq)((1 − β)q)² = 10⁻⁵, with q = 1/1001
        ("99.999%", "{replicas: 2, of: db, common_cause: 0.1%}", None),
        ("99%", "{replicas: 2, of: db}", None),
        ("99.99999%", "{replicas: 2, of: db}", None),
    ],
)
def test_the_common_cause_margin(cli, write, target, body, wanted):
    path = write(
        f"target: {target}\ncomponents: {{db: {{mtbf: 4000h, mttr: 4h}}}}\narchitectures: {{main: {body}}}"
    )
    for method, tolerance in (("auto", 0.002), ("sampling", 0.05)):
        found = json.loads(cli("explain", path, "--format", "json", "--method", method).out)["architectures"][
            "main"
        ]
        assert found["common_cause_margin"] == (wanted and pytest.approx(wanted, rel=tolerance))
    assert ("rests on replicas failing independently" in " ".join(cli("explain", path).out.split())) == bool(
        wanted
    )
