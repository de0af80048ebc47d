"""Files that list nodes, one a line, perhaps with weights."""

import re

import numpy as np

from graphsim.core.edges import valid_weights
from graphsim.core.names import Names
from graphsim.errors import InputError
from graphsim.io.detect.numbers import decimal_marks, is_number, parse_numbers
from graphsim.io.storage.files import Storage
from graphsim.io.storage.streams import Unpacked
from graphsim.kernels.runtime.jit import Array

_SEPARATORS = " \t,;|"
_QUOTED_FIRST = re.compile(rf'("(?:[^"]|"")+")(?:[{_SEPARATORS}]+(.*))?')
_NUMBER_LAST = [re.compile(r"(.+?) *[;|] *([^ ;|]+)"), re.compile(r"(.+?)[ ,]+([^ ,]+)")]


def _lines(path: str, storage: Storage, encoding: str | None) -> list[tuple[int, str]]:
    """Each line that is not blank, with its number. There are no comments: a name may start with anything."""
    lines = []
    for file in storage.files([path]):
        with storage.open(file.path) as stored:
            content = Unpacked(file.name, stored)
            text = b"".join(content.text(content.encoding(encoding))).removeprefix(b"\xef\xbb\xbf")
        for number, line in enumerate(text.splitlines(), 1):
            try:
                lines.append((number, line.decode().strip(" \t")))
            except UnicodeDecodeError:
                raise InputError(f"{file.name}, line {number} is not valid UTF-8; use --encoding") from None
    return [(number, line) for number, line in lines if line]


def read_nodes(path: str, storage: Storage, encoding: str | None) -> list[str]:
    """The names, as written or in CSV quotes."""
    names = [_unquoted(line) for _, line in _lines(path, storage, encoding)]
    if not names:
        raise InputError(f"{path} lists no nodes")
    return names


def read_weighted_nodes(path: str, storage: Storage, encoding: str | None) -> tuple[Names, Array | None]:
    """The names, and their weights if any line has one. A missing weight is 1."""
    lines = [(number, line) for number, line in _lines(path, storage, encoding) if line.strip(_SEPARATORS)]
    rows = [split_weight(line) for _, line in lines]
    names, texts = Names.of(name for name, _ in rows), [text or "1" for _, text in rows]
    if not any(text for _, text in rows):
        return names, None
    weights = parse_numbers(Names.of(texts), decimal_marks(texts, ";" if ";" in lines[0][1] else "\t"))
    for i in np.flatnonzero(~valid_weights(weights))[:1]:
        raise InputError(
            f"{path}, line {lines[i][0]}: the weight of {rows[i][0]!r} is {texts[i]!r}; weights must be finite "
            "numbers of at least 0, such as 2.5"
        )
    return names, weights


def split_weight(line: str) -> tuple[str, str]:
    r"""A weight follows a quoted name or a tab, or else is a last field that is a number.

    >>> [split_weight(line) for line in ("7", "a,2", "New York", "New York 0.5", '"Apollo 13"', "Apollo 13\t2")]
    [('7', ''), ('a', '2'), ('New York', ''), ('New York', '0.5'), ('Apollo 13', ''), ('Apollo 13', '2')]
    """
    if quoted := _QUOTED_FIRST.fullmatch(line):
        return _unquoted(quoted[1]), (quoted[2] or "").strip(_SEPARATORS + '"')
    if "\t" in line:
        name, weight = line.split("\t", 1)
        return name.strip(" "), weight.strip(' \t"')
    line = line.rstrip(_SEPARATORS)
    for pattern in _NUMBER_LAST:
        if (fields := pattern.fullmatch(line)) and is_number(weight := fields[2].strip('"')):
            return fields[1], weight
    return line, ""


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if len(name) > 2 and name[0] == name[-1] == '"' else name
