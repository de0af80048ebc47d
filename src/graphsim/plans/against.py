"""A graph's join with further inputs: another graph to compare it with, or the pairs to score.

Each graph is cleaned on its own. From there on, the other's sets go the same way as the first's, under tagged names.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms.similarity import collections
from graphsim.algorithms.similarity.collections import UNKNOWN, tag_sources, tag_targets, united
from graphsim.algorithms.similarity.sets import Sets, without_zeros
from graphsim.core.edges import Edges
from graphsim.core.graph import Graph
from graphsim.errors import warn
from graphsim.mapreduce.context import Driver, Records
from graphsim.mapreduce.pooling import pooled
from graphsim.mapreduce.routing import Sided, cut, partition_of, to_source_shards
from graphsim.plans.blocked import BlockedPlan
from graphsim.plans.graph_input import GraphInput
from graphsim.plans.tiles import Wanted

SIDES = "graph", "against", "listed"


@dataclass(kw_only=True)
class AgainstPlan(BlockedPlan):
    against: GraphInput | None = None
    listed: GraphInput | None = None

    def read_sets(self) -> Sets:
        other = self.against.read() if self.against else None
        listed = self.listed.reader.edges() if self.listed else None
        return collections.sets_of(self.graph.read(), other, listed, self.query)

    def finish(self, driver: Driver | None) -> None:
        super().finish(driver)
        collections.warn_of_unknown(self.context.counts[UNKNOWN])
        if self.listed and not self.context.counted:
            warn("this runner cannot say whether the graph has all the nodes in --pairs")

    def tile_steps(self) -> list[MRStep]:
        return self.stages(MRStep(mapper=self.xy, reducer=self.count_both))

    def holders_step(self) -> MRStep:
        return MRStep(mapper=self.yx, reducer=self.count_holders_in_both)

    def xy(self, name: str, edges: Edges) -> Records:
        """A listed pair goes to the shards of both its nodes, which know whether the graph has them."""
        both_ways = name == "listed" or getattr(self, name).cleaning.undirected
        edges = (edges.reversed() if self.query.reverses(both_ways) else edges).in_node_order()
        routed = to_source_shards(edges, self.context.layout.shards, both_ways)
        return ((key, Sided(SIDES.index(name), block)) for key, block in routed)

    @pooled
    def count_both(self, shards: Sequence[int], blocks: Iterator[Sided]) -> Records:
        graph, other, listed = self._gather(shards, blocks)
        owned = np.isin(partition_of(listed.names, self.context.layout.shards), shards)
        self.context.counts[UNKNOWN] += collections.count_unknown(listed, owned, graph, other)
        if other:
            graph, listed = united(graph, tag_sources(Edges.of(other.names, other.adjacency))), tag_targets(listed)
            owned = np.isin(partition_of(listed.names, self.context.layout.shards), shards)
        wanted = (((shards[0],), Wanted(block)) for block in cut(listed, np.flatnonzero(owned[listed.sources])))
        return chain(self.from_xy_to_yx(graph.names, without_zeros(graph.adjacency)), wanted)

    @pooled
    def count_holders_in_both(self, shards: Sequence[int], blocks: Iterator[Sided]) -> Records:
        graph, other, _ = self._gather(shards, blocks)
        assert other
        return self.ranked(united(graph, tag_targets(Edges.of(other.names, other.adjacency))))

    def _gather(self, shards: Sequence[int], blocks: Iterator[Sided]) -> tuple[Graph, Graph | None, Edges]:
        held: dict[str, list[Edges]] = {name: [] for name in SIDES}
        for each in blocks:
            name = SIDES[each.side]
            held[name].append(each.block if name == "listed" else self.unseen(each.block, shards, getattr(self, name)))
        graph, owned = self.graph.shard(shards, held.pop("graph"))
        self.count_listed(graph.names[owned])
        other = self.against.shard(shards, held.pop("against"))[0] if self.against else None
        return graph, other, Edges.merge(held.pop("listed"))
