"""Ways to run graphsim, and random graphs to run it on."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import strategies as st

from graphsim.jobs.jaccard import MRJaccard

ROOT = Path(__file__).parent.parent
FRIENDS = str(ROOT / "datasets" / "friends.txt")
SLASHDOT = "soc-Slashdot0902.txt.gz"


def data(name):
    """A public graph in the folder that GRAPHSIM_DATA names."""
    path = Path(os.environ.get("GRAPHSIM_DATA", "")) / name
    if not path.exists():
        pytest.skip(f"GRAPHSIM_DATA has no {name}")
    return str(path)


def command(*args):
    return [sys.executable, "-m", "graphsim", *map(str, args)]


def heed_ctrl_c():
    """For a child: tests that run in a shell's background pass on that SIGINT is ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def cli(*args, status=0, stdin="", **how):
    """Run the command line as a process."""
    done = subprocess.run(command(*args), input=stdin, capture_output=True, text=isinstance(stdin, str), **how)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in str(done.stderr) or "-v" in args
    return done


def run(job_class, *args):
    """Run a job in this process, as its command would. Returns the job, with its `lines` and `counts`."""
    job = job_class([*map(str, args), "-q"]).sandbox()
    job.execute()
    job.counts = job._plan.context.counts
    job.lines = job.stdout.getvalue().decode().split("\n")[:-1]
    return job


def own_job(folder, *args):
    """Run the example in docs/own-job.md as a script. Returns each node's number of partners."""
    code = re.search(r"```python partners.py\n(.*?)```", (ROOT / "docs" / "own-job.md").read_text(), re.DOTALL)[1]
    assert len(code.splitlines()) < 30
    (folder / "partners.py").write_text(code)
    command = [sys.executable, "partners.py", "--fewest", "2", *map(str, args)]
    lines = subprocess.check_output(command, cwd=folder, text=True).splitlines()
    return dict(map(json.loads, line.split("\t")) for line in lines)


def partners(graph):
    """What that example should find."""
    counts = Counter(node for row in rows_of(run(MRJaccard, graph)) for node in row[:2])
    assert min(counts.values()) < 2 < max(counts.values())
    return {node: count for node, count in counts.items() if count >= 2}


def rows_of(job):
    return [tuple(line.split("\t")) for line in job.lines]


def flags(options):
    """Keywords as command-line options."""
    args = []
    for name, value in options.items():
        if value is not None and value is not False:
            args += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return args


def edges_of(text):
    """'a>b c>d:2' as (source, target, weight) lines."""
    return [(*link.partition(":")[0].split(">"), link.partition(":")[2] or 1) for link in text.split()]


@contextmanager
def as_files(edges, options):
    """Command-line arguments for these edges and keywords, with the files that they need."""
    with tempfile.TemporaryDirectory() as folder:
        graph, nodes = Path(folder, "graph.tsv"), Path(folder, "nodes.txt")
        graph.write_text("".join("\t".join(map(str, edge)) + "\n" for edge in edges), encoding="utf-8")
        nodes.write_text("\n".join(options.get("nodes") or []), encoding="utf-8")
        options = options | {"nodes": nodes if options.get("nodes") else None}
        yield [graph, "--format", "edges", "--no-header", "--delimiter", "tab", *flags(options)]


def assert_same_scores(found, expected, ranked=False):
    """Rows of (u, v, score, ...) agree; if `ranked`, also in their order within each u."""
    found, expected = (sorted(rows, key=lambda row: row[: 1 if ranked else 2]) for rows in (found, expected))
    assert [(*row[:2], *row[3:]) for row in found] == [(*row[:2], *row[3:]) for row in expected]
    assert [float(row[2]) for row in found] == pytest.approx([row[2] for row in expected], rel=1e-8, abs=1e-12)


NAMES = ["0", "1", "2", "7", "007", "10", "-1", "18446744073709551616", "a", "B", "é", "a longer name", "NA"]
names = st.sampled_from(NAMES)
weights = st.sampled_from([1, 1, 2, 3, 0, 0.5, 0.25, 2.5])
edge_lists = st.lists(st.tuples(names, names, weights), min_size=1, max_size=70)
dense_edge_lists = st.lists(st.tuples(names, names, weights), min_size=40, max_size=120)
graphs = edge_lists | dense_edge_lists
THRESHOLDS = ["0", "0.2", "0.25", "1/3", "0.5", "0.55", "0.6", "2/3", "0.75", "1"]


def maybe(strategy):
    return st.none() | strategy


@st.composite
def cases(draw):
    """A graph, and any options of `jaccard` that go together."""
    edges = draw(graphs)
    measure = draw(
        st.sampled_from(["jaccard", "dice", "overlap", "cosine", "common", "adamic-adar", "resource-allocation"])
    )
    normalized = measure in ("jaccard", "dice", "overlap", "cosine")
    present = sorted({name for edge in edges for name in edge[:2]})
    return edges, {
        "measure": measure,
        "weighted": (normalized or measure == "common") and draw(st.booleans()),
        "undirected": draw(st.booleans()),
        "self_loops": draw(st.sampled_from(["keep", "drop"])),
        "min_weight": draw(maybe(st.sampled_from([0.5, 1, 2]))),
        "neighbors": draw(st.sampled_from(["out", "in"])),
        "pairs": draw(st.sampled_from(["all", "all", "edges"])),
        "threshold": draw(maybe(st.sampled_from(THRESHOLDS if normalized else ["0.7", "1", "2", "3.5"]))),
        "top_k": draw(maybe(st.integers(1, 4))),
        "nodes": draw(maybe(st.lists(st.sampled_from(present), min_size=1, max_size=4))),
        "max_degree": draw(maybe(st.integers(1, 8))),
        "min_common": draw(st.sampled_from([None, None, 1, 2, 3])),
        "distance": normalized and draw(st.booleans()),
    }


def arcs_of(graph):
    """{(source, target): weight}, with both directions of an undirected edge."""
    names, matrix = graph.names.tolist(), graph.adjacency
    weights = matrix.weights.tolist() or [1] * len(matrix.columns)
    return {(names[u], names[v]): w for u, v, w in zip(matrix.rows(), matrix.columns, weights, strict=True)}
