"""Recursion on the heap, for walks that go as deep as a spec's chain of named blocks."""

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
