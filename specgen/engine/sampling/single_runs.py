"""Plays one run of a maintenance task while nothing fails, to see what its steps alone take away."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from specgen.design.design import Design
from specgen.engine.sampling.history import PlainChance, play_out
from specgen.engine.sampling.plan import GroupStep, tasks_in
from specgen.engine.sampling.planner import Planner
from specgen.engine.sampling.schedule import Schedule, turns_between
from specgen.engine.sampling.timeline import NEVER
from specgen.spec.types import Block, MaintenanceTask


class SingleRun(NamedTuple):
    members_out: dict[Block, int]  # the most that each group lacks at a time, if it lacks any
    stopping_steps: float  # those at whose end the service is down, for the average user


def single_run(design: Design, task: MaintenanceTask) -> SingleRun:
    planner = Planner(design.with_tasks([replace(task, excluded=None)]), {})
    roots = {name: planner.step_of(root) for name, root in design.roots.items()}
    plan = tuple(
        replace(step, failover=None, restore=0.0) if isinstance(step, GroupStep) else step
        for step in planner.steps
    )
    (run,) = tasks_in(plan)
    turns = turns_between(run, np.zeros(1), 0.0, run.every)
    chance, schedule = PlainChance(np.random.default_rng(0), 0, 1.0), Schedule({run: turns}, run.every)
    states = play_out(plan, lambda *_: NEVER, chance, schedule).states
    blocks, out = {each.stated.location: each.stated for each in design.groups}, dict[Block, int]()
    for group in (step for step in plan if isinstance(step, GroupStep)):
        starts, ends = (side.real // group.size + 1j * side.imag for side in states[group.members].failed)
        open_spans = np.arange(1, len(starts) + 1) - np.searchsorted(np.sort(ends), np.sort(starts))
        if len(starts) and (block := blocks.get(group.location)):
            out[block] = max(out.get(block, 0), int(open_spans.max()))
    late_in_each = 1j * run.takes * (np.arange(run.turns) + 0.999)
    stops = (
        share * states[roots[name]].failed.covers(late_in_each).sum() for name, share in design.shares.items()
    )
    return SingleRun(out, float(sum(stops)))
