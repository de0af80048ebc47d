"""Files and other libraries' objects as tables: column names, and a stream of Arrow batches.

Importing this module imports pyarrow.
"""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa

from graphsim.core.results import to_arrow
from graphsim.core.threads import ALONE, Workers
from graphsim.errors import InputError, UsageError, warn
from graphsim.io.detect.dialect import TableOptions as TableOptions
from graphsim.io.detect.signatures import recognise
from graphsim.io.readers import json_lines, workbook
from graphsim.io.readers.folders import live_files, partition_values
from graphsim.io.readers.tabular import delimited, objects, records
from graphsim.io.readers.tabular.columnar import TITLES, ColumnarFile
from graphsim.io.readers.tabular.table import Table as Table
from graphsim.io.readers.tabular.table import as_text as as_text
from graphsim.io.readers.tabular.table import distinct_names, from_values
from graphsim.io.storage.files import File, Storage
from graphsim.io.storage.opening import open_all
from graphsim.io.storage.splits import WHOLE, Share
from graphsim.io.storage.streams import Unpacked

DETECT = TableOptions()


def table_of(given: Any, options: TableOptions = DETECT, workers: Workers = ALONE) -> Table:
    """A path, a list of paths, a data frame (pandas, polars, pyarrow, DuckDB), a dict of columns or a list of dicts.

    >>> table = table_of([{"id": 7, "town": "Oslo"}, {"id": "007"}])
    >>> [batch.to_pydict() for batch in table.batches([table.find("TOWN"), table.find(1)])]
    [{'town': ['Oslo', None], 'id': ['7', '007']}]
    """
    if paths := _paths_in(given):
        storage = Storage()
        return open_table(storage.files(paths), storage, options, workers)
    return _renamed(objects.of_object(given), options)


def check_for_files(options: TableOptions, tables: Iterable[Any]) -> None:
    """Refuse options on how to read a file, if no table is one."""
    for name in () if any(map(_paths_in, tables)) else ("format", "delimiter", "encoding"):
        if getattr(options, name) != getattr(DETECT, name):
            raise UsageError(f"{name} is for files, and would have no effect on these tables")


def _paths_in(given: Any) -> list[str]:
    paths = given if isinstance(given, list | tuple) else [given]
    return list(map(os.fspath, paths)) if all(isinstance(path, str | os.PathLike) for path in paths) else []


def open_table(files: list[File], storage: Storage, options: TableOptions = DETECT, workers: Workers = ALONE) -> Table:
    """Files that have the same columns, in any order, as one table. Its rows can be read once."""
    tables = (table for table in each_table(live_files(files, storage), storage, options, workers) if table.columns)
    first = next(tables, None)
    if first is None:
        return Table(files[0].name if files else "the input", "table", options.names or (), lambda chosen: [])

    def read(chosen: list[int]) -> Iterator[list["pa.Array"]]:
        for table in chain([first], tables):
            if set(table.columns) != set(first.columns) and not (
                len(chosen) < len(first.columns) and {first.columns[index] for index in chosen} <= set(table.columns)
            ):
                raise InputError(
                    f"{table.name} has the columns {', '.join(table.columns)}, "
                    f"but {first.name} has {', '.join(first.columns)}"
                )
            yield from map(list, table.read([table.columns.index(first.columns[index]) for index in chosen]))

    return replace(first, read=read)


def each_table(files: list[File], storage: Storage, options: TableOptions, workers: Workers = ALONE) -> Iterator[Table]:
    """A table for each file, which is good until the next is asked for."""
    for file, stored in open_all(files, storage):
        with file_table(Unpacked(file.name, stored), stored, options, workers=workers) as table:
            yield table


@contextmanager
def file_table(
    content: Unpacked,
    stored: IO[bytes],
    options: TableOptions = DETECT,
    text: Iterator[bytes] | None = None,
    workers: Workers = ALONE,
    share: Share = WHOLE,
) -> Iterator[Table]:
    """The table in an open file. A caller who has begun to read its `text` passes all of that.

    Only columnar files have shares. Of any other, part 0 has all the rows.
    """
    path, encoding = content.path, content.encoding(options.encoding)
    format = recognise(path, content.head, encoding) if options.format == "auto" else options.format
    if options.delimiter and format in ("jsonl", "workbook", *TITLES):
        warn(f"--delimiter has no effect on {format} files, such as {path}")
    if options.encoding and format in ("workbook", *TITLES):
        warn(f"--encoding has no effect on {format} files, such as {path}")
    if format in TITLES:
        with _seekable(content, stored) as file:
            yield _renamed(_with_partitions(ColumnarFile(path, format, file).table(share)), options)
        return
    if share.part:
        table = Table(path, "table", (), lambda chosen: [])
    elif format == "jsonl":
        table = _renamed(records.of_batches(path, format, json_lines.batches(path, content.text(encoding))), options)
    elif format == "workbook":
        sheet = workbook.as_csv(path, b"".join(content.blocks()))
        table = delimited.open_text(path, sheet, replace(options, delimiter=","), workers)
        table = replace(table, format=format, details=table.details[1:])
    elif format in (None, "csv", "tsv"):
        table = delimited.open_text(path, text or content.text(encoding), options, workers)
    else:
        raise InputError(f"{path} is a graph in the format {format}, not a table")
    extras = filter(None, [content.compression, encoding if encoding != "utf-8" else None])
    yield _with_partitions(replace(table, details=(*table.details, *extras)))


@contextmanager
def _seekable(content: Unpacked, stored: IO[bytes]) -> Iterator[IO[bytes]]:
    """Columnar files are read from their end."""
    if not content.compression and getattr(stored, "seekable", bool)():
        yield stored
        return
    with tempfile.TemporaryFile() as copy:
        copy.writelines(content.blocks())
        yield copy


def _with_partitions(table: Table) -> Table:
    values = {key: value for key, value in partition_values(table.name).items() if key not in table.columns}
    if not values or not table.columns:
        return table
    own, constants = len(table.columns), [from_values([value]) for value in values.values()]

    def read(chosen: list[int]) -> Iterator[list["pa.Array"]]:
        stored = [index for index in chosen if index < own] or [0]
        for arrays in table.read(stored):
            zeros = to_arrow(np.zeros(len(arrays[0]), np.int32))
            yield [arrays[stored.index(i)] if i < own else constants[i - own].take(zeros) for i in chosen]

    return replace(table, columns=(*table.columns, *values), read=read, partition_columns=tuple(values))


def _renamed(table: Table, options: TableOptions) -> Table:
    if not options.names or not table.columns:
        return table
    if len(options.names) != len(table.columns):
        raise InputError(f"{table.name} has {len(table.columns)} columns, but {len(options.names)} names were given")
    return replace(table, columns=distinct_names(options.names))
