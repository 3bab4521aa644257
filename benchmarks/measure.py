"""The time and memory of whole processes. Needs Linux or macOS."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str | Path]

_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024
# One run of a short command can take twice as long as the next, so a few runs settle nothing.
LEAST_SECONDS = 20
# An installed program starts from cached bytecode.
_ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
# A process inherits the peak memory of the one that starts it, so a small one starts each command.
_LAUNCHER = """\
import os, subprocess, sys, time
start = time.perf_counter()
process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(process.pid, 0)
elapsed = time.perf_counter() - start
print(os.waitstatus_to_exitcode(status), elapsed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)"""


class Failed(Exception):
    """A row has no result. The text says why."""


class Skipped(Failed):
    """The same, because something that it needs was not given."""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Stopwatch(NamedTuple):
    repeats: int  # at least
    counts_cpu: bool  # in place of elapsed time

    def side_by_side(self, *commands: Command) -> list[Cost]:
        """The median cost of each. They take turns, so that a busy spell falls on all alike."""
        for command in commands:
            self.once(command)  # warms the caches
        rounds: list[list[Cost]] = []
        enough = time.monotonic() + LEAST_SECONDS
        while len(rounds) < self.repeats or time.monotonic() < enough:
            rounds.append([self.once(command) for command in commands])
        return [Cost(*map(statistics.median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]

    def once(self, command: Command, *, may_fail: bool = False) -> Cost:
        """With `may_fail`, a design that misses its target is no error."""
        launcher: Command = [sys.executable, "-S", "-c", _LAUNCHER]
        run = subprocess.run([*launcher, *command], capture_output=True, env=_ENVIRONMENT)
        _require_success(command, run.returncode, run.stderr)
        status, elapsed, cpu, peak = map(float, run.stdout.split())
        _require_success(command, 0 if may_fail and status == 1 else int(status), run.stderr)
        return Cost(cpu if self.counts_cpu else elapsed, peak * _BYTES_PER_RSS_UNIT / 1e6)


def output_of(command: Command) -> str:
    run = subprocess.run(command, capture_output=True, env=_ENVIRONMENT)
    _require_success(command, run.returncode, run.stderr or run.stdout)
    return run.stdout.decode()


def _require_success(command: Command, status: int, said: bytes) -> None:
    if status:
        last_line = said.decode(errors="replace").strip().rpartition("\n")[2]
        raise Failed(f"{Path(command[0]).name} exited with {status}: {last_line[:200]}")
