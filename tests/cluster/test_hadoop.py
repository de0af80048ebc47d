"""Jobs on real HDFS and YARN. A step takes ten seconds, so each run proves several things."""

import os
import random
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, cli, command, data, heed_ctrl_c, run

from graphsim.io.storage.streams import BLOCK
from graphsim.jobs.histogram import MRHistogram
from graphsim.jobs.jaccard import MRJaccard
from graphsim.jobs.recommend import MRRecommend

pytestmark = pytest.mark.cluster
APPLICATION = re.compile(r"application_\d+_\d+")  # with -v, a command names each that it submits

# Kills the first attempt at one of the last reducers, once Hadoop has taken part of its output.
KILLER = """#!/bin/bash
if [[ $mapreduce_task_attempt_id == *_r_000001_0 && " $* " == *" --step-num=2 "* ]]; then
  exec > >(head -c 200000 && kill -KILL $$ && touch {killed})
fi
exec {python} "$@"
"""


def script(path, text):
    path.write_text(text)
    path.chmod(0o755)
    return path


def splits_of_first_step(log):
    return int(re.search(r"number of splits:(\d+)", log)[1])


def test_blocked_plan_is_exact_over_splits_and_a_killed_task(hadoop, task_python, tmp_path):
    dice, graph, killed = random.Random(1), tmp_path / "graph.csv", tmp_path / "killed"
    rows = "".join(
        f'{dice.randrange(9)},"李, {dice.randrange(9000)}",{dice.randrange(5000)}\r\n' for _ in range(60_000)
    )
    graph.write_text(f"# a comment\r\nweight,source,target\r\n{rows}", "utf-8", newline="")
    python = script(tmp_path / "python", KILLER.format(killed=killed, python=task_python))
    hadoop_args = [*hadoop.args[2:], "--python-bin", python, "-D", "mapreduce.job.reduces=4"]  # hdfs:// implies -r
    hadoop("fs", "-mkdir", "-p", hadoop.path("out"))  # an empty folder will do

    done = cli(
        "jaccard", hadoop.put("graph.csv", graph), *hadoop_args, "--partitions", 6, "-o", hadoop.path("out"), "-v"
    )
    here = run(MRJaccard, graph)
    assert sorted(hadoop.cat("out")) == sorted(here.lines)
    assert splits_of_first_step(done.stderr) == 4
    assert "passes through this machine" not in done.stderr
    assert killed.exists()
    assert "_r_000001_0, Status : FAILED" in done.stderr
    assert f"{here.counts['edges']:,} edges, {here.counts['repeated edges']:,} repeated edges" in done.stderr
    assert f"results: {len(here.lines):,} in" in done.stderr  # the killed attempt counts for nothing

    files = hadoop.files()
    parts = [files.pop(f"out/part-0000{n}") for n in range(4)]
    assert max(parts) < 1.5 * sum(parts) / 4
    assert sorted(files) == ["graph.csv", "out/_SUCCESS"]


def test_paper_plan_numbers_a_hostgraphs_lines_across_splits(hadoop, tmp_path):
    hosts, graph = 6000, tmp_path / "hostgraph.txt"
    links = [f"{n % 70}:1 {100 + n % 45}:2" if n % 11 == 0 else "" for n in range(hosts)]
    graph.write_text(f"{hosts}\n" + "".join(f"{line:{4 * BLOCK // hosts}}\n" for line in links))  # several blocks
    splits = ["-D", "mapreduce.job.maps=2"]
    done = cli("jaccard", hadoop.put("hosts.txt", graph), "--plan", "paper", *hadoop.args, *splits, "-v")
    assert sorted(done.stdout.splitlines()) == sorted(run(MRJaccard, graph).lines)
    assert "\n11\t5951\t0.333333333\n" in f"\n{done.stdout}"
    assert splits_of_first_step(done.stderr) == 2
    assert list(hadoop.files()) == ["hosts.txt"]


def test_livejournal_recommendations(hadoop):
    graph, style = data("soc-LiveJournal1Adj.txt"), ["--style", "paper"]
    sizes = ["--partitions", 2, "-D", "mapreduce.job.reduces=1"]
    lines = run(MRRecommend, hadoop.put("friends.txt", Path(graph)), *style, *hadoop.args, *sizes).lines
    assert sorted(lines) == sorted(run(MRRecommend, graph, *style).lines)
    assert sum(map(str.isdigit, lines)) >= 871  # users without friends, to whose lines Hadoop must add no tab


def test_histogram_on_a_bare_python_with_packed_dependencies(hadoop, bare_python, tmp_path):
    archive, scores = tmp_path / "packages.tar.gz", tmp_path / "scores.txt"
    subprocess.run([ROOT / "cluster" / "pack", archive], env=os.environ | {"PYTHON": sys.executable}, check=True)
    scores.write_text("".join(f"a\t{n}\t{n / 1000:g}\n" for n in range(1, 1001)))
    packed = ["-c", ROOT / "cluster" / "hadoop.conf", "--python-bin", bare_python, "--archives", archive]
    job = run(MRHistogram, hadoop.put("scores.txt", scores), *hadoop.args, *packed)
    assert job.lines == run(MRHistogram, scores).lines
    assert job.counts["scores"] == 1000


def test_a_malformed_line_is_shown(hadoop):
    good = "".join(f"{n}\t{n + 1}\n" for n in range(200_000))  # more than the driver looks at
    graph = hadoop.put("graph.txt", good + "lonely\n1\t2\n")
    attempts = ["-D", "mapreduce.map.maxattempts=1", "--no-read-logs"]
    done = cli("jaccard", graph, *hadoop.args, *attempts, "-o", hadoop.path("out"), status=1)
    assert "graph.txt, line 200001: " in done.stderr
    assert "'lonely'" in done.stderr
    assert list(hadoop.files()) == ["graph.txt"]


def test_a_task_refuses_a_truncated_gzip(hadoop, cut_gzip):
    graph = hadoop.put("graph.gz", cut_gzip)
    done = cli("jaccard", graph, *hadoop.args, "-D", "mapreduce.map.maxattempts=2", "-o", hadoop.path("out"), status=1)
    assert f"{graph} is a truncated or damaged gzip file" in done.stderr
    assert list(hadoop.files()) == ["graph.gz"]


def test_mistakes_start_no_job(hadoop):
    graph = hadoop.put("used/graph.txt", "a b\n")
    mistakes = {"absent: no such file": [hadoop.path("absent")], "already exists": [graph, "-o", hadoop.path("used")]}
    for message, args in mistakes.items():
        log = cli("jaccard", *args, *hadoop.args, "-v", status=1).stderr
        assert message in log
        assert not APPLICATION.search(log)


def test_ctrl_c_kills_the_yarn_job(hadoop, tmp_path):
    stuck = script(tmp_path / "python", "#!/bin/sh\nexec sleep 100\n")
    args = [hadoop.put("graph.txt", "a b\n"), *hadoop.args, "--python-bin", stuck, "-o", hadoop.path("out"), "-v"]
    how = {"stderr": subprocess.PIPE, "text": True, "process_group": 0, "preexec_fn": heed_ctrl_c}
    with subprocess.Popen(command("jaccard", *args), **how) as process:
        log = ""
        while " map 0% " not in log and (line := process.stderr.readline()):
            log += line
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does, so Hadoop's client gets it too
        assert process.stderr.read().endswith("graphsim: interrupted\n")
    assert process.returncode == 130
    assert "Final-State : KILLED" in hadoop("application", "-status", APPLICATION.search(log)[0])
    assert list(hadoop.files()) == ["graph.txt"]
