"""What a run costs before it does any work: the build, each command's first run after installing, and a later one."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import ROUNDS, command, note, process, race, scratch
from graphsim.cli import JOBS, TOOLS

ROOT = Path(__file__).parent.parent
# For every command, a small run in a folder that has datasets/. tests/test_wheel.py runs them too.
EXAMPLES = {
    "jaccard": "datasets/friends.txt",
    "histogram": "datasets/friends.txt --from-graph",
    "recommend": "datasets/friends.txt",
    "recommend-items": "datasets/ratings.csv",
    "components": "datasets/friends.txt",
    "pagerank": "datasets/small-web.txt",
    "spam-mass": "datasets/small-web.txt --trusted datasets/trusted.txt",
    "hits": "datasets/small-web.txt",
    "near-duplicates": "datasets/notices.jsonl",
    "dedupe": "datasets/notices.jsonl",
    "tfidf": "datasets/pages",
    "match": "datasets/customers.csv datasets/invoices.csv --on name",
    "multiply": "datasets/ratings.csv datasets/ratings.csv --transpose right",
    "table": "group datasets/ratings.csv --by film",
    "estimate": "datasets/friends.txt",
    "evaluate": "links datasets/friends.txt --undirected",
    "generate": "social --nodes 100",
    "datasets": "list",
    "doctor": "",
}
FLOOR = """import numba, numpy, pyarrow

@numba.njit(cache=True)
def total(values):
    return values.sum()

total(numpy.ones(3))
"""


def examples() -> dict[str, list[str]]:
    """The arguments of `graphsim` for each of its commands. One without an example is an error."""
    return {name: [name, *EXAMPLES[name].split()] for name in JOBS | TOOLS}


def seconds(*args: object, **env: object) -> float:
    start = time.perf_counter()
    subprocess.run(list(map(str, args)), env=os.environ | env, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def first_runs(folder: Path) -> None:
    pip, programs = (sys.executable, "-m", "pip", "--quiet"), folder / "venv" / "bin"
    took = seconds(*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    (wheel,) = folder.glob("*.whl")
    note(f"Building {wheel.name} ({wheel.stat().st_size / 1e6:.2f} MB) with this machine's cache: {took:.0f} s.")
    seconds(sys.executable, "-m", "venv", "--without-pip", programs.parent)
    seconds(*pip, "--python", programs / "python", "install", wheel)

    print("\n### The first run after installing a wheel\n\n| | first, s | later, s | ratio |\n|---|---:|---:|---:|")
    for name, args in examples().items():
        run = programs / "graphsim", *args, "-q"
        first, *others = (seconds(*run, GRAPHSIM_KERNEL_CACHE=folder / name) for _ in range(1 + ROUNDS))
        later = statistics.median(others)
        print(f"| {name} | {first:.2f} | {later:.2f} | {first / later:.2f} |", flush=True)


def later_runs(folder: Path) -> None:
    floor = scratch("floor.py")
    floor.write_text(FLOOR)
    contestants = {
        "importing numba and pyarrow, and one cached kernel": process(floor),
        "graphsim jaccard on 19 edges": command(*examples()["jaccard"]),
        "graphsim jaccard --help": command("jaccard", "--help"),
    }
    race("Start-up", contestants)


def compiling(folder: Path) -> None:
    cache = folder / "empty"
    took = seconds(sys.executable, "-m", "graphsim", *examples()["jaccard"], "-q", GRAPHSIM_KERNEL_CACHE=cache)
    note(f"The first jaccard where kernels must be compiled, as in a checkout: {took:.1f} s.")
    shutil.rmtree(cache)
    build = sys.executable, "-m", "pip", "--quiet", "wheel", "--no-deps", "--wheel-dir", folder / "cold", ROOT
    note(f"Building the wheel with an empty cache: {seconds(*build, GRAPHSIM_KERNEL_CACHE=cache):.0f} s.")


def main() -> None:
    """PARTS, such as `first_runs,compiling`, picks some."""
    parts = {part.__name__: part for part in (first_runs, later_runs, compiling)}
    for name in os.environ.get("PARTS", ",".join(parts)).split(","):
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))
