"""The gate and `diff` on sampled designs: chance must neither fail a change nor pass one in silence."""

import json
import math
import re

import pytest
from support import spec_of
from support.gate import commit

import specgen

SAMPLED = """\
target: 99%
components:
  db: {mtbf: 1000h, mttr: 2h}
  web: {mtbf: 1y, mttr: 1h}
maintenance:
  patch: {of: db, every: 30d, takes: 1h, switchover: 1s}
architectures:
  main:
    series: [web, {replicas: 2, of: db, restore_time: 1h, failover: {mode: cluster, time: 2min}}]
"""
CALCULATED = SAMPLED.replace("restore_time: 1h, ", "")


def verdict(run):
    return json.loads(run.out)["specs"][0]["architectures"]["main"]


@pytest.fixture
def change(cli, write):
    def run(old, new, *arguments):
        write(old)
        commit()
        return cli("check", write(new), "--base", "HEAD", *arguments)

    return run


def test_a_target_inside_the_interval_gets_more_sampling_and_then_a_warning(cli, write, monkeypatch):
    monkeypatch.setattr("specgen.engine.sampled_model._EFFORT_IN_DOUBT", 2_000_000)
    far = verdict(cli("check", write(SAMPLED), "--format", "json"))
    target = f"{100 * (1 - far['unavailability']):.9f}%"
    for arguments, text in ((["--target", target], SAMPLED), ([], SAMPLED.replace("99%", target))):
        run = cli("check", write(text), *arguments, "--format", "json")
        close = verdict(run)
        assert close["precision"] < 0.6 * far["precision"]
        assert run.status == (close["unavailability"] > 1 - close["target"])
        assert run.err.count("too close to call") == 1
    assert cli("check", "spec.yaml", "--strict").status != 0


def test_a_target_just_outside_the_sharper_interval_gets_no_warning(cli, write):
    far = verdict(cli("check", write(SAMPLED), "--format", "json"))
    target = 1 - far["unavailability"] * (1 + 0.95 * far["precision"])
    run = cli("check", write(SAMPLED.replace("99%", f"{100 * target:.9f}%")), "--strict")
    assert (run.status, run.err) == (0, "")


def test_a_limit_on_the_risk_inside_its_interval_gets_a_warning(cli, write):
    def checked(limit):
        text = f"max_miss_probability: {100 * limit:.7f}%\n" + SAMPLED.replace("99%", "99.95%")
        return cli("check", write(text), "--format", "json")

    clear = checked(0.5)
    assert (clear.status, clear.err) == (0, "")
    assert "too close to call" in checked(verdict(clear)["miss_probability"]).err


def test_an_unchanged_design_is_no_regression_and_needs_no_remark(change):
    run = change(SAMPLED, "title: Renamed\n" + SAMPLED, "--strict")
    assert (run.status, run.err) == (0, "")


@pytest.mark.parametrize("number", range(8))
def test_another_way_to_write_the_same_design_is_no_regression(change, number):
    old = SAMPLED.replace("mtbf: 1y", f"mtbf: {300 + number}d")
    new = re.sub(r"\[web, (.*)\]", r"[\1, web]", old)
    run = change(old, new, "--strict")
    assert run.status == 0
    assert re.search(
        r"note: .*sampled, so a change of less than [\d.]+% .* could not have been seen", run.err
    )


def test_a_slower_failover_is_seen_although_it_adds_less_than_the_interval(change):
    run = change(SAMPLED, SAMPLED.replace("time: 2min", "time: 2.1min"))
    # Each copy fails every 1,002 hours, and each failure now costs six seconds more.
    whole = specgen.evaluate(spec_of(SAMPLED)).architectures["main"]
    growth = 2 / 1002 / 600 / whole.unavailability
    assert (run.status, growth < whole.precision) == (1, True)
    assert float(re.search(r"\(([\d.]+)% more\)", run.out)[1]) == pytest.approx(100 * growth, rel=0.1)


def test_degraded_time_is_compared_although_it_is_less_than_the_noise(change):
    old = SAMPLED.replace("components:", "components:\n  ads: {mtbf: 1y, mttr: 1min}") + "    optional: ads\n"
    run = change(old, old.replace("mttr: 1min", "mttr: 3min"))
    then, now = re.search(r"the degraded time of 'main' grew from (\d+) s to ([\d.]+) min", run.err).groups()
    assert (float(then), float(now)) == pytest.approx((60, 3), rel=0.04)


def test_less_downtime_does_not_pass_for_more_degraded_time(change):
    old = (
        SAMPLED.replace("components:", "components:\n  ads: {mtbf: 1y, mttr: 20min}") + "    optional: ads\n"
    )
    worse = old.replace("[web,", "[web, pay,").replace(
        "components:", "components:\n  pay: {mtbf: 9d, mttr: 1h}"
    )
    new = worse.replace("pay,", "{replicas: 2, of: pay},")
    assert change(worse, new, "--strict").status == 0


def test_a_larger_regression_of_the_structure_fails(change):
    assert change(SAMPLED, SAMPLED.replace("[web,", "[web, {replicas: 1, of: web},")).status == 1


@pytest.mark.parametrize(("old", "new"), [(CALCULATED, SAMPLED), (SAMPLED, CALCULATED)])
def test_both_sides_are_solved_by_one_method(old, new):
    found = specgen.diff(spec_of(old), spec_of(new)).to_dict()["architectures"]["main"]
    assert (found["old"]["method"], found["new"]["method"]) == ("sampled", "sampled")
    assert math.copysign(1, found["downtime_growth"]) == (1 if new is SAMPLED else -1)
    assert 0 < found["smallest_visible_growth"] < abs(found["downtime_growth"])


def test_diff_says_how_small_a_change_it_could_have_seen(cli, write):
    other = re.sub(r"\[web, (.*)\]", r"[\1, web]", SAMPLED)
    assert "none seen; sampling cannot see under" in cli("diff", write(SAMPLED), write(other, "new.yaml")).out
