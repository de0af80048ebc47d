"""How far one process goes, how partitions bound a task's memory, and what a cluster would need. Linux only."""

import re
import resource
import subprocess
import sys
import time
from subprocess import CalledProcessError

from benchmarks.harness import agree, command, digest, note, race, rmat, scratch, slashdot
from benchmarks.shuffle import shuffle_of
from benchmarks.skewed import skewed_graph
from graphsim.mapreduce.sizing import choose_layout

CAP, PARTITIONS = 600_000_000, 16
CAPPED = f"prlimit --data={CAP} {sys.executable}"
PROJECTED = [(10**9, 8_000), (10**10, 32_000), (10**11, 64_000)]  # edges, and a task's megabytes


def threshold_join() -> None:
    out = scratch("pairs.tsv")
    for name, graph in ("Slashdot", slashdot()), ("The skewed graph", skewed_graph()), ("100 M edges", rmat(10**8)):
        race(
            f"{name}: threshold 0.8", {"graphsim": command("jaccard", graph, "--threshold", 0.8, "--output-file", out)}
        )
        memory = re.search("memory: +(.*)", command("estimate", graph)().answer)[1]
        with open(out, "rb") as file:
            note(f"{sum(1 for _ in file):,} pairs. `graphsim estimate` says: {memory}.")


def capped_tasks() -> None:
    job = "histogram", rmat(30_000_000), "--from-graph", "--threshold", 0.8
    runs = {
        "in process": command(*job),
        f"-r local, {PARTITIONS} partitions, tasks capped at {CAP // 10**6} MB": command(
            *job, "-r", "local", "--partitions", PARTITIONS, "--python-bin", CAPPED
        ),
    }
    timings = race("30 M edges: threshold 0.8", runs)
    agree("the bins", **{name: timing.answer for name, timing in timings.items()})
    try:
        command(*job, "-r", "local", "--partitions", 1, "--python-bin", CAPPED)()
    except CalledProcessError:
        note("With one partition, the same cap stops the run.")
    else:
        raise SystemExit("the cap is too high to show anything")


def hard_shapes() -> None:
    """Each would overflow a task that held all of a neighbour's meetings, or all its guests."""
    million = range(10**6)
    shapes = {
        "a neighbour that a million sets hold": (f"{x}\t{y}\n" for x in million for y in ("hub", f"y{x // 2}")),
        "two sets of a million members": (f"{x}\t{y}\n" for y in million for x in ("a", "b", f"x{y // 2}")),
        "a million identical sets": (f"{x}\t{y}\n" for x in million for y in "abcde"),
    }
    for name, lines in shapes.items():
        with open(scratch("shape.tsv"), "w") as file:
            file.writelines(lines)
        job = "histogram", file.name, "--from-graph", "--threshold", 0.8
        how = "-r", "local", "--plan", "filter", "--partitions", PARTITIONS, "--python-bin", CAPPED
        here, there = command(*job)(), command(*job, *how)()
        agree("the bins", here=here.answer, there=there.answer)
        note(f"With {name}, the filter plan takes {there.seconds:.0f} s, and {there.megabytes:.0f} MB a task.")


def projection() -> None:
    """Run 100 M edges in tasks of 1 GB, compare with the pairs of one process, and extend the counts."""
    job, here, there = ("jaccard", rmat(10**8), "--threshold", 0.8), scratch("pairs.tsv"), scratch("local-pairs.tsv")
    command(*job, "--output-file", here)()
    capped = "-r", "local", "--task-memory", 1000, "--python-bin", f"prlimit --data={10**9} {sys.executable}"
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    local = [sys.executable, "-m", "graphsim", *job, *capped, "--output-file", there]
    run = shuffle_of(subprocess.run(list(map(str, local)), stderr=subprocess.PIPE, text=True, check=True).stderr)
    after, seconds = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter() - started
    hours = (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / 3600
    agree("the pairs", here=digest("cat", here), there=digest("cat", there))
    note(
        "### Projection\n\n100 M edges at 0.8, in tasks capped at 1 GB, gave the pairs of one process "
        f"in {seconds:.0f} s: {run}, in {hours * 3600:.0f} s of a core.\n"
    )
    print("| edges | task memory | partitions | shuffled records | shuffle | core hours |\n|" + "---:|" * 6)
    for size, memory in PROJECTED:
        times = size / run.edges
        print(
            f"| {size // 10**9} billion | {memory // 1000} GB | {choose_layout(size, task_memory=memory).partitions} "
            f"| {run.records * times / 1e9:,.1f} billion | {run.bytes * times / 1e9:,.0f} GB | {hours * times:,.1f} |"
        )


def main() -> None:
    threshold_join()
    capped_tasks()
    hard_shapes()
    projection()
