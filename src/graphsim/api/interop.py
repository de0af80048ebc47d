"""Edges from Python's other containers (tuples, data frames, networkx, scipy), and results back."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from graphsim.core.edges import Edges, NamedEdges, valid_weights
from graphsim.core.names import NameIndex, Names
from graphsim.errors import InputError, UsageError, warn
from graphsim.io.detect.columns import column_number
from graphsim.io.detect.dialect import ReadOptions
from graphsim.io.detect.ends import doubt_ends
from graphsim.io.detect.header import is_plain_header
from graphsim.io.detect.sample import MOST_ROWS
from graphsim.io.readers.foreign import is_frame, is_missing

if TYPE_CHECKING:
    import networkx as nx
    import pyarrow as pa


@dataclass(frozen=True)
class ForeignEdges:
    """A caller's edges. Their weights are checked only if they will be used."""

    unweighted: Edges
    weights: Any
    text_names: bool

    @property
    def has_weights(self) -> bool:
        return self.weights is not None

    def edges(self, with_weights: bool) -> Edges:
        if not with_weights:
            return self.unweighted
        if self.weights is None:
            return replace(self.unweighted, weights=np.ones(len(self.unweighted)))
        try:
            weights = np.array(self.weights, np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"weights must be numbers ({error}); weighted=False ignores them") from None
        for i in np.flatnonzero(~valid_weights(weights))[:1]:
            u, v = self.unweighted.names[np.array([self.unweighted.sources[i], self.unweighted.targets[i]])].tolist()
            raise InputError(
                f"the edge from {u} to {v} weighs {weights[i]}, but weights must be finite and at least 0; "
                "weighted=False ignores them"
            )
        return replace(self.unweighted, weights=weights)


def from_edges(edges: Any, columns: str | Sequence[str | int] | None = None) -> ForeignEdges:
    if isinstance(edges, str | bytes | os.PathLike) or not (is_frame(edges) or isinstance(edges, Iterable)):
        raise UsageError(f"expected rows of edges, not {type(edges).__name__}; graphsim.read opens files")
    if hasattr(edges, "__array__") and not is_frame(edges) and len(getattr(edges, "shape", ())) == 2:
        edges = np.asarray(edges)
        if len(edges) == 2 and edges.shape[1] > 3:
            raise InputError(f"an array of shape {edges.shape} has an edge in each column; transpose it, with .T")
        listed = list(edges.T)
        if len(listed) > 2 and not columns:
            doubt_ends("the array", (), len(listed), *(names_of(each[:MOST_ROWS])[0].tolist() for each in listed[:2]))
    elif is_frame(edges):
        return _from_table(edges, columns)
    elif isinstance(edges, np.ndarray) and edges.dtype.names:
        return _from_table({name: edges[name] for name in edges.dtype.names}, columns)
    elif isinstance(edges, Mapping) and edges and all(isinstance(key, str) for key in edges):
        return _from_table(edges, columns)
    else:
        rows = list(edges)
        if rows and isinstance(rows[0], list) and hasattr(edges, "iloc") and edges.index.name is not None:
            warn("the Series' index was not used; if each list holds a node's neighbours, pass series.to_frame()")
        if rows and isinstance(rows[0], Mapping) and 0 not in rows[0]:
            return _from_table(rows, columns)
        listed = list(zip(*rows, strict=True)) if columns and len(set(map(len, rows))) == 1 else _columns(rows)
    if columns:
        listed = [
            listed[column_number("the edges", (), len(listed), each, "columns=")] for each in _chosen(columns) or ()
        ]
    if len(listed) < 2:
        raise UsageError("edges need two columns: source and target")
    (sources, text), (targets, more_text) = names_of(listed[0]), names_of(listed[1])
    weights = listed[2] if len(listed) > 2 else None
    return ForeignEdges(Edges.number([NamedEdges(sources, targets)]), weights, text or more_text)


def _chosen(columns: str | Sequence[str | int] | None) -> tuple[str | int, ...] | None:
    if columns is None:
        return None
    return ReadOptions(
        columns=tuple(map(str.strip, columns.split(",")) if isinstance(columns, str) else columns)
    ).columns


def _from_table(frame: Any, columns: str | Sequence[str | int] | None) -> ForeignEdges:
    import pyarrow as pa

    from graphsim.io.readers import table_edges
    from graphsim.io.readers.tabular.objects import of_object

    table = of_object(frame)
    if len(table.columns) < 2:
        raise UsageError("edges need two columns: source and target")
    if columns and all(isinstance(each, int) and str(each) in table.columns for each in columns):
        columns = [table.columns.index(str(each)) + 1 for each in columns]  # pandas' labels may be numbers
    if isinstance(frame, Mapping) and not columns and not is_plain_header(list(table.columns)):
        raise UsageError("a dict may hold columns or neighbours; name its columns with columns=, or use from_networkx")
    roles = table_edges.choose(table, _chosen(columns))._replace(kind=None)
    if not columns and table.columns[:-1] == roles[:2]:
        roles = roles._replace(weight=table.columns[2])  # as in rows of three, whatever it is called
    parts, weights, text = [], [], False
    for batch in table_edges.batches(table, roles):
        neighbours, owners = table_edges.flatten(batch.column(1))
        (nodes, texts), (targets, more_texts) = map(_names_in, (batch.column(0), neighbours))
        parts.append(
            NamedEdges(nodes[owners], targets, nodes=nodes if neighbours.type != batch.column(1).type else None)
        )
        text |= texts or more_texts
        if batch.num_columns > 2:
            cells = batch.column(2)
            cells = cells.flatten() if pa.types.is_nested(cells.type) else cells.take(owners)
            weights.append(cells.fill_null("1") if table.format == "records" else cells)
    listed = np.concatenate([each.to_numpy(zero_copy_only=False) for each in weights]) if weights else None
    if table.format == "records":  # whose cells came as text
        text = any(isinstance(record.get(end), str) for record in frame for end in roles[:2])
    return ForeignEdges(Edges.number(parts), np.empty(0) if roles.weight and not parts else listed, text)


def _names_in(column: "pa.Array") -> tuple[Names, bool]:
    kind = str(column.type)
    if kind.endswith("string") and not column.null_count and (names := Names.from_arrow(column)).lengths().all():
        return names, True
    return names_of(column if kind.startswith(("int", "uint")) and not column.null_count else column.to_pylist())


def _columns(rows: list[Any]) -> list[Any]:
    for row in rows:
        if isinstance(row, str | bytes) or not hasattr(row, "__len__") or len(row) not in (2, 3):
            raise InputError(f"an edge is (source, target) or (source, target, weight), not {row!r}")
    columns = [[row[0] for row in rows], [row[1] for row in rows]]
    if any(len(row) == 3 for row in rows):
        columns.append([row[2] if len(row) == 3 else 1 for row in rows])
    return columns


def names_of(nodes: Any) -> tuple[Names, bool]:
    """The name of each node, and whether any node is other than an integer."""
    if hasattr(nodes, "__array__"):
        array = np.asarray(nodes)
        if array.dtype.kind in "iu" and np.can_cast(array.dtype, np.int64):
            return Names.numerals(array), False
        nodes = array.tolist()
    # An array with a column of weights holds its ids as floats.
    nodes = [int(node) if isinstance(node, float) and node.is_integer() else node for node in nodes]
    if any(is_missing(node) or (isinstance(node, str) and not node) for node in nodes):
        raise InputError("a node's name is missing: it is None, NaN or empty")
    return Names.of(map(str, nodes)), not all(isinstance(node, int | np.integer) for node in nodes)


def node_list(nodes: Iterable[Any] | None) -> Names | None:
    """The distinct names in a caller's list of nodes."""
    if nodes is None:
        return None
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise UsageError(f"expected a list of nodes, such as [{nodes!r}]")
    return names_of(nodes)[0].distinct()


def _distinct_names(nodes: Iterable[Hashable]) -> tuple[Names, bool]:
    names, text = names_of(nodes)
    for i in np.flatnonzero(NameIndex().add(names) != np.arange(len(names)))[:1]:
        raise InputError(f"two nodes are both written {names[i : i + 1].tolist()[0]!r}; names must differ as text")
    return names, text


def from_networkx(graph: "nx.Graph", weight: str) -> ForeignEdges:
    names, text = _distinct_names(list(graph))
    ids = {node: i for i, node in enumerate(graph)}
    listed = list(graph.edges(data=weight))
    sources, targets = (np.fromiter((ids[edge[end]] for edge in listed), np.uint32) for end in (0, 1))
    weights = [1 if edge[2] is None else edge[2] for edge in listed]
    return ForeignEdges(
        Edges(names, sources, targets), weights if any(e[2] is not None for e in listed) else None, text
    )


def from_scipy(matrix: Any, nodes: Sequence[Hashable] | None) -> ForeignEdges:
    if not hasattr(matrix, "tocoo") or matrix.ndim != 2:
        raise UsageError(f"expected a scipy sparse matrix, not {type(matrix).__name__}")
    size, entries = max(matrix.shape), matrix.tocoo()
    names, text = (Names.numerals(np.arange(size)), False) if nodes is None else _distinct_names(nodes)
    if len(names) != size:
        raise UsageError(f"a matrix of shape {matrix.shape} needs {size} names, not {len(names)}")
    stored = entries.data != 0
    edges = Edges(names, entries.row[stored].astype(np.uint32), entries.col[stored].astype(np.uint32))
    return ForeignEdges(edges, entries.data[stored], text)


def to_networkx(table: "pa.Table", *, directed: bool = False) -> "nx.Graph":
    """The similarity graph of a table of pairs. Each edge's score is its `weight`.

    >>> import graphsim
    >>> pairs = graphsim.similarity(graphsim.Graph.from_edges([("a", 1), ("b", 1), ("b", 2)]))
    >>> list(graphsim.to_networkx(pairs).edges(data=True))
    [('a', 'b', {'weight': 0.5})]
    """
    import networkx as nx

    if "score" not in getattr(table, "column_names", [])[2:3]:
        raise UsageError("expected a table of pairs, as graphsim.similarity returns")
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_weighted_edges_from(zip(*(column.to_pylist() for column in table.columns[:3]), strict=True))
    return graph
