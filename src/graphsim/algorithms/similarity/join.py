"""The similarity join: choose how rows find their partners, then stream the pairs from a pool of threads."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from graphsim.algorithms.similarity import indexes, nearest
from graphsim.algorithms.similarity.indexes import Listing
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import NO_MATRIX, Sets
from graphsim.core.results import Pairs
from graphsim.core.threads import Workers, spans
from graphsim.kernels import join, mutual
from graphsim.kernels.csr import Csr, offsets_of
from graphsim.kernels.intersect import Index, Tally
from graphsim.kernels.measures import score
from graphsim.kernels.runtime.jit import Array

Made = TypeVar("Made")
Search = Callable[[join.Rule, Array, Tally, Csr], None]  # writes the partners of some rows

CHUNK = 1 << 19  # pairs a call: enough to hide Python, few enough that malloc reuses the buffers for their text
FILTER_SET_UP = 12  # finding prefixes costs about this many steps of counting for each edge
FILTER_GAIN = 4  # verifying is dearer than counting, so the filter must save this factor in steps


class Join:
    """The pairs of `sets` that `query` asks for.

    `candidates` limits the search to the pairs that an index of the caller's leads to.
    `with_self` pairs each set with itself too.
    """

    def __init__(
        self, sets: Sets, query: Query, workers: Workers, candidates: Index | None = None, with_self: bool = False
    ) -> None:
        self.sets, self.query, self.workers = sets, query, workers
        scores_edges = query.pairs == "edges"
        self.rule = join.Rule(
            query.definition.formula,
            query.dot_product,
            query.cutoff,
            min_shared=query.min_common or int(not scores_edges),
            top_k=min(query.top_k or 0, len(sets.names)),
            upper=not (query.by_node or scores_edges),
            with_self=with_self or scores_edges,
        )
        self._wanted = np.ones(len(sets.names), bool) if query.nodes is None else sets.names.isin(query.nodes)
        if query.against:
            self._wanted &= sets.sides == 0
        if scores_edges:
            candidates = indexes.given_pairs(sets.edges)
        self.lookup, self._work, listing = self._lookup(candidates)
        self._find, self._thread = self._search(listing), threading.local()

    def _lookup(self, candidates: Index | None) -> tuple[join.Lookup, Array, Listing | None]:
        """The lookup, the steps that each row takes to find its partners, and any index that is still to be built."""
        members, sizes = self.sets.members, self.sets.sizes
        if rarity := self.query.definition.rarity:
            members = members._replace(weights=rarity(self.sets.holders)[members.columns])
            sizes = members.row_sums(members.weights)
        excluded = self.sets.edges if self.query.strangers else NO_MATRIX
        lookup = join.Lookup(
            join.VERIFY, members, _narrowed(sizes), indexes.NO_INDEX, np.zeros(0, np.int64), indexes.NO_INDEX, excluded
        )
        if candidates is not None:
            return lookup._replace(sieve=candidates), indexes.work_of(candidates), None

        listing = Listing.of(members, members.num_rows, self.sets.sides)
        lookup = lookup._replace(method=join.COUNT, work=listing.work(self.rule.upper))
        steps = lookup.work[self._wanted].sum()
        if self._may_filter(lookup, steps):
            sieve = indexes.prefixes(members, sizes, self.rule, self.sets.sides, self.workers)
            sieve_work = sieve.work(self.rule.upper)
            if FILTER_GAIN * sieve_work[self._wanted].sum() < steps:
                inverted = listing.index(self.workers)  # the larger first, which keeps the peak lower
                lookup = lookup._replace(method=join.CHOOSE, inverted=inverted, sieve=sieve.index(self.workers))
                return lookup, sieve_work, None
        return lookup, lookup.work, listing

    def _search(self, listing: Listing | None) -> Search:
        """The kernel that suits the query, with the index that it needs."""
        rule, weighted = self.rule, len(self.lookup.sets.weights) > 0
        counts_all = self.lookup.method == join.COUNT and not self.query.strangers
        keeps_few = counts_all and 0 < rule.top_k <= nearest.MOST
        if listing and keeps_few and not weighted:
            return nearest.NearestSets(self.lookup, listing, self.workers)
        if listing:
            self.lookup = self.lookup._replace(inverted=listing.index(self.workers))
        if keeps_few and rule.dot_product:
            return nearest.NearestVectors(self.lookup, self.sets.sides)
        if counts_all and rule.upper and not (weighted or rule.cutoff or rule.min_shared > 1):
            return partial(join.join_all, self.lookup.inverted, self.lookup.sizes)
        return partial(join.join_rows, self.lookup)

    def _may_filter(self, lookup: join.Lookup, steps: int) -> bool:
        """Could finding the prefixes pay for itself? It cannot if they leave out little of the sets."""
        if not self.rule.cutoff or steps <= FILTER_SET_UP * len(lookup.sets.columns):
            return False
        if self.query.sums_floats or not self.query.definition.normalized:
            return True
        return score(self.rule.formula, 1, 20, 20) < self.rule.cutoff

    @property
    def bounds(self) -> Array:
        """The most pairs that each row can give."""
        return np.minimum(self._work, self.rule.top_k or len(self._work)) * self._wanted

    def map(self, function: Callable[[Pairs], Made], rows: Array | None = None) -> Iterator[Made]:
        """Call `function` in the worker threads on each chunk of pairs, and yield what it makes, in order.

        There is always a chunk, if an empty one. `rows` masks the rows to consider.
        """
        nodes = np.flatnonzero(self._wanted if rows is None else self._wanted & rows).astype(np.uint32)
        work, bounds = self._work[nodes], self.bounds[nodes]
        mean_name = int(self.sets.names.lengths().sum()) // max(len(self.sets.names), 1)
        weight = 1 if self.lookup.method == join.COUNT else 32
        # What a chunk lists as mutual friends is bounded by its work.
        cost = offsets_of(work * weight // 16 + bounds * (1 + mean_name // 16) + 1)

        def run(span: slice) -> tuple[int, Made]:
            room = int(bounds[span].sum()) + min(int(work[span].max(initial=0)), len(self._work)) + 1
            return cost[span.stop], function(self._pairs(nodes[span], room))

        for done, made in self.workers.map(run, spans(cost, CHUNK) or [slice(0, 0)]):
            self.workers.progress("scoring", done, cost[-1])
            yield made

    def _pairs(self, nodes: Array, room: int) -> Pairs:
        if not hasattr(self._thread, "tally"):
            self._thread.tally = Tally.of_size(len(self._work), weighted=len(self.lookup.sets.weights) > 0)
        out = Csr(np.empty(len(nodes) + 1, np.int64), np.empty(room, np.uint32), np.empty(room))
        self._find(self.rule, nodes, self._thread.tally, out)
        partners = Csr(out.offsets, out.columns[: out.offsets[-1]], out.weights[: out.offsets[-1]])
        pairs = Pairs(self.sets.names, nodes, partners, self._mutual(nodes, partners) if self.query.strangers else None)
        return as_distances(pairs) if self.query.distance else pairs

    def _mutual(self, nodes: Array, partners: Csr) -> Csr:
        args = self.lookup, nodes, partners, self._thread.tally
        lengths = np.zeros(len(partners.columns), np.int64)
        mutual.list_shared(*args, lengths, np.empty(0, np.uint32))
        offsets = offsets_of(lengths)
        lists = Csr(offsets, np.empty(offsets[-1], np.uint32))
        mutual.list_shared(*args, offsets[:-1].copy(), lists.columns)
        return lists


def _narrowed(sizes: Array) -> Array:
    """In 32 bits, if that loses nothing. They are read at random, so on a large graph the cache sets the speed."""
    with np.errstate(over="ignore", under="ignore"):
        narrow = sizes.astype(np.float32)
    return narrow if np.array_equal(narrow, sizes) else sizes


def distances(scores: Array) -> Array:
    return np.round(1 - scores, 15)  # so 1 - 0.9 is the same float as 0.1, which a histogram's bins rely on


def as_distances(pairs: Pairs) -> Pairs:
    return replace(pairs, partners=pairs.partners._replace(weights=distances(pairs.scores)))
