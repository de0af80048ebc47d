"""All pairs and their histogram on ten times Slashdot's edges. Needs 30 GB of disk."""

from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.all_pairs import PEERS, per_neighbour_pair, race_histogram, race_pairs
from benchmarks.harness import scratch

NODES, EDGES, SKEW = 1_000_000, 9_500_000, 2.33


def skewed_graph() -> Path:
    """Power-law degrees at Slashdot's density. An R-MAT graph of this size would have 100 GB of pairs."""
    path = scratch("skewed.tsv")
    if not path.exists():
        random = np.random.default_rng(1)
        ends = random.permutation(NODES)[(NODES * random.random((EDGES, 2)) ** SKEW).astype(int)]
        pl.DataFrame(ends).write_csv(path, separator="\t", include_header=False)
    return path


def main() -> None:
    graph, peers = skewed_graph(), [peer for peer in PEERS if peer != "DuckDB"]  # by far the slowest on Slashdot
    variants = {"graphsim": [], "graphsim --threads 1": ["--threads", "1"]}
    histogram = race_histogram("Skewed graph", graph, peers, variants)
    pairs = race_pairs("Skewed graph", graph, peers, variants)
    per_neighbour_pair(graph, pairs=pairs["graphsim"], histogram=histogram["graphsim"])
