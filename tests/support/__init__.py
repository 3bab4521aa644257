"""What several test files share."""

import os
import textwrap
from pathlib import Path

import specgen
from specgen.design.design import resolve

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "examples").glob("*.yaml"))
_SWEEP = int(os.environ.get("SPECGEN_SWEEP", "1"))
# The slowest tests leave the largest examples to `benchmarks/sweeps.py`.
_LARGEST = ("platform", "postgres-patroni", "two-regions", "generators", "backbone")
SWEPT_EXAMPLES = [each for each in EXAMPLES if _SWEEP > 1 or each.stem not in _LARGEST]
FLAGSHIP = ROOT / "examples" / "checkout.yaml"


def spec_of(text):
    return specgen.loads(textwrap.dedent(text))


def results_of(text):
    """The metrics of each architecture."""
    return specgen.evaluate(spec_of(text)).architectures


def design_of(spec, name="main"):
    return resolve(spec, spec.architectures[name])


def few(count, cases):
    """The first cases of a long list. `benchmarks/sweeps.py` runs the same tests on all of them."""
    return list(cases)[: count if _SWEEP == 1 else None]


def seeds(count):
    """An unbroken range of seeds. `benchmarks/sweeps.py` runs the same tests on one that is much wider."""
    return range(count * _SWEEP)
