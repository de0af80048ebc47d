"""One input file: find its format, then cut it into pieces that can be parsed anywhere, in any order."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import IO, TYPE_CHECKING

from graphsim.core.edges import NamedEdges
from graphsim.errors import InputError
from graphsim.io.detect.columns import check_partitions
from graphsim.io.detect.comments import drop_comments
from graphsim.io.detect.delimiters import find_delimiters
from graphsim.io.detect.dialect import BLANKS, MARKUP_FORMATS, TYPED_FORMATS, Dialect, ReadOptions, TableOptions
from graphsim.io.detect.rows import Chunk, Rows
from graphsim.io.detect.sample import Sample, usual_width
from graphsim.io.detect.signatures import binary_format, is_json_document, recognise
from graphsim.io.readers import adjacency, dimacs, edge_list, hostgraph, matrix, metis, mtx, scores, sif
from graphsim.io.readers.declared import Declared
from graphsim.io.readers.folders import partition_values
from graphsim.io.readers.lines import MAX_BLANK, chunks, shortened, whole_lines
from graphsim.io.readers.rewriting import find_rewriting
from graphsim.io.storage.splits import WHOLE, Share
from graphsim.io.storage.streams import Unpacked

if TYPE_CHECKING:
    from graphsim.io.readers.table_edges import Roles
    from graphsim.io.readers.tabular.table import Table

TEXT_FORMATS = {"edges": edge_list, "adjacency": adjacency, "hostgraph": hostgraph, "mtx": mtx, "scores": scores}
TEXT_FORMATS |= {"matrix": matrix, "sif": sif, "metis": metis, "dimacs": dimacs}
GUESSED = ("mtx", "hostgraph", "metis", "adjacency", "matrix")  # in this order; what resembles none is an edge list
SHORT_HEAD = 64 << 10
EDGES_A_BYTE = {"parquet": 1 / 4, "orc": 1 / 4, "arrow": 1 / 8}


@dataclass(frozen=True)
class Text:
    """Lines that are yet to be parsed."""

    chunk: Chunk
    dialect: Dialect


@dataclass(frozen=True)
class Parsed:
    edges: NamedEdges
    counts: dict[str, int]


Piece = Text | Parsed | NamedEdges


def parse(piece: Piece, options: ReadOptions) -> tuple[NamedEdges, Counter[str]]:
    """A piece's edges, and counts of the lines that were left out or filled in."""
    if not isinstance(piece, Text):
        return (piece.edges, Counter(piece.counts)) if isinstance(piece, Parsed) else (piece, Counter())
    rows = Rows(piece.chunk, piece.dialect, skip_bad=options.on_bad_line == "skip")
    drop_comments(rows, vouched=options.comment is not None or piece.dialect.format == "mtx")
    return TEXT_FORMATS[piece.dialect.format].parse(rows, options.weights), rows.counts


def detect(chunk: Chunk, options: ReadOptions) -> Dialect:
    """The dialect of the text file that starts with `chunk`."""
    sample = Sample(chunk, options)
    if options.scores:
        return scores.dialect_of(sample)
    name = "edges" if options.columns else options.format
    if name == "auto":
        name = next((each for each in GUESSED if TEXT_FORMATS[each].resembles(sample)), "edges")
    return replace(TEXT_FORMATS[name].dialect_of(sample), signed=options.signed)


class Source:
    """Text is described at once. Tables and markup are opened, and so described in full, only by `pieces`."""

    def __init__(self, path: str, stored: IO[bytes], options: ReadOptions) -> None:
        self.path, self._stored, self._options = path, stored, options
        self.content = Unpacked(path, stored)
        self.encoding = self.content.encoding(options.encoding)
        self.head, self.rewritten = b"", ""  # what the text was before it became a delimited table
        self._table: TableOptions | None = None
        format = self._format()
        self.dialect, self._details = Dialect(format), format
        if format in TYPED_FORMATS:
            encoding = options.encoding if format == "jsonl" else None
            self._table = TableOptions(format if format == options.format == "jsonl" else "auto", encoding=encoding)
        elif format not in MARKUP_FORMATS:
            self._open_text(format)

    @property
    def is_text(self) -> bool:
        return self._table is None and self.dialect.format not in MARKUP_FORMATS

    def _format(self) -> str:
        asked, head = self._options.format, self.content.head
        if binary := binary_format(self.path, head):
            if asked == "matrix" and binary != "workbook":
                raise InputError(f"--format matrix is for text, but {self.path} is {binary}; save it as CSV")
            return binary
        if asked in ("parquet", "orc") and head:
            raise InputError(f"{self.path} cannot be read as {asked}: it does not start as such a file does")
        if asked not in ("auto", "edges", "adjacency") or (asked != "auto" and self._options.delimiter):
            return asked if head else "edges"
        found = recognise(self.path, head, self.encoding) if head and not self._options.scores else None
        if found == "jsonl" or (self._options.scores and head.startswith(b'{"') and b"\t" not in head):
            return "json" if is_json_document(head.decode(self.encoding, "replace")) else "jsonl"
        is_overruled = found in TEXT_FORMATS and (asked != "auto" or self._options.columns)
        return asked if not found or is_overruled else found

    def _open_text(self, format: str) -> None:
        options, text = self._options, self.content.text(self.encoding)
        if format == "workbook":
            from graphsim.io.readers import workbook

            text, self.rewritten = workbook.as_csv(self.path, b"".join(self.content.blocks())), "workbook"
            options, self.encoding = replace(options, delimiter=","), "utf-8"
        elif not options.columns:
            options = replace(options, format=format)
        blocks = whole_lines(self.path, text)
        head = more = next(blocks, b"")
        if len(head) < SHORT_HEAD:  # a long line may follow
            head = more = head + next(blocks, b"")
        while not Sample(Chunk(self.path, more), options).rows(BLANKS) and (more := next(blocks, b"")):
            head += more  # nothing but comments so far
            if len(head) - len(more) > MAX_BLANK:
                raise InputError(f"{self.path} starts with more than the limit of {MAX_BLANK >> 20} MiB of comments")
        if rewriting := find_rewriting(head, options):
            blocks = rewriting.apply(chain([head], blocks))
            head, options, self.rewritten = next(blocks), rewriting.options, rewriting.name
        self.head, self._blocks = head, blocks
        if keys := list(partition_values(self.path)):
            return self._open_partition(keys, options)
        self.dialect = detect(Chunk(self.path, head), options)
        return None

    def _open_partition(self, keys: list[str], options: ReadOptions) -> None:
        """Text whose folders' names hold more columns is read as a table, if those are wanted."""
        wanted = [str(column).casefold() for column in options.columns or ()]
        own = [column for column in wanted if column not in map(str.casefold, keys)]
        sample = Sample(Chunk(self.path, self.head), options)
        if len(own) < len(wanted) and not self.rewritten:
            rows = sample.rows(find_delimiters(sample))
            width = usual_width(rows) if any(len(row.fields) > 1 for row in rows) else 1
            names = tuple(map(str, range(1, width + 1))) if all(map(str.isdecimal, own)) else None
            self._table = TableOptions("auto", options.delimiter, options.header if names else None, None, names)
            self.dialect = Dialect("table")
            return
        self.dialect = detect(sample.chunk, options)
        if not wanted and self.dialect.format == "edges" and (rows := sample.rows(self.dialect.delimiters)):
            check_partitions(self.path, self.dialect.header or [str(n + 1) for n in range(len(rows[0].fields))], keys)

    def describe(self) -> str:
        if self._table:
            return self._details
        found = self.dialect.describe(self._options.weights, self.rewritten) if self.is_text else self._details
        extras = [self.content.compression, self.encoding if self.encoding != "utf-8" else None]
        return ", ".join([found, *filter(None, extras)])

    def edges_per_byte(self) -> float:
        """A guess from the head, for sizing a run before it starts."""
        if not self.is_text:
            return EDGES_A_BYTE.get(self.dialect.format, len(self.content.head) / max(self.content.position, 1) / 40)
        start = Sample(Chunk(self.path, self.head), self._options).chunk
        rows = Rows(start, self.dialect)
        edges = len(rows) if self.dialect.format in ("edges", "mtx", "dimacs", "scores") else rows.widths.sum()
        return float(edges * len(self.head) / max(len(start.data), 1) / max(self.content.position, 1))

    def survey(self) -> int:
        """Instead of `pieces`: describe a table without reading its rows. Returns their number, or 0 if unknown."""
        if not self._table:
            return 0
        with self._open_table(self._table, WHOLE) as (table, _):
            return table.flat_rows

    def pieces(self, share: Share = WHOLE) -> Iterator[Piece]:
        if self._table:
            return self._table_pieces(self._table, share)
        return iter([]) if share.part else self._text_pieces() if self.is_text else self._markup_pieces()

    def _text_pieces(self) -> Iterator[Piece]:
        declared = Declared(self.path, self.dialect)
        for chunk in chunks(self.path, chain([self.head], self._blocks), self.dialect):
            declared.count(chunk)
            yield from (Text(part, self.dialect) for part in shortened(chunk, self.dialect))
        yield from map(NamedEdges.none, declared.nodes())

    @contextmanager
    def _open_table(self, how: TableOptions, share: Share) -> Iterator[tuple["Table", "Roles | None"]]:
        from graphsim.io.readers import table_edges, tables

        options, text, roles = self._options, chain([self.head], self._blocks) if self.head else None, None
        with tables.file_table(self.content, self._stored, how, text, share=share) as table:
            if table.columns:
                roles = table_edges.choose(table, options.columns, options.weights or options.scores)
                self.dialect = replace(self.dialect, header=(roles.source, roles.target))
                self._details = f"{table.describe()}, {roles.describe()}"
            yield table, roles

    def _table_pieces(self, how: TableOptions, share: Share) -> Iterator[Parsed]:
        from graphsim.io.readers.table_edges import read_edges

        with self._open_table(how, share) as (table, roles):
            if roles:
                yield from (Parsed(edges, counts) for edges, counts in read_edges(table, roles, self._options))

    def _markup_pieces(self) -> Iterator[Parsed]:
        from graphsim.io.readers import markup

        format = self.dialect.format
        if self._options.scores:
            raise InputError(f"{self.path} holds a graph, not scores; use --from-graph")
        blocks = self.content.text(self.encoding)
        if self.encoding != "utf-8":  # an XML declaration no longer holds
            blocks = chain([re.sub(rb"^(\xef\xbb\xbf)?<\?xml.*?\?>", b"", next(blocks))], blocks)
        network = markup.read(self.path, format, blocks, self._options)
        self.dialect = replace(self.dialect, undirected=network.undirected)
        self._details = self.dialect.describe()
        yield Parsed(network.edges, network.counts)
