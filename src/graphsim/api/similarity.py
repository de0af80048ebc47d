"""Which nodes have alike neighbourhoods?"""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

import pyarrow as pa

from graphsim.algorithms.similarity.collections import UNKNOWN, sets_of, warn_of_unknown
from graphsim.algorithms.similarity.frequencies import map_scores
from graphsim.algorithms.similarity.groups import check_groups, group_forest
from graphsim.algorithms.similarity.histogram import BINS, RANGE, Binning
from graphsim.algorithms.similarity.join import Join
from graphsim.algorithms.similarity.query import PAIRS, Query, check_pairs
from graphsim.algorithms.similarity.rating_signs import rating_signs, warn_of_ratings
from graphsim.algorithms.similarity.recommend import COLUMNS, MEASURES, TOP_K, friends_query, friendships
from graphsim.algorithms.similarity.sets import Sets
from graphsim.api.components import groups_table
from graphsim.api.graph import Graph, as_graph
from graphsim.api.interop import from_edges, node_list
from graphsim.api.labels import labels_of, names_by_side, pairs_batch
from graphsim.api.reading import read
from graphsim.core.edges import Edges
from graphsim.core.results import to_batch
from graphsim.core.threads import Workers

if TYPE_CHECKING:
    import networkx as nx


def similarity(
    graph: "Graph | nx.Graph",
    *,
    measure: str = Query.measure,
    weighted: bool = False,
    neighbors: str = Query.neighbors,
    pairs: Any = Query.pairs,
    threshold: float | Fraction | None = None,
    top_k: int | None = None,
    nodes: Iterable[Any] | None = None,
    max_degree: int | None = None,
    min_common: int | None = None,
    distance: bool = False,
    against: "Graph | nx.Graph | None" = None,
    groups: bool = False,
    threads: int | None = None,
) -> pa.Table:
    """Score each pair of nodes that share a neighbour. Returns a table of u, v and score.

    Keywords mean what the options of `graphsim jaccard` do; `nodes` is a list of names, and `against` a graph.
    `pairs` may also be tuples, a data frame or a path. With `groups`, the table has node and group.

    >>> graph = Graph.from_edges([(1, "x"), (1, "y"), (2, "x"), (2, "y"), (3, "y"), (3, "z")])
    >>> similarity(graph, threshold=0.5).to_pylist()
    [{'u': '1', 'v': '2', 'score': 1.0}]
    >>> similarity(graph, neighbors="in", measure="common", nodes=["y"], top_k=1).to_pylist()
    [{'u': 'y', 'v': 'x', 'score': 2.0}]
    """
    query = Query(
        measure, weighted, neighbors, "all", threshold, top_k, node_list(nodes), max_degree, distance, min_common
    )
    sets, query, labels = _sets(graph, against, pairs, query, groups)
    if groups:
        workers = Workers(threads)
        return groups_table(
            group_forest(sets, query, lambda some, fold: Join(some, query, workers).map(fold)), labels[0].type
        )
    return pa.Table.from_batches(_pairs(sets, query, labels, threads))


def iter_similarity(
    graph: "Graph | nx.Graph",
    *,
    measure: str = Query.measure,
    weighted: bool = False,
    neighbors: str = Query.neighbors,
    pairs: Any = Query.pairs,
    threshold: float | Fraction | None = None,
    top_k: int | None = None,
    nodes: Iterable[Any] | None = None,
    max_degree: int | None = None,
    min_common: int | None = None,
    distance: bool = False,
    against: "Graph | nx.Graph | None" = None,
    threads: int | None = None,
) -> Iterator[pa.RecordBatch]:
    """The rows of `similarity` as record batches, computed as they are consumed, in bounded memory.

    >>> star = Graph.from_edges([(leaf, 0) for leaf in range(1, 2001)])
    >>> sum(len(batch) for batch in iter_similarity(star))
    1999000
    """
    query = Query(
        measure, weighted, neighbors, "all", threshold, top_k, node_list(nodes), max_degree, distance, min_common
    )
    return filter(len, _pairs(*_sets(graph, against, pairs, query), threads))


def histogram(
    graph: "Graph | nx.Graph",
    *,
    bins: int = BINS,
    range: Sequence[float | Fraction] = RANGE,
    exact: bool = False,
    measure: str = Query.measure,
    weighted: bool = False,
    neighbors: str = Query.neighbors,
    pairs: Any = Query.pairs,
    threshold: float | Fraction | None = None,
    top_k: int | None = None,
    nodes: Iterable[Any] | None = None,
    max_degree: int | None = None,
    min_common: int | None = None,
    distance: bool = False,
    threads: int | None = None,
) -> pa.Table:
    """Count the scores that `similarity` would return, as a table of low, high and count.

    Bins are half-open. If the range ends at 1, a last row counts the scores of exactly 1.
    With `exact`, the table has a value and a count for each distinct score.

    >>> graph = Graph.from_edges([(1, "x"), (2, "x"), (3, "x"), (3, "y")])
    >>> histogram(graph, bins=2).to_pydict()
    {'low': [0.0, 0.5, 1.0], 'high': [0.5, 1.0, 1.0], 'count': [0, 2, 1]}
    >>> histogram(graph, exact=True).to_pydict()
    {'value': [0.5, 1.0], 'count': [2, 1]}
    """
    binning = Binning.of(bins, range, exact)
    query = Query(
        measure, weighted, neighbors, "all", threshold, top_k, node_list(nodes), max_degree, distance, min_common
    )
    sets, query, _ = _sets(graph, None, pairs, query)
    total = binning.add_up(map_scores(sets, query, binning.count, Workers(threads)))
    binning.warn_about(binning.outside(total))
    return pa.Table.from_batches([to_batch(binning.table(total), binning.columns)])


def recommend(
    graph: "Graph | nx.Graph",
    *,
    top_k: int | Literal["all"] = TOP_K,
    measure: str = MEASURES[0],
    min_mutual: int = 1,
    nodes: Iterable[Any] | None = None,
    threads: int | None = None,
) -> pa.Table:
    """Each user's best candidates, best first, as a table of user, candidate, score and mutual_friends.

    Every edge is a mutual friendship, whichever way it points. Self-loops are ignored. For users and items,
    see `recommend_items`.

    >>> square = Graph.from_edges([(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> recommend(square, nodes=[0]).to_pylist()
    [{'user': 0, 'candidate': 2, 'score': 2.0, 'mutual_friends': [1, 3]}]
    """
    query = friends_query(top_k, measure, min_mutual, node_list(nodes))
    graph = as_graph(graph)
    if not graph.undirected:
        warn_of_ratings(rating_signs(graph.num_nodes, graph.adjacency.rows(), graph.adjacency.columns))
    join, labels = Join(Sets.of(friendships(graph), query), query, Workers(threads)), graph.nodes
    return pa.Table.from_batches(join.map(lambda pairs: to_batch(pairs, COLUMNS, labels)))


def _sets(
    graph: Any, against: Any, pairs: Any, query: Query, groups: bool = False
) -> tuple[Sets, Query, list[pa.Array]]:
    """The sets, the query with `against` and `pairs`, and each side's names in their graph's type."""
    check_pairs(pairs, against is not None)
    is_word = isinstance(pairs, str) and pairs in PAIRS
    query = replace(query, pairs=pairs if is_word else "edges", against=against is not None)
    if groups:
        check_groups(query)
    graphs = [as_graph(each, query.weighted) for each in (graph, *[against] * query.against)]
    sets = sets_of(graphs[0], graphs[1] if query.against else None, None if is_word else _listed(pairs), query)
    warn_of_unknown(sets.counts[UNKNOWN])
    if sets.names is graphs[0].names:
        return sets, query, [graphs[0].nodes]
    as_text = ("string" in str(each.nodes.type) for each in graphs)
    return sets, query, list(map(labels_of, names_by_side(sets), as_text))


def _listed(pairs: Any) -> Edges:
    if isinstance(pairs, str | os.PathLike):
        graph = read(pairs)
        return Edges.of(graph.names, graph.adjacency)
    return from_edges(pairs).unweighted


def _pairs(sets: Sets, query: Query, labels: list[pa.Array], threads: int | None) -> Iterator[pa.RecordBatch]:
    return Join(sets, query, Workers(threads)).map(lambda pairs: pairs_batch(pairs, labels))
