"""The model of an architecture whose figures are sampled. Each journey is sampled by itself."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from functools import cache, cached_property, partial

from specgen.design.checks import check
from specgen.design.design import Design
from specgen.engine.formulas.builder import Structure
from specgen.engine.formulas.model import FormulaModel, named_blocks, simplified_structure
from specgen.engine.formulas.queries.single_points import single_points_of_failure
from specgen.engine.formulas.queries.slow_failovers import slow_failover_warnings
from specgen.engine.journeys import mean_of_journeys
from specgen.engine.model import NOISE_IN_ERRORS, Method, Model, is_too_close
from specgen.engine.sampling.plan import CannotSimulate, Plan, have_same_steps, stand_ins, without_optional
from specgen.engine.sampling.planner import plan_of
from specgen.engine.sampling.steering.outage_table import OutageTable, Outcome
from specgen.engine.sampling.steering.sampler import Sampler
from specgen.engine.steady_state import CAUSES, Cause, Estimate, SteadyState
from specgen.spec.types import Architecture, Block, Changes, Component, Target
from specgen.support.formats import Rough
from specgen.support.messages import Message, SpecError, quoted, warning_at

PRECISION = 0.02  # half the 95% interval of the unavailability and of the outage frequency
_EFFORT = 60_000_000  # events, after which sampling stops short of that
_EFFORT_IN_DOUBT = 25_000_000  # more events, while a target lies inside the interval
_EFFORT_OF_A_VARIANT = 20_000_000
_EFFORT_OF_A_BLOCK = 5_000_000
_EVENTS_PER_CELL = 500  # so many take about as long as one cell of the formulas


class CannotSample(SpecError):
    """The design is valid, but its figures or its size defeat sampling."""


def sampled(design: Design, reason: str, *, is_brief: bool = False) -> "SampledModel":
    """Sample a design until it is precise, and clear of its targets. Raises SpecError.

    A brief model has only the first batch of histories, which is all that its tables hold.
    """
    structure, samples = simplified_structure(design), {}
    effort = _EFFORT / math.sqrt(len(design.roots))
    with _located(design.architecture):
        for name, root in design.roots.items():
            sampler = Sampler(plan_of(design, root))
            sampler.check_is_promising(effort)
            sampler.run(PRECISION, 0 if is_brief else effort)
            samples[name] = _Sample.of(sampler)
    model = SampledModel(design, reason, samples, structure)
    return model if is_brief else model.settled_against(design.architecture.target)


def added_by_optional_parts(strict: Design) -> dict[str, float]:
    """Return the downtime that they add to each journey of a design that needs them. Raises SpecError.

    Each history is played with them and without, so the result is precise however small it is.
    """
    check(strict)
    found = {}
    with _located(strict.architecture):
        for name, root in strict.roots.items():
            plan, found[name] = plan_of(strict, root), 0.0
            if (plain := without_optional(plan)) != plan:
                more = Sampler(plan, over=plain)
                sampler = Sampler(plain) if more.is_never_up else more  # all uptime is then degraded
                sampler.run(PRECISION, _EFFORT_OF_A_VARIANT)
                found[name] = Rough(1 - sampler.estimates[0] if more.is_never_up else sampler.estimates[0])
    return found


@contextmanager
def _located(architecture: Architecture) -> Iterator[None]:
    try:
        yield
    except CannotSimulate as reason:
        text = f"architecture {quoted(architecture.name)} cannot be sampled, because {reason}"
        raise CannotSample([Message(architecture.location, text)]) from None


class _Sample:
    """The estimates for one journey.

    They come from a sampler, or from the `source`'s histories played again.
    """

    def __init__(
        self, plan: Plan, outcome: Outcome, sampler: Sampler, source: "_Sample | None" = None
    ) -> None:
        self.plan, self.outcome, self.sampler, self.source = plan, outcome, sampler, source

    @classmethod
    def of(cls, sampler: Sampler) -> "_Sample":
        down, rate = sampler.estimates.tolist()
        return cls(sampler.plan, Outcome(down, rate, float(sampler.errors[0])), sampler)

    @cached_property
    def table(self) -> OutageTable | None:
        """It is None where there is nothing to sample, because the journey is always up or always down."""
        if self.source:
            return self.source.table and self.source.table.rebased(self.plan, self.outcome)
        return OutageTable(self.sampler.first_batch, self.outcome) if self.sampler.first_batch else None

    def under(self, plan: Plan) -> "_Sample":
        """Return the sample of another plan. If it has the same steps, its error is that of the change."""
        source = self.source or self
        if plan == source.plan:
            return _Sample(plan, source.outcome._replace(error=0.0), self.sampler, source)
        if source.table and have_same_steps(plan, source.plan):
            return _Sample(plan, source.table.under(plan), self.sampler, source)
        sampler = Sampler(plan)
        sampler.run(PRECISION, min(2 * self.sampler.effort, _EFFORT_OF_A_VARIANT))
        return _Sample.of(sampler)

    @property
    def state(self) -> SteadyState:
        """Its error counts that of the source too."""
        down, rate, error = self.outcome
        if self.source and (before := self.source.outcome).down:
            error = math.hypot(error, before.error * down / before.down)
        return self.as_state(Outcome(down, rate, error))

    def as_state(self, outcome: Outcome) -> SteadyState:
        down = min(outcome.down, 1.0)
        rate = math.nan if down and stand_ins(self.plan) else outcome.rate
        state = Estimate(Rough(down), Rough(1 - down), Rough(rate))
        state.sampling_error = outcome.error
        return state


class SampledModel(Model):
    """`reason` is a clause that says why it is sampled. A journey's model has one sample, named ""."""

    def __init__(
        self, design: Design, reason: str, samples: dict[str, _Sample], structure: Structure | None = None
    ) -> None:
        self.design, self.reason, self.warnings = design, reason, []
        self._samples, self._structure = samples, structure
        self._of_block = cache(self._sampled_block)
        self.top = self._mean({name: sample.state for name, sample in samples.items()})

    def _mean(self, states: Mapping[str, SteadyState]) -> SteadyState:
        shares = self.architecture.journey_shares
        return mean_of_journeys(shares, [states[name] for name in shares]) if shares else states[""]

    @property
    def method(self) -> Method:
        return "sampled"

    @property
    def is_precise(self) -> bool:
        return all(each.sampler.precision <= PRECISION for each in self._samples.values())

    @cached_property
    def _simplified(self) -> Structure:
        """Single points and slow failovers show just as well in the simplified tree."""
        return self._structure or simplified_structure(self.design)

    @cached_property
    def single_points(self) -> list[Component]:
        return single_points_of_failure(self._simplified.tree, self._simplified.top.down)

    def slow_failovers(self) -> Iterable[Message]:
        return slow_failover_warnings(self._simplified)

    @cached_property
    def journeys(self) -> dict[str, "SampledModel"]:
        return {
            name: SampledModel(self.design.of_journey(name), self.reason, {"": self._samples[name]})
            for name in self.design.journeys
        }

    @property
    def effort(self) -> int:
        return (
            1 + sum(each.sampler.effort_for(PRECISION) for each in self._samples.values()) // _EVENTS_PER_CELL
        )

    @property
    def table(self) -> OutageTable | None:
        """The outages of an architecture without journeys, or of one journey."""
        return self._samples[""].table

    def further_table(self, number: int) -> OutageTable | None:
        """Return another table of the same outages, from histories of its own. Number 0 is `table`."""
        sample = self._samples[""]
        if not number or sample.source or not sample.table:
            return sample.table
        return OutageTable(sample.sampler.further_batch(number), sample.outcome)

    def of_block(self, block: Block) -> SteadyState:
        return self.top if block is self.design.top.stated else self._of_block(block)

    def _sampled_block(self, block: Block) -> SteadyState:
        for name, body in self.architecture.journey_bodies.items():
            if block is body:
                return self._samples[name].state
        try:
            sampler = Sampler(plan_of(self.design, next(p for p in self.design.parts if p.stated is block)))
            sampler.check_is_promising(_EFFORT_OF_A_BLOCK)
        except CannotSimulate as reason:
            text = (
                f"block {quoted(block.name or '')} cannot be sampled by itself, because {reason}; its own "
                "figures leave out maintenance, and may be well over 5% off"
            )
            self.warnings.append(warning_at(block.location, text))
            return FormulaModel(self.design, named_blocks, rigour="simplified").of_block(block)
        sampler.run(PRECISION, _EFFORT_OF_A_BLOCK)
        return _Sample.of(sampler).state

    def _from_tables(self, read: Callable[[OutageTable], Outcome]) -> SteadyState:
        return self._mean(
            {name: s.as_state(read(s.table)) if s.table else s.state for name, s in self._samples.items()}
        )

    def stages(self) -> dict[Cause, SteadyState]:
        found = {
            cause: self._from_tables(partial(OutageTable.at_stage, stage=n)) for n, cause in enumerate(CAUSES)
        }
        # The last stage that adds anything is the whole, so that rounding makes up no cause.
        return {
            cause: self.top if each.down == found[CAUSES[-1]].down else each for cause, each in found.items()
        }

    def without_tasks(self, names: Set[str]) -> SteadyState:
        return self._from_tables(lambda table: table.without({*names}))

    def task_alone(self, name: str, *, with_waits: bool) -> SteadyState:
        return self._from_tables(lambda table: table.alone(name, with_waits=with_waits))

    def _under(self, design: Design, changes: Changes) -> dict[str, _Sample]:
        with _located(design.architecture):
            return {
                n: self._samples[n].under(plan_of(design, root, changes)) for n, root in design.roots.items()
            }

    def what_if_each(self, cases: Sequence[Changes]) -> list[SteadyState]:
        """The error of each result is that of its difference from `top`."""
        every = (self._under(self.design, changes) for changes in cases)
        return [self._mean({name: s.as_state(s.outcome) for name, s in each.items()}) for each in every]

    def variant(self, design: Design) -> "SampledModel":
        check(design)
        if design.roots.keys() != self._samples.keys():
            return sampled(design, self.reason)
        return SampledModel(design, self.reason, self._under(design, {}))

    def noise_against(self, other: Model) -> float:
        if not isinstance(other, SampledModel) or other._samples.keys() != self._samples.keys():
            return super().noise_against(other)
        shares = self.design.shares
        errors = (share * _noise(self._samples[name], other._samples[name]) for name, share in shares.items())
        return NOISE_IN_ERRORS * sum(errors)

    def settled_against(self, target: Target | None) -> "SampledModel":
        """Go on sampling while the target, or that of a journey, lies inside the interval."""
        model, journeys = self, self.architecture.journeys
        limits = {
            name: each.sampler.effort + _EFFORT_IN_DOUBT / len(self._samples)
            for name, each in self._samples.items()
        }
        while True:
            in_doubt = [
                name
                for name, sample in model._samples.items()
                if (
                    is_too_close(model.top, target)
                    or is_too_close(sample.state, (name and journeys[name].target) or None)
                )
                and sample.sampler.effort < limits[name]
                and sample.sampler.precision
                and not sample.source
            ]
            if not in_doubt:
                return model
            for name in in_doubt:
                sampler = model._samples[name].sampler
                sampler.run(0.7 * sampler.precision, limits[name])
            samples = {
                name: _Sample.of(each.sampler) if name in in_doubt else each
                for name, each in model._samples.items()
            }
            model = SampledModel(self.design, self.reason, samples, self._structure)


def _noise(first: _Sample, second: _Sample) -> float:
    """Samples that come from the same histories differ only by the errors of their changes."""
    if (first.source or first) is not (second.source or second):
        return math.hypot(first.state.error, second.state.error)
    # Where both are changed, one builds on the other, and the noise of the earlier changes cancels.
    before, after = (each.outcome.error if each.source else 0.0 for each in (first, second))
    return 0.0 if first.plan == second.plan else math.sqrt(abs(before - after) * (before + after))
