"""Columns that were taken for an edge's two ends, but seem to hold something else. For text and typed tables alike."""

import re
from collections.abc import Sequence

from graphsim.errors import warn
from graphsim.io.detect.columns import may_number_rows
from graphsim.io.detect.header import NOT_NODE, WEIGHT, default_labels, is_plain_header, words
from graphsim.io.detect.numbers import is_number
from graphsim.io.detect.sample import all_differ

FEWEST_ROWS = 3
_LIST = re.compile(r"\[.*\]|\{.*\}", re.DOTALL)


def doubt_ends(place: str, header: Sequence[str], width: int, firsts: list[str], seconds: list[str]) -> None:
    """Warn of the likeliest mistake. `header` and `width` count from the first of the two columns."""
    header = header if len(header) >= width else ()  # or it may stand above other columns
    is_named = is_plain_header(list(header))
    if _are_lists(seconds):
        warn(
            f"{place}: took {seconds[0][:40]!r} for one name, though it may be a list. "
            "Give each edge a row, or save the lists as Parquet or JSON Lines."
        )
    elif firsts and all(name.startswith("(") and ")" not in name for name in firsts):
        warn(f"{place}: took {firsts[0][:40]!r} for a name, though it may be part of one; separate names with tabs")
    elif not is_named and width > 2 and _are_cells(header, width, firsts, seconds):
        warn(
            f"{place}: took two columns for nodes, though this may be a matrix. If it is, give each edge a row, "
            "or read it from CSV with --format matrix. If not, name the nodes' columns with --columns."
        )
    elif not is_named and _number_rows(header, width, firsts):
        warn(f"{place}: took {', '.join(firsts[:3])}, ... for nodes, though they may number the rows; see --columns")


def _are_lists(cells: list[str]) -> bool:
    """
    >>> _are_lists(["['a', 'b']", "[]"]), _are_lists(["{a,b}"]), _are_lists(["[deleted]"])
    (True, True, False)
    """
    return all(map(_LIST.fullmatch, cells)) and any("," in cell for cell in cells)


def _are_cells(header: Sequence[str], width: int, firsts: list[str], seconds: list[str]) -> bool:
    """A cross table has a row for each label, and an adjacency matrix is full of zeros."""
    if len(seconds) < FEWEST_ROWS or not all(map(is_number, seconds)):
        return False
    if width > 3 and _often_zero(firsts) and _often_zero(seconds):
        return True
    is_default = list(header[1:]) in (default_labels(width - 1), default_labels(width)[1:])
    headed_by_ids = bool(header) and all(map(is_number, header[1:])) and not is_default
    return all_differ(firsts) and (headed_by_ids or (width > 3 and _often_zero(seconds)))


def _often_zero(cells: list[str]) -> bool:
    return sum(cell in ("0", "0.0") for cell in cells) >= max(len(cells) / 4, 2)


def _number_rows(header: Sequence[str], width: int, firsts: list[str]) -> bool:
    if len(firsts) < FEWEST_ROWS or not all(map(str.isdecimal, firsts)) or not all_differ(firsts):
        return False
    if may_number_rows(header):
        return True
    could_follow = not words(header[2]) & (WEIGHT | NOT_NODE) if len(header) > 2 else width > 3
    counts_up = list(map(int, firsts)) in ([*range(len(firsts))], [*range(1, len(firsts) + 1)])
    return could_follow and counts_up
