"""The downtime of single windows, such as months, to hold a computed risk of a miss against."""

import math
from dataclasses import replace

import numpy as np
from support import design_of

from specgen.engine.sampling.plan import needs_rates, stand_ins
from specgen.engine.sampling.planner import plan_of
from specgen.engine.sampling.runs import runs_of
from specgen.engine.sampling.timeline import hours_between
from specgen.spec.types import Spec


def window_downtimes(
    spec: Spec, name: str, count: int, seed: int = 0, journey: str | None = None
) -> list[float]:
    """The hours for which one user is without service, in each of `count` windows.

    The windows are consecutive, except that with maintenance each is a history with offsets of its own.

    Raises CannotSimulate where a component has no rates, since no stand-in is harmless here.
    """
    design = design_of(spec, name)
    plan = plan_of(design, design.roots[journey or ""])
    if names := stand_ins(plan):
        raise needs_rates(names, "the downtime of a window depends on it")
    runs = runs_of(plan, seed, "exponential")
    # A run is a whole number of windows, or else a window is a whole number of runs.
    windows = max(1, min(int(runs.hours / spec.window), count))
    pieces = math.ceil(spec.window / runs.hours)
    if runs.history_hours:
        return _separate_windows(runs, spec.window, windows, count)
    runs = replace(runs, hours=windows * spec.window / pieces)
    edges = runs.warm_up + np.linspace(0, runs.hours, windows + 1)
    downtimes: list[float] = []
    for first in range(0, math.ceil(count / windows) * pieces, pieces):
        parts = [hours_between(runs.play(first + piece).outages, edges) for piece in range(pieces)]
        downtimes += np.sum(parts, axis=0).tolist()
    return downtimes[:count]


def _separate_windows(runs, window, in_one_run, count):
    runs = replace(runs, hours=in_one_run * window, history_hours=window * (1 - 1e-12))
    downtimes = []
    for number in range(math.ceil(count / in_one_run)):
        outages = runs.play(number).outages
        starts, ends = (np.clip(side.imag, runs.warm_up, runs.warm_up + window) for side in outages)
        downtimes += np.bincount(outages.starts.real.astype(int), ends - starts, in_one_run).tolist()
    return downtimes[:count]
