"""Relational algebra on files and data frames."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa

from graphsim.algorithms.tables.conditions import warn_about_text
from graphsim.algorithms.tables.request import Request, names_in
from graphsim.core.threads import Workers
from graphsim.io.readers.relations import relations_of
from graphsim.io.readers.tables import TableOptions, check_for_files, table_of
from graphsim.io.writers.table import typed

Texts = str | Sequence[str]


def table(
    operation: str,
    *tables: Any,
    where: Texts = (),
    columns: Texts = (),
    by: Texts = (),
    aggregate: Texts = (),
    schema: str | Sequence[Texts | None] = (),
    format: str = "auto",
    delimiter: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    threads: int | None = None,
) -> pa.Table:
    """`select`, `project`, `union`, `intersect`, `difference`, `join` or `group`, as `graphsim table` does them.

    A table is a path, a list of paths, a data frame, a dict of columns or a list of dicts. `schema` has an entry for
    each. The cells of a text file stay text; other columns keep their types.

    >>> rated = {"film": [1, 1, 2], "stars": [4, 5, 3]}
    >>> means = table("group", rated, by="film", aggregate="avg(stars)")
    >>> table("join", means, {"film": [1], "title": ["Alien"]}).to_pylist()
    [{'film': 1, 'avg(stars)': 4.5, 'title': 'Alien'}]
    """
    request = Request(operation, _listed(where), names_in(columns), names_in(by), _listed(aggregate))
    schemas = _listed(schema)
    request.check(len(tables), len(schemas))
    workers, reading = Workers(threads), TableOptions(format, delimiter, header, encoding, empty_rows=True)
    check_for_files(reading, tables)
    opened = [
        table_of(given, replace(reading, names=names_in(names) or None), workers)
        for given, names in zip(tables, schemas or [None] * len(tables), strict=True)
    ]
    work, counts = request.on(opened), Counter[str]()
    relations = relations_of(opened, work.reads)
    batches = list(work.run([each.batches for each in relations], workers, counts))
    warn_about_text(counts)
    types = _with_whole_sums(work.schema([each.schema for each in relations]), relations[0].schema, batches)
    return pa.Table.from_batches([typed(batch, types) for batch in batches], types)


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str) else list(given or ())


def _with_whole_sums(types: pa.Schema, read: pa.Schema, batches: list[pa.RecordBatch]) -> pa.Schema:
    """Text does not say that it holds only whole numbers, but its sums do."""
    for name in (f"sum({field.name})" for field in read if field.type == pa.string()):
        sums = [batch.column(name) for batch in batches if name in types.names and name not in read.names]
        if sums and all(each.field("exact").null_count == each.field("value").null_count for each in sums):
            types = types.set(types.get_field_index(name), pa.field(name, pa.int64()))
    return types
