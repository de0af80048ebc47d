"""Top-k by weighted cosine, without walking the longest lists.

In text, a few neighbours that most rows hold make nearly all the work, and little of any score. Call a unit vector's
part on those its tail: two tails add at most the product of their lengths. A row adds its other neighbours to that,
in 32-bit floats, which bounds every partner's score. Only partners whose bound reaches the k-th best so far are scored.
"""

from typing import Any, NamedTuple

import numpy as np

from graphsim.kernels.csr import Csr
from graphsim.kernels.intersect import Tally, accumulate, mark, overlap, row_of, verify_cost
from graphsim.kernels.join import Lookup, Rule, score_tally
from graphsim.kernels.measures import COSINE, round_sum, score
from graphsim.kernels.runtime.jit import Array, helper, kernel
from graphsim.kernels.top_k import admit, keep_best, would_enter

BLOCK = 32  # cells under one peak
SWEEP = 16  # cells that are swept in the time of one step of `accumulate`
TINY = 1e-18  # no factor of a bound is less, so no product vanishes
ROUNDING = 2.0**-22  # more than one term can lose in 32 bits
GAVE_UP = -1


class Vectors(NamedTuple):
    """Each set that is not empty has a cell. Those of one side stand together, padded to whole blocks."""

    lists: Csr  # those of the lookup, as cells and unit weights
    frequent: Array  # by neighbour
    tails: Array  # by cell
    nodes: Array  # by cell
    cells: Array  # by node
    spans: Array  # the cells in which the rows of each side find their partners
    sides: Array  # by node


class Bounds(NamedTuple):
    """One thread's working space. With P peaks, peak p is the highest of the cells p, p + P, p + 2P and so on."""

    cells: Array
    peaks: Array


@kernel
def find(lookup: Lookup, vectors: Vectors, rule: Rule, rows: Array, tally: Tally, bounds: Bounds, out: Csr) -> None:
    """Row i of `out` gets the best partners of rows[i]."""
    end = out.offsets[0] = 0
    for i, u in enumerate(rows):
        partners, scores, kept = out.columns[end:], out.weights[end:], GAVE_UP
        start, stop = vectors.spans[vectors.sides[u]]
        # Where tails leave too many to score, walk their lists too. Where ties still do, count.
        for attempt in range(2 if SWEEP * lookup.work[u] > stop - start else 0):
            if kept == GAVE_UP:
                _bound(lookup, vectors, u, attempt == 0, start, stop, bounds)
                mark(lookup.sets, u, 1, tally)
                kept = _score_highest(lookup, vectors, rule, u, start, stop, tally, bounds, partners, scores)
                mark(lookup.sets, u, 0, tally)
        if kept == GAVE_UP:
            found = accumulate(lookup.inverted, u, -1, True, tally)
            tally.counts[u] = 0
            kept = score_tally(lookup.sizes, rule, u, found, tally, partners, scores)
        end = out.offsets[i + 1] = end + kept


@helper
def _bound(lookup: Lookup, vectors: Vectors, u: Any, with_tails: bool, start: int, stop: int, bounds: Bounds) -> None:
    cells, sets, lists = bounds.cells, lookup.sets, vectors.lists
    tail = np.float32(vectors.tails[vectors.cells[u]] if with_tails else 0)
    for cell in range(np.uint64(start), np.uint64(stop)):
        cells[cell] = tail * vectors.tails[cell]
    length = np.sqrt(np.float64(lookup.sizes[u]))
    for at in range(sets.offsets[u], sets.offsets[u + 1]):
        if not (with_tails and vectors.frequent[sets.columns[at]]):
            y, weight = lookup.inverted.probes.columns[at], np.float32(max(sets.weights[at] / length, TINY))
            for entry in range(np.uint64(lists.offsets[y]), np.uint64(lists.offsets[y + 1])):
                cells[lists.columns[entry]] += weight * lists.weights[entry]
    cells[vectors.cells[u]] = 0
    count = (stop - start) // BLOCK
    for first in range(start, stop, count):
        layer = cells[first : first + count]
        for p in range(np.uint64(count)):
            bounds.peaks[p] = layer[p] if first == start or layer[p] > bounds.peaks[p] else bounds.peaks[p]


@helper
def _score_highest(
    lookup: Lookup, vectors: Vectors, rule: Rule, u: Any, start: int, stop: int, tally: Tally, bounds: Bounds,
    partners: Array, scores: Array,
) -> int:  # fmt: skip
    """First the cells from the k-th highest peak up, which make a good threshold, and then the others."""
    peaks, kept, budget = bounds.peaks[: (stop - start) // BLOCK], 0, lookup.work[u]
    middle = _kth(peaks, rule.top_k, partners, scores)
    slack = 1 - ROUNDING * (len(row_of(lookup.sets, u)) + 8)
    needed = max(rule.cutoff * slack, TINY**2 / 2)
    for low, high in (middle, np.inf), (0.0, middle):
        low = max(low, needed)
        for p, peak in enumerate(peaks):
            if peak < low:
                continue
            for cell in range(np.uint64(start + p), np.uint64(stop), np.uint64(len(peaks))):
                if bounds.cells[cell] >= low and bounds.cells[cell] < high:
                    v = vectors.nodes[cell]
                    budget -= 16 + verify_cost(lookup.sets, u, v)
                    count, total = overlap(lookup.sets, u, v, True, tally)
                    value = round_sum(score(COSINE, total, np.float64(lookup.sizes[u]), np.float64(lookup.sizes[v])))
                    passes = count >= rule.min_shared and value >= rule.cutoff
                    if passes and would_enter(partners, scores, kept, rule.top_k, v, value):
                        kept = admit(partners, scores, kept, rule.top_k, v, value)
                        needed = max(needed, scores[0] * slack if kept == rule.top_k else 0)
                        low = max(low, needed)
            if budget < 0:
                return GAVE_UP
    return keep_best(partners, scores, kept, rule.top_k)


@helper
def _kth(values: Array, k: int, places: Array, best: Array) -> float:
    """The k-th highest of the values, or 0."""
    kept, least = 0, 0.0
    for value in values:
        if value > least:
            kept = admit(places, best, kept, k, 0, np.float64(value))
            least = best[0] if kept == k else 0.0
    return least
