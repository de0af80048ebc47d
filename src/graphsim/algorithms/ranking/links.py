"""A link matrix, or a block of one, that multiplies vectors in either direction."""

from functools import cached_property

import numpy as np

from graphsim.kernels import ranks
from graphsim.kernels.csr import Csr
from graphsim.kernels.jit import Array
from graphsim.parallel import Workers

# A product sums over each target's sources; over each source's targets; or over those, ignoring weights.
ALONG, AGAINST, COUNT = "along", "against", "count"

THREAD_WORK = 150_000  # entries that are worth starting a thread for
WINDOW = 2048
ROW_COST = 4  # in entries


class Links:
    """Row v of `inward` lists the sources that link to target v. `outward` is its transpose, if that is at hand.

    Both directions gather by rows, so a product is the same to the last bit with any number of threads.

    >>> links = Links(Csr(np.array([0, 2]), np.array([0, 2], np.uint32)), sources=3, workers=Workers())
    >>> links.multiply(ALONG, np.array([1.0, 2.0, 4.0])), links.multiply(AGAINST, np.array([7.0]))
    (array([5.]), array([7., 0., 7.]))
    """

    def __init__(self, inward: Csr, sources: int, workers: Workers, outward: Csr | None = None) -> None:
        self.inward, self._sources, self._workers, self._outward = inward, sources, workers, outward

    def multiply(self, direction: str, vector: Array) -> Array:
        matrix, parts = self._along if direction == ALONG else self._against
        matrix = Csr(matrix.offsets, matrix.columns) if direction == COUNT else matrix
        out = np.empty(matrix.num_rows)
        self._workers.run(lambda rows: ranks.multiply(matrix, rows, vector, out), parts)
        return out

    @cached_property
    def _along(self) -> tuple[Csr, list[Array]]:
        return self.inward, self._schedule(self.inward)

    @cached_property
    def _against(self) -> tuple[Csr, list[Array]]:
        outward = self._outward or self.inward.transpose(self._sources)
        return outward, self._schedule(outward)

    def _schedule(self, matrix: Csr) -> list[Array]:
        """Each thread's rows. Nearby rows go by length, so that the processor can predict where each ends."""
        lengths = np.minimum(matrix.lengths(), 255).astype(np.uint8)
        rows = np.empty(len(lengths), np.uint32)
        for start in range(0, len(rows), WINDOW):
            rows[start : start + WINDOW] = start + np.argsort(lengths[start : start + WINDOW], kind="stable")
        costs = matrix.offsets + ROW_COST * np.arange(len(matrix.offsets))
        threads = min(self._workers.count, int(costs[-1]) // THREAD_WORK + 1)
        return np.split(rows, np.searchsorted(costs, costs[-1] * np.arange(1, threads) // threads))
