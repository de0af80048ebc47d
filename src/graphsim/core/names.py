"""Node names in bulk: a column of UTF-8 strings, their node order, and an index that numbers them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from graphsim.errors import InputError
from graphsim.kernels import strings, text
from graphsim.kernels.csr import offsets_of, order_by
from graphsim.kernels.runtime.jit import Array
from graphsim.kernels.runtime.machine import SLACK

if TYPE_CHECKING:
    import pyarrow as pa

MAX_NODES = 2**30  # a tile numbers four lists for each node, in 32 bits
FEW = 2000  # names that Python sorts far sooner than pyarrow is imported


def padded(data: bytes | memoryview | Array) -> Array:
    """A copy of `data` as bytes, followed by the slack that kernels need."""
    content = np.frombuffer(data, np.uint8)
    copy = np.empty(len(content) + SLACK, np.uint8)
    copy[: len(content)], copy[len(content) :] = content, 0
    return copy


@dataclass(frozen=True, eq=False)
class Names:
    """Name i is data[starts[i]:ends[i]], so fields of a line and selections of names cost no copy.

    >>> names = Names.of(["b", "10", "007", "9"])
    >>> names[names.order()].tolist()
    ['9', '10', '007', 'b']
    """

    data: Array
    starts: Array
    ends: Array

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Names":
        encoded = [each.encode() for each in texts]
        return cls.packed(padded(b"".join(encoded)), offsets_of(np.fromiter(map(len, encoded), np.int64)))

    @classmethod
    def packed(cls, data: Array, offsets: Array) -> "Names":
        return cls(data, offsets[:-1], offsets[1:])

    @classmethod
    def from_arrow(cls, column: "pa.Array") -> "Names":
        """The text of each value in a column without nulls."""
        column = column.cast("large_string")
        if not len(column):
            return cls.of([])
        _, offsets, data = column.buffers()
        offsets = np.frombuffer(offsets, np.int64)[column.offset : column.offset + len(column) + 1]
        return cls.packed(padded(memoryview(data or b"")[offsets[0] : offsets[-1]]), offsets - offsets[0])

    @classmethod
    def numerals(cls, numbers: Array) -> "Names":
        """Each number as it is printed: whole numbers in full, and floats as with %.9g."""
        if numbers.dtype.kind == "f":
            write, numbers, longest = text.write_floats, np.ascontiguousarray(numbers, np.float64), text.MAX_NUMBER
        else:
            write, numbers = text.write_integers, np.ascontiguousarray(numbers, np.int64)
            longest = max(len(str(numbers.min(initial=0))), len(str(numbers.max(initial=0))))
        names = cls.packed(np.zeros(len(numbers) * longest + SLACK, np.uint8), np.zeros(len(numbers) + 1, np.int64))
        write(numbers, names.strings)
        return names

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Array | slice) -> "Names":
        starts, ends = self.starts[chosen], self.ends[chosen]
        return Names(self.data, np.ascontiguousarray(starts), np.ascontiguousarray(ends))

    @property
    def strings(self) -> strings.Strings:
        return strings.Strings(self.data, self.starts, self.ends)

    def lengths(self) -> Array:
        return self.ends - self.starts

    def pack(self) -> tuple[Array, Array]:
        """The names' bytes end to end (with slack), and their offsets."""
        offsets = offsets_of(self.lengths())
        data = np.empty(offsets[-1] + SLACK, np.uint8)
        strings.gather(self.strings, data)
        data[offsets[-1] :] = 0
        return data, offsets

    def compact(self) -> "Names":
        return Names.packed(*self.pack())

    def tolist(self, errors: str = "strict") -> list[str]:
        return [name.decode(errors=errors) for name in self._as_bytes()]

    def _as_bytes(self) -> Iterator[bytes]:
        data, offsets = self.pack()
        content = data.tobytes()
        return (content[start:end] for start, end in pairwise(offsets.tolist()))

    @cached_property
    def arrow(self) -> "pa.Array":
        import pyarrow as pa

        data, offsets = self.pack()
        return pa.LargeStringArray.from_buffers(len(self), pa.py_buffer(offsets), pa.py_buffer(data))

    @cached_property
    def keys(self) -> Array:
        """What `NameIndex` looks up."""
        keys = np.empty(len(self), np.uint64)
        strings.make_keys(self.strings, keys)
        return keys

    def hashes(self) -> Array:
        """A 64-bit hash of each name, the same in every process."""
        hashes = self.keys.copy()
        strings.scramble(hashes)
        return hashes

    @cached_property
    def values(self) -> Array:
        """The value of each whole number of up to 18 digits. Other names get `strings.BIG` or more."""
        keys = np.empty(len(self), np.int64)
        strings.sort_keys(self.strings, keys)
        return keys

    @cached_property
    def integers(self) -> Array | None:
        """The names as numbers, if all are whole numbers in plain form that fit in 64 bits."""
        if (self.values == strings.TEXT).any():
            return None
        if (np.abs(self.values) < strings.BIG).all():
            return self.values
        try:
            return np.frombuffer(self.arrow.cast("int64").buffers()[1], np.int64, len(self))
        except ValueError:
            return None

    def order(self) -> Array:
        """The permutation into node order: whole numbers by value, then all other names by their bytes."""
        if len(self) and 0 <= self.values.min() <= self.values.max() < min(4 * len(self), MAX_NODES):
            return order_by(self.values).astype(np.int64)  # the usual case: nodes numbered with few gaps
        order = np.argsort(self.values)
        keys = self.values[order]
        firsts = np.flatnonzero(np.diff(keys, prepend=keys[:1] - 1))
        for key in keys[firsts][np.abs(keys[firsts]) >= strings.BIG]:  # text, or long numbers of one length
            tied = slice(np.searchsorted(keys, key), np.searchsorted(keys, key, side="right"))
            by_bytes = order[tied][self[order[tied]]._byte_order()]
            order[tied] = by_bytes if key > 0 else by_bytes[::-1]
        return order

    def _byte_order(self) -> Array:
        if len(self) <= FEW:
            return np.array(sorted(range(len(self)), key=list(self._as_bytes()).__getitem__), np.int64)
        import pyarrow.compute as pc

        return np.frombuffer(pc.sort_indices(self.arrow).buffers()[1], np.int64, len(self))

    def distinct(self) -> "Names":
        """Each name once, where it first appears."""
        index = NameIndex()
        index.add(self)
        return index.names()

    def find(self, wanted: "Names") -> Array:
        """The position of each wanted name among these distinct ones, or -1."""
        index = NameIndex()
        index.add(self)
        found = index.add(wanted).astype(np.int64)
        return np.where(found < len(self), found, -1)

    def isin(self, others: "Names") -> Array:
        index = NameIndex()
        index.add(others)
        known = len(index)
        return index.add(self) < known


class NameIndex:
    """Numbers names from 0, in the order of their first appearance.

    >>> NameIndex().add(Names.of(["x", "y", "x"]))
    array([0, 1, 0], dtype=uint32)
    """

    STEP = 1 << 16  # names added between checks for room

    def __init__(self) -> None:
        self._count = 0
        self._table = np.zeros((16, 2), np.uint64)
        self._data = np.zeros(SLACK, np.uint8)
        self._offsets = np.zeros(2, np.int64)

    def __len__(self) -> int:
        return self._count

    def add(self, names: Names) -> Array:
        """The id of each name."""
        ids = np.empty(len(names), np.uint32)
        for start in range(0, len(names), self.STEP):
            part = slice(start, start + self.STEP)
            some = names[part]
            self._reserve(len(some), int(some.ends.sum() - some.starts.sum()))
            known = self._known()
            self._count = strings.intern(some.strings, names.keys[part], self._table, known, self._count, ids[part])
        return ids

    def begin(self, names: Names) -> Callable[[], Array]:
        """`add` in two halves. Any thread may look up the known names, while one thread finishes by adding the new.

        >>> NameIndex().begin(Names.of(["x", "y", "x"]))()
        array([0, 1, 0], dtype=uint32)
        """
        count, ids = self._count, np.empty(len(names), np.uint32)  # first: the arrays read next hold at least these
        strings.look_up(names.strings, names.keys, self._table, self._known(), count, ids)
        places = np.flatnonzero(ids == count)
        new = names[places]

        def finish() -> Array:
            ids[places] = self.add(new)
            return ids

        return finish

    def names(self) -> Names:
        return Names.packed(self._data, self._offsets[: self._count + 1])

    def _known(self) -> strings.Strings:
        return Names.packed(self._data, self._offsets).strings

    def _reserve(self, names: int, size: int) -> None:
        count = self._count + names
        if count > MAX_NODES:
            raise InputError(f"one process can hold at most {MAX_NODES:,} nodes; use a runner (-r)")
        if 2 * count > len(self._table):
            table = np.zeros((1 << (3 * count).bit_length(), 2), np.uint64)
            strings.rehash(self._table, table)
            self._table = table
        self._data = _grown(self._data, self._offsets[self._count] + size + SLACK)
        self._offsets = _grown(self._offsets, count + 2)  # kernels peek at the next free id


def _grown(array: Array, size: int) -> Array:
    if size <= len(array):
        return array
    larger = np.zeros(2 * size, array.dtype)
    larger[: len(array)] = array
    return larger
