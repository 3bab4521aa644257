"""Importance sampling against closed forms, and against plain simulation where that sees enough."""

import pytest
from references.rare_outages import DESIGNS, PARTS
from support import design_of, spec_of

from specgen.engine.sampling.steering import sampler, ways
from specgen.simulation import simulator


def simulate(body, expected=1.0, parts=PARTS, **options):
    return simulator.simulate_architecture(spec_of(parts + body), "it", expected, cores=1, **options)


@pytest.mark.parametrize("name", DESIGNS)
def test_it_finds_the_closed_form(name):
    body, down, rate, kind = DESIGNS[name]
    precision = 0.06 if "crew" in name else 0.03
    found = simulate(body, down, repair_times=kind, precision=precision, method="importance-sampling")
    assert (found.method, found.agrees) == ("importance-sampling", True)
    assert found.unavailability / down == pytest.approx(1, rel=1.5 * precision)
    assert found.outages_per_year / (rate * 8760) == pytest.approx(1, rel=1.5 * precision)
    assert found.interval[1] <= (1 + precision) * found.unavailability
    assert found.outages_per_year_interval[1] <= (1 + precision) * found.outages_per_year


def test_it_is_chosen_only_where_outages_are_rare_and_no_length_is_asked_for():
    body, down, _, _ = DESIGNS["four servers"]
    found = simulate(body, down)
    assert (found.method, found.agrees) == ("importance-sampling", True)
    assert found.unavailability / down == pytest.approx(1, rel=0.05)
    assert simulate(body, 1.3 * down).agrees is False
    assert simulate(body, down, years=100).method == simulate("server").method == "plain"


@pytest.mark.parametrize("name", ["a faint common cause", "a rare long outage among short ones", "one crew"])
def test_the_intervals_cover_the_truth_after_few_histories(monkeypatch, name):
    monkeypatch.setattr(sampler, "_PILOTS", (100, 150))
    body, down, rate, kind = DESIGNS[name]
    runs = sampler.Sampler(simulator.plan_of(design_of(spec_of(PARTS + body), "it")), 0, kind)
    tallies = [runs.tally(number) for number in range(100)]
    assert tallies[0].exposure < 200
    assert sum(low <= down <= high for _, low, high in (each.unavailability(0.95) for each in tallies)) >= 88
    assert sum(low <= rate <= high for _, low, high in (each.outages_an_hour(0.95) for each in tallies)) >= 88


POOR_PARTS = """
components:
  a: {mtbf: 100h, mttr: 2h}
  b: {mtbf: 60h, mttr: 10min}
  zone-a: {mtbf: 200h, mttr: 3h}
  zone-b: {mtbf: 100h, mttr: 20min}
  dead: {availability: 0%}
blocks:
  led: {replicas: 2, of: a, across: [zone-a, zone-b], restore_time: 1h,
        failover: {mode: active-standby, time: 30min, fault_probability: 20%}}
  spread: {replicas: 3, of: b, need: 2, across: [zone-b, zone-a], common_cause: 5%,
           failover: {mode: active-active, time: 1h, fault_probability: 10%, fault_recovery: 4h}}
architectures:
  it: """


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        ("{parallel: [led, spread, dead]}", "exponential"),
        ("{replicas: 2, of: led, failover: {mode: cluster, time: 5min, fault_probability: 30%}}", "fixed"),
        ("{parallel: [{series: [led, b]}, {series: [led, spread]}], restore_time: 2h}", "lognormal"),
        ("{replicas: 3, of: a, need: 2, repair: 1, restore_time: 1h}", "lognormal"),
        ("{parallel: [a, b, zone-a], need: 2, repair: 1}", "fixed"),
    ],
)
def test_it_matches_plain_simulation(body, kind):
    plain, steered = (
        simulate(body, parts=POOR_PARTS, repair_times=kind, precision=0.025, method=method)
        for method in ("plain", "importance-sampling")
    )
    assert steered.method == "importance-sampling"
    assert steered.unavailability == pytest.approx(plain.unavailability, rel=0.05)
    assert steered.outages_per_year == pytest.approx(plain.outages_per_year, rel=0.05)


def test_it_says_when_it_falls_back_to_plain_simulation(monkeypatch):
    monkeypatch.setattr(simulator, "EFFORT", 1)
    monkeypatch.setattr(ways, "_MOST_COMBINATIONS", 0)
    found = simulate("{replicas: 60, spares: 9, of: server}", 1e-15)
    assert (found.method, found.agrees) == ("plain", None)
    assert "Importance sampling could not be used" in found.note and "too many combinations" in found.note


def test_a_stand_in_repair_time_gives_no_frequency_and_starts_no_restore():
    parts = "components: {sla: {availability: 99.9%}}\narchitectures:\n  it: "
    found = simulate("{replicas: 4, of: sla}", 1e-12, parts)
    assert (found.agrees, found.outages_per_year, found.outages_per_year_interval) == (True, None, None)
    assert "Not simulated" in simulate("{replicas: 4, of: sla, restore_time: 1h}", 1e-12, parts).note
