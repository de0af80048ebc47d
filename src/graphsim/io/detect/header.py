"""Does a table start with a header?"""

import re
from collections.abc import Sequence

from graphsim.errors import warn
from graphsim.io.detect.numbers import is_number
from graphsim.io.detect.sample import Row, Sample, column, usual_width

SOURCE = {"source", "src", "from", "origin", "start", "quelle", "von"}
TARGET = {"target", "tgt", "dst", "dest", "destination", "to", "end", "ziel", "nach"}
WEIGHT = {"weight", "weights", "w", "rating", "score", "count", "value", "links", "strength", "gewicht"}
NOT_WEIGHT = {"type", "id", "label", "time", "timestamp", "date", "year", "key"}
NOT_NODE = {"weight", "rating", "time", "timestamp", "date"}
GENERIC = {"id", "ids", "node", "nodes", "vertex", "name", "user", "host", "page", "url", "account", "edge"}
OTHER = {
    *("item", "movie", "film", "product", "customer", "person", "author", "paper", "doc", "document", "term"),
    *("friend", "friends", "follower", "followee", "followed", "following", "neighbor", "neighbors", "partner"),
    *("neighbour", "neighbours", "sender", "receiver", "recipient", "citing", "cited", "parent", "child"),
    *("head", "tail", "left", "right", "first", "second", "subject", "object", "protein", "gene", "col", "column"),
}
KNOWN = SOURCE | TARGET | GENERIC | OTHER
MISSING = {"na", "n/a", "null", "none", "-", "?"}
MOST_TITLE_LINES = 10
ENOUGH_ROWS = 5  # to believe that unknown words above a column of numbers are its name

_COMPOUND = re.compile(f"^({'|'.join(sorted(KNOWN))})(node)?(id|name)?$")  # fromnodeid, USERID
_REMEDY = "Say which with --header or --no-header"


def words(cell: str) -> set[str]:
    """
    >>> sorted(words("FromNodeId")), sorted(words("USER_1"))
    (['from', 'id', 'node'], ['user'])
    """
    found = {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\x00-\x7f]+", cell)}
    return {part for word in found for part in (_COMPOUND.findall(word) or [[word]])[0] if part}


def find_header(sample: Sample, delimiters: str) -> Row | None:
    """The header row. Rows above it are a title."""
    rows, wanted = sample.rows(delimiters), sample.options.header
    if wanted is False or not rows:
        return None
    width = usual_width(rows)
    named = [str(each).casefold() for each in sample.options.columns or () if not str(each).isdigit()]

    for index, row in enumerate(rows[:MOST_TITLE_LINES]):
        if named and set(named) <= {field.casefold() for field in row.fields}:
            return row
        following = rows[index + 1 : index + 2]
        above_header = bool(following) and named_ends(following[0].fields) is not None
        if named_ends(row.fields) is None and above_header and _could_be_title(row, rows[index + 2 :], width):
            continue
        if _is_header(sample, row, rows[index + 1 :], sure=bool(wanted)):
            return row
        if not _could_be_title(row, rows[index + 2 :], width):
            if above_header and wanted:
                return following[0]
            if above_header and index == 0:
                raise sample.error(following[0].line, "this may be a header below a title, or an edge", _REMEDY)
            break
    if wanted:
        return next((row for row in rows if len(row.fields) > 1), rows[0])
    commented = [row for row in sample.all_rows(delimiters) if row.line < rows[0].line][-1:]
    if commented and len(commented[0].fields) == width and is_plain_header(commented[0].fields):
        return commented[0]  # `#source,target`
    return None


def _is_header(sample: Sample, row: Row, body: list[Row], sure: bool) -> bool:
    names = [field for field in row.fields if field][:2]
    if len(names) == 2 and row.fields == ["", *default_labels(len(row.fields) - 1)]:
        return True
    if len(names) < 2 or any(map(is_number, names)):
        return False
    body = [other for other in body if other.fields != row.fields]  # concatenated files repeat it
    others = set(column(body, 0) + column(body, 1))
    reappears = not others.isdisjoint(names)
    if named_ends(row.fields) is not None and reappears and not sure and not _heads_numbers(row, body):
        raise sample.error(row.line, "this may be a header or an edge", _REMEDY)
    if named_ends(row.fields) is not None:
        return True
    if reappears or any(map(is_number, row.fields)):
        return False
    if is_plain_header(row.fields) and {shape(name) for name in names}.isdisjoint(map(shape, others)):
        return bool(body) or not any(re.search("[0-9]", name) for name in names)
    if not _heads_numbers(row, body):
        return False
    if sure or any(words(field) & (WEIGHT | NOT_NODE) for field in row.fields) or names in (["u", "v"], ["i", "j"]):
        return True
    if len(body) < ENOUGH_ROWS:
        raise sample.error(row.line, "this may be a header or an edge", _REMEDY)
    warn(f"{sample.chunk.place(row.line)}: took {', '.join(row.fields)!r} for a header. {_REMEDY}.")
    return True


def default_labels(count: int) -> list[str]:
    """What pandas calls columns that were given no names."""
    return list(map(str, range(count)))


def shape(name: str) -> str:
    """The same for `user1` and `user20`."""
    return re.sub("[0-9]+", "0", name)


def is_plain_header(fields: list[str]) -> bool:
    """Is the row made of words that columns are usually called?"""
    cells = [words(field) - {"a", "b"} for field in fields if field][:2]
    return named_ends(fields) is not None or (len(cells) == 2 and all(cell and cell <= KNOWN for cell in cells))


def _heads_numbers(row: Row, body: list[Row]) -> bool:
    """Does a word in this row stand above nothing but numbers?"""
    return any(
        field.lower() not in MISSING and not is_number(field) and all(map(is_number, column(body, index) or [""]))
        for index, field in enumerate(row.fields[:20])
        if field
    )


def _could_be_title(row: Row, body: list[Row], width: int) -> bool:
    if all(map(is_number, row.fields[:2])):
        return False
    return len(row.fields) != width or _heads_numbers(row, body)


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns that are plainly called source and target.

    >>> named_ends(["Id", "TARGET", "source_id"])
    (2, 1)
    """
    meanings = [words(cell) - GENERIC for cell in header[:50]]
    sources, targets = ([i for i, cell in enumerate(meanings) if cell and cell <= end] for end in (SOURCE, TARGET))
    return (sources[0], targets[0]) if sources and targets else None
