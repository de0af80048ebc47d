"""The published answers, on the graphs in the folder that GRAPHSIM_DATA names."""

import polars as pl
import pytest
from support import SLASHDOT, data, rows_of, run

import graphsim
from graphsim.jobs.histogram import MRHistogram
from graphsim.jobs.jaccard import MRJaccard

# From the Jaccard paper, which prints 32-bit floats.
TABLE_3 = {
    (10001, 10002): 0.04347826,
    (100, 10003): 0.018072288,
    (10001, 10003): 0.004651163,
    (0, 10004): 0.011111111,
    (100, 10004): 0.015957447,
    (10001, 10004): 0.014705882,
    (1, 10005): 0.005291005,
    (10001, 10005): 0.060606062,
    (10004, 10005): 0.012658228,
    (100, 10006): 0.009615385,
    (10002, 10006): 0.011494253,
    (10005, 10006): 0.042105265,
    (10005, 10007): 0.05882353,
    (100, 10008): 0.011278195,
}
HISTOGRAM = [39437846, 1611053, 525217, 169545, 54992, 49556, 1961, 1386, 188, 9, 605]
RUNS = [[], ["-r", "local", "--partitions", "5"]]


@pytest.mark.parametrize("how", RUNS, ids=" ".join)
def test_slashdot_pairs(tmp_path, how):
    path = tmp_path / "pairs.tsv"
    job = run(MRJaccard, data(SLASHDOT), *how, "--output-file", path)
    u, v, score = pl.col("u"), pl.col("v"), pl.col("score")
    schema = {"u": pl.UInt32, "v": pl.UInt32, "score": pl.Float64}
    pairs = pl.read_csv(path, separator="\t", has_header=False, schema=schema)
    path.unlink()  # a gigabyte
    found = {(a, b): value for a, b, value in pairs.filter(v.is_between(10002, 10008)).iter_rows()}
    assert {pair: found[pair] for pair in TABLE_3} == pytest.approx(TABLE_3, rel=1e-7)
    totals = pairs.select(pl.len(), ordered=(u < v).sum(), half=(score >= 0.5).sum(), most=(score >= 0.9).sum())
    assert totals.row(0) == (41_852_358, 41_852_358, 53_705, 614)
    assert job.counts["results"] == len(pairs)


@pytest.mark.parametrize("how", RUNS, ids=" ".join)
def test_slashdot_histogram(how):
    assert [int(row[2]) for row in rows_of(run(MRHistogram, data(SLASHDOT), "--from-graph", *how))] == HISTOGRAM


@pytest.mark.parametrize(("threshold", "pairs"), [(0.5, 53_705), (0.9, 614)])
def test_slashdot_thresholds_and_shuffle(threshold, pairs):
    job = run(MRJaccard, data(SLASHDOT), "--threshold", threshold, "-r", "inline", "--partitions", 4)
    assert len(job.lines) == len(graphsim.similarity(graphsim.read(data(SLASHDOT)), threshold=threshold)) == pairs
    assert 948_464 < job.counts["shuffled edges"] < 62_661_581 / 10


def test_wiki_vote():
    assert len(graphsim.similarity(graphsim.read(data("Wiki-Vote.txt")))) == 1_397_737


@pytest.mark.parametrize(
    ("name", "options", "nodes", "edges"),
    [
        (SLASHDOT, "", 82_168, 948_464),
        ("Wiki-Vote.txt", "", 7_115, 103_689),
        ("facebook_combined.txt.gz", "", 4_039, 88_234),
        ("soc-LiveJournal1Adj.txt", "", 49_995, 2 * 330_798),
        ("1996-uk-web-hosts.tsv.gz", "--columns 2,3,4", 58_842, 184_433),
        ("movielens/ratings.csv", "", 9_811, 100_836),  # 610 users and 9,724 films, whose numbers overlap
        ("karate.mtx", "", 34, 78),
        ("netscience.mtx", "", 1_589, 2_742),
        ("out.opsahl-powergrid", "", 4_941, 6_594),
        ("marsden-edges.csv", "", 269, 2_174),
        ("quaker-edges.csv", "", 96, 162),
    ],
)
def test_files_as_published(name, options, nodes, edges):
    here = run(MRHistogram, data(name), "--from-graph", *options.split())
    there = run(MRHistogram, data(name), "--from-graph", *options.split(), "-r", "local")
    assert [(job.counts["nodes"], job.counts["edges"]) for job in (here, there)] == [(nodes, edges)] * 2
    assert here.lines == there.lines
