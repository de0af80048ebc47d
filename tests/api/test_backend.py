"""Through the backend, networkx's functions give what they give without it."""

import json
import os
import subprocess
import sys
from collections import Counter
from itertools import count, islice

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, maybe

from graphsim.api.backend import FUNCTIONS, functions

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

PREDICTORS = [nx.jaccard_coefficient, nx.adamic_adar_index, nx.resource_allocation_index]
NODES = [0, 1, "1", "", (1, 2), 2.5, frozenset(), object(), -7]
KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
nodes = st.sampled_from(NODES)
values = maybe(st.dictionaries(nodes, st.integers(1, 5), min_size=1))


@st.composite
def graphs(draw, kinds):
    graph = draw(st.sampled_from(kinds))()
    graph.add_nodes_from(draw(st.permutations(NODES)))
    data = st.dictionaries(st.sampled_from(["weight", "cost"]), st.sampled_from([0, 0.5, 1, 3]))
    graph.add_edges_from(draw(st.lists(st.tuples(nodes, nodes, data), max_size=30)))
    return graph


def outcomes(function, *args, collect=list, **options):
    """Ours and theirs: a result, or the kind of error."""
    for backend in "graphsim", "networkx":
        try:
            yield collect(function(*args, **options, backend=backend))
        except (ZeroDivisionError, nx.NetworkXException) as error:
            yield type(error)


@settings(max_examples=200)
@given(graphs([nx.Graph]), st.sampled_from(PREDICTORS), maybe(st.lists(st.tuples(nodes, nodes), max_size=20)))
def test_link_prediction(graph, predict, ebunch):
    ours, theirs = outcomes(predict, graph, ebunch)
    if isinstance(theirs, list):
        theirs = [(u, v, pytest.approx(score, rel=1e-11)) for u, v, score in theirs]
    assert ours == theirs


@given(
    graphs(KINDS),
    st.fixed_dictionaries(
        {"personalization": values, "nstart": values, "dangling": values},
        optional={
            "alpha": st.sampled_from([0, 0.5, 1]),
            "weight": st.sampled_from([None, "cost"]),
            "max_iter": st.integers(0, 9),
            "tol": st.just(0.011),
        },
    ),
)
def test_pagerank(graph, options):
    ours, theirs = outcomes(nx.pagerank, graph, collect=dict, **options)
    assert ours == (pytest.approx(theirs, abs=1e-12) if isinstance(theirs, dict) else theirs)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("normalized", [True, False])
def test_hits(kind, normalized):
    graph = kind(nx.gnm_random_graph(40, 200, seed=1, directed=True))
    graph.add_weighted_edges_from([(0, 0, 2), (0, 1, 3), (0, 1, 0.5), ("far", "away", 1)])
    for ours, theirs in zip(*outcomes(nx.hits, graph, normalized=normalized), strict=True):
        sign = 1 if normalized or ours[0] * theirs[0] > 0 else -1  # the solver's choice
        assert {node: sign * score for node, score in ours.items()} == pytest.approx(theirs, abs=1e-7)


@given(graphs(KINDS))
def test_components(graph):
    ours, theirs = outcomes(nx.weakly_connected_components if graph.is_directed() else nx.connected_components, graph)
    assert ours == theirs


def test_pairs_are_scored_as_they_are_needed():
    graph = nx.path_graph(100_000)  # 5,000 million non-edges
    assert next(nx.jaccard_coefficient(graph, backend="graphsim")) == next(nx.jaccard_coefficient(graph))
    endless = ((0, i % 4) for i in count())
    scores = [score for *_, score in islice(nx.jaccard_coefficient(graph, endless, backend="graphsim"), 100_000)]
    assert scores == [1, 0, 0.5, 0] * 25_000


def test_a_changed_graph_gives_changed_results():
    graph = nx.path_graph(4)
    view = graph.subgraph([0, 1, 2])
    for change in lambda: None, lambda: graph[0][1].update(weight=9), lambda: graph.add_edge(0, 2):
        change()
        for each in graph, view:
            ours, theirs = outcomes(nx.pagerank, each, collect=dict)
            assert ours == pytest.approx(theirs)


@pytest.mark.parametrize("weight", ["heavy", None, float("inf"), [1, 2]])
def test_it_declines_with_a_reason(weight):
    with pytest.raises(NotImplementedError) as raised:
        nx.pagerank(nx.Graph([(0, 1, {"weight": weight})]), backend="graphsim")
    assert "'weight' to be a finite number" in str(raised.value.__cause__)


def test_networkx_keeps_a_few_pairs_to_itself(monkeypatch):
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["graphsim"])
    graph = nx.path_graph(1000)
    for ebunch, converted in ([(0, 2)], False), (graph.edges, True):
        nx.jaccard_coefficient(graph, ebunch)
        assert bool(graph.__networkx_cache__) == converted


def test_it_offers_just_what_it_lists():
    """networkx takes any name in the module for an implementation."""
    assert set(dir(functions)) & set(nx.utils.backends._registered_algorithms) == set(FUNCTIONS)


def test_importing_networkx_loads_nothing_heavy():
    check = "import networkx, sys; print(*sorted(m for m in sys.modules if m.startswith(('graphsim', 'numpy'))))"
    loaded = subprocess.check_output([sys.executable, "-c", check], text=True).split()
    assert loaded == ["graphsim", "graphsim.api", "graphsim.api.backend", "graphsim.errors"]


def test_networkxs_own_tests(tmp_path):
    """They need the fallback, to build their graphs. So a plugin counts the calls, and any that were declined."""
    modules = ["tests.test_link_prediction", "link_analysis.tests.test_pagerank", "link_analysis.tests.test_hits"]
    modules += ["components.tests.test_connected", "components.tests.test_weakly_connected"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "backend_calls", "-p", "no:cacheprovider"]
    command += ["--confcutdir", nx.__path__[0], "--pyargs"]  # .venv lies below our own conftest.py
    env = {"NETWORKX_TEST_BACKEND": "graphsim", "NETWORKX_FALLBACK_TO_NX": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(
        [*command, *(f"networkx.algorithms.{module}" for module in modules)],
        cwd=tmp_path,
        env=os.environ | env | {"PYTHONPATH": str(ROOT / "tests")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    calls = Counter(json.loads((tmp_path / "calls.json").read_text()))
    assert set(calls) == set(FUNCTIONS)
    assert min(calls.values()) >= 3
