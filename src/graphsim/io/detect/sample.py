"""The head of a file, split in whichever way detection wants to try."""

import re
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphsim.errors import InputError
from graphsim.io.detect.dialect import HIVE, Dialect, ReadOptions
from graphsim.io.detect.quotes import quoted_break
from graphsim.io.detect.rows import Chunk, Rows, excerpt
from graphsim.kernels import tokens

MOST_ROWS = 1000
MOST_FIELDS = 20_000
MOST_BYTES = 4 << 20
FRONT = 64 << 10  # bytes
_QUOTED = re.compile(rb'(?<![^\s,;|\xbf])"[^"]*(?:""[^"]*)*"(?![^\s,;|])')  # a whole field; \xbf ends a byte-order mark


class Row(NamedTuple):
    line: int
    fields: list[str]
    marked: bool  # starts with a comment character, and no space after it


class Sample:
    def __init__(self, chunk: Chunk, options: ReadOptions) -> None:
        self.chunk, self.options = _start_of(chunk), options
        self.delimiters = options.delimiters  # until they are found
        self._splits: dict[str, list[Row]] = {}

    def rows(self, delimiters: str) -> list[Row]:
        """The first rows, without anything that may be a comment."""
        return [row for row in self.all_rows(delimiters) if not row.marked]

    def all_rows(self, delimiters: str) -> list[Row]:
        if delimiters not in self._splits:
            spans = delimiters == "\t" and self.has_quoted_breaks
            dialect = Dialect(
                "edges", delimiters, self.options.comments, HIVE not in delimiters, quotes_span_lines=spans
            )
            # The first lines are nearly always enough. But how quotes are read depends on the whole chunk.
            front = b"" if self.holds('"') else self.chunk.data[: self.chunk.data.rfind(b"\n", 0, FRONT) + 1]
            rows, has_more = _first_rows(Rows(replace(self.chunk, data=front), dialect)) if front else ([], False)
            suffices = has_more or len(front) == len(self.chunk.data)
            self._splits[delimiters] = rows if suffices else _first_rows(Rows(self.chunk, dialect))[0]
        return self._splits[delimiters]

    @cached_property
    def tabbed(self) -> list[Row]:
        """The rows in which a tab separates fields. One within a quoted name does not."""
        return [row for row in self.rows("\t") if len(row.fields) > 1] if self.holds_unquoted("\t") else []

    @cached_property
    def has_quoted_breaks(self) -> bool:
        return self.holds('"') and quoted_break(self.chunk.data) is not None

    def holds(self, characters: str) -> bool:
        return any(character.encode() in self.chunk.data for character in characters)

    def holds_unquoted(self, character: str) -> bool:
        return character.encode() in self._unquoted

    @cached_property
    def _unquoted(self) -> bytes:
        return _QUOTED.sub(b"", self.chunk.data) if self.holds('"') else self.chunk.data

    def line(self, number: int) -> str:
        lines = self._first_lines if number < len(self._first_lines) else self._lines
        return lines[number - 1].decode(errors="replace").lstrip("\ufeff") if number <= len(lines) else ""

    @cached_property
    def _first_lines(self) -> list[bytes]:
        return self.chunk.data[:FRONT].splitlines()  # the last may be cut short

    @cached_property
    def _lines(self) -> list[bytes]:
        return self.chunk.data.splitlines()

    def starts_with(self, prefix: bytes | tuple[bytes, ...]) -> bool:
        return self.chunk.data[:200].removeprefix(b"\xef\xbb\xbf").lstrip().lower().startswith(prefix)

    def error(self, line: int, problem: str, remedy: str) -> InputError:
        return InputError(f"{self.chunk.place(line)}: {problem}: {excerpt(self.line(line))}\n{remedy}.")


def _first_rows(rows: Rows) -> tuple[list[Row], bool]:
    """As many as a sample holds, and whether any were left."""
    marked = rows.oddities == tokens.MARKED
    fields = np.cumsum(np.where(marked, 0, np.maximum(rows.widths, MOST_FIELDS // MOST_ROWS)))
    count = min(len(rows), max(int(np.searchsorted(fields, MOST_FIELDS)), 10))
    texts = rows.fields[: rows.firsts[count - 1] + rows.widths[count - 1] if count else 0].tolist("replace")
    places = zip(*(column[:count].tolist() for column in (rows.lines, rows.firsts, rows.widths, marked)), strict=True)
    return [Row(line, texts[first : first + width], mark) for line, first, width, mark in places], count < len(rows)


def _start_of(chunk: Chunk) -> Chunk:
    """Of a very long line, only its first fields."""
    if len(chunk.data) <= MOST_BYTES:
        return chunk
    long = re.search(rb"(?<![^\r\n])[^\r\n]{%d}" % (MOST_BYTES // 4), chunk.data)
    if long is None:
        return chunk
    cut = max(chunk.data.rfind(mark, *long.span()) for mark in b" \t,;|")
    return replace(chunk, data=chunk.data[: cut if cut > 0 else long.end()])


def usual_width(rows: list[Row]) -> int:
    """The commonest number of fields, from 2 up. Later rows break a tie, since titles come first."""
    widths = Counter(len(row.fields) for row in reversed(rows) if len(row.fields) > 1)
    return widths.most_common(1)[0][0] if widths else 2


def column(rows: list[Row], index: int) -> list[str]:
    """The values that a column has."""
    return [row.fields[index] for row in rows if index < len(row.fields) and row.fields[index]]


def all_differ(values: list[str]) -> bool:
    return len(set(values)) == len(values)
