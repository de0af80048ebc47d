"""Count scores without making the pairs that share nothing but a hub.

Such a pair's score depends only on its two sizes. So a row does not walk its hub's list. It scores the
partners that its other neighbours lead to, and then, for the rest of the hub's members, each size once.
"""

from typing import Any, NamedTuple

import numpy as np

from graphsim.kernels.intersect import Index, Tally, accumulate, row_of
from graphsim.kernels.jit import Array, helper, kernel
from graphsim.kernels.measures import score


class Plan(NamedTuple):
    formula: int
    inverted: Index  # its probes leave out each row's hub
    hubs: Array  # for each row, its hub's list; rows with the same one stand together
    sizes: Array  # whole numbers
    twins: Array  # how many identical sets each row stands for; empty if none stands for more


class Census(NamedTuple):
    """One thread's working space: the members of a hub that come after the current row."""

    counts: Array  # by size; zero between hubs
    sizes: Array  # those that occur


@kernel
def score_rows(plan: Plan, start: int, stop: int, tally: Tally, census: Census, scores: Array, times: Array) -> int:
    """The scores of these rows with later ones, and how many pairs have each. Returns how many were written."""
    end, u = 0, start
    while u < stop:
        hub = plan.hubs[u]
        members, distinct, passed = row_of(plan.inverted.lists, hub), 0, 0
        for v in members:
            census.sizes[distinct] = plan.sizes[v]
            distinct += census.counts[plan.sizes[v]] == 0
            _enrol(plan, v, 1, tally, census)
        while u < stop and plan.hubs[u] == hub:
            if tally.marks[u] and _copies(plan, u) > 1:  # its twins share all its neighbours
                shared, size = len(row_of(plan.inverted.probes, u)) + 1.0, np.float64(plan.sizes[u])
                scores[end] = score(plan.formula, shared, size, size)
                times[end] = _copies(plan, u) * (_copies(plan, u) - 1) // 2
                end += 1
            while passed < len(members) and members[passed] <= u:
                _enrol(plan, members[passed], -1, tally, census)
                passed += 1
            end += _score_row(plan, u, tally, census.counts, census.sizes[:distinct], scores[end:], times[end:])
            u += 1
        for v in members[passed:]:
            _enrol(plan, v, -1, tally, census)
    return end


@helper
def _copies(plan: Plan, v: Any) -> int:
    return int(plan.twins[v]) if len(plan.twins) else 1


@helper
def _enrol(plan: Plan, v: Any, sign: int, tally: Tally, census: Census) -> None:
    tally.marks[v] = sign > 0
    census.counts[plan.sizes[v]] += sign * _copies(plan, v)


@helper
def _score_row(plan: Plan, u: int, tally: Tally, counts: Array, sizes: Array, scores: Array, times: Array) -> int:
    size, copies = np.float64(plan.sizes[u]), _copies(plan, u)
    found = accumulate(plan.inverted, u, u, False, tally)
    members = 0  # of the hub, among the partners
    for i, v in enumerate(tally.partners[:found]):
        shared, tally.counts[v] = np.float64(tally.counts[v] + tally.marks[v]), 0
        scores[i], times[i] = score(plan.formula, shared, size, np.float64(plan.sizes[v])), copies * _copies(plan, v)
        if tally.marks[v]:
            counts[plan.sizes[v]] -= _copies(plan, v)
            tally.partners[members] = v
            members += 1
    for i, other in enumerate(sizes):
        scores[found + i], times[found + i] = score(plan.formula, 1.0, size, np.float64(other)), copies * counts[other]
    for v in tally.partners[:members]:
        counts[plan.sizes[v]] += _copies(plan, v)
    return found + len(sizes)
