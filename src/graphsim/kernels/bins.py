"""Count scores into bins, exactly."""

from graphsim.kernels.jit import Array, kernel


@kernel
def count_bins(scores: Array, times: Array, edges: Array, counts: Array) -> None:
    """Add score i, times[i] times (once, if `times` is empty), to the bin [edges[b], edges[b + 1]).

    `counts` has two more cells: for scores equal to the last edge, and for all others.
    """
    bins = len(edges) - 1
    low, second, high = edges[0], edges[1], edges[bins]
    scale = bins / (high - low)
    lowest = 0  # most pairs are barely alike, and a register is quicker than a cell
    for i, score in enumerate(scores):
        count = times[i] if len(times) else 1
        if low <= score < second:
            lowest += count
        elif low <= score < high:
            guess = min(int((score - low) * scale), bins - 1)  # may be off by rounding; the edges decide
            while score < edges[guess]:
                guess -= 1
            while score >= edges[guess + 1]:
                guess += 1
            counts[guess] += count
        else:
            counts[bins + (score != high)] += count
    counts[0] += lowest


@kernel
def count_twin_pairs(rows: Array, offsets: Array, partners: Array, twins: Array, times: Array) -> None:
    """How many pairs each one stands for, where row u stands for twins[u] identical sets."""
    for i, u in enumerate(rows):
        copies, out = twins[u], times[offsets[i] :]
        for at, v in enumerate(partners[offsets[i] : offsets[i + 1]]):
            out[at] = copies * twins[v] if v != u else copies * (copies - 1) // 2
