"""Whole sets on their way between tasks, with neighbours that every task knows by the same number."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.edges import Edges
from graphsim.core.names import NameIndex, Names
from graphsim.kernels import csr
from graphsim.kernels.csr import Csr, offsets_of
from graphsim.kernels.runtime.jit import Array

TOKEN_BITS = 40
TOKENS, MOST_HOLDERS = (1 << TOKEN_BITS) - 1, (1 << 63 - TOKEN_BITS) - 1


def ranks_of(tokens: Array, holders: Array) -> Array:
    """Numbers that put neighbours rarest first, and give back both arguments."""
    return np.minimum(holders, MOST_HOLDERS).astype(np.int64) << TOKEN_BITS | TOKENS - tokens


@dataclass(frozen=True)
class WholeSets:
    """Row i of `members` has the tokens of set ids[i], rarest first, without those that no other set holds."""

    ids: Array
    names: Names
    sizes: Array
    members: Csr
    copies: Array  # how many of its edges the tiles would get, by which the plans are compared

    def __len__(self) -> int:
        return len(self.members.columns)

    def __getitem__(self, rows: Array) -> "WholeSets":
        return WholeSets(self.ids[rows], self.names[rows], self.sizes[rows], self.members.take(rows), self.copies[rows])

    @classmethod
    def of(
        cls, ids: Array, names: Names, sizes: Array, rows: Array, ranks: Array, weights: Array, partitions: int
    ) -> "WholeSets":
        """From entries in any order. It is quickest if they come in a few runs of ascending ranks."""
        order = np.argsort(ranks, kind="stable").astype(np.uint32)
        offsets, order, _ = csr.group(rows[order], order, csr.NO_WEIGHTS, len(names))
        ranks = ranks[order]
        members = Csr(offsets, TOKENS - (ranks & TOKENS), weights[order] if len(weights) else weights)
        # An edge goes to a tile for each partition in which its neighbour has another holder.
        tiles = partitions * (1 - (1 - 1 / partitions) ** np.arange(8 * partitions))
        copies = members.row_sums(tiles[np.minimum((ranks >> TOKEN_BITS) - 1, len(tiles) - 1)])
        return cls(ids, names, sizes, members, np.rint(copies))

    @classmethod
    def joined(cls, parts: Iterable["WholeSets"]) -> "WholeSets":
        """Of one or more parts with different sets."""
        index, arrays = NameIndex(), []
        for part in parts:
            index.add(part.names)
            arrays.append((part.ids, part.sizes, part.copies, part.members.lengths(), *part.members[1:]))
        ids, sizes, copies, lengths, tokens, weights = map(np.concatenate, zip(*arrays, strict=True))
        return cls(ids, index.names(), sizes, Csr(offsets_of(lengths), tokens, weights), copies)

    def to_sets(self, sides: Array | None = None) -> Sets:
        order = self.names.order()
        tokens, columns = np.unique(self.members.columns, return_inverse=True)
        rows = csr.ranks_in(order)[self.members.rows()]
        sets = Sets.of_entries(
            self.names[order], self.sizes[order], rows, columns.astype(np.uint32), self.members.weights, len(tokens)
        )
        return sets if sides is None else replace(sets, sides=np.pad(sides[order], (0, len(sets.names) - len(order))))

    def to_edges(self) -> Edges:
        """With each token named by its number. That a set may have the same name does no harm."""
        index = NameIndex()
        sources, targets = index.add(self.names)[self.members.rows()], index.add(Names.numerals(self.members.columns))
        sizes = np.pad(self.sizes, (0, len(index) - len(self.sizes)))
        return Edges(index.names(), sources, targets, self.members.weights, {"size": sizes})
