"""Jobs on real HDFS and YARN. A step takes ten seconds, so each run proves several things."""

import pytest
from support import cli, run

from graphsim.jobs.recommend import MRRecommend

from .rounds import MRRounds

pytestmark = pytest.mark.cluster


def test_paper_plan_prints_lines_without_tabs_and_any_name(hadoop, tmp_path):
    graph = tmp_path / "my graph.txt"
    graph.write_text("zoë\t李\n李\tann lee\nann lee\t🙂\nalone\talone\n", encoding="utf-8")
    args = [graph, "--style", "paper", "--plan", "paper"]
    done = cli("recommend", *args, *hadoop.args)
    assert sorted(done.stdout.split("\n")[:-1]) == sorted(run(MRRecommend, *args).lines)
    assert {"alone", "zoë ann lee (1) [李];"} < set(done.stdout.split("\n"))
    assert hadoop.files() == {}


def test_a_users_job_iterates_and_publishes_into_an_empty_folder(hadoop):
    hadoop("fs", "-mkdir", "-p", hadoop.path("out"))
    job = run(MRRounds, "-", *hadoop.args, "-o", hadoop.path("out"), "--cat-output")
    assert (job.lines, job.counts["nodes"]) == (["2"], 2)
    assert hadoop.files() == {"out/_SUCCESS": 0, "out/part-00000": 2}


def test_a_malformed_line_is_shown(hadoop):
    good = "".join(f"{n}\t{n + 1}\n" for n in range(200_000))  # more than the driver looks at
    graph = hadoop.put("graph.txt", good + "lonely\n1\t2\n")
    attempts = ["-D", "mapreduce.map.maxattempts=2", "--no-read-logs"]
    done = cli("jaccard", graph, *hadoop.args, *attempts, "-o", hadoop.path("out"), status=1)
    assert "graph.txt, line 200001: " in done.stderr
    assert "'lonely'" in done.stderr
    assert list(hadoop.files()) == ["graph.txt"]
