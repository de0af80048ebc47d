"""A stable radix sort of matrix entries, in two stages that both suit threads and the cache.

The first spreads the entries over buckets of adjacent rows. The second sorts each bucket while it is in the cache.
numpy's sort has one thread and cannot carry weights along. On AMD's Zen 4 its AVX-512 code is also very slow.
"""

from typing import Any, NamedTuple

import numpy as np

from graphsim.kernels.runtime.jit import Array, Run, helper, in_turn, kernel

DIGIT = 11  # bits; with more places to write to, the cache no longer holds them
BUCKET = 1 << 15  # entries that a bucket should not exceed, on average
LOW_BITS = 16  # of a row, which tell it from the others in its bucket
FEW_ROWS = 1 << 17
TASK = 1 << 19  # entries for one call


class Entries(NamedTuple):
    rows: Array  # within a bucket, only their low bits; empty in an output that needs none
    columns: Any  # an array; in the input, anything with a dtype whose slices are arrays
    weights: Array  # may be empty

    def blank(self, length: int) -> "Entries":
        weights = np.empty(length if len(self.weights) else 0)
        return Entries(np.empty(length, np.uint16), np.empty(length, self.columns.dtype), weights)


def sort(entries: Entries, num_rows: int, num_columns: int, run: Run = in_turn) -> tuple[Array, Array, Array]:
    """Row offsets, columns and weights, by row and then by column. With `num_columns` 0, by row alone.

    >>> sort(Entries(np.array([1, 0, 1]), np.array([2, 5, 0]), np.array([0.1, 0.2, 0.3])), 2, 6)
    (array([0, 1, 3]), array([5, 0, 2]), array([0.2, 0.3, 0.1]))
    """
    length = len(entries.rows)
    spread = entries.blank(length)
    if not num_columns and num_rows <= FEW_ROWS and length <= 4 * TASK:  # the cache holds all, so one stage is quicker
        offsets = _spread(entries, 0, num_rows, spread._replace(rows=spread.rows[:0]), run)
        return offsets, spread.columns, spread.weights
    shift = min(max(num_rows.bit_length() - min((length // BUCKET).bit_length(), DIGIT), 0), LOW_BITS)
    starts = _spread(entries, shift, (num_rows >> shift) + 1, spread, run)
    offsets = np.zeros(num_rows + 1, np.int64)
    step = max(len(starts) * TASK // (length + 1), 1)

    def finish(first: int) -> None:
        some = starts[first : first + step + 1]
        spare, cursors = spread.blank(int(np.diff(some).max())), np.empty(1 << DIGIT, np.int64)
        _sort_buckets(spread, some, shift, num_columns.bit_length(), spare, cursors, offsets[1 + (first << shift) :])

    run(finish, range(0, len(starts) - 1, step))
    return offsets, spread.columns, spread.weights


def _spread(entries: Entries, shift: int, buckets: int, out: Entries, run: Run) -> Array:
    """Write the entries by bucket, which is row >> shift. Returns each bucket's offset."""
    parts = [slice(at, min(at + TASK, len(entries.rows))) for at in range(0, len(entries.rows), TASK)]
    counts = np.zeros((len(parts), buckets), np.int64)
    run(lambda i: _count(entries.rows[parts[i]], shift, counts[i]), range(len(parts)))
    starts = np.concatenate([[0], counts.sum(axis=0).cumsum()])
    cursors = starts[:-1] + counts.cumsum(axis=0) - counts
    run(lambda i: _scatter(Entries(*(held[parts[i]] for held in entries)), shift, cursors[i], out), range(len(parts)))
    return starts


@kernel
def _count(rows: Array, shift: int, counts: Array) -> None:
    for row in rows:
        counts[np.uint64(row >> shift)] += 1


@kernel
def _scatter(entries: Entries, shift: int, cursors: Array, out: Entries) -> None:
    _move(entries, entries.rows, shift, -1, cursors, out)


@kernel
def _sort_buckets(
    entries: Entries, starts: Array, shift: int, column_bits: int, spare: Entries, cursors: Array, ends: Array
) -> None:
    """Sort each bucket in place, least significant digit first, and write where each of its rows ends."""
    digits = -(-column_bits // DIGIT)
    width = -(-column_bits // max(digits, 1))
    for bucket in range(len(starts) - 1):
        start, stop = starts[bucket], starts[bucket + 1]
        source = Entries(entries.rows[start:stop], entries.columns[start:stop], entries.weights[start:stop])
        target = Entries(spare.rows[: stop - start], spare.columns[: stop - start], spare.weights[: stop - start])
        if digits % 2 == 0:  # so that the last pass ends in `entries`
            cursors[0] = 0
            _move(source, source.rows, 0, 0, cursors, target)
            source, target = target, source
        for digit in range(digits):
            _sort_by(source, source.columns, digit * width, (1 << width) - 1, cursors[: 1 << width], target)
            source, target = target, source
        row_ends = ends[bucket << shift : bucket + 1 << shift]
        _sort_by(source, source.rows, 0, (1 << shift) - 1, row_ends, target)
        for row in range(len(row_ends)):
            row_ends[row] += start


@helper
def _sort_by(entries: Entries, keys: Array, shift: int, mask: int, cursors: Array, out: Entries) -> None:
    """A counting sort by one digit of the keys. It leaves in `cursors` where each digit's entries end."""
    for digit in range(len(cursors)):
        cursors[digit] = 0
    for key in keys:
        cursors[np.uint64(key >> shift & mask)] += 1
    total = 0
    for digit in range(len(cursors)):
        cursors[digit], total = total, total + cursors[digit]
    _move(entries, keys, shift, mask, cursors, out)


@helper
def _move(entries: Entries, keys: Array, shift: int, mask: int, cursors: Array, out: Entries) -> None:
    for i in range(len(keys)):
        digit = np.uint64(keys[i] >> shift & mask)
        at = np.uint64(cursors[digit])
        cursors[digit] += 1
        out.columns[at] = entries.columns[i]
        if len(out.rows):
            out.rows[at] = entries.rows[i]
        if len(entries.weights):
            out.weights[at] = entries.weights[i]
