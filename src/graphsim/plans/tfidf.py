"""TF-IDF: one shuffle by term, to count who holds it, and one by document, to rank."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from mrjob.step import MRStep

from graphsim.algorithms.documents.shingles import Batch
from graphsim.algorithms.documents.tfidf import COLUMNS, map_ranked, term_frequencies, weigh, weigh_all
from graphsim.core.edges import Edges
from graphsim.io.writers.encoder import Encoded
from graphsim.mapreduce.context import Records
from graphsim.mapreduce.plan import Plan
from graphsim.mapreduce.routing import Key, to_shards
from graphsim.plans.corpus_input import CorpusInput


@dataclass
class Tfidf(Plan):
    corpus: CorpusInput
    top_k: int | None

    columns = COLUMNS

    def compute(self) -> Iterable[Encoded]:
        return self._ranked(weigh_all(self.corpus.reader.batches(), self.context.workers))

    def steps(self) -> list[MRStep]:
        return [MRStep(mapper=self.count_terms, reducer=self.count_documents), MRStep(reducer=self.rank)]

    def count_terms(self, _: str, batch: Batch) -> Records:
        """Route TF by term."""
        edges = term_frequencies(batch)
        return to_shards(edges, edges.targets, self.context.layout.shards)

    def count_documents(self, _: Key, blocks: Iterator[Edges]) -> Records:
        """Multiply by IDF, and route by document."""
        edges = weigh(Edges.merge(blocks), self.corpus.documents)
        return to_shards(edges, edges.sources, self.context.layout.shards)

    def rank(self, _: Key, blocks: Iterator[Edges]) -> Records:
        return ((None, each) for each in self._ranked(Edges.merge(blocks).in_node_order()))

    def _ranked(self, edges: Edges) -> Iterable[Encoded]:
        return map_ranked(edges, self.top_k, self.context.encode, self.context.workers)
