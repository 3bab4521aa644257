"""What an architecture costs a year, to run and in downtime."""

from collections.abc import Mapping
from dataclasses import dataclass

from specgen.engine.model import Model
from specgen.spec.types import HOURS_PER_YEAR


@dataclass(frozen=True)
class Cost:
    running: float | None  # None where neither it nor any of its components states a cost
    downtime: float | None
    total: float


def cost(model: Model) -> Cost | None:
    prices = [copies * each.cost for each, copies in model.structure.copies.items() if each.cost is not None]
    if model.architecture.cost is not None:
        prices.append(model.architecture.cost)
    hourly = model.spec.downtime_cost
    downtime = None if hourly is None else hourly * model.top.down * HOURS_PER_YEAR
    if not prices and downtime is None:
        return None
    return Cost(sum(prices) if prices else None, downtime, sum(prices) + (downtime or 0.0))


def cheapest(meeting: Mapping[str, Cost | None]) -> str | None:
    """Of the designs that meet their target. One with no running cost is left out, or it would win."""
    totals = {name: each.total for name, each in meeting.items() if each and each.running is not None}
    return min(totals, key=totals.__getitem__, default=None)
