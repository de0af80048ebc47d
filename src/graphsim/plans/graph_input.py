"""A graph as a plan's input: read whole in one process, or in batches of edges by the first mappers."""

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphsim.algorithms.similarity import costs
from graphsim.core.cleaning import Cleaning
from graphsim.core.edges import Edges, NamedEdges
from graphsim.core.graph import Graph, build_graph
from graphsim.core.threads import ALONE
from graphsim.errors import InputError, in_bytes, warn
from graphsim.io.detect.dialect import MARKUP_FORMATS, Dialect, ReadOptions
from graphsim.io.readers import graph_splits
from graphsim.io.readers.graphs import Reader, warn_about
from graphsim.io.readers.source import Piece, Source, parse
from graphsim.io.storage.files import is_remote, literal
from graphsim.io.storage.splits import Split
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce import in_place, staging
from graphsim.mapreduce.context import Driver, Feed, Records
from graphsim.mapreduce.plan import Input
from graphsim.mapreduce.routing import partition_of, to_source_shards

log = logging.getLogger(__name__)

MOST_PATHS = 20  # on a command line; EMR allows a step 10,240 characters


@dataclass
class GraphInput(Input):
    reading: ReadOptions
    cleaning: Cleaning  # once the input is read or staged, also undirected if the files say so
    dialect: Dialect | None = None  # of files that the engine splits into lines
    declared: bool | None = None  # do the files that the driver saw say that they are undirected, if that matters?

    @cached_property
    def reader(self) -> Reader:
        return Reader(self.files, self.reading, self.context.storage, self.context.workers, self._check_memory)

    def read(self) -> Graph:
        """The whole graph, in this process."""
        edges = self.reader.edges()
        self.cleaning = self.reader.cleaning(self.cleaning)
        return self.build(edges)

    def build(self, edges: Edges, owned: Array | None = None, counted: bool = True) -> Graph:
        """Clean edges that are in node order, and count what was found. A task passes the nodes that it owns."""
        graph = build_graph(edges, self.cleaning, owned, self.context.workers if owned is None else ALONE)
        self.context.counts.update(graph.counts if counted else {})
        return graph

    def finish(self) -> None:
        context = self.context
        context.notes += [("format", description) for description in self.reader.descriptions]
        context.counts.update(self.reader.counts)
        if context.counted:
            warn_about(context.counts)
        elif self.reading.on_bad_line == "skip":
            warn("bad lines may have been skipped; this runner cannot say how many")

    def _check_memory(self, listed_edges: int) -> None:
        if self.context.runner in (None, "inline") and not self.reading.scores:
            edges = listed_edges * (2 if self.cleaning.undirected else 1)
            need, have = costs.memory_for(edges, weighted=self.cleaning.reads_weights), costs.usable_memory()
            if need > have:
                warn(
                    f"about {edges:,} edges need some {in_bytes(need)} of memory, but there are {in_bytes(have)}; "
                    "-r local works on one part of the graph at a time"
                )

    # In a driver

    def pieces(self) -> Iterable[Piece]:
        return staging.watched_pieces(self.reader)

    def in_place(self, driver: Driver) -> Feed | None:
        """An engine is given the input file by file, or if there are many, as the user named it."""
        self.dialect = staging.direct_dialect(self.reader, driver.KNOWS_SPLITS)
        if not self.dialect:
            return None
        paths, storage = tuple(file.path for file in self.files), self.context.storage
        # Folders and patterns will do if they name no file twice, and none that Hadoop would hide.
        if len(self.paths) <= MOST_PATHS < len(paths) == sum(len(storage.files([each])) for each in self.paths):
            return Feed(self.paths, paths)
        return Feed([literal(path) for path in paths], paths)

    def splits(self, driver: Driver) -> list[list[Split]]:
        reader = self.reader
        if not in_place.within_reach(reader.files, driver):
            return []
        formats = {source.dialect.format for source in reader.samples}
        if not (driver.READS_REMOTE or formats <= {"parquet", "orc"}):
            return []  # staged text keeps its line numbers
        for format in formats.intersection(MARKUP_FORMATS):
            log.info("the input passes through this machine first, because %s must be read whole", format)
            return []
        self.declared = None if self.cleaning.undirected else reader.cleaning(self.cleaning).undirected
        return in_place.deal(reader.files, driver.layout(reader.expected_edges).reducers)

    def size(self, feed: Feed) -> tuple[int, bool]:
        self.cleaning = self.reader.cleaning(self.cleaning)
        staged = sum(os.path.getsize(path) for path in feed.paths if not is_remote(path))
        edges = self.reader.expected_edges or staged // 12  # a pipe's size was not known at first
        return edges * (2 if self.cleaning.undirected else 1), self.cleaning.reads_weights

    # In a task

    def pieces_of(self, lines: Iterator[bytes]) -> Iterator[Piece]:
        assert self.dialect
        return staging.split_pieces(lines, self.dialect, self.reading)

    def pieces_in(self, split: Split) -> Iterator[Piece]:
        with self.context.storage.open_seekable(split.file) as stored:
            source = Source(split.name, stored, self.reading)
            yield from graph_splits.pieces_in(split, source, stored)
        if source.content.head and not split.share.part and self.declared not in (None, source.dialect.undirected):
            raise InputError(
                f"{split.name} and other files disagree on being undirected; use --undirected to read them together"
            )

    def batches(self, pieces: Iterator[Piece]) -> Iterator[Edges]:
        """Batches large enough to give every shard a block worth sending, as far as the mapper's memory allows."""
        layout = self.context.layout
        wanted = min(50_000 * layout.shards, 2_000_000)

        def some(piece: Piece | None) -> Iterator[NamedEdges]:
            size = held = 0
            while piece is not None:
                edges, counts = parse(piece, self.reading)
                self.context.counts.update(counts)
                yield edges
                size += max(len(edges.sources), len(edges.weights), len(edges.nodes or ()))
                held += _memory_in_a_batch(edges)
                piece = next(pieces, None) if size < wanted and held < layout.batch_memory else None

        for first in pieces:
            yield Edges.number(some(first))

    def by_source(self, _: str, edges: Edges) -> Records:
        """A first mapper, whose records `shard` takes."""
        return to_source_shards(edges, self.context.layout.shards, self.cleaning.undirected)

    def shard(self, shards: Sequence[int], blocks: Iterable[Edges]) -> tuple[Graph, Array]:
        """A graph with the clean rows of the nodes in these shards, and a mask of those nodes."""
        edges = Edges.merge(blocks).in_node_order()
        owned = np.isin(partition_of(edges.names, self.context.layout.shards), shards)
        return self.build(edges, owned), owned


def _memory_in_a_batch(edges: NamedEdges) -> int:
    """At worst every name is new. It is held in an index that doubles, while the batch before is still in use."""
    columns = edges.sources, edges.targets, edges.nodes
    return sum(3 * int(names.lengths().sum()) + 80 * len(names) for names in columns if names)
