"""All pairs and their histogram on ten times Slashdot's edges. Needs 30 GB of disk."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.all_pairs import per_neighbour_pair, race_histogram, race_pairs
from benchmarks.harness import Contestant, Timing, command, note, race, scratch

BEST_PEER = "scipy on a thread pool"  # the others lose to it on Slashdot, and would take ten minutes here
NODES, EDGES, SKEW = 1_000_000, 9_500_000, 2.33


def skewed_graph() -> Path:
    """Power-law degrees at Slashdot's density. An R-MAT graph of this size would have 100 GB of pairs."""
    path = scratch("skewed.tsv")
    if not path.exists():
        random = np.random.default_rng(1)
        ends = random.permutation(NODES)[(NODES * random.random((EDGES, 2)) ** SKEW).astype(int)]
        pl.DataFrame(ends).write_csv(path, separator="\t", include_header=False)
    return path


def twice_at_once(run: Contestant) -> Contestant:
    def both() -> Timing:
        with ThreadPoolExecutor(2) as pool:
            return Timing(max(timing.seconds for timing in pool.map(lambda _: run(), range(2))))

    return both


def second_thread(title: str, job: list[object]) -> None:
    """Two processes share no work, so they show the most that this machine's second core can give."""
    one, two = (command(*job, "--output-file", os.devnull, "--threads", threads) for threads in (1, 2))
    runs = {"two threads": two, "one thread": one, "two runs at once, with a thread each": twice_at_once(one)}
    by_two, by_one, by_both = (timing.seconds for timing in race(f"Skewed graph: {title}", runs).values())
    note(f"A second thread gains {by_one / by_two:.2f} times, and a second process {2 * by_one / by_both:.2f} times.")


def main() -> None:
    graph = skewed_graph()
    histogram = race_histogram("Skewed graph", graph, [BEST_PEER], {"graphsim": []})
    pairs = race_pairs("Skewed graph", graph, [BEST_PEER], {"graphsim": []})
    per_neighbour_pair(graph, pairs=pairs["graphsim"], histogram=histogram["graphsim"])
    second_thread("histogram, by threads", ["histogram", graph, "--from-graph"])
    # The disk bounds graphsim's run to a file, and hides what threads gain.
    second_thread("all pairs as text, discarded", ["jaccard", graph])
