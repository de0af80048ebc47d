"""The kernels, the arrays that they take, and the functions that they may call."""

from collections.abc import Callable
from typing import Any, TypeVar

from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

HELPERS: list[Callable[..., Any]] = []
KERNELS: dict[str, Callable[..., Any]] = {}  # as plain functions, by names such as csr._tally


def helper(function: Function) -> Function:
    """Let kernels call `function`. To Python it stays a plain function."""
    HELPERS.append(function)
    return function
