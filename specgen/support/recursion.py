"""Runs recursive generators on a list, so that long chains of blocks cannot overflow Python's stack."""

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")

Recursive = Generator[Any, Any, T]
"""A generator that calls another by yielding it: `result = yield walk(child)`."""


def unwind(call: Recursive[T]) -> T:
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as done:
            stack.pop()
            result = done.value
    value: T = result
    return value
