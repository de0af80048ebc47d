"""`recommend-items`: the blocked join finds the nearest, while the ratings pass by on their way to the scoring.

There the ratings are in shards by what the join did not compare, and each shard streams all the lists of nearest.
By items, a shard has whole users, and so their final offers. By users it has some items, and a merge follows.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from tempfile import TemporaryFile
from typing import Any

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms.similarity.items import COLUMNS, ItemQuery, Ratings, offer, ratings_graph, recommend_items
from graphsim.algorithms.similarity.query import check_listed
from graphsim.algorithms.similarity.recommend import most
from graphsim.algorithms.similarity.sets import NO_MATRIX
from graphsim.algorithms.similarity.top_k import merge_top_k, take_rows
from graphsim.core.edges import NO_IDS, Edges
from graphsim.core.names import NameIndex, Names
from graphsim.core.results import Pairs
from graphsim.core.threads import spans
from graphsim.errors import warn
from graphsim.kernels.csr import Csr
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce import blocks
from graphsim.mapreduce.context import Context, Driver, Records
from graphsim.mapreduce.routing import BLOCK_BYTES, Key, to_shards
from graphsim.plans.blocked import BlockedPlan, to_mergers
from graphsim.plans.pairs import NodesPlan, Outcome
from graphsim.plans.ratings_input import RatingsInput

USERS, SERVED, UNSERVED = "users", "users served", "users without a candidate"
PASSING = -1  # ends the key of ratings that only pass through a step


@dataclass(frozen=True)
class _Unprinted(Outcome):
    def of_pairs(self, pairs: Pairs, context: Context) -> Pairs:
        return pairs


@dataclass
class ItemsPlan(NodesPlan):
    ratings: RatingsInput
    query: ItemQuery
    nodes_file: str | None = None

    columns = COLUMNS

    def compute(self) -> Iterable[Any]:
        self.read_nodes()
        graph = self.ratings.read()
        ratings = Ratings.of(graph.names, graph.adjacency, self.query)
        self.context.counts[USERS] = len(ratings.users(self.query.nodes))
        return map(self._counted, recommend_items(ratings, self.query, self.context.workers))

    def finish(self, driver: Driver | None) -> None:
        super().finish(driver)
        counts = self.context.counts
        counts[UNSERVED] = counts[USERS] - counts.pop(SERVED, 0)
        if self.query.nodes is not None and not self.context.counted:
            warn("this runner cannot say whether the ratings have all the users in --nodes")
        elif driver and self.query.nodes is not None:
            check_listed(self.query.nodes, counts[USERS])

    def _counted(self, offers: Pairs) -> Pairs:
        self.context.counts[SERVED] += int(np.count_nonzero(offers.partners.lengths()))
        return offers

    def steps(self) -> list[MRStep]:
        join = BlockedPlan(self.ratings, self.query.likeness, outcome=_Unprinted())
        join.bind(self.context)
        first, *others = ({role: partial(_passing, step[role]) for role in _roles(step)} for step in join.steps())
        first["mapper"] = partial(self.with_ratings, join.steps()[0]["mapper"])
        steps = [MRStep(**each) for each in (first, *others)] + [MRStep(mapper=self.to_scorers, reducer=self.score)]
        return steps if self.query.by_items else [*steps, MRStep(reducer=self.merge)]

    def with_ratings(self, mapper: Callable[[str, Edges], Records], name: str, edges: Edges) -> Records:
        yield from mapper(name, edges)
        ends = edges.sources if self.query.by_items else edges.targets
        yield from (((*key, PASSING), block) for key, block in to_shards(edges, ends, self.context.layout.shards))

    def to_scorers(self, key: Key, block: Edges | Pairs) -> Records:
        if isinstance(block, Edges):
            yield key[:1], block
            return
        for span in spans(block.partners.offsets, BLOCK_BYTES // 32):
            some = take_rows(block, np.arange(span.start, span.stop))
            yield from (((shard,), some) for shard in range(self.context.layout.shards))

    def score(self, _: Key, parts: Iterator[Edges | Pairs]) -> Records:
        """The lists of nearest wait on disk until the ratings are all there."""
        with TemporaryFile() as waiting:
            index = NameIndex()

            def rated() -> Iterator[Edges]:
                for part in parts:
                    if isinstance(part, Edges):
                        yield part
                    else:
                        index.add(part.names)
                        waiting.write(blocks.encode(part) + b"\n")
                yield Edges(index.names(), NO_IDS, NO_IDS)

            graph = ratings_graph(Edges.merge(rated()).in_node_order(), self.query.cleaning, self.context.workers)
            ratings, ids = Ratings.of(graph.names, graph.adjacency, self.query), graph.names.find(index.names())
            waiting.seek(0)
            lists = map(blocks.decode, map(bytes.rstrip, waiting))
            nearest = (_renumbered(each, graph.names, ids[index.add(each.names)]) for each in lists)
            for offers in offer(ratings, nearest, self.query, self.context.workers):
                yield from [((0,), self._counted(offers))] if self.query.by_items else self._to_mergers(offers)
        users = ratings.users(self.query.nodes)
        if self.query.by_items:
            self.context.counts[USERS] += len(users)
        else:  # a user's merger counts them, with offers or without
            yield from self._to_mergers(Pairs(graph.names, users, _no_entries(len(users)), NO_MATRIX))

    def _to_mergers(self, offers: Pairs) -> Records:
        shards = self.context.layout.shards
        return iter(to_mergers(offers, np.arange(len(offers.nodes)), shards * most(self.query.top_k), shards))

    def merge(self, _: Key, parts: Iterator[Pairs]) -> Records:
        best = merge_top_k(parts, most(self.query.top_k))
        self.context.counts[USERS] += len(best.nodes)
        yield (0,), self._counted(best)


def _roles(step: MRStep) -> list[str]:
    return [role for role in ("mapper", "reducer") if role in step.description(step_num=1)]


def _passing(function: Callable[[Key, Any], Records], key: Key, given: Any) -> Records:
    """A mapper or reducer of the join, which the ratings go around."""
    if key[-1] != PASSING:
        return function(key, given)
    return ((key, block) for block in ([given] if isinstance(given, Edges) else given))


def _renumbered(pairs: Pairs, names: Names, ids: Array) -> Pairs:
    ids = ids.astype(np.uint32)
    return Pairs(names, ids[pairs.nodes], pairs.partners._replace(columns=ids[pairs.partners.columns]))


def _no_entries(rows: int) -> Csr:
    return Csr(np.zeros(rows + 1, np.int64), NO_IDS)
