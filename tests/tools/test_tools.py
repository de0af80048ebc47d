"""estimate, generate and datasets."""

import gzip
import re
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SLASHDOT, as_files, cases, cli, data, run

import graphsim
from graphsim.algorithms.similarity import costs
from graphsim.jobs.jaccard import MRJaccard
from graphsim.tools import datasets
from graphsim.tools.estimate import estimate

UNITS = {"bytes": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9}


def figure(report, label):
    number, unit = re.search(rf"^{label}:\D+([\d,.]+) ?(\w*)", report, re.MULTILINE).groups()
    return float(number.replace(",", "")) * UNITS.get(unit, 1)


def test_estimate_on_slashdot():
    report = cli("estimate", data(SLASHDOT)).stdout
    assert figure(report, "neighbour pairs") == 62_661_581
    assert 41_852_358 <= figure(report, "results") <= 62_661_581


@settings(max_examples=50)
@given(cases(), st.integers(1, 6), st.booleans())
def test_the_estimates_bounds_hold(capsys, case, partitions, fits):
    with as_files(*case) as args, pytest.MonkeyPatch.context() as patch:
        job = run(MRJaccard, *args, "-r", "inline", "--partitions", partitions, "--plan", "blocked")
        if not fits:
            patch.setattr(costs, "usable_memory", lambda: 0)
        estimate([*map(str, args), "--partitions", str(partitions)])
    report = capsys.readouterr().out
    assert ("does not fit" not in report) == fits
    assert len(job.lines) <= figure(report, "results")
    assert len(job.stdout.getvalue()) <= figure(report, "output") * 1.005  # it is rounded
    assert job.counts["shuffled edges"] <= figure(report, "blocked plan")


@pytest.mark.parametrize("fits", [True, False])
def test_the_filter_plans_estimate_is_near_its_shuffle(capsys, monkeypatch, fits):
    args = [data(SLASHDOT), "--threshold", "0.5", "--partitions", "16"]
    counts = run(MRJaccard, *args, "--plan", "filter").counts
    if not fits:
        monkeypatch.setattr(costs, "usable_memory", lambda: 0)
    estimate(args)
    assert figure(capsys.readouterr().out, "filter plan") == pytest.approx(counts["shuffled edges"], rel=0.35)


def generated(*args):
    return [tuple(line.split("\t")) for line in cli("generate", *args).stdout.splitlines()]


@pytest.mark.parametrize("kind", ["social", "rmat", "spam-farm"])
def test_the_seed_decides_the_graph(kind):
    first, again, other = (generated(kind, "--nodes", 50, "--seed", seed) for seed in (1, 1, 2))
    assert first == again != other
    assert 25 < len({name for edge in first for name in edge}) <= 50


def test_social_is_symmetric_with_gamma_degrees():
    u, v = np.array(cli("generate", "social", "--nodes", 3000).stdout.split(), int).reshape(-1, 2).T
    assert np.array_equal(np.sort(u * 3000 + v), np.unique((v * 3000 + u)[u != v]))
    degrees = np.bincount(u)
    assert (degrees.mean(), degrees.std()) == pytest.approx((3 * 67, 3**0.5 * 67), rel=0.05)


def test_rmat_is_skewed(tmp_path):
    cli("generate", "rmat", "--nodes", 1000, "--edges", 20_000, "--output-file", tmp_path / "graph.parquet")
    graph = graphsim.read(tmp_path / "graph.parquet")
    assert graph.num_edges + graph.counts["repeated edges"] == 20_000
    assert graph.adjacency.lengths().max() > 10 * graph.num_edges / graph.num_nodes


@pytest.fixture
def publisher(tmp_path, monkeypatch):
    """A folder that is served on loopback, as the only publisher. It should hold a graph of 3 nodes and 2 edges."""
    (site := tmp_path / "site").mkdir()
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        tiny = datasets.Dataset(f"http://127.0.0.1:{server.server_port}/tiny.txt.gz", 3, 2, "the tests")
        monkeypatch.setattr(datasets, "DATASETS", {"tiny": tiny})
        monkeypatch.setenv("GRAPHSIM_DATA", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield site / "tiny.txt.gz"
        server.shutdown()


def test_a_data_set_is_downloaded_once(publisher, tmp_path, capsys):
    publisher.write_bytes(gzip.compress(b"1 2\n2 3\n"))
    for action in ["list"], ["get", "tiny"], ["list"]:
        datasets.datasets(action)
    publisher.unlink()
    datasets.datasets(["get", "TINY"])
    _, before, path, _, after, again = capsys.readouterr().out.splitlines()
    assert (before.split()[:4], after.split()[3]) == (["tiny", "3", "2", "no"], "yes")
    assert path == again == str(tmp_path / "cache" / "tiny.txt.gz")

    (tmp_path / "cache" / "tiny.txt.gz").write_text("1 2\n")
    with pytest.raises(graphsim.InputError, match="damaged; delete it"):
        datasets.datasets(["get", "tiny"])


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "404.*by other means"), (gzip.compress(b"1 2\n2 3\n")[:-9], "truncated"), (b"1 2\n", "2 nodes, not 3")],
    ids=["missing", "truncated", "another graph"],
)
def test_a_bad_download_is_not_kept(publisher, tmp_path, content, message):
    if content:
        publisher.write_bytes(content)
    with pytest.raises(graphsim.GraphsimError, match=message):
        datasets.datasets(["get", "tiny"])
    assert list((tmp_path / "cache").iterdir()) == []


def test_no_cost_is_given_for_a_plan_that_would_be_refused(capsys):
    estimate(["datasets/friends.txt", "--top-k", "2"])
    assert re.search("paper plan: +does not take --top-k", capsys.readouterr().out)
