"""The Python functions on documents. They take paths or texts, so they join a reader to an algorithm."""

from fractions import Fraction

import numpy as np
import pyarrow as pa

from graphsim.algorithms.documents.near_duplicates import Search
from graphsim.algorithms.documents.tfidf import COLUMNS, map_ranked, weigh_all
from graphsim.algorithms.similarity.groups import check_groups
from graphsim.algorithms.similarity.sets import Sets
from graphsim.api.components import groups_table
from graphsim.api.labels import labels_of, names_by_side, pairs_batch
from graphsim.core.results import Pairs, to_arrow
from graphsim.core.threads import Workers
from graphsim.errors import check_count
from graphsim.io.readers.documents.files import DocumentOptions
from graphsim.io.readers.documents.reader import DocumentReader, Documents, open_corpora
from graphsim.kernels import csr


def near_duplicates(
    documents: Documents,
    *,
    against: Documents | None = None,
    groups: bool = False,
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
    """The pairs of documents whose shingles have a Jaccard similarity of at least `threshold`, as u, v and score.

    `documents` is a path (a folder of text files, JSON Lines or a table), a list of paths or of texts,
    a mapping of id to text, a data frame or a list of dicts.
    Keywords mean what the options of `graphsim near-duplicates` do.

    >>> texts = {1: "To be or not to be", 2: "to be  or NOT to see", 3: "That is the question"}
    >>> near_duplicates(texts, shingle="words:2", threshold=0.5).to_pylist()
    [{'u': 1, 'v': 2, 'score': 0.8}]
    """
    search, workers = Search(shingle, threshold, method, recall, seed, against is not None), Workers(threads)
    if groups:
        check_groups(search.query)
    options = DocumentOptions(format, id_field, text_field, encoding)
    readers = open_corpora([documents, *[against] * search.against], options, workers)
    sets = read_sets(readers, search, workers)
    labels = [labels_of(ids, reader.text_ids) for ids, reader in zip(names_by_side(sets), readers, strict=True)]
    if groups:
        return groups_table(search.forest(sets, workers), labels[0].type)
    return pa.Table.from_batches(search.map(sets, lambda pairs: pairs_batch(pairs, labels), workers))


def read_sets(readers: list[DocumentReader], search: Search, workers: Workers) -> Sets:
    search.warn_of_idle()
    sets = search.sets([reader.batches() for reader in readers], workers)
    for reader in readers:
        reader.warn()
    return sets


def tfidf(
    documents: Documents,
    *,
    top_k: int | None = None,
    format: str = DocumentOptions.format,
    id_field: str = DocumentOptions.id_field,
    text_field: str = DocumentOptions.text_field,
    encoding: str | None = None,
    threads: int | None = None,
) -> pa.Table:
    """Weigh each document's terms. Returns a table of doc, term and weight, with a document's heaviest terms first.

    A weight is (the term's count / the document's largest count) * log2(documents / documents with the term).
    `documents` is a path (a folder of text files, JSON Lines or a table), a list of paths or of texts,
    a mapping of id to text, a data frame or a list of dicts.
    Keywords mean what the options of `graphsim tfidf` do.

    >>> tfidf({"a": "The cat, the hat", "b": "The dog"}, top_k=1).to_pylist()
    [{'doc': 'a', 'term': 'cat', 'weight': 0.5}, {'doc': 'b', 'term': 'dog', 'weight': 1.0}]
    """
    check_count("--top-k", top_k)
    workers = Workers(threads)
    (reader,) = open_corpora([documents], DocumentOptions(format, id_field, text_field, encoding), workers)
    edges = weigh_all(reader.batches(), workers)
    reader.warn()
    is_document = csr.tally(edges.sources, len(edges.names)) > 0
    ids, places = labels_of(edges.names[is_document], reader.text_ids), np.cumsum(is_document) - 1
    words = edges.names.arrow

    def as_batch(pairs: Pairs) -> pa.RecordBatch:
        columns = ids.take(to_arrow(places[pairs.firsts()])), words.take(to_arrow(pairs.partners.columns))
        return pa.RecordBatch.from_arrays([*columns, to_arrow(pairs.scores.copy())], list(COLUMNS))

    return pa.Table.from_batches(map_ranked(edges, top_k, as_batch, workers))
