"""The `@kernel` decorator: numba compiles a loop once, and later runs load it without numba.

Importing numba and reading its own cache takes longer than most jobs do, and every MapReduce task
would pay for it. So we keep the bare machine code, and call it through ctypes, which releases the GIL.

The price is two rules. A kernel takes numbers, contiguous arrays and named tuples of those, and
returns an int, a float or None. And it never allocates: its caller passes in all working space.
"""

import logging  # noqa: F401 (see the fork below)
import os
import threading
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from graphsim.kernels.runtime import convention
from graphsim.kernels.runtime.helpers import KERNELS
from graphsim.kernels.runtime.helpers import Array as Array
from graphsim.kernels.runtime.helpers import helper as helper

Params = ParamSpec("Params")
Result = TypeVar("Result")
Run = Callable[[Callable[[Any], object], Iterable[Any]], None]  # `in_turn`, or the same on threads

_loading = threading.RLock()
# A fork waits for a compilation, whose locks (ours, numba's and the cache's) a child would hold for ever.
# It must wait before it takes logging's lock, which the compiler needs, and the later hook runs first.
os.register_at_fork(before=_loading.acquire, after_in_parent=_loading.release, after_in_child=_loading.release)


def in_turn(function: Callable[[Any], object], items: Iterable[Any]) -> None:
    for item in items:
        function(item)


def kernel(function: Callable[Params, Result]) -> Callable[Params, Result]:
    """Run `function` as machine code, compiled for the types of its arguments."""
    name = f"{function.__module__.removeprefix('graphsim.kernels.')}.{function.__name__}"
    KERNELS[name] = function
    entries: dict[str, Any] = {}
    returns = function.__annotations__["return"]

    @wraps(function)
    def call(*args: Params.args, **kwargs: Params.kwargs) -> Result:
        if kwargs:
            raise TypeError(f"kernel {function.__name__} takes arguments by position only")
        words: convention.Words = []
        signature = convention.flatten(args, words)
        if signature not in entries:
            with _loading:
                if signature not in entries:
                    entries[signature] = convention.entry_point(_load(name, signature), words)
        raised, result = convention.call(entries[signature], words, returns)
        if raised:
            raise RuntimeError(f"kernel {function.__name__} raised an exception")
        return result

    return call


def _load(name: str, signature: str) -> int:
    from graphsim.kernels.runtime import cache, loader, signatures  # for which --help should not wait

    signatures.record((name, signature))
    return loader.load(cache.fetch(name, signature))
