"""What a similarity run will cost, known before it starts."""

import os
from contextlib import suppress
from pathlib import Path

from graphsim.algorithms.similarity.join import Join

BASE_MEMORY = 100 << 20  # Python, numpy and the threads' buffers
BYTES_PER_EDGE = 20  # at the peak; `make bench` checks it
BYTES_PER_NODE = 120
TYPICAL_DEGREE = 10  # where nodes have not been counted yet
LONGEST_SCORE = len("1.23456789e-05")


def memory_for(edges: int, nodes: int | None = None, weighted: bool = False, per_edge: int = BYTES_PER_EDGE) -> int:
    """The peak bytes of a process that joins so many directed edges."""
    nodes = edges // TYPICAL_DEGREE if nodes is None else nodes
    return BASE_MEMORY + edges * per_edge * (2 if weighted else 1) + nodes * BYTES_PER_NODE


def usable_memory() -> int:
    """The least of this machine's memory, this container's and this process's limit."""
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for path in "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes":
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)


def most_bytes(join: Join) -> int:
    """A bound on the text of a join's pairs, without lists of mutual friends."""
    lengths = join.sets.names.lengths()
    return int((join.bounds * (lengths + float(lengths.max(initial=0) + LONGEST_SCORE + 3))).sum())
