"""Sparse matrices in compressed rows: build, transpose and filter them."""

from typing import Any, NamedTuple

import numpy as np

from graphsim.kernels import radix
from graphsim.kernels.radix import TASK, Entries
from graphsim.kernels.runtime.jit import Array, Run, helper, in_turn, kernel
from graphsim.kernels.runtime.machine import prefetch

NO_WEIGHTS = np.empty(0, np.float64)
LOOKAHEAD = 16
BAND = 1 << 16  # rows for one call, where threads share the work


class Csr(NamedTuple):
    """Row i holds columns[offsets[i]:offsets[i + 1]]. Without weights, `weights` is empty."""

    offsets: Array  # int64
    columns: Array  # uint32
    weights: Array = NO_WEIGHTS

    @property
    def num_rows(self) -> int:
        return len(self.offsets) - 1

    def lengths(self) -> Array:
        return np.diff(self.offsets)

    def rows(self) -> Array:
        """The row of each entry."""
        return _RowNumbers(self.offsets)[self.offsets[0] : self.offsets[-1]]

    def row_sums(self, values: Array) -> Array:
        """Add up one value for each entry, row by row."""
        sums = np.empty(self.num_rows)
        _sum_rows(self.offsets, np.asarray(values, np.float64), sums)
        return sums

    def keep(self, chosen: Array) -> "Csr":
        """Only the entries where `chosen` is true."""
        offsets = offsets_of(self.row_counts(chosen))
        return Csr(offsets, self.columns[chosen], self.weights[chosen] if len(self.weights) else NO_WEIGHTS)

    def without(self, columns: Array, run: Run = in_turn) -> "Csr":
        """Each row without its one entry in the given column, and without weights."""
        rest = Csr(self.offsets - np.arange(len(self.offsets)), np.empty(len(self.columns) - len(columns), np.uint32))
        run(lambda rows: _leave_out(self._band(rows), columns[rows], rest._band(rows)), self._bands())
        return rest

    def positions(self, rows: Array) -> Array:
        """Where the entries of these rows stand."""
        lengths = self.offsets[1:][rows] - self.offsets[rows]
        starts = offsets_of(lengths)
        return np.arange(starts[-1]) + np.repeat(self.offsets[rows] - starts[:-1], lengths)

    def take(self, rows: Array, run: Run = in_turn) -> "Csr":
        """Only these rows, in this order."""
        starts = self.offsets[rows]
        offsets = offsets_of(self.offsets[1:][rows] - starts)
        weights = np.empty(offsets[-1] if len(self.weights) else 0)
        taken = Csr(offsets, np.empty(offsets[-1], self.columns.dtype), weights)
        run(lambda rows: _copy_rows(self, starts[rows], taken._band(rows)), taken._bands())
        return taken

    def cut(self, rows: slice) -> "Csr":
        """Only these rows, without a copy of their entries."""
        offsets = self._band(rows).offsets
        return Csr(offsets - offsets[0], self.columns[offsets[0] : offsets[-1]], self.weights[offsets[0] : offsets[-1]])

    def row_maxima(self, values: Array, run: Run = in_turn) -> Array:
        """For each row, the highest value that one of its columns has, or else 0."""
        maxima = np.empty(self.num_rows, values.dtype)
        run(lambda rows: _max_rows(self._band(rows), values, maxima[rows]), self._bands())
        return maxima

    def row_counts(self, chosen: Array) -> Array:
        """How many entries of each row are chosen."""
        counts = np.empty(self.num_rows, np.int64)
        _sum_rows(self.offsets, chosen, counts)
        return counts

    def transpose(self, num_columns: int, run: Run = in_turn) -> "Csr":
        """The transpose, with each row in ascending order."""
        return Csr(*radix.sort(Entries(self.columns, _RowNumbers(self.offsets), self.weights), num_columns, 0, run))

    def _bands(self) -> list[slice]:
        return [slice(start, start + BAND) for start in range(0, self.num_rows, BAND)]

    def _band(self, rows: slice) -> "Csr":
        return self._replace(offsets=self.offsets[rows.start : rows.stop + 1])


class _RowNumbers:
    """`Csr.rows`, made a slice at a time, since all of them are as large as the matrix."""

    dtype = np.dtype(np.uint32)

    def __init__(self, offsets: Array) -> None:
        self._offsets = offsets

    def __getitem__(self, entries: slice) -> Array:
        rows = np.empty(entries.stop - entries.start, np.uint32)
        _number_rows(self._offsets, int(self._offsets.searchsorted(entries.start, "right")) - 1, entries.start, rows)
        return rows


def offsets_of(lengths: Array) -> Array:
    """
    >>> offsets_of(np.array([2, 0, 3]))
    array([0, 2, 2, 5])
    """
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def tally(ids: Array, size: int) -> Array:
    """`np.bincount`, without its copy of `ids`."""
    counts = np.zeros(size, np.int64)
    _tally(ids, counts)
    return counts


def ranks_in(order: Array) -> Array:
    """The inverse of a permutation.

    >>> ranks_in(np.array([2, 0, 1]))
    array([1, 2, 0], dtype=uint32)
    """
    ranks = np.empty(len(order), np.uint32)
    ranks[order] = np.arange(len(order), dtype=np.uint32)
    return ranks


def relabelled(ids: Array, labels: Array, run: Run = in_turn, in_place: bool = False) -> Array:
    """labels[ids], without numpy's copy of `ids` in 64 bits."""
    ids = np.ascontiguousarray(ids, np.uint32)
    out = ids if in_place else np.empty_like(ids)
    run(lambda at: _relabel(ids[at : at + TASK], labels, out[at : at + TASK]), range(0, len(ids), TASK))
    return out


def stack(bands: list[Csr]) -> Csr:
    """The rows of all, one below the other."""
    offsets = offsets_of(np.concatenate([band.lengths() for band in bands]))
    return Csr(offsets, *(np.concatenate(parts) for parts in list(zip(*bands, strict=True))[1:]))


def group(rows: Array, columns: Array, weights: Array, num_rows: int, run: Run = in_turn) -> Csr:
    """Entries grouped by row, in the order given."""
    return Csr(*radix.sort(Entries(rows, columns, weights), num_rows, 0, run))


def order_by(*keys: Array) -> Array:
    """`np.lexsort`, in linear time, for whole numbers from 0 to about their count.

    >>> order_by(np.array([2, 1, 0]), np.array([1, 0, 1]))
    array([1, 2, 0], dtype=uint32)
    """
    order = np.arange(len(keys[0]), dtype=np.uint32)
    for key in keys:
        order = group(key.astype(np.uint32)[order], order, NO_WEIGHTS, int(key.max(initial=0)) + 1).columns
    return order


def build(rows: Array, columns: Array, weights: Array, size: int, add: bool = True, run: Run = in_turn) -> Csr:
    """A square matrix with ascending rows. Repeated entries merge: their weights add, or the largest wins.

    >>> ids = lambda *values: np.array(values, np.uint32)
    >>> build(ids(1, 0, 0, 0), ids(0, 1, 0, 1), np.array([1.0, 2.0, 4.0, 8.0]), size=2).weights
    array([ 4., 10.,  1.])
    """
    matrix = Csr(*radix.sort(Entries(rows, columns, weights), size, size, run))
    count = _merge_repeats(matrix, add)
    return Csr(matrix.offsets, matrix.columns[:count], matrix.weights[:count])


@helper
def position(matrix: Csr, row: Any, column: Any) -> int:
    """Where an entry stands in a matrix with ascending rows, or -1."""
    low, high = matrix.offsets[row], matrix.offsets[row + 1]
    while high - low > 1:
        middle = (low + high) >> 1
        if matrix.columns[middle] <= column:
            low = middle
        else:
            high = middle
    return low if low < high and matrix.columns[low] == column else -1


@kernel
def _tally(ids: Array, counts: Array) -> None:
    for i in ids:
        counts[i] += 1


@kernel
def _number_rows(offsets: Array, row: int, first: int, rows: Array) -> None:
    done = 0
    while done < len(rows):
        end = min(offsets[row + 1] - first, len(rows))
        for at in range(np.uint64(done), np.uint64(end)):
            rows[at] = row
        done, row = end, row + 1


@kernel
def _leave_out(matrix: Csr, unwanted: Array, out: Csr) -> None:
    for row in range(len(unwanted)):
        at = np.uint64(matrix.offsets[row])
        for place in range(np.uint64(out.offsets[row]), np.uint64(out.offsets[row + 1])):
            at += np.uint64(matrix.columns[at] == unwanted[row])
            out.columns[place] = matrix.columns[at]
            at += np.uint64(1)


@kernel
def _relabel(ids: Array, labels: Array, out: Array) -> None:
    for i in range(len(ids)):
        out[i] = labels[ids[i]]


@kernel
def _sum_rows(offsets: Array, values: Array, sums: Array) -> None:
    for row in range(len(sums)):
        total = 0.0
        for value in values[offsets[row] : offsets[row + 1]]:
            total += value
        sums[row] = total


@kernel
def _max_rows(matrix: Csr, values: Array, maxima: Array) -> None:
    for row in range(len(maxima)):
        maxima[row] = 0
        for column in matrix.columns[matrix.offsets[row] : matrix.offsets[row + 1]]:
            maxima[row] = max(maxima[row], values[column])


@kernel
def _copy_rows(matrix: Csr, starts: Array, out: Csr) -> None:
    for row, start in enumerate(starts):
        prefetch(matrix.columns, starts[min(row + LOOKAHEAD, len(starts) - 1)])
        for at in range(out.offsets[row], out.offsets[row + 1]):
            out.columns[at] = matrix.columns[start]
            if len(out.weights):
                out.weights[at] = matrix.weights[start]
            start += 1


@kernel
def _merge_repeats(matrix: Csr, add: bool) -> int:
    offsets, columns, weights = matrix
    count = start = 0
    for row in range(len(offsets) - 1):
        first = count
        for i in range(start, offsets[row + 1]):
            if count == first or columns[i] != columns[count - 1]:
                columns[count] = columns[i]
                if len(weights):
                    weights[count] = weights[i]
                count += 1
            elif len(weights):
                kept = weights[count - 1]
                weights[count - 1] = kept + weights[i] if add else max(kept, weights[i])
        start, offsets[row + 1] = offsets[row + 1], count
    return count
