"""JSON Lines, and lists of dicts: records that each name their own fields."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import pyarrow as pa

from graphsim.errors import warn
from graphsim.io.readers.tabular.table import Table, from_values

Records = Sequence[Mapping[str, Any]]


def of_batches(name: str, format: str, batches: Iterator[Records]) -> Table:
    """The columns are the fields of the first batch. A record that lacks one has a null there."""
    first = next(filter(None, batches), [])
    fields = list(dict.fromkeys(chain.from_iterable(first)))

    def read(chosen: list[int]) -> Iterator[list["pa.Array"]]:
        known = set(fields)
        for batch in chain([first], batches):
            if len(chosen) == len(fields) and (late := set(chain.from_iterable(batch)) - known):
                warn(f"{name}: left out {', '.join(sorted(map(repr, late)))}, which none of the first records has")
                known |= late
            yield [from_values([record.get(fields[index]) for record in batch]) for index in chosen]

    return Table(name, format, tuple(map(str, fields)), read)
