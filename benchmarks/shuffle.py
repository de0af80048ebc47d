"""What the plans shuffle, and what partitions cost. All but the last table are counts, which no machine changes."""

import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from benchmarks.harness import agree, command, note, race, rmat, scratch, slashdot
from benchmarks.skewed import skewed_graph
from graphsim.io.writers.plot import BLUE, ORANGE


class Shuffle(NamedTuple):
    plan: str
    partitions: int
    edges: int
    records: int
    bytes: int
    results: int


def shuffle_of(summary: str) -> Shuffle:
    patterns = (
        r"in (\d+) partition",
        r"([\d,]+) edges,",
        r"([\d,]+) shuffled edges",
        r"([\d,]+) shuffled bytes",
        r"results: ([\d,]+)",
    )
    counts = (int(re.search(pattern, summary)[1].replace(",", "")) for pattern in patterns)
    return Shuffle(re.search(r"plan: +(\w+)", summary)[1], *counts)


def measured(graph: Path, threshold: float, *options: object) -> Shuffle:
    job = [sys.executable, "-m", "graphsim", "jaccard", graph, "--threshold", threshold, "-r", "local", *options]
    done = subprocess.run(list(map(str, job)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
    return shuffle_of(done.stderr)


def per_edge() -> None:
    note("### Shuffled for each edge\n")
    print("| graph | threshold | partitions | plan | records | bytes |\n|---|---:|---:|---|---:|---:|")
    for name, graph in ("Slashdot", slashdot()), ("skewed", skewed_graph()), ("R-MAT, 10 M edges", rmat(10**7)):
        for threshold in 0.8, 0.5:
            runs = {str(partitions): measured(graph, threshold, "--partitions", partitions) for partitions in (16, 256)}
            agree("the number of pairs", **{key: run.results for key, run in runs.items()})
            for run in runs.values():
                figures = f"{run.records / run.edges:.1f} | {run.bytes / run.edges:.0f}"
                print(f"| {name} | {threshold} | {run.partitions} | {run.plan} | {figures} |", flush=True)


def growth() -> None:
    note("### Growth at 0.8, with --task-memory 600\n")
    print("| R-MAT edges | plan | chosen | partitions | shuffled MB |\n|---:|---|---|---:|---:|")
    runs: dict[str, list[Shuffle]] = {"blocked": [], "filter": []}
    for edges in 3 * 10**6, 10**7, 3 * 10**7:
        job = rmat(edges), 0.8, "--task-memory", 600
        chosen = measured(*job)
        for plan, series in runs.items():
            series.append(run := chosen if plan == chosen.plan else measured(*job, "--plan", plan))
            agree("the number of pairs", chosen=chosen.results, forced=run.results)
            cells = f"{edges // 10**6} M", plan, "yes" * (run is chosen), run.partitions, f"{run.bytes / 1e6:,.0f}"
            print("|", " | ".join(map(str, cells)), "|", flush=True)
    draw(runs, scratch("shuffle.png"))
    note(f"The chart for docs/ is {scratch('shuffle.png')}.")


def draw(runs: dict[str, list[Shuffle]], path: Path) -> None:
    figure = Figure(figsize=(6, 3.4), dpi=130, layout="constrained")
    axes = figure.subplots()
    for (plan, series), color in zip(runs.items(), (ORANGE, BLUE), strict=True):
        edges, sizes = [run.edges / 1e6 for run in series], [run.bytes / 1e6 for run in series]
        axes.plot(edges, sizes, "o-", color=color, label=f"--plan {plan}")
        axes.annotate(f"{sizes[-1]:,.0f} MB", (edges[-1], sizes[-1]), (6, -3), textcoords="offset points", color=color)
    axes.set(xlabel="Edges (millions)", ylabel="Shuffled MB", title="R-MAT graphs at threshold 0.8, in tasks of 600 MB")
    axes.set(xlim=(0, 1.15 * edges[-1]), ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path)


def partitions() -> None:
    job = "jaccard", slashdot(), "--threshold", 0.8, "-r", "inline", "--partitions"
    timings = race("Slashdot at 0.8, -r inline", {f"{count} partitions": command(*job, count) for count in (16, 256)})
    agree("the pairs", **{name: sorted(timing.answer.splitlines()) for name, timing in timings.items()})


def main() -> None:
    per_edge()
    growth()
    partitions()
