"""Jobs on real Spark, with a local master."""

import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, cli, run

from graphsim.jobs.jaccard import MRJaccard

pytestmark = pytest.mark.cluster


@pytest.fixture
def spark(task_python, tmp_path):
    pytest.importorskip("pyspark")
    (tmp_path / "tmp").mkdir()
    own = ["--python-bin", task_python, "--local-tmp-dir", tmp_path / "tmp"]
    yield ["-r", "spark", "-c", ROOT / "cluster" / "spark.conf", *own]
    assert list((tmp_path / "tmp").iterdir()) == []


def test_the_same_lines_and_counts_as_in_process(spark, tmp_path):
    graph, out = tmp_path / "my graph.txt", tmp_path / "out"
    graph.write_text("source\ttarget\n" + "".join(f"é {n % 97}\t李{n * n % 89}\n" for n in range(900)), "utf-8")
    job, here = run(MRJaccard, graph, *spark, "--partitions", 2, "-o", out), run(MRJaccard, graph)
    assert sorted(path.name for path in out.iterdir()) == ["_SUCCESS", "part-00000", "part-00001"]
    lines = [line for part in out.glob("part-*") for line in part.read_text("utf-8").splitlines()]
    assert sorted(lines) == sorted(here.lines)
    assert [job.counts[name] for name in ("edges", "results")] == [here.counts["edges"], len(lines)]


def test_a_task_refuses_a_truncated_gzip_on_hdfs(spark, hadoop, cut_gzip):
    submit = shutil.which("spark-submit", path=Path(sys.executable).parent)
    inside = ["--spark-submit-bin", f"{hadoop.home}/bin/hadoop exec {submit}"]
    graph = hadoop.put("graph.gz", cut_gzip)
    done = cli("jaccard", graph, *spark, *inside, "-o", hadoop.path("out"), status=1)
    assert f"{graph} is a truncated or damaged gzip file" in done.stderr
    assert list(hadoop.files()) == ["graph.gz"]
