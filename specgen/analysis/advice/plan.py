"""Finds a few changes that together make a design pass.

The search is greedy: it takes the step that helps most, again and again, and then drops the changes that
turned out not to be needed. The plan is therefore short, but may not be the shortest.
"""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from specgen.analysis import effort
from specgen.analysis.advice.levers import Lever
from specgen.analysis.advice.parameters import Parameter
from specgen.analysis.advice.trials import Change, Trial, levers_of
from specgen.design.design import resolve
from specgen.design.parts import Part, Replicas, parts_under
from specgen.design.zones import tiers_of
from specgen.engine.model import Model
from specgen.spec.edits import Edit, KeyPath

Key = tuple[str, KeyPath]
Steps = tuple[tuple[Key, int], ...]  # levers in order, each with how far it is moved

_MOST_CHANGES, _MOST_ROUNDS = 8, 16
_TIE = 1e-3  # the weight of less downtime, where the shortfall stays the same
_WORTH_CHOOSING = 0.1  # a stated choice comes first if it has this share of the best gain


def _exposures(trial: Trial) -> int:
    """Count, for each tier, the zones and regions whose loss leaves it too few copies."""
    count = 0
    for part, active, standbys in tiers_of(resolve(*trial.design)):
        copies, lost = Counter(active) + Counter(standbys), Counter[Part]()
        for zone, number in copies.items():
            lost.update(dict.fromkeys(parts_under(zone), number))
        need = part.copies * (part.stated.need if isinstance(part, Replicas) else 1)
        count += sum(copies.total() - each < need for each in lost.values())
    return count


class Planner:
    def __init__(self, model: Model, start: Trial, single: Collection[str]) -> None:
        self._model, self._start, self._single = model, start, single
        self._trials: dict[Steps, Trial | None] = {(): start}
        self._levers: dict[Steps, dict[Key, Lever]] = {}
        self._budget, self._spent = effort.evaluations(model, "plan"), 0.0
        self._exposure_weight = 0.0

    def of_choices(self, moves: Sequence[Edit]) -> tuple[Change, ...]:
        """Return the plan that makes these moves, the outer ones first. It is empty if it would not pass."""
        steps = []
        for move in sorted(moves, key=lambda move: move.path.count("choose")):
            # The options that hold this choice have been moved to the front by now.
            path = [0 if n and move.path[n - 1] == "choose" else step for n, step in enumerate(move.path)]
            steps.append((("choice", (*path, move.value)), 1))
        return self._finished(tuple(steps))

    def greedy(self, singles: Sequence[Trial]) -> tuple[Change, ...]:
        """Return a plan made of the levers of these trials, or nothing if none was found."""
        if (plan := self._climb(singles)) or _exposures(self._start) < 2:
            return plan
        # Where a zone takes down several tiers, it saves nothing to mend one, so each must count by itself.
        self._exposure_weight, self._spent = 1 + self._start.excess_downtime, 0.0
        return self._climb(singles)

    def _climb(self, singles: Sequence[Trial]) -> tuple[Change, ...]:
        gains = {each.lever.key: self._gain(self._start, each) for each in singles}
        self._trials |= {((each.lever.key, 1),): each for each in singles}
        steps: dict[Key, int] = {}
        now = self._start
        for rounds_left in range(_MOST_ROUNDS, 0, -1):
            options = self._options(steps, now, gains)
            if not options:
                break
            best = max(options, key=gains.__getitem__)
            choices = [
                key for key in options if key[0] == "choice" and gains[key] >= _WORTH_CHOOSING * gains[best]
            ]
            key = max(choices, key=gains.__getitem__, default=best)
            if gains[best] * rounds_left < now.excess_downtime:
                break
            steps[key], now = steps.get(key, 0) + 1, options[key]
            if now.passes:
                plan = self._finished((*steps.items(),))
                return plan if len(plan) <= _MOST_CHANGES else ()
            if key[0] == "choice":
                gains = {other: gain for other, gain in gains.items() if other[1][:-1] != key[1][:-1]}
            # A change can bring new levers, such as the failover time of an added standby.
            known = self._levers_after(())
            new = (each for each in self._levers_after((*steps.items(),)).values() if each.key not in known)
            gains |= {each.key: math.inf for each in new if each.key not in gains and not each.is_wish}
        return ()

    def _options(self, steps: Mapping[Key, int], now: Trial, gains: dict[Key, float]) -> dict[Key, Trial]:
        """Try one more step of the most promising levers. Update their `gains`; return those that help."""
        options: dict[Key, Trial] = {}
        for key in sorted(gains, key=lambda key: (key[0] != "choice", -gains[key])):
            # A lever's gain in downtime seldom grows. What mends a scenario may have shown none so far.
            is_enough = any(each[0] != "choice" for each in options)
            if is_enough and now.excess_downtime and gains[key] <= max(map(gains.__getitem__, options)):
                break
            if self._spent >= self._budget:
                break
            trial = self._after((*{**steps, key: steps.get(key, 0) + 1}.items(),))
            gains[key] = self._gain(now, trial) if trial else -math.inf
            if trial and gains[key] > 0:
                options[key] = trial
        return options

    def _gain(self, before: Trial, after: Trial) -> float:
        if not (before.state and after.state):
            return -math.inf
        if self._exposure_weight and (mended := _exposures(before) - _exposures(after)):
            return self._exposure_weight * mended
        if (
            abs(before.down - after.down) <= after.noise > 0
            and before.broken_scenarios == after.broken_scenarios == []
        ):
            return 0.0
        saved = (before.down - after.down) / (self._model.top.down or 1.0)
        return before.shortfall - after.shortfall + _TIE * saved

    def _levers_after(self, steps: Steps) -> dict[Key, Lever]:
        if steps not in self._levers:
            trial = self._after(steps)
            self._levers[steps] = (
                {each.key: each for each in levers_of(trial.design, self._single)} if trial else {}
            )
        return self._levers[steps]

    def _after(self, steps: Steps) -> Trial | None:
        """Return None if a lever is no longer there, or cannot move so far."""
        if steps not in self._trials:
            key, count = steps[-1]
            lever, trial = self._levers_after(steps[:-1]).get(key), None
            if lever and count <= lever.most_steps and (before := self._after(steps[:-1])):
                trial = Trial(before, lever, lever.propose(count))
            self._trials[steps] = trial
            is_replay = isinstance(lever, Parameter) and self._model.method == "sampled"
            self._spent += effort.REPLAY if is_replay else 1
        return self._trials[steps]

    def _passes(self, steps: Steps) -> bool:
        return bool((trial := self._after(steps)) and trial.passes)

    def _finished(self, steps: Steps) -> tuple[Change, ...]:
        if not self._passes(steps):
            return ()
        most_spent = self._spent + self._budget // 2
        for index in reversed(range(len(steps))):
            if self._spent < most_spent and self._passes(fewer := steps[:index] + steps[index + 1 :]):
                steps = fewer
        trials = [self._after(steps[:count]) for count in range(len(steps) + 1)]
        valid = [trial for trial in trials if trial and trial.state]
        if len(valid) < len(trials):
            return ()
        return tuple(trial.change() for trial in valid[1:])
