"""Figures that others have published, and figures found by enumeration or by a separate simulation."""

from functools import reduce

import pytest
from references import CASES, simulated_cases

import specgen

SIMULATED = [
    *simulated_cases("shared_failures"),
    *simulated_cases("operations"),
    *simulated_cases("operated"),
]


@pytest.mark.parametrize("case", CASES + SIMULATED, ids=lambda case: case["name"])
def test_reference_values(case):
    results = specgen.evaluate(specgen.loads(case["spec"]), method=case.get("method", "auto")).to_dict()
    for path, wanted in case["expect"].items():
        start = results if path.startswith("components.") else results["architectures"]
        got = reduce(dict.__getitem__, path.split("."), start)
        if isinstance(wanted, list):
            assert sorted(got) == sorted(wanted), path
        elif wanted is None or isinstance(got, str | bool):
            assert got == wanted, path
        else:
            assert got == pytest.approx(float(wanted), rel=float(case.get("rel", 1e-9)), abs=0), path
