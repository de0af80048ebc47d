"""Matching: rows go to the tiles as text, which is far smaller than its grams, and a second step merges their best.

The driver counts the grams while it checks the ids, so the vocabulary travels with the plan.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from mrjob.step import MRStep

from graphsim.algorithms.matching.grams import Census, Vocabulary
from graphsim.algorithms.matching.matches import BLANK, Matching
from graphsim.core.edges import Edges, NamedEdges
from graphsim.core.frames import best_of, in_pieces, stacked
from graphsim.core.results import Columns, Frame
from graphsim.io.detect.dialect import TableOptions
from graphsim.mapreduce import routing
from graphsim.mapreduce.context import Driver, Feed, Records
from graphsim.mapreduce.plan import Input, Plan
from graphsim.mapreduce.routing import Key, partition_of, positions_by, tile_key
from graphsim.plans.components import whole


@dataclass
class RowsInput(Input):
    reading: TableOptions
    on: Sequence[str]
    id_field: str | None
    side: str = ""  # in the names of its options

    def open(self, census: Census) -> None:
        from graphsim.io.readers.tables import open_table
        from graphsim.io.readers.tabular.texts import TextRows

        table = open_table(self.files, self.context.storage, self.reading)
        self.rows: TextRows = TextRows(table, self.on, self.id_field, self.side)
        self._census, self._characters = census, 0

    def pieces(self) -> Iterator[Frame]:
        for frame in self.rows.frames():
            self._characters += len(self._census.add(frame.columns[1]).columns)
            yield from _blocks(frame)

    def size(self, feed: Feed) -> tuple[int, bool]:
        return self._characters, True

    def finish(self) -> None:
        self.context.notes.append(("format", self.rows.describe()))


class Side(NamedTuple):
    number: int
    rows: Frame


@dataclass
class Match(Plan):
    """With --groups, its results are forests."""

    left: RowsInput
    right: RowsInput | None
    matching: Matching
    vocabulary: Vocabulary | None = None

    @property
    def columns(self) -> Columns:
        return self.matching.columns

    @cached_property
    def _census(self) -> Census:
        return Census(self.context.workers)

    def _open(self) -> list[RowsInput]:
        tables = [self.left, *filter(None, [self.right])]
        for table in tables:
            table.open(self._census)
        return tables

    def compute(self) -> Iterable[Any]:
        matching, workers = self.matching, self.context.workers
        compared = matching.compared([table.rows.whole() for table in self._open()], self._census, workers)
        if matching.groups:
            return [matching.forest(compared, workers)]
        return matching.matches(compared, workers, self.context.counts)

    def prepare(self, driver: Driver) -> Feed:
        self._open()
        feed, self.vocabulary = super().prepare(driver), self._census.vocabulary()
        return feed

    def finish(self, driver: Driver | None) -> None:
        super().finish(driver)
        self.context.counts.update({"rows": self._census.texts + self._census.blank, BLANK: self._census.blank})

    def steps(self) -> list[MRStep]:
        steps = [MRStep(mapper=self.to_tiles, reducer=self.match_tile)]
        steps += [MRStep(reducer=self.merge)] * self._merges
        return steps + [MRStep(reducer=self.pair_off)] * (self._merges and self.matching.one_to_one)

    @property
    def _merges(self) -> bool:
        return self.context.layout.partitions > 1 and self.matching.query.top_k is not None

    def to_tiles(self, name: str, rows: Frame) -> Records:
        count = self.context.layout.partitions
        for i, chosen in positions_by(partition_of(rows.columns[0], count)).items():
            for j in range(count):
                if self.right:
                    key = (i * count + j,) if name == "left" else (j * count + i,)
                    yield key, Side(int(name == "right"), rows[chosen])
                else:
                    yield tile_key(i, j, count), Side(int(i > j), rows[chosen])

    def match_tile(self, key: Key, blocks: Iterator[Side]) -> Records:
        matching, workers, held = self.matching, self.context.workers, list(blocks)
        sides = [[rows for number, rows in held if number == side] for side in range(1 if _diagonal(key) else 2)]
        if not all(sides):
            return
        assert self.vocabulary
        compared = matching.compared(list(map(stacked, sides)), self.vocabulary, workers)
        if self._merges:
            for records in matching.map(compared, self._to_mergers, workers):
                yield from records
        elif matching.groups:
            yield from ((None, block) for block in whole(matching.forest(compared, workers)))
        else:
            for found in matching.matches(compared, workers, self.context.counts):
                yield from ((None, block) for block in _blocks(found))

    def _to_mergers(self, matches: Frame) -> list[tuple[Key, Frame]]:
        mergers = positions_by(partition_of(matches.columns[0], self.context.layout.shards))
        return [((key,), block) for key, chosen in mergers.items() for block in _blocks(matches[chosen])]

    def merge(self, _: Key, parts: Iterator[Frame]) -> Records:
        assert self.matching.query.top_k
        for best in _blocks(best_of(stacked(parts), self.matching.query.top_k)):
            yield None, Edges.number([NamedEdges(*best.columns[:2])]) if self.matching.groups else best

    def pair_off(self, _: Key, parts: Iterator[Frame]) -> Records:
        """One task does it, since each choice depends on all better ones."""
        return ((None, block) for block in _blocks(self.matching.pair_off(stacked(parts), self.context.counts)))


def _diagonal(key: Key) -> bool:
    return len(key) == 3 and key[1] == key[2]


def _blocks(frame: Frame) -> Iterator[Frame]:
    return in_pieces(frame, routing.BLOCK_BYTES)
