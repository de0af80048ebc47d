"""All pairs and their histogram on ten times Slashdot's edges. Needs 30 GB of disk."""

import os
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.all_pairs import PEERS, per_neighbour_pair, race_histogram, race_pairs
from benchmarks.harness import command, process, race, scratch

NODES, EDGES, SKEW = 1_000_000, 9_500_000, 2.33
VARIANTS = {"graphsim": [], "graphsim --threads 1": ["--threads", "1"]}


def skewed_graph() -> Path:
    """Power-law degrees at Slashdot's density. An R-MAT graph of this size would have 100 GB of pairs."""
    path = scratch("skewed.tsv")
    if not path.exists():
        random = np.random.default_rng(1)
        ends = random.permutation(NODES)[(NODES * random.random((EDGES, 2)) ** SKEW).astype(int)]
        pl.DataFrame(ends).write_csv(path, separator="\t", include_header=False)
    return path


def without_the_disk(graph: Path) -> None:
    """The disk bounds graphsim's run, and hides what a second thread gains."""
    runs = {name: command("jaccard", graph, *how, "--output-file", os.devnull) for name, how in VARIANTS.items()}
    runs["scipy on a thread pool"] = process("-m", "benchmarks.peers", "scipy-pool", graph, os.devnull)
    race("Skewed graph: all pairs as text, discarded", runs)


def main() -> None:
    graph = skewed_graph()
    histogram = race_histogram("Skewed graph", graph, PEERS, VARIANTS)
    pairs = race_pairs("Skewed graph", graph, PEERS, VARIANTS)
    without_the_disk(graph)
    per_neighbour_pair(graph, pairs=pairs["graphsim"], histogram=histogram["graphsim"])
