"""A matrix by a matrix in tiles, and a matrix by a vector in stripes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms.product import COLUMNS, VECTOR_COLUMNS, Product, as_vector, oriented
from graphsim.algorithms.shares import shares_within
from graphsim.core.edges import Edges
from graphsim.core.results import Columns, Pairs
from graphsim.core.threads import Workers
from graphsim.io.readers.matrices import vector_entries, warn_about_entries
from graphsim.io.readers.source import Piece
from graphsim.io.writers.encoder import Encoded
from graphsim.mapreduce.context import Driver, Feed, Records
from graphsim.mapreduce.plan import Plan
from graphsim.mapreduce.routing import Key, Sided, cut, to_shards
from graphsim.plans.graph_input import GraphInput
from graphsim.plans.table_input import TableInput

ENTRIES = "entries read"


@dataclass
class MatrixInput(GraphInput):
    transposed: bool = False

    def entries(self) -> Edges:
        """The whole matrix, in this process."""
        listed = self.reader.edges()
        self.cleaning = self.reader.cleaning(self.cleaning)
        return self._oriented(listed)

    def batches(self, pieces: Iterator[Piece]) -> Iterator[Edges]:
        return map(self._oriented, super().batches(pieces))

    def _oriented(self, listed: Edges) -> Edges:
        self.context.counts[ENTRIES] += len(listed)
        return oriented(listed, self.cleaning.undirected, self.transposed)

    def finish(self) -> None:
        self.context.notes += [("format", description) for description in self.reader.descriptions]
        self.context.counts.update(self.reader.counts)


@dataclass
class VectorInput(TableInput):
    def entries(self) -> Edges:
        return Edges.merge(self.pieces())

    def pieces(self) -> Iterator[Edges]:
        for entries in vector_entries(self.table.name, self.counted(self.table.batches())):
            self.context.counts[ENTRIES] += len(entries.weights)
            yield from cut(Edges.number([entries]))


@dataclass
class ProductPlan(Plan):
    left: MatrixInput
    right: MatrixInput | VectorInput

    @property
    def by_vector(self) -> bool:
        return isinstance(self.right, VectorInput)

    @property
    def columns(self) -> Columns:
        return VECTOR_COLUMNS if self.by_vector else COLUMNS

    def compute(self) -> Iterable[Encoded]:
        return Product(self.left.entries(), self.right.entries(), self.context.workers).map(self.encode)

    def encode(self, entries: Pairs) -> Encoded:
        return self.context.encode(as_vector(entries) if self.by_vector else entries)

    def finish(self, driver: Driver | None) -> None:
        super().finish(driver)
        if self.context.counted:
            warn_about_entries(self.context.counts, self.context.counts[ENTRIES])


@dataclass
class Tiles(ProductPlan):
    """One step. A band of the left matrix's rows meets each band of the right one's columns in a tile."""

    tiles: int | None = None  # by default, as many as the tasks' memory needs
    bands: tuple[int, ...] = (1, 1)

    def prepare(self, driver: Driver) -> Feed:
        feed = super().prepare(driver)
        sizes, layout = [each.size(feed)[0] for each in self.inputs.values()], self.context.layout
        part = 1 if self.tiles else 2 / layout.partitions
        self.bands = shares_within(sizes, [(0,), (1,)], self.tiles or layout.shards, part)
        self.context.notes.append(("tiles", "{} bands of rows by {} of columns".format(*self.bands)))
        return feed

    def steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.to_tiles, reducer=self.multiply)]

    def to_tiles(self, name: str, entries: Edges) -> Records:
        (height, width), is_left = self.bands, name == "left"
        ends, bands = (entries.sources, height) if is_left else (entries.targets, width)
        for (band,), block in to_shards(entries, ends, bands):
            tiles = range(band * width, (band + 1) * width) if is_left else range(band, height * width, width)
            yield from (((tile,), Sided(int(not is_left), block)) for tile in tiles)

    def multiply(self, _: Key, blocks: Iterator[Sided]) -> Records:
        return ((None, each) for each in _product(blocks, self.context.workers).map(self.encode))


@dataclass
class Stripes(ProductPlan):
    """Each stripe of the matrix's columns meets its own stripe of the vector. A second step adds up each row."""

    def steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.to_stripes, reducer=self.multiply), MRStep(reducer=self.add)]

    def to_stripes(self, name: str, entries: Edges) -> Records:
        inner = entries.targets if name == "left" else entries.sources
        for key, block in to_shards(entries, inner, self.context.layout.shards):
            yield key, Sided(int(name == "right"), block)

    def multiply(self, _: Key, blocks: Iterator[Sided]) -> Records:
        for part in _product(blocks, self.context.workers).map(lambda entries: entries):
            sums = Edges(part.names, part.firsts(), part.partners.columns, part.scores).take(slice(None))
            yield from to_shards(sums, sums.sources, self.context.layout.shards)

    def add(self, _: Key, blocks: Iterator[Edges]) -> Records:
        """Repeated entries add up, so this is the product with a matrix that holds a single 1."""
        sums = Edges.merge(blocks)
        one = replace(sums, sources=sums.targets[:1], targets=sums.targets[:1], weights=np.ones(1)).take(slice(None))
        return ((None, each) for each in Product(sums, one, self.context.workers).map(self.encode))


def _product(blocks: Iterator[Sided], workers: Workers) -> Product:
    held = list(blocks)
    left, right = (Edges.merge(each.block for each in held if each.side == side) for side in (0, 1))
    held.clear()
    return Product(left, right, workers)
