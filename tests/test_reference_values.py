"""Figures that others have published, and figures found by enumeration."""

from functools import reduce
from pathlib import Path

import pytest
import yaml

import specgen

FILES = [Path(__file__).with_name("cases") / name for name in ("published.yaml", "model.yaml")]
CASES = [case for file in FILES for case in yaml.safe_load(file.read_text("utf-8"))]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    results = specgen.evaluate(specgen.loads(case["spec"])).to_dict()
    for path, wanted in case["expect"].items():
        start = results if path.startswith("components.") else results["architectures"]
        got = reduce(dict.__getitem__, path.split("."), start)
        if isinstance(wanted, list):
            assert sorted(got) == sorted(wanted), path
        elif wanted is None:
            assert got is None, path
        else:
            assert got == pytest.approx(float(wanted), rel=float(case.get("rel", 1e-9)), abs=0), path
