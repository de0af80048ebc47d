"""Write results as lines of text, a word at a time."""

import math
from typing import Any, NamedTuple

import numpy as np

from graphsim.kernels.csr import Csr
from graphsim.kernels.intersect import row_of
from graphsim.kernels.runtime.jit import Array, helper, kernel
from graphsim.kernels.runtime.machine import copy_bytes, load_word, multiply_add, prefetch, store_word
from graphsim.kernels.strings import LONG, U64, Strings

TAB, LF, CR = b"\t\n\r"
MAX_NUMBER = 20  # characters, as in the lowest of 64-bit integers
MEMO_BITS = 13
AHEAD = U64(48)  # lines between asking for a name and printing it
POWERS = np.array([float(10**power) for power in range(309)])


class Labels(NamedTuple):
    """Names as they are printed. A short one lies whole in its key, which saves a look-up."""

    strings: Strings
    keys: Array


@kernel
def escape(names: Strings, commas: bool, out: Strings) -> None:
    """Write tabs, line ends and perhaps commas with a backslash."""
    at = 0
    for i in range(len(names.starts)):
        for byte in names.data[names.starts[i] : names.ends[i]]:
            if byte in (TAB, LF, CR) or (commas and byte == ord(",")):
                at = _byte(ord("\\"), out.data, at)
            out.data[at] = ord("t") if byte == TAB else ord("n") if byte == LF else ord("r") if byte == CR else byte
            at += 1
        out.ends[i] = at


@kernel
def count_oddities(names: Strings, commas: bool, counts: Array) -> None:
    """Count escapes, backslashes that look like one, those that would escape a list's comma, and strippable ends."""
    for i in range(len(names.starts)):
        name, before = names.data[names.starts[i] : names.ends[i]], 0
        for byte in name:
            counts[0] += byte in (TAB, LF, CR)
            counts[1] += before == ord("\\") and byte in (ord("t"), ord("n"), ord("r"))
            before = byte
        counts[2] += commas and before == ord("\\")
        counts[3] += before == ord(" ") or (len(name) > 0 and name[0] in (ord('"'), ord(" ")))


@helper
def _label(labels: Labels, node: Any, then: int, out: Array, at: int) -> int:
    return _keyed_label(labels, node, labels.keys[node], then, out, at)


@helper
def _keyed_label(labels: Labels, node: Any, key: Any, then: int, out: Array, at: int) -> int:
    if key & LONG:
        start = labels.strings.starts[node]
        at = copy_bytes(labels.strings.data, start, labels.strings.ends[node] - start, out, at)
        return _byte(then, out, at)
    length = key >> U64(56)  # with the separator
    store_word(out, at, key & U64(2**56 - 1) | U64(then) << U64(8) * (length - U64(1)))
    return at + int(np.int64(length))


@helper
def _byte(byte: Any, out: Array, at: int) -> int:
    out[U64(at)] = byte
    return at + 1


@helper
def _nine_digits(value: float, exponent: int) -> int:
    """`value`, whose first digit is worth 10 ** exponent, rounded to a whole number of nine digits."""
    if exponent < -290:
        value, exponent = value * 1e40, exponent + 40
    power = POWERS[abs(8 - exponent)]
    scaled = value * power if exponent <= 8 else value / power
    digits = np.rint(scaled)
    if abs(scaled - digits) == 0.5:  # a tie, or did the scaling only round to one?
        lost = multiply_add(value, power, -scaled) if exponent <= 8 else multiply_add(-scaled, power, value)
        if lost:
            digits = scaled + math.copysign(0.5, lost)
    return int(digits)


@helper
def _number(value: float, out: Array, at: int) -> int:
    """As printf's %.9g does."""
    if value < 0:
        at, value = _byte(ord("-"), out, at), -value
    if not 0 < value < np.inf:
        if value == 0:
            return _byte(ord("0"), out, at)
        store_word(out, at, U64(0x666E69 if value > 0 else 0x6E616E))  # inf, nan
        return at + 3
    exponent = math.floor(math.log10(value))
    digits = _nine_digits(value, exponent)
    if digits >= 10**9:
        digits, exponent = digits // 10, exponent + 1
    length = 9
    while digits % 10 == 0:
        digits, length = digits // 10, length - 1

    scientific = not -4 <= exponent < 9
    whole = 1 if scientific else max(exponent + 1, 1)  # digits before the point
    decimals = length - 1 - (0 if scientific else exponent)
    if decimals < 0:
        digits, decimals = digits * int(POWERS[-decimals]), 0
    end = at + whole + decimals + (decimals > 0)
    for place in range(end - 1, at - 1, -1):
        if place == at + whole:
            out[place] = ord(".")
        else:
            out[place], digits = ord("0") + digits % 10, digits // 10
    if not scientific:
        return end
    at = _byte(ord("-") if exponent < 0 else ord("+"), out, _byte(ord("e"), out, end))
    exponent = abs(exponent)
    if exponent >= 100:
        at = _byte(ord("0") + exponent // 100, out, at)
    return _byte(ord("0") + exponent % 10, out, _byte(ord("0") + exponent // 10 % 10, out, at))


@helper
def _score(value: float, bits: Any, memo: Array, out: Array, at: int) -> int:
    """`_number`, remembered: most scores are one of a few fractions."""
    slot = (bits * U64(0x9E3779B97F4A7C15)) >> U64(64 - MEMO_BITS)
    if memo[slot, 0] != bits or not memo[slot, 3]:
        memo[slot, 0], memo[slot, 3] = bits, _number(value, out, at) - at
        memo[slot, 1], memo[slot, 2] = load_word(out, at), load_word(out, at + 8)
    store_word(out, at, memo[slot, 1])
    store_word(out, at + 8, memo[slot, 2])
    return at + int(np.int64(memo[slot, 3]))


@helper
def _list(labels: Labels, nodes: Array, then: int, out: Array, at: int) -> int:
    for node in nodes:
        at = _label(labels, node, ord(","), out, at)
    return _byte(then, out, at - (len(nodes) > 0))


@kernel
def write_pairs(labels: Labels, nodes: Array, pairs: Csr, bits: Array, memo: Array, out: Array) -> int:
    """`u v score`. `bits` is the scores seen as integers. Returns the length of the text."""
    at, last = 0, U64(len(bits) - 1)
    for i, u in enumerate(nodes):
        key = labels.keys[u]
        for p in range(U64(pairs.offsets[i]), U64(pairs.offsets[i + 1])):
            prefetch(labels.keys, pairs.columns[min(p + AHEAD, last)])
            at = _keyed_label(labels, u, key, TAB, out, at)
            at = _label(labels, pairs.columns[p], TAB, out, at)
            at = _byte(LF, out, _score(pairs.weights[p], bits[p], memo, out, at))
    return at


@kernel
def write_recommendations(
    labels: Labels, nodes: Array, pairs: Csr, bits: Array, memo: Array, out: Array,
    listed: Labels, mutual: Csr, paper_style: bool,
) -> int:  # fmt: skip
    """`user candidate score a,b`; or for each user, `user candidate (score) [a,b]; ...`."""
    at = 0
    for i, u in enumerate(nodes):
        if paper_style:
            at = _label(labels, u, ord(" "), out, at)
        for p in range(pairs.offsets[i], pairs.offsets[i + 1]):
            if paper_style:
                at = _byte(ord("("), out, _label(labels, pairs.columns[p], ord(" "), out, at))
                at = _byte(ord(")"), out, _score(pairs.weights[p], bits[p], memo, out, at))
                at = _list(listed, row_of(mutual, p), ord("]"), out, _byte(ord("["), out, _byte(ord(" "), out, at)))
                at = _byte(ord(" "), out, _byte(ord(";"), out, at))
            else:
                at = _label(labels, pairs.columns[p], TAB, out, _label(labels, u, TAB, out, at))
                at = _byte(TAB, out, _score(pairs.weights[p], bits[p], memo, out, at))
                at = _list(listed, row_of(mutual, p), LF, out, at)
        if paper_style:
            out[at - 1] = LF
    return at


@kernel
def write_floats(values: Array, out: Strings) -> None:
    for i, value in enumerate(values):
        out.ends[i] = _number(value, out.data, out.starts[i])


@kernel
def write_integers(values: Array, out: Strings) -> None:
    for i, value in enumerate(values):
        first = _byte(ord("-"), out.data, out.starts[i]) - (value >= 0)
        size, end = U64(-value if value < 0 else value), first + 1
        while end - first < 19 and size >= U64(POWERS[end - first]):
            end += 1
        for at in range(end - 1, first - 1, -1):
            out.data[at], size = U64(ord("0")) + size % U64(10), size // U64(10)
        out.ends[i] = end


@kernel
def append_cells(cells: Strings, then: int, cursors: Array, out: Array) -> None:
    """Add a column to lines that have room for it. Line i goes on at cursors[i]."""
    for i in range(len(cursors)):
        at = cursors[i]
        for byte in cells.data[cells.starts[i] : cells.ends[i]]:
            at = _byte(byte, out, at)
        cursors[i] = _byte(then, out, at)
