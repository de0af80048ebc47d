"""Link analysis on real Hadoop and Spark, and on EMR as moto plays it. A product is a step, so rounds are few."""

import subprocess
from pathlib import Path

import pytest
from support import cli, command, rows_of, run
from ways import JOBS, TRUSTED, WEB, assert_close, scores_in, scores_of

from .test_emr import aws, states  # noqa: F401

pytestmark = pytest.mark.cluster
STRIPES = ["--partitions", 2]


def assert_as_in_process(text, name, *args):
    assert_close(scores_of(text), scores_in(rows_of(run(JOBS[name], *args))), relative=1e-8, absolute=0)


@pytest.fixture
def graph(tmp_path):
    cli("generate", "rmat", "--nodes", 2000, "--output-file", tmp_path / "graph.txt")
    return tmp_path / "graph.txt"


def test_pagerank_resumes_on_hdfs_after_its_driver_is_killed(hadoop, graph, tmp_path):
    args = ["pagerank", hadoop.put("graph.txt", graph), "--iterations", 2, "--rounds-per-job", 1, *STRIPES]
    args += [*hadoop.args, "-D", "mapreduce.job.reduces=2", "--local-tmp-dir", tmp_path]
    args += ["--checkpoint-dir", hadoop.path("saved")]
    with subprocess.Popen(command(*args), stderr=subprocess.PIPE, text=True) as process:
        assert "graphsim: round 1\n" in process.stderr
        process.kill()
    resumed = cli(*args)
    assert f"resuming from {hadoop.path('saved')}: round 1\n" in resumed.stderr
    assert_as_in_process(resumed.stdout, "pagerank", graph, "--iterations", 2)


def test_hits_multiplies_in_both_directions(hadoop, graph):
    done = cli("hits", graph, "--iterations", 1, *STRIPES, *hadoop.args, "-D", "mapreduce.job.reduces=1")
    assert_as_in_process(done.stdout, "hits", graph, "--iterations", 1)


def test_spam_mass_converges_within_one_step_if_one_stripe_will_do(hadoop):
    args = [WEB, "--trusted", TRUSTED, "--dead-ends", "prune"]
    assert_as_in_process(cli("spam-mass", *args, *hadoop.args).stdout, "spam_mass", *args)


def test_spark_runs_job_after_job(graph, task_python):
    pytest.importorskip("pyspark")
    done = cli(
        "hits",
        graph,
        "--iterations",
        2,
        *STRIPES,
        "-r",
        "spark",
        "--spark-master",
        "local[2]",
        "--python-bin",
        task_python,
    )
    assert_as_in_process(done.stdout, "hits", graph, "--iterations", 2)


def test_one_emr_cluster_serves_all_jobs_and_another_resumes(aws):  # noqa: F811
    options = ["--iterations", 3]
    args = [aws.put("web.txt", Path(WEB).read_bytes()), *options, *STRIPES, *aws.args]
    args += ["--rounds-per-job", 1, "--checkpoint-dir", aws.path("saved")]
    aws.on_step = lambda step: aws.play(step) if len(aws.clusters[0].steps) < 4 else "FAILED"
    assert "round 2, residual" in cli("pagerank", *args, status=1).stderr
    assert states(aws) == ["TERMINATED"]

    aws.on_step = aws.play
    resumed = cli("pagerank", *args)
    assert (states(aws), [len(cluster.steps) for cluster in aws.clusters]) == (["TERMINATED"] * 2, [4, 2])
    assert "14 nodes, 30 edges" in resumed.stderr  # from records, since EMR returns no counters
    assert "results: 14 " in resumed.stderr
    assert_as_in_process(resumed.stdout, "pagerank", WEB, *options)
