"""Documents that are records: the lines of JSON Lines, or the rows of a table."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from graphsim.errors import InputError, check_choice
from graphsim.io.detect.dialect import TABLE_FORMATS, ReadOptions, TableOptions
from graphsim.io.readers import json_lines

if TYPE_CHECKING:
    from graphsim.io.readers.tabular.table import Table

DOCUMENT_FORMATS = ("auto", "text", *TABLE_FORMATS[1:])
KINDS = {type(None): "null", bool: "true or false", list: "a list", dict: "an object", str: "a string"}


@dataclass(frozen=True)
class DocumentOptions:
    format: str = "auto"
    id_field: str = "id"
    text_field: str = "text"
    encoding: str | None = None

    def __post_init__(self) -> None:
        check_choice("--format", self.format, DOCUMENT_FORMATS)
        ReadOptions(encoding=self.encoding)  # checks it

    @property
    def needs_ids(self) -> bool:
        """Only the default field may be absent."""
        return self.id_field != DocumentOptions.id_field

    @property
    def for_tables(self) -> TableOptions:
        return TableOptions(self.format, encoding=self.encoding)


class Document(NamedTuple):
    id: str | int
    text: str | None  # None for a binary file
    path: str
    record: int = 0  # a file's count from 1, and a whole text file is 0; a list's or a data frame's count from 0
    line: int = 0  # in JSON Lines; -1 in a table

    @property
    def place(self) -> str:
        if self.line < 0:
            return f"{self.path}, row {self.record}"
        return f"{self.path}, line {self.line}" if self.line else self.path


class Fields(NamedTuple):
    id: str | None
    text: str

    def describe(self) -> str:
        return f"text from {self.text!r}, " + (f"ids from {self.id!r}" if self.id else "named by position")


def table_fields(table: "Table", options: DocumentOptions) -> Fields:
    ids = table.find(options.id_field, "--id-field") if options.needs_ids else table.get(options.id_field)
    return Fields(ids, table.find(options.text_field, "--text-field"))


def in_table(table: "Table", fields: Fields, label: str | None) -> Iterator[Document]:
    """Without ids, row N is named `label:N`; or just N, if there is no label."""
    import pyarrow as pa

    from graphsim.io.readers.tabular.table import as_text

    numbers = count(table.first_row)
    for batch in table.batches([fields.text, *filter(None, [fields.id])]):
        texts, ids = batch.column(0), batch.columns[-1]
        if not (str(texts.type).endswith(("string", "binary")) or texts.null_count == len(texts)):
            raise InputError(f"{table.name} has {texts.type} in {fields.text!r}, not text; check it, or --text-field")
        try:
            listed = texts.cast("large_string").to_pylist()
        except pa.ArrowException:
            raise InputError(f"{table.name} has bytes in {fields.text!r} that are not valid UTF-8") from None
        is_number = pa.types.is_integer(ids.type) or pa.types.is_floating(ids.type)
        names = (ids if is_number else as_text(ids)).to_pylist() if fields.id else listed
        for text, name, number in zip(listed, names, numbers, strict=False):
            try:
                name = _as_id(name, fields.id) if fields.id else f"{label}:{number}" if label else number
            except ValueError as error:
                raise InputError(f"{table.name}, row {number} {error}") from None
            yield Document(name, text or "", table.name, number, -1)


def json_fields(record: dict[str, Any], options: DocumentOptions) -> Fields:
    """Going by the first record. As in a table, a field may be named in another case."""
    alike = {name.casefold(): name for name in record}
    ids, text = (
        name if name in record else alike.get(name.casefold(), name) for name in (options.id_field, options.text_field)
    )
    return Fields(ids if ids in record or options.needs_ids else None, text)


def in_json_lines(
    path: str, lines: Iterable[tuple[int, bytes]], fields: Fields, label: str, first: int = 1
) -> Iterator[Document]:
    """
    >>> list(in_json_lines("in/news.jsonl", [(2, b'{"text": "Rain"}')], Fields(None, "text"), "news.jsonl"))
    [Document(id='news.jsonl:1', text='Rain', path='in/news.jsonl', record=1, line=2)]
    """
    for position, (number, line) in enumerate(lines, first):
        record = parse_line(path, number, line)
        try:
            if fields.id is None and DocumentOptions.id_field in record:
                raise ValueError(f"has a field {DocumentOptions.id_field!r}, which the first record lacks")
            name = _as_id(_field(record, fields.id, "--id-field"), fields.id) if fields.id else f"{label}:{position}"
            text = _field(record, fields.text, "--text-field")
            if not (isinstance(text, str) or text is None):  # null is how tables export an empty cell
                raise ValueError(f"has {_kind(text)} for {fields.text!r}, not a string; check it, or --text-field")
        except ValueError as error:
            raise InputError(f"{path}, line {number} {error}") from None
        yield Document(name, text or "", path, position, number)


def parse_line(path: str, number: int, line: bytes) -> dict[str, Any]:
    return json_lines.parse(path, number, line, "write one object a line, or use --format text")


def _field(record: dict[str, Any], field: str, option: str) -> Any:
    if field not in record:
        others = ", ".join(map(repr, list(record)[:8])) or "none"
        raise ValueError(f"has no field {field!r} (it has {others}); name the right one with {option}")
    return record[field]


def _as_id(value: Any, field: str) -> str | int:
    if type(value) is int or (isinstance(value, str) and value):
        return value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:  # as data frames write them
        return int(value)
    raise ValueError(f"has {_kind(value)} for {field!r}, not a name or a whole number; check it, or --id-field")


def _kind(value: Any) -> str:
    return "an empty string" if value == "" else KINDS.get(type(value)) or f"the number {value}"
