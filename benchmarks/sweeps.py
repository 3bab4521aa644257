"""Runs the tests on more random designs and more examples than `make test` has time for.

Usage: python benchmarks/sweeps.py [TIMES AS MANY SEEDS]
"""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    tests = sorted(ROOT.glob("tests/*/test_*.py"))
    files = [path for path in tests if re.search(r"\b(seeds|few)\(|SWEPT_EXAMPLES", path.read_text("utf-8"))]
    environment = os.environ | {"SPECGEN_SWEEP": sys.argv[1] if sys.argv[1:] else "5"}
    sys.exit(
        subprocess.call(
            [sys.executable, "-m", "pytest", "-q", "-n", "auto", *files], cwd=ROOT, env=environment
        )
    )
