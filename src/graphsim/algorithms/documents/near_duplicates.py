"""Which documents are nearly the same? A threshold join on their shingles."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from numbers import Integral, Real

import numpy as np

from graphsim.algorithms.documents.minhash import Banding
from graphsim.algorithms.documents.passages import Holdings, Passages, shared_passages
from graphsim.algorithms.documents.shingles import Batch, Shingling
from graphsim.algorithms.similarity import indexes
from graphsim.algorithms.similarity.collections import across, tagged
from graphsim.algorithms.similarity.groups import group_forest
from graphsim.algorithms.similarity.join import Join, Made
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets, without_zeros
from graphsim.core.edges import Edges
from graphsim.core.names import NameIndex, Names
from graphsim.core.results import Pairs
from graphsim.core.threads import Workers
from graphsim.errors import UsageError, check_choice, warn
from graphsim.kernels import csr
from graphsim.kernels.csr import Csr
from graphsim.kernels.measures import JACCARD, score
from graphsim.kernels.runtime.jit import Array

METHODS = ("exact", "minhash")


@dataclass(frozen=True)
class Search:
    """A document's neighbours are its passages, by weight; and for MinHash its buckets too, which weigh nothing."""

    shingle: str = "words:5"
    threshold: float | Fraction = 0.8
    method: str = "exact"
    recall: float = 0.99
    seed: int = 0
    against: bool = False

    def __post_init__(self) -> None:
        check_choice("--method", self.method, METHODS)
        if not (isinstance(self.threshold, Real) and 0 <= self.threshold <= 1):
            raise UsageError(f"--threshold takes a number between 0 and 1, not {self.threshold}")
        if not (isinstance(self.recall, Real) and 0 < self.recall < 1):
            raise UsageError(f"--recall must lie above 0 and below 1, not {self.recall}; --method exact misses nothing")
        if not isinstance(self.seed, Integral):
            raise UsageError(f"--seed must be a whole number, not {self.seed!r}")
        _ = self.shingling, self.banding

    def warn_of_idle(self) -> None:
        for name in () if self.banding else ("recall", "seed"):
            if getattr(self, name) != getattr(Search, name):
                warn(f"--{name} has no effect without --method minhash")

    @cached_property
    def shingling(self) -> Shingling:
        return Shingling.parse(self.shingle)

    @cached_property
    def banding(self) -> Banding | None:
        return Banding.reaching(float(self.threshold), self.recall, self.seed) if self.method == "minhash" else None

    @property
    def query(self) -> Query:
        return Query(weighted=True, threshold=self.threshold, against=self.against)

    def sketch(self, batch: Batch) -> tuple[Names, Csr, Csr | None]:
        """The documents' ids, the hashes of their shingles, and those of their buckets."""
        ids, texts = batch
        shingles = self.shingling.sets(texts)
        return ids, shingles, self.banding.buckets(shingles) if self.banding else None

    def sets(self, corpora: Sequence[Iterable[Batch]], workers: Workers) -> Sets:
        """The sets of one corpus, or of two."""
        batches = chain(corpora[0], *(map(of_other, other) for other in corpora[1:]))
        index, lengths = NameIndex(), [np.zeros(0)]
        shingles, buckets = [], []
        for ids, hashes, bands in workers.map(self.sketch, batches):
            numbers = index.add(ids)
            lengths.append(hashes.lengths())
            shingles.append(Holdings(numbers, hashes))
            buckets += [Holdings(numbers, bands)] if bands else []
        met = shared_passages(buckets, workers)
        if self.banding:  # this is what MinHash saves: a document that shares no bucket needs no further look
            wanted = csr.tally(met.documents, len(index)) > 0
            shingles = list(workers.map(lambda held: held.only(wanted), shingles))
        documents, neighbours, weights, count = as_neighbours(shared_passages(shingles, workers), met)

        order = index.names().order()
        ids, rows = index.names()[order], csr.ranks_in(order)[documents]
        sets = Sets.of_entries(ids, np.concatenate(lengths)[order], rows, neighbours, weights, count)
        return next(across(sets, self.query))

    def map(self, sets: Sets, function: Callable[[Pairs], Made], workers: Workers) -> Iterator[Made]:
        """Call `function` on each chunk of the near-duplicates in all the sets, or in a tile's."""
        candidates, members = None, sets.members
        if self.banding:
            buckets = Csr(members.offsets, members.columns).keep(members.weights == 0)
            candidates = indexes.Listing.of(buckets, members.num_rows, sets.sides).index(workers)
        join = Join(replace(sets, members=without_zeros(members)), self.query, workers, candidates)
        cutoff = Query(threshold=self.threshold).cutoff
        return join.map(lambda pairs: function(_unrounded(pairs, sets.sizes, cutoff)))

    def forest(self, sets: Sets, workers: Workers) -> Edges:
        """The groups."""
        return group_forest(sets, self.query, lambda some, fold: self.map(some, fold, workers))


def of_other(batch: Batch) -> Batch:
    """A batch of the corpus that the first is compared against."""
    return tagged(batch[0]), batch[1]


def as_neighbours(shingles: Passages, buckets: Passages) -> tuple[Array, Array, Array, int]:
    """Edges as documents, neighbours and weights; and the number of neighbours."""
    return (
        np.concatenate([shingles.documents, buckets.documents]),
        np.concatenate([shingles.passages, buckets.passages + np.uint32(len(shingles.lengths))]),
        np.concatenate([shingles.lengths[shingles.passages], np.zeros(len(buckets.passages))]),
        len(shingles.lengths) + len(buckets.lengths),
    )


def _unrounded(pairs: Pairs, sizes: Array, cutoff: float) -> Pairs:
    """The join rounds weighted scores to 12 digits. These weights are whole, so the exact fraction can be had back."""
    a, b = sizes[pairs.firsts()], sizes[pairs.partners.columns]
    shared = np.rint((a + b) * pairs.scores / (1 + pairs.scores))
    partners = pairs.partners._replace(weights=score(JACCARD, shared, a, b))  # type: ignore[arg-type]
    reached = partners.weights >= cutoff
    return replace(pairs, partners=partners if reached.all() else partners.keep(reached))
