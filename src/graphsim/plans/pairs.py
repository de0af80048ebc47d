"""What the plans that join a graph's sets share, and their run in one process."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from graphsim.algorithms.similarity import costs, recommend
from graphsim.algorithms.similarity.join import Join
from graphsim.algorithms.similarity.query import LISTED, Query, check_listed
from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.names import Names
from graphsim.core.results import PAIR_COLUMNS, Columns, Pairs
from graphsim.errors import UsageError, in_bytes, warn
from graphsim.io.readers.node_list import read_nodes
from graphsim.io.storage.files import Storage
from graphsim.io.writers.encoder import Encoder
from graphsim.mapreduce.context import Context, Driver, Feed
from graphsim.mapreduce.plan import Plan
from graphsim.plans.graph_input import GraphInput


@dataclass(frozen=True)
class Outcome:
    """What becomes of the pairs. This prints them; a subclass may sum them up for a plan that goes on from there."""

    lists_every_node: bool = False  # in the paper's style, which has a line for a node without partners too

    def of_sets(self, sets: Sets, query: Query, context: Context) -> Iterable[Any]:
        """For a whole graph's sets, or a tile's."""
        join = Join(sets, query, context.workers)
        free = context.destination.free_space() if context.destination else None
        if free is not None and (most := costs.most_bytes(join)) > free:
            need = f"the output may be up to {in_bytes(most)} of text, but {in_bytes(free)} are free"
            ways = "--top-k, --min-mutual or --nodes" if query.strangers else "--threshold, --top-k or --max-degree"
            warn(f"{need}; {ways} make it smaller")
        return join.map(lambda pairs: self.of_pairs(pairs, context))

    def of_pairs(self, pairs: Pairs, context: Context) -> Any:
        return context.encode(pairs)


class NodesPlan(Plan):
    """A plan whose query may be for only the nodes that a file lists. They are read with the input's --encoding."""

    query: Any
    nodes_file: str | None

    @property
    def side_inputs(self) -> list[str]:
        return [self.nodes_file] if self.nodes_file else []

    def prepare(self, driver: Driver) -> Feed:
        self.read_nodes()
        return super().prepare(driver)

    def read_nodes(self) -> None:
        first = next(each for each in self.inputs.values() if isinstance(each, GraphInput))
        self.query = with_nodes(self.query, self.nodes_file, self.context.storage, first.reading.encoding)


@dataclass
class PairsPlan(NodesPlan):
    graph: GraphInput
    query: Query
    nodes_file: str | None = None
    outcome: Outcome = Outcome()

    @property
    def columns(self) -> Columns:
        return recommend.COLUMNS if self.query.strangers else PAIR_COLUMNS

    def encoder(self, format: str) -> Encoder:
        if self.outcome.lists_every_node and format != "tsv":
            raise UsageError("--style paper is text of its own; it cannot go into CSV, JSON Lines or a Parquet file")
        return Encoder(self.columns, format, paper_style=self.outcome.lists_every_node)

    def compute(self) -> Iterable[Any]:
        self.read_nodes()
        sets = self.read_sets()
        self.context.counts.update(sets.counts)
        return self.outcome.of_sets(sets, self.query, self.context)

    def read_sets(self) -> Sets:
        return Sets.of(self.graph.read(), self.query)

    def finish(self, driver: Driver | None) -> None:
        super().finish(driver)
        if self.query.nodes is not None and not self.context.counted:
            warn("this runner cannot say whether the graph has all the nodes in --nodes")
        elif driver and self.query.nodes is not None and self.context.counts["nodes"]:
            check_listed(self.query.nodes, self.context.counts[LISTED])
        counts, is_one_way = self.context.counts, self.query.neighbors == "out" and not self.graph.cleaning.undirected
        if counts[LISTED] and is_one_way and not counts["results"]:
            hint = "no listed node has a partner; to compare what is pointed to, such as items, add --neighbors in"
            self.context.notes.append(("hint", hint))


def with_nodes(query: Any, path: str | None, storage: Storage, encoding: str | None) -> Any:
    return replace(query, nodes=Names.of(read_nodes(path, storage, encoding)).distinct()) if path else query
