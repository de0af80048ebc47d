"""A graph's join in blocks of edges, with no pair ever shuffled.

Nodes are hashed into G partitions. Tile (i, j) gets the sets of partitions i and j, and runs the same join on them
as a single process does on the whole graph. With few partitions, the first mappers send it all their edges. With
more, the paper's six stages send an edge only where its neighbour has another holder: at most G + 2 times in all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations_with_replacement

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms.similarity.join import Join, as_distances
from graphsim.algorithms.similarity.query import LISTED, Query
from graphsim.algorithms.similarity.sets import (
    Sets,
    below_max_degree,
    count_listed,
    edges_for,
    shares_of,
    sizes_of,
    without_zeros,
)
from graphsim.algorithms.similarity.top_k import merge_top_k, take_rows
from graphsim.core.edges import NO_IDS, Edges
from graphsim.core.graph import Graph
from graphsim.core.names import Names
from graphsim.core.results import Pairs
from graphsim.kernels import csr
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce.context import Records
from graphsim.mapreduce.pooling import pooled
from graphsim.mapreduce.routing import Key, cut, partition_of, positions_by, tile_key, to_shards
from graphsim.plans.filtering import to_sets
from graphsim.plans.graph_input import GraphInput
from graphsim.plans.join import FEW_PARTITIONS, STORE, TILE, JoinPlan
from graphsim.plans.pairs import PairsPlan
from graphsim.plans.tiles import Block, Tiling, Wanted, gather


@dataclass
class BlockedPlan(JoinPlan, PairsPlan):
    @property
    def joining(self) -> Query:
        """Stored sets carry their neighbours' rarity as weights."""
        if self.stage != TILE and self.query.definition.rarity:
            return replace(self.query, measure="common", weighted=True)
        return self.query

    @property
    def tiling(self) -> Tiling:
        return Tiling(self.context, self.joining, self.outcome.lists_every_node)

    def steps(self) -> list[MRStep]:
        return super().steps() + [MRStep(reducer=self.merge_top_k)] * (self._merges and self.stage != STORE)

    def tile_steps(self) -> list[MRStep]:
        if tiles_at_once(self.query, self.context.layout.partitions):
            return [MRStep(mapper=self.to_tiles, reducer=self.clean_tile)]
        return self.stages(MRStep(mapper=self.xy, reducer=self.count_cardinal))

    def stages(self, first: MRStep) -> list[MRStep]:
        # A hub is known only by y, and changes the sizes that are counted by x.
        without_hubs = [MRStep(reducer=self.drop_hubs), MRStep(reducer=self.recount)] * bool(self.query.max_degree)
        return [first, *without_hubs, MRStep(reducer=self.tiling.split), self.last_tile_step()]

    def holders_step(self) -> MRStep:
        return MRStep(mapper=self.yx, reducer=self.count_holders)

    @property
    def _reversed(self) -> bool:
        return self.query.reverses(self.graph.cleaning.undirected)

    # Tiles in one step

    def to_tiles(self, _: str, edges: Edges) -> Records:
        edges, count = (edges.reversed() if self._reversed else edges).in_node_order(), self.context.layout.partitions
        partition = partition_of(edges.names, count)
        for i, j in combinations_with_replacement(range(count), 2):
            inside = (partition == i) | (partition == j)
            chosen = (
                inside[edges.sources] | inside[edges.targets]
                if self.graph.cleaning.undirected
                else inside[edges.sources]
            )
            blocks = cut(edges, np.flatnonzero(chosen), np.flatnonzero(inside) if i == j else NO_IDS)
            yield from ((tile_key(i, j, count), block) for block in blocks)

    def clean_tile(self, key: Key, blocks: Iterator[Edges]) -> Records:
        _, i, j = key
        graph, partition = self._tile_graph(i, j, Edges.merge(blocks).in_node_order())
        members, wanted = without_zeros(graph.adjacency), edges_for(graph.adjacency, graph.undirected, self.query)
        wanted = wanted.keep(partition[wanted.rows()] + partition[wanted.columns] == i + j)
        wanted = wanted.transpose(graph.num_nodes) if self._reversed else wanted
        holders = csr.tally(members.columns, graph.num_nodes)
        sides = None if i == j else (partition == j).astype(np.uint32)
        return self.score(Sets(graph.names, members, sizes_of(members, self.query), holders, wanted, sides), (i, j))

    def _tile_graph(self, i: int, j: int, edges: Edges) -> tuple[Graph, Array]:
        """A partition is counted in its own tile."""
        partition = partition_of(edges.names, self.context.layout.partitions)
        graph = self.graph.build(edges, (partition == i) | (partition == j), counted=i == j)
        if i == j:
            self.count_listed(graph.names[partition == i])
        return graph, partition

    # The paper's stages. Split and CollectAllPairs are `Tiling`'s.

    def xy(self, name: str, edges: Edges) -> Records:
        """Route edges by x."""
        return self.graph.by_source(name, (edges.reversed() if self._reversed else edges).in_node_order())

    @pooled
    def count_cardinal(self, shards: Sequence[int], blocks: Iterator[Edges]) -> Records:
        """Drop repeats, and attach each set's size."""
        graph, owned = self._pooled_graph(shards, blocks)
        yield from self.from_xy_to_yx(graph.names, without_zeros(graph.adjacency))
        wanted = Edges.of(graph.names, edges_for(graph.adjacency, graph.undirected, self.query))
        loners = np.flatnonzero(owned) if self.outcome.lists_every_node else NO_IDS
        for block in cut(wanted.reversed() if self._reversed else wanted, nodes=loners):
            yield (shards[0],), Wanted(block)

    def from_xy_to_yx(self, names: Names, members: csr.Csr) -> Records:
        """Route edges by y, with the sizes of their sets."""
        sets = Edges.of(names, members, size=sizes_of(members, self.query))
        return to_shards(sets, sets.targets, self.context.layout.shards)

    @pooled
    def drop_hubs(self, shards: Sequence[int], blocks: Iterator[Block]) -> Records:
        edges, wanted = gather(blocks)
        kept = below_max_degree(edges.targets, len(edges.names), self.query, self.context.counts)
        edges = replace(edges, values={}).take(np.flatnonzero(kept))
        yield from to_shards(edges, edges.sources, self.context.layout.shards)
        yield from (((shards[0],), each) for each in wanted)

    @pooled
    def recount(self, shards: Sequence[int], blocks: Iterator[Block]) -> Records:
        edges, wanted = gather(blocks)
        edges = edges.in_node_order()
        members = csr.build(edges.sources, edges.targets, edges.weights, len(edges.names))
        yield from self.from_xy_to_yx(edges.names, members)
        yield from (((shards[0],), each) for each in wanted)

    # The filter plan's first step

    def yx(self, name: str, edges: Edges) -> Records:
        return self.xy(name, edges.reversed())

    @pooled
    def count_holders(self, shards: Sequence[int], blocks: Iterator[Edges]) -> Records:
        return self.ranked(self._pooled_graph(shards, blocks)[0])

    def ranked(self, graph: Graph) -> Records:
        holders, query, count = without_zeros(graph.adjacency), self.query, self.context.layout.shards
        if query.max_degree:
            holders = holders.keep(below_max_degree(holders.rows(), graph.num_nodes, query, self.context.counts))
        if rarity := query.definition.rarity:
            holders = without_zeros(holders._replace(weights=rarity(holders.lengths()).repeat(holders.lengths())))
        shares = shares_of(holders, query) if query.sums_floats else None
        return to_sets(graph.names, holders, partition_of(graph.names, count), shares, count)

    def _pooled_graph(self, shards: Sequence[int], blocks: Iterator[Edges]) -> tuple[Graph, Array]:
        graph, owned = self.graph.shard(shards, (self.unseen(edges, shards, self.graph) for edges in blocks))
        self.count_listed(graph.names[owned])
        return graph, owned

    def unseen(self, edges: Edges, shards: Sequence[int], source: GraphInput) -> Edges:
        """An undirected edge was sent to the shards of both its ends, and must not add up twice."""
        if len(shards) == 1 or not source.cleaning.undirected:
            return edges
        earlier = np.isin(partition_of(edges.names, self.context.layout.shards), shards[:-1])
        return edges.take(np.flatnonzero(~(earlier[edges.sources] | earlier[edges.targets])), np.flatnonzero(~earlier))

    def count_listed(self, owned: Names) -> None:
        self.context.counts[LISTED] += count_listed(owned, self.query)

    # Results

    @property
    def _merges(self) -> bool:
        """Must each node's best partners be gathered from several joins?"""
        return bool(self.query.top_k) and (self.stage != TILE or self.context.layout.partitions > 1)

    def score(self, sets: Sets, partitions: Key = ()) -> Records:
        if not self._merges:
            return (((0,), each) for each in self.outcome.of_sets(sets, self.joining, self.context))
        join = Join(sets, replace(self.joining, distance=False), self.context.workers)  # the merge ranks by score
        rows = np.isin(partition_of(sets.names, self.context.layout.partitions), partitions) if partitions else None
        return chain.from_iterable(join.map(self._to_mergers, rows))

    def _to_mergers(self, pairs: Pairs) -> list[tuple[Key, Pairs]]:
        rows = np.flatnonzero((pairs.partners.lengths() > 0) | self.outcome.lists_every_node)
        return to_mergers(
            pairs, rows, self.context.layout.partitions * (self.query.top_k or 1), self.context.layout.shards
        )

    @pooled
    def merge_top_k(self, _: Sequence[int], parts: Iterator[Pairs]) -> Records:
        assert self.query.top_k
        best = merge_top_k(parts, self.query.top_k)
        yield (0,), self.outcome.of_pairs(as_distances(best) if self.query.distance else best, self.context)


def tiles_at_once(query: Query, partitions: int) -> bool:
    """Can one step do? Not if a tile must know how many sets of the other partitions hold a neighbour."""
    return partitions <= (1 if query.definition.rarity else FEW_PARTITIONS) and not query.max_degree


def to_mergers(pairs: Pairs, rows: Array, most: int, shards: int) -> list[tuple[Key, Pairs]]:
    """Route these rows by their nodes. A node may gather `most` partners, so more keys keep a merge within memory."""
    mergers = partition_of(pairs.names[pairs.nodes[rows]], shards * min(-(-most // 16), 1024))
    return [((key,), take_rows(pairs, rows[chosen])) for key, chosen in positions_by(mergers).items()]
