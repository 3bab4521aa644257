"""One architecture, solved by formulas or by sampling. Everything outside the engine starts from here."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import Literal

from specgen.design.design import Design
from specgen.engine.losses.scenarios import ScenarioOutcome, scenario_outcomes
from specgen.engine.steady_state import Cause, SteadyState
from specgen.spec.types import Architecture, Block, Changes, Component, Spec, Target
from specgen.support.messages import Message

Method = Literal["exact", "approximate", "sampled"]
"""How an architecture's figures were found."""

Request = Literal["auto", "formulas", "sampling"]
"""How the user asked for them to be found."""


# A difference counts from three standard errors on, so that chance fakes one less than once in 500 times.
NOISE_IN_ERRORS = 1.5


def is_too_close(state: SteadyState, target: Target | None) -> bool:
    """Whether the target lies inside the interval of a sampled unavailability."""
    return target is not None and abs(state.down - target.unavailability) < state.error


class Model(ABC):
    """`methods.solve` makes one. Its `top` has the figures of the whole architecture."""

    design: Design
    top: SteadyState
    warnings: list[Message]  # on how it was solved

    @property
    def spec(self) -> Spec:
        return self.design.spec

    @property
    def architecture(self) -> Architecture:
        return self.design.architecture

    @property
    @abstractmethod
    def method(self) -> Method: ...

    @property
    @abstractmethod
    def single_points(self) -> list[Component]:
        """The components of which one copy's failure takes the architecture, or one of its journeys, down."""

    @abstractmethod
    def slow_failovers(self) -> Iterable[Message]:
        """Warn of each failover that takes longer than waiting for the failed member would."""

    @property
    @abstractmethod
    def journeys(self) -> Mapping[str, "Model"]:
        """A model of each journey alone."""

    @property
    @abstractmethod
    def effort(self) -> int:
        """A measure of the work that a what-if or a variant takes.

        Unlike time, it is the same in every run.
        """

    @abstractmethod
    def of_block(self, block: Block) -> SteadyState:
        """Return the figures of one copy of a block. The formulas have only those that were `wanted`."""

    @abstractmethod
    def stages(self) -> dict[Cause, SteadyState]:
        """Return the architecture's figures with each cause, and those before it, switched on."""

    @abstractmethod
    def without_tasks(self, names: Set[str]) -> SteadyState:
        """Return the architecture's figures if these maintenance tasks never ran."""

    @abstractmethod
    def task_alone(self, name: str, *, with_waits: bool) -> SteadyState:
        """Return the figures of the outages that a task causes for certain, while nothing fails."""

    @abstractmethod
    def what_if_each(self, cases: Sequence[Changes]) -> list[SteadyState]:
        """Return the architecture's figures for each set of changes. This is faster than one by one."""

    def variant(self, design: Design) -> "Model | None":
        """Solve an edited design from this one's histories, if it has any. Raises SpecError."""
        return None

    def what_if(self, changes: Changes) -> SteadyState:
        return self.what_if_each([changes])[0]

    @property
    def is_precise(self) -> bool:
        """It is false if sampling ran out of effort before it reached the precision that is promised."""
        return True

    def needs_new_tree(self, changes: Changes) -> bool:
        """Whether a what-if with these changes is as slow as a new model."""
        return False

    def settled_against(self, target: Target | None) -> "Model":
        """Return a model that is precise enough to be judged by one more target, as far as one can be."""
        return self

    def noise_against(self, other: "Model") -> float:
        """Return the largest difference in unavailability that is put down to sampling alone."""
        return NOISE_IN_ERRORS * math.hypot(self.top.error, other.top.error)

    @property
    def precision(self) -> float | None:
        """Half the width of the 95% interval, as a share of the unavailability. It is None unless sampled."""
        if self.method != "sampled":
            return None
        return float(self.top.error / self.top.down) if self.top.down else float(self.top.error > 0)

    @cached_property
    def scenarios(self) -> dict[str, ScenarioOutcome]:
        return scenario_outcomes(self.design)
