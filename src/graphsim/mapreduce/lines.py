"""The last step's output: finished lines of text or, for Parquet, a record batch on each line."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from pybase64 import b64decode, b64encode

from graphsim.io.writers.encoder import Encoder

if TYPE_CHECKING:
    import pyarrow as pa


class LinesProtocol:
    """Writes what an `Encoder` made. Reads a row as (names, numbers), or a table's as (None, a dict).

    >>> LinesProtocol(Encoder({"u": "name", "v": "name", "score": "float"})).read(b"a\\tb\\t0.25")
    (('a', 'b'), 0.25)
    """

    def __init__(self, encoder: Encoder) -> None:
        self._encoder, self._kinds = encoder, list(encoder.columns.values())

    def write(self, _: object, stored: Any) -> bytes | memoryview:
        if self._encoder.format == "parquet":
            return b64encode(stored.serialize())
        return memoryview(stored)[:-1]  # mrjob adds the last line end

    def read(self, line: bytes) -> tuple[Any, Any]:
        if self._encoder.IS_TABLE and self._encoder.format == "jsonl":  # as the cells are spelled in other text
            cells = json.loads(line, parse_int=str, parse_float=str).values()
            return self._record(json.dumps(cell) if isinstance(cell, bool) else cell for cell in cells)
        if self._encoder.IS_TABLE:
            return next(self._delimited([line]))
        text = line.decode().rstrip("\r\n")
        return (None, text) if self._encoder.paper_style else self._record(text.split("\t"))

    def records(self, lines: Iterable[bytes], with_header: bool = False) -> Iterator[tuple[Any, Any]]:
        """`read`, for every format. Only a first line is taken for the header, since a row may look the same."""
        format, header = self._encoder.format, self._encoder.header
        if with_header and header:
            lines = iter(lines)
            top = list(islice(lines, header.count(b"\n")))
            lines = lines if b"".join(top) == header else chain(top, lines)
        if format == "parquet":
            return (self._record(row.values()) for batch in self.batches(lines) for row in batch.to_pylist())
        if format == "jsonl":
            return (self._record(json.loads(line).values()) for line in lines)
        return self._delimited(lines) if self._encoder.has_header else map(self.read, lines)

    def batches(self, lines: Iterable[bytes]) -> Iterator["pa.RecordBatch"]:
        import pyarrow as pa

        return (pa.ipc.read_record_batch(pa.py_buffer(b64decode(line)), self._encoder.schema) for line in lines)

    def _delimited(self, lines: Iterable[bytes]) -> Iterator[tuple[Any, Any]]:
        delimiter = "," if self._encoder.format == "csv" else "\t"
        return map(self._record, csv.reader(map(bytes.decode, lines), delimiter=delimiter, strict=True))

    def _record(self, fields: Iterable[Any]) -> tuple[Any, Any]:
        if self._encoder.IS_TABLE:
            return None, dict(zip(self._encoder.columns, (None if f == "" else f for f in fields), strict=True))
        parsers: dict[str, Any] = {"name": str, "float": float, "int": int, "list": _as_list}
        row = [None if field is None else parsers[kind](field) for kind, field in zip(self._kinds, fields, strict=True)]
        width = min(next((i for i, kind in enumerate(self._kinds) if kind != "name"), 0) or len(row), len(row) - 1)
        key, value = row[:width], row[width:]
        return key[0] if len(key) == 1 else tuple(key), tuple(value) if len(value) > 1 else value[0]


def _as_list(field: str | list[str]) -> list[str]:
    return field if isinstance(field, list) else [name.replace("\\,", ",") for name in re.split(r"(?<!\\),", field)]
