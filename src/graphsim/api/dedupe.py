"""A corpus without its near-duplicates."""

import os
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa

from graphsim.algorithms.components import labelled, roots_of
from graphsim.algorithms.documents import removal
from graphsim.algorithms.documents.near_duplicates import Search
from graphsim.api.documents import read_sets
from graphsim.core.names import Names
from graphsim.core.threads import Workers
from graphsim.errors import UsageError
from graphsim.io.readers import json_lines
from graphsim.io.readers.documents.files import DocumentOptions
from graphsim.io.readers.documents.reader import DocumentReader, Documents, open_corpora
from graphsim.io.readers.documents.stored import StoredCorpus
from graphsim.io.readers.foreign import is_frame, is_missing
from graphsim.io.readers.tabular.objects import of_object
from graphsim.io.readers.tabular.table import from_values
from graphsim.io.storage import publish
from graphsim.io.writers.records import conformed, write_file


def dedupe(
    documents: Documents,
    *,
    against: Documents | None = None,
    removed: str | os.PathLike[str] | None = None,
    shingle: str = Search.shingle,
    threshold: float | Fraction = Search.threshold,
    method: str = Search.method,
    recall: float = Search.recall,
    seed: int = Search.seed,
    format: str = DocumentOptions.format,
    id_field: str = DocumentOptions.id_field,
    text_field: str = DocumentOptions.text_field,
    encoding: str | None = None,
    threads: int | None = None,
) -> pa.Table:
    """The records that are left when one is kept of each group of near-duplicates, in order and with all their columns.

    `documents` and `against` are as for `near_duplicates`. Plain texts come back as id and text.
    Keywords mean what the options of `graphsim dedupe` do.

    >>> dedupe(["To be or not to be", "That is the question", "to be or NOT to be"]).to_pydict()
    {'id': [0, 1], 'text': ['To be or not to be', 'That is the question']}
    """
    search, workers = Search(shingle, threshold, method, recall, seed, against is not None), Workers(threads)
    if not isinstance(removed, str | os.PathLike | None):
        raise UsageError(f"removed takes the path of a file to write, not {removed!r}")
    options, documents = DocumentOptions(format, id_field, text_field, encoding), _rereadable(documents)
    readers = open_corpora([documents, *[against] * search.against], options, workers)
    if removed:
        paths = [file.path for reader in readers if reader.files for file in reader.files.files]
        publish.check_file(os.fspath(removed), paths)
    stored = StoredCorpus(readers[0].files) if readers[0].files else None

    sets = read_sets(readers, search, workers)
    if search.against:
        found = removal.nearest(sets, search, workers)
    else:
        forest = search.forest(sets, workers)
        found = labelled(forest.names, roots_of(forest))
    removals = removal.removals([found], search.against)
    ids = removals.columns[0]
    kept = _kept_in_files(stored, readers[0], ids) if stored else _kept(documents, readers[0].ids.find(ids))
    if removed:
        write_file(os.fspath(removed), removals, removal.COLUMNS)
    return kept


def _rereadable(documents: Any) -> Any:
    if is_frame(documents):
        batches = list(of_object(documents).batches())
        return pa.Table.from_batches(batches) if batches else documents
    if hasattr(documents, "to_pylist"):
        return documents.to_pylist()
    return list(documents) if isinstance(documents, Iterator) else documents


def _kept(documents: Any, removed: Any) -> pa.Table:
    if is_frame(documents):
        table = pa.table(documents)
        return table.filter(~np.isin(np.arange(len(table)), removed))
    items, gone = documents.items() if hasattr(documents, "items") else enumerate(documents), set(removed.tolist())
    kept = (item for position, item in enumerate(items) if position not in gone)
    return _table_of([each if isinstance(each, Mapping) else {"id": name, "text": each} for name, each in kept])


def _kept_in_files(stored: StoredCorpus, reader: DocumentReader, ids: Names) -> pa.Table:
    removed = stored.places(reader, ids)
    if stored.format == "jsonl":  # as a table, its numbers would be text
        lines = (line for piece in stored.lines() for line in piece.without(removed).tolist())
        return _table_of([json_lines.parse("the input", 0, line.encode()) for line in lines])
    batches = [piece.without(removed) for piece in stored.rows()]
    if not batches:
        return _table_of([], stored.columns())
    return pa.Table.from_batches(conformed(batch, batches[0].schema) for batch in batches)


def _table_of(records: Sequence[Mapping[str, Any]], otherwise: Sequence[str] = ("id", "text")) -> pa.Table:
    """A field whose values have no one type becomes text."""

    def column(field: str) -> pa.Array:
        values = [record.get(field) for record in records]
        try:
            return pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError, UnicodeError):
            return from_values([None if is_missing(value) else value for value in values], lists=False)

    fields = dict.fromkeys(field for record in records for field in record) or otherwise
    return pa.table({str(field): column(field) for field in fields})
