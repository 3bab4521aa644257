"""One failure with several effects: the engine, by whichever method it chooses, against the simulator."""

import pytest
from references import simulated_cases
from support import SWEPT_EXAMPLES, seeds, spec_of
from support.shared_designs import against_simulator, operated_design, shared_design

import specgen

BACKUPS, TIERS = (case["spec"] for case in simulated_cases("shared_failures")[:2])


def assert_within_five_percent(design):
    down, outages, played = against_simulator(design, precision=0.03)
    (low, high), (fewest, most) = played.interval, played.outages_per_year_interval
    assert 0.95 * low <= down * played.unavailability <= 1.05 * high
    assert 0.95 * fewest <= outages * played.outages_per_year <= 1.05 * most
    assert high < 1.15 * low


@pytest.mark.parametrize("number", seeds(4))
def test_designs_with_shared_zones(number):
    assert_within_five_percent(shared_design(number))


@pytest.mark.parametrize("number", seeds(4))
def test_designs_with_detection_ride_through_and_maintenance(number):
    assert_within_five_percent(operated_design(number))


@pytest.mark.parametrize("path", SWEPT_EXAMPLES, ids=lambda path: path.stem)
def test_every_example_lies_within_the_simulators_interval(path):
    spec = specgen.load(path)
    only = spec.proposed if path.stem == "platform" else None
    for name, played in specgen.simulate(spec, architecture=only).architectures.items():
        low, high = played.interval
        assert 0.97 * low <= played.evaluator <= 1.03 * high, name


def test_stores_that_fail_over_together_do_not_cover_for_each_other(cli, write):
    assert cli("check", write("target: 99.999%\n" + BACKUPS)).status == 1


def test_tiers_that_fail_over_together_are_charged_one_wait(cli, write):
    result = cli("check", write("target: 99.98%\n" + TIERS), "--strict")
    assert (result.status, "warning" in result.out + result.err) == (0, False)


def test_a_cut_set_names_the_failure_and_the_failovers_that_it_starts():
    found = specgen.explain(spec_of(BACKUPS)).to_dict()["architectures"]["a"]["cut_sets"][0]
    assert found["description"].startswith("zone-a fails, and ")
    assert found["description"].endswith(" both fail over")
