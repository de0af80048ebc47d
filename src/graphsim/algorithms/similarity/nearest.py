"""Two searches for each row's k best partners, which score far fewer pairs than counting does."""

import numpy as np

from graphsim.algorithms.similarity.indexes import Listing
from graphsim.core.threads import Workers
from graphsim.kernels import nearest_sets, nearest_vectors
from graphsim.kernels.csr import Csr, order_by, relabelled, tally
from graphsim.kernels.intersect import Tally
from graphsim.kernels.join import Lookup, Rule
from graphsim.kernels.nearest_vectors import BLOCK, TINY
from graphsim.kernels.runtime.jit import Array

MOST = 1024  # partners a row; with more, few are ruled out
FREQUENT = 16  # a tail's neighbours are held by more than one in so many sets


class NearestSets:
    """See `kernels.nearest_sets`."""

    def __init__(self, lookup: Lookup, listing: Listing, workers: Workers) -> None:
        members, nodes = lookup.sets, order_by(lookup.sizes)
        nodes = nodes[np.count_nonzero(lookup.sizes == 0) :]  # fewer cells to scan
        index = listing.index(workers, nodes)
        ranks = np.zeros(members.num_rows, np.uint32)
        ranks[nodes] = np.arange(len(nodes))
        self._ranked = nearest_sets.Ranked(index, lookup.work, ranks, nodes, lookup.sizes[nodes].astype(np.uint32))
        self._longest = int(members.lengths().max(initial=1))

    def __call__(self, rule: Rule, rows: Array, tally: Tally, out: Csr) -> None:
        cells = np.empty(len(self._ranked.nodes), np.uint16 if self._longest < 2**16 else np.uint32)  # read at random
        limits = np.zeros(self._longest + 1, np.uint32)
        counts = nearest_sets.Counts(cells, 256**cells.itemsize - 1, tally.partners, limits)
        nearest_sets.find(self._ranked, rule, rows, counts, out)


class NearestVectors:
    """See `kernels.nearest_vectors`."""

    def __init__(self, lookup: Lookup, sides: Array | None) -> None:
        members, lists, size = lookup.sets, lookup.inverted.lists, lookup.sets.num_rows
        held, side = members.lengths() > 0, np.zeros(size, np.uint8) if sides is None else sides.astype(np.uint8)
        by_side = [np.flatnonzero(held & (side == each)) for each in (0, 1)]
        middle, end = np.cumsum([-(-len(each) // BLOCK) * BLOCK for each in by_side])
        spans = np.array([[0, middle]] if sides is None else [[middle, end], [0, middle]])
        cells, nodes, tails = np.zeros(size, np.uint32), np.zeros(end, np.uint32), np.zeros(end, np.float32)
        frequent = tally(members.columns, size) > np.count_nonzero(held) // FREQUENT
        squares = members.row_sums(np.square(members.weights) * frequent[members.columns])
        for first, some in zip((0, middle), by_side, strict=True):
            cells[some], nodes[first : first + len(some)] = np.arange(first, first + len(some)), some
            tails[cells[some]] = _raised(np.sqrt(squares[some] / lookup.sizes[some])) * (squares[some] > 0)
        weights = _raised(lists.weights / np.sqrt(lookup.sizes, dtype=np.float64)[lists.columns])
        unit_lists = Csr(lists.offsets, relabelled(lists.columns, cells), weights)
        self._vectors = nearest_vectors.Vectors(unit_lists, frequent, tails, nodes, cells, spans, side)
        self._lookup = lookup

    def __call__(self, rule: Rule, rows: Array, tally: Tally, out: Csr) -> None:
        bounds = nearest_vectors.Bounds(*np.empty((2, len(self._vectors.nodes)), np.float32))
        nearest_vectors.find(self._lookup, self._vectors, rule, rows, tally, bounds, out)


def _raised(factors: Array) -> Array:
    raised: Array = np.maximum(factors, TINY).astype(np.float32)
    return raised
