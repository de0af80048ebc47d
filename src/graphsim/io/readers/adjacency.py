"""Adjacency lists: `node a,b,c` or `node a b c`. A node may stand alone."""

import re
from collections import Counter

import numpy as np

from graphsim.core.edges import NamedEdges
from graphsim.errors import warn
from graphsim.io.detect.delimiters import find_delimiters
from graphsim.io.detect.dialect import BLANKS, HIVE, Dialect
from graphsim.io.detect.ends import doubt_ends
from graphsim.io.detect.header import find_header, is_plain_header
from graphsim.io.detect.numbers import is_integer, is_number
from graphsim.io.detect.rows import Rows
from graphsim.io.detect.sample import Row, Sample, all_differ, column
from graphsim.io.readers.edge_list import UNWEIGHTED
from graphsim.kernels import tokens

HIVE_LIST = "\x02"
_EITHER = "this may be an edge with more columns, or a node with its neighbours"
_REMEDY = "Say which with --format edges or --format adjacency"


def resembles(sample: Sample) -> bool:
    """Raises where the file reads as an edge list just as well, and the graphs would differ."""
    if sample.holds(HIVE):
        return any(HIVE_LIST in listed for listed in column(sample.rows(HIVE), 1))
    return bool(_before_integer_lists(sample)) or _has_comma_lists(sample) or _has_ragged_rows(sample)


def _before_integer_lists(sample: Sample) -> str | None:
    """What follows the node in lines as spreadsheets save them, such as `0;1,2` or `0,"1,2"`."""
    for delimiter in filter(sample.holds, "\t;|," if sample.holds(",") else ""):
        rows = _below_header(sample.rows(delimiter))
        if any("," in listed for listed in column(rows, 1)) and all(
            len(row.fields) <= 2 and is_integer(row.fields[0]) and re.fullmatch("[0-9, ]*", "".join(row.fields[1:]))
            for row in rows
        ):
            return delimiter
    return None


def _has_comma_lists(sample: Sample) -> bool:
    if not sample.holds(",") or sample.options.delimiters not in ("", "\t", BLANKS):
        return False
    tabs = bool(sample.tabbed)
    rows = _below_header(sample.rows("\t" if tabs else BLANKS))
    if not tabs:  # rejoin `0 1, 2, 3`
        rows = [row._replace(fields=re.split("(?<!,) ", " ".join(row.fields))) for row in rows]
    nodes, lists = column(rows, 0), column(rows, 1)
    if any(len(row.fields) > 2 for row in rows) or any("," in node for node in nodes):
        return False
    if not any("," in listed for listed in lists) or any(re.search("^,|[;|]", listed) for listed in lists):
        return False
    members = [member.strip() for listed in lists for member in listed.split(",") if member.strip()]
    if all(map(is_integer, members)) and (tabs or all(map(is_integer, nodes))):
        return True
    if not all_differ(nodes) or (sample.holds('"') and not tabs):
        return False
    known = set(nodes)
    if 2 * sum(member in known for member in members) >= len(members):
        return True
    varied = len(lists) < len(rows) or len({listed.count(",") for listed in lists}) > 1
    if not any(", " in listed for listed in lists) and (tabs or varied):
        return True
    if sample.holds('"') or any(listed in known for listed in lists if "," in listed):
        return False
    line = next(row.line for row in rows if "," in row.fields[-1])
    raise sample.error(line, "this may be an edge, or a node with a list of neighbours", _REMEDY)


def _has_ragged_rows(sample: Sample) -> bool:
    delimiters = find_delimiters(sample)
    everything = sample.rows(delimiters)
    rows = _below_header(everything)
    nodes, widths = column(rows, 0), Counter(len(row.fields) for row in rows)
    further = [field for row in rows for field in row.fields[2:]]
    if len(rows) == 1 and len(further) > 1000:
        raise sample.error(rows[0].line, _EITHER, _REMEDY)
    if not further or not all_differ(nodes) or len(rows) < 2 or any(field[:1] in "{#" for field in further):
        return False
    integers = all(map(is_integer, nodes + column(rows, 1)))
    if not all(map(is_integer, further)) if integers else any(map(is_number, further)):
        return False  # the further fields are of another kind than the nodes

    line = next(row.line for row in rows if len(row.fields) > 2)
    if len(widths) == 1 or set(widths) == {1, 3}:
        if len(rows) < len(everything) or not set(further) <= set(nodes):
            return False
        if not integers:
            raise sample.error(line, _EITHER, _REMEDY)
        if len(set(further)) > 2 and len(widths) == 1:
            warn(f"{sample.chunk.place(line)}: read as an edge list, but {_EITHER}. {_REMEDY}.")
        return False
    if len(rows) < len(everything) and (delimiters != BLANKS or len(everything[0].fields) >= max(widths)):
        return False  # a table with a header
    uneven = len(widths) > 2 or min(widths.values()) >= len(rows) / 5
    if delimiters in (BLANKS, "\t") and uneven and (max(widths) > 3 or (not integers and set(further) <= set(nodes))):
        return True
    if not uneven:
        return False  # an edge list with a few odd lines, which its parser reports
    raise sample.error(line, _EITHER, _REMEDY)


def _below_header(rows: list[Row]) -> list[Row]:
    """Without the leading rows that are plainly a header, or words above numbers."""
    start = next((index + 1 for index, row in enumerate(rows[:10]) if is_plain_header(row.fields)), 0)
    words = next((index for index, row in enumerate(rows[:10]) if is_integer(row.fields[0])), 0)
    if words > start and all(is_integer(row.fields[0]) for row in rows[words:]):
        start = words
    return rows[start:]


def dialect_of(sample: Sample) -> Dialect:
    options, tabbed = sample.options, sample.tabbed
    # Where tabs and commas do all the separating, a name may hold spaces.
    spaced_names = any(
        " " in row.fields[0] or re.search(r"[^\d,] +[^,]*,|,[^,]*[^\d, ] ", row.fields[1]) for row in tabbed
    )
    numbers = all(is_integer(field) for row in _below_header(sample.rows(BLANKS + ",")) for field in row.fields)
    delimiters = (options.delimiters or ("\t" if spaced_names and not numbers else BLANKS)) + ","
    if not options.delimiters and (before := _before_integer_lists(sample)):
        delimiters, numbers = f'{BLANKS},"{before.strip(BLANKS + ",")}', True
    elif not options.delimiters and not numbers:
        delimiters = _other_delimiters(sample, bool(tabbed)) or delimiters
    has_header = options.header or len(_below_header(sample.rows(delimiters))) < len(sample.rows(delimiters))
    top = find_header(sample, delimiters) if has_header else None
    body = [row for row in sample.rows(delimiters) if not top or row.line > top.line]
    doubt_ends(sample.chunk.path, (), 2, column(body, 0), column(body, 1))
    return Dialect(
        "adjacency",
        delimiters,
        options.comments,
        quoted=HIVE not in delimiters,
        skip_lines=top.line if top else 0,
        header=tuple(top.fields) if top else (),
        numeric=numbers and bool(sample.rows(delimiters)),
    )


def _other_delimiters(sample: Sample, tabbed: bool) -> str | None:
    """For lists such as `a;x;y`, `a: x y` and `Ann Lee,red tea,milk`."""
    if sample.holds(HIVE):
        return HIVE + HIVE_LIST
    rows = sample.rows(BLANKS + ",")
    if rows and all(row.fields[0].endswith(":") and "".join(row.fields).count(":") == 1 for row in rows):
        return BLANKS + ",:"
    for mark in filter(sample.holds_unquoted, ";|,"):
        split = [row.fields for row in sample.rows(mark) if len(row.fields) > 1]
        if not split or (mark != "," and 2 * len(split) <= sum(len(row.fields) > 1 for row in rows)):
            continue
        commas = "," * (mark != "," and all(len(fields) == 2 for fields in split))  # a;x,y
        if tabbed:
            return "\t" + mark + commas if mark != "," else None
        # In `a x,y` one space follows each node, and there is no other.
        spaced = any(" " in field for fields in split for field in fields[1:])
        if any(len(fields[0].split()) == 1 for fields in split) or (spaced and not _is_mixed(sample, mark)):
            return mark + commas
        return BLANKS + mark + commas if mark != "," and not sample.holds("/") else None  # URLs hold ; too
    return None


def _is_mixed(sample: Sample, mark: str) -> bool:
    """Do spaces separate neighbours too? Then the words that they part are nodes of their own."""
    nodes = set(column(sample.rows(BLANKS + mark), 0))
    spaced = [field.split() for row in sample.rows(mark) for field in row.fields[1:] if " " in field]
    return all(set(words) <= nodes for words in spaced)


def parse(rows: Rows, with_weights: bool) -> NamedEdges:
    rows.refuse(rows.oddities >= tokens.BAD_QUOTE, "a quote is not closed")
    rows.refuse(rows.column(0).lengths() == 0, "a name is empty")
    nodes, (cells, owners) = rows.column(0), rows.cells()
    rows.check_names(cells, owners)
    places = np.arange(len(owners)) - (np.cumsum(rows.widths) - rows.widths)[owners]
    neighbours = (places >= rows.dialect.target) & (cells.lengths() > 0)
    count = int(neighbours.sum()) if with_weights else 0
    rows.counts[UNWEIGHTED] += count
    return NamedEdges(nodes[owners[neighbours]], cells[neighbours], np.ones(count), nodes)
