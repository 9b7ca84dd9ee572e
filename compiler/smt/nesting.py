"""Nested calls on a stack of our own, since scripts nest far deeper than Python does."""

from collections.abc import Generator
from typing import Any, TypeVar, cast

T = TypeVar("T")

Nested = Generator[Any, T, T]
"""A call in progress. It yields each call that it makes, and is sent that call's result."""


def finished(call: Nested[T]) -> T:
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as returned:
            stack.pop()
            result = returned.value
    return cast(T, result)
