"""Merge the best partners that several tiles found for the same nodes."""

from collections.abc import Iterable

import numpy as np

from graphsim.core.edges import NO_IDS, renumber
from graphsim.core.names import NameIndex
from graphsim.core.results import Pairs
from graphsim.kernels.csr import NO_WEIGHTS, Csr, offsets_of, order_by, ranks_in, tally
from graphsim.kernels.runtime.jit import Array
from graphsim.kernels.top_k import top_of_rows


def merge_top_k(parts: Iterable[Pairs], top_k: int) -> Pairs:
    """Each node's `top_k` partners, best first, ties by node order."""
    index = NameIndex()
    nodes, firsts, seconds, scores = [NO_IDS], [NO_IDS], [NO_IDS], [NO_WEIGHTS]
    lengths, listed = [], []
    for part in parts:
        ids = index.add(part.names)
        nodes.append(ids[part.nodes])
        firsts.append(ids[part.firsts()])
        seconds.append(ids[part.partners.columns])
        scores.append(part.scores.copy())
        if part.mutual is not None:
            lengths.append(part.mutual.lengths())
            listed.append(ids[part.mutual.columns])

    order = index.names().order()
    rank = ranks_in(order)
    u, v, score = rank[np.concatenate(firsts)], rank[np.concatenate(seconds)], np.concatenate(scores)
    ranking = order_by(v, u)  # so that a pair's place stands for its partner in a tie
    rows, places = np.unique(rank[np.concatenate(nodes)]), np.arange(len(u), dtype=np.uint32)
    top = top_of_rows(Csr(offsets_of(tally(u, len(order))[rows]), places, score[ranking]), top_k)
    best = ranking[top.columns]
    partners = top._replace(columns=v[best])
    mutual = Csr(offsets_of(np.concatenate(lengths)), rank[np.concatenate(listed)]).take(best) if lengths else None
    return Pairs(index.names()[order], rows, partners, mutual)


def take_rows(pairs: Pairs, rows: Array) -> Pairs:
    """Some nodes' pairs, with only the names that they use."""
    partners = pairs.partners.take(rows)
    mutual = None if pairs.mutual is None else pairs.mutual.take(pairs.partners.positions(rows))
    columns = pairs.nodes[rows], partners.columns, NO_IDS if mutual is None else mutual.columns
    used, (nodes, seconds, listed) = renumber(len(pairs.names), *columns)
    mutual = None if mutual is None else mutual._replace(columns=listed)
    return Pairs(pairs.names[used], nodes, partners._replace(columns=seconds), mutual)
