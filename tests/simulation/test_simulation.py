"""The simulation against answers known without it, and its interval against its promise."""

import math
import os
import random
from functools import partial

import numpy as np
import pytest
from references.simulated_windows import window_downtimes
from support import spec_of

from specgen.engine.sampling import runs, timeline
from specgen.engine.sampling.plan import CannotSimulate
from specgen.simulation import simulator
from specgen.simulation.simulator import simulate_architecture

PARTS = """
components:
  server: {mtbf: 4000h, mttr: 4h}
  poor: {mtbf: 4h, mttr: 1h}
  flicker: {mtbf: 10d, mttr: 3s}
  rare: {mtbf: 100y, mttr: 8h}
  blip: {mtbf: 10d, mttr: 0s}
  sla: {availability: 99%}
  perfect: {availability: 100%}
  dead: {availability: 0%}
  fast: {mtbf: 1s, mttr: 1ms}
  glacial: {mtbf: 10y, mttr: 1y}
architectures:
  it: """
SERVER = 4 / 4004
HEAVY_TAILED = "{series: [flicker, rare]}"
FLICKER = 3 / (10 * 86400 + 3)
HEAVY = 1 - (1 - FLICKER) * (1 - 8 / 876008)


def simulate(body, expected, **options):
    return simulate_architecture(spec_of(PARTS + body), "it", expected, **{"cores": 1, **options})


@pytest.fixture
def short_runs(monkeypatch):
    monkeypatch.setattr(runs, "RUN_EVENTS", 4000)


@pytest.mark.parametrize("seed", range(20))
def test_counting_open_spans_matches_looking_at_each_moment(seed):
    draw = random.Random(seed)
    rows = [(draw.randrange(3), start := draw.randrange(20), start + draw.randrange(6)) for _ in range(25)]
    count = draw.randint(1, 3)
    found = timeline.at_least(count, timeline.spans(*np.array(rows, float).T))
    moments = [(copy, half / 2) for copy in range(3) for half in range(-2, 54)]
    expected = [sum(c == copy and s <= time <= e for c, s, e in rows) >= count for copy, time in moments]
    assert found.covers(np.array([complex(*moment) for moment in moments])).tolist() == expected


def test_downtime_is_split_at_the_edges_of_windows():
    outages = timeline.spans(np.zeros(4), np.array([-5.0, 8, 33, 49]), np.array([1.0, 22, 34, 70]))
    assert timeline.hours_between(outages, np.arange(0.0, 60, 10)).tolist() == [3, 10, 2, 1, 1]


@pytest.mark.parametrize("kind", ["exponential", "fixed", "lognormal"])
def test_independent_members_do_not_care_how_repair_times_vary(kind):
    found = simulate("{replicas: 2, of: poor}", 0.04, years=50, repair_times=kind)
    assert found.unavailability == pytest.approx(0.2**2, rel=0.03)
    assert found.outages == pytest.approx(50 * 8760 * 2 * 0.2 / 5, rel=0.02)


def chance_of_no_failure_in_a_repair(kind):
    scores = np.linspace(-8, 8, 1601)
    lognormal = np.average(np.exp(-np.exp(scores - 0.5) / 4), weights=np.exp(-(scores**2) / 2))
    return {"exponential": 0.8, "fixed": math.exp(-1 / 4), "lognormal": lognormal}[kind]


@pytest.mark.parametrize("kind", ["exponential", "fixed", "lognormal"])
def test_one_crew_does_care(kind):
    # Each repair starts with the other member up. If it stays so, both are up for 2 h on average afterwards.
    lucky = chance_of_no_failure_in_a_repair(kind)
    expected = (1 - 4 * (1 - lucky)) / (1 + 2 * lucky)
    found = simulate("{replicas: 2, of: poor, repair: 1}", expected, years=50, repair_times=kind)
    assert found.unavailability == pytest.approx(expected, rel=0.03)


def test_overlapping_outages_count_once():
    # Instant failures 120 h apart, each followed by a pause of 120 h: users are served e^-1 of the time.
    found = simulate("{replicas: 2, of: blip, failover: {mode: cluster, time: 120h}}", 0.63, years=1000)
    assert found.unavailability == pytest.approx(1 - math.exp(-1), rel=0.01)
    assert found.outages == pytest.approx(1000 * 73 * math.exp(-1), rel=0.02)


def test_a_member_that_was_never_up_starts_no_failover():
    failover = "{mode: cluster, time: 0s, fault_probability: 100%}"
    found = simulate(f"{{parallel: [dead, server, perfect], failover: {failover}}}", SERVER)
    assert found.unavailability == pytest.approx(SERVER, rel=0.03)


@pytest.mark.parametrize(
    ("body", "truth", "years"),
    [("server", SERVER, 300), (HEAVY_TAILED, HEAVY, 30), (HEAVY_TAILED, HEAVY, 300)],
)
def test_the_interval_covers_the_truth(short_runs, body, truth, years):
    spec = spec_of(PARTS + body)
    found = [simulate_architecture(spec, "it", truth, years=years, seed=seed, cores=1) for seed in range(200)]
    assert sum(each.interval[0] <= truth <= each.interval[1] for each in found) >= 185
    assert not any(each.agrees is False for each in found)


@pytest.mark.parametrize("claimed", [HEAVY, FLICKER])
def test_no_verdict_before_the_rare_long_outage_could_show(claimed):
    found = simulate(HEAVY_TAILED, claimed, years=10)
    assert found.outages > 300
    assert found.unavailability == pytest.approx(FLICKER, rel=0.2)
    assert found.agrees is None
    assert "too few long ones" in found.note


def test_a_figure_that_leaves_out_the_rare_long_outage_is_caught():
    assert simulate(HEAVY_TAILED, FLICKER).agrees is False


def test_a_default_run_ends_when_its_effort_is_spent(monkeypatch):
    monkeypatch.setattr(simulator, "EFFORT", 1_000_000)
    found = simulate("{replicas: 4, of: server}", SERVER**4, method="plain")
    assert (found.unavailability, found.outages, found.agrees) == (0, 0, None)
    assert found.interval[1] > SERVER**4
    assert found.note.startswith("Too few outages were seen")
    loose = simulate("{replicas: 2, of: server}", SERVER**2, method="plain")
    assert "simulation limit" in loose.note


def test_the_result_is_the_same_on_any_number_of_cores(short_runs, monkeypatch):
    monkeypatch.setattr(simulator, "BrokenExecutor", KeyError)  # so that a broken pool fails the test
    shares = []
    alone = simulate(HEAVY_TAILED, HEAVY, years=2000, seed=7, progress=shares.append)
    assert len(shares) > 10 and shares == sorted(shares) and shares[-1] == 1
    assert simulate(HEAVY_TAILED, HEAVY, years=2000, seed=7, cores=3) == alone
    assert simulate(HEAVY_TAILED, HEAVY, years=2000, seed=-7) != alone


@pytest.mark.parametrize("method", ["plain", "importance-sampling"])
def test_a_default_run_stops_at_the_same_point_on_any_number_of_cores(short_runs, monkeypatch, method):
    monkeypatch.setattr("specgen.engine.sampling.steering.sampler._PILOTS", (500, 1000))
    run = partial(simulate, "{replicas: 4, of: poor}", 0.2**4, method=method)
    assert run(cores=2) == run()


def process_of(job):
    return os.getpid()


def test_work_goes_to_other_processes_or_stays_if_there_are_none(monkeypatch):
    assert set(simulator._tallies(process_of, 12, 2)) > {os.getpid()}

    def refuse(*arguments, **options):
        raise OSError("no semaphores")

    monkeypatch.setattr("concurrent.futures.ProcessPoolExecutor", refuse)
    assert list(simulator._tallies(abs, 12, 2)) == list(range(12))


@pytest.mark.parametrize(
    ("body", "truth"),
    [("perfect", 0), ("blip", 0), ("{parallel: [perfect, poor]}", 0), ("{series: [dead, poor]}", 1)],
)
def test_what_never_changes_is_not_sampled(body, truth):
    found = simulate(body, truth)
    assert (found.unavailability, found.interval, found.agrees) == (truth, (truth, truth), None)
    assert simulate(body, 0.5).agrees is False


def test_a_stand_in_repair_time_is_stated():
    found = simulate("{replicas: 2, of: sla}", 1e-4)
    assert found.agrees is True
    assert "'sla', so repairs of 1 h stood in" in found.note


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("{replicas: 2, of: sla, failover: {mode: cluster, time: 1min}}", "given for 'sla'"),
        ("{replicas: 2, of: sla, restore_time: 1h}", "given for 'sla'"),
        ("{series: [fast, glacial]}", "to settle"),
    ],
)
def test_what_cannot_be_simulated_gets_a_reason_and_no_figure(body, reason):
    found = simulate(body, 0.01)
    assert (found.unavailability, found.interval, found.agrees) == (None, None, None)
    assert reason in found.note


def test_a_long_chain_of_named_blocks():
    links = "".join(f"  b{n + 1}: {{series: [b{n}, a]}}\n" for n in range(1500))
    spec = spec_of(
        f"components: {{a: {{mtbf: 9h, mttr: 1h}}}}\nblocks:\n  b0: {{series: [a]}}\n{links}"
        "architectures: {it: b1500}"
    )
    assert simulate_architecture(spec, "it", 0.1, years=1, cores=1).unavailability == pytest.approx(
        0.1, rel=0.15
    )


def test_a_server_of_three_nines_misses_one_month_in_seven():
    downtimes = np.array(window_downtimes(spec_of(PARTS + "server"), "it", 100_000))
    assert len(downtimes) == 100_000
    assert np.mean(downtimes > 0.72) == pytest.approx(0.140, abs=0.004)
    assert np.mean(downtimes == 0) == pytest.approx((1 - SERVER) * math.exp(-720 / 4000), abs=0.004)


def test_one_user_of_active_active_is_hit_in_full_or_not_at_all():
    spec = spec_of(PARTS + "{replicas: 4, of: blip, failover: {mode: active-active, time: 1s}}")
    seconds = np.array(window_downtimes(spec, "it", 5000)) * 3600
    assert seconds == pytest.approx(seconds.round(), abs=0.01)
    assert (seconds.mean(), seconds.var()) == pytest.approx((3, 3), rel=0.06)


def test_a_window_longer_than_a_run(short_runs):
    downtimes = window_downtimes(spec_of("window: 10y" + PARTS + "poor"), "it", 3)
    assert downtimes == pytest.approx([0.2 * 87600] * 3, rel=0.04)


def test_windows_take_no_stand_in():
    with pytest.raises(CannotSimulate, match="'sla'"):
        window_downtimes(spec_of(PARTS + "sla"), "it", 10)


def test_a_failover_is_felt_when_the_same_failure_takes_its_backup():
    spec = spec_of("""
        components:
          zone: {mtbf: 1000h, mttr: 4h}
          spare: {availability: 100%}
        architectures:
          it:
            parallel:
              - zone
              - {parallel: [zone, spare], failover: {mode: active-standby, time: 6min}}
    """)
    # Each failure of the zone costs the failover's time, or the repair's if that is shorter.
    felt = 4 * (1 - math.exp(-0.1 / 4)) / 1004
    found = simulate_architecture(spec, "it", felt / 2, cores=1)
    assert found.unavailability == pytest.approx(felt, rel=0.01)
    assert found.agrees is False


def test_a_disagreement_names_the_repair_times_where_they_matter():
    found = simulate("{replicas: 2, of: poor, repair: 1}", 1 / 13, repair_times="fixed")
    assert found.agrees is False
    assert found.note.endswith("Repair times were fixed, and the engine takes them to be exponential.")
