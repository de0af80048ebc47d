"""All pairs and their histogram on Slashdot, as whole processes; and the two plans beside each other."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import polars as pl

from benchmarks.harness import Contestant, Timing, agree, command, note, process, race, scratch, slashdot, writing

PEERS = {
    "scipy": "scipy",
    "scipy on a thread pool": "scipy-pool",
    "python-graphblas": "graphblas",
    "DuckDB": "duckdb",
}


def digest(path: Path) -> tuple[int, ...]:
    """Sums over a file of pairs that do not depend on the order of its lines, or on digits beyond the ninth."""
    u, v, score = pl.col("u"), pl.col("v"), pl.col("score")
    schema = {"u": pl.UInt64, "v": pl.UInt64, "score": pl.Float64}
    pairs = pl.scan_csv(path, separator="\t", has_header=False, schema=schema)
    sums = pairs.select(pl.len(), ends=(u * v % 1_000_003).sum(), score=(score * (u % 7 + 1)).sum())
    count, ends, scores = sums.collect(engine="streaming").row(0)
    return count, ends, float(f"{scores:.6g}")


def to_file(run: Contestant, path: Path, sizes: list[int]) -> Contestant:
    """The answer is the digest of what the first run wrote. No run finds an older file in its way."""
    answers = []

    def timed() -> Timing:
        path.unlink(missing_ok=True)
        timing = run()
        if not answers:
            answers.append(digest(path))
            sizes.append(path.stat().st_size)
        path.unlink()
        return replace(timing, answer=answers[0])

    return timed


def race_pairs(name: str, graph: Path, peers: Iterable[str], variants: dict[str, list[str]]) -> dict[str, Timing]:
    out, sizes = scratch("pairs.tsv"), []
    runs = {label: command("jaccard", graph, *how, "--output-file", out) for label, how in variants.items()}
    runs |= {peer: process("-m", "benchmarks.peers", PEERS[peer], graph, out) for peer in peers}
    runs = {label: to_file(run, out, sizes) for label, run in runs.items()}
    floors = {
        "writing as many bytes": writing(lambda: sizes[0]),
        "writing them as graphsim does": writing(lambda: sizes[0], directly=True),
    }
    timings = race(f"{name}: all pairs to a text file", runs | floors)
    agree("the pairs", **{label: timings[label].answer for label in runs})
    note(f"{timings['graphsim'].answer[0]:,} pairs in {sizes[0] / 1e9:.2f} GB.")
    return timings


def race_histogram(name: str, graph: Path, peers: Iterable[str], variants: dict[str, list[str]]) -> dict[str, Timing]:
    runs = {label: command("histogram", graph, "--from-graph", *how) for label, how in variants.items()}
    runs |= {peer: process("-m", "benchmarks.peers", PEERS[peer], graph) for peer in peers}
    timings = race(f"{name}: histogram from the graph", runs)
    counts = {label: timing.answer.split() for label, timing in timings.items()}
    agree("the bins", **{label: words[2::3] if label in variants else words for label, words in counts.items()})
    return timings


def per_neighbour_pair(graph: Path, **timings: Timing) -> None:
    report = dict(line.split(":", 1) for line in command("estimate", graph)().answer.splitlines())
    pairs = int(report["neighbour pairs"].replace(",", ""))
    costs = ", ".join(f"{name} {timing.seconds / pairs * 1e9:.1f} ns" for name, timing in timings.items())
    note(f"{report['graph'].strip()}. For each of its {pairs:,} neighbour pairs: {costs}.")


def plans() -> None:
    """The paper's plan would take hours on Slashdot, so it gets the part among the first nodes."""
    edges = pl.read_csv(slashdot(), separator="\t", has_header=False, comment_prefix="#")
    graph, out = scratch("slashdot-part.tsv"), scratch("pairs.tsv")
    edges.filter(pl.all_horizontal(pl.all() < 2000)).write_csv(graph, separator="\t", include_header=False)
    ways = {"in process": [], "blocked plan, inline": ["-r", "inline"], "paper plan, inline": ["--plan", "paper"]}
    runs = {name: to_file(command("jaccard", graph, *how, "--output-file", out), out, []) for name, how in ways.items()}
    timings = race("Slashdot's first 2,000 nodes: the two plans", runs)
    agree("the pairs", **{name: timing.answer for name, timing in timings.items()})


def main() -> None:
    variants = {"graphsim": [], "graphsim -r inline": ["-r", "inline"], "graphsim -r local": ["-r", "local"]}
    pairs = race_pairs("Slashdot", slashdot(), PEERS, variants)
    histogram = race_histogram("Slashdot", slashdot(), PEERS, variants)
    per_neighbour_pair(slashdot(), pairs=pairs["graphsim"], histogram=histogram["graphsim"])
    plans()
