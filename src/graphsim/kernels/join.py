"""Score sets against each other, row by row: find partners, score them, keep those that are wanted."""

from typing import Any, NamedTuple

import numpy as np

from graphsim.kernels.csr import Csr
from graphsim.kernels.intersect import Index, Tally, accumulate, count_densely, row_of, verify, verify_cost
from graphsim.kernels.measures import COMMON, COSINE, JACCARD, round_sum, score
from graphsim.kernels.runtime.jit import Array, helper, kernel
from graphsim.kernels.top_k import keep_best

# How a row finds its partners: by counting; among given candidates; or whichever is cheaper.
COUNT, VERIFY, CHOOSE = range(3)
STEP_COST = 4  # a step of `accumulate`, with its share of scoring, in steps of `verify`
BATCH = 256  # partners scored between two looks at the k best
MARGIN = 1 - 1e-9  # bounds err on the side of keeping a pair


class Lookup(NamedTuple):
    method: int
    sets: Csr
    sizes: Array
    inverted: Index  # for counting
    work: Array  # what counting costs each row
    sieve: Index  # gives candidates
    excluded: Csr  # partners that are not wanted


class Rule(NamedTuple):
    formula: int
    dot_product: bool
    cutoff: float
    min_shared: int
    top_k: int  # 0 for all partners, unsorted
    upper: bool  # only partners after the row, so that each pair comes once
    with_self: bool


@kernel
def join_rows(lookup: Lookup, rule: Rule, rows: Array, tally: Tally, out: Csr) -> None:
    """Row i of `out` gets the partners of rows[i], with their scores as weights."""
    end = out.offsets[0] = 0
    for i, u in enumerate(rows):
        floor = np.int64(u) - rule.with_self if rule.upper else np.int64(-1)
        found, counted = 0, lookup.method == COUNT
        if not counted:
            found, cost = _sift(lookup, rule, u, accumulate(lookup.sieve, u, floor, False, tally), tally)
            counted = lookup.method == CHOOSE and cost > STEP_COST * lookup.work[u]
        if counted and not (rule.upper or len(tally.totals)) and lookup.work[u] > len(tally.counts) // 2:
            found = count_densely(lookup.inverted, u, tally)
        elif counted:
            found = accumulate(lookup.inverted, u, floor, rule.dot_product, tally)
        elif found:
            verify(lookup.sets, u, found, rule.dot_product, tally)

        if not rule.with_self:
            tally.counts[u] = 0
        if len(lookup.excluded.columns):
            for v in row_of(lookup.excluded, u):
                tally.counts[v] = 0
        end += score_tally(lookup.sizes, rule, u, found, tally, out.columns[end:], out.weights[end:])
        out.offsets[i + 1] = end


@kernel
def join_all(index: Index, sizes: Array, rule: Rule, rows: Array, tally: Tally, out: Csr) -> None:
    """`join_rows` where each pair that shares a neighbour is wanted once, and nothing has a weight."""
    end = out.offsets[0] = 0
    for i, u in enumerate(rows):
        partners, scores, size = out.columns[end:], out.weights[end:], np.float64(sizes[u])
        into = Tally(partners, tally.counts, tally.totals, tally.marks, tally.mark_weights)
        found = accumulate(index, u, np.int64(u) - rule.with_self, False, into)
        if rule.formula == JACCARD:  # see `score_tally`
            _score_counts(JACCARD, size, sizes, partners[:found], tally.counts, scores)
        else:
            _score_counts(rule.formula, size, sizes, partners[:found], tally.counts, scores)
        end = out.offsets[i + 1] = end + found


@helper
def _score_counts(formula: int, size: float, sizes: Array, partners: Array, counts: Array, scores: Array) -> None:
    for at in range(np.uint64(len(partners))):
        count, counts[partners[at]] = counts[partners[at]], 0
        scores[at] = score(formula, np.float64(count), size, np.float64(sizes[partners[at]]))


@helper
def _sift(lookup: Lookup, rule: Rule, u: Any, found: int, tally: Tally) -> tuple[int, int]:
    """The size filter. Returns how many candidates pass it, and the cost of verifying them."""
    passed = cost = 0
    for v in tally.partners[:found]:
        tally.counts[v] = 0
        a, b = np.float64(lookup.sizes[u]), np.float64(lookup.sizes[v])
        if rule.dot_product or not score(rule.formula, min(a, b), a, b) < rule.cutoff * MARGIN:
            tally.partners[passed] = v
            passed += 1
            cost += 4 + verify_cost(lookup.sets, u, v)
    return passed, cost


@helper
def score_tally(sizes: Array, rule: Rule, u: Any, found: int, tally: Tally, partners: Array, scores: Array) -> int:
    """Empty the tally into `partners` and `scores`. Returns how many pass the rule."""
    weighted = len(tally.totals) > 0
    # The loop is faster where the compiler knows the formula, so the usual ones get copies of their own.
    if rule.formula == JACCARD and not weighted:
        kept = _score_all(JACCARD, False, sizes, rule, u, found, tally, partners, scores)
    elif rule.formula == COMMON and not weighted:
        kept = _score_all(COMMON, False, sizes, rule, u, found, tally, partners, scores)
    elif rule.formula == COSINE and not weighted:
        kept = _score_all(COSINE, False, sizes, rule, u, found, tally, partners, scores)
    else:
        kept = _score_all(rule.formula, weighted, sizes, rule, u, found, tally, partners, scores)
    return keep_best(partners, scores, kept, rule.top_k) if rule.top_k else kept


@helper
def _score_all(
    formula: int, weighted: bool, sizes: Array, rule: Rule, u: Any, found: int, tally: Tally,
    partners: Array, scores: Array,
) -> int:  # fmt: skip
    size, cutoff, kept = np.float64(sizes[u]), rule.cutoff, np.uint32(0)
    for stop in range(found, 0, -BATCH):  # a hub's members were met from the highest id down, and ties go to the lowest
        if rule.top_k and kept > 2 * rule.top_k:  # what is worse than the k best so far need not be stored
            kept = np.uint32(keep_best(partners, scores, int(np.int64(kept)), rule.top_k))
            cutoff = scores[rule.top_k - 1]
        for v in tally.partners[max(stop - BATCH, 0) : stop]:
            count, tally.counts[v] = tally.counts[v], 0
            other = np.float64(sizes[v])
            if formula == COSINE and not weighted and np.float64(count) ** 2 < cutoff**2 * MARGIN * size * other:
                continue  # spares two square roots
            if weighted:
                value, tally.totals[v] = round_sum(score(formula, tally.totals[v], size, other)), 0
            else:
                value = score(formula, np.float64(count), size, other)
            value = value if count else 0.0
            partners[kept], scores[kept] = v, value  # kept only if it passes
            kept += np.uint32((value >= cutoff) & (count >= rule.min_shared))
    return int(np.int64(kept))
