"""The k best of a row's partners, best first, in place: a heap whose root is the worst one kept."""

from typing import Any

import numpy as np

from graphsim.kernels.csr import Csr
from graphsim.kernels.measures import round_sum
from graphsim.kernels.runtime.jit import Array, helper, kernel


def top_of_rows(matrix: Csr, k: int, are_sums: bool = False) -> Csr:
    """The k heaviest entries of each row, best first. Sums are rounded first, so that their noise decides no tie.

    >>> top_of_rows(Csr(np.array([0, 3]), np.array([4, 5, 6], np.uint32), np.array([1.0, 2.0, 1.0])), 2).columns
    array([5, 4], dtype=uint32)
    """
    room = matrix.offsets[-1] - matrix.offsets[0]
    out = Csr(np.empty_like(matrix.offsets), np.empty(room, np.uint32), np.empty(room))
    _top_of_rows(matrix, min(k, room), are_sums, out)
    return Csr(out.offsets, out.columns[: out.offsets[-1]], out.weights[: out.offsets[-1]])


@kernel
def _top_of_rows(matrix: Csr, k: int, are_sums: bool, out: Csr) -> None:
    end = out.offsets[0] = 0
    for row in range(len(matrix.offsets) - 1):
        start, count = matrix.offsets[row], matrix.offsets[row + 1] - matrix.offsets[row]
        for j in range(count):
            weight = matrix.weights[start + j]
            out.columns[end + j], out.weights[end + j] = (
                matrix.columns[start + j],
                round_sum(weight) if are_sums else weight,
            )
        end += keep_best(out.columns[end:], out.weights[end:], count, k)
        out.offsets[row + 1] = end


@helper
def keep_best(partners: Array, scores: Array, count: int, k: int) -> int:
    """Move the best k of the first `count` to the front. A tie goes to the lower id. Returns how many."""
    k = min(k, count)
    _heapify(partners, scores, k)
    for i in range(k, count):
        if scores[i] >= scores[0] and _beats(partners[i], scores[i], partners[0], scores[0]):
            _sink(partners, scores, k, 0, partners[i], scores[i])
    for last in range(k - 1, 0, -1):
        partner, score = partners[last], scores[last]
        partners[last], scores[last] = partners[0], scores[0]
        _sink(partners, scores, last, 0, partner, score)
    return k


@helper
def would_enter(partners: Array, scores: Array, kept: int, k: int, partner: Any, score: float) -> bool:
    return kept < k or _beats(partner, score, partners[0], scores[0])


@helper
def admit(partners: Array, scores: Array, kept: int, k: int, partner: Any, score: float) -> int:
    """Add to the `kept` best so far. Once there are k, the worst stands first, and makes way. Returns how many."""
    if kept == k:
        _sink(partners, scores, k, 0, partner, score)
        return k
    partners[kept], scores[kept] = partner, score
    if kept + 1 == k:
        _heapify(partners, scores, k)
    return kept + 1


@helper
def _heapify(partners: Array, scores: Array, size: int) -> None:
    for root in range(size // 2 - 1, -1, -1):
        _sink(partners, scores, size, root, partners[root], scores[root])


@helper
def _beats(partner: Any, score: float, other: Any, other_score: float) -> bool:
    return (score > other_score) | ((score == other_score) & (partner < other))


@helper
def _sink(partners: Array, scores: Array, size: int, at: int, partner: Any, score: float) -> None:
    """Put an entry into the hole at `at`, below all that it beats."""
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size:
            child += _beats(partners[child], scores[child], partners[child + 1], scores[child + 1])
        if not _beats(partner, score, partners[child], scores[child]):
            break
        partners[at], scores[at] = partners[child], scores[child]
        at = child
    partners[at], scores[at] = partner, score
