"""The gate finds the errors and warnings of a design that it does not judge, without solving all of it."""

import pytest

import specgen
from specgen.engine.screening import judged_models

SPEC = """
target: 99%
proposed: simple
components:
  zone: {{mtbf: 1000y, mttr: 10h}}
  node: {node}
  spare: {{mtbf: 100h, mttr: 1h}}
blocks:
  pair: {{replicas: 2, of: node, depends_on: [zone]}}
  other: {{series: [zone, spare]}}
architectures:
  simple: spare
  unjudged:
    parallel: [pair, {standby}]
    failover: {{mode: active-standby, time: {time}}}
"""


def spec_with(time="10min", node="{mtbf: 100h, mttr: 1h}", standby="spare"):
    return specgen.loads(SPEC.format(time=time, node=node, standby=standby))


@pytest.mark.parametrize("standby", ["spare", "other"])
@pytest.mark.parametrize(("time", "is_slow"), [("29min", False), ("31min", True)])
def test_a_failover_that_outlasts_the_members_mean_outage_is_warned_of(time, is_slow, standby):
    # Two copies that are each repaired in an hour are down together for half an hour.
    models, warnings = judged_models(spec_with(time, standby=standby))
    assert list(models) == ["simple"]
    assert any("in which the member is back" in each.text for each in warnings) == is_slow


def test_a_missing_rate_is_an_error():
    with pytest.raises(specgen.SpecError, match="depends on how often 'node' fails"):
        judged_models(spec_with(node="{availability: 99%}"))
