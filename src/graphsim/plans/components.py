"""Components, of a graph or of the pairs that another plan finds.

Tasks pass on only forests. One task finishes as soon as those fit its memory. Until then, each round of stars is a job.
"""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms import components
from graphsim.algorithms.components import LARGEST, Status, census, forest_of, labelled, roots_of
from graphsim.algorithms.similarity.groups import check_groups, group_forest
from graphsim.algorithms.similarity.join import Join
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.edges import Edges
from graphsim.core.frames import in_pieces
from graphsim.core.results import Columns, Frame, Pairs
from graphsim.kernels.runtime.jit import Array
from graphsim.kernels.union_find import component_roots
from graphsim.mapreduce.context import Context, Driver, Feed, Records
from graphsim.mapreduce.plan import Plan
from graphsim.mapreduce.routing import BLOCK_BYTES, Key, cut, partition_of, to_shards, to_source_shards
from graphsim.plans.graph_input import GraphInput
from graphsim.plans.iteration import Loop
from graphsim.plans.pairs import Outcome

log = logging.getLogger(__name__)

ITEMS_A_MEGABYTE = 4000  # nodes and edges of a forest, for each megabyte of a task's container
Block = Edges | Status


@dataclass(frozen=True)
class Grouping(Outcome):
    """Makes forests of the pairs, for `Components`."""

    def of_sets(self, sets: Sets, query: Query, context: Context) -> Iterable[Edges]:
        return whole(group_forest(sets, query, lambda some, fold: Join(some, query, context.workers).map(fold)))

    def of_pairs(self, pairs: Pairs, context: Context) -> Edges:
        return Edges(pairs.names, pairs.firsts(), pairs.partners.columns).take(slice(None))


def whole(forest: Edges) -> Iterator[Edges]:
    """As blocks, with the nodes that have no edge."""
    return cut(forest, nodes=np.arange(len(forest.names)))


@dataclass
class _Forests(Plan):
    source: Plan | GraphInput  # a plan's results must be `Edges`
    started: bool = False  # then the source has been read, and the input is the forest of the job before

    def _source_steps(self) -> list[MRStep]:
        return self.source.steps() if isinstance(self.source, Plan) and not self.started else []

    def _forest(self, edges: Edges) -> Edges:
        """Of a block that the source gave."""
        if isinstance(self.source, GraphInput):
            self.context.counts["edges as listed"] += len(edges)
            if (least := self.source.cleaning.min_weight) is not None:
                edges = edges.take(np.flatnonzero(edges.weights >= least), np.arange(len(edges.names)))
        edges = edges.in_node_order()
        return forest_of(edges.names, roots_of(edges))

    def _by_child(self, forest: Edges) -> Records:
        return to_shards(forest, forest.sources, self.context.layout.shards, with_nodes=True)

    def _shard(self, key: Key, blocks: Iterable[Edges]) -> tuple[Edges, Array, Array]:
        """The edges, each node's shard, and whether that is this one."""
        edges = Edges.merge(blocks).in_node_order()
        shards = partition_of(edges.names, self.context.layout.shards)
        return edges, shards, shards == key[0]


@dataclass
class Round(_Forests):
    def steps(self) -> list[MRStep]:
        if not self.started:
            return [*self._source_steps(), MRStep(mapper=self.start, reducer=self.small_star)]
        return [MRStep(mapper=self.to_both_ends, reducer=self.large_star), MRStep(reducer=self.small_star)]

    def start(self, _: object, edges: Edges) -> Records:
        forest = self._forest(edges)
        return self._reported(forest, Status(len(forest) + len(forest.names), changes=1))

    def to_both_ends(self, _: Key, block: Block) -> Records:
        if isinstance(block, Edges):
            yield from to_source_shards(block, self.context.layout.shards, undirected=True)

    def large_star(self, key: Key, blocks: Iterator[Edges]) -> Records:
        return self._reported(*components.large_star(*self._shard(key, blocks)))

    def small_star(self, key: Key, blocks: Iterator[Block]) -> Records:
        """The status goes first, so that the driver need read only one line."""
        held = list(blocks)
        yield key, reduce(Status.plus, (each for each in held if isinstance(each, Status)))
        edges, shards, owned = self._shard(key, (each for each in held if isinstance(each, Edges)))
        held.clear()
        forest = components.small_star(edges, shards, owned)
        yield from ((key, block) for block in cut(forest, nodes=np.flatnonzero(owned)))

    def _reported(self, forest: Edges, status: Status) -> Records:
        yield from (((shard,), status) for shard in range(self.context.layout.shards))
        yield from self._by_child(forest)


@dataclass
class Components(_Forests):
    in_one_task: bool = True

    @property
    def columns(self) -> Columns:
        return components.GROUP_COLUMNS if isinstance(self.source, Plan) else components.COLUMNS

    @property
    def _counted_as(self) -> str:
        return f"{list(self.columns)[1]}s"

    def compute(self) -> Iterable[Frame]:
        if isinstance(self.source, Plan):
            return self._label_all(self.source.compute())
        graph = self.source.read()
        del self.context.counts["one-way parts"]  # no hint about --undirected, which changes nothing here
        roots = component_roots(graph.adjacency, graph.undirected)
        self.context.counts.update(census(roots, self._counted_as))
        return in_pieces(labelled(graph.names, roots), BLOCK_BYTES)

    def prepare(self, driver: Driver) -> Feed:
        loop, context = Loop(driver, self.context, super().prepare(driver)), self.context
        while context.layout.shards > 1:
            status: Status = loop.run(Round(self.source, self.started), lambda blocks: next(blocks, Status()))
            log.info("job %d left %s nodes and edges", loop.jobs, f"{status.size:,}")
            self.started, self.in_one_task = True, status.size <= ITEMS_A_MEGABYTE * context.layout.memory
            if self.in_one_task:
                break
            if status.settled:
                context.counts.update({self._counted_as: status.components, LARGEST: status.largest})
                break
        return loop.feed

    def steps(self) -> list[MRStep]:
        return [*self._source_steps(), MRStep(mapper=self.collect, reducer=self.label)]

    def collect(self, _: object, block: Block) -> Records:
        if isinstance(block, Edges):
            forest = block if self.started else self._forest(block)
            yield from (((0,), each) for each in whole(forest)) if self.in_one_task else self._by_child(forest)

    def label(self, key: Key, blocks: Iterator[Edges]) -> Records:
        for frame in self._label_all(blocks) if self.in_one_task else self._label_owned(key, blocks):
            self.context.counts["nodes"] += len(frame) * isinstance(self.source, GraphInput)
            yield None, frame

    def _label_all(self, blocks: Iterable[Any]) -> Iterable[Frame]:
        edges = Edges.merge(blocks).in_node_order()
        roots = roots_of(edges)
        self.context.counts.update(census(roots, self._counted_as))
        return in_pieces(labelled(edges.names, roots), BLOCK_BYTES)

    def _label_owned(self, key: Key, blocks: Iterable[Edges]) -> Iterable[Frame]:
        """In a settled forest, the way from a node to its root lies within its shard."""
        edges, _, owned = self._shard(key, blocks)
        return in_pieces(labelled(edges.names, roots_of(edges))[owned], BLOCK_BYTES)


def grouped(plan: Plan, query: Query) -> Components:
    """For --groups, from a plan that makes forests of a query's pairs."""
    check_groups(query)
    return Components(plan)
