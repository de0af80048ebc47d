"""Recommendations on the mutual-friends paper's graph: 10,000 users with Gamma(3, 67) friends each."""

import random

import polars as pl

from benchmarks.harness import agree, call, command, generated, note, process, race, scratch, writing
from graphsim.plans.paper.sorters import SORTERS


def top_ten(graph) -> None:
    ours, theirs = scratch("recommended.tsv"), scratch("recommended-by-scipy.tsv")
    race(
        "Top 10 for 10,000 users, whole process",
        {
            "graphsim, with lists": command("recommend", graph, "--output-file", ours),
            "scipy, without lists": process("-m", "benchmarks.peers", "recommend", graph, theirs),
        },
    )
    rows = [pl.read_csv(path, separator="\t", has_header=False, columns=[0, 1, 2]).rows() for path in (ours, theirs)]
    agree("the candidates", graphsim=rows[0], scipy=rows[1])


def everyone(graph) -> None:
    out = scratch("recommended.tsv")
    job = command("recommend", graph, "--top-k", "all", "--output-file", out, before=lambda: out.unlink(True))
    race("--top-k all", {"graphsim": job, "writing as many bytes": writing(lambda: out.stat().st_size)})
    note(f"The output has {out.stat().st_size / 1e9:.2f} GB.")
    out.unlink()


def celebrity() -> None:
    """Every fan is a candidate of every other: 10,000 million pairs to rank."""
    path, fans = scratch("celebrity.tsv"), range(1, 100_001)
    path.write_text("".join(f"0\t{fan}\n" for fan in fans))
    (timing,) = race("A user with 100,000 friends", {"graphsim": command("recommend", path)}).values()
    # All candidates tie, so a fan gets the first ten others.
    rows = [f"{fan}\t{other}\t1\t0" for fan in fans for other in [each for each in range(1, 12) if each != fan][:10]]
    agree("the rows", expected=rows, found=timing.answer.splitlines())


def sorters() -> None:
    generator = random.Random(1)
    candidates = [(-generator.randint(1, 20), user) for user in generator.sample(range(10_000), 9_000)]
    timings = race(
        "Sorting one user's 9,000 candidates",
        {name: call(lambda sorter=sorter: list(sorter(iter(candidates)))) for name, sorter in SORTERS.items()},
    )
    agree("the order", expected=sorted(candidates), **{name: timing.answer for name, timing in timings.items()})
    graph = generated("rmat", 1000, "--edges", 4000)
    runs = {name: command("recommend", graph, "--plan", "paper", "--sorter", name) for name in SORTERS}
    timings = race("The paper's plan on 4,000 friendships, whole process", runs)
    agree("the rows", **{name: sorted(timing.answer.splitlines()) for name, timing in timings.items()})


def main() -> None:
    graph = generated("social", 10_000)
    top_ten(graph)
    everyone(graph)
    celebrity()
    sorters()
