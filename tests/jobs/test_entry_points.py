"""`graphsim NAME` in one process prints what `python -m graphsim.jobs.NAME` does on a runner."""

import subprocess
import sys

import pytest
from support import cli

from graphsim.cli import JOBS

ARGS = {
    "jaccard": "datasets/friends.txt",
    "histogram": "datasets/friends.txt --from-graph",
    "recommend": "datasets/friends.txt",
    "recommend-items": "datasets/ratings.csv",
    "components": "datasets/friends.txt",
    "match": "datasets/customers.csv datasets/invoices.csv --on name",
    "pagerank": "datasets/small-web.txt --iterations 2",
    "spam-mass": "datasets/small-web.txt --trusted datasets/trusted.txt --iterations 2",
    "hits": "datasets/small-web.txt --iterations 2",
    "near-duplicates": "datasets/notices.jsonl",
    "multiply": "datasets/ratings.csv datasets/ratings.csv --transpose right",
    "table": "group datasets/ratings.csv --by film",
    "dedupe": "datasets/notices.jsonl",
    "tfidf": "datasets/pages",
}


@pytest.mark.parametrize("name", JOBS)
def test_both_print_the_same(name):
    args = ARGS[name].split()
    module = [sys.executable, "-m", f"graphsim.jobs.{name.replace('-', '_')}", *args, "-q", "-r", "inline"]
    lines = sorted(cli(name, *args).stdout.splitlines())
    assert sorted(subprocess.check_output(module, text=True).splitlines()) == lines != []
