"""What a command says, and how it ends."""

import gzip
import os
import pty
import re
import subprocess
import sys
import termios
from contextlib import suppress

import pytest
from support import FRIENDS, cli, command, run

import graphsim
from graphsim.algorithms.similarity import costs
from graphsim.cli import JOBS, TOOLS
from graphsim.jobs.jaccard import MRJaccard


def test_version_and_usage():
    assert cli("--version").stdout == f"graphsim {graphsim.__version__}\n"
    assert all(name in cli("--help").stdout for name in JOBS | TOOLS)
    assert "usage:" in cli(status=2).stderr
    assert "no command 'jacard'" in cli("jacard", status=2).stderr


@pytest.mark.parametrize("name", JOBS | TOOLS)
def test_help_is_short_and_loads_no_kernel(name):
    done = cli(name, "--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.stdout.startswith(f"usage: graphsim {name}")
    assert len(done.stdout.splitlines()) < 60
    assert not re.search(r"\| +(numba|llvmlite|matplotlib|boto3)$", done.stderr, re.MULTILINE)


def test_a_jobs_own_options_come_first_and_a_runners_on_request():
    assert re.search(r"--[\w-]+", cli("jaccard", "--help").stdout)[0] == "--threshold"
    assert "--hadoop-bin" in cli("jaccard", "--help", "-r", "hadoop").stdout


def test_the_module_is_the_same_program():
    module = [sys.executable, "-m", "graphsim.jobs.jaccard", FRIENDS, "-q", "-r", "local"]
    assert sorted(subprocess.check_output(module, text=True).splitlines()) == sorted(run(MRJaccard, FRIENDS).lines)


@pytest.mark.parametrize("how", [[], ["-r", "inline"], ["--plan", "paper"]])
def test_summary(how):
    said = cli("jaccard", *how, stdin=gzip.compress(b"from,to\na,x\na,x\nb,x\nx,x\nx,a\n")).stderr.decode()
    assert "format:  edges, comma-separated, header on line 1 (from, to), gzip\n" in said
    assert "read:    3 nodes, 4 edges, 1 repeated edges, 1 self-loops\n" in said
    assert re.search(r"results: 3 in [\d.]+ s\n$", said)
    assert "--undirected" not in said


@pytest.mark.parametrize("how", [[], ["-r", "inline", "--partitions", "2"]])
def test_a_graph_listed_one_way_gets_a_hint(how):
    assert "add --undirected" in cli("jaccard", FRIENDS, *how).stderr
    assert "add --undirected" not in cli("jaccard", FRIENDS, *how, "--undirected").stderr
    assert "add --undirected" not in cli("jaccard", *how, stdin="ann film1\nbob film1\n").stderr


def test_quiet_leaves_only_warnings():
    assert cli("jaccard", FRIENDS, "-q").stderr == ""
    assert cli("jaccard", "-", "-q").stderr == "graphsim: warning: the input is empty\n"


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--treshold", "0.5"], "unrecognized arguments: --treshold"),
        (["--threshold", "half"], "expected a number such as 0.5"),
        (["--threshold", "50"], "between 0 and 1"),
        (["--plan", "paper", "--top-k", "3"], "--top-k is not part of --plan paper"),
        (["-r", "yarn"], "invalid choice"),
        (["--python-bin", "python3"], "--python-bin is for a runner"),
        (["-D", "a=b"], "-D/--jobconf is for a runner"),
        (["--partitions", "0"], "at least 1"),
    ],
)
def test_bad_usage_is_one_line_and_status_2(args, message):
    (line,) = cli("jaccard", FRIENDS, *args, status=2).stderr.splitlines()
    assert message in line


def test_a_traceback_only_on_request():
    assert "Traceback" in cli("jaccard", "missing.txt", "-v", status=1).stderr


def test_a_terminal_gets_a_progress_bar():
    terminal, device = pty.openpty()
    termios.tcsetwinsize(device, (24, 80))
    subprocess.run(command("jaccard", FRIENDS), stdout=subprocess.DEVNULL, stderr=device, check=True)
    os.close(device)
    shown = b""
    with suppress(OSError), open(terminal, "rb", buffering=0) as screen:
        while more := screen.read(4096):
            shown += more
    assert re.search(rb"scoring +\d+%", shown)
    assert b"%" not in cli("jaccard", FRIENDS, stdin=b"").stderr


def test_a_graph_that_will_not_fit_is_announced(monkeypatch):
    monkeypatch.setattr(costs, "usable_memory", lambda: 1 << 20)
    with pytest.warns(graphsim.GraphsimWarning, match="-r local works on one part"):
        run(MRJaccard, FRIENDS)


@pytest.mark.parametrize("how", [[], ["-r", "inline"]])
def test_listing_items_without_neighbors_in_gets_a_hint(tmp_path, how):
    (tmp_path / "films.txt").write_text("Alien\n")
    job = "jaccard", "datasets/ratings.csv", "--nodes", tmp_path / "films.txt", *how
    assert "add --neighbors in" in cli(*job).stderr
    assert "add --neighbors in" not in cli(*job, "--neighbors", "in").stderr
