"""Detection, ride-through, leaders, incidents and maintenance, against reference values and closed forms."""

from math import exp

import pytest
import yaml
from references.simulated_windows import window_downtimes
from support import ROOT, design_of, spec_of

import specgen
from specgen.engine.sampling.plan import Maintenance
from specgen.engine.sampling.planner import plan_of
from specgen.simulation import simulator

CASES = yaml.safe_load((ROOT / "tests/references/operations.yaml").read_text("utf-8"))
METHODS = ("plain", "importance-sampling")
PARTS = """
components:
  a: &perfect {availability: 100%}
  b: *perfect
  zone-a: *perfect
  zone-b: *perfect
  hosted: {availability: 100%, depends_on: [b]}
  cached: {availability: 100%, ride_through: 15min}
  node: {mtbf: 1000h, mttr: 1h}
  backed: {mtbf: 1000h, mttr: 1h, ride_through: 30min}
  fed: {availability: 100%, depends_on: [node], ride_through: 30min}
  sla: {availability: 99.9%}
incidents:
  push: {rate: 1 per 100h, phases: {detect: 4h, undo: 6h}, impact: 50%}
blocks:
  pair: {replicas: 2, of: a, restore_time: 5h, failover: {mode: cluster, time: 6min}}
"""
RATE = 1 / 1001  # of a node's failures


def spec_with(body, tasks=""):
    return spec_of(f"{PARTS}maintenance: {{{tasks}}}\narchitectures:\n  it: {body}")


def simulate(body, tasks="", **options):
    return simulator.simulate_architecture(spec_with(body, tasks), "it", 1.0, cores=1, **options)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    spec = spec_of(case["spec"])
    for name in spec.architectures:
        stated = {path.removeprefix(f"{name}."): float(value) for path, value in case["expect"].items()}
        down = stated.get("unavailability") or stated["downtime_minutes_per_year"] / 525_600
        found = simulator.simulate_architecture(spec, name, down, precision=0.05, cores=1)
        assert found.agrees is True
        assert found.unavailability == pytest.approx(down, rel=0.06)
        if "outages_per_year" in stated:
            assert found.outages_per_year == pytest.approx(stated["outages_per_year"], rel=0.06)


def standby(settings, more=""):
    return f"{{parallel: [node, a], {more} failover: {{mode: active-standby, {settings}}}}}"


DETECTED = exp(-0.5)  # the share of a node's failures that last half an hour
CLOSED_FORMS = {  # the design, the mean hours down for each failure of a node, and the outages for each
    "detection": (standby("detection_time: 30min, time: 15min"), 1 - DETECTED + DETECTED / 4, 1),
    "a fault follows detection": (
        standby("detection_time: 30min, time: 15min, fault_probability: 50%, fault_recovery: 2h"),
        1 - DETECTED + DETECTED * (0.25 + 2) / 2,
        1,
    ),
    "a fault lasts until the member is back": (
        standby("detection_time: 30min, time: 0s, fault_probability: 100%"),
        1,
        1,
    ),
    "a wait and its fault are ridden through as one": (
        standby("detection_time: 20min, time: 0s, fault_probability: 100%", "ride_through: 30min,"),
        DETECTED,
        DETECTED,
    ),
    "ride-through of a dependency": ("fed", DETECTED, DETECTED),
    "ride-through adds up": ("{series: [backed], ride_through: 30min}", exp(-1), exp(-1)),
    "a hidden failure starts no failover": (
        "{parallel: [backed, a], failover: {mode: cluster, time: 6min}}",
        DETECTED / 10,
        DETECTED,
    ),
    "one leader in three": ("{parallel: [node, a, b], failover: {mode: leader, time: 6min}}", 0.1 / 3, 1 / 3),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name, method):
    body, hours, outages = CLOSED_FORMS[name]
    found = simulate(body, precision=0.02, method=method)
    assert found.method == method
    assert found.unavailability == pytest.approx(RATE * hours, rel=0.03)
    assert found.outages_per_year == pytest.approx(8760 * RATE * outages, rel=0.03)


def test_a_failover_exactly_as_long_as_the_ride_through_is_hidden():
    found = simulate(standby("detection_time: 7s, time: 23s", "ride_through: 30s,"), years=1000)
    assert found.outages == 0


def test_an_outage_that_starts_long_after_its_cause_is_sampled():
    """Each copy is down for q × exp(-1/2), while other parts fail many times during the delay."""
    down = (RATE * DETECTED) ** 3
    spec = spec_of(
        "components:\n  backed: {mtbf: 1000h, mttr: 1h, ride_through: 30min}\n"
        "  noise: {mtbf: 30min, mttr: 1s}\n  a: {availability: 100%}\n"
        "architectures:\n  it: {series: [{replicas: 3, of: backed}, {parallel: [a, noise]}]}"
    )
    found = simulator.simulate_architecture(spec, "it", down, precision=0.05, cores=1)
    assert found.unavailability == pytest.approx(down, rel=0.07)


@pytest.mark.parametrize("method", METHODS)
def test_an_incident_is_never_copied_and_has_no_common_cause(method):
    body = "{replicas: 2, common_cause: 50%, of: {replicas: 2, of: {series: [a, push]}}}"
    found = simulate(body, precision=0.02, method=method)
    assert found.unavailability == pytest.approx(0.05, rel=0.03)
    assert found.outages_per_year == pytest.approx(43.8, rel=0.03)


def test_ride_through_needs_a_repair_time():
    found = simulate("{series: [sla], ride_through: 1min}")
    assert found.unavailability is None
    assert "'sla'" in found.note and "ride-through" in found.note


def task(of, more=""):
    return f"t: {{of: {of}, every: 100h, takes: 1h, {more}}}"


def group(mode, more="", size=3, of="a"):
    return f"{{replicas: {size}, of: {of}, failover: {{mode: {mode}, time: 6min, {more}}}}}"


TIMETABLES = {  # the design, its tasks, and the hours down and the outages in each period
    "steps that touch are one outage": ("{replicas: 3, of: a, need: 3}", task("a"), 3, 1),
    "steps never overlap": ("{replicas: 3, of: a, need: 2, restore_time: 1h}", task("a"), 0, 0),
    "the last step is smaller": ("{replicas: 5, of: a, need: 4}", task("a", "at_once: 2"), 2, 1),
    "a step spans two names": ("{parallel: [a, b]}", task("[a, b]", "at_once: 2"), 1, 1),
    "a restore follows": ("pair", task("a", "at_once: all"), 6, 1),
    "a block is out as a whole": ("pair", task("pair"), 1, 1),
    "a dependency is not copied": ("{replicas: 3, of: hosted}", task("b"), 1, 1),
    "a zone is maintained": ("{replicas: 3, of: a, need: 2, across: [zone-a, zone-b]}", task("zone-a"), 1, 1),
    "the failover's time by default": (group("cluster"), task("a"), 0.3, 3),
    "no detection and no fault": (
        group("cluster", "detection_time: 10min, fault_probability: 100%"),
        task("a", "switchover: 3min"),
        0.15,
        3,
    ),
    "only the active member": (group("active-standby"), task("a"), 0.1, 1),
    "only the leader": (group("leader"), task("a"), 0.1, 1),
    "switchovers that touch": (group("cluster"), task("a", "switchover: 1h"), 3, 1),
    "a switchover further up": (
        group("cluster", "detection_time: 10min", 2, "{series: [a, b]}"),
        task("a", "switchover: 3min"),
        0.1,
        2,
    ),
    "its own ride-through": ("cached", task("cached"), 0.75, 1),
    "ride-through runs on over steps": ("{series: [a, b], ride_through: 90min}", task("[a, b]"), 0.5, 1),
    "ride-through as long as the step": ("{series: [a], ride_through: 1h}", task("a"), 0, 0),
    "a delayed loss is still planned": (
        group("cluster", "detection_time: 10min", 2, "cached"),
        task("cached", "switchover: 3min"),
        0.1,
        2,
    ),
    "members that share crews": ("{replicas: 3, of: a, need: 3, repair: 1}", task("a"), 3, 1),
    "an excluded task": ("a", task("a") + ", u: {of: a, every: 10h, takes: 5h, excluded: agreed}", 1, 1),
    "10,000 copies": (
        group("cluster", size=10_000),
        task("a", "at_once: 1000, switchover: 3min"),
        0.5,
        10,
    ),
}


@pytest.mark.parametrize("name", TIMETABLES)
def test_timetables(name):
    body, tasks, hours, outages = TIMETABLES[name]
    found = simulate(body, tasks, years=4 if "10,000" in name else 300)
    assert found.unavailability == pytest.approx(hours / 100, rel=0.03, abs=0)
    assert found.outages_per_year == pytest.approx(87.6 * outages, rel=0.03, abs=0)


def test_a_task_may_fill_its_period_but_no_more():
    body = "{replicas: 3, of: a, need: %d}"
    tasks = "t: {of: a, every: 1h, takes: 20min}"
    assert simulate(body % 2, tasks, years=1).outages == 0
    assert simulate(body % 3, tasks, years=1).unavailability == pytest.approx(1)
    with pytest.raises(specgen.SpecError, match="does not fit"):
        simulate("{replicas: 4, of: a}", tasks)


def test_two_tasks_with_one_period_overlap_by_chance():
    tasks = "t: {of: a, every: 1mo, takes: 2h}, u: {of: b, every: 1mo, takes: 3h}"
    found = simulate("{parallel: [a, b]}", tasks, precision=0.05)
    assert found.unavailability == pytest.approx(2 * 3 / 720**2, rel=0.06)
    assert found.outages_per_year == pytest.approx(8760 * (2 + 3) / 720**2, rel=0.06)


def test_copies_take_their_turns_in_reading_order():
    body = "{series: [{replicas: 2, of: {series: [{replicas: 2, of: a}, hosted, a]}, across: [a]}]}"
    plan = plan_of(design_of(spec_with(body, task("[b, a]")), "it"))
    turns = {step.turns for step in plan if isinstance(step, Maintenance)}
    # First b. Then, for each outer copy, its two inner copies of a and its own. Last, the a of `across`.
    assert turns == {(0,), (1, 2, 4, 5), (3, 6), (7,)}


def test_importance_sampling_steers_maintenance():
    """Five nodes must all be down or out, which chance would never bring."""
    spec = spec_with("{replicas: 5, of: node}", task("node"))
    exact = specgen.evaluate(spec).architectures["it"]
    found = simulator.simulate_architecture(
        spec, "it", exact.unavailability, outages_per_year=exact.outages_per_year, cores=1
    )
    assert (exact.method, found.method, found.agrees) == ("exact", "importance-sampling", True)
    assert exact.causes["maintenance"] > 0.3 * exact.unavailability


def test_a_window_holds_a_whole_number_of_runs():
    downtimes = window_downtimes(spec_with("a", "t: {of: a, every: 480h, takes: 1min}"), "it", 2000)
    runs = [round(60 * hours) for hours in downtimes]
    assert set(runs) == {1, 2}
    assert sum(runs) / len(runs) == pytest.approx(1.5, abs=0.05)
