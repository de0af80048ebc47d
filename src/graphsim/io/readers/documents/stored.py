"""A corpus read a second time, as whole records: lines as they are stored, or rows with all their columns."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from itertools import pairwise
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import numpy as np

from graphsim.core.batching import batched
from graphsim.core.names import Names, padded
from graphsim.errors import InputError
from graphsim.io.detect.dialect import Dialect, TableOptions
from graphsim.io.detect.rows import Chunk, Rows
from graphsim.io.readers import json_lines, lines
from graphsim.io.readers.documents.files import DocumentFiles, is_cut
from graphsim.io.readers.documents.reader import DocumentReader
from graphsim.io.readers.folders import partition_values
from graphsim.io.storage.files import File, Storage, is_remote
from graphsim.io.storage.opening import open_all
from graphsim.io.storage.splits import Split, lines_in
from graphsim.io.storage.streams import Unpacked
from graphsim.kernels.csr import offsets_of
from graphsim.kernels.runtime.jit import Array

if TYPE_CHECKING:
    from graphsim.io.readers.tables import Table

RECORD_BITS = 40
TEXTS_A_PIECE = 256


class Rereading(Storage):
    """Keeps a copy of what comes down a pipe."""

    def __init__(self, storage: Storage) -> None:
        vars(self).update(vars(storage))
        self._copies: dict[str, IO[bytes]] = {}

    def open(self, path: str) -> AbstractContextManager[IO[bytes]]:
        if is_remote(path) or (path != "-" and os.path.isfile(path)):
            return super().open(path)
        if path not in self._copies:
            copy = self._copies[path] = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as this object)
            weakref.finalize(self, copy.close)
            with super().open(path) as pipe:
                shutil.copyfileobj(pipe, copy)
        self._copies[path].seek(0)
        return nullcontext(self._copies[path])


class Piece(NamedTuple):
    """Records, with a number for each that says its file and its place there."""

    places: Array
    records: Any  # lines as `Names`, each with its line end; or a record batch

    def without(self, removed: Array) -> Any:
        """The other records. `removed` are ascending places."""
        kept = np.flatnonzero(np.searchsorted(removed, self.places) == np.searchsorted(removed, self.places, "right"))
        return self.records[kept] if isinstance(self.records, Names) else self.records.take(kept)


class StoredCorpus:
    """Its `format` is that of the first file with a document: text, jsonl, table (CSV or TSV), parquet, ..."""

    def __init__(self, documents: DocumentFiles) -> None:
        self._documents, documents.storage = documents, Rereading(documents.storage)
        self._lengths: dict[str, int] | None = None  # each file's records, once all have been read
        with closing(iter(documents)) as each:  # type: ignore[type-var]
            first = next((document.path for document in each if (document.text or "").strip()), None)
        first = first or next((name for name, format in documents.formats.items() if format != "text"), None)
        self.format = documents.formats[first] if first else "jsonl"
        self._holders = self._first = [file for file in documents.files if file.name == first]
        self._numbers = {file.name: number << RECORD_BITS for number, file in enumerate(documents.files)}
        self.dialect, self.header = Dialect("table"), b""
        for content in self._opened(self._first if self.format == "table" else []):
            self.dialect, self.header, _ = self._table_text(content)

    @property
    def has_lines(self) -> bool:
        """Is each record a line, with nothing of it left in the name of a folder?"""
        partitioned = any(partition_values(file.path) for file in self._first)
        return self.format == "jsonl" or (self.format == "table" and not partitioned)

    def places(self, reader: DocumentReader, ids: Names) -> Array:
        """Where the documents are, ascending. `reader` must have read them all."""
        self._check()
        paths, files, _ = reader.origins(reader.ids)
        self._lengths = dict(zip(paths, np.bincount(files).tolist(), strict=True))
        paths, files, records = reader.origins(ids)
        return np.sort(np.array([self._numbers[path] for path in paths] or [0], np.int64)[files] + records)

    def _check(self) -> None:
        formats, files = self._documents.formats, self._documents.files
        self._holders = [file for file in files if formats[file.name] == self.format]
        for content in self._opened([file for file in files if formats[file.name] != self.format]):
            if content.head.strip():
                raise _mixed(f"{content.path} is {formats[content.path]} and {self._first[0].name} is {self.format}")

    def lines(self) -> Iterator[Piece]:
        for content in self._opened(self._holders):
            if self.format == "jsonl":
                yield from self._numbered(content.path, _json_lines(content.path, self._text(content)))
                continue
            dialect, _, rows = self._table_text(content)
            if dialect.header and (
                dialect.header != self.dialect.header or dialect.delimiters != self.dialect.delimiters
            ):
                other = self._first[0].name
                raise InputError(f"{content.path} is laid out otherwise than {other}; unite them with --output-format")
            yield from self._numbered(content.path, rows)

    def rows(self) -> Iterator[Piece]:
        """A text file is a row of id and text."""
        if self.format == "text":
            return self._texts()
        return (piece for table in self._tables() for piece in self._numbered(table.name, table.batches()))

    def columns(self) -> tuple[str, ...]:
        return next((table.columns for table in self._tables() if table.columns), ("id", "text"))

    def _tables(self) -> Iterator["Table"]:
        from graphsim.io.readers.tables import each_table

        return each_table(self._holders, self._documents.storage, self._documents.options.for_tables)

    def _texts(self) -> Iterator[Piece]:
        import pyarrow as pa

        documents = (document for document in self._documents if document.text is not None)
        for some in batched(documents, TEXTS_A_PIECE):
            batch = pa.record_batch({"id": [each.id for each in some], "text": [each.text for each in some]})
            yield Piece(np.array([self._numbers[each.path] for each in some]), batch)

    def text_files(self, removed: Array) -> Iterator[tuple[str, IO[bytes]]]:
        """Each file that is kept, with its path below the corpus's folder."""
        gone = set(removed.tolist())
        kept = [file for file in self._documents.files if self._numbers[file.name] not in gone]
        naming = self._documents.naming
        return ((naming.relative(file.path), stored) for file, stored in open_all(kept, self._documents.storage))

    def _numbered(self, name: str, parts: Iterator[Any]) -> Iterator[Piece]:
        expected = None if self._lengths is None else self._lengths.get(name, 0)
        return _pieces(name, parts, self._numbers[name] + 1, expected)

    def _opened(self, files: list[File]) -> Iterator[Unpacked]:
        return (Unpacked(file.name, stored) for file, stored in open_all(files, self._documents.storage))

    def _text(self, content: Unpacked) -> Iterator[bytes]:
        return content.text(content.encoding(self._documents.options.encoding))

    def _table_text(self, content: Unpacked) -> tuple[Dialect, bytes, Iterator[Names]]:
        """How a table is laid out, all that stands above its rows, and those."""
        from graphsim.io.readers.tabular.delimited import checked_columns, in_chunks

        head, dialect, chunks = in_chunks(content.path, self._text(content), self._documents.options.for_tables)
        header = head.data[: min(Rows(head, dialect).origins[:1], default=len(head.data))]

        def rows(chunk: Chunk) -> Names:
            found = Rows(chunk, dialect)
            ends = dict(pairwise([*found.origins.tolist(), len(chunk.data)]))
            checked_columns(found, [])  # drops the rows that are no records
            return as_lines([chunk.data[start : ends[start]] for start in found.origins.tolist()])

        return dialect, header and _ended(header), map(rows, chunks)


def in_split(documents: DocumentFiles, split: Split, format: str) -> tuple[Names, Iterator[Piece]]:
    """The ids in a split of JSON Lines or of a columnar file, and its records, whose places count from 0."""
    ids = Names.of(str(document.id) for document in documents.in_split(split))
    if not (len(ids) and split.file.size):
        return ids, iter([])
    if (found := documents.formats[split.file.name]) != format:
        raise _mixed(f"{split.name} is {found} and others are {format}")

    def parts() -> Iterator[Any]:
        with documents.storage.open_seekable(split.file) as stored:
            content = Unpacked(split.name, stored)
            if format != "jsonl":
                from graphsim.io.readers.tables import file_table

                with file_table(content, stored, TableOptions(documents.options.format), share=split.share) as table:
                    yield from table.batches()
                return
            encoding, span = content.encoding(documents.options.encoding), split.share.of(split.file.size)
            cut = is_cut(split, content, encoding)
            blocks = lines_in(split.name, stored, span, lines.MAX_LINE) if cut else content.text(encoding)
            yield from _json_lines(split.name, blocks)

    return ids, _pieces(split.name, parts(), 0, len(ids))


def _pieces(name: str, parts: Iterator[Any], first: int, expected: int | None) -> Iterator[Piece]:
    done = 0
    for part in filter(len, parts):
        yield Piece(first + done + np.arange(len(part)), part)
        done += len(part)
    if expected not in (None, done):
        raise InputError(f"{name} had {expected:,} records, but now has {done:,}; did it change while it was read?")


def _mixed(kinds: str) -> InputError:
    return InputError(f"the kept records come out in the input's format, but {kinds}; name files of one format")


def _json_lines(name: str, blocks: Iterator[bytes]) -> Iterator[Names]:
    return (as_lines([line for _, line in some]) for some in json_lines.numbered(name, blocks))


def _ended(line: bytes) -> bytes:
    return line if line.endswith(b"\n") else line + b"\n"


def as_lines(records: Iterable[bytes]) -> Names:
    ended = list(map(_ended, records))
    return Names.packed(padded(b"".join(ended)), offsets_of(np.fromiter(map(len, ended), np.int64)))
