"""Which nodes matter most, by the links that lead to them?"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from graphsim.algorithms.ranking.hits import NORMS, Hits
from graphsim.algorithms.ranking.in_process import iterate
from graphsim.algorithms.ranking.method import Method
from graphsim.algorithms.ranking.pagerank import DEAD_ENDS, surfers
from graphsim.algorithms.ranking.progress import TOLERANCE, Stopping
from graphsim.algorithms.ranking.taxation import DAMPING
from graphsim.algorithms.ranking.teleport import Teleport
from graphsim.algorithms.ranking.top import top_rows
from graphsim.api.graph import Graph, as_graph
from graphsim.api.interop import names_of, node_list
from graphsim.core.names import Names
from graphsim.core.results import to_arrow, to_batch
from graphsim.core.threads import Workers
from graphsim.errors import InputError, check_count

if TYPE_CHECKING:
    import networkx as nx

Nodes = Iterable[Any] | Mapping[Any, float]


def pagerank(
    graph: "Graph | nx.Graph",
    *,
    damping: float = DAMPING,
    teleport: Nodes | None = None,
    weighted: bool = False,
    dead_ends: str = DEAD_ENDS,
    tolerance: float = TOLERANCE,
    iterations: int | None = None,
    top: int | None = None,
    threads: int | None = None,
) -> pa.Table:
    """Rank the nodes by PageRank. Returns a table of node and rank, in node order or, with `top`, best first.

    Keywords mean what the options of `graphsim pagerank` do; `teleport` is a list of nodes, or a
    mapping from node to weight.

    >>> graph = Graph.from_edges([(0, 1), (2, 1)])
    >>> [round(47 * rank, 6) for rank in pagerank(graph)["rank"].to_pylist()]
    [10.0, 27.0, 10.0]
    >>> pagerank(graph, teleport=[0], top=2)["node"].to_pylist()
    [0, 1]
    """
    topic = None if teleport is None else _teleport(teleport, "teleport")
    return _table(graph, surfers(Stopping(tolerance, iterations), damping, dead_ends, topic), weighted, top, threads)


def spam_mass(
    graph: "Graph | nx.Graph",
    trusted: Nodes,
    *,
    damping: float = DAMPING,
    weighted: bool = False,
    dead_ends: str = DEAD_ENDS,
    tolerance: float = TOLERANCE,
    iterations: int | None = None,
    top: int | None = None,
    threads: int | None = None,
) -> pa.Table:
    """Compare PageRank with TrustRank, whose teleport set is `trusted`. Returns node, pagerank, trustrank and mass.

    The mass is (pagerank - trustrank) / pagerank, and near 1 for link spam. `top` keeps the highest.

    >>> web = Graph.from_edges([("uni", "news"), ("news", "uni"), ("spam", "farm"), ("farm", "spam")])
    >>> spam_mass(web, ["uni"], top=2).select(["node", "mass"]).to_pylist()
    [{'node': 'farm', 'mass': 1.0}, {'node': 'spam', 'mass': 1.0}]
    """
    method = surfers(Stopping(tolerance, iterations), damping, dead_ends, None, _teleport(trusted, "trusted"))
    return _table(graph, method, weighted, top, threads)


def hits(
    graph: "Graph | nx.Graph",
    *,
    norm: str = NORMS[0],
    weighted: bool = False,
    tolerance: float = TOLERANCE,
    iterations: int | None = None,
    top: int | None = None,
    threads: int | None = None,
) -> pa.Table:
    """Score hubs and authorities. Returns a table of node, hub and authority; with `top`, the best authorities.

    Keywords mean what the options of `graphsim hits` do.

    >>> hits(Graph.from_edges([(0, 1), (2, 3)]), norm="sum").to_pydict()
    {'node': [0, 1, 2, 3], 'hub': [0.5, 0.0, 0.5, 0.0], 'authority': [0.0, 0.5, 0.0, 0.5]}
    """
    return _table(graph, Hits(Stopping(tolerance, iterations), norm), weighted, top, threads)


def _teleport(nodes: Nodes, source: str) -> Teleport:
    if not hasattr(nodes, "items"):
        return Teleport.listed(node_list(nodes) or Names.of([]), None, source)
    given = dict(nodes.items())
    try:
        weights = np.array(list(given.values()), np.float64).reshape(len(given))
    except (TypeError, ValueError) as error:
        raise InputError(f"the weights in {source} must be numbers ({error})") from None
    return Teleport.listed(names_of(list(given))[0], weights, source)


def _table(given: Any, method: Method, weighted: bool, top: int | None, threads: int | None) -> pa.Table:
    check_count("--top", top)
    graph = as_graph(given, weighted)
    scores, _ = iterate(graph, method, weighted, Workers(threads))
    batch = to_batch(scores, method.columns, graph.nodes)
    return pa.Table.from_batches([batch.take(to_arrow(top_rows(scores, top))) if top else batch])
