"""Parquet, ORC and Arrow files: typed columns, in groups of rows that can be read on their own."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

import pyarrow as pa

from graphsim.errors import InputError
from graphsim.io.readers.tabular.table import BATCH_ROWS, Table, distinct_names, is_list
from graphsim.io.storage.splits import Share

TITLES = {"parquet": "Parquet", "orc": "ORC", "arrow": "Arrow"}


class ColumnarFile:
    """`groups` counts Parquet's row groups, ORC's stripes or Arrow's batches."""

    def __init__(self, path: str, format: str, file: IO[bytes]) -> None:
        self.path, self.format = path, format
        with self._explained():
            if format == "parquet":
                import pyarrow.parquet as pq

                self._file = pq.ParquetFile(file)
                self._schema, self.groups = self._file.schema_arrow, self._file.num_row_groups
            elif format == "orc":
                from pyarrow import orc

                self._file = orc.ORCFile(file)
                self._schema, self.groups = self._file.schema, self._file.nstripes
            else:
                self._file = pa.ipc.open_file(file)
                self._schema, self.groups = self._file.schema, self._file.num_record_batches

    def table(self, share: Share) -> Table:
        """All the rows, or those in a share of the groups."""
        groups, first_row, counted_from = share.of(self.groups), 1, ""
        if self.format == "parquet":
            first_row += sum(self._file.metadata.row_group(group).num_rows for group in range(groups.start))
        elif groups.start:  # the others do not tell their groups' sizes
            counted_from = f" from {'stripe' if self.format == 'orc' else 'batch'} {groups.start + 1} on"
        pandas = self._schema.pandas_metadata or {}
        index = [name for name in pandas.get("index_columns", []) if name in self._schema.names]
        ranges = [each for each in pandas.get("index_columns", []) if isinstance(each, dict) and each.get("name")]
        # pandas shows its index first, but stores it last, and one that counts evenly not at all.
        levels = index if len(index) > 1 else [name for name in index if not name.startswith("__index_level_")]
        stored = [*levels, *(name for name in self._schema.names if name not in index)]
        counted = range(ranges[0]["start"], ranges[0]["stop"], ranges[0]["step"]) if ranges else range(0)
        if self.format != "parquet" or len(counted) != self._file.metadata.num_rows:
            ranges = []
        names = [*(str(each["name"]) for each in ranges), *stored]
        indexed = len(ranges) + len(levels) == 1

        def read(chosen: list[int]) -> Iterator[list["pa.Array"]]:
            wanted, done = [names[i] for i in chosen if i >= len(ranges)] or stored[:1], first_row - 1
            with self._explained():
                for each in groups:
                    for batch in self._read(each, wanted):
                        rows, done = slice(done, done + len(batch)), done + len(batch)
                        yield [pa.array(counted[rows]) if i < len(ranges) else batch.column(names[i]) for i in chosen]

        table = Table(self.path, self.format, distinct_names(names), read, first_row=first_row, indexed=indexed)
        return replace(table, counted_from=counted_from, flat_rows=self._flat_rows())

    def _flat_rows(self) -> int:
        if self.format == "arrow" or any(map(is_list, self._schema.types)):
            return 0
        return self._file.metadata.num_rows if self.format == "parquet" else self._file.nrows

    def _read(self, group: int, columns: list[str]) -> Iterator[Any]:
        if self.format == "parquet":
            sizes = self._file.metadata.row_group(group)  # long texts come in smaller batches
            rows = min(max(sizes.num_rows * (16 << 20) // max(sizes.total_byte_size, 1), 64), BATCH_ROWS)
            yield from self._file.iter_batches(rows, [group], columns)
        else:
            whole = self._file.read_stripe(group, columns) if self.format == "orc" else self._file.get_batch(group)
            yield from (whole.slice(start, BATCH_ROWS) for start in range(0, len(whole), BATCH_ROWS))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise
        except (pa.ArrowException, OSError, KeyError) as error:
            raise InputError(f"{self.path} cannot be read as {TITLES[self.format]}: {error}") from None
