"""A workbook's sheet as CSV, so that it is read by the same rules as the sheet saved that way."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any
from xml.parsers import expat

from graphsim.errors import InputError, in_bytes, warn
from graphsim.io.storage.streams import BLOCK

MAX_UNPACKED = 1_000_000_000
MAX_CELLS = 50_000_000
_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})([0-9]{1,10})["']""")


def as_csv(path: str, content: bytes) -> Iterator[bytes]:
    """The first sheet that holds a table, and not just a note. Line N is its row N."""
    try:
        import python_calamine as calamine
    except ImportError:
        raise InputError(f"{path} is a workbook; pip install python-calamine to read it, or save it as CSV") from None
    try:
        if content.startswith(b"PK"):
            _check_size(path, zipfile.ZipFile(io.BytesIO(content)))
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        filled = [sheet for sheet in map(book.get_sheet_by_name, book.sheet_names) if sheet.end]
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, expat.ExpatError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a workbook: {error}") from None
    filled.sort(key=lambda sheet: (sheet.height < 2, sheet.width < 2))
    if len(filled) > 1:
        warn(f"{path}: read only the sheet {filled[0].name!r}; to read {filled[1].name!r}, save that as CSV")
    for sheet in filled[:1]:
        text = bytearray(b"\n" * (sheet.start or (0, 0))[0])
        for row in sheet.to_python():
            text += ",".join(map(_cell, row)).encode() + b"\n"
            if len(text) >= BLOCK:
                yield bytes(text)
                text.clear()
        yield bytes(text)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = value.strip(" ")
        return '"' + text.replace('"', '""') + '"' if text else ""
    if isinstance(value, bool):
        return str(value).upper()
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _check_size(path: str, archive: zipfile.ZipFile) -> None:
    """A sheet is held as a full rectangle, so two cells that lie far apart can take all memory."""
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED:
        raise InputError(
            f"{path} unpacks to {in_bytes(size)}, over the limit of {in_bytes(MAX_UNPACKED)}; save it as CSV"
        )
    cells = 0
    for name in archive.namelist():
        if name.endswith("workbook.bin"):
            raise InputError(f"{path} is a binary workbook, whose size cannot be checked; save it as .xlsx or CSV")
        with archive.open(name) as member:
            height, width = _ods_extent(member) if name == "content.xml" else _xlsx_extent(member)
        if (cells := cells + height * width) > MAX_CELLS:
            raise InputError(
                f"{path} has a sheet of {height:,} rows and {width:,} columns, "
                f"and is over the limit of {MAX_CELLS:,} cells; delete stray cells, or save it as CSV"
            )


def _xlsx_extent(member: IO[bytes]) -> tuple[int, int]:
    height, width, tail = 0, 0, b""
    while block := member.read(BLOCK):
        cells, tail = _CELL.findall(tail + block), block[-40:]
        height = max(height, *(int(row) for _, row in cells), 0)
        width = max(width, *map(_column_number, {column for column, _ in cells}), 0)
    return height, width


def _ods_extent(member: IO[bytes]) -> tuple[int, int]:
    """Of all sheets together. Rows and cells say how often they repeat, and only those with a value count."""
    height = width = top = row = column = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal height, width, top, row, column
        if tag == "table:table":
            top, row = height, 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if any("value" in name or "formula" in name for name in attributes):
                height, width = top + row, max(width, column)

    def refuse(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = enter, refuse
    parser.ParseFile(member)
    return height, width


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))
