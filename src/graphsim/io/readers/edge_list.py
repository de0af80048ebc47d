"""Edge lists: `source target [weight] [more columns]`."""

import re

import numpy as np

from graphsim.core.edges import NamedEdges, valid_weights
from graphsim.core.names import Names
from graphsim.io.detect.columns import pick_columns
from graphsim.io.detect.delimiters import find_delimiters
from graphsim.io.detect.dialect import BLANKS, HIVE, Dialect
from graphsim.io.detect.ends import doubt_ends
from graphsim.io.detect.header import WEIGHT, find_header, words
from graphsim.io.detect.numbers import decimal_marks, is_number, parse_numbers
from graphsim.io.detect.quotes import has_bare_words, needless_quotes, quoted_break, uses_backslashes
from graphsim.io.detect.rows import Rows
from graphsim.io.detect.sample import Row, Sample, all_differ, column, usual_width
from graphsim.io.detect.shapes import (
    doubt_first_row,
    doubt_relations,
    doubt_split_names,
    has_arrows,
    refuse_multiline_lists,
)
from graphsim.kernels import tokens
from graphsim.kernels.runtime.jit import Array

UNDIRECTED = ["Undirected", "undirected", "UNDIRECTED"]
UNWEIGHTED = "edges without a weight, taken as 1"
REPEATED_HEADERS = "repeated headers skipped"
SIDE_NOTES = "rows of nothing but notes at the side skipped"
TRIMMED = "names read without the spaces at their ends"
UNQUOTED = "needless quotes taken off tab-separated names"
_WEIGHT = r"""[{,] ?['"]weight['"]: *(?:np\.\w+\()?'?(?P<weight>[^,})']*)"""


def dialect_of(sample: Sample) -> Dialect:
    options, delimiters = sample.options, find_delimiters(sample)
    top = find_header(sample, delimiters)
    body = [row for row in sample.rows(delimiters) if not top or (row.line > top.line and row.fields != top.fields)]
    header = _aligned(top.fields, body) if top else []
    width = max(usual_width(body), len(header) if " " not in delimiters else 0)
    if any(len(row.fields) == len(header) for row in body):
        width = len(header)
    if top and len(delimiters) == 1 and sample.line(top.line).endswith(delimiters):
        width = max(
            width, sample.line(top.line).count(delimiters) + 1
        )  # a spreadsheet pads it to any notes at the side
    widest = max((len(row.fields) for row in body), default=1 << 30)
    source, target, weight = pick_columns(sample.chunk.path, header, max(widest, len(header)), options.columns)
    attributes = not header and not options.columns and _has_attributes(sample, body)
    if not header and not options.columns:
        refuse_multiline_lists(sample, body)
        if has_arrows(body):
            target, weight = 2, 3
        elif options.format == "auto" and not attributes:
            doubt_relations(sample, body)
            doubt_split_names(sample, body)
        doubt_first_row(sample, body)
    if top and not options.columns and source == 0 and _starts_with_row_ids(header, body):
        raise sample.error(top.line, "the first column may number the rows", "Name the nodes' columns with --columns")
    if body and options.format == "auto" and not (options.columns or attributes):
        ends = column(body, source), column(body, target)
        doubt_ends(sample.chunk.path, header[source:], width - source, *ends)

    if header and weight is not None and not options.columns and not _holds_weights(header, body, weight):
        weight = None
    kind = next((index for index, name in enumerate(header) if name.lower() == "type"), None)
    kinds = set(column(body, kind)) if kind is not None else set()
    names = column(body, source) + column(body, target)
    return Dialect(
        "edges",
        delimiters,
        options.comments,
        quoted=delimiters != HIVE,
        skip_lines=top.line if top else int(sample.starts_with(b"sep=")),  # Excel's hint
        header=tuple(header),
        source=source,
        target=target,
        weight=weight,
        kind=kind,
        width=0 if options.format == "edges" or options.columns else width,
        decimal=decimal_marks(column(body, weight), delimiters) if weight is not None else ".",
        numeric=bool(names) and all(map(is_number, names)),
        undirected=sample.starts_with((b"% sym", b"%sym")) or (bool(kinds) and kinds <= set(UNDIRECTED)),
        attributes=attributes,
        tight=top is not None and f"{delimiters} " not in sample.line(top.line),
        quotes_span_lines=delimiters == "\t" and sample.has_quoted_breaks,
        bare=delimiters == "\t" and has_bare_words(sample.chunk.data),
        backslashes=delimiters != HIVE and uses_backslashes(sample.chunk.data, delimiters),
    )


def _has_attributes(sample: Sample, body: list[Row]) -> bool:
    """networkx quotes no names, so its attributes show where a name has been split."""
    if not body or not sample.holds("{") or not all(row.fields[-1].endswith("}") for row in body):
        return False
    starts = [
        next((i for i, field in enumerate(row.fields) if field.startswith(("{'", '{"', "{}"))), 0) for row in body
    ]
    if 2 not in starts and min(starts) > 2:
        remedy = "Write it with a delimiter that no name holds, as in write_edgelist(G, path, delimiter='\\t')"
        raise sample.error(body[0].line, "expected two names before the attributes", remedy)
    return 2 in starts


def _aligned(header: list[str], body: list[Row]) -> list[str]:
    """R writes row numbers without a name above them."""
    numbered = column(body, 0) == [str(number + 1) for number in range(len(body))]
    return ["", *header] if len(body) > 1 and numbered and usual_width(body) == len(header) + 1 else header


def _holds_weights(header: list[str], body: list[Row], index: int) -> bool:
    return bool(words(header[index]) & WEIGHT) or any(map(is_number, column(body, index) or ["0"]))


def _starts_with_row_ids(header: list[str], body: list[Row]) -> bool:
    return len(header) > 2 and header[0].lower() in ("id", "index", "edge_id") and all_differ(column(body, 0))


def parse(rows: Rows, with_weights: bool) -> NamedEdges:
    dialect = rows.dialect
    rows.refuse(rows.oddities >= tokens.BAD_QUOTE, "a quote is not closed")
    rows.refuse(
        rows.widths <= max(dialect.source, dialect.target),
        "expected a source and a target",
        "Use --format adjacency if a node may stand alone, or --delimiter if it was misread",
    )
    if dialect.delimiters in ("\t", BLANKS) and b'"' in rows.chunk.data:
        _check_quotes(rows)
    if dialect.attributes:
        thirds = rows.column(2)
        split = (rows.widths > 2) & (thirds.data[thirds.starts] != ord("{"))
        rows.refuse(split, "expected two names before the attributes", "Write it with a delimiter that no name holds")
    elif dialect.width:
        _check_widths(rows)
    if dialect.header:
        _drop_repeated_headers(rows)
    sources, targets = rows.column(dialect.source), rows.column(dialect.target)
    empty = (sources.starts == sources.ends) | (targets.starts == targets.ends)
    if (empty.any() and _drop_side_notes(rows)) or rows.refuse(empty, "a name is empty"):
        return parse(rows, with_weights)
    rows.check_names(sources)
    rows.check_names(targets)
    if " " not in dialect.delimiters and b" " in rows.chunk.data:
        rows.counts[TRIMMED] += _count_trimmed(sources, dialect) + _count_trimmed(targets, dialect)

    edges = NamedEdges(sources, targets)
    if with_weights:
        weights = read_weights(rows)
        edges = NamedEdges(rows.column(dialect.source), rows.column(dialect.target), weights)
    return edges if dialect.kind is None else _follow_kinds(rows, edges)


def _check_quotes(rows: Rows) -> None:
    """Text with tabs or spaces may or may not be quoted, and its head does not always show which."""
    text = rows.chunk.data
    if rows.dialect.bare:
        rows.counts[UNQUOTED] += needless_quotes(text)
    if not rows.dialect.spans_lines and (start := quoted_break(text, rows.dialect.delimiters)) is not None:
        row = int(np.searchsorted(rows.origins, start, side="right")) - 1
        if row >= 0 and rows.origins[row] + 1 > text.rfind(b"\n", 0, start):
            raise rows.error(row, "a quoted field goes on in the next line", "Save the file as CSV")


def _count_trimmed(names: Names, dialect: Dialect) -> int:
    """People type a space after a comma. One before it, or under a header that has none, may be part of a name."""
    before, after = names.data[names.starts - 1], names.data[names.ends]
    return int((((before == ord(" ")) & dialect.tight) | ((after == ord(" ")) & (before != tokens.QUOTE))).sum())


def _check_widths(rows: Rows) -> None:
    """A row of another width may hold a name with a space or a comma, or be a list of neighbours."""
    width, blanks = rows.dialect.width, " " in rows.dialect.delimiters
    odd = rows.widths != width if blanks else rows.widths > width
    if odd.any():
        if not blanks:
            odd &= rows.column(width).lengths() > 0  # what stands beyond an empty cell is a note at the side
        thirds = rows.column(2)
        weighed = (rows.widths <= max(width, 3)) & ((rows.widths == 2) | ~np.isnan(parse_numbers(thirds, ".,")))
        if blanks and rows.dialect.numeric:  # in `Apollo 13<tab>7`, 7 is no weight
            firsts, seconds = rows.column(0), rows.column(1)
            named = np.isnan(parse_numbers(firsts)) | np.isnan(parse_numbers(seconds))
            weighed &= ~named | (firsts.data[firsts.ends] == seconds.data[seconds.ends]) | (rows.widths == 2)
        annotated = np.isin(thirds.data[thirds.starts], list(b"{#%"))  # networkx's attributes, or a remark
        rows.refuse(
            odd & ~weighed & ~annotated,
            f"expected {width} fields, as in the other lines",
            "Quote names that hold the delimiter, or say --format edges or --format adjacency",
        )


def _drop_side_notes(rows: Rows) -> bool:
    """A spreadsheet's notes may go on below its table. Says whether there were any."""
    named = [index for index, name in enumerate(rows.dialect.header) if name]
    notes = np.all([rows.column(index).lengths() == 0 for index in named], axis=0) & np.ones(len(rows), bool)
    if not named or not notes.any():
        return False
    rows.counts[SIDE_NOTES] += int(notes.sum())
    rows.drop(notes)
    return True


def _drop_repeated_headers(rows: Rows) -> None:
    dialect = rows.dialect
    repeated = np.ones(len(rows), bool)
    for index in dialect.source, dialect.target:
        name = Names.of([dialect.header[index] if index < len(dialect.header) else ""])
        repeated &= rows.column(index).keys == name.keys[0]
        if not repeated.any():
            return
    for row in np.flatnonzero(repeated).tolist():
        repeated[row] = tuple(rows.row(row)) == dialect.header
    rows.counts[REPEATED_HEADERS] += int(repeated.sum())
    rows.drop(repeated)


def read_weights(rows: Rows) -> Array:
    """The weight of each row, once rows with a bad one are refused."""
    dialect = rows.dialect
    cells = rows.column(dialect.weight if dialect.weight is not None else 1 << 30)
    if dialect.attributes:
        cells = _weight_attributes(rows)
    absent = cells.starts == cells.ends
    weights = np.ones(len(rows))
    weights[~absent] = parse_numbers(cells[~absent], dialect.decimal)
    rows.counts[UNWEIGHTED] += int(absent.sum())
    bad = ~(np.isfinite(weights) if dialect.signed else valid_weights(weights))
    remedy = "If this is the wrong column, use --columns"
    if bad.any() and re.search("[0-9][.,][0-9]{3}", cells[bad][:1].tolist("replace")[0]):
        remedy = "Write weights with one kind of decimal mark, and without separators for thousands"
    rows.refuse(bad, f"a weight must be a finite number{'' if dialect.signed else ' of at least 0'}", remedy)
    return weights[~bad]


def _weight_attributes(rows: Rows) -> Names:
    """The 5 of each `{'weight': 5}`; empty where there is none."""
    import pyarrow.compute as pc

    starts, ends = rows.column(2).starts, rows.fields.ends[rows.firsts + rows.widths - 1]
    return Names.from_arrow(pc.extract_regex(Names(rows.fields.data, starts, ends).arrow, _WEIGHT).flatten()[0])


def _follow_kinds(rows: Rows, edges: NamedEdges) -> NamedEdges:
    """Gephi gives each edge a type. In a mixed file, the undirected ones get their reverses here."""
    assert rows.dialect.kind is not None
    kinds = rows.column(rows.dialect.kind)
    if rows.dialect.undirected:
        for index in np.flatnonzero(kinds.isin(Names.of(["Directed", "directed", "DIRECTED"])))[:1]:
            remedy = "Move a directed edge to the top of the file, and each edge keeps its own type"
            raise rows.error(index, "a directed edge follows only undirected ones", remedy)
        return edges
    return with_reverses(edges, kinds.isin(Names.of(UNDIRECTED)))


def with_reverses(edges: NamedEdges, chosen: Array) -> NamedEdges:
    """Add the reverses of the chosen edges, other than self-loops."""
    chosen = chosen & (edges.sources.keys != edges.targets.keys)
    if not chosen.any():
        return edges

    def extended(names: Names, others: Names) -> Names:
        data, shift = (
            (names.data, 0) if names.data is others.data else (np.r_[names.data, others.data], len(names.data))
        )
        return Names(
            data, np.r_[names.starts, others.starts[chosen] + shift], np.r_[names.ends, others.ends[chosen] + shift]
        )

    weights = np.r_[edges.weights, edges.weights[chosen]] if len(edges.weights) else edges.weights
    return NamedEdges(
        extended(edges.sources, edges.targets), extended(edges.targets, edges.sources), weights, edges.nodes
    )
