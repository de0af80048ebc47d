"""`graphsim estimate`: what `jaccard` will cost, before it runs.

The model is that of communication cost: a step costs the records that reach its reducers. Nearly all of it
follows from how many sets hold each neighbour, so a graph too large for memory can be sized too.
"""

import argparse
import sys
from dataclasses import dataclass, replace

import numpy as np

from graphsim.algorithms.similarity import costs
from graphsim.algorithms.similarity.candidates import can_filter, forecast
from graphsim.algorithms.similarity.join import Join
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.algorithms.similarity.whole_sets import WholeSets, ranks_of
from graphsim.commands import options
from graphsim.commands.console import ProgressBar, run_command
from graphsim.commands.inputs import add_reading, reading_of
from graphsim.commands.pairs import NOT_IN_PAPER
from graphsim.core.cleaning import Cleaning
from graphsim.core.edges import Edges, NamedEdges
from graphsim.core.graph import build_graph
from graphsim.core.names import NameIndex, Names
from graphsim.core.threads import Workers
from graphsim.errors import in_bytes
from graphsim.io.readers.graphs import Reader, warn_about
from graphsim.io.storage.files import Storage
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce.routing import partition_of
from graphsim.mapreduce.sizing import Layout, choose_layout
from graphsim.plans.blocked import tiles_at_once
from graphsim.plans.filtering import numbers_of, sampled, sampling_rate
from graphsim.plans.pairs import with_nodes

# A block carries each of its names once. Its records share them in a dense graph, and hardly do in a sparse one.
NAMES_A_RECORD = 0.05, 0.8
RECORD_BYTES = 3


@dataclass(frozen=True)
class Census:
    names: Names
    holders: Array  # for each neighbour, the sets that hold it
    listed: int  # directed edges before cleaning
    most_results: float = np.inf  # as far as the join's own plan knows
    sets: Sets | None = None  # all of them, or at least those of the sample


class _TooLarge(Exception):
    pass


def estimate(args: list[str]) -> None:
    parser = options.Options("graphsim estimate", "Predict the work, output, memory and shuffle of graphsim jaccard.")
    add = parser.section("the run")
    add("inputs", metavar="INPUT", nargs="+")
    options.add_scoring(add)
    options.add_sizing(add)
    options.add_verbosity(add)
    options.add_cleaning(parser)
    add_reading(parser)
    given, storage = parser.parse_intermixed_args(args), Storage()
    cleaning = options.cleaning_of(given)
    query = with_nodes(options.query_of(given), given.nodes, storage, given.encoding)

    def check_fits(edges: int) -> None:
        if costs.memory_for(edges * (1 + cleaning.undirected), weighted=cleaning.reads_weights) > costs.usable_memory():
            raise _TooLarge

    bar = ProgressBar(shown=not given.quiet)
    how = storage.files(given.inputs), reading_of(given, cleaning.reads_weights), storage, Workers(None, bar)
    try:
        census, exact = _exact_census(Reader(*how, check_fits), cleaning, query), True
    except _TooLarge:
        census, exact = _streamed_census(Reader(*how), cleaning, query), False
        if can_filter(query):
            census = replace(census, sets=_sampled_sets(Reader(*how), cleaning, query, census))
    finally:
        bar.close()
    refused = [name for name in NOT_IN_PAPER if getattr(given, name) != parser.get_default(name)]
    for label, text in _report(census, query, given, refused):
        print(f"{label + ':':17}{text}")
    if not exact:
        print("The graph does not fit in this machine's memory, so edges were counted as listed, with any repeats.")


def _exact_census(reader: Reader, cleaning: Cleaning, query: Query) -> Census:
    graph = reader.graph(cleaning)
    counts = reader.counts + graph.counts
    warn_about(counts)
    lines = sum(counts[name] for name in ("edges", "repeated edges", "self-loops dropped", "edges under --min-weight"))
    join = Join(Sets.of(graph, query), query, reader.workers)
    return Census(graph.names, join.sets.holders, lines * (1 + graph.undirected), join.bounds.sum(), join.sets)


def _streamed_census(reader: Reader, cleaning: Cleaning, query: Query) -> Census:
    """Keeps only the nodes. Nothing is cleaned or filtered, so every count is an upper bound."""
    index, degrees = NameIndex(), np.zeros((2, 0), np.int64)
    for batch in reader.batches():
        ends = index.add(batch.sources), index.add(batch.targets)
        if len(index) > degrees.shape[1]:
            degrees = np.pad(degrees, [(0, 0), (0, len(index))])
        for counts, ids in zip(degrees, ends, strict=True):
            np.add.at(counts, ids, 1)
    holders = degrees.sum(axis=0) if reader.cleaning(cleaning).undirected else degrees[int(query.neighbors == "out")]
    return Census(index.names(), holders[: len(index)], int(holders.sum()))


def _sampled_sets(reader: Reader, cleaning: Cleaning, query: Query, census: Census) -> Sets:
    """A second pass, which keeps only the edges of the sample's sets."""

    def of_sample(batch: NamedEdges) -> Edges:
        edges = Edges.number([batch])
        chosen = np.isin(np.arange(len(edges.names)), sampled(edges.names, sampling_rate(census.listed)))
        return edges.take(np.flatnonzero(chosen[edges.sources] | chosen[edges.targets]))

    graph = build_graph(Edges.merge(map(of_sample, reader.batches())).in_node_order(), reader.cleaning(cleaning))
    sets = Sets.of(graph, replace(query, nodes=None, max_degree=None))
    return replace(sets, holders=census.holders[census.names.find(sets.names)])


def _by_tiles(census: Census, query: Query, partitions: int) -> int:
    scores_edges, holders = query.pairs == "edges", census.holders.astype(np.float64)
    if tiles_at_once(query, partitions):
        shuffled = partitions * census.listed
    else:  # an edge goes by x, then by y, then to each tile in which its y has another holder
        copies = np.minimum(partitions, np.maximum(holders - (not scores_edges), 0))
        shuffled = (2 + 2 * bool(query.max_degree)) * (1 + scores_edges) * census.listed + int((holders * copies).sum())
    return shuffled + (
        partitions * len(census.names) * min(query.top_k or 0, len(census.names)) if partitions > 1 else 0
    )


def _by_filter(census: Census, sets: Sets, query: Query, layout: Layout) -> int:
    """The filter plan's records: each edge by y and by x, and then what a run's own census would forecast."""
    rate = sampling_rate(census.listed)
    rows = sampled(sets.names, rate)
    members = sets.members.take(rows)
    members = members.keep((sets.holders > 1)[members.columns])
    holders, names, sizes = sets.holders[members.columns], sets.names[rows], sets.sizes[rows]
    if rarity := query.definition.rarity:
        members = members._replace(weights=rarity(holders))
        sizes = members.row_sums(members.weights)
    ids, ranks = (
        numbers_of(partition_of(names, layout.shards), layout.shards),
        ranks_of(members.columns.astype(np.int64), holders),
    )
    sample = WholeSets.of(ids, names, sizes, members.rows(), ranks, members.weights, layout.partitions)
    return census.listed + int(census.holders.sum() + forecast(sample, rate, query, layout.shards).filtering)


def _report(census: Census, query: Query, given: argparse.Namespace, refused: list[str]) -> list[tuple[str, str]]:
    nodes, holders = len(census.names), census.holders.astype(np.float64)
    edges = int(holders.sum())
    pairs = sum(
        int(d) * (int(d) - 1) // 2 * int(n) for d, n in zip(*np.unique(census.holders, return_counts=True), strict=True)
    )
    results = census.listed if query.pairs == "edges" else min(pairs, nodes * (nodes - 1) // 2) * (1 + query.by_node)
    results = int(min(results, census.most_results, nodes * (query.top_k or nodes)))
    lengths = census.names.lengths()
    longest, typical = int(lengths.max(initial=0)), int(lengths.sum()) / max(nodes, 1)

    layout = choose_layout(
        census.listed,
        weighted=given.weighted,
        task_memory=given.task_memory,
        partitions=given.partitions,
    )
    shuffled = _by_tiles(census, query, layout.partitions)
    filtered = _by_filter(census, census.sets, query, layout) if census.sets and can_filter(query) else None

    by_paper = f"shuffles {pairs:,} pairs, about {in_bytes(pairs * (2 * typical + 13))}"

    def in_all(records: int) -> str:
        sizes = (RECORD_BYTES + 8 * given.weighted + names * (typical + 2) for names in NAMES_A_RECORD)
        return " to ".join(in_bytes(records * size * 4 / 3) for size in sizes)  # in base64

    return [
        ("graph", f"{nodes:,} nodes, {edges:,} set members; the commonest is in {int(holders.max(initial=0)):,} sets"),
        ("neighbour pairs", f"{pairs:,}"),
        ("results", f"at most {results:,}"),
        ("output", f"at most {in_bytes(results * (2 * longest + costs.LONGEST_SCORE + 3))} of text"),
        ("memory", f"about {in_bytes(costs.memory_for(census.listed, nodes, given.weighted))} in one process"),
        ("paper plan", f"does not take --{refused[0].replace('_', '-')}" if refused else by_paper),
        ("blocked plan", f"shuffles at most {shuffled:,} edges, about {in_all(shuffled)}"),
        (
            "filter plan",
            "does not apply without --threshold, or with --pairs"
            if filtered is None
            else f"shuffles about {filtered:,} records, {in_all(filtered)}",
        ),
        ("partitions", f"{layout.partitions}, for tasks of {layout.memory} MB"),
    ]


def main() -> None:
    run_command(lambda: estimate(sys.argv[1:]))
