"""Documents as a plan's input.

The driver reads them itself, unless they are many records within the tasks' reach: then a `Census` goes first.
Either way, a bad line or a repeated id is reported before the work starts, and tasks know how many documents there are.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count, islice
from typing import Any

from graphsim.algorithms.documents.shingles import Batch, pack
from graphsim.core.names import Names
from graphsim.errors import InputError
from graphsim.io.readers.documents.files import Document, DocumentFiles, DocumentOptions, Naming
from graphsim.io.readers.documents.reader import DocumentReader, repeated
from graphsim.io.storage.splits import Split
from graphsim.mapreduce import in_place
from graphsim.mapreduce.context import Driver, Feed
from graphsim.mapreduce.plan import Input
from graphsim.plans.census import Census, Repeat, Tally
from graphsim.plans.iteration import Loop

WORD = 6  # characters, with the space after it
WORTH_A_CENSUS = 16 << 20  # bytes; fewer pass through the driver faster than a job starts
BYTES_AN_EDGE = 16  # as stored, for sizing the census


@dataclass
class CorpusInput(Input):
    reading: DocumentOptions
    characters_an_edge: int = WORD  # these two size a run
    edges_a_document: int = 0
    documents: int = 0  # known once the input is staged or counted
    naming: Naming | None = None  # if tasks read the files
    read_by_driver: bool = False  # a plan needs all that `reader` remembers

    @cached_property
    def document_files(self) -> DocumentFiles:
        return DocumentFiles(self.paths, self.files, self.reading, self.context.storage, self.context.workers)

    @cached_property
    def reader(self) -> DocumentReader:
        return DocumentReader(self.document_files)

    def pieces(self) -> Iterable[tuple[Names, Names]]:
        return ((ids, pack(texts)) for ids, texts in self.reader.batches())

    def splits(self, driver: Driver) -> list[list[Split]]:
        files = self.document_files.files
        size = sum(file.size for file in files)
        if self.read_by_driver or size < WORTH_A_CENSUS or not in_place.within_reach(files, driver):
            return []
        if self.document_files.format_of(max(files, key=lambda file: file.size)) == "text":
            return []  # a million small files should not become a million splits
        self.naming, self.context.layout = self.document_files.naming, driver.layout(size // BYTES_AN_EDGE)
        self.tasks, tallies = self._count(in_place.deal(files, self.context.layout.reducers), driver)
        for split, tally in zip(chain(*self.tasks), tallies, strict=True):
            self._note(split, tally)
        if len({tally.by_position for tally in tallies if tally.records}) > 1:  # some file's ids may be FILE:N
            self._count(self.tasks, driver, positions_known=True)
        return self.tasks

    def _count(
        self, tasks: list[list[Split]], driver: Driver, positions_known: bool = False
    ) -> tuple[list[list[Split]], list[Tally]]:
        """Run a census. Returns the splits with what precedes each, and their tallies."""
        assert self.naming
        numbers = count()
        numbered = ([(next(numbers), split) for split in task] for task in tasks)
        loop = Loop(driver, self.context, in_place.announce(numbered, self.context.storage, driver))
        found: list[Any] = loop.run(Census(self.reading, self.naming, positions_known), list)
        tallies = sorted((each for each in found if isinstance(each, Tally)), key=lambda tally: tally.split)
        repeats, placed, records, lines = [each for each in found if isinstance(each, Repeat)], [], 0, 0
        for split, tally in zip(chain(*tasks), tallies, strict=True):
            records, lines = (records, lines) if split.share.part else (0, 0)
            placed.append(split._replace(records_before=records, lines_before=lines))
            records, lines = records + tally.records, lines + tally.lines
            if (ids := {each.id for each in repeats if each.split == tally.split}) or tally.error:
                self._find_fault(placed[-1], ids)
                raise InputError(tally.error or f"{split.name} changed while it was read; run the job again")
        in_order = iter(placed)
        return [list(islice(in_order, len(task))) for task in tasks], tallies

    def _find_fault(self, split: Split, repeated_ids: set[str]) -> None:
        """Read the split again, now that the error can tell its line."""

        def checked(document: Document) -> Document:
            if str(document.id) in repeated_ids:
                raise repeated(document)
            return document

        deque(DocumentReader(map(checked, self.files_in_task().in_split(split))).batches(), maxlen=0)

    def _note(self, split: Split, tally: Tally) -> None:
        self.document_files.descriptions.update(tally.descriptions)
        self.reader.counts.update(tally.counts)
        self.reader.characters += tally.characters
        for reason, first in tally.examples.items():
            line = first.line + split.lines_before * (first.line > 0)
            self.reader.examples.setdefault(
                reason, first._replace(record=first.record + split.records_before, line=line)
            )

    def files_in_task(self) -> DocumentFiles:
        assert self.naming
        return DocumentFiles.in_task(self.naming, self.reading, self.context.storage, self.context.workers)

    def pieces_in(self, split: Split) -> Iterable[tuple[Names, Names]]:
        return ((ids, pack(texts)) for ids, texts in DocumentReader(self.files_in_task().in_split(split)).batches())

    def batches(self, pieces: Iterator[tuple[Names, Names]]) -> Iterator[Batch]:
        return ((ids, texts.tolist(errors="surrogatepass")) for ids, texts in pieces)

    def size(self, feed: Feed) -> tuple[int, bool]:
        self.documents = self.reader.counts["documents"]
        return self.reader.characters // self.characters_an_edge + self.documents * self.edges_a_document, True

    def finish(self) -> None:
        self.context.notes += [("format", description) for description in self.document_files.descriptions]
        self.context.counts.update(self.reader.counts)
        self.reader.warn()
