"""The inverted indexes through which a set meets its partners: all of them, or only the promising ones."""

from dataclasses import dataclass

import numpy as np

from graphsim.algorithms.similarity.sets import NO_MATRIX
from graphsim.core.threads import Workers, release_memory, spans
from graphsim.kernels import csr, intersect, prefix, radix
from graphsim.kernels.csr import Csr
from graphsim.kernels.intersect import Index
from graphsim.kernels.join import Rule
from graphsim.kernels.runtime.jit import Array

NO_INDEX = Index(NO_MATRIX, NO_MATRIX)
LARGE = 1 << 24  # edges; with fewer, memory that is given back is not worth taking again


@dataclass(frozen=True)
class Listing:
    """An index before it is built: which lists each row is in, and which it probes."""

    listed: Csr
    probes: Csr
    num_lists: int

    @classmethod
    def of(cls, listed: Csr, num_lists: int, sides: Array | None, probes: Csr | None = None) -> "Listing":
        """By default a row probes its own lists. With sides, each list becomes two, and it probes the other side's."""
        probes = listed if probes is None else probes
        if sides is None:
            return cls(listed, probes, num_lists)
        listed = listed._replace(columns=list_of(listed.columns, sides.repeat(listed.lengths())))
        probes = probes._replace(columns=list_of(probes.columns, 1 - sides.repeat(probes.lengths())))
        return cls(listed, probes, 2 * num_lists)

    def work(self, upper: bool) -> Array:
        """For each row, how many list entries it meets. With `upper`, from its own up."""
        return _work(self.probes, self.listed if upper else NO_MATRIX, csr.tally(self.listed.columns, self.num_lists))

    def index(self, workers: Workers, order: Array | None = None) -> Index:
        """With `order`, the lists hold places in it instead of rows."""
        listed = self.listed if order is None else self.listed.take(order, workers.run)
        return Index(self.probes, listed.transpose(self.num_lists, workers.run))


def list_of(neighbours: Array, sides: Array) -> Array:
    """Where a `Listing` lists the rows of one side that hold a neighbour."""
    lists: Array = 2 * neighbours + sides
    return lists


def given_pairs(pairs: Csr) -> Index:
    """An index in which each row finds just its own entries of `pairs`."""
    return Index(Csr(np.arange(pairs.num_rows + 1), np.arange(pairs.num_rows, dtype=np.uint32)), pairs)


def prefixes(members: Csr, sizes: Array, rule: Rule, sides: Array | None, workers: Workers) -> Listing:
    """Lists that lead to every pair that can reach the rule's cutoff. See `kernels.prefix`."""
    size = members.num_rows
    # What a tile lacks of a set can meet nothing, so it counts as the rarest part.
    rank = csr.ranks_in(csr.order_by(csr.tally(members.columns, size)))

    def of_band(rows: slice) -> tuple[Csr, Csr]:
        band = members.cut(rows)
        entries = radix.Entries(band.rows(), csr.relabelled(band.columns, rank), band.weights)
        return _prefixes(Csr(*radix.sort(entries, band.num_rows, size)), sizes[rows], rule)

    bands = spans(members.offsets + np.arange(size + 1), radix.TASK) or [slice(0, 0)]
    listed, probes = (csr.stack(list(each)) for each in zip(*workers.map(of_band, bands), strict=True))
    if len(members.columns) > LARGE:
        release_memory()
    return Listing.of(listed, 2 * size, sides, probes)


def _prefixes(rarest_first: Csr, sizes: Array, rule: Rule) -> tuple[Csr, Csr]:
    """The lists that each row is in, and those that it probes."""
    parts = np.empty(len(rarest_first.columns), np.uint8)
    prefix.classify(rarest_first, sizes, rule, parts)
    # List 2y holds the sets with y in their short prefix, list 2y + 1 those with y in their long one only.
    in_prefix = parts != prefix.SUFFIX
    offsets, neighbours, _ = Csr(rarest_first.offsets, rarest_first.columns).keep(in_prefix)
    short = parts[in_prefix] == prefix.SHORT_PREFIX
    # Everyone probes the first; a short prefix probes both.
    both = Csr(2 * offsets, np.column_stack([2 * neighbours, 2 * neighbours + 1]).reshape(-1))
    return Csr(offsets, 2 * neighbours + ~short), both.keep(np.column_stack([np.ones_like(short), short]).reshape(-1))


def work_of(index: Index) -> Array:
    """For each row, how many entries its lists have."""
    return _work(index.probes, NO_MATRIX, index.lists.lengths())


def _work(probes: Csr, listed: Csr, lengths: Array) -> Array:
    work = np.empty(probes.num_rows, np.int64)
    intersect.measure_work(probes, listed, lengths.astype(np.uint32), work)
    return work
