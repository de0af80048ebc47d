"""Two collections in one join. Their neighbours share one name space, but the names of the other's sets are tagged."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.edges import Edges
from graphsim.core.frames import joined
from graphsim.core.graph import Graph
from graphsim.core.names import Names, padded
from graphsim.errors import warn
from graphsim.kernels import csr
from graphsim.kernels.runtime.jit import Array

TAG = 0xFF  # no UTF-8 holds this byte, and it sorts last
UNKNOWN = "nodes in --pairs that are not in the graph"


def tagged(names: Names) -> Names:
    """
    >>> has_tag(joined([Names.of(["a", ""]), tagged(Names.of(["a"]))]))
    array([False, False,  True])
    """
    data, offsets = names.pack()
    return Names.packed(padded(np.insert(data[: offsets[-1]], offsets[:-1], TAG)), offsets + np.arange(len(offsets)))


def has_tag(names: Names) -> Array:
    found: Array = (names.data[names.starts] == TAG) & (names.lengths() > 0)
    return found


def tag_sources(edges: Edges) -> Edges:
    names = joined([edges.names, tagged(edges.names)])
    return replace(edges, names=names, sources=edges.sources + np.uint32(len(edges.names))).take(slice(None))


def tag_targets(edges: Edges) -> Edges:
    return tag_sources(edges.reversed()).reversed()


def united(graph: Graph, *more: Edges) -> Graph:
    """With the edges and the nodes of `more`, whose weights must be like its own."""
    edges = Edges.merge([Edges.of(graph.names, graph.adjacency), *more]).in_node_order()
    return replace(
        graph, names=edges.names, adjacency=csr.build(edges.sources, edges.targets, edges.weights, len(edges.names))
    )


def sets_of(graph: Graph, other: Graph | None, listed: Edges | None, query: Query) -> Sets:
    """`Sets.of`, with the sets of another graph too, or with the pairs to score."""
    if other is None and listed is None:
        return Sets.of(graph, query)
    more, unknown = [], 0
    if other:
        more.append(tag_sources(Edges.of(other.names, _by_set(other, query).adjacency)))
    if listed is not None:
        unknown = count_unknown(listed, np.ones(len(listed.names), bool), graph, other)
        listed = tag_targets(listed) if other else listed
        more.append(listed.take(slice(0), np.arange(len(listed.names))))
    sets = Sets.of(united(_by_set(graph, query), *more), replace(query, neighbors="out", pairs="all"))
    sets.counts[UNKNOWN] = unknown
    if listed is not None:
        ids = sets.names.find(listed.names).astype(np.uint32)
        sets = replace(sets, edges=csr.build(ids[listed.sources], ids[listed.targets], csr.NO_WEIGHTS, len(sets.names)))
    return replace(next(across(sets, query)), counts=sets.counts)


def _by_set(graph: Graph, query: Query) -> Graph:
    rows = graph.adjacency if query.weighted else csr.Csr(*graph.adjacency[:2])
    rows = rows.transpose(graph.num_nodes) if query.reverses(graph.undirected) else rows
    return Graph(graph.names, rows, False, query.weighted, graph.counts)


def count_unknown(listed: Edges, owned: Array, graph: Graph, other: Graph | None) -> int:
    """How many of the pairs' owned nodes are not in their graph."""

    def missing(ends: Array, known: Names) -> int:
        return int((~listed.names[owned & (csr.tally(ends, len(owned)) > 0)].isin(known)).sum())

    if other:
        return missing(listed.sources, graph.names) + missing(listed.targets, other.names)
    return missing(np.concatenate([listed.sources, listed.targets]), graph.names)


def warn_of_unknown(count: int) -> None:
    if count:
        warn(f"{UNKNOWN}, and so have empty sets: {count:,}")


def across(sets: Sets, query: Query) -> Iterator[Sets]:
    """What to join, so that each pair has one set of each collection: side 0 is the first, and side 1 the other."""
    if not query.against:
        yield sets
        return
    is_other, order = has_tag(sets.names), np.arange(len(sets.names))
    names = Names(sets.names.data, sets.names.starts + is_other, sets.names.ends)
    order[is_other] = order[is_other][names[is_other].order()]  # with their tags, numbers were sorted as text
    plain = Sets(
        names[order], sets.members.take(order), sets.sizes[order], sets.holders, sides=is_other.astype(np.uint32)
    )
    if query.pairs == "edges":
        partners = csr.ranks_in(order)[sets.edges.columns]
        yield replace(plain, edges=csr.build(sets.edges.rows(), partners, csr.NO_WEIGHTS, len(order)))
    elif sets.sides is None:
        yield plain
    else:  # each side of a tile has sets of both collections
        crossed = (is_other != sets.sides[order]).repeat(plain.members.lengths())
        yield from (replace(plain, members=plain.members.keep(half)) for half in (crossed, ~crossed))
