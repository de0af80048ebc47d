"""The scores of a join and how many pairs have each, without making every pair where hubs allow it."""

import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from graphsim.algorithms.similarity import indexes
from graphsim.algorithms.similarity.join import CHUNK, Join, distances
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.results import Pairs
from graphsim.core.threads import Workers, spans
from graphsim.kernels import bins, hubs
from graphsim.kernels.csr import offsets_of, order_by, tally
from graphsim.kernels.intersect import Tally
from graphsim.kernels.runtime.jit import Array

Made = TypeVar("Made")
Count = Callable[[Array, Array], Made]  # takes scores, and how many pairs have each

ONCE = np.empty(0, np.int64)  # each score stands for one pair
# Looking for hubs, and for identical sets, pays only where each edge costs so many steps of counting.
HUB_SEARCH, TWIN_SEARCH = 20, 300
HUB_SHARE = 0.6  # of all steps; with less, the plain join is quicker


def map_scores(sets: Sets, query: Query, count: Count[Made], workers: Workers) -> Iterator[Made]:
    """Call `count` in the worker threads on each chunk of scores, and yield what it makes."""
    if query.by_node or query.pairs == "edges":
        return _by_pair(sets, query, ONCE, count, workers)
    is_whole = sets.holders.sum() == len(sets.members.columns)
    twins, holders = ONCE, sets.holders if is_whole else tally(sets.members.columns, len(sets.names))
    if _steps(holders) >= TWIN_SEARCH * len(sets.members.columns):
        sets, twins = sets.collapse_twins()
        holders = tally(sets.members.columns, len(sets.names))
    if not (query.sums_floats or query.cutoff or query.min_common) and _steps(holders) >= HUB_SEARCH * len(
        sets.members.columns
    ):
        commonest = sets.members.row_maxima(holders << 32 | np.arange(len(holders)), workers.run)
        if (commonest >> 32).sum() / 2 >= HUB_SHARE * _steps(holders):
            return _by_hub(sets, query, twins, commonest, count, workers)
    return _by_pair(sets, query, twins, count, workers)


def _steps(holders: Array) -> float:
    return float(np.square(holders, dtype=np.float64).sum()) / 2


def _by_pair(sets: Sets, query: Query, twins: Array, count: Count[Made], workers: Workers) -> Iterator[Made]:
    def run(pairs: Pairs) -> Made:
        if not len(twins):
            return count(pairs.scores, ONCE)
        times = np.empty(len(pairs), np.int64)
        bins.count_twin_pairs(pairs.nodes, pairs.partners.offsets, pairs.partners.columns, twins, times)
        return count(pairs.scores, times)

    return Join(sets, query, workers, with_self=len(twins) > 0).map(run)


def _by_hub(
    sets: Sets, query: Query, twins: Array, commonest: Array, count: Count[Made], workers: Workers
) -> Iterator[Made]:
    """See `kernels.hubs`. `commonest` has each row's hub in its low half, and that hub's holders in its high one."""
    by_hub, work = _hub_index(sets, query, twins, commonest, workers)
    rows, largest = len(by_hub.hubs), int(by_hub.sizes.max(initial=0))
    census_sizes = np.minimum(by_hub.inverted.lists.lengths()[by_hub.hubs], np.count_nonzero(np.bincount(by_hub.sizes)))
    starts_run = np.append(True, (np.diff(by_hub.hubs) != 0) | (np.diff(by_hub.sizes) != 0))[:rows]
    bounds = np.minimum(work, rows) + census_sizes * starts_run + 1
    cost, thread = offsets_of(bounds), threading.local()

    def run(span: slice) -> tuple[int, Made]:
        if not hasattr(thread, "tally"):
            thread.tally = Tally.of_size(rows, weighted=False)._replace(counts=np.zeros_like(by_hub.sizes))
            thread.census = hubs.Census(*np.zeros((3, largest + 1), np.int64))
        room = bounds[span].sum() + census_sizes[span.start]
        scores, times = np.empty(room), np.empty(room, np.int64)
        end = hubs.score_rows(by_hub, span.start, span.stop, thread.tally, thread.census, scores, times)
        return cost[span.stop], count(distances(scores[:end]) if query.distance else scores[:end], times[:end])

    for done, made in workers.map(run, spans(cost, CHUNK)):
        workers.progress("scoring", done, cost[-1])
        yield made


def _hub_index(
    sets: Sets, query: Query, twins: Array, commonest: Array, workers: Workers
) -> tuple[hubs.HubIndex, Array]:
    """Also the steps that each row takes."""
    sizes = sets.sizes.astype(np.uint16 if sets.sizes.max(initial=0) < 2**16 else np.uint32)  # read at random
    # The members of the largest hubs go last, where they have the fewest later rows to meet through other neighbours.
    order = order_by(sizes, *([] if sets.sides is None else [sets.sides]), commonest & 0xFFFFFFFF, commonest >> 32)
    order = order[np.count_nonzero(commonest == 0) :]  # an empty set has no hub
    members, hub = sets.members.take(order, workers.run), commonest[order].astype(np.uint32)
    sides = None if sets.sides is None else sets.sides[order]
    listing = indexes.Listing.of(members, len(sets.names), sides, probes=members.without(hub, workers.run))
    work, index = workers.both(lambda: listing.work(upper=True), lambda: listing.index(workers))
    lists = hub if sides is None else indexes.list_of(hub, 1 - sides)
    return hubs.HubIndex(
        query.definition.formula, index, lists, sizes[order], twins[order] if len(twins) else twins
    ), work
