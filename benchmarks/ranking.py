"""PageRank and HITS as warm calls, beside igraph and NetworKit at equal accuracy.

Accuracy is the L1 distance from a plain power iteration in scipy. Every contestant that takes a tolerance
gets the loosest power of ten with which it is accurate enough.
"""

import warnings
from functools import partial

import igraph
import networkit
import numpy as np
import scipy.sparse

import graphsim
from benchmarks.harness import agree, call, generated, note, race, slashdot

DAMPING = 0.85
HITS_ERROR = 1e-14  # igraph gets this close at any tolerance
AMAZON_NODES, AMAZON_EDGES = 262_111, 1_234_877


class Graphs:
    """One graph as each library holds it. Building these is not timed."""

    def __init__(self, path):
        self.ours = graphsim.read(path)
        self.size, (offsets, targets, _) = self.ours.num_nodes, self.ours.adjacency
        self.matrix = scipy.sparse.csr_array((np.ones(len(targets)), targets, offsets), shape=(self.size, self.size))
        self.ends = np.array(self.matrix.nonzero(), np.uint64)
        self.title = f"{self.size:,} nodes, {len(targets):,} edges"

    def igraph(self):
        graph = igraph.Graph(self.size, directed=True)
        for part in np.array_split(self.ends.T, 8):  # it makes a Python tuple of each edge
            graph.add_edges(part)
        return graph

    def networkit(self):
        return networkit.GraphFromCoo((self.ends[0], self.ends[1]), n=self.size, directed=True)


def fixed_point(step, vector):
    for _ in range(5000):
        vector, before = step(vector), vector
        vector /= vector.sum()
        if np.abs(vector - before).sum() < 2e-15:
            return vector
    raise SystemExit("the reference did not converge")


def error(columns, reference):
    """Of the worse column, with each scaled to sum to 1."""
    return max(np.abs(np.array(a) / np.sum(a) - b / b.sum()).sum() for a, b in zip(columns, reference, strict=True))


def loosest(function, reference, bound):
    for digits in range(6, 17):
        if error(function(10.0**-digits), reference) <= bound:
            return partial(function, 10.0**-digits)
    raise SystemExit(f"no tolerance brings {function.__name__} within {bound:.1e}")


def compare(title, contestants, reference):
    timings = race(title, {name: call(function) for name, function in contestants.items()})
    errors = {name: error(timing.answer, reference) for name, timing in timings.items()}
    agree("accuracy", wanted=True, **{name: each < 1e-8 for name, each in errors.items()})
    note("L1 errors: " + "; ".join(f"{name} {each:.1e}" for name, each in errors.items()) + ".")


def pagerank(name, graphs, peer):
    inward, degrees = graphs.matrix.T.tocsr(), np.maximum(graphs.matrix.sum(axis=1), 1)
    in_networkit = graphs.networkit()

    def taxed(rank):
        followed = DAMPING * (inward @ (rank / degrees))
        return followed + (1 - followed.sum()) / graphs.size

    def ours(tolerance):
        return [graphsim.pagerank(graphs.ours, tolerance=tolerance)["rank"]]

    def by_igraph():
        return [peer.pagerank(damping=DAMPING)]

    def by_networkit(tolerance):
        sinks = networkit.centrality.SinkHandling.DistributeSinks
        ranking = networkit.centrality.PageRank(in_networkit, DAMPING, tolerance, distributeSinks=sinks)
        ranking.norm = networkit.centrality.Norm.L1_NORM
        return [ranking.run().scores()]

    reference = [fixed_point(taxed, np.full(graphs.size, 1 / graphs.size))]
    bound = error(by_igraph(), reference)  # its tolerance cannot be set
    contestants = {
        "graphsim": loosest(ours, reference, bound),
        "igraph (PRPACK)": by_igraph,
        "NetworKit": loosest(by_networkit, reference, bound),
    }
    compare(f"PageRank on {name}: {graphs.title}", contestants, reference)


def hits(name, graphs, peer):
    outward, inward = graphs.matrix, graphs.matrix.T.tocsr()

    def ours(tolerance):
        return graphsim.hits(graphs.ours, tolerance=tolerance).columns[1:]

    def arpack(tolerance):
        options = igraph.ARPACKOptions()
        options.tol = tolerance
        return {"arpack_options": options}

    def by_igraph(tolerance):
        return peer.hub_score(**arpack(tolerance)), peer.authority_score(**arpack(tolerance))

    def by_igraph_and_scipy(tolerance):
        hubs = np.array(peer.hub_score(**arpack(tolerance)))
        return hubs, inward @ hubs

    hubs = fixed_point(lambda hubs: outward @ (inward @ hubs), np.ones(graphs.size))
    reference = hubs, inward @ hubs
    ways = {"graphsim": ours, "igraph": by_igraph, "igraph's hubs, then a scipy product": by_igraph_and_scipy}
    contestants = {label: loosest(way, reference, HITS_ERROR) for label, way in ways.items()}
    compare(f"HITS on {name}: {graphs.title}", contestants, reference)


def hundred_rounds():
    """The experiment of the parallel HITS paper. Like its co-purchase graph, this one has up to five links a node."""
    random = np.random.default_rng(1)
    sources = np.sort(random.permutation(5 * AMAZON_NODES)[:AMAZON_EDGES] // 5)
    targets = random.permutation(AMAZON_NODES)[(AMAZON_NODES * random.random(AMAZON_EDGES) ** 2).astype(int)]
    outward = scipy.sparse.csr_array((np.ones(AMAZON_EDGES, bool), (sources, targets)), [AMAZON_NODES] * 2) * 1.0
    graph, inward = graphsim.Graph.from_scipy(outward, weighted=False), outward.T.tocsr()

    def ours(threads):
        return graphsim.hits(graph, iterations=100, threads=threads).columns[1:]

    def by_scipy():
        hubs = np.ones(AMAZON_NODES)
        for _ in range(100):
            authorities = inward @ hubs
            hubs = outward @ authorities
            hubs /= hubs.max()
        return hubs, authorities

    contestants = {"graphsim": partial(ours, None), "graphsim, one thread": partial(ours, 1), "scipy": by_scipy}
    compare(f"100 rounds of HITS: {graph.num_nodes:,} nodes, {graph.num_edges:,} edges", contestants, by_scipy())


def main():
    warnings.filterwarnings("ignore", "More than 30% of hub or authority scores")  # igraph's, on any skewed graph
    for name, path in ("Slashdot", slashdot()), ("R-MAT", generated("rmat", 1_000_000, "--edges", 10_300_000)):
        graphs = Graphs(path)
        peer = graphs.igraph()
        pagerank(name, graphs, peer)
        hits(name, graphs, peer)
    hundred_rounds()


if __name__ == "__main__":
    main()
