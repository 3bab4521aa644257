"""The one budget of effort for analysing an architecture. It is the same for every architecture.

It counts work and never time, so every run gives the same findings. Work is measured in cells, and a model's
`effort` says how many cells one evaluation of it takes. A large design therefore gets fewer evaluations.
"""

from typing import Literal, NamedTuple

from specgen.engine.model import Model

Work = Literal["what-if", "new tree", "redesign", "choice", "risk", "bisection", "plan", "range"]


class _Share(NamedTuple):
    cells: int
    fewest_calculated: int  # evaluations that even the largest design gets
    fewest_sampled: int


_BUDGET: dict[Work, _Share] = {
    "what-if": _Share(300_000, 20, 20),  # halving one figure
    "new tree": _Share(5_000, 1, 1),  # the same, where that puts the times in another order
    "redesign": _Share(15_000, 2, 6),  # a change of structure
    "choice": _Share(60_000, 6, 6),  # another option of a `choose`
    "risk": _Share(20_000, 4, 4),  # the risk in a window after a change
    "bisection": _Share(20_000, 3, 3),  # finding how far one figure must fall
    "plan": _Share(100_000, 12, 16),  # one step of a plan
    "range": _Share(16_000, 150, 60),  # one draw from the ranges
}
_OVERHEAD = {"plan": 100}  # cells that each evaluation takes beside those of the model

_SAMPLED_RISK = 3_000
REPLAY = 1 / 8  # of an evaluation, where a sampled design only plays its histories again
SAMPLED_CHANGES = 12_000  # cells, for all changes that take a design out of the scope of the formulas
SEARCH = 3_000  # small designs; this is less than `optimize` takes, since it is only one part of the answer
MARGINS = 150_000  # parts that the search for the smallest cut sets after those losses may visit
FAILURE_MODES = 200_000  # parts that the single losses may visit


def evaluations(model: Model, work: Work) -> int:
    """Return how many times the model may be evaluated for one kind of work."""
    share = _BUDGET[work]
    fewest = share.fewest_sampled if model.method == "sampled" else share.fewest_calculated
    # The risk in a window is then sampled, and each verdict needs it.
    is_slow = model.design.has_long_tails and model.spec.max_miss_probability is not None and work != "range"
    return max(fewest, share.cells // (model.effort + _SAMPLED_RISK * is_slow + _OVERHEAD.get(work, 0)))
