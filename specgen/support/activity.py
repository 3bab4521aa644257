"""Holds a few words on the work that is under way, which the command line shows when that work is slow."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Progress = Callable[[str], AbstractContextManager[Callable[[float], None] | None]]
"""Given an architecture's name, this yields a callback for the share of the work that is done, or None."""

_UNDER_WAY: list[str] = []


@contextmanager
def doing(work: str) -> Iterator[None]:
    """Name the work in words such as "sampling 'main'"."""
    _UNDER_WAY.append(work)
    try:
        yield
    finally:
        _UNDER_WAY.remove(work)


def current() -> str:
    return ", ".join(_UNDER_WAY[:2]) or "working"
