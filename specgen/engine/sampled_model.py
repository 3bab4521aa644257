"""The model of an architecture whose figures are sampled. Each journey is sampled by itself."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from functools import cache, cached_property, partial

from specgen.engine.builder import Structure
from specgen.engine.formula_model import FormulaModel, Wanted, simplified_structure
from specgen.engine.journeys import mean_of_journeys, one_journey
from specgen.engine.model import NOISE_IN_ERRORS, Method, Model, is_too_close
from specgen.engine.solving.steady_state import Estimate, SteadyState
from specgen.engine.tree.nodes import CAUSES, Cause
from specgen.formats import Rough
from specgen.messages import Message, SpecError, quoted, warning_at
from specgen.simulation.plan import CannotSimulate, Plan, have_same_steps, stand_ins
from specgen.simulation.planner import plan_of_part
from specgen.simulation.steering.outage_table import OutageTable, Outcome
from specgen.simulation.steering.sampler import Sampler
from specgen.spec.types import Architecture, Block, Changes, Member, Spec, Target

PRECISION = 0.02  # half the 95% interval of the unavailability and of the outage frequency
_EFFORT = 60_000_000  # events, after which sampling stops short of that
_EFFORT_IN_DOUBT = 25_000_000  # more events, while a target lies inside the interval
_EFFORT_OF_A_VARIANT = 20_000_000
_EFFORT_OF_A_BLOCK = 5_000_000
_EVENTS_PER_CELL = 500  # so many take about as long as one cell of the formulas


class CannotSample(SpecError):
    """The design is valid, but its figures or its size defeat sampling."""


def sampled(spec: Spec, architecture: Architecture, reason: str, wanted: Wanted | None) -> "SampledModel":
    """Sample an architecture until it is precise, and clear of its targets. Raises SpecError."""
    structure = simplified_structure(spec, architecture)
    model = SampledModel(spec, architecture, reason, wanted, _samples_of(spec, architecture))
    vars(model)["structure"] = structure
    return model.settled_against(architecture.target)


def _roots(architecture: Architecture) -> dict[str, Member]:
    return {**architecture.journey_bodies} or {"": architecture.body}


@contextmanager
def _located(architecture: Architecture) -> Iterator[None]:
    try:
        yield
    except CannotSimulate as reason:
        text = f"architecture {quoted(architecture.name)} cannot be sampled, because {reason}"
        raise CannotSample([Message(architecture.location, text)]) from None


def _samples_of(spec: Spec, architecture: Architecture) -> dict[str, "_Sample"]:
    roots, samples = _roots(architecture), {}
    with _located(architecture):
        for name, root in roots.items():
            sampler = Sampler(plan_of_part(spec, architecture.body, root, {}))
            sampler.check_is_promising(_EFFORT / math.sqrt(len(roots)))
            sampler.run(PRECISION, _EFFORT / math.sqrt(len(roots)))
            samples[name] = _Sample.of(sampler)
    return samples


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
        self,
        spec: Spec,
        architecture: Architecture,
        reason: str,
        wanted: Wanted | None,
        samples: dict[str, _Sample],
    ) -> None:
        self.spec, self.architecture, self.reason = spec, architecture, reason
        self._wanted, self._samples = wanted, samples
        self._whole = architecture  # of which this may be one journey; it decides the turns of maintenance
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
    def formulas(self) -> FormulaModel:
        return FormulaModel(self.spec, self.architecture, self._wanted, rigour="simplified")

    @cached_property
    def structure(self) -> Structure:
        return simplified_structure(self.spec, self.architecture)

    @cached_property
    def journeys(self) -> dict[str, "SampledModel"]:
        found = {}
        for name in self.architecture.journeys:
            journey = one_journey(self.architecture, name)
            found[name] = model = SampledModel(
                self.spec, journey, self.reason, None, {"": self._samples[name]}
            )
            model._whole = self.architecture
        return found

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
        return self.top if block is self.spec.resolve(self.architecture.body) else self._of_block(block)

    def _sampled_block(self, block: Block) -> SteadyState:
        for name, body in self.architecture.journey_bodies.items():
            if block is body:
                return self._samples[name].state
        try:
            sampler = Sampler(plan_of_part(self.spec, self._whole.body, block, {}))
            sampler.check_is_promising(_EFFORT_OF_A_BLOCK)
        except CannotSimulate as reason:
            text = (
                f"block {quoted(block.name or '')} cannot be sampled by itself, because {reason}; its own "
                "figures leave out maintenance, and may be well over 5% off"
            )
            self.structure.warnings.append(warning_at(block.location, text))
            return self.formulas.of_block(block)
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
        return found | {CAUSES[-1]: self.top}

    def without_tasks(self, names: Set[str]) -> SteadyState:
        return self._from_tables(lambda table: table.without({*names}))

    def task_alone(self, name: str, *, with_waits: bool) -> SteadyState:
        return self._from_tables(lambda table: table.alone(name, with_waits=with_waits))

    def _under(
        self, spec: Spec, whole: Architecture, roots: Mapping[str, Member], changes: Changes
    ) -> dict[str, _Sample]:
        with _located(whole):
            return {
                name: self._samples[name].under(plan_of_part(spec, whole.body, root, changes))
                for name, root in roots.items()
            }

    def what_if_each(self, cases: Sequence[Changes]) -> list[SteadyState]:
        """The error of each result is that of its difference from `top`."""
        every = (self._under(self.spec, self._whole, _roots(self.architecture), changes) for changes in cases)
        return [self._mean({name: s.as_state(s.outcome) for name, s in each.items()}) for each in every]

    def variant(self, spec: Spec, architecture: Architecture) -> "SampledModel":
        roots = _roots(architecture)
        if roots.keys() != self._samples.keys():
            return sampled(spec, architecture, self.reason, None)
        return SampledModel(spec, architecture, self.reason, None, self._under(spec, architecture, roots, {}))

    def noise_against(self, other: Model) -> float:
        if not isinstance(other, SampledModel) or other._samples.keys() != self._samples.keys():
            return super().noise_against(other)
        shares = self.architecture.journey_shares or {"": 1.0}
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
            model = SampledModel(self.spec, self.architecture, self.reason, self._wanted, samples)
            vars(model)["structure"] = self.structure


def _noise(first: _Sample, second: _Sample) -> float:
    """Samples that come from the same histories differ only by the errors of their changes."""
    if (first.source or first) is not (second.source or second):
        return math.hypot(first.state.error, second.state.error)
    # Where both are changed, one builds on the other, and the noise of the earlier changes cancels.
    before, after = (each.outcome.error if each.source else 0.0 for each in (first, second))
    return 0.0 if first.plan == second.plan else math.sqrt(abs(before - after) * (before + after))
