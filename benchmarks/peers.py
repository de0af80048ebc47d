"""Whole programs that do graphsim's jobs with other libraries.

python -m benchmarks.peers scipy|scipy-pool|graphblas|duckdb INPUT [OUTPUT]   all pairs; without OUTPUT, ten bins
python -m benchmarks.peers recommend INPUT OUTPUT                             ten candidates a user, without lists

They take integer ids in tab-separated files, and work in chunks of rows so that memory stays bounded.
Each multiplies only the upper triangle. `scipy-pool` also spreads its chunks over all cores.
"""

import gzip
import math
import os
import sys
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

CHUNK_WORK = 2_000_000  # steps of the product in one chunk
SQL_WORK = 6_000_000  # a chunk costs DuckDB a scan of the edges, so it gets larger ones
BANDS = 16

Chunk = tuple[np.ndarray, np.ndarray, np.ndarray]  # u, v, intersection


def read_edges(path: str) -> tuple[np.ndarray, np.ndarray]:
    import polars as pl

    schema = {"u": pl.Int32, "v": pl.Int32}
    table = pl.read_csv(path, separator="\t", has_header=False, comment_prefix="#", schema=schema)
    return table["u"].to_numpy(), table["v"].to_numpy()


def read_matrix(path: str) -> Any:
    from scipy.sparse import csr_array

    u, v = read_edges(path)
    size = int(max(u.max(), v.max())) + 1
    matrix = csr_array((np.ones(len(u), np.int32), (u, v)), shape=(size, size))
    matrix.data[:] = 1
    return matrix


def row_spans(work: np.ndarray) -> list[tuple[int, int]]:
    total = np.cumsum(work)
    cuts = np.searchsorted(total, np.arange(CHUNK_WORK, total[-1], CHUNK_WORK))
    return list(pairwise(np.unique([0, *cuts, len(work)]).tolist()))


def band_of(row: int, size: int) -> int:
    """The first column to multiply by. Cutting off columns takes a pass over the matrix, so chunks share the cuts."""
    return row - row % (size // BANDS + 1)


def scipy_product(path: str) -> tuple[np.ndarray, list[tuple[int, int]], Callable[[int, int], Chunk]]:
    matrix = read_matrix(path)
    transposed = matrix.T.tocsr()

    columns_from = lru_cache(2)(lambda first: transposed[:, first:])

    def chunk(start: int, stop: int) -> Chunk:
        first = band_of(start, matrix.shape[0])
        product = (matrix[start:stop] @ columns_from(first)).tocoo()
        upper = product.col > product.row + (start - first)
        return product.row[upper] + start, product.col[upper] + first, product.data[upper]

    return np.diff(matrix.indptr), row_spans(matrix @ np.diff(transposed.indptr)), chunk


def graphblas_product(path: str) -> tuple[np.ndarray, list[tuple[int, int]], Callable[[int, int], Chunk]]:
    import graphblas as gb

    u, v = read_edges(path)
    size = int(max(u.max(), v.max())) + 1
    matrix = gb.Matrix.from_coo(u, v, 1, "INT32", nrows=size, ncols=size)
    transposed = matrix.T.new()
    sizes, holders = (each.reduce_rowwise().new().to_dense(0) for each in (matrix, transposed))

    columns_from = lru_cache(1)(lambda first: transposed[:, first:].new())

    def chunk(start: int, stop: int) -> Chunk:
        first = band_of(start, size)
        product = matrix[start:stop, :].new().mxm(columns_from(first), gb.semiring.plus_pair["INT32"]).new()
        product << product.select("triu", 1 + start - first)
        rows, columns, shared = product.to_coo(sort=False)
        product.clear()  # or it would wait for the garbage collector
        return rows.view(np.int64) + start, columns.view(np.int64) + first, shared

    return sizes, row_spans(np.bincount(u, holders[v], size)), chunk


def on_all_cores(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    cores, pending = len(os.sched_getaffinity(0)), deque()
    with ThreadPoolExecutor(cores) as pool:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > cores:
                yield pending.popleft().result()
        yield from (each.result() for each in pending)


def by_product(peer: str, path: str, output: str | None = None) -> None:
    import polars as pl

    sizes, spans, chunk = (graphblas_product if peer == "graphblas" else scipy_product)(path)

    def score(span: tuple[int, int]) -> Any:
        u, v, shared = chunk(*span)
        union = sizes[u] + sizes[v] - shared
        if output:
            return pl.DataFrame({"u": u, "v": v, "score": shared / union})
        return np.bincount(10 * shared // union, minlength=11)

    results = (on_all_cores if peer == "scipy-pool" else map)(score, spans)
    if not output:
        print(*sum(results))
        return
    with open(output, "wb") as file:
        for table in results:
            table.write_csv(file, separator="\t", include_header=False)


def by_sql(path: str, output: str | None = None) -> None:
    import duckdb

    with (gzip.open if path.endswith(".gz") else open)(path, "rb") as file:
        comments = next(at for at, line in enumerate(file) if not line.startswith(b"#"))
    duckdb.execute(
        """SET preserve_insertion_order = false; SET enable_progress_bar = false;
        CREATE TABLE edge AS SELECT x, y, count(*) OVER (PARTITION BY x)::INT AS size
        FROM (SELECT DISTINCT * FROM read_csv(
            ?, delim = '\t', skip = ?, auto_detect = false, header = false, columns = {x: 'INT', y: 'INT'}))""",
        [path, comments],
    )
    [(steps,)] = duckdb.sql("SELECT sum(d * d) / 2 FROM (SELECT count(*) AS d FROM edge GROUP BY y)").fetchall()
    parts = math.ceil(steps / SQL_WORK)
    chunks = [
        f"""(SELECT a.x AS u, b.x AS v, count(*) AS shared, any_value(a.size + b.size) - count(*) AS total
        FROM edge a JOIN edge b ON a.y = b.y AND a.x < b.x WHERE a.x % {parts} = {part} GROUP BY u, v)"""
        for part in range(parts)
    ]
    if output:
        with open(output, "wb") as file:  # DuckDB's own writer cannot append
            for pairs in chunks:
                table = duckdb.sql(f"SELECT u, v, shared / total FROM {pairs}").pl()
                table.write_csv(file, separator="\t", include_header=False)
    else:
        bins = Counter()
        for pairs in chunks:
            bins.update(dict(duckdb.sql(f"SELECT 10 * shared // total, count(*) FROM {pairs} GROUP BY 1").fetchall()))
        print(*(bins[each] for each in range(11)))


def recommend(path: str, output: str, k: int = 10) -> None:
    """Nearly every two users share a friend, so the best are picked from dense rows."""
    import polars as pl

    friends = read_matrix(path)
    size = friends.shape[0]
    ties = np.arange(size - 1, -1, -1, dtype=np.int32)
    with open(output, "wb") as file:
        for start in range(0, size, 256):
            rows = friends[start : start + 256]
            users = np.arange(start, start + rows.shape[0])
            mutual = (rows @ friends).toarray()
            mutual[rows.nonzero()] = mutual[users - start, users] = 0
            keys = -np.sort(-np.partition(mutual * size + ties, -k)[:, -k:]).ravel()
            table = pl.DataFrame({"u": np.repeat(users, k), "v": size - 1 - keys % size, "mutual": keys // size})
            table.filter(pl.col("mutual") > 0).write_csv(file, separator="\t", include_header=False)


if __name__ == "__main__":
    peer, *paths = sys.argv[1:]
    if peer in ("duckdb", "recommend"):
        (by_sql if peer == "duckdb" else recommend)(*paths)
    else:
        by_product(peer, *paths)
