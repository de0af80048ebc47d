"""The two searches for top-k, on graphs large enough for them to rule partners out, against a dense product."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

import graphsim
from graphsim import Graph

COLUMNS = 300
FORMULAS = {
    "jaccard": lambda shared, a, b: shared / (a + b - shared),
    "dice": lambda shared, a, b: 2 * shared / (a + b),
    "overlap": lambda shared, a, b: shared / np.minimum(a, b),
    "cosine": lambda shared, a, b: shared / np.sqrt(a * b),
    "common": lambda shared, a, b: shared,
}
WEIGHINGS = {
    "as in text": lambda held, random: held * np.log(2 * len(held) / (1 + held.sum(axis=0))),
    "most in the tails": lambda held, random: held * held.sum(axis=0),
    "all alike": lambda held, random: held * 3.0,
    "closer than 32 bits tell": lambda held, random: held * (1 + random.integers(0, 4, held.shape) * 2e-8),
    "beyond 32 bits": lambda held, random: held * 2.0 ** random.integers(-100, 100, held.shape),
}


def skewed(random, rows):
    """Columns follow Zipf's law. Some rows are empty, some long, and a fifth are copies."""
    held = random.random((rows, COLUMNS)) < random.choice([0, 0.5, 1, 1, 8], (rows, 1)) / np.arange(1, COLUMNS + 1)
    held[random.integers(0, rows, rows // 5)] = held[random.integers(0, 8, rows // 5)]
    return held


def best_of(left, right, measure, k, threshold, least, same):
    shared = (left > 0).astype(float) @ (right > 0).T
    with np.errstate(invalid="ignore", divide="ignore"):
        scores = FORMULAS[measure](left @ right.T, *np.ix_((left**2).sum(axis=1), (right**2).sum(axis=1)))
        scale = 10.0 ** (11 - np.floor(np.log10(scores)))
        scores = np.rint(scores * scale) / scale  # twelve digits decide
    wanted = (shared >= least) & (scores >= (threshold or 0)) & ~(same & np.eye(*shared.shape, dtype=bool))
    for u, order in enumerate(np.argsort(-scores, kind="stable")):
        yield from ((u, v, scores[u, v]) for v in order[wanted[u, order]][:k].tolist())


def check(held, weights, measure, k, threshold, least, two):
    weighted = weights is not None
    matrix = weights if weighted else held.astype(float)
    left, right = (matrix[:100], matrix[100:]) if two else (matrix, matrix)
    first, other = (Graph.from_scipy(csr_array(each), weighted=weighted) for each in (left, right))
    options = {"top_k": k, "threshold": threshold, "min_common": least, "against": other if two else None}
    table = graphsim.similarity(first, measure=measure, weighted=weighted, **options)
    expected = list(best_of(left, right, measure, k, threshold, least, same=not two))
    assert list(zip(table["u"].to_pylist(), table["v"].to_pylist(), strict=True)) == [row[:2] for row in expected]
    assert table["score"].to_pylist() == pytest.approx([row[2] for row in expected], rel=1e-10, abs=0)


OPTIONS = st.sampled_from([1, 3, 10, 40]), st.sampled_from([None, None, 0.25]), st.integers(1, 2), st.booleans()


@pytest.mark.parametrize("measure", FORMULAS)
@settings(max_examples=6)
@given(seed=st.integers(0, 1000), options=st.tuples(*OPTIONS))
def test_sets(measure, seed, options):
    check(skewed(np.random.default_rng(seed), 300), None, measure, *options)


@pytest.mark.parametrize("weighing", WEIGHINGS)
@settings(max_examples=6)
@given(seed=st.integers(0, 1000), options=st.tuples(*OPTIONS))
def test_vectors(weighing, seed, options):
    random = np.random.default_rng(seed)
    held = skewed(random, 500)
    check(held, WEIGHINGS[weighing](held, random), "cosine", *options)


def test_counts_beyond_16_bits():
    graph = Graph.from_edges([(u, y) for u, size in enumerate([70_000, 70_000, 5_000]) for y in range(size)])
    best = graphsim.similarity(graph, measure="common", top_k=1).to_pydict()
    assert best == {"u": [0, 1, 2], "v": [1, 0, 0], "score": [70_000, 70_000, 5_000]}
