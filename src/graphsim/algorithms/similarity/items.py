"""Collaborative filtering: offer each user what is like the items that they have, or what users like them have.

Users are a matrix's rows and items its columns, so a user and an item may share a name and nothing else.
With R for the ratings and N for each row's nearest, the scores are R N^T by items, and N R by users.
"""

import threading
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from graphsim.algorithms.similarity import indexes
from graphsim.algorithms.similarity.join import CHUNK, Join
from graphsim.algorithms.similarity.query import Query, check_listed
from graphsim.algorithms.similarity.recommend import TOP_K, most
from graphsim.algorithms.similarity.sets import NO_MATRIX, Sets, without_zeros
from graphsim.algorithms.similarity.top_k import merge_top_k, take_rows
from graphsim.core.cleaning import Cleaning
from graphsim.core.edges import NO_IDS, Edges
from graphsim.core.graph import Graph, build_graph
from graphsim.core.names import Names
from graphsim.core.results import Columns, Pairs
from graphsim.core.threads import Workers, spans
from graphsim.errors import InputError, check_choice, check_count
from graphsim.kernels.csr import NO_WEIGHTS, Csr, build, group, offsets_of
from graphsim.kernels.intersect import Index
from graphsim.kernels.offers import REASONS, Factors, Space, best_offers, list_reasons
from graphsim.kernels.runtime.jit import Array

COLUMNS: Columns = {"user": "name", "item": "name", "score": "float", "because": "list"}
METHODS = ("items", "users")
NEAREST = 100
TIERS = (1 / 64, 1 / 16, 1 / 4)  # the share of the items in the first tier, in the first two, and so on
BLOCK = 1 << 22  # similarities held at a time, or as many as there are ratings


@dataclass(frozen=True)
class ItemQuery:
    method: str = METHODS[0]
    measure: str = "cosine"
    nearest: int | str = NEAREST
    min_common: int | None = None
    min_weight: float | None = None
    weighted: bool = False
    top_k: int | str = TOP_K
    nodes: Names | None = None  # distinct

    def __post_init__(self) -> None:
        check_choice("--method", self.method, METHODS)
        check_count("--nearest", most(self.nearest))
        check_count("--top-k", most(self.top_k))
        _ = self.likeness, self.cleaning

    @property
    def by_items(self) -> bool:
        return self.method == "items"

    @property
    def cleaning(self) -> Cleaning:
        return Cleaning(weighted=self.weighted, min_weight=self.min_weight)

    @property
    def likeness(self) -> Query:
        """The join that finds the nearest. It compares sets; ratings weigh only the terms of a score."""
        sides: dict[str, Any] = {"neighbors": "in"} if self.by_items else {"nodes": self.nodes}
        return Query(self.measure, top_k=most(self.nearest), min_common=self.min_common, **sides)


@dataclass(frozen=True)
class Ratings:
    names: Names
    had: Csr  # never offered
    liked: Csr  # learnt from; with weights, if they count

    @classmethod
    def of(cls, names: Names, matrix: Csr, query: ItemQuery) -> "Ratings":
        """From a matrix with weights, if the query reads them."""
        liked = matrix if query.min_weight is None else matrix.keep(matrix.weights >= query.min_weight)
        if query.weighted and ((liked.weights > 1e70) | (liked.weights < 1e-70) & (liked.weights > 0)).any():
            raise InputError("--weighted needs ratings of 0, or between 1e-70 and 1e70; scale them")
        return cls(names, Csr(*matrix[:2]), liked if query.weighted else Csr(*liked[:2]))

    def users(self, listed: Names | None = None) -> Array:
        """The ids of those who rated anything, or of the listed among them."""
        users = np.flatnonzero(self.had.lengths()).astype(np.uint32)
        return users if listed is None else users[self.names[users].isin(listed)]


def ratings_graph(edges: Edges, cleaning: Cleaning, workers: Workers) -> Graph:
    """Like `build_graph`, but ratings under the least weight are only counted. They stay in, with their weights."""
    graph = build_graph(edges, cleaning, workers=workers)
    if cleaning.min_weight is None:
        return graph
    rated = build(edges.sources, edges.targets, edges.weights, graph.num_nodes, cleaning.weighted, workers.run)
    return replace(graph, adjacency=rated, weighted=True)


def check_directed(undirected: bool) -> None:
    if undirected:
        raise InputError("an undirected graph does not tell users from items; give edges that lead from user to item")


def recommend_items(ratings: Ratings, query: ItemQuery, workers: Workers) -> Iterator[Pairs]:
    """Each user's offers, in node order and best first, with their reasons as `mutual`. There is always a chunk."""
    if query.nodes is not None:
        users = ratings.names[ratings.users(query.nodes)]
        check_listed(query.nodes, len(users), users)
        query = replace(query, nodes=users)
    return offer(ratings, _nearest(ratings, query.likeness, workers), query, workers)


def _nearest(ratings: Ratings, likeness: Query, workers: Workers) -> Iterator[Pairs]:
    graph = Graph(ratings.names, ratings.liked, undirected=False, weighted=False, counts=Counter())
    yield from Join(Sets.of(graph, likeness), likeness, workers).map(lambda pairs: pairs)


def offer(ratings: Ratings, nearest: Iterable[Pairs], query: ItemQuery, workers: Workers) -> Iterator[Pairs]:
    """The offers that these lists of nearest lead to. They may be too many to hold, so they are used in blocks.

    A score comes whole from one list: the item's, or the user's. So blocks of items need only a merge of their best.
    """
    size, users = len(ratings.names), ratings.users(query.nodes)
    best = Pairs(ratings.names, NO_IDS, NO_MATRIX, NO_MATRIX)
    for block, is_all in _blocks(nearest, size, max(BLOCK, len(ratings.had.columns))):
        served = users if query.by_items else np.flatnonzero(block.lengths()).astype(np.uint32)
        found = _offers(ratings, block, served, query, workers)
        if is_all or not query.by_items:
            yield from found
        else:
            parts = (take_rows(pairs, np.arange(len(pairs.nodes))) for pairs in found)
            best = merge_top_k(chain([best], parts), most(query.top_k))
    if query.by_items and not is_all:
        yield best


def _blocks(nearest: Iterable[Pairs], size: int, limit: int) -> Iterator[tuple[Csr, bool]]:
    """Square matrices of about `limit` entries, and whether there is just the one."""
    held: list[Pairs] = []
    entries, is_first = 0, True
    for pairs in nearest:
        if entries >= limit:
            yield _square(held, size), False
            entries, is_first = 0, False
        held.append(pairs)
        entries += len(pairs)
    yield _square(held, size), is_first


def _square(held: list[Pairs], size: int) -> Csr:
    """Empty the list into one matrix."""
    rows = np.concatenate([NO_IDS, *(pairs.firsts() for pairs in held)])
    columns = np.concatenate([NO_IDS, *(pairs.partners.columns for pairs in held)])
    scores = np.concatenate([NO_WEIGHTS, *(pairs.scores for pairs in held)])
    held.clear()
    return group(rows, columns, scores, size)


def _offers(ratings: Ratings, nearest: Csr, users: Array, query: ItemQuery, workers: Workers) -> Iterator[Pairs]:
    size, liked = len(ratings.names), without_zeros(ratings.liked)
    factors = _in_tiers(liked, nearest, workers) if query.by_items else Factors(nearest, liked)
    whole_rows = Csr(factors.right.offsets[:: factors.tiers].copy(), factors.right.columns)
    top_k, work = min(most(query.top_k), size), indexes.work_of(Index(factors.left, whole_rows))[users]
    bounds = np.minimum(work, top_k)
    cost, thread = offsets_of(work // 16 + 16 * bounds + 1), threading.local()

    def run(span: slice) -> tuple[int, Pairs]:
        if not hasattr(thread, "space"):
            thread.space = Space(np.zeros(size), np.empty(size + 1, np.uint32))
        some, room = users[span], int(bounds[span].sum())
        best = _with_room(len(some), room + min(3 * top_k, size))
        best_offers(factors, ratings.had, top_k, some, thread.space, best)
        reasons = _with_room(best.offsets[-1], REASONS * room + 1)
        list_reasons(nearest, liked, query.by_items, some, best, thread.space, reasons)
        return cost[span.stop], Pairs(ratings.names, some, _filled(best), Csr(*_filled(reasons)[:2]))

    for done, pairs in workers.map(run, spans(cost, CHUNK) or [slice(0, 0)]):
        workers.progress("recommending", done, cost[-1])
        yield pairs


def _in_tiers(liked: Csr, nearest: Csr, workers: Workers) -> Factors:
    """An item's promise is what it would score for a user who had everything else."""
    promise, tiers = nearest.row_sums(nearest.weights), len(TIERS) + 1
    limits = np.quantile(-promise[promise > 0] if promise.any() else [0], TIERS)
    rows = nearest.columns * tiers + np.searchsorted(limits, -promise).astype(np.uint8).repeat(nearest.lengths())
    ceilings = np.zeros((nearest.num_rows, tiers))
    np.maximum.at(ceilings.ravel(), rows, nearest.weights)
    right = group(rows, nearest.rows(), nearest.weights, ceilings.size, workers.run)
    return Factors(liked, right, tiers, np.maximum.accumulate(ceilings[:, ::-1], axis=1)[:, ::-1].ravel())


def _with_room(rows: int, entries: int) -> Csr:
    return Csr(np.empty(rows + 1, np.int64), np.empty(entries, np.uint32), np.empty(entries))


def _filled(matrix: Csr) -> Csr:
    return Csr(matrix.offsets, matrix.columns[: matrix.offsets[-1]], matrix.weights[: matrix.offsets[-1]])
