"""Adjacency matrices as text. A cell that is not 0 is an edge from its row to its column, and its weight."""

import numpy as np

from graphsim.core.edges import NamedEdges, valid_weights
from graphsim.core.names import Names
from graphsim.io.detect.delimiters import find_delimiters
from graphsim.io.detect.dialect import Dialect
from graphsim.io.detect.header import KNOWN, WEIGHT, is_plain_header, shape, words
from graphsim.io.detect.numbers import decimal_marks, is_number, parse_numbers
from graphsim.io.detect.rows import Rows
from graphsim.io.detect.sample import Row, Sample, all_differ, column
from graphsim.kernels import tokens
from graphsim.kernels.runtime.jit import Array


def resembles(sample: Sample) -> bool:
    """Raises where it only may be one."""
    rows = sample.rows(find_delimiters(sample))
    if len(rows) < 3 or len(rows[1].fields) < 3 - (not rows[0].fields[0]):
        return False
    labelled = _is_labelled(rows)
    if labelled and not rows[0].fields[0] and set(column(rows[1:], 0)) <= set(rows[0].fields):
        return True
    if labelled or _is_bare(rows):
        remedy = "Say which with --format matrix or --format edges"
        raise sample.error(rows[0].line, "this looks like a matrix, but may be an edge list with more columns", remedy)
    return False


def _numbers(rows: list[Row], start: int) -> Array | None:
    width = max(len(row.fields) for row in rows)
    if not all(is_number(cell or "0") for row in rows for cell in row.fields[start:]):
        return None
    cells = ([*row.fields, *[""] * (width - len(row.fields))][start:] for row in rows)
    return np.array([[float(cell.replace(",", ".") or 0) for cell in row] for row in cells])


def _is_labelled(rows: list[Row]) -> bool:
    top, labels = rows[0].fields, column(rows[1:], 0)
    width = max(len(row.fields) for row in rows[1:])
    columns = top if len(top) == width - 1 else top[1:]
    if len(columns) < max(width - 1, 2) or not all_differ(labels) or not all_differ(columns) or "" in columns:
        return False
    if is_plain_header(columns) or any(words(name) & WEIGHT for name in columns if words(name) <= KNOWN | WEIGHT):
        return False
    numbered = any(map(is_number, columns))
    if (top[0] and is_number(top[0])) or (cells := _numbers(rows[1:], 1)) is None:
        return False
    sparse = len(columns) > 2 and _is_sparse(cells)
    if len(labels) > 1 and labels == columns[: len(labels)]:
        return not numbered or len(columns) > 3 or sparse or bool(np.isin(cells, (0, 1)).all())
    if not top[0]:  # pandas writes row numbers there too
        return not all(map(is_number, labels)) or bool(np.isin(cells, (0, 1)).all() and len(cells) > 4) or sparse
    # As in `user,101,102,103`, but not in `col1,col2,col3,col4`.
    is_series = len(set(map(shape, columns))) == 1 and shape(top[0]) not in map(shape, [*labels, *columns])
    return sparse or (is_series and len(columns) > 2 and bool((cells == 0).any()))


def _is_bare(rows: list[Row]) -> bool:
    if len({len(row.fields) for row in rows}) > 1 or len(rows[0].fields) == 3 < len(rows):
        return False
    if (cells := _numbers(rows, 0)) is None:
        return False
    height, width = cells.shape
    if np.isin(cells, (0, 1)).all():
        return width > 3 or height == width
    symmetric, hollow = height == width and (cells == cells.T).all(), not cells.diagonal().any()
    if width == 3:  # as small as many an edge list
        return bool(hollow and (symmetric or (cells[:, :2] % 1).any()))
    return bool(symmetric or (height == width and hollow) or (min(height, width) > 5 and _is_sparse(cells)))


def _is_sparse(cells: Array) -> bool:
    """Zeros are common, also where an edge list has its nodes."""
    return bool((cells == 0).mean() >= 1 / 3 and (cells[:, :2] == 0).mean(axis=0).min() >= 1 / 4)


def dialect_of(sample: Sample) -> Dialect:
    """With labels above and on the left, or with none: then nodes are numbered from 0."""
    options, delimiters = sample.options, find_delimiters(sample)
    rows = sample.rows(delimiters)
    width = max((len(row.fields) for row in rows), default=0)
    labelled = bool(rows) and (not all(map(is_number, rows[0].fields)) if options.header is None else options.header)
    header = rows[0].fields if labelled else []
    if not all_differ([label for label in header[1:] if label]):
        raise sample.error(rows[0].line, "two columns have the same label", "Keep one row of labels, which differ")
    return Dialect(
        "matrix",
        delimiters,
        options.comments,
        skip_lines=rows[0].line if labelled else rows[0].line - 1 if rows else 0,
        header=tuple([""] * (labelled and len(header) < width) + header),  # R leaves out the corner
        width=width,
        decimal=decimal_marks([cell for row in rows[labelled:] for cell in row.fields[labelled:]], delimiters),
    )


def parse(rows: Rows, with_weights: bool) -> NamedEdges:
    dialect, labelled = rows.dialect, bool(rows.dialect.header)
    rows.refuse(rows.oddities >= tokens.BAD_QUOTE, "a quote is not closed")
    short = (rows.widths < dialect.width) & (" " in dialect.delimiters)
    rows.refuse((rows.widths > dialect.width) | short, f"expected {dialect.width} fields, as in the first row")
    rows.refuse(rows.column(0).lengths() < labelled, "a name is empty")
    sources = rows.column(0) if labelled else Names.numerals(rows.lines - 1 - dialect.skip_lines)
    for row in np.flatnonzero(np.diff(rows.lines) > 1)[: not labelled]:
        raise rows.error(row + 1, "a row is missing above this one", "Delete blank lines and comments between rows")
    rows.check_names(sources)
    targets = Names.of(dialect.header[1:]) if labelled else Names.numerals(np.arange(dialect.width))
    cells, owners = rows.cells()
    places = np.arange(len(owners)) - np.searchsorted(owners, owners) - labelled
    filled = (places >= 0) & (cells.lengths() > 0)
    owners, places, weights = owners[filled], places[filled], parse_numbers(cells[filled], dialect.decimal)
    bad = ~(np.isfinite(weights) if dialect.signed or not with_weights else valid_weights(weights))
    if rows.refuse(rows.any_in_row(bad, owners), "a cell must be a finite number, and as a weight at least 0"):
        return parse(rows, with_weights)
    edge = weights != 0
    nodes = Names.of([*sources.tolist(), *targets.tolist()])
    return NamedEdges(sources[owners[edge]], targets[places[edge]], weights[edge][: None if with_weights else 0], nodes)
