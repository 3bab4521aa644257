"""Plays one run of a maintenance task while nothing fails, to see what its steps alone take away."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from specgen.design.design import Design
from specgen.engine.sampling.history import PlainChance, in_seats, play_out
from specgen.engine.sampling.plan import GroupStep, shards_drawn_in, tasks_in
from specgen.engine.sampling.planner import Planner
from specgen.engine.sampling.schedule import Schedule, turns_between
from specgen.engine.sampling.seating import seating_of
from specgen.engine.sampling.timeline import NEVER
from specgen.spec.types import Block, MaintenanceTask

_MOST_TURNS = 50_000  # for all the users that are tried, where their shards differ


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
    users, random = (
        max(20, _MOST_TURNS // run.turns) if shards_drawn_in(plan) else 1,
        np.random.default_rng(0),
    )
    turns, seating = (
        turns_between(run, np.zeros(users), 0.0, run.every),
        seating_of(plan, users, random, is_steered=True),
    )
    schedule = Schedule({run: turns}, run.every, seating)
    states = play_out(plan, lambda *_: NEVER, PlainChance(random, 0, 1.0), schedule).states
    blocks, out = {each.stated.location: each.stated for each in design.groups}, dict[Block, int]()
    for group in (step for step in plan if isinstance(step, GroupStep)):
        lost = in_seats(group, states[group.members]).failed
        starts, ends = (side.real // group.size + 1j * side.imag for side in lost)
        open_spans = np.arange(1, len(starts) + 1) - np.searchsorted(np.sort(ends), np.sort(starts))
        if len(starts) and (block := blocks.get(group.location)):
            out[block] = max(out.get(block, 0), int(open_spans.max()))
    late_in_each = np.add.outer(np.arange(users), 1j * run.takes * (np.arange(run.turns) + 0.999)).ravel()
    weights = (seating.weights / seating.weights.sum()).repeat(run.turns)
    stops = (
        share * weights @ states[roots[n]].failed.covers(late_in_each) for n, share in design.shares.items()
    )
    return SingleRun(out, float(sum(stops)))
