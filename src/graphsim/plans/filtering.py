"""The filter plan: a threshold join that moves a whole set only to where it may have a partner.

1. By neighbour: count its holders, and give it a number. (This step belongs to the job.)
2. By set: put each together, rarest first, and store it.
3. By neighbour: the sets' prefixes meet.
4. By set: the meetings say to which homes it must go.
5. By home: join its own sets with each other, and with its guests.
"""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms.similarity.candidates import Meetings, Prefixes, Routes, forecast, meet
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.algorithms.similarity.whole_sets import WholeSets, ranks_of
from graphsim.core.batching import batched
from graphsim.core.edges import renumber
from graphsim.core.names import NameIndex, Names
from graphsim.core.threads import spans
from graphsim.kernels.csr import Csr, offsets_of, order_by, ranks_in, tally
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce import blocks as encoding
from graphsim.mapreduce import routing
from graphsim.mapreduce.context import Context, Records
from graphsim.mapreduce.plan import Plan
from graphsim.mapreduce.pooling import POOL, pooled
from graphsim.mapreduce.routing import Key, batches_by, partition_of, positions_by

SAMPLE = 300_000  # edges, from which the driver forecasts both plans' costs
FEWEST_GUESTS = 500_000  # edges, that a home joins at a time
SPOOL = 16 << 20  # bytes of guests, beyond which they wait on disk


@dataclass(frozen=True)
class Members:
    """Some entries of some sets, and what these and the entries that were left out add to the sets' sizes."""

    names: Names
    sizes: Array
    rows: Array
    ranks: Array
    weights: Array

    def __len__(self) -> int:
        return len(self.rows) + int((tally(self.rows, len(self.names)) == 0).sum())


def numbers_of(shard: Array, shards: int) -> Array:
    """Number the items of each shard in their order, so that a number tells its shard.

    >>> numbers_of(np.array([2, 0, 2]), shards=10)
    array([ 2,  0, 12])
    """
    numbers: Array = (ranks_in(order_by(shard)) - offsets_of(tally(shard, shards))[shard]) * shards + shard
    return numbers


def to_sets(names: Names, holders: Csr, shard: Array, shares: Array | None, shards: int) -> Records:
    """The end of step 1. Row y of `holders` has all who hold a neighbour of shard[y], each with its share in a size."""
    lengths = holders.lengths()
    commonest = order_by(lengths)[::-1][: np.count_nonzero(lengths)]  # they get the shortest numbers
    ranks = np.repeat(
        ranks_of(numbers_of(shard[commonest], shards), lengths[commonest])[::-1], lengths[commonest[::-1]]
    )
    places = holders.positions(commonest[::-1])
    shared = np.arange(len(places)) >= np.count_nonzero(lengths == 1)
    step = routing.BLOCK_BYTES // (16 + int(names.lengths().sum()) // max(len(names), 1))
    for key, chosen in batches_by(partition_of(names, shards)[holders.columns[places]], step):
        used, (rows,) = renumber(len(names), holders.columns[places[chosen]])
        sizes = np.bincount(rows, None if shares is None else shares[places[chosen]]).astype(np.float64)
        kept = shared[chosen]
        weights = holders.weights[places[chosen[kept]]] if len(holders.weights) else holders.weights
        yield key, Members(names[used], sizes, rows[kept], ranks[chosen[kept]], weights)


@dataclass(frozen=True)
class Filtering:
    context: Context
    query: Query

    @property
    def shards(self) -> int:
        return self.context.layout.shards

    @pooled
    def assemble(self, _: Sequence[int], blocks: Iterator[Members]) -> Records:
        """Step 2. A set whose prefix has too few shared neighbours ends here."""
        sets = self._whole(blocks)
        hopeful = np.flatnonzero(np.isin(sets.ids, Prefixes.of(sets, self.query).ids))
        for shard, chosen in positions_by((sets.ids[hopeful] % self.shards).astype(np.uint32)).items():
            yield from (((shard,), block) for block in _cut(sets, hopeful[chosen]))

    def _whole(self, blocks: Iterator[Members]) -> WholeSets:
        index, parts = NameIndex(), []
        for block in blocks:
            known = index.add(block.names)
            parts.append((known, block.sizes, known[block.rows], block.ranks, block.weights))
        known, shares, rows, ranks, weights = map(np.concatenate, zip(*parts, strict=True))
        parts.clear()
        order, ids = index.names().order(), np.empty(len(index), np.int64)
        ids[order] = numbers_of(partition_of(index.names(), self.shards)[order], self.shards)
        sizes = np.bincount(known, shares, len(index))
        return WholeSets.of(ids, index.names(), sizes, rows, ranks, weights, self.context.layout.partitions)[order]

    @pooled
    def dispatch(self, _: Sequence[int], blocks: Iterator[WholeSets | Meetings]) -> Records:
        """Step 4."""
        routes, parts = Routes(self.shards), []
        for block in blocks:
            routes.add(block) if isinstance(block, Meetings) else parts.append(block)
        sets = WholeSets.joined(parts)
        for home, rows in routes.by_home(sets.ids):
            yield from (((home,), block) for block in _cut(sets, rows))

    def at_home(self, key: Key, blocks: Iterator[WholeSets]) -> Iterator[Sets]:
        """Step 5: what to join. Guests may be far more than fit, so they are taken a few at a time."""
        parts = []
        with tempfile.SpooledTemporaryFile(SPOOL) as spool:
            for block in blocks:
                is_own = block.ids % self.shards == key[0]
                if is_own.all():
                    parts.append(block)
                    continue
                parts += [block[np.flatnonzero(is_own)]] if is_own.any() else []
                spool.write(encoding.encode(block[np.flatnonzero(~is_own)]) + b"\n")
            if not parts:
                return
            own = WholeSets.joined(parts)
            yield own.to_sets()
            spool.seek(0)
            for guests in batched(map(encoding.decode, spool), max(len(own), FEWEST_GUESTS), len):
                both = WholeSets.joined([own, *guests])
                yield both.to_sets(sides=(np.arange(len(both.ids)) >= len(own.ids)).astype(np.uint32))


@dataclass
class Meeting(Plan):
    """Step 3, as a job of its own, so that the stored sets need not pass through it."""

    query: Query

    def steps(self) -> list[MRStep]:
        self._held: list[Prefixes] = []
        return [MRStep(mapper=self.cut_prefixes, mapper_final=self.send_prefixes, reducer=self.meet)]

    def cut_prefixes(self, _: Key, sets: WholeSets) -> Records:
        self._held.append(Prefixes.of(sets, self.query))
        return self.send_prefixes() if sum(map(len, self._held)) >= POOL else iter([])

    def send_prefixes(self) -> Records:
        if self._held:
            prefixes, self._held = Prefixes.joined(self._held), []
            yield from self._by_shard(prefixes, prefixes.tokens)

    @pooled
    def meet(self, _: Sequence[int], blocks: Iterator[Prefixes]) -> Records:
        for met in meet(Prefixes.joined(list(blocks)), self.query, self.context.layout.shards):
            yield from self._by_shard(met, met.ids)

    def _by_shard(self, records: Prefixes | Meetings, numbers: Array) -> Records:
        for key, chosen in batches_by(numbers % self.context.layout.shards, routing.BLOCK_BYTES // 32):
            yield key, records[chosen]


@dataclass
class Census(Plan):
    """Forecasts both plans from a sample of the stored sets. The sample decides the way, and never a result."""

    query: Query
    rate: float

    def steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.sample, reducer=self.forecast)]

    def sample(self, _: Key, sets: WholeSets) -> Records:
        return (((0,), block) for block in _cut(sets, sampled(sets.names, self.rate)))

    def forecast(self, key: Key, blocks: Iterator[WholeSets]) -> Records:
        yield key, forecast(WholeSets.joined(blocks), self.rate, self.query, self.context.layout.shards)


def sampling_rate(edges: float) -> float:
    return min(SAMPLE / max(edges, 1), 1)


def sampled(names: Names, rate: float) -> Array:
    """By bits of the hash that choose no shard."""
    return np.flatnonzero(names.hashes() >> np.uint64(32) < rate * 2**32)


def _cut(sets: WholeSets, rows: Array) -> Iterator[WholeSets]:
    lengths = sets.members.offsets[rows + 1] - sets.members.offsets[rows]
    sizes = lengths * (12 if len(sets.members.weights) else 4) + sets.names[rows].lengths() + 8
    return (sets[rows[span]] for span in spans(offsets_of(sizes), routing.BLOCK_BYTES))
