"""A stream of items, some at a time."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


def batched(items: Iterable[Item], size: int, size_of: Callable[[Item], int] = lambda item: 1) -> Iterator[list[Item]]:
    """Each batch but the last has just reached that size.

    >>> list(batched(["a", "bcd", "ef", "g"], 2, len))
    [['a', 'bcd'], ['ef'], ['g']]
    """
    batch, filled = [], 0
    for item in items:
        batch.append(item)
        if (filled := filled + size_of(item)) >= size:
            yield batch
            batch, filled = [], 0
    if batch:
        yield batch
