"""Each operation as a map, which shrinks a batch of one table, and a reduce over all rows that belong together."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa

from graphsim.algorithms.tables.aggregates import MERGES, Aggregate
from graphsim.algorithms.tables.conditions import Condition
from graphsim.algorithms.tables.rows import distinct, flags_of, is_first, kept
from graphsim.core.batching import batched
from graphsim.core.threads import Workers

BATCH_ROWS = 1 << 16  # of results
MAPPED_BYTES = 16 << 20  # in one process; the more rows a map takes, the more of them it can combine
FOLD_ROWS = 1 << 22
EMPTY_KEYS = "rows with an empty cell to join on"

Tables = dict[int, pa.Table]  # by their place among the inputs. A task may have no rows of some


@dataclass(frozen=True)
class Operation:
    reads: list[list[str]]  # the columns of each table

    def schema(self, inputs: Sequence[pa.Schema]) -> pa.Schema:
        return inputs[0]

    def map(self, side: int, rows: pa.Table, counts: Counter[str]) -> pa.Table:
        return distinct(rows)

    def keys(self) -> list[str] | None:
        """The columns, of what `map` gives, that decide which rows belong together. None stands for all."""
        return None

    def fold(self, rows: pa.Table) -> pa.Table:
        """What `map` gave for several batches, in fewer rows if that is cheap."""
        return rows

    def reduce(self, tables: Tables, workers: Workers) -> Iterable[pa.RecordBatch]:
        raise NotImplementedError

    def gather(self, mapped: Iterable[tuple[int, pa.Table]]) -> Tables:
        held: dict[int, list[pa.Table]] = defaultdict(list)
        rows, limit = 0, FOLD_ROWS
        for side, some in mapped:
            held[side].append(some)
            if (rows := rows + len(some)) > limit:
                held[side] = [self.fold(pa.concat_tables(held[side]))]
                rows, limit = 0, max(FOLD_ROWS, len(held[side][0]))
        return {side: pa.concat_tables(held[side]) for side in sorted(held)}

    def run(
        self, tables: Sequence[Iterable[pa.RecordBatch]], workers: Workers, counts: Counter[str]
    ) -> Iterable[pa.RecordBatch]:
        """The whole operation, in this process."""

        def count_and_map(side: int, rows: pa.Table) -> tuple[pa.Table, Counter[str]]:
            own: Counter[str] = Counter()
            return self.map(side, rows, own), own

        def mapped() -> Iterator[tuple[int, pa.Table]]:
            for side, batches in enumerate(tables):
                joined = map(pa.Table.from_batches, batched(batches, MAPPED_BYTES, lambda batch: batch.nbytes))
                for rows, own in workers.map(partial(count_and_map, side), joined):
                    counts.update(own)
                    yield side, rows

        return self.reduce(self.gather(mapped()), workers)


@dataclass(frozen=True)
class Union(Operation):
    """Of one table, and so also a selection or a projection; or of several."""

    conditions: Sequence[Condition] = ()

    def map(self, side: int, rows: pa.Table, counts: Counter[str]) -> pa.Table:
        passes = np.ones(len(rows), bool)
        for condition in self.conditions:
            passes &= condition.passes(rows[condition.column].combine_chunks(), counts)
        return distinct(kept(rows, passes))

    def reduce(self, tables: Tables, workers: Workers) -> Iterable[pa.RecordBatch]:
        return distinct(pa.concat_tables(tables.values()), workers).to_batches(BATCH_ROWS)


@dataclass(frozen=True)
class Comparison(Operation):
    """The first table's rows that are in all the others, or in none."""

    intersects: bool

    def reduce(self, tables: Tables, workers: Workers) -> Iterable[pa.RecordBatch]:
        if 0 not in tables:
            return []
        rows = distinct(tables[0], workers)
        for other in (tables.get(side, rows.slice(0, 0)) for side in range(1, len(self.reads))):
            rows = kept(rows, is_first(pa.concat_tables([other, rows]), workers)[len(other) :] != self.intersects)
        return rows.to_batches(BATCH_ROWS)


@dataclass(frozen=True)
class Join(Operation):
    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for names in self.reads for name in names))

    @property
    def attributes(self) -> dict[tuple[int, ...], list[str]]:
        """The shared columns, by the tables that have them. Those of the same tables act as one.

        >>> Join([["a", "b", "c"], ["c", "b", "d"], ["d"]]).attributes
        {(0, 1): ['b', 'c'], (1, 2): ['d']}
        """
        found = defaultdict(list)
        for name in self.columns:
            found[tuple(side for side, names in enumerate(self.reads) if name in names)].append(name)
        return {sides: names for sides, names in found.items() if len(sides) > 1}

    def schema(self, inputs: Sequence[pa.Schema]) -> pa.Schema:
        return pa.unify_schemas(inputs)

    def joinable(self, side: int, rows: pa.Table) -> pa.Table:
        passes = np.ones(len(rows), bool)
        for name in (name for sides, names in self.attributes.items() if side in sides for name in names):
            if rows[name].null_count:
                passes &= flags_of(rows[name].combine_chunks().is_valid())
        return kept(rows, passes)

    def map(self, side: int, rows: pa.Table, counts: Counter[str]) -> pa.Table:
        joinable = self.joinable(side, rows)
        counts[EMPTY_KEYS] += len(rows) - len(joinable)
        return distinct(joinable)

    def reduce(self, tables: Tables, workers: Workers) -> Iterator[pa.RecordBatch]:
        """The largest table streams past hash tables of the others, so no partial result is ever held whole."""
        from pyarrow import acero

        if len(tables) < len(self.reads) or not all(map(len, tables.values())):
            return
        # Arrow would take some names for paths into nested columns.
        number = {name: str(index) for index, name in enumerate(self.columns)}
        rest = [distinct(table, workers) for table in tables.values()]
        rest = sorted((table.rename_columns([*map(number.get, table.column_names)]) for table in rest), key=len)
        have, largest = rest[-1].column_names, pa.Table.from_batches(rest[-1].to_batches(4096), rest.pop().schema)
        plan = acero.Declaration("table_source", acero.TableSourceNodeOptions(largest))
        while rest:
            table = rest.pop(max(range(len(rest)), key=lambda at: len({*have} & {*rest[at].column_names})))
            keys = [name for name in table.column_names if name in have]
            new = [name for name in table.column_names if name not in have]
            source = acero.Declaration("table_source", acero.TableSourceNodeOptions(table))
            plan = acero.Declaration(
                "hashjoin", acero.HashJoinNodeOptions("inner", keys, keys, have, new), [plan, source]
            )
            have = have + new
        with plan.to_reader(use_threads=False) as reader:
            for batch in reader:
                yield pa.RecordBatch.from_arrays([*map(batch.column, number.values())], self.columns)


@dataclass(frozen=True)
class Grouping(Operation):
    """`map` gives a row for each group: its key, and then the parts of each aggregate."""

    by: list[str]
    aggregates: list[Aggregate]

    def schema(self, inputs: Sequence[pa.Schema]) -> pa.Schema:
        results = [(each.name, each.type_in(inputs[0])) for each in self.aggregates]
        return pa.schema([*map(inputs[0].field, self.by), *results])

    def keys(self) -> list[str]:
        return [str(index) for index in range(len(self.by))]

    def map(self, side: int, rows: pa.Table, counts: Counter[str]) -> pa.Table:
        batch = _whole(rows)
        parts = [part for each in self.aggregates for part in each.parts(batch)]
        merged = _whole(self.fold(_numbered([*map(batch.column, self.by), *parts])))
        keys, parts_of = self._apart(merged)
        return _numbered([*keys, *(part for each, parts in parts_of for part in each.widened(parts))])

    def fold(self, rows: pa.Table) -> pa.Table:
        merges = [merge for each in self.aggregates for merge in MERGES[each.function]]
        wanted = list(zip(rows.column_names[len(self.by) :], merges, strict=True))
        merged = rows.group_by(self.keys(), use_threads=False).aggregate(wanted)
        return _numbered(merged.select([*self.keys(), *map("_".join, wanted)]).columns)

    def reduce(self, tables: Tables, workers: Workers) -> Iterator[pa.RecordBatch]:
        for batch in self.fold(tables[0]).combine_chunks().to_batches(BATCH_ROWS):
            keys, parts_of = self._apart(batch)
            results = [each.result(parts) for each, parts in parts_of]
            yield pa.RecordBatch.from_arrays([*keys, *results], [*self.by, *(each.name for each in self.aggregates)])

    def _apart(self, batch: pa.RecordBatch) -> tuple[list[pa.Array], list[tuple[Aggregate, list[pa.Array]]]]:
        columns = iter(batch.columns)
        keys = list(islice(columns, len(self.by)))
        return keys, [(each, list(islice(columns, len(MERGES[each.function])))) for each in self.aggregates]


def _numbered(columns: list[pa.Array]) -> pa.Table:
    return pa.Table.from_arrays(columns, [str(index) for index in range(len(columns))])


def _whole(rows: pa.Table) -> pa.RecordBatch:
    return pa.RecordBatch.from_arrays([column.combine_chunks() for column in rows.columns], rows.column_names)
