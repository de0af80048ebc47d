"""Tables that other libraries hold in memory, or can compute."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import pyarrow as pa

from graphsim.core.batching import batched
from graphsim.errors import UsageError
from graphsim.io.readers.foreign import is_missing
from graphsim.io.readers.tabular.records import of_batches
from graphsim.io.readers.tabular.table import BATCH_ROWS, Table, distinct_names, from_values

FRAME = "the data frame"
RECORDS_A_BATCH = 1 << 14


def of_object(given: Any) -> Table:
    if hasattr(type(given), "collect_schema"):  # polars, lazy or not
        return _of_polars(given.lazy())
    if hasattr(type(given), "iloc") and hasattr(given, "columns"):
        return _of_pandas(given)
    if hasattr(type(given), "scanner"):  # a dataset of pyarrow's
        return _of_stream(given.scanner().to_reader())
    if hasattr(type(given), "__arrow_c_stream__") and not hasattr(type(given), "iloc"):
        return _of_stream(pa.RecordBatchReader.from_stream(given))
    if isinstance(given, Mapping):
        return _of_columns(list(given), list(given.values()))
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        rest = iter(given)
        first = next(rest, None)
        if first is None or isinstance(first, Mapping):
            # A list is all at hand, so every field is found.
            batches = iter([given]) if isinstance(given, list) else batched(chain([first or {}], rest), RECORDS_A_BATCH)
            return replace(of_batches("the records", "records", batches), first_row=0)
    raise UsageError(f"expected a data frame or a list of dicts, not {type(given).__name__}")


def _of_stream(reader: "pa.RecordBatchReader") -> Table:
    def read(chosen: list[int]) -> Iterator[list["pa.Array"]]:
        return ([batch.column(index) for index in chosen] for batch in reader)

    return Table(FRAME, "data frame", distinct_names(reader.schema.names), read, first_row=0)


def _of_polars(frame: Any) -> Table:
    names = frame.collect_schema().names()

    def read(chosen: list[int]) -> Iterator[list["pa.Array"]]:
        import polars as pl

        return (batch.columns for batch in frame.select(pl.nth(chosen)).collect().to_arrow().to_batches(BATCH_ROWS))

    return Table(FRAME, "data frame", distinct_names(names), read, first_row=0)


def _of_pandas(frame: Any) -> Table:
    """An index comes first, as pandas shows it, unless it is a single one without a name."""
    index = frame.index
    levels = [i for i, name in enumerate(index.names) if (name is not None or index.nlevels > 1)]
    levels = [i for i in levels if index.names[i] not in list(frame.columns)]
    names = [*(index.names[i] or f"level_{i}" for i in levels), *frame.columns]
    columns = [*map(index.get_level_values, levels), *(column for _, column in frame.items())]
    return replace(_of_columns(names, columns), indexed=len(levels) == 1)


def _of_columns(names: list[Any], columns: list[Any]) -> Table:
    if not all(hasattr(column, "__len__") and not isinstance(column, str | bytes) for column in columns):
        raise UsageError("expected a dict of columns, each a list or an array")
    if len(set(map(len, columns))) > 1:
        raise UsageError("the columns differ in length")

    def read(chosen: list[int]) -> Iterator[list["pa.Array"]]:
        table = pa.table([_to_arrow(columns[index]) for index in chosen], [str(index) for index in chosen])
        return (batch.columns for batch in table.to_batches(BATCH_ROWS))

    return Table(FRAME, "data frame", distinct_names(map(str, names)), read, first_row=0)


def _to_arrow(column: Any) -> Any:
    if not isinstance(next(iter(column), None), tuple):  # a tuple is one name, as in networkx
        with suppress(pa.ArrowException, OverflowError):  # of mixed types, or of one that Arrow lacks
            return pa.array(column, from_pandas=True)
    return from_values([None if is_missing(value) else value for value in column])
