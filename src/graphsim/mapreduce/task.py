"""A job as its tasks see it: a plan's steps, with the protocols between them and the counts that they report."""

import argparse
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import closing
from dataclasses import dataclass, is_dataclass
from functools import cached_property
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from mrjob.job import MRJob
from mrjob.protocol import BytesValueProtocol, StandardJSONProtocol
from mrjob.step import MRStep

from graphsim.core.threads import Workers
from graphsim.errors import GraphsimError
from graphsim.mapreduce import blocks, delivery
from graphsim.mapreduce.context import SHUFFLED, SHUFFLED_BYTES, Context, Records
from graphsim.mapreduce.lines import LinesProtocol
from graphsim.mapreduce.plan import Plan
from graphsim.mapreduce.pooling import pool
from graphsim.mapreduce.side_files import TaskStorage
from graphsim.mapreduce.sizing import Layout

COUNTER_GROUP = "graphsim"
ORDERS = "--task-orders"
STATUS_SECONDS = 10


@dataclass(frozen=True)
class Orders:
    """What a driver tells its tasks. It travels as a file, since Hadoop mangles arguments with spaces or quotes."""

    plan: Plan
    layout: Layout
    runner: str
    args: list[str]  # the job's own options
    raw: bool = False  # the first step reads the user's own lines
    format: str | None = None  # in which the last step prints; None if it keeps blocks for another job
    with_header: bool = False
    appended: bool = False  # run a subclass's steps, on what the plan printed
    folder: str | None = None  # in which the last step stores Parquet, and then prints only receipts


def phases_of(steps: list[dict[str, Any]]) -> list[tuple[int, str]]:
    """Each step's number, with each role that it has."""
    return [(i, role) for i, step in enumerate(steps) for role in ("mapper", "combiner", "reducer") if role in step]


def describe(plan: Plan) -> list[dict[str, Any]]:
    """The steps as a runner wants them. mrjob would start Python for a first mapper that has nothing to do."""
    return [step.description(step_num=1) for step in plan.steps()]


class Task(MRJob):
    """Appended steps are left to mrjob, with its protocols. They read the lines that the plan printed."""

    def configure_args(self) -> None:
        super().configure_args()
        self.arg_parser.add_argument(ORDERS, help=argparse.SUPPRESS)

    def load_args(self, args: list[str]) -> None:
        self._orders: Orders | None = None
        if ORDERS in args:
            self._orders = blocks.decode(Path(args[args.index(ORDERS) + 1]).read_bytes())
        super().load_args([*self._orders.args, *args] if self._orders else args)

    def make_plan(self) -> Plan:
        """The plan that the options ask for. Raises UsageError if they make no sense."""
        raise NotImplementedError

    @cached_property
    def _storage(self) -> TaskStorage:
        return TaskStorage()

    @cached_property
    def _plan(self) -> Plan:
        orders = self._orders
        plan, context = orders.plan if orders else self.make_plan(), Context()
        plan.bind(context)
        if orders:
            context.workers, self._reported = Workers(orders.layout.threads, self._report_status), time.monotonic()
            context.layout, context.runner, context.storage = orders.layout, orders.runner, self._storage
        if orders and orders.format:
            context.encoder = plan.encoder(orders.format)
        return plan

    @property
    def _runs_plan(self) -> bool:
        return not (self._orders and self._orders.appended)

    @cached_property
    def _plan_steps(self) -> list[MRStep]:
        return self._plan.steps() if self._runs_plan else []

    def steps(self) -> list[MRStep]:
        return list(self._plan_steps)

    def _get_step(self, step_num: int, expected_type: type) -> MRStep:
        return self._plan_steps[step_num]

    def input_protocol(self) -> Any:
        return LinesProtocol(self._plan.context.encoder) if not self._runs_plan else super().input_protocol()

    def pick_protocols(self, step_num: int, step_type: str) -> tuple[Any, Any]:
        if not (self._orders and self._runs_plan):
            return super().pick_protocols(step_num, step_type)
        context = self._plan.context
        in_blocks = blocks.BlockProtocol(context.layout.reducers)
        reader = writer = StandardJSONProtocol() if self._plan.RECORD_BY_RECORD else in_blocks
        if (step_num, step_type) == (0, "mapper"):
            reader = BytesValueProtocol() if self._orders.raw else in_blocks
        if self._is_last(step_num, step_type):
            writer = LinesProtocol(context.encoder) if self._orders.format and not self._orders.folder else in_blocks
        counted = step_type == "reducer" and not self._plan.RECORD_BY_RECORD
        return self._read_shuffled if counted else reader.read, writer.write

    def _read_shuffled(self, line: bytes) -> tuple[Any, Any]:
        key, block = blocks.BlockProtocol().read(line)
        edges = len(block) if is_dataclass(block) and isinstance(block, Sized) else 0
        self._plan.context.counts.update({SHUFFLED: edges, SHUFFLED_BYTES: len(line) + 1})
        return key, block

    def map_pairs(self, pairs: Records, step_num: int = 0) -> Records:
        if self._orders and self._runs_plan and step_num == 0:
            pairs = self._plan.read(pairs, self._orders.raw)
        return self._finished(super().map_pairs(pairs, step_num), step_num, "mapper")

    def reduce_pairs(self, pairs: Records, step_num: int = 0) -> Records:
        if self._runs_plan and hasattr(self._plan_steps[step_num]["reducer"], "is_pooled"):
            pairs = pool(pairs)
        return self._finished(super().reduce_pairs(pairs, step_num), step_num, "reducer")

    def _is_last(self, step_num: int, role: str) -> bool:
        return (step_num, role) == phases_of(describe(self._plan))[-1]

    def _finished(self, records: Records, step_num: int, role: str) -> Records:
        if self._orders and self._runs_plan and self._orders.format and self._is_last(step_num, role):
            printed = self._printed(self._orders, (value for _, value in records))
            if self._orders.folder:
                printed = delivery.store_parquet(printed, self._orders.folder, self._plan.context)
            records = ((None, stored) for stored in printed)
        with closing(self._storage):
            yield from records
        counts = self._plan.context.counts
        for name, count in (+counts).items():
            self.increment_counter(COUNTER_GROUP, name, int(count))
        counts.clear()

    def _printed(self, orders: Orders, results: Iterable[Any]) -> Iterator[Any]:
        context = self._plan.context
        if orders.with_header and context.encoder.header:
            yield context.encoder.header
        for stored, counts in map(context.encode, _rows_in_batches(results, context)):
            context.counts.update(counts)
            if context.encoder.has_header and orders.runner in ("hadoop", "emr") and b"\r" in bytes(stored):
                raise GraphsimError("Hadoop would turn the CR in a name into LF; use --output-format jsonl or parquet")
            if len(stored):
                yield stored

    def _report_status(self, activity: str, done: float, total: float) -> None:
        """Hadoop kills a task that is silent for ten minutes."""
        if time.monotonic() - self._reported > STATUS_SECONDS:
            self._reported = time.monotonic()
            self.set_status(f"{activity}: {done / max(total, 1):.0%}")


def _rows_in_batches(results: Iterable[Any], context: Context) -> Iterator[Any]:
    for are_rows, some in groupby(results, lambda result: type(result) is tuple):
        while are_rows and (rows := list(islice(some, 1 << 16))):
            import pyarrow as pa

            yield pa.record_batch(list(map(list, zip(*rows, strict=True))), schema=context.encoder.schema)
        yield from some
