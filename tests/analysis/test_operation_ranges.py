"""A range on any figure of operations moves the result as far as stating each of its ends does."""

import pytest
from support import design_of, results_of, spec_of

from specgen.analysis.uncertainty import uncertainty
from specgen.engine.methods import solve

SPEC = """
components:
  db: {mtbf: 30d, mttr: 1h, ride_through: 11s}
  web: {mtbf: 30d, mttr: 10min}
incidents:
  deploy: {rate: 6 per year, phases: {detect: 12min, fix: 6min}, impact: 20%}
maintenance:
  patch: {of: [db, web], every: 1mo, takes: 21min, switchover: 5s}
architectures:
  main:
    series:
      - {replicas: 3, of: db, need: majority, failover: {mode: leader, detection_time: 7s, time: 20s}}
      - {series: [web, deploy], ride_through: 2s}
"""


def uncertainty_with(value, low, high):
    spec = spec_of(SPEC.replace(value, f"{{value: {value}, low: {low}, high: {high}}}"))
    return uncertainty(solve(design_of(spec)))


@pytest.mark.parametrize(
    ("value", "low", "high"),
    [
        ("11s", "4s", "30s"),
        ("6 per year", "3 per year", "9 per year"),
        ("12min", "5min", "1h"),
        ("20%", "10%", "50%"),
        ("1mo", "1w", "2mo"),
        ("21min", "10min", "4h"),
        ("5s", "1s", "50s"),
        ("7s", "1s", "40s"),
        ("2s", "1s", "3min"),
    ],
)
def test_the_ends_of_a_range(value, low, high):
    ends = sorted(results_of(SPEC.replace(value, end))["main"].unavailability for end in (low, high))
    (found,) = uncertainty_with(value, low, high).sensitivities
    assert ends[0] < ends[1]
    assert [found.best, found.worst] == pytest.approx(ends, rel=1e-9)


def test_a_range_in_which_the_steps_outgrow_their_period():
    found = uncertainty_with("21min", "1min", "20d")
    assert 0 < found.low < found.high <= 1
    assert found.high > 0.2  # the one web server is then out for a quarter of the time, or more
