"""The prefix filter for sets that lie on different machines, and meet only through their prefixes' entries.

An entry's reach is the most that its set can share with another, if that is one of the first few neighbours that
they share. A set demands so few meetings that it cannot reach the threshold with fewer shared neighbours. Then
every pair that does reach it meets as often as the lower of its two demands (Wang, Li and Feng 2012).
"""

import math
from typing import NamedTuple

from graphsim.kernels.csr import Csr
from graphsim.kernels.measures import score
from graphsim.kernels.runtime.jit import Array, helper, kernel

MEMBERS_A_DEMAND, HIGHEST_DEMAND = 16, 6  # longer prefixes cost more than the false candidates that they stop
STEPS_A_MEETING = 64  # looking at so many entries takes about as long as shuffling one meeting
CROWDED = -1


class Bound(NamedTuple):
    formula: int
    dot_product: bool
    cutoff: float  # a little under the threshold


class Lists(NamedTuple):
    """The prefixes' entries by neighbour, and then by size. Entry i's list ends before ends[i]."""

    ends: Array
    firsts: Array  # entry i may meet those from firsts[i] to before stops[i]
    stops: Array
    sizes: Array
    reaches: Array


@kernel
def find_prefixes(rarest_first: Csr, sizes: Array, bound: Bound, reaches: Array, demands: Array) -> None:
    """Entries beyond the prefix get a reach of 0, and so do all those of a set that can have no partner."""
    offsets, _, weights = rarest_first
    for u in range(len(sizes)):
        start, stop, heaviest = offsets[u], offsets[u + 1], 0.0
        for at in range(start, stop):
            heaviest = max(heaviest, _share(weights, at, bound))
        members = sizes[u] / heaviest if heaviest else 0.0  # with uneven weights, more than an integer can hold
        demand = int(min(1 + members / MEMBERS_A_DEMAND, HIGHEST_DEMAND))
        while demand > 1 and _suffices((demand - 1) * heaviest, sizes[u], bound):
            demand -= 1
        left, found = (demand - 1) * heaviest, 0
        for at in range(stop - 1, start - 1, -1):
            left = min(left + _share(weights, at, bound), sizes[u])
            reaches[at] = left if _suffices(left, sizes[u], bound) else 0.0
            found += reaches[at] > 0
        for at in range(start, stop if found < demand else start):
            reaches[at] = 0.0
        demands[u] = demand


@helper
def _share(weights: Array, at: int, bound: Bound) -> float:
    return 1.0 if not len(weights) else weights[at] ** 2 if bound.dot_product else weights[at]


@helper
def _suffices(shared: float, size: float, bound: Bound) -> bool:
    return not score(bound.formula, shared, size, shared) < bound.cutoff


@kernel
def count_meetings(lists: Lists, bound: Bound, allowances: Array, counts: Array) -> None:
    """How many later entries each one meets; or `CROWDED` for a whole list that exceeds its entries' allowances."""
    start = 0
    while start < len(counts):
        stop, allowed = lists.ends[start], 0.0
        for a in range(start, stop):
            allowed += allowances[a]
        for a in range(start, stop):
            counts[a], b = 0, lists.firsts[a]
            while allowed >= 0 and b < lists.stops[a] and _in_range(lists, bound, a, b):
                counts[a] += _meet(lists, bound, a, b)
                b += 1
            allowed -= counts[a] + (b - lists.firsts[a]) / STEPS_A_MEETING
        for a in range(start, stop if allowed < 0 else start):
            counts[a] = CROWDED
        start = stop


@kernel
def list_meetings(lists: Lists, bound: Bound, start: int, counts: Array, partners: Array) -> None:
    """The entries that those from `start` on meet, end to end."""
    at = 0
    for i, count in enumerate(counts):
        stop, b = at + count, lists.firsts[start + i]
        while at < stop:
            partners[at] = b
            at += _meet(lists, bound, start + i, b)
            b += 1


@helper
def _in_range(lists: Lists, bound: Bound, a: int, b: int) -> bool:
    """The size filter. A dot product ignores scale, so there a partner's size says nothing."""
    return (
        bound.dot_product or not score(bound.formula, lists.reaches[a], lists.sizes[a], lists.sizes[b]) < bound.cutoff
    )


@helper
def _meet(lists: Lists, bound: Bound, a: int, b: int) -> bool:
    """The position filter."""
    one, other = lists.reaches[a], lists.reaches[b]
    shared = math.sqrt(one * other) if bound.dot_product else min(one, other)
    return not score(bound.formula, shared, lists.sizes[a], lists.sizes[b]) < bound.cutoff
