"""How many partitions, reducers and megabytes a run needs, from the size of its input."""

import math
from dataclasses import dataclass

from graphsim.algorithms.similarity.costs import BASE_MEMORY, memory_for
from graphsim.mapreduce.routing import tile_slots

DEFAULT_TASK_MEMORY = 2048  # MB, as all sizes here
JVM_MEMORY = 550
CLIENT_MEMORY = 256  # a second JVM, in a task that opens files itself
BYTES_PER_EDGE = 44  # more than in one process, since a task also holds blocks
HEADROOM = 1.5  # a tile has more names for its edges than the whole graph, and hashing is not perfectly even
EDGES_A_TASK = 300_000  # with fewer, starting another task costs more than it saves


@dataclass(frozen=True)
class Layout:
    partitions: int = 1  # G: the parts into which sets are hashed, of which every two meet in a tile
    shards: int = 1  # the parts into which nodes are hashed when each is handled alone; at least one a reducer
    reducers: int = 1
    memory: int = 1024  # of a container
    threads: int = 1
    map_memory: int = 1024  # of a mapper's container

    @property
    def batch_memory(self) -> int:
        """The bytes that a mapper has for its input, beside Java and Python itself."""
        return max((self.map_memory - JVM_MEMORY - CLIENT_MEMORY) * 2**20 - BASE_MEMORY, self.map_memory * 2**20 // 8)


def mapper_memory(shards: int) -> int:
    """Unless the user says: more shards want larger batches."""
    return 1024 if shards < 16 else 1536


def choose_layout(
    edges: int,
    *,
    weighted: bool = False,
    parallel_tasks: int = 1,
    task_memory: int | None = None,
    partitions: int | None = None,
    reducers: int | None = None,
    threads: int = 1,
) -> Layout:
    """The fewest partitions whose tiles fit a task's memory and keep `parallel_tasks` busy.

    Fewest, because every edge is shuffled once for each partition. What is given is kept.

    >>> choose_layout(10**9, parallel_tasks=8)
    Layout(partitions=116, shards=116, reducers=116, memory=2048, threads=1, map_memory=1536)
    """
    budget = task_memory or DEFAULT_TASK_MEMORY
    whole = HEADROOM * (memory_for(edges, weighted=weighted, per_edge=BYTES_PER_EDGE) - BASE_MEMORY) / 2**20
    overhead = JVM_MEMORY + BASE_MEMORY / 2**20
    tasks = reducers or min(parallel_tasks, math.ceil(edges / EDGES_A_TASK))
    if partitions is None:
        room = max(budget - overhead, budget / 4)
        for_memory = 1 if whole <= room else math.ceil(2 * whole / room)  # a tile holds 2 / G of the edges
        partitions = max(for_memory, math.ceil(math.sqrt(2 * tasks)) if tasks > 1 else 1)
        partitions += partitions % 2 if partitions > 1 else 0  # then G reducers get equal shares of the tiles
    slots = tile_slots(partitions)
    reducers = reducers or math.ceil(slots / max(slots // max(partitions, tasks), 1))  # as many tiles for each
    need = overhead + whole * min(1, 2 / partitions)
    shards = reducers * math.ceil(partitions / reducers)
    memory = task_memory or max(1024, 512 * math.ceil(need / 512))
    return Layout(partitions, shards, reducers, memory, threads, task_memory or mapper_memory(shards))
