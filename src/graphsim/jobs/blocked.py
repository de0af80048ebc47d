"""The blocked plan: the paper's six stages on blocks of edges, with no pair ever shuffled.

Nodes are hashed into G row groups. Tile (i, j) gets the sets of groups i and j, and runs the same
join on them as a single process does on the whole graph. An edge is shuffled at most G + 2 times,
where the paper's plan shuffles a record for every two nodes that share a neighbour.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from mrjob.step import MRStep

from graphsim.algorithms.best import merge_best, take_rows
from graphsim.algorithms.join import Join, as_distances
from graphsim.algorithms.sets import HUB_EDGES, Sets, edges_for, sizes_of, without_zeros
from graphsim.edges import NO_IDS, Edges
from graphsim.jobs.pairs_job import PairsJob
from graphsim.kernels import csr
from graphsim.kernels.jit import Array
from graphsim.mapreduce.job import Records
from graphsim.mapreduce.routing import Key, cut, groups_of, positions_by, tile_key, to_owners, to_source_owners
from graphsim.results import Pairs

SHUFFLED = "shuffled edges"
MOST_FLAGS = 32_000_000  # Split keeps one for each y and row group, so with many groups it works in parts


@dataclass(frozen=True)
class Links:
    """Edges as such, on their way to the tile of their two ends: to be scored, or to mark friends."""

    edges: Edges


Block = Edges | Links


class BlockedPlan:
    def __init__(self, job: PairsJob) -> None:
        self.job, self.query = job, job.query
        self.groups, self.owners = job.settings.layout.partitions, job.settings.layout.owners
        self.reversed = self.query.neighbors == "in" and not job.settings.undirected

    def steps(self) -> list[MRStep]:
        steps = [
            MRStep(mapper=self.xy, reducer=self.count_cardinal),
            MRStep(mapper=self.from_xy_to_yx, reducer=self.split),
            MRStep(mapper=self.collect_all_pairs, reducer=self.compute_jaccard),
        ]
        if self.query.max_degree:  # a hub is known only by y, and changes the sizes that are counted by x
            steps[1:1] = [MRStep(mapper=self.from_xy_to_yx, reducer=self.drop_hubs), MRStep(reducer=self.recount)]
        if self.query.top_k:
            steps.append(MRStep(reducer=self.merge_best))
        return steps

    def xy(self, _: None, edges: Edges) -> Records:
        """Route edges by x."""
        edges = edges.reversed() if self.reversed else edges
        return self._shuffled(to_source_owners(edges, self.owners, self.job.settings.undirected))

    def count_cardinal(self, key: Key, blocks: Iterator[Edges]) -> Records:
        """Drop repeats, and attach each set's size."""
        graph, owned = self.job.owned_graph(key, blocks)
        if self.query.nodes is not None:
            self.job.counts["listed nodes"] += int(graph.names[owned].isin(self.query.nodes).sum())
        members = without_zeros(graph.adjacency)
        sets = Edges.of(graph.names, members, size=sizes_of(members, self.query))
        yield from ((key, block) for block in cut(sets))

        links = Edges.of(graph.names, edges_for(graph.adjacency, graph.undirected, self.query))
        loners = np.flatnonzero(owned) if self.job.lists_every_node else NO_IDS
        yield from ((key, Links(block)) for block in cut(links.reversed() if self.reversed else links, nodes=loners))

    def from_xy_to_yx(self, key: Key, block: Block) -> Records:
        """Route edges by y."""
        return self._shuffled(
            [(key, block)] if isinstance(block, Links) else to_owners(block, block.targets, self.owners)
        )

    def drop_hubs(self, key: Key, blocks: Iterator[Block]) -> Records:
        edges, links = _gather(blocks)
        kept = csr.tally(edges.targets, len(edges.names))[edges.targets] <= self.query.max_degree
        self.job.counts[HUB_EDGES] += int((~kept).sum())
        edges = replace(edges, values={}).take(np.flatnonzero(kept))
        return self._shuffled(chain(to_owners(edges, edges.sources, self.owners), ((key, each) for each in links)))

    def recount(self, key: Key, blocks: Iterator[Block]) -> Records:
        edges, links = _gather(blocks)
        edges = edges.in_node_order()
        members = csr.build(edges.sources, edges.targets, edges.weights, len(edges.names))
        sets = Edges.of(edges.names, members, size=sizes_of(members, self.query))
        return ((key, block) for block in chain(cut(sets), links))

    def split(self, key: Key, blocks: Iterator[Block]) -> Records:
        """Cut each y's members by row group, and note with which groups each piece has pairs to make."""
        edges, links = _gather(blocks)
        yield from ((key, each) for each in links)
        edges.values["holders"] = csr.tally(edges.targets, len(edges.names)).astype(np.uint32)
        fewest = 1 if self.query.pairs == "edges" else 2  # only a self-loop pairs a member with itself
        for part in _by_target_range(edges, MOST_FLAGS // self.groups):
            group = groups_of(part.names, self.groups)[part.sources]
            present = np.zeros((len(part.names), self.groups), bool)
            present[part.targets, group] = True
            meets = np.packbits(present, axis=1, bitorder="little")
            for i, chosen in positions_by(group).items():
                ys = part.targets[chosen]
                alone = ys[csr.tally(ys, len(part.names))[ys] < fewest]
                meets[alone, i // 8] ^= np.uint8(1 << i % 8)
                pieces = cut(
                    replace(part, values=part.values | {"meets": meets}), chosen[part.values["holders"][ys] >= fewest]
                )
                yield from (((i,), piece) for piece in pieces)
                meets[alone, i // 8] ^= np.uint8(1 << i % 8)

    def collect_all_pairs(self, key: Key, block: Block) -> Records:
        """Send a piece to tile (i, j) only if its y has members on both sides."""
        return self._shuffled(
            self._links_to_tiles(block.edges) if isinstance(block, Links) else self._to_tiles(key[0], block)
        )

    def _to_tiles(self, i: int, piece: Edges) -> Records:
        meets = piece.values.pop("meets")
        for j in range(self.groups):
            chosen = np.flatnonzero((meets[:, j // 8] >> j % 8 & 1)[piece.targets])
            if len(chosen):
                yield tile_key(i, j, self.groups), piece.take(chosen)

    def _links_to_tiles(self, links: Edges) -> Records:
        group = groups_of(links.names, self.groups)
        for i, chosen in positions_by(group[links.sources]).items():
            for j, among in positions_by(group[links.targets[chosen]]).items():
                yield tile_key(i, j, self.groups), Links(links.take(chosen[among]))
        if self.job.lists_every_node:
            for i, nodes in positions_by(group).items():
                yield tile_key(i, i, self.groups), Links(links.take(NO_IDS, nodes))

    def compute_jaccard(self, key: Key, blocks: Iterator[Block]) -> Records:
        """Count the tile's intersections, and score them."""
        sets = self._tile(key, blocks)
        if not self.query.top_k:
            return self.job.forward(self.job.results(sets))
        join = Join(sets, replace(self.query, distance=False))  # the merge ranks by score
        rows = np.isin(groups_of(sets.names, self.groups), key[1:])
        return chain.from_iterable(join.map(self._to_mergers, self.job.workers, rows))

    def _tile(self, key: Key, blocks: Iterator[Block]) -> Sets:
        _, i, j = key
        spans = []

        def unwrapped() -> Iterator[Edges]:
            for block in blocks:
                edges = block.edges if isinstance(block, Links) else block
                spans.append((isinstance(block, Links), len(edges)))
                yield edges

        edges = Edges.merge(unwrapped()).in_node_order()
        kinds, lengths = zip(*spans, strict=True)
        size, is_link = len(edges.names), np.repeat(kinds, lengths)
        links = csr.build(edges.sources[is_link], edges.targets[is_link], csr.NO_WEIGHTS, size)
        members = csr.build(edges.sources[~is_link], edges.targets[~is_link], edges.weights, size)
        sides = None if i == j else (groups_of(edges.names, self.groups) == j).astype(np.uint32)
        sizes, holders = (
            edges.values.get("size", np.zeros(size)),
            edges.values.get("holders", np.zeros(size, np.uint32)),
        )
        return Sets(edges.names, members, sizes, holders, links, sides)

    def _to_mergers(self, pairs: Pairs) -> list[tuple[Key, Pairs]]:
        # Every node brings up to G times k rows, so more keys keep each merge within memory.
        keys = self.owners * min(-(-self.groups * (self.query.top_k or 1) // 16), 1024)
        rows = np.flatnonzero((pairs.partners.lengths() > 0) | self.job.lists_every_node)
        mergers = groups_of(pairs.names[pairs.nodes[rows]], keys)
        return [((key,), take_rows(pairs, rows[chosen])) for key, chosen in positions_by(mergers).items()]

    def merge_best(self, _: Key, parts: Iterator[Pairs]) -> Records:
        """Keep each node's best partners of all tiles."""
        assert self.query.top_k
        best = merge_best(parts, self.query.top_k)
        return self.job.forward([self.job.result(as_distances(best) if self.query.distance else best)])

    def _shuffled(self, records: Iterable[tuple[Key, Block]]) -> Records:
        for key, block in records:
            self.job.counts[SHUFFLED] += len(block.edges if isinstance(block, Links) else block)
            yield key, block


def _gather(blocks: Iterator[Block]) -> tuple[Edges, list[Links]]:
    """The sets' edges merged, and the links that only pass through."""
    links: list[Links] = []

    def sets() -> Iterator[Edges]:
        for block in blocks:
            if isinstance(block, Links):
                links.append(block)
            else:
                yield block

    return Edges.merge(sets()), links


def _by_target_range(edges: Edges, names: int) -> Iterator[Edges]:
    """Parts that each hold all the edges of a range of targets."""
    if len(edges.names) <= names:
        yield edges
        return
    ranges: Array = edges.targets // np.uint32(max(names // 8, 1))
    yield from map(edges.take, positions_by(ranges).values())
