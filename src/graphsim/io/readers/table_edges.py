"""Edges from the columns of a table. A column of lists holds each node's neighbours."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsim.core.edges import NamedEdges, valid_weights
from graphsim.core.names import Names
from graphsim.core.results import to_arrow
from graphsim.errors import InputError
from graphsim.io.detect.columns import check_partitions, may_number_rows, pick_columns
from graphsim.io.detect.dialect import ReadOptions
from graphsim.io.detect.ends import doubt_ends
from graphsim.io.detect.header import NOT_NODE, WEIGHT, named_ends, words
from graphsim.io.detect.numbers import parse_numbers
from graphsim.io.detect.rows import MAX_NAME, SKIPPED
from graphsim.io.detect.sample import MOST_ROWS
from graphsim.io.readers.edge_list import UNDIRECTED, UNWEIGHTED, with_reverses
from graphsim.io.readers.tabular.table import Table, as_text, is_list
from graphsim.kernels.runtime.jit import Array


class Roles(NamedTuple):
    """The columns that were chosen."""

    source: str
    target: str
    weight: str | None
    kind: str | None = None  # Gephi's Type
    vouched: bool = True  # by the user

    def describe(self) -> str:
        return f"nodes from {self.source!r} and {self.target!r}" + f", weights from {self.weight!r}" * bool(self.weight)


def choose(table: Table, wanted: tuple[str | int, ...] | None, weights: bool = True) -> Roles:
    header, own = table.columns, len(table.columns) - len(table.partition_columns)
    if len(header) < 2:
        raise InputError(f"{table.name} needs 2 columns, but has only {', '.join(header)}")
    if not wanted:
        check_partitions(table.name, header[:own], table.partition_columns)
    # An index of row numbers or times is no column of nodes.
    is_label = may_number_rows(header) or (len(header) > 2 and words(header[0]) & NOT_NODE)
    source, target, weight = pick_columns(
        table.name, header, len(header), wanted, int(table.indexed and bool(is_label))
    )
    if weight is not None and weight >= own and len(wanted or ()) < 3 and not words(header[weight]) & WEIGHT:
        weight = None
    name = header[weight] if weights and weight is not None else None
    return Roles(header[source], header[target], name, table.get("type"), vouched=bool(wanted))


def batches(table: Table, roles: Roles) -> Iterator["pa.RecordBatch"]:
    """With the columns that `roles` names, less a weight column that proves to hold something else."""
    stream = table.batches([name for name in roles[:4] if name is not None])
    if (first := next(stream, None)) is None:
        return
    if table.first_row <= 1 and not (table.counted_from or roles.vouched or is_list(first.column(1).type)):
        _check_ends(table, roles, first)
    guessed = roles.weight and not roles.vouched and not words(roles.weight) & WEIGHT
    if guessed and np.isnan(_numbers(first.column(2))).all():
        yield from (batch.select([0, 1, *range(3, batch.num_columns)]) for batch in chain([first], stream))
    else:
        yield from chain([first], stream)


def _check_ends(table: Table, roles: Roles, first: "pa.RecordBatch") -> None:
    header = table.columns[table.columns.index(roles.source) :]
    if header == table.columns and may_number_rows(header) and not named_ends(header):
        ids = as_text(first.column(0))
        if len(ids.unique()) == len(ids):
            choice = f"choose from {', '.join(header)} with --columns"
            raise InputError(f"{table.name}: the first column may number the rows; {choice}")
    firsts, seconds = ([cell or "" for cell in as_text(each[:MOST_ROWS]).to_pylist()] for each in first.columns[:2])
    doubt_ends(table.name, header, len(header), firsts, seconds)


def read_edges(table: Table, roles: Roles, options: ReadOptions) -> Iterator[tuple[NamedEdges, Counter[str]]]:
    """Batches of edges, and counts of the rows that were left out or filled in."""
    if options.scores and not roles.weight:
        raise InputError(f"{table.name} has no column of scores; name it with --columns")
    done = table.first_row
    for batch in batches(table, roles):
        rows = _Rows(table.name + table.counted_from, batch, done, options)
        yield rows.scores() if options.scores else rows.edges(roles), rows.counts
        done += len(batch)


class _Rows:
    def __init__(self, path: str, batch: "pa.RecordBatch", first: int, options: ReadOptions) -> None:
        self.path, self.batch, self.first, self.options = path, batch, first, options
        self.counts: Counter[str] = Counter()
        self.bad = np.zeros(len(batch), bool)

    def refuse(self, rows: Array, column: int, problem: str) -> None:
        """Fail on the first of these rows, or mark them all to be left out."""
        if len(rows) and self.options.on_bad_line != "skip":
            place = f"{self.path}, row {self.first + rows[0]}, column {self.batch.schema.names[column]!r}"
            raise InputError(f"{place}: {problem}\nMend the row, or leave such rows out with --on-bad-line skip.")
        self.bad[rows] = True
        self.counts[SKIPPED] = int(self.bad.sum())

    def scores(self) -> NamedEdges:
        scores = _numbers(self.batch.column(2)) if self.batch.num_columns > 2 else np.full(len(self.bad), np.nan)
        self.refuse(np.flatnonzero(~np.isfinite(scores)), self.batch.num_columns - 1, "a score must be a finite number")
        return NamedEdges(Names.of([]), Names.of([]), scores[~self.bad])

    def edges(self, roles: Roles) -> NamedEdges:
        rows = np.arange(len(self.batch))
        cells, owners = flatten(self.batch.column(1))
        nodes, targets = self._names(self.batch.column(0), rows, 0), self._names(cells, owners, 1)
        has_weights = self.batch.num_columns > 2 + bool(roles.kind)
        weights = self._weights(owners) if has_weights else np.ones(len(owners) if self.options.weights else 0)
        if not has_weights:
            self.counts[UNWEIGHTED] += len(weights)
        lists = is_list(self.batch.column(1).type)
        if not (lists or self.bad.any() or roles.kind):
            return NamedEdges(nodes, targets, weights)
        kept = np.flatnonzero(~self.bad[owners])
        edges = NamedEdges(nodes[owners[kept]], targets[kept], weights[kept[: len(weights)]], nodes[~self.bad & lists])
        if not roles.kind:
            return edges
        kinds = Names.from_arrow(as_text(self.batch.column(self.batch.num_columns - 1)))
        return with_reverses(edges, kinds.isin(Names.of(UNDIRECTED))[owners[kept]])

    def _names(self, cells: "pa.Array", owners: Array, column: int) -> Names:
        place = f"{self.path}, column {self.batch.schema.names[column]!r}"
        if pa.types.is_nested(cells.type):
            raise InputError(f"{place} holds {cells.type}, not names; choose others with --columns")
        try:
            texts = cells.cast("large_string") if str(cells.type).endswith("binary") else as_text(cells)
        except pa.ArrowInvalid:
            raise InputError(f"{place} holds bytes that are not UTF-8; save them as text, such as in hex") from None
        if pa.types.is_floating(cells.type):
            numbers = _numbers(cells)
            problem = "a fraction is no name; choose other columns with --columns"
            self.refuse(owners[(numbers != np.floor(numbers)) & ~np.isnan(numbers)], column, problem)
            self.refuse(owners[np.isnan(numbers)], column, "a value is missing")
        self.refuse(owners[_nulls(cells)], column, "a value is missing")
        names = Names.from_arrow(texts)
        self.refuse(owners[names.lengths() == 0], column, "a name is empty")
        self.refuse(
            owners[names.lengths() > MAX_NAME], column, f"a name is longer than the limit of {MAX_NAME >> 10} KiB"
        )
        return names

    def _weights(self, owners: Array) -> Array:
        cells, places = flatten(self.batch.column(2))
        if not is_list(self.batch.column(2).type):
            cells = cells if len(owners) == len(places) and (owners == places).all() else cells.take(to_arrow(owners))
        elif not np.array_equal(places, owners):
            raise InputError(f"{self.path}: the lists of weights and of neighbours differ in length")
        weights, absent = _numbers(cells), _nulls(cells)
        if str(cells.type).endswith("string"):
            absent |= Names.from_arrow(cells).lengths() == 0
        weights[absent] = 1
        self.counts[UNWEIGHTED] += int(absent.sum())
        valid = np.isfinite(weights) if self.options.signed else valid_weights(weights)
        self.refuse(
            owners[~valid], 2, "a weight must be a finite number" + " of at least 0" * (not self.options.signed)
        )
        return weights


def flatten(column: "pa.Array") -> tuple["pa.Array", Array]:
    """The members of a column of lists, or else its cells; and the row that each is in."""
    if not is_list(column.type):
        return column, np.arange(len(column))
    lengths = np.nan_to_num(_numbers(column.value_lengths())).astype(np.int64)
    return column.flatten(), np.repeat(np.arange(len(column)), lengths)


def _nulls(column: "pa.Array") -> Array:
    if not column.null_count:
        return np.zeros(len(column), bool)
    return np.frombuffer(column.is_null().cast("uint8").buffers()[1], bool, len(column)).copy()


def _numbers(column: "pa.Array") -> Array:
    """NaN for what is null or no number."""
    if is_list(kind := column.type):
        return _numbers(column.flatten())
    if not len(column):
        return np.empty(0)
    if not (pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind)):
        numbers = parse_numbers(Names.from_arrow(as_text(column)))
    else:
        floats = column.cast("float64", safe=False)
        numbers = np.frombuffer(floats.buffers()[1], np.float64)[floats.offset : floats.offset + len(floats)].copy()
    numbers[_nulls(column)] = np.nan
    return numbers
