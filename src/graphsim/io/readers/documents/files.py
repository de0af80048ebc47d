"""The documents in files: a text file is one, and JSON Lines and tables hold one in each record."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import IO, NamedTuple

from graphsim.core.threads import Workers
from graphsim.errors import InputError, warn
from graphsim.io.detect.signatures import binary_format, ending
from graphsim.io.readers import json_lines
from graphsim.io.readers.documents import records
from graphsim.io.readers.documents.records import DOCUMENT_FORMATS as DOCUMENT_FORMATS
from graphsim.io.readers.documents.records import Document as Document
from graphsim.io.readers.documents.records import DocumentOptions as DocumentOptions
from graphsim.io.readers.folders import live_files
from graphsim.io.readers.lines import MAX_LINE, count_lines
from graphsim.io.storage.files import STDIN, File, Storage, is_remote
from graphsim.io.storage.opening import open_all
from graphsim.io.storage.splits import Split, lines_in
from graphsim.io.storage.streams import CONTAINERS, Unpacked

UTF8_ANYWAY = "files read as UTF-8, which they are, despite --encoding"
WHOLE_TABLES = "CSV or TSV files read as one document each, since they lack the column that --text-field names"


class Naming(NamedTuple):
    """What the files as a whole decide about each."""

    root: str  # text files are named from the deepest folder that holds all the inputs
    mixed: bool  # their names end differently
    alone: bool

    def relative(self, path: str) -> str:
        return _absolute(path).removeprefix(self.root)


class DocumentFiles:
    """Goes through the files that `inputs` name, and remembers what it learnt about them."""

    def __init__(
        self, inputs: Sequence[str], files: list[File], options: DocumentOptions, storage: Storage, workers: Workers
    ) -> None:
        self.files, self.options, self.storage, self.workers = live_files(files, storage), options, storage, workers
        self.formats: dict[str, str] = {}  # by each file's name: text, jsonl, table (CSV or TSV), parquet, ...
        self.descriptions: Counter[str] = Counter()
        self.counts: Counter[str] = Counter()
        self.lines, self.by_position = 0, False  # of a split: its lines of JSON, and whether records lack ids
        folders = {os.path.dirname(_absolute(file.path)) for file in files}
        root = os.path.commonpath([*map(_absolute, inputs), *folders] or ["/"]).rstrip("/") + "/"
        self.naming = Naming(root, len({ending(file.path) for file in files}) > 1, len(self.files) == 1)

    @classmethod
    def in_task(cls, naming: Naming, options: DocumentOptions, storage: Storage, workers: Workers) -> "DocumentFiles":
        """For `in_split`, without a list of all the files."""
        files = cls([], [], options, storage, workers)
        files.naming = naming
        return files

    def in_split(self, split: Split) -> Iterator[Document]:
        with self.storage.open_seekable(split.file) as stored:
            yield from self._documents(split, Unpacked(split.name, stored), stored)

    def format_of(self, file: File) -> str:
        """From its head."""
        with self.storage.open_seekable(file) as stored:
            content = Unpacked(file.name, stored)
        return self._format(file, content.head, content.encoding(self.options.encoding))

    def __iter__(self) -> Iterator[Document]:
        done, total = 0, sum(file.size for file in self.files)
        with closing(open_all(self.files, self.storage)) as streams:
            for file, stored in streams:
                content, position = Unpacked(file.name, stored), -1
                for document in self._documents(Split(file.name, file), content, stored):
                    if content.position != position:
                        position = content.position
                        self.workers.progress("reading", done + position, total)
                    yield document
                done += file.size
        fields = self.options.id_field, self.options.text_field
        if set(self.formats.values()) == {"text"} and fields != (DocumentOptions.id_field, DocumentOptions.text_field):
            warn("--id-field and --text-field have no effect on text files; for records, name their --format")

    def _documents(self, split: Split, content: Unpacked, stored: IO[bytes]) -> Iterator[Document]:
        file, encoding = split.file, content.encoding(self.options.encoding)
        name = STDIN if file.path == STDIN else self.naming.relative(file.path)
        label = os.fsencode(name).decode(errors="backslashreplace")
        format = self._format(file, content.head, encoding)
        is_doubtful = (format, self.options.format) == ("text", "auto") and ending(file.path) in ("csv", "tsv")
        if is_doubtful and content.head.strip() and file.name not in self.formats:  # dedupe reads a file twice
            self.counts[WHOLE_TABLES] += 1
        self.formats[file.name] = format
        if format == "jsonl":
            yield from self._json_records(split, content, stored, label)
        elif format != "text":
            yield from self._rows(split, content, stored, label)
        elif not split.share.part:
            yield Document(label, self._text(content, encoding), split.name)

    def _json_records(self, split: Split, content: Unpacked, stored: IO[bytes], label: str) -> Iterator[Document]:
        """The file's first record says which fields to take, in every split."""
        path, share, encoding = split.name, split.share, content.encoding(self.options.encoding)
        lines = chain.from_iterable(json_lines.numbered(path, content.text(encoding)))
        cut = is_cut(split, content, encoding)
        if (share.part and not cut) or not (first := next(lines, None)):
            return
        fields = records.json_fields(records.parse_line(path, *first), self.options)
        self._describe(f"jsonl, {fields.describe()}", content, encoding)
        self.by_position, lines = not fields.id, chain([first], lines)
        if cut:
            blocks = map(self._counted, lines_in(path, stored, share.of(split.file.size), MAX_LINE))
            lines = chain.from_iterable(json_lines.numbered(path, blocks, split.lines_before + 1))
        yield from records.in_json_lines(path, lines, fields, label, split.records_before + 1)

    def _counted(self, block: bytes) -> bytes:
        self.lines += count_lines(block)
        return block

    def _rows(self, split: Split, content: Unpacked, stored: IO[bytes], label: str) -> Iterator[Document]:
        from graphsim.io.readers.tables import file_table

        options = self.options
        with file_table(content, stored, options.for_tables, share=split.share) as table:
            if self.naming.mixed and options == DocumentOptions(encoding=options.encoding) and not table.get("text"):
                self.formats[content.path] = "text"
                if not split.share.part:
                    yield Document(label, None, content.path)  # a stray table among text files
            elif table.columns:
                fields = records.table_fields(table, options)
                self.formats[content.path] = table.format
                self.descriptions[f"{table.describe()}, {fields.describe()}"] += 1
                self.by_position = not fields.id
                yield from records.in_table(replace(table, first_row=split.records_before + 1), fields, label)

    def _text(self, content: Unpacked, encoding: str) -> str | None:
        """None if the file is not text."""
        wide = encoding.startswith(("utf-16", "utf-32"))
        if content.head.startswith(tuple(CONTAINERS)) or (b"\0" in content.head and not wide):
            return None
        data = b"".join(content.blocks())
        # Old collections mix a code page with UTF-8, which other text is hardly ever by chance.
        if not encoding.startswith("utf") and not data.isascii() and _is_utf8(data):
            self.counts[UTF8_ANYWAY] += 1
            encoding = "utf-8"
        text = _decoded(content.path, data, encoding)
        if text:
            self._describe("text", content, encoding)
        return text

    def _describe(self, format: str, content: Unpacked, encoding: str) -> None:
        extras = [content.compression, encoding if encoding != "utf-8" else None]
        self.descriptions[", ".join([format, *filter(None, extras)])] += 1

    def _format(self, file: File, head: bytes, encoding: str) -> str:
        if self.options.format != "auto":
            return self.options.format
        if binary := binary_format(file.path, head):
            return "text" if binary == "workbook" and self.naming.mixed else binary
        kind, alone, field = ending(file.path), self.naming.alone, self.options.text_field
        start = head.decode(encoding, "replace").lstrip("\ufeff \t\r\n")
        if kind in ("jsonl", "ndjson") or _resembles_json_lines(start, field):
            return "jsonl"
        if alone and re.match(r'\{\s*"|\[\s*\{', start):  # nobody compares a single document
            return "jsonl"
        is_asked = field != DocumentOptions.text_field
        if kind in ("csv", "tsv") and (alone or is_asked or _heads_a_column(field, start[:9999].splitlines()[:10])):
            return "table"
        is_part = alone or os.path.basename(file.path).startswith("part-")
        return "table" if is_part and _heads_a_column(field, start[:9999].splitlines()[:1]) else "text"


def is_cut(split: Split, content: Unpacked, encoding: str) -> bool:
    """Does a split of JSON Lines hold only its own lines? Otherwise the first holds all."""
    return split.share.parts > 1 and not content.compression and encoding == "utf-8" and b"\n" in content.head


def _heads_a_column(name: str, lines: list[str]) -> bool:
    return any(name.casefold() == cell.strip('" ').casefold() for line in lines for cell in re.split("[,;|\t]", line))


def _resembles_json_lines(head: str, text_field: str) -> bool:
    """Does the text start with an object that holds a document, or with two objects on a line each?"""
    if not head.startswith("{"):
        return False
    first, _, rest = head.partition("\n")
    return f'"{text_field}"' in first or all(map(json_lines.is_object, [first, rest.lstrip().partition("\n")[0]]))


def _absolute(path: str) -> str:
    if is_remote(path):
        return os.path.normpath(re.sub("^.*?://[^/]*/*", "/", path))
    return os.path.abspath(path.removeprefix("file://"))


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def _decoded(path: str, data: bytes, encoding: str) -> str | None:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if "\0" in data.decode(encoding, "replace"):
            return None
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        remedy = "name its encoding, as in --encoding cp1252" if encoding == "utf-8" else "check --encoding"
        raise InputError(f"{path}, line {line} is not valid {encoding.upper()}; {remedy}") from None
    return None if "\0" in text else text.removeprefix("\ufeff")
