"""Cut texts into shingles: runs of a few words or characters."""

from typing import Any

import numpy as np

from graphsim.kernels.csr import Csr
from graphsim.kernels.jit import Array, helper, kernel
from graphsim.kernels.strings import Strings

SPACE = 32
IS_SPACE = np.array([byte < 128 and chr(byte).isspace() for byte in range(256)], np.uint8)


@kernel
def squeeze(texts: Strings, is_space: Array) -> None:
    """In place, make each run of ASCII white space one space, and drop it at a text's ends."""
    for i in range(len(texts.starts)):
        text = texts.data[texts.starts[i] : texts.ends[i]]
        kept, after_space = np.uint64(0), np.uint8(1)
        for byte in text:  # no branches: where a word ends cannot be predicted
            space = is_space[byte]
            text[kept] = SPACE if space else byte
            kept += np.uint64(1 - (space & after_space))
            after_space = space
        texts.ends[i] = texts.starts[i] + max(np.int64(kept) - after_space, 0)


@kernel
def cut(texts: Strings, by_words: bool, width: int, offsets: Array, shingles: Strings) -> int:
    """Squeezed text i gives the shingles from offsets[i] to offsets[i + 1]. Returns how many there are in all."""
    count = offsets[0] = 0
    for i in range(len(texts.starts)):
        start, end = texts.starts[i], texts.ends[i]
        if start < end:
            starts, ends = shingles.starts[count:], shingles.ends[count:]
            units = _find_units(texts.data[start:end], start, by_words, starts)
            last = max(units - width, 0)  # a text that is too short is one shingle
            for j in range(last):
                ends[j] = starts[j + width] - by_words
            ends[last] = end
            count += last + 1
        offsets[i + 1] = count
    return count


@helper
def _find_units(text: Array, start: int, by_words: bool, starts: Array) -> int:
    """Note where each word or character starts. Returns how many there are."""
    found, previous = np.uint64(0), np.uint8(SPACE)
    for at, byte in enumerate(text):
        starts[found] = start + at
        found += np.uint64(previous == SPACE if by_words else byte & 0xC0 != 0x80)
        previous = byte
    return int(np.int64(found))


@helper
def first_place(keys: Array, at: Any, table: Array) -> Any:
    """Where the hash keys[at] first stood. `table` holds those places plus one, for linear probing."""
    mask = np.uint64(len(table) - 1)
    slot = keys[at] & mask
    while table[slot] and keys[table[slot] - np.uint64(1)] != keys[at]:
        slot = (slot + np.uint64(1)) & mask
    if not table[slot]:
        table[slot] = at + 1
    return np.int64(table[slot]) - 1


@helper
def table_size(keys: int) -> int:
    """A power of two that leaves the table so empty that few probes collide."""
    size = 16
    while size < (8 if keys < 4096 else 3) * keys:
        size *= 2
    return size


@kernel
def drop_repeats(hashes: Csr, room: Array) -> int:
    """In place, keep each row's distinct hashes. Returns how many are left."""
    offsets, keys, _ = hashes
    count = start = 0
    for row in range(len(offsets) - 1):
        distinct, kept = keys[count:], 0
        table = room[: table_size(offsets[row + 1] - start)]
        table.fill(0)
        for key in keys[start : offsets[row + 1]]:
            distinct[kept] = key
            kept += first_place(distinct, kept, table) == kept
        count += kept
        start, offsets[row + 1] = offsets[row + 1], count
    return count
