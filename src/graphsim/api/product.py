"""Products of sparse matrices."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from graphsim.algorithms.product import COLUMNS, VECTOR_COLUMNS, Product, oriented, transposed_sides
from graphsim.api import interop
from graphsim.api.graph import Graph
from graphsim.api.labels import labels_of
from graphsim.core.cleaning import Cleaning
from graphsim.core.edges import Edges
from graphsim.core.results import to_batch
from graphsim.core.threads import Workers
from graphsim.errors import InputError, UsageError
from graphsim.io.detect.dialect import ReadOptions
from graphsim.io.readers.graphs import Reader
from graphsim.io.readers.matrices import vector_entries, vector_options, warn_about_entries
from graphsim.io.readers.tables import table_of
from graphsim.io.storage.files import Storage


def multiply(
    a: Any,
    b: Any,
    *,
    vector: bool = False,
    transpose: str | None = None,
    format: str = "auto",
    delimiter: str | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    encoding: str | None = None,
    comment: str | None = None,
    on_bad_line: str = "fail",
    threads: int | None = None,
) -> pa.Table:
    """The sparse product, as a table of row, column and value. Keywords mean what the command's options do.

    A matrix is a path, a scipy sparse matrix, a graph, or (row, column[, value]) rows such as a data frame's.
    A vector is a path, a dict, a one-dimensional array, or (index, value) rows.

    >>> multiply([("x", "a", 2), ("x", "b", -1)], {"a": 1.5, "b": 1}, vector=True).to_pylist()
    [{'row': 'x', 'value': 2.0}]
    """
    chosen = None if columns is None else tuple(columns.split(",") if isinstance(columns, str) else columns)
    reading = ReadOptions(format, delimiter, header, chosen, encoding, comment, on_bad_line, weights=True, signed=True)
    workers, (flips_a, flips_b) = Workers(threads), transposed_sides(transpose, vector)
    if not any(isinstance(given, str | os.PathLike) for given in (a, b)):
        for name in "format", "delimiter", "header", "encoding", "comment", "on_bad_line":
            if getattr(reading, name) != getattr(ReadOptions, name):
                raise UsageError(f"{name} is for files, and would have no effect on these matrices")
    left, text = _matrix(a, flips_a, reading, workers)
    right, more_text = (_vector(b, reading), False) if vector else _matrix(b, flips_b, reading, workers)
    product = Product(left, right, workers)
    labels = labels_of(product.names, text or more_text)
    table = pa.Table.from_batches(product.map(lambda entries: to_batch(entries, COLUMNS, labels)))
    return table.select(list(VECTOR_COLUMNS)) if vector else table


def _matrix(given: Any, transposed: bool, reading: ReadOptions, workers: Workers) -> tuple[Edges, bool]:
    """Its entries, and whether its indices were Python's strings."""
    if isinstance(given, str | os.PathLike):
        storage = Storage()
        reader = Reader(storage.files([os.fspath(given)]), reading, storage, workers)
        listed = reader.edges()
        warn_about_entries(reader.counts, len(listed))
        return oriented(listed, reader.cleaning(Cleaning()).undirected, transposed), False
    if isinstance(given, Graph):
        held = Edges.of(given.names, given.adjacency)
        foreign = interop.ForeignEdges(held, held.weights if given.weighted else None, given.text_names)
    elif hasattr(given, "is_multigraph"):
        foreign = interop.from_networkx(given, "weight")
    elif isinstance(given, np.ndarray):
        raise UsageError("an array may be a dense matrix or a list of entries; pass a scipy sparse matrix, or tuples")
    else:
        foreign = (
            interop.from_scipy(given, None) if hasattr(given, "tocoo") else interop.from_edges(given, reading.columns)
        )
    entries = replace(foreign.unweighted, weights=_values(foreign))
    symmetric = hasattr(given, "is_multigraph") and not given.is_directed()
    return oriented(entries, symmetric, transposed), foreign.text_names


def _values(foreign: interop.ForeignEdges) -> Any:
    with suppress(TypeError, ValueError):
        given = np.asarray(foreign.weights if foreign.has_weights else np.ones(len(foreign.unweighted)))
        if given.dtype.kind != "c" and np.isfinite(values := given.astype(np.float64)).all():
            return values
    raise InputError("a matrix's values must be finite real numbers")


def _vector(given: Any, reading: ReadOptions) -> Edges:
    if isinstance(given, Mapping):
        given = list(given.items())
    elif getattr(given, "ndim", 0) == 1:
        given = list(given.items() if hasattr(given, "items") else enumerate(given.tolist()))
    if isinstance(given, list | tuple):
        if not all(isinstance(row, list | tuple) and len(row) == 2 for row in given):
            raise UsageError("expected a vector as (index, value) rows; a list of values goes in as a numpy array")
        given = {"index": [row[0] for row in given], "value": [row[1] for row in given]}
    table = table_of(given, vector_options(reading))
    return Edges.number(vector_entries(table.name, table.batches()))
