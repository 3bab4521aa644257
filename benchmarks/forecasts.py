"""Measures how often real windows were worse than the model, fitted by `import`, said that they would be.

Usage: python benchmarks/forecasts.py HISTORY.csv [FLAGS OF import]

The file has a row for each incident and service, with the columns `component`, `start` and `end`. Each
service with enough outages is fitted to its whole history, and then to the first half and tried on the
second.
"""

import csv
import json
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from datetime import datetime
from io import BytesIO, StringIO, TextIOWrapper
from pathlib import Path
from typing import Any

from specgen.cli import main

PERCENTILES = ("p50", "p90", "p99")
FEWEST_OUTAGES = 10


def run(*arguments: object) -> str:
    with redirect_stdout(TextIOWrapper(BytesIO(), "utf-8")) as output, redirect_stderr(StringIO()) as errors:
        if main([str(each) for each in arguments]):
            raise SystemExit(errors.getvalue())
    output.seek(0)
    return output.read()


def counts(history: Path, fitted: list[str], tried: list[str], *, with_median: bool) -> Iterator[str]:
    """Yield "windows" for each window that was tried, and the name of each percentile that it exceeded."""
    flags = [history, "--name", "service", "--component-column", "", *sys.argv[2:]]
    if (
        json.loads(run("import", *flags, *fitted, "--format", "json"))["components"]["service"]["outages"]
        < FEWEST_OUTAGES
    ):
        return
    lines = [
        each
        for each in run("import", *flags, *fitted).splitlines()
        if with_median or "median_outage" not in each
    ]
    spec = history.with_name("spec.yaml")
    spec.write_text("\n".join([*lines, "architectures: {it: service}"]), "utf-8")
    predicted, real = (
        json.loads(run(*command, "--format", "json"))["architectures"]["it"]["window_downtime_minutes"]
        for command in (("explain", spec), ("backtest", spec, *flags, *tried))
    )
    yield "services"
    for minutes in real:
        yield from ("windows", *(each for each in PERCENTILES if minutes > predicted[each]))


def measure(path: str, folder: Path) -> None:
    services: dict[str, list[dict[str, Any]]] = defaultdict(list)
    with open(path, encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            services[row["component"]].append(row)
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for rows in services.values():
        with (history := folder / "history.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        if len(rows) < FEWEST_OUTAGES:
            continue
        (period,) = json.loads(run("import", history, *sys.argv[2:], "--format", "json"))["histories"]
        start, end = (datetime.fromisoformat(period[each]) for each in ("from", "to"))
        middle = (start + (end - start) / 2).isoformat(timespec="seconds")
        for lengths in ("exponential", "lognormal"):
            with_median = lengths == "lognormal"
            totals[f"{lengths}, within the fitted period"].update(
                counts(history, [], [], with_median=with_median)
            )
            totals[f"{lengths}, after it"].update(
                counts(history, ["--to", middle], ["--from", middle], with_median=with_median)
            )
    for name, found in totals.items():
        shares = ", ".join(
            f"{found[each] / max(1, found['windows']):.1%} above {each}" for each in PERCENTILES
        )
        print(f"{name}: {found['services']} services, {found['windows']} windows: {shares}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(sys.argv[1], Path(scratch))
