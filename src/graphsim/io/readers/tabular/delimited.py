"""CSV, TSV and the like. Every cell is text, as it is spelled."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa

from graphsim.core.threads import Workers
from graphsim.errors import InputError, warn
from graphsim.io.detect.delimiters import CANDIDATES
from graphsim.io.detect.dialect import BLANKS, HIVE, Dialect, ReadOptions, TableOptions
from graphsim.io.detect.header import MOST_TITLE_LINES, find_header
from graphsim.io.detect.quotes import has_literal_quotes, uses_backslashes
from graphsim.io.detect.rows import Chunk, Rows
from graphsim.io.detect.sample import Row, Sample
from graphsim.io.detect.signatures import ending
from graphsim.io.readers import lines
from graphsim.io.readers.tabular.table import Table, distinct_names
from graphsim.kernels import tokens


def in_chunks(path: str, text: Iterator[bytes], options: TableOptions) -> tuple[Chunk, Dialect, Iterator[Chunk]]:
    """The head, how it is laid out, and all the text in whole rows."""
    blocks = lines.whole_lines(path, text)
    dialect = _dialect_of(head := Chunk(path, next(blocks, b"")), options)
    return head, dialect, lines.chunks(path, chain([head.data], blocks), dialect, lines.MAX_LINE)


def open_text(path: str, text: Iterator[bytes], options: TableOptions, workers: Workers) -> Table:
    _, dialect, chunks = in_chunks(path, text, options)

    def read(chosen: list[int]) -> Iterator[list["pa.Array"]]:
        return workers.map(lambda chunk: checked_columns(Rows(chunk, dialect), chosen), chunks)

    details = (dialect.separated(), *[f"header on line {dialect.skip_lines}"] * bool(dialect.header))
    return Table(path, "table", distinct_names(options.names or dialect.header), read, details)


def checked_columns(rows: Rows, chosen: list[int]) -> list["pa.Array"]:
    width = rows.dialect.width
    if width > 1 and not rows.dialect.empty_rows and (lone := np.flatnonzero(rows.widths == 1)).size:
        blank = [row for row in lone.tolist() if rows.row(row)[0].isspace()]
        rows.drop(np.isin(np.arange(len(rows)), blank))
    for bad, problem, remedy in (
        (rows.oddities >= tokens.BAD_QUOTE, "a quote is not closed", "Mend the line"),
        (rows.widths > width, f"expected {width} fields", "Quote cells that hold the delimiter"),
    ):
        if bad.any():
            raise rows.error(int(bad.argmax()), problem, remedy)
    columns = [rows.column(index) for index in chosen]
    for cells in columns:
        rows.check_encoding(cells, what="a cell")
    return [cells.arrow for cells in columns]


def _dialect_of(head: Chunk, options: TableOptions) -> Dialect:
    sample = Sample(head, ReadOptions(header=options.header, comment="none"))
    delimiters = options.delimiters or _delimiters(sample, options)
    rows = _below_remarks(sample, delimiters)
    top = _header(sample, rows, delimiters, options)
    header = [name.strip() for name in top.fields] if top else []
    if top:  # a spreadsheet pads its header to the width of any notes at the side
        padded = sample.line(top.line).count(delimiters) + 1
        header += [""] * (min(padded, max(len(row.fields) for row in rows)) - len(header))
    width = len(header) if top else _usual_width(rows)
    if options.names and rows and not top and width < len(options.names):  # the last cells may be empty
        widest = max(max(len(row.fields), sample.line(row.line).count(delimiters) + 1) for row in rows)
        width = min(widest, len(options.names))
    if options.names and rows and width != len(options.names):
        raise InputError(f"{head.path} has {width} columns, but {len(options.names)} names were given for them")
    return Dialect(
        "table",
        delimiters,
        quoted=delimiters != HIVE and not (delimiters == "\t" and has_literal_quotes(head.data)),
        backslashes=uses_backslashes(head.data, delimiters),
        padded=" " in delimiters or f"{delimiters} " in sample.line(top.line if top else 1),
        quotes_span_lines=" " not in delimiters,
        skip_lines=top.line if top else rows[0].line - 1 if rows else lines.count_lines(head.data),
        header=tuple(header),
        width=len(options.names or header),
        empty_rows=options.empty_rows,
    )


def _delimiters(sample: Sample, options: TableOptions) -> str:
    """The one that splits the top row, and most other rows into as many fields."""
    kind = ending(sample.chunk.path) if options.format == "auto" else options.format
    if kind in ("tsv", "tab"):
        return "\t"

    def fit(delimiters: str) -> tuple[float, int]:
        rows = _below_remarks(sample, delimiters)
        top = len(_below_title(rows)[0].fields) if rows else 0
        if top < 2:
            return 0, 0
        return sum(1 if len(row.fields) == top else 0.5 * (1 < len(row.fields) < top) for row in rows) / len(rows), top

    best = max(filter(sample.holds, HIVE + CANDIDATES), key=fit, default=",")
    rows = _below_remarks(sample, best)
    if fit(best)[0] and best != "\t" and kind != "csv" and _below_title(rows)[0].line == rows[0].line + 1:
        warn(
            f"{sample.chunk.path}: line {rows[0].line} is taken for a title, and the rest is split at {best!r}; "
            "if it heads a single column, use --format tsv"
        )
    if fit(best)[0] or kind == "csv":
        return best if fit(best)[0] else ","
    return BLANKS if fit(BLANKS)[0] == 1 and len(options.names or "  ") > 1 else "\t"


def _below_remarks(sample: Sample, delimiters: str) -> list[Row]:
    """Without the comments that stand at the top, and Excel's hint."""
    rows = sample.rows(delimiters)
    remarks = ("# ", "% ", "##", "%%", "#\t", "sep=")
    start = next((i for i, row in enumerate(rows) if not (sample.line(row.line) + " ").startswith(remarks)), len(rows))
    return rows[start:]


def _usual_width(rows: list[Row]) -> int:
    return Counter(len(row.fields) for row in reversed(rows)).most_common(1)[0][0] if rows else 0


def _below_title(rows: list[Row]) -> list[Row]:
    """A title is a lone cell above rows that nearly all have several."""
    start = next((i for i, row in enumerate(rows[:MOST_TITLE_LINES]) if len(row.fields) > 1), 0)
    below = rows[start:]
    is_title = start and (" " in rows[0].fields[0] or rows[1].line > rows[0].line + 1)
    return below if is_title and len(below) > 1 and _usual_width(below) == len(below[0].fields) else rows


def _header(sample: Sample, rows: list[Row], delimiters: str, options: TableOptions) -> Row | None:
    """A table has one, unless the caller names the columns: then it has one only if it looks so."""
    if not rows or options.header is False:
        return None
    if (
        options.header
        or not options.names
        or [*map(str.casefold, options.names)] == [*map(str.casefold, rows[0].fields)]
    ):
        return _below_title(rows)[0]
    top = find_header(Sample(sample.chunk, replace(sample.options, comment=None)), delimiters)
    return top if top and top.line >= rows[0].line else None
