"""A job that goes through a corpus where it lies, to find what a driver would by reading it.

That is how many documents there are, how many records and lines precede each split, and whether an id repeats.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from mrjob.step import MRStep

from graphsim.core.names import NameIndex, Names
from graphsim.errors import InputError
from graphsim.io.readers.documents.files import DocumentFiles, Naming
from graphsim.io.readers.documents.reader import DocumentReader
from graphsim.io.readers.documents.records import Document, DocumentOptions
from graphsim.io.storage.splits import Split
from graphsim.mapreduce.context import Records
from graphsim.mapreduce.plan import Plan
from graphsim.mapreduce.routing import Key, batches_by, partition_of

IDS_A_BLOCK = 1 << 15


@dataclass(frozen=True)
class Tally:
    """What one split holds."""

    split: int
    records: int = 0
    lines: int = 0
    characters: int = 0
    by_position: bool = False  # its documents have no ids but FILE:N
    counts: dict[str, int] = field(default_factory=dict)
    descriptions: list[str] = field(default_factory=list)
    examples: dict[str, Document] = field(default_factory=dict)
    error: str = ""  # whose line number counts from the start of the split


class Ids(NamedTuple):
    split: int
    names: Names


class Repeat(NamedTuple):
    """The split has an id that an earlier one has too."""

    split: int
    id: str


@dataclass
class Census(Plan):
    """Reads numbered splits, and leaves a `Tally` for each, and perhaps `Repeat`s."""

    reading: DocumentOptions
    naming: Naming
    positions_known: bool = False

    def steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.count, reducer=self.find_repeat)]

    def count(self, _: Key, numbered: tuple[int, Split]) -> Records:
        number, split = numbered
        files = DocumentFiles.in_task(self.naming, self.reading, self.context.storage, self.context.workers)
        reader = DocumentReader(files.in_split(split))
        try:
            for _batch in reader.batches():
                self.context.workers.progress("counting", 0, 0)
        except InputError as error:
            yield (0,), Tally(number, error=str(error))
            return
        ids, counts = reader.ids, dict(Counter(reader.counts) + files.counts)
        found = counts, list(files.descriptions), reader.examples
        yield (0,), Tally(number, len(ids), files.lines, reader.characters, files.by_position, *found)
        if self.positions_known or not (files.by_position and split.share.part):
            for key, some in batches_by(partition_of(ids, self.context.layout.shards), IDS_A_BLOCK):
                yield key, Ids(number, ids[some])

    def find_repeat(self, key: Key, records: Iterator[Tally | Ids]) -> Records:
        blocks, seen = [], NameIndex()
        for record in records:
            if isinstance(record, Tally):
                yield key, record
            else:
                blocks.append(record)
        for split, names in sorted(blocks, key=lambda block: block.split):
            expected = len(seen) + np.arange(len(names))
            if repeated := names[seen.add(names) != expected][:1].tolist():
                yield key, Repeat(split, repeated[0])
                return
