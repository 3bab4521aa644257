"""What an architecture costs a year, to run and in downtime."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from specgen.design.design import Design
from specgen.engine.model import Model
from specgen.support.units import HOURS_PER_YEAR


@dataclass(frozen=True)
class Cost:
    running: float | None  # None where neither it nor any of its parts states a cost
    downtime: float | None
    total: float


def running_cost(design: Design) -> float | None:
    """Return what every copy of every part costs, optional ones too, or None if no cost is stated."""
    prices = [part.copies * cost for part in design.with_optional if (cost := part.stated.cost) is not None]
    prices += [] if design.architecture.cost is None else [design.architecture.cost]
    return math.fsum(prices) if prices else None


def cost(model: Model) -> Cost | None:
    running = running_cost(model.design)
    hourly = model.spec.downtime_cost
    downtime = None if hourly is None else hourly * model.top.down * HOURS_PER_YEAR
    if running is None and downtime is None:
        return None
    return Cost(running, downtime, (running or 0.0) + (downtime or 0.0))


def cheapest(meeting: Mapping[str, Cost | None]) -> str | None:
    """Of the designs that meet their target. One with no running cost is left out, or it would win."""
    totals = {name: each.total for name, each in meeting.items() if each and each.running is not None}
    return min(totals, key=totals.__getitem__, default=None)
