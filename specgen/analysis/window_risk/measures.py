"""The two ways to count a window's downtime, which have the same mean.

By user, an outage hits in full or not at all. By requests, every outage counts, at the share of the traffic
that it hits. So an outage that one user meets with a chance p is 1/p times as frequent, and p times as long.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from itertools import islice

from specgen.analysis.window_risk.outage_classes import (
    Cause,
    chance_downtime,
    fitted_to,
    outage_classes,
)
from specgen.design.design import Design
from specgen.design.parts import hits_only_some
from specgen.engine.formulas.solving.outage_lengths import Lengths, OutageClass
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.counts import ways_to_lose
from specgen.engine.losses.states import State
from specgen.engine.model import Model
from specgen.spec.keywords import Measure
from specgen.spec.types import Loss

_MOST_COPIES, _MOST_WAYS = 12, 6  # that are tried, in search of a loss that hurts somebody
_NOTABLE = 1e-4  # of the downtime; smaller causes are not worth that search


def classes_by(measure: Measure, model: Model, sample: int) -> list[OutageClass]:
    """Return the classes of the outages that come by chance, with their rates for each hour of uptime."""
    by_requests = measure == "requests" and model.design.tells_users_apart
    found: dict[Cause, dict[str, list[OutageClass]]] = defaultdict(lambda: defaultdict(list))
    journeys, shares = model.journeys or {"": model}, model.design.shares
    share_hit = cache(lambda name, cause: _share_hit(journeys[name].design, cause))
    for name, journey in journeys.items():
        up = float(journey.top.up) if model.journeys else 1.0
        never_up = [(Cause(), OutageClass(1 / model.spec.window, 0.0, model.spec.window))]
        for cause, each in outage_classes(journey, sample, with_causes=by_requests) if up else never_up:
            split = (
                _by_starter(journey.design, cause, partial(share_hit, name)) if by_requests else {cause: 1.0}
            )
            for starter, part in split.items():
                found[starter][name].append(each._replace(rate=each.rate * part * shares[name] * (up or 1.0)))
    classes = []
    for cause, by_journey in found.items():
        mixes = {name: mix for name, each in by_journey.items() if (mix := Lengths(each)).down > 0}
        is_notable = sum(mix.down for mix in mixes.values()) > _NOTABLE * model.top.down
        # What one such event costs all the journeys together, in hours of the whole traffic.
        cost = sum(
            shares[name] * (share_hit(name, cause) if is_notable else 1.0) * mix.down / mix.rate
            for name, mix in (mixes.items() if by_requests else ())
        )
        for mix in mixes.values():
            scale = cost / (mix.down / mix.rate) if by_requests and cause.components else 1.0
            classes += [(cause, OutageClass(r / scale, f * scale, m * scale)) for r, f, m in mix.classes]
    if model.journeys:
        random = chance_downtime(model)
        is_noisy = random is not model.top and model.method == "sampled"
        classes = classes if is_noisy else fitted_to(classes, float(random.down / random.up))
    return [each for _, each in classes]


def _by_starter(design: Design, cause: Cause, share_hit: Callable[[Cause], float]) -> dict[Cause, float]:
    """Split a failover that any of several components starts, by how often a user meets each."""
    if not cause.is_either:
        return {cause: 1.0}
    met = {}
    for component in (design.spec.components[name] for name in sorted(cause.components)):
        alone = Cause(frozenset([component.name]), is_wait=True)
        rate = component.figures.frequency / (component.impact or 1.0)
        met[alone] = design.components[component] * rate * share_hit(alone)
    total = math.fsum(met.values())
    return {each: rate / total for each, rate in met.items()} if total else {cause: 1.0}


def _share_hit(design: Design, cause: Cause) -> float:
    """Return the share of a journey's users that the fewest copies of the cause's components hurt."""

    def is_hurt(state: State) -> bool:
        return state.has_failed or (cause.is_wait and bool(state.waits))

    if any(map(hits_only_some, design.groups)):
        losses, location = Losses(design), design.architecture.location
        for count in range(1, _MOST_COPIES + 1):
            ways = ways_to_lose(losses, [Loss(name, location, count) for name in sorted(cause.components)])
            if share := next(
                filter(None, (losses.impact(each, is_hurt) for each in islice(ways, _MOST_WAYS))), 0.0
            ):
                return share
    return math.prod(design.spec.components[name].impact for name in cause.components)
