"""Which nodes are connected?"""

from typing import TYPE_CHECKING

import pyarrow as pa

from graphsim.algorithms.components import COLUMNS, GROUP_COLUMNS, labelled, roots_of
from graphsim.api.graph import Graph, as_graph
from graphsim.core.edges import Edges
from graphsim.core.results import to_arrow
from graphsim.kernels.union_find import component_roots

if TYPE_CHECKING:
    import networkx as nx


def components(graph: "Graph | nx.Graph") -> pa.Table:
    """Each node's weakly connected component, which is named by its first node. Returns a table of node and component.

    >>> components(Graph.from_edges([(3, 1), (2, 4), (3, 5)])).to_pydict()
    {'node': [1, 2, 3, 4, 5], 'component': [1, 2, 1, 2, 1]}
    """
    graph = as_graph(graph)
    roots = component_roots(graph.adjacency, graph.undirected)
    return pa.Table.from_arrays([graph.nodes, graph.nodes.take(to_arrow(roots))], list(COLUMNS))


def groups_table(forest: Edges, kind: pa.DataType) -> pa.Table:
    """What `groups=True` returns, with names of that type."""
    columns = labelled(forest.names, roots_of(forest)).columns
    return pa.Table.from_arrays([names.arrow.cast(kind) for names in columns], list(GROUP_COLUMNS))
