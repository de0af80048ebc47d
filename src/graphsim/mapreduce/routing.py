"""Which block goes to which reducer. Nodes are placed by a hash of their names, so no task needs a dictionary."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np

from graphsim.core.edges import NO_IDS, Edges
from graphsim.core.names import Names
from graphsim.kernels import csr
from graphsim.kernels.runtime.jit import Array

Key = tuple[int, ...]
BLOCK_BYTES = 4 << 20  # Hadoop holds a few copies of a record, on a small heap


@dataclass(frozen=True)
class Sided:
    """A block of one of a plan's several inputs."""

    side: int
    block: Any

    def __len__(self) -> int:
        return len(self.block)


def partition_of(names: Names, count: int) -> Array:
    """Which of `count` partitions, or shards, each name falls into."""
    return (names.hashes() % np.uint64(count)).astype(np.uint32)


def positions_by(groups: Array) -> dict[int, Array]:
    """For each group that occurs, where it does.

    >>> positions_by(np.array([2, 0, 2], np.uint32))
    {0: array([1], dtype=uint32), 2: array([0, 2], dtype=uint32)}
    """
    size = int(groups.max(initial=0)) + 1
    offsets, positions, _ = csr.group(groups, np.arange(len(groups), dtype=np.uint32), csr.NO_WEIGHTS, size)
    return {
        group: positions[offsets[group] : offsets[group + 1]] for group in np.flatnonzero(np.diff(offsets)).tolist()
    }


def batches_by(groups: Array, most: int) -> Iterator[tuple[Key, Array]]:
    """Each group as a key, with its positions, at most so many at a time."""
    for group, places in positions_by(groups.astype(np.uint32, copy=False)).items():
        yield from (((group,), places[start : start + most]) for start in range(0, len(places), most))


def cut(edges: Edges, chosen: Array | None = None, nodes: Array = NO_IDS) -> Iterator[Edges]:
    """The chosen edges, and `nodes`, as blocks of a few megabytes."""
    chosen = np.arange(len(edges)) if chosen is None else chosen
    per_name = edges.bytes_per_name
    all_names = per_name * len(edges.names)
    step = BLOCK_BYTES // (32 if all_names < BLOCK_BYTES / 2 else 16 + per_name) + 1
    for start in range(0, max(len(chosen), len(nodes)), step):
        yield edges.take(chosen[start : start + step], nodes[start : start + step])


def to_shards(edges: Edges, ends: Array, shards: int, with_nodes: bool = False) -> Iterator[tuple[Key, Edges]]:
    """Send each edge to the shard of its end in `ends`; and perhaps each name to its shard, edges or not."""
    shard = partition_of(edges.names, shards)
    chosen, nodes = positions_by(shard[ends]), positions_by(shard) if with_nodes else {}
    for key in sorted(chosen.keys() | nodes.keys()):
        for block in cut(edges, chosen.get(key, NO_IDS), nodes.get(key, NO_IDS)):
            yield (key,), block


def to_source_shards(edges: Edges, shards: int, undirected: bool) -> Iterator[tuple[Key, Edges]]:
    """Give each node's shard all that `clean` needs: the node, and every edge in its row."""
    yield from to_shards(edges, edges.sources, shards, with_nodes=True)
    if undirected:
        shard = partition_of(edges.names, shards)
        crossing = edges.take(np.flatnonzero(shard[edges.sources] != shard[edges.targets]))
        yield from to_shards(crossing, crossing.targets, shards)


def tile_key(i: int, j: int, partitions: int) -> Key:
    """The key of the tile that compares two partitions.

    Tiles are dealt to reducers by slot. One on the diagonal has half the pairs, so two share a slot.

    >>> [tile_key(i, j, 3) for i in range(3) for j in range(i, 3)]
    [(3, 0, 0), (0, 0, 1), (1, 0, 2), (3, 1, 1), (2, 1, 2), (4, 2, 2)]
    """
    i, j = min(i, j), max(i, j)
    slot = partitions * (partitions - 1) // 2 + i // 2 if i == j else j * (j - 1) // 2 + i
    return slot, i, j


def tile_slots(partitions: int) -> int:
    return (partitions * partitions + 1) // 2


@lru_cache(1 << 16)
def key_text(key: Key, reducers: int) -> bytes:
    """The key, and a suffix with which Hadoop's default partitioner sends it to reducer key[0] % reducers.

    Plain numbers hash unevenly: 00000 to 00031 reach only 13 of 32 reducers.

    >>> [hadoop_hash(key_text((key,), 4)) % 4 for key in range(6)]
    [0, 1, 2, 3, 0, 1]
    """
    stem = "".join(f"{part}." for part in key).encode()
    state = hadoop_hash(stem)
    suffixes = (b"%x" % (salt * 0x9E3779B1 % (1 << 32)) for salt in count())
    return stem + next(each for each in suffixes if hadoop_hash(each, state) % reducers == key[0] % reducers)


def hadoop_hash(text: bytes, state: int = 1) -> int:
    for byte in text:
        state = (31 * state + byte) & 0x7FFFFFFF
    return state
