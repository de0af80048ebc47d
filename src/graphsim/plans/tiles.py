"""From edges that are grouped by y to the sets of each tile: the stages that every blocked join shares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from graphsim.algorithms.similarity.collections import has_tag
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.edges import NO_IDS, Edges
from graphsim.kernels import csr
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce.context import Context, Records
from graphsim.mapreduce.pooling import pooled
from graphsim.mapreduce.routing import Key, cut, partition_of, positions_by, tile_key

MOST_FLAGS = 32_000_000  # Split keeps one for each y and partition, so with many groups it works in parts


@dataclass(frozen=True)
class Wanted:
    """Pairs that are edges, on their way to the tile of their two ends: to be scored, or to mark friends."""

    edges: Edges

    def __len__(self) -> int:
        return len(self.edges)


Block = Edges | Wanted


@dataclass(frozen=True)
class Tiling:
    context: Context
    query: Query
    lists_every_node: bool = False

    @property
    def partitions(self) -> int:
        return self.context.layout.partitions

    @pooled
    def split(self, shards: Sequence[int], blocks: Iterator[Block]) -> Records:
        """Cut each y's members by partition, and note with which groups each piece has pairs to make."""
        edges, wanted = gather(blocks)
        edges = edges.in_node_order()
        yield from (((shards[0],), each) for each in wanted)
        edges.values["holders"] = csr.tally(edges.targets, len(edges.names)).astype(np.uint32)
        for part in _by_target_range(edges, MOST_FLAGS // self.partitions):
            if self.query.against:
                is_other = has_tag(part.names)[part.sources]
                yield from self._pieces(part, is_other, ~is_other)
                yield from self._pieces(part, ~is_other, is_other)
            else:
                yield from self._pieces(part, *[np.ones(len(part), bool)] * 2)

    def _pieces(self, part: Edges, ours: Array, theirs: Array) -> Records:
        """Of the edges that `ours` marks, which make pairs with those that `theirs` does."""
        fewest = 1 if self.query.pairs == "edges" or self.query.against else 2  # a member meets itself only in a loop
        partition = partition_of(part.names, self.partitions)[part.sources]
        present = np.zeros((len(part.names), self.partitions), bool)
        present[part.targets[theirs], partition[theirs]] = True
        meets = np.packbits(present, axis=1, bitorder="little")
        wanted = ours & ((part.values["holders"] >= fewest) & meets.any(axis=1))[part.targets]
        for i, chosen in positions_by(partition).items():
            ys = part.targets[chosen]
            alone = ys[csr.tally(ys, len(part.names))[ys] < fewest]
            meets[alone, i // 8] ^= np.uint8(1 << i % 8)
            pieces = cut(replace(part, values=part.values | {"meets": meets}), chosen[wanted[chosen]])
            yield from (((i,), piece) for piece in pieces)
            meets[alone, i // 8] ^= np.uint8(1 << i % 8)

    def collect_all_pairs(self, key: Key, block: Block) -> Records:
        """Send a piece to tile (i, j) only if its y has members on both sides."""
        return self._wanted_to_tiles(block.edges) if isinstance(block, Wanted) else self._to_tiles(key[0], block)

    def _to_tiles(self, i: int, piece: Edges) -> Records:
        meets = piece.values.pop("meets")
        for j in range(self.partitions):
            chosen = np.flatnonzero((meets[:, j // 8] >> j % 8 & 1)[piece.targets])
            if len(chosen):
                yield tile_key(i, j, self.partitions), piece.take(chosen)

    def _wanted_to_tiles(self, wanted: Edges) -> Records:
        partition = partition_of(wanted.names, self.partitions)
        for i, chosen in positions_by(partition[wanted.sources]).items():
            for j, among in positions_by(partition[wanted.targets[chosen]]).items():
                yield tile_key(i, j, self.partitions), Wanted(wanted.take(chosen[among]))
        if self.lists_every_node:
            for i, nodes in positions_by(partition).items():
                yield tile_key(i, i, self.partitions), Wanted(wanted.take(NO_IDS, nodes))

    def tile(self, key: Key, blocks: Iterator[Block]) -> Sets:
        """What was sent to a tile, as sets to join."""
        _, i, j = key
        spans = []

        def unwrapped() -> Iterator[Edges]:
            for block in blocks:
                edges = block.edges if isinstance(block, Wanted) else block
                spans.append((isinstance(block, Wanted), len(edges)))
                yield edges

        edges = Edges.merge(unwrapped()).in_node_order()
        kinds, lengths = zip(*spans, strict=True)
        size, is_wanted = len(edges.names), np.repeat(kinds, lengths)
        wanted = csr.build(edges.sources[is_wanted], edges.targets[is_wanted], csr.NO_WEIGHTS, size)
        members = csr.build(edges.sources[~is_wanted], edges.targets[~is_wanted], edges.weights, size)
        sides = None if i == j else (partition_of(edges.names, self.partitions) == j).astype(np.uint32)
        sizes = edges.values.get("size", np.zeros(size))
        holders = edges.values.get("holders", np.zeros(size, np.uint32))
        return Sets(edges.names, members, sizes, holders, wanted, sides)


def gather(blocks: Iterator[Block]) -> tuple[Edges, list[Wanted]]:
    """The sets' edges merged, and the wanted pairs that only pass through."""
    wanted: list[Wanted] = []

    def sets() -> Iterator[Edges]:
        for block in blocks:
            if isinstance(block, Wanted):
                wanted.append(block)
            else:
                yield block

    return Edges.merge(sets()), wanted


def _by_target_range(edges: Edges, names: int) -> Iterator[Edges]:
    """Parts that each hold all the edges of a range of targets."""
    if len(edges.names) <= names:
        yield edges
        return
    ranges: Array = edges.targets // np.uint32(max(names // 8, 1))
    yield from map(edges.take, positions_by(ranges).values())
