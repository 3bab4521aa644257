"""Holds a few words on the work that is under way, which the command line shows when that work is slow."""

from collections.abc import Iterator
from contextlib import contextmanager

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
