"""What the runners on this machine owe to the process around them, and to a site's settings."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import run

import graphsim
from graphsim.jobs.jaccard import MRJaccard
from graphsim.jobs.pagerank import MRPageRank


def test_inline_runs_may_share_a_process():
    before = sys.stdout, sys.stderr, os.getcwd(), dict(os.environ)
    options = [["datasets/friends.txt", "--threshold", f"{n}/8"] for n in range(8)]
    with ThreadPoolExecutor(8) as pool:
        jobs = list(pool.map(lambda args: run(MRJaccard, *args, "-r", "inline", "--partitions", 3), options))
    assert [sorted(job.lines) for job in jobs] == [sorted(run(MRJaccard, *args).lines) for args in options]
    assert (sys.stdout, sys.stderr, os.getcwd(), dict(os.environ)) == before


def test_sizes_for_a_runner_draw_a_warning_in_one_process():
    with pytest.warns(graphsim.GraphsimWarning, match="no effect in one process"):
        run(MRJaccard, "datasets/friends.txt", "--partitions", 3)
    with pytest.warns(graphsim.GraphsimWarning, match="--rounds-per-job has no effect"):
        run(MRPageRank, "datasets/friends.txt", "--rounds-per-job", 3)
