"""Maintenance, detection and ride-through, against closed forms and a visit to every state."""

import json
import random
from itertools import product
from math import comb, exp, prod

import pytest
from support import design_of, spec_of

import specgen
from specgen.analysis.window_risk.distribution import window_risk
from specgen.engine.methods import solve
from specgen.engine.task_costs import task_costs

PARTS = """
components:
  app: {availability: 100%}
  db: {mtbf: 1000h, mttr: 1h}
  blip: {mtbf: 10d, mttr: 1min}
  sla: {availability: 99.9%}
  zone-a: &zone {mtbf: 60d, mttr: 2h}
  zone-b: *zone
  zone-c: *zone
"""
Q = 1 / 1001


def spec_with(body, tasks="", more=""):
    return spec_of(f"{PARTS}{more}\nmaintenance: {{{tasks}}}\narchitectures:\n  it: {body}")


def evaluated(body, tasks="", more=""):
    return specgen.evaluate(spec_with(body, tasks, more)).architectures["it"]


def enumerated(size, need, zones, at_once, takes, every, node, zone):
    """Return the unavailability and the outages an hour of one group, from every state in every step."""
    times = [node] * size + [zone] * zones
    steps = [set(range(first, min(size, first + at_once))) for first in range(0, size, at_once)]
    stretches = [*((out, takes) for out in steps), (set(), every - takes * len(steps))]

    def is_down(state, out):
        lost = [state[n] or n in out or (zones and state[size + n % zones]) for n in range(size)]
        return size - sum(map(bool, lost)) < need

    down = rate = 0.0
    for state in product((False, True), repeat=len(times)):
        chance = prod((r if is_out else m) / (m + r) for is_out, (m, r) in zip(state, times, strict=True))
        for (before, _), (out, hours) in zip([stretches[-1], *stretches], stretches, strict=False):
            if is_down(state, out):
                down += chance * hours / every
                rate += chance / every * (not is_down(state, before))
            else:
                fatal = (n for n in range(len(state)) if is_down((*state[:n], True, *state[n + 1 :]), out))
                rate += chance * hours / every * sum(1 / times[n][0] for n in fatal)
    return down, rate


def rolling_task(seed):
    """Return a random spec, with its figures from every state."""
    pick = random.Random(seed)
    size, zones, at_once = pick.randint(1, 5), pick.choice([0, 2, 3]), pick.randint(1, 3)
    need, zones = pick.randint(1, size), min(zones, size)
    group = {"replicas": size, "of": "node", "need": need}
    group |= {"across": [f"zone{n}" for n in range(zones)]} if zones else {}
    components = {f"zone{n}": {"mtbf": "900h", "mttr": "3h"} for n in range(zones)}
    spec = {
        "components": components | {"node": {"mtbf": "200h", "mttr": "2h"}},
        "maintenance": {"patch": {"of": "node", "every": "100h", "takes": "4h", "at_once": at_once}},
        "architectures": {"it": group},
    }
    return specgen.loads(json.dumps(spec)), enumerated(size, need, zones, at_once, 4, 100, (200, 2), (900, 3))


@pytest.mark.parametrize("seed", range(25))
def test_a_rolling_task_against_every_state(seed):
    spec, (down, rate) = rolling_task(seed)
    found = specgen.evaluate(spec).architectures["it"]
    assert found.unavailability == pytest.approx(down, rel=1e-9)
    assert found.outages_per_year == pytest.approx(rate * 8760, rel=1e-9)


def test_ten_thousand_replicas_against_the_binomial_distribution():
    def at_least(count, size):
        return 1 - sum(comb(size, j) * Q**j * (1 - Q) ** (size - j) for j in range(count))

    task = "patch: {of: db, every: 1000h, takes: 3min, at_once: 4}"
    found = evaluated("{replicas: 10000, of: db, spares: 20}", task)
    busy = 2500 * 0.05 / 1000
    assert found.method == "sampled"
    assert found.unavailability == pytest.approx(
        busy * at_least(17, 9996) + (1 - busy) * at_least(21, 10000), rel=2 * found.precision
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_sampled_rolling_task_against_every_state(seed):
    spec, (down, rate) = rolling_task(seed)
    found = specgen.evaluate(spec, method="sampling").architectures["it"]
    assert (found.unavailability, found.outages_per_year) == pytest.approx((down, rate * 8760), rel=0.035)


def test_nothing_jumps_where_the_method_changes():
    """With one spare, each replica more adds pairs that can fail, and steps that leave no spare."""
    task = "patch: {of: db, every: 7d, takes: 20min}"
    found = [evaluated(f"{{replicas: {size}, of: db, spares: 1}}", task) for size in (11, 12, 13, 14)]
    assert [each.method for each in found] == ["exact", "exact", "sampled", "sampled"]
    for size, each in zip((11, 12, 13, 14), found, strict=True):
        run = size / 3  # hours
        # A failure finds a copy out or down, a run begins while one is down, or it moves on from that copy.
        rate = (run / 168 + size * Q) * (size - 1) / 1000 + 2 * (size - 1) * Q / 168
        assert each.outages_per_year == pytest.approx(rate * 8760, rel=0.05)


@pytest.mark.parametrize("racks", [3, 20])
def test_each_step_has_its_own_switchover(racks):
    rack = "{replicas: 2, of: app, need: 2}"
    body = f"{{replicas: {racks}, spares: 1, of: {rack}, failover: {{mode: cluster, time: 15s}}}}"
    found = evaluated(body, "restart: {of: app, every: 1y, takes: 15min, switchover: 15s}")
    assert (found.outages_per_year, found.downtime_minutes_per_year) == pytest.approx((2 * racks, racks / 2))


@pytest.mark.parametrize("size", [4, 40])
def test_an_outage_that_goes_on_through_the_steps_counts_once_and_is_hidden_once(size):
    body = f"{{replicas: {size}, of: app, need: {size}, ride_through: 25min}}"
    found = evaluated(body, "patch: {of: app, every: 1y, takes: 10min}")
    expected = pytest.approx((10 * size - 25, 1), rel=0.03 if found.method == "sampled" else 1e-6)
    assert (found.downtime_minutes_per_year, found.outages_per_year) == expected


def test_retries_as_long_as_a_step_hide_every_switchover():
    body = "{replicas: 3, of: app, ride_through: 10min, failover: {mode: cluster, time: 1min}}"
    assert evaluated(body, "patch: {of: app, every: 1d, takes: 10min}").unavailability == 0


def test_ride_through_shortens_the_restore_too():
    found = evaluated("{replicas: 1, of: db, restore_time: 1h, ride_through: 90min}")
    assert (found.unavailability, found.outages_per_year) == pytest.approx(
        (Q * exp(-0.5), 8760 * Q * exp(-0.5)), rel=0.03
    )


def test_each_task_has_its_cost_and_says_what_it_leaves():
    tasks = (
        "update: {of: app, every: 1y, takes: 1h}, patch: {of: db, every: 1y, takes: 2h, switchover: 1min}, "
        "move: {of: db, every: 1y, takes: 3h, at_once: all, excluded: announced}"
    )
    spec = spec_with("{series: [app, {replicas: 2, of: db, failover: {mode: cluster, time: 0s}}]}", tasks)
    update, patch, move = task_costs(solve(design_of(spec, "it")))
    assert [each.effect for each in (update, patch, move)] == [
        "stops the service",
        "leaves no spare",
        "stops the service",
    ]
    hours = [8760 * each for each in (update.outright, patch.switchovers, patch.coinciding, move.downtime)]
    assert hours == pytest.approx([1, 2 / 60, 4 * Q, 3], rel=0.02)


def test_cut_sets_tell_a_switchover_from_a_lost_spare():
    body = "{name: store, replicas: 2, of: db, failover: {mode: active-standby, time: 0s}}"
    spec = spec_with(body, "patch: {of: db, every: 100h, takes: 1h, switchover: 1min}")
    rows = {
        row["description"]: row for row in specgen.explain(spec).to_dict()["architectures"]["it"]["cut_sets"]
    }
    assert rows["patch (maintenance) runs, and store switches over"]["probability"] == pytest.approx(1 / 6000)
    (lost,) = [row for text, row in rows.items() if "db" in text and "patch" in text]
    assert lost["probability"] == pytest.approx(2 * Q / 100)


@pytest.mark.parametrize(("takes", "chance"), [("4h", 0.0), ("7.2h", 0.0), ("8h", 720 / 1460)])
def test_a_window_holds_a_whole_number_of_runs(takes, chance):
    spec = spec_with("app", f"update: {{of: app, every: 1460h, takes: {takes}}}", "target: 99%")
    assert window_risk(solve(design_of(spec, "it")), spec.target).miss_probability == pytest.approx(chance)


def test_scheduled_work_uses_up_budget_before_the_failures_do():
    def miss(tasks, target):
        spec = spec_with("{series: [app, db]}", tasks, f"target: {target}")
        return window_risk(solve(design_of(spec, "it")), spec.target).miss_probability

    assert miss("update: {of: app, every: 30d, takes: 5.76h}", "99%") == pytest.approx(
        miss("", "99.8%"), rel=0.01
    )


@pytest.mark.parametrize(
    ("body", "tasks", "words"),
    [
        (
            "{replicas: 6, of: db, need: 4}",
            "deploy: {of: db, every: 1h, takes: 20min}",
            "'deploy' does not fit.* 6 steps",
        ),
        ("db", "move: {of: db, every: 1h, takes: 2h, excluded: agreed}", "'move' does not fit"),
        ("{series: [sla], ride_through: 1min}", "", "ride-through.*'sla'.*add 'mttr'"),
    ],
)
def test_what_cannot_be_worked_out_is_refused(body, tasks, words):
    with pytest.raises(specgen.SpecError, match=words):
        evaluated(body, tasks)


def test_a_task_with_thousands_of_steps_deep_inside_the_replicas():
    found = evaluated(
        "{replicas: 900, of: {replicas: 2, of: db}, need: 900}", "p: {of: db, every: 1y, takes: 1h}"
    )
    assert found.unavailability == pytest.approx(900 * Q**2 + 1800 / 8760 * Q, rel=0.035)


@pytest.mark.parametrize(("detection", "count"), [("0s", 1), ("5min", 0)])
def test_a_failover_that_is_longer_than_one_kind_of_repair_points_to_detection_time(detection, count):
    failover = f"{{mode: active-standby, time: 5min, detection_time: {detection}}}"
    spec = spec_with(f"{{parallel: [{{series: [blip, db]}}, app], failover: {failover}}}")
    texts = [warning.text for warning in specgen.evaluate(spec).warnings]
    assert sum("'blip' is back" in text and "'detection_time'" in text for text in texts) == count
