"""Edges on their way to a graph: as a reader names them, and as numbered blocks that can be cut and merged."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphsim.core.names import NameIndex, Names
from graphsim.core.threads import ALONE, Workers
from graphsim.kernels.csr import NO_WEIGHTS, Csr, ranks_in, relabelled
from graphsim.kernels.runtime.jit import Array

NO_IDS = np.empty(0, np.uint32)


@dataclass(frozen=True)
class NamedEdges:
    """Edge i leads from sources[i] to targets[i]. `nodes` exist whether or not they have edges."""

    sources: Names
    targets: Names
    weights: Array = field(default_factory=lambda: NO_WEIGHTS)
    nodes: Names | None = None

    @classmethod
    def none(cls, nodes: Names | None = None) -> "NamedEdges":
        return cls(Names.of([]), Names.of([]), nodes=nodes)


@dataclass(frozen=True)
class Edges:
    """Edge i leads from names[sources[i]] to names[targets[i]].

    `values` holds further columns with one row for each name, where 0 means "not known here".
    """

    names: Names
    sources: Array
    targets: Array
    weights: Array = field(default_factory=lambda: NO_WEIGHTS)
    values: dict[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.sources)

    @cached_property
    def bytes_per_name(self) -> int:
        """What a name and its values take up, on average."""
        size = self.names.lengths().sum() + sum(held.nbytes for held in self.values.values())
        return int(size) // max(len(self.names), 1) + 1

    @classmethod
    def of(cls, names: Names, matrix: Csr, **values: Array) -> "Edges":
        return cls(names, matrix.rows(), matrix.columns, matrix.weights, values)

    @classmethod
    def number(
        cls, pieces: Iterable[Any], parse: Callable[[Any], NamedEdges] = lambda batch: batch, workers: Workers = ALONE
    ) -> "Edges":
        """The edges of all the pieces, which are batches or parse into them, with names numbered as they come."""
        index = NameIndex()
        sources, targets, weights = _Column(np.uint32), _Column(np.uint32), _Column(np.float64)

        def begin(piece: Any) -> tuple[Names | None, Callable[[], Array], Callable[[], Array], Array]:
            batch = parse(piece)
            return batch.nodes, index.begin(batch.sources), index.begin(batch.targets), batch.weights

        for nodes, source_ids, target_ids, some_weights in workers.map(begin, pieces):
            if nodes:
                index.add(nodes)
            sources.append(source_ids())
            targets.append(target_ids())
            weights.append(some_weights)
        return cls(index.names(), sources.array(), targets.array(), weights.array())

    @classmethod
    def merge(cls, blocks: Iterable["Edges"]) -> "Edges":
        """All the blocks' edges under one numbering. A name keeps the largest of its values."""
        index = NameIndex()
        sources, targets, weights = _Column(np.uint32), _Column(np.uint32), _Column(np.float64)
        known: list[tuple[Array, dict[str, Array]]] = []
        for block in blocks:
            ids = index.add(block.names)
            sources.append(ids[block.sources])
            targets.append(ids[block.targets])
            weights.append(block.weights)
            known.append((ids, {column: held.copy() for column, held in block.values.items()}))
        values: dict[str, Array] = {}
        for ids, columns in known:
            for column, held in columns.items():
                if column not in values:
                    values[column] = np.zeros(len(index), held.dtype)
                values[column][ids] = np.maximum(values[column][ids], held)
        return cls(index.names(), sources.array(), targets.array(), weights.array(), values)

    def reversed(self) -> "Edges":
        return replace(self, sources=self.targets, targets=self.sources)

    def take(self, chosen: Array | slice, nodes: Array = NO_IDS) -> "Edges":
        """The chosen edges, with only the names that they use and `nodes`."""
        sources, targets = self.sources[chosen], self.targets[chosen]
        weights = self.weights[chosen] if len(self.weights) else NO_WEIGHTS
        used, (sources, targets, _) = renumber(len(self.names), sources, targets, nodes)
        return self._for_names(used, sources, targets, weights)

    def in_node_order(self, workers: Workers = ALONE, in_place: bool = False) -> "Edges":
        """The same edges, renumbered so that ids compare as their names do. `in_place` spoils these, to save memory."""
        order = self.names.order()
        rank = ranks_in(order)
        sources, targets = (relabelled(ids, rank, workers.run, in_place) for ids in (self.sources, self.targets))
        ordered = self._for_names(order, sources, targets, self.weights)
        return replace(ordered, names=ordered.names.compact())

    def _for_names(self, ids: Array, sources: Array, targets: Array, weights: Array) -> "Edges":
        values = {column: held[ids] for column, held in self.values.items()}
        return Edges(self.names[ids], sources, targets, weights, values)


def valid_weights(weights: Array) -> Array:
    return (weights >= 0) & (weights < np.inf)


def renumber(size: int, *columns: Array) -> tuple[Array, list[Array]]:
    """The ids below `size` that the columns use, ascending, and the columns as positions among those.

    >>> renumber(9, np.array([7, 2, 7]))
    (array([2, 7]), [array([1, 0, 1], dtype=uint32)])
    """
    if size > 32 * sum(map(len, columns)):
        used = np.unique(np.concatenate(columns))
    else:
        seen = np.zeros(size, bool)
        for column in columns:
            seen[column] = True
        used = np.flatnonzero(seen)
    position = np.empty(size, np.uint32)
    position[used] = np.arange(len(used), dtype=np.uint32)
    return used, [position[column] for column in columns]


class _Column:
    """An array that grows in place. Joining parts at the end would leave as much again behind in the heap."""

    def __init__(self, dtype: type) -> None:
        self._dtype, self._bytes = dtype, bytearray()

    def append(self, values: Array) -> None:
        self._bytes += np.ascontiguousarray(values, self._dtype).data

    def array(self) -> Array:
        return np.frombuffer(self._bytes, self._dtype)
