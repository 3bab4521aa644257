"""The chance that a component of a cold standby is down while it is needed."""

import math
from collections.abc import Iterator
from itertools import islice

from specgen.engine.formulas.model import FormulaModel
from specgen.engine.terms.standbys import demands
from specgen.report.equations.expressions import Step, Worksheet, hours, symbol
from specgen.spec.labels import labels_of

_MOST_STEPS = 6
_TEXT = (
    "It runs only while an active member has failed. It may not start, or it may fail while it runs, and is "
    "then down until its repair or that demand is over. It may also be under repair from an earlier demand. "
    "The steps that follow use this first-order q."
)


def cold_steps(model: FormulaModel) -> Iterator[Step]:
    for component, demand in islice(demands(model).items(), _MOST_STEPS):
        (_, uptime, repair), chance, sheet = component.figures, component.start_failure, Worksheet()
        if demand.rate > 0 and 0 < repair < math.inf:
            p = symbol("p", chance.value if chance else 0.0, "chance that it does not start")
            d, r = (
                hours("d", demand.mean_down, "mean length of a demand"),
                hours("r", repair, "mean time to repair"),
            )
            fails = p + d / hours("m", uptime, "mean running time to a failure") if uptime < math.inf else p
            sheet.derive(
                "Down while needed",
                "q",
                fails * (r / (r + d) + symbol("f", demand.rate, "how often it is needed", "/h") * r),
            )
        yield Step(
            f"{labels_of(model.spec).short_name(component)}, as a cold standby", _TEXT, tuple(sheet.equations)
        )
