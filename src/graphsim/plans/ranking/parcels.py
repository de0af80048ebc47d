"""Arrays of any length, as records of a few megabytes. Checkpoints store these, so they name no class.

A parcel has a kind, a number that tells it from the others of its kind, a label of small values, and
arrays. Each of its records carries a slice of every array's last axis.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from graphsim.algorithms.ranking.progress import Progress
from graphsim.core.frames import in_pieces
from graphsim.core.names import Names, padded
from graphsim.core.results import Frame
from graphsim.kernels.csr import offsets_of
from graphsim.kernels.runtime.jit import Array
from graphsim.mapreduce import routing

Record = dict[str, Any]


@dataclass(frozen=True)
class Parcel:
    """
    >>> unpack(Parcel("vector", 3, arrays={"x": np.arange(2)}).records())["vector"]
    {3: Parcel(kind='vector', number=3, label={}, arrays={'x': array([0, 1])})}
    """

    kind: str
    number: int = 0
    label: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)

    def records(self, whole: bool = False) -> Iterator[Record]:
        pieces = 1 if whole else sum(array.nbytes for array in self.arrays.values()) // routing.BLOCK_BYTES + 1
        slices = {name: np.array_split(array, pieces, axis=-1) for name, array in self.arrays.items()}
        for piece in range(pieces):
            arrays = {name: each[piece] for name, each in slices.items()}
            yield {"kind": self.kind, "number": self.number, "piece": piece, "label": self.label, "arrays": arrays}


def unpack(records: Iterable[Record]) -> dict[str, dict[int, Parcel]]:
    """The parcels of each kind, in the order of their numbers, however their records arrive."""
    pieces: dict[tuple[str, int], list[Record]] = defaultdict(list)
    for record in records:
        pieces[record["kind"], record["number"]].append(record)
    parcels: dict[str, dict[int, Parcel]] = defaultdict(dict)
    for kind, number in sorted(pieces):
        ordered = sorted(pieces.pop((kind, number)), key=lambda record: record["piece"])
        arrays = {
            name: np.concatenate([record["arrays"][name] for record in ordered], axis=-1)
            for name in ordered[0]["arrays"]
        }
        parcels[kind][number] = Parcel(kind, number, ordered[0]["label"], arrays)
    return parcels


def pack_progress(progress: Progress) -> Parcel:
    return Parcel("progress", label=vars(progress))


def unpack_progress(label: dict[str, Any]) -> Progress:
    return replace(Progress(**label), counts=Counter(label["counts"]))


def pack_names(names: Names) -> dict[str, Array]:
    data, offsets = names.pack()
    return {"name bytes": data[: offsets[-1]], "name lengths": names.lengths().astype(np.uint32)}


def unpack_names(arrays: dict[str, Array]) -> Names:
    return Names.packed(padded(arrays["name bytes"]), offsets_of(arrays["name lengths"]))


def pack_scores(scores: Frame) -> Iterator[Record]:
    """Each of these records is a whole parcel, so a mapper can print it alone."""
    for number, part in enumerate(in_pieces(scores, routing.BLOCK_BYTES)):
        arrays = pack_names(part.columns[0]) | {"values": np.array(part.columns[1:])}
        yield from Parcel("scores", number, arrays=arrays).records(whole=True)


def unpack_scores(record: Record) -> Frame:
    return Frame([unpack_names(record["arrays"]), *record["arrays"]["values"]])
