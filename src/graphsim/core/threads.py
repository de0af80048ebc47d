"""Run kernels on a pool of threads, with results in order and memory bounded."""

import ctypes
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from typing import Any, TypeVar

import numpy as np

from graphsim.errors import check_count
from graphsim.kernels.runtime.jit import Array

Item = TypeVar("Item")
Result = TypeVar("Result")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Workers:
    """How many threads to use (None: all cores), and whom to tell how far the work has come."""

    threads: int | None = None
    progress: Callable[[str, float, float], None] = lambda activity, done, total: None

    def __post_init__(self) -> None:
        check_count("--threads", self.threads)

    @property
    def count(self) -> int:
        return self.threads or usable_cores()

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Like `map`, working only a few items ahead of the consumer.

        >>> list(Workers(threads=2).map(abs, [-1, -2, -3]))
        [1, 2, 3]
        """
        items = iter(items)
        first = list(islice(items, 2))
        if self.count == 1 or len(first) < 2:
            yield from map(function, chain(first, items))
            return
        pool = ThreadPoolExecutor(self.count)
        pending: deque[Future[Result]] = deque()
        try:
            for item in chain(first, items):
                pending.append(pool.submit(function, item))
                if len(pending) > 2 * self.count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)

    def run(self, function: Callable[[Item], object], items: Iterable[Item]) -> None:
        """Call `function` on every item, for its effect."""
        deque(self.map(function, items), maxlen=0)

    def both(self, first: Callable[[], Item], second: Callable[[], Result]) -> tuple[Item, Result]:
        """Call two functions side by side."""
        made: list[Any] = list(self.map(lambda function: function(), [first, second]))
        return made[0], made[1]


ALONE = Workers(threads=1)


def spans(offsets: Array, size: int) -> list[slice]:
    """Cut rows into spans that cost about `size` each, where row i costs offsets[i + 1] - offsets[i].

    >>> spans(np.array([0, 1, 2, 12, 13]), size=2)
    [slice(0, 2, None), slice(2, 3, None), slice(3, 4, None)]
    """
    rows = len(offsets) - 1
    cuts = [0]
    while cuts[-1] < rows:
        fitting = int(np.searchsorted(offsets, offsets[cuts[-1]] + size, side="right")) - 1
        cuts.append(max(fitting, cuts[-1] + 1))
    return [slice(start, stop) for start, stop in pairwise(cuts)]


def release_memory() -> None:
    """Give back the small arrays that threads have freed, which glibc would keep beside the large ones to come."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
