"""Measures how close each method comes to the process, on unbroken ranges of seeded random designs.

Usage: python benchmarks/agreement.py formulas|sampling [DESIGNS OF EACH KIND [KIND ...]]

The formulas are compared with sampling at ±1%, and sampling with plain simulation. It prints each design that
is further off than is promised, and then the totals.
"""

import math
import sys
from collections import Counter
from pathlib import Path

from specgen.design.design import resolve
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.scope import NeedsSampling
from specgen.engine.sampling.planner import plan_of
from specgen.engine.sampling.runs import runs_of
from specgen.engine.sampling.steering.sampler import Sampler
from specgen.engine.sampling.tally import Tally
from specgen.spec.types import Spec

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.nested_designs import nested_design
from support.regional_services import service_design
from support.shared_designs import loaded, operated_design, shared_design
from support.structures import cold_design, network_design, shard_design

KINDS = {
    "shared": shared_design,
    "operated": operated_design,
    "nested": nested_design,
    "services": service_design,
    "networks": network_design,
    "shards": shard_design,
    "cold": cold_design,
}
DESIGNS = {"formulas": 250, "sampling": 25}
FIGURES = ("unavailability", "outages")
TOLERANCE = 0.05
PLAIN_EFFORT = 30_000_000


def of_formulas(spec: Spec) -> list[str]:
    try:
        top = FormulaModel(resolve(spec, spec.architectures["main"])).top
    except NeedsSampling:
        return ["left to sampling"]
    sampler = Sampler(plan_of(resolve(spec, spec.architectures["main"])))
    sampler.run(0.01, 40_000_000)
    rows = zip(FIGURES, (top.down, top.rate), sampler.estimates, sampler.errors, strict=True)
    return [
        f"{name} {'within' if abs(figure - value) <= TOLERANCE * value + error else 'OFF'}"
        for name, figure, value, error in rows
    ]


def of_sampling(spec: Spec) -> list[str]:
    """A correct figure lies outside the joint 95% interval one time in twenty, but not far outside."""
    plan, tally = plan_of(resolve(spec, spec.architectures["main"])), Tally()
    sampler = Sampler(plan)
    sampler.run(0.02, 60_000_000)
    if sampler.is_constant:
        return ["never down"]
    runs = map(runs_of(plan, 0, "exponential").tally, range(1_000))
    while tally.effort < PLAIN_EFFORT and (run := next(runs, None)):
        tally = tally.plus(run)
    found = ["precise" if sampler.precision <= 0.02 else "IMPRECISE"]
    plain = (tally.unavailability(0.95), tally.outages_an_hour(0.95))
    if max(each.relative_error for each in plain) > TOLERANCE:
        return [*found, "too rare for plain simulation"]
    for name, value, error, (other, low, high) in zip(
        FIGURES, sampler.estimates, sampler.errors, plain, strict=True
    ):
        apart = abs(value - other) / math.hypot(error, (high - low) / 2)
        found.append(f"{name} {'within' if apart <= 1 else 'just outside' if apart <= 1.7 else 'OFF'}")
    return found


def measure(method: str, designs: int, kinds: list[str]) -> None:
    totals: Counter[str] = Counter()
    for kind in kinds:
        for number in range(designs):
            found = (of_formulas if method == "formulas" else of_sampling)(loaded(KINDS[kind](number)))
            totals.update(found)
            if any(each.split()[-1].isupper() for each in found):
                print(f"{kind} {number}: {', '.join(found)}", flush=True)
    counts = ", ".join(f"{name} {count}" for name, count in sorted(totals.items()))
    print(f"{method}, on {designs * len(kinds)} designs: {counts}")


if __name__ == "__main__":
    measure(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else DESIGNS[sys.argv[1]], sys.argv[3:] or [*KINDS])
