"""Every way to a histogram counts the oracle's scores into exact bins."""

import math
import re
from collections import Counter
from fractions import Fraction
from unittest import mock
from xml.etree import ElementTree

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FRIENDS, as_files, cases, graphs, rows_of, run

import graphsim
from graphsim.algorithms.similarity import frequencies, histogram
from graphsim.io.writers import plot
from graphsim.jobs.histogram import MRHistogram
from graphsim.jobs.jaccard import MRJaccard

WAYS = [[], ["-r", "inline", "--partitions", "3"], ["--plan", "paper"]]
ranges = st.sampled_from([("0", "1"), ("0", "0.3"), ("0.25", "1"), ("1/3", "2/3"), ("0", "5")])


def counts_of(job):
    return [int(row[-1]) for row in rows_of(job)]


def binned(scores, bins, low, high):
    low, high = Fraction(low), Fraction(high)
    places = Counter((Fraction(score).limit_denominator(10**6) - low) * bins // (high - low) for score in scores)
    return [places[place] for place in range(bins)] + [scores.count(1)] * (high == 1)


@settings(max_examples=40)
@given(graphs, st.booleans(), st.integers(1, 30), ranges, st.sampled_from(WAYS))
def test_from_the_graph_and_from_its_pairs(edges, undirected, bins, span, how):
    expected = binned([score for *_, score in oracles.similarity(edges, undirected=undirected)], bins, *span)
    binning = "--bins", bins, "--range", *span
    with as_files(edges, {"undirected": undirected}) as args:
        assert counts_of(run(MRHistogram, *args, "--from-graph", *binning, *how)) == expected
        pairs = args[0].with_name("pairs.tsv")
        run(MRJaccard, *args, "--output-file", pairs)
        if any(expected):
            assert counts_of(run(MRHistogram, pairs, *binning, *how)) == expected


@settings(max_examples=40)
@given(graphs, st.sampled_from(["jaccard", "dice", "overlap"]), st.booleans(), st.booleans(), st.sampled_from(WAYS[:2]))
def test_weighted_scores_and_distances(edges, measure, weighted, distance, how):
    """Most small fractions lie on an edge of these bins."""
    options, bins = {"measure": measure, "weighted": weighted, "distance": distance}, 3 * 3 * 7 * 11
    expected = binned([round(score, 14) for *_, score in oracles.similarity(edges, **options)], bins, 0, 1)
    with as_files(edges, options) as args:
        assert counts_of(run(MRHistogram, *args, "--from-graph", "--bins", bins, *how)) == expected


def test_a_third_is_in_the_second_of_three_bins_however_it_was_made():
    graph = graphsim.Graph.from_edges([("a", "x", 0.1), ("a", "y", 0.1), ("b", "x", 0.1), ("b", "z", 0.1)])
    assert graphsim.histogram(graph, bins=3, weighted=True)["count"].to_pylist() == [0, 1, 0, 0]
    graph = graphsim.Graph.from_edges([("a", y) for y in "xyz"] + [("b", y) for y in "xy"])
    assert graphsim.histogram(graph, bins=3, distance=True)["count"].to_pylist() == [0, 1, 0, 0]


@settings(max_examples=120)
@given(cases(), st.sampled_from(WAYS[:2]), st.sampled_from([0, math.inf]), st.sampled_from([0, 0, math.inf]))
def test_exact_counts_under_every_option(case, how, twin_search, hub_search):
    edges, options = case
    shortcuts = mock.patch.multiple(frequencies, TWIN_SEARCH=twin_search, HUB_SEARCH=hub_search, HUB_SHARE=0)
    with as_files(edges, options) as args, shortcuts:
        found = rows_of(run(MRHistogram, *args, "--from-graph", "--exact", *how))
    scores = [float(value) for value, count in found for _ in range(int(count))]
    assert scores == pytest.approx(sorted(score for *_, score in oracles.similarity(edges, **options)), abs=1e-7)
    assert len({value for value, _ in found}) == len(found)


@pytest.mark.parametrize("how", WAYS)
@pytest.mark.parametrize(("shared", "union", "bins"), [(3, 10, 10), (6, 10, 10), (7, 10, 10), (29, 50, 50)])
def test_a_score_on_an_edge_is_in_the_bin_that_starts_there(shared, union, bins, how):
    edges = [("a", y, 1) for y in range(union)] + [("b", y, 1) for y in range(shared)]
    with as_files(edges, {}) as args:
        (row,) = [
            row for row in rows_of(run(MRHistogram, *args, "--from-graph", "--bins", bins, *how)) if row[2] != "0"
        ]
    assert row == (str(shared / union), str((shared + 1) / union), "1")


@pytest.mark.parametrize("repeated", [False, True])
@pytest.mark.parametrize("bins", [1, 6, 7, 100])
def test_many_scores_are_binned_as_numpy_bins_them(bins, repeated):
    random = np.random.default_rng(bins)
    scores = np.concatenate([random.random(3000) ** 9, random.normal(0.5, 0.5, 3000), np.full(1500, 1e-3), [0, 1]])
    times = random.integers(0, 5, len(scores)) if repeated else np.ones(len(scores), np.int64)
    binning = histogram.Binning.of(bins, (0, 1), exact=False)
    *inside, ones, outside = binning.count(scores, times if repeated else frequencies.ONCE).counts
    assert inside == np.histogram(scores[:-1], binning.edges, weights=times[:-1])[0].tolist()
    assert (ones, outside) == (times[-1], times[(scores < 0) | (scores > 1)].sum())


@pytest.mark.parametrize("how", WAYS)
def test_a_printed_score_on_an_edge_is_too(tmp_path, how):
    (tmp_path / "pairs").write_text("a\tb\t0.333333332\na\tc\t0.333333333\nb\tc\t0.666666667\n")
    assert counts_of(run(MRHistogram, tmp_path / "pairs", "--bins", 3, *how)) == [1, 1, 1, 0]


@pytest.mark.parametrize("how", WAYS[:2])
def test_a_star_is_counted_without_making_its_pairs(how):
    with as_files([(leaf, "hub") for leaf in range(100_000)], {}) as args:
        assert run(MRHistogram, *args, "--from-graph", *how).lines[-2:] == ["0.9\t1\t0", "1\t1\t4999950000"]


@pytest.mark.parametrize("how", WAYS[:2])
def test_so_is_a_hub_of_unlike_sets(how):
    """A path of sets that all hold the hub: neighbours on it share 2 of 4, and all others 1 of 5."""
    size = 200_000
    with as_files([(x, y) for x in range(size) for y in ("hub", f"y{x}", f"y{x + 1}")], {}) as args:
        found = run(MRHistogram, *args, "--from-graph", "--exact", *how).lines
    assert found == [f"0.2\t{math.comb(size - 1, 2)}", f"0.5\t{size - 1}"]


@settings(max_examples=60)
@given(
    st.integers(0, 999), st.sampled_from(["jaccard", "dice", "overlap", "cosine", "common"]), st.sampled_from(WAYS[:2]),
    st.sampled_from([0, math.inf]), st.sampled_from([1, 40, 10**6]),
)  # fmt: skip
def test_counting_by_hub_agrees_with_plain_sets(seed, measure, how, twin_search, chunk):
    draws = np.random.default_rng(seed).random((150, 2))
    edges = [(str(int(60 * x)), str(int(20 * y**3)), 1) for x, y in draws]
    shortcuts = mock.patch.multiple(frequencies, TWIN_SEARCH=twin_search, HUB_SEARCH=0, HUB_SHARE=0, CHUNK=chunk)
    with as_files(edges, {"measure": measure}) as args, shortcuts:
        found = rows_of(run(MRHistogram, *args, "--from-graph", "--exact", *how))
    expected = Counter(f"{score:.9g}" for *_, score in oracles.similarity(edges, measure=measure))
    assert {value: int(count) for value, count in found} == expected


def test_counting_by_hub_with_sets_too_large_for_16_bits():
    edges = [(u, f"y{y}") for u in "ab" for y in range(70_000)] + [("c", "y0")]
    with mock.patch.multiple(frequencies, TWIN_SEARCH=math.inf, HUB_SEARCH=0, HUB_SHARE=0):
        found = graphsim.histogram(graphsim.Graph.from_edges(edges), exact=True)
    assert found.to_pydict() == {"value": [pytest.approx(1 / 70_000), 1], "count": [2, 1]}


@pytest.mark.parametrize("name", ["pairs.gz", "pairs.parquet"])
def test_every_output_of_jaccard_is_input(tmp_path, name):
    run(MRJaccard, FRIENDS, "--output-file", tmp_path / name)
    run(MRJaccard, FRIENDS, "-r", "inline", "--partitions", 2, "-o", tmp_path / "parts")
    expected = run(MRHistogram, FRIENDS, "--from-graph").lines
    assert run(MRHistogram, tmp_path / name).lines == run(MRHistogram, tmp_path / "parts").lines == expected


def test_on_the_local_runner():
    expected = graphsim.histogram(graphsim.read(FRIENDS))["count"].to_pylist()
    assert counts_of(run(MRHistogram, FRIENDS, "--from-graph", "-r", "local", "--partitions", 2)) == expected


def test_scores_beyond_the_default_range_are_announced():
    with pytest.warns(graphsim.GraphsimWarning, match="1 scores lie outside 0 to 1"):
        graphsim.histogram(graphsim.Graph.from_edges([(u, y) for u in "ab" for y in "xy"]), measure="common")


@pytest.mark.parametrize("how", WAYS)
def test_plot(tmp_path, how):
    import matplotlib

    graph = tmp_path / "$a_b$ <&>.txt"
    graph.write_text("a x\nb x\nc x\nc y\n")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        run(MRHistogram, graph, "--from-graph", "--plot", tmp_path / "plot.svg", *how)
    texts = {each.text for each in ElementTree.parse(tmp_path / "plot.svg").iter("{http://www.w3.org/2000/svg}text")}
    assert texts >= {graph.name, "Jaccard similarity", "Pairs of nodes (log scale)", "exactly 1", "2"}


@pytest.mark.parametrize(("outside", "notes"), [(0, []), (1234, ["1,234 scores"]), (None, ["any scores"])])
def test_a_plot_says_what_it_leaves_out(tmp_path, outside, notes):
    import matplotlib

    binning = histogram.Binning.of(2, (0, 0.5), exact=False)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot.draw(binning.table(binning.count(np.array([0.1]))), str(tmp_path / "plot.svg"), "", "Score", outside)
    assert re.findall("Not drawn: (.*) outside 0 to 0.5", (tmp_path / "plot.svg").read_text()) == notes


@pytest.mark.parametrize("how", WAYS[:2])
def test_so_does_the_commands(tmp_path, how):
    args = [FRIENDS, "--undirected", "--from-graph", "--measure", "common", "--plot", tmp_path / "plot.svg", *how]
    above = sum(float(row[2]) > 1 for row in rows_of(run(MRJaccard, FRIENDS, "--undirected", "--measure", "common")))
    with pytest.warns(graphsim.GraphsimWarning, match="outside 0 to 1"):
        run(MRHistogram, *args)
    assert f"Not drawn: {above} scores outside 0 to 1" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(("name", "magic"), [("plot.png", b"\x89PNG"), ("plot.PDF", b"%PDF")])
def test_other_pictures(tmp_path, name, magic):
    run(MRHistogram, FRIENDS, "--from-graph", "--exact", "--plot", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--threshold", "0.5"], "--threshold needs --from-graph"),
        (["--range", "1", "0"], "the lower first"),
        (["--exact", "--bins", "3"], "no meaning"),
        (["--plot", "plot.gif"], ".png, .svg or .pdf"),
    ],
)
def test_usage_errors(args, message):
    with pytest.raises(graphsim.UsageError, match=message):
        run(MRHistogram, FRIENDS, *args)


def test_a_graph_is_not_taken_for_pairs():
    with pytest.raises(graphsim.InputError, match="--from-graph"):
        run(MRHistogram, FRIENDS)


@pytest.mark.parametrize("format", ["tsv", "csv", "jsonl", "parquet"])
def test_it_reads_each_format_that_jaccard_writes(tmp_path, format):
    (tmp_path / "graph.tsv").write_text('a, "b"\tx\n#c\tx\n#c\ty\n')
    run(MRJaccard, tmp_path / "graph.tsv", "--comment", "none", "--output-format", format, "-o", tmp_path / "pairs")
    assert run(MRHistogram, tmp_path / "pairs", "--exact").lines == ["0.5\t1"]


@pytest.mark.parametrize("option", [["--columns", "3,2,1"], ["--format", "matrix"]])
def test_scores_in_text_have_one_layout(tmp_path, option):
    (tmp_path / "pairs").write_text("a\tb\t0.5\n")
    with pytest.warns(graphsim.GraphsimWarning, match=f"{option[0]} had no effect"):
        assert run(MRHistogram, tmp_path / "pairs", "--exact", *option).lines == ["0.5\t1"]


@pytest.mark.parametrize("plan", ["auto", "blocked", "filter"])
def test_without_scores_a_runner_prints_empty_bins(tmp_path, plan):
    (tmp_path / "graph").write_text("a x\nb y\n")
    how = "--from-graph", "--threshold", 0.9, "--bins", 2, "-r", "inline", "--partitions", 5, "--plan", plan
    assert run(MRHistogram, tmp_path / "graph", *how).lines == ["0\t0.5\t0", "0.5\t1\t0", "1\t1\t0"]
