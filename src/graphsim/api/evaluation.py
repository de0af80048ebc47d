"""Which measure works best on my data?"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import pyarrow as pa

from graphsim.algorithms.evaluation import items, links
from graphsim.algorithms.evaluation.trials import Trials, chosen_measures
from graphsim.algorithms.similarity.items import NEAREST, ItemQuery
from graphsim.api.graph import Graph, as_graph
from graphsim.api.items import as_ratings
from graphsim.core.results import to_batch
from graphsim.core.threads import Workers

if TYPE_CHECKING:
    import networkx as nx


def evaluate_links(
    graph: "Graph | nx.Graph",
    *,
    measure: str | Iterable[str] | None = None,
    hold_out: float = Trials.hold_out,
    repeats: int = Trials.repeats,
    seed: int = Trials.seed,
    threads: int | None = None,
) -> pa.Table:
    """How well each measure finds hidden edges, as a table of measure, auc and precision, best first.

    Keywords mean what the options of `graphsim evaluate links` do; `measure` is one or a list, and by default all.

    >>> import networkx as nx
    >>> evaluate_links(nx.caveman_graph(4, 8), measure="jaccard")["auc"].to_pylist()
    [1.0]
    """
    trials = Trials(hold_out, repeats, seed)
    table = links.evaluate_links(as_graph(graph), chosen_measures(measure), trials, Workers(threads))
    return pa.Table.from_batches([to_batch(table, links.COLUMNS)])


def evaluate_items(
    ratings: "Graph | nx.DiGraph | Iterable[Any]",
    *,
    test: "Graph | nx.DiGraph | Iterable[Any] | None" = None,
    measure: str | Iterable[str] | None = None,
    nearest: int | Literal["all"] = NEAREST,
    min_common: int | None = None,
    min_weight: float | None = None,
    weighted: bool = False,
    hold_out: float = Trials.hold_out,
    repeats: int = Trials.repeats,
    seed: int = Trials.seed,
    threads: int | None = None,
) -> pa.Table:
    """How well `recommend_items` finds hidden ratings, as a table of method, measure, ndcg and recall, best first.

    Keywords mean what the options of `graphsim evaluate items` do; `test` takes the same forms as `ratings`.

    >>> known = [("ann", "Alien"), ("ann", "Brazil"), ("bob", "Alien")]
    >>> evaluate_items(known, test=[("bob", "Brazil")], measure="cosine").to_pylist()[0]
    {'method': 'items', 'measure': 'cosine', 'ndcg': 1.0, 'recall': 1.0}
    """
    query = ItemQuery(nearest=nearest, min_common=min_common, min_weight=min_weight, weighted=weighted)
    trials, workers = Trials(hold_out, repeats, seed), Workers(threads)
    hidden = None if test is None else as_ratings(test, items.for_test(query), workers)
    known = as_ratings(ratings, query, workers)
    table = items.evaluate_items(known, hidden, query, chosen_measures(measure), trials, workers)
    return pa.Table.from_batches([to_batch(table, items.COLUMNS)])
