"""`graphsim dedupe`. See `plans.dedupe`."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from mrjob.util import to_lines

from graphsim.commands import options
from graphsim.commands.corpus import add_corpus
from graphsim.commands.documents import add_search, near_duplicates_plan
from graphsim.commands.job import Job
from graphsim.errors import UsageError, warn
from graphsim.io.storage import publish
from graphsim.io.storage.files import is_remote
from graphsim.io.writers.destination import Destination
from graphsim.io.writers.encoder import Encoder
from graphsim.io.writers.records import copy_into
from graphsim.mapreduce.context import Records
from graphsim.mapreduce.plan import Plan
from graphsim.plans.components import Components
from graphsim.plans.dedupe import Dedupe
from graphsim.plans.near_duplicates import GROUPS, NEAREST


@dataclass(frozen=True, kw_only=True)
class CorpusDestination(Destination):
    """Its format is the input's, which is known only once a runner can say where to look."""

    plan: Dedupe

    @property
    def format(self) -> str:
        return self.plan.format

    def _check_format(self) -> None:
        super()._check_format()
        for other in {"csv", "tsv", "jsonl"} - {self.format}:
            if self._ends_in(f".{other}", f".{other}.gz") and not self.plan.wanted_format:
                warn(f"{self.file} will hold {self.format}, like the input; add --output-format {other} to convert it")

    @contextmanager
    def open(self, encoder: Encoder) -> Iterator[Callable[[Any], object]]:
        if self.folder and self.plan.copies_files:
            with publish.new_folder(self.folder) as folder:
                os.mkdir(folder)
                yield partial(copy_into, folder)
        else:
            with super().open(encoder) as write:
                yield write


class MRDedupe(Job):
    """Remove the near-duplicates from a corpus, keeping one of each group. Prints the kept records.

    >>> job = MRDedupe(["datasets/notices.jsonl"])
    >>> with job.make_runner() as runner:
    ...     runner.run()
    ...     len(list(job.parse_output(runner.cat_output())))
    5
    """

    NAME = "dedupe"

    def add_options(self, parser: options.Options) -> None:
        add = parser.section("similarity")
        add_search(add, against="instead, remove what is like a document of OTHER")
        add("--removed", metavar="FILE", help="list each removed document, and the one that was kept")
        add_corpus(parser)

    def make_plan(self) -> Plan:
        given = self.options
        if is_remote(given.removed or ""):
            raise UsageError("--removed writes on this machine")
        search = near_duplicates_plan(given, NEAREST if given.against else GROUPS)
        finder = search if given.against else Components(search)
        by_name = "parquet" if (given.output_file or "").lower().endswith(".parquet") else None
        return Dedupe(finder, given.removed, given.output_format or by_name, bool(given.output_dir))

    @property
    def _destination(self) -> Destination:
        if self._appended:
            return super()._destination
        assert isinstance(self._plan, Dedupe)
        given = self.options
        return CorpusDestination(self.stdout, given.output_file, given.output_dir, "as stored", plan=self._plan)

    def parse_output(self, chunks: Iterable[bytes]) -> Records:
        """The keys are None. The values are lines of text, or for Parquet dicts."""
        if self._appended:
            return super().parse_output(chunks)
        if self._destination.format != "parquet":
            return ((None, line.decode().rstrip("\r\n")) for line in to_lines(chunks) if line)
        batches = self.output_protocol().batches(filter(None, to_lines(chunks)))
        return ((None, row) for batch in batches for row in batch.to_pylist())


main = MRDedupe.run

if __name__ == "__main__":
    main()
