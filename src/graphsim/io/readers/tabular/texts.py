"""A table's rows as an id and a text each, to be matched."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from graphsim.core.frames import stacked
from graphsim.core.names import NameIndex, Names
from graphsim.core.results import Frame
from graphsim.errors import InputError, UsageError, warn
from graphsim.io.readers.tabular.table import Table, as_text


class TextRows:
    """A missing column is an error at once. Without `id_field`, ids come from `id`, or else are numbers from 1."""

    def __init__(self, table: Table, on: Sequence[str | int], id_field: str | None, side: str = "") -> None:
        option, self._id_option = f"--{side}on", f"--{side}id-field"
        if not on:
            raise UsageError(f"{option} names no column")
        if not table.columns:
            warn(f"{table.name} is empty")
        self.table, self.on = table, [table.find(column, option) for column in on if table.columns]
        self.id = table.find(id_field, self._id_option) if id_field and table.columns else table.get("id")
        self.text_ids = False  # were they typed as text, so that "7" must not come back as 7?
        self._ids = NameIndex()

    def describe(self) -> str:
        named = f"ids from {self.id!r}" if self.id else "named by position"
        return f"{self.table.describe()}, text from {', '.join(map(repr, self.on))}, {named}"

    def frames(self) -> Iterator[Frame]:
        for batch in self.table.batches([*self.on, *filter(None, [self.id])]) if self.on else ():
            first = len(self._ids) + 1
            ids = self._text(batch.columns[-1]) if self.id else Names.numerals(first + np.arange(len(batch)))
            self._check(ids, first)
            if self.id and self.table.format not in ("table", "jsonl", "workbook", "records"):
                self.text_ids |= "string" in str(batch.columns[-1].type)
            yield Frame([ids, _spaced([self._text(column) for column in batch.columns[: len(self.on)]])])

    def whole(self) -> Frame:
        return stacked([Frame([Names.of([])] * 2), *self.frames()])

    def _check(self, ids: Names, first: int) -> None:
        repeated = self._ids.add(ids) != first - 1 + np.arange(len(ids))
        for at in np.flatnonzero(repeated | (ids.lengths() == 0))[:1]:
            problem = f"repeats the id {ids[at : at + 1].tolist()[0]!r}" if ids.lengths()[at] else "has no id"
            raise InputError(
                f"{self.table.name}, row {first + at} {problem}; each needs its own, see {self._id_option}"
            )

    @staticmethod
    def _text(column: "pa.Array") -> Names:
        """A missing value, or a data frame's NaN, is empty."""
        if pa.types.is_floating(column.type):
            column = pa.array(column.to_numpy(zero_copy_only=False), from_pandas=True)
        text = as_text(column)
        return Names.from_arrow(text.fill_null("") if text.null_count else text)


def _spaced(columns: list[Names]) -> Names:
    """Each row's cells that are not empty, with a space between them."""
    if len(columns) == 1:
        return columns[0]
    return Names.of(" ".join(filter(None, cells)) for cells in zip(*map(Names.tolist, columns), strict=True))
