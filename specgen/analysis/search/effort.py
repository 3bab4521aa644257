"""The limit on a search. It counts work and not time, so that every run gives the same result."""

from collections.abc import Callable

from specgen.design.design import resolve
from specgen.engine.methods import solve
from specgen.engine.model import Model
from specgen.spec.rewriting import StatedDesign
from specgen.support.messages import Message, SpecError

DEFAULT_EFFORT = 30_000

_CELLS = 10  # of a model, for each unit of effort


class Effort:
    """One unit is the evaluation of a design with a few parts. A larger design counts as several."""

    def __init__(self, limit: float, progress: Callable[[float], None] | None = None) -> None:
        self.limit, self.spent, self._progress = limit, 0.0, progress
        self.errors: dict[Message, None] = {}  # of the designs that could not be evaluated

    @property
    def left(self) -> float:
        return self.limit - self.spent

    def spend(self, units: float) -> None:
        before, self.spent = self.spent, self.spent + units
        if self._progress and 100 * before // self.limit != 100 * self.spent // self.limit:
            self._progress(min(1.0, self.spent / self.limit))

    def model(self, design: StatedDesign) -> Model | None:
        try:
            model = solve(resolve(*design))
        except SpecError as error:
            self.errors.update(dict.fromkeys(error.messages))
            self.spend(1)
            return None
        self.spend(units_of(model))
        return model


def units_of(model: Model) -> float:
    return max(1.0, model.effort / _CELLS)
