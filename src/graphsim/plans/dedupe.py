"""Dedupe: find what to remove, and then go through the records again, passing on the others."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms.documents import removal
from graphsim.core.names import Names
from graphsim.core.results import Frame
from graphsim.core.threads import spans
from graphsim.errors import GraphsimError
from graphsim.io.readers.documents.stored import Piece, StoredCorpus, as_lines, in_split
from graphsim.io.storage.files import is_remote
from graphsim.io.storage.splits import Split
from graphsim.io.writers.encoder import Encoded
from graphsim.io.writers.records import RecordEncoder, conformed, copy_into, write_file
from graphsim.kernels.csr import offsets_of
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce import in_place, routing, staging
from graphsim.mapreduce.context import Driver, Feed, Records
from graphsim.mapreduce.plan import Plan
from graphsim.plans.corpus_input import CorpusInput
from graphsim.plans.iteration import Loop
from graphsim.plans.table_input import Packed, pack

AS_STORED = {"table": "csv", "workbook": "csv", "jsonl": "jsonl", "text": "jsonl"}  # all others give Parquet
IN_PLACE = [("jsonl", "jsonl"), ("parquet", "parquet"), ("orc", "parquet")]  # from what to what tasks copy on their own


@dataclass
class Dedupe(Plan):
    finder: Plan  # whose results are documents with their groups, or with their nearest in another corpus
    removed_file: str | None = None
    wanted_format: str | None = None
    to_folder: bool = False
    removed: Array = field(default_factory=lambda: np.empty(0, np.int64))  # their places
    removed_ids: Names | None = None  # instead, if tasks read the corpus
    stored_format: str = ""
    encoding: RecordEncoder | None = None

    @property
    def side_outputs(self) -> list[str]:
        return [self.removed_file] if self.removed_file else []

    @property
    def _corpus(self) -> CorpusInput:
        corpus = self.inputs["corpus"]
        assert isinstance(corpus, CorpusInput)
        return corpus

    @cached_property
    def _stored(self) -> StoredCorpus:
        return StoredCorpus(self._corpus.document_files)

    # The form of the output

    @property
    def format(self) -> str:
        stored = self._stored
        is_tsv = stored.format == "table" and stored.dialect.delimiters == "\t"
        return self.wanted_format or ("tsv" if is_tsv else AS_STORED.get(stored.format, "parquet"))

    @property
    def copies_files(self) -> bool:
        return self._stored.format == "text" and self.to_folder and not self.wanted_format

    @property
    def _as_lines(self) -> bool:
        return self._stored.has_lines and (not self.wanted_format or self.wanted_format == self._stored.format)

    def encoder(self, format: str) -> RecordEncoder:
        if not self.encoding and self._as_lines:
            self.encoding = RecordEncoder({}, format, True, stored_header=self._for_runner(self._stored.header))
        elif not self.encoding:
            import pyarrow as pa

            schemas = [batch.schema for _, batch in islice(self._rows(format), 1)]
            schema = schemas[0] if schemas else pa.schema([(name, "large_string") for name in self._stored.columns()])
            columns: Any = dict.fromkeys(schema.names, "name")
            self.encoding = RecordEncoder(columns, format, True, stored_schema=schema.serialize().to_pybytes())
        return self.encoding

    def hand_over(self) -> str:
        self.wanted_format = "jsonl"
        return self.wanted_format

    def _rows(self, format: str) -> Iterator[Piece]:
        import pyarrow as pa

        from graphsim.io.readers.tables import as_text

        for places, batch in self._stored.rows():
            if format in ("csv", "tsv"):  # results' floats are printed to nine digits, but these are the user's
                batch = pa.RecordBatch.from_arrays(list(map(as_text, batch.columns)), batch.schema.names)
            yield Piece(
                places, conformed(batch, self.encoding.schema) if self.encoding and format != "jsonl" else batch
            )

    def _pieces(self) -> Iterator[Piece]:
        if self.copies_files:
            return iter([])
        return self._stored.lines() if self._as_lines else self._rows(self.format)

    # The run

    def compute(self) -> Iterable[Any]:
        self._note(self.finder.compute())
        if self.copies_files:
            return (Encoded(file, {"results": 1}) for file in self._stored.text_files(self.removed))
        return self.context.workers.map(lambda piece: self.context.encode(piece.without(self.removed)), self._pieces())

    def _note(self, found: Iterable[Frame]) -> None:
        self._removals = removal.removals(found, "against" in self.inputs)
        ids = self._removals.columns[0]
        self.context.counts["removed"] = len(ids)
        if self._corpus.naming:
            self.removed_ids, self.stored_format = ids, self._stored.format
        else:
            self.removed = self._stored.places(self._corpus.reader, ids)

    def prepare(self, driver: Driver) -> Feed:
        self._corpus.read_by_driver = (self._stored.format, self.format) not in IN_PLACE
        Loop(driver, self.context, super().prepare(driver)).run(self.finder, self._note)
        if self._corpus.naming:
            return in_place.announce(self._corpus.tasks, self.context.storage, driver)
        blocks = (each for piece in self._pieces() for each in self._blocks(piece))
        return Feed(staging.stage(blocks, driver.scratch("records")))

    def _blocks(self, piece: Piece) -> Iterator[Piece]:
        places, records = piece
        if not isinstance(records, Names):
            return (Piece(places[each.first_row :][: len(each)], each) for each in pack(records))
        if self._loses_cr and (records.data == ord("\r")).any():
            lines = (records.data[a:b].tobytes() for a, b in zip(records.starts, records.ends, strict=True))
            records = as_lines(map(self._for_runner, lines))
        parts = spans(offsets_of(records.lengths()), routing.BLOCK_BYTES)
        return (Piece(places[rows], records[rows]) for rows in parts)

    @property
    def _loses_cr(self) -> bool:
        return self.context.runner in ("hadoop", "emr")

    def _for_runner(self, line: bytes) -> bytes:
        """Hadoop Streaming ends every line with LF, and takes any CR for the end of a line."""
        if line and self._loses_cr and b"\r" in (line := line.rstrip(b"\r\n") + b"\n"):
            raise GraphsimError(
                "Hadoop would turn the CR within a record into LF; use --output-format jsonl or parquet"
            )
        return line

    def steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.keep if self.removed_ids is None else self.keep_of_split)]

    def keep_of_split(self, _: object, split: Split) -> Records:
        assert self.encoding
        assert self.removed_ids is not None
        ids, pieces = in_split(self._corpus.files_in_task(), split, self.stored_format)
        self.removed = np.flatnonzero(ids.isin(self.removed_ids))
        for places, records in pieces:
            whole = records if isinstance(records, Names) else conformed(records, self.encoding.schema)
            for block in self._blocks(Piece(places, whole)):
                yield from self.keep(None, block)

    def keep(self, _: object, piece: Piece) -> Records:
        records = piece.records.unpack() if isinstance(piece.records, Packed) else piece.records
        yield None, Piece(piece.places, records).without(self.removed)

    def finish(self, driver: Driver | None) -> None:
        super().finish(driver)
        if driver and self.copies_files:
            self._copy_files(driver)
        if self.removed_file:
            write_file(self.removed_file, self._removals, removal.COLUMNS)

    def _copy_files(self, driver: Any) -> None:
        """In place of the job's empty parts."""
        folder, storage = driver.get_output_dir(), self.context.storage
        for part in driver.parts(folder):
            storage.remove(part.path)
        for file in self._stored.text_files(self.removed):
            copy_into(driver.scratch("kept") if is_remote(folder) else folder, file)
            self.context.counts["results"] += 1
        if is_remote(folder):
            storage.upload(driver.scratch("kept"), folder.rstrip("/"))
