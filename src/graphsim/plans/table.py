"""Relational algebra in one step. Mappers combine and route blocks of rows, and Arrow does each reducer's work."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
from mrjob.step import MRStep

from graphsim.algorithms.tables.conditions import warn_about_text
from graphsim.algorithms.tables.operations import Join, Operation
from graphsim.algorithms.tables.request import Request
from graphsim.algorithms.tables.rows import hashes_of
from graphsim.core.results import to_arrow
from graphsim.io.readers.relations import relations_of
from graphsim.io.writers.encoder import Encoded, Encoder
from graphsim.io.writers.table import TableEncoder
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce import staging
from graphsim.mapreduce.context import SHUFFLED, Driver, Feed, Records
from graphsim.mapreduce.plan import Input, Plan, Staged
from graphsim.mapreduce.routing import Key, Sided, positions_by
from graphsim.plans.grid import Census, Grid
from graphsim.plans.table_input import Packed, TableInput, pack


@dataclass
class TablePlan(Plan):
    tables: list[TableInput]
    request: Request
    cells: int | None  # the parts into which rows are hashed; by default, chosen with the layout
    operation: Operation | None = None  # these two are known once the tables are open
    schema: bytes = b""
    grid: Grid | None = None  # of a join on a runner

    @property
    def inputs(self) -> dict[str, Input]:
        return {str(side): table for side, table in enumerate(self.tables)}

    @cached_property
    def _streams(self) -> list[Iterator[pa.RecordBatch]]:
        """Opens the tables."""
        tables = [each.table for each in self.tables]
        self.operation = self.request.on(tables)
        relations = relations_of(tables, self.operation.reads)
        self.schema = self.operation.schema([each.schema for each in relations]).serialize().to_pybytes()
        return [table.counted(relation.batches) for table, relation in zip(self.tables, relations, strict=True)]

    @property
    def _operation(self) -> Operation:
        assert self.operation
        return self.operation

    def encoder(self, format: str) -> Encoder:
        if not self.schema:
            _ = self._streams
        return TableEncoder.of(pa.ipc.read_schema(pa.py_buffer(self.schema)), format)

    def hand_over(self) -> str:
        return "jsonl"  # a cell may hold a line end

    def compute(self) -> Iterable[Encoded]:
        context = self.context
        return context.workers.map(context.encode, self._operation.run(self._streams, context.workers, context.counts))

    def prepare(self, driver: Driver) -> Feed:
        census = Census(self.operation) if isinstance(self.operation, Join) else None

        def pieces() -> Iterator[Staged]:
            for side, batches in enumerate(self._streams):
                for batch in batches:
                    if census:
                        census.add(side, pa.Table.from_batches([batch]))
                    yield from (Staged(str(side), piece) for piece in pack(batch))

        feed = Feed(staging.stage(pieces(), driver.scratch("input")))
        layout = self.context.layout = driver.layout(sum(table.size(feed)[0] for table in self.tables))
        if census:
            self.grid = census.grid(self.cells or layout.shards, 1 if self.cells else 2 / layout.partitions)
        self.cells = self.cells or layout.shards
        return feed

    def steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.route, reducer=self.reduce)]

    def route(self, name: str, piece: Packed) -> Records:
        side = int(name)
        table = self._operation.map(side, pa.Table.from_batches([piece.unpack()]), self.context.counts)
        for rows, cells in self._place(side, table):
            for cell, chosen in positions_by(cells).items():
                for batch in table.take(to_arrow(rows[chosen])).to_batches():
                    yield from (((cell,), Sided(side, block)) for block in pack(batch))

    def _place(self, side: int, table: pa.Table) -> Iterable[tuple[Array, Array]]:
        if self.grid:
            return self.grid.place(side, table)
        cells = hashes_of(table, self._operation.keys()) % np.uint64(self.cells or 1)
        return [(np.arange(len(table)), cells.astype(np.uint32))]

    def reduce(self, _: Key, blocks: Iterator[Sided]) -> Records:
        tables = self._operation.gather((each.side, pa.Table.from_batches([each.block.unpack()])) for each in blocks)
        return ((None, batch) for batch in self._operation.reduce(tables, self.context.workers))

    def finish(self, driver: Driver | None) -> None:
        super().finish(driver)
        context = self.context
        shuffled = context.counts["shuffled rows"] = context.counts.pop(SHUFFLED, 0)
        if self.grid:
            counted = f", {shuffled:,} counted" if context.counted else ""
            context.notes += [
                ("shares", self.grid.describe()),
                ("cost", f"{self.grid.predicted:,} rows predicted{counted}"),
            ]
        warn_about_text(context.counts)
