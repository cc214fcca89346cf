"""MicroPython's `native` and `viper` decorators, in a form that CPython can run and type-check.

In a `@viper` function every argument is an `int` or one of the pointer types below, integers
are 32-bit machine words, and an index is not checked.
"""

from array import array
from collections.abc import Callable
from typing import TypeAlias, TypeVar

Ptr8: TypeAlias = bytearray | bytes
Out8: TypeAlias = bytearray
Ptr16: TypeAlias = "array[int]"
Ptr32: TypeAlias = "array[int]"

_F = TypeVar("_F", bound=Callable[..., object])


def native(function: _F) -> _F:
    return function


def viper(function: _F) -> _F:
    return function
