"""How far one process goes, how partitions bound a task's memory, and what a cluster would need. Linux only."""

import re
import resource
import sys
from pathlib import Path
from subprocess import CalledProcessError

from benchmarks.harness import agree, command, generated, note, race, scratch, slashdot
from benchmarks.skewed import skewed_graph
from graphsim.jobs.jaccard import MRJaccard
from graphsim.mapreduce.sizing import choose_layout

CAP, PARTITIONS = 600_000_000, 16
PROJECTED = [(10**9, 8_000), (10**10, 32_000), (10**11, 64_000)]  # edges, and a task's megabytes


def rmat(edges: int):
    return generated("rmat", edges // 10, "--edges", edges)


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
    capped = f"prlimit --data={CAP} {sys.executable}"
    runs = {
        "in process": command(*job),
        f"-r local, {PARTITIONS} partitions, tasks capped at {CAP // 10**6} MB": command(
            *job, "-r", "local", "--partitions", PARTITIONS, "--python-bin", capped
        ),
    }
    timings = race("30 M edges: threshold 0.8", runs)
    agree("the bins", **{name: timing.answer for name, timing in timings.items()})
    try:
        command(*job, "-r", "local", "--partitions", 1, "--python-bin", capped)()
    except CalledProcessError:
        note("With one partition, the same cap stops the run.")
    else:
        raise SystemExit("the cap is too high to show anything")


def projection() -> None:
    """Measure a shuffled edge's bytes and time, and extend them to the most that G partitions can shuffle."""
    how = "--threshold", "0.8", "-r", "local", "--partitions", "16"
    job = MRJaccard([str(skewed_graph()), *how]).sandbox()
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with job.make_runner() as runner:
        runner.run()
        stored = sum(path.stat().st_size for path in Path(runner.scratch("step")).glob("*/mapper/*/output"))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    edges, shuffled = job.counts["edges"], job.counts["shuffled edges"]
    note(
        f"### Projection\n\nThe skewed graph, threshold 0.8, 16 partitions: {shuffled:,} shuffled edges "
        f"({shuffled / edges:.1f} for each edge), {stored / shuffled:.1f} bytes "
        f"and {seconds / shuffled * 1e9:.0f} ns of a core for each.\n"
    )
    print("| edges | task memory | partitions | tiles | shuffled edges | shuffle | core hours |\n|" + "---:|" * 7)
    for size, memory in PROJECTED:
        groups = choose_layout(size, task_memory=memory).partitions
        most = size * (groups + 2)
        print(
            f"| {size // 10**9} billion | {memory // 1000} GB | {groups} | {groups * (groups + 1) // 2:,} "
            f"| {most / 1e9:,.0f} billion | {most * stored / shuffled / 1e12:,.1f} TB "
            f"| {most * seconds / shuffled / 3600:,.0f} |"
        )


def main() -> None:
    threshold_join()
    capped_tasks()
    projection()
