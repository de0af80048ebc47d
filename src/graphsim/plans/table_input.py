"""A table as a plan's input. The driver reads it, so a bad line is reported before any task starts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from graphsim.io.detect.dialect import TableOptions
from graphsim.mapreduce.context import Feed
from graphsim.mapreduce.plan import Input
from graphsim.mapreduce.routing import BLOCK_BYTES

if TYPE_CHECKING:
    import pyarrow as pa

    from graphsim.io.readers.tables import Table

BYTES_AN_EDGE = 8  # a task needs about as much memory for these bytes of a table as for an edge of a graph


@dataclass(frozen=True)
class Packed:
    """A record batch as a block, in Arrow's stream format."""

    data: bytes
    rows: int
    first_row: int  # its place in the batch that was packed

    def __len__(self) -> int:
        return self.rows

    def unpack(self) -> "pa.RecordBatch":
        import pyarrow as pa

        return pa.ipc.open_stream(self.data).read_next_batch()


def pack(batch: "pa.RecordBatch", first_row: int = 0) -> Iterator[Packed]:
    """The batch as blocks of a few megabytes: at least one.

    >>> import pyarrow as pa
    >>> [block.unpack().to_pydict() for block in pack(pa.record_batch({"id": ["007", None]}))]
    [{'id': ['007', None]}]
    """
    import pyarrow as pa

    if batch.nbytes > BLOCK_BYTES and (half := len(batch) // 2):
        yield from pack(batch[:half], first_row)
        yield from pack(batch[half:], first_row + half)
        return
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, batch.schema) as writer:
        writer.write_batch(batch)
    yield Packed(sink.getvalue().to_pybytes(), len(batch), first_row)


@dataclass
class TableInput(Input):
    reading: TableOptions
    rows: int = 0  # these two count what has been read
    bytes_read: int = 0

    @cached_property
    def table(self) -> "Table":
        """Its `columns` are known before any row is read. Only the driver, or a run in one process, may ask."""
        from graphsim.io.readers.tables import open_table

        return open_table(self.files, self.context.storage, self.reading, self.context.workers)

    def counted(self, batches: Iterable["pa.RecordBatch"]) -> Iterator["pa.RecordBatch"]:
        for batch in batches:
            self.rows, self.bytes_read = self.rows + len(batch), self.bytes_read + batch.nbytes
            yield batch

    def size(self, feed: Feed) -> tuple[int, bool]:
        return self.bytes_read // BYTES_AN_EDGE, False

    def finish(self) -> None:
        self.context.notes.append(("format", f"{self.table.describe()}; {self.rows:,} rows"))
