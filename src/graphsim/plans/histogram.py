"""A histogram's plan. Tiles and mappers emit only counts, and one reducer adds them up."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms.similarity.frequencies import map_scores
from graphsim.algorithms.similarity.histogram import OUTSIDE, Binning, Frequencies
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.edges import Edges
from graphsim.core.results import Columns, Frame, Pairs
from graphsim.errors import warn
from graphsim.io.writers import plot
from graphsim.mapreduce.context import Context, Driver, Records
from graphsim.mapreduce.plan import Plan
from graphsim.plans.graph_input import GraphInput
from graphsim.plans.pairs import Outcome, PairsPlan


@dataclass(frozen=True, kw_only=True)
class Counting(Outcome):
    binning: Binning

    def of_sets(self, sets: Sets, query: Query, context: Context) -> Iterable[Frequencies]:
        return [self.binning.add_up(map_scores(sets, query, self.binning.count, context.workers))]

    def of_pairs(self, pairs: Pairs, context: Context) -> Frequencies:
        return self.binning.count(pairs.scores)


@dataclass
class Histogram(Plan):
    scores: PairsPlan | GraphInput  # a join whose outcome is `Counting`, or files of its results
    binning: Binning
    plot: str | None = None

    @property
    def columns(self) -> Columns:
        return self.binning.columns

    @property
    def side_outputs(self) -> list[str]:
        return [self.plot] if self.plot else []

    def compute(self) -> Iterable[Frame]:
        if isinstance(self.scores, PairsPlan):
            table = self.total(self.scores.compute())
        else:
            table = self.total(self.binning.count(batch.weights) for batch in self.scores.reader.batches())
        self._draw(table)  # now, since whoever reads the rows may leave early
        return [table]

    def steps(self) -> list[MRStep]:
        return [*self.scoring(), MRStep(mapper=self.count, mapper_final=self.even_if_empty, reducer=self.add_up)]

    def scoring(self) -> list[MRStep]:
        return self.scores.steps() if isinstance(self.scores, PairsPlan) else []

    def count(self, _: object, value: Any) -> Records:
        yield None, self.binning.count(value.weights) if isinstance(value, Edges) else value

    def even_if_empty(self) -> Records:
        yield None, self.binning.count(np.empty(0))

    def add_up(self, _: object, parts: Iterator[Any]) -> Records:
        yield None, self.total(parts)

    def total(self, parts: Iterable[Frequencies]) -> Frame:
        total = self.binning.add_up(parts)
        self.context.counts.update({"scores": int(total.counts.sum()), OUTSIDE: self.binning.outside(total)})
        return self.binning.table(total)

    def finish(self, driver: Driver | None) -> None:
        query = self._query
        super().finish(driver)
        self.binning.warn_about(self.context.counts[OUTSIDE])
        if not (self.context.counted or (query and query.definition.normalized) or self.binning.exact):
            warn("scores outside --range are in no bin, and this runner cannot say whether there are any")
        if driver and self.plot:
            rows = np.array([np.append(*record) for record in driver.results()], float)
            self._draw(Frame(list(rows.reshape(-1, len(self.columns)).T)))

    @property
    def _query(self) -> Query | None:
        return self.scores.query if isinstance(self.scores, PairsPlan) else None

    def _draw(self, table: Frame) -> None:
        if self.plot:
            query, context = self._query, self.context
            paths = [path for each in self.inputs.values() for path in each.paths if path != "-"]
            title = ", ".join([os.path.basename(path.rstrip("/")) for path in paths[:2]] + ["..."] * (len(paths) > 2))
            kind = "distance" if query and query.distance else "similarity"
            quantity = f"{query.measure.title()} {kind}" if query else kind.title()
            plot.draw(table, self.plot, title, quantity, context.counts[OUTSIDE] if context.counted else None)
