"""The product of two sparse matrices whose indices are names. A vector is a matrix with one column."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from graphsim.algorithms.similarity.indexes import work_of
from graphsim.algorithms.similarity.join import CHUNK
from graphsim.core.edges import Edges
from graphsim.core.results import Columns, Frame, Pairs
from graphsim.core.threads import Workers, spans
from graphsim.errors import InputError, UsageError, check_choice
from graphsim.kernels import csr
from graphsim.kernels.csr import Csr, offsets_of
from graphsim.kernels.intersect import Index, Tally
from graphsim.kernels.product import multiply_rows

Made = TypeVar("Made")

COLUMNS: Columns = {"row": "name", "column": "name", "value": "float"}
VECTOR_COLUMNS: Columns = {"row": "name", "value": "float"}
TRANSPOSES = ("left", "right", "both")
OVERFLOW = "an entry of the product is beyond the range of floats; scale the values down"


def transposed_sides(transpose: str | None, vector: bool) -> tuple[bool, bool]:
    if transpose is not None:
        check_choice("--transpose", transpose, TRANSPOSES)
    if vector and transpose in ("right", "both"):
        raise UsageError("with --vector, only the left side can be transposed")
    return transpose in ("left", "both"), transpose in ("right", "both")


def oriented(entries: Edges, symmetric: bool, transposed: bool) -> Edges:
    """A matrix that says it is symmetric lists only one of each two entries."""
    if not symmetric:
        return entries.reversed() if transposed else entries
    rows, columns, off = entries.sources, entries.targets, entries.sources != entries.targets
    weights = np.r_[entries.weights, entries.weights[off]]
    return replace(entries, sources=np.r_[rows, columns[off]], targets=np.r_[columns, rows[off]], weights=weights)


class Product:
    """Each row of the left matrix probes the right one's rows, as a set probes the inverted index in the join."""

    def __init__(self, left: Edges, right: Edges, workers: Workers) -> None:
        both = Edges.merge([left, right]).in_node_order(workers)  # so sums have one order, however the work is cut
        self.names, self._workers, self._thread = both.names, workers, threading.local()
        factors = [
            csr.build(both.sources[part], both.targets[part], both.weights[part], len(both.names), run=workers.run)
            for part in (slice(len(left)), slice(len(left), None))
        ]
        self._weighted = any((each.weights != 1).any() for each in factors)
        self._factors = Index(*(each if self._weighted else Csr(each.offsets, each.columns) for each in factors))

    def map(self, function: Callable[[Pairs], Made]) -> Iterator[Made]:
        """Call `function` in the worker threads on each chunk of entries, and yield what it makes, in order."""
        work = work_of(self._factors)
        rows = np.flatnonzero(work).astype(np.uint32)
        bounds = np.minimum(work[rows], len(work))
        mean_name = int(self.names.lengths().sum()) // max(len(work), 1)
        cost = offsets_of(work[rows] // 16 + bounds * (1 + mean_name // 16))

        def run(span: slice) -> tuple[int, Made]:
            if not hasattr(self._thread, "tally"):
                self._thread.tally = Tally.of_size(len(work), self._weighted)
            room = int(bounds[span].sum())
            out = Csr(np.empty(len(rows[span]) + 1, np.int64), np.empty(room, np.uint32), np.empty(room))
            multiply_rows(self._factors, rows[span], self._thread.tally, out)
            entries = Csr(out.offsets, out.columns[: out.offsets[-1]], out.weights[: out.offsets[-1]])
            if self._weighted and not np.isfinite(entries.weights).all():
                raise InputError(OVERFLOW)
            return cost[span.stop], function(Pairs(self.names, rows[span], entries))

        for done, made in self._workers.map(run, spans(cost, CHUNK) or [slice(0, 0)]):
            self._workers.progress("multiplying", done, cost[-1])
            yield made


def as_vector(entries: Pairs) -> Frame:
    return Frame([entries.names[entries.firsts()], entries.scores])
