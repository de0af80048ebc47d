"""A table as it is stored: with a header, with its cells as they were spelled, and so that it can be read back."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graphsim.core.names import Names
from graphsim.errors import InputError
from graphsim.io.writers import cells
from graphsim.io.writers.encoder import Encoded, Encoder

DIGITS = 13  # of a sum or a mean: enough for its cents, and too few to show in which order it was added up


@dataclass(frozen=True)
class TableEncoder(Encoder):
    """A computed number comes as a struct of a float `value` and, if it is whole, the `exact` one."""

    types: pa.Schema = field(kw_only=True)
    IS_TABLE = True

    @classmethod
    def of(cls, schema: pa.Schema, format: str) -> "TableEncoder":
        return cls(dict.fromkeys(schema.names, "name"), format, types=schema)

    @cached_property
    def schema(self) -> pa.Schema:
        return self.types

    @property
    def has_header(self) -> bool:
        return self.format in ("tsv", "csv")

    @cached_property
    def header(self) -> bytes:
        names = [Names.of([name]).arrow for name in self.columns]
        return bytes(self._lines(names, Counter())) if self.has_header else b""

    def __call__(self, result: Any) -> Encoded:
        counts = Counter(results=len(result))
        if self.format == "parquet":
            return Encoded(typed(result, self.schema), counts)
        return Encoded(self._lines(result.columns, counts) if len(result) else b"", counts)

    def _lines(self, columns: list[pa.Array], counts: Counter[str]) -> memoryview:
        if self.format == "jsonl":
            return cells.objects(self.columns, map(_json, columns))
        texts = [cells.quoted(_spelled(each)) if self.format == "tsv" else _csv(each, counts) for each in columns]
        if all(column.null_count or pa.types.is_struct(column.type) for column in columns):
            texts[0] = cells.never_blank(texts)
        return cells.delimited(texts, "\t" if self.format == "tsv" else ",")


def typed(batch: pa.RecordBatch, schema: pa.Schema) -> pa.RecordBatch:
    """With its computed numbers in the types that the schema gives them."""
    return pa.RecordBatch.from_arrays(list(map(_typed, batch.columns, schema)), schema=schema)


def _typed(column: pa.Array, field: pa.Field) -> pa.Array:
    if not pa.types.is_struct(column.type):
        return column
    try:
        exact = column.field("exact").cast("int64").cast(field.type)
    except pa.ArrowInvalid:
        raise InputError(f"{field.name} is too large for {field.type} to hold exactly; text output has it") from None
    return exact if field.type == pa.int64() else column.field("value")


def _is_number(column: pa.Array) -> bool:
    return cells.is_number(column) or pa.types.is_struct(column.type) or pa.types.is_decimal(column.type)


def _spelled(column: pa.Array) -> pa.Array:
    if pa.types.is_struct(column.type):
        exact = cells.text(column.field("exact"))
        if not exact.null_count:
            return exact
        rounded = [None if value is None else f"{value:.{DIGITS}g}" for value in column.field("value").to_pylist()]
        return pc.coalesce(exact, pa.array(rounded, exact.type))
    return cells.text(column)


def _csv(column: pa.Array, counts: Counter[str]) -> pa.Array:
    return _spelled(column) if _is_number(column) else cells.as_csv(column, counts)


def _json(column: pa.Array) -> pa.Array:
    if pa.types.is_floating(column.type):
        return pc.if_else(pc.is_finite(column), cells.text(column), cells.as_json(cells.text(column))).fill_null("null")
    is_bare = _is_number(column) or pa.types.is_boolean(column.type)
    return _spelled(column).fill_null("null") if is_bare else cells.as_json(column)
