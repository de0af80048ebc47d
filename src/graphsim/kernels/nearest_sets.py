"""Top-k without weights, scoring only a few of the partners that a row meets.

Sets are ranked by size, and the lists hold ranks. Of two partners that share equally many neighbours with a row, the
later one cannot score higher. So once a partner has missed the k best, its rank is a limit for all with its count.
"""

from typing import Any, NamedTuple

import numpy as np

from graphsim.kernels.csr import Csr
from graphsim.kernels.intersect import Index, row_of
from graphsim.kernels.join import Rule
from graphsim.kernels.measures import score
from graphsim.kernels.runtime.jit import Array, helper, kernel
from graphsim.kernels.runtime.machine import prefetch
from graphsim.kernels.top_k import admit, keep_best, would_enter

AHEAD = 4  # lists between asking for one and reading it


class Ranked(NamedTuple):
    inverted: Index  # its lists hold ranks
    work: Array  # by node
    ranks: Array  # by node
    nodes: Array  # by rank: smaller sets first, and then in node order
    sizes: Array  # by rank


class Counts(NamedTuple):
    """One thread's working space. A row counts upwards from all that earlier rows left, so nothing needs clearing."""

    cells: Array  # by rank
    highest: int  # that a cell can hold
    repeated: Array  # the ranks that the row met more than once
    limits: Array  # by count


@kernel
def find(ranked: Ranked, rule: Rule, rows: Array, counts: Counts, out: Csr) -> None:
    """Row i of `out` gets the best partners of rows[i]."""
    (probes, lists), cells, limits = ranked.inverted, counts.cells, counts.limits
    end = out.offsets[0] = 0
    base = counts.highest
    for i, u in enumerate(rows):
        is_dense, most = ranked.work[u] > len(cells), len(row_of(probes, u))
        out.offsets[i + 1] = end
        if not most:
            continue
        if is_dense or base + most > counts.highest:
            base = 0
            for rank in range(len(cells)):
                cells[rank] = 0
        found = _count_densely(ranked.inverted, u, counts) if is_dense else _count(ranked.inverted, u, base, counts)
        cells[ranked.ranks[u]] = base
        for count in range(most + 1):
            limits[count] = len(cells) if count >= rule.min_shared else 0

        partners, scores, kept = out.columns[end:], out.weights[end:], 0
        size = np.float64(ranked.sizes[ranked.ranks[u]])
        for at in range(np.uint64(found)):
            rank = counts.repeated[at]
            if rank < limits[np.uint64(cells[rank] - base)]:
                kept = _offer(ranked, rule, size, rank, cells[rank] - base, limits, partners, scores, kept)
        for y in row_of(probes, u):  # of those met once, only the head of each list stands a chance
            for rank in row_of(lists, y):
                if rank >= limits[1]:
                    break
                if cells[rank] == base + 1:
                    kept = _offer(ranked, rule, size, rank, 1, limits, partners, scores, kept)
        end = out.offsets[i + 1] = end + keep_best(partners, scores, kept, rule.top_k)
        base += most


@helper
def _count(index: Index, u: Any, base: int, counts: Counts) -> int:
    """Count what u shares with each rank. Returns how many are repeated."""
    (probes, lists), found = index, np.uint64(0)
    for probe in range(probes.offsets[u], probes.offsets[u + 1]):
        if probe + 2 * AHEAD < len(probes.columns):
            prefetch(lists.offsets, probes.columns[probe + 2 * AHEAD])
            prefetch(lists.columns, lists.offsets[probes.columns[probe + AHEAD]])
        y = probes.columns[probe]
        for at in range(np.uint64(lists.offsets[y]), np.uint64(lists.offsets[y + 1])):
            rank = counts.repeated[found] = lists.columns[at]
            before: Any = np.int64(counts.cells[rank])
            counts.cells[rank] = max(before, base) + 1
            found += np.uint64(before == base + 1)
    return int(np.int64(found))


@helper
def _count_densely(index: Index, u: Any, counts: Counts) -> int:
    """The same from zero, for a row that meets its partners many times: list them afterwards."""
    for y in row_of(index.probes, u):
        for at in range(np.uint64(index.lists.offsets[y]), np.uint64(index.lists.offsets[y + 1])):
            counts.cells[index.lists.columns[at]] += 1
    found = np.uint64(0)
    for rank in range(np.uint64(len(counts.cells))):
        counts.repeated[found] = rank
        found += np.uint64(counts.cells[rank] > 1)
    return int(np.int64(found))


@helper
def _offer(
    ranked: Ranked, rule: Rule, size: float, rank: Any, count: int, limits: Array,
    partners: Array, scores: Array, kept: int,
) -> int:  # fmt: skip
    """Admit a partner to the `kept` best so far, or else lower the limits."""
    shared, other = np.float64(count), np.float64(ranked.sizes[rank])
    value = score(rule.formula, shared, size, other)
    if value >= rule.cutoff and would_enter(partners, scores, kept, rule.top_k, ranked.nodes[rank], value):
        return admit(partners, scores, kept, rule.top_k, ranked.nodes[rank], value)
    # Where a larger set can score the same, it may still win a tie.
    if value < rule.cutoff or value < scores[0] or score(rule.formula, shared, size, other + 1) < value:
        while limits[count] > rank:
            limits[count] = rank
            count -= 1
    return kept
