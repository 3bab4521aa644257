"""Finds the share of users that a loss hurts, where it does not treat them all alike.

An incident hits only some users, an active-active failover only those on the lost member, and the loss of a
replica only the shards that hold it. A walk asks its `User` which case holds. Walking again with other
answers goes through all the kinds of user.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from specgen.engine.losses.states import State

T = TypeVar("T")

_MOST_KINDS = 400  # of user; any that are left after so many count as hurt


class User:
    """Gives the `answers` first. After those it has the worst of luck, or else the best."""

    def __init__(self, answers: Sequence[int] | None = None, *, is_lucky: bool = False) -> None:
        self.is_told_apart = answers is not None
        self._answers, self._is_lucky = answers or (), is_lucky
        self.asked: list[Sequence[float]] = []  # for each question, the share of users in each case

    def among(self, cases: Sequence[tuple[T, float]]) -> T:
        """Choose from cases, each with its share of the users. The worst must come first."""
        if len(cases) == 1:
            return cases[0][0]
        self.asked.append([share for _, share in cases])
        is_answered = len(self.asked) <= len(self._answers)
        return cases[self._answers[len(self.asked) - 1] if is_answered else -self._is_lucky][0]

    def either(self, hit: State, share: float, spared: State) -> State:
        return self.among([(hit, share), (spared, 1 - share)]) if share < 1 else hit


def share_hurt(harm: Callable[[User], float]) -> float:
    """Return the mean of `harm` over all users.

    Kinds of user are split only while luck makes a difference.
    """
    total, kinds = 0.0, 0
    pending: list[tuple[tuple[int, ...], float]] = [((), 1.0)]
    while pending:
        answers, share = pending.pop()
        unlucky, kinds = User(answers), kinds + 1
        most, still_open = harm(unlucky), unlucky.asked[len(answers) :]
        if still_open and most and kinds < _MOST_KINDS and harm(User(answers, is_lucky=True)) < most:
            pending += [((*answers, case), share * part) for case, part in enumerate(still_open[0])]
        else:
            total += share * most
    return min(total, 1.0)
