"""Match rows: a cosine join of their grams. Rows are frames of id and text, and matches frames of `columns`."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from graphsim.algorithms.matching import sieve
from graphsim.algorithms.matching.grams import Census, Vocabulary, count_grams, weigh
from graphsim.algorithms.similarity.groups import group_forest
from graphsim.algorithms.similarity.join import Made
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.edges import Edges
from graphsim.core.frames import joined, ranks_of, stacked
from graphsim.core.names import NameIndex, Names
from graphsim.core.results import Columns, Frame, Pairs
from graphsim.core.threads import Workers
from graphsim.errors import UsageError, check_count
from graphsim.kernels import pairing
from graphsim.kernels.csr import order_by, tally
from graphsim.kernels.runtime.jit import Array

BLANK = "rows without text"
CROWDED = "rows unpaired because their --top-k best were all taken"
EVERY = 2**31  # partners


@dataclass(frozen=True)
class Compared:
    """Rows, and their sets in the same order."""

    rows: Frame
    sets: Sets

    def copies_before(self) -> Array:
        """For each set, how many earlier rows of its side have the very same text. Those win every tie with it."""
        kinds = 2 * NameIndex().add(self.rows.columns[1])
        kinds += 0 if self.sets.sides is None else self.sets.sides[: len(kinds)]
        order, before = order_by(kinds), np.zeros(len(self.sets.sizes), np.int64)
        before[order] = np.arange(len(order)) - np.searchsorted(kinds[order], kinds[order])
        return before


@dataclass(frozen=True)
class Matching:
    two_tables: bool
    top_k: int | Literal["all"] | None = None
    threshold: float | Fraction | None = None
    one_to_one: bool = False
    show: bool = False
    groups: bool = False

    def __post_init__(self) -> None:
        check_count("--top-k", None if self.top_k == "all" else self.top_k)
        if self.groups and self.two_tables:
            raise UsageError("--groups is for one table; the rows of two may have the same ids")
        if self.groups and (self.one_to_one or self.show):
            raise UsageError(
                f"--groups prints no pairs, so it cannot go with --{'show' if self.show else 'one-to-one'}"
            )
        _ = self.query

    @property
    def query(self) -> Query:
        top_k = self.top_k or (10 if self.one_to_one else 1)
        every = None if self.groups else EVERY
        return Query("cosine", weighted=True, threshold=self.threshold, top_k=every if top_k == "all" else top_k)

    @property
    def columns(self) -> Columns:
        shown: Columns = {"left_text": "name", "right_text": "name"}
        return {"left": "name", "right": "name", "score": "float", **(shown if self.show else {})}

    def compared(self, sides: list[Frame], known: Vocabulary | Census, workers: Workers) -> Compared:
        """One side's rows with each other, or two sides. They are all the rows, unless the vocabulary is known."""
        rows = stacked(sides)
        order = rows.columns[0].order()
        rows, side = rows[order], (order >= len(sides[0])).astype(np.uint32) if len(sides) > 1 else None
        ids, texts = rows.columns
        if isinstance(known, Census):
            counts, vocabulary = known.add(texts), known.vocabulary()
        else:
            index, vocabulary = NameIndex(), known
            index.add(vocabulary.grams)
            counts = count_grams(texts, index, workers)

        spare = 0, max(len(vocabulary.grams) - len(ids), 0)  # rows and grams share one range of numbers
        sizes = np.pad(weigh(counts, vocabulary, workers), spare)
        members = counts._replace(offsets=np.pad(counts.offsets, spare, "edge"))
        names = Names(ids.data, np.pad(ids.starts, spare), np.pad(ids.ends, spare))
        holders, side = tally(members.columns, len(names)), None if side is None else np.pad(side, spare)
        return Compared(rows, Sets(names, members, sizes, holders, sides=side))

    def map(self, compared: Compared, function: Callable[[Frame], Made], workers: Workers) -> Iterator[Made]:
        """Call `function` on each chunk of the left rows' best partners."""
        ids, texts = compared.rows.columns

        def matches(pairs: Pairs) -> Frame:
            ends = pairs.firsts(), pairs.partners.columns
            shown = [texts[end] for end in ends] if self.show else []
            return Frame([*(ids[end] for end in ends), pairs.scores.copy(), *shown])

        return self._map_pairs(compared, lambda pairs: function(matches(pairs)), workers)

    def _map_pairs(self, compared: Compared, function: Callable[[Pairs], Made], workers: Workers) -> Iterator[Made]:
        sets = compared.sets
        left = sets.sides == 0 if self.two_tables and sets.sides is not None else np.ones(len(sets.sizes), bool)
        return sieve.map_pairs(
            sets, self.query, left, compared.copies_before() > (self.query.top_k or EVERY), function, workers
        )

    def matches(self, compared: Compared, workers: Workers, counts: Counter[str]) -> Iterable[Frame]:
        """The final result, given all the rows."""
        found = self.map(compared, lambda matches: matches, workers)
        return [self.pair_off(stacked(found), counts)] if self.one_to_one else found

    def forest(self, compared: Compared, workers: Workers) -> Edges:
        return group_forest(
            compared.sets, self.query, lambda sets, fold: self._map_pairs(Compared(compared.rows, sets), fold, workers)
        )

    def pair_off(self, matches: Frame, counts: Counter[str]) -> Frame:
        """Take the best first, and use no row twice. Ties go by the left id, and then by the right."""
        left, right = np.split(ranks_of(joined(matches.columns[:2])), 2)
        order = np.lexsort([right, left, -matches.columns[2]])
        right = right + 2 * len(matches) * self.two_tables  # only in one table does an id on both sides mean one row
        taken, used = np.empty(len(order), bool), np.zeros(4 * len(matches), bool)
        pairing.take_greedily(left[order], right[order], used, taken)
        counts[CROWDED] += int(np.count_nonzero(np.bincount(left[~used[left]]) == self.query.top_k))
        chosen = order[taken]
        return matches[chosen[np.argsort(left[chosen])]]
