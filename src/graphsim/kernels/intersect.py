"""Two ways to find how much one set shares with others. Both leave their answer in a `Tally`.

`accumulate` walks from the set through its neighbours to everyone else who holds them: a row of the
sparse product A A^T. It costs one step for each neighbour pair. `verify` checks given candidates
against the set, and costs their sizes. Both add weights in the same order, so they agree to the bit.
"""

from typing import Any, NamedTuple

import numpy as np

from graphsim.kernels.csr import LOOKAHEAD, Csr, position
from graphsim.kernels.runtime.jit import Array, helper, kernel
from graphsim.kernels.runtime.machine import prefetch

SEARCH_COST = 32  # a binary search takes about as long as scanning this many entries


class Index(NamedTuple):
    """Row u of `probes` names the rows of `lists` in which u finds its partners, in ascending order."""

    probes: Csr
    lists: Csr


class Tally(NamedTuple):
    """One thread's working space, by node. All but `partners` is zero between rows."""

    partners: Array
    counts: Array  # neighbours shared
    totals: Array  # weight shared
    marks: Array  # is this a neighbour of the current row?
    mark_weights: Array

    @classmethod
    def of_size(cls, size: int, weighted: bool) -> "Tally":
        totals, mark_weights = np.zeros((2, size if weighted else 0))
        partners, counts = np.zeros(size + 1, np.uint32), np.zeros(size, np.uint32)
        return cls(partners, counts, totals, np.zeros(size, np.uint8), mark_weights)


@helper
def row_of(matrix: Csr, row: Any) -> Array:
    return matrix.columns[matrix.offsets[row] : matrix.offsets[row + 1]]


@helper
def combine(a: float, b: float, dot_product: bool) -> float:
    return a * b if dot_product else min(a, b)


@helper
def accumulate(index: Index, u: Any, floor: Any, dot_product: bool, tally: Tally) -> int:
    """Tally u's partners above `floor`. Returns how many there are."""
    probes, lists = index
    partners, counts = tally.partners, tally.counts
    found = np.uint32(0)
    for probe in range(probes.offsets[u], probes.offsets[u + 1]):
        if probe + 2 * LOOKAHEAD < len(probes.columns):  # most lists are short and far apart, so ask early
            prefetch(lists.offsets, probes.columns[probe + 2 * LOOKAHEAD])
            end = lists.offsets[probes.columns[probe + LOOKAHEAD // 2] + 1]
            prefetch(lists.columns, end - 1)
            prefetch(lists.columns, end - 17)
        members = row_of(lists, probes.columns[probe])
        for i in range(len(members) - 1, -1, -1):
            v = members[np.uint64(i)]
            if v <= floor:
                break
            partners[found] = v  # kept only if new; a branch here would be mispredicted
            found += np.uint32(counts[v] == 0)
            counts[v] += 1
        if len(probes.weights):
            weights = lists.weights[lists.offsets[probes.columns[probe]] :]
            for i in range(len(members) - 1, -1, -1):
                if members[i] <= floor:
                    break
                tally.totals[members[i]] += combine(probes.weights[probe], weights[i], dot_product)
    return int(np.int64(found))


@helper
def count_densely(index: Index, u: Any, tally: Tally) -> int:
    """`accumulate` without weights or a floor, for a row that meets its partners many times: list them afterwards."""
    low, high = len(tally.counts), 0
    for y in row_of(index.probes, u):
        members = row_of(index.lists, y)
        if len(members):
            low, high = min(low, np.int64(members[0])), max(high, np.int64(members[-1]) + 1)  # type: ignore[assignment]
        for v in members:
            tally.counts[v] += 1
    found = np.uint32(0)
    for v in range(high - 1, low - 1, -1):
        tally.partners[found] = v
        found += np.uint32(tally.counts[np.uint64(v)] != 0)
    return int(np.int64(found))


@helper
def mark(sets: Csr, u: Any, on: int, tally: Tally) -> None:
    for at in range(sets.offsets[u], sets.offsets[u + 1]):
        tally.marks[sets.columns[at]] = on
        if len(sets.weights):
            tally.mark_weights[sets.columns[at]] = on * sets.weights[at]


@helper
def verify_cost(sets: Csr, u: Any, v: Any) -> int:
    return min(len(row_of(sets, v)), SEARCH_COST * len(row_of(sets, u)))


@helper
def overlap(sets: Csr, u: Any, v: Any, dot_product: bool, tally: Tally) -> tuple[int, float]:
    """How many neighbours v shares with u, which is marked, and how much weight."""
    count, total = 0, 0.0
    if verify_cost(sets, u, v) < len(row_of(sets, v)):  # v is a hub: look u's neighbours up in it
        for y in row_of(sets, u):
            at = position(sets, v, y)
            count += at >= 0
            if at >= 0 and len(sets.weights):
                total += combine(tally.mark_weights[y], sets.weights[at], dot_product)
    elif len(sets.weights):
        for entry in range(np.uint64(sets.offsets[v]), np.uint64(sets.offsets[v + 1])):
            count += tally.marks[sets.columns[entry]]
            total += combine(tally.mark_weights[sets.columns[entry]], sets.weights[entry], dot_product)
    else:
        for y in row_of(sets, v):
            count += tally.marks[y]
    return count, total


@helper
def verify(sets: Csr, u: Any, found: int, dot_product: bool, tally: Tally) -> None:
    """Tally what u shares with each of the first `found` partners."""
    mark(sets, u, 1, tally)
    for v in tally.partners[:found]:
        tally.counts[v], total = overlap(sets, u, v, dot_product, tally)
        if len(sets.weights):
            tally.totals[v] = total
    mark(sets, u, 0, tally)


@kernel
def measure_work(probes: Csr, listed: Csr, ahead: Array, work: Array) -> None:
    """The steps that `accumulate` takes for each row. `ahead` starts as the lengths of the lists.

    With `listed`, which names the lists that each row is in, only partners from the row itself up count.
    """
    for u in range(len(work)):
        steps = 0
        for probe in range(probes.offsets[u], probes.offsets[u + 1]):
            prefetch(ahead, probes.columns[min(probe + 2 * LOOKAHEAD, len(probes.columns) - 1)])
            steps += ahead[probes.columns[probe]]
        work[u] = steps
        if len(listed.columns):
            for y in row_of(listed, u):
                ahead[y] -= 1
