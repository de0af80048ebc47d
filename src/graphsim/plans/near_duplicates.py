"""Near-duplicates: one shuffle by shingle, to find the passages, and then the join of those."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms.documents.near_duplicates import Search, as_neighbours, of_other
from graphsim.algorithms.documents.passages import Holdings, shared_passages
from graphsim.algorithms.documents.removal import nearest
from graphsim.algorithms.documents.shingles import Batch
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.edges import Edges, renumber
from graphsim.core.frames import in_pieces
from graphsim.core.names import NameIndex, Names
from graphsim.core.results import PAIR_COLUMNS
from graphsim.errors import UsageError
from graphsim.kernels import csr
from graphsim.kernels.csr import Csr, offsets_of, tally
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce import routing
from graphsim.mapreduce.context import Driver, Records
from graphsim.mapreduce.routing import Key
from graphsim.plans.components import whole
from graphsim.plans.corpus_input import CorpusInput
from graphsim.plans.filtering import to_sets
from graphsim.plans.join import FILTER, JoinPlan

# What is made of the pairs: rows; forests; or for each document its nearest in the other corpus.
PAIRS, GROUPS, NEAREST = "pairs", "groups", "nearest"


@dataclass(frozen=True)
class Hashes:
    """Some of the hashes of some documents, whose whole sets of shingles have these `sizes`."""

    ids: Names
    sizes: Array
    hashes: Csr
    are_buckets: bool

    def __len__(self) -> int:
        return len(self.hashes.columns)


@dataclass
class NearDuplicates(JoinPlan):
    corpus: CorpusInput
    search: Search
    against: CorpusInput | None = None
    answer: str = PAIRS

    columns = PAIR_COLUMNS

    def __post_init__(self) -> None:
        if self.way == FILTER and self.search.banding:
            raise UsageError("--plan filter needs the exact method; --method minhash always takes the blocked plan")
        super().__post_init__()
        for corpus in self._corpora:
            if not self.search.shingling.by_words:
                corpus.characters_an_edge = 1
            corpus.edges_a_document = self.search.banding.bands if self.search.banding else 0

    @property
    def _corpora(self) -> list[CorpusInput]:
        return [self.corpus, *filter(None, [self.against])]

    def compute(self) -> Iterable[Any]:
        return self._results(self.search.sets([each.reader.batches() for each in self._corpora], self.context.workers))

    def finish(self, driver: Driver | None) -> None:
        super().finish(driver)
        self.search.warn_of_idle()

    @property
    def joining(self) -> Query:
        return self.search.query

    @property
    def can_filter(self) -> bool:
        return super().can_filter and not self.search.banding

    def tile_steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.shingle, reducer=self.split_passages), self.last_tile_step()]

    def holders_step(self) -> MRStep:
        return MRStep(mapper=self.shingle, reducer=self.count_holders)

    def shingle(self, name: str, batch: Batch) -> Records:
        """Route shingles and buckets by their hashes."""
        ids, shingles, buckets = self.search.sketch(of_other(batch) if name == "against" else batch)
        sizes, step = shingles.lengths(), routing.BLOCK_BYTES // 16
        for hashes in filter(None, [shingles, buckets]):
            # These bits choose neither a part nor a slot when the shard matches its hashes.
            shards = (hashes.columns >> np.uint64(32)).astype(np.uint32) % (1 << 20) % self.context.layout.shards
            rows = hashes.rows()
            for key, chosen in routing.batches_by(shards, step):
                used, (holders,) = renumber(len(ids), rows[chosen])
                some = Csr(offsets_of(tally(holders, len(used))), hashes.columns[chosen])
                yield key, Hashes(ids[used], sizes[used], some, hashes is buckets)

    def split_passages(self, key: Key, blocks: Iterator[Hashes]) -> Records:
        index, sizes, _, (documents, neighbours, weights, count) = self._passages(blocks)
        # Each shard has its own numbers to name neighbours by. That a document may have the same name does no harm.
        named = index.add(Names.numerals(np.arange(count) * self.context.layout.shards + key[0]))
        values = {"size": np.pad(sizes, (0, len(index) - len(sizes)))}
        return self.tiling.split(key, iter([Edges(index.names(), documents, named[neighbours], weights, values)]))

    def count_holders(self, key: Key, blocks: Iterator[Hashes]) -> Records:
        """The shingles that a document has to itself count as one more neighbour, which adds only to its size."""
        index, _, held, (documents, neighbours, weights, count) = self._passages(blocks)
        alone = held - np.bincount(documents, weights, len(index))
        loners = np.flatnonzero(alone).astype(np.uint32)
        rows = np.r_[neighbours, count + np.arange(len(loners), dtype=np.uint32)]
        holders = csr.group(rows, np.r_[documents, loners], np.r_[weights, alone[loners]], count + len(loners))
        shard = np.full(holders.num_rows, key[0], np.uint32)
        return to_sets(index.names(), holders, shard, holders.weights, self.context.layout.shards)

    def _passages(self, blocks: Iterator[Hashes]) -> tuple[NameIndex, Array, Array, tuple[Array, Array, Array, int]]:
        """The documents, their sizes, how many of their hashes came here, and those merged into passages."""
        index, known = NameIndex(), []
        shingles: list[Holdings] = []
        buckets: list[Holdings] = []
        for block in blocks:
            numbers = index.add(block.ids)
            known.append(np.array([numbers, block.sizes, block.hashes.lengths()]))
            (buckets if block.are_buckets else shingles).append(Holdings(numbers, block.hashes))
        found = shared_passages(shingles, self.context.workers), shared_passages(buckets, self.context.workers)
        numbers, whole, here = np.concatenate(known, axis=1)
        sizes = np.zeros(len(index))
        sizes[numbers] = whole
        return index, sizes, np.bincount(numbers, here, len(index)), as_neighbours(*found)

    def score(self, sets: Sets, partitions: Key = ()) -> Records:
        return (((0,), each) for each in self._results(sets))

    def _results(self, sets: Sets) -> Iterable[Any]:
        search, workers = self.search, self.context.workers
        if self.answer == GROUPS:
            return whole(search.forest(sets, workers))
        if self.answer == NEAREST:
            return in_pieces(nearest(sets, search, workers), routing.BLOCK_BYTES)
        return search.map(sets, self.context.encode, workers)
