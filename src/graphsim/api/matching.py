"""Which rows of two tables mean the same thing?"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal

import pyarrow as pa

from graphsim.algorithms.matching.grams import Census
from graphsim.algorithms.matching.matches import BLANK, CROWDED, Matching
from graphsim.algorithms.tables.request import names_in
from graphsim.api.components import groups_table
from graphsim.api.labels import labels_of
from graphsim.core.frames import stacked
from graphsim.core.results import to_batch
from graphsim.core.threads import Workers
from graphsim.errors import UsageError, warn
from graphsim.io.detect.dialect import TableOptions
from graphsim.io.readers.tables import check_for_files, table_of
from graphsim.io.readers.tabular.texts import TextRows

On = str | int | Sequence[str | int]


def match(
    left: Any,
    right: Any = None,
    *,
    on: On,
    right_on: On | None = None,
    id_field: str | None = None,
    right_id_field: str | None = None,
    top_k: int | Literal["all"] | None = None,
    threshold: float | Fraction | None = None,
    one_to_one: bool = False,
    show: bool = False,
    groups: bool = False,
    format: str = "auto",
    delimiter: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
) -> pa.Table:
    """Each left row's best partners in the right table, or in its own, as a table of left, right and score.

    A table is a path, a list of paths, a data frame, a dict of columns or a list of dicts.
    Keywords mean what the options of `graphsim match` do.

    >>> match({"name": ["Café Zoë", "Nord AB"]}, {"name": ["NORD, A.B.", "cafe zoe"]}, on="name").to_pylist()
    [{'left': 1, 'right': 2, 'score': 1.0}, {'left': 2, 'right': 1, 'score': 1.0}]
    """
    matching, workers = Matching(right is not None, top_k, threshold, one_to_one, show, groups), Workers(threads)
    if right is None and (right_on, right_id_field) != (None, None):
        raise UsageError(f"--right-{'id-field' if right_on is None else 'on'} needs a second table")
    reading, census = TableOptions(format, delimiter, encoding=encoding), Census(workers)
    check_for_files(reading, [left, right])
    tables = [TextRows(table_of(left, reading), _listed(on), id_field)]
    if right is not None:
        tables.append(TextRows(table_of(right, reading), _listed(right_on or on), right_id_field or id_field, "right-"))
    sides = [table.whole() for table in tables]
    compared = matching.compared(sides, census, workers)
    if census.blank:
        warn(f"{BLANK}, which match nothing: {census.blank:,}")
    types = [labels_of(rows.columns[0], table.text_ids).type for table, rows in zip(tables, sides, strict=True)]
    if groups:
        return groups_table(matching.forest(compared, workers), types[0])
    counts: Counter[str] = Counter()
    found = pa.Table.from_batches([to_batch(stacked(matching.matches(compared, workers, counts)), matching.columns)])
    if counts[CROWDED]:
        warn(f"{CROWDED}: {counts[CROWDED]:,}; a higher top_k may pair them")
    return found.cast(pa.schema([("left", types[0]), ("right", types[-1]), *list(found.schema)[2:]]))


def _listed(on: On) -> Sequence[str | int]:
    return names_in(on) if isinstance(on, str) else [on] if isinstance(on, int) else on
