"""Every failover mode is known to the schema and the manual, and means the same to both methods."""

import json
from typing import get_args

import jsonschema
import pytest
import yaml
from support import ROOT, spec_of

import specgen
from specgen.spec.keywords import Mode

every_mode = pytest.mark.parametrize("mode", get_args(Mode))
SPEC = """
components:
  a: &zone {mtbf: 90d, mttr: 1h}
  b: *zone
  node: {mtbf: 30d, mttr: 1h}
maintenance: {patch: {of: node, every: 30d, takes: 10min}}
scenarios: {zone: {lose: a}}
architectures:
  it: {replicas: 4, of: node, need: 2, across: [a, b],
       failover: {mode: %s, time: 5min, fault_probability: 5%%}}
"""


@every_mode
@pytest.mark.parametrize("path", ["docs/model.md", "docs/spec.md", "templates/starter.yaml"])
def test_the_manual_names_it(mode, path):
    assert mode in (ROOT / path).read_text("utf-8")


@every_mode
def test_the_schema_takes_it_and_lists_it_wherever_it_lists_the_modes(mode):
    text = (ROOT / "schemas" / "spec.schema.json").read_text("utf-8")
    jsonschema.validate(yaml.safe_load(SPEC % mode), json.loads(text))
    listings = [line for line in text.splitlines() if "cluster" in line and "leader" in line]
    assert listings and [line for line in listings if mode not in line] == []


@every_mode
def test_the_formulas_and_the_play_agree_on_it(mode):
    spec = spec_of(SPEC % mode)
    calculated, sampled = (
        specgen.evaluate(spec, method=each).architectures["it"] for each in ("auto", "sampling")
    )
    assert calculated.unavailability == pytest.approx(sampled.unavailability, rel=0.05)
    assert calculated.outages_per_year == pytest.approx(sampled.outages_per_year, rel=0.05)
