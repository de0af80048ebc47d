"""On random graphs, with any options, every way of running agrees with dense linear algebra and networkx."""

from unittest import mock

import dense
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from support import graphs, maybe, rows_of
from ways import assert_close, by_function, job_for, scores_in

import graphsim
from graphsim.algorithms.ranking import links
from graphsim.core.threads import Workers
from graphsim.kernels.csr import Csr
from graphsim.mapreduce import routing
from graphsim.plans.ranking.stripes import Stripe

pytestmark = pytest.mark.filterwarnings("ignore:--dead-ends prune removes")
COUNTS = ("nodes", "edges", "repeated edges", "self-loops", "dead ends", "nodes pruned", "rounds", "results")
# With few edges for its nodes, a graph has chains of dead ends.
numerals = st.integers(0, 15).map(str)
thin_graphs = st.lists(st.tuples(numerals, numerals, st.sampled_from([1, 2, 0.5])), min_size=12, max_size=24)


@st.composite
def cases(draw, iterations):
    """A function's name, a graph and options."""
    name, edges = draw(st.sampled_from(["pagerank", "spam_mass", "hits"])), draw(graphs | thin_graphs)
    present = st.sampled_from(sorted({node for edge in edges for node in edge[:2]}))
    topics = st.dictionaries(present, st.sampled_from([1, 1, 0.25, 7]), min_size=1, max_size=4)
    surfing = {"damping": st.sampled_from([0.85, 0.3, 0.95]), "dead_ends": st.sampled_from(["teleport", "prune"])}
    own = {
        "pagerank": surfing | {"teleport": maybe(topics)},
        "spam_mass": surfing | {"trusted": topics},
        "hits": {"norm": st.sampled_from(["l2", "max", "sum"])},
    }
    shared = {
        "iterations": iterations,
        "weighted": st.booleans(),
        "undirected": st.sampled_from([False, False, True]),
        "self_loops": st.sampled_from(["keep", "drop"]),
    }
    return name, edges, draw(st.fixed_dictionaries(own[name] | shared))


@settings(max_examples=200)
@given(cases(iterations=maybe(st.integers(1, 15))))
def test_functions_equal_dense_algebra(case):
    name, edges, options = case
    if expected := getattr(dense, name)(edges, **options):
        assert_close(by_function(name, edges, **options), expected, absolute=1e-12 if options["iterations"] else 1e-7)
    else:
        with pytest.raises(graphsim.InputError, match="prune removes every node"):
            by_function(name, edges, **options)


def check_runner(case, *how):
    name, edges, options = case
    if not getattr(dense, name)(edges, **options):
        with pytest.raises(graphsim.GraphsimError, match="prune removes every node"):
            job_for(name, edges, *how, **options)
        return
    here, there = job_for(name, edges, **options), job_for(name, edges, *how, **options)
    assert_close(scores_in(rows_of(there)), scores_in(rows_of(here)), absolute=1e-12)
    assert [there.counts[each] for each in COUNTS] == [here.counts[each] for each in COUNTS]


@settings(max_examples=25)
@given(cases(iterations=st.integers(1, 3)), st.integers(1, 5), st.integers(1, 4))
def test_any_stripes_and_jobs_equal_one_process(case, stripes, rounds):
    check_runner(case, "-r", "inline", "--partitions", stripes, "--rounds-per-job", rounds)


@settings(max_examples=4)
@given(cases(iterations=st.none()).filter(lambda case: case[0] != "hits"))
def test_stripes_converge_in_the_same_round(case):
    check_runner(case, "-r", "inline", "--partitions", 3)


@settings(max_examples=6)
@given(cases(iterations=st.just(2)))
def test_parcels_may_be_cut_anywhere(case):
    with mock.patch.object(routing, "BLOCK_BYTES", 24):
        check_runner(case, "-r", "inline", "--partitions", 2)


def test_no_task_holds_the_whole_graph_or_vector():
    edges = [(u, (u * step + 1) % 400, 1) for u in range(400) for step in (3, 7, 11)]
    with mock.patch.object(Stripe, "receive", autospec=True, side_effect=Stripe.receive) as receive:
        job = job_for("hits", edges, "-r", "inline", "--partitions", 4, iterations=1)
    stripes = {call.args[0].number: call.args[0] for call in receive.call_args_list}.values()
    nodes = [len(stripe.state.vectors["hub"]) for stripe in stripes]
    entries = [sum(len(block.inward.columns) for block in stripe.blocks.values()) for stripe in stripes]
    assert (sum(nodes), sum(entries)) == (400, job.counts["edges"])
    assert max(nodes) < sum(nodes) / 3
    assert max(entries) < sum(entries) / 3


@pytest.mark.parametrize("seed", range(6))
def test_networkx_agrees(seed):
    random = np.random.default_rng(seed)
    graph, weighted = nx.gnm_random_graph(300, 700, seed, directed=seed % 3 > 0), seed % 2 > 0
    nx.set_edge_attributes(graph, {edge: random.uniform(0.5, 3) if weighted else 1 for edge in graph.edges}, "weight")
    for topic in None, {3: 1, 10: 2.5}:
        ranks = graphsim.pagerank(graph, teleport=topic, weighted=weighted).to_pydict()
        expected = nx.pagerank(graph, personalization=topic, tol=1e-12 / len(graph), max_iter=1000)
        assert ranks["rank"] == pytest.approx([expected[node] for node in ranks["node"]], abs=1e-9)
    if graph.is_directed():
        scores = graphsim.hits(graph, norm="sum", weighted=weighted).to_pydict()
        for side, expected in zip(["hub", "authority"], nx.hits(graph, tol=1e-13), strict=True):
            assert scores[side] == pytest.approx([expected[node] for node in scores["node"]], abs=1e-8)


@pytest.mark.parametrize("weighted", [False, True])
def test_products_of_short_and_long_rows_in_several_windows(weighted):
    random = np.random.default_rng(0)
    chances = random.choice([0, 0.001, 0.002, 0.2, 0.21, 1], (301, 1))
    matrix = (random.random((301, 1250)) < chances) * (random.random((301, 1250)) if weighted else 1.0)
    rows = scipy.sparse.csr_array(matrix)
    inward = Csr(rows.indptr.astype(np.int64), rows.indices.astype(np.uint32), rows.data[: None if weighted else 0])
    block, x, y = links.LinkMatrix(inward, 1250, Workers(3)), random.random(1250), random.random(301)
    with mock.patch.multiple(links, THREAD_WORK=100, WINDOW=64):
        np.testing.assert_allclose(block.multiply(links.ALONG, x), matrix @ x, rtol=1e-13)
        np.testing.assert_allclose(block.multiply(links.AGAINST, y), y @ matrix, rtol=1e-13)
        np.testing.assert_allclose(block.multiply(links.COUNT, y), y @ (matrix > 0), rtol=1e-13)


@pytest.mark.parametrize("function", [graphsim.pagerank, graphsim.hits])
def test_threads_do_not_change_a_bit(function):
    graph = graphsim.Graph.from_edges((5000 * np.random.default_rng(0).random((30_000, 2)) ** 3).astype(int))
    with mock.patch.object(links, "THREAD_WORK", 100):
        assert function(graph, threads=1) == function(graph, threads=3)
