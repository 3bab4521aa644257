"""Measure specgen against its goals, and print a Markdown table. Exits 1 if a row is missed or fails."""

import argparse
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

from measure import LEAST_SECONDS, Failed, Skipped, Stopwatch
from rows import ROWS, Line, Setting

from specgen.support.processes import available_cores


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)} (default: all)")
    parser.add_argument("--trees", type=Path, metavar="FOLDER", help="large fault trees, written as specs")
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="fewest timed runs (default: 5)")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, for a machine that is busy")
    options = parser.parse_args()
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}; choose from {', '.join(ROWS)}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    stopwatch = Stopwatch(options.repeats, options.cpu)
    table = ["| row | work | measured | result | goal | |", "|---|---|---|---|---|---|"]
    all_hold = True
    for name in options.rows or ROWS:
        print(f"measuring {name}", file=sys.stderr)
        try:
            with tempfile.TemporaryDirectory() as folder:
                lines = list(ROWS[name](Setting(stopwatch, Path(folder), options.trees)))
            table += [f"| {name} | {' | '.join(_cells(line))} |" for line in lines]
            all_hold &= all(line.is_met for line in lines)
        except (Failed, OSError) as reason:
            is_skipped = isinstance(reason, Skipped)
            verdict = "skipped" if is_skipped else "FAILED"
            table.append(f"| {name} | {str(reason).replace('|', '/')} | | | | {verdict} |")
            all_hold &= is_skipped
    clock = "CPU" if options.cpu else "elapsed"
    runs = f"at least {options.repeats} runs and {LEAST_SECONDS} s for each comparison"
    print("\n".join([*table, "", f"Median {clock} time of {runs}, on {_hardware()}."]))
    return 0 if all_hold else 1


def _cells(line: Line) -> list[str]:
    goal = f"at {'least' if line.is_floor else 'most'} {line.goal:g}{line.unit}"
    return [
        line.work,
        line.measured,
        f"{line.value:.3g}{line.unit}",
        goal,
        "met" if line.is_met else "MISSED",
    ]


def _hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"^model name\s*: (.+)", info.read_text(), re.MULTILINE) if info.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{available_cores()} cores of {model[1] if model else platform.machine()} with {memory:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


if __name__ == "__main__":
    sys.exit(main())
