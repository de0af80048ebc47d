"""Names as a caller gets them back: as integers where they were given so, and each collection's in its own type."""

import numpy as np
import pyarrow as pa

from graphsim.algorithms.similarity.sets import Sets
from graphsim.core.names import Names
from graphsim.core.results import PAIR_COLUMNS, Pairs, to_arrow


def labels_of(names: Names, as_text: bool) -> pa.Array:
    return names.arrow if as_text or names.integers is None else to_arrow(names.integers)


def names_by_side(sets: Sets) -> list[Names]:
    """Those of one collection or of two. Rows without a name, which only pad the matrix, come last."""
    names = sets.names[: np.count_nonzero(sets.names.lengths())]
    if sets.sides is None:
        return [names]
    first = len(names) - np.count_nonzero(sets.sides)
    return [names[:first], names[first:]]


def pairs_batch(pairs: Pairs, labels: list[pa.Array]) -> pa.RecordBatch:
    """`labels` stand for `names_by_side`."""
    partners = pairs.partners.columns - np.uint32(sum(map(len, labels[:-1])))
    columns = labels[0].take(to_arrow(pairs.firsts())), labels[-1].take(to_arrow(partners))
    return pa.RecordBatch.from_arrays([*columns, to_arrow(pairs.scores.copy())], list(PAIR_COLUMNS))
