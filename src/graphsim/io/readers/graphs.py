"""Read any number of files as one graph."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

from graphsim.core.cleaning import Cleaning
from graphsim.core.edges import Edges, NamedEdges
from graphsim.core.graph import Graph, build_graph
from graphsim.core.threads import Workers
from graphsim.errors import InputError, warn
from graphsim.io.detect.comments import DOUBTFUL_COMMENTS
from graphsim.io.detect.dialect import MARKUP_FORMATS, ReadOptions
from graphsim.io.detect.rows import SKIPPED
from graphsim.io.readers.edge_list import REPEATED_HEADERS, SIDE_NOTES, TRIMMED, UNQUOTED, UNWEIGHTED
from graphsim.io.readers.folders import live_files
from graphsim.io.readers.look_alikes import unusual, warn_of_look_alikes
from graphsim.io.readers.source import Piece, Source, parse
from graphsim.io.storage.files import File, Storage

SAMPLED_FILES = 4


class Reader:
    """Goes through the files once, and remembers what it learnt about them."""

    def __init__(
        self,
        files: list[File],
        options: ReadOptions,
        storage: Storage,
        workers: Workers,
        before_reading: Callable[[int], None] = lambda expected_edges: None,
    ) -> None:
        self.files, self.options, self.storage, self.workers = live_files(files, storage), options, storage, workers
        self.counts: Counter[str] = Counter()
        self.descriptions: Counter[str] = Counter()
        self.expected_edges = 0
        self.targets: set[str] = set()  # what the files call their column of targets
        self._before_reading, self._counting = before_reading, threading.Lock()
        self._declaring: dict[bool, str] = {}  # a file that says it is undirected, and one that does not

    def pieces(self) -> Iterator[Piece]:
        done, total = 0, sum(file.size for file in self.files)
        for file in self.files:
            with self.storage.open(file.path) as stored:
                source = Source(file.name, stored, self.options)
                self.note(source)
                for piece in source.pieces():
                    self.workers.progress("reading", done + source.content.position, total)
                    yield piece
                if not source.is_text:
                    self._note_format(source)
            done += file.size

    @cached_property
    def samples(self) -> list[Source]:
        """A few of the files, of which only the heads and footers are read."""
        files, sources, rows, size = [file for file in self.files if file.size], [], 0, 0
        for file in files[:: -(-len(files) // SAMPLED_FILES) or 1]:
            with self.storage.open_seekable(file) as stored:
                sources.append(source := Source(file.name, stored, self.options))
                if listed := source.survey():
                    rows, size = rows + listed, size + file.size
            self.note(source)
            if not source.is_text and source.dialect.format not in MARKUP_FORMATS:
                self._note_format(source)
        if rows:
            self.expected_edges = rows * sum(file.size for file in files) // size
        return sources

    def note(self, source: Source) -> None:
        if source.content.head:
            if not self.expected_edges:
                self.expected_edges = round(source.edges_per_byte() * sum(file.size for file in self.files))
                self._before_reading(self.expected_edges)
            if source.is_text:
                self._note_format(source)

    def _note_format(self, source: Source) -> None:
        options, format = self.options, "workbook" if source.rewritten == "workbook" else source.dialect.format
        may_choose_delimiters = len(source.dialect.delimiters.replace(" ", "")) > 1 and not options.delimiter
        is_idle = len(options.columns or ()) > 2 and not (options.weights or options.scores or may_choose_delimiters)
        if is_idle and not self.descriptions:
            warn("the third of --columns has no effect without --weighted or --min-weight")
        if source.describe() not in self.descriptions and (idle := options.idle(format)):
            warn(f"{' and '.join(idle)} had no effect on {source.path}, whose format is {format}")
        self.descriptions[source.describe()] += 1
        self.targets.update(source.dialect.header[source.dialect.target :][:1])
        self._declaring[source.dialect.undirected] = source.path

    def batches(self) -> Iterator[NamedEdges]:
        return self.workers.map(self._parse, self.pieces())

    def _parse(self, piece: Piece) -> NamedEdges:
        edges, counts = parse(piece, self.options)
        with self._counting:
            self.counts += counts
        return edges

    def cleaning(self, wanted: Cleaning) -> Cleaning:
        """`wanted`, made undirected if the files that were read say that they are."""
        if len(self._declaring) == 2 and not wanted.undirected:
            raise InputError(
                f"{self._declaring[True]} says that it is undirected, but {self._declaring[False]} does not; "
                "use --undirected to read them together"
            )
        return replace(wanted, undirected=True) if True in self._declaring else wanted

    def edges(self) -> Edges:
        """As they are listed, but numbered in node order."""
        edges = Edges.number(self.pieces(), self._parse, self.workers).in_node_order(self.workers, in_place=True)
        warn_of_look_alikes(unusual(edges.names), [edges.names])
        return edges

    def graph(self, cleaning: Cleaning) -> Graph:
        return build_graph(self.edges(), self.cleaning(cleaning), workers=self.workers)


def warn_about(counts: Counter[str]) -> None:
    """Say what was left out or filled in, even where no summary is printed."""
    for name in SKIPPED, REPEATED_HEADERS, SIDE_NOTES, TRIMMED, UNWEIGHTED:
        if counts[name]:
            warn(f"{name}: {counts[name]:,}")
    if counts[DOUBTFUL_COMMENTS]:
        warn(f"{DOUBTFUL_COMMENTS}: {counts[DOUBTFUL_COMMENTS]:,}; say which with --comment none or --comment '#%'")
    if counts[UNQUOTED]:
        warn(f"{UNQUOTED}: {counts[UNQUOTED]:,}; if they belong to the names, save the file as CSV or Parquet")
    if not (counts["nodes"] or counts["edges"] or counts["scores"] or counts["documents"]):
        warn("the input is empty")
