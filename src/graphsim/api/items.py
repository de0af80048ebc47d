"""What should this user have next?"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import pyarrow as pa

from graphsim.algorithms.similarity import items
from graphsim.algorithms.similarity.items import COLUMNS, NEAREST, ItemQuery, Ratings
from graphsim.algorithms.similarity.recommend import TOP_K
from graphsim.api.graph import Graph, as_graph
from graphsim.api.interop import from_edges, node_list
from graphsim.core.results import to_batch
from graphsim.core.threads import Workers
from graphsim.errors import UsageError, warn

if TYPE_CHECKING:
    import networkx as nx


def recommend_items(
    ratings: "Graph | nx.DiGraph | Iterable[Any]",
    *,
    method: str = ItemQuery.method,
    measure: str = ItemQuery.measure,
    nearest: int | Literal["all"] = NEAREST,
    min_common: int | None = None,
    top_k: int | Literal["all"] = TOP_K,
    nodes: Iterable[Any] | None = None,
    min_weight: float | None = None,
    weighted: bool = False,
    threads: int | None = None,
) -> pa.Table:
    """Each user's best new items, best first, as a table of user, item, score and because.

    `ratings` is a graph whose edges lead from users to items, or (user, item[, rating]) rows, such as a data frame's.
    Keywords mean what the options of `graphsim recommend-items` do; `nodes` is a list of users.

    >>> watched = [("ann", "Alien"), ("ann", "Brazil"), ("bob", "Alien")]
    >>> recommend_items(watched, measure="jaccard").to_pylist()
    [{'user': 'bob', 'item': 'Brazil', 'score': 0.5, 'because': ['Alien']}]
    """
    query = ItemQuery(method, measure, nearest, min_common, min_weight, weighted, top_k, node_list(nodes))
    workers = Workers(threads)
    graph = as_ratings(ratings, query, workers)
    offers = items.recommend_items(Ratings.of(graph.names, graph.adjacency, query), query, workers)
    return pa.Table.from_batches(to_batch(pairs, COLUMNS, graph.nodes) for pairs in offers)


def as_ratings(given: Any, query: ItemQuery, workers: Workers) -> Graph:
    """The Graph for an argument that holds ratings, with weights if the query reads them."""
    needs_weights = query.cleaning.reads_weights
    if isinstance(given, Graph) or hasattr(given, "is_multigraph"):
        graph = as_graph(given, needs_weights)
        items.check_directed(graph.undirected)
        if graph.counts["edges under --min-weight"]:
            warn("the graph lost ratings to min_weight, so rated items may be offered; pass min_weight to this call")
        return graph
    rows = from_edges(given)
    if needs_weights and not rows.has_weights and len(rows.unweighted):
        raise UsageError("weighted and min_weight need a third column, of ratings")
    built = items.ratings_graph(rows.edges(needs_weights).in_node_order(), query.cleaning, workers)
    return Graph(**vars(built), text_names=rows.text_names)
