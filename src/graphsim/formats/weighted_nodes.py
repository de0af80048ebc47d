"""Files that list `node [weight]`, one a line."""

import math
import re

from graphsim.errors import InputError
from graphsim.formats.node_list import read_lines, unquoted
from graphsim.formats.numbers import is_number
from graphsim.formats.storage import Storage

_QUOTED_FIRST = re.compile(r'("(?:[^"]|"")+")(?:[ \t,;|]+(.*))?')
_TWO_FIELDS = re.compile(r"(.+?)[ ,;|]+([^ ,;|]+)")


def read_weighted_nodes(path: str, storage: Storage, encoding: str | None) -> tuple[list[str], list[float] | None]:
    """The names, and their weights if any line has one. A missing weight is 1."""
    names, weights, weighted = [], [], False
    for number, line in read_lines(path, storage, encoding):
        name, text = split_weight(line)
        weight = 1.0 if text is None else float(text) if is_number(text) and "," not in text else math.nan
        if not 0 <= weight < math.inf:
            raise InputError(
                f"{path}, line {number}: the weight of {name!r} is {text!r}; weights must be finite numbers of at "
                "least 0, such as 2.5"
            )
        names.append(name)
        weights.append(weight)
        weighted |= text is not None
    return names, weights if weighted else None


def split_weight(line: str) -> tuple[str, str | None]:
    r"""A weight follows a quoted name or a tab, or else is a last field that is a number.

    >>> [split_weight(line) for line in ("7", "a,2", "New York", "New York 0.5", '"Apollo 13"', "Apollo 13\t2")]
    [('7', None), ('a', '2'), ('New York', None), ('New York', '0.5'), ('Apollo 13', None), ('Apollo 13', '2')]
    """
    if quoted := _QUOTED_FIRST.fullmatch(line):
        return unquoted(quoted[1]), quoted[2] or None
    if "\t" in line:
        name, weight = line.split("\t", 1)
        return name.strip(" "), weight.strip(" \t")
    fields = _TWO_FIELDS.fullmatch(line)
    return (fields[1], fields[2]) if fields and is_number(fields[2]) else (line, None)
