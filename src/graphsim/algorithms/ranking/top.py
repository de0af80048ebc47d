"""The nodes with the highest scores."""

import math
from collections.abc import Iterable

import numpy as np

from graphsim.core.frames import stacked
from graphsim.core.results import Frame
from graphsim.kernels.csr import Csr
from graphsim.kernels.runtime.jit import Array
from graphsim.kernels.top_k import top_of_rows

TIE_BITS = 34  # scores that agree this far, about 10 digits, are tied


def top_rows(scores: Frame, top: int) -> Array:
    """The rows that are highest in the last column, best first. Ties go by node order, not by rounding errors."""
    names, column = scores.columns[0], scores.columns[-1]
    lowest = np.partition(column, -top)[-top] if top < len(column) else -math.inf
    rows = np.flatnonzero(column >= lowest - abs(lowest) * 2.0 ** (2 - TIE_BITS))
    rows = rows[names[rows].order()]
    fractions, exponents = np.frexp(column[rows])
    rounded = np.ldexp(np.round(fractions * 2.0**TIE_BITS), exponents)
    return rows[top_of_rows(Csr(np.array([0, len(rows)]), np.arange(len(rows), dtype=np.uint32), rounded), top).columns]


def top_of_all(parts: Iterable[Frame], top: int) -> Frame:
    """The best rows of one or more parts with different nodes, without holding all the parts."""
    held: list[Frame] = []
    for part in parts:
        held.append(part)
        if sum(map(len, held)) > 2 * top:
            held = [_top_of(held, top)]
    return _top_of(held, top)


def _top_of(parts: list[Frame], top: int) -> Frame:
    joined = stacked(parts)
    return joined[top_rows(joined, top)]
