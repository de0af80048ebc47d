"""Ratings as a plan's input: on purpose, or mistaken for friendships."""

from dataclasses import dataclass, replace

from graphsim.algorithms.similarity.items import check_directed, ratings_graph
from graphsim.algorithms.similarity.rating_signs import SIGNS, rating_signs, warn_of_ratings
from graphsim.core.cleaning import Cleaning
from graphsim.core.edges import Edges
from graphsim.core.graph import Graph
from graphsim.io.detect.header import words
from graphsim.kernels.csr import Csr
from graphsim.kernels.reciprocity import KINDS
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce.context import Feed
from graphsim.plans.graph_input import GraphInput

ITEM_WORDS = {"item", "movie", "film", "product", "book", "isbn", "song", "track", "game", "article", "sku", "asin"}


@dataclass
class RatingsInput(GraphInput):
    def build(self, edges: Edges, owned: Array | None = None, counted: bool = True) -> Graph:
        """A shard gets the sets to compare. A single process gets all the ratings."""
        if owned is not None:
            graph = super().build(edges, owned, counted)
            return replace(graph, adjacency=Csr(*graph.adjacency[:2]), weighted=False)
        check_directed(self.cleaning.undirected)
        graph = ratings_graph(edges, self.cleaning, self.context.workers)
        self.context.counts.update(graph.counts)
        return graph

    def size(self, feed: Feed) -> tuple[int, bool]:
        check_directed(self.reader.cleaning(self.cleaning).undirected)
        return super().size(feed)

    def finish(self) -> None:
        super().finish()
        for name in "nodes", "self-loops", *KINDS:  # these take users and items for one kind of thing
            del self.context.counts[name]


@dataclass
class FriendsInput(GraphInput):
    """Warns if it seems to hold ratings."""

    def build(self, edges: Edges, owned: Array | None = None, counted: bool = True) -> Graph:
        if counted:
            self.context.counts.update(rating_signs(len(edges.names), edges.sources, edges.targets, owned))
        return super().build(edges, owned, counted)

    def finish(self) -> None:
        super().finish()
        signs = {sign: self.context.counts.pop(sign, 0) for sign in SIGNS}
        if not self.reader.cleaning(Cleaning()).undirected:
            headings = (f"it has a column {name!r}" for name in sorted(self.reader.targets) if _names_items(name))
            warn_of_ratings(signs, next(headings, None))


def _names_items(heading: str) -> bool:
    """A heading that tells one item from another belongs to a graph of items alone.

    >>> [_names_items(heading) for heading in ("movieId", "item", "item2", "to_item", "id")]
    [True, True, False, False, False]
    """
    named = words(heading) - {"id", "name", "title"}
    return bool(named) and named <= ITEM_WORDS and not heading[-1].isdigit()
