"""The Python API against exact fractions, networkx, and answers known in advance."""

import math
from fractions import Fraction
from unittest import mock

import networkx as nx
import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from support import assert_same_scores, cases, data, edge_lists, edges_of

import graphsim
from graphsim import Graph, UsageError
from graphsim.algorithms.similarity import indexes, join
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.threads import ALONE
from graphsim.kernels import join as kernels

CLEANING = ("undirected", "weighted", "min_weight", "self_loops")


def call(function, edges, **options):
    graph = Graph.from_edges(
        edges, **{"weighted": False} | {name: options[name] for name in CLEANING if name in options}
    )
    options = {name: value for name, value in options.items() if name == "weighted" or name not in CLEANING}
    if options.get("threshold"):
        options["threshold"] = Fraction(options["threshold"])
    return function(graph, **options)


def scores(edges, **options):
    table = call(graphsim.similarity, edges, **options)
    return [(str(u), str(v), score) for u, v, score in zip(*table.to_pydict().values(), strict=True)]


@settings(max_examples=400)
@given(cases())
def test_every_option_equals_the_oracle(case):
    edges, options = case
    with mock.patch.object(join, "CHUNK", 16):  # many chunks, on many threads
        found = scores(edges, **options)
    assert_same_scores(found, oracles.similarity(edges, **options), ranked=bool(options["top_k"]))


@settings(max_examples=400)
@given(cases(), st.sampled_from([kernels.VERIFY, kernels.CHOOSE]))
def test_the_prefix_filter_loses_nothing(case, method):
    """These graphs are too small for the filter to be chosen, so it is forced on them."""
    edges, options = case
    options |= {"threshold": options["threshold"] or "0.5", "pairs": "all"}
    plan_freely = join.Join._lookup

    def plan_to_filter(self, candidates):
        lookup, work, listing = plan_freely(self, candidates)
        sieve = indexes.prefixes(lookup.sets, lookup.sizes, self.rule, None, self.workers)
        return lookup._replace(method=method, sieve=sieve.index(self.workers)), work, listing

    with mock.patch.object(join.Join, "_lookup", plan_to_filter):
        found = scores(edges, **options)
    assert_same_scores(found, oracles.similarity(edges, **options), ranked=bool(options["top_k"]))


@given(edge_lists)
def test_equals_networkx(edges):
    graph = nx.Graph((u, v) for u, v, _ in edges if u != v)
    found = {frozenset((row["u"], row["v"])): row["score"] for row in graphsim.similarity(graph).to_pylist()}
    pairs = [(u, v) for u in graph for v in graph if u < v]
    assert found == {frozenset((u, v)): score for u, v, score in nx.jaccard_coefficient(graph, pairs) if score}


@pytest.mark.parametrize(
    ("measure", "index"), [("jaccard", nx.jaccard_coefficient), ("adamic-adar", nx.adamic_adar_index)]
)
def test_facebook_equals_networkx(measure, index):
    """scipy checks all 1.4 million pairs, and networkx, which is slow, every fiftieth."""
    path = data("facebook_combined.txt.gz")
    theirs = nx.read_edgelist(path, nodetype=int)
    table = graphsim.similarity(graphsim.read(path, undirected=True), measure=measure)
    u, v, scores = (column.to_numpy() for column in table.sort_by([("u", "ascending"), ("v", "ascending")]).columns)

    links = nx.to_scipy_sparse_array(theirs, range(len(theirs)), float)
    degrees = links.sum(axis=1)
    worth = np.ones(len(theirs)) if measure == "jaccard" else 1 / np.log(degrees.clip(2))
    shared = sparse.triu(links * worth @ links, 1, "csr").sorted_indices().tocoo()
    np.testing.assert_array_equal([u, v], [shared.row, shared.col])
    union = degrees[u] + degrees[v] - shared.data
    np.testing.assert_allclose(scores, shared.data / union if measure == "jaccard" else shared.data, 1e-10)

    some = zip(u[::50].tolist(), v[::50].tolist(), strict=True)
    np.testing.assert_allclose(scores[::50], [score for *_, score in index(theirs, list(some))], 1e-10)


@pytest.mark.parametrize(
    ("edges", "options", "expected"),
    [
        ("A>1 A>2 A>3 A>4 B>2", {}, {("A", "B"): 1 / 4}),
        ("A>1 A>2 A>3 A>4 B>2", {"distance": True}, {("A", "B"): 3 / 4}),
        (
            "Jack>Peter Jack>Eva Peter>Tom Peter>Eva",
            {"undirected": True, "pairs": "edges"},
            {("Jack", "Peter"): 1 / 4, ("Peter", "Tom"): 0},
        ),
        ("0>0 0>2 1>2", {"undirected": True}, {("0", "1"): 1 / 2}),
        ("0>0 0>2 1>2", {"undirected": True, "self_loops": "drop"}, {("0", "1"): 1}),
        ("0>2 0>3 1>2 1>3 2>0", {"undirected": True}, {("0", "1"): 1}),
        ("0>2 0>3 1>2 4>0 4>1 5>1 6>1", {}, {("0", "1"): 1 / 2}),
        ("0>2 0>3 1>2 4>0 4>1 5>1 6>1", {"neighbors": "in"}, {("0", "1"): 1 / 3}),
        ("0>2 0>3 1>2 4>0 4>1 5>1 6>1", {"undirected": True}, {("0", "1"): 2 / 5}),
        (
            "0>2 1>2 2>2",
            {"undirected": True, "self_loops": "drop", "measure": "adamic-adar"},
            {("0", "1"): 1 / math.log(2)},
        ),
        ("0>3:0.5 0>4:2 0>5:3.5 1>3:1 1>4:2.5", {"weighted": True}, {("0", "1"): 2.5 / 7}),
        ("0>3:0.1 0>4:0.2 0>5:0.7 1>3:0.1 1>4:0.2", {"weighted": True, "threshold": "0.3"}, {("0", "1"): 0.3}),
        ("18446744073709551616>x 18446744073709551617>x", {}, {("18446744073709551616", "18446744073709551617"): 1}),
    ],
)
def test_known_answers(edges, options, expected):
    found = {(u, v): score for u, v, score in scores(edges_of(edges), **options)}
    assert {pair: found[pair] for pair in expected} == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(("shared", "union"), [(1, 5), (11, 20), (55, 100), (7, 7), (5, 6)])
def test_a_score_exactly_at_the_threshold_is_kept(shared, union):
    edges = [("a", y) for y in range(union)] + [("b", y) for y in range(shared)]
    # Thousands of unlike sets around one hub make the filter worth choosing.
    edges += [(f"x{x}", y) for x in range(3000) for y in ("hub", *(f"{x}-{own}" for own in range(9)))]
    graph, query = Graph.from_edges(edges), Query(threshold=shared / union)
    assert join.Join(Sets.of(graph, query), query, ALONE).lookup.method == kernels.CHOOSE
    for threshold in shared / union, Fraction(shared, union):
        assert graphsim.similarity(graph, threshold=threshold).to_pylist() == [
            {"u": "a", "v": "b", "score": shared / union}
        ]
    if shared < union:
        assert not graphsim.similarity(graph, threshold=Fraction(shared, union) + Fraction(1, 10**30))


@pytest.mark.parametrize("measure", ["jaccard", "dice", "overlap", "cosine"])
def test_a_hub_of_unlike_sets_costs_no_work(measure):
    graph = Graph.from_edges([(x, y) for x in range(1, 20_001) for y in (0, -x)])
    query = Query(measure, threshold=0.8)
    assert join.Join(Sets.of(graph, query), query, ALONE).bounds.sum() <= 20_000  # of 200 million pairs


def test_edge_scores_cost_no_more_than_the_edges():
    star = Graph.from_edges([(0, leaf) for leaf in range(1, 200_001)], undirected=True)
    for options in {}, {"top_k": 1}:
        table = graphsim.similarity(star, pairs="edges", **options)
        assert (len(table), set(table["score"].to_pylist())) == (200_000 + len(options), {0})


def test_batches_are_bounded_and_add_up():
    star = Graph.from_edges([(leaf, 0) for leaf in range(1, 3001)])
    sizes = [len(batch) for batch in graphsim.iter_similarity(star)]
    assert sum(sizes) == 3000 * 2999 // 2
    assert max(sizes) <= join.CHUNK


def test_unknown_nodes_are_named():
    graph = Graph.from_edges([(1, 3), (2, 3)])
    with pytest.warns(graphsim.GraphsimWarning, match="1 of the 2 nodes .* such as '9'"):
        assert graphsim.similarity(graph, nodes=[2, 9]).to_pylist() == [{"u": 2, "v": 1, "score": 1}]
    with pytest.raises(graphsim.InputError, match="only nodes that are not in the graph, such as '9'"):
        graphsim.similarity(graph, nodes=[9])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "euclid"}, "--measure must be one of"),
        ({"measure": "adamic-adar", "weighted": True}, "--weighted has no meaning"),
        ({"measure": "common", "distance": True}, "--distance has no meaning"),
        ({"threshold": 1.5}, "between 0 and 1"),
        ({"threshold": math.nan}, "between 0 and 1"),
        ({"threshold": "high"}, "between 0 and 1"),
        ({"top_k": 0}, "at least 1"),
        ({"max_degree": 2.5}, "whole number"),
        ({"threads": 0}, "at least 1"),
        ({"nodes": "ann"}, "list of nodes"),
        ({"weighted": True}, "no weights"),
    ],
)
def test_meaningless_options_are_refused_at_once(options, message):
    for function in graphsim.similarity, graphsim.iter_similarity, graphsim.histogram:
        with pytest.raises(UsageError, match=message):
            function(Graph.from_edges([(1, 2)]), **options)


def test_sizes_beyond_32_bit_floats_stay_exact():
    graph = graphsim.Graph.from_edges([("a", "x", 2**24 + 1), ("b", "x", 2**24)])
    assert graphsim.similarity(graph, weighted=True)["score"].to_pylist() == [pytest.approx(1 - 2**-24, abs=1e-11)]
