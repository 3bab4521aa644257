"""Compares two specs: which inputs changed, and how that affects each architecture."""

import math
import os
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from specgen.analysis.verdict import TargetCheck
from specgen.changes.inputs import Change, changes
from specgen.changes.json_figures import target_json
from specgen.engine.loading import load
from specgen.engine.losses.scenarios import ScenarioResult
from specgen.engine.methods import by_one_method
from specgen.engine.model import NOISE_IN_ERRORS, Method, Model
from specgen.engine.results import all_warnings, as_plain, compile_all, finite, json_header
from specgen.spec.types import Member, Spec, Target, all_met
from specgen.support import formats
from specgen.support.messages import Message, SpecError
from specgen.support.units import ON_TARGET_TOLERANCE


class Side(NamedTuple):
    unavailability: float
    target: Target | None
    journeys: Mapping[str, "Side"] = MappingProxyType({})
    scenarios: Mapping[str, ScenarioResult] = MappingProxyType({})
    method: Method = "exact"
    precision: float | None = None
    noise: float = 0.0  # the largest difference from the other side that is put down to sampling
    too_risky: bool = False  # it breaks `max_miss_probability`, or cannot be shown to keep to it

    @property
    def meets_target(self) -> bool | None:
        own = self.target.is_met_by(self.unavailability) if self.target else None
        return all_met([own, *(journey.meets_target for journey in self.journeys.values())])


class BeforeAndAfter(NamedTuple):
    """One architecture's figures in both specs. A side is None if that spec lacks the architecture."""

    old: Side | None
    new: Side | None

    @property
    def journeys(self) -> dict[str, "BeforeAndAfter"]:
        before = self.old.journeys if self.old else {}
        after = self.new.journeys if self.new else {}
        return {name: BeforeAndAfter(before.get(name), after.get(name)) for name in {**after, **before}}

    @property
    def noise(self) -> float:
        """The largest difference in unavailability between the sides that is put down to sampling."""
        return max((side.noise for side in (self.old, self.new) if side), default=0.0)

    @property
    def scenarios(self) -> dict[str, tuple[ScenarioResult | None, ScenarioResult | None]]:
        before = self.old.scenarios if self.old else {}
        after = self.new.scenarios if self.new else {}
        return {name: (before.get(name), after.get(name)) for name in {**after, **before}}


class Difference(NamedTuple):
    """The result of `specgen.diff`."""

    old: Spec
    new: Spec
    warnings: tuple[Message, ...]  # of the new spec
    changes: list[Change]
    effects: dict[str, BeforeAndAfter]

    @property
    def proposal(self) -> BeforeAndAfter | None:
        """The effect of going from the old proposal to the new one, if they are different architectures."""
        then, now = self.old.proposed, self.new.proposed
        if then is None or now is None or then == now:
            return None
        old, new = self.effects[then].old, self.effects[now].new
        assert old and new
        noise = NOISE_IN_ERRORS * math.hypot(
            *((side.precision or 0.0) * side.unavailability for side in (old, new))
        )
        return BeforeAndAfter(old._replace(noise=noise), new._replace(noise=noise))

    def to_dict(self) -> dict[str, Any]:
        """Return what `specgen diff --format json` prints."""
        return {
            **json_header(self.new.title, self.warnings),
            "old": {"path": self.old.path, "proposed": self.old.proposed},
            "new": {"path": self.new.path, "proposed": self.new.proposed},
            "changes": [
                {"input": list(path), "old": old, "new": new, "path": where.path, "line": where.line}
                for path, old, new, where in self.changes
            ],
            "architectures": as_plain(
                {name: _architecture_json(effect) for name, effect in self.effects.items()}
            ),
        }


def compare(
    old_source: Spec | str | os.PathLike[str], new_source: Spec | str | os.PathLike[str]
) -> Difference:
    """Compare two specs. If either is invalid, raise one SpecError with the errors of both."""
    sides, errors = [], list[Message]()
    for source in (old_source, new_source):
        try:
            spec = source if isinstance(source, Spec) else load(source)
            sides.append((spec, compile_all(spec)))
        except SpecError as error:
            errors += error.messages
    if errors:
        raise SpecError(errors)
    (old, old_models), (new, new_models) = sides
    before = {name: _side(model) for name, model in old_models.items() if name not in new_models}
    after = {name: _side(model) for name, model in new_models.items() if name not in old_models}
    for name in (name for name in new_models if name in old_models):
        then, now = by_one_method(old_models[name], new_models[name])
        before[name], after[name] = _side(then, now), _side(now, then)
    effects = {name: BeforeAndAfter(before.get(name), after.get(name)) for name in new_models | old_models}
    return Difference(old, new, all_warnings(new, new_models), changes(old, new), effects)


def _side(model: Model, other: Model | None = None) -> Side:
    """`other` is the same architecture, or the same journey, in the other spec."""
    journeys = {
        name: _side(each, other and other.journeys.get(name)) for name, each in model.journeys.items()
    }
    return Side(
        model.top.down,
        model.architecture.target,
        {name: side._replace(scenarios={}) for name, side in journeys.items()},
        {name: outcome.result for name, outcome in model.scenarios.items()},
        model.method,
        model.precision,
        model.noise_against(other) if other else 0.0,
        TargetCheck(model, model.architecture.target).is_too_risky,
    )


def changes_affecting(old: Spec, new: Spec, architecture: str, journey: str | None = None) -> list[Change]:
    """Return the changes that can affect the downtime of one architecture, or of one of its journeys."""

    def body_in(spec: Spec) -> Member:
        whole = spec.architectures[architecture]
        return whole.journey_bodies.get(journey, whole.body) if journey else whole.body

    def is_relevant(path: tuple[str, ...]) -> bool:
        if path[0] != "architectures":
            names = tasks if path[0] == "maintenance" else used
            is_defined = path[0] in ("components", "incidents", "blocks", "maintenance")
            return is_defined and path[1] in names and path[2:] != ("cost",)
        if path[2:3] == ("journeys",) and journey:
            return path[1:4:2] == (architecture, journey) and path[4:] not in (("weight",), ("target",))
        own_keys = path[4:] if path[2:3] == ("journeys",) else path[2:]
        return path[1] == architecture and own_keys not in (("cost",), ("target",))

    used = {item.name for item in new.walk(body_in(new))}
    holding = [spec for spec in (old, new) if architecture in spec.architectures]
    tasks = {task.name for spec in holding for task in spec.tasks_of(body_in(spec))}
    return [change for change in changes(old, new) if is_relevant(change.input)]


def growth(old: float, new: float) -> float:
    """Return the relative growth in downtime: 0.1 is a tenth more. Growth from zero is infinite."""
    if math.isclose(old, new, rel_tol=ON_TARGET_TOLERANCE):
        return 0.0
    return new / old - 1 if old else math.inf


def growth_text(old: float, new: float, allowance: float = 0.0) -> str:
    """Describe the growth in downtime, with enough digits to distinguish it from `allowance`."""
    part = growth(old, new)
    if not part or math.isinf(part):
        return "up from none" if part else "no change"
    digits = next((n for n in range(3, 12) if formats.share(abs(part), n) != formats.share(allowance, n)), 3)
    text = formats.share(abs(part), digits)
    return f"{text.replace('>99%', '100%')} more" if part > 0 else f"{text} less"


def _architecture_json(effect: BeforeAndAfter) -> dict[str, Any]:
    return _effect_json(effect) | {
        "journeys": {name: _effect_json(each) for name, each in effect.journeys.items()},
        "scenarios": {
            name: {"old": old and dict(vars(old)), "new": new and dict(vars(new))}
            for name, (old, new) in effect.scenarios.items()
        },
    }


def _effect_json(effect: BeforeAndAfter) -> dict[str, Any]:
    def figures(side: Side) -> dict[str, Any]:
        return target_json(side.unavailability, side.target) | {
            "meets_target": side.meets_target,
            "too_risky": side.too_risky,
            "method": side.method,
            "precision": side.precision,
        }

    old, new = effect
    return {
        "old": figures(old) if old else None,
        "new": figures(new) if new else None,
        "downtime_growth": finite(growth(old.unavailability, new.unavailability)) if old and new else None,
        "smallest_visible_growth": effect.noise / old.unavailability if old and old.unavailability else 0.0,
    }
