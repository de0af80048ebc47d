"""`multiply` beside scipy, `table` beside DuckDB, and what a multiway join shuffles."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import agree, command, note, process, race, scratch, slashdot, writing

ROWS, FILMS = 10_000_000, 50_000
OURS, THEIRS = scratch("table.tsv"), scratch("table-by-peer.tsv")


def clear() -> None:
    OURS.unlink(missing_ok=True)
    THEIRS.unlink(missing_ok=True)


def digest(path: Path, has_header: bool = True) -> tuple[int, int]:
    """The same for the same rows in any order."""
    rows = pl.scan_csv(path, separator="\t", has_header=has_header).with_columns(pl.col(pl.Float64).round(4))
    return rows.select(pl.len(), pl.struct(pl.all()).hash().sum()).collect(engine="streaming").row(0)


def square() -> None:
    graph = slashdot()
    ours = command("multiply", graph, graph, "--output-file", OURS, before=lambda: OURS.unlink(missing_ok=True))
    peer = "-m", "benchmarks.table_peers", "square", graph, THEIRS
    race(
        "Slashdot times itself, to a file, whole process",
        {
            "graphsim": ours,
            "scipy with polars": process(*peer, before=lambda: THEIRS.unlink(missing_ok=True)),
            "only writing the bytes": writing(lambda: OURS.stat().st_size),
        },
    )
    agree("the product", ours=(found := digest(OURS, False)), theirs=digest(THEIRS, False))
    note(f"The product has {found[0]:,} entries.")
    clear()


def ratings_and_films() -> tuple[Path, Path]:
    ratings, films = scratch("table-ratings.csv"), scratch("table-films.csv")
    if not films.exists():
        random, chances = np.random.default_rng(1), 1 / (np.arange(FILMS) + 50)
        film = random.choice(FILMS, ROWS, p=chances / chances.sum())
        rated = {"user": random.integers(0, 200_000, ROWS), "film": film, "stars": random.integers(1, 6, ROWS)}
        pl.DataFrame(rated).write_csv(ratings)
        pl.DataFrame({"film": range(FILMS), "title": [f"Film number {n}" for n in range(FILMS)]}).write_csv(films)
    return ratings, films


def beside_duckdb(title: str, args: list[object], queries: dict[str, str]) -> None:
    """The last query asks what graphsim is asked."""
    outputs = dict.fromkeys(queries, scratch("table-unchecked.tsv")) | {list(queries)[-1]: THEIRS}
    peers = {
        name: process("-m", "benchmarks.table_peers", "duckdb", queries[name], out) for name, out in outputs.items()
    }
    race(f"{title}, CSV to text, whole process", {"graphsim": command("table", *args, "--output-file", OURS), **peers})
    agree(title, ours=digest(OURS), theirs=digest(THEIRS))
    clear()


def speed() -> None:
    ratings, films = ratings_and_films()
    joined = f"user, film, stars, title FROM '{ratings}' NATURAL JOIN '{films}'"
    beside_duckdb(
        f"A join of {ROWS:,} ratings with {FILMS:,} titles",
        ["join", ratings, films],
        {"DuckDB, keeping repeated rows": f"SELECT {joined}", "DuckDB": f"SELECT DISTINCT {joined}"},
    )
    beside_duckdb(
        f"A grouping of {ROWS:,} ratings by film",
        ["group", ratings, "--by", "film", "--aggregate", "sum(stars),count(*)"],
        {"DuckDB": f"""SELECT film, sum(stars) "sum(stars)", count(*) "count(*)" FROM '{ratings}' GROUP BY film"""},
    )


def shuffled(output: Path, reducers: int, *args: object) -> tuple[str, int, int]:
    """A join's shares, the rows that its reducers got, and the rows that they gave."""
    how = "-r", "inline", "--partitions", reducers, "--output-file", output
    words = [sys.executable, "-m", "graphsim", "table", "join", *map(str, (*args, *how))]
    summary = subprocess.run(words, stderr=subprocess.PIPE, text=True, check=True).stderr
    shares, *counts = re.search(r"(?s)shares: +(.*?), for.* ([\d,]+) counted.*results: ([\d,]+)", summary).groups()
    return shares, *(int(each.replace(",", "")) for each in counts)


def chain() -> None:
    print("\n### Rows shuffled by a chain R(a, b), S(b, c), T(c, d)\n")
    print("| r, s, t | k | shares | counted | s + 2√(k r t) | ratio |\n|---|---:|---|---:|---:|---:|")
    random, paths = np.random.default_rng(1), [scratch(f"chain-{name}.csv") for name in "rst"]
    for sizes in (100_000, 100_000, 100_000), (300_000, 100_000, 20_000):
        for path, names, size in zip(paths, ("ab", "bc", "cd"), sizes, strict=True):
            pl.DataFrame({name: random.integers(0, 100_000, size) for name in names}).write_csv(path)
        r, s, t = sizes
        for k in 8, 16, 30, 64:
            (shares, rows, _), least = shuffled(OURS, k, *paths), s + 2 * (k * r * t) ** 0.5
            print(
                f"| {r:,}, {s:,}, {t:,} | {k} | {shares} | {rows:,} | {least:,.0f} | {rows / least:.3f} |", flush=True
            )


def triangles(edges: Path) -> None:
    print("\n### Rows shuffled to list the Facebook graph's triangles\n")
    print("| reducers | one step | two joins in a row |\n|---:|---:|---:|")
    for k in 8, 64:
        _, once, found = shuffled(OURS, k, *[edges] * 3, "--schema=a,b", "--schema=b,c", "--schema=a,c")
        _, first, _ = shuffled(THEIRS, k, edges, edges, "--schema=a,b", "--schema=b,c")
        _, second, again = shuffled(OURS, k, THEIRS, edges, "--schema=", "--schema=a,c")
        agree("the triangles", one_step=found, two_joins=again, published=1_612_010)
        print(f"| {k} | {once:,} | {first + second:,} |", flush=True)
    clear()


def main() -> None:
    square()
    speed()
    chain()
    if (edges := Path(os.environ.get("GRAPHSIM_DATA", "")) / "facebook_combined.txt.gz").exists():
        triangles(edges)
    else:
        note(f"GRAPHSIM_DATA lacks {edges.name}, so no triangles are listed.")
