"""Link analysis as a whole. On a runner, `prepare` runs jobs until the scores are final, and the steps print them."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from mrjob.step import MRStep

from graphsim.algorithms.ranking.in_process import iterate
from graphsim.algorithms.ranking.method import Method
from graphsim.algorithms.ranking.progress import DONE, Progress
from graphsim.algorithms.ranking.teleport import Teleport
from graphsim.algorithms.ranking.top import top_of_all
from graphsim.core.frames import in_pieces
from graphsim.core.results import Columns, Frame
from graphsim.errors import GraphsimError
from graphsim.io.readers.node_list import read_weighted_nodes
from graphsim.mapreduce.context import Driver, Feed, Records
from graphsim.mapreduce.plan import Plan
from graphsim.mapreduce.routing import BLOCK_BYTES, Key
from graphsim.plans.checkpoint import Checkpoint, Keeping
from graphsim.plans.graph_input import GraphInput
from graphsim.plans.iteration import Loop
from graphsim.plans.ranking.parcels import Record, unpack_progress, unpack_scores
from graphsim.plans.ranking.shelf import Shelf
from graphsim.plans.ranking.steps import Products

log = logging.getLogger(__name__)

ROUNDS_PER_JOB = 10
MOST_ROUNDS_PER_JOB = 100  # an EMR cluster takes 256 steps at a time
UNTIL_DONE = 2**62


@dataclass
class Ranking(Plan):
    graph: GraphInput
    method: Method
    teleport_file: str | None = None  # for the method's last surfer
    top: int | None = None
    stripes: int | None = None
    rounds_per_job: int | None = None
    keeping: Keeping | None = None

    @property
    def columns(self) -> Columns:
        return self.method.columns

    @property
    def side_inputs(self) -> list[str]:
        return [] if self.teleport_file is None else [self.teleport_file]

    @property
    def needs_runner(self) -> bool:
        return self.keeping is not None

    def compute(self) -> Iterable[Any]:
        self._read_teleport()
        context = self.context
        scores, counts = iterate(self.graph.read(), self.method, self.graph.cleaning.weighted, context.workers)
        context.counts.update(counts)
        shown = top_of_all([scores], self.top) if self.top else scores
        return context.workers.map(context.encode, in_pieces(shown, BLOCK_BYTES))

    def _read_teleport(self) -> Teleport | None:
        if self.teleport_file is None:
            return None
        names, weights = read_weighted_nodes(self.teleport_file, self.context.storage, self.graph.reading.encoding)
        teleport = Teleport.listed(names, weights, self.teleport_file)
        self.method = self.method.teleporting_to(teleport)
        return teleport

    # The loop

    def prepare(self, driver: Driver) -> Feed:
        """A run that resumes never reads its edges."""
        teleport, context, checkpoint = self._read_teleport(), self.context, None
        if self.keeping:
            self.keeping.check_reach(driver)
            checkpoint = Checkpoint(
                self.keeping, self.graph.files, teleport.digest() if teleport else None, context.storage
            )
        loop, self._progress = Loop(driver, context, Feed([]), checkpoint), Progress()
        if saved := loop.resume():
            loop.read(saved.parts, self._note_progress)
            edges, self.stripes = context.counts["edges"] * (1 + self.graph.cleaning.undirected), saved.stripes
            context.layout = driver.layout(edges, self.graph.cleaning.weighted, saved.stripes)
            log.info("resuming from %s: %s", self.keeping and self.keeping.folder, self._progress)
        else:
            loop.feed = super().prepare(driver)
        stripes = self.stripes or context.layout.shards
        context.layout = replace(context.layout, shards=stripes, reducers=min(context.layout.reducers, stripes))

        while not self._progress.rounds and self._progress.phase != DONE:
            self._run_job(loop)
        self.method.review(self._progress.counts)  # a warning should not wait for the end of a long run
        while self._progress.phase != DONE:
            self._run_job(loop)
        return loop.feed

    def _run_job(self, loop: Loop) -> None:
        matrix = loop.side_folders[0] if loop.side_folders else loop.new_side_folder()
        shelf = Shelf(loop.home, matrix, loop.new_side_folder())

        def judge(records: Iterator[Record]) -> None:
            self._note_progress(records)
            loop.side_folders = [] if self._progress.phase == DONE else [shelf.matrix, shelf.vectors]

        loop.run(Products(None if loop.jobs else self.graph, self.method, self._products(), shelf), judge)
        log.info("%s", self._progress)

    def _products(self) -> int:
        """How many the next job should make. Each is a step, which takes its time even if nothing is left to do."""
        if self.context.layout.shards == 1 and not (self.rounds_per_job or self.keeping):
            return UNTIL_DONE
        a_round, left = self.method.PRODUCTS_A_ROUND, max(self.method.products_left(self._progress), 1)
        most = (self.rounds_per_job or ROUNDS_PER_JOB) * a_round
        return left if left < most + a_round else most  # a part of a round is not worth a job of its own

    def _note_progress(self, records: Iterator[Record]) -> None:
        """A reducer writes it first, so this reads one line."""
        found = next((unpack_progress(record["label"]) for record in records if record["kind"] == "progress"), None)
        if not found and self._progress.counts["nodes"]:
            raise GraphsimError(f"the job after {self._progress} wrote nothing; -v shows the runner's logs")
        self._progress = found or Progress(DONE)  # the graph is empty
        if self._progress.error:
            raise GraphsimError(self._progress.error)
        self.context.counts |= self._progress.counts  # where counters did arrive, they say the same

    # Printing

    def steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.choose_scores, reducer=self.merge_top if self.top else None)]

    def choose_scores(self, _: Key, record: Record) -> Records:
        if record["kind"] == "scores":
            yield (0,), top_of_all([unpack_scores(record)], self.top) if self.top else unpack_scores(record)

    def merge_top(self, key: Key, parts: Iterator[Frame]) -> Records:
        assert self.top
        return ((key, block) for block in in_pieces(top_of_all(parts, self.top), BLOCK_BYTES))

    def finish(self, driver: Driver | None) -> None:
        context, nodes = self.context, self.context.counts["nodes"]
        if not context.counted and self.graph.reading.on_bad_line != "skip":  # records have told us all but that
            context.counted, context.counts["results"] = True, min(nodes, self.top or nodes)
        super().finish(driver)
