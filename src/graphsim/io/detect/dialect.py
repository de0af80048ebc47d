"""How to read a file: what the user asked for, and what detection made of it."""

import codecs
import re
from dataclasses import dataclass

from graphsim.errors import UsageError, check_choice, warn

TYPED_FORMATS = ("parquet", "orc", "arrow", "jsonl")  # tables that name their columns
MARKUP_FORMATS = ("graphml", "gexf", "gml", "pajek", "json")
FORMATS = (
    "auto",
    "edges",
    "adjacency",
    "matrix",
    "hostgraph",
    "mtx",
    "sif",
    "metis",
    "dimacs",
    *MARKUP_FORMATS,
    "parquet",
    "orc",
    "jsonl",
)
TABLE_FORMATS = ("auto", "csv", "tsv", "jsonl", "parquet", "orc")
ON_BAD_LINE = ("fail", "skip")
BLANKS, HIVE = " \t", "\x01"
DELIMITER_NAMES = {"tab": "\t", "space": BLANKS, "comma": ",", "semicolon": ";", "pipe": "|"}


@dataclass(frozen=True)
class ReadOptions:
    """None means "detect it"."""

    format: str = "auto"
    delimiter: str | None = None
    header: bool | None = None
    columns: tuple[str | int, ...] | None = None
    encoding: str | None = None
    comment: str | None = None
    on_bad_line: str = "fail"
    weights: bool = False  # unless they are wanted, weights are neither parsed nor checked
    scores: bool = False  # the input is jaccard's output, and only its scores are wanted
    signed: bool = False  # weights may be negative, as a matrix's values may

    def __post_init__(self) -> None:
        check_choice("--format", self.format, FORMATS)
        check_choice("--on-bad-line", self.on_bad_line, ON_BAD_LINE)
        if not isinstance(self.header, bool | None):
            warn(f"header takes True, False or None, unlike in pandas; {self.header!r} may not do what you mean")
        if self.delimiter is not None and not re.fullmatch(r"[\t -/:-@\[-`{-~\x01-\x08\x1f]+", self.delimiters):
            raise UsageError(f"--delimiter takes ASCII punctuation or one of {', '.join(DELIMITER_NAMES)}")
        if self.comment is not None and not re.fullmatch("[!#-~]*", self.comment):
            raise UsageError("--comment takes the ASCII characters that start a comment, or none")
        if self.columns is not None:
            if len(self.columns) not in (2, 3) or any(str(column) in ("", "0") for column in self.columns):
                raise UsageError("--columns takes SOURCE,TARGET[,WEIGHT], as names or as numbers from 1")
            if self.format not in ("auto", "edges", *TYPED_FORMATS):
                raise UsageError(f"--columns has no meaning for --format {self.format}")
        if self.encoding is not None:
            try:
                b"\0\0\0\0".decode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise UsageError(f"--encoding {self.encoding} is unknown; try cp1252 or utf-16") from None

    @property
    def delimiters(self) -> str:
        """The characters that --delimiter names, if any."""
        given = self.delimiter or ""
        return DELIMITER_NAMES.get(given.lower(), given.replace("\\t", "\t").replace("\\x01", HIVE))

    def idle(self, format: str) -> list[str]:
        """The options that were given, but mean nothing for a file of this format."""
        header = "--header" if self.header else "--no-header"
        given = {"--delimiter": self.delimiter, header: self.header, "--comment": self.comment}
        if format in ("edges", "adjacency", "matrix", "scores", "table"):
            given = {}
        elif format == "sif":
            given = {"--comment": self.comment}
        elif format == "workbook":
            given = {"--delimiter": self.delimiter}
        if format in ("parquet", "orc", "arrow", "workbook"):
            given["--encoding"] = self.encoding
        if format in TYPED_FORMATS and self.format not in ("auto", "edges", "adjacency", format):
            given["--format"] = self.format
        if format == "scores":
            given = {"--columns": "given" if self.columns else None, "--format": self.format != "auto" or None}
        if format in MARKUP_FORMATS:
            given["--columns"] = "given" if self.columns else None
        if format in TYPED_FORMATS and self.header:
            del given[header]  # true enough
        return [option for option, value in given.items() if value is not None]

    @property
    def comments(self) -> str:
        return {None: "#%", "none": ""}.get(self.comment, self.comment or "")


@dataclass(frozen=True)
class TableOptions:
    """None means "detect it". Text has a header, unless `names` are given and its first row does not look like one."""

    format: str = "auto"
    delimiter: str | None = None
    header: bool | None = None
    encoding: str | None = None
    names: tuple[str, ...] | None = None  # for the columns, in place of any that they have
    empty_rows: bool = False  # a line of empty cells is a row, not a spreadsheet's spacing

    def __post_init__(self) -> None:
        check_choice("--format", self.format, TABLE_FORMATS)
        ReadOptions(delimiter=self.delimiter, encoding=self.encoding)  # checks them
        if self.header is False and not self.names:
            raise UsageError("a table without a header needs names for its columns")

    @property
    def delimiters(self) -> str:
        return ReadOptions(delimiter=self.delimiter).delimiters


@dataclass(frozen=True)
class Dialect:
    """All that a task needs to parse any part of one file, once that is in UTF-8."""

    format: str
    delimiters: str = BLANKS  # any of these ends a field; with a space among them, blanks and quotes come in runs
    comments: str = ""
    quoted: bool = True
    skip_lines: int = 0  # the header and what stands above it
    header: tuple[str, ...] = ()
    source: int = 0  # columns, from 0
    target: int = 1
    weight: int | None = None
    kind: int | None = None  # Gephi's Type
    width: int = 0  # the fields that a row is expected to have; 0 if the user vouches for the format
    decimal: str = "."  # the decimal marks that weights may use
    numeric: bool = False  # all names seen so far were numbers
    undirected: bool = False
    size: tuple[int, ...] = ()  # as declared: hosts, or a matrix's rows, columns and entries
    signed: bool = False
    attributes: bool = False  # as networkx writes them: {'weight': 5}
    bare: bool = False  # tabs separate names without quotes, so that any quotes may belong to a name
    backslashes: bool = False  # they escape quotes
    tight: bool = False  # the header has no spaces after its delimiters
    padded: bool = True  # spaces around a field are no part of it
    quotes_span_lines: bool = False  # even though tabs separate the fields
    empty_rows: bool = False

    @property
    def spans_lines(self) -> bool:
        """May a quoted field hold a line end? In CSV, yes. Tools that write tabs or spaces seldom escape quotes."""
        return self.quoted and (self.quotes_span_lines or not set(self.delimiters) & set(BLANKS))

    def separated(self) -> str:
        known = {chars: name for name, chars in DELIMITER_NAMES.items()} | {BLANKS: "whitespace"}
        return f"{known.get(self.delimiters, repr(self.delimiters))}-separated"

    def describe(self, weights: bool = False, separated: str = "") -> str:
        """
        >>> Dialect("edges", ",", header=("from", "to"), skip_lines=1).describe()
        'edges, comma-separated, header on line 1 (from, to)'
        >>> Dialect("edges", weight=2).describe(weights=True)
        'edges, whitespace-separated, nodes from columns 1 and 2, weights from column 3'
        """
        parts = [self.format]
        if self.format == "edges" or separated:
            parts.append(separated or self.separated())
        if self.header and self.format != "matrix":
            parts.append(f"header on line {self.skip_lines} ({', '.join(self.header)})")
        if self.format == "edges" and (len(self.header), self.source, self.target) != (2, 0, 1):
            parts.append(f"nodes from columns {self.source + 1} and {self.target + 1}")
        if self.format == "edges" and weights and self.weight is not None:
            parts.append(f"weights from column {self.weight + 1}")
        if self.undirected:
            parts.append("declared undirected")
        return ", ".join(parts)
